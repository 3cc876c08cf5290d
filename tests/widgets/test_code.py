"""Show code: the script is run, and must give what the workbench holds."""

import numpy as np
import pytest
import xarray as xr
from driving import both_chains_arrived, cancel_when, finish, run, use
from small_genome import known_settings
from time_course_files import write_wigs

import kjma_widgets as kjma
from kjma_widgets.assays.joint import chromosome_of, on_chromosome
from kjma_widgets.pipeline import analysis
from kjma_widgets.widgets.controls.panel import Shared
from kjma_widgets.widgets.drawing.elements import close_all
from kjma_widgets.widgets.files import Files
from kjma_widgets.widgets.inversion import calls
from kjma_widgets.widgets.workbench.code import CodePanel, code
from kjma_widgets.widgets.workbench.state import BenchState

pytestmark = pytest.mark.filterwarnings("ignore::kjma_widgets.InferenceWarning")


def test_a_painted_rate_and_all_its_results_are_reproduced():
    state = BenchState()
    assert "unpack" not in code(state)
    use(state, "raise", (45, 8), (55, 10))
    (
        state.editor.canvas.v,
        state.editor.canvas.ends,
        state.measure.merged_bins,
        state.measure.noise_model,
        state.measure.noise_seed,
    ) = 1.7, "periodic", 2, "Correlated", 4
    state.infer.draws, state.infer.draws_seed, state.infer.scan_speeds, state.infer.scan_lengths = (
        10,
        3,
        "1.5 1.7",
        "15",
    )
    state.infer.warmup = 20
    finish(state, state.measure.measure, state.infer.start_sampling, state.infer.start_scan)
    state.infer.view, state.infer.inverse_smoothing = "Exact inverse", 2.0
    made = run(state)
    xr.testing.assert_equal(made["program"], state.design.program)
    xr.testing.assert_equal(made["data"].unreplicated, state.measure.measured.data.unreplicated)
    xr.testing.assert_allclose(made["fit"].program, state.infer.reconstruction.fit.program)
    xr.testing.assert_allclose(made["bands"], state.infer.sampled.bands.edges)
    xr.testing.assert_allclose(made["evidence"], state.infer.scanned.evidence)
    xr.testing.assert_equal(made["inverse"], state.infer.exact_inverse())


def test_cancelled_sampling_is_repeated_as_far_as_it_got(monkeypatch):
    monkeypatch.setattr(calls, "_PAUSE", 0)
    state = BenchState(kjma.examples.two_zones()[::4, ::4])
    state.step, state.infer.draws, state.infer.warmup = "Infer", 4000, 20
    cancel_when(state, lambda: both_chains_arrived(state))
    finish(state, state.measure.measure, state.infer.start_sampling)
    assert not state.infer.posterior.complete
    xr.testing.assert_allclose(run(state)["bands"], state.infer.sampled.bands.edges)


def test_results_that_are_out_of_date_keep_their_own_inputs():
    state = BenchState()
    finish(state, state.measure.measure, state.infer.start_fit)
    state.editor.canvas.load(kjma.Prior(1e-3, 1, 15, 10).draw(np.arange(41) * 0.7, np.arange(77) * 1.1 + 3, seed=0))
    state.measure.measure()
    state.step = "Infer"
    assert code(state).endswith("kjma.plot(fit, truth=program_2)\n")
    exec(code(state), made := {})
    xr.testing.assert_equal(made["program"], state.design.program)
    xr.testing.assert_equal(made["data"].unreplicated, state.measure.measured.data.unreplicated)
    xr.testing.assert_allclose(made["fit"].program, state.infer.reconstruction.fit.program)


@pytest.mark.parametrize("how", ["path", "upload", "code"])
def test_own_data_are_reproduced_with_their_chromosome(how, tmp_path, monkeypatch):
    monkeypatch.setattr(analysis, "choose_shared", known_settings)
    (folder := tmp_path / "it's <here>").mkdir()
    paths, state = write_wigs(folder), BenchState()
    if how == "code":
        data = kjma.observe(state.design.program, [10, 20, 30], 0.05, seed=0, resolution=4)
        state.measure.set_data(on_chromosome(data, 'a "b"'))
    else:
        files = Files.at(str(folder)) if how == "path" else Files.uploaded((p.name, p.read_bytes()) for p in paths)
        finish(state, lambda: state.measure.open_files(files))
        state.measure.pick("chrII", (10, 40))
    state.infer.assumed.prior, state.infer.assumed.v = kjma.Prior(1e-4, 1, 15, 10), 2
    finish(state, state.infer.start_fit)
    made = run(state)
    xr.testing.assert_allclose(made["fit"].program, state.infer.fit.program)
    assert chromosome_of(made["data"]) == ('a "b"' if how == "code" else "chrII")
    panel = CodePanel(state, Shared(print, state))
    panel.refresh()
    assert "<here>" not in panel._text.value and ("&lt;here&gt;" in panel._text.value) == (how == "path")
    close_all(panel.box)
