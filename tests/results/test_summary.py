"""Origin calls, quality control, and the R-hat of many places at once."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from problems import X, model, paper

import kjma_widgets as kjma
from kjma_widgets.results.convergence import arviz, diagnostics, r_hat
from kjma_widgets.results.origin_calls import call_origins, moments
from kjma_widgets.results.quality_control import _misfits, stretches
from kjma_widgets.results.uncertainty import Uncertainty, band

SYNTHETIC, REAL = Uncertainty({}), Uncertainty({"polarity": 0.129}, widening=2)


def flags(fit, profiles):
    return pd.DataFrame(map(vars, stretches(fit, profiles)))


@pytest.mark.parametrize("shape", [(2, 8), (2, 11), (3, 50), (2, 400)])
def test_effective_sample_sizes_are_arvizs(shape):
    """From chains that alternate to ones that hardly move, and one place where nearly all draws are alike."""
    draws = np.random.default_rng(0).standard_normal((*shape, 150))
    for i in range(1, shape[1]):
        draws[:, i] += np.linspace(-0.9, 1, 150) * draws[:, i - 1]
    draws[..., 0] = 0
    draws[0, 0, 0] = -1
    found, data = diagnostics("polarity", draws), xr.Dataset({"y": (("chain", "draw", "x"), draws)})
    np.testing.assert_allclose(found["ess_bulk"], arviz().ess(data, method="bulk").y, rtol=1e-6)
    np.testing.assert_allclose(found["ess_tail"], arviz().ess(data, method="tail", prob=(0.05, 0.95)).y, rtol=1e-6)


def test_r_hat_is_arvizs():
    draws = np.random.default_rng(0).standard_normal((2, 60, 3))
    draws[0, :, 1] += 2
    draws[0, :, 2] *= 4
    np.testing.assert_allclose(
        r_hat(draws), arviz().rhat(xr.Dataset({"y": (("chain", "draw", "x"), draws)})).y, rtol=1e-6
    )
    assert list(r_hat(draws) > 1.1) == [False, True, True]


def test_an_older_releases_bands_are_wider_and_stay_within_what_is_possible():
    draws = np.array([0.0, 0.5, 0.95]) + 0.02 * np.random.default_rng(0).standard_normal((20_000, 3))
    np.testing.assert_allclose(np.ptp(band("polarity", draws, SYNTHETIC), axis=0), 2 * 1.645 * 0.02, rtol=0.03)
    low, _, high = band("polarity", draws, REAL)
    np.testing.assert_allclose([high[0], high[1] - 0.5], 1.645 * np.hypot(0.04, [0, 0.5 * 0.129]), rtol=0.03)
    assert high[2] == 1 and low[0] < 0 and band("initiation_profile", draws, REAL)[0, 0] == 0


def called(rate, circular=False):
    t = np.linspace(0, 80, 161)
    rate = xr.DataArray(np.tile(rate, (len(t), 1)), {"t": t, "x": X}, ("t", "x"))
    program = kjma.forward(rate, ends="periodic" if circular else "open")
    values = {name: program[name].values for name in ("initiation_profile", "polarity")}
    values["hazard"], values["timed_initiations"] = moments(t, rate.values, program.initiations.values)
    return call_origins(X, {name: one[None] for name, one in values.items()}, 8.0, SYNTHETIC, circular)


def test_an_origin_on_the_seam_of_a_circle_is_called_once():
    calls = called(0.05 * np.exp(-(((X + 49) % 100 - 50) ** 2) / 8), circular=True)
    assert calls.position.tolist() == [pytest.approx(1, abs=0.3)] and calls.efficiency[0] > 0.95


def test_ripples_on_dispersed_initiation_are_not_origins():
    ripples = 0.1 * (1 + 0.2 * np.cos(X / 4))
    assert called(ripples).empty
    assert called(ripples / 100 + 0.3 * np.exp(-((X - 50) ** 2) / 50)).position.between(48, 52).any()


def test_narrow_zones_are_called_as_the_point_origins_that_they_resemble():
    t, positions, rates = np.linspace(0, 80, 801), np.array([30.3, 62.0]), np.array([0.1, 0.03])
    exact = kjma.forward(kjma.point_origins(positions, rates, x=X, t=t))
    bumps = np.exp(-((X - positions[:, None]) ** 2) / 2)
    rate = np.tile(rates @ (bumps / bumps.sum(axis=1, keepdims=True)), (len(t), 1))
    program = kjma.forward(xr.DataArray(rate, {"t": t, "x": X}, ("t", "x")))
    hazard, timed = moments(t, rate, program.initiations.values)
    values = {name: program[name].values for name in ("initiation_profile", "polarity")}
    values |= {"hazard": hazard, "timed_initiations": timed}
    calls = call_origins(X, {name: one[None] for name, one in values.items()}, 3.0, SYNTHETIC)
    np.testing.assert_allclose(calls.position, positions, atol=0.15)
    np.testing.assert_allclose(calls.efficiency, exact.efficiency, atol=0.05)
    np.testing.assert_allclose(calls.competence, 1 - np.exp(-80 * rates), atol=0.01)
    assert calls.firing_time[0] == pytest.approx(9, abs=1) and calls.efficiency_low.isna().all()


def test_gaps_repeats_and_unmixed_places_are_flagged_and_nothing_else():
    values = paper()[0].unreplicated.values.copy()
    values[:, 10:18], values[:, 60:66] = np.nan, values[:, 60:66] - 0.8
    fit = model(kjma.TimeCourse(values, paper()[0].times, X), noise=kjma.Noise(0.05, tails=4)).fit(progress=False)
    found = flags(fit, fit.program.assign(r_hat=("x", np.where((X > 80) & (X < 83), 1.3, 1.0))))
    assert list(found.kind) == ["gap", "misfit", "sampler"]
    np.testing.assert_allclose(found[["start", "end"]], [[10, 18], [60, 66], [80, 83]], atol=4)
    late = flags(fit, fit.program.assign(mean_time=("x", np.where(X > 90, 55, 20)))).query("kind == 'late'")
    assert late[["start", "end"]].values.tolist() == [[90, 100]]
    end = flags(fit, fit.program.assign(initiation_profile=("x", np.where(X > 99, 0.5, 0)))).query("kind == 'end'")
    assert end[["start", "end"]].values.tolist() == [[97, 100]]


def test_under_relative_noise_a_high_signal_is_no_misfit():
    truth = kjma.forward(kjma.examples.two_zones())
    clean = kjma.RepliSeq.observe(truth, 0.0, fractions=16, s_phase=40).measured.values + 0.05
    noisy = clean * np.random.default_rng(0).lognormal(0, 0.1, clean.shape)
    noisy[:, 60:66] *= 2
    marked = _misfits(kjma.RepliSeq(noisy, X), clean, True, X)
    assert marked[60:66].all() and not marked[:54].any() and not marked[72:].any()
    assert _misfits(kjma.RepliSeq(noisy, X), clean, False, X)[:54].any()
