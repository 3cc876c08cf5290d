"""From minima to a `Posterior`: one run of chains for each choice of hyperparameters, mixed in proportion."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from .._checks import Array
from .._progress import Cancelled, Task
from ..constants import CHAINS, WARMUP
from ..flags import Flag
from ..inference.evidence import laplace
from ..inference.linalg import skyline
from ..inference.optimise import Minimum
from ..inference.problem import Problem
from ..inference.samplers.chain import Draw
from ..inference.samplers.running import run
from ..results import convergence, predictive_check
from ..results.draws import Component, Draws
from ..results.fit import Fit
from ..results.posterior import Posterior, draws_of

_CHECKED = 100  # Draws on which the predictive check rests.
_HAND_OUT = 0.25  # Least seconds between partial posteriors.


@dataclass(frozen=True)
class Plan:
    """What is asked of a sampler. `Model.sample` describes these."""

    draws: int
    seed: int
    warmup: int = WARMUP
    chains: int = CHAINS
    method: str = "hmc"
    on_draws: Callable[[Posterior], object] | None = None
    of_genome: bool = False


@dataclass
class _Run:
    problem: Problem
    kept: list[list[Draw]]


class Sampling:
    """Collects the draws of each problem that is begun. They can be handed out at any moment."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.fit: Fit | None = None
        self._runs: list[_Run] = []
        self._next_hand_out = 0.0

    def begin(self, problem: Problem, fit: Fit) -> None:
        """Go on to another problem. The posterior keeps this fit."""
        self.fit = fit
        self._runs.append(_Run(problem, [[] for _ in range(self.plan.chains)]))

    def run(self, minimum: Minimum, draws: int, task: Task) -> None:
        """Sample the problem last begun."""
        problem, kept = self._runs[-1].problem, self._runs[-1].kept
        if self.plan.method == "laplace":
            minimum = laplace(problem, minimum, task).minimum
        factor = minimum.factor or skyline.unit_factor(problem.size)
        seeds = [np.random.SeedSequence([self.plan.seed, len(self._runs), chain]) for chain in range(self.plan.chains)]
        run(self.plan.method, problem, minimum.z, factor, seeds, self.plan.warmup, draws, task, kept, self._hand_out)

    def _hand_out(self) -> None:
        began = time.monotonic()
        if self.plan.on_draws and began > self._next_hand_out and any(any(one.kept) for one in self._runs):
            self.plan.on_draws(self._posterior([]))
            # A slow callback gets no more than half of the time.
            self._next_hand_out = time.monotonic() + max(_HAND_OUT, time.monotonic() - began)

    def _aligned(self) -> list[list[list[Draw]]]:
        """[run][chain][draw], as long in every chain. A chain that is far behind is left out, if that keeps more."""
        counts = [sum(len(one.kept[chain]) for one in self._runs) for chain in range(self.plan.chains)]
        least = max(sorted(counts), key=lambda least: least * sum(count >= least for count in counts))
        live = [chain for chain, count in enumerate(counts) if count >= least]
        lengths = [min(len(one.kept[chain]) for chain in live) for one in self._runs]
        return [[one.kept[chain][:n] for chain in live] for one, n in zip(self._runs, lengths, strict=True)]

    def _posterior(self, check: list[Array]) -> Posterior:
        assert self.fit is not None
        runs = self._aligned()
        chains, lengths = len(runs[0]), [len(kept[0]) for kept in runs]
        problems = [one.problem for one in self._runs]
        coefficients = np.zeros((chains, sum(lengths), max(p.model.expansion.size for p in problems)))
        # Each run is spread evenly through the chain, so that any stretch of it is a fair mixture.
        slots = np.argsort(
            np.argsort(np.concatenate([(np.arange(n) + 0.5) / max(n, 1) for n in lengths]), kind="stable")
        )
        which, numbers = np.zeros((chains, sum(lengths)), np.int64), np.zeros((4, chains, sum(lengths)))
        for k, mine in enumerate(np.split(slots, np.cumsum(lengths)[:-1])):
            model, which[:, mine] = problems[k].model, k
            for chain, kept in enumerate(runs[k] if len(mine) else []):
                z = np.array([draw.z[: model.size] for draw in kept])
                rng = np.random.default_rng([self.plan.seed, k, chain, 1])
                coefficients[chain, mine, : model.expansion.size] = model.coefficients(z, rng)
                numbers[:, chain, mine] = np.array([draw[1:] for draw in kept]).T
        statistics = {
            "lp": -numbers[0],
            "acceptance_rate": numbers[1],
            "n_steps": numbers[2].astype(np.int64),
            "diverging": numbers[3].astype(bool),
        }
        components = tuple(Component(p.settings, p.domain, p.model.expansion) for p in problems)
        draws = Draws(components, which, coefficients, statistics, predictive_check.table(check))
        return Posterior(self.fit, self.plan.method, self.plan.seed, False, (), draws)

    def _checked(self, draws: Draws, task: Task) -> list[Flag]:
        if self.plan.of_genome:  # Its mixing is judged over the whole genome, and its misfit place by place.
            return convergence.divergences(draws)
        found = convergence.mixing(draws, self.plan.method, task.pause) + convergence.divergences(draws)
        if not found or self.plan.method == "hmc":  # Draws that miss the posterior would be blamed on the model.
            found += list(predictive_check.faults(draws.check).values())[:1]
        return found

    def result(self, task: Task) -> Posterior:
        """All that has been drawn, checked. A run that was stopped returns at once, without the slow diagnostics."""
        stopped = task.stopped
        pairs = [(one, draw) for one, kept in zip(self._runs, self._aligned(), strict=True) for c in kept for draw in c]
        checked = pairs[:: len(pairs) // (_CHECKED // 10 if stopped else _CHECKED) + 1]
        posterior = self._posterior([predictive_check.statistics(one.problem, draw.z) for one, draw in checked])
        found = [Flag("stopped", {"draws": posterior.sizes["draw"], "asked": self.plan.draws})]
        if not stopped:
            try:
                task.report(0.95, "checking the draws")
                found = self._checked(draws_of(posterior), task)
            except (Cancelled, KeyboardInterrupt):
                stopped = task.stopped = True
        return replace(posterior, complete=not stopped, flags=(*posterior.fit.flags, *found))
