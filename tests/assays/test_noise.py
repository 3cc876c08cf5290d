import numpy as np
import pytest
from problems import miss, model, paper
from scipy import stats
from studies import TIMES, with_outliers

import kjma_widgets as kjma
from kjma_widgets.assays.noise.whitening import perturbation, whitening

TRUTH = kjma.forward(kjma.examples.two_zones())
EXACT = kjma.observe(TRUTH, TIMES, 0).unreplicated.values
KINDS = {
    "per time": kjma.Noise(np.linspace(0.01, 0.1, 9)),
    "per point": kjma.Noise(np.random.default_rng(0).uniform(0.01, 0.1, (9, 100))),
    "relative": kjma.Noise(0.03, relative=True),
    "correlated": kjma.Noise(0.03, correlation=4),
    "partly correlated": kjma.Noise(0.04, correlation=8, white=0.5),
    "shared": kjma.Noise(0.03, shared=0.04),
    "drifting": kjma.Noise(0.02, correlation=10, drift=np.linspace(0, 0.04, 9)),
    "heavy": kjma.Noise(0.03, tails=3),
}


def covariance(noise, times, x):
    """The noise's definition, for points at these times and places."""
    along = np.exp(-abs(x[:, None] - x) / (noise.correlation or 1e-9)) * (1 - noise.white) + noise.white * (
        x[:, None] == x
    )
    sd = np.broadcast_to(noise.sd, 3)[times]
    same, drift = times[:, None] == times, np.broadcast_to(noise.drift, 3)[times]
    own = np.outer(sd, sd) * same + noise.shared**2
    drifts = np.outer(drift, drift) * noise.serial ** abs(times[:, None] - times)
    return (x[:, None] == x) * own + along * drifts if noise.drift else along * own


@pytest.mark.parametrize(
    ("noise", "gaps"),
    [
        (kjma.Noise([0.1, 0.2, 0.3], shared=0.2), True),
        (kjma.Noise([0.1, 0.2, 0.3], correlation=5), True),
        (kjma.Noise(0.2, correlation=9, white=0.6), True),
        (kjma.Noise(0.2, correlation=3, shared=0.3), False),
        (kjma.Noise([0.1, 0.2, 0.3], correlation=7, shared=0.2, drift=[0.3, 0, 0.1]), False),
        (kjma.Noise([0.1, 0.2, 0.3], correlation=7, shared=0.2, drift=[0.3, 0.2, 0.1], serial=0.6), False),
    ],
)
def test_whitening_and_draws_have_the_stated_covariance(noise, gaps):
    rng, x = np.random.default_rng(0), 2.0 * np.arange(12)
    seen = rng.random((3, 12)) > 0.3 * gaps
    bins, times = np.nonzero(seen.T)
    wanted, found = covariance(noise, times, x[bins]), whitening(noise, seen, x)
    matrix, log_det = found.matrix, found.log_det
    np.testing.assert_allclose(matrix @ wanted @ matrix.T, np.eye(len(bins)), atol=1e-6)
    assert log_det == pytest.approx(-np.linalg.slogdet(wanted)[1] / 2)
    drawn = [perturbation(noise, seen, x, rng).T[seen.T] for _ in range(600)]
    np.testing.assert_allclose(np.cov(np.transpose(drawn)), wanted, atol=0.2 * wanted.max())


def test_bins_that_lack_a_sample_keep_their_variance_and_drift_apart():
    noise, x = kjma.Noise([0.1, 0.2, 0.3], correlation=7, shared=0.2, drift=[0.3, 0, 0.1]), 2.0 * np.arange(12)
    seen = np.ones((3, 12), bool)
    seen[1, [3, 4, 9]] = seen[:, 6] = False
    (bins, times), found = np.nonzero(seen.T), whitening(noise, seen, x)
    wanted = covariance(noise, times, x[bins]) * (seen[1, bins, None] == seen[1, bins])
    np.testing.assert_allclose(found.matrix @ wanted @ found.matrix.T, np.eye(len(bins)), atol=1e-6)
    assert found.log_det == pytest.approx(-np.linalg.slogdet(wanted)[1] / 2)


def test_relative_and_heavy_tailed_data_have_their_distributions():
    relative, heavy = (
        kjma.observe(TRUTH, TIMES, KINDS[kind], seed=0).unreplicated.values for kind in ("relative", "heavy")
    )
    assert stats.kstest(np.log((2 - relative) / (2 - EXACT)).ravel(), stats.norm(0, 0.03).cdf).pvalue > 0.01
    assert stats.kstest((heavy - EXACT).ravel(), stats.t(3, 0, 0.03).cdf).pvalue > 0.01


@pytest.mark.parametrize("kind", ["relative", "heavy"])
def test_likelihoods_are_densities_of_the_data(kind):
    problem = model(noise=KINDS[kind])._estimator.problem
    z, copies = problem.starts()[0], 2 - paper()[0].unreplicated.values
    predicted = 2 - problem.expected(z)[0]
    density = stats.lognorm(0.03, scale=predicted) if kind == "relative" else stats.t(3, predicted, 0.03)
    assert problem.likelihood.constant - problem(z)[0] + z @ z / 2 == pytest.approx(density.logpdf(copies).sum())


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_fits_its_own_data_better_than_plain_noise(kind):
    data = kjma.observe(TRUTH, TIMES, KINDS[kind], seed=1)
    own, plain = model(data, noise=KINDS[kind]).fit(), model(data, noise=np.std(data.unreplicated.values - EXACT)).fit()
    assert own.converged and miss(own, EXACT) < 0.02 and own.log_evidence > plain.log_evidence + 10


@pytest.mark.parametrize("seed", range(5))
def test_heavy_tails_shrug_off_outliers(seed):
    clean, exact = paper(seed)
    spoilt, usual = with_outliers(clean, seed), miss(model(clean).fit(), exact)
    assert miss(model(spoilt, noise=kjma.Noise(0.05, tails=4)).fit(), exact) < 1.3 * usual
    assert miss(model(spoilt).fit(progress=False), exact) > 2 * usual


def test_the_seed_decides_the_data():
    first, again, other = (kjma.observe(TRUTH, TIMES, KINDS["shared"], seed=seed).unreplicated for seed in (3, 3, 4))
    assert first.equals(again) and not first.equals(other)


def test_a_drift_needs_a_length_and_one_sd_per_sample():
    with pytest.raises(ValueError, match="drift needs a correlation"):
        kjma.Noise(0.1, drift=0.1)
    with pytest.raises(ValueError, match="drift has 2 SDs, but the data have 9 times"):
        model(noise=kjma.Noise(0.1, correlation=5, drift=[0.1, 0.2]))


@pytest.mark.parametrize(
    "options",
    [{"sd": -1}, {"sd": "a"}, {"sd": [0.1, -0.1]}, {"tails": 0}, {"white": 1}, {"relative": 0.1}, {"shared": -1}],
)
def test_silly_noise(options):
    with pytest.raises(ValueError, match="must"):
        kjma.Noise(**{"sd": 0.1} | options)
