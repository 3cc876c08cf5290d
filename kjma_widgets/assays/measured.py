"""An assay's `measured` values on other bins. Their weights, and what is known of the chromosome, go with them."""

import math
from collections.abc import Sequence

import numpy as np
import xarray as xr

from .._checks import Array
from ..formats.bins import OPEN_END, WEIGHT
from ..theory.rates import X_ATTRS
from . import scales

_HEAVIEST = 4  # Deeper bins are mostly repeats, and biases that no depth removes are what is left of their noise.


def _width(measured: xr.DataArray) -> float:
    return float(measured.x.values[1] - measured.x.values[0])


def _weights(measured: xr.DataArray) -> Array | None:
    return measured.coords[WEIGHT].values if WEIGHT in measured.coords else None


def noise_factors(measured: xr.DataArray) -> Array | None:
    """[sample, x]: the noise of each value over that of a typical one, if the values rest on different counts."""
    weights = _weights(measured)
    return None if weights is None else np.where(weights > 0, weights, 1).clip(None, _HEAVIEST) ** -0.5


def replaced(measured: xr.DataArray, values: Array, x: Array, weights: Array | None = None) -> xr.DataArray:
    """The same samples, with other values [sample, x] on other bins."""
    dims = measured.dims
    coords = {dims[0]: measured[dims[0]].variable, "x": ("x", x, X_ATTRS)}
    coords |= {} if weights is None else {WEIGHT: (dims, weights)}
    return xr.DataArray(values, coords, dims, measured.name, dict(measured.attrs))


def between(measured: xr.DataArray, low: float, high: float) -> xr.DataArray:
    """On the same bins, continued as far as need be, whose centres lie between two places in kb."""
    x, width, weights = measured.x.values, _width(measured), _weights(measured)
    first, end = (math.ceil((edge - x[0]) / width - 1e-6) for edge in (low, high))
    bins = np.arange(first, max(end, first + 2))
    own = bins.clip(0, len(x) - 1)
    values = np.where(own == bins, measured.values[:, own], np.nan)
    other = replaced(measured, values, x[own] + (bins - own) * width, None if weights is None else weights[:, own])
    return other.assign_attrs({OPEN_END: 1}) if bins[-1] < len(x) - 1 else other


def merged(measured: xr.DataArray, count: int) -> xr.DataArray:
    """The means of this many bins at a time."""

    def means(values: Array) -> Array:
        padded = np.pad(values, [(0, 0), (0, -values.shape[1] % count)], constant_values=np.nan)
        return scales.mean(padded.reshape(len(values), -1, count), axis=-1)

    if (weights := _weights(measured)) is None:
        values = means(measured.values)
    else:
        own = np.where(np.isnan(measured.values), 0, weights)
        weights = means(own)
        values = means(own * np.nan_to_num(measured.values)) / np.where(weights > 0, weights, np.nan)
    x = measured.x.values[0] + _width(measured) * (count * np.arange(values.shape[1]) + (count - 1) / 2)
    return replaced(measured, values, x, weights)


def end_to_end(chromosomes: Sequence[xr.DataArray], most: int) -> xr.DataArray:
    """The first so many bins that have data."""
    first, values = chromosomes[0], np.hstack([one.values for one in chromosomes])
    kept = np.flatnonzero(np.isfinite(values).any(axis=0))[:most]
    weights = [own for one in chromosomes if (own := _weights(one)) is not None]
    own = np.hstack(weights)[:, kept] if len(weights) == len(chromosomes) else None
    return replaced(first, values[:, kept], _width(first) * (np.arange(len(kept)) + 0.5), own)
