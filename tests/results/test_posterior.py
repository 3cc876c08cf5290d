import _thread
import re
import threading
import tracemalloc

import numpy as np
import pytest
import xarray as xr
from problems import X, model, paper
from studies import coverage, drawn, with_outliers

import kjma_widgets as kjma
from kjma_widgets.results.convergence import arviz, r_hat
from kjma_widgets.results.draws import _BLOCK

short_runs = pytest.mark.filterwarnings("ignore::kjma_widgets.InferenceWarning")
QUICK = {"warmup": 60, "progress": False}


def small():
    """For what does not depend on the problem. A draw costs a tenth of one of the paper's."""
    return drawn(0, kb=20, rate=1e-2, decades=0.3)[1]


@pytest.fixture(scope="module")
def posterior():
    return model().sample(seed=0, progress=False)


def test_default_run_mixes_everywhere(posterior):
    assert posterior.complete and not posterior.warnings and posterior.sizes == {"chain": 2, "draw": 1000}
    log_rate = np.log(posterior.draws("rate", t=np.arange(0, 51, 2)))  # The prior varies over 10 min and 15 kb.
    assert r_hat(log_rate.values[..., ::3].reshape(2, 1000, -1)).max() < 1.05
    part = posterior.diagnostics("rate", t=[20, 40])
    np.testing.assert_allclose(part.ess_bulk, arviz().ess(log_rate.sel(t=[20, 40]).to_dataset()).rate, rtol=1e-6)
    assert set(posterior.diagnostics().columns) >= {"r_hat", "ess_bulk", "ess_tail"}


def test_every_variable_has_draws_and_a_band(posterior):
    few, truth = posterior.thinned(20), kjma.forward(kjma.examples.two_zones())
    one = kjma.forward(few.draws("rate")[1, 7])
    for name in truth:
        draws, band = few.draws(name), few.band(name, 0.8)
        assert draws.dims == ("chain", "draw", *truth[name].dims)
        assert band.attrs == {key: truth[name].attrs[key] for key in ("long_name", "units")}
        np.testing.assert_allclose(draws[1, 7], one[name], atol=1e-12)
        xr.testing.assert_allclose(band, draws.quantile([0.1, 0.5, 0.9], ["chain", "draw"], skipna=False))
    band = posterior.thinned(200).band("polarity")
    assert ((band[0] < truth.polarity) & (truth.polarity < band[2])).mean() > 0.8
    xr.testing.assert_allclose(few.draws("rate", t=20.25), few.draws("rate").interp(t=20.25))


def test_a_band_does_not_hold_all_draws(posterior, monkeypatch):
    """A fifth of the draws, in blocks of a fifth of the size."""
    monkeypatch.setattr("kjma_widgets.results.draws._BLOCK", _BLOCK / 5)
    fewer = posterior.thinned(200)
    tracemalloc.start()
    band = fewer.band("unreplicated")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 0.3 * 400 * band[0].nbytes


@short_runs
@pytest.mark.parametrize("ends", ["closed", "periodic", "open"])
def test_blocks_of_a_long_chromosome_join_without_seams(ends, monkeypatch):
    found = model(paper()[0], v=0.35, ends=ends).sample(5, 1, 0, method="laplace", progress=False)
    whole = found.band(["terminations", "polarity"])
    monkeypatch.setattr("kjma_widgets.results.draws._BLOCK", 5000)
    xr.testing.assert_allclose(found.band(["terminations", "polarity"]), whole)


def test_to_arviz(posterior):
    tree = posterior.thinned(100).to_arviz()
    assert tree["posterior"]["polarity"].shape == (2, 100, 100) and tree["sample_stats"]["diverging"].dtype == bool
    assert len(arviz().summary(tree, var_names=["mean_time"])) == 100


def test_bands_are_calibrated():
    held = coverage(range(24), draws=200, warmup=80, kb=40).mean()
    assert held.between(0.84, 0.96).all(), held


def test_control_with_understated_noise_is_not_calibrated():
    held = coverage(range(3), draws=200, warmup=80, kb=40, stated_noise=0.05 / 3).mean()
    assert (held < 0.8).all(), held


@short_runs
def test_the_seed_decides_the_draws_and_is_recorded():
    first = small().sample(10, **QUICK)
    again, other = (small().sample(10, seed=seed, **QUICK) for seed in (first.seed, first.seed + 1))
    xr.testing.assert_identical(first.draws("polarity"), again.draws("polarity"))
    assert not first.draws("polarity").equals(other.draws("polarity"))
    assert not np.array_equal(*first.draws("polarity").values)


@short_runs
def test_methods_agree_where_the_posterior_is_nearly_gaussian():
    tight = drawn(0, kb=20, rate=1e-3, decades=0.1, duration=40)[1]
    runs = {name: tight.sample(1000, 2, 0, method=name, progress=False) for name in ("hmc", "laplace", "metropolis")}
    wanted = runs["hmc"].draws("mean_time")
    for name, found in runs.items():
        assert not found.warnings, name
        np.testing.assert_allclose(
            found.draws("mean_time").std(["chain", "draw"]), wanted.std(["chain", "draw"]), rtol=0.15
        )


@short_runs
def test_what_the_data_cannot_see_comes_from_the_prior():
    early = kjma.TimeCourse(paper()[0].unreplicated[:3], [10, 15, 20], X)
    found = model(early, until=60).sample(300, 1, 0, **QUICK)
    late = np.log10(found.draws("rate", t=60))
    assert float(late.std()) == pytest.approx(3, rel=0.1) and float(late.mean()) == pytest.approx(-4, abs=0.3)


@pytest.mark.parametrize(
    ("make", "options", "words"),
    [
        (small, {"draws": 3}, "no telling"),
        (small, {"draws": 30}, "Try draws=1000"),
        (small, {"draws": 30, "method": "metropolis"}, 'chains disagree.*method="hmc"'),
        (model, {"draws": 50, "method": "laplace"}, "far from Gaussian"),
    ],
)
def test_an_untrustworthy_run_warns(make, options, words):
    with pytest.warns(kjma.InferenceWarning) as caught:
        found = make().sample(seed=0, **QUICK, **options)
    assert found.warnings == tuple(str(warning.message) for warning in caught)
    assert re.search(words, found.warnings[0])


@short_runs
@pytest.mark.parametrize("interrupt", [False, True])
def test_draws_are_handed_out_and_kept_when_stopped(interrupt):
    cancel, seen = threading.Event(), []

    def watch(partial):
        seen.append(partial.draws("polarity"))
        if len(seen) == 2:
            assert not partial.complete
            _thread.interrupt_main() if interrupt else cancel.set()

    found = small().sample(100_000, seed=0, on_draws=watch, cancel=cancel, **QUICK)
    assert not found.complete and "stopped after" in found.warnings[0]
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("kjma")]
    assert 0 < seen[0].size <= seen[1].size <= found.draws("polarity").size
    assert np.isin(found.draws("polarity")[0, 0, 5], small().sample(1, seed=0, **QUICK).draws("polarity"))


def test_cancelled_before_any_draw():
    cancel = threading.Event()
    cancel.set()
    found = model().sample(cancel=cancel, progress=False)
    assert found.sizes["draw"] == 0 and not found.complete
    with pytest.raises(ValueError, match="no draws"):
        found.band("polarity")


def test_a_failing_callback_stops_the_chains():
    with pytest.raises(ZeroDivisionError):
        small().sample(100_000, on_draws=lambda partial: 1 / 0, **QUICK)
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("kjma")]


def observed(noise):
    return kjma.observe(kjma.forward(kjma.examples.two_zones()), range(10, 55, 5), noise, seed=0)


@short_runs
@pytest.mark.parametrize(
    ("make", "statistic"),
    [
        (lambda: observed(0.08), "scatter"),
        (lambda: observed(0.03), "scatter"),
        (lambda: with_outliers(observed(0.05), 0), "outliers"),
        (lambda: observed(kjma.Noise(0.05, correlation=2)), "along_genome"),
        (lambda: observed(kjma.Noise(0.035, shared=0.035)), "between_times"),
    ],
)
def test_the_predictive_check_names_what_is_wrong(make, statistic):
    found = model(make()).sample(40, 1, 0, **QUICK)
    assert found.check().fault[statistic] and set(found.warnings) & set(found.check().fault)


@short_runs
def test_the_predictive_check_passes_the_true_model():
    noise = kjma.Noise(0.03, relative=True, shared=0.02, correlation=3, white=0.5, tails=4)
    assert model(observed(noise), noise=noise).sample(40, 1, 0, **QUICK).check().p_value.between(0.01, 0.99).all()


@short_runs
def test_bands_average_over_a_scan():
    one = small()
    evidence = xr.DataArray(np.log([[0.3, 1e-6], [0.7, 1e-6]]), {"v": [1.0, 2.0], "length": [15, 10]}, ("v", "length"))
    mixed = one.sample(100, 2, 0, over=evidence, **QUICK)
    draws = mixed.draws(["timing_density", "forks_left", "forks_right"], t=20).isel(x=10)
    speeds = draws.timing_density / (draws.forks_left + draws.forks_right)
    np.testing.assert_allclose(speeds.mean("draw"), 1.7)
    np.testing.assert_allclose(speeds[:, :50].mean("draw"), 1.7, atol=0.03)
    assert mixed.fit.settings.v == 2 and one.sample(5, over=evidence[0], **QUICK).fit.settings.v == 1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda p: model().sample(draws=0), "draws must be"),
        (lambda p: model().sample(chains=1.5), "chains must be"),
        (lambda p: model().sample(seed=-1), "seed must be"),
        (lambda p: model().sample(method="nuts"), "'metropolis'"),
        (lambda p: model().sample(draws=10**10), "GB of memory"),
        (lambda p: model().sample(over=[1, 2]), "kjma.scan"),
        (lambda p: model().sample(over=xr.DataArray([1, np.nan], {"v": [1, 2]})), "gaps"),
        (lambda p: p.band("timing"), "'mean_time'"),
        (lambda p: p.band("rate", 90), "as 0.9 does"),
        (lambda p: p.draws("rate", t=51), "0 to 50 min"),
        (lambda p: p.thinned(2).diagnostics(), "need 8 draws"),
    ],
)
def test_silly_input(posterior, call, message):
    with pytest.raises(ValueError, match=message):
        call(posterior)
