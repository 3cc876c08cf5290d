"""What is written out for one chromosome: profiles with bands, origin calls, and the places to doubt."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr
from scipy import ndimage

from .._checks import Array
from ..theory.program import PROFILES, VARIABLES
from . import convergence as diagnostics
from . import quality_control as doubts
from .fit import Fit
from .origin_calls import MOMENTS, call_origins, moments
from .posterior import Posterior
from .uncertainty import Widening, band

_NEAR = 4  # Prior lengths from data, within which an origin is called.


@dataclass(frozen=True)
class Summary:
    """Positions are in kb, and times in minutes of S phase."""

    # Over x: each of PROFILES. With draws, also "<name>_low", "<name>_high", and polarity's "r_hat".
    profiles: xr.Dataset
    # A row per origin: position, start, end, and each of efficiency, competence and firing_time with its _low and
    # _high, which are NaN without draws.
    origins: pd.DataFrame
    # A row per stretch not to be trusted: start, end, kind (a word) and reason (a sentence).
    flags: pd.DataFrame


def drawn(posterior: Posterior, pause: Callable[[], None]) -> dict[str, Array]:
    """Each of PROFILES and MOMENTS as [chain, draw, x], in one pass."""
    draws, names = posterior._draws, [*PROFILES, "rate", "initiations"]
    out = np.empty((len(PROFILES) + len(MOMENTS), *draws.which.shape, len(draws.x)))
    for chain, draw in np.ndindex(draws.which.shape):
        pause()
        component = draws.components[draws.which[chain, draw]]
        *profiles, rate, initiations = component.evaluate(
            draws.coefficients[chain, draw], names, slice(0, len(draws.x))
        )
        out[:, chain, draw] = *profiles, *moments(draws.t, rate, initiations)
    return dict(zip((*PROFILES, *MOMENTS), out, strict=True))


def summarise(result: Fit | Posterior, pause: Callable[[], None] = lambda: None) -> Summary:
    """The MAP's profiles; or, given draws, their mean and 90% band. The same result always gives the same summary."""
    fit = result.fit if isinstance(result, Posterior) else result
    program, x = fit.program, fit.data.x
    if isinstance(result, Posterior):
        values = drawn(result, pause)
    else:
        own = (
            *(program[name].values for name in PROFILES),
            *moments(program.t.values, program.rate.values, program.initiations.values),
        )
        values = {name: one[None, None] for name, one in zip((*PROFILES, *MOMENTS), own, strict=True)}
    flat = {name: one.reshape(-1, len(x)) for name, one in values.items()}
    profiles = xr.Dataset(
        {name: ("x", values[name].mean(axis=(0, 1)), VARIABLES[name][1]) for name in PROFILES}, {"x": program.x}
    )
    if isinstance(result, Posterior):
        for name in PROFILES:
            low, high = band(name, flat[name], Widening.of(fit))
            # The mean of a very skewed posterior can lie outside its band.
            profiles[name] = profiles[name].clip(low, high)
            profiles[f"{name}_low"], profiles[f"{name}_high"] = ("x", low), ("x", high)
        profiles["r_hat"] = "x", diagnostics.r_hat(values["polarity"])
    length, circular = getattr(fit.settings.prior, "length", 0.0), fit.settings.ends == "periodic"
    origins = call_origins(x, flat, length, Widening.of(fit), circular)
    # Deep in a gap, a peak is only the raggedness of the draws.
    near = ndimage.maximum_filter1d(fit.data._covered(), 1 + 2 * math.ceil(_NEAR * max(length / (x[1] - x[0]), 1)))
    origins = origins[np.interp(origins.position, x, near) > 0].reset_index(drop=True)
    return Summary(profiles, origins, doubts.flags(fit, profiles))
