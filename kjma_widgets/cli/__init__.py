"""The `kjma` command."""

import argparse
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from .. import _checks
from .._version import __version__
from ..pipeline.chromosome import DRAWS
from . import read_options as options
from . import simulate as simulating

_SEEDS = 2**31  # Each chromosome's own seed is made from this one, and must fit in 63 bits.


def _parser() -> argparse.ArgumentParser:
    # Abbreviations are off: one that works today would break when a flag is added.
    parser = argparse.ArgumentParser("kjma", description="Infer DNA replication programs.", allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"kjma-widgets {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    files = argparse.ArgumentParser(add_help=False)
    options.add_arguments(files)

    def command(name: str, purpose: str, *parents: argparse.ArgumentParser) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=purpose, description=purpose, parents=parents, allow_abbrev=False)

    command("lab", "Open the workbench in JupyterLab. Further options go to JupyterLab.")
    command("app", "Serve the workbench alone, with no code in sight. Further options go to Voilà.")
    options.add_inspect_arguments(command("inspect", "Say how the files are understood.", files))
    job = command(
        "invert", "Infer fork polarity, timing and origins, with bands, from one experiment or several.", files
    )
    job.add_argument("--out", type=Path, required=True, metavar="DIR", help="the folder to write")
    job.add_argument("--chrom", action="append", default=[], metavar="NAME", help="fit only this one; may be repeated")
    job.add_argument("--v", type=float, help="fork speed in kb/min (default: chosen from the data)")
    draws = "draws in each of two chains, for the bands; 0 fits without them (default: %(default)s)"
    job.add_argument("--draws", type=int, default=DRAWS, metavar="N", help=draws)
    job.add_argument("--seed", type=int, default=0, metavar="N", help="the seed of the draws (default: %(default)s)")
    job.add_argument("--bigwig", action="store_true", help="write each track as bigWig too")
    job.add_argument("--jobs", type=int, metavar="N", help="fits run at once (default: one per core)")
    job.add_argument("--scheduler", metavar="ADDRESS", help="run the fits on the Dask cluster with this scheduler")
    job.add_argument("--force", action="store_true", help="replace earlier results in the folder")
    change = command("compare", "Find what differs between two conditions, from the folders that invert wrote.")
    change.add_argument("first", type=Path, metavar="FIRST", help="the reference, such as the wild type")
    change.add_argument("second", type=Path, metavar="SECOND", help="the other condition")
    change.add_argument("--out", type=Path, required=True, metavar="DIR", help="the folder to write")
    level = "of bands and calls: an unchanged origin is called with a chance of 1 less this (default: %(default)s)"
    change.add_argument("--level", type=float, default=0.95, help=level)
    change.add_argument("--force", action="store_true", help="replace an earlier comparison in the folder")
    simulating.add_arguments(command("simulate", "Write synthetic experiments in the formats that invert reads."))
    return parser


def _run(args: argparse.Namespace) -> int:
    if args.command == "inspect":
        return options.inspect(args)
    if args.command == "simulate":
        return simulating.run(args)
    if args.command == "compare":
        from .compare import compare_folders

        return compare_folders(args.first, args.second, args.out, args.level, args.force)
    v = None if args.v is None else _checks.number("--v", args.v)
    jobs = _checks.cores() if args.jobs is None else _checks.count("--jobs", args.jobs)
    draws, seed = _checks.count("--draws", args.draws, 0), _checks.count("--seed", args.seed, 0)
    if seed >= _SEEDS:
        raise ValueError(f"--seed must be below {_SEEDS}, not {seed}.")
    from ..pipeline.invert import Options, invert  # Slow to load, and the other commands do without.

    asked = Options(args.out, args.chrom, v, draws, seed, jobs, args.bigwig, args.force, args.scheduler)
    return 0 if invert(options.read_from(args), asked) else 1


def main(argv: Sequence[str] | None = None) -> int:
    """Exit status: 0 on success, 1 if a chromosome failed, 2 on bad input, 130 if interrupted."""
    parser = _parser()
    args, others = parser.parse_known_args(argv)
    try:
        if args.command == "lab":
            from .lab import open_lab

            return open_lab(others)
        if args.command == "app":
            from .app import open_app

            return open_app(others)
        if others:
            parser.error(f"unrecognised arguments: {' '.join(others)}")
        return _run(args)
    except BrokenPipeError:  # The reader, such as `head`, has had enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (ValueError, OSError) as error:
        print(f"kjma: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("kjma: interrupted.", file=sys.stderr)
        return 130
