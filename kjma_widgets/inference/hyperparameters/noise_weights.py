"""Learning the noise of real experiments from residuals, and how far to believe each when they disagree.

Two real experiments never show quite the same program. Left to the evidence, all of the blame goes to the one with
fewer points, though nothing says that it is the wrong one. So each one's noise is learnt from a fit to it alone. Then
whichever has its own way is allowed more drift, until each gives up a like share of what it explains alone.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..._checks import Array
from ...assays.base import Data
from ...assays.joint import Joint
from ...assays.noise.estimation import residual_noise, slow_variance
from ...assays.noise.model import rounded
from ..evidence import Laplace
from ..optimise import minimise
from ..problem import Problem
from ..settings import each, own_name, packed
from ..windows import Window
from .coordinate_ascent import Climb
from .grids import noise_ladder

_AGREED = 0.02  # The share of its signal's variance that an experiment may lose without there being a quarrel.
_STEP, _ROUNDS = 1.5, 8

Fitted = tuple[Problem, Array]


def _grids(fits: Sequence[Fitted], k: int) -> tuple[Array, Array] | None:
    """One part's residuals and predictions [sample, x] over all the windows, as logarithms if its noise is relative."""
    found = []
    for problem, z in fits:
        if k in problem.blocks:
            both = (problem.on_grids(own)[k] for own in (problem.likelihood.readout.signal, problem.predicted(z)[0]))
            signal, predicted = (np.log(own) if problem.blocks[k].noise.relative else own for own in both)
            found.append((signal - predicted, predicted))
    return (np.hstack([one[0] for one in found]), np.hstack([one[1] for one in found])) if found else None


def _together(climb: Climb) -> list[Fitted]:
    return [(problem, solved.minimum.z) for problem, solved in climb.best.solved]


def _alone(climb: Climb, k: int) -> list[Fitted]:
    def fit(window: Window, near: tuple[Problem, Laplace]) -> Fitted:
        whole: Any = window.data
        parts = [
            part if j == k or part not in whole._placed else part._with(np.nan * part.measured.values, part.x)
            for j, part in enumerate(whole._parts)
        ]
        problem = replace(window, data=Joint(parts)._on(whole.x)).problem(climb.best.settings)
        same = problem.model.size == near[0].model.size
        start = np.r_[near[1].minimum.z[: problem.model.size], np.zeros(problem.gains)] if same else problem.starts()[0]
        return problem, minimise(problem, start, climb.quiet).z

    return list(climb.each(fit, climb.windows, climb.best.solved))


class Weighing:
    """`widths` holds, for each part whose noise is to be learnt, the bins that count as one measurement."""

    def __init__(self, climb: Climb, data: Data, widths: dict[int, int]) -> None:
        self.climb, self.data, self.widths = climb, data, widths
        # Fitted alone: the variance of its slow misfit, and its signal's.
        self.own: dict[int, tuple[float, float]] = {}

    def learn(self) -> None:
        """Give each sample its own noise."""
        climb, noises, several = self.climb, list(each(self.climb.best.settings.noise)), len(self.widths) > 1
        for k, width in self.widths.items():
            part: Any = self.data._parts[k]
            if grids := _grids(_alone(climb, k) if several else _together(climb), k):
                noises[k] = residual_noise(noises[k], grids[0], part._width, width, part._LEAST_NOISE)
                spread = np.nansum((grids[1] - _row_means(grids[1])) ** 2) / np.isfinite(grids[1]).sum()
                self.own[k] = slow_variance(grids[0], width), float(spread)
            climb.ladders[name := own_name("noise", k, len(noises))] = noise_ladder(noises[k], part._LEAST_NOISE)
            if width > 1 or several:  # The evidence would take smoothness for precision, or a quarrel for noise.
                del climb.ladders[name]
        climb.jump(replace(climb.best.settings, noise=packed(noises)))

    def _losses(self) -> dict[int, float]:
        fits = _together(self.climb)
        return {
            k: (slow_variance(grids[0], self.widths[k]) - slow) / max(signal, 1e-12)
            for k, (slow, signal) in self.own.items()
            if (grids := _grids(fits, k))
        }

    def balance(self) -> list[str]:
        """Gives a warning if there is a quarrel."""
        if len(self.own) < 2:
            return []
        for _ in range(_ROUNDS):
            worst = max((losses := self._losses()).values())
            winners = [k for k, loss in losses.items() if loss < worst / _STEP]
            if worst < _AGREED or not winners:
                break
            noises = list(each(self.climb.best.settings.noise))
            for k in winners:
                noises[k] = replace(noises[k], drift=rounded(_STEP * np.asarray(noises[k].drift), 2))
            self.climb.jump(replace(self.climb.best.settings, noise=packed(noises)))
        quarrel = (
            f"The experiments disagree by more than their noise. They are weighted so that none loses much more than "
            f"{worst:.0%} of the variance that it explains alone. Fit each alone to see where they differ."
        )
        return [quarrel] * (worst >= _AGREED)


def _row_means(values: Array) -> Array:
    return np.nansum(values, axis=1, keepdims=True) / np.maximum(np.isfinite(values).sum(axis=1, keepdims=True), 1)
