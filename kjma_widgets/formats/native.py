"""Calling the compiled readers and writers, which report a fault in many ways."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

_STDERR = 2
_turn = threading.RLock()  # The descriptor belongs to the whole process.


@contextmanager
def muted() -> Iterator[None]:
    """Rust prints a panic to the descriptor itself, before Python hears of it."""
    with _turn, open(os.devnull, "wb") as nowhere:
        kept = None
        with suppress(OSError):  # A program without a console has none.
            kept = os.dup(_STDERR)
            os.dup2(nowhere.fileno(), _STDERR)
        try:
            yield
        finally:
            if kept is not None:
                os.dup2(kept, _STDERR)
                os.close(kept)


@contextmanager
def failing_with(message: str) -> Iterator[None]:
    try:
        with muted():
            yield
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in Rust is no Exception.
        raise ValueError(message) from error
