"""A posterior boiled down to what is drawn, so that drawing costs nothing more."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
import xarray as xr

from ...constants import LEVEL, Z
from ...results.fit import Fit
from ...results.posterior import Posterior, draws_of

NAMES = ("rate", "unreplicated", "polarity", "initiation_profile", "termination_profile")
ORIGIN_NAMES = ("origin_rate", "efficiency", "competence")
SHOWN = 10
FEWEST = 15  # Draws a chain, for a first look.


def affordable(posterior: Posterior) -> int:
    """How many draws a chain to work bands out from. They are redone again and again until the run ends."""
    cells, fewest = (2.5e7, 200) if posterior.complete else (1e6, FEWEST)
    most = max(fewest, int(cells / (posterior.fit.program.rate.size * posterior.sizes["chain"])))
    return min(most, posterior.sizes["draw"])


def is_field(fit: Fit) -> bool:
    """Whether its rate is a smooth field, rather than point origins or zones."""
    return hasattr(fit.settings.prior, "length")


def vagueness(posterior: Posterior, band: xr.DataArray) -> xr.DataArray:
    """The width of a band of log I, as a share of the prior's: near 1 where the data have added nothing."""
    prior = posterior.fit.settings.prior
    low, _, high = np.log10(band.values.clip(1e-300, 1e300))
    expected = 2 * Z * math.hypot(prior.decades, getattr(prior, "interaction", 0.0))
    expected *= draws_of(posterior).widening  # As the prior's own band would be.
    return band.isel(quantile=0, drop=True).copy(data=(high - low) / expected)


@dataclass(frozen=True, eq=False)
class Bands:
    edges: xr.Dataset  # What `Posterior.band` gives.
    examples: xr.Dataset  # A few draws, on a leading dim "example".
    vagueness: xr.DataArray | None
    each: int  # The draws a chain behind the edges.
    origins: xr.Dataset | None = None  # The bands of point origins, if those were the model.

    @classmethod
    def of(
        cls, posterior: Posterior, each: int | None = None, names: tuple[str, ...] = NAMES, level: float = LEVEL
    ) -> Self:
        """From at most `each` draws a chain, or else from as many as are `affordable`."""
        each = min(each or affordable(posterior), posterior.sizes["draw"])
        on_origins = "origin" in posterior.fit.program.dims
        edges = posterior.thinned(each).band(names + ORIGIN_NAMES * on_origins, level)
        few = posterior.thinned(math.ceil(SHOWN / posterior.sizes["chain"])).draws(names)
        examples = few.stack(example=("chain", "draw")).transpose("example", ...).isel(example=slice(SHOWN))
        if on_origins:
            return cls(edges.drop_dims("origin"), examples, None, each, edges[list(ORIGIN_NAMES)])
        judged = names == NAMES and is_field(posterior.fit)
        return cls(edges, examples, vagueness(posterior, edges.rate) if judged else None, each)
