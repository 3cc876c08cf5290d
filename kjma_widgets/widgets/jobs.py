"""Long calls, run in a thread so that the kernel stays free to hear the Cancel button."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Literal

from traitlets import HasTraits, Instance

log = logging.getLogger("kjma_widgets.widgets")

Report = Callable[[float, str], None]


def explain(error: Exception) -> str:
    """Words for the panel. A ValueError is written for the user; anything else is a bug, so it is logged too."""
    if isinstance(error, ValueError):
        return str(error)
    log.error("The workbench hit an unexpected error.", exc_info=error)
    return f"Something went wrong ({type(error).__name__}: {error}). Your work is kept."


class _Relay(logging.Handler):
    def __init__(self, show: Callable[[str], None]) -> None:
        super().__init__()
        self._show, self._thread = show, threading.get_ident()

    def emit(self, record: logging.LogRecord) -> None:
        if record.thread == self._thread:
            self._show(record.getMessage())


@contextmanager
def compile_notice(show: Callable[[str], None]) -> Iterator[None]:
    """Pass on the warning that this thread is compiling kernels, which would otherwise land under some cell."""
    logger, relay = logging.getLogger("kjma_widgets.compile"), _Relay(show)
    logger.addHandler(relay)
    try:
        yield
    finally:
        logger.removeHandler(relay)


@dataclass(frozen=True)
class Status:
    phase: Literal["idle", "running", "cancelling", "cancelled", "failed", "done"] = "idle"
    fraction: float = 0.0
    text: str = ""

    @property
    def busy(self) -> bool:
        return self.phase in ("running", "cancelling")


class Job(HasTraits):
    """Runs one call at a time. `status` changes, and the result is handed over, with `lock` held."""

    status = Instance(Status, args=())

    def __init__(self, lock: threading.RLock) -> None:
        super().__init__()
        self._lock = lock
        self._cancel = threading.Event()
        self._thread: threading.Thread | None = None
        self._notice = ""

    def start(self, work: Callable[[Report, threading.Event], Any], keep: Callable[[Any], None]) -> None:
        """Call ``keep(work(report, cancel))`` in the background, unless a call is already running."""
        with self._lock:
            if self.status.busy:
                return
            self._cancel = threading.Event()
            self._notice = ""
            self.status = Status("running", 0.0, "Starting…")
            self._thread = threading.Thread(target=self._run, args=(work, keep), name="kjma-job", daemon=True)
            self._thread.start()

    def cancel(self) -> None:
        with self._lock:
            if self.status.busy:
                self._cancel.set()
                self.status = Status("cancelling", self.status.fraction, f"Stopping… {self._notice}".strip())

    def wait(self) -> None:
        """Block until the call has ended. The caller must not hold the lock."""
        if self._thread is not None:
            self._thread.join()

    def _report(self, fraction: float, text: str) -> None:
        with self._lock:
            if fraction > 0:
                self._notice = ""
            if not self._cancel.is_set():
                self.status = Status("running", fraction, self._notice or text)

    def _compiling(self, notice: str) -> None:
        self._notice = notice
        with self._lock:
            if not self._cancel.is_set():
                self.status = Status("running", self.status.fraction, notice)

    def _run(self, work: Callable[[Report, threading.Event], Any], keep: Callable[[Any], None]) -> None:
        try:
            with compile_notice(self._compiling):
                result = work(self._report, self._cancel)
            with self._lock:
                if self._cancel.is_set():
                    self.status = Status("cancelled", 0.0, "Stopped before the end.")
                else:
                    keep(result)
                    self.status = Status("done", 1.0)
        except Exception as error:
            with self._lock:
                self.status = Status("failed", 0.0, explain(error))
