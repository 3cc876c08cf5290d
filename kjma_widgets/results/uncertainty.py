"""From draws to the 90% bands that are written out."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from .._checks import Array
from ..inference.hyperparameters.selection import SPEED_SD
from ..inference.hyperparameters.systematics import TIMES, WITH_POLARITY
from ..inference.problem import course_of
from .fit import Fit

EDGES = (0.05, 0.95)
# The draws take the model at its word. On synthetic cultures with point origins, a skewed entry into S phase and DNA
# lost near forks, the errors are about this many times as large as they say.
_MISFIT = 2.0
_LIMITS = {"polarity": (-1.0, 1.0), "efficiency": (0.0, 1.0), "competence": (0.0, 1.0)}


@dataclass(frozen=True)
class Widening:
    """A factor on the posterior's own width, and further SDs as in `Settings.leeway`."""

    misfit: float = 1.0
    polarity: float = 0.0
    clock: float = 0.0
    start: float = 0.0

    @classmethod
    def of(cls, fit: Fit) -> Self:
        # A time course's draws hold v fixed, but its data fix dT/dx, and p = v dT/dx.
        speed = {"polarity": SPEED_SD} if fit.data.culture and course_of(fit.data) else {}
        return cls(_MISFIT if fit.data.culture else 1.0, **speed | fit.settings.leeway)


def band(name: str, draws: Array, widening: Widening) -> Array:
    """The lower and upper edge for [draw, ...]."""
    low, middle, high = np.quantile(draws, [EDGES[0], 0.5, EDGES[1]], axis=0)
    if widening == Widening():
        return np.array([low, high])
    sd = widening.polarity * middle * (name in WITH_POLARITY)
    if name in TIMES:
        sd = np.hypot(widening.clock * middle, widening.start)
    below, above = (np.hypot(widening.misfit * (edge - middle), 1.645 * sd) for edge in (low, high))
    return np.clip([middle - below, middle + above], *_LIMITS.get(name, (0.0, math.inf)))
