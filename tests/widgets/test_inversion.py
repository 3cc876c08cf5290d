"""Fits, draws, scans and exports, without a browser."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from controls import Shown, until
from driving import export, finish, workbench
from ipywidgets.widgets.widget import _instances

import kjma_widgets as kjma
from kjma_widgets.widgets.editor.presets import PRESETS
from kjma_widgets.widgets.inversion import calls
from kjma_widgets.widgets.inversion.exporting import Exports
from kjma_widgets.widgets.inversion.state import VIEWS
from kjma_widgets.widgets.jobs import Status
from kjma_widgets.widgets.workbench.guide import advise
from kjma_widgets.widgets.workbench.state import BenchState


def measured():
    state = BenchState()
    state.step, state.measure.merged_bins = "Infer", 4
    state.measure.measure()
    return state


def captions(widget):
    """Open every view, and return what each says."""
    shown, words = Shown(widget), {}
    for view in VIEWS:
        shown.press(view)
        words[view] = shown.text
    return words


@pytest.fixture(scope="module")
def bench():
    """With a fit, draws and a scan. Each test leaves them up to date."""
    with workbench() as bench:
        state, infer = bench._state, bench._state.infer
        infer.draws, infer.warmup, infer.scan_speeds, infer.scan_lengths = 40, 60, "2.4 2 1.6", "10 15"
        finish(state, state.measure.measure, infer.start_sampling, infer.start_scan)
        state.step = "Infer"
        yield bench


@pytest.fixture
def finished(bench):
    return bench._state


@pytest.mark.parametrize("preset", PRESETS)
def test_every_preset_can_be_measured_and_fitted(preset):
    state = BenchState()
    state.editor.load_preset(preset)
    state.measure.measure()
    finish(state, state.infer.start_fit)
    truth = kjma.observe(state.design.program, state.measure.times, noise=0).unreplicated
    assert np.sqrt(np.mean((state.infer.reconstruction.fit.predicted.values - truth.values) ** 2)) < 0.03


def test_the_model_gets_the_ends_the_noise_the_speed_and_the_prior():
    state = BenchState()
    state.editor.canvas.ends, state.measure.noise_model, state.measure.merged_bins = "periodic", "With outliers", 4
    state.infer.assumed.typed_speed = "1.5"
    state.infer.assumed.sliders.adjust("decades", 2.0)
    state.measure.measure()
    finish(state, state.infer.start_fit)
    used = state.infer.reconstruction.fit.settings
    assert (used.ends, used.noise, used.v) == ("periodic", kjma.Noise(0.05, tails=4), 1.5)
    assert used.prior == kjma.Prior(1e-4, 2, 15, 10)


def test_the_map_is_vague_once_all_is_copied_and_sharp_at_an_origin(finished):
    assert finished.infer.vagueness is finished.infer.sampled.bands.vagueness
    for vague in finished.infer.vagueness, finished.infer.reconstruction.vagueness:
        assert vague.sel(x=25.5, t=15, method="nearest") < 0.15 < 0.6 < vague.sel(x=25.5, t=50, method="nearest")


def test_results_go_stale_and_are_kept(finished):
    state, results = finished, finished.infer.results
    for part, name, value, words in (
        (state.editor.canvas, "v", 1.0, "the design"),
        (state.measure, "noise", 0.1, "the experiment"),
        (state.infer.assumed.sliders, "value", kjma.Prior(1e-3, 3, 15, 10), "the prior"),
        (state.infer.assumed, "typed_speed", "3", "the assumed fork speed"),
        (state.infer.assumed, "typed_speed", "fast", "the assumed fork speed"),
    ):
        assert not any(map(state.infer.stale, results)) and state.infer.next_call == ""
        before = getattr(part, name)
        setattr(part, name, value)
        assert {state.infer.stale(result) for result in results} == {f"{words} has changed"}
        assert state.infer.results == results and advise(state).tone == "stale"
        setattr(part, name, before)


@pytest.mark.parametrize(("name", "value", "call"), [("draws_seed", 5, "Sample"), ("scan_lengths", "5", "Scan")])
def test_a_calls_own_settings_spoil_only_its_result(finished, monkeypatch, name, value, call):
    monkeypatch.setattr(finished.infer, name, value)
    assert (
        finished.infer.next_call == call
        and sum(bool(finished.infer.stale(result)) for result in finished.infer.results) == 1
    )


def test_a_sliders_rounding_error_changes_nothing(bench):
    shown = Shown(bench)
    for tabs, label, values in (
        (["Measure"], "Noise level (SD)", (0.1, 0.05000000000000001)),
        (["Infer", "Rate"], "Spread (powers of ten)", (2, 3.0000000000000004)),
    ):
        shown.press(*tabs)
        for shown[label].value, stale in zip(values, (True, False), strict=True):
            assert bool(bench._state.infer.fit_stale) == stale


def test_the_bands_drawn_are_those_of_the_posterior_at_the_time_chosen(bench):
    (shown := Shown(bench)).press("Bands")
    shown.type("First time shown", "33.3%")
    band, (draws, _, truth) = bench.posterior.band("rate", 0.9).interp(t=0.333 * 50), shown.curves[:3]
    np.testing.assert_allclose(shown.bands[0], np.log10(band[[0, 2]]), atol=1e-5)
    np.testing.assert_allclose(truth, np.log10(bench.rate.interp(t=0.333 * 50)), atol=1e-5)
    assert draws.shape == (10, 100)


def test_every_view_says_what_to_do_or_what_it_shows(bench):
    before = set(_instances)
    empty = captions(inversion := kjma.Inversion())
    inversion.data = bench.data
    ready = captions(inversion)
    inversion.data = kjma.TimeCourse([[1, 0.9, 1], [0.5, np.nan, 0.4]], [10, 20], [0.5, 1.5, 2.5])
    assert "cannot be used here" in captions(inversion)["Exact inverse"]
    inversion.close()
    assert set(_instances) == before  # Closing frees every view.
    for view, button in {"Rate": "Fit", "Bands": "Sample", "Evidence": "Scan", "Checks": "Fit"}.items():
        assert "no data to fit yet" in empty[view] and f"Press {button}" not in empty[view]  # It is disabled.
        assert f"Press {button}" in ready[view]
    full = captions(bench)
    assert "80 draws." in full["Bands"] and "the data favour 2 kb/min" in full["Evidence"]
    assert "Are there enough draws? Not everywhere" in full["Checks"] and "negative rate" in full["Exact inverse"]


def test_cancelled_sampling_keeps_its_draws_and_ignores_painting_and_second_clicks():
    state = measured()
    state.infer.draws, state.infer.warmup = 4000, 20
    state.infer.start_sampling()
    until(lambda: state.infer.sampled)
    state.infer.start_fit()
    state.editor.load_preset("Frog embryo")
    assert state.infer.view == "Bands"
    state.infer.fitting.cancel()
    assert not state.infer.fitting.status.busy
    state.infer.fitting.wait()
    assert (
        state.infer.fitting.status.phase == "cancelled"
        and state.infer.stale(state.infer.sampled) == "the design has changed"
    )
    assert 0 < state.infer.posterior.sizes["draw"] < 4000 and "stopped" in state.infer.posterior.warnings[-1]


def test_a_cancelled_fit_leaves_the_earlier_one():
    state = measured()
    finish(state, state.infer.start_fit)
    earlier = state.infer.reconstruction
    state.infer.fitting.observe(
        lambda change: change.new.text.startswith("Fitting") and state.infer.fitting.cancel(), "status"
    )
    finish(state, state.infer.start_fit)
    assert state.infer.fitting.status.phase == "cancelled" and state.infer.reconstruction is earlier


def test_results_are_written_and_never_overwritten_unasked(finished, tmp_path):
    state = finished
    exports = export(state, tmp_path, "fit.nc", "posterior.nc", "profiles.csv", "bands.csv", "evidence.csv", "data.csv")
    xr.testing.assert_allclose(kjma.load(tmp_path / "fit.nc").program, state.infer.reconstruction.fit.program)
    xr.testing.assert_allclose(
        kjma.load(tmp_path / "posterior.nc").band("polarity"), state.infer.posterior.band("polarity")
    )
    for name, column, values in (
        ("profiles", "polarity", state.infer.reconstruction.fit.program.polarity),
        ("evidence", "log_evidence", state.infer.scanned.evidence),
        ("data", "unreplicated", state.measure.measured.data.unreplicated),
    ):
        np.testing.assert_allclose(pd.read_csv(tmp_path / f"{name}.csv")[column], values.values.ravel())
    assert len(pd.read_csv(tmp_path / "bands.csv")) == 300

    (tmp_path / "data.csv").write_text("mine")
    with pytest.raises(ValueError, match="already exists"):
        exports.write()
    assert (tmp_path / "data.csv").read_text() == "mine"
    exports.overwrite = True
    finish(exports, exports.write)
    assert (tmp_path / "data.csv").read_text().startswith("time,x") and not exports.overwrite
    with pytest.raises(ValueError, match="Press Fit first"):
        Exports(BenchState().infer).write()


def test_a_typed_path_means_what_it_says(bench, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (shown := Shown(bench)).press("Export")
    shown["Result"].value = "profiles.csv"
    for shown["Or a path on the server"].value in "results/", "deep/er/mine":
        shown.press("Write there")
    for shown["Or a path on the server"].value, words in (
        ("fit.nc", "wrong name for a .csv file"),
        ("~nouser/a.csv", "nobody's home folder"),
        ("results", "already exists"),
        ("results/profiles.csv/", "profiles.csv"),
    ):
        shown["Write there"].click()
        shown.rest()
        assert words in shown.errors[0]
    written = {path.relative_to(tmp_path).as_posix() for path in tmp_path.rglob("*") if path.is_file()}
    assert written == {"results/profiles.csv", "deep/er/mine.csv"}
    shown["Or a path on the server"].value = ""
    shown.press("Write there")


@pytest.mark.parametrize("end", ["cancelled", "failed"])
def test_a_second_run_that_does_not_finish_leaves_the_finished_draws(bench, end, tmp_path, monkeypatch):
    state, shown, posterior, seen = bench._state, Shown(bench), bench.posterior, []
    shown.press("Bands")
    bands = shown.bands

    def sample(_model, *_arguments, on_draws, cancel, **_options):
        on_draws(part := replace(posterior.thinned(5), complete=False))
        seen.append(("10 draws so far" in shown.text, bench.posterior))
        if end == "failed":
            raise ValueError("No good.")
        shown["Cancel"].click()
        on_draws(part)

    monkeypatch.setattr(kjma.Model, "sample", sample)
    shown["Sample"].click()
    shown.rest()
    assert state.infer.fitting.status.phase == end and seen == [(True, posterior)] and bench.posterior is posterior
    assert "80 draws." in shown.text and np.array_equal(shown.bands, bands)
    state.infer.fitting.status = Status()
    export(state, tmp_path, "posterior.nc")
    assert kjma.load(tmp_path / "posterior.nc").sizes["draw"] == 40


def test_a_cancelled_scan_leaves_the_finished_one(bench, monkeypatch):
    shown, scanned = Shown(bench), bench._state.infer.scanned

    def scan(*_arguments, **_options):
        shown["Cancel"].click()
        return scanned.evidence.where(scanned.evidence.v < 2)

    monkeypatch.setattr(calls, "scan", scan)
    shown.press("Scan")
    assert bench._state.infer.scanned is scanned and "Stopped" in shown.text and "favour 2 kb/min" in shown.text


@pytest.mark.parametrize(
    ("view", "label", "call"), [("Evidence", "Fork speeds", "Scan"), ("Rate", "Assumed fork speed", "Fit")]
)
def test_an_absurd_speed_is_costed_first_and_tried_only_when_asked_again(bench, view, label, call, monkeypatch):
    shown, began, results = Shown(bench), [], bench._state.infer.results

    def begin(*_arguments, **_options):
        began.append(call)
        raise ValueError("Begun.")

    monkeypatch.setattr(calls, "scan", begin)
    monkeypatch.setattr(kjma.Model, "fit", begin)
    shown.press(view)
    before = (field := shown[f"{label} (kb/min)"]).value
    for field.value, words in ("1000", "bp/min"), ("0.002", rf"v = 0.002 .* press {call} now"), ("0.002", "Begun"):
        assert not began
        shown[call].click()
        shown.rest()
        assert re.search(words, shown.errors[0]) and "went wrong" not in shown.text
    assert bench._state.infer.results == results
    field.value, bench._state.infer.fitting.status = before, Status()
