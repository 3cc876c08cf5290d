"""What is written out for one chromosome: profiles with credible bands, origin calls, and quality-control flags."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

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
from ..theory.derived import DERIVED, described
from ..theory.variables import PROFILES
from . import convergence, quality_control, zones
from .fit import Fit
from .origin_calls import COLUMNS, MOMENTS, call_origins, moments
from .posterior import Posterior, draws_of, fit_of, uncertainty_of
from .profile import profile
from .uncertainty import mean_and_band, release

SUMMARISED = (*PROFILES, *DERIVED)


@dataclass(frozen=True)
class Summary:
    """Positions are in kb, and times in minutes of S phase, but for Trep."""

    # Over x: each of SUMMARISED; and with draws also "<name>_low", "<name>_high", and polarity's "r_hat".
    # For data without positions it is over t instead, with "rate" and "replicated".
    profiles: xr.Dataset
    origins: pd.DataFrame  # As `call_origins` gives them, and the "width" of each peak.
    flags: tuple[Flag, ...]  # The result's own, and then the stretches not to be trusted.
    misfit: float  # The median distance of the first experiment's data from the fit, in their own units.
    zones: pd.DataFrame | None = None  # As `call_zones` gives them. Files before version 6 have none.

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
    """Each of SUMMARISED and MOMENTS as [chain, draw, x], in one pass."""
    draws, names = draws_of(posterior), [*SUMMARISED, "rate", "initiations"]
    out = np.empty((len(SUMMARISED) + len(MOMENTS), *draws.which.shape, len(draws.x)))
    for index in np.ndindex(draws.which.shape):
        pause()
        *profiles, rate, initiations = draws.one(index, names, slice(0, len(draws.x))).values()
        out[:, *index] = *profiles, *moments(draws.t, rate, initiations)
    return dict(zip((*SUMMARISED, *MOMENTS), out, strict=True))


def _along_genome(
    result: Fit | Posterior, pause: Callable[[], None], dispersed: bool
) -> tuple[xr.Dataset, pd.DataFrame, list[Flag], pd.DataFrame]:
    fit = fit_of(result)
    program, x, allowed = fit.program, fit.data.x, uncertainty_of(result)
    if isinstance(result, Posterior):
        values = drawn(result, pause)
    else:
        timed = moments(program.t.values, program.rate.values, program.initiations.values)
        own = {name: profile(fit, name).values - release(name, fit.settings) for name in SUMMARISED}
        values = {name: one[None, None] for name, one in (own | dict(zip(MOMENTS, timed, strict=True))).items()}
    flat = {name: one.reshape(-1, len(x)) for name, one in values.items()}
    profiles = xr.Dataset(coords={"x": program.x})
    for name in SUMMARISED:
        low, mean, high = mean_and_band(name, flat[name], allowed, fit.settings)
        columns = {name: mean} | ({f"{name}_low": low, f"{name}_high": high} if isinstance(result, Posterior) else {})
        profiles.update({key: ("x", own, described(name)[1]) for key, own in columns.items()})
    if isinstance(result, Posterior):
        enough = result.sizes["draw"] >= convergence.FEWEST
        profiles["r_hat"] = "x", convergence.r_hat(values["polarity"]) if enough else np.full(len(x), np.nan)
    length = correlation_length(fit.settings.prior, 0.0)
    origins = call_origins(
        x, flat, length, allowed, fit.settings.ends == "periodic", known_origins(fit.settings.prior, x), dispersed
    )
    wide = zones.widths(x, profiles.initiation_profile.values, length, origins.position.to_numpy())
    origins["width"] = np.where(
        dispersed | origins.position.isin([*known_origins(fit.settings.prior, x)]), np.nan, wide
    )
    reach = math.ceil(ORIGIN_GAP * max(length / fit.data.bin_width, 1))
    signal = any(map(quality_control.shows_signal, positional(fit.data)))
    near = ndimage.maximum_filter1d(covered(fit.data), 1 + 2 * reach) & signal
    flags = [Flag("no_signal")] * (not signal) + quality_control.stretches(fit, profiles)
    found = zones.call_zones(x, flat, length, allowed)
    origins, found = (
        table[np.interp(table[centre], x, near) > 0].reset_index(drop=True)
        for table, centre in ((origins, "position"), (found, "peak"))
    )
    return profiles, origins, flags, found


def _over_time(result: Fit | Posterior) -> tuple[xr.Dataset, pd.DataFrame, list[Flag], pd.DataFrame]:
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
        pd.DataFrame(columns=[*COLUMNS, "name", "width"], dtype=float),
        [Flag("extrapolated", {"first": first, "last": last})],
        pd.DataFrame(columns=["kind", *zones.COLUMNS], dtype=float),
    )


def summarise(result: Fit | Posterior, pause: Callable[[], None] = lambda: None, dispersed: bool = False) -> Summary:
    """The MAP's profiles; or, given draws, their mean and band. The same result always gives the same summary.

    `dispersed` is as in `call_origins`, for an older folder that must open with the numbers that it wrote.
    """
    fit = fit_of(result)
    profiles, origins, flags, found = (
        _along_genome(result, pause, dispersed) if positional(fit.data) else _over_time(result)
    )
    pairs = zip(fit.data.parts, each(fit.predicted), strict=True)
    misses = (np.abs(part.measured.values - own.values) for part, own in pairs)
    misfit = float(np.nanmedian(next(own for own in misses if np.isfinite(own).any())))
    return Summary(profiles, origins, (*result.flags, *flags), misfit, found)


def completed(saved: Summary, result: Fit | Posterior) -> Summary:
    """One that an earlier release saved, with the profiles and zones that it lacks. Its own numbers stay."""
    new = summarise(result)
    lacking = [name for name in new.profiles if name not in saved.profiles]
    return replace(saved, profiles=saved.profiles.assign(new.profiles[lacking]), zones=new.zones)
