"""Data whose correlated noise links bins that lie far apart. `bounds/test_bounds.py` also runs this."""

import numpy as np
import pytest

import kjma_widgets as kjma
from kjma_widgets._progress import Task
from kjma_widgets.inference.evidence import laplace
from kjma_widgets.inference.optimise import minimise
from kjma_widgets.inference.problem import Problem


def evidence(model):
    """At the very minimum, since two searches may stop on different sides of it."""
    problem, task = Problem(model.data, model.settings), Task("")
    return laplace(problem, minimise(problem, problem.starts()[0], task, strictness=1e5), task).log_evidence


@pytest.mark.parametrize("lone", range(4, 10))
def test_a_lone_bin_after_a_gap_gives_the_evidence_of_its_mirror_image(lone):
    """Its noise ties it to the first bins, yet some of its terms in the Hessian start at its own cells.

    Many times make the Hessian's stretches short, and wide bins straddle them.
    """
    times, x = np.linspace(1, 20, 50), 5 * np.arange(11) + 2.5
    seen = np.exp(-0.004 * times[:, None] ** 2) + np.random.default_rng(0).normal(0, 0.03, (len(times), len(x)))
    seen[:, ~np.isin(np.arange(len(x)), [0, 1, lone])] = np.nan
    noise, prior = kjma.Noise(0.03, relative=True, correlation=10), kjma.Prior(2e-3, 0.5, 0, 40)
    one, mirrored = (
        evidence(kjma.Model(kjma.TimeCourse(values, times, x), 2.0, noise, prior, until=20))
        for values in (seen, seen[:, ::-1])
    )
    assert one == pytest.approx(mirrored, abs=0.003)
