"""Measurement noise. One description serves both to make data and to weigh them."""

from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from .. import _checks
from .._checks import Array

_FARTHEST = 9  # Correlation lengths across which a gap still links points. A limit keeps the likelihood local.
_NEIGHBOURS = 12


@dataclass(frozen=True, eq=False, repr=False)
class Noise:
    """How measurements scatter around the truth. The options combine freely.

    Parameters
    ----------
    sd : float or array
        σ_d, the SD of each measurement's own noise: one number, one per time, or one per point as ``[time, x]``.
    relative : bool
        If true, the noise multiplies the copy number, 2 − s, as in sequencing: ``sd=0.03`` then means 3%.
    shared : float
        The SD of further noise that all the times of one bin share, such as a bias in mappability.
    correlation : float
        The distance in kb over which the noise's correlation along the genome falls by a factor e.
    white : float
        With a correlation, the share of the variance, from 0 to below 1, that is still independent from bin to bin.
    tails : float, optional
        Degrees of freedom of a Student t in place of the Gaussian; ``sd`` is then its scale. 4 shrugs off outliers.

    Examples
    --------
    >>> Noise(0.03, relative=True, shared=0.034)
    Noise(sd=0.03, relative=True, shared=0.034)
    """

    sd: Any
    _: KW_ONLY
    relative: bool = False
    shared: float = 0.0
    correlation: float = 0.0
    white: float = 0.0
    tails: float | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.relative, bool | np.bool_):
            raise ValueError(f"relative must be True or False, not {self.relative!r}.")
        checked = {
            "sd": _checked_sd(self.sd),
            "relative": bool(self.relative),
            "shared": _checks.number("shared", self.shared, zero=True),
            "correlation": _checks.number("correlation", self.correlation, zero=True),
            "white": _checks.number("white", self.white, zero=True),
            "tails": None if self.tails is None else _checks.number("tails", self.tails),
        }
        if self.white >= 1:
            raise ValueError(f"white must be below 1, not {self.white!r}. For independent noise, set correlation=0.")
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    def _options(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "sd" and value}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Noise):
            return NotImplemented
        return self._options() == other._options() and np.array_equal(self.sd, other.sd, equal_nan=True)

    def __repr__(self) -> str:
        sd = repr(self.sd) if np.ndim(self.sd) == 0 else f"<array {self.sd.shape}>"
        return f"Noise({', '.join([f'sd={sd}', *(f'{name}={value!r}' for name, value in self._options().items())])})"


def _checked_sd(sd: Any) -> float | Array:
    values = _checks.floats("noise", sd)
    if values.ndim == 0:
        return _checks.number("noise", sd, zero=True)
    if values.ndim > 2 or (values < 0).any() or np.isinf(values).any():
        raise ValueError("noise must be one SD, one per time or one per point as [time, x], each zero or above.")
    values.setflags(write=False)
    return values


def as_noise(noise: Any) -> Noise:
    return noise if isinstance(noise, Noise) else Noise(noise)


def level(noise: Noise) -> float:
    """The typical SD."""
    return float(np.nanmean(noise.sd))


def at_level(noise: Noise, sd: float) -> Noise:
    """The same kind of noise, scaled as a whole to another typical SD."""
    scaled = sd if np.ndim(noise.sd) == 0 else noise.sd * (sd / level(noise))
    return replace(noise, sd=scaled, shared=float(f"{noise.shared * sd / level(noise):.6g}"))


def sd_per_point(noise: Noise, shape: tuple[int, ...]) -> Array:
    sd = np.asarray(noise.sd)
    try:
        return np.broadcast_to(sd[:, None] if sd.ndim == 1 else sd, shape)
    except ValueError:
        raise ValueError(
            f"noise has shape {sd.shape}, but the data have {shape[0]} times and {shape[1]} bins. "
            "Give one SD, one per time, or one per point as [time, x]."
        ) from None


def _along_genome(noise: Noise, times: np.ndarray, x: Array) -> sparse.csr_array:
    """Each point less what the last few at its time predict of it, scaled to unit variance.

    One neighbour is exact for a pure exponential correlation. With a white share, a dozen come close.
    """
    order, lags = np.lexsort((x, times)), np.arange(_NEIGHBOURS if noise.white else 1, -1, -1)
    members = order[np.maximum(np.arange(len(x))[:, None] - lags, 0)]
    distance = (x[order, None] - x[members]) / noise.correlation
    linked = (np.arange(len(x))[:, None] >= lags) & (times[members] == times[order, None]) & (distance < _FARTHEST)
    # Away from gaps every point has the same neighbours, so there are few distinct systems to solve.
    places = np.where(linked, distance.round(9), 1e3 * (lags + _FARTHEST))
    _, distinct, which = np.unique(places @ np.sqrt(lags + np.pi), return_index=True, return_inverse=True)
    apart = np.abs(places[distinct, :, None] - places[distinct, None, :])
    covariance = (1 - noise.white) * np.exp(-apart) + noise.white * np.eye(len(lags))
    weights = np.linalg.inv(np.linalg.cholesky(covariance))[:, -1][which]
    rows = np.broadcast_to(order[:, None], members.shape)
    return sparse.csr_array((weights[linked], (rows[linked], members[linked])), shape=(len(x), len(x)))


def whitening(noise: Noise, seen: np.ndarray, x: Array) -> tuple[sparse.csr_array, float]:
    """The matrix that turns residuals into independent ones of unit scale, and the log of its determinant.

    `seen` is [time, x]. Residuals are those of the points seen, ordered by bin and then by time.
    """
    bins, times = np.nonzero(seen.T)
    sd = sd_per_point(noise, seen.shape)[times, bins]
    if not (sd > 0).all():
        raise ValueError("noise must be above zero wherever there are data. For exact data, try noise=0.001.")
    matrix, log_det = sparse.diags_array(1 / sd, format="csr"), -np.log(sd).sum()
    if noise.shared:
        # Within a bin the covariance is now 1 + a aᵀ, whose inverse square root is 1 − shrink · a aᵀ.
        a = sparse.csr_array((noise.shared / sd, (np.arange(len(sd)), bins)), shape=(len(sd), len(x)))
        root = np.sqrt(1 + (a * a).sum(axis=0))
        matrix = matrix - a @ sparse.diags_array(1 / (root * (1 + root))) @ (a.T @ matrix)
        log_det -= np.log(root).sum()
    if noise.correlation:
        along = _along_genome(noise, times, x[bins])
        matrix, log_det = along @ matrix, log_det + np.log(along.diagonal()).sum()
    return sparse.csr_array(matrix), float(log_det)


def perturbation(noise: Noise, seen: np.ndarray, x: Array, rng: np.random.Generator) -> Array:
    """One draw of the noise as [time, x]: of the signal, or of its logarithm if the noise is relative."""
    sd, drawn = sd_per_point(noise, seen.shape), np.zeros(seen.shape)
    if np.isnan(sd[seen]).any():
        raise ValueError("noise holds NaN. Give an SD for every point.")
    white = rng.standard_normal(seen.shape) if noise.tails is None else rng.standard_t(noise.tails, seen.shape)
    if not noise.shared and not noise.correlation:
        return sd * white
    matrix, _ = whitening(replace(noise, sd=np.maximum(sd, 1e-6 * (noise.shared or 1e-6))), seen, x)
    drawn.T[seen.T] = spsolve(sparse.csc_array(matrix), white.T[seen.T])
    return drawn
