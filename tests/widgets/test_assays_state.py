"""Every kind of experiment, from Measure to the script, without a browser."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from driving import finish, run

import kjma_widgets as kjma
from kjma_widgets.widgets.state import State
from kjma_widgets.widgets.state.files import Files
from kjma_widgets.widgets.state.inferring import VIEWS

pytestmark = pytest.mark.filterwarnings("ignore::kjma_widgets.InferenceWarning")

RATE = kjma.examples.two_zones()
PROGRAM = kjma.forward(RATE, v=2.0)
DEFAULTS = {
    "Fork directionality": lambda: kjma.ForkDirections.observe(PROGRAM, 0.1, 100),
    "Sort-seq": lambda: kjma.CopyNumber.observe(PROGRAM, 0.03, 200, s_phase=50),
    "Marker frequency": lambda: kjma.CopyNumber.observe(PROGRAM, 0.01, 300, doubling=100),
    "Replication times": lambda: kjma.ReplicationTimes.observe(PROGRAM, 1, 400),
    "Repli-seq": lambda: kjma.RepliSeq.observe(PROGRAM, 0.2, 500, s_phase=50),
    "Combed fibres": lambda: kjma.Fibres.observe(kjma.simulate(RATE, 2.0, 1000, 600), 600),
}


@pytest.fixture(scope="module")
def shared_bench():
    bench = kjma.Workbench()
    bench._shell.start()
    yield bench
    bench.close()


def measure(state, *kinds):
    for k, kind in enumerate(kinds):
        state.assay, state.combine = kind, k > 0
        state.measure()
    state.choose_prior, state.prior_decades = False, 1.5  # Choosing takes a while.
    return state.measurement.data


def words(widget):
    """The text that shows."""
    if {"kjma-hidden", "kjma-absent"} & set(widget._dom_classes):
        return ""
    own = getattr(widget, "value", "")
    return (own if isinstance(own, str) else "") + " ".join(map(words, getattr(widget, "children", ())))


def assert_reproduced(state):
    made = run(state)
    for again, part in zip(made["data"].parts, state.measurement.data.parts, strict=True):
        xr.testing.assert_equal(again.measured, part.measured)
    assert made["fit"].settings == state.reconstruction.fit.settings
    xr.testing.assert_allclose(made["fit"].program, state.reconstruction.fit.program, rtol=0.01, atol=1e-3)
    return made


@pytest.mark.parametrize("kind", DEFAULTS)
def test_each_kind_is_measured_fitted_shown_and_reproduced(kind, shared_bench):
    state, placed = shared_bench._state, kind != "Combed fibres"
    state.step = "Measure"
    xr.testing.assert_equal(measure(state, kind).measured, DEFAULTS[kind]().measured)
    finish(state, state.start_fit)
    fit = state.reconstruction.fit
    assert fit.converged and not fit.chosen
    assert not placed or np.corrcoef(fit.program.polarity, PROGRAM.polarity)[0, 1] > 0.98
    state.step, shown = "Infer", {}
    for state.infer_view in VIEWS:
        shown[state.infer_view] = words(shared_bench._shell.box)
        assert not state.error and all(sentence in shown[state.infer_view] for sentence in fit.assumed)
    assert "only a time course" in shown["Exact inverse"]
    assert all(("Fibres have no positions" in shown[view]) != placed for view in ("Rate", "Origins", "Bands"))
    assert_reproduced(state)


def test_experiments_are_combined_replaced_and_follow_the_design(tmp_path):
    state = State()
    measure(state, "Time course", "Sort-seq", "Combed fibres")
    state.assay = "Sort-seq"
    assert state.kinds_made == ["Time course", "Sort-seq", "Combed fibres"] and not state.data_stale
    course, before, _ = state.measurement.data.parts
    state.noise = 0.06
    state.measure()
    again, after, _ = state.measurement.data.parts
    assert again.measured.equals(course.measured) and not after.measured.equals(before.measured)

    state.assay, state.duration, state.infer_view = "Combed fibres", 45, "Exact inverse"
    finish(state, state.measure, state.start_fit)
    used = state.reconstruction.fit.settings
    assert (used.s_phase, used.until, used.noise[1].sd) == (45, 45, 0.06)
    xr.testing.assert_equal(assert_reproduced(state)["inverse"], state.exact_inverse())
    state.export_name, state.export_path = "data.csv", str(tmp_path)
    finish(state, state.export)
    counts = pd.read_csv(tmp_path / "data.csv").groupby("experiment").value.count()
    assert counts.tolist() == [part.measured.size for part in state.measurement.data.parts]

    state.assay, state.combine = "Repli-seq", False
    state.measure()
    assert isinstance(state.measurement.data, kjma.RepliSeq) and state.prior is None


def test_the_truth_can_be_kept_from_the_model_and_minutes_typed():
    state = State()
    measure(state, "Sort-seq")
    finish(state, state.start_fit)
    state.blind = True
    assert state.fit_stale
    assert {"s_phase", "noise"} <= set(state.question.model().chosen)
    state.typed_s_phase = "40"
    finish(state, state.start_fit)
    assert state.reconstruction.fit.settings.s_phase == 40 and "v" in state.reconstruction.fit.chosen
    state.typed_s_phase = "45"
    assert state.fit_stale == "the assumed minutes have changed"
    assert_reproduced(state)


def test_an_experiment_that_cannot_be_run_says_why_and_keeps_the_results():
    state = State()
    measure(state, "Fork directionality")
    finish(state, state.start_fit)
    kept = state.measurement, state.reconstruction
    for change, kind, cure in (
        (lambda: state.load_preset("Blank"), "Sort-seq", "paint more"),
        (state.load_mixture, "Combed fibres", "one program"),
    ):
        change()
        with pytest.raises(ValueError, match=cure):
            measure(state, kind)
    assert (state.measurement, state.reconstruction) == kept


def test_fibres_are_sampled_scanned_exported_and_opened_again(tmp_path):
    state = State(DEFAULTS["Combed fibres"]())
    state.draws, state.warmup, state.scan_speeds, state.export_path = 7, 10, "1.8 2", str(tmp_path)
    finish(state, state.start_sampling, state.start_scan)
    xr.testing.assert_allclose(assert_reproduced(state)["bands"], state.sampled.bands.edges)
    for state.export_name in "bands.csv", "posterior.nc":
        finish(state, state.export)
    assert list(pd.read_csv(tmp_path / "bands.csv")) == ["quantile", "t", "rate", "unreplicated"]
    bench = kjma.Workbench(kjma.load(tmp_path / "posterior.nc"))
    opened = bench._state
    finish(opened, bench._shell.start)
    opened.infer_view = "Bands"
    assert "90% of 14 draws" in words(bench._shell.box) and bench.rate.sizes["x"] == 100
    for opened.step in "Measure", "Design":
        assert not opened.error
    opened.model_kind = "Point origins"
    with pytest.raises(ValueError, match="no positions"):
        opened.start_fit()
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
    state = State()
    files = Files.at(str(tmp_path)) if how == "path" else Files.uploaded((p.name, p.read_bytes()) for p in paths)
    finish(state, lambda: state.open_files(files))
    state.pick(chromosome, window)
    data = state.measurement.data
    assert (len(data.parts), len(data.x)) == ((2, 50) if window else (1, 100))
    for again, part in zip(run(state)["data"].parts, data.parts, strict=True):
        xr.testing.assert_equal(again.measured, part.measured)
        assert (type(again), again.culture) == (type(part), True)


def test_the_assay_and_the_shape_are_asked_for_and_reach_the_script(tmp_path):
    path, state = str(write(tmp_path / "a.bedgraph", DEFAULTS["Sort-seq"](), ["chrI"])), State()
    state.open_files(Files((path,)))
    state.reading.wait()
    assert "assay=" in state.reading.status.text and state.measurement is None
    finish(state, lambda: state.open_files(Files((path,), assay="marker-frequency", circular=True)))
    data = run(state)["data"]
    assert (data.cells, data.circular, state.measurement.ends) == ("growing", True, "periodic")
