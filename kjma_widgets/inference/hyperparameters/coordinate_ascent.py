"""A climb on the evidence, summed over some windows, one setting and one rung at a time."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._checks import Array
from ..._progress import Task
from ..evidence import Laplace, weigh
from ..problem import Problem
from ..settings import Settings, changed, value_of
from ..windows import Window
from .grids import nearest

# Nats that a move must gain, and more per parameter that it adds. The Laplace value is no more exact than this.
_WORTH, _WORTH_PER_PARAMETER = 0.3, 1 / 150
_ROUGHNESS = 3.0  # Nats by which the evidence can wobble from one speed to the next. A longer stride sees past that.
_SWEEPS = 6

Map = Callable[..., Iterator[Any]]


@dataclass(frozen=True)
class Trial:
    settings: Settings
    solved: list[tuple[Problem, Laplace]]  # For each window.

    @property
    def evidences(self) -> Array:
        return np.array([-np.inf if one.minimum.failure else one.log_evidence for _, one in self.solved])

    @property
    def size(self) -> int:
        return sum(problem.size for problem, _ in self.solved)


class Climb:
    def __init__(
        self, windows: Sequence[Window], settings: Settings, ladders: dict[str, Array], task: Task, each: Map
    ) -> None:
        """`each` is `map`, or a pool's."""
        self.windows, self.ladders, self.task, self.each = windows, dict(ladders), task, each
        self.quiet, self.trials = Task("", cancel=task.cancel), 0
        self.retry_above: dict[tuple[str, int], float] = {}
        # For a setting and two of its rungs, each window's gain in going from the first to the second, when last tried.
        self.gains: dict[tuple[str, int, int], Array] = {}
        self.best = self._weighed(settings, [None] * len(windows))

    def _weighed(self, settings: Settings, near: Sequence[tuple[Problem, Laplace] | None]) -> Trial:
        def solve(window: Window, start: tuple[Problem, Laplace] | None) -> tuple[Problem, Laplace]:
            problem = window.problem(settings)
            return problem, weigh(problem, self.quiet, start)

        return Trial(settings, list(self.each(solve, self.windows, near)))

    def rung(self, name: str) -> int:
        return nearest(self.ladders[name], value_of(self.best.settings, name))

    def tried(self, settings: Settings, near: Trial) -> Trial | None:
        """None if the settings are refused, as when they are too large for memory."""
        try:
            return self._weighed(settings, near.solved)
        except ValueError:
            return None

    def adopt(self, trial: Trial) -> None:
        """Go on from another trial, whatever its evidence."""
        self.best = trial
        self.retry_above.clear()
        self.gains.clear()

    def jump(self, settings: Settings) -> None:
        self.adopt(self._weighed(settings, self.best.solved))

    def widen(self, windows: Sequence[Window]) -> None:
        """Go on with further windows, which follow the present ones."""
        near, self.windows = self.best.solved, windows
        if len(windows) > len(near):
            self.adopt(self._weighed(self.best.settings, [*near, *[None] * (len(windows) - len(near))]))

    def gains_to(self, name: str, rung: int) -> Array:
        """What each window's evidence would gain if one setting moved there."""
        key = name, self.rung(name), rung
        if key not in self.gains:
            self._attempt(name, rung)
        return self.gains.get(key, np.zeros(len(self.windows)))

    def _attempt(self, name: str, rung: int) -> Trial | None:
        """The best settings, with one of them on another rung. None if that is too large for memory."""
        value, here = float(self.ladders[name][rung]), self.rung(name)
        self.trials += 1
        self.task.report(1 - np.exp(-self.trials / (3 * len(self.ladders))), f"{name} {value:g}")
        if (trial := self.tried(changed(self.best.settings, name, value), self.best)) is None:
            return None
        with np.errstate(invalid="ignore"):
            gains = np.nan_to_num(trial.evidences - self.best.evidences, nan=0.0, posinf=1e9, neginf=-1e9)
        self.gains[name, here, rung], self.gains[name, rung, here] = gains, -gains
        return trial

    def _step(self, name: str, by: int) -> bool:
        """Move one setting along its ladder if that raises the evidence."""
        here, now = self.rung(name), self.best.evidences.sum()
        if not 0 <= here + by < len(self.ladders[name]) or now < self.retry_above.get((name, here + by), -np.inf):
            return False
        if (trial := self._attempt(name, here + by)) is None:
            return False
        gain = self.gains[name, here, here + by].sum()
        worth = _WORTH + _WORTH_PER_PARAMETER * max(trial.size - self.best.size, 0)
        # The loser is tried again only once other moves have gained more than it lost by.
        if gain <= worth:
            self.retry_above[name, here + by] = now + worth - gain + 1e-9
            return abs(by) == 1 and name == "v" and gain > -_ROUGHNESS and self._step(name, 3 * by)
        self.retry_above[name, here], self.best = now + 2 * gain, trial
        return True

    def ascend(self, names: Iterable[str], sweeps: int = _SWEEPS) -> None:
        names = [name for name in names if name in self.ladders]
        for _ in range(sweeps):
            before = self.best
            for name in names:
                for by in (-1, 1):
                    while self._step(name, by):
                        pass
            if self.best is before:
                return
