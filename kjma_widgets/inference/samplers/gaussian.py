"""Independent draws from the Gaussian that touches the posterior at its minimum: the Laplace approximation."""

import math
from collections.abc import Iterator

from .chain import Chain, Draw
from .metric import move


class Gaussian(Chain):
    """Its draws are independent, so it needs no warm-up."""

    def warm_up(self, draws: int) -> Iterator[None]:
        return iter(())

    def advance(self) -> Draw:
        """The acceptance is never acted on. It is the posterior's density over the Gaussian's, up to 1."""
        self.task.pause()
        step = self.rng.standard_normal(len(self.z))
        z = self.z + move(self.metric, step)
        value = self.energy(z)[0]
        return Draw(z, value, math.exp(min(self.value + float(step @ step) / 2 - value, 0)))
