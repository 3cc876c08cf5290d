"""Writing to a terminal or a log, neither of which may stop the work."""

import os
import sys
from collections.abc import Iterable

from ..io.storage.names import printable


def say(lines: Iterable[str]) -> None:
    encoding = sys.stdout.encoding or "utf-8"  # A cluster's log may be in one that lacks some letters.
    try:
        for line in lines:
            print(printable(line).encode(encoding, "replace").decode(encoding), flush=True)
    except BrokenPipeError:  # A reader such as `head` has had enough, but the results are still wanted.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
