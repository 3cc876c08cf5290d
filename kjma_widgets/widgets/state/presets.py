"""Designs to start from."""

from collections.abc import Callable

import numpy as np
import xarray as xr

from ... import examples
from ..._checks import Array
from ...theory.design.design import BLANK, DEFAULT_SPEED
from ...theory.rates import as_rate
from ...theory.sources import point_origins


def blank(t: Array, x: Array) -> xr.DataArray:
    """A canvas on which almost nothing fires."""
    return as_rate(np.full((len(t), len(x)), BLANK), t, x)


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
