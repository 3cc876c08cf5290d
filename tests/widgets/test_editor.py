"""Brushes, zones, resizing and the history."""

from types import SimpleNamespace

import numpy as np
import pytest
import xarray as xr
from controls import Shown
from driving import use, workbench

import kjma_widgets as kjma
from kjma_widgets.widgets.editor import history
from kjma_widgets.widgets.figures.cone import past_cone
from kjma_widgets.widgets.workbench.guide import advise
from kjma_widgets.widgets.workbench.state import BenchState

pytestmark = pytest.mark.filterwarnings("ignore::kjma_widgets.InferenceWarning")


def stroke(state, *points):
    state.editor.begin_stroke((100, 50))
    for point in points:
        state.editor.paint([point])
    return state.design.rate


def test_a_dab_goes_its_share_of_the_way_up_the_log_scale_and_stays_inside_the_outline():
    state = BenchState()
    state.editor.load_preset("Blank")
    state.editor.brush_size, state.editor.brush_strength = 0.2, 0.5
    rate = stroke(state, (50.5, 20))
    assert float(rate.sel(x=50.5, t=20)) == pytest.approx(1e-3)
    inside = ((rate.t - 20) / 5) ** 2 + ((rate.x - 50.5) / 10) ** 2
    assert (rate.values[inside >= 1] == 1e-6).all() and (rate.values[inside < 0.99] > 1e-6).all()


def test_a_stroke_does_not_depend_on_how_often_it_is_reported():
    sparse = stroke(BenchState(), (10, 5), (90, 25))
    dense = stroke(BenchState(), *zip(np.linspace(10, 90, 200), np.linspace(5, 25, 200), strict=True))
    xr.testing.assert_allclose(sparse, dense)
    assert sparse.sel(x=50.5, t=15) > 0.01


@pytest.mark.parametrize("level", [0.0, 1e-12, 1e-3, 40.0])
def test_raising_never_lowers_and_lowering_never_raises(level):
    start = xr.full_like(kjma.examples.two_zones(), level)
    assert (stroke(BenchState(start), (50, 20)) > start).any()
    assert (stroke(BenchState(start), (50, 20)) >= start * (1 - 1e-12)).all()
    state = BenchState(start)
    state.editor.tool = "lower"
    assert (stroke(state, (50, 20)) <= start).all()


def test_a_fine_brush_still_marks_and_one_off_the_canvas_does_not():
    state, start = BenchState(), kjma.examples.two_zones()
    state.editor.brush_size = 0.01
    xr.testing.assert_equal(stroke(state, (-50, -50), (-50, 900)), start)
    assert (stroke(state, (50, 10.25)) > 10 * start).any()


def test_smoothing_softens_a_peak_and_erasing_wipes_it():
    state = BenchState()
    state.editor.load_preset("Blank")
    state.editor.brush_size = 0.05
    peak = stroke(state, (50.5, 20))
    state.editor.tool, state.editor.brush_size = "smooth", 0.3
    soft = stroke(state, (50.5, 20))
    assert soft.sel(x=50.5, t=20) < peak.sel(x=50.5, t=20) / 10
    assert soft.sel(x=55.5, t=20) > 1.2 * peak.sel(x=55.5, t=20)
    state.editor.tool, state.editor.brush_strength = "erase", 0.1
    np.testing.assert_allclose(stroke(state, (50.5, 20)), 1e-6)


def test_undo_and_redo_step_through_whole_gestures():
    state = BenchState()
    designs = [state.design]
    for change in (
        lambda: stroke(state, (50, 5), (50, 10), (60, 10)),
        lambda: [setattr(state.editor.canvas, "v", v) for v in (2.5, 3.0)],
        lambda: setattr(state.editor.canvas, "ends", "open"),
        lambda: setattr(state.editor.canvas, "length", 250),
        lambda: state.editor.load_preset("Frog embryo"),
        state.editor.canvas.load_random,
    ):
        change()
        assert not state.design.matches(designs[-1])
        designs.append(state.design)
    assert (state.editor.canvas.v, state.editor.canvas.ends) == (0.6, "open")
    for design in designs[-2::-1]:
        state.editor.canvas.undo()
        assert state.design.matches(design)
    assert not state.editor.canvas.can_undo
    for design in designs[1:]:
        state.editor.canvas.redo()
        assert state.design.matches(design)
    state.editor.canvas.undo()
    stroke(state, (5, 5))
    assert not state.editor.canvas.can_redo


def test_a_zone_is_added_dragged_adjusted_and_removed_without_trace():
    state = BenchState()
    before = stroke(state, (80, 40))
    state.editor.tool = "zones"
    stroke(state, (10, 5), (30, 10))
    stroke(state, (31, 10), (51.5, 900), (51.5, 20))
    state.editor.adjust_zone(rate=0.5, width=10)
    (zone,) = state.design.zones
    added = state.design.rate - before
    assert (zone.position, zone.time) == (50.5, 20)
    assert added.sel(t=20, x=[50.5, 60.5]).values == pytest.approx([0.5, 0.5 / np.e])
    state.editor.remove_zone()
    xr.testing.assert_equal(state.design.rate, before)
    for _ in range(4):
        state.editor.canvas.undo()
    assert state.design.rate is before


def test_a_zone_survives_raising_but_becomes_paint_when_cut():
    state = BenchState()
    state.editor.load_preset("Blank")
    state.editor.add_zone((20.5, 10), (100, 50))
    state.editor.add_zone((80.5, 10), (100, 50))
    stroke(state, (20.5, 10))
    assert len(state.design.zones) == 2
    state.editor.tool, state.editor.brush_size = "erase", 0.04
    erased = stroke(state, (80.5, 10))
    assert [zone.position for zone in state.design.zones] == [20.5] and erased.sel(x=80.5, t=10) == 1e-6
    xr.testing.assert_allclose(state.design.with_zones(state.design.zones).rate, erased, atol=1e-12)


def test_resizing_leaves_the_painting_in_place():
    state, start = BenchState(), kjma.examples.two_zones()
    state.editor.canvas.length, state.editor.canvas.duration = 1500, 80
    rate = state.design.rate
    assert (state.editor.canvas.length, state.editor.canvas.duration, rate.shape) == (1500, 80, (161, 1500))
    np.testing.assert_allclose(rate[:101, :100], start)
    assert (rate[:, 100:] == 1e-6).all() and (rate[101:] == rate[100]).all()
    state.editor.canvas.length = 40
    assert state.design.extent == (0, 40) and abs(state.design.rate.sel(t=20).idxmax() - 25) < 1


def test_random_rates_are_draws_from_the_prior():
    state = BenchState()
    for seed in 0, 1:
        state.editor.canvas.load_random()
        rate = state.design.rate
        xr.testing.assert_equal(rate, kjma.Prior(3e-4, 1, 15, 10).draw(rate.t, rate.x, seed))


@pytest.mark.parametrize("ends", ["closed", "periodic", "open"])
@pytest.mark.parametrize(("x", "t"), [(10.5, 4), (10.5, 15), (90.5, 40)])
def test_the_past_cone_holds_the_origins_that_decide_a_place(ends, x, t):
    rate = xr.full_like(kjma.examples.two_zones(), 1e-3)
    unreplicated = kjma.forward(rate, v=2.0, ends=ends).unreplicated.sel(x=x, t=t)
    corners, heights = past_cone(x, t, 2.0, ends, (0, 100))
    area = np.diff(corners) @ (heights[1:] + heights[:-1]) / 2
    assert 1e-3 * area == pytest.approx(-np.log(float(unreplicated)), rel=1e-3)


def test_a_rate_set_during_a_stroke_is_not_painted_over():
    state = BenchState()
    stroke(state, (50, 5))
    state.editor.canvas.load(kjma.examples.yeast_like())
    state.editor.paint([(60, 5)])
    xr.testing.assert_equal(state.design.rate, kjma.examples.yeast_like())


def test_an_error_becomes_advice_until_the_next_action(caplog):
    state = BenchState()
    with state.action():
        state.infer.start_fit()
    assert advise(state).tone == "error" and "no data" in advise(state).text and not caplog.records
    with state.action():
        raise KeyError("bug")
    assert "KeyError" in advise(state).text and caplog.records[0].exc_info
    with state.action():
        state.measure.measure()
    assert advise(state).tone == "plain"


@pytest.mark.parametrize("tool", ["raise", "lower", "smooth", "erase", "slow"])
@pytest.mark.parametrize("ends", ["periodic", "closed"])
def test_a_brush_at_the_join_of_a_circle_does_what_it_does_in_the_middle(tool, ends):
    rough = kjma.Prior(1e-3, 1, 3, 10).draw(np.linspace(0, 50, 51), np.arange(100) + 0.5, 0).assign_attrs(ends=ends)
    joined, middle = BenchState(rough), BenchState(rough.roll(x=50))
    use(joined, tool, (4, 10), (1, 20))
    use(middle, tool, (54, 10), (51, 20))
    name, before = ("speeds", 2) if tool == "slow" else ("rate", rough.values[:, -1])
    got, wanted = getattr(joined.design, name), getattr(middle.design, name).roll(x=-50)
    assert np.allclose(got, wanted, rtol=1e-9, atol=0) == (got.values[..., -1] != before).any() == (ends == "periodic")


def test_whatever_shortens_the_design_says_what_was_cut_and_can_be_undone():
    rate = kjma.examples.two_zones()
    with workbench(kjma.point_origins([20, 70, 90], 0.1, background=rate)) as bench:
        (shown := Shown(bench)).press("More…")
        whole = bench.program
        for thing, name, value, words in (
            (shown["Length (kb)"], "value", "50", "all outside 0 to 50 kb, with 2 origins."),
            (shown["Duration (min)"], "value", "30", "all after 30 min."),
            (bench, "rate", rate[:41, :80], "all outside 0 to 80 kb, with 1 origin and all after 20 min."),
            (bench, "rate", rate[:41], "all after 20 min."),
            (bench, "origins", kjma.point_origins([5], 0.1, x=rate.x[:40], t=rate.t), "all outside 0 to 40 kb."),
        ):
            setattr(thing, name, value)
            assert f"This cut off {words} Undo" in shown.text
            shown.press("Undo")
            assert "cut off" not in shown.text and bench.program.identical(whole)
        shown["Length (kb)"].value = "150"
        assert "cut off" not in shown.text
        bench.rate = rate.assign_coords(x=rate.x - 1e-12)[:, :30]  # Its start rounds to -0.
        assert "outside 0 to 30 kb" in shown.text


def test_a_slow_zone_or_a_second_program_is_not_cut_in_silence():
    slowed, mixed, short = BenchState(), BenchState(), kjma.examples.two_zones()[:, :50]
    use(slowed, "slow", (80, 10))
    mixed.editor.canvas.keep_as_second()
    for state in slowed, mixed:
        state.editor.canvas.load(short)
        assert "outside 0 to 50 kb" in state.editor.canvas.notice
    mixed.editor.load_preset("Frog embryo")
    assert "after 30 min" in mixed.editor.canvas.notice


@pytest.mark.parametrize(
    ("tool", "label"), [("Raise", "Fork speed (kb/min)"), ("Zones", "± kb"), ("Origins", "From (min)")]
)
def test_one_undo_takes_back_one_gesture_of_a_slider(tool, label, monkeypatch):
    shown, now = Shown(editor := kjma.RateEditor()), 0.0
    monkeypatch.setattr(history, "time", SimpleNamespace(monotonic=lambda: now))
    shown.press(tool, *{"Zones": ["New"], "Origins": ["Add"]}.get(tool, []))
    slider = shown[label]
    start = slider.value
    slider.value, slider.value = 1, 1.5
    editor._state.pressed()
    slider.value, slider.value = 2.5, 3
    for value in 3.5, 4, 4.5:  # After a pause, and then for longer than one.
        now += 2 if value == 3.5 else 0.9
        slider.value = value
    for value in 3, 1.5, start:
        shown.press("Undo")
        assert slider.value == value
    editor.close()
