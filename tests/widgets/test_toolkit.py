"""The public widgets as a teacher's code uses them: alone, and linked to each other and to plain ipywidgets."""

import gc
import threading
import weakref

import ipywidgets as w
import numpy as np
import pytest
import xarray as xr
from controls import Shown, until
from ipywidgets.widgets.widget import _instances
from traitlets import TraitError, observe

import kjma_widgets as kjma
from kjma_widgets.widgets.drawing.elements import close_all

NAMES = "RateEditor", "ProgramView", "Measurement", "PriorEditor", "Inversion", "BandPlot", "Challenge", "Workbench"
PAPERS = kjma.Prior(1e-4, 3, 15, 10)
TRUTH = kjma.forward(kjma.examples.two_zones())


@pytest.fixture(autouse=True)
def tidy(caplog):
    before = set(_instances)
    yield
    close_all(
        [widget for key, widget in list(_instances.items()) if key not in before and type(widget).__name__ in NAMES]
    )
    assert not [record for record in caplog.get_records("call") if record.exc_info]


def heard(widget, name):
    values = []
    widget.observe(lambda change: values.append(change.new), name)
    return values


@pytest.fixture(scope="module")
def posterior():
    data = kjma.observe(TRUTH, range(10, 55, 5), 0.05, seed=0)
    with pytest.warns(kjma.InferenceWarning):
        return kjma.Model(data, 2.0, 0.05, PAPERS).sample(20, 2, 0, warmup=30, progress=False)


@pytest.mark.parametrize("name", NAMES)
def test_each_stands_alone_says_something_and_frees_all_it_made(name):
    before = set(_instances)
    widget = getattr(kjma, name)()
    assert isinstance(widget, w.Widget) and repr(widget).startswith(f"<{name}")
    assert len((shown := Shown(widget)).text.split()) > 4 and not shown.errors
    assert not [label for label, control in shown.controls.items() if not control.tooltip]
    widget.close()
    widget.close()
    assert set(_instances) == before


def test_the_workbench_is_made_of_the_public_widgets():
    before = set(_instances)
    bench = Shown(kjma.Workbench())
    bench.press("Measure", "Add noise", "Infer", "Bands")
    made = {type(widget).__name__ for key, widget in _instances.items() if key not in before}
    assert made >= set(NAMES) - {"Challenge"}


@pytest.mark.parametrize(
    ("name", "trait", "bad", "words"),
    [
        ("RateEditor", "value", np.ones((3, 3)), "DataArray"),
        ("RateEditor", "v", 0, "above zero"),
        ("ProgramView", "program", kjma.examples.two_zones(), "kjma.forward"),
        ("ProgramView", "program", TRUTH[["unreplicated"]], "this has no"),
        ("ProgramView", "time", "soon", "time must"),
        ("Measurement", "noise", -1, "noise must"),
        ("Measurement", "seed", 0.5, "whole number"),
        ("PriorEditor", "value", kjma.Prior(length=5), "all its hyperparameters"),
        ("Inversion", "data", {"chrI": None}, "Pick one chromosome"),
        ("Inversion", "prior", "smooth", "prior must"),
        ("Inversion", "v", float("nan"), "v must"),
        ("Inversion", "live", "yes", "True or False"),
        ("BandPlot", "result", TRUTH, "Posterior or a Fit"),
        ("BandPlot", "name", "speed", "'polarity'"),
        ("BandPlot", "level", 90, "as 0.9 does"),
        ("Challenge", "level", "fiendish", "'hard'"),
    ],
)
def test_a_bad_value_is_refused_with_its_cure_and_changes_nothing(name, trait, bad, words):
    widget = getattr(kjma, name)()
    before = getattr(widget, trait)
    with pytest.raises(ValueError, match=words):
        setattr(widget, trait, bad)
    assert getattr(widget, trait) is before or getattr(widget, trait) == before


def test_results_are_read_only_and_keywords_are_checked():
    with pytest.raises(TraitError, match="read-only"):
        kjma.RateEditor().program = TRUTH
    with pytest.raises(ValueError, match="takes no speed="):
        kjma.RateEditor(speed=2)
    with pytest.raises(ValueError, match="'forks_at_time'"):
        kjma.ProgramView(fields=["forks"])
    assert kjma.BandPlot(layout={"width": "50%"}).layout.width == "50%"


def test_every_change_of_the_editor_is_heard_once_and_gives_forwards_program():
    editor, slider = kjma.RateEditor(), w.FloatSlider(1.5)
    programs, rates, shown = heard(editor, "program"), heard(editor, "value"), Shown(editor)
    w.link((slider, "value"), (editor, "v"))
    editor.value = rate = kjma.examples.yeast_like().drop_attrs()
    shown.type("Fork speed (kb/min)", "2.25")
    assert slider.value == 2.25 and [program.attrs["v"] for program in programs] == [1.5, 1.5, 2.25]
    xr.testing.assert_identical(editor.program, kjma.forward(rate, v=2.25))
    assert rates[-1] is editor.value
    editor.value.values[:] = editor.program.rate.values[:] = 0  # Neither is the editor's own copy.
    shown.press("Undo")
    xr.testing.assert_identical(editor.program, kjma.forward(rate, v=1.5))


def test_those_with_a_value_serve_as_inputs_to_interact():
    inputs = {"rate": kjma.RateEditor(), "data": kjma.Measurement(TRUTH), "prior": kjma.PriorEditor()}
    lesson = w.interactive(lambda rate, data, prior: (rate, data, prior), **inputs)
    inputs["rate"].v = 3
    assert lesson.result[0].attrs["v"] == 3 and lesson.result[1] is inputs["data"].value and lesson.result[2] == PAPERS


def test_a_subclass_can_observe_its_own_traits():
    class Counting(kjma.RateEditor):
        @observe("v")
        def _count(self, change):
            changes.append((change.old, change.new))

    changes, editor = [], Counting()
    editor.v = 3
    editor.close()
    assert changes == [(2, 3)]


def test_two_editors_link_both_ways_until_unlinked():
    first, second = kjma.RateEditor(), kjma.RateEditor(kjma.examples.frog_embryo())
    linked = w.link((first, "value"), (second, "value"))
    for one, other, preset in (first, second, "Weak origin"), (second, first, "Yeast-like"):
        Shown(one)["Preset"].value = preset
        xr.testing.assert_identical(one.program, other.program)
        assert not Shown(one).errors
    linked.unlink()
    first.v = 1
    assert second.v == 2


def test_a_failing_observer_is_shown_and_the_others_still_hear(caplog):
    editor, view = kjma.RateEditor(), kjma.ProgramView()
    editor.observe(lambda _change: 1 / 0, "v")
    w.dlink((editor, "program"), (view, "program"))
    Shown(editor)["Fork speed (kb/min)"].value = 3
    assert "ZeroDivisionError" in Shown(editor).errors[0] and view.program.attrs["v"] == 3
    with pytest.raises(ZeroDivisionError):
        editor.v = 4
    caplog.clear()


def test_the_view_draws_the_fields_asked_for_at_the_time_set():
    view = kjma.ProgramView(TRUTH, ["polarity", "unreplicated_at_time"], time=20)
    polarity, left = Shown(view).curves
    np.testing.assert_allclose(polarity, TRUTH.polarity, atol=1e-6)
    np.testing.assert_allclose(left, TRUTH.unreplicated.sel(t=20), atol=1e-6)
    view.program = None
    assert not Shown(view).curves and "no program" in Shown(view).text


def test_play_stops_when_the_time_is_taken():
    shown = Shown(view := kjma.ProgramView(TRUTH))
    shown.press("Play")
    (ticks,) = (widget for widget in _instances.values() if isinstance(widget, w.Play) and widget.playing)
    ticks.value += 1
    assert view.time == 15.5
    shown["Time (min)"].value = 40
    ticks.value += 1  # One that was on its way.
    assert view.time == 40 and not ticks.playing and "Play" in shown.controls


def test_unfinished_copying_is_said_and_the_workbench_cures_it():
    slow = xr.full_like(kjma.examples.two_zones(), 1e-4)
    assert "cut short" in Shown(kjma.ProgramView(kjma.RateEditor(slow).program)).text
    assert "cut short" not in Shown(kjma.ProgramView(TRUTH)).text
    shown = Shown(bench := kjma.Workbench(slow))
    bench.ends = "open"
    shown.press("Extend")
    assert "cut short" not in shown.text
    np.testing.assert_allclose(bench.program.mean_time, np.sqrt(np.pi / (4 * 1e-4 * 2)), rtol=0.01)


def test_the_measurement_follows_its_inputs():
    noisy = kjma.Measurement(noise=0.1)
    values = heard(noisy, "value")
    noisy.program = TRUTH
    noisy.seed = 3
    Shown(noisy).press("Add noise")
    for data, seed in zip(values, (0, 3, 4), strict=True):
        xr.testing.assert_equal(data.measured, kjma.observe(TRUTH, range(10, 55, 5), 0.1, seed=seed).measured)
    noisy.noise = 0
    np.testing.assert_allclose(noisy.value.measured, TRUTH.unreplicated.sel(t=range(10, 55, 5)), atol=1e-12)
    noisy.program = None
    assert noisy.value is values[-1] is None


def test_fibres_are_combed_from_a_plain_program_but_not_from_a_mixture():
    noisy = kjma.Measurement(TRUTH)
    Shown(noisy)["Experiment"].value = "Combed fibres"
    assert isinstance(noisy.value, kjma.Fibres)
    noisy.program = kjma.mixture([TRUTH, kjma.forward(kjma.examples.two_zones() * 30)])
    assert noisy.value is None and "one rate" in Shown(noisy).errors[0]


def test_data_that_are_dropped_are_freed_with_their_truth():
    noisy = kjma.Measurement(TRUTH)
    old = weakref.ref(noisy.value)
    noisy.seed = 1
    gc.collect()
    assert old() is None


def test_the_priors_sliders_its_trait_and_the_inversions_agree():
    editor, inversion = kjma.PriorEditor(), kjma.Inversion()
    w.link((editor, "value"), (inversion, "prior"))
    Shown(editor)["Smooth in time (min)"].value = 20
    Shown(inversion).type("Typical rate (per kb per min)", "3.21e-4")
    inversion.data = kjma.observe(TRUTH, [10, 20], 0.05, seed=0)  # Its own choice would be to have the prior chosen.
    assert editor.value == inversion.prior == kjma.Prior(3.21e-4, 3, 15, 20)
    assert kjma.Inversion(inversion.data).prior is None


def test_a_live_fit_ends_on_the_last_input_and_is_then_what_fit_gives():
    editor, noisy, inversion = kjma.RateEditor(), kjma.Measurement(), kjma.Inversion(live=True)
    w.dlink((editor, "program"), (noisy, "program"))
    w.dlink((noisy, "value"), (inversion, "data"))
    until(lambda: inversion.fit)
    fits, shown = heard(inversion, "fit"), Shown(inversion)
    for step in range(1, 9):
        editor.value = kjma.examples.two_zones().roll(x=3 * step)
    noisy.noise, inversion.v, inversion.prior = 0.08, 1.9, kjma.Prior(1e-4, 2, 12, 10)
    shown.rest()
    afresh = kjma.Model(noisy.value, 1.9, 0.08, inversion.prior).fit(progress=False)
    assert inversion.fit.data is noisy.value and fits[-1] is inversion.fit and "Out of date" not in shown.text
    xr.testing.assert_allclose(inversion.fit.program, afresh.program)

    # The first fit after a small change goes on from the last, so it takes fewer steps to the same answer.
    del fits[:]
    inversion.v = 1.95
    shown.rest()
    quick, whole = (int(fit.message.split()[-2]) for fit in fits)
    assert quick < whole / 1.5 and abs(fits[0].program.polarity - fits[1].program.polarity).max() < 0.01

    shown["Assumed fork speed (kb/min)"].value = "fast"
    assert "is not a number" in shown.errors[0]
    inversion.v, inversion.live = 1.95, False
    noisy.seed = 5
    shown.rest()
    assert inversion.fit is fits[-1] and "Out of date: the data have changed" in shown.text


def test_a_slow_live_fit_gives_way_to_newer_inputs(monkeypatch):
    real, began = kjma.Model.fit, threading.Event()

    def fit(model, progress, cancel):
        while model.settings.v == 3 and not cancel.is_set():
            began.set()
            threading.Event().wait(0.01)
        return real(model, progress=progress, cancel=cancel)

    monkeypatch.setattr(kjma.Model, "fit", fit)
    inversion = kjma.Inversion(kjma.Measurement(TRUTH).value, v=3, live=True)
    assert began.wait(60) and not Shown(inversion)["Cancel"].disabled and "Press Fit" not in Shown(inversion).text
    inversion.v = 2
    assert until(lambda: inversion.fit).settings.v == 2


def test_live_bands_follow_once_there_are_draws():
    noisy, inversion, plot = kjma.Measurement(TRUTH), kjma.Inversion(live=True), kjma.BandPlot()
    w.dlink((noisy, "value"), (inversion, "data"))
    w.dlink((inversion, "posterior"), (plot, "result"))
    (shown := Shown(inversion)).press("Bands")
    shown["Draws in each of two chains"].value, shown["Warm-up draws"].value = 20, 20
    shown.press("Sample")
    noisy.noise = 0.1
    shown.rest()
    assert plot.result.complete and plot.result.fit.data is noisy.value and Shown(plot).bands


@pytest.mark.parametrize(("name", "level"), [("polarity", 0.9), ("mean_time", 0.5), ("unreplicated", 0.8)])
def test_the_band_drawn_is_the_posteriors(posterior, name, level):
    plot = kjma.BandPlot(posterior, name, level=level, truth=TRUTH, time=17.25)
    band, truth = posterior.band(name, level), TRUTH[name]
    band, truth = (one.interp(t=17.25) if "t" in one.dims else one for one in (band, truth))
    shown = Shown(plot)
    np.testing.assert_allclose(shown.bands[0], band[[0, 2]], atol=1e-5)
    np.testing.assert_allclose(shown.curves[-1], truth, atol=1e-5)
    assert f"{level:.0%} credible band" in shown.text
    plot.result = posterior.fit
    assert not shown.bands and "no band" in shown.text


def test_a_class_gets_one_puzzle_whose_score_rewards_a_good_guess():
    challenges = [kjma.Challenge(*given) for given in ((4, "medium"), (4, "medium"), (5, "medium"), (4, "hard"))]
    first, *others = (challenge.data.measured for challenge in challenges)
    assert [first.equals(other) for other in others] == [True, False, False]
    challenge = challenges[0]
    scores, blank = heard(challenge, "score"), challenge.score
    best = kjma.Model(challenge.data, 1.2, 0.05, PAPERS).fit(progress=False).program.rate
    challenge.guess = best.roll(x=15)
    challenge.guess = best.assign_attrs(v=9)
    assert blank < scores[0] < 60 < 95 < scores[1] and challenge.guess.attrs["v"] == 1.2
    assert "Truth" not in Shown(challenge).text and "true one" not in Shown(kjma.Inversion(challenge.data)).text


def test_revealing_shows_bands_that_hold_the_truth_and_a_new_puzzle_hides_it():
    shown = Shown(challenge := kjma.Challenge(1))
    challenge.guess = guess = kjma.examples.two_zones()
    challenge.reveal()
    shown.rest()
    (low, high), truth = shown.bands[1], shown.curves[-1]
    assert "Best fit" in shown.text and np.mean((low - 0.01 <= truth) & (truth <= high + 0.01)) > 0.7
    shown["Level"].value = "hard"
    assert not shown.bands and challenge.level == "hard" and np.array_equal(challenge.guess, guess)
