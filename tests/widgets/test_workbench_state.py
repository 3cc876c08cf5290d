"""The state, without any widgets."""

import numpy as np
import pytest
import xarray as xr

import kjma_widgets as kjma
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


def test_undo_takes_back_whole_strokes_and_presets():
    state = State()
    painted = stroke(state, (50, 5), (50, 10), (60, 10))
    state.v = 3.0
    state.load_preset("Frog embryo")
    assert state.v == 0.6
    state.undo()
    assert state.design.rate is painted and state.v == 3.0
    state.undo()
    xr.testing.assert_equal(state.design.rate, kjma.examples.two_zones())
    assert state.v == 3.0 and not state.can_undo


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
