"""The chromosome measured in fork travel time, y = ∫dx/v, along which every fork moves one minute per minute."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from .. import _checks
from .._checks import Array
from .speed import steady_speed


@dataclass(frozen=True)
class Track:
    edges: Array  # Of the bins, in kb,
    y: Array  # and in minutes from the first.
    speeds: Array
    ends: str

    @classmethod
    def along(cls, t: Array, x: Array, v: Any, ends: Any, what: str) -> Self:
        speeds, dx = steady_speed(v, t, x, what), (x[-1] - x[0]) / (len(x) - 1)
        y = np.concatenate([[0.0], np.cumsum(dx / speeds)])
        if not np.isfinite(y[-1]) or (dx / speeds).min() < 1e-12 * max(y[-1], t[-1]):
            raise ValueError(
                f"v runs from {speeds.min():g} to {speeds.max():g} kb/min, too extreme for bins of {dx:g} kb. "
                "Check that v is in kb/min. For a barrier, a thousandth of the usual speed is slow enough."
            )
        return cls(x[0] + dx * (np.arange(len(x) + 1) - 0.5), y, speeds, _checks.choice("ends", ends, _checks.ENDS))

    @property
    def kb(self) -> float:
        return float(self.edges[-1] - self.edges[0])

    @property
    def minutes(self) -> float:
        return float(self.y[-1])

    @property
    def centres(self) -> Array:
        return (self.y[:-1] + self.y[1:]) / 2

    @property
    def periodic(self) -> bool:
        return self.ends == "periodic"

    @property
    def circle(self) -> float:
        """The minutes once round, or infinity for a line."""
        return self.minutes if self.periodic else np.inf

    @property
    def uniform(self) -> bool:
        return bool((self.speeds == self.speeds[0]).all())

    def place(self, name: str, x: Any) -> Array:
        """A caller's positions, checked, in travel time."""
        low, high, slack = self.edges[0], self.edges[-1], 1e-9 * (self.edges[1] - self.edges[0])
        if len(outside := np.extract((x < low - slack) | (x > high + slack), x)):
            raise ValueError(
                f"{name} must lie within the bins, {low:g} to {high:g} kb, not at {outside[0]:g}. Is it in kb?"
            )
        return np.interp(x, self.edges, self.y)

    def to_y(self, x: Any) -> Array:
        """Positions beyond an end go round a circle, and otherwise stop at the end."""
        if not self.periodic:
            return np.interp(x, self.edges, self.y)
        laps = np.floor((x - self.edges[0]) / self.kb)
        return np.interp(x - laps * self.kb, self.edges, self.y) + laps * self.minutes

    def to_x(self, y: Array) -> Array:
        if self.uniform:
            return self.edges[0] + y / self.minutes * self.kb
        return np.interp(y, self.y, self.edges)
