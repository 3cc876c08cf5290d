"""Moderated t-tests (Smyth 2004), and false discovery rates over origins and over regions."""

from dataclasses import dataclass

import numpy as np
import scipy
from scipy import ndimage, special

from ..._checks import Array
from ...constants import UNREPLICATED_DF

_MAD = 1.4826  # SDs of a Gaussian to its median absolute deviation.
_MOST_DF = 1e6


@dataclass(frozen=True)
class Estimates:
    """One condition's, as [replicate, place]. The posterior variances are 0 for a fit without draws."""

    values: Array
    variances: Array


@dataclass(frozen=True)
class Difference:
    """The second condition's mean less the first's, at each place."""

    value: Array
    error: Array
    df: float

    @property
    def t(self) -> Array:
        return self.value / np.maximum(self.error, 1e-12)

    @property
    def p_value(self) -> Array:
        return 2 * special.stdtr(self.df, -np.abs(self.t))

    def interval(self, level: float, scale_sd: float = 0.0, most: float = np.inf) -> Array:
        """The lower edge, the value and the upper edge, within ± `most`.

        `scale_sd` is the relative uncertainty of the unit. It changes a difference's size, but never its sign.
        """
        size, half = np.abs(self.value) + 1e-100, special.stdtrit(self.df, (1 + level) / 2) * self.error
        unit, sign = special.ndtri((1 + level) / 2) * scale_sd, np.where(self.value < 0, -1, 1)
        outer = size * np.exp(np.hypot(np.log1p(half / size), unit))
        inner = np.where(
            size > half, size * np.exp(-np.hypot(np.log(np.maximum(1 - half / size, 1e-100)), unit)), size - half
        )
        return np.sort([sign * inner, self.value, sign * outer], axis=0).clip(-most, most)


def _prior_variance(squares: Array, df: int, trend: Array, used: np.ndarray) -> tuple[Array, float]:
    """The scaled inverse χ² that the true variances follow, by the moments of their logarithms: its scale and df.

    The scale follows a power of the `trend`, as far as the data bear that out.
    """
    logs = (
        np.log(np.maximum(squares, 1e-4 * np.median(squares[used]) + 1e-30)) - special.digamma(df / 2) + np.log(df / 2)
    )
    along = np.log(trend) - np.log(trend[used]).mean()
    centre = logs[used].mean() + along * np.clip(along[used] @ logs[used] / (along[used] @ along[used] + 1e-9), 0, 1)
    excess = np.var((logs - centre)[used]) - special.polygamma(1, df / 2)
    grid = np.geomspace(_MOST_DF, 1, 200)
    prior_df = min(float(np.interp(excess, special.polygamma(1, grid / 2), grid)), df * used.sum())
    return np.exp(centre + special.digamma(prior_df / 2) - np.log(prior_df / 2)), prior_df


def difference(
    first: Estimates, second: Estimates, used: np.ndarray, empirical: bool, floor: bool = False
) -> Difference:
    """Its error comes from the spread between replicates, steadied by that of all the places that are `used`.

    With one culture a side it is the posteriors'. With `floor` it is never less than that, which counts what all
    replicates get wrong alike. If `empirical`, it is scaled up to what typical places differ by (Efron 2004).
    """
    sides = first, second
    value, df = second.values.mean(axis=0) - first.values.mean(axis=0), len(first.values) + len(second.values) - 2
    posterior = sum(side.variances.mean(axis=0) / len(side.values) for side in sides)
    sampled = all(side.variances.any(axis=1).all() for side in sides)
    trend = np.maximum(posterior, 1e-12) if sampled else np.ones(len(value))
    if not used.any():
        return Difference(value, np.full(len(value), np.inf), _MOST_DF)
    variance, freedom = posterior, UNREPLICATED_DF if empirical else _MOST_DF
    if df:
        squares = np.sum([len(side.values) * side.values.var(axis=0) for side in sides], axis=0) / df
        scale, prior_df = _prior_variance(squares, df, trend, used)
        variance = (prior_df * scale + df * squares) / (prior_df + df) * sum(1 / len(side.values) for side in sides)
        variance, freedom = np.maximum(variance, posterior * floor), df + prior_df
    elif not sampled:
        variance = np.full(len(value), 1e-24)
    if empirical:
        variance = variance * max(_MAD * np.median((np.abs(value) / np.sqrt(variance + 1e-300))[used]), 1) ** 2
    return Difference(value, np.sqrt(variance), min(freedom, UNREPLICATED_DF) if empirical else freedom)


def q_values(p_values: Array) -> Array:
    """Benjamini and Hochberg's."""
    return scipy.stats.false_discovery_control(p_values) if len(p_values) else p_values


def excursions(found: Difference, runs: Array, alpha: float) -> list[tuple[slice, float]]:
    """The stretches of bins with p < alpha, each with a q-value over stretches (Siegmund, Zhang and Yakir 2011).

    Chance takes t beyond a stretch's peak in a number of places that Rice's formula gives, and q sets that against the
    number of stretches with such a peak. `runs` numbers the unbroken runs of bins that are tested, and is 0 elsewhere.
    """
    t, p, tested = found.t, found.p_value, runs > 0
    joined = tested[1:] & (runs[1:] == runs[:-1])
    signs = np.sign(t) * (tested & (p < alpha))
    labels = np.cumsum(np.r_[True, (signs[1:] != signs[:-1]) | ~joined])
    stretches = [run for (run,) in ndimage.find_objects(labels) if signs[run.start]]
    if not stretches:
        return []
    peaks = np.array([np.abs(t[run]).max() for run in stretches])
    roughness = _MAD * np.median(np.abs(np.diff(t))[joined]) if joined.any() else 0.0
    tails = 2 * special.stdtr(found.df, -peaks)
    crossings = joined.sum() * roughness / np.pi * (1 + peaks**2 / found.df) ** ((1 - found.df) / 2)
    by_chance = np.minimum(crossings + len(np.unique(runs[tested])) * tails, tested.sum() * tails)
    order, q = np.argsort(by_chance, kind="stable"), np.empty(len(peaks))
    q[order] = np.minimum.accumulate((by_chance[order] / np.arange(1, len(peaks) + 1))[::-1])[::-1]
    return list(zip(stretches, np.minimum(q, 1).tolist(), strict=True))
