"""Inference on one stretch of data: choose the hyperparameters left out, find the MAP, and sample from there.

`Model` is this with its arguments checked, and `Analysis` runs one for each window of each chromosome.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import xarray as xr

from .. import _checks
from .._blas import one_thread
from .._progress import Cancelled, Task
from ..assays.base import Data
from ..assays.binning import coarsened, fitting_width
from ..flags import Flag
from ..inference.hyperparameters.averaging import shares
from ..inference.hyperparameters.fixed import Fixed
from ..inference.hyperparameters.grids import search_space
from ..inference.hyperparameters.selection import choose
from ..inference.hyperparameters.windows import windows
from ..inference.optimise import CANCELLED, MOST_STEPS, Minimum
from ..inference.problem import Problem
from ..inference.settings import all_changed
from ..results.fit import Fit, as_fit
from ..results.posterior import Posterior
from .sampling import Plan, Sampling


class Estimator:
    """Until it is `settled`, its `problem` holds first guesses. Its fits carry the `flags`. See `Model`."""

    def __init__(self, data: Data, flags: tuple[Flag, ...] = (), **keywords: Any) -> None:
        fixed = Fixed.of(data, **keywords)
        self.data = data if any(fixed.noise) else coarsened(data, fitting_width(data))
        self.space = search_space(self.data, fixed)
        with one_thread():
            self.problem = Problem(self.data, self.space.guess)  # Built now, so that bad input fails now.
        self.settled = not self.space.chosen
        self.flags: tuple[Flag, ...] = flags
        self.minimum: Minimum | None = None  # Of the last fit.

    def settle(self, task: Task, share: float = 1.0, scanned: Iterable[str] = ()) -> float:
        """Choose the hyperparameters left out, unless a scan covers them all. Gives the share of the task it took."""
        if self.settled or set(self.space.chosen) <= set(scanned):
            return 0.0
        part = task.part("choosing settings", 0, share)
        choice = choose(windows(self.data, self.space.guess, 1), self.space, self.data, part)
        self.problem, self.flags, self.settled = Problem(self.data, choice.settings), self.flags + choice.flags, True
        return share

    def _unfitted(self) -> Minimum:
        start = self.problem.starts()[0]
        return Minimum(start, self.problem(start)[0], failure=CANCELLED)

    def fit(self, task: Task, max_steps: int = MOST_STEPS, earlier: "Estimator | None" = None) -> Fit:
        """The MAP estimate; or the best point so far, if the task is cancelled. It may go on from an earlier one."""
        try:
            done = self.settle(task, 0.9)
            near = self.problem.resume(earlier.problem, earlier.minimum, task) if earlier and earlier.minimum else None
            minimum = near or self.problem.solve(task.part("", done, 1), max_steps)
        except Cancelled:
            minimum = self._unfitted()
        self.minimum = replace(minimum, factor=None)  # The factor is large, and models are kept.
        return as_fit(self.problem, minimum, self.space.chosen, self.flags)

    def sample(self, plan: Plan, task: Task, over: xr.DataArray | None = None) -> Posterior:
        """The draws that are planned; or those so far, if the task is cancelled or interrupted."""
        _checks.memory(
            f"A run of {plan.chains:,} chains of {plan.draws:,} draws",
            plan.chains * ((4 * plan.draws + 3 * plan.warmup) * (self.problem.size + 200) + 3 * self.problem.storage),
            "Ask for fewer draws or chains.",
        )
        mixture = [({}, plan.draws)] if over is None else shares(over, self.problem.settings, plan.draws)
        sampling = Sampling(plan)
        try:
            self._run(sampling, mixture, task)
        except (Cancelled, KeyboardInterrupt):
            task.stopped = True
        if sampling.fit is None:
            sampling.begin(self.problem, as_fit(self.problem, self._unfitted(), self.space.chosen, ()))
        posterior = sampling.result(task)
        if plan.on_draws and posterior.sizes["draw"]:
            plan.on_draws(posterior)
        return posterior

    def _run(self, sampling: Sampling, mixture: list[tuple[dict[str, float], int]], task: Task) -> None:
        done, warmup = self.settle(task, 0.3, mixture[0][0]), sampling.plan.warmup
        per_draw = (0.95 - done) / sum(draws + warmup for _, draws in mixture)
        for changes, draws in mixture:
            problem = Problem(self.data, all_changed(self.problem.settings, changes)) if changes else self.problem
            minimum = problem.solve(task.part("fitting", done, done))
            task.pause()
            sampling.begin(problem, sampling.fit or as_fit(problem, minimum, self.space.chosen, self.flags))
            sampling.run(minimum, draws, task.part("", done, done := done + per_draw * (draws + warmup)))
