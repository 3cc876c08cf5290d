"""The `kjma` script. It is installed beside the package, so that it runs before the package's slow imports."""

import os
import signal
import sys


def _interrupted(*_signal: object) -> None:
    """Inside an import, a KeyboardInterrupt may be swallowed, or turned into another error."""
    os.write(2, b"kjma: interrupted.\n")
    os._exit(130)


def main(argv: list[str] | None = None) -> int:
    usual = signal.getsignal(signal.SIGINT)
    if usual is signal.default_int_handler:  # A background job keeps ignoring it.
        signal.signal(signal.SIGINT, _interrupted)
    from kjma_widgets.cli import main as run

    try:
        signal.signal(signal.SIGINT, usual)
        return run(argv)
    except KeyboardInterrupt:
        print("kjma: interrupted.", file=sys.stderr)
        return 130
