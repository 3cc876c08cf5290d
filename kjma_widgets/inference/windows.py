"""The stretches of a chromosome on which settings are chosen. All of it would cost time and change them little."""

from dataclasses import dataclass, replace

import numpy as np

from .._checks import Array
from ..assays.base import Data
from ..assays.noise.model import Noise
from .prior import Prior
from .problem import Problem
from .settings import Settings, each, packed

WINDOW = 400  # Bins with data.


@dataclass(frozen=True)
class Window:
    data: Data
    ends: str
    whole: Data  # From which it was cut.

    def settings(self, settings: Settings) -> Settings:
        parts = zip(each(settings.noise), self.data._parts, self.whole._parts, strict=True)
        return replace(
            settings, noise=packed(_cut(noise, own.x, whole.x) for noise, own, whole in parts), ends=self.ends
        )

    def problem(self, settings: Settings) -> Problem:
        return Problem(self.data, self.settings(settings))


def _cut(noise: Noise, x: Array, whole: Array) -> Noise:
    """An SD for each point must follow the points."""
    if np.ndim(noise.sd) < 2 or noise.sd.shape[1] == 1:
        return noise
    bins = np.rint((x - whole[0]) / (whole[1] - whole[0])).astype(int)
    return replace(noise, sd=noise.sd[:, bins.clip(0, len(whole) - 1)])


def windows(data: Data, settings: Settings, most: int) -> list[Window]:
    """A short chromosome whole, or the middles of equal parts of a long one."""
    used = np.flatnonzero(data._covered())
    if len(used) <= 1.5 * WINDOW or not isinstance(settings.prior, Prior):
        return [Window(data, settings.ends, data)]
    parts = np.array_split(used, min(most, len(used) // WINDOW))
    middles = (part[(len(part) - WINDOW) // 2 :][:WINDOW] for part in parts)
    return [Window(data._cut(slice(middle[0], middle[-1] + 1)), "open", data) for middle in middles]
