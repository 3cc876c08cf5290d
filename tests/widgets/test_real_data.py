"""Real data go the way of `kjma.invert`. The slow choice of hyperparameters has a stand-in here."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from controls import Shown
from driving import both_chains_arrived, cancel_when, export, finish, run, workbench
from small_genome import Runs, write_files

import kjma_widgets as kjma
from kjma_widgets.constants import DRAWS, WARMUP
from kjma_widgets.results import stitching
from kjma_widgets.widgets.files import Files
from kjma_widgets.widgets.workbench.code import code
from kjma_widgets.widgets.workbench.state import BenchState

pytestmark = pytest.mark.filterwarnings("ignore::kjma_widgets.InferenceWarning")


@pytest.fixture
def runs(tmp_path, monkeypatch):
    return Runs(tmp_path, monkeypatch)


def opened(runs, upload=False):
    state, files = BenchState(), Files(tuple(runs.files))
    if upload:
        files = Files.uploaded((path.name, path.read_bytes()) for path in (runs.out.parent / "in").iterdir())
    finish(state, lambda: state.measure.open_files(files))
    state.measure.pick("chr1")
    return state


def test_the_defaults_are_those_of_invert_and_only_for_what_goes_its_way(runs):
    state = opened(runs)
    assert (state.infer.draws, state.infer.warmup, state.infer.draws_seed, state.infer.assumed.prior) == (
        DRAWS,
        WARMUP,
        0,
        None,
    )
    assert state.infer.assumed.question().settings == {}
    state.infer.draws, state.infer.assumed.model_kind = 40, "Point origins"
    assert (state.infer.draws, state.infer.warmup) == (500, 150)
    state.infer.assumed.model_kind, state.infer.assumed.typed_speed = "Smooth field", "1.5"
    state.measure.pick("chr1", (0, 20))
    assert state.infer.draws == 40 and state.infer.assumed.question().settings == {"v": 1.5, "ends": "open"}
    state.measure.measure()
    assert (state.infer.draws, state.infer.warmup) == (500, 150) and not state.infer.assumed.question().inverts


@pytest.mark.parametrize("upload", [False, True])
def test_one_choice_serves_every_call_and_the_script_repeats_them(runs, upload, tmp_path):
    state = opened(runs, upload)
    state.infer.draws, state.infer.warmup, state.infer.draws_seed, state.infer.assumed.typed_speed = 10, 20, 5, "1.9"
    state.infer.scan_speeds, state.infer.scan_lengths = "1.9 2.1", "3"
    state.infer.view = "Origins"
    finish(state, state.infer.start_fit)
    assert (state.infer.view, state.infer.next_call) == ("Origins", "Sample")  # There are no positions to compare with.
    assert "polarity_low" not in state.infer.inverted.result.tracks and state.infer.vagueness is not None
    finish(state, state.infer.start_sampling, state.infer.start_scan)
    assert runs.work.count("settings") == 1 and not any(map(state.infer.stale, state.infer.results))

    made, result = run(state), state.infer.inverted.result
    assert code(state).count("kjma.invert(") == 1 and result.settings.v == 1.9
    pd.testing.assert_frame_equal(made["result"].tracks, result.tracks)
    xr.testing.assert_allclose(made["fit"].program, state.infer.reconstruction.fit.program)
    xr.testing.assert_allclose(made["bands"], state.infer.sampled.bands.edges)
    xr.testing.assert_allclose(made["evidence"], state.infer.scanned.evidence)

    export(state, tmp_path, "origins.csv")
    table = pd.read_csv(tmp_path / "chr1-origins.csv")
    assert table.pop("origin").tolist() == list(range(1, len(table) + 1))
    pd.testing.assert_frame_equal(table, result.origins)


def test_cancelled_sampling_keeps_its_draws_and_the_result_of_the_fit(runs):
    state = opened(runs)
    state.infer.draws, state.infer.warmup = 4000, 20
    cancel_when(state, lambda: both_chains_arrived(state))
    finish(state, state.infer.start_sampling)
    assert state.infer.fitting.status.phase == "cancelled" and state.infer.posterior.flags[-1].kind == "stopped"
    assert state.infer.inverted is state.infer.reconstruction.inverted and state.infer.next_call == "Sample"
    xr.testing.assert_allclose(run(state)["bands"], state.infer.sampled.bands.edges)


def test_a_chromosome_that_fails_is_an_error_and_the_result_is_of_the_data_on_show(runs):
    bench = kjma.Workbench(kjma.read(runs.files)["chr1"])
    state, runs.faults = bench._state, {32: ValueError("No good.")}
    state.infer.start_fit()
    state.infer.fitting.wait()
    assert (state.infer.fitting.status.phase, state.infer.fitting.status.text, bench.result) == (
        "failed",
        "No good.",
        None,
    )
    runs.faults = {}
    finish(state, state.infer.start_fit)
    assert bench.result["chr1"] is bench.fit and runs.work.count("settings") == 1
    state.measure.measure()
    assert bench.result is None
    bench.close()


def test_a_chromosome_in_windows_is_sampled_and_compared_with_point_origins(runs, monkeypatch):
    monkeypatch.setattr(stitching, "CORE", 16)
    monkeypatch.setattr(stitching, "_CORE_REACHES", 0)
    state = opened(runs)
    state.infer.draws, state.infer.warmup, state.infer.assumed.typed_origins, state.infer.assumed.typed_speed = (
        10,
        20,
        "15.5",
        "2",
    )
    finish(state, state.infer.start_sampling)
    assert state.infer.reconstruction.in_windows and np.isnan(state.infer.reconstruction.fit.log_evidence)
    assert state.infer.sampled.inverted
    finish(state, state.infer.start_comparison)
    assert state.infer.compared.table.log_evidence.notna().all() and state.infer.inverted is None
    pd.testing.assert_frame_equal(run(state)["comparison"], state.infer.compared.table)


def test_cancelling_the_real_choice_is_no_error(tmp_path, caplog):
    state = BenchState(kjma.read(write_files(tmp_path))["chr1"])
    state.infer.fitting.observe(
        lambda change: change.new.text.startswith("Choosing") and state.infer.fitting.cancel(), "status"
    )
    finish(state, state.infer.start_fit)
    assert state.infer.fitting.status.phase == "cancelled" and state.infer.reconstruction is None
    assert not [record for record in caplog.records if record.levelname == "ERROR"]


def test_each_chromosome_keeps_its_results_through_a_look_at_another_and_a_stopped_run(runs):
    with workbench() as bench:
        state, shown, results = bench._state, Shown(bench), {}
        finish(state, lambda: state.measure.open_files(Files(tuple(runs.files))))
        state.infer.draws, state.infer.warmup = 10, 10
        for name, call in ("chr2", state.infer.start_fit), ("chr1", state.infer.start_sampling):
            state.measure.pick(name)
            assert bench.result is None
            finish(state, call)
            results[name] = bench.result, bench.fit
        posterior = bench.posterior
        for name, kept in results.items():
            shown.press("Measure")
            shown["Chromosome"].value = name
            shown.press("Infer", "Rate")
            assert (bench.result, bench.fit) == kept and "ut of date" not in shown.text

        state.infer.draws = 4000
        cancel_when(state, lambda: not state.infer.sampled.complete)
        shown.press("Sample")
        assert state.infer.fitting.status.phase == "cancelled" and bench.result is results["chr1"][0]
        runs.faults = {32: ValueError("No good.")}
        shown["Sample"].click()
        shown.rest()
        assert "No good." in shown.errors[0] and bench.result is results["chr1"][0] and bench.posterior is posterior
