import os
import subprocess
import sys
import threading

import numpy as np
import plain
import pytest
from oracles import grid, two_zones
from problems import PRIOR, X, miss, model, paper
from studies import drawn

import kjma_widgets as kjma

TIMES = range(10, 55, 5)


@pytest.mark.parametrize("seed", range(10))
def test_recovers_the_papers_problem(seed):
    data, exact = paper(seed)
    fit = model(data).fit()
    assert fit.converged and not fit.warnings
    assert miss(fit, exact) < 0.012


def test_finds_the_same_minimum_as_the_baseline():
    data = paper()[0]
    baseline = plain.Problem(data.unreplicated.values, data.times)
    fit = model().fit()
    np.testing.assert_allclose(fit.program.unreplicated, baseline.unreplicated(baseline.fit().x), atol=0.004)
    np.testing.assert_allclose(fit.predicted, fit.program.unreplicated.sel(t=data.times), atol=0.002)
    assert (fit.settings.v, fit.settings.noise, fit.settings.prior) == (2, kjma.Noise(0.05), PRIOR)


def test_length_zero_leaves_bins_independent():
    fit = model(prior=kjma.Prior(1e-4, 3, 0, 10)).fit(progress=False)
    assert fit.converged and miss(fit, paper()[1]) < 0.02
    assert np.abs(np.log10(fit.program.rate.sel(t=20)).diff("x")).max() > 1


def test_gaps_uneven_unsorted_and_repeated_times():
    truth, times = kjma.forward(kjma.examples.two_zones()), [33.3, 0, 12.1, 50, 18.7, 18.7, 24, 41]
    values = kjma.observe(truth, times, 0.05, seed=1).unreplicated.values
    assert values.min() < 0 and values.max() > 1
    values[np.random.default_rng(0).random(values.shape) < 0.2] = values[:, 45:55] = values[-1] = np.nan
    fit = model(kjma.TimeCourse(values, times, X)).fit()
    assert fit.converged and (fit.program.unreplicated - truth.unreplicated).std() < 0.02


@pytest.mark.parametrize("ends", ["periodic", "open"])
def test_ends_matter(ends):
    if ends == "periodic":
        truth = kjma.forward(kjma.examples.two_zones().roll(x=-40), ends=ends)
    else:
        truth = kjma.forward(kjma.examples.two_zones()).sel(x=slice(40, 100))
    data = kjma.observe(truth, TIMES, 0.01, seed=0)
    right, wrong = (model(data, noise=0.01, ends=kind).fit() for kind in (ends, "closed"))
    assert abs(right.program.polarity - truth.polarity).max() < 0.1 < abs(wrong.program.polarity - truth.polarity).max()


def test_wide_bins_report_their_mean():
    truth = kjma.forward(kjma.examples.two_zones())
    exact = kjma.observe(truth, TIMES, 0, resolution=10)
    np.testing.assert_allclose(
        exact.unreplicated, truth.unreplicated.sel(t=list(TIMES)).coarsen(x=10).mean(), atol=1e-12
    )
    fit = model(exact, noise=0.002).fit()
    assert list(fit.program.x) == list(range(5, 100, 10)) and miss(fit, exact.unreplicated.values) < 0.003


def test_profiles_continue_past_data_that_stop_early():
    early = kjma.TimeCourse(paper()[0].unreplicated[:4], [10, 15, 20, 25], X)
    assert model(early).fit().program.unreplicated[-1].mean() < 0.05
    assert model(early, until=25).fit().program.t[-1] == 25


@pytest.mark.parametrize("rate", [1e-9, 10.0])
def test_a_prior_centred_far_from_the_truth_still_fits(rate):
    assert miss(model(prior=kjma.Prior(rate, 3, 15, 10)).fit(), paper()[1]) < 0.016


def test_a_search_caught_in_a_local_minimum_tries_again():
    fit = model(drawn(2, decades=3)[1].data).fit(progress=False)
    assert (fit.predicted - fit.data.unreplicated).std() < 0.055


def test_a_culture_has_gains_and_a_late_blurred_start():
    truth, times = kjma.forward(grid(two_zones, duration=80)), np.arange(20, 65, 5)
    rng = np.random.default_rng(0)
    starts = 12 + 3 * rng.standard_normal(4000)
    s = np.array([truth.unreplicated.interp(t=(time - starts).clip(0)).mean("t") for time in times])
    copies = (2 - s) * rng.uniform(0.9, 1.05, (9, 1)) * np.exp(0.01 * rng.standard_normal(s.shape))
    data = kjma.TimeCourse(2 - copies, times, X, culture=True)
    fit = kjma.Model(data, v=2.0).fit(progress=False)
    assert fit.settings.spread == pytest.approx(3, abs=1)
    assert abs(fit.program.polarity - truth.polarity).max() < 0.15
    assert float((fit.program.mean_time + fit.settings.start - truth.mean_time).mean()) == pytest.approx(12, abs=1)


def test_a_fit_far_from_the_data_says_so():
    with pytest.warns(kjma.InferenceWarning, match=r"misses the data by 4\.\d times the noise"):
        assert model(noise=0.01).fit(progress=False).converged


def test_a_fit_that_stops_short_says_so():
    with pytest.warns(kjma.InferenceWarning, match="did not converge.*limit of 5 steps"):
        fit = model().fit(max_steps=5)
    assert not fit.converged and "did not converge" in repr(fit) and np.isnan(fit.log_evidence)


@pytest.mark.parametrize("settings", [{}, {"v": None}])
def test_cancel_keeps_the_best_so_far(settings):
    cancel, reports = threading.Event(), []

    def progress(fraction, text):
        reports.append(text)
        cancel.set()

    asked = model(**settings)
    fit = asked.fit(progress=progress, cancel=cancel)
    assert reports[0] == "Fitting" and not fit.converged and "cancelled" in fit.message
    assert np.isfinite(fit.program.polarity).all()
    assert asked.fit(progress=False).converged


def test_progress_bar_and_silence(capsys, monkeypatch):
    monkeypatch.setattr("kjma_widgets._progress._DELAY", 0)
    monkeypatch.setattr("kjma_widgets._progress._INTERVAL", 0)
    model().fit(progress=False)
    assert "Fitting" not in capsys.readouterr().err
    model().fit()
    assert "Fitting 100%" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: model(v=0), "v must be"),
        (lambda: model(v=-2), "v must be"),
        (lambda: model(v=1e9), "Is v in bp/min"),
        (lambda: model(v=1e-9), "GB of memory"),
        (lambda: model(prior=kjma.Prior(1e-4, 3, 0, 1e-3)), "GB of memory"),
        (lambda: model(noise=0), "noise must be above zero"),
        (lambda: model(kjma.TimeCourse([[3, 3]], [9], X[:2]), noise=kjma.Noise(1, relative=True)), "copy numbers"),
        (lambda: model(noise=np.nan), "noise must be"),
        (lambda: model(noise=[0.05, 0.05]), "9 times and 100 bins"),
        (lambda: model(prior=(1e-4, 3, 15, 10)), "kjma.Prior"),
        (lambda: model(ends="linear"), "ends must be"),
        (lambda: model(kjma.TimeCourse(np.ones((1, 100)), [0], X)), "No sample was taken after"),
        (lambda: kjma.Model({"chr1": paper()[0], "chr2": paper()[0]}), r"data\['chr1'\]"),
        (lambda: kjma.Model(np.ones((3, 3))), "TimeCourse"),
        (lambda: model().fit(progress="yes"), "progress must be"),
        (lambda: kjma.Prior(rate=-1), "rate must be"),
        (lambda: kjma.Prior(length=-1), "length must be"),
        (lambda: kjma.TimeCourse(np.full((2, 100), np.nan), [1, 2], X), "no data"),
        (lambda: kjma.TimeCourse(np.ones((100, 2)), [1, 2], X), "Transpose"),
        (lambda: kjma.TimeCourse(np.ones((1, 3)), [1], [0, 1, 3]), "NaN where there is no measurement"),
        (lambda: kjma.TimeCourse(np.full((1, 100), np.inf), [1], X), "infinite at 1 min, 0.5 kb"),
        (lambda: kjma.TimeCourse(np.ones((1, 100)), [-1], X), "times must be"),
        (lambda: kjma.observe(kjma.examples.two_zones(), [10], 0.05), "kjma.forward"),
        (lambda: kjma.observe(kjma.forward(kjma.examples.two_zones()), [60], 0.05), "Leave out 60"),
        (lambda: kjma.observe(kjma.forward(kjma.examples.two_zones()), [], 0.05), "times must be"),
        (lambda: kjma.observe(kjma.forward(kjma.examples.two_zones()), [9], 0, resolution=1.5), "multiple"),
    ],
)
def test_silly_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_only_the_first_run_compiles_and_it_says_so_and_neither_loads_what_it_does_not_need(tmp_path):
    code = (
        "import sys, kjma_widgets as k; k.forward(k.examples.two_zones());"
        "assert not {'ipywidgets', 'bqplot', 'arviz', 'arviz_stats', 'matplotlib'} & set(sys.modules);"
        "assert not {'pooch', 'requests'} & set(sys.modules)"
    )
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path)}
    first, second = (
        subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True, text=True, check=True).stderr
        for _ in range(2)
    )
    assert first.count("Compiling") == 1 and second == ""
