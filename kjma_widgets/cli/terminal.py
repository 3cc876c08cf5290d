"""Writing to a terminal or a log, neither of which may stop the work."""

import logging
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from ..io.storage.names import printable


def say(lines: Iterable[str]) -> None:
    encoding = sys.stdout.encoding or "utf-8"  # A cluster's log may be in one that lacks some letters.
    try:
        for line in lines:
            print(printable(line).encode(encoding, "replace").decode(encoding), flush=True)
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
