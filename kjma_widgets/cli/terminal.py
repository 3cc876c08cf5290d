"""Writing to a terminal or a log, neither of which may stop the work."""

import codecs
import logging
import os
import re
import shlex
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from ..io.storage.names import printable

NEAREST = "kjma-nearest"  # The name of a way to encode what an encoding lacks.
_PLAIN = {"−": "-", "–": "-", "×": "x", "…": "...", "±": "+/-"}


def _nearest(error: Any) -> tuple[str, int]:
    lacking = error.object[error.start : error.end]
    return "".join(_PLAIN.get(sign) or sign.encode("ascii", "backslashreplace").decode() for sign in lacking), error.end


codecs.register_error(NEAREST, _nearest)


def say(lines: Iterable[str]) -> None:
    try:
        for line in lines:
            print(printable(line), flush=True)
    except BrokenPipeError:  # A reader such as `head` has had enough, but the results are still wanted.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


class _Printer(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say([record.getMessage()])


@contextmanager
def printing(name: str) -> Iterator[None]:
    """Print all that a logger is told."""
    log, printer = logging.getLogger(name), _Printer()
    level = log.level
    log.setLevel(logging.INFO)
    log.addHandler(printer)
    try:
        yield
    finally:
        log.removeHandler(printer)
        log.setLevel(level)


def quoted(path: object, pattern: str = "") -> str:
    """As it must be typed in this system's shell, with any wildcards after it."""
    if sys.platform != "win32":
        return shlex.quote(str(path)) + pattern
    word = f"{path}{pattern}"  # Neither cmd nor PowerShell expands a pattern, so the reader does.
    return word if re.fullmatch(r"[\w.*:/\\-]+", word) else f'"{word}"'
