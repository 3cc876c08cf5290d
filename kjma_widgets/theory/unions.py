"""Exact integrals of the rate over unions of past cones, whose tips may be anywhere.

In travel time a cone's edge has slope ±1, so the area under it across one bin is v [K(t at entry) − K(t at exit)], with
K the rate's second integral over time. A union is a chain of such edges, each followed as far as it meets the next.
"""

from typing import Any, NamedTuple

import numpy as np

from .._checks import Array, Indices, open_sides
from .._jit import kernel
from .sources import Source
from .travel_time import Track

RIGHT, LEFT = np.int64(1), np.int64(-1)  # Numba would compile each kernel again for each plain int.


class Pieces(NamedTuple):
    """Bins and point origins in order, between two endless pieces. A circle is laid out four times."""

    y: Array  # Where each starts, and the last ends. An origin has no width.
    row: Indices
    weight: Array  # A bin's speed, or an origin's licensing.
    bins: int  # Rows from this on are origins'.
    table: Array  # [row, step, power]: K as a cubic in the time since the step began.
    dt: float
    circle: float  # Minutes round, or infinity;
    lap: int  # and pieces round.


def cut_pieces(source: Source, track: Track) -> Pieces:
    rates, dt, bins = np.hstack([source.rate, source.origin_rates]).T, source.dt, len(source.x)
    table = np.zeros((len(rates), len(source.t) - 1, 4))
    now, later = rates[:, :-1], rates[:, 1:]
    table[..., 2], table[..., 3] = now / 2, (later - now) / (6 * dt)
    table[:, 1:, 1] = np.cumsum(dt * (now + later) / 2, axis=1)[:, :-1]
    table[:, 1:, 0] = np.cumsum(dt * table[..., 1] + dt * dt * (2 * now + later) / 6, axis=1)[:, :-1]

    points = np.interp(source.positions, track.edges, track.y)
    cuts = np.union1d(track.y, points)[:-1]
    own = np.searchsorted(track.y, cuts, "right") - 1
    order = np.argsort(np.concatenate([points, cuts]), kind="stable")
    y = np.concatenate([points, cuts])[order]
    row = np.concatenate([bins + np.arange(len(points)), own])[order]
    weight, lap = np.concatenate([source.licensing, track.speeds[own]])[order], len(order)
    end, beyond = track.minutes, track.speeds[[0, -1]] * open_sides(track.ends)
    if track.periodic:  # A place at the very end lies in the next turn, and kernels go once round from there.
        y = np.concatenate([y - end, y, y + end, y + 2 * end])
        row, weight, end = np.tile(row, 4), np.tile(weight, 4), 3 * end
    y, row, weight = np.r_[-np.inf, y, end, np.inf], np.r_[0, row, bins - 1], np.r_[beyond[0], weight, beyond[1]]
    return Pieces(y, row, weight, bins, table, dt, track.circle, lap)


@kernel
def _twice(table: Array, dt: float, row: int, t: float) -> float:
    """K: the rate's second integral over time."""
    t = max(t, 0.0)
    r, n = np.uint64(row), np.uint64(min(int(t / dt), table.shape[1] - 1))
    u = t - n * dt
    return table[r, n, 0] + u * (table[r, n, 1] + u * (table[r, n, 2] + u * table[r, n, 3]))


@kernel
def origin_hazard(table: Array, dt: float, row: int, licensing: float, t: float) -> float:
    """−ln sᵢ(t)."""
    n = min(int(t / dt), table.shape[1] - 1)
    u = t - n * dt
    hazard = table[row, n, 1] + u * (2 * table[row, n, 2] + 3 * u * table[row, n, 3])
    return hazard if licensing == 1 else -np.log1p(licensing * np.expm1(-hazard))


@kernel
def locate(pieces: Pieces, y: float) -> int:
    """The piece that holds a place. An origin at that very place is to its left."""
    return min(int(np.searchsorted(pieces.y, y, side="right")), len(pieces.row)) - 1


@kernel
def _follow(pieces: Pieces, y: float, t: float, first: int, last: int, step: Any, out: Array) -> None:
    """Follow a cone's edge from its tip, in piece `first`, to piece `last`.

    The integral as far as a place in the j-th piece on the way is then out[j] − v K(the edge's time there).
    """
    edges, rows, weights, bins, table, dt = pieces[:6]
    total, entry, count = 0.0, t, step * (last - first) + 1
    for j in range(count):
        k = first + step * j
        if entry <= 0:
            out[j:count] = total
            break
        if rows[k] >= bins:
            total += origin_hazard(table, dt, rows[k], weights[k], entry)
            continue
        leaving = t - abs(edges[k + (step > 0)] - y)
        whole = _twice(table, dt, rows[k], entry)
        out[j] = total + weights[k] * whole
        total, entry = total + weights[k] * max(whole - _twice(table, dt, rows[k], leaving), 0.0), leaving


@kernel
def between(pieces: Pieces, y1: float, t1: Array, y2: float, t2: Array, first: int, last: int) -> Array:
    """[t1, t2]: the integral between two places, in pieces `first` and `last`, under the higher of their cones."""
    edges, rows, weights, _, table, dt = pieces[:6]
    rightward, leftward = np.empty((len(t1), last - first + 1)), np.empty((len(t2), last - first + 1))
    for a in range(len(t1)):
        _follow(pieces, y1, t1[a], first, last, RIGHT, rightward[a])
    for b in range(len(t2)):
        _follow(pieces, y2, t2[b], last, first, LEFT, leftward[b])
    out = np.empty((len(t1), len(t2)))
    for a in range(len(t1)):
        k = last
        for b in range(len(t2)):  # Times ascend, so the cones' meeting moves left.
            meeting = (y1 + y2 + t1[a] - t2[b]) / 2
            if meeting >= y2:
                out[a, b] = rightward[a, -1] - weights[last] * _twice(table, dt, rows[last], t1[a] - (y2 - y1))
            elif meeting <= y1:
                out[a, b] = leftward[b, -1] - weights[first] * _twice(table, dt, rows[first], t2[b] - (y2 - y1))
            else:
                while k > first and (edges[k] > meeting or rows[k] >= pieces.bins):
                    k -= 1
                below = weights[k] * _twice(table, dt, rows[k], t1[a] - (meeting - y1))
                out[a, b] = (rightward[a, k - first] - below) + (leftward[b, last - k] - below)
    return out


@kernel
def _edge(pieces: Pieces, y: float, t: float, first: int, last: int, step: Any, far: float, work: Array) -> float:
    """The integral under one edge of a cone, as far as a place `far` minutes away in piece `last`."""
    _follow(pieces, y, t, first, last, step, work)
    return work[abs(last - first)] - pieces.weight[last] * _twice(pieces.table, pieces.dt, pieces.row[last], t - far)


@kernel
def outward(pieces: Pieces, y: float, times: Array, step: Any) -> Array:
    """The integral under one whole edge of the cones at a place, for each time."""
    first, last, far = locate(pieces, y), locate(pieces, y + step * times.max()), np.inf
    if 2 * times.max() >= pieces.circle:
        # Both edges stop in the same piece, so rounding cannot count an origin at the far side twice.
        last, far = locate(pieces, y + pieces.circle / 2) - pieces.lap * (step < 0), pieces.circle / 2
    last = max(last, first) if step > 0 else min(last, first)
    out, work = np.empty(len(times)), np.empty(abs(last - first) + 1)
    for n in range(len(times)):
        out[n] = _edge(pieces, y, times[n], first, last, step, far, work)
    return out


@kernel
def cones(pieces: Pieces, y: float, times: Array) -> Array:
    """−ln s at a place."""
    return outward(pieces, y, times, LEFT) + outward(pieces, y, times, RIGHT)


@kernel
def overlaps(pieces: Pieces, y1: float, t1: Array, own1: Array, y2: float, t2: Array, own2: Array) -> Array:
    """[t1, t2]: the integral over what two cones share, given that over each. Times ascend, and y1 ≤ y2."""
    first, last = locate(pieces, y1), locate(pieces, y2)
    union = between(pieces, y1, t1, y2, t2, first, last)
    left, right, behind = np.zeros(len(t1)), np.zeros(len(t2)), np.zeros((len(t2), len(t1)))
    if pieces.circle < np.inf:
        behind = between(pieces, y2, t2, y1 + pieces.circle, t1, last, max(first + pieces.lap, last))
    else:
        left, right = outward(pieces, y1, t1, LEFT), outward(pieces, y2, t2, RIGHT)
    apart = min(y2 - y1, pieces.circle - (y2 - y1))
    for a in range(len(t1)):
        for b in range(len(t2)):
            most = min(own1[a], own2[b])
            if abs(t1[a] - t2[b]) >= apart:  # One cone holds the other.
                union[a, b] = most
            elif t1[a] + t2[b] <= apart:
                union[a, b] = 0.0
            else:
                whole = union[a, b] + left[a] + right[b] + behind[b, a]
                union[a, b] = min(max(own1[a] + own2[b] - whole, 0.0), most)
    return union
