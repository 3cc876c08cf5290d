"""Real data go the way of `kjma.invert`. The slow choice of hyperparameters has a stand-in here."""

import threading

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from driving import finish, run
from small_genome import Runs, write_files

import kjma_widgets as kjma
from kjma_widgets.constants import DRAWS, WARMUP
from kjma_widgets.results import stitching
from kjma_widgets.widgets.state import State
from kjma_widgets.widgets.state.files import Files

pytestmark = pytest.mark.filterwarnings("ignore::kjma_widgets.InferenceWarning")


@pytest.fixture
def runs(tmp_path, monkeypatch):
    return Runs(tmp_path, monkeypatch)


def opened(runs, upload=False):
    state, files = State(), Files(tuple(runs.files))
    if upload:
        files = Files.uploaded((path.name, path.read_bytes()) for path in (runs.out.parent / "in").iterdir())
    finish(state, lambda: state.open_files(files))
    state.pick("chr1")
    return state


def test_the_defaults_are_those_of_invert_and_only_for_what_goes_its_way(runs):
    state = opened(runs)
    assert (state.draws, state.warmup, state.draws_seed, state.prior) == (DRAWS, WARMUP, 0, None)
    assert state.question.settings == {}
    state.draws, state.model_kind = 40, "Point origins"
    assert (state.draws, state.warmup) == (500, 150)
    state.model_kind, state.typed_speed = "Smooth field", "1.5"
    state.pick("chr1", (0, 20))
    assert state.draws == 40 and state.question.settings == {"v": 1.5, "ends": "open"}
    state.measure()
    assert (state.draws, state.warmup) == (500, 150) and not state.question.inverts


@pytest.mark.parametrize("upload", [False, True])
def test_one_choice_serves_every_call_and_the_script_repeats_them(runs, upload, tmp_path):
    state = opened(runs, upload)
    state.draws, state.warmup, state.draws_seed, state.typed_speed = 10, 20, 5, "1.9"
    state.scan_speeds, state.scan_lengths = "1.9 2.1", "3"
    state.infer_view = "Origins"
    finish(state, state.start_fit)
    assert (state.infer_view, state.next_call) == ("Origins", "Sample")  # There are no positions to compare with.
    assert "polarity_low" not in state.inverted.result.tracks and state.vagueness is not None
    finish(state, state.start_sampling, state.start_scan)
    assert runs.work.count("settings") == 1 and not any(map(state.stale, state.results))

    made, result = run(state), state.inverted.result
    assert state.script().count("kjma.invert(") == 1 and result.settings.v == 1.9
    pd.testing.assert_frame_equal(made["result"].tracks, result.tracks)
    xr.testing.assert_allclose(made["fit"].program, state.reconstruction.fit.program)
    xr.testing.assert_allclose(made["bands"], state.sampled.bands.edges)
    xr.testing.assert_allclose(made["evidence"], state.scanned.evidence)

    state.export_name, state.export_path = "origins.csv", str(tmp_path)
    finish(state, state.export)
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "origins.csv"), result.origins)


def test_cancelled_sampling_keeps_its_draws_and_the_result_of_the_fit(runs):
    state, arrived = opened(runs), threading.Event()
    state.draws, state.warmup = 4000, 20
    state.observe(lambda change: change.new.posterior.sizes["chain"] == 2 and arrived.set(), "sampled")
    state.start_sampling()
    assert arrived.wait(120)
    finish(state, state.fitting.cancel)
    assert state.fitting.status.phase == "cancelled" and state.posterior.flags[-1].kind == "stopped"
    assert state.inverted is state.reconstruction.inverted and state.next_call == "Sample"
    xr.testing.assert_allclose(run(state)["bands"], state.sampled.bands.edges)


def test_a_chromosome_that_fails_is_an_error_and_the_result_is_of_the_data_on_show(runs):
    bench = kjma.Workbench(kjma.read(runs.files)["chr1"])
    state, runs.faults = bench._state, {32: ValueError("No good.")}
    state.start_fit()
    state.fitting.wait()
    assert (state.fitting.status.phase, state.fitting.status.text, bench.result) == ("failed", "No good.", None)
    runs.faults = {}
    finish(state, state.start_fit)
    assert bench.result["chr1"] is bench.fit and runs.work.count("settings") == 1
    state.measure()
    assert bench.result is None
    bench.close()


def test_a_chromosome_in_windows_is_sampled_and_compared_with_point_origins(runs, monkeypatch):
    monkeypatch.setattr(stitching, "CORE", 16)
    monkeypatch.setattr(stitching, "_CORE_REACHES", 0)
    state = opened(runs)
    state.draws, state.warmup, state.typed_origins, state.typed_speed = 10, 20, "15.5", "2"
    finish(state, state.start_sampling)
    assert state.reconstruction.in_windows and np.isnan(state.reconstruction.fit.log_evidence)
    assert state.sampled.inverted
    finish(state, state.start_comparison)
    assert state.compared.table.log_evidence.notna().all() and state.inverted is None
    pd.testing.assert_frame_equal(run(state)["comparison"], state.compared.table)


def test_cancelling_the_real_choice_is_no_error(tmp_path, caplog):
    state = State(kjma.read(write_files(tmp_path))["chr1"])
    state.fitting.observe(lambda change: change.new.text.startswith("Choosing") and state.fitting.cancel(), "status")
    finish(state, state.start_fit)
    assert state.fitting.status.phase == "cancelled" and state.reconstruction is None
    assert not [record for record in caplog.records if record.levelname == "ERROR"]
