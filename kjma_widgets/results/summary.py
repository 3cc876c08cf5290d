"""What is written out for one chromosome: profiles with credible bands, origin calls, and quality-control flags."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr
from scipy import ndimage

from .._checks import Array
from ..assays.binning import covered
from ..assays.joint import positional
from ..constants import LEVEL, ORIGIN_GAP
from ..flags import STRETCHES, Flag
from ..inference.priors.base import correlation_length, known_origins
from ..inference.settings import each
from ..theory.program import PROFILES, VARIABLES
from . import convergence, quality_control
from .fit import Fit
from .origin_calls import COLUMNS, MOMENTS, call_origins, moments
from .posterior import Posterior, draws_of, fit_of, uncertainty_of
from .uncertainty import band


@dataclass(frozen=True)
class Summary:
    """Positions are in kb, and times in minutes of S phase."""

    # Over x: each of PROFILES; and with draws also "<name>_low", "<name>_high", and polarity's "r_hat".
    # For data without positions it is over t instead, with "rate" and "replicated".
    profiles: xr.Dataset
    origins: pd.DataFrame  # As `call_origins` gives them.
    flags: tuple[Flag, ...]  # The result's own, and then the stretches not to be trusted.
    misfit: float  # The median distance of the first experiment's data from the fit, in their own units.

    @property
    def positional(self) -> bool:
        """Whether the profiles lie along the genome."""
        return "x" in self.profiles.dims

    @property
    def stretches(self) -> pd.DataFrame:
        """The flags of quality control, a row each: start, end and kind."""
        rows = [(flag.start, flag.end, flag.kind) for flag in self.flags if flag.kind in STRETCHES]
        return pd.DataFrame(rows, columns=["start", "end", "kind"])


def drawn(posterior: Posterior, pause: Callable[[], None]) -> dict[str, Array]:
    """Each of PROFILES and MOMENTS as [chain, draw, x], in one pass."""
    draws, names = draws_of(posterior), [*PROFILES, "rate", "initiations"]
    out = np.empty((len(PROFILES) + len(MOMENTS), *draws.which.shape, len(draws.x)))
    for chain, draw in np.ndindex(draws.which.shape):
        pause()
        component = draws.components[draws.which[chain, draw]]
        *profiles, rate, initiations = component.evaluate(
            draws.coefficients[chain, draw], names, slice(0, len(draws.x))
        )
        out[:, chain, draw] = *profiles, *moments(draws.t, rate, initiations)
    return dict(zip((*PROFILES, *MOMENTS), out, strict=True))


def _along_genome(
    result: Fit | Posterior, pause: Callable[[], None], dispersed: bool
) -> tuple[xr.Dataset, pd.DataFrame, list[Flag]]:
    fit = fit_of(result)
    program, x, allowed = fit.program, fit.data.x, uncertainty_of(result)
    if isinstance(result, Posterior):
        values = drawn(result, pause)
    else:
        timed = moments(program.t.values, program.rate.values, program.initiations.values)
        own = {name: program[name].values for name in PROFILES} | dict(zip(MOMENTS, timed, strict=True))
        values = {name: one[None, None] for name, one in own.items()}
    flat = {name: one.reshape(-1, len(x)) for name, one in values.items()}
    means = {name: ("x", values[name].mean(axis=(0, 1)), VARIABLES[name][1]) for name in PROFILES}
    profiles = xr.Dataset(means, {"x": program.x})
    if isinstance(result, Posterior):
        for name in PROFILES:
            low, _, high = band(name, flat[name], allowed)
            profiles[name] = profiles[name].clip(low, high)  # The mean of a very skewed posterior can lie outside.
            profiles[f"{name}_low"], profiles[f"{name}_high"] = ("x", low), ("x", high)
        enough = result.sizes["draw"] >= convergence.FEWEST
        profiles["r_hat"] = "x", convergence.r_hat(values["polarity"]) if enough else np.full(len(x), np.nan)
    length = correlation_length(fit.settings.prior, 0.0)
    origins = call_origins(
        x, flat, length, allowed, fit.settings.ends == "periodic", known_origins(fit.settings.prior, x), dispersed
    )
    reach = math.ceil(ORIGIN_GAP * max(length / fit.data.bin_width, 1))
    near = np.interp(origins.position, x, ndimage.maximum_filter1d(covered(fit.data), 1 + 2 * reach)) > 0
    signal = any(map(quality_control.shows_signal, positional(fit.data)))
    flags = [Flag("no_signal")] * (not signal) + quality_control.stretches(fit, profiles)
    return profiles, origins[near & signal].reset_index(drop=True), flags


def _over_time(result: Fit | Posterior) -> tuple[xr.Dataset, pd.DataFrame, list[Flag]]:
    fit = fit_of(result)
    program = fit.program.isel(x=0)
    columns = {"rate": program.rate.values, "replicated": 1 - program.unreplicated.values}
    if isinstance(result, Posterior):
        found = result.band(["rate", "unreplicated"], LEVEL).isel(x=0)
        edges = {"rate": found.rate.values, "replicated": 1 - found.unreplicated.values[::-1]}
        for name, (low, middle, high) in edges.items():
            columns |= {name: middle, f"{name}_low": low, f"{name}_high": high}
    first, last = np.interp(np.quantile(fit.data.measured.replicated, [0.05, 0.95]), columns["replicated"], program.t)
    profiles = xr.Dataset({name: ("t", values) for name, values in columns.items()}, {"t": program.t.values})
    return (
        profiles,
        pd.DataFrame(columns=[*COLUMNS, "name"], dtype=float),
        [Flag("extrapolated", {"first": first, "last": last})],
    )


def summarise(result: Fit | Posterior, pause: Callable[[], None] = lambda: None, dispersed: bool = False) -> Summary:
    """The MAP's profiles; or, given draws, their mean and band. The same result always gives the same summary.

    `dispersed` is as in `call_origins`, for an older folder that must open with the numbers that it wrote.
    """
    fit = fit_of(result)
    profiles, origins, flags = _along_genome(result, pause, dispersed) if positional(fit.data) else _over_time(result)
    pairs = zip(fit.data.parts, each(fit.predicted), strict=True)
    misses = (np.abs(part.measured.values - own.values) for part, own in pairs)
    misfit = float(np.nanmedian(next(own for own in misses if np.isfinite(own).any())))
    return Summary(profiles, origins, (*result.flags, *flags), misfit)
