"""Each kind of experiment, against cells that were simulated without any of the model's numerics."""

import numpy as np
import pandas as pd
import pytest
from assay_cases import (
    KNOWN,
    NOISE,
    PRIOR,
    V,
    alone_and_together,
    combed,
    coverage,
    fibres_coverage,
    observed,
    sampled,
    true_model,
    truth,
)

import kjma_widgets as kjma
from kjma_widgets.assays.binning import with_values
from kjma_widgets.inference.linalg import interpolation

X = np.arange(10) + 0.5


def by_hand(assay, cells):
    """From each cell's own timing curve."""
    times, rng = cells.timing.values, np.random.default_rng(0)
    if assay == "directions":
        return 0.7 * cells.direction.values.mean(axis=0)
    if assay == "sort-seq":  # These cells are caught at any of 40 minutes, and a few are not finished by then.
        caught = rng.uniform(0, 40, (len(times), 1))
        return 1 + (times < caught).mean(axis=0) - (times - 40).clip(0).mean(axis=0) / 40
    if assay == "marker-frequency":  # A growing culture has more young cells than old, and the oldest have two copies.
        ages = 60 * (1 - np.log2(2 - (np.arange(100) + 0.5) / 100))
        return np.mean([1 + (times < age).mean(axis=0) for age in ages], axis=0) / 2
    if assay == "repli-seq":
        content = np.arange(1, 6)[:, None, None] / 6 + 0.05 * rng.standard_normal((len(times), 1))
        cuts = 40 * np.sqrt(np.log(1 - content.clip(0, 0.9999)) / np.log(0.02)) - rng.uniform(0, 4, (len(times), 1))
        return 6 * np.array([((times > cuts).sum(axis=0) == k).mean(axis=0) for k in range(6)])
    return np.median(times, axis=0) if assay == "median-time" else times.mean(axis=0)


@pytest.mark.parametrize("assay", NOISE)
def test_the_model_gives_what_single_cells_would(assay):
    program, cells = truth()
    expected, problem = by_hand(assay, cells), true_model(assay, observed(assay, program))._estimator.problem
    on_lattice = np.log(program.rate).interp(t=problem.lattice.t.clip(0, 60)).values
    problem.rate = lambda _: np.exp(on_lattice)
    modelled = problem.expected(np.zeros(problem.size))[0]
    for found in (modelled, observed(assay, program, noise=0).measured.values):
        assert np.sqrt(np.mean((found - expected) ** 2)) < 0.06 * expected.std()


@pytest.mark.parametrize("assay", NOISE)
def test_a_known_program_is_recovered_with_honest_bands(assay):
    found = pd.DataFrame(coverage(assay, seed) for seed in (1, 2)).mean()
    least = 0.81 if assay == "median-time" else 0.85  # The bands of median times are known to be too narrow.
    assert found.r > 0.955 and least < found.drop("r").mean() < 0.96, found


def test_the_bands_of_all_assays_are_calibrated_and_would_not_be_if_a_fifth_narrower_or_wider():
    """One assay's two runs scatter too much to show that."""
    narrow, found, wide = (
        pd.DataFrame(coverage(assay, seed, width=width) for assay in NOISE for seed in (1, 2)).drop(columns="r").mean()
        for width in (0.8, 1.0, 1.2)
    )
    assert narrow.mean() < 0.87 < found.mean() < 0.93 < wide.mean(), (narrow, found, wide)
    assert found.between(0.85, 0.95).all(), found


def test_fibres_give_the_rate_through_s_phase():
    found = pd.DataFrame(fibres_coverage(seed, v=V, leeway={}) for seed in range(3)).mean()
    assert found.rate > 0.75 and found.error < 0.16


def test_fibres_are_tidied_and_their_scatter_is_measured():
    fibres = kjma.Fibres([[5, 0, 3, 10, 2]], [[True, False, True, False, False]])
    assert fibres.lengths[0].tolist() == [8, 12] and fibres.measured.item() == 1 / 20
    rng, kinds = np.random.default_rng(0), [np.arange(41) % 2] * 200
    even, patchy = rng.exponential(10, (200, 41)), rng.gamma(0.25, 40, (200, 41)) + 1e-6
    assert kjma.Model(kjma.Fibres(even, kinds))._estimator.space.guess.noise.sd < 1.05
    assert kjma.Model(kjma.Fibres(patchy, kinds))._estimator.space.guess.noise.sd == pytest.approx(1.85, abs=0.15)


def test_the_gain_and_the_unit_of_time_are_found():
    cells = truth()[1]
    assert kjma.Model(observed("directions", cells, noise=0.03)).settings.gain == pytest.approx(0.7, abs=0.11)
    data = observed("repli-seq", cells)
    usual, slow, timed = (kjma.Model(data, **given) for given in ({}, {"v": 1}, {"s_phase": 80}))
    assert usual.settings.s_phase == pytest.approx(40, rel=0.25) and "s_phase" in usual.chosen and usual.settings.v == 2
    assert slow.settings.s_phase == pytest.approx(2 * usual.settings.s_phase, rel=0.1)
    assert timed.settings.v == pytest.approx(1, rel=0.25) and "clock" not in timed.settings.leeway


def test_an_assumed_clock_is_said_and_gives_no_narrow_band():
    program, cells = truth()
    data = observed("sort-seq", cells, noise=0.005)
    # These cells' forks move at 2 kb/min. The same data would come from forks and origins a third slower.
    posterior = sampled(kjma.Model(data, prior=kjma.AdditivePrior(decades=0.7, length=10)))
    assert "fork speed of 2 kb/min" in " ".join(posterior.fit.assumed) and posterior.fit.assumed[0] in repr(posterior)
    low, _, high = posterior.band("mean_time").values
    assert np.mean((low < program.mean_time) & (1.33 * program.mean_time < high)) > 0.97
    low, _, high = posterior.band("unreplicated", t=15).values
    slower = program.unreplicated.interp(t=15 / 1.33).values
    assert np.mean((low < slower) & (slower < high)) > 0.97
    low, middle, high = sampled(true_model("sort-seq", data, noise=0.005)).band("mean_time").values
    assert np.median((high - low) / middle) < 0.03


def test_a_time_course_assumes_nothing_of_the_kind():
    fit = kjma.Model(kjma.observe(truth()[1], [10, 20], 0.05, 0), V, 0.05, PRIOR).fit(progress=False)
    assert fit.assumed == () and fit.settings.leeway == {}


def test_experiments_together_narrow_the_bands():
    program, models = truth(1)[0], list(alone_and_together(1).values())
    bands = [sampled(model).band(["polarity", "mean_time"]) for model in models]
    for name in ("polarity", "mean_time"):
        *alone, both = (float(np.mean(band[name][2] - band[name][0])) for band in bands)
        assert both < 0.92 * min(alone)
        assert np.mean((bands[2][name][0] < program[name]) & (program[name] < bands[2][name][2])) > 0.88
    fit = models[2].fit(progress=False)
    assert [own.shape for own in fit.predicted] == [(3, 30), (1, 120)]
    assert kjma.Model(fit.data, **vars(fit.settings)).settings == fit.settings
    assert kjma.scan(models[2], noise_2=[0.15, 0.3, 0.6], progress=False).idxmax() == 0.3


def test_fibres_tell_a_profile_how_the_rate_changes_in_time():
    rate, fibres = combed()
    flat = kjma.ForkDirections(0.1 * np.random.default_rng(0).standard_normal(40), 10 * np.arange(40) + 5)
    prior = kjma.AdditivePrior(1e-3, 0.03, 50, 30, 0.03)
    fit = kjma.Model([flat, fibres], V, [0.1, 1], prior, "open", gain=[1, None], until=60).fit(progress=False)
    found = fit.program.rate.mean("x").interp(t=[12, 24])
    np.testing.assert_allclose(found, rate.sel(t=[12, 24]), rtol=0.3)


@pytest.mark.parametrize("assay", NOISE)
def test_an_experiment_may_lack_a_chromosome_that_another_has(assay):
    program = truth(kb=80, cells=10)[0]
    course, other = kjma.observe(program, [10, 20], 0.05, 0), observed(assay, program)
    settings = kjma.Model([course, other], V, [0.05, NOISE[assay]], PRIOR)._estimator.space.guess
    lacking = [course, with_values(other, np.nan * other.measured.values, other.x)]
    fit = kjma.Model(lacking, **vars(settings)).fit(progress=False)
    assert fit.converged and fit.predicted[1].isnull().all() and kjma.Model(lacking).data is course
    nothing = with_values(course, np.nan * course.measured.values, course.x)
    assert kjma.Model([nothing, other], **vars(settings)).fit(progress=False).converged


def test_bins_far_finer_than_the_features_are_merged():
    x, rng = np.arange(20_000) / 10 + 0.05, np.random.default_rng(0)
    data = kjma.ForkDirections(0.6 * np.sin(x / 20) + 0.3 * rng.standard_normal(len(x)), x)
    merged = kjma.Model(data).data
    assert merged.x[1] - merged.x[0] == pytest.approx(2) and "bins of 2 kb" in merged.notes[0]
    np.testing.assert_allclose(merged.measured[0, 3], data.measured[0, 60:80].mean())


@pytest.mark.parametrize("x", [X, X[2:7] + 0.3, 3 * X[:3], 2 + X / 4])
def test_bins_need_not_line_up_with_the_cells(x):
    np.testing.assert_allclose(interpolation.means(x, X) @ (3 * X), 3 * x, atol=0.15)
    np.testing.assert_allclose(interpolation.slopes(x, X) @ (3 * X), 3, rtol=1e-3)


ONES = np.ones(10)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: kjma.ForkDirections(50 * ONES, X), "in percent"),
        (lambda: kjma.ForkDirections(np.ones((10, 2)), X), "Transpose"),
        (lambda: kjma.CopyNumber(X - 5, X), "log2"),
        (lambda: kjma.CopyNumber(ONES, X, cells="S"), "cells must be one of"),
        (lambda: kjma.ReplicationTimes(ONES * np.nan, X), "holds no data"),
        (lambda: kjma.RepliSeq(ONES, X), "one fraction"),
        (lambda: kjma.RepliSeq([100 * X, X], X), "Divide each fraction"),
        (lambda: kjma.Fibres([[1, 2]], [[True]]), r"replicated\[0\]"),
        (lambda: kjma.Fibres([[1, 2]], [["G", "N"]]), "True or False"),
        (lambda: kjma.Fibres([[3]], [[True]]), "no forks"),
        (lambda: kjma.Fibres.observe(truth()[0]), "kjma.simulate"),
        (lambda: kjma.CopyNumber.observe(truth()[0], 0.1), "either s_phase"),
        (lambda: observed("directions", truth()[0].isel(t=slice(10))), "later times"),
        (lambda: kjma.Joint([kjma.TimeCourse([ONES], [5], X)] * 2), "one TimeCourse at most"),
        (lambda: kjma.Model([observed(assay, truth()[0]) for assay in KNOWN], noise=0.1), "each of the 6"),
        (lambda: kjma.Model(kjma.ForkDirections(X / 10, X), s_phase=40), "s_phase has no meaning"),
        (lambda: kjma.Model(kjma.ReplicationTimes(X, X), gain=1), "gain is for"),
        (lambda: kjma.Model(kjma.ReplicationTimes(X, X), start=20), "earlier start"),
        (lambda: kjma.Model(kjma.ReplicationTimes(X, X), leeway={"speed": 1}), "key of leeway"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
