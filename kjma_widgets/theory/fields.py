"""From a smooth rate to the variables of its program."""

from functools import cached_property

import numpy as np

from .. import _checks
from .._checks import Array
from .bent_cones import bent_cone_integrals
from .cones import cone_integrals


class Fields:
    """A program's variables as plain arrays, each worked out when it is asked for. `v` broadcasts to [t, x]."""

    def __init__(self, rate: Array, dx: float, dt: float, v: float | Array, ends: str) -> None:
        self.rate, self.dx, self.dt, self.v, self.ends = rate, dx, dt, v, ends

    @cached_property
    def _integrals(self) -> Array:
        """Λ, L₊ and L₋; with a variable speed, also the rate at which sister forks meet."""
        ends = _checks.ENDS.index(self.ends)
        if not self.rate.any():
            return np.zeros((4, *self.rate.shape))
        if not isinstance(self.v, np.ndarray):
            return cone_integrals(self.rate, self.dx, self.dt, self.v, ends)
        return bent_cone_integrals(self.rate, self.dx, self.dt, np.broadcast_to(self.v, self.rate.shape).copy(), ends)

    def _over_time(self, field: Array) -> Array:
        return self.dt * (field.sum(axis=0) - (field[0] + field[-1]) / 2)

    @cached_property
    def unreplicated(self) -> Array:
        return np.exp(-self._integrals[0])

    @cached_property
    def forks_right(self) -> Array:
        return self._integrals[1] * self.unreplicated

    @cached_property
    def forks_left(self) -> Array:
        return self._integrals[2] * self.unreplicated

    @property
    def timing_density(self) -> Array:
        return self.v * (self.forks_right + self.forks_left)

    @cached_property
    def initiations(self) -> Array:
        return self.rate * self.unreplicated

    @property
    def terminations(self) -> Array:
        return self._meetings() + self.sister_meetings(blend=False) * self.unreplicated

    def _meetings(self) -> Array:
        return 2 * self.v * self._integrals[1] * self.forks_left

    def sister_meetings(self, blend: bool) -> float | Array:
        """On a circle the two forks of one origin can also meet each other, half a turn away."""
        if self.ends != "periodic":
            return 0.0
        if len(self._integrals) > 3:
            return self._integrals[3]
        nt, nx = self.rate.shape
        opposite = (np.roll(self.rate, nx // 2, axis=1) + np.roll(self.rate, (nx + 1) // 2, axis=1)) / 2
        fired = (np.arange(nt) - nx * self.dx / (2 * self.v * self.dt))[:, None]
        rows = np.clip(fired[:, 0], 0, nt - 2).astype(int)
        later = np.clip(fired - rows[:, None], 0, 1)
        # That starts abruptly. Blending the step in which it does keeps its integral second order.
        share = np.clip(fired + 0.5, 0, 1) if blend else fired > 0
        return share * ((1 - later) * opposite[rows] + later * opposite[rows + 1])

    @property
    def mean_time(self) -> Array:
        return self._over_time(self.unreplicated)

    @property
    def polarity(self) -> Array:
        right, left = self._over_time(self.v * self.forks_right), self._over_time(self.v * self.forks_left)
        # p₊ + p₋ is known exactly. Scaling to it keeps |p| ≤ 1 however coarse the times are.
        return (1 - self.unreplicated[-1]) * (right - left) / np.maximum(right + left, 1e-300)

    @property
    def initiation_profile(self) -> Array:
        return self._over_time(self.initiations)

    @property
    def termination_profile(self) -> Array:
        return self._over_time(self._meetings() + self.sister_meetings(blend=True) * self.unreplicated)
