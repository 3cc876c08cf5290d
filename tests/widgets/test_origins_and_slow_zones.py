"""Point origins and slow zones: placed by hand or from code, and inferred."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from controls import Shown
from driving import export, finish, run, use, workbench

import kjma_widgets as kjma
from kjma_widgets.theory.design.origin import Origin
from kjma_widgets.widgets.workbench.state import BenchState

pytestmark = pytest.mark.filterwarnings("ignore::kjma_widgets.InferenceWarning")


@pytest.fixture
def bench():
    with workbench() as made:
        yield made


def test_a_click_places_an_origin_and_a_drag_moves_it_in_one_step():
    state = BenchState()
    painting = state.design.rate
    use(state, "origins", (50.04, 5))
    placed = state.design
    use(state, "origins", (51, 30))
    assert state.design is placed  # A click on an origin only selects it.
    use(state, "origins", (51, 30), (56, 31), (61, 32))
    rates = Origin(60, 0.1, onset=7).rates(painting.t.values)[:, None]
    xr.testing.assert_equal(state.design.program, kjma.forward(kjma.point_origins([60], rates, background=painting)))
    state.editor.canvas.undo()
    assert state.design.origins == placed.origins
    use(state, "origins", (50, 5), (140, -9))
    assert (state.editor.origin.position, state.editor.origin.onset) == (100, 0)
    state.editor.remove_origin()
    assert state.design.rate is painting and "efficiency" not in state.design.program


def test_origins_and_speeds_go_from_code_and_back_without_harming_the_painting(bench):
    rate = bench.rate
    rates = np.outer(rate.t, [0.01, 0.002])
    bench.origins = kjma.point_origins([10.3, 50], rates, x=rate.x, t=rate.t, licensing=[0.5, 1])
    bench.speed = speed = 1.5 - (abs(rate.x - 60) < 5)
    wanted = kjma.forward(kjma.point_origins([10.3, 50], rates, licensing=[0.5, 1], background=rate), speed)
    xr.testing.assert_allclose(bench.program, wanted)
    xr.testing.assert_allclose(kjma.forward(bench.origins, bench.speed), wanted)
    xr.testing.assert_equal(run(bench._state)["program"], bench.program)

    bench.rate = 2 * rate.assign_attrs(v=1.5)
    for name, bad in ("origins", rate), ("origins", wanted), ("speed", -speed), ("speed", speed * (1 + rate.t)):
        with pytest.raises(ValueError):
            setattr(bench, name, bad)
    assert bench.origins.position.values.tolist() == [10.3, 50] and bench.speed.min() < bench.speed.max()
    bench.origins, bench.speed = None, 2
    xr.testing.assert_identical(bench.program, kjma.forward(bench.rate, 2.0))


def test_a_slow_zone_is_painted_wiped_and_undone():
    state = BenchState()
    use(state, "slow", (45, 10), (55, 40))
    speeds = state.design.speeds
    assert np.allclose(speeds.sel(x=slice(42, 58)), 0.6) and (speeds.where(abs(speeds.x - 50) > 12, 2) == 2).all()
    xr.testing.assert_equal(state.design.program, kjma.forward(kjma.examples.two_zones(), speeds))
    state.editor.canvas.length = 200
    assert state.design.speeds.sel(x=[50.5, 150.5]).values == pytest.approx([0.6, 2])
    state.editor.slow_pace = 1
    use(state, "slow", (20, 10), (80, 10))
    assert state.design.pace is None
    state.editor.canvas.undo()
    state.measure.measure()
    state.infer.view = "Exact inverse"
    xr.testing.assert_equal(run(state)["inverse"], state.infer.exact_inverse())


def test_origins_are_inferred_and_compared_and_neither_fit_is_lost(bench, tmp_path):
    state = bench._state
    state.measure.measure()
    with pytest.raises(ValueError, match="no origins to fit"):
        state.infer.start_comparison()
    state.editor.load_preset("Weak origin")
    state.infer.draws, state.infer.warmup, state.measure.merged_bins = 20, 30, 2
    finish(state, state.measure.measure, state.infer.start_fit)
    smooth = state.infer.reconstruction
    finish(state, state.infer.start_comparison, state.infer.start_sampling)
    assert (
        state.infer.compared.table.index.tolist() == ["Point origins", "Smooth field"]
        and not state.infer.comparison_stale
    )

    export(state, tmp_path, "origins.csv")
    table = pd.read_csv(tmp_path / "origins.csv")
    assert table.position.tolist() == [20, 40, 85] and table.origin.tolist() == [1, 2, 3]
    np.testing.assert_allclose(table.efficiency, state.design.program.efficiency, atol=0.1)
    assert (table.competence_low < table.competence_high).all()

    (shown := Shown(bench)).press("Infer", "Origins")
    assert all(f" {row.origin} {row.position:.1f} " in " ".join(shown.text.split()) for row in table.itertuples())
    made = run(state)
    pd.testing.assert_frame_equal(made["comparison"], state.infer.compared.table)
    xr.testing.assert_allclose(made["origin_bands"], state.infer.sampled.bands.origins)

    state.infer.assumed.model_kind = "Smooth field"
    assert state.infer.reconstruction is smooth and not state.infer.fit_stale
    state.infer.assumed.model_kind = "Point origins"
    assert not state.infer.fit_stale and not state.infer.stale(state.infer.sampled)
    state.infer.assumed.typed_origins = "20 85"
    assert "positions have changed" in state.infer.fit_stale and state.infer.comparison_stale


def test_a_workbench_started_from_origins_opens_on_them():
    state = BenchState(kjma.point_origins([30], 0.1, background=kjma.examples.two_zones()))
    assert (state.editor.tool, state.program.view) == ("origins", "Origins")
