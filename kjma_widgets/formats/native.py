"""Calling the compiled readers, which report a damaged file in many ways."""

from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def failing_with(message: str) -> Iterator[None]:
    try:
        yield
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in Rust is no Exception.
        raise ValueError(message) from error
