"""Fits and posteriors that were saved, opened in the workbench."""

import shutil
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
import xarray as xr
from controls import Shown
from driving import export, finish, run, upload, use, workbench

import kjma_widgets as kjma
from kjma_widgets.assays.joint import chromosome_of, on_chromosome
from kjma_widgets.results.posterior import fit_of
from kjma_widgets.widgets.files import Files
from kjma_widgets.widgets.inversion.state import VIEWS
from kjma_widgets.widgets.workbench.state import BenchState

pytestmark = pytest.mark.filterwarnings("ignore::kjma_widgets.InferenceWarning")

SAVED = Path(__file__).parent.parent / "saved"


@pytest.fixture(scope="module")
def of_origins():
    program = kjma.forward(kjma.point_origins([15, 45], 0.1, x=range(1, 60, 2), t=range(31)), v=1.5)
    data = kjma.observe(program, [5, 10, 15, 25], 0.03, seed=0)
    data = kjma.TimeCourse(data.unreplicated.values, data.times + 20, data.x, culture=True)
    prior = kjma.Origins([15, 45], rate=0.1, decades=1, duration=20, interaction=0.3)
    return kjma.Model(data, 1.5, 0.03, prior, start=20, spread=0).sample(20, 2, 0, warmup=20, progress=False)


@pytest.mark.parametrize("name", ["v1-fit.nc", "v1-posterior.nc", "v1-zones.nc", "origins"])
def test_every_view_shows_a_result_without_fitting(name, of_origins, monkeypatch):
    result = of_origins if name == "origins" else kjma.load(SAVED / name)
    fit = getattr(result, "fit", result)
    monkeypatch.setattr(kjma.Model, "__init__", None)
    bench = kjma.Workbench(result)
    state = bench._state
    finish(state, bench._frames.start)
    assert (bench.fit, bench.data, bench.posterior) == (fit, fit.data, None if fit is result else result)
    assert (bench.v, bench.ends, state.step) == (fit.settings.v, fit.settings.ends, "Infer")
    xr.testing.assert_equal(bench.rate, fit.program.rate)
    for state.infer.view in VIEWS:
        assert not state.error and not any(map(state.infer.stale, state.infer.results))
    if fit is not result:
        xr.testing.assert_allclose(state.infer.sampled.bands.edges.polarity, result.band("polarity"))
    for state.step in "Measure", "Watch", "Design":
        assert not state.error
    bench.close()


def test_a_file_opens_beside_the_painting_and_work_goes_on_with_its_settings(of_origins, tmp_path):
    of_origins.save(tmp_path / "chr4.nc")
    state = BenchState()
    use(state, "raise", (50, 10))
    painted = state.design
    finish(state, lambda: state.measure.open_files(Files.at(str(tmp_path))))
    assert state.design is painted and state.measure.measured.label == "chr4"
    made = run(state)
    xr.testing.assert_equal(made["fit"].program, of_origins.fit.program)
    xr.testing.assert_equal(made["origin_bands"], state.infer.sampled.bands.origins)

    state.measure.pick("", (0, 30))
    assert state.infer.fit_stale
    state.measure.pick("")
    assert not state.infer.fit_stale
    state.infer.assumed.keep_settings = False
    assert state.infer.fit_stale and state.infer.assumed.question().v is None

    state.infer.assumed.keep_settings, state.infer.assumed.typed_speed = True, "1.2"
    finish(state, state.infer.start_fit)
    fit = state.infer.reconstruction.fit
    assert vars(fit.settings) == vars(of_origins.fit.settings) | {"v": 1.2}
    xr.testing.assert_allclose(run(state)["fit"].program, fit.program)

    state.infer.watch(fit)
    xr.testing.assert_equal(state.design.rate, fit.program.rate)
    state.editor.canvas.undo()
    assert state.design.matches(painted) and not state.infer.fit_stale


def test_bad_files_change_nothing_and_a_good_one_opens_while_a_job_runs(tmp_path):
    state, content = BenchState(), (SAVED / "v1-fit.nc").read_bytes()
    state.measure.open_files(Files.uploaded([("good.nc", content)]))
    before = state.infer.reconstruction
    with pytest.raises(ValueError, match=r"^cut\.nc is cut short"):
        state.measure.open_files(Files.uploaded([("cut.nc", content[:999])]))
    for name in "a.nc", "b.nc":
        shutil.copy(SAVED / "v1-fit.nc", tmp_path / name)
    with pytest.raises(ValueError, match="one at a time"):
        state.measure.open_files(Files.at(str(tmp_path)))
    assert state.infer.reconstruction is before
    state.infer.fitting.start(lambda _report, cancel: cancel.wait())
    state.measure.open_files(Files.at(str(tmp_path / "a.nc")))
    assert state.infer.busy and state.infer.fit is state.measure.measured.saved.fit
    finish(state, state.infer.fitting.cancel)
    with pytest.raises(ValueError, match=r"kjma\.load"):
        kjma.Workbench(tmp_path / "a.nc")


def test_a_result_without_a_chromosome_is_shown_under_its_files_name_but_not_exported_under_it(tmp_path):
    with workbench() as bench:
        shown = Shown(bench)
        for stem, label in ("chr4", "chr4"), ("posterior", "your data"), ("Fit", "your data"):
            shown.press("Measure", "Your files")
            upload(shown, [Path(shutil.copy(SAVED / "v1-fit.nc", tmp_path / f"{stem}.nc"))])
            shown.press("Measure")
            assert label in shown.text and (stem in shown.text) == (stem == label)
            export(bench._state, tmp_path / stem, "profiles.csv")
            assert "chrom" not in pd.read_csv(tmp_path / stem / "profiles.csv")


def test_a_reopened_posterior_keeps_its_chromosome_and_exports_name_it(of_origins, tmp_path):
    fit, name = of_origins.fit, "=cmd|'/C x'"
    replace(of_origins, fit=replace(fit, data=on_chromosome(fit.data, name))).save(tmp_path / "posterior.nc")
    state = BenchState()
    finish(state, lambda: state.measure.open_files(Files.at(str(tmp_path))))
    export(state, tmp_path / "out", "posterior.nc", "fit.nc", "profiles.csv", "bands.csv", "origins.csv", "data.csv")
    paths = list((tmp_path / "out").glob("cmd_C_x-*"))
    assert state.measure.measured.label == name and len(paths) == 6
    for path in paths:
        if path.suffix == ".csv":
            assert set(pd.read_csv(path).chrom) == {f"'{name}"}  # Text, and no formula.
        else:
            assert chromosome_of(fit_of(kjma.load(path)).data) == name
