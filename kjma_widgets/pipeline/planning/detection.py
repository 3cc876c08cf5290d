"""The chance of finding an origin: origins are planted in the program, and the simulated experiment is fitted."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy import integrate, optimize, special

from ..._checks import Array
from ..._progress import Task
from ...inference.priors.base import correlation_length
from ...inference.problem import Problem
from ...results.fit import as_fit
from ...results.summary import summarise
from ...theory.program import solve
from ...theory.rates import as_rate
from ...theory.sources import check_source, point_origins
from ..simulated_genome import Chromosome, Population
from .design import CELLS, Experiment, like

_PLANTED, _MOST_FITS = 60, 20
_WEAKEST, _STRONGEST = 0.03, 0.9
_APART = 8  # Tolerances between planted origins; and two from any other.
NEAR_BINS = 3


def planted(truth: Chromosome, taken: Array, near: float, rng: np.random.Generator) -> tuple[Chromosome, Array, Array]:
    """The truth with a few more origins, clear of those `taken`; and their positions and efficiencies."""
    source, program = check_source(truth.source), solve(truth.source, truth.v, truth.ends)
    t, x, s = source.t, source.x, program.unreplicated.values
    bins: list[int] = []
    clear = np.abs(x[:, None] - np.r_[taken, x[0], x[-1]]).min(axis=1)
    for i in rng.permutation(np.flatnonzero(clear >= min(2 * near, np.quantile(clear, 0.7)))):
        if all(abs(x[i] - x[j]) > _APART * near for j in bins):
            bins.append(i)
    # They follow the course in time that the program's own firing takes.
    course = np.maximum.accumulate(program.initiations.values.mean(axis=1) / np.maximum(s.mean(axis=1), 0.05)) + 1e-12
    hazard = integrate.cumulative_trapezoid(course, t, initial=0)
    strengths = np.geomspace(1e-3, 1e4, 100) / hazard[-1]
    reached = -np.diff(np.exp(-np.outer(strengths, hazard))) @ ((s[1:] + s[:-1]) / 2)[:, bins]
    wanted = _WEAKEST * (_STRONGEST / _WEAKEST) ** rng.random(len(bins))
    rates = np.outer(course, [np.interp(one, own, strengths) for one, own in zip(wanted, reached.T, strict=True)])
    more: xr.Dataset = point_origins(
        np.r_[source.positions, x[bins]],
        np.hstack([source.origin_rates, rates]),
        licensing=np.r_[source.licensing, np.ones(len(bins))],
        background=as_rate(source.rate, t, x),
    )
    return replace(truth, source=more), x[bins], solve(more, truth.v, truth.ends).efficiency.values[-len(bins) :]


def trials(
    truth: Chromosome, experiment: Experiment, problem: Problem, taken: Array, seed: int, task: Task
) -> pd.DataFrame:
    """The ``efficiency`` of each origin that was planted, and whether it was ``found``."""
    near = max(NEAR_BINS * problem.data.bin_width, correlation_length(problem.settings.prior) / 2)
    rng, rows = np.random.default_rng([seed, 1]), list[Any]()
    for k in range(_MOST_FITS):
        other, places, efficiencies = planted(truth, taken, near, rng)
        data = like(experiment.on(Population([other], CELLS, int(rng.integers(2**31)))), problem.data)
        own = Problem(data, problem.settings)
        calls = summarise(as_fit(own, own.solve(Task("", cancel=task.cancel)), (), ())).origins.position.to_numpy()
        rows += zip(efficiencies, (np.abs(places[:, None] - calls) <= near).any(axis=1), strict=True)
        task.pause()
        task.report(min(max(len(rows) / _PLANTED, (k + 1) / _MOST_FITS), 1))
        if len(rows) >= _PLANTED:
            break
    return pd.DataFrame(rows, columns=["efficiency", "found"])


def logistic(found: pd.DataFrame) -> Array:
    """The intercept and slope of the log odds of being found, in ln efficiency. A weak prior keeps both finite."""
    design = np.c_[np.ones(len(found)), np.log(found.efficiency.clip(1e-3))]

    def loss(weights: Array) -> float:
        odds = design @ weights
        return float(weights @ weights / 200 - special.log_expit(np.where(found.found, odds, -odds)).sum())

    return optimize.minimize(loss, [0.0, 1.0], bounds=[(None, None), (0, None)]).x
