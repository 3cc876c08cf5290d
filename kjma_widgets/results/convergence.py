"""Whether the chains can be trusted, by ArviZ's R-hat and effective sample sizes."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy import special, stats

from .._checks import Array
from ..assays.base import Data
from .draws import Draws

FEWEST = 8  # Draws a chain without which ArviZ has nothing to go on.
WATCHED = ("rate", "unreplicated", "polarity", "initiation_profile", "termination_profile")
_R_HAT, _ESS, _DIVERGING = 1.05, 100, 0.01
_TIMES = np.array([0.1, 0.3, 0.5, 0.7, 0.9])
_LEAST_PLACES, _MOST_PLACES = 12, 60


def arviz() -> Any:
    """It is slow to import, and some versions announce their successor when they are."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)
        import arviz as module
    return module


def convergence(name: str, values: Array) -> dict[str, Array]:
    """R-hat and ESS for each quantity of [chain, draw, ...]; NaN for one that never varies."""
    az, (chains, draws, *shape) = arviz(), values.shape
    flat = (np.log10(np.maximum(values, 1e-300)) if name in ("rate", "origin_rate") else values).reshape(
        chains, draws, -1
    )
    if chains == 1:  # R-hat needs two, so the halves of one stand in.
        flat = flat[:, draws % 2 :].reshape(2, draws // 2, -1)
    varies = np.ptp(flat, axis=(0, 1)) > 1e-12
    found = {key: np.full(len(varies), np.nan) for key in ("r_hat", "ess_bulk", "ess_tail")}
    if varies.any():
        data = xr.Dataset({"y": (("chain", "draw", "place"), flat[..., varies])})
        with np.errstate(all="ignore"):
            found["r_hat"][varies] = az.rhat(data)["y"].values
            found["ess_bulk"][varies] = az.ess(data, method="bulk")["y"].values
            found["ess_tail"][varies] = az.ess(data, method="tail", prob=(0.05, 0.95))["y"].values
    return {key: values.reshape(shape) for key, values in found.items()}


def r_hat(values: Array) -> Array:
    """ArviZ's rank-normalised R-hat of [chain, draw, place], for all places at once. ArviZ takes them one by one."""
    half = values.shape[1] // 2
    if values.shape[1] < FEWEST:
        return np.full(values.shape[2], np.nan)
    split, found = np.concatenate([values[:, :half], values[:, -half:]]), []
    for one in (split, np.abs(split - np.median(values, axis=(0, 1)))):
        ranks = stats.rankdata(one.reshape(-1, one.shape[2]), axis=0)
        normal = special.ndtri((ranks - 3 / 8) / (len(ranks) + 1 / 4)).reshape(one.shape)
        with np.errstate(all="ignore"):
            found.append(np.sqrt(normal.mean(1).var(0, ddof=1) / normal.var(1, ddof=1).mean(0) + (half - 1) / half))
    return np.maximum(*found)


def summary(draws: Draws, pause: Callable[[], None] = lambda: None) -> pd.DataFrame:
    """The worst figures of each watched variable, over a spread of places and times."""
    length = getattr(draws.components[0].settings.prior, "length", np.inf)
    places = np.clip((draws.x[-1] - draws.x[0]) / max(length, 1e-9), _LEAST_PLACES, _MOST_PLACES)
    stride = max(1, int(len(draws.x) / places))
    rows = {}
    for name, values in zip(
        WATCHED, draws.values(WATCHED, _TIMES * draws.t[-1], slice(0, len(draws.x)), stride, pause), strict=True
    ):
        pause()
        found = convergence(name, values[:, :, 1:3] if name == "unreplicated" else values)
        if not np.isnan(found["r_hat"]).all():
            worst = np.unravel_index(np.nanargmax(found["r_hat"]), found["r_hat"].shape)
            sizes = np.nanmin(found["ess_bulk"]), np.nanmin(found["ess_tail"])
            rows[name] = found["r_hat"][worst], *sizes, draws.x[::stride][worst[-1]]
    return pd.DataFrame(list(rows.values()), list(rows), ["r_hat", "ess_bulk", "ess_tail", "worst_x"], dtype=float)


def too_sure(data: Data) -> tuple[str, ...]:
    """No check on the draws can see this, so it is said of every real chromosome."""
    if not data.culture or not data._placed:
        return ()
    return (
        "These bands take the model at its word, and real cultures break it, so expect errors about twice as large "
        "as they say. The tracks that kjma invert writes allow for that.",
    )


def doubts(summaries: list[pd.DataFrame], draws: Draws, method: str) -> list[str]:
    """What is wrong with a run, in plain words."""
    each = draws.which.shape[1]
    if method == "laplace":
        if np.median(draws.statistics["acceptance_rate"]) > 0.05:
            return []
        return [
            "The posterior is far from Gaussian, so these Laplace draws fit the data much worse than they should and "
            'their bands are not to be trusted. Use method="hmc".'
        ]
    if not summaries:
        return [f"With {each} draws a chain there is no telling whether they can be trusted. Ask for 500 or more."]
    (table,) = summaries
    found, cure = [], 'Use method="hmc".' if method == "metropolis" else f"Try draws={max(4 * each, 1000)}."
    if table.r_hat.max() > _R_HAT:
        name = table.r_hat.idxmax()
        found.append(
            f"The chains disagree about {name} near {table.worst_x[name]:g} kb (R-hat {table.r_hat[name]:.2f}, where "
            f"under {_R_HAT} is wanted), so the bands may be too narrow. {cure} posterior.diagnostics({name!r}) "
            "shows where."
        )
    elif (ess := table[["ess_bulk", "ess_tail"]].min(axis=1)).min() < _ESS:
        found.append(
            f"In places, the draws of {ess.idxmin()} are worth only {ess.min():.0f} independent ones, where {_ESS} are "
            f"wanted, so the edges of the bands are rough. {cure}"
        )
    if (share := draws.statistics["diverging"].mean()) > _DIVERGING:
        found.append(
            f"{share:.1%} of the trajectories diverged, so part of the posterior may have been missed. "
            "Try a longer warmup, or a prior with fewer decades."
        )
    return found
