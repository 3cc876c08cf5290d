"""Designs to start from."""

from collections.abc import Callable

import numpy as np
import xarray as xr

from ... import examples
from ..._checks import Array
from ...assays.joint import positional
from ...results.fit import Fit
from ...results.posterior import Posterior, fit_of
from ...theory.design.design import BLANK, DEFAULT_SPEED
from ...theory.rates import as_rate
from ...theory.sources import point_origins


def blank(t: Array, x: Array) -> xr.DataArray:
    """A canvas on which almost nothing fires."""
    return as_rate(np.full((len(t), len(x)), BLANK), t, x)


def fitted_rate(result: Fit | Posterior) -> xr.DataArray:
    rate = (fit := fit_of(result)).program.rate
    if not positional(fit.data):  # The two bins of fibres stand for anywhere, and are too few to paint on.
        x = (np.arange(100) + 0.5) * (fit.data.x[1] - fit.data.x[0])
        rate = as_rate(np.outer(rate.mean("x"), np.ones(len(x))), rate.t.values, x)
    return rate.assign_attrs(v=fit.settings.v, ends=fit.settings.ends)


def _blank() -> xr.DataArray:
    return blank(np.linspace(0, 50, 101), np.linspace(0.5, 99.5, 100)).assign_attrs(v=DEFAULT_SPEED)


def _weak_origin() -> xr.Dataset:
    """The middle origin fires in a fair share of cells, yet the mean timing curve only bends there."""
    return point_origins([20, 40, 85], [0.3, 0.035, 0.15], background=_blank()).assign_attrs(v=DEFAULT_SPEED)


def _one_zone(position: float) -> xr.DataArray:
    canvas = _blank()
    zone = np.exp(-(((canvas.t - 10) / 5) ** 2)) * np.exp(-(((canvas.x - position) / 8) ** 2))
    return canvas.copy(data=canvas.values + 0.08 * zone.values)


def two_cell_types() -> tuple[xr.DataArray, xr.DataArray]:
    """Each has one zone, which the other copies late."""
    return _one_zone(25), _one_zone(75)


PRESETS: dict[str, Callable[[], xr.DataArray | xr.Dataset]] = {
    "Two zones": examples.two_zones,
    "Frog embryo": examples.frog_embryo,
    "Yeast-like": examples.yeast_like,
    "Weak origin": _weak_origin,
    "Blank": _blank,
}
