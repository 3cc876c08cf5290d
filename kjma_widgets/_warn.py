"""Warnings about results. Results list them too, so a caller that shows them itself can ask for quiet."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_quiet = ContextVar("quiet", default=False)


class InferenceWarning(UserWarning):
    """A result should not be trusted as it is. The message says why, and what to try."""


def warn(messages: Iterable[str]) -> None:
    """Warn on behalf of the public function that calls this."""
    if not _quiet.get():
        for message in messages:
            warnings.warn(message, InferenceWarning, stacklevel=3)


@contextmanager
def quietly() -> Iterator[None]:
    """Unlike `warnings.catch_warnings`, this touches only the current thread."""
    token = _quiet.set(True)
    try:
        yield
    finally:
        _quiet.reset(token)
