"""Learning the noise of real experiments from residuals, and how far to believe each when they disagree.

Two real experiments never show quite the same program. Left to the evidence, all of the blame goes to the one with
fewer points, though nothing says that it is the wrong one. So each one's noise is learnt from a fit to it alone. Then
whichever has its own way is allowed more drift, until each gives up a like share of what it explains alone.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..._checks import Array
from ...assays import scales
from ...assays.base import Assay, Data
from ...assays.binning import with_values
from ...assays.joint import joined
from ...assays.noise.discrepancy import with_discrepancy
from ...assays.noise.estimation import residual_noise, slow_variance
from ...assays.noise.model import Noise, rounded
from ...constants import TOLERATED_LOSS
from ...flags import Flag
from ..evidence import Laplace
from ..optimise import minimise
from ..problem import Problem
from ..settings import each, own_name, packed
from .coordinate_ascent import CoordinateAscent
from .grids import noise_grid
from .windows import Window

_STEP, _ROUNDS = 1.5, 8

Fitted = tuple[Problem, Array]


def _residuals(fits: Sequence[Fitted], k: int) -> tuple[Array, Array] | None:
    """One part's residuals and predictions [sample, x] over all the windows, as logarithms if its noise is relative."""
    found = []
    for problem, z in fits:
        if k in problem.blocks:
            both = (
                problem.on_grids(own)[k] for own in (problem.likelihood.observations.signal, problem.predicted(z)[0])
            )
            signal, predicted = (np.log(own) if problem.blocks[k].noise.relative else own for own in both)
            factors = problem.blocks[k].factors
            found.append(((signal - predicted) / (1 if factors is None else factors), predicted))
    return (np.hstack([one[0] for one in found]), np.hstack([one[1] for one in found])) if found else None


def _together(search: CoordinateAscent) -> list[Fitted]:
    """Each window's present fit to all the experiments."""
    return [(problem, solved.minimum.z) for problem, solved in search.best.solved]


def _alone(search: CoordinateAscent, k: int) -> list[Fitted]:
    """Each window's fit to part k alone."""

    def fit(window: Window, near: tuple[Problem, Laplace]) -> Fitted:
        whole = window.data
        parts = [
            part if j == k or not part.positional else with_values(part, np.nan * part.measured.values, part.x)
            for j, part in enumerate(whole.parts)
        ]
        problem = replace(window, data=joined(parts, whole.x)).problem(search.best.settings)
        same = problem.model.size == near[0].model.size
        start = np.r_[near[1].minimum.z[: problem.model.size], np.zeros(problem.gains)] if same else problem.starts()[0]
        return problem, minimise(problem, start, search.quiet).z

    return list(search.each(fit, search.windows, search.best.solved))


def _with_discrepancy(noise: Noise, part: Assay, misfit: float = np.inf) -> Noise:
    return with_discrepancy(noise, part.signal(part.measured.values), part.bin_width, part.discrepancy, misfit)


class NoiseWeights:
    """`widths` holds, for each part whose noise is to be learnt, the bins that count as one measurement."""

    def __init__(self, search: CoordinateAscent, data: Data, widths: dict[int, int]) -> None:
        self.search, self.data, self.widths = search, data, widths
        # Fitted alone: the variance of its slow misfit, and its signal's.
        self.own: dict[int, tuple[float, float]] = {}

    def learn(self) -> None:
        """Give each sample its own noise."""
        search, noises, several = self.search, list(each(self.search.best.settings.noise)), len(self.widths) > 1
        for k, width in self.widths.items():
            part = self.data.parts[k]
            if both := _residuals(_alone(search, k) if several else _together(search), k):
                noises[k] = residual_noise(noises[k], both[0], part.bin_width, width, part.least_noise)
                if len(part.measured) > 1:
                    noises[k] = _with_discrepancy(noises[k], part, slow_variance(both[0], width))
                spread = np.nansum((both[1] - scales.mean(both[1], axis=1)[:, None]) ** 2) / np.isfinite(both[1]).sum()
                self.own[k] = slow_variance(both[0], width), float(spread)
            search.grids[name := own_name("noise", k, len(noises))] = noise_grid(noises[k], part.least_noise)
            if width > 1 or several:  # The evidence would take smoothness for precision, or disagreement for noise.
                del search.grids[name]
        search.jump(replace(search.best.settings, noise=packed(noises)))

    def for_fitting(self, noises: Sequence[Noise]) -> Iterator[Noise]:
        """A single profile gets its discrepancy only now. It cannot be told from the signal, and would soak it up."""
        for k, (noise, part) in enumerate(zip(noises, self.data.parts, strict=True)):
            if k in self.widths:
                noise = _with_discrepancy(noise, part) if len(part.measured) == 1 else noise
                noise = replace(noise, **{name: rounded(getattr(noise, name), 2) for name in ("sd", "shared", "drift")})
            yield noise

    def _losses(self) -> dict[int, float]:
        """For each part, the share of its signal's variance that it loses by the joint fit."""
        fits = _together(self.search)
        return {
            k: (slow_variance(both[0], self.widths[k]) - slow) / max(signal, 1e-12)
            for k, (slow, signal) in self.own.items()
            if (both := _residuals(fits, k))
        }

    def balance(self) -> list[Flag]:
        """Share the misfit out among the experiments, and flag it if they disagree."""
        if len(self.own) < 2:
            return []
        for _ in range(_ROUNDS):
            worst = max((losses := self._losses()).values())
            winners = [k for k, loss in losses.items() if loss < worst / _STEP]
            if worst < TOLERATED_LOSS or not winners:
                break
            noises = list(each(self.search.best.settings.noise))
            for k in winners:
                noises[k] = replace(noises[k], drift=rounded(_STEP * np.asarray(noises[k].drift), 2))
            self.search.jump(replace(self.search.best.settings, noise=packed(noises)))
        return [Flag("disagreement", {"loss": worst})] * (worst >= TOLERATED_LOSS)
