"""Choosing the settings that were left out, and saying how well the data fix them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..._checks import Array
from ..._progress import Task
from ...assays.base import Data, Profile
from ...assays.fork_directions import ForkDirections
from ...assays.noise.estimation import smoothing
from ...assays.noise.model import Noise, rounded
from ...assays.time_course import TimeCourse
from ...assays.time_course_readout import apparent_end
from ..problem import course_of
from ..settings import Settings, changed, each, own_name, packed, plain_name, scannable, value_of
from ..windows import Window
from .coordinate_ascent import Climb, Map
from .grids import CLOCK, Request, at_rungs, nearest
from .intervals import shortest_length, widest_entry
from .noise_weights import Weighing
from .systematics import PUBLISHED_SD, PUBLISHED_SPEED

# No amount of data fixes a culture's v better than this: it rests on the shape of the entry into S phase, on all forks
# being alike, and on DNA near forks being recovered like the rest.
_SYSTEMATIC_SD = 0.15  # Of ln v.
SPEED_SD = (_SYSTEMATIC_SD**-2 + PUBLISHED_SD**-2) ** -0.5  # The best that the two together can do.
_Z = 1.645  # SDs either side in a 90% interval.
_SMOOTHED = (
    "The tracks look smoothed, so {} bins count as one measurement. Origins come out broader than they are, and the "
    "bands are rough. Use unsmoothed data if you have them."
)

Intervals = dict[str, tuple[float, float]]  # An end that the data leave open is 0 or inf.


@dataclass(frozen=True)
class Choice:
    settings: Settings
    warnings: tuple[str, ...]
    intervals: Intervals
    own_speed: float | None  # What the data alone favour, if the published speeds had a say as well.
    gains: Array  # [window, sample], for a culture.


def _interval(climb: Climb, name: str) -> tuple[float, float]:
    """From a parabola through the rungs either side, widened by how much the windows disagree about its slope."""
    ladder, here = climb.ladders[name], climb.rung(name)
    sides = [rung for rung in (here - 1, here + 1) if 0 <= rung < len(ladder)]
    gains = [climb.gains_to(name, rung) for rung in sides]
    below, above = gains[0], gains[-1]
    if (bend := -(below + above).sum()) <= 0:
        return 0.0, math.inf
    slopes = (above - below) / 2
    variance = 1 / bend + (len(slopes) * slopes.var(ddof=1) / bend**2 if len(slopes) > 1 else 0.0)
    middle, half = here + slopes.sum() / bend, _Z * math.sqrt(variance)
    return at_rungs(ladder, (min(middle - half, here - 0.5), max(middle + half, here + 0.5)))


def _cover(found: Intervals, further: Intervals) -> None:
    """Widen the intervals that there are, so that they hold the further ones too."""
    for name in found.keys() & further.keys():
        found[name] = min(found[name][0], further[name][0]), max(found[name][1], further[name][1])


def _with_published(v: float, interval: tuple[float, float]) -> tuple[float, tuple[float, float]]:
    """The speed that the data and the published ones suggest together, and its interval."""
    low, high = np.clip(interval, v / 2, 2 * v)
    precisions = 1 / np.array([(math.log(high / low) / (2 * _Z)) ** 2 + _SYSTEMATIC_SD**2, PUBLISHED_SD**2])
    middle, sd = math.exp(np.average(np.log([v, PUBLISHED_SPEED]), weights=precisions)), precisions.sum() ** -0.5
    return middle, (min(middle * math.exp(-_Z * sd), v), max(middle * math.exp(_Z * sd), v))


def _at_edges(climb: Climb, unit: str | None, floored: set[str]) -> list[str]:
    found = []
    for name, ladder in climb.ladders.items():
        value = ladder[climb.rung(name)]
        # These are true limits, not edges of the search.
        if value == 0 or (plain_name(name)[0], value) == ("gain", 1) or (name in floored and value == ladder[0]):
            continue
        if value in (ladder[0], ladder[-1]) and name == "v" and unit:
            found.append(f"The best {unit} lies at the edge of the range searched. Give {unit} and v yourself.")
        elif value in (ladder[0], ladder[-1]):
            found.append(
                f"The best {name}, {value:g}, lies at the edge of the range searched ({ladder[0]:g} to "
                f"{ladder[-1]:g}). Give {name} yourself, or look further with kjma.scan."
            )
    return found


def _temper_speed(climb: Climb, found: Intervals) -> None:
    """Let the published speeds have their say, and move the clock to suit."""
    own, speeds = climb.best.settings.v, climb.ladders["v"]
    v, found["v"] = _with_published(own, found["v"])
    if (v := float(speeds[nearest(speeds, v)])) == own:
        return
    climb.jump(changed(climb.best.settings, "v", v))
    climb.ascend(CLOCK[1:], 2)
    # They trade off against v, so both answers stand.
    _cover(found, {name: _interval(climb, name) for name in found.keys() & CLOCK[1:]})


def _sharpened(climb: Climb, found: Intervals, data: Data) -> Settings:
    """Origins are sharper than a smooth field, and data bound the length far better from above than from below."""
    settings = climb.best.settings
    if "length" not in found or (rung := climb.rung("length")) < 2:
        return settings
    length = max(rounded(found["length"][0], 2), climb.ladders["length"][rung - 1])
    if isinstance(data, TimeCourse):
        length = min(length, shortest_length(climb, data._width))
    found["length"] = min(found["length"][0], length), found["length"][1]
    return changed(settings, "length", length)


def _for_fitting(noise: Noise, alone: bool) -> Noise:
    """The drift of the samples with most forks is largely the model's own misfit.

    Allowing for it keeps that from bending the settings. But it would free a fit from the broad shape of the data, so
    there the quieter samples set the drift of all, unless another experiment can supply that shape.
    """
    drift = np.quantile(noise.drift, 0.25) if alone else noise.drift
    return replace(noise, sd=rounded(noise.sd, 2), shared=rounded(noise.shared, 2), drift=rounded(drift, 2))


def _at_speed(settings: Settings, asked: Request, found: Intervals) -> Settings:
    """The same model in another unit of time, in which forks have the speed that was given or is published."""
    assert asked.unit is not None
    given, pace = asked.given, settings.v / asked.guess.v
    if "v" in found:
        low, high = (edge / asked.guess.v * getattr(settings, asked.unit) for edge in found.pop("v"))
        found[asked.unit] = low, high
    for name in found.keys() & {"s_phase", "doubling"} - {asked.unit}:
        found[name] = pace * found[name][0], pace * found[name][1]
    for name, power in {"until": 1, "s_phase": 1, "doubling": 1, "duration": 1, "rate": -1}.items():
        if name in ("until", *scannable(settings)) and getattr(given.prior, name, None) is None:
            settings = changed(settings, name, float(rounded(value_of(settings, name) * pace**power, 3)))
    leeway = dict(settings.leeway)
    for name in found.keys() & {"s_phase", "doubling"}:  # The evidence took v for known.
        minutes, allowed = getattr(settings, name), math.exp(_Z * leeway.get("clock", 0.0))
        found[name] = min(found[name][0], minutes / allowed), max(found[name][1], minutes * allowed)
    if given.leeway is None and "start" in leeway:
        leeway["start"] = float(rounded(pace * leeway["start"], 2))
    return replace(settings, v=asked.guess.v, leeway=leeway)


def choose(
    windows: Sequence[Window], asked: Request, data: Data, task: Task, mapped: Map = map, intervals: bool = False
) -> Choice:
    """`data` is the whole from which the windows were cut."""
    widths = {
        k: smoothing(part)
        for k, part in enumerate(data._parts)
        if isinstance(part, Profile) and part.culture and asked.given.noise[k] is None
    }
    climb = Climb(windows[:1], asked.guess, asked.ladders, task, mapped)
    climb.ascend(CLOCK if widths else (), 2)  # One window is enough to get near.
    climb.widen(windows)
    weighing = Weighing(climb, data, widths)
    if widths:
        weighing.learn()
        weighing.balance()
    climb.ascend(climb.ladders)
    floored = {own_name("noise", k, len(data._parts)) for k in widths if isinstance(data._parts[k], ForkDirections)}
    floored |= set() if course_of(data) else {"length"}
    warnings = _at_edges(climb, asked.unit, floored) + [_SMOOTHED.format(n) for n in widths.values() if n > 1]
    timed = any(part._TIMED and part.culture for part in data._parts)
    needed = ("v",) * timed + ("length",) * data.culture
    found = {name: _interval(climb, name) for name in climb.ladders if intervals or name in needed}
    own_speed = climb.best.settings.v if timed and "v" in found else None
    if own_speed:
        _temper_speed(climb, found)
    if {"start", "spread"} <= climb.ladders.keys():
        _cover(found, widest_entry(climb))
    warnings += weighing.balance()
    settings = _sharpened(climb, found, data) if data.culture else climb.best.settings
    alone = len(data._placed) == 1
    noises = (_for_fitting(noise, alone) if k in widths else noise for k, noise in enumerate(each(settings.noise)))
    settings = replace(settings, noise=packed(noises))
    if asked.unit:
        settings = _at_speed(settings, asked, found)
    if isinstance(data, TimeCourse) and not asked.given.until:
        settings = replace(settings, until=apparent_end(data, settings.start))
    gains = [own for problem, solved in climb.best.solved if len(own := problem.sample_gains(solved.minimum.z))]
    return Choice(settings, tuple(warnings), found, own_speed, np.array(gains))
