"""Whether the chains can be trusted, by R-hat and ArviZ's effective sample sizes."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import scipy  # Its stats module is slow to load, and then loads only when it is used.
import xarray as xr
from scipy import special

from .._checks import Array
from ..constants import LEAST_ESS, MAX_DIVERGING, MAX_R_HAT
from ..flags import Flag
from ..inference.priors.base import correlation_length
from .draws import Draws
from .uncertainty import RATES

FEWEST = 8  # Draws a chain without which ArviZ has nothing to go on.
WATCHED = ("rate", "unreplicated", "polarity", "initiation_profile", "termination_profile")
_TIMES = np.array([0.1, 0.3, 0.5, 0.7, 0.9])
_LEAST_PLACES, _MOST_PLACES = 12, 60


def arviz() -> Any:
    """It is slow to import, and some versions announce their successor when they are."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)
        import arviz as module
    return module


def diagnostics(name: str, values: Array) -> dict[str, Array]:
    """R-hat and ESS for each quantity of [chain, draw, ...]; NaN for one that never varies."""
    az, (chains, draws, *shape) = arviz(), values.shape
    flat = (np.log10(np.maximum(values, 1e-300)) if name in RATES else values).reshape(chains, draws, -1)
    if chains == 1:  # R-hat needs two, so the halves of one stand in.
        flat = flat[:, draws % 2 :].reshape(2, draws // 2, -1)
    varies = np.ptp(flat, axis=(0, 1)) > 1e-12
    found = {key: np.full(len(varies), np.nan) for key in ("r_hat", "ess_bulk", "ess_tail")}
    if varies.any():
        data = xr.Dataset({"y": (("chain", "draw", "place"), flat[..., varies])})
        with np.errstate(all="ignore"):
            found["r_hat"][varies] = r_hat(flat[..., varies])
            found["ess_bulk"][varies] = az.ess(data, method="bulk")["y"].values
            found["ess_tail"][varies] = az.ess(data, method="tail", prob=(0.05, 0.95))["y"].values
    return {key: values.reshape(shape) for key, values in found.items()}


def r_hat(values: Array) -> Array:
    """ArviZ's rank-normalised R-hat of [chain, draw, place], for all places at once. ArviZ takes them one by one."""
    half = values.shape[1] // 2
    split, found = np.concatenate([values[:, :half], values[:, -half:]]), []
    for one in (split, np.abs(split - np.median(values, axis=(0, 1)))):
        ranks = scipy.stats.rankdata(one.reshape(-1, one.shape[2]), axis=0)
        normal = special.ndtri((ranks - 3 / 8) / (len(ranks) + 1 / 4)).reshape(one.shape)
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
