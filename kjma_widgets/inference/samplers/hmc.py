"""Hamiltonian Monte Carlo, with the step and the length of each trajectory drawn at random."""

import math
from typing import Any

from ..._checks import Array
from ..._jit import kernel
from .chain import Chain, Draw
from .metric import Metric, force, move

_LENGTH = 4.0  # In the metric's units. Well over a quarter turn, for the sake of the few slow directions.
# With this many parameters steps are short and dear, and a shorter trajectory gives more for each.
_MANY, _SHORT = 600, 1.8
# The share of the momentum that the next trajectory keeps, so that slow directions go on the same way.
_PERSISTENCE = 0.7
_MOST_STEPS = 400
_DIVERGED = 1000.0  # Nats of energy error.


@kernel
def _leapfrog(
    target: Any, metric: Metric, z: Array, gradient: Array, momentum: Array, step: float, steps: int, ceiling: float
) -> tuple[float, int]:
    """Advance z, its gradient and the momentum in place. Gives the energy, infinite if it diverged, and the steps."""
    push, value = force(metric, gradient), math.inf
    for taken in range(steps):
        for i in range(len(z)):
            momentum[i] -= step / 2 * push[i]
        velocity = move(metric, momentum)
        for i in range(len(z)):
            z[i] += step * velocity[i]
        value = target.energy(z, gradient)
        push, kinetic = force(metric, gradient), 0.0
        for i in range(len(z)):
            momentum[i] -= step / 2 * push[i]
            kinetic += momentum[i] * momentum[i] / 2
        if not value + kinetic < ceiling:
            return math.inf, taken + 1
    return value, steps


class Hamiltonian(Chain):
    """Leapfrog trajectories, with a Metropolis correction and partial momentum refreshment."""

    acceptance = 0.88  # High, since a rejection turns the momentum round.
    momentum: Array | None = None

    def advance(self) -> Draw:
        rng = self.rng
        # Short steps now and then let the chain out of stiff corners; varied lengths break resonances.
        step = self.step * math.exp(rng.uniform(-0.5, 0.3))
        length = _LENGTH if len(self.z) < _MANY else _SHORT
        steps = min(math.ceil(length * rng.uniform(0.5, 1.5) / step), _MOST_STEPS)
        z, gradient, momentum = self.z.copy(), self.gradient.copy(), rng.standard_normal(len(self.z))
        if self.momentum is not None:
            momentum = _PERSISTENCE * self.momentum + math.sqrt(1 - _PERSISTENCE**2) * momentum
        self.momentum = -momentum  # What a rejection must leave, for the chain to stay exact.
        before, value, taken = self.value + float(momentum @ momentum) / 2, 0.0, 0
        while taken < steps and value < math.inf:
            self.task.pause()
            piece = min(steps - taken, self.energy.calls_between_pauses)
            value, more = _leapfrog(
                self.energy.target, self.metric, z, gradient, momentum, step, piece, before + _DIVERGED
            )
            taken += more
        diverged = value == math.inf
        acceptance = 0.0 if diverged else math.exp(min(before - value - float(momentum @ momentum) / 2, 0))
        if rng.random() < acceptance:
            self.z, self.value, self.gradient, self.momentum = z, value, gradient, momentum
        return Draw(self.z, self.value, acceptance, taken, diverged)
