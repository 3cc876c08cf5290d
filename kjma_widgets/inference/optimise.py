"""Minimising an energy: L-BFGS, preconditioned by a curvature matrix that is renewed now and then."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._checks import Array
from .._jit import kernel
from .._progress import Cancelled, Task
from .._vectors import add_times, dot
from .energy import Energy
from .linalg import skyline
from .linalg.skyline import Factor, solve_lower, solve_upper

_MEMORY = 32
_TOLERANCE = 2e-6  # Per parameter, on the squared distance to the minimum, measured in posterior SDs.
_PLAIN_STEPS, _ROUGH_STEPS, _EARLY_STEPS = 20, 60, 90
# Levenberg's damping of the first rough curvature, in units of the prior's precision. Without it, steps overshoot where
# the rate is still too low for the data to see, and the worst such place sets the step of the whole chromosome.
_DAMPING = 10.0
MOST_STEPS = 20_000
CANCELLED = "it was cancelled"


@dataclass
class Minimum:
    """The best point that a search has found."""

    z: Array
    energy: float
    steps: int = 0
    failure: str = ""  # Why the search ended early; empty if it converged.
    factor: Factor | None = None  # The last preconditioner, which a search of a similar energy can reuse.


@kernel
def _direction(
    factor: Factor, gradient: Array, last: Array, before: Array, history: NDArray[np.float32], kept: int
) -> tuple[Any, ...]:
    """By the two-loop recursion, over a `history` of moves and the changes that they made in the whitened gradient.

    `last` is the move just made, which is 0 at first, and `before` the gradient before it. Gives the direction in z,
    the slope's fall along it, the gap to the minimum, and the moves now kept.
    """
    white, memory, moves, changes = solve_lower(factor, gradient), history.shape[1], history[0], history[1]
    if dot(last, white) - dot(last, before) > -1e-8 * dot(last, before):
        for j in range(len(white)):
            moves[kept % memory, j], changes[kept % memory, j] = last[j], white[j] - before[j]
        kept += 1
    q, used = -white, min(kept, memory)
    alpha, product = np.empty(used), np.empty(used)
    for age in range(used):
        i = (kept - 1 - age) % memory
        product[age] = dot(moves[i], changes[i])
        alpha[age] = dot(moves[i], q) / product[age]
        add_times(q, -alpha[age], changes[i])
    if kept:
        latest = changes[(kept - 1) % memory]
        scale = product[0] / dot(latest, latest)
        for j in range(len(q)):
            q[j] *= scale
    for age in range(used - 1, -1, -1):
        i = (kept - 1 - age) % memory
        add_times(q, alpha[age] - dot(changes[i], q) / product[age], moves[i])
    for j in range(len(q)):
        last[j], before[j] = q[j], white[j]
    fall = -dot(white, q)
    return solve_upper(factor, q), fall, max(fall, dot(white, white)), kept


class _Search:
    """One minimisation. `best` is valid at every moment, so that it can be stopped."""

    def __init__(self, energy: Energy, start: Array, task: Task, most_steps: int, strictness: float) -> None:
        self.energy, self.task, self.most_steps = energy, task, most_steps
        value, self.gradient = energy(start)
        self.best = Minimum(start, value)
        self.tolerance = _TOLERANCE * max(energy.size, 100) / strictness
        self.first_gap, self.quiet_steps = math.nan, min(energy.calls_between_pauses, 8)

    def descend(self, factor: Factor, steps: int, first: float = 10, damping: float = 0) -> bool:
        """L-BFGS in the coordinates that the factor whitens, with a `first` step at most. True once converged."""
        best, kept = self.best, 0
        last, previous = np.zeros((2, len(best.z)))
        history = np.empty((2, _MEMORY, len(best.z)), np.float32)  # Single precision keeps more of it in the cache.
        for _ in range(min(steps, self.most_steps - best.steps)):
            self.task.pause()
            direction, fall, gap, kept = _direction(factor, self.gradient, last, previous, history, kept)
            if gap * math.sqrt(1 + damping) < self.tolerance:  # Damping hides some of the gap.
                return True
            if best.steps % self.quiet_steps == 0:
                self._report(gap)
            # A first step has no scale yet, and a long one can land where s is flat.
            if not (length := self._line_search(direction, fall, 1.0 if kept else min(1.0, first / math.sqrt(fall)))):
                break
            if length != 1:
                last *= length
        return False

    def _line_search(self, direction: Array, fall: float, length: float) -> float:
        """Backtrack until the energy falls enough (Armijo's rule). Gives the length taken, or 0."""
        best = self.best
        for _ in range(40):
            z = best.z + length * direction
            value, gradient = self.energy(z)
            if value < best.energy - 1e-4 * length * fall:
                best.z, best.energy, self.gradient = z, value, gradient
                best.steps += 1
                return length
            parabola = length * fall / (2 * (value - best.energy + length * fall))
            length *= min(parabola, 0.5) if parabola > 0.1 else 0.1
        return 0.0

    def _report(self, gap: float) -> None:
        """The gap closes about geometrically, so its logarithm makes a fair progress bar."""
        if math.isnan(self.first_gap):
            self.first_gap = gap
        done = math.log(self.first_gap / gap) / math.log(2 * self.first_gap / self.tolerance)
        self.task.report(max(done, 0.0) ** 2, f"step {self.best.steps}")

    def run(self, factor: Factor | None) -> str:
        """Gives the reason for failure, or nothing if it converged."""
        best = self.best
        if not math.isfinite(best.energy):
            return "the energy is not finite at the start"
        cost = self.energy.curvature_cost
        if factor and self.descend(factor, cost):
            best.factor = factor
            return ""
        # The curvature changes fast at first, so a rough one will do. Later, renewing it pays once the steps since have
        # cost more than it does.
        rough = [(_ROUGH_STEPS, _DAMPING), (_ROUGH_STEPS, 0.0)]
        plan = [] if factor else rough if self.energy.model.stride > 1 else [(_EARLY_STEPS, 0.0)]
        if not factor:
            self.descend(skyline.unit_factor(self.energy.size), _PLAIN_STEPS, math.sqrt(self.energy.size) / 7)
        while best.steps < self.most_steps:
            best.factor, before, stride = None, best.steps, self.energy.model.stride if plan else 1
            matrix = self.energy.curvature(best.z, pause=self.task.pause, stride=stride)
            steps, damping = plan.pop(0) if plan else (cost, 0.0)
            skyline.add_to_diagonal(matrix, damping)
            if not skyline.factorise(matrix, self.task.pause):
                return "its curvature is too extreme to work with"
            best.factor = factor = skyline.packed(matrix)
            del matrix
            if self.descend(factor, steps, damping=damping):
                return ""
            if best.steps == before and stride == 1:
                return "no step lowers the energy any further"
        return f"it reached the limit of {self.most_steps:,} steps"


def minimise(
    energy: Energy,
    start: Array,
    task: Task,
    factor: Factor | None = None,
    most_steps: int = MOST_STEPS,
    strictness: float = 1.0,
) -> Minimum:
    """The best point found, even if the task is cancelled on the way."""
    search = _Search(energy, start, task, most_steps, strictness)
    try:
        search.best.failure = search.run(factor)
    except Cancelled:
        search.best.failure = CANCELLED
    return search.best
