"""How the replication of different loci is correlated when origins fire independently."""

from typing import Any

import numpy as np
import xarray as xr

from .. import _checks
from .._checks import Array
from .._jit import kernel
from ..flags import Flag, warn
from .completion import cut_short
from .rates import T_ATTRS, X_ATTRS
from .remembered import without_barriers
from .sources import Source, check_source
from .travel_time import Track
from .unions import LEFT, RIGHT, Pieces, between, cones, cut_pieces, locate, origin_hazard, outward, overlaps

_NODES = 64  # Times per locus in the correlation's double integral.
_SLACK = 1e-9  # Of a bin or a step, for rounding in the caller's coordinates.


def _prepare(rate: Any, v: Any, ends: Any, what: str) -> tuple[Source, Track, Pieces]:
    rate, v, ends = without_barriers(rate, v, ends, what)
    source = check_source(rate)
    track = Track.along(source.t, source.x, v, ends, what)
    return source, track, cut_pieces(source, track)


def _locus(name: str, x: Any, track: Track) -> float:
    return float(track.place(name, _checks.number(name, x, signed=True)))


def _points(points: Any, source: Source, track: Track) -> tuple[Array, Array, Array]:
    """x, y and t, in order of position."""
    pairs = _checks.floats("points", points)
    if pairs.ndim != 2 or pairs.shape[1] != 2 or not len(pairs) or not np.isfinite(pairs).all():
        raise ValueError("points must be a list of finite (x, t) pairs, in kb and minutes, as in [(25, 15), (40, 18)].")
    x, t = pairs[np.argsort(pairs[:, 0])].T
    if len(outside := t[(t < 0) | (t > source.t[-1] + _SLACK * source.dt)]):
        raise ValueError(
            f"points must lie within the rate's times, 0 to {source.t[-1]:g} min, not at {outside[0]:g}. "
            "Each point is (x, t)."
        )
    return x, track.place("points", x), t.copy()


def _highest(y: Array, t: Array, circle: float, slack: float = 0.0) -> Array:
    """Which points lie in no other's past cone. Of two that coincide, one counts."""
    right, left = t + y, t - y
    from_left = np.maximum.accumulate(np.r_[right.max() - circle, right])[:-1]
    from_right = np.maximum.accumulate(np.r_[left.max() - circle, left[::-1]])[-2::-1]
    return (right > from_left + slack) & (left >= from_right + slack)


def _unreplicated(pieces: Pieces, y: Array, t: Array) -> float:
    """s at points that lie in order, none in another's cone."""
    at = [locate(pieces, place) for place in y]
    if pieces.circle < np.inf:
        y, t, at, total = np.r_[y, y[0] + pieces.circle], np.r_[t, t[0]], [*at, max(at[0] + pieces.lap, at[-1])], 0.0
    else:
        total = outward(pieces, y[0], t[:1], LEFT)[0] + outward(pieces, y[-1], t[-1:], RIGHT)[0]
    for k in range(len(y) - 1):
        total += between(pieces, y[k], t[k : k + 1], y[k + 1], t[k + 1 : k + 2], at[k], at[k + 1])[0, 0]
    return float(np.exp(-max(total, 0.0)))


def joint_unreplicated(rate: xr.DataArray | xr.Dataset, points: Any, v: Any = None, ends: str | None = None) -> float:
    """The N-point unreplicated fraction s(X₁, …, X_N): the share of cells in which no point is yet copied.

    Parameters
    ----------
    rate : xarray.DataArray, or what `point_origins` returns
        I(x, t), as for `forward`.
    points : list of (x, t)
        In kb and minutes, anywhere within the rate's bins and times.
    v : float or array, optional
        Fork speed in kb/min: one number, or one per bin. By default the rate's own, as for `forward`.
    ends : {"closed", "periodic", "open", "open-right"}, optional
        As for `forward`.

    Returns
    -------
    float
        exp(−∫ I) over the union of the points' past cones, exactly.

    Examples
    --------
    >>> import kjma_widgets as kjma
    >>> rate = kjma.examples.two_zones()
    >>> a, b = (25, 15), (35, 18)
    >>> [round(kjma.joint_unreplicated(rate, points), 2) for points in ([a], [b], [a, b])]
    [0.59, 0.59, 0.51]
    """
    source, track, pieces = _prepare(rate, v, ends, "joint_unreplicated")
    _, y, t = _points(points, source, track)
    top = _highest(y, t, pieces.circle)
    top[np.argmax(t)] = True  # Points that coincide across a circle's seam would hide each other.
    return _unreplicated(pieces, y[top], t[top])


def _firing_rate(source: Source, track: Track, pieces: Pieces, x: float, t: float) -> float:
    """I at a point, or the sum of the Iᵢ of the origins that are there."""
    offsets = np.abs(source.positions - x)
    here = np.flatnonzero(np.minimum(offsets, track.kb - offsets if track.periodic else np.inf) <= _SLACK * source.dx)
    if not len(here):
        column = min(int(np.searchsorted(track.edges[1:], x, "right")), len(source.x) - 1)
        return float(np.interp(t, source.t, source.rate[:, column]))
    total = 0.0
    for i in here.tolist():
        # An origin that has long stayed silent is ever less likely to be licensed.
        if_licensed, overall = (
            origin_hazard(pieces.table, pieces.dt, pieces.bins + i, share, t) for share in (1.0, source.licensing[i])
        )
        total += np.interp(t, source.t, source.origin_rates[:, i]) * source.licensing[i] * np.exp(overall - if_licensed)
    return float(total)


def joint_initiations(rate: xr.DataArray | xr.Dataset, points: Any, v: Any = None, ends: str | None = None) -> float:
    """The joint density ρ_init(X₁, …, X_N) of initiations at all the points in one cell.

    Parameters
    ----------
    rate, points, v, ends
        As for `joint_unreplicated`.

    Returns
    -------
    float
        I(X₁) ⋯ I(X_N) s(X₁, …, X_N), or 0 if one point lies in another's cone or on its edge. It is per kb per minute
        for each point, except that a point at a point origin's position means that origin, and is per minute only.

    Examples
    --------
    >>> import kjma_widgets as kjma
    >>> rate = kjma.examples.two_zones()
    >>> kjma.joint_initiations(rate, [(20, 15), (30, 16)]) > 0
    True
    >>> kjma.joint_initiations(rate, [(20, 15), (30, 25)])  # The first origin's fork would have passed.
    0.0
    """
    source, track, pieces = _prepare(rate, v, ends, "joint_initiations")
    x, y, t = _points(points, source, track)
    if len(x) > 1 and not _highest(y, t, pieces.circle, _SLACK * min(source.dt, track.minutes)).all():
        return 0.0
    factors = [_unreplicated(pieces, y, t), *(_firing_rate(source, track, pieces, *p) for p in zip(x, t, strict=True))]
    return float(np.prod(factors))


def joint_timing(
    rate: xr.DataArray | xr.Dataset, x1: float, x2: float, v: Any = None, ends: str | None = None
) -> xr.DataArray:
    """The joint distribution P(X₁, X₂) of the times at which two loci are copied.

    One fork often copies both, which puts a finite share of the cells on the lines t₂ − t₁ = ±(x₂ − x₁)/v. No density
    can hold that, so the values are shares of cells.

    Parameters
    ----------
    rate, v, ends
        As for `joint_unreplicated`.
    x1, x2 : float
        The loci, in kb.

    Returns
    -------
    xarray.DataArray
        Over (t1, t2), both the rate's times: the share of cells that copy the loci within half a step of those times,
        exactly. It sums to the share that has copied both by the last time.

    Examples
    --------
    >>> import kjma_widgets as kjma
    >>> joint = kjma.joint_timing(kjma.examples.two_zones(), 40, 50)
    >>> round(float(joint.sum()), 2)
    1.0
    >>> round(float(joint.where(joint.t2 - joint.t1 == 5).sum()), 1)  # One fork, moving right, copies both.
    0.8
    """
    source, track, pieces = _prepare(rate, v, ends, "joint_timing")
    y1, y2, t = _locus("x1", x1, track), _locus("x2", x2, track), source.t
    _checks.memory(f"A joint distribution over {len(t):,} times", 8 * len(t) ** 2, "Use wider time steps.")
    steps = np.r_[0.0, t[1:] - source.dt / 2, t[-1]]
    low, high = sorted((y1, y2))
    first, second = cones(pieces, low, steps), cones(pieces, high, steps)
    shared = overlaps(pieces, low, steps, first, high, steps, second)
    s = np.exp(-np.maximum(first[:, None], second) - (np.minimum(first[:, None], second) - shared))
    shares = np.diff(np.diff(s, axis=0), axis=1).clip(0)
    coords = {
        name: (name, t, T_ATTRS | {"long_name": f"replication time at {x:g} kb"})
        for name, x in (("t1", float(x1)), ("t2", float(x2)))
    }
    attrs = {"long_name": "share of cells", "units": "1", "x1": float(x1), "x2": float(x2)}
    return xr.DataArray(shares if y1 <= y2 else shares.T, coords, ("t1", "t2"), "joint_timing", attrs)


@kernel
def _nodes(pieces: Pieces, y: float, last: float) -> Array:
    """Rows of times, −ln s and trapezoid weights. Each new time halves the interval that hides the most variance."""
    t, hazard, copied, n = np.zeros(_NODES), np.zeros(_NODES), np.zeros(_NODES), 1
    while n < _NODES:
        k, worst = 1, -1.0
        for j in range(1, n):
            hidden = (copied[j] - copied[j - 1]) * (t[j] - t[j - 1]) ** 2
            if hidden > worst:
                k, worst = j, hidden
        for j in range(n, k, -1):
            t[j], hazard[j], copied[j] = t[j - 1], hazard[j - 1], copied[j - 1]
        t[k] = (t[k - 1] + t[k]) / 2 if n > 1 else last
        hazard[k] = max(cones(pieces, y, t[k : k + 1])[0], 0.0)
        copied[k], n = -np.expm1(-hazard[k]), n + 1
    nodes = np.zeros((3, _NODES))
    for j in range(_NODES):
        nodes[0, j], nodes[1, j], nodes[2, j] = t[j], hazard[j], (t[min(j + 1, _NODES - 1)] - t[max(j - 1, 0)]) / 2
    return nodes


@kernel
def _covariance(one: Array, two: Array, shared: Array) -> float:
    """∬ [s(X₁, X₂) − s(X₁) s(X₂)] dt₁ dt₂."""
    total, second = 0.0, two[2] * np.exp(-two[1])
    for a in range(_NODES):
        first = one[2, a] * np.exp(-one[1, a])
        for b in range(_NODES):
            if 0 < shared[a, b] < 100:  # Above that, no cell is left.
                total += first * second[b] * np.expm1(shared[a, b])
    return total


def _deviation(nodes: Array) -> float:
    return float(np.sqrt(_covariance(nodes, nodes, np.minimum.outer(nodes[1], nodes[1]))))


def timing_correlation(
    rate: xr.DataArray | xr.Dataset, x: float, v: Any = None, ends: str | None = None
) -> xr.DataArray:
    """The correlation, from cell to cell, between the replication time of one locus and that of every bin.

    Times are capped at the rate's last, t_end, as ``mean_time``'s are. A warning says so if that matters.

    Parameters
    ----------
    rate, v, ends
        As for `joint_unreplicated`.
    x : float
        The locus, in kb.

    Returns
    -------
    xarray.DataArray
        Pearson's r over x, to about 0.002. It is 0 beyond 2 v t_end, and where either time is the same in all cells.

    Examples
    --------
    >>> import kjma_widgets as kjma
    >>> r = kjma.timing_correlation(kjma.examples.two_zones(), 25.5)
    >>> r.sel(x=[25.5, 45.5, 75.5]).round(2).values
    array([1.  , 0.8 , 0.02])
    """
    source, track, pieces = _prepare(rate, v, ends, "timing_correlation")
    y, last, values = _locus("x", x, track), float(source.t[-1]), np.zeros(len(source.x))
    own, centres = _nodes(pieces, y, last), track.centres
    apart, spread = np.abs(centres - y), _deviation(own)
    left = np.zeros(len(source.x))
    for i in np.flatnonzero(np.minimum(apart, pieces.circle - apart) < 2 * last):
        other = _nodes(pieces, centres[i], last)
        left[i] = np.exp(-other[1, -1])
        (y1, one), (y2, two) = sorted([(y, own), (centres[i], other)], key=lambda locus: locus[0])
        if (scale := spread * _deviation(other)) > 0:
            values[i] = _covariance(one, two, overlaps(pieces, y1, one[0], one[1], y2, two[0], two[1])) / scale
    if flag := cut_short(left, source.x, last):
        warn([Flag("correlation_cut_short", flag.values)])
    attrs = {"long_name": f"timing correlation with {float(x):g} kb", "units": "1", "locus": float(x)}
    return xr.DataArray(values.clip(0, 1), {"x": ("x", source.x, X_ATTRS)}, ("x",), "timing_correlation", attrs)
