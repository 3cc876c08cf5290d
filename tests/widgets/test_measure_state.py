"""Experiments and the user's own files, without a browser."""

import tempfile

import numpy as np
import pytest
import xarray as xr
from time_course_files import TIMES, write_wigs

import kjma_widgets as kjma
from kjma_widgets.widgets.drawing.axes import Scales
from kjma_widgets.widgets.drawing.elements import close_all
from kjma_widgets.widgets.panels.measure import MeasurePanel
from kjma_widgets.widgets.state import State
from kjma_widgets.widgets.state.files import Files
from kjma_widgets.widgets.state.measuring import NOISE_MODELS

PROGRAM = kjma.forward(kjma.examples.two_zones(), v=2.0)


def opened(state, files):
    state.open_files(files)
    state.reading.wait()
    return state.reading.status


def test_the_default_is_the_papers_experiment_and_only_a_repeat_takes_a_new_seed():
    state = State()
    for noise, seed in (0.05, 0), (0.05, 1), (0.1, 1):
        state.noise = noise
        state.measure()
        expected = kjma.observe(PROGRAM, range(10, 55, 5), noise, seed=seed)
        xr.testing.assert_equal(state.measurement.data.unreplicated, expected.unreplicated)
        assert state.noise_seed == seed and not state.data_stale


def test_every_setting_reaches_the_experiment_and_makes_older_data_stale():
    state = State()
    settings = {"typed_times": "30, 12.5 20", "merged_bins": 2, "noise_model": "Correlated", "noise_seed": 7}
    for name, value in settings.items():
        state.measure()
        setattr(state, name, value)
        assert state.data_stale == "the experiment has changed"
    state.measure()
    expected = kjma.observe(PROGRAM, [12.5, 20, 30], kjma.Noise(0.05, correlation=10), seed=7, resolution=2)
    xr.testing.assert_equal(state.measurement.data.unreplicated, expected.unreplicated)


def test_each_noise_model_gives_other_data():
    state, seen = State(), set()
    for state.noise_model in NOISE_MODELS:
        state.measure()
        seen.add(state.measurement.data.unreplicated.values.tobytes())
    assert len(seen) == len(NOISE_MODELS) and state.noise_seed == 0


@pytest.mark.parametrize(("typed", "words"), [("10, <b>", "is not a number"), ("nan", "not a number"), ("70", "70")])
def test_bad_times_are_explained_and_the_data_kept(typed, words):
    state = State()
    panel = MeasurePanel(state, Scales())
    state.measure()
    made, state.typed_times = state.measurement, typed
    with state.action():
        state.measure()
    panel.refresh()
    assert words in state.error and state.measurement is made and state.data_stale
    assert words in panel._caption.value and "<b>" not in panel._caption.value
    close_all(panel.box)


def test_a_folder_a_pattern_a_list_and_an_upload_give_the_same_data(tmp_path):
    paths = write_wigs(tmp_path)
    uploaded = Files.uploaded((path.name, path.read_bytes()) for path in paths)
    for files in *map(Files.at, (str(tmp_path), f"{tmp_path}/*.wig", "; ".join(map(str, paths)))), uploaded:
        state = State()
        assert opened(state, files).phase == "done"
        xr.testing.assert_equal(state.brought.data.unreplicated, kjma.read(paths)["chrI"].unreplicated)
        assert state.measurement is state.brought and state.prior is None
    with pytest.raises(ValueError, match="No files were found"):
        Files.at(f"{tmp_path}/*.bedgraph")


def test_times_are_asked_for_and_not_carried_over_to_other_files(tmp_path):
    state, named = State(), tmp_path / "named"
    named.mkdir()
    write_wigs(tmp_path, names=["a.wig", "b.wig", "c.wig", "d.wig"])
    write_wigs(named)
    assert "times=" in opened(state, Files.at(str(tmp_path))).text and state.brought is None
    state.file_times = "16 26 36 51"
    opened(state, Files.at(str(tmp_path)))
    assert state.brought.data.times.tolist() == [16, 26, 36, 51]
    opened(state, Files.at(str(named)))
    assert tuple(state.brought.data.times) == TIMES


def test_uploads_stay_in_their_own_folder_and_are_removed(tmp_path, monkeypatch):
    contents = [path.read_bytes() for path in write_wigs(tmp_path)]
    scratch = tmp_path / "scratch"
    scratch.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    names = "../t15.wig", f"{scratch}/t25.wig", "..\\t35.wig", "t50.wig"
    state = State()
    assert opened(state, Files.uploaded(zip(names, contents, strict=True))).phase == "done"
    assert tuple(state.brought.data.times) == TIMES and not list(scratch.iterdir())
    for bad in [".."], [""], ["a/t15.wig", "b/t15.wig"]:
        with pytest.raises(ValueError, match="Rename"):
            Files.uploaded((name, b"") for name in bad)


def test_a_window_has_open_ends_keeps_its_culture_and_survives_an_experiment(tmp_path):
    state = State()
    write_wigs(tmp_path)
    opened(state, Files.at(str(tmp_path)))
    state.pick("chrII", (0, 60))
    assert state.measurement.ends == "closed" and len(state.measurement.data.x) == 60
    state.pick("chrII", (10, 40))
    own = state.measurement
    assert own.ends == "open" and own.data.culture and np.array_equal(own.data.x, np.arange(10, 40) + 0.5)
    with pytest.raises(ValueError, match="Widen the window"):
        state.pick("chrII", (10, 10))
    state.measure()
    assert state.measurement.truth is state.design and state.prior is not None
    state.restore_data()
    assert state.measurement is own and state.prior is None
