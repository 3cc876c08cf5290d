"""The samplers on a known distribution, which has nothing to do with replication."""

from typing import NamedTuple

import numba
import numpy as np
import pytest
from scipy import stats

from kjma_widgets._progress import Task
from kjma_widgets.inference.linalg import skyline
from kjma_widgets.inference.samplers import hmc, metric, metropolis
from kjma_widgets.inference.samplers.running import run

SHAPES = np.array([0.7, 2.0, 50.0])
MIXING = np.array([[1.0, 0.5, 0.0], [-3.0, 2.0, 1.0], [0.2, 0.0, 0.1]])


class LogGammas(NamedTuple):
    """MIXING @ z holds the logarithms of gamma variates: free on one side, with a wall on the other."""

    heat: float

    @numba.njit
    def energy(self, z, gradient):
        y = MIXING @ z
        gradient[:] = (np.exp(y) - SHAPES) @ MIXING / self.heat
        return np.sum(np.exp(y) - SHAPES * y) / self.heat


class Known:
    size, calls_between_pauses, curvature_cost = 3, 7, 25

    def __init__(self, heat):
        self.target = LogGammas(heat)

    def __call__(self, z):
        gradient = np.empty(3)
        return self.target.energy(z, gradient), gradient

    def identity(self):
        return skyline.identity(np.zeros(3, np.int64))

    def add_curvature(self, matrix, z, exact, pause):
        skyline.add_block(matrix, np.arange(3), MIXING.T * np.exp(MIXING @ z) @ MIXING, 1.0)


@pytest.fixture(scope="module", autouse=True)
def uncached_kernels():
    """A cache entry for this file's class would not load in any other program."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(hmc, "_leapfrog", numba.njit(hmc._leapfrog.py_func))
        patch.setattr(metropolis, "_walk", numba.njit(metropolis._walk.py_func))
        yield


def worst_p_value(method, heat, thin=4):
    kept, start = [[], []], np.linalg.solve(MIXING, np.log(SHAPES))
    seeds = np.random.SeedSequence(0).spawn(2)
    run(method, Known(heat), start, skyline.unit_factor(3), seeds, 300, 1000 * thin, Task(""), kept)
    y = np.array([draw.z for chain in kept for draw in chain[::thin]]) @ MIXING.T
    return min(
        stats.kstest(column, stats.loggamma(shape).cdf).pvalue for column, shape in zip(y.T, SHAPES, strict=True)
    )


@pytest.mark.parametrize("method", ["hmc", "metropolis"])
def test_draws_follow_the_distribution(method):
    assert worst_p_value(method, heat=1.0) > 1e-3


def test_a_kept_momentum_leaves_the_distribution_exact_when_many_moves_are_rejected(monkeypatch):
    monkeypatch.setattr(hmc.Hamiltonian, "acceptance", 0.6)
    monkeypatch.setattr(hmc, "_PERSISTENCE", 0.9)
    monkeypatch.setattr(hmc, "_LENGTH", 0.5)
    assert worst_p_value("hmc", heat=1.0, thin=20) > 1e-3


def test_control_with_the_wrong_energy_fails():
    assert worst_p_value("hmc", heat=1.4) < 1e-4


def test_widening_finds_the_broad_direction_of_each_piece():
    rng, spreads = np.random.default_rng(0), np.ones(700)
    spreads[[3, 600]] = 20
    found = metric.widened(skyline.unit_factor(700), spreads * rng.standard_normal((300, 700)))
    matrix = np.array([metric.move(found, unit) for unit in np.eye(700)])
    assert set(np.flatnonzero(matrix.diagonal() > 3)) == {3, 600}
    np.testing.assert_allclose(metric.force(found, spreads), matrix @ spreads, 1e-5, 1e-5)
