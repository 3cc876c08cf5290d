"""Calling origins: the peaks of the initiation profile."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pandas as pd
import scipy  # Its signal module is slow to load, and then loads only when it is used.
from scipy.ndimage import gaussian_filter1d

from .._checks import Array, Indices
from ..constants import LEAST_EFFICIENCY, ORIGIN_LENGTHS, ORIGIN_ODDS, ORIGIN_REACH
from .uncertainty import Uncertainty, band

MOMENTS = ("hazard", "timed_initiations")
MEASURES = ("efficiency", "competence", "firing_time")
_ESTIMATES = [name + part for name in MEASURES for part in ("", "_low", "_high")]
COLUMNS = ["position", "start", "end", *_ESTIMATES, "probability"]


def moments(t: Array, rate: Array, initiations: Array) -> tuple[Array, Array]:
    """∫ I dt and ∫ t ρ_init dt, from which a stretch's competence and firing time follow."""
    weights = np.gradient(t) * np.r_[0.5, np.ones(len(t) - 2), 0.5]
    return weights @ rate, (weights * t) @ initiations


def _peaks(profile: Array, polarity: Array, length: float, dx: float) -> Iterator[tuple[float, slice]]:
    """Each peak's centre, and the bins near enough to count as its own. The length and the centre are in bins.

    A mean over draws is ragged, and would split one origin into several, so it is smoothed first.
    """
    smooth, reach = gaussian_filter1d(profile, max(length / 3, 0.1)), max(round(ORIGIN_REACH * length), 1)
    peaks, shape = scipy.signal.find_peaks(np.r_[0, smooth, 0], prominence=0)
    peaks -= 1
    valleys = [0, *(a + np.argmin(smooth[a:b]) for a, b in pairwise(peaks)), len(profile)]
    for peak, prominence, low, high in zip(peaks, shape["prominences"], valleys, valleys[1:], strict=False):
        own = slice(max(low, peak - reach), min(high, peak + reach + 1))
        # A stretch that fires more than once in a cell is only dispersed initiation, unless it falls to half on both
        # sides and sends out more forks than it takes in.
        rise = polarity[min(own.stop, len(profile) - 1)] - polarity[max(own.start - 1, 0)]
        if dx * profile[own].sum() > 1 and (prominence < smooth[peak] / 2 or rise < 2 * LEAST_EFFICIENCY):
            continue
        top = np.maximum(smooth[own] - smooth[peak] / 2, 0)
        yield float(np.average(np.arange(own.start, own.stop), weights=top)), own


def regions(values: dict[str, Array], length: float, dx: float, circular: bool) -> Iterator[tuple[float, Indices]]:
    """The same for draws, on a line or a circle. A circle is opened where least happens, so as to cut no origin."""
    profile, polarity = (values[name].mean(axis=0, dtype=float) for name in ("initiation_profile", "polarity"))
    turn = int(np.argmin(gaussian_filter1d(profile, length / dx + 1, mode="wrap"))) if circular else 0
    for centre, own in _peaks(np.roll(profile, -turn), np.roll(polarity, -turn), length / dx, dx):
        yield (centre + turn + 0.5) % len(profile) - 0.5, (np.arange(own.start, own.stop) + turn) % len(profile)


def measure(values: dict[str, Array], centre: float, own: Indices, dx: float) -> tuple[Array, Array, Array]:
    """An origin's MEASURES in each draw."""
    fired, hazard, timed = (dx * values[name][:, own].sum(axis=1) for name in ("initiation_profile", *MOMENTS))
    competence = -np.expm1(-hazard)
    # A stretch can fire twice in one cell, but an origin cannot. Half the jump in polarity counts such cells once, but
    # loses whatever forks end there, which matters more for a weak origin.
    polarity = values["polarity"]
    polarity = polarity[:, np.r_[own[0] - 1, own, own[-1] + 1].clip(0, polarity.shape[1] - 1)]
    middle = 1 + int(np.argmin(np.abs(own - centre)))
    jump = polarity[:, middle:].max(axis=1) - polarity[:, : middle + 1].min(axis=1)
    efficiency = np.minimum(np.maximum(jump / 2, -np.expm1(-fired)), np.minimum(fired, competence))
    return efficiency, competence, timed / (fired + 1e-300)


def probability(efficiency: float, length: float) -> float:
    """That an origin lies within three bins. The longer the prior's length in bins, the vaguer a call is."""
    return float(scipy.special.expit(np.dot(ORIGIN_ODDS, [1, efficiency, np.log(np.clip(length, *ORIGIN_LENGTHS))])))


def call_origins(
    x: Array, values: dict[str, Array], length: float, allowed: Uncertainty, circular: bool = False
) -> pd.DataFrame:
    """A row of COLUMNS for each origin. Without draws, its intervals are NaN.

    `values` holds the profiles and MOMENTS, each as [draw, x]. `length` is the prior's, in kb.
    """
    dx, rows = float(x[1] - x[0]), []
    for centre, own in regions(values, length, dx, circular):
        measures = measure(values, centre, own, dx)
        row = {"position": x[0] + dx * centre, "start": x[own[0]] - dx / 2, "end": x[own[-1]] + dx / 2}
        for name, drawn in zip(MEASURES, measures, strict=True):
            low, _, high = band(name, drawn, allowed) if len(drawn) > 1 else [np.nan] * 3
            row |= {name: np.median(drawn), f"{name}_low": low, f"{name}_high": high}
        if row["efficiency"] >= LEAST_EFFICIENCY:
            rows.append(row | {"probability": probability(row["efficiency"], length / dx)})
    return pd.DataFrame(rows, columns=COLUMNS, dtype=float).sort_values("position", ignore_index=True)
