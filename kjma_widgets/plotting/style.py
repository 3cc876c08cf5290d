"""How each kind of experiment is shown, wherever it is drawn. Nothing here draws."""

import numpy as np
import pandas as pd
import xarray as xr

from .._checks import Array
from ..assays.base import Assay
from ..inference.settings import each
from ..results.fit import Fit

_MOST_CURVES = 4  # Of fractions of S phase. More cross each other too often to follow.
_STAGES = 10
_MB_FROM, _HOURS_FROM = 5000, 240  # kb and minutes

# Each track's title, and the label of its axis. That of a time takes the unit and the moment from which it counts.
TRACK_WORDS = {
    "trep": ("Replication time (Trep)", "{unit} {zero}"),
    "mean_time": ("Mean replication time (MRT)", "{unit} into\nS phase"),
    "twidth": ("Spread of replication times (Twidth)", "{unit}"),
    "polarity": ("Fork polarity (RFD)", "+1 is right"),
    "oem": ("Origin efficiency metric (OEM)", "OEM"),
    "initiations": ("Initiations", "per kb"),
    "terminations": ("Terminations", "per kb"),
}


def track_limits(name: str, low: float, high: float) -> tuple[float, float]:
    """The bottom and the top of a track's axis, given its values' range. Early is up."""
    margin = 0.06 * (high - low) + 1e-6
    if name in ("trep", "mean_time"):
        return high + margin, low - margin
    return (-1.1, 1.1) if name in ("polarity", "oem") else (0, high + margin)


def length_unit(kb: float) -> tuple[str, float]:
    """The unit in which to read a stretch this long, and its kb."""
    return ("Mb", 1000) if kb >= _MB_FROM else ("kb", 1)


def time_unit(minutes: float) -> tuple[str, float]:
    """The same for an S phase."""
    return ("hours", 60) if minutes >= _HOURS_FROM else ("min", 1)


def zero_of_time(release: float) -> str:
    """From when Trep and firing times count."""
    return "after\nrelease" if release else "into\nS phase"


def name_places(calls: pd.DataFrame, start: float, end: float, letter: float) -> list[tuple[str, float, float]]:
    """The name, position and label's centre of the origins whose names fit in one row, the most efficient first.

    `letter` is the width of a wide one, as a share of the stretch.
    """
    letter, found = letter * (end - start), []
    taken: list[tuple[float, float]] = []
    nameless: list[tuple[float, float]] = []
    ranked = calls.sort_values("efficiency", ascending=False)
    for position, name, efficiency in ranked[["position", "name", "efficiency"]].to_numpy():
        half = letter * (len(name) + 1) / 2
        centre = min(max(position, start + half), end - half)
        if any(abs(centre - other) < half and own > 2 * efficiency for other, own in nameless):
            continue  # It would be taken for the name of its far stronger neighbour.
        if centre - half >= start - letter and all(abs(centre - other) >= half + own for other, own in taken):
            taken.append((centre, half))
            found.append((name, position, centre))
        else:
            nameless.append((position, efficiency))
    return found


def is_series(part: Assay) -> bool:
    """Whether its samples follow one another, as times and fractions do, rather than repeat one another."""
    return part.positional and part.measured.dims[0] != "sample"


def as_map(part: Assay) -> bool:
    """Whether it is shown as a heat map, with a row for each sample."""
    return is_series(part) and not part.synchronous and len(part.measured) > _MOST_CURVES


def early_is_low(part: Assay) -> bool:
    """Whether early places have the lower values: as minutes do, and whatever falls as the signal rises."""
    low, high = part.signal(np.tile([0.0, 1.0], (len(part.measured), 1)))[0]
    return bool(high < low) or (part.timed and not part.synchronous)


def fitted_parts(fit: Fit) -> list[tuple[Assay, Array]]:
    """Each experiment with what the fit predicts for it."""
    return [(part, predicted.values) for part, predicted in zip(fit.data.parts, each(fit.predicted), strict=True)]


def span(*arrays: Array) -> tuple[float, float]:
    """Limits that hold all but the wildest values, since a few repeats would flatten all the rest."""
    ends = [np.nanquantile(values, [0.005, 0.995]) for values in arrays if np.isfinite(values).any()]
    low, high = (float(np.min(ends)), float(np.max(ends))) if ends else (0.0, 1.0)
    margin = 0.08 * ((high - low) or abs(high) or 1.0)
    return low - margin, high + margin


def brightest(part: Assay) -> float:
    """The top of a map's colour scale."""
    return float(f"{max(np.nanquantile(part.measured.values, 0.99), 1e-3):.2g}") if not part.empty else 1.0


def misfit(part: Assay, predicted: Array) -> float:
    """The RMS of data − fit, in the data's own units, or NaN if there are no data."""
    left = part.measured.values - predicted
    return float(np.sqrt(np.nanmean(left**2))) if np.isfinite(left).any() else float("nan")


def by_share(fibres: Assay, values: Array) -> tuple[Array, Array]:
    """A value for each fibre, as a curve against the share replicated."""
    order = np.argsort(fibres.measured.replicated.values)
    return fibres.measured.replicated.values[order], values[order]


def stage_means(fibres: Assay) -> tuple[Array, Array]:
    """The share replicated and the forks per kb, pooled over the fibres in each tenth of S phase."""
    forks = fibres.measured
    stage = np.minimum(forks.replicated.values * _STAGES, _STAGES - 1).astype(int)
    kb, share, density = (
        np.bincount(stage, forks.length.values * one) for one in (1, forks.replicated.values, forks.values)
    )
    return share[kb > 0] / kb[kb > 0], density[kb > 0] / kb[kb > 0]


def fork_curve(program: xr.Dataset) -> tuple[Array, Array]:
    """The same two for a program, at each of its times."""
    return 1 - program.unreplicated.mean("x").values, (program.forks_left + program.forks_right).mean("x").values


def mean_rate(program: xr.Dataset) -> xr.DataArray:
    """I(t) as fibres see it: initiations over the DNA that is left. NaN once too little is left to tell."""
    left = program.unreplicated.mean("x")
    return program.initiations.mean("x") / left.where(left > 0.05)
