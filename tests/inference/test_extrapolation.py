"""The rate after the last sample of a culture that was not followed to the end of S phase."""

import numpy as np
import pytest

import kjma_widgets as kjma

T, X = np.arange(61.0), np.arange(200) + 0.5
PRIOR = kjma.AdditivePrior(rate=1e-3, decades=0.2, length=30, duration=12, interaction=0.05)


def model(rate, times, seed=0, prior=PRIOR, joint=False):
    """Of a culture whose rate is the same everywhere."""
    program = kjma.forward(kjma.examples.two_zones().interp(t=T, x=X).copy(data=np.outer(rate, np.ones(len(X)))))
    seen = kjma.observe(program, times, 0.02, seed)
    data = kjma.TimeCourse(seen.unreplicated, times, X, culture=True)
    noise = 0.02
    if joint:
        data, noise = [data, kjma.ForkDirections.observe(program, 1.0, seed)], [0.02, 1.0]
    return kjma.Model(data, v=2.0, noise=noise, prior=prior, start=0, spread=0, until=50)


@pytest.mark.parametrize(("seed", "options"), [(0, {}), (1, {}), (2, {}), (0, {"prior": kjma.Prior(1e-3, 1, 300, 12)})])
def test_a_steady_rate_is_carried_on_whatever_the_noise_in_the_last_sample(seed, options):
    rate = model(np.full(len(T), 1e-3), [5, 10, 15, 20, 25], seed, **options).fit(progress=False).program.rate
    level = np.log10(rate).mean("x")
    assert abs(level.sel(t=[25, 35, 50]) + 3).max() < 0.5
    assert abs(level.sel(t=50) - level.sel(t=30)) < 0.1


@pytest.mark.parametrize("duration", [12, 200])
def test_the_band_still_opens_after_the_last_sample(duration):
    prior = kjma.AdditivePrior(rate=1e-3, decades=0.2, length=30, duration=duration, interaction=0.05)
    with pytest.warns(kjma.InferenceWarning):
        posterior = model(np.full(len(T), 1e-3), [5, 10, 15, 20, 25], prior=prior).sample(100, 1, 0, progress=False)
    low, _, high = np.log10(posterior.band("rate", 0.9, t=[12, 45])).mean("x").values
    assert high[0] - low[0] < 1 and high[1] - low[1] > 3


def test_levelling_off_does_not_bend_the_rise_that_the_data_see():
    fit = model(1e-4 * 10 ** (T / 20), [5, 10, 15, 20, 25, 30]).fit(progress=False)
    times = np.array([10, 15, 20])
    np.testing.assert_allclose(np.log10(fit.program.rate).mean("x").sel(t=times), times / 20 - 4, atol=0.2)


def test_another_experiment_beside_a_time_course_leaves_its_prior_as_it_is_but_sees_more():
    alone, joint = (model(np.full(len(T), 1e-3), [10, 25], joint=one)._estimator.problem.model for one in (False, True))
    np.testing.assert_allclose(alone.expansion.time, joint.expansion.time, rtol=0, atol=1e-12)
    assert alone.shape[1] < joint.shape[1] == joint.expansion.time.shape[1]
