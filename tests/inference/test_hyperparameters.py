"""What is learnt of a real culture from its data: the noise, the clock and the fork speed."""

import numpy as np
import pytest
import yeast_like
from scipy import ndimage, signal
from studies import held, inverted

import kjma_widgets as kjma
from kjma_widgets._progress import Task
from kjma_widgets.assays.noise.estimation import residual_noise, smoothing
from kjma_widgets.pipeline.shared import choose_shared
from kjma_widgets.results.description import hyperparameter_rows

GUESS = kjma.Noise(0.5, relative=True, correlation=40, drift=0.5, tails=8)


def culture(copies, times=None):
    return kjma.TimeCourse(2 - copies, times or range(len(copies)), np.arange(copies.shape[1]) + 0.5, culture=True)


def test_each_samples_noise_is_told_from_its_drift_and_from_what_all_share():
    rng, own, slow = np.random.default_rng(0), np.array([0.02, 0.04, 0.03]), np.array([0.05, 0.02, 0.03])
    kept = np.exp(-1 / 40)
    residuals = slow[:, None] * signal.lfilter([np.sqrt(1 - kept**2)], [1, -kept], rng.standard_normal((3, 40_000)))
    residuals += own[:, None] * rng.standard_normal(residuals.shape) + 0.03 * rng.standard_normal(40_000)
    residuals[rng.random(residuals.shape) < 0.05] = np.nan
    residuals[:, ::5000] = 3
    found = residual_noise(GUESS, residuals, 1.0, 1)
    np.testing.assert_allclose(np.r_[found.sd, found.shared, found.drift], 0.9 * np.r_[own, 0.03, slow], rtol=0.13)


@pytest.mark.parametrize(("sd", "width"), [(0, 1), (2, 7.1), (4, 14.2)])
def test_smoothed_tracks_are_noticed(sd, width):
    """A Gaussian filter averages 2 √π SDs' worth of independent bins."""
    raw = 1.5 + 0.3 * np.sin(np.arange(3000) / 20) + np.random.default_rng(0).normal(0, 0.05, (4, 3000))
    assert smoothing(culture(ndimage.gaussian_filter(raw, (0, sd))).measured.values) == pytest.approx(width, rel=0.2)


def test_a_sample_after_s_phase_is_known_whatever_its_gain_and_outliers():
    copies = np.array([np.ones(300), np.linspace(1.6, 2, 300), np.full(300, 1.8)])
    copies[2, 100:106] = copies[2, 200:206] = 1.1
    assert culture(copies).last_sample(0) == 1  # Of 0, 1 and 2 min.


@pytest.fixture(scope="module")
def run():
    return inverted(400, seed=11)


def test_settings_are_recovered_with_their_intervals(run):
    _, shared, _, _ = run
    low, high = shared.intervals["v"]
    assert low < yeast_like.V < high < 2 * low and shared.settings.v == pytest.approx(yeast_like.V, rel=0.15)
    assert shared.settings.spread == pytest.approx(yeast_like.SPREAD, abs=1)
    assert set(shared.intervals) == set(shared.chosen)
    np.testing.assert_allclose([gain for _, gain, _ in shared.gains], yeast_like.GAINS, atol=0.07)
    np.testing.assert_allclose(shared.settings.noise.sd, 0.9 * yeast_like.OWN, rtol=0.35)
    words = dict(hyperparameter_rows(shared))
    assert f"{low:.3g} to {high:.3g}" in words["Fork speed"] and "gain 0.9" in words["Sample at 25 min"]


def test_bands_hold_the_polarity_of_point_origins(run):
    truth, _, _, summary = run
    profiles = summary.profiles
    assert held(truth.polarity, profiles.polarity_low, profiles.polarity_high) >= 0.85
    assert held(np.roll(truth.polarity, 10), profiles.polarity_low, profiles.polarity_high) < 0.6
    assert (profiles.polarity_high - profiles.polarity_low).mean() < 0.6  # A band from −1 to 1 would hold it too.
    assert np.corrcoef(truth.polarity, profiles.polarity)[0, 1] > 0.95 and (profiles.r_hat < 1.1).mean() > 0.9


def test_efficient_origins_are_called_where_they_are(run):
    truth, _, _, summary = run
    strong = truth.position.values[truth.efficiency > 0.6]
    calls = summary.origins.query("efficiency > 0.3").position.values
    assert len(strong) > 4 and np.abs(strong[:, None] - calls).min(axis=1).max() < 2.5
    assert np.mean(np.abs(truth.position.values[:, None] - calls).min(axis=0) < 4) > 0.9


@pytest.mark.parametrize(("samples", "bins"), [([2], 60), ([1, 3, 6], 6)])
def test_scant_data_still_get_settings_and_a_given_speed_is_kept(samples, bins):
    whole = yeast_like.genome([60], 0)[1]["chr1"]
    data = culture(2 - whole.unreplicated.values[samples, :bins], list(whole.times[samples]))
    shared = choose_shared({"a": data}, {"v": 1.9}, 1, Task(""))
    assert shared.settings.v == 1.9 and "as given" in dict(hyperparameter_rows(shared))["Fork speed"]
    assert kjma.Model(data, **vars(shared.settings)).fit(progress=False).converged


def test_a_chromosome_that_cannot_be_fitted_has_no_say_in_the_settings():
    good = yeast_like.genome([30], 0)[1]["chr1"]
    bad = culture(np.full((7, 40), -1.0), list(good.times))
    assert choose_shared({"bad": bad, "good": good}, {"v": 1.7}, 1, Task("")).basis.startswith("good ")
