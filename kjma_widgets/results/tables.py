"""A chromosome's summary as tables in base pairs, 0-based and half-open, on the bins of the input."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import xarray as xr

from .._checks import Array
from ..constants import WIDEST_ORIGIN
from ..flags import STRETCHES, Flag, overlaps
from ..formats.bins import edges
from .origin_calls import COLUMNS
from .summary import Summary

# The variable that each track shows.
TRACKS = {
    "polarity": "polarity",
    "mean_time": "mean_time",
    "initiations": "initiation_profile",
    "terminations": "termination_profile",
    "trep": "trep",
    "twidth": "twidth",
    "oem": "oem",
}
PLACE = ["chrom", "start", "end"]
ORIGINS = [*PLACE, "name", *COLUMNS[3:-1], "region_start", "region_end", "probability", "qc_flags"]
ZONES = [*PLACE, "kind", "peak", "per_cell", "per_cell_low", "per_cell_high", "trep"]


def profile(summary: Summary, variable: str, x: Array) -> xr.DataArray:
    """On the bins x, which may be finer than those fitted."""
    return xr.DataArray(np.interp(x, summary.profiles.x, summary.profiles[variable]), {"x": x})


def tracks(chrom: str, summary: Summary, x: Array, length: int | None) -> pd.DataFrame:
    """See `GenomeResult.tracks`."""
    if not summary.positional:
        return pd.DataFrame(columns=PLACE)
    bounds = edges(x, length)
    names = {track + edge: variable + edge for track, variable in TRACKS.items() for edge in ("", "_low", "_high")}
    values = {name: profile(summary, own, x).values for name, own in names.items() if own in summary.profiles}
    return pd.DataFrame({"chrom": chrom, "start": bounds[:-1], "end": bounds[1:]} | values)[np.diff(bounds) > 0]


def origin_names(chrom: str, summary: Summary) -> list[str]:
    """Their own if they are known, and otherwise their numbers along the chromosome."""
    return [name or f"{chrom}_{number}" for number, name in enumerate(summary.origins["name"], 1)]


def origin_flags(summary: Summary, flags: Sequence[Flag]) -> list[str]:
    """The kinds of the stretches that each origin lies in, given any further `flags` of its chromosome."""
    marks = [*flags, *(flag for flag in summary.flags if flag.kind in STRETCHES)]
    return [
        ",".join(dict.fromkeys(flag.kind for flag in marks if overlaps(flag, x, x))) for x in summary.origins.position
    ]


def counted_from(calls: pd.DataFrame, minutes: float) -> pd.DataFrame:
    """With firing times that count from so long before S phase starts."""
    return calls.assign(**{name: calls[name] + minutes for name in calls if str(name).startswith("firing_time")})


def origins(chrom: str, summary: Summary, x: Array, length: int | None, flags: Sequence[Flag] = ()) -> pd.DataFrame:
    """Each is a bin wide about its centre, or as wide as its zone. It is narrower where the chromosome ends."""
    calls, bounds = summary.origins, edges(x, length)
    centre, low, high = (np.rint(1000 * calls[key].to_numpy()).astype(int) for key in COLUMNS[:3])
    centre = centre.clip(bounds[0] + 1, bounds[-1] - 1)
    width = np.maximum(1000 * calls.width.where(calls.width > WIDEST_ORIGIN, 0).to_numpy(), np.diff(bounds).max())
    half = np.minimum(centre - bounds[0], bounds[-1] - centre).clip(1, np.maximum(width // 2, 1).astype(int))
    place = {"chrom": chrom, "start": centre - half, "end": centre + half, "name": origin_names(chrom, summary)}
    region = {"region_start": low.clip(bounds[0]), "region_end": high.clip(None, bounds[-1])}
    marks = [kinds or "PASS" for kinds in origin_flags(summary, flags)]  # As in VCF. An empty cell reads back as NaN.
    return calls.assign(**place, **region, qc_flags=marks)[ORIGINS].sort_values("start")


def zones(chrom: str, summary: Summary, x: Array, length: int | None) -> pd.DataFrame:
    """See `GenomeResult.zones`."""
    if summary.zones is None or not summary.positional:
        return pd.DataFrame(columns=ZONES)
    found, bounds = summary.zones, edges(x, length)
    places = {key: np.rint(1000 * found[key]).astype(int).clip(*bounds[[0, -1]]) for key in ("start", "end", "peak")}
    trep = np.interp(found.peak, summary.profiles.x, summary.profiles.trep)
    return found.assign(chrom=chrom, **places, trep=trep)[ZONES].query("end > start")
