"""Single cells, two places, clustering and mixtures, without a browser."""

import numpy as np
import pytest
import xarray as xr
from controls import Shown
from driving import finish, run, use, workbench

import kjma_widgets as kjma
from kjma_widgets.widgets.changes import changing
from kjma_widgets.widgets.figures.cone import overlap, past_cone
from kjma_widgets.widgets.workbench.state import BenchState


def elaborate(ends="closed"):
    """Two zones, a point origin and a slow zone."""
    state = BenchState()
    state.editor.canvas.ends = ends
    use(state, "origins", (90, 5))
    use(state, "slow", (40, 10), (50, 10))
    return state


@pytest.mark.parametrize("ends", ["closed", "periodic", "open"])
def test_the_curves_drawn_are_the_first_cells_of_the_script(ends):
    state = elaborate(ends)
    state.watch.view = "Many cells"
    state.watch.new_cells()
    cells = run(state)["cells"]
    xr.testing.assert_equal(cells.timing, state.watch.cells.timing)
    for trace, timing in zip(state.watch.traces(5), cells.timing, strict=False):
        np.testing.assert_allclose(np.interp(timing.x, *trace.curve.T), timing, atol=1e-6)


@pytest.mark.parametrize("ends", ["closed", "periodic"])
def test_the_overlap_drawn_is_what_correlates_two_points(ends):
    state = BenchState(xr.full_like(kjma.examples.two_zones(), 1e-3))
    state.editor.canvas.ends = ends
    use(state, "slow", (15, 10))
    for point in (8, 20), (90, 45):
        state.watch.pair.move(point, (100, 50), begin=True)
    assert state.watch.pair.points == ((8, 20), (90, 45))
    design = state.design
    x, t = overlap(*(past_cone(*point, design.speed, ends, design.extent) for point in state.watch.pair.points))
    a, b, both = state.watch.pair.figures()["unreplicated"]
    assert np.log(both / (a * b)) == pytest.approx(1e-3 * (np.diff(x) @ (t[1:] + t[:-1])) / 2, rel=1e-3)


def test_a_point_snaps_to_an_origin_and_the_script_gives_its_figures():
    state = elaborate()
    state.watch.view = "Two places"
    state.watch.pair.move((89.2, 12), (100, 50), begin=True)
    assert state.watch.pair.points[1] == (90, 12)
    made, figures = run(state), state.watch.pair.figures()
    assert (made["both_unreplicated"], made["both_fire"]) == (figures["unreplicated"][2], figures["initiations"][2])
    xr.testing.assert_equal(made["correlation"], state.watch.pair.correlation)
    xr.testing.assert_equal(made["joint_timing"], state.watch.pair.joint_timing)
    state.editor.canvas.length = 50
    assert max(x for x, _ in state.watch.pair.points) < 50


def test_only_triggered_cells_are_found_clustered():
    state = BenchState()
    state.watch.view, state.watch.trials.cells = "Clustering", 200
    finish(state, state.watch.trials.start)
    tested, made = state.watch.trials.tested, run(state)
    assert tested.triggered.p_value < 1e-6 < 1e-3 < tested.independent.p_value
    assert (made["independent"], made["triggered"]) == (tested.independent, tested.triggered)
    with changing():
        state.watch.trials.start()
        state.watch.trials.testing.cancel()
    state.watch.trials.testing.wait()
    assert state.watch.trials.tested is tested and state.watch.trials.stale


def test_a_mixture_is_what_the_experiment_sees_and_swapping_keeps_it():
    state = elaborate()
    first = state.design.program
    state.editor.canvas.keep_as_second()
    state.editor.load_preset("Two zones")
    state.editor.canvas.share, state.watch.view = 0.25, "Mixture"
    wanted = kjma.mixture([kjma.forward(kjma.examples.two_zones()), first], [3, 1])
    xr.testing.assert_allclose(state.design.program, wanted)
    state.measure.measure()
    made = run(state)
    xr.testing.assert_equal(made["data"].unreplicated, state.measure.measured.data.unreplicated)
    xr.testing.assert_equal(made["apparent_rate"], kjma.exact_inverse(state.design.program, 2.0))
    state.editor.canvas.share = 0.5
    assert state.measure.data_stale
    state.editor.canvas.share = 0.25
    assert not state.measure.data_stale
    state.editor.canvas.swap_programs()
    xr.testing.assert_allclose(state.design.program.unreplicated, wanted.unreplicated)
    state.editor.canvas.drop_second()
    xr.testing.assert_equal(state.design.program, first)


def test_the_example_mixture_has_two_peaks_and_an_impossible_inverse():
    state = BenchState()
    state.editor.canvas.load_mixture()
    timing = state.design.program.timing_density.sel(x=state.watch.locus_kb)
    assert timing.sel(t=18) < 0.05 * min(timing.sel(t=slice(0, 18)).max(), timing.sel(t=slice(18, 50)).max())
    assert state.design.apparent_rate.min() < -1e-3


@pytest.fixture
def bench():
    with workbench() as made:
        yield made


def test_only_a_true_mixture_shows_a_negative_rate(bench, monkeypatch):
    (shown := Shown(bench)).press("Watch", "Mixture")
    drawn, blue = [], bench._shell.steps._watch._views["Mixture"]._negative
    monkeypatch.setattr(blue, "show", lambda field: drawn.append(np.isfinite(field).any()))
    bench.v = 1.5
    shown.press("Keep as second program")
    assert drawn == [False, False] and "below zero" not in shown.text
    shown.press("Load two cell types")
    bench.v = 1.5
    assert drawn[2:] == [True, True] and "rates below zero (blue)" in shown.text


def test_two_places_on_a_circle_are_as_far_apart_as_the_shorter_way(bench):
    for point in (5.0, 15.0), (95.0, 19.0):
        bench._state.watch.pair.move(point, (100, 50), begin=True)
    (shown := Shown(bench)).press("Watch", "Two places")
    assert "at 90 kb apart" in shown.text
    bench.ends = "periodic"
    assert "at 10 kb apart" in shown.text


def test_the_caption_counts_the_cells_that_gave_a_spacing(bench):
    bench._state.editor.load_preset("Blank")
    bench.rate = bench.rate * 30
    (shown := Shown(bench)).press("Watch", "Many cells")
    cells = bench._state.watch.cells
    count = int((cells.origins_fired > 1).sum())
    assert 0 < count < len(cells) and f"Spacings come from the {count:,} in" in shown.text
