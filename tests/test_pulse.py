"""`Pulse`, which the package has never heard of, does all that a built-in assay does. Public names only."""

import subprocess
import sys

import numpy as np
import pytest
from pulse import Pulse

import kjma_widgets as kjma

TRUTH = kjma.forward(kjma.examples.two_zones().isel(x=slice(0, None, 2)))
TIMES, PRIOR = [6, 14, 22, 30, 38], kjma.Prior(1e-4, 3, 15, 10)


def observed(noise=0.03):
    return Pulse.observe(TRUTH, noise, seed=0, times=TIMES, minutes=8)


def miss(fit):
    return float((fit.program.unreplicated - TRUTH.unreplicated.interp(t=fit.program.t)).std())


@pytest.fixture(scope="module")
def posterior():
    return kjma.Model(observed(), 2.0, 0.03, PRIOR).sample(400, seed=0, warmup=150, progress=False)


def test_it_is_simulated_from_its_operator_alone():
    s = TRUTH.unreplicated.interp
    np.testing.assert_allclose(
        observed(0).measured, s(t=np.subtract(TIMES, 8).clip(0)).values - s(t=TIMES).values, atol=1e-9
    )
    assert float((observed().measured - observed(0).measured).std()) == pytest.approx(0.03, rel=0.1)


def test_it_is_fitted_alone_and_measures_the_speed_and_the_noise():
    fit = kjma.Model(observed(), prior=PRIOR).fit(progress=False)
    assert fit.converged and miss(fit) < 0.02
    assert fit.settings.v == pytest.approx(2, abs=0.3) and fit.settings.noise.sd == pytest.approx(0.03, rel=0.15)


def test_it_helps_another_assay():
    directions = kjma.ForkDirections.observe(TRUTH, 0.1, seed=1)
    alone = kjma.Model(directions, 2.0, 0.1, PRIOR, until=50, gain=1).fit(progress=False)
    joint = kjma.Model([directions, observed()], 2.0, [0.1, 0.03], PRIOR, gain=[1, None]).fit(progress=False)
    assert miss(joint) < min(0.02, miss(alone) / 2)


def test_its_bands_hold_the_truth_and_assume_only_what_it_says(posterior):
    low, _, high = posterior.band("mean_time")
    held = [((low < time) & (time < high)).mean() for time in (TRUTH.mean_time + shift for shift in (0, -1, 1))]
    assert held[0] > 0.7 and max(held[1:]) < 0.3 and (high - low).mean() < 1.5  # Neighbouring bins miss together.
    assert posterior.fit.settings.leeway == {}
    assert posterior.fit.assumed == ("The label is taken to be there for exactly 8 min.",)


def test_it_is_plotted_under_its_own_title(posterior):
    for figure in kjma.plot(observed(), TRUTH), posterior.fit.plot(), posterior.plot():
        assert ("Pulse labelling", "share labelled") in [(axes.get_title(), axes.get_ylabel()) for axes in figure.axes]


def test_it_is_saved_and_loaded_alone_and_among_others(posterior, tmp_path):
    posterior.save(tmp_path / "alone.nc")
    again = kjma.load(tmp_path / "alone.nc")
    assert type(again.fit.data) is Pulse and again.band("polarity").identical(posterior.band("polarity"))
    parts = [observed(), Pulse.observe(TRUTH, 0.03, seed=1, times=[20], minutes=3)]
    kjma.Model(parts, 2.0, [0.03, 0.03], PRIOR).fit(progress=False).save(tmp_path / "two.nc")
    for own, loaded in zip(parts, kjma.load(tmp_path / "two.nc").data.parts, strict=True):
        assert loaded.minutes == own.minutes and loaded.measured.identical(own.measured)


def test_where_it_is_not_registered_loading_says_so_and_imports_nothing(posterior, tmp_path):
    posterior.save(tmp_path / "pulse.nc")
    for name in "pulse", "Pulse":  # Python would find these, were it to look.
        (tmp_path / f"{name}.py").write_text("print('imported')")
    script = "import kjma_widgets as kjma; kjma.load('pulse.nc')"
    run = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert "imported" not in run.stdout and "damaged" not in run.stderr
    assert "pulse.nc holds data of the assay 'Pulse', which is not registered" in run.stderr
