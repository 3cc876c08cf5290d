"""Writing bedGraph: chromosome, start, end and value, in bp, 0-based and half-open."""

import os
import re
from collections.abc import Mapping
from pathlib import Path

import xarray as xr

from .atomic import replacing
from .profiles import intervals


def track_line(title: str, before: str = "", after: str = "") -> str:
    """The first line of a file for a genome browser. Two tracks of one name would replace each other there."""
    title = re.sub(r"[^\w .,+-]", "_", title, flags=re.ASCII)
    return f'track {before}name="{title}"{after}\n'


def write_bedgraph(
    path: str | os.PathLike[str],
    tracks: Mapping[str, xr.DataArray],
    *,
    lengths: Mapping[str, int] | None = None,
    title: str = "",
) -> None:
    """Write a profile of each chromosome, leaving out the values that are not finite.

    Parameters
    ----------
    path : str or Path
        The file, which is replaced only once the new one is whole.
    tracks : dict of xarray.DataArray
        For each chromosome name, values over ``x``, the evenly spaced bin centres in kb.
    lengths : dict of int, optional
        Where chromosomes end, in bp. Genome browsers refuse a last bin that reaches further.
    title : str, optional
        The name under which a genome browser shows it. By default, that of the file.
    """
    with replacing(path) as temporary, temporary.open("w", encoding="utf-8", newline="\n") as file:
        file.write(track_line(title or Path(path).stem, "type=bedGraph ", " visibility=full"))
        for name, track in tracks.items():
            _, rows = intervals(name, track, lengths)
            file.writelines(f"{name}\t{start}\t{end}\t{value:.6g}\n" for start, end, value in rows)
