"""Integrals over past cones whose edges bend, because the fork speed varies.

Each cone's two edges are followed back in time, from one bin edge or time step to the next. Between those the speed is
constant, so the edge is straight and the area under it is exact. L± also carry the factor by which neighbouring edges
converge: forks crowd together where they slow down.
"""

import numpy as np

from .._checks import Array
from .._jit import kernel
from .cones import CLOSED, OPEN_RIGHT, PERIODIC, time_integrals


@kernel
def _cross(cell: int, by: int, crowding: float, speed: Array, dx: float, ends: int) -> tuple[int, float, float]:
    """The next cell, the distance to its far edge, and the crowding there, which is 0 beyond a closed end."""
    beyond = cell + by
    if 0 <= beyond < len(speed) or ends == PERIODIC:
        beyond %= len(speed)
        return beyond, dx, crowding * speed[beyond] / speed[cell]
    return cell, np.inf, 0.0 if ends == CLOSED or (ends == OPEN_RIGHT and by < 0) else crowding


@kernel
def _follow(
    rate: Array, J: Array, speed: Array, dx: float, dt: float, ends: int, n: int, i: int
) -> tuple[float, float, float, float]:
    """Λ, L₊, L₋ and the sisters' term less its factor v, for one point. Forks that move right come along edge a."""
    a, to_a, crowd_a = i, dx / 2, 1.0
    b, to_b, crowd_b = i, dx / 2, 1.0
    cone, right, left, gap = 0.0, 0.0, 0.0, dx * rate.shape[1] if ends == PERIODIC else np.inf
    for m in range(n - 1, -1, -1):
        u, now, later, below, v = dt, rate[m], rate[m + 1], J[m], speed[m]
        while u > 0:
            wait_a, wait_b, closing = to_a / v[a], to_b / v[b], gap / (v[a] + v[b])
            span = max(min(u, wait_a, wait_b, closing), 0.0)
            mid, slope_a, slope_b = u - span / 2, (later[a] - now[a]) / dt, (later[b] - now[b]) / dt
            bend = mid * mid / 2 + span * span / 24
            cone += (crowd_a > 0) * v[a] * span * (below[a] + mid * now[a] + bend * slope_a)
            cone += (crowd_b > 0) * v[b] * span * (below[b] + mid * now[b] + bend * slope_b)
            right += crowd_a * span * (now[a] + mid * slope_a)
            left += crowd_b * span * (now[b] + mid * slope_b)
            u, to_a, to_b, gap = u - span, to_a - v[a] * span, to_b - v[b] * span, gap - (v[a] + v[b]) * span
            if closing <= span:  # The edges meet on the far side of the circle.
                opposite = (now[a] + u * slope_a) / v[a] + (now[b] + u * slope_b) / v[b]
                return cone, right, left, opposite / 2 * crowd_a * crowd_b
            if wait_a <= span:
                a, to_a, crowd_a = _cross(a, -1, crowd_a, v, dx, ends)
            if wait_b <= span:
                b, to_b, crowd_b = _cross(b, 1, crowd_b, v, dx, ends)
        if crowd_a == 0 and crowd_b == 0:
            break
    return cone, right, left, 0.0


@kernel
def bent_cone_integrals(rate: Array, dx: float, dt: float, v: Array, ends: int) -> Array:
    """Λ, L₊, L₋ and the rate at which sister forks meet on unreplicated DNA, stacked as [4, t, x]."""
    J, speed, out = time_integrals(rate, dt)[0], (v[1:] + v[:-1]) / 2, np.zeros((4, len(rate), rate.shape[1]))
    for n in range(1, len(rate)):
        for i in range(rate.shape[1]):
            out[0, n, i], out[1, n, i], out[2, n, i], sisters = _follow(rate, J, speed, dx, dt, ends, n, i)
            out[3, n, i] = sisters * v[n, i]
    return out
