"""A Markov chain that tunes its own step and metric."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..._checks import Array
from ..._progress import Task
from ..energy import Energy
from ..linalg import skyline
from ..linalg.skyline import Factor, Skyline
from . import metric

_WINDOWS = (0.07, 0.2, 0.46, 0.85)  # Shares of the warm-up after which the metric is renewed.
_CURVATURES = 10  # Averaged in each window; or fewer, where that many would cost much more than the window's draws.
_GRADIENTS = 25  # What they may cost, per draw.
_HASTE, _SETBACK = 2.0, 0.3


class Draw(NamedTuple):
    """One state of a chain, and the statistics of the move that led to it."""

    z: Array
    energy: float
    acceptance: float = 1.0
    steps: int = 0
    diverged: bool = False


class Chain(ABC):
    """Starts from a minimum and the factor of the curvature there."""

    acceptance: float  # What the step is tuned to give.

    def __init__(self, energy: Energy, start: Array, factor: Factor, rng: np.random.Generator, task: Task) -> None:
        self.energy, self.rng, self.task = energy, rng, task
        self.z, (self.value, self.gradient) = start, energy(start)
        self.metric, self.step = metric.plain(factor), 0.4 * energy.size**-0.25

    @abstractmethod
    def advance(self) -> Draw:
        """Make the next draw."""

    def warm_up(self, draws: int) -> Iterator[None]:
        """Yields after each draw.

        The metric is the Gauss–Newton matrix averaged over the draws. That at the minimum alone misses the walls that
        the chain meets further out.
        """
        ends = sorted({end for share in _WINDOWS if (end := round(share * draws)) >= _CURVATURES} | {draws})
        visited: list[Array] = []
        total = self.energy.identity()
        total.values[:] = 0
        summed = 0
        for begin, end in zip([0, *ends], ends, strict=False):
            log_steps = []
            count = int(np.clip((end - begin) * _GRADIENTS / self.energy.curvature_cost, 3, _CURVATURES))
            for i in range(end - begin):
                surplus = self.advance().acceptance - self.acceptance
                # At first the step has far to go, and one rejection at a wall must not undo that.
                surplus = _HASTE * max(surplus, -_SETBACK) if end < draws / 2 else surplus
                self.step *= math.exp(surplus * 1.5 / (i + 5) ** 0.8)
                log_steps.append(math.log(self.step))
                if end < draws and (i + 1) * count % (end - begin) < count:
                    self.energy.add_curvature(total, self.z, False, self.task.pause)
                    summed += 1
                if begin:
                    visited.append(self.z)
                yield
            if log_steps:
                self.step = math.exp(np.mean(log_steps[len(log_steps) // 2 :]))
            if end < draws:
                self._renew(total, summed, visited)

    def _renew(self, total: Skyline, summed: int, visited: list[Array]) -> None:
        """Take the mean curvature as the metric, widened where the draws so far vary more."""
        mean = self.energy.identity()
        mean.values[:] += total.values / summed
        if skyline.factorise(mean, self.task.pause):
            factor = skyline.packed(mean)
            self.metric = metric.widened(factor, np.array(visited)) if visited else metric.plain(factor)
