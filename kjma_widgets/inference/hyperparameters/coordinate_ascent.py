"""Coordinate ascent on the log marginal likelihood, summed over some windows: one grid point at a time."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._checks import Array
from ..._progress import Task
from ...constants import LAPLACE_ERROR, LEAST_GAIN, LEAST_GAIN_PER_PARAMETER
from ..evidence import Laplace, fit_evidence
from ..problem import Problem
from ..settings import Settings, changed, value_of
from .grids import nearest
from .windows import Window

_SWEEPS = 6

Map = Callable[..., Iterator[Any]]


@dataclass(frozen=True)
class Trial:
    """One choice of hyperparameters, fitted in every window."""

    settings: Settings
    solved: list[tuple[Problem, Laplace]]  # For each window.

    @property
    def evidences(self) -> Array:
        """Each window's log marginal likelihood; −inf where its fit failed."""
        return np.array([-np.inf if one.minimum.failure else one.log_evidence for _, one in self.solved])

    @property
    def size(self) -> int:
        """The number of parameters in all the windows."""
        return sum(problem.size for problem, _ in self.solved)


class CoordinateAscent:
    """Keeps the `best` trial so far. Each fit starts from its solution."""

    def __init__(
        self, windows: Sequence[Window], settings: Settings, grids: dict[str, Array], task: Task, each: Map
    ) -> None:
        """`each` is `map`, or a pool's."""
        self.windows, self.grids, self.task, self.each = windows, dict(grids), task, each
        self.quiet, self.trials = Task("", cancel=task.cancel), 0
        self.retry_above: dict[tuple[str, int], float] = {}
        # For a hyperparameter and two grid points, each window's gain from the first to the second, when last tried.
        self.gains: dict[tuple[str, int, int], Array] = {}
        self.best = self._fitted(settings, [None] * len(windows))

    def _fitted(self, settings: Settings, near: Sequence[tuple[Problem, Laplace] | None]) -> Trial:
        """In every window, starting `near` these solutions."""

        def solve(window: Window, start: tuple[Problem, Laplace] | None) -> tuple[Problem, Laplace]:
            problem = window.problem(settings)
            return problem, fit_evidence(problem, self.quiet, start)

        return Trial(settings, list(self.each(solve, self.windows, near)))

    def index(self, name: str) -> int:
        """Where a hyperparameter now stands on its grid."""
        return nearest(self.grids[name], value_of(self.best.settings, name))

    def tried(self, settings: Settings, near: Trial) -> Trial | None:
        """None if the settings are refused, as when they are too large for memory."""
        try:
            return self._fitted(settings, near.solved)
        except ValueError:
            return None

    def adopt(self, trial: Trial) -> None:
        """Go on from another trial, whatever its evidence."""
        self.best = trial
        self.retry_above.clear()
        self.gains.clear()

    def jump(self, settings: Settings) -> None:
        """Go on from other hyperparameters, whatever their marginal likelihood."""
        self.adopt(self._fitted(settings, self.best.solved))

    def widen(self, windows: Sequence[Window]) -> None:
        """Go on with further windows, which follow the present ones."""
        near, self.windows = self.best.solved, windows
        if len(windows) > len(near):
            self.adopt(self._fitted(self.best.settings, [*near, *[None] * (len(windows) - len(near))]))

    def gains_to(self, name: str, index: int) -> Array:
        """What each window's evidence would gain if one hyperparameter moved there."""
        key = name, self.index(name), index
        if key not in self.gains:
            self._attempt(name, index)
        return self.gains.get(key, np.zeros(len(self.windows)))

    def _attempt(self, name: str, index: int) -> Trial | None:
        """The best settings, with one of them at another grid point. None if that is too large for memory."""
        value, here = float(self.grids[name][index]), self.index(name)
        self.trials += 1
        self.task.report(1 - np.exp(-self.trials / (3 * len(self.grids))), f"{name} {value:g}")
        if (trial := self.tried(changed(self.best.settings, name, value), self.best)) is None:
            return None
        with np.errstate(invalid="ignore"):
            gains = np.nan_to_num(trial.evidences - self.best.evidences, nan=0.0, posinf=1e9, neginf=-1e9)
        self.gains[name, here, index], self.gains[name, index, here] = gains, -gains
        return trial

    def _step(self, name: str, by: int) -> bool:
        """Move one hyperparameter along its grid if that raises the evidence."""
        here, now = self.index(name), self.best.evidences.sum()
        if not 0 <= here + by < len(self.grids[name]) or now < self.retry_above.get((name, here + by), -np.inf):
            return False
        if (trial := self._attempt(name, here + by)) is None:
            return False
        gain = self.gains[name, here, here + by].sum()
        worth = LEAST_GAIN + LEAST_GAIN_PER_PARAMETER * max(trial.size - self.best.size, 0)
        # The loser is tried again only once other moves have gained more than it lost by.
        if gain <= worth:
            self.retry_above[name, here + by] = now + worth - gain + 1e-9
            # The value can wobble from one speed to the next. A longer stride sees past that.
            return abs(by) == 1 and name == "v" and gain > -LAPLACE_ERROR and self._step(name, 3 * by)
        self.retry_above[name, here], self.best = now + 2 * gain, trial
        return True

    def ascend(self, names: Iterable[str], sweeps: int = _SWEEPS) -> None:
        """Move each of these in turn as far as it gains, until a sweep moves none."""
        names = [name for name in names if name in self.grids]
        for _ in range(sweeps):
            before = self.best
            for name in names:
                for by in (-1, 1):
                    while self._step(name, by):
                        pass
            if self.best is before:
                return
