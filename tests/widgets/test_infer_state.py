"""Fits, draws, scans and exports, without a browser."""

import threading

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from driving import finish
from ipywidgets.widgets.widget import _instances

import kjma_widgets as kjma
from kjma_widgets.widgets.drawing.axes import Scales
from kjma_widgets.widgets.drawing.elements import close_all
from kjma_widgets.widgets.guide import advise
from kjma_widgets.widgets.panels.infer import InferPanel
from kjma_widgets.widgets.panels.views.bands import BandsView
from kjma_widgets.widgets.state import State
from kjma_widgets.widgets.state.inferring import VIEWS
from kjma_widgets.widgets.state.presets import PRESETS


def measured():
    state = State()
    state.step = "Infer"
    state.measure()
    return state


def captions(state):
    """Open every view, and return what each says."""
    before = set(_instances)
    panel, words = InferPanel(state, scales := Scales(), print), {}
    for state.infer_view in VIEWS:
        panel.refresh()
        words[state.infer_view] = panel._views[state.infer_view, False]._caption.value
    close_all([panel.box, scales.t])
    assert set(_instances) == before  # Closing frees every view.
    return words


@pytest.fixture(scope="module")
def finished():
    state = measured()
    state.draws, state.scan_speeds, state.scan_lengths = 40, "2.4 2 1.6", "10 15"
    finish(state, state.start_sampling)
    finish(state, state.start_scan)
    return state


@pytest.mark.parametrize("preset", PRESETS)
def test_every_preset_can_be_measured_and_fitted(preset):
    state = State()
    state.load_preset(preset)
    state.measure()
    finish(state, state.start_fit)
    truth = kjma.observe(state.design.program, state.times, noise=0).unreplicated
    assert np.sqrt(np.mean((state.reconstruction.fit.predicted.values - truth.values) ** 2)) < 0.03


def test_the_model_gets_the_ends_the_noise_the_speed_and_the_prior():
    state = State()
    state.ends, state.noise_model, state.typed_speed, state.prior_decades = "periodic", "With outliers", "1.5", 2.0
    state.measure()
    finish(state, state.start_fit)
    used = state.reconstruction.fit.settings
    assert (used.ends, used.noise, used.v) == ("periodic", kjma.Noise(0.05, tails=4), 1.5)
    assert used.prior == kjma.Prior(1e-4, 2, 15, 10)


def test_the_map_is_vague_once_all_is_copied_and_sharp_at_an_origin(finished):
    assert finished.vagueness is finished.sampled.bands.vagueness
    for vague in finished.vagueness, finished.reconstruction.vagueness:
        assert vague.sel(x=25.5, t=15, method="nearest") < 0.15 < 0.6 < vague.sel(x=25.5, t=50, method="nearest")


def test_results_go_stale_and_are_kept(finished):
    state, results = finished, finished.results
    for name, value, words in (
        ("v", 1.0, "the design"),
        ("noise", 0.1, "the experiment"),
        ("prior_rate", 1e-3, "the prior"),
        ("typed_speed", "3", "the assumed fork speed"),
        ("typed_speed", "fast", "the assumed fork speed"),
    ):
        assert not any(map(state.stale, results)) and state.next_call == ""
        before = getattr(state, name)
        setattr(state, name, value)
        assert {state.stale(result) for result in results} == {f"{words} has changed"}
        assert state.results == results and advise(state).tone == "stale"
        setattr(state, name, before)


@pytest.mark.parametrize(("name", "value", "call"), [("draws_seed", 5, "Sample"), ("scan_lengths", "5", "Scan")])
def test_a_calls_own_settings_spoil_only_its_result(finished, monkeypatch, name, value, call):
    monkeypatch.setattr(finished, name, value)
    assert finished.next_call == call and sum(bool(finished.stale(result)) for result in finished.results) == 1


def test_a_sliders_rounding_error_changes_nothing(finished):
    finished.prior_decades, finished.noise = 3.0000000000000004, 0.05000000000000001
    assert not finished.fit_stale


def test_the_bands_drawn_are_those_of_the_posterior_at_the_time_chosen(finished, monkeypatch):
    monkeypatch.setattr(finished, "early", 0.333)
    view = BandsView(finished, Scales())
    view.refresh()
    drawn, band = view._spreads["rate", "early"], finished.posterior.band("rate", 0.9).interp(t=0.333 * 50)
    np.testing.assert_allclose(drawn._band.y, np.log10(band[[0, 2]]), atol=1e-5)
    np.testing.assert_allclose(drawn._truth.y, np.log10(finished.design.rate.interp(t=0.333 * 50)), atol=1e-5)
    assert drawn._draws.y.shape == (10, 100)
    close_all([view.box, view.controls])


def test_every_view_says_what_to_do_or_what_it_shows(finished):
    empty, ready = captions(State()), captions(measured())
    for view, button in {"Rate": "Fit", "Bands": "Sample", "Evidence": "Scan", "Checks": "Fit"}.items():
        assert "no data to fit yet" in empty[view] and f"Press {button}" not in empty[view]  # It is disabled.
        assert f"Press {button}" in ready[view]
    full = captions(finished)
    assert "80 draws." in full["Bands"] and "the data favour 2 kb/min" in full["Evidence"]
    assert "Are there enough draws? Not everywhere" in full["Checks"] and "negative rate" in full["Exact inverse"]
    two_times = State(kjma.TimeCourse([[1, 0.9, 1], [0.5, np.nan, 0.4]], [10, 20], [0.5, 1.5, 2.5]))
    assert "cannot be used here" in captions(two_times)["Exact inverse"]


def test_cancelled_sampling_keeps_its_draws_and_ignores_painting_and_second_clicks():
    state, arrived = measured(), threading.Event()
    state.draws = 4000
    state.observe(lambda _change: arrived.set(), "sampled")
    state.start_sampling()
    assert arrived.wait(120)
    state.start_fit()
    state.load_preset("Frog embryo")
    assert state.infer_view == "Bands"
    state.fitting.cancel()
    assert not state.fitting.status.busy
    state.fitting.wait()
    assert state.fitting.status.phase == "cancelled" and state.stale(state.sampled) == "the design has changed"
    assert 0 < state.posterior.sizes["draw"] < 4000 and "stopped" in state.posterior.warnings[-1]


def test_a_cancelled_fit_leaves_the_earlier_one():
    state = measured()
    finish(state, state.start_fit)
    earlier = state.reconstruction
    state.fitting.observe(lambda change: change.new.text.startswith("Fitting") and state.fitting.cancel(), "status")
    finish(state, state.start_fit)
    assert state.fitting.status.phase == "cancelled" and state.reconstruction is earlier


def test_results_are_written_and_never_overwritten_unasked(finished, tmp_path):
    state, state.export_path = finished, str(tmp_path)
    for state.export_name in "fit.nc", "posterior.nc", "profiles.csv", "bands.csv", "evidence.csv", "data.csv":
        finish(state, state.export)
    xr.testing.assert_allclose(kjma.load(tmp_path / "fit.nc").program, state.reconstruction.fit.program)
    xr.testing.assert_allclose(kjma.load(tmp_path / "posterior.nc").band("polarity"), state.posterior.band("polarity"))
    for name, column, values in (
        ("profiles", "polarity", state.reconstruction.fit.program.polarity),
        ("evidence", "log_evidence", state.scanned.evidence),
        ("data", "unreplicated", state.measurement.data.unreplicated),
    ):
        np.testing.assert_allclose(pd.read_csv(tmp_path / f"{name}.csv")[column], values.values.ravel())
    assert len(pd.read_csv(tmp_path / "bands.csv")) == 300

    (tmp_path / "data.csv").write_text("mine")
    with pytest.raises(ValueError, match="already exists"):
        state.export()
    assert (tmp_path / "data.csv").read_text() == "mine"
    state.overwrite = True
    finish(state, state.export)
    assert (tmp_path / "data.csv").read_text().startswith("time,x") and not state.overwrite
    with pytest.raises(ValueError, match="Press Fit first"):
        State().export()
