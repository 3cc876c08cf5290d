"""The metric, or mass matrix, of a sampler: coordinates in which the posterior is nearly round."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._checks import Array, Indices
from ..._jit import kernel
from ..._vectors import add_times, dot
from ..linalg.skyline import Factor, solve_lower, solve_upper, times_upper

_PIECE = 400  # Whitened coordinates are local, so a long chromosome is widened piece by piece.
_DIRECTIONS = 60
# A direction in which draws vary λ times as much as the curvature says is widened by (λ / _SLACK) ** _POWER. The full
# square root does worse: such a direction ends in a wall, and a wide one meets it too fast.
_SLACK, _POWER = 1.5, 0.38
_CHANCE = 4.5  # The λ that chance alone gives in a full warm-up. In a short one it gives more, and the slack grows.


class Metric(NamedTuple):
    """A step u moves z by L⁻ᵀ W u. L Lᵀ is a curvature matrix, and W widens a few directions.

    It acts in single precision. A chain stays exact, since rounding moves u and −u alike.
    """

    factor: Factor
    cuts: Indices
    directions: NDArray[np.float32]  # [direction, coordinate], orthonormal within each piece.
    gains: NDArray[np.float32]  # [piece, direction]


def plain(factor: Factor) -> Metric:
    """The metric of a curvature matrix alone."""
    return Metric(factor, np.zeros(1, np.int64), *np.empty((2, 0, 0), np.float32))


def widened(factor: Factor, draws: Array) -> Metric:
    """The same, widened along the principal directions in which draws [draw, z] vary more than it says."""
    white = np.array([times_upper(factor, z) for z in draws - draws.mean(axis=0)])
    size = white.shape[1]
    cuts = np.linspace(0, size, -(-size // _PIECE) + 1).astype(np.int64)
    kept = min(_DIRECTIONS, len(draws) - 1, int(np.diff(cuts).min()))
    directions, gains = np.empty((kept, size), np.float32), np.empty((len(cuts) - 1, kept), np.float32)
    for piece, (low, high) in enumerate(pairwise(cuts)):
        _, spreads, axes = np.linalg.svd(white[:, low:high], full_matrices=False)
        directions[:, low:high] = axes[:kept]
        slack = _SLACK * max(1, (1 + np.sqrt((high - low) / len(draws))) ** 2 / _CHANCE)
        gains[piece] = np.maximum(spreads[:kept] ** 2 / (len(draws) - 1) / slack, 1) ** _POWER - 1
    return Metric(factor, cuts, directions, gains)


@kernel
def _widen(metric: Metric, vector: Array) -> Array:
    """W vector."""
    out = vector.copy()
    for piece in range(len(metric.gains)):
        low, high = metric.cuts[piece], metric.cuts[piece + 1]
        for k in range(len(metric.directions)):
            if metric.gains[piece, k] == 0:
                break
            direction = metric.directions[k][low:high]
            add_times(out[low:], metric.gains[piece, k] * dot(direction, vector[low:]), direction)
    return out


@kernel
def move(metric: Metric, step: Array) -> Array:
    """The change in z."""
    return solve_upper(metric.factor, _widen(metric, step.astype(np.float32)))


@kernel
def force(metric: Metric, gradient: Array) -> Array:
    """A gradient in z, as one in the steps' coordinates."""
    return _widen(metric, solve_lower(metric.factor, gradient.astype(np.float32)))
