"""The exact inverse of the forward model, which noise defeats."""

import math
from typing import Any

import numpy as np
import xarray as xr
from scipy.ndimage import gaussian_filter1d

from .. import _checks
from .._checks import Array
from .rates import as_rate
from .remembered import remembered
from .speed import check_speed


def _smoothed(s: Array, t: Array, x: Array, minutes: float, kb: float, circle: bool) -> Array:
    """A Gaussian-weighted mean that passes over gaps."""
    both = np.stack([np.nan_to_num(s), np.isfinite(s)])
    if minutes:
        both = np.exp(-(((t[:, None] - t) / minutes) ** 2) / 2) @ both
    if kb:
        both = gaussian_filter1d(both, min(kb / (x[1] - x[0]), len(x)), mode="wrap" if circle else "constant")
    return both[0] / both[1]


def _divergence(values: Array, points: Array, resistance: Array) -> Array:
    """∂(∂ values / resistance) along the first axis, at any spacing. The two ends repeat their neighbours."""
    steps = np.diff(points)[:, None]
    flux = np.diff(values, axis=0) / (steps * (resistance[1:] + resistance[:-1]) / 2)
    return np.pad(2 * np.diff(flux, axis=0) / (steps[1:] + steps[:-1]), [(1,), (0,)], "edge")


def _round_a_circle(cones: Array, t: Array, x: Array, v: Array) -> Array:
    """The rate on a circle. A cone covers it only once, so the formula lacks what fired opposite, half a lap before."""
    dx = x[1] - x[0]
    wrapped, speeds = (np.pad(values, [(0,), (1,)], "wrap").T for values in (cones, v))
    along = _divergence(wrapped, dx * np.arange(len(x) + 2), 1 / speeds).T[:, 1:-1]
    rate = (_divergence(cones, t, v) - along) / 2
    if (v != v[0]).any():  # Half a lap then takes no one time.
        return rate
    y, lap = np.cumsum(dx / v[0]) - dx / v[0] / 2, (dx / v[0]).sum()
    for n in np.flatnonzero(t[1:] > lap / 2) + 1:
        row, later = divmod(np.interp(t[n] - lap / 2, t[:n], np.arange(n)), 1)
        earlier = (1 - later) * rate[int(row)] + later * rate[math.ceil(row + later)]
        rate[n] += np.interp(y + lap / 2, y, earlier * v[0], period=lap) / v[0]
    return rate


def exact_inverse(
    unreplicated: Any, v: Any = None, *, smooth_kb: float = 0.0, smooth_minutes: float = 0.0
) -> xr.DataArray:
    """The rate from the formula I = −½ v □ ln s.

    Two derivatives amplify noise so much that real data give nonsense. It is returned as it comes, negative rates
    included. Use `Model` for anything but a comparison.

    The derivatives are finite differences. Their errors cancel along a fork's path only if it crosses one bin in each
    time step. Otherwise even perfect data give small negative rates, and large ones in the wake of a point origin.

    Parameters
    ----------
    unreplicated : xarray.DataArray, TimeCourse or a program
        s, with dims (t, x) or (time, x). For a circle, give the whole program or time course, which says that it is
        one. The formula then goes across the join and, if v is steady in time, allows for forks that have gone round.
    v : float or array, optional
        Fork speed in kb/min: one number, v(x) or v(x, t), as in `forward`. With Λ = −ln s, the formula is then
        I = ½ [∂ₜ(∂ₜΛ / v) − ∂ₓ(v ∂ₓΛ)]. By default it is that of the program, or else 2.
    smooth_kb, smooth_minutes : float
        The SDs of a Gaussian with which to smooth s first.

    Returns
    -------
    xarray.DataArray
        I (t, x), per kb per minute. It is NaN next to gaps, and where s is zero or below. The outermost times and
        bins borrow a derivative from their neighbours, and are less exact.

    Examples
    --------
    >>> import kjma_widgets as kjma
    >>> rate = kjma.examples.two_zones()
    >>> found = kjma.exact_inverse(kjma.forward(rate, v=2.0).unreplicated, v=2.0)
    >>> bool(abs(found - rate)[2:-2, 2:-2].max() < 0.02 * rate.max())
    True
    """
    kb, minutes = (
        _checks.number("smooth_kb", smooth_kb, zero=True),
        _checks.number("smooth_minutes", smooth_minutes, zero=True),
    )
    field = getattr(unreplicated, "unreplicated", unreplicated)
    circle = getattr(unreplicated, "circular", False) or getattr(unreplicated, "ends", None) == "periodic"
    if isinstance(field, xr.DataArray) and "time" in field.dims:
        field = field.rename(time="t")
    if not isinstance(field, xr.DataArray) or set(field.dims) != {"t", "x"} or not {"t", "x"} <= set(field.coords):
        raise ValueError("unreplicated must be a TimeCourse, or a DataArray with dims and coordinates t and x.")
    field = field.groupby("t").mean() if len(np.unique(field.t)) < field.sizes["t"] else field.sortby("t")
    t, x = _checks.axis("The times", field.t.values, 3), _checks.axis("x", field.x.values, 3)
    _checks.even_step("x", x, "Keep every bin, with NaN where there is no measurement.")
    s = _checks.floats("unreplicated", field.transpose("t", "x").values)
    v = remembered(field, v, None)[1]
    v = np.broadcast_to(check_speed(v, t, x), s.shape)
    with np.errstate(all="ignore"):
        s = _smoothed(s, t, x, minutes, kb, circle)
        cones = -np.log(np.where(s > 0, s, np.nan))
        if circle:
            return as_rate(_round_a_circle(cones, t, x, v), t, x)
        return as_rate((_divergence(cones, t, v) - _divergence(cones.T, x, 1 / v.T).T) / 2, t, x)
