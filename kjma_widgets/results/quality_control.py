"""The places on a chromosome where the fit or the sampler is not to be trusted."""

import numpy as np
import pandas as pd
import xarray as xr
from scipy import ndimage

from .._checks import Array
from ..assays.base import Profile
from ..assays.time_course import TimeCourse
from ..assays.time_course_readout import span
from ..inference.settings import each
from .fit import Fit

R_HAT = 1.1
_GAP = 5  # Bins.
_END, _BUSY = 3, 0.25  # Bins at an end, and the initiations per cell cycle there that raise a doubt.
_WINDOW = 9  # Bins over which the misfit is averaged.
_MISFIT = 2.5  # The RMS residual there, in units of the chromosome's typical one.

REASONS = {
    "gap": "There are no data here, so the profiles come from the neighbours and the prior.",
    "misfit": "The data lie far from the fit. Repeats, such as the rDNA, and changes in copy number do this.",
    "late": "This stretch is mostly copied after the last sample in S phase, so its profiles are extrapolated.",
    "end": "Forks start right at the end of the data. They may well come from an origin beyond it.",
    "sampler": f"The chains disagree about polarity (R-hat above {R_HAT}), so the bands may be too narrow.",
}


def _busy_ends(initiations: Array) -> np.ndarray:
    """Given each bin's initiations per cell cycle."""
    marked = np.zeros(len(initiations), bool)
    for end in (slice(None, _END), slice(-_END, None)):
        marked[end] |= initiations[end].sum() > _BUSY
    return marked


def _misfits(part: Profile, predicted: Array, x: Array) -> np.ndarray:
    """On the bins x, which may not be the experiment's own."""
    misses = np.abs(part.measured.values - predicted)
    if not (seen := np.isfinite(misses)).any():
        return np.zeros(len(x), bool)
    squares, counts = (
        np.convolve(a.sum(axis=0), np.ones(_WINDOW))[_WINDOW // 2 :][: len(part.x)]
        for a in (np.nan_to_num(misses) ** 2, seen)
    )
    marked = squares > counts * (_MISFIT * 1.4826 * np.median(misses[seen])) ** 2
    return np.interp(x, part.x, marked) > 0.5


def flags(fit: Fit, profiles: xr.Dataset) -> pd.DataFrame:
    data, x = fit.data, fit.data.x
    pairs = zip(data._parts, each(fit.predicted), strict=True)
    last = span(data, fit.settings.start) if isinstance(data, TimeCourse) else np.inf
    places = {
        "gap": ndimage.binary_opening(~data._covered(), np.ones(_GAP)),
        "misfit": np.any([_misfits(part, own.values, x) for part, own in pairs if isinstance(part, Profile)], axis=0),
        "late": profiles.mean_time.values > last,
        "end": _busy_ends(profiles.initiation_profile.values * (x[1] - x[0])) & (fit.settings.ends != "periodic"),
        "sampler": profiles.r_hat.values > R_HAT if "r_hat" in profiles else np.zeros(len(x), bool),
    }
    half = (x[1] - x[0]) / 2
    rows = [
        (x[run.start] - half, x[run.stop - 1] + half, kind, REASONS[kind])
        for kind, marked in places.items()
        for (run,) in ndimage.find_objects(ndimage.label(marked)[0])
    ]
    return pd.DataFrame(sorted(rows), columns=["start", "end", "kind", "reason"])
