"""The stretches of a chromosome on which hyperparameters are chosen."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..._checks import Array
from ...assays.base import Data
from ...assays.binning import covered, cut
from ...assays.noise.model import Noise
from ...constants import WINDOW_BINS
from ..priors.base import rate_model
from ..problem import Problem
from ..settings import Settings, each, packed


@dataclass(frozen=True)
class Window:
    """A stretch of a chromosome that is fitted by itself."""

    data: Data
    ends: str
    whole: Data  # From which it was cut.
    own: Mapping[str, Any] = field(default_factory=dict)  # What the prior has on its chromosome alone.

    def settings(self, settings: Settings) -> Settings:
        """The chromosome's hyperparameters, with the window's own ends and noise."""
        parts = zip(each(settings.noise), self.data.parts, self.whole.parts, strict=True)
        noise = packed(_noise_on(noise, own.x, whole.x) for noise, own, whole in parts)
        return replace(settings, noise=noise, ends=self.ends, prior=replace(settings.prior, **self.own))

    def problem(self, settings: Settings) -> Problem:
        """Its energy under the chromosome's hyperparameters."""
        return Problem(self.data, self.settings(settings))


def _noise_on(noise: Noise, x: Array, whole: Array) -> Noise:
    """An SD for each point must follow the points."""
    if np.ndim(noise.sd) < 2 or noise.sd.shape[1] == 1:
        return noise
    bins = np.rint((x - whole[0]) / (whole[1] - whole[0])).astype(int)
    return replace(noise, sd=noise.sd[:, bins.clip(0, len(whole) - 1)])


def windows(data: Data, settings: Settings, most: int) -> list[Window]:
    """A short chromosome whole, or the middles of equal parts of a long one."""
    used = np.flatnonzero(covered(data))
    if len(used) <= 1.5 * WINDOW_BINS or not rate_model(settings.prior).stationary:
        return [Window(data, settings.ends, data)]
    parts = np.array_split(used, min(most, len(used) // WINDOW_BINS))
    middles = (part[(len(part) - WINDOW_BINS) // 2 :][:WINDOW_BINS] for part in parts)
    return [Window(cut(data, slice(middle[0], middle[-1] + 1)), "open", data) for middle in middles]
