"""Long calls, run in a thread so that the kernel stays free to hear the Cancel button."""

import logging
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, Literal

from traitlets import HasTraits, Instance

from ..flags import quietly
from .changes import changing

log = logging.getLogger("kjma_widgets.widgets")

Report = Callable[[float, str], None]
Work = Callable[[Report, threading.Event], Any]

_MEMORY = 10.0  # Seconds of progress from which the time left is judged.


def explain(error: Exception) -> str:
    """Words for the panel. A ValueError is written for the user; anything else is a bug, so it is logged too."""
    if isinstance(error, ValueError):
        return str(error)
    log.error("A widget hit an unexpected error.", exc_info=error)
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


def stretch(report: Report, start: float, end: float, text: str = "") -> Report:
    """The report of one part of a job, perhaps under words of its own."""
    return lambda fraction, said: report(start + fraction * (end - start), text or said)


class Pace:
    """Judges the time left from recent progress, since the parts of a job go at different speeds."""

    def __init__(self) -> None:
        self._seen: deque[tuple[float, float]] = deque()

    def left(self, fraction: float, now: float) -> float | None:
        """Seconds, or None while there is too little to go on."""
        if fraction <= 0:
            return None
        self._seen.append((now, fraction))
        while len(self._seen) > 2 and now - self._seen[1][0] > _MEMORY and self._seen[1][1] < fraction:
            self._seen.popleft()
        then, before = self._seen[0]
        return (1 - fraction) * (now - then) / (fraction - before) if fraction > before and now - then > 0.3 else None


@dataclass(frozen=True)
class Status:
    phase: Literal["idle", "running", "cancelled", "failed", "done"] = "idle"
    fraction: float = 0.0
    text: str = ""
    left: float | None = field(default=None, compare=False)  # Seconds.

    @property
    def busy(self) -> bool:
        return self.phase == "running"

    @property
    def time_left(self) -> str:
        if self.left is None:
            return "Working out the time left…"
        return f"About {max(self.left, 1):.0f} s left" if self.left < 90 else f"About {self.left / 60:.0f} min left"


class Job(HasTraits):
    """Runs one call at a time. `status` changes, and the result is handed over, as one change.

    Cancelling frees the job at once. The call winds down at its next pause, and a new one waits behind it.
    """

    status = Instance(Status, args=())

    def __init__(self) -> None:
        super().__init__()
        self._closed = False
        self._cancel = threading.Event()
        self._thread: threading.Thread | None = None

    def start(self, work: Work, keep: Callable[[Any], object] = lambda _result: None) -> None:
        """Call ``keep(work(report, cancel))`` in the background, unless a call is already running."""
        with changing():
            if self.status.busy or self._closed:
                return
            self._cancel = threading.Event()
            arguments = work, keep, self._cancel, self._thread
            thread = threading.Thread(target=self._run, args=arguments, name="kjma-job", daemon=True)
            thread.start()
            self._thread = thread
            self.status = Status("running", 0.0, "Starting…")

    def cancel(self) -> None:
        with changing():
            if self.status.busy:
                self._cancel.set()
                self.status = Status("cancelled", 0.0, "Stopped before the end.")

    def reset(self) -> None:
        """Cancel without a word, since what was asked for is no longer wanted."""
        with changing():
            self._cancel.set()
            self.status = Status()

    def close(self) -> None:
        self._closed = True
        self.cancel()

    def wait(self) -> None:
        """Block until the call has ended, and any that its end starts. The caller must not hold the lock."""
        joined = None
        while self._thread is not None and self._thread is not joined:
            joined = self._thread
            while joined.is_alive():
                joined.join(0.1)  # On Windows, Ctrl-C cannot break a wait without a timeout.

    def _run(
        self, work: Work, keep: Callable[[Any], object], cancel: threading.Event, earlier: threading.Thread | None
    ) -> None:
        pace, notice = Pace(), ""

        def show(status: Status) -> None:
            with changing():
                if not cancel.is_set():
                    self.status = status

        def report(fraction: float, text: str) -> None:
            nonlocal notice
            notice = "" if fraction > 0 else notice
            show(Status("running", fraction, notice or text, pace.left(fraction, time.monotonic())))

        def compiling(text: str) -> None:
            nonlocal notice
            notice = text
            show(Status("running", self.status.fraction, text))

        if earlier is not None:
            earlier.join()
        with changing():  # Also waits for the action that started the call to finish.
            if cancel.is_set():
                return
        try:
            with compile_notice(compiling), quietly():  # The panels show the results' warnings.
                result = work(report, cancel)
            with changing():
                if not cancel.is_set():
                    keep(result)
                    self.status = Status("done", 1.0)
        except Exception as error:
            show(Status("failed", 0.0, explain(error)))
