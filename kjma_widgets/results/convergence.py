"""Whether the chains can be trusted, by R-hat and effective sample sizes.

They are ArviZ's figures, worked out for many places at once. ArviZ takes the places one by one.
"""

import tempfile
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import scipy  # Its stats module is slow to load, and then loads only when it is used.
from scipy import fft, special

from .._checks import Array
from .._extras import needing
from ..constants import LEAST_ESS, MAX_DIVERGING, MAX_R_HAT
from ..flags import Flag
from ..inference.priors.base import correlation_length
from .draws import Draws
from .uncertainty import RATES

FEWEST = 8  # Draws a chain without which there is nothing to go on.
WATCHED = ("rate", "unreplicated", "polarity", "initiation_profile", "termination_profile")
_TIMES = np.array([0.1, 0.3, 0.5, 0.7, 0.9])
_LEAST_PLACES, _MOST_PLACES = 12, 60
_AT_ONCE = 128  # Places, whose Fourier transforms are held together.


def arviz() -> Any:
    """It is slow to import. Some versions announce their successor when they are, and note that in the user's cache."""
    with needing("arviz", "to_arviz", "arviz"), warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)
        try:
            import arviz as module
        except OSError:  # The cache cannot be written, as on many clusters.
            from unittest import mock

            with tempfile.TemporaryDirectory() as folder, mock.patch("platformdirs.user_cache_dir", lambda *_: folder):
                import arviz as module
    return module


def diagnostics(name: str, values: Array) -> dict[str, Array]:
    """R-hat and ESS for each quantity of [chain, draw, ...]; NaN for one that never varies."""
    chains, draws, *shape = values.shape
    flat = (np.log10(np.maximum(values, 1e-300)) if name in RATES else values).reshape(chains, draws, -1)
    if chains == 1:  # R-hat needs two, so the halves of one stand in.
        flat = flat[:, draws % 2 :].reshape(2, draws // 2, -1)
    varies = np.ptp(flat, axis=(0, 1)) > 1e-12
    found = {key: np.full(len(varies), np.nan) for key in ("r_hat", "ess_bulk", "ess_tail")}
    places = np.flatnonzero(varies)
    for start in range(0, len(places), _AT_ONCE):
        some = places[start : start + _AT_ONCE]
        found["r_hat"][some] = r_hat(part := flat[..., some])
        found["ess_bulk"][some] = _effective_size(_normal_scores(_halves(part)))
        found["ess_tail"][some] = np.minimum(*(_effective_size(_halves(_below(part, p))) for p in (0.05, 0.95)))
    return {key: values.reshape(shape) for key, values in found.items()}


def _halves(values: Array) -> Array:
    """Each chain of [chain, draw, place] as two."""
    half = values.shape[1] // 2
    return np.concatenate([values[:, :half], values[:, -half:]])


def _normal_scores(values: Array) -> Array:
    """The Gaussian quantiles of the ranks that the draws have at each place."""
    ranks = scipy.stats.rankdata(values.reshape(-1, values.shape[2]), axis=0)
    return special.ndtri((ranks - 3 / 8) / (len(ranks) + 1 / 4)).reshape(values.shape)


def _below(values: Array, p: float) -> Array:
    """1 for draws up to their place's quantile, else 0. It is rounded as in ArviZ, which decides where draws tie."""
    ordered = np.sort(values.reshape(-1, values.shape[2]), axis=0)
    rank, beyond = divmod(len(ordered) * p + (1 - p), 1)
    return (values <= (1 - beyond) * ordered[int(rank) - 1] + beyond * ordered[int(rank)]).astype(float)


def _effective_size(values: Array) -> Array:
    """That of each place in [chain, draw, place], by Geyer's initial monotone sequence of pairs of autocorrelations."""
    chains, draws, places = values.shape
    size, means, padded = chains * draws, values.mean(axis=1), fft.next_fast_len(2 * draws, real=True)
    power = (np.abs(fft.rfft(values - means[:, None], padded, axis=1)) ** 2).mean(axis=0)
    covariance = fft.irfft(power, padded, axis=0)[:draws] / draws
    with np.errstate(all="ignore"):
        rho = 1 - (covariance[0] * draws / (draws - 1) - covariance) / (covariance[0] + means.var(axis=0, ddof=1))
    rho[0], count = 1, max((draws - 1) // 2, 1)
    pairs = rho[: 2 * count].reshape(count, 2, places).sum(axis=1)
    summed = np.logical_and.accumulate(pairs > 0)
    summed[-1] = False
    following = summed.sum(axis=0), np.arange(places)  # The first pair left out. Its even lag may count once.
    even = rho[::2][following]
    time = 2 * np.minimum.accumulate(pairs).sum(axis=0, where=summed) - 1
    time += np.where(pairs[following] >= 0, even, even.clip(0))
    return np.where(np.ptp(values, axis=(0, 1)) > 0, size / np.maximum(time, 1 / np.log10(size)), size)


def r_hat(values: Array) -> Array:
    """The rank-normalised R-hat of each place in [chain, draw, place]."""
    split, found = _halves(values), []
    half = split.shape[1]
    for one in (split, np.abs(split - np.median(values, axis=(0, 1)))):
        normal = _normal_scores(one)
        with np.errstate(all="ignore"):
            found.append(np.sqrt(normal.mean(1).var(0, ddof=1) / normal.var(1, ddof=1).mean(0) + (half - 1) / half))
    return np.maximum(*found)


def summary(draws: Draws, pause: Callable[[], None] = lambda: None) -> pd.DataFrame:
    """The worst figures of each watched variable, over a spread of places and times."""
    length = correlation_length(draws.components[0].settings.prior)
    places = np.clip((draws.x[-1] - draws.x[0]) / max(length, 1e-9), _LEAST_PLACES, _MOST_PLACES)
    stride = max(1, int(len(draws.x) / places))
    rows = {}
    for name, values in zip(
        WATCHED, draws.values(WATCHED, _TIMES * draws.t[-1], slice(0, len(draws.x)), stride, pause), strict=True
    ):
        pause()
        found = diagnostics(name, values[:, :, 1:3] if name == "unreplicated" else values)
        if not np.isnan(found["r_hat"]).all():
            worst = np.unravel_index(np.nanargmax(found["r_hat"]), found["r_hat"].shape)
            sizes = np.nanmin(found["ess_bulk"]), np.nanmin(found["ess_tail"])
            rows[name] = found["r_hat"][worst], *sizes, draws.x[::stride][worst[-1]]
    return pd.DataFrame(list(rows.values()), list(rows), ["r_hat", "ess_bulk", "ess_tail", "worst_x"], dtype=float)


def mixing(draws: Draws, method: str, pause: Callable[[], None]) -> list[Flag]:
    """Whether the draws stand for the posterior, by their worst place."""
    each = draws.which.shape[1]
    if method == "laplace":
        return [Flag("not_gaussian")] * bool(not np.median(draws.statistics["acceptance_rate"]) > 0.05)
    if each < FEWEST:
        return [Flag("few_draws", {"draws": each})]
    draws.convergence.append(table := summary(draws, pause))
    cure = {"argument": "draws", "value": max(4 * each, 1000)}
    cure = {"argument": "method", "value": '"hmc"'} if method == "metropolis" else cure
    if table.r_hat.max() > MAX_R_HAT:
        name = table.r_hat.idxmax()
        return [Flag("r_hat", {"name": name, "x": table.worst_x[name], "r_hat": table.r_hat[name]} | cure)]
    ess = table[["ess_bulk", "ess_tail"]].min(axis=1)
    return [Flag("ess", {"name": ess.idxmin(), "ess": ess.min()} | cure)] if ess.min() < LEAST_ESS else []


def divergences(draws: Draws) -> list[Flag]:
    """Whether too many trajectories diverged."""
    share = float(draws.statistics["diverging"].mean())
    return [Flag("divergences", {"share": share})] * (share > MAX_DIVERGING)
