"""Plateaus of the marginal likelihood of real data, on which an ascent would stop wherever it first arrived."""

import math
from collections.abc import Iterator

import numpy as np

from ..._checks import Array
from ...constants import LAPLACE_ERROR, SHORTEST_LENGTH
from ..settings import all_changed
from .coordinate_ascent import CoordinateAscent, Trial
from .grids import at_indices, nearest

_SHIFTS = (0.5, 1.0)  # Minutes by which the start may move with each minute of spread.


def shortest_length(search: CoordinateAscent, width: float) -> float:
    """Up to two grid points down, or inf. Below its peak the curve is too flat for a parabola, so they are tried."""
    grid, here = search.grids["length"], search.index("length")
    for index in range(max(here - 2, 0), here):
        # The median, since one window's fit may land in another minimum.
        if (
            grid[index] >= 0.999 * SHORTEST_LENGTH * width
            and np.median(search.gains_to("length", index)) > -LAPLACE_ERROR
        ):
            return float(grid[index])
    return math.inf


def _along_ridge(search: CoordinateAscent, by: int) -> Iterator[Trial]:
    """Each further grid point of the spread with the start that suits it, for as long as they match the best."""
    starts, spreads, last = search.grids["start"], search.grids["spread"], search.best
    least = last.evidences.sum() - LAPLACE_ERROR * len(search.windows)
    for spread in spreads[search.index("spread") :: by][1:]:
        step = spread - last.settings.spread
        moves = sorted({nearest(starts, last.settings.start + shift * step) for shift in _SHIFTS})
        tried = (search.tried(all_changed(last.settings, {"start": starts[k], "spread": spread}), last) for k in moves)
        level = [trial for trial in tried if trial and trial.evidences.sum() > least]
        if not level:
            return
        yield (last := max(level, key=lambda trial: trial.evidences.sum()))


def _range(grid: Array, values: list[float]) -> tuple[float, float]:
    """With half a grid step more on either side."""
    return at_indices(grid, (nearest(grid, min(values)) - 0.5, nearest(grid, max(values)) + 0.5))


def widest_entry(search: CoordinateAscent) -> dict[str, tuple[float, float]]:
    """Move to the widest spread that matches the best, and give the range of the starts and spreads that do.

    A later, wider entry looks like an earlier, sharper one, since origins can supply the spread themselves. So the
    evidence has a ridge, on which it leans to too little spread.
    """
    level = [trial.settings for trial in _along_ridge(search, -1)] + [search.best.settings]
    wider = list(_along_ridge(search, 1))
    level += [trial.settings for trial in wider]
    if wider:
        search.adopt(wider[-1])
    return {name: _range(search.grids[name], [getattr(one, name) for one in level]) for name in ("start", "spread")}
