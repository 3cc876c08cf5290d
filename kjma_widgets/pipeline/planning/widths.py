"""The widths that credible bands would have, by the delta method about the fit to data without noise."""

import numpy as np

from ..._checks import Array
from ..._progress import Task
from ...inference.linalg import skyline
from ...inference.problem import Problem
from ...results.draws import Component, Draws
from ...results.uncertainty import Uncertainty, band
from ...theory.derived import DERIVED

NAMES = ("polarity", "mean_time", *DERIVED)
_DIRECTIONS, _STEP = 100, 1e-3


def widths(problem: Problem, z: Array, task: Task) -> dict[str, Array]:
    """The mean width of each of NAMES: as a fit reports it, and without systematic uncertainty."""
    matrix = problem.curvature(z, False, task.pause)
    if not skyline.factorise(matrix, task.pause):
        raise ValueError("These data would be too exact to work with. Plan for fewer reads.")
    factor, model = skyline.packed(matrix), problem.model
    # The rate's parameters get the same numbers in every design, so that small gains are not lost in the scatter.
    own, others = np.random.default_rng(0), np.random.default_rng(1)
    steps = np.hstack(
        [own.standard_normal((model.size, _DIRECTIONS)).T, others.standard_normal((_DIRECTIONS, problem.gains))]
    )
    points = np.array([z, *(z + _STEP * skyline.solve_upper(factor, step.copy()) for step in steps)])
    coefficients = model.coefficients(points[:, : model.size], None)[None]
    component = Component(problem.settings, problem.domain, model.expansion)
    draws = Draws((component,), np.zeros(coefficients.shape[:2], np.int64), coefficients, {}, None)
    found = {}
    for name, (values,) in zip(NAMES, draws.values(NAMES, None, slice(0, len(draws.x)), pause=task.pause), strict=True):
        moves = (values[1:] - values[0]) / _STEP
        drawn = values[0] + np.vstack([moves, -moves])
        drawn = drawn.clip(-1, 1) if name in ("polarity", "oem") else drawn
        bands = (band(name, drawn, Uncertainty(allowed)) for allowed in (problem.settings.leeway, {}))
        found[name] = np.array([np.mean(high - low) for low, _, high in bands])
    return found


def carried(problem: Problem, other: Problem, z: Array) -> Array:
    """The same rate, in a problem with other samples."""
    return np.r_[problem.carried(other, z)[: problem.model.size], np.zeros(problem.gains)]
