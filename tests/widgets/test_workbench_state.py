"""The state, without any widgets."""

import numpy as np
import pytest
import xarray as xr

import kjma_widgets as kjma
from kjma_widgets.widgets.cone import past_cone
from kjma_widgets.widgets.guide import advise
from kjma_widgets.widgets.state import State


def stroke(state, *points):
    state.begin_stroke((100, 50))
    for point in points:
        state.paint([point])
    return state.design.rate


def test_a_dab_goes_its_share_of_the_way_up_the_log_scale_and_stays_inside_the_outline():
    state = State()
    state.load_preset("Blank")
    state.brush_size, state.brush_strength = 0.2, 0.5
    rate = stroke(state, (50.5, 20))
    assert float(rate.sel(x=50.5, t=20)) == pytest.approx(1e-3)
    inside = ((rate.t - 20) / 5) ** 2 + ((rate.x - 50.5) / 10) ** 2
    assert (rate.values[inside >= 1] == 1e-6).all() and (rate.values[inside < 0.99] > 1e-6).all()


def test_a_stroke_does_not_depend_on_how_often_it_is_reported():
    sparse = stroke(State(), (10, 5), (90, 25))
    dense = stroke(State(), *zip(np.linspace(10, 90, 200), np.linspace(5, 25, 200), strict=True))
    xr.testing.assert_allclose(sparse, dense)
    assert sparse.sel(x=50.5, t=15) > 0.01


@pytest.mark.parametrize("level", [0.0, 1e-12, 1e-3, 40.0])
def test_raising_never_lowers_and_lowering_never_raises(level):
    start = xr.full_like(kjma.examples.two_zones(), level)
    assert (stroke(State(start), (50, 20)) > start).any()
    assert (stroke(State(start), (50, 20)) >= start * (1 - 1e-12)).all()
    state = State(start)
    state.tool = "lower"
    assert (stroke(state, (50, 20)) <= start).all()


def test_a_fine_brush_still_marks_and_one_off_the_canvas_does_not():
    state, start = State(), kjma.examples.two_zones()
    state.brush_size = 0.01
    xr.testing.assert_equal(stroke(state, (-50, -50), (-50, 900)), start)
    assert (stroke(state, (50, 10.25)) > 10 * start).any()


def test_smoothing_softens_a_peak_and_erasing_wipes_it():
    state = State()
    state.load_preset("Blank")
    state.brush_size = 0.05
    peak = stroke(state, (50.5, 20))
    state.tool, state.brush_size = "smooth", 0.3
    soft = stroke(state, (50.5, 20))
    assert soft.sel(x=50.5, t=20) < peak.sel(x=50.5, t=20) / 10
    assert soft.sel(x=55.5, t=20) > 1.2 * peak.sel(x=55.5, t=20)
    state.tool, state.brush_strength = "erase", 0.1
    np.testing.assert_allclose(stroke(state, (50.5, 20)), 1e-6)


def test_undo_and_redo_step_through_whole_gestures():
    state = State()
    designs = [state.design]
    for change in (
        lambda: stroke(state, (50, 5), (50, 10), (60, 10)),
        lambda: [setattr(state, "v", v) for v in (2.5, 3.0)],
        lambda: setattr(state, "ends", "open"),
        lambda: setattr(state, "length", 250),
        lambda: state.load_preset("Frog embryo"),
        state.load_random,
    ):
        change()
        assert not state.design.matches(designs[-1])
        designs.append(state.design)
    assert (state.v, state.ends) == (0.6, "open")
    for design in designs[-2::-1]:
        state.undo()
        assert state.design.matches(design)
    assert not state.can_undo
    for design in designs[1:]:
        state.redo()
        assert state.design.matches(design)
    state.undo()
    stroke(state, (5, 5))
    assert not state.can_redo


def test_a_zone_is_added_dragged_adjusted_and_removed_without_trace():
    state = State()
    before = stroke(state, (80, 40))
    state.tool = "zones"
    stroke(state, (10, 5), (30, 10))
    stroke(state, (31, 10), (51.5, 900), (51.5, 20))
    state.adjust_zone(rate=0.5, width=10)
    (zone,) = state.design.zones
    added = state.design.rate - before
    assert (zone.position, zone.time) == (50.5, 20)
    assert added.sel(t=20, x=[50.5, 60.5]).values == pytest.approx([0.5, 0.5 / np.e])
    state.remove_zone()
    xr.testing.assert_equal(state.design.rate, before)
    for _ in range(4):
        state.undo()
    assert state.design.rate is before


def test_a_zone_survives_raising_but_becomes_paint_when_cut():
    state = State()
    state.load_preset("Blank")
    state.add_zone((20.5, 10), (100, 50))
    state.add_zone((80.5, 10), (100, 50))
    stroke(state, (20.5, 10))
    assert len(state.design.zones) == 2
    state.tool, state.brush_size = "erase", 0.04
    erased = stroke(state, (80.5, 10))
    assert [zone.position for zone in state.design.zones] == [20.5] and erased.sel(x=80.5, t=10) == 1e-6
    xr.testing.assert_allclose(state.design.with_zones(state.design.zones).rate, erased, atol=1e-12)


def test_resizing_leaves_the_painting_in_place():
    state, start = State(), kjma.examples.two_zones()
    state.length, state.duration = 1500, 80
    rate = state.design.rate
    assert (state.length, state.duration, rate.shape) == (1500, 80, (161, 1500))
    np.testing.assert_allclose(rate[:101, :100], start)
    assert (rate[:, 100:] == 1e-6).all() and (rate[101:] == rate[100]).all()
    state.length = 40
    assert state.design.extent == (0, 40) and abs(state.design.rate.sel(t=20).idxmax() - 25) < 1


def test_random_rates_are_draws_from_the_prior():
    state = State()
    for seed in 0, 1:
        state.load_random()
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
    state = State()
    stroke(state, (50, 5))
    state.load(kjma.examples.yeast_like())
    state.paint([(60, 5)])
    xr.testing.assert_equal(state.design.rate, kjma.examples.yeast_like())


def test_an_error_becomes_advice_until_the_next_action(caplog):
    state = State()
    with state.action():
        state.start_fit()
    assert advise(state).tone == "error" and "no data" in advise(state).text and not caplog.records
    with state.action():
        raise KeyError("bug")
    assert "KeyError" in advise(state).text and caplog.records[0].exc_info
    with state.action():
        state.measure()
    assert advise(state).tone == "plain"
