"""The `kjma` command. Each of its commands has a file, with its arguments and the calls that they make."""

import argparse
import gc
import io
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from .._checks import COMMAND_LINE
from .._extras import needing
from .._version import __version__
from ..formats.access import as_path
from . import compare, inspect, invert, plot, simulate
from .terminal import NEAREST

_COMMANDS = {
    "inspect": (inspect, "Say how the files are understood."),
    "invert": (invert, "Infer fork polarity, timing and origins, with bands, from one experiment or several."),
    "plot": (plot, "Draw a region of a fitted genome, for a paper."),
    "compare": (compare, "Find what differs between two conditions, from the folders that invert wrote."),
    "simulate": (simulate, "Write synthetic experiments in the formats that invert reads."),
}


def _parser() -> argparse.ArgumentParser:
    # Abbreviations are off: one that works today would break when a flag is added.
    parser = argparse.ArgumentParser("kjma", description="Infer DNA replication programs.", allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"kjma-widgets {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    def command(name: str, purpose: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)

    command("lab", "Open the workbench in JupyterLab. Further options go to JupyterLab.")
    command(
        "app",
        "Serve the workbench, or with a FOLDER of results the explorer, with no code in sight. Further options "
        "go to Voilà.",
    )
    for name, (module, purpose) in _COMMANDS.items():
        module.add_arguments(command(name, purpose))
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Exit status: 0 on success, 1 if a chromosome failed, 2 on bad input, 130 if interrupted."""
    if argv is None:  # The process is ours. Numba and Matplotlib make many objects, which each collection goes over.
        gc.set_threshold(50_000)
    for stream in sys.stdout, sys.stderr:  # A console in a legacy code page lacks such signs as − and ≈.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=NEAREST)
    parser = _parser()
    args, others = parser.parse_known_args(argv)
    door = COMMAND_LINE.set(True)
    try:
        if args.command == "lab":
            from .lab import open_lab

            return open_lab(others)
        if args.command == "app":
            with needing("app", "kjma app", "voila"):
                from .app import open_app

            return open_app(others)
        if others:
            parser.error(f"unrecognised arguments: {' '.join(others)}")
        vars(args).update({name: as_path(value) for name, value in vars(args).items() if isinstance(value, Path)})
        return _COMMANDS[args.command][0].run(args)
    except BrokenPipeError:  # The reader, such as `head`, has had enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (ValueError, OSError) as error:
        print(f"kjma: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("kjma: interrupted.", file=sys.stderr)
        return 130
    finally:
        COMMAND_LINE.reset(door)
