"""How long calls report progress and learn that they were cancelled."""

import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, wait
from typing import Any, Self, TypeVar

T = TypeVar("T")
Progress = bool | Callable[[float, str], object]

_INTERVAL = 0.05  # Seconds between reports. Jupyter drops messages above 1,000 a second.
_DELAY = 0.5  # A call that ends sooner shows no bar.


class Cancelled(Exception):
    """Unwinds a cancelled call as far as the place that keeps what it has so far."""


def patient_map(pool: Executor, work: Callable[..., T], *arguments: Iterable[Any]) -> Iterator[T]:
    """A pool's `map`. It waits a little at a time, since on Windows Ctrl-C cannot break a wait without a timeout."""
    futures = [pool.submit(work, *own) for own in zip(*arguments, strict=True)]
    while wait(futures, _INTERVAL).not_done:
        pass
    return (future.result() for future in futures)


class Task:
    """One long call. `progress` is True for a bar, False for silence, or a function of (fraction done, text)."""

    def __init__(self, title: str, progress: Progress = False, cancel: threading.Event | None = None) -> None:
        if not isinstance(progress, bool) and not callable(progress):
            raise ValueError(f"progress must be True, False or a function of (fraction, text), not {progress!r}.")
        if cancel is not None and not hasattr(cancel, "is_set"):
            raise ValueError(f"cancel must be a threading.Event, not {cancel!r}.")
        self.title, self.progress, self.cancel = title, progress, cancel or threading.Event()
        self._started, self._reported, self._done = time.monotonic(), float("-inf"), 0.0
        self._bar: Any = None
        self.stopped = False  # Set by a call that returns early, so that its bar does not jump to the end.
        self._lock = threading.Lock()  # Chains and chromosomes report from their own threads.

    @property
    def cancelled(self) -> bool:
        return self.cancel.is_set()

    def pause(self) -> None:
        """A point at which the work can stop."""
        if self.cancel.is_set():
            raise Cancelled

    def report(self, fraction: float, note: str = "") -> None:
        now = time.monotonic()
        self._done = min(max(fraction, self._done), 1.0)
        if not self.progress or (now - self._reported < _INTERVAL and fraction < 1):
            return
        self._reported = now
        if callable(self.progress):
            self.progress(self._done, ": ".join(filter(None, (self.title, note))))
        elif self._bar is not None or (now - self._started > _DELAY and fraction < 1):
            with self._lock:
                self._draw(note)

    def part(self, title: str, start: float, end: float) -> "Task":
        """One stretch of this task."""
        return Task(title, lambda fraction, note: self.report(start + fraction * (end - start), note), self.cancel)

    def _draw(self, note: str) -> None:
        if self._bar is None:
            from tqdm.auto import tqdm

            layout = "{desc} {percentage:3.0f}%|{bar}| {elapsed}<{remaining}{postfix}"
            logged = not sys.stderr.isatty() and "ipykernel" not in sys.modules  # A log file keeps every redraw.
            pace = {"miniters": 0, "smoothing": 0, "mininterval": 30 if logged else 0.1, "maxinterval": 60}
            self._bar = tqdm(total=1.0, desc=self.title, bar_format=layout, file=sys.stderr, **pace)
        self._bar.set_postfix_str(note, refresh=False)
        self._bar.update(self._done - self._bar.n)

    def __enter__(self) -> Self:
        self.report(0.0)
        return self

    def __exit__(self, kind: object, *_: object) -> None:
        if kind is None and not self.cancelled and not self.stopped:
            self.report(1.0)
        if self._bar is not None:
            self._bar.close()
