"""How a stroke of the brush changes a rate."""

import math
from collections.abc import Iterable

import numpy as np
import xarray as xr
from scipy.ndimage import gaussian_filter

from ..._checks import Array
from ...theory.design.design import BLANK
from ..drawing.pointer import Point
from ..figures.rate_map import decades

BRUSHES = ("raise", "lower", "smooth", "erase")


class Stroke:
    """One press, drag and release.

    Each cell keeps the heaviest touch it has had, so the result depends on the path and not on how often the browser
    reports it. `radius` is in kb and minutes; `strength` is the share of the way to the tool's goal: an end of
    the log scale, or a blurred copy of the rate. The eraser always goes the whole way, and has a hard edge.
    On a circle, whose length is `around`, the brush reaches across the join.
    """

    def __init__(self, rate: xr.DataArray, tool: str, radius: Point, strength: float, around: float | None) -> None:
        self._before, self._strength, self._tool = rate, strength, tool
        self._low, self._high = decades(rate)
        x, t = rate.x.values, rate.t.values
        # A brush finer than the grid could pass between cells.
        self._radius = np.maximum(radius, (x[1] - x[0], t[1] - t[0]))
        self._x, self._t = x / self._radius[0], t / self._radius[1]
        self._turns = np.array([-around, 0, around] if around else [0]) / self._radius[0]
        self._touch = np.zeros(rate.shape)
        self._last: Array | None = None
        self._level = np.log10(np.maximum(rate.values, 10.0**self._low))
        if tool == "smooth":
            cells = 0.4 / (self._t[1] - self._t[0]), 0.4 / (self._x[1] - self._x[0])
            edges = "nearest", "wrap" if around else "nearest"
            self._goal = gaussian_filter(self._level, cells, mode=edges, truncate=3)
        else:
            self._goal = np.broadcast_to(float(self._high if tool == "raise" else self._low), rate.shape)

    def extend(self, points: Iterable[Point]) -> xr.DataArray:
        """Carry on through these points, and return the rate as painted so far."""
        for point in points:
            here = np.asarray(point) / self._radius
            for turn in self._turns:
                self._sweep(np.add(here if self._last is None else self._last, (turn, 0)), np.add(here, (turn, 0)))
            self._last = here
        touched = self._touch > 0
        values = self._before.values.copy()
        before, level = values[touched], self._level[touched]
        painted = 10 ** (level + self._strength * self._touch[touched] * (self._goal[touched] - level))
        if self._tool == "erase":
            painted = np.full_like(before, BLANK)
        values[touched] = np.minimum(before, painted) if self._tool in ("lower", "erase") else painted
        return self._before.copy(deep=False, data=values)

    def _sweep(self, start: Array, end: Array) -> None:
        low, high = np.minimum(start, end) - 1, np.maximum(start, end) + 1
        columns = slice(*np.searchsorted(self._x, (low[0], high[0])))
        rows = slice(*np.searchsorted(self._t, (low[1], high[1])))
        x, t, step = self._x[columns] - start[0], self._t[rows, None] - start[1], end - start
        along = np.clip((x * step[0] + t * step[1]) / max(step @ step, 1e-12), 0, 1)
        distance_squared = (x - along * step[0]) ** 2 + (t - along * step[1]) ** 2
        touch = np.maximum(1 - distance_squared**2, 0) ** 2
        self._touch[rows, columns] = np.maximum(self._touch[rows, columns], touch)


class SlowStroke:
    """One stroke of the brush that sets the forks' pace. Only its reach along the genome counts."""

    def __init__(self, x: Array, pace: Array | None, goal: float, radius: float, around: float | None) -> None:
        self._x = np.add.outer([-around, 0, around] if around else [0], x)
        self._goal, self._radius = goal, max(radius, 1.5 * (x[1] - x[0]))
        self._before = np.ones(len(x)) if pace is None else pace
        self._low, self._high = math.inf, -math.inf

    def extend(self, points: Iterable[Point]) -> Array:
        for position, _ in points:
            self._low, self._high = min(self._low, position), max(self._high, position)
        beyond = np.maximum(self._low - self._x, self._x - self._high).min(axis=0) / self._radius
        touch = np.clip(3 * (1 - beyond), 0, 1)  # Flat, with a short ramp at each edge.
        return np.where(touch == 1, self._goal, self._before + touch * (self._goal - self._before))
