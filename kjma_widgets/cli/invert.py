"""``kjma invert``: each flag is a keyword of `invert`."""

import argparse
from pathlib import Path

from ..constants import DRAWS
from ..flags import quietly
from ..pipeline.invert import invert
from . import read_options
from .terminal import printing


def add_arguments(parser: argparse.ArgumentParser) -> None:
    read_options.add_arguments(parser)
    add = parser.add_argument
    add("--out", type=Path, required=True, metavar="DIR", help="the folder to write")
    add("--chrom", action="append", dest="chroms", metavar="NAME", help="fit only this one; may be repeated")
    add("--v", type=float, help="fork speed in kb/min (default: chosen from the data)")
    draws = "draws in each of two chains, for the credible bands; 0 fits without them (default: %(default)s)"
    add("--draws", type=int, default=DRAWS, metavar="N", help=draws)
    add("--seed", type=int, default=0, metavar="N", help="the seed of the draws (default: %(default)s)")
    add("--bigwig", action="store_true", help="write each track as bigWig too")
    add("--jobs", type=int, metavar="N", help="fits run at once (default: one per core)")
    add("--scheduler", metavar="ADDRESS", help="run the fits on the Dask cluster with this scheduler")
    add("--force", action="store_true", help="replace earlier results in the folder")


def run(args: argparse.Namespace) -> int:
    keywords = {name: value for name, value in vars(args).items() if name not in ("command", "files")}
    with printing("kjma_widgets.invert"), quietly():  # The warnings are among what is printed.
        result = invert(args.files, **keywords)
    return int(any(flag.kind == "failed" for flag in result.flags))
