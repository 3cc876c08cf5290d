"""What data cannot measure: saying so, and widening the bands by it.

Without times, a program fits as well at any pace, provided that v keeps step. The sampler holds the pace fixed, so its
draws alone would give narrow bands about an assumption. Each draw is therefore given its own pace, start and strength
of polarity, with the SDs in ``Settings.leeway``.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from scipy import special

from ..._checks import Array
from ...assays.base import Data
from ...assays.copy_number import CopyNumber
from ...assays.fibres import Fibres
from ...assays.fork_directions import ForkDirections
from ...assays.noise.model import rounded
from ...assays.replication_times import ReplicationTimes
from ...assays.time_course import TimeCourse
from ..problem import setups
from ..settings import Settings
from .fixed import Given

# Published mean fork speeds, from yeasts to human cells, mostly lie between 1.2 and 3.3 kb/min.
PUBLISHED_SPEED, PUBLISHED_SD = 2.0, 0.25  # The SDs here are of logarithms.
_SLOPE_SD = 0.2  # Of v × a unit of time. Only the steepest slopes fix it, and they bound it on one side.
_GAIN_SD = 0.1  # Of fork directionality, which likewise only its extremes fix.
# The wait before the first origins fire, as a share of the minutes until all is copied. Data with minutes of their own
# get twice this, since no doubt about their pace adds to it.
_START_SD = 0.05

# The power of minutes in each variable's units. Variables that are p, or its rises and falls.
_MINUTES = {"rate": -1, "timing_density": -1, "initiations": -1, "terminations": -1, "origin_rate": -1}
TIMES = ("mean_time", "firing_time")
WITH_POLARITY = ("polarity", "initiation_profile", "termination_profile", "efficiency")


def default_leeway(data: Data, given: Given, until: float) -> dict[str, float]:
    parts = data._parts
    if any(isinstance(part, TimeCourse) for part in parts):
        return {}
    timed = [part for part in parts if isinstance(part, ReplicationTimes)]
    units = {part._clock for part in parts if part._clock}
    paced = bool(timed) or any(getattr(given, name) for name in units)
    gains = [gain for part, gain in zip(parts, given.gain, strict=True) if isinstance(part, ForkDirections)]
    if gains:
        polarity = 0.0 if any(gains) else _GAIN_SD
    else:
        polarity = 0.0 if (paced and given.v) or isinstance(data, Fibres) else _SLOPE_SD
    clock = 0.0 if paced else math.hypot(0.0 if given.v else PUBLISHED_SD, polarity)
    scaled = any(gain or not part.culture for part, gain in zip(parts, given.gain, strict=True) if part._clock)
    started = scaled or (bool(timed) and (given.start is not None or not all(part.culture for part in timed)))
    found = {"clock": clock, "start": 0.0 if started else _START_SD * until * (2 if timed else 1), "polarity": polarity}
    return {name: float(rounded(sd, 2)) for name, sd in found.items() if sd}


def assumptions(data: Data, settings: Settings, chosen: Sequence[str]) -> tuple[str, ...]:
    if isinstance(data, TimeCourse):
        return ()
    parts, leeway = data._parts, settings.leeway
    found = [line for part, own in zip(parts, setups(data, settings), strict=True) for line in part._assumed(own)]
    if not any(part._TIMED for part in parts):
        found.insert(0, "These data hold no times, so they cannot tell a fast S phase from a slow one.")
        if "v" not in chosen:
            found.insert(1, f"Minutes and rates rest on a fork speed of {settings.v:.3g} kb/min, taken on trust.")
    if "clock" in leeway:
        found.append(f"Bands of minutes and rates allow an SD of {leeway['clock']:.0%} in the pace of S phase.")
    if "start" in leeway:
        sorted_ = any(isinstance(part, CopyNumber) for part in parts)
        why = "The earliest places are taken to be copied soon after S phase starts"
        why = why if sorted_ else "Time counts from about when origins begin to fire"
        found.append(f"{why}. The bands allow ±{leeway['start']:.2g} min for it.")
    if "polarity" in leeway:
        found.append(
            "The data give the shape of the polarity better than its size. Its bands, and those of initiations and "
            f"terminations, allow {leeway['polarity']:.0%} for that."
        )
    if not any(isinstance(part, TimeCourse | Fibres) or (len(part.measured) > 2 and part._clock) for part in parts):
        found.append("How the rate changes through S phase comes mostly from the prior.")
    return tuple(dict.fromkeys(found))


def factors(leeway: Mapping[str, float], count: int) -> Array:
    """[draw, (pace, shift in minutes, strength of polarity)], spread evenly over their distributions."""
    even = (0.5 + np.arange(count)[:, None] * 1.2207440846 ** -np.arange(1.0, 4)) % 1
    drawn = special.ndtri(even.clip(1e-3, 1 - 1e-3)) * [
        leeway.get(name, 0.0) for name in ("clock", "start", "polarity")
    ]
    return np.c_[np.exp(drawn[:, 0]), drawn[:, 1], np.exp(drawn[:, 2])]


def at_times(values: Array, t: Array, times: Array) -> Array:
    """[t, ...] interpolated, and held beyond the ends."""
    place = np.interp(times, t, np.arange(len(t)))
    rows = np.minimum(place.astype(int), len(t) - 2)
    later = (place - rows)[:, None]
    return (1 - later) * values[rows] + later * values[rows + 1]


def moved(name: str, values: Array, t: Array, times: Array, factor: Array) -> Array:
    """One draw's variable at `times`, had its program run at another pace, from another start."""
    pace, shift, strength = factor
    if values.ndim == 2:
        return at_times(values, t, times / pace - shift) * pace ** _MINUTES.get(name, 0)
    if name in TIMES:
        return np.maximum(pace * (values + shift), 0)
    if name in WITH_POLARITY:
        return (values * strength).clip(-1, np.inf if name.endswith("profile") else 1)
    return values
