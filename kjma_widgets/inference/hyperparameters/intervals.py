"""Settings of a culture that the evidence leaves tied, where a climb would stop at whichever it met first."""

import math
from collections.abc import Iterator

import numpy as np

from ..._checks import Array
from ..settings import all_changed
from .coordinate_ascent import Climb, Trial
from .grids import at_rungs, nearest

_LAPLACE_ERROR = 3.0  # Nats in one window, within which two settings cannot be told apart.
_SHARPEST = 3  # Bins. Even for point origins, a shorter length gains nothing.
_SHIFTS = (0.5, 1.0)  # Minutes by which the start may move with each minute of spread.


def shortest_length(climb: Climb, width: float) -> float:
    """Up to two rungs down, or inf. Below its peak the evidence is too flat for a parabola, so they are tried."""
    ladder, here = climb.ladders["length"], climb.rung("length")
    for rung in range(max(here - 2, 0), here):
        # The median, since one window's fit may land in another minimum.
        if ladder[rung] >= 0.999 * _SHARPEST * width and np.median(climb.gains_to("length", rung)) > -_LAPLACE_ERROR:
            return float(ladder[rung])
    return math.inf


def _along_ridge(climb: Climb, by: int) -> Iterator[Trial]:
    """Each further rung of the spread with the start that suits it, for as long as they tie with the best."""
    starts, spreads, last = climb.ladders["start"], climb.ladders["spread"], climb.best
    least = last.evidences.sum() - _LAPLACE_ERROR * len(climb.windows)
    for spread in spreads[climb.rung("spread") :: by][1:]:
        step = spread - last.settings.spread
        moves = sorted({nearest(starts, last.settings.start + shift * step) for shift in _SHIFTS})
        tried = (climb.tried(all_changed(last.settings, {"start": starts[k], "spread": spread}), last) for k in moves)
        tied = [trial for trial in tried if trial and trial.evidences.sum() > least]
        if not tied:
            return
        yield (last := max(tied, key=lambda trial: trial.evidences.sum()))


def _range(ladder: Array, values: list[float]) -> tuple[float, float]:
    """With half a rung more on either side."""
    return at_rungs(ladder, (nearest(ladder, min(values)) - 0.5, nearest(ladder, max(values)) + 0.5))


def widest_entry(climb: Climb) -> dict[str, tuple[float, float]]:
    """Move to the widest spread that ties with the best, and give the range of the starts and spreads that do.

    A later, wider entry looks like an earlier, sharper one, since origins can supply the spread themselves. So the
    evidence has a ridge, on which it leans to too little spread.
    """
    tied = [trial.settings for trial in _along_ridge(climb, -1)] + [climb.best.settings]
    wider = list(_along_ridge(climb, 1))
    tied += [trial.settings for trial in wider]
    if wider:
        climb.adopt(wider[-1])
    return {name: _range(climb.ladders[name], [getattr(one, name) for one in tied]) for name in ("start", "spread")}
