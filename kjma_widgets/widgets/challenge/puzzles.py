"""Hidden rates and their data. A seed and a level give the same puzzle on every computer."""

import random
from dataclasses import dataclass

import numpy as np

from ... import _checks
from ...assays import registry
from ...assays.base import Data
from ...plotting import style
from ...theory.design.design import BLANK, Design
from ...theory.rates import as_rate

_SPEED = 1.2  # In kb/min. Faster forks would finish before most of the samples.
TIMES = 15, 20, 28, 40  # More samples would make a cloud of dots, in which no curve can be seen.
LEVELS = {"easy": (1, 0.03), "medium": (2, 0.05), "hard": (3, 0.08)}  # The number of zones, and the noise.


@dataclass(frozen=True, eq=False)
class Puzzle:
    truth: Design
    data: Data
    noise: float

    def predicted(self, design: Design) -> np.ndarray:
        """The share that is still uncopied in each sample."""
        return design.program.unreplicated.sel(t=list(TIMES)).values

    def misfit(self, design: Design) -> float:
        """The RMS distance of a design's curves from the data."""
        return style.misfit(self.data.parts[0], self.predicted(design))


def puzzle(seed: int, level: str) -> Puzzle:
    zones, noise = LEVELS[_checks.choice("level", level, tuple(LEVELS))]
    between = random.Random(f"{_checks.count('seed', seed, 0)} {level}").uniform
    t, x, values = np.linspace(0, 50, 101)[:, None], np.arange(100) + 0.5, np.full((101, 100), BLANK)
    share = 100 / zones  # Each zone has a stretch of its own, so that they can be told apart.
    for k in range(zones):
        position, start = share * (k + between(0.25, 0.75)), between(8, 14 + 4 * zones)
        rise = 1 / (1 + np.exp((start - t) / 1.5))
        values += 10 ** between(-1.6, -1.2) * rise * np.exp(-(((x - position) / between(2.5, 4)) ** 2))
    truth = Design(as_rate(values, t[:, 0], x), _SPEED)
    course, _ = next(iter(registry.kinds().values()))  # The time course.
    return Puzzle(truth, course.observe(truth.program, noise, seed, times=TIMES), noise)
