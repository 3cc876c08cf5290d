"""What data, and then a fit's residuals, say of the noise."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..._checks import Array
from ...constants import LONE_DRIFT, T_SCALE
from .. import scales
from .model import Noise, rounded

_LEAST = 1e-3
_LEFT_BY_SMOOTHING = 0.2  # The most noise, as a share of the SD, that anyone leaves in a track that they smooth.
_FEWEST = 30  # Pairs of values from which a covariance is worth having.


def _robust_sd(values: Array) -> float:
    values = values[np.isfinite(values)]
    return 1.4826 * float(np.median(np.abs(values))) if len(values) else 0.0


def _winsorised(rows: Array) -> Array:
    """Outliers pulled in to four SDs."""
    limits = 4 * np.array([[_robust_sd(row)] for row in rows])
    return rows.clip(-limits, limits)


def _mean(values: Array) -> Array:
    """Along the last axis, and 0 where there is nothing."""
    return np.nansum(values, axis=-1) / np.maximum(np.isfinite(values).sum(axis=-1), 1)


def smoothing(values: Array) -> int:
    """How many bins make one independent measurement: 1, unless the tracks were smoothed before they were published.

    Second differences are most opposed one bin apart in raw data, and half a smoothing width apart otherwise.
    """
    bends = _winsorised(np.diff(values, 2))
    if np.isfinite(bends).sum() < 10 * _FEWEST:
        return 1
    alike = [_mean((bends[:, lag:] * bends[:, :-lag]).ravel()) for lag in range(1, min(bends.shape[1] // 4, 30) + 2)]
    if alike[0] <= 0:
        return 1
    # Without noise, the bends are the signal's own. No smoothing is much wider than the features that it has left.
    widest = 1.5 * max(scales.memory(row, 1) for row in values if np.isfinite(row).any())
    return min(2 * (int(np.argmin(alike)) + 1), round(widest))


def _roughness(rows: Array) -> float:
    bends = np.concatenate([np.diff(row[np.isfinite(row)], 2) for row in rows])
    return max(_robust_sd(bends) / np.sqrt(6), _LEAST) if len(bends) else 0.05


def white_noise(values: Array) -> Noise:
    """The independent noise that the roughness of values [sample, x] suggests. s is smooth, and noise is not."""
    return Noise(rounded(_roughness(values), 2))


def apparent_noise(values: Array, signal: Array, like: Noise, length: float) -> Noise:
    """The same for real data, with a drift over `length` kb. It is of the kind that `like` is, and no weaker."""
    width = smoothing(values)
    even = (np.log(np.where(signal > 0, signal, np.nan)) if like.relative else signal)[:, ::width]
    total = _roughness(even)
    if width > 1 and len(even) == 1:  # At this stride a lone profile's roughness may all be signal.
        total = min(total, _LEFT_BY_SMOOTHING * float(np.nanstd(even)))
    # What the samples of a bin share drops out of their differences.
    own = min(_roughness(np.diff(even, axis=0) / np.sqrt(2)), total) if len(even) > 1 else total
    sd = max(own * np.sqrt(width), like.sd)
    drift = sd / np.sqrt(width) * (LONE_DRIFT if len(even) == 1 else 1)
    sd, shared, drift = rounded([sd, np.sqrt((total**2 - own**2) * width), drift], 2)
    return replace(like, sd=sd, shared=shared, correlation=rounded(length, 3), drift=drift)


def slow_variance(residuals: Array, width: int) -> float:
    """That of the part of the residuals [sample, x] that neighbouring measurements share."""
    residuals = _winsorised(residuals)
    return float(np.mean([_mean((residuals[:, lag:] * residuals[:, :-lag]).ravel()) for lag in (width, 2 * width)]))


def residual_noise(noise: Noise, residuals: Array, dx: float, width: int, least: float = _LEAST) -> Noise:
    """The noise of real data, sample by sample, from the residuals [sample, x] of its signal, or of the logarithm.

    Smoothed data are given the noise that raw bins would need to be as uninformative as they are.
    """
    residuals = _winsorised(residuals)
    blocks = residuals[:, : residuals.shape[1] // width * width].reshape(len(residuals), -1, width).mean(axis=-1)
    steps = pd.DataFrame(np.diff(blocks).T / np.sqrt(2))  # These are nearly blind to the drift.
    covariance = width * steps.cov(min_periods=_FEWEST).to_numpy()
    total, between = covariance.diagonal(), covariance[~np.eye(len(covariance), dtype=bool)]
    if not (known := np.isfinite(total)).any():
        return noise
    shared = np.clip(np.nanmedian(between), 0, 0.9 * np.nanmin(total)) if np.isfinite(between).any() else 0.0
    own = np.maximum(np.where(known, total, np.nanmax(total)) - shared, least**2)
    lags = 2 * width + np.arange(min(10, max(noise.correlation // dx, 1)), dtype=int)
    slow = sum(_mean(residuals[:, lag:] * residuals[:, :-lag]) for lag in lags)
    # Smoothed data leave only long lags. Going back from those to lag 0 would magnify any slower misfit many times.
    slow /= np.exp(-np.minimum(lags * dx / noise.correlation, 1)).sum()
    drift = np.maximum(slow, own / width / 10)  # A fit soaks up part of it, so none is taken to be zero.
    if len(residuals) == 1:
        drift = LONE_DRIFT**2 * own / width
    sd, shared, drift = (rounded(T_SCALE * np.sqrt(variance), 2) for variance in (own, shared, drift))
    return replace(noise, sd=sd, shared=shared, drift=drift)
