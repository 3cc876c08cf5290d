"""Where forks come from: a smooth rate, point origins, or both."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from .. import _checks
from .._checks import Array, Indices
from .rates import LARGEST, RATE_ATTRS, X_ATTRS, check_grid, check_rate, coordinates

ORIGIN_RATE_ATTRS = {"long_name": "firing rate of a licensed origin", "units": "1/min"}
LICENSING_ATTRS = {"long_name": "licensing probability", "units": "1"}


@dataclass(frozen=True)
class Source:
    """Checked arrays. Both rates are linear between times."""

    rate: Array  # [t, x]
    t: Array
    x: Array
    positions: Array  # [origin], in the order given.
    origin_rates: Array  # [t, origin], if licensed.
    licensing: Array

    @property
    def dt(self) -> float:
        return float(self.t[-1]) / (len(self.t) - 1)

    @property
    def dx(self) -> float:
        return float(self.x[-1] - self.x[0]) / (len(self.x) - 1)


def check_positions(positions: Any, x: Array, least: int = 1) -> Array:
    places, half = _checks.axis("positions", positions, least), (x[-1] - x[0]) / (len(x) - 1) / 2
    low, high = x[0] - half, x[-1] + half
    if len(outside := places[(places < low - 1e-9 * half) | (places > high + 1e-9 * half)]):
        raise ValueError(
            f"positions must lie within the bins, {low:g} to {high:g} kb, but one is {outside[0]:g}. "
            "Check that they are in kb, or leave it out."
        )
    return places


def bin_of(positions: Any, first: float, width: float) -> Indices:
    """The bins that hold some positions, given the centre of bin 0. One on an edge lies to its right."""
    return np.floor((np.asarray(positions) - first) / width + 0.5 + 1e-6).astype(np.int64)


def _broadcast(name: str, values: Any, shape: tuple[int, ...], forms: str, most: float) -> Array:
    given = _checks.floats(name, values)
    try:
        whole = np.broadcast_to(given, shape).copy()
    except ValueError:
        raise ValueError(f"{name} has shape {given.shape}, which does not fit {shape}. Give {forms}.") from None
    if len(bad := whole[~((whole >= 0) & (whole <= most))]):
        raise ValueError(f"{name} must lie between 0 and {most:g}, but holds {bad[0]:g}.")
    return whole


def _checked(rate: Array, t: Array, x: Array, positions: Any, rates: Any, licensing: Any) -> Source:
    places = check_positions(positions, x, 0)
    _checks.memory(f"{len(places):,} origins at {len(t):,} times", 60 * len(places) * len(t), "Use fewer times.")
    if isinstance(rates, xr.DataArray) and "t" in rates.dims:
        if rates.sizes["t"] == len(t) and "t" in rates.coords and not np.allclose(rates.t, t):
            raise ValueError("rates is given on other times than t. Use rates.interp(t=t).")
        rates = rates.transpose("t", ...).values.reshape(rates.sizes["t"], -1)
    forms = "one rate, one per origin, one per time as a column, or an array [t, origin]"
    return Source(
        rate,
        t,
        x,
        places,
        _broadcast("rates", rates, (len(t), len(places)), forms, LARGEST),
        _broadcast("licensing", licensing, places.shape, "one probability, or one per origin", 1),
    )


def check_source(rate: Any) -> Source:
    if not isinstance(rate, xr.Dataset):
        values, t, x = check_rate(rate)
        return Source(values, t, x, np.empty(0), np.empty((len(t), 0)), np.empty(0))
    if not {"background", "origin_rate", "licensing", "position"} <= set(rate.variables):
        raise ValueError("rate must be an xarray.DataArray, or what kjma.point_origins returns, not a Dataset.")
    return _checked(*check_rate(rate.background), rate.position.values, rate.origin_rate, rate.licensing.values)


def origin_coordinates(positions: Array) -> dict[str, Any]:
    return {"origin": np.arange(len(positions)), "position": ("origin", positions, X_ATTRS)}


def point_origins(
    positions: Any,
    rates: Any,
    x: Any = None,
    t: Any = None,
    licensing: Any = 1.0,
    *,
    background: xr.DataArray | None = None,
) -> xr.Dataset:
    """Origins at fixed places, to give `forward` or `simulate` in place of a rate.

    Parameters
    ----------
    positions : array
        xᵢ in kb, anywhere within the bins.
    rates : float or array
        Iᵢ(t), firings per minute of an origin that is licensed and not yet copied. It broadcasts to (t, origin), so a
        flat list is one rate per origin, and a column is one per time.
    x, t : array
        The even bin centres in kb, and even minutes from 0, on which to report the program.
    licensing : float or array
        Lᵢ, the share of cells in which each origin can fire at all.
    background : xarray.DataArray, optional
        A smooth rate at which origins also fire anywhere. It supplies `x` and `t`.

    Returns
    -------
    xarray.Dataset
        ``origin_rate`` (t, origin), ``licensing`` and ``position`` (origin), and ``background`` (t, x).

    Examples
    --------
    >>> import kjma_widgets as kjma
    >>> origins = kjma.point_origins([30, 50], [0.3, 0.02], x=np.arange(100) + 0.5, t=np.arange(61))
    >>> program = kjma.forward(origins)
    >>> program.efficiency.round(2).values, program.competence.round(2).values
    (array([1.  , 0.23]), array([1. , 0.7]))
    """
    if background is not None:
        values, own_t, own_x = check_rate(background)
        for name, given, own in (("x", x, own_x), ("t", t, own_t)):
            if given is not None and (len(a := _checks.axis(name, given)) != len(own) or not np.allclose(a, own)):
                raise ValueError(f"{name} differs from the background's. Leave {name} out.")
        t, x = own_t, own_x
    elif x is None or t is None:
        raise ValueError("Give the grid, as in x=np.arange(100) + 0.5 and t=np.arange(61), or a background rate.")
    else:
        t, x = check_grid("", t, x)
        values = np.zeros((len(t), len(x)))
    source = _checked(values, t, x, positions, rates, licensing)
    variables = {
        "origin_rate": (("t", "origin"), source.origin_rates, ORIGIN_RATE_ATTRS),
        "licensing": ("origin", source.licensing, LICENSING_ATTRS),
        "background": (("t", "x"), values, RATE_ATTRS),
    }
    return xr.Dataset(variables, coordinates(t, x) | origin_coordinates(source.positions))


def source_of(program: xr.Dataset) -> xr.DataArray | xr.Dataset:
    """What gives a program. Its `rate` has each point origin spread over a bin, where it could fire twice."""
    if "position" not in program:
        return program.rate
    rate, _, x = check_rate(program.rate)
    own, rest, dx = program.origin_rate.transpose("t", ...).values, rate.copy(), x[1] - x[0]
    bins = bin_of(program.position, x[0], dx).clip(0, len(x) - 1)
    np.subtract.at(rest.T, bins, own.T / dx)
    background = program.rate.transpose("t", "x").copy(data=np.where(rest > 1e-12 * rate, rest, 0))
    return point_origins(program.position.values, own, background=background)  # These rates allow for licensing.
