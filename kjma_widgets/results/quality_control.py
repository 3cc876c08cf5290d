"""Quality control: the stretches of a chromosome where the fit or the sampler is not to be trusted."""

import numpy as np
import pandas as pd
import xarray as xr
from scipy import ndimage

from .._checks import Array
from ..assays import scales
from ..assays.base import Assay
from ..assays.binning import covered
from ..assays.joint import all_synchronous
from ..assays.measured import noise_factors
from ..constants import END_BINS, END_INITIATIONS, FEWEST_BINS, MAX_R_HAT, MISFIT_BINS, MISFIT_RATIO, SIGNAL_SDS
from ..flags import Flag
from ..inference.problem import time_observed
from ..inference.settings import each
from .fit import Fit

_LAGS, _FEWEST = 3, 30


def _is_smooth(profile: Array) -> bool:
    ranks = pd.Series(profile).dropna().rank().to_numpy()
    ranks = ranks - (len(ranks) + 1) / 2
    alike = np.mean([ranks[lag:] @ ranks[:-lag] for lag in range(1, _LAGS + 1)])
    return bool(alike * np.sqrt(_LAGS * len(ranks)) > SIGNAL_SDS * (ranks @ ranks))


def shows_signal(part: Assay) -> bool:
    """Whether neighbouring bins are more alike than by chance, as wherever forks pass; or are too few to tell."""
    values = part.measured.values
    together = scales.mean(values - scales.mean(values, axis=1)[:, None], axis=0)
    return 0 < np.isfinite(together).sum() < _FEWEST or any(map(_is_smooth, [together, *values]))


def _busy_ends(initiations: Array) -> np.ndarray:
    """Given each bin's initiations per cell cycle."""
    marked = np.zeros(len(initiations), bool)
    for end in (slice(None, END_BINS), slice(-END_BINS, None)):
        marked[end] |= initiations[end].sum() > END_INITIATIONS
    return marked


def _misfits(part: Assay, predicted: Array, relative: bool, x: Array) -> np.ndarray:
    """On the bins x, which may not be the experiment's own."""
    factors, measured, predicted = (
        noise_factors(part.measured),
        part.signal(part.measured.values),
        part.signal(predicted),
    )
    with np.errstate(all="ignore"):  # Under relative noise, the fit too takes a signal of zero for a gap.
        misses = np.abs(np.log(measured / predicted) if relative else measured - predicted)
    misses = np.where(np.isfinite(misses), misses, np.nan) / (1 if factors is None else factors)
    if not (seen := np.isfinite(misses)).any():
        return np.zeros(len(x), bool)
    squares, counts = (
        np.convolve(a.sum(axis=0), np.ones(MISFIT_BINS))[MISFIT_BINS // 2 :][: len(part.x)]
        for a in (np.nan_to_num(misses) ** 2, seen)
    )
    marked = squares > counts * (MISFIT_RATIO * 1.4826 * np.median(misses[seen])) ** 2
    return np.interp(x, part.x, marked) > 0.5


def stretches(fit: Fit, profiles: xr.Dataset) -> list[Flag]:
    """In order along the chromosome. `flags.STRETCHES` says what each kind means."""
    data, x = fit.data, fit.data.x
    parts = zip(data.parts, each(fit.predicted), each(fit.settings.noise), strict=True)
    misfits = [_misfits(part, own.values, noise.relative, x) for part, own, noise in parts if part.positional]
    last = time_observed(data, fit.settings.start) if all_synchronous(data) else np.inf
    places = {
        "gap": ndimage.binary_opening(~covered(data), np.ones(FEWEST_BINS)),
        "misfit": np.any(misfits, axis=0),
        "late": profiles.mean_time.values > last,
        "end": _busy_ends(profiles.initiation_profile.values * (x[1] - x[0])) & (fit.settings.ends != "periodic"),
        "sampler": profiles.r_hat.values > MAX_R_HAT if "r_hat" in profiles else np.zeros(len(x), bool),
    }
    rows = [
        (float(x[run.start] - data.bin_width / 2), float(x[run.stop - 1] + data.bin_width / 2), kind)
        for kind, marked in places.items()
        for (run,) in ndimage.find_objects(ndimage.label(marked)[0])
    ]
    return [Flag(kind, start=start, end=end) for start, end, kind in sorted(rows)]
