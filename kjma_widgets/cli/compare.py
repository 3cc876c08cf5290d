"""``kjma compare``: from the folders of two conditions to what changed."""

import argparse
from itertools import combinations, takewhile
from pathlib import Path
from typing import Any

from ..formats.access import as_path
from ..pipeline import comparison_files
from ..pipeline.compare import compare
from .terminal import say


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("folders", nargs="*", type=Path, metavar="FIRST SECOND", help="one folder for each condition")
    many: dict[str, Any] = {"nargs": "+", "action": "extend", "type": Path, "metavar": "DIR"}
    add("--first", **many, help="the replicates of the reference, such as the wild type")
    add("--second", **many, help="the replicates of the other condition")
    add("--out", type=Path, required=True, metavar="DIR", help="the folder to write")
    level = "of the bands; the false discovery rate is 1 less this (default: %(default)s)"
    add("--level", type=float, default=0.95, help=level)
    add("--labels", nargs=2, metavar="NAME", help="what the figure calls the two (default: after their folders)")
    add("--force", action="store_true", help="replace an earlier comparison in the folder")


def _label(folders: list[Path], otherwise: str) -> str:
    """What their names begin with."""
    names = [folder.resolve().name for folder in folders]
    common = "".join(one[0] for one in takewhile(lambda letters: len({*letters}) == 1, zip(*names, strict=False)))
    return common.rstrip("_-. ") or otherwise


def run(args: argparse.Namespace) -> int:
    sides = [args.first, args.second] if args.first or args.second else [[one] for one in args.folders]
    if len(sides) != 2 or not all(sides) or (args.first and args.folders):
        raise ValueError(
            "Give two folders, or each condition's replicates as in --first wt1 wt2 --second mutant1 mutant2."
        )
    first, second = ([as_path(folder) for folder in side] for side in sides)
    for one, other in combinations(first + second, 2):
        if one.exists() and other.exists() and one.samefile(other):
            raise ValueError(f"{one} is named twice. Give the folders of independent experiments.")
    comparison_files.check_folder(args.out, args.force)
    labels = _label(first, "first"), _label(second, "second")
    found = compare(
        first, second, args.level, labels=args.labels or (labels if len({*labels}) > 1 else ("first", "second"))
    )
    found.save(args.out, force=args.force)
    tables = f"{args.out / comparison_files.REGIONS} and {args.out / comparison_files.ORIGINS}"
    say(
        [*repr(found).splitlines(), f"The tables are {tables}. Open {args.out / comparison_files.REPORT} in a browser."]
    )
    return 0
