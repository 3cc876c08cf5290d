"""The `kjma compare` command: from two folders of results to tracks and a table of what changed."""

import argparse
from pathlib import Path

from .. import _checks
from ..formats.atomic import write_text
from ..formats.bedgraph import write_bedgraph
from ..formats.bins import edges
from ..formats.chromosomes import listed
from ..io.storage.loading import load_genome
from ..io.storage.lock import locked
from ..io.storage.tracks import write_table
from ..results.comparison import compare
from ..results.genome import GenomeResult
from ..results.tables import TRACKS
from .terminal import say

_TABLE, _NOTES = "changes.tsv", "changes.txt"
_FILES = {
    f"{track}_change{edge}.bedgraph": (variable, k)
    for track, variable in TRACKS.items()
    for k, edge in enumerate((".low", "", ".high"))
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("first", type=Path, metavar="FIRST", help="the reference, such as the wild type")
    add("second", type=Path, metavar="SECOND", help="the other condition")
    add("--out", type=Path, required=True, metavar="DIR", help="the folder to write")
    level = "of bands and calls: an unchanged origin is called with a chance of 1 less this (default: %(default)s)"
    add("--level", type=float, default=0.95, help=level)
    add("--force", action="store_true", help="replace an earlier comparison in the folder")


def run(args: argparse.Namespace) -> int:
    first, second, out, level = args.first, args.second, args.out, args.level
    if _checks.number("--level", level) >= 1:
        raise ValueError(f"--level must lie between 0 and 1, as 0.95 does, not {level:g}.")
    reference, other = load_genome(first), load_genome(second)
    reference.names = sorted(reference.names)  # The order of the tracks.
    lengths = {name: int(edges(one.x, one.length)[-1]) for name, one in reference.chromosomes.items()}
    if first.samefile(second):
        raise ValueError(f"{first} is named twice. Give the folders of two experiments.")
    with locked(out):
        if not args.force and (found := [name for name in (_TABLE, _NOTES, *_FILES) if (out / name).exists()]):
            raise ValueError(f"{out} already holds {listed(found)}. Name another folder with --out, or add --force.")
        comparison = compare(GenomeResult(reference), GenomeResult(other), level)
        for file, (variable, k) in _FILES.items():
            tracks = {name: bands[variable].isel(quantile=k) for name, bands in comparison.difference.items()}
            write_bedgraph(out / file, tracks, lengths=lengths)
        table = comparison.origins
        write_table(out / _TABLE, table.assign(position=(1000 * table.position).round().astype(int)))
        write_text(out / _NOTES, f"{second} less {first}\n{comparison}\n")
    say([*repr(comparison).splitlines(), f"Positions above are in kb. All the origins are in {out / _TABLE}."])
    return 0
