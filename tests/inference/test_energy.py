"""The compiled parts of inference, each against a slow and obvious twin."""

import assay_cases as cases
import numpy as np
import pytest
from oracles import grid, wavy
from problems import X, dense, model, paper
from scipy import linalg, stats

import kjma_widgets as kjma
from kjma_widgets import _sparse
from kjma_widgets._progress import Task
from kjma_widgets._sparse import Rows, Runs
from kjma_widgets._vectors import exp_in_place, log_in_place, thin_product
from kjma_widgets.assays.binning import cut
from kjma_widgets.inference.linalg import skyline
from kjma_widgets.inference.optimise import minimise
from kjma_widgets.inference.priors.basis import TimeBasis, space_basis
from kjma_widgets.inference.priors.known_origins import KnownOrigins
from kjma_widgets.inference.samplers import hmc, metric, metropolis
from kjma_widgets.theory.lattice import Lattice, cone, cone_adjoint


def test_exponential():
    x = np.r_[np.linspace(-99, 30, 10_001), -1e9, -np.inf, np.inf, np.nan]
    y = x.copy()
    exp_in_place(y, 0.5, 20.0)
    np.testing.assert_allclose(y, np.exp(np.minimum(x + 0.5, 20)), rtol=1e-12)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_logarithm():
    x = np.r_[np.geomspace(1e-300, 1e300, 1001), np.linspace(0.5, 2, 1001), 0, -1, np.inf, -np.inf, np.nan]
    log_in_place(y := x.copy())
    np.testing.assert_allclose(y, np.log(x), rtol=1e-14, atol=1e-15)


@pytest.mark.parametrize("rows, terms", [(1, 1), (2, 4), (3, 7), (4, 9)])
def test_a_thin_product_is_the_matrix_product(rows, terms):
    left, right = (np.random.default_rng(0).normal(size=shape) for shape in ((rows, terms), (terms, 19)))
    np.testing.assert_allclose(thin_product(left, right), left @ right, atol=1e-14)


@pytest.mark.parametrize("seed", range(8))
def test_runs_multiply_as_their_matrix_does(seed):
    rng = np.random.default_rng(seed)
    whole = np.kron(np.eye(40), np.ones((1, 1 + seed % 3))) + 2 * np.eye(40, 40 * (1 + seed % 3), 5)
    whole += rng.random(whole.shape) * (rng.random(whole.shape) < 0.02 * (seed // 4))
    places, columns = np.flatnonzero(rng.random(40) < 0.8), np.roll(np.arange(whole.shape[1]), seed)
    order = rng.permutation(len(places))
    runs = Runs.of(Rows.of(whole[places][np.argsort(order)][:, columns]), order, places, columns)
    x, y = rng.random(whole.shape[1]), np.bincount(places, rng.random(len(places)), 40)
    np.testing.assert_allclose(_sparse.times(runs, x, 40, False)[places], (whole @ x)[places])
    np.testing.assert_allclose(_sparse.times(runs, y, len(x), True), y @ whole)


@pytest.mark.parametrize("ends", ["closed", "periodic"])
@pytest.mark.parametrize(("v", "cells"), [(2.0, 100), (1.37, 99), (4.1, 100)])
def test_lattice_agrees_with_forward(ends, v, cells):
    times, dx = np.array([0.1, 7.3, 7.4, 25.0, 49.9]), 100 / cells
    lattice = Lattice.at(times, cells, dx, v, ends == "periodic")
    s = np.exp(-cone(lattice, wavy((np.arange(cells) + 0.5) * dx, lattice.t[:, None])))
    program = kjma.forward(grid(wavy, dx=dx, dt=0.1), v, ends)
    np.testing.assert_allclose(s.T, program.unreplicated.interp(t=times), atol=5e-5)


@pytest.mark.parametrize("periodic", [False, True])
@pytest.mark.parametrize("cells", [2, 7, 12])
def test_adjoint_is_the_transpose(periodic, cells):
    rng = np.random.default_rng(0)
    lattice = Lattice.at(np.array([0.1, 2.0, 2.1, 2.6, 9.3]), cells, 1.0, 2.0, periodic)
    rate, adjoint = rng.random((lattice.rows, cells)), rng.standard_normal((cells, 5))
    expected = [np.sum(adjoint * cone(lattice, rate * unit.reshape(rate.shape))) for unit in np.eye(rate.size)]
    cone_adjoint(lattice, adjoint, rate, np.inf)
    np.testing.assert_allclose(rate.ravel(), expected, atol=1e-12)


@pytest.mark.parametrize("length", [0, 0.2, 0.6, 1, 1.9, 2, 3.3, 15, 400])
@pytest.mark.parametrize("periodic", [False, True])
def test_space_basis_has_the_papers_covariance(length, periodic):
    basis = space_basis(100, length, periodic).toarray()
    turns = 100 * np.arange(-30, 31) if periodic else np.zeros(1)
    wanted = np.exp(-((((X[:, None] - X)[..., None] + turns) / max(length, 1e-9)) ** 2)).sum(axis=-1)
    np.testing.assert_allclose(basis @ basis.T, wanted / wanted[0, 0], atol=2e-3)


@pytest.mark.parametrize(("duration", "until"), [(10, 50), (10, 120), (2, 60), (1000, 70)])
def test_time_basis_has_the_papers_covariance(duration, until):
    times, t = TimeBasis(duration, 50, until), np.linspace(0, until, 150)
    basis = times.at(t)
    np.testing.assert_allclose(basis @ basis.T, np.exp(-(((t[:, None] - t) / duration) ** 2)), atol=1e-3)
    assert (basis[t <= 50, times.seen :] ** 2).sum(axis=1).max() < 1e-3


def gappy(culture=False):
    values = paper()[0].unreplicated.values[:5].copy()
    values[np.random.default_rng(0).random(values.shape) < 0.2] = np.nan
    values[:, 40:50] = np.nan
    return kjma.TimeCourse(values, [21.3, 10, 15.2, 15.2, 30], X, culture=culture)


def prior(length):
    return kjma.Prior(1e-3, 1, length, 12)


def origins(*positions):
    return kjma.Origins(positions, rate=0.02, decades=0.5, duration=15, interaction=0.3)


def known(length, *positions):
    return KnownOrigins(1e-3, 0.7, length, 20.0, 0.3, weight=30.0, known=positions)


def real(data):
    data.culture = True
    return data


def other(assay, ends="closed", **options):
    return cases.observed(assay, cases.truth(kb=80, ends=ends, cells=10)[0], **options)


def everything():
    """Each on bins of its own, and with all its free terms."""
    course = kjma.observe(cases.truth(kb=80, cells=10)[0], [10, 20], 0.05, 0, resolution=4)
    parts = [cut(course, slice(3, 15)), other("directions", resolution=6), other("sort-seq"), other("median-time")]
    parts = [*map(real, parts), real(other("repli-seq", noise=kjma.Noise(0.1, relative=True), fractions=2))]
    return kjma.Model(parts, 1.3, prior=cases.PRIOR, start=1, spread=2, until=50)


CASES = {
    **{assay: lambda assay=assay: cases.true_model(assay, other(assay)) for assay in cases.NOISE},
    "directions on a circle": lambda: cases.true_model("directions", other("directions", "periodic"), v=0.6),
    "repli-seq with gains": lambda: cases.true_model("repli-seq", real(other("repli-seq", resolution=8))),
    "fibres": lambda: kjma.Model(cases.combed(cells=40)[1], prior=kjma.Prior(duration=20)),
    "everything": everything,
    "paper": lambda: model(),
    "independent bins": lambda: model(gappy(), prior=prior(0), v=0.9),
    "circle": lambda: model(gappy(), prior=prior(3), ends="periodic", v=2.3),
    "long circle": lambda: model(gappy(), prior=prior(1.2), ends="periodic", v=0.7),
    "open on the right": lambda: model(gappy(), prior=origins(25.2, 70), ends="open-right"),
    "window": lambda: model(gappy(), prior=prior(6), ends="open"),
    "additive": lambda: model(gappy(), prior=kjma.AdditivePrior(1e-3, 1, 2, 12, 0.3), v=0.7),
    "origins": lambda: model(gappy(), prior=origins(25.2, 0.1, 25.9, 70), ends="open"),
    "origins on a circle": lambda: model(gappy(), prior=origins(99.8, 30.5, 61), ends="periodic", v=0.8),
    "known origins": lambda: model(
        gappy(True), prior=known(3, -5, 0.2, 25.2, 26.4, 70), ends="open", start=1, spread=2
    ),
    "known origins on a circle": lambda: model(gappy(), prior=known(1.2, 0.5, 30.5, 99.8), ends="periodic", v=0.7),
    "known origins on a flat background": lambda: model(gappy(), prior=known(40, 30.5, 61), v=0.3),
    "no known origin": lambda: model(gappy(), prior=known(0)),
    "zones": lambda: model(gappy(True), prior=kjma.Zones(3), start=1, spread=0),
    "zones on a circle": lambda: model(gappy(), prior=kjma.Zones(2), ends="periodic"),
    "split independent bins": lambda: model(gappy(), prior=prior(0), v=0.3, ends="open"),
    "split bins": lambda: model(gappy(), prior=prior(8), v=0.3),
    "gains": lambda: model(gappy(True), noise=kjma.Noise(0.05, shared=0.03, correlation=2, tails=4), start=2, spread=3),
    "drift": lambda: model(
        gappy(True),
        noise=kjma.Noise(0.03, relative=True, shared=0.03, correlation=9, drift=[0.02, 0, 0.05, 0.01, 0.03], tails=8),
        start=2,
        spread=3,
    ),
    "relative": lambda: model(gappy(True), noise=kjma.Noise(0.03, relative=True, shared=0.02), start=11, spread=0),
}


@pytest.mark.parametrize("case", CASES)
def test_gradient_and_hessian_match_finite_differences(case):
    problem, rng, h = CASES[case]()._estimator.problem, np.random.default_rng(1), 1e-5
    z = problem.starts()[0] + 0.1 * rng.standard_normal(problem.size)
    lower = dense(problem.curvature(z, exact=True))
    for direction in rng.standard_normal((3, problem.size)):
        (above, slope_above), (below, slope_below) = problem(z + h * direction), problem(z - h * direction)
        assert problem(z)[1] @ direction == pytest.approx((above - below) / (2 * h), rel=1e-5)
        bend = (slope_above - slope_below) / (2 * h)
        np.testing.assert_allclose((lower + np.tril(lower, -1).T) @ direction, bend, atol=1e-5 * np.abs(bend).max())


@pytest.mark.parametrize("ends", ["closed", "periodic", "open"])
@pytest.mark.parametrize("noise", [0.05, kjma.Noise(0.05, correlation=5)])
def test_a_rough_curvature_is_near_the_true_one_and_leads_to_the_same_minimum(ends, noise):
    problem, task = model(gappy(), ends=ends, noise=noise)._estimator.problem, Task("")
    found, stride = problem.solve(task), problem.model.stride
    ratios = linalg.eigvalsh(*(dense(problem.curvature(found.z, stride=n)) for n in (stride, 1)))
    assert stride > 1 and (np.quantile(abs(np.log(ratios)), [0.5, 0.9, 1]) < np.log([1.1, 2, 15])).all()
    problem.model.stride = 1
    assert minimise(problem, found.z, task, strictness=1e3).energy == pytest.approx(found.energy, abs=0.01)


def test_the_gradient_of_fibres_beside_a_profile():
    """Their curvature is then only approximate."""
    model = kjma.Model([other("mean-time"), cases.combed(cells=40)[1]], 2, prior=cases.PRIOR, ends="open")
    problem, rng, h = model._estimator.problem, np.random.default_rng(1), 1e-5
    z = problem.starts()[0] + 0.1 * rng.standard_normal(problem.size)
    for direction in rng.standard_normal((3, problem.size)):
        slope = (problem(z + h * direction)[0] - problem(z - h * direction)[0]) / (2 * h)
        assert problem(z)[1] @ direction == pytest.approx(slope, rel=1e-5)


@pytest.mark.parametrize("case", ["paper", "fibres", "zones"])
def test_a_trajectory_keeps_its_energy_and_can_be_retraced(case):
    problem = CASES[case]()._estimator.problem
    start, unit = problem.starts()[0], metric.plain(skyline.unit_factor(problem.size))
    z, (first, gradient), momentum = start.copy(), problem(start), np.zeros(problem.size)
    value, _ = hmc._leapfrog(problem.target, unit, z, gradient, momentum, 1e-5, 20, np.inf)
    assert value == pytest.approx(problem(z)[0], rel=1e-12)
    assert momentum @ momentum / 2 == pytest.approx(first - value, rel=1e-3) and value < first
    hmc._leapfrog(problem.target, unit, z, gradient, -momentum, 1e-5, 20, np.inf)
    np.testing.assert_allclose(z, start, atol=1e-12)


def test_a_walk_without_slack_only_descends():
    problem, rng = model()._estimator.problem, np.random.default_rng(0)
    start, unit = problem.starts()[0], metric.plain(skyline.unit_factor(problem.size))
    steps, z = rng.integers(-99, 100, (20, problem.size)) / 2**16, start  # Exact in single precision.
    for step in steps:
        z = min(z, z + step, key=lambda one: problem(one)[0])
    found, _, accepted = metropolis._walk(problem.target, unit, start, problem(start)[0], steps, np.zeros(20))
    np.testing.assert_allclose(found, z, atol=1e-12)
    assert 0 < accepted < 20


@pytest.mark.parametrize("case", ["paper", "long circle", "gains"])
def test_factor_solves_like_a_dense_one(case):
    problem = CASES[case]()._estimator.problem
    matrix = problem.curvature(problem.starts()[0])
    root = np.linalg.cholesky(dense(matrix))
    assert skyline.factorise(matrix)
    np.testing.assert_allclose(dense(matrix), root, atol=1e-8)
    assert skyline.half_log_det(matrix) == pytest.approx(np.log(root.diagonal()).sum())
    vector, factor = np.random.default_rng(0).standard_normal(problem.size), skyline.packed(matrix)
    np.testing.assert_allclose(skyline.solve_lower(factor, vector), np.linalg.solve(root, vector), atol=0.08)
    np.testing.assert_allclose(skyline.solve_upper(factor, vector), np.linalg.solve(root.T, vector), atol=0.08)


def test_an_indefinite_matrix_is_not_factorised():
    matrix = skyline.identity(np.zeros(200, np.int64))
    matrix.values[matrix.origin[150] + 3] = 2
    assert not skyline.factorise(matrix)


def test_energy_is_the_papers_with_its_constants():
    problem = model(gappy())._estimator.problem
    z = problem.starts()[0]
    predicted = problem.expected(z)[0]
    expected = np.nansum(stats.norm.logpdf(problem.data.unreplicated.values, predicted, 0.05)) - z @ z / 2
    assert problem.likelihood.constant - problem(z)[0] == pytest.approx(expected)


@pytest.mark.parametrize("ends", ["closed", "periodic"])
def test_wild_parameters_do_not_overflow(ends):
    problem = model(ends=ends)._estimator.problem
    value, gradient = problem(100 * np.random.default_rng(0).standard_normal(problem.size))
    assert np.isfinite(value) and np.isfinite(gradient).all()


def test_draws_from_a_prior_have_its_mean_and_covariance():
    t, x = np.arange(0, 30, 5), np.arange(0, 40, 5)
    m = np.array([np.log10(kjma.Prior(1e-8, 2, 15, 10).draw(t, x, seed)).values.ravel() for seed in range(500)])
    wanted = 4 * np.kron(np.exp(-(((t[:, None] - t) / 10) ** 2)), np.exp(-(((x[:, None] - x) / 15) ** 2)))
    np.testing.assert_allclose(np.cov(m.T), wanted, atol=0.8)
    assert m.mean() == pytest.approx(-8, abs=0.15)
    with pytest.raises(ValueError, match="lacks rate, duration"):
        kjma.Prior(decades=1, length=2).draw(t, x)


def test_additive_prior_has_its_three_terms():
    problem = model(prior=kjma.AdditivePrior(1e-3, 2, 9, 12, interaction=0.5, trend=1), until=70)._estimator.problem
    field, t, x = problem.model, problem.domain.t[::20], X[::9]
    expansion = field.expansion
    basis = np.kron(expansion.space.toarray()[::9], expansion.time[::20]) * field.scale.ravel() / np.log(10)
    kx, kt = np.exp(-(((x[:, None] - x) / 9) ** 2)), np.exp(-(((t[:, None] - t) / 12) ** 2))
    wanted = np.kron(kx, 4 + 0.25 * kt) + np.kron(np.ones_like(kx), kt)
    np.testing.assert_allclose(basis @ basis.T, wanted, atol=0.02)
