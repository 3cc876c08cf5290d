"""``kjma invert``: each flag is a keyword of `invert`."""

import argparse
from pathlib import Path

from ..constants import DRAWS, WARMUP
from ..flags import SETTABLE, quietly
from ..pipeline.invert import invert
from . import read_options
from .terminal import printing

_ABOUT = {
    "v": ("V", "fork speed in kb/min"),
    "s_phase": ("MINUTES", "the length of S phase"),
    "doubling": ("MINUTES", "the doubling time, for marker frequency"),
    "start": ("MINUTES", "when S phase starts, in the data's own minutes"),
    "spread": ("MINUTES", "the SD of that between cells, for a time course"),
    "blur": ("SHARE", "the SD of the sorter's error in a cell's DNA content, as a share of the genome, for Repli-seq"),
    "pulse": ("SHARE", "how long cells were labelled, as a share of S phase, for Repli-seq"),
    "avrami": ("N", "the Avrami exponent of the rise in a cell's DNA content, for Repli-seq"),
    "rate": ("RATE", "the prior's typical initiation rate, per kb per minute"),
    "decades": ("SD", "the SD of its log10 between places"),
    "length": ("KB", "the distance over which it varies"),
    "duration": ("MINUTES", "the time over which it varies"),
    "interaction": ("SD", "the SD of the part of its log10 that depends on both"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    read_options.add_arguments(parser)
    add = parser.add_argument
    add("--out", type=Path, required=True, metavar="DIR", help="the folder to write")
    add("--chrom", action="append", dest="chroms", metavar="NAME", help="fit only this one; may be repeated")
    add("--region", help="fit only this, as in chrVI:150-250kb, with forks entering from outside")
    add(
        "--origins",
        type=Path,
        metavar="FILE",
        help="known origins, in BED, GFF3 or a table, for the prior and the names",
    )
    draws = "draws in each of two chains, for the credible bands; 0 fits without them (default: %(default)s)"
    add("--draws", type=int, default=DRAWS, metavar="N", help=draws)
    add("--warmup", type=int, default=WARMUP, metavar="N", help="draws spent on tuning first (default: %(default)s)")
    add("--seed", type=int, default=0, metavar="N", help="the seed of the draws (default: %(default)s)")
    add("--bigwig", action="store_true", help="write each track as bigWig too")
    add("--jobs", type=int, metavar="N", help="fits run at once (default: one per core)")
    add("--scheduler", metavar="ADDRESS", help="run the fits on the Dask cluster with this scheduler")
    add("--force", action="store_true", help="replace earlier results in the folder")
    fix = parser.add_argument_group("hyperparameters", "Each is chosen from the data unless it is given.").add_argument
    for name in SETTABLE:
        fix("--" + name.replace("_", "-"), type=float, metavar=_ABOUT[name][0], help=_ABOUT[name][1])


def run(args: argparse.Namespace) -> int:
    keywords = {name: value for name, value in vars(args).items() if name not in ("command", "files")}
    with printing("kjma_widgets.invert"), quietly():  # The warnings are among what is printed.
        result = invert(args.files, **keywords)
    return int(any(flag.kind == "failed" for flag in result.flags))
