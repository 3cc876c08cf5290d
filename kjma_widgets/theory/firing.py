"""Drawing the firings that would happen if no DNA were ever copied. Those that no fork forestalls are the real ones.

The chromosome is cut into columns: bins, parts of bins, and point origins, which have no width. Laid end to end, their
hazards make one line, and a unit Poisson process along it gives the firings, column after column.
The work is therefore per firing, not per bin. Where firings are many, a column is left once it is surely copied.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .. import _checks
from .._checks import Array, Indices
from .._jit import kernel
from .sources import Source
from .travel_time import Track

Y, T, X, MARK = range(4)  # A firing's fields. X is NaN for a fork that enters by an end.
_Y0, _DY, _X0, _DX, _SHARE, _LICENSING = range(6)  # A column's.

_SURE = 40.0  # A hazard that nothing outlives: e⁻⁴⁰ is below the resolution of a random number.
_FEW = 3.0  # Above this many firings, a column's are drawn in order of time, so that the late ones can be skipped.
_BATCH = 8192  # Firings drawn at a time: few enough to stay in the cache, and for an interrupt to be heard.
_ABREAST = 128
_HUGE_RATE = "Check that the rate is per kb per minute, or lower its peak with rate.clip(max=...)."


class Columns(NamedTuple):
    rates: Array  # [row, t]: the bins', then the point origins'.
    hazards: Array  # Their integrals over time.
    dt: float
    row: Indices
    shape: Array  # [column, field]
    level: Array  # Where each column starts on the line, and the last ends.
    guide: Indices  # The column at each of many even steps along the line.
    sure: float  # The share of firings that need no trigger.
    outside: Array  # [side, field] for the DNA beyond open ends; otherwise empty.
    last_bin: int
    minutes: float
    most: int  # More firings than any cell has.


@kernel
def _integrate(rates: Array, dt: float) -> Array:
    hazards = np.zeros_like(rates)
    for row in range(len(rates)):
        for n in range(1, rates.shape[1]):
            hazards[row, n] = hazards[row, n - 1] + dt * (rates[row, n - 1] + rates[row, n]) / 2
    return hazards


@kernel
def _time_in(rates: Array, hazards: Array, dt: float, r: np.uint64, n: np.uint64, hazard: float) -> float:
    """When a row's hazard reaches a value that it reaches in step n."""
    rest, now, later = hazard - hazards[r, n], rates[r, n], rates[r, n + np.uint64(1)]
    root = np.sqrt(max(now * now + 2 * (later - now) * rest / dt, 0.0))
    return n * dt + min(2 * rest / max(now + root, 1e-300), dt)


@kernel
def _time_at(rates: Array, hazards: Array, dt: float, row: int, hazard: float) -> float:
    """When a row's hazard reaches a value."""
    r, n, left = np.uint64(row), np.uint64(0), np.uint64(rates.shape[1] - 1)
    while left > 1:  # Bisection without a branch to mispredict.
        half = left >> np.uint64(1)
        n += half * np.uint64(hazards[r, n + half] <= hazard)
        left -= half
    return _time_in(rates, hazards, dt, r, n, hazard)


@kernel
def _needed(rates: Array, hazards: Array, dt: float, row: int, share: float, crossing: float) -> float:
    """A row's hazard by the time that a column with this share of it has surely fired, and been crossed."""
    if share * hazards[row, -1] <= _SURE:
        return hazards[row, -1]
    t = _time_at(rates, hazards, dt, row, _SURE / share) + crossing
    n = min(int(t / dt), rates.shape[1] - 2)
    u = min(t - n * dt, dt)
    return max(
        hazards[row, n] + u * (rates[row, n] + u * (rates[row, n + 1] - rates[row, n]) / (2 * dt)), _SURE / share
    )


@kernel
def _parts(rates: Array, hazards: Array, dt: float, dx: float, crossings: Array) -> Array:
    """Into how many columns to cut each bin, so that few firings come between the first and its forks' passing."""
    parts = np.ones(len(crossings))
    for i in range(len(parts)):
        while dx / parts[i] * _needed(rates, hazards, dt, i, dx / parts[i], crossings[i] / parts[i]) > 2 * _SURE:
            parts[i] *= 2
    return parts


@kernel
def _levels(rates: Array, hazards: Array, dt: float, row: Indices, shape: Array, sure: float) -> Array:
    level = np.zeros(len(row) + 1)
    for c in range(len(row)):
        share = shape[c, _SHARE]
        level[c + 1] = level[c] + share * _needed(rates, hazards, dt, row[c], share * sure, shape[c, _DY])
    return level


def cut_columns(source: Source, track: Track, strength: float) -> Columns:
    """Columns for firings at the larger of the rate and `strength` times the rate."""
    bins, boost = len(source.x), max(strength, 1.0)
    rates = np.ascontiguousarray(np.hstack([source.rate, source.origin_rates]).T)
    hazards = _integrate(rates, source.dt)
    parts = _parts(rates, hazards, source.dt, source.dx, np.diff(track.y))
    _checks.memory(f"One cell at a rate of up to {rates.max():.3g}", 40 * parts.sum(), _HUGE_RATE)

    steps = np.concatenate([[0.0], np.cumsum(np.repeat(1 / parts, parts.astype(np.int64)))])
    points = source.positions.clip(track.edges[0], track.edges[-1])
    cuts = np.union1d(np.interp(steps, np.arange(bins + 1), track.edges), points)
    start, end = np.concatenate([points, cuts[:-1]]), np.concatenate([points, cuts[1:]])
    row = np.concatenate([bins + np.arange(len(points)), np.searchsorted(track.edges, cuts[:-1], "right") - 1])
    y0, y1 = np.interp(start, track.edges, track.y), np.interp(end, track.edges, track.y)
    share, licensing = (
        np.where(row < bins, end - start, 1.0),
        np.concatenate([source.licensing, np.ones(len(cuts) - 1)]),
    )
    order = np.argsort(start, kind="stable")
    row, shape = row[order], np.column_stack([y0, y1 - y0, start, end - start, boost * share, licensing])[order]

    sure = min(strength, 1.0) / boost
    level = _levels(rates, hazards, source.dt, row, shape, sure)
    cure = _HUGE_RATE if strength == 1 else "Use a trigger strength nearer to 1, or a lower rate."
    _checks.memory(f"One cell with {level[-1]:.3g} possible firings", 24 * level[-1], cure)
    guide = np.searchsorted(level[1:-1], np.linspace(0, level[-1], min(16 * len(row), len(row) + 4096)), "left")
    sides = _checks.open_sides(track.ends)
    outside = np.zeros((2 * any(sides), 6))
    if len(outside):
        outside[:, _DY], outside[:, _SHARE] = (np.diff(track.y) / parts)[[0, -1]], track.speeds[[0, -1]] * sides
    most = int(level[-1] + 12 * np.sqrt(level[-1])) + 64
    return Columns(rates, hazards, source.dt, row, shape, level, guide, sure, outside, bins - 1, track.minutes, most)


@kernel
def _arrival(columns: Columns, side: int, rng: np.random.Generator) -> float:
    """When the first fork arrives from the endless DNA beyond an open end, searched in stretches that double."""
    row, width, speed = side * columns.last_bin, columns.outside[side, _DY], columns.outside[side, _SHARE]
    total, near, first = columns.hazards[row, -1], 0.0, np.inf
    while total > 0 and speed > 0 and near < min(first, 1e300):
        hazard = rng.standard_exponential() / (speed * width)
        while hazard < total:
            t = near + _time_at(columns.rates, columns.hazards, columns.dt, row, hazard)
            if t >= first:
                break
            first = min(first, t + width * rng.random())
            hazard += rng.standard_exponential() / (speed * width)
        near, width = near + width, 2 * width
    return first


@kernel
def _place(columns: Columns, gaps: Array, uniforms: Array, out: Array, owners: Indices, starts: Indices) -> int:
    """Walk the line once per cell while the random numbers last, and say how many cells that made.

    T is left as a hazard, and `owners` holds each firing's row.
    """
    rates, hazards, dt, rows, shape, levels, guide, sure = columns[:8]
    one, total, margin = np.uint64(1), levels[-1], np.uint64(len(columns.outside) > 0)
    n, used, most, scale = np.uint64(0), np.uint64(0), np.uint64(columns.most), (len(guide) - 1) / max(total, 1e-300)
    for cell in range(len(starts) - 1):
        if max(n, used) + most > len(gaps):
            return cell
        n += margin
        first, stop, level, current, copied = n, used + most - np.uint64(3), 0.0, np.uint64(len(rows)), np.inf
        while used < stop:
            level += gaps[used]
            used += one
            if level >= total:
                break
            c = np.uint64(guide[np.uint64(level * scale)])
            while levels[c + one] <= level:
                c += one
            into, mass, u, k = max(level - levels[c], 0.0), levels[c + one] - levels[c], uniforms[0, used - one], n
            mark = sure < 1 and uniforms[2, used - one] >= sure
            if mass <= _FEW and shape[c, _DX] > 0:
                into, u = u * mass, into / mass  # Then they come in order of position.
            else:
                if c != current:
                    licensed = shape[c, _LICENSING] == 1 or uniforms[1, used - one] < shape[c, _LICENSING]
                    current, copied = c, np.inf if licensed else -np.inf
                t = _time_at(rates, hazards, dt, rows[c], into / shape[c, _SHARE])
                if t >= copied:
                    level = levels[c + one]
                    continue
                copied = copied if mark else min(copied, t + shape[c, _DY] * max(u, 1 - u))
                # A trigger's firings may be very many, so it sorts them itself.
                while sure == 1 and k > first and out[k - one, Y] > shape[c, _Y0] + u * shape[c, _DY]:
                    for field in range(3):
                        out[k, field] = out[k - one, field]
                    owners[k], k = owners[k - one], k - one
            out[k, Y], out[k, X] = shape[c, _Y0] + u * shape[c, _DY], shape[c, _X0] + u * shape[c, _DX]
            out[k, T], out[n, MARK], owners[k] = into / shape[c, _SHARE], mark, rows[c]
            n += one
        n += margin
        starts[cell + 1] = n
    return len(starts) - 1


@kernel
def _date(rates: Array, hazards: Array, dt: float, firings: Array, owners: Indices) -> None:
    """`_time_at` for all firings. A few bisect in step, so that on a long chromosome their waits for memory overlap."""
    for first in range(0, len(firings), _ABREAST):
        own, rows = firings[first : first + _ABREAST], owners[first : first + _ABREAST]
        steps, left = np.zeros(len(own), np.int64), rates.shape[1] - 1
        while left > 1:
            half = left >> 1
            for k in range(len(own)):
                steps[k] += half * (hazards[np.uint64(rows[k]), np.uint64(steps[k] + half)] <= own[k, T])
            left -= half
        for k in range(len(own)):
            own[k, T] = _time_in(rates, hazards, dt, np.uint64(rows[k]), np.uint64(steps[k]), own[k, T])


@kernel
def _enter(columns: Columns, rng: np.random.Generator, firings: Array, starts: Indices) -> None:
    """Put the forks from beyond open ends in the rows that were left for them."""
    for cell in range(len(starts) - 1):
        for side, k in enumerate((starts[cell], starts[cell + 1] - 1)):
            firings[k, Y], firings[k, T] = side * columns.minutes, _arrival(columns, side, rng)
            firings[k, X], firings[k, MARK] = np.nan, 0.0


def draw_firings(columns: Columns, cells: int, rng: np.random.Generator) -> Iterator[tuple[Array, Indices]]:
    """Batches of cells: their firings in order of position, and where each cell's start. The arrays are reused.

    MARK is 1 on a firing that depends on the trigger.
    """
    size = max(_BATCH, columns.most) + columns.most
    kinds = 3 if columns.sure < 1 else 2 if (columns.shape[:, _LICENSING] < 1).any() else 1
    gaps, uniforms, firings = np.empty(size), np.empty((kinds, size)), np.zeros((size, 4))
    owners, starts = np.zeros(size, np.int64), np.zeros(size + 1, np.int64)
    while cells:
        rng.standard_exponential(out=gaps)
        rng.random(out=uniforms)
        made = _place(columns, gaps, uniforms, firings, owners, starts[: cells + 1])
        batch, cells = (firings[: starts[made]], starts[: made + 1]), cells - made
        _date(columns.rates, columns.hazards, columns.dt, batch[0], owners)
        if len(columns.outside):
            _enter(columns, rng, *batch)
        yield batch
