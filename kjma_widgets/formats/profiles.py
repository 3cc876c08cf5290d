"""Profiles over bins in kb, as the intervals in bp that track files hold."""

from collections.abc import Iterator, Mapping

import numpy as np
import xarray as xr

from .bins import edges


def intervals(
    name: str, track: xr.DataArray, lengths: Mapping[str, int] | None
) -> tuple[int, Iterator[tuple[int, int, float]]]:
    """Where the chromosome ends, and the start, end and value of each bin whose value is finite."""
    if name.split() != [name]:
        raise ValueError(f"A track file cannot hold the chromosome name {name!r}. Give one without spaces.")
    if track.dims != ("x",) or "x" not in track.coords:
        raise ValueError(f"The track of {name} must lie over the coordinate x alone, not {track.dims}.")
    length = (lengths or {}).get(name)
    bounds = edges(track.x.values, length)
    kept = np.isfinite(track.values) & (np.diff(bounds) > 0)
    rows = zip(bounds[:-1][kept].tolist(), bounds[1:][kept].tolist(), track.values[kept].tolist(), strict=True)
    return length or int(bounds[-1]), rows
