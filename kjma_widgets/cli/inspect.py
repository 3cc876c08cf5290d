"""``kjma inspect``: how the files are understood."""

import argparse
import sys

from ..io.description import describe_survey, write_survey
from ..io.reading import survey
from . import read_options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    read_options.add_arguments(parser)
    parser.add_argument("--table", action="store_true", help="print the values instead")


def run(args: argparse.Namespace) -> int:
    found = survey(args.files, **read_options.keywords(args))
    if args.table:
        write_survey(found, sys.stdout)
        for part in found.unplaced.values():
            print(f"kjma: {part.name} have no positions to list.", file=sys.stderr)
    else:
        print(describe_survey(found))
    return 0
