"""Hidden rates and their data. A seed and a level give the same puzzle on every computer."""

import random
from dataclasses import dataclass

import numpy as np

from ... import _checks
from ...assays import registry
from ...assays.base import Data
from ...theory.design.design import BLANK, DEFAULT_SPEED, Design
from ...theory.rates import as_rate

LEVELS = {  # The number of zones, the noise, and the minutes of the samples.
    "easy": (1, 0.03, (10, 15, 20, 25, 30, 35, 40, 45, 50)),
    "medium": (2, 0.05, (10, 15, 20, 25, 30, 35, 40, 45, 50)),
    "hard": (3, 0.08, (10, 20, 30, 40, 50)),
}


@dataclass(frozen=True, eq=False)
class Puzzle:
    truth: Design
    data: Data
    noise: float

    def predicted(self, design: Design) -> np.ndarray:
        """The share that is still uncopied in each sample."""
        return design.program.unreplicated.sel(t=self.data.parts[0].measured.time.values).values

    def misfit(self, design: Design) -> float:
        """The RMS distance of a design's curves from the data."""
        return float(np.sqrt(np.mean((self.predicted(design) - self.data.parts[0].measured.values) ** 2)))


def puzzle(seed: int, level: str) -> Puzzle:
    zones, noise, times = LEVELS[_checks.choice("level", level, tuple(LEVELS))]
    between = random.Random(f"{_checks.count('seed', seed, 0)} {level}").uniform
    t, x, values = np.linspace(0, 50, 101)[:, None], np.arange(100) + 0.5, np.full((101, 100), BLANK)
    share = 100 / zones  # Each zone has a stretch of its own, so that they can be told apart.
    for k in range(zones):
        position, start = share * (k + between(0.25, 0.75)), between(5, 14 + 4 * zones)
        rise = 1 / (1 + np.exp((start - t) / 2))
        values += 10 ** between(-1.7, -1.2) * rise * np.exp(-(((x - position) / between(3, 6)) ** 2))
    truth = Design(as_rate(values, t[:, 0], x), DEFAULT_SPEED)
    course, _ = next(iter(registry.kinds().values()))  # The time course.
    return Puzzle(truth, course.observe(truth.program, noise, seed, times=times), noise)
