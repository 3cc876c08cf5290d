"""Experiments and the user's own files, without a browser."""

import tempfile
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from controls import Shown
from driving import upload, workbench
from time_course_files import TIMES, write_wigs

import kjma_widgets as kjma
from kjma_widgets.widgets.files import Files
from kjma_widgets.widgets.measurement.state import NOISE_MODELS
from kjma_widgets.widgets.workbench.state import BenchState

PROGRAM = kjma.forward(kjma.examples.two_zones(), v=2.0)


def opened(state, files):
    state.measure.open_files(files)
    state.measure.reading.wait()
    return state.measure.reading.status


def test_the_default_is_the_papers_experiment_and_only_a_repeat_takes_a_new_seed():
    state = BenchState()
    for noise, seed in (0.05, 0), (0.05, 1), (0.1, 1):
        state.measure.noise = noise
        state.measure.measure()
        expected = kjma.observe(PROGRAM, range(10, 55, 5), noise, seed=seed)
        xr.testing.assert_equal(state.measure.measured.data.unreplicated, expected.unreplicated)
        assert state.measure.noise_seed == seed and not state.measure.data_stale


def test_every_setting_reaches_the_experiment_and_makes_older_data_stale():
    state = BenchState()
    settings = {"typed_times": "30, 12.5 20", "merged_bins": 2, "noise_model": "Correlated", "noise_seed": 7}
    for name, value in settings.items():
        state.measure.measure()
        setattr(state.measure, name, value)
        assert state.measure.data_stale == "the experiment has changed"
    state.measure.measure()
    expected = kjma.observe(PROGRAM, [12.5, 20, 30], kjma.Noise(0.05, correlation=10), seed=7, resolution=2)
    xr.testing.assert_equal(state.measure.measured.data.unreplicated, expected.unreplicated)


def test_each_noise_model_gives_other_data():
    state, seen = BenchState(), set()
    for state.measure.noise_model in NOISE_MODELS:
        state.measure.measure()
        seen.add(state.measure.measured.data.unreplicated.values.tobytes())
    assert len(seen) == len(NOISE_MODELS) and state.measure.noise_seed == 0


def test_bad_times_are_explained_and_the_data_kept():
    with workbench() as bench:
        (shown := Shown(bench)).press("Measure", "Add noise")
        made = bench.data
        for typed, words in ("10, <b>", '"<b>" is not a number'), ("nan", "not a number"), ("70", "70"):
            shown["Or at these minutes"].value = typed
            shown["Add noise"].click()
            assert shown.text.count(words) >= len(shown.errors) == 2  # The advice, and the caption.
            assert bench.data is made and bench._state.measure.data_stale


def test_a_folder_a_pattern_a_list_and_an_upload_give_the_same_data(tmp_path):
    paths = write_wigs(tmp_path)
    uploaded = Files.uploaded((path.name, path.read_bytes()) for path in paths)
    for files in *map(Files.at, (str(tmp_path), f"{tmp_path}/*.wig", "; ".join(map(str, paths)))), uploaded:
        state = BenchState()
        assert opened(state, files).phase == "done"
        xr.testing.assert_equal(state.measure.brought.data.unreplicated, kjma.read(paths)["chrI"].unreplicated)
        assert state.measure.measured is state.measure.brought and state.infer.assumed.prior is None
    with pytest.raises(ValueError, match="No files were found"):
        Files.at(f"{tmp_path}/*.bedgraph")


def test_times_are_asked_for_and_not_carried_over_to_other_files(tmp_path):
    state, named = BenchState(), tmp_path / "named"
    named.mkdir()
    write_wigs(tmp_path, names=["a.wig", "b.wig", "c.wig", "d.wig"])
    write_wigs(named)
    assert "times=" in opened(state, Files.at(str(tmp_path))).text and state.measure.brought is None
    state.measure.file_times = "16 26 36 51"
    opened(state, Files.at(str(tmp_path)))
    assert state.measure.brought.data.times.tolist() == [16, 26, 36, 51]
    opened(state, Files.at(str(named)))
    assert tuple(state.measure.brought.data.times) == TIMES


def test_uploads_stay_in_their_own_folder_and_are_removed(tmp_path, monkeypatch):
    contents = [path.read_bytes() for path in write_wigs(tmp_path)]
    scratch = tmp_path / "scratch"
    scratch.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    names = "../t15.wig", f"{scratch}/t25.wig", "..\\t35.wig", "t50.wig"
    state = BenchState()
    assert opened(state, Files.uploaded(zip(names, contents, strict=True))).phase == "done"
    assert tuple(state.measure.brought.data.times) == TIMES and not list(scratch.iterdir())
    for bad in [".."], [""], ["a/t15.wig", "b/t15.wig"]:
        with pytest.raises(ValueError, match="Rename"):
            Files.uploaded((name, b"") for name in bad)


def test_a_window_has_open_ends_keeps_its_culture_and_survives_an_experiment(tmp_path):
    state = BenchState()
    write_wigs(tmp_path)
    opened(state, Files.at(str(tmp_path)))
    state.measure.pick("chrII", (0, 60))
    assert state.measure.measured.ends == "open-right" and len(state.measure.measured.data.x) == 60
    state.measure.pick("chrII", (10, 40))
    own = state.measure.measured
    assert own.ends == "open" and own.data.culture and np.array_equal(own.data.x, np.arange(10, 40) + 0.5)
    with pytest.raises(ValueError, match="Widen the window"):
        state.measure.pick("chrII", (10, 10))
    state.measure.measure()
    assert state.measure.measured.truth is state.design and state.infer.assumed.prior is not None
    state.measure.restore_data()
    assert state.measure.measured is own and state.infer.assumed.prior is None


def test_the_same_files_are_read_again_when_uploaded_again(tmp_path):
    shown, paths = Shown(noisy := kjma.Measurement(PROGRAM)), write_wigs(tmp_path)
    for _ in range(2):
        shown.press("Add noise", "Your files")
        assert not noisy.value.culture
        upload(shown, paths)
        assert noisy.value.culture and shown["Upload"].value == ()  # A browser reports only a change.
        shown.press("Simulate")
    noisy.close()


def test_a_warning_about_the_files_stands_above_their_notes_until_it_is_obeyed():
    shown = Shown(kjma.Measurement())
    shown.press("Your files")
    shown["Path on the server"].value = str(Path(__file__).parents[1] / "cases/rfd-flipped")
    shown.press("Read")
    assert shown.text.index("seem to have the other sign") < shown.text.index("GLOEseq_wt_RFD is")
    shown["Flip the sign"].value = True
    shown.press("Read")
    assert "seem to have the other sign" not in shown.text and "was turned" in shown.text
