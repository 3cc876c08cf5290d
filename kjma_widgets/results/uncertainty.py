"""From draws to credible bands. Every band and interval is made here.

Draws hold some things fixed that the data cannot measure. Bands allow for those too.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np
from scipy import special

from .._checks import Array
from ..assays.base import Data
from ..assays.joint import synchronous
from ..constants import LEVEL
from ..inference.settings import SYSTEMATICS, Settings
from ..theory.derived import described, is_percentile

_OLD_SPEED_SD = (0.15**-2 + 0.25**-2) ** -0.5  # That of the bands that were saved with a widening.

RATES = ("rate", "origin_rate")  # These vary by decades.
_PER_MINUTE = (*RATES, "timing_density", "initiations", "terminations")
_TIMES = ("mean_time", "firing_time")
_WITH_POLARITY = (
    "polarity",
    "initiation_profile",
    "termination_profile",
    "efficiency",
    "oem",
)  # p, or its rises and falls.
_LIMITS = dict.fromkeys(("polarity", "oem"), (-1, 1)) | dict.fromkeys(
    ("unreplicated", "efficiency", "competence", "passive"), (0, 1)
)


@dataclass(frozen=True)
class Uncertainty:
    """What a band allows for beyond the draws."""

    systematics: Mapping[str, float]  # As in `Settings.leeway`.
    widening: float = 1.0  # As in `Draws`.

    @classmethod
    def of(cls, data: Data, settings: Settings, widening: float = 1.0) -> Self:
        """Widened bands also allowed for the fork speed, which their `leeway` does not record."""
        return cls(
            ({"polarity": _OLD_SPEED_SD} if widening > 1 and synchronous(data) else {}) | settings.leeway, widening
        )


def release(name: str, settings: Settings) -> float:
    """The minutes to add to a variable. Percentiles count from the release, as the data's own minutes do."""
    return settings.start * is_percentile(name)


def is_field(name: str) -> bool:
    """Whether a variable runs over time, as profiles do not."""
    return "t" in described(name)[0]


def quantiles(level: float) -> Array:
    """Those of a band's lower edge, its median and its upper edge."""
    return np.round([(1 - level) / 2, 0.5, (1 + level) / 2], 12)


def nuisances(systematics: Mapping[str, float], count: int) -> Array:
    """[draw, (pace, shift in minutes, strength of polarity)], spread evenly over their distributions."""
    even = (0.5 + np.arange(count)[:, None] * 1.2207440846 ** -np.arange(1.0, 4)) % 1
    normal = special.ndtri(even.clip(1e-3, 1 - 1e-3)).T
    clock, start, polarity, stretch, pivot = (systematics.get(name, 0.0) for name in SYSTEMATICS)
    # Faster forks make the polarity stronger, and draw all times in towards the pivot.
    pace, factor = np.exp(clock * normal[0]), np.exp(-stretch * normal[2])
    return np.c_[pace * factor, start * normal[1] + pivot * (1 / factor - 1) / pace, np.exp(polarity * normal[2])]


def at_times(values: Array, t: Array, times: Array) -> Array:
    """[t, ...] interpolated, and held beyond the ends."""
    place = np.interp(times, t, np.arange(len(t)))
    rows = np.minimum(place.astype(int), len(t) - 2)
    later = (place - rows)[:, None]
    return (1 - later) * values[rows] + later * values[rows + 1]


def moved_field(name: str, values: Array, t: Array, times: Array, nuisance: Array) -> Array:
    """One draw of a field at `times`, had its program run at another pace, from another start."""
    pace, shift, _ = nuisance
    return at_times(values, t, times / pace - shift) * pace ** -(name in _PER_MINUTE)


def moved_profiles(name: str, draws: Array, systematics: Mapping[str, float]) -> Array:
    """The same for all the draws [draw, ...] of a profile, each with its own `nuisances`."""
    pace, shift, strength = nuisances(systematics, len(draws)).T.reshape(3, -1, *[1] * (draws.ndim - 1))
    if systematics and name in _TIMES:
        return np.maximum(pace * (draws + shift), 0)
    if systematics and is_percentile(name):  # Of cells out of step, some are early enough to come before 0.
        return pace * (draws + shift)
    if systematics and name == "twidth":
        return pace * draws
    if systematics and name in _WITH_POLARITY:
        return (draws * strength).clip(-1, np.inf if name.endswith("profile") else 1)
    return draws


def band(
    name: str, draws: Array, allowed: Uncertainty, level: float = LEVEL, moved: Array | None = None, spare: bool = False
) -> Array:
    """The lower edge, the median and the upper edge of a variable's draws [draw, ...].

    A field under systematic uncertainty needs the same draws `moved` too. With a widening, that multiplies the draws'
    own spread, and the systematic uncertainty is added in quadrature. Draws that are `spare` are sorted in place.
    """
    sds, quantile = allowed.systematics, partial(np.quantile, q=quantiles(level), axis=0, overwrite_input=spare)
    if allowed.widening == 1:
        return quantile(moved_profiles(name, draws, sds) if moved is None else moved)

    def edges(values: Array) -> Array:
        found = quantile(values)
        return np.log(np.maximum(found, 1e-300)) if name in RATES else found

    own = edges(draws)
    middle, squares = own[1], (own - own[1]) ** 2
    if moved is not None:
        middle = (wider := edges(moved))[1]
        systematic = np.maximum((wider - middle) ** 2 - squares, 0)
    else:
        sd = sds.get("polarity", 0.0) * middle * (name in _WITH_POLARITY)
        if (timed := name in _TIMES or is_percentile(name)) or name == "twidth":
            sd = np.hypot(sds.get("clock", 0.0) * middle, sds.get("start", 0.0) * timed)
        systematic = (round(special.ndtri((1 + level) / 2), 3) * sd) ** 2
    below, _, above = np.sqrt(allowed.widening**2 * squares + systematic)
    found = np.array([middle - below, middle, middle + above])
    return (
        np.exp(found.clip(None, 700))
        if name in RATES
        else found.clip(*_LIMITS.get(name, (-math.inf if is_percentile(name) else 0, math.inf)))
    )


def mean_and_band(name: str, draws: Array, allowed: Uncertainty, settings: Settings) -> Array:
    """A profile as tracks have it: the lower edge, the mean and the upper edge of its draws [draw, x]."""
    low, _, high = band(name, draws, allowed) if len(draws) > 1 else [draws[0]] * 3
    # The mean of a very skewed posterior can lie outside.
    return np.array([low, draws.mean(axis=0).clip(low, high), high]) + release(name, settings)
