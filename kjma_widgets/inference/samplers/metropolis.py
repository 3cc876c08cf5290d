"""Random-walk Metropolis, the paper's comparison. It has the same metric as HMC, so only the gradient is missing."""

from typing import Any

import numpy as np

from ..._checks import Array
from ..._jit import kernel
from .chain import Chain, Draw
from .metric import Metric, move

_PROPOSALS = 64  # For each draw kept, which makes one cost about as much as a trajectory.


@kernel
def _walk(target: Any, metric: Metric, z: Array, value: float, steps: Array, slack: Array) -> tuple[Array, float, int]:
    """One proposal for each row of `steps`. Gives the last state, its energy, and the number accepted."""
    unused, accepted = np.empty(len(z)), 0
    for i in range(len(steps)):
        proposal = z + move(metric, steps[i])
        proposed = target.energy(proposal, unused)
        if proposed < value + slack[i]:
            z, value, accepted = proposal, proposed, accepted + 1
    return z, value, accepted


class Metropolis(Chain):
    """Each draw is the end of a short walk."""

    acceptance = 0.25

    def advance(self) -> Draw:
        accepted, piece = 0, self.energy.calls_between_pauses
        for done in range(0, _PROPOSALS, piece):
            self.task.pause()
            count = min(piece, _PROPOSALS - done)
            steps, slack = self.step * self.rng.standard_normal((count, len(self.z))), self.rng.exponential(size=count)
            self.z, self.value, more = _walk(self.energy.target, self.metric, self.z, self.value, steps, slack)
            accepted += more
        return Draw(self.z, self.value, accepted / _PROPOSALS, _PROPOSALS)
