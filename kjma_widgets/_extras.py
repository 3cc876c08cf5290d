"""Libraries that only some users need."""

from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def needing(extra: str, what: str, package: str) -> Iterator[None]:
    """Around an import, so that a library which is missing is an error that gives the cure."""
    try:
        yield
    except ModuleNotFoundError as error:
        if (error.name or "").partition(".")[0] != package:
            raise
        raise ValueError(
            f"{what} needs {package}. Install it with: pip install {package}. "
            f'In a clone of kjma-widgets, pip install ".[{extra}]" does the same.'
        ) from None
