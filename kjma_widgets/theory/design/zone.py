"""Initiation zones, which lie on top of the painting and stay adjustable."""

from dataclasses import dataclass

import numpy as np

from ... import _checks
from ..._checks import Array


@dataclass(frozen=True)
class Zone:
    """Adds ``rate · exp(−((x − position) / width)² − ((t − time) / duration)²)`` to the painting."""

    position: float
    time: float
    width: float
    duration: float
    rate: float

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            checked = _checks.number(f"A zone's {name}", value, signed=name in ("position", "time"))
            object.__setattr__(self, name, checked)

    def on(self, t: Array, x: Array, periodic: bool = False) -> Array:
        """The zone's rate, [t, x]. It wraps round a circle, unless shortening has left its centre off the bins."""
        apart, length = np.abs(x - self.position), (x[-1] - x[0]) * len(x) / (len(x) - 1)
        if periodic and abs(self.position - (x[0] + x[-1]) / 2) <= length / 2 * (1 + 1e-9):
            apart = np.minimum(apart, length - apart)
        with np.errstate(over="ignore"):
            along, during = (apart / self.width) ** 2, ((t - self.time) / self.duration) ** 2
        return self.rate * np.outer(np.exp(-during), np.exp(-along))
