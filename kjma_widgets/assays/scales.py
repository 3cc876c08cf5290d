"""What a noisy profile shows at a glance: its range, how steep it is, and how far it stays alike."""

import numpy as np
from scipy import ndimage

from .._checks import Array
from ..constants import TYPICAL_POLARITY

_FARTHEST = 3000.0  # kb. A fork would need a day.


def mean(values: Array, axis: int) -> Array:
    """As `numpy.nanmean`, without its warning where there is nothing."""
    seen = np.isfinite(values).sum(axis=axis)
    return np.nansum(values, axis=axis) / np.where(seen, seen, np.nan)


def extremes(values: Array) -> tuple[float, float]:
    """The lowest and highest levels that a profile keeps for a stretch."""
    values = values[np.isfinite(values)]
    low, high = np.quantile(ndimage.median_filter(values, min(9, len(values) // 20 + 1)), [0.005, 0.995])
    return float(low), float(high)


def _apart(values: Array, lag: int) -> float:
    """The mean square difference of values `lag` bins apart, less the wildest."""
    squares = (values[lag:] - values[:-lag]) ** 2
    squares = squares[np.isfinite(squares)]
    return float(np.minimum(squares, np.quantile(squares, 0.98)).mean()) if len(squares) else np.nan


def _steepness(values: Array, width: float) -> float:
    """The RMS slope per kb, at the shortest distance over which it stands out from the noise."""
    lags = 2 ** np.arange(max(int(np.log2(len(values) / 4)), 0) + 1)
    for lag in lags.tolist():
        near, far = _apart(values, lag), _apart(values, 2 * lag)
        if far > (1 + max(0.15, 6 / np.sqrt(np.isfinite(values).sum()))) * near:
            return float(np.sqrt((far - near) / 3) / (lag * width))
    return max(float(np.nanstd(values)), 0.01) / (len(values) * width / 4)


def speed(timing: Array, width: float) -> float:
    """The kb that a fork covers in one unit of a timing profile. Since p = v dT/dx."""
    return TYPICAL_POLARITY / _steepness(timing, width)


def reach(timing: Array, width: float, end: float) -> float:
    """The kb that a fork covers by the time `end`, given a timing profile in the same unit."""
    return min(end * TYPICAL_POLARITY / _steepness(timing, width), _FARTHEST)


def memory(values: Array, width: float) -> float:
    """The kb over which a profile's correlation, noise apart, falls by a factor e."""
    centred = np.nan_to_num(values - np.nanmean(values))
    alike = np.fft.irfft(np.abs(np.fft.rfft(centred, 2 * len(centred))) ** 2)[1 : len(centred)]
    fallen = np.flatnonzero(alike <= alike[0] / np.e)
    return width * (fallen[0] + 1 if len(fallen) else len(values) / 4)
