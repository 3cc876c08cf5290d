"""Integrals of a rate over past cones and along their edges, on any even grid.

The rate is constant within a bin and linear between times. With J and K its first and second integrals over time, a
half bin, which a fork crosses in h minutes, adds v [K(t) − K(t − h)] to a cone and J(t) − J(t − h) to the cone's edge.
Each half of a cone is the neighbouring bin's half cone, 2h earlier, plus two such terms. That recurrence is exact on
times whose step divides 2h, and only the last step, onto the caller's times, interpolates.
"""

import math

import numpy as np

from .._checks import Array
from .._jit import kernel

CLOSED, PERIODIC, OPEN, OPEN_RIGHT = range(4)
CONE, EDGE = range(2)


@kernel
def time_integrals(rate: Array, dt: float) -> tuple[Array, Array]:
    J, K = np.zeros_like(rate), np.zeros_like(rate)
    for n in range(1, len(rate)):
        for i in range(rate.shape[1]):
            J[n, i] = J[n - 1, i] + dt * (rate[n - 1, i] + rate[n, i]) / 2
            K[n, i] = K[n - 1, i] + dt * J[n - 1, i] + dt * dt * (2 * rate[n - 1, i] + rate[n, i]) / 6
    return J, K


@kernel
def _integrals_at(rate: Array, J: Array, K: Array, dt: float, v: float, t: float, out: Array) -> None:
    """v K and J at any time. Past the last time, the rate stays as it is."""
    if t <= 0:
        out[:] = 0
        return
    n = min(int(t / dt), len(rate) - 1)
    u = t - n * dt
    now, later, j, k, cone, edge = rate[n], rate[min(n + 1, len(rate) - 1)], J[n], K[n], out[CONE], out[EDGE]
    for i in range(len(now)):
        slope = (later[i] - now[i]) / dt
        cone[i] = v * (k[i] + u * (j[i] + u * (now[i] / 2 + u * slope / 6)))
        edge[i] = j[i] + u * (now[i] + u * slope / 2)


@kernel
def _advance(half: Array, near: Array, far: Array, ends: int, right: bool, out: Array) -> None:
    """One step of the recurrence, for forks that move right or left. `near` holds an integral at t, t − h, t − 2h."""
    nx = len(half)
    to, by = (slice(1, nx), slice(0, nx - 1)) if right else (slice(0, nx - 1), slice(1, nx))
    new, old, now, mid, mid_by, early_by = out[to], half[by], near[0, to], near[1, to], near[1, by], near[2, by]
    for i in range(nx - 1):
        new[i] = old[i] + (now[i] - mid[i]) + (mid_by[i] - early_by[i])
    first, last = (0, nx - 1) if right else (nx - 1, 0)
    out[first] = near[0, first] - (0.0 if ends == OPEN or (ends == OPEN_RIGHT and not right) else near[1, first])
    if ends == PERIODIC:
        out[first] += half[last] + (near[1, last] - near[2, last])
        # Beyond half the circle, the way round the other side is shorter.
        a, b = (nx // 2, (nx - 1) // 2) if right else ((nx + 1) // 2, nx // 2 + 1)
        for i in range(nx):
            out[i] -= (far[0, (i + a) % nx] - far[1, (i + a) % nx]) + (far[1, (i + b) % nx] - far[2, (i + b) % nx])


@kernel
def _interpolate(before: Array, after: Array, f: float, span: float, n: int, out: Array) -> None:
    """Fill time `n`, a fraction `f` of the way between two steps that are `span` kb of fork travel apart."""
    for i in range(before.shape[2]):
        low, high = before[0, CONE, i] + before[1, CONE, i], after[0, CONE, i] + after[1, CONE, i]
        rise = max(high - low, 0.0)
        # The edges give the cone's exact slope. Capping it keeps the cubic monotone, so s never rises.
        a = min(span * (before[0, EDGE, i] + before[1, EDGE, i]), 3 * rise)
        b = min(span * (after[0, EDGE, i] + after[1, EDGE, i]), 3 * rise)
        out[0, n, i] = max(low + f * (a + f * (3 * rise - 2 * a - b + f * (a + b - 2 * rise))), 0.0)
    for side in range(2):
        for i in range(before.shape[2]):
            out[1 + side, n, i] = max((1 - f) * before[side, EDGE, i] + f * after[side, EDGE, i], 0.0)


@kernel
def cone_integrals(rate: Array, dx: float, dt: float, v: float, ends: int) -> Array:
    """The integral over the cone, L₊ and L₋, stacked as [3, t, x]."""
    nt, nx = rate.shape
    J, K = time_integrals(rate, dt)
    h = dx / (2 * v)
    lag = max(1.0, np.ceil(2 * h / dt - 1e-9))
    step = 2 * h / lag
    steps = math.ceil((nt - 1) * dt / step - 1e-9)
    ring = np.zeros((int(min(lag, steps)) + 1, 2, 2, nx))  # [step, side, cone or edge, x]
    near, far, row = np.zeros((2, 3, nx)), np.zeros((2, 3, nx)), np.zeros((2, nx))
    out = np.zeros((3, nt, nx))
    n = 1
    for m in range(1, steps + 1):
        for distant in range(2 if ends == PERIODIC else 1):
            store = far if distant else near
            for j in range(3):
                _integrals_at(rate, J, K, dt, v, m * step - (j + distant * nx) * h, row)
                for i in range(nx):
                    store[CONE, j, i], store[EDGE, j, i] = row[CONE, i], row[EDGE, i]
        now, lagged = ring[m % len(ring)], ring[(m + 1) % len(ring) if m > lag else 0]
        for side in range(2):
            for kind in range(2):
                _advance(lagged[side, kind], near[kind], far[kind], ends, side == 0, now[side, kind])
        while n < nt and (n * dt <= m * step or m == steps):
            _interpolate(ring[(m - 1) % len(ring)], now, min(n * dt / step - (m - 1), 1.0), v * step, n, out)
            n += 1
    return out
