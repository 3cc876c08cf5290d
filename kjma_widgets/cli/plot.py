"""``kjma plot``: a region of a fitted genome as a figure."""

import argparse
import io
from pathlib import Path

from .. import _checks
from ..formats.atomic import write_bytes
from ..io.storage.loading import load
from ..results.genome import GenomeResult

_FORMATS = ("pdf", "svg", "png", "eps", "tif", "tiff")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("folder", type=Path, metavar="FOLDER", help="what kjma invert wrote")
    add(
        "region",
        nargs="?",
        metavar="REGION",
        help="as in chrVI:150-250kb, or an origin's name (default: the first chromosome)",
    )
    add("--out", type=Path, required=True, metavar="FILE", help="the figure, as .pdf, .svg, .png, .eps or .tif")
    add("--tracks", metavar="NAME,NAME,...", help="the panels, from the top, as in data,origins,trep,oem")
    add(
        "--dpi", type=int, default=300, metavar="N", help="dots to the inch, of maps and bitmaps (default: %(default)s)"
    )
    add("--force", action="store_true", help="replace the file")


def run(args: argparse.Namespace) -> int:
    if (form := args.out.suffix[1:].lower()) not in _FORMATS:
        raise ValueError(f"--out {args.out}: its ending must name the format, which is one of {', '.join(_FORMATS)}.")
    if args.out.exists() and not args.force:
        raise ValueError(f"{args.out} exists. Name another file with --out, or add --force to replace it.")
    if _checks.count("--dpi", args.dpi, 30) > 1200:
        raise ValueError(f"--dpi must be 1200 at most, not {args.dpi}.")
    if not isinstance(result := load(args.folder), GenomeResult):
        raise ValueError(f"{args.folder} is one chromosome's file. Name the folder that kjma invert wrote.")
    tracks = None if args.tracks is None else args.tracks.replace(",", " ").split()
    result.plot(args.region, tracks=tracks).savefig(content := io.BytesIO(), format=form, dpi=args.dpi)
    write_bytes(args.out, content.getvalue())
    print(f"Wrote {args.out}.")
    return 0
