"""One change at a time, with its consequences put off until it is whole.

Callbacks, cells and jobs each run in a thread of their own, and any widget may be linked to any other. So all share one
lock: with one each, two links in opposite directions would deadlock.
"""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

LOCK = threading.RLock()
SETTLE, NOTIFY, DRAW = range(3)  # States work out what follows, then observers are told, and last all is drawn.

_pending: list[dict[Callable[[], object], None]] = [{}, {}, {}]
_depth = 0


@contextmanager
def changing() -> Iterator[None]:
    """Hold the lock. What is asked for `later` is done, once each, when the outermost change ends."""
    global _depth
    with LOCK:
        _depth += 1
        try:
            yield
        finally:
            try:
                if _depth == 1:
                    catch_up(DRAW)
            finally:
                _depth -= 1


def later(stage: int, call: Callable[[], object]) -> None:
    with changing():
        _pending[stage][call] = None


def catch_up(stage: int) -> None:
    """Do what is pending up to this stage. One observer's error does not keep the rest from running."""
    while calls := next(filter(None, _pending[: stage + 1]), None):
        del calls[call := next(iter(calls))]
        try:
            call()
        except Exception:
            catch_up(stage)
            raise


def is_changing() -> bool:
    """Whether this thread is in the midst of a change, and so must not wait for another thread."""
    if not LOCK.acquire(blocking=False):
        return False
    try:
        return _depth > 0
    finally:
        LOCK.release()
