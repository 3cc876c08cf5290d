"""From a description of noise to the sparse matrices that make residuals independent, and back to draws of it."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.linalg import toeplitz
from scipy.sparse.linalg import spsolve

from ..._checks import Array, Indices
from .model import Noise, drift_per_time, sd_per_point

_FARTHEST = 9  # Correlation lengths across which a gap still links points. A limit keeps the likelihood local.
_NEIGHBOURS = 12
_MOST_PAIRS, _MANY_SAMPLES = 5e7, 200  # Pairs of samples within a bin. Beyond both, the work takes minutes.


@dataclass(frozen=True)
class Whitening:
    """`along @ within` turns residuals into independent ones of unit scale. Two factors cost a fifth of their product.

    Residuals are those of the points seen, ordered by bin and then by time.
    """

    within: sparse.csr_array  # Mixes the samples of one bin.
    along: sparse.csr_array | None  # Mixes neighbouring bins.
    log_det: float

    @property
    def matrix(self) -> sparse.csr_array:
        return self.within if self.along is None else self.along @ self.within


def _along_genome(series: Indices, x: Array, white: Array) -> sparse.csr_array:
    """Each point less what the last few of its series predict of it, scaled to unit variance.

    x is in correlation lengths. One neighbour is exact for a pure exponential correlation. Where a share of the
    variance is white, a dozen come close.
    """
    order, lags = np.lexsort((x, series)), np.arange(_NEIGHBOURS if white.any() else 1, -1, -1)
    members = order[np.maximum(np.arange(len(x))[:, None] - lags, 0)]
    distance, white = x[order, None] - x[members], white[order]
    linked = (np.arange(len(x))[:, None] >= lags) & (series[members] == series[order, None]) & (distance < _FARTHEST)
    # Away from gaps every point has the same neighbours, so there are few distinct systems to solve.
    places = np.where(linked, distance.round(9), 1e3 * (lags + _FARTHEST))
    _, distinct, which = np.unique(places @ np.sqrt(lags + np.pi) + 1j * white, return_index=True, return_inverse=True)
    apart, share = np.abs(places[distinct, :, None] - places[distinct, None, :]), white[distinct, None, None]
    covariance = (1 - share) * np.exp(-apart) + share * np.eye(len(lags))
    weights = np.linalg.inv(np.linalg.cholesky(covariance))[:, -1][which]
    rows = np.broadcast_to(order[:, None], members.shape)
    return sparse.csr_array((weights[linked], (rows[linked], members[linked])), shape=(len(x), len(x)))


def _scaled(shared: float, sd: Array, bins: Indices) -> tuple[sparse.csr_array, float]:
    """The factor within bins, and its log determinant, when all the noise has one correlation along the genome."""
    matrix, log_det = sparse.csr_array((1 / sd, np.arange(len(sd)), np.arange(len(sd) + 1))), -np.log(sd).sum()
    if shared:
        # Within a bin the covariance is now 1 + a aᵀ, whose inverse square root is 1 − shrink · a aᵀ.
        a = sparse.csr_array((shared / sd, (np.arange(len(sd)), bins)))
        root = np.sqrt(1 + (a * a).sum(axis=0))
        matrix = matrix - a @ sparse.diags_array(1 / (root * (1 + root))) @ (a.T @ matrix)
        log_det -= np.log(root).sum()
        matrix = sparse.csr_array(matrix).sorted_indices()
    return matrix, log_det


def _turned(noise: Noise, seen: np.ndarray) -> tuple[sparse.csr_array, float, Indices, Array]:
    """The same when only a drift is correlated; and each resulting point's series and white share.

    A bin's samples are turned into the mixtures that are independent in both parts of the noise. Those depend on which
    samples it has, so bins that lack different ones are taken to drift separately.
    """
    own, drift = sd_per_point(noise, seen.shape)[:, 0], drift_per_time(noise, len(seen))
    drifts = np.outer(drift, drift) * toeplitz(noise.serial ** np.arange(len(seen)))
    patterns, which = np.unique(seen.T, axis=0, return_inverse=True)
    counts = seen.sum(axis=0)
    firsts, size = np.cumsum(counts) - counts, counts.sum()
    series, white, log_det, entries = np.empty(size, np.int64), np.empty(size), 0.0, []
    for number, pattern in enumerate(patterns):
        if not (n := pattern.sum()):
            continue
        inverse = np.linalg.inv(np.linalg.cholesky(np.diag(own[pattern] ** 2) + noise.shared**2))
        ratios, directions = np.linalg.eigh(inverse @ drifts[np.ix_(pattern, pattern)] @ inverse.T)
        block = (directions / np.sqrt(1 + ratios)).T @ inverse
        points = firsts[which.ravel() == number, None] + np.arange(n)
        series[points], white[points] = number * len(seen) + np.arange(n), 1 / (1 + ratios)
        log_det += len(points) * np.linalg.slogdet(block)[1]
        entries.append((np.tile(block.ravel(), len(points)), np.repeat(points, n), np.tile(points, n).ravel()))
    values, rows, columns = map(np.concatenate, zip(*entries, strict=True))
    return sparse.csr_array((values, (rows, columns)), shape=(size, size)), log_det, series, white


def whitening(noise: Noise, seen: np.ndarray, x: Array) -> Whitening:
    """`seen` is [time, x]."""
    bins, series = np.nonzero(seen.T)
    sd = sd_per_point(noise, seen.shape)[series, bins]
    if not (sd > 0).all():
        raise ValueError("noise must be above zero wherever there are data. For exact data, try noise=0.001.")
    if (noise.drift or noise.shared) and len(seen) * seen.size > _MOST_PAIRS and len(seen) > _MANY_SAMPLES:
        raise ValueError(
            f"Noise that {len(seen):,} samples share, on {len(x):,} bins, is too much to work out. Check that the "
            "times are in minutes, and take fewer."
        )
    if noise.drift:
        within, log_det, series, white = _turned(noise, seen)
    else:
        (within, log_det), white = _scaled(noise.shared, sd, bins), np.full(len(sd), noise.white)
    if not noise.correlation:
        return Whitening(within, None, float(log_det))
    along = _along_genome(series, x[bins] / noise.correlation, white)
    return Whitening(within, along, float(log_det + np.log(along.diagonal()).sum()))


def perturbation(noise: Noise, seen: np.ndarray, x: Array, rng: np.random.Generator) -> Array:
    """One draw of the noise as [time, x]: of the signal, or of its logarithm if the noise is relative."""
    sd, drawn = sd_per_point(noise, seen.shape), np.zeros(seen.shape)
    if np.isnan(sd[seen]).any():
        raise ValueError("noise holds NaN. Give an SD for every point.")
    white = rng.standard_normal(seen.shape) if noise.tails is None else rng.standard_t(noise.tails, seen.shape)
    if not noise.shared and not noise.correlation:
        return sd * white
    least = 1e-6 * max(noise.shared, np.max(noise.drift), 1e-6)
    matrix = whitening(replace(noise, sd=np.maximum(noise.sd, least)), seen, x).matrix
    drawn.T[seen.T] = spsolve(sparse.csc_array(matrix), white.T[seen.T])
    return drawn
