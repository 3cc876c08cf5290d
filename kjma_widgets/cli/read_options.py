"""The command-line options that say how files are read."""

import argparse
from typing import Any

from ..assays import conventions
from ..formats.request import UNITS
from ..formats.values import KINDS
from ..io.reading import KEYWORDS


def minutes(text: str) -> list[float]:
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected minutes between commas, as in 25,30,35; found {text!r}") from None


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The files and their options, for every command that reads data."""
    add, assays = parser.add_argument, list(conventions.positional())
    add("files", nargs="+", metavar="FILE", help="wig, bedGraph, BED, bigWig, CSV, TSV or Excel; or a sample sheet")
    add("--assay", choices=assays, help="the kind of experiment (default: told from headings and file names)")
    add("--times", type=minutes, metavar="T,T,...", help="each sample's minute (default: from its label or file name)")
    add("--values", choices=list(KINDS), help="what the values are (default: told from the data)")
    add("--control", metavar="NAME", help="the file, column or sample by which read counts are divided")
    add("--select", action="append", metavar="NAME", help="use this column, sample or worksheet; may be repeated")
    add("--unit", choices=list(UNITS), help="the unit of a table's positions (default: from its header or the data)")
    add("--flip", action="store_true", help="the fork directions, or else the timing score, have the other sign")
    add("--chrom-sizes", metavar="FILE", help="the chromosomes' lengths, as UCSC's two columns or a .fai")
    add("--bin-size", type=int, metavar="BP", help="rebin to this many base pairs")
    shape = parser.add_mutually_exclusive_group().add_argument
    shape("--circular", action="store_const", const=True, help="the chromosomes are circles")
    shape("--linear", action="store_const", const=False, dest="circular", help="they are not, whatever the data show")


def keywords(args: argparse.Namespace) -> dict[str, Any]:
    """For `read`."""
    return {name: getattr(args, name) for name in KEYWORDS}
