"""The steps by which hyperparameters are chosen, and their intervals."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..._checks import Array
from ..._progress import Task
from ...assays.base import Data
from ...assays.joint import all_synchronous, synchronous
from ...assays.noise.estimation import smoothing
from ...assays.noise.model import rounded
from ...constants import MEASURED_SPEED_SD, PUBLISHED_SPEED, PUBLISHED_SPEED_SD, Z
from ...flags import Flag
from ..problem import guess_end
from ..settings import Settings, changed, each, own_name, packed, plain_name, scannable, value_of
from .coordinate_ascent import CoordinateAscent, Map
from .grids import CLOCK, NOISE_STEP, SearchSpace, at_indices, nearest
from .noise_weights import NoiseWeights
from .plateaus import shortest_length, widest_entry
from .windows import Window

Intervals = dict[str, tuple[float, float]]  # An end that the data leave open is 0 or inf.


@dataclass(frozen=True)
class Selection:
    """The hyperparameters that were chosen, and what was learnt on the way."""

    settings: Settings
    flags: tuple[Flag, ...]
    intervals: Intervals
    own_speed: float | None  # What the data alone favour, if the published speeds had a say as well.
    gains: Array  # [window, sample], for a real synchronous experiment.


def _interval(search: CoordinateAscent, name: str) -> tuple[float, float]:
    """From a parabola through the grid points either side, widened by how much the windows disagree about its slope."""
    grid, here = search.grids[name], search.index(name)
    sides = [index for index in (here - 1, here + 1) if 0 <= index < len(grid)]
    gains = [search.gains_to(name, index) for index in sides]
    below, above = gains[0], gains[-1]
    if (curvature := -(below + above).sum()) <= 0:
        return 0.0, math.inf
    slopes = (above - below) / 2
    variance = 1 / curvature + (len(slopes) * slopes.var(ddof=1) / curvature**2 if len(slopes) > 1 else 0.0)
    middle, half = here + slopes.sum() / curvature, Z * math.sqrt(variance)
    return at_indices(grid, (min(middle - half, here - 0.5), max(middle + half, here + 0.5)))


def _cover(found: Intervals, further: Intervals) -> None:
    """Widen the intervals that there are, so that they hold the further ones too."""
    for name in found.keys() & further.keys():
        found[name] = min(found[name][0], further[name][0]), max(found[name][1], further[name][1])


def _with_published(v: float, interval: tuple[float, float]) -> tuple[float, tuple[float, float]]:
    """The speed that the data and the published ones suggest together, and its interval."""
    low, high = np.clip(interval, v / 2, 2 * v)
    precisions = 1 / np.array([(math.log(high / low) / (2 * Z)) ** 2 + MEASURED_SPEED_SD**2, PUBLISHED_SPEED_SD**2])
    middle, sd = math.exp(np.average(np.log([v, PUBLISHED_SPEED]), weights=precisions)), precisions.sum() ** -0.5
    return middle, (min(middle * math.exp(-Z * sd), v), max(middle * math.exp(Z * sd), v))


def _at_edges(search: CoordinateAscent, unit: str | None, floors: dict[str, float]) -> list[Flag]:
    """Flag the hyperparameters that ended at an edge of their grid, unless it is a true limit, as a floor is."""
    found = []
    for name, grid in search.grids.items():
        value = float(grid[search.index(name)])
        if name == "weight":  # At the top of its grid the background is as good as gone.
            found += [Flag("origins_unfounded")] * (search.index(name) < 2)
            continue
        if value <= floors.get(name, 0) or (plain_name(name)[0], value) == ("gain", 1) or grid[0] < value < grid[-1]:
            continue
        values = {"name": name, "value": value, "low": float(grid[0]), "high": float(grid[-1])}
        found.append(Flag("clock_edge", {"name": unit}) if name == "v" and unit else Flag("grid_edge", values))
    return found


def _temper_speed(search: CoordinateAscent, found: Intervals) -> None:
    """Let the published speeds have their say, and move the clock to suit."""
    own, speeds = search.best.settings.v, search.grids["v"]
    v, found["v"] = _with_published(own, found["v"])
    if (v := float(speeds[nearest(speeds, v)])) == own:
        return
    search.jump(changed(search.best.settings, "v", v))
    search.ascend(CLOCK[1:], 2)
    # They trade off against v, so both answers stand.
    _cover(found, {name: _interval(search, name) for name in found.keys() & CLOCK[1:]})


def _sharpened(search: CoordinateAscent, found: Intervals, data: Data) -> Settings:
    """Origins are sharper than a smooth field, and data bound the length far better from above than from below."""
    settings = search.best.settings
    if "length" not in found or (index := search.index("length")) < 2:
        return settings
    length = max(rounded(found["length"][0], 2), search.grids["length"][index - 1])
    if all_synchronous(data):
        length = min(length, shortest_length(search, data.bin_width))
    found["length"] = min(found["length"][0], length), found["length"][1]
    return changed(settings, "length", length)


def _at_speed(settings: Settings, space: SearchSpace, found: Intervals) -> Settings:
    """The same model in another unit of time, in which forks have the speed that was given or is published."""
    assert space.unit is not None
    fixed, pace = space.fixed, settings.v / space.guess.v
    if "v" in found:
        low, high = (edge / space.guess.v * getattr(settings, space.unit) for edge in found.pop("v"))
        found[space.unit] = low, high
    for name in found.keys() & {"s_phase", "doubling"} - {space.unit}:
        found[name] = pace * found[name][0], pace * found[name][1]
    for name, power in {"until": 1, "s_phase": 1, "doubling": 1, "duration": 1, "rate": -1}.items():
        if name in ("until", *scannable(settings)) and getattr(fixed.prior, name, None) is None:
            settings = changed(settings, name, float(rounded(value_of(settings, name) * pace**power, 3)))
    leeway = dict(settings.leeway)
    for name in found.keys() & {"s_phase", "doubling"}:  # The evidence took v for known.
        minutes, allowed = getattr(settings, name), math.exp(Z * leeway.get("clock", 0.0))
        found[name] = min(found[name][0], minutes / allowed), max(found[name][1], minutes * allowed)
    if fixed.leeway is None and "start" in leeway:
        leeway["start"] = float(rounded(pace * leeway["start"], 2))
    return replace(settings, v=space.guess.v, leeway=leeway)


def choose(
    windows: Sequence[Window], space: SearchSpace, data: Data, task: Task, mapped: Map = map, intervals: bool = False
) -> Selection:
    """`data` is the whole from which the windows were cut."""
    widths = {
        k: smoothing(part.measured.values)
        for k, part in enumerate(data.parts)
        if part.positional and part.culture and space.fixed.noise[k] is None
    }
    search = CoordinateAscent(windows[:1], space.guess, space.grids, task, mapped)
    search.ascend(CLOCK if widths else (), 2)  # One window is enough to get near.
    search.widen(windows)
    weights = NoiseWeights(search, data, widths)
    if widths:
        weights.learn()
        weights.balance()
    search.ascend(search.grids)
    floors = {own_name("noise", k, len(data.parts)): NOISE_STEP * data.parts[k].least_noise for k in widths}
    if "length" in search.grids and not synchronous(data):
        floors["length"] = search.grids["length"][0]
    flags = _at_edges(search, space.unit, floors) + [Flag("smoothed", {"bins": n}) for n in widths.values() if n > 1]
    timed = any(part.timed and part.culture for part in data.parts)
    needed = ("v",) * timed + ("length",) * data.culture
    found = {name: _interval(search, name) for name in search.grids if intervals or name in needed}
    own_speed = search.best.settings.v if timed and "v" in found else None
    if own_speed:
        _temper_speed(search, found)
    if {"start", "spread"} <= search.grids.keys():
        _cover(found, widest_entry(search))
    flags += weights.balance()
    settings = _sharpened(search, found, data) if data.culture else search.best.settings
    settings = replace(settings, noise=packed(weights.for_fitting(each(settings.noise))))
    if space.unit:
        settings = _at_speed(settings, space, found)
    if all_synchronous(data) and not space.fixed.until:
        settings = replace(settings, until=guess_end(data, settings.start))
    gains = [own for problem, solved in search.best.solved if len(own := problem.sample_gains(solved.minimum.z))]
    return Selection(settings, tuple(flags), found, own_speed, np.array(gains))
