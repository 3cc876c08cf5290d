"""Every kind of experiment, from Measure to the script, without a browser."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from controls import Shown
from driving import export, finish, run, workbench

import kjma_widgets as kjma
from kjma_widgets.widgets.files import Files
from kjma_widgets.widgets.inversion.state import VIEWS
from kjma_widgets.widgets.workbench.state import BenchState

pytestmark = pytest.mark.filterwarnings("ignore::kjma_widgets.InferenceWarning")

RATE = kjma.examples.two_zones()
PROGRAM = kjma.forward(RATE, v=2.0)
DEFAULTS = {
    "Fork directionality": lambda: kjma.ForkDirections.observe(PROGRAM, 0.1, 100),
    "Sort-seq": lambda: kjma.CopyNumber.observe(PROGRAM, 0.03, 200, s_phase=50),
    "Marker frequency": lambda: kjma.CopyNumber.observe(PROGRAM, 0.01, 300, doubling=100),
    "Replication times": lambda: kjma.ReplicationTimes.observe(PROGRAM, 1, 400),
    "Repli-seq": lambda: kjma.RepliSeq.observe(PROGRAM, 0.2, 500, s_phase=50, pulse=0.05),
    "Combed fibres": lambda: kjma.Fibres.observe(kjma.simulate(RATE, 2.0, 1000, 600), 600),
}


@pytest.fixture(scope="module")
def shared_bench():
    with workbench() as bench:
        yield bench


def measure(state, *kinds):
    for k, kind in enumerate(kinds):
        state.measure.assay, state.measure.combine = kind, k > 0
        state.measure.measure()
    state.infer.assumed.choose_prior = False  # Choosing takes a while.
    state.infer.assumed.sliders.adjust("decades", 1.5)
    return state.measure.measured.data


def assert_reproduced(state):
    made = run(state)
    for again, part in zip(made["data"].parts, state.measure.measured.data.parts, strict=True):
        xr.testing.assert_equal(again.measured, part.measured)
    assert made["fit"].settings == state.infer.reconstruction.fit.settings
    xr.testing.assert_allclose(made["fit"].program, state.infer.reconstruction.fit.program, rtol=0.01, atol=1e-3)
    return made


@pytest.mark.parametrize("kind", DEFAULTS)
def test_each_kind_is_measured_fitted_shown_and_reproduced(kind, shared_bench):
    state, placed = shared_bench._state, kind != "Combed fibres"
    state.step = "Measure"
    xr.testing.assert_equal(measure(state, kind).measured, DEFAULTS[kind]().measured)
    finish(state, state.infer.start_fit)
    fit = state.infer.reconstruction.fit
    assert fit.converged and not fit.chosen
    assert not placed or np.corrcoef(fit.program.polarity, PROGRAM.polarity)[0, 1] > 0.98
    state.step, shown = "Infer", {}
    for state.infer.view in VIEWS:
        shown[state.infer.view] = Shown(shared_bench).text
        assert not state.error and all(sentence in shown[state.infer.view] for sentence in fit.assumed)
    assert "only a time course" in shown["Exact inverse"]
    assert all(("Fibres have no positions" in shown[view]) != placed for view in ("Rate", "Origins", "Bands"))
    assert_reproduced(state)


def test_experiments_are_combined_replaced_and_follow_the_design(tmp_path):
    state = BenchState(RATE[:, ::4])
    measure(state, "Time course", "Sort-seq", "Combed fibres")
    state.measure.assay = "Sort-seq"
    assert state.measure.kinds_made == ["Time course", "Sort-seq", "Combed fibres"] and not state.measure.data_stale
    course, before, _ = state.measure.measured.data.parts
    state.measure.noise = 0.06
    state.measure.measure()
    again, after, _ = state.measure.measured.data.parts
    assert again.measured.equals(course.measured) and not after.measured.equals(before.measured)

    state.measure.assay, state.editor.canvas.duration, state.infer.view = "Combed fibres", 45, "Exact inverse"
    finish(state, state.measure.measure, state.infer.start_fit)
    used = state.infer.reconstruction.fit.settings
    assert (used.s_phase, used.until, used.noise[1].sd) == (45, 45, 0.06)
    xr.testing.assert_equal(assert_reproduced(state)["inverse"], state.infer.exact_inverse())
    export(state, tmp_path, "data.csv")
    counts = pd.read_csv(tmp_path / "data.csv").groupby("experiment").value.count()
    assert counts.tolist() == [part.measured.size for part in state.measure.measured.data.parts]

    state.measure.assay, state.measure.combine = "Repli-seq", False
    state.measure.measure()
    assert isinstance(state.measure.measured.data, kjma.RepliSeq) and state.infer.assumed.prior is None


def test_the_truth_can_be_kept_from_the_model_and_minutes_typed():
    state = BenchState(RATE[::2, ::4])
    measure(state, "Sort-seq")
    finish(state, state.infer.start_fit)
    state.infer.assumed.blind = True
    assert state.infer.fit_stale
    assert {"s_phase", "noise"} <= set(state.infer.assumed.question().model().chosen)
    state.infer.assumed.typed_s_phase = "40"
    finish(state, state.infer.start_fit)
    assert state.infer.reconstruction.fit.settings.s_phase == 40 and "v" in state.infer.reconstruction.fit.chosen
    state.infer.assumed.typed_s_phase = "45"
    assert state.infer.fit_stale == "the assumed minutes have changed"
    assert_reproduced(state)


def test_an_experiment_that_cannot_be_run_says_why_and_keeps_the_results():
    state = BenchState(RATE[::2, ::4])
    measure(state, "Fork directionality")
    finish(state, state.infer.start_fit)
    kept = state.measure.measured, state.infer.reconstruction
    for change, kind, cure in (
        (lambda: state.editor.load_preset("Blank"), "Sort-seq", "Paint more"),
        (state.editor.canvas.load_mixture, "Combed fibres", "one rate"),
    ):
        change()
        with pytest.raises(ValueError, match=cure):
            measure(state, kind)
    assert (state.measure.measured, state.infer.reconstruction) == kept


def test_fibres_are_sampled_scanned_exported_and_opened_again(tmp_path):
    state = BenchState(DEFAULTS["Combed fibres"]())
    state.infer.draws, state.infer.warmup, state.infer.scan_speeds = 7, 10, "1.8 2"
    finish(state, state.infer.start_sampling, state.infer.start_scan)
    xr.testing.assert_allclose(assert_reproduced(state)["bands"], state.infer.sampled.bands.edges)
    export(state, tmp_path, "bands.csv", "posterior.nc")
    assert list(pd.read_csv(tmp_path / "bands.csv")) == ["quantile", "t", "rate", "unreplicated"]
    bench = kjma.Workbench(kjma.load(tmp_path / "posterior.nc"))
    opened = bench._state
    finish(opened, bench._frames.start)
    opened.infer.view = "Bands"
    assert "90% of 14 draws" in Shown(bench).text and bench.rate.sizes["x"] == 100
    for opened.step in "Measure", "Design":
        assert not opened.error
    opened.infer.assumed.model_kind = "Point origins"
    with pytest.raises(ValueError, match="no positions"):
        opened.infer.start_fit()
    bench.close()


def write(path, data, chromosomes):
    rows = [
        (name, 1000 * i, 1000 * i + 1000, value)
        for name in chromosomes
        for i, value in enumerate(data.measured.values[0])
    ]
    pd.DataFrame(rows).to_csv(path, sep="\t", header=False, index=False)
    return path


@pytest.mark.parametrize(("how", "chromosome", "window"), [("path", "chrI", (10, 60)), ("upload", "chrII", None)])
def test_a_mix_of_own_files_is_cut_and_reproduced(how, chromosome, window, tmp_path):
    paths = [
        write(tmp_path / "okseq_rfd.bedgraph", DEFAULTS["Fork directionality"](), ["chrI", "chrII"]),
        write(tmp_path / "sortseq.bedgraph", DEFAULTS["Sort-seq"](), ["chrI"]),
    ]
    state = BenchState()
    files = Files.at(str(tmp_path)) if how == "path" else Files.uploaded((p.name, p.read_bytes()) for p in paths)
    finish(state, lambda: state.measure.open_files(files))
    state.measure.pick(chromosome, window)
    data = state.measure.measured.data
    assert (len(data.parts), len(data.x)) == ((2, 50) if window else (1, 100))
    for again, part in zip(run(state)["data"].parts, data.parts, strict=True):
        xr.testing.assert_equal(again.measured, part.measured)
        assert (type(again), again.culture) == (type(part), True)


def test_the_assay_and_the_shape_are_asked_for_and_reach_the_script(tmp_path):
    path, state = str(write(tmp_path / "a.bedgraph", DEFAULTS["Sort-seq"](), ["chrI"])), BenchState()
    state.measure.open_files(Files((path,)))
    state.measure.reading.wait()
    assert "assay=" in state.measure.reading.status.text and state.measure.measured is None
    finish(state, lambda: state.measure.open_files(Files((path,), assay="marker-frequency", circular=True)))
    data = run(state)["data"]
    assert (data.cells, data.circular, state.measure.measured.ends) == ("growing", True, "periodic")
