"""Calling origins: the peaks of the initiation profile."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
import scipy  # Its signal module is slow to load, and then loads only when it is used.
from scipy.ndimage import gaussian_filter1d

from .._checks import Array, Indices
from ..constants import KNOWN_ODDS, KNOWN_REACH, LEAST_EFFICIENCY, ORIGIN_LENGTHS, ORIGIN_ODDS, ORIGIN_REACH
from ..theory.sources import bin_of
from .uncertainty import Uncertainty, band

MOMENTS = ("hazard", "timed_initiations")
MEASURES = ("efficiency", "competence", "firing_time")
_ESTIMATES = [name + part for name in MEASURES for part in ("", "_low", "_high")]
_GOLDEN = (5**0.5 - 1) / 2  # Its multiples spread evenly over 0 to 1.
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


def measure(values: dict[str, Array], centre: float, own: Indices, dx: float, once: bool = False) -> tuple[Array, ...]:
    """An origin's MEASURES in each draw, and its least efficiency. `once` is for one that cannot fire twice."""
    fired, hazard, timed = (dx * values[name][:, own].sum(axis=1) for name in ("initiation_profile", *MOMENTS))
    competence = -np.expm1(-hazard)
    # A stretch can fire twice in one cell, but an origin cannot. Half the jump in polarity counts such cells once, but
    # loses whatever forks end there, which matters more for a weak origin.
    polarity = values["polarity"]
    polarity = polarity[:, np.r_[own[0] - 1, own, own[-1] + 1].clip(0, polarity.shape[1] - 1)]
    middle = 1 + int(np.argmin(np.abs(own - centre)))
    jump = polarity[:, middle:].max(axis=1) - polarity[:, : middle + 1].min(axis=1)
    most = np.minimum(fired, competence)
    least = most if once else np.minimum(np.maximum(jump / 2, -np.expm1(-fired)), most)
    # Were the stretch a single origin, each initiation would be in another cell. Data cannot tell, so draws cover both.
    single = (0.5 + _GOLDEN * np.arange(len(fired))) % 1
    return least + single * (most - least), competence, timed / (fired + 1e-300), least


def probability(efficiency: float, length: float, known: bool = False) -> float:
    """That an origin which fires lies within three bins. A longer prior length, in bins, makes a peak vaguer."""
    if known:
        return float(scipy.special.expit(np.dot(KNOWN_ODDS, [1, np.log(max(efficiency, 1e-9))])))
    return float(scipy.special.expit(np.dot(ORIGIN_ODDS, [1, efficiency, np.log(np.clip(length, *ORIGIN_LENGTHS))])))


def _known_regions(centres: Array, bins: int) -> list[Indices]:
    """For each known origin, the bins near enough to count as its own, and nearer than to any other."""
    if not len(centres):
        return []
    at, every = bin_of(centres, 0, 1).clip(0, bins - 1), np.arange(bins)
    nearest = np.searchsorted((at[1:] + at[:-1]) / 2, every)
    near = np.abs(every - at[nearest]) <= KNOWN_REACH
    return np.split(every[near], np.searchsorted(nearest[near], np.arange(1, len(at))))


def candidates(
    values: dict[str, Array], length: float, dx: float, circular: bool, known: Array
) -> Iterator[tuple[float, Indices, int | None]]:
    """The known origins, each with its number; and then the peaks of the background between them."""
    profile, taken = values["initiation_profile"].mean(axis=0, dtype=float), np.zeros(values["polarity"].shape[1], bool)
    for number, own in enumerate(_known_regions(known, len(profile))):
        taken[own] = True
        yield known[number], own, number
    if not taken.all():
        between = np.interp(np.arange(len(profile)), np.flatnonzero(~taken), profile[~taken])
        for centre, own in regions(values | {"initiation_profile": between[None]}, length, dx, circular):
            if not taken[round(centre) % len(profile)] and len(own := own[~taken[own]]):
                yield centre, own, None


def call_origins(
    x: Array,
    values: dict[str, Array],
    length: float,
    allowed: Uncertainty,
    circular: bool = False,
    known: Mapping[float, str] | None = None,
    dispersed: bool = False,
) -> pd.DataFrame:
    """A row of COLUMNS for each origin, and its name if it has one. Without draws, its intervals are NaN.

    `values` holds the profiles and MOMENTS, each as [draw, x]. `length` is the prior's, in kb. The `known` origins,
    by their positions in order, get a row however seldom they fire. If peaks are `dispersed`, each has its least
    efficiency, as before release 0.2.0.
    """
    dx, rows, names = float(x[1] - x[0]), [], [*(known or {}).values()]
    places = (np.array([*(known or {})]) - x[0]) / dx
    for centre, own, number in candidates(values, length, dx, circular, places):
        *measures, least = measure(values, centre, own, dx, once=number is not None)
        measures[0] = least if dispersed else measures[0]
        row: dict[str, Any] = {"position": x[0] + dx * centre, "start": x[own[0]] - dx / 2, "end": x[own[-1]] + dx / 2}
        for name, drawn in zip(MEASURES, measures, strict=True):
            low, _, high = band(name, drawn, allowed) if len(drawn) > 1 else [np.nan] * 3
            row |= {name: np.median(drawn), f"{name}_low": low, f"{name}_high": high}
        if number is not None or np.median(least) >= LEAST_EFFICIENCY:
            chance = probability(float(np.median(least)), length / dx, number is not None)
            rows.append(row | {"probability": chance, "name": "" if number is None else names[number]})
    table = pd.DataFrame(rows, columns=[*COLUMNS, "name"]).astype(dict.fromkeys(COLUMNS, float))
    return table.sort_values("position", ignore_index=True)
