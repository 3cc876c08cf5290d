import threading

import numpy as np
import pytest
from oracles import grid
from problems import PRIOR, miss, model, paper
from scipy import stats
from scipy.special import logsumexp
from studies import TIMES, drawn, summed_evidence

import kjma_widgets as kjma


def test_exact_for_a_prior_so_narrow_that_the_model_is_linear():
    """s = exp(−Λ) is then linear in log I, and the data are jointly Gaussian."""
    rate, times, decades, noise = grid(lambda x, t: 1e-3, length=12, duration=30), [10, 20, 30], 0.002, 2e-4

    def s(values):
        return kjma.forward(rate.copy(data=values)).unreplicated.sel(t=times).values.ravel()

    units = np.eye(rate.size).reshape(-1, *rate.shape)
    slopes = (np.array([s(1e-3 * 10 ** (1e-5 * unit)) for unit in units]) - s(rate.values)).T / 1e-5
    kt, kx = (np.exp(-(((a.values[:, None] - a.values) / scale) ** 2)) for a, scale in ((rate.t, 10), (rate.x, 4)))
    covariance = decades**2 * slopes @ np.kron(kt, kx) @ slopes.T + noise**2 * np.eye(len(slopes))
    exact = stats.multivariate_normal(s(rate.values), covariance, seed=0)
    values = exact.rvs()
    data = kjma.TimeCourse(values.reshape(3, 12), times, rate.x)
    fit = kjma.Model(data, 2.0, noise, kjma.Prior(1e-3, decades, 4, 10)).fit()
    assert fit.log_evidence == pytest.approx(exact.logpdf(values), abs=0.05)
    assert np.linalg.slogdet(covariance / noise**2)[1] > 5  # So the paper's sign would miss by more than that.


def test_matches_quadrature_when_the_rate_is_one_unknown_number():
    data = kjma.observe(kjma.forward(grid(lambda x, t: 1e-3, length=300), ends="periodic"), TIMES, 0.05, seed=0)
    m = np.linspace(0.9, 1.1, 4001)
    s = np.exp(-2 * 1e-4 * 10 ** m[:, None, None] * data.times[:, None] ** 2)
    joint = stats.norm.logpdf(data.unreplicated.values, s, 0.05).sum(axis=(1, 2)) + stats.norm.logpdf(m, 0, 2)
    fit = model(data, prior=kjma.Prior(1e-4, 2, 1e9, 1e9), ends="periodic").fit()
    assert fit.log_evidence == pytest.approx(logsumexp(joint) + np.log(m[1] - m[0]), abs=0.02)


def test_scan_covers_all_six_settings_and_agrees_with_single_fits():
    axes = {"length": [10, 15], "v": [2.1, 1.9], "noise": [0.06], "rate": [1e-3], "decades": [1, 2], "duration": [20]}
    found = kjma.scan(model(), progress=False, **axes)
    assert found.dims == tuple(axes) and list(found.v) == [2.1, 1.9]
    for v, length, decades in [(1.9, 10, 2), (2.1, 15, 1)]:
        single = model(v=v, noise=0.06, prior=kjma.Prior(1e-3, decades, length, 20)).fit()
        assert found.sel(v=v, length=length, decades=decades).item() == pytest.approx(single.log_evidence, abs=0.1)


def test_the_papers_grid_runs_and_is_smooth_in_v():
    found = kjma.scan(model(), v=np.arange(10, 31) / 10, length=[0, 5, 15], progress=False)
    assert np.isfinite(found).all() and (abs(found.idxmax("v") - 2) < 0.21).all()
    assert abs(found.sel(length=15).diff("v", 3)).max() < 4


def test_summed_evidence_peaks_at_the_truth():
    total = summed_evidence(range(5), vars(PRIOR), v=[1.2, 1.8, 2.0, 2.2, 2.8], length=[5, 10, 15, 40])
    best = total.isel(total.argmax(...))
    assert best.length == 15 and abs(best.v - 2) < 0.21


def test_a_cancelled_scan_keeps_what_it_has():
    cancel = threading.Event()

    def progress(fraction, text):
        if fraction > 0:
            cancel.set()

    found = kjma.scan(model(), v=np.linspace(1, 3, 400), progress=progress, cancel=cancel)
    assert 0 < found.count() < 400 and "not reached" in found.attrs["warnings"]


def test_settings_left_out_are_chosen_and_reported():
    data, exact = paper()
    fit = kjma.Model(data, prior=kjma.Prior(duration=10)).fit(progress=False)
    assert set(fit.chosen) == {"v", "noise", "rate", "decades", "length"} and "Chosen from the data" in repr(fit)
    assert fit.settings.v == pytest.approx(2, abs=0.21) and fit.settings.noise.sd == pytest.approx(0.05, rel=0.1)
    assert fit.settings.prior.duration == 10 and miss(fit, exact) < 0.01
    assert fit.log_evidence > model().fit().log_evidence
    assert kjma.Model(data, **vars(fit.settings)).fit().program.identical(fit.program)


def test_a_long_chromosome_chooses_on_its_middle():
    data, prior = drawn(0, kb=700, rate=3e-4)[1].data, kjma.Prior(rate=3e-4, decades=1, duration=10)
    fit = kjma.Model(data, noise=0.05, prior=prior).fit(progress=False)
    assert fit.program.sizes["x"] == 700 and fit.settings.ends == "closed"
    assert fit.settings.v == pytest.approx(2, abs=0.21) and 7 <= fit.settings.prior.length <= 15


def test_a_choice_at_the_edge_warns():
    data = kjma.observe(kjma.forward(kjma.examples.two_zones(), v=12), TIMES, 0.01, seed=0)
    with pytest.warns(kjma.InferenceWarning, match="best v, 6, lies at the edge"):
        assert model(data, v=None, noise=0.01).fit(progress=False).warnings


def test_models_are_ranked_by_evidence():
    fits = {"too slow": model(v=1).fit(), "right": model().fit(), "one zone": model(prior=kjma.Zones(1)).fit()}
    table = kjma.compare_models(fits)
    assert list(table.index) == ["right", "too slow", "one zone"] and table.probability.sum() == pytest.approx(1)
    with pytest.raises(ValueError, match="different data"):
        kjma.compare_models({"a": fits["right"], "b": model(paper(1)[0]).fit()})


@pytest.mark.parametrize(
    ("axes", "message"),
    [
        ({}, "at least one"),
        ({"speed": [1]}, "'v', 'noise'"),
        ({"v": []}, "at least 1"),
        ({"v": [1, 0]}, "v must be"),
        ({"v": [1, 1]}, "twice"),
        ({"length": [-1]}, "length must be"),
        ({"v": [2, 1e9]}, "Is v in bp/min"),
    ],
)
def test_silly_scans(axes, message):
    with pytest.raises(ValueError, match=message):
        kjma.scan(model(), **axes)
