"""`kjma.invert` from Python, and what it returns."""

import inspect
import pickle
import shutil
from itertools import islice

import numpy as np
import pandas as pd
import pytest
from small_genome import ORIGINS, TRACKS, Runs, contents, track

import kjma_widgets as kjma
from kjma_widgets import cli
from kjma_widgets.pipeline import analysis
from kjma_widgets.pipeline.scheduling import fit_all

pytestmark = pytest.mark.filterwarnings("ignore::kjma_widgets.InferenceWarning")
QUIET = {"jobs": 1, "progress": False}


@pytest.fixture
def run(tmp_path, monkeypatch):
    return Runs(tmp_path, monkeypatch)


@pytest.fixture(scope="module")
def sampled(tmp_path_factory):
    """The result in memory, and the command's folder for the same files."""
    with pytest.MonkeyPatch.context() as monkeypatch:
        run = Runs(tmp_path_factory.mktemp("sampled"), monkeypatch, drawn=True)
        assert run("--draws", "12", "--seed", "3") == 0
        return kjma.invert(run.files, draws=12, seed=3, **QUIET), run.out


def test_every_flag_of_the_command_is_a_keyword():
    flags = cli._parser()._subparsers._group_actions[0].choices["invert"]._option_string_actions
    keywords = {*inspect.signature(kjma.invert).parameters, *inspect.signature(kjma.read).parameters}
    assert {flag[2:].replace("-", "_") for flag in flags if flag[1] == "-"} - keywords == {"help", "chrom", "linear"}


def test_the_tables_are_the_files(sampled):
    result, out = sampled
    assert list(result.tracks) == ["chrom", "start", "end", *(t + e for t in TRACKS for e in ("", "_low", "_high"))]
    tracks = result.tracks.sort_values(["chrom", "start"], ignore_index=True)
    for name in tracks.columns[3:]:
        written = track(out, name.replace("_low", ".low").replace("_high", ".high"))
        pd.testing.assert_frame_equal(tracks[["chrom", "start", "end", name]], written.rename(columns={"value": name}))
    written = pd.read_csv(out / "origins.tsv", sep="\t")
    pd.testing.assert_frame_equal(result.origins, written, rtol=1e-3, check_dtype=False)


def test_a_chromosomes_band_is_that_of_the_tracks_and_of_its_draws(sampled):
    result = sampled[0]
    posterior, tracks = result["chrX"], result.tracks.query("chrom == 'chr10'")
    for name, variable in zip(
        TRACKS, [*TRACKS[:2], "initiation_profile", "termination_profile", *TRACKS[4:]], strict=True
    ):
        np.testing.assert_allclose(posterior.band(variable)[::2].T, tracks[[f"{name}_low", f"{name}_high"]], atol=1e-12)
    own = posterior.draws("mean_time").quantile([0.25, 0.75], ["chain", "draw"])
    np.testing.assert_allclose(np.ptp(posterior.band("mean_time", 0.5).values, axis=0), own[1] - own[0])
    own = np.log(posterior.draws("rate", t=5).quantile([0.05, 0.95], ["chain", "draw"]))
    np.testing.assert_allclose(np.ptp(np.log(posterior.band("rate", t=5).values), axis=0), own[1] - own[0])


def test_it_is_a_mapping_by_any_spelling(sampled):
    result = sampled[0]
    assert list(result) == list(ORIGINS) and "II" in result and "chr3" not in result and result.get(3) is None
    assert len(result["2"].fit.data.x) == 40 and "chr2, chr10, chr1" in repr(result)
    with pytest.raises(ValueError, match=r"^There is no chromosome 'chr3'. The result holds chr2, chr10, chr1\.$"):
        result["chr3"]


def test_saving_writes_the_commands_folder_and_loading_gives_it_back(sampled, tmp_path):
    result, out = sampled
    result.save(tmp_path / "saved")
    assert contents(tmp_path / "saved") == contents(out)
    for again in kjma.load(out), pickle.loads(pickle.dumps(result)):
        assert again.tracks.equals(result.tracks) and again.origins.equals(result.origins)
        for name in "settings", "flags", "warnings", "notes", "chosen", "assumed":
            assert getattr(again, name) == getattr(result, name)
        assert again["chr1"].band("polarity").identical(result["chr1"].band("polarity"))


def test_saving_loses_nothing(sampled, run):
    result, out = sampled
    shutil.copytree(out, run.out)
    loaded = kjma.load(run.out)
    loaded.save(run.out, force=True)  # It is read from the very files that force would clear away.
    kept = contents(run.out)
    assert kept == contents(out) | {name: kept[name] for name in ("report.html", "kjma-run.jsonl")}  # Not drawn here.
    other = kjma.invert(run.files, chroms="1", draws=0, **QUIET)
    with pytest.raises(ValueError, match="another folder with out=, or add force=True"):
        other.save(run.out)
    assert contents(run.out) == kept
    other.save(run.out, force=True)
    assert list(kjma.load(run.out)) == ["chr1"] and loaded.tracks.equals(result.tracks)
    with pytest.raises(ValueError, match=r"chr1\.nc has changed since"):
        loaded["chr1"]


def test_a_failure_is_a_warning_that_the_folder_keeps(run):
    run.faults[36] = ValueError("Too odd.")
    with pytest.warns(kjma.InferenceWarning, match="chr10 failed: Too odd."):
        result = kjma.invert(run.files, run.out, draws=0, **QUIET)
    assert list(result) == ["chr2", "chr1"] and isinstance(result["chr1"], kjma.Fit)
    assert kjma.Flag("failed", {"reason": "Too odd."}, "chr10") in kjma.load(run.out).flags
    with pytest.raises(KeyError, match="chr10 was not fitted"):
        result["chr10"]


def test_an_interrupt_keeps_what_was_fitted(run, monkeypatch):
    def interrupted(*arguments):
        yield from islice(outcomes := fit_all(*arguments), 2)
        outcomes.close()
        raise KeyboardInterrupt

    monkeypatch.setattr(analysis, "fit_all", interrupted)
    result = kjma.invert(run.files, draws=0, **QUIET)
    assert list(result) == ["chr2", "chr10"] and "has not finished" in result.warnings[-1]


def test_quality_control_flags_have_a_kind_and_a_place(run):
    data = kjma.read(run.files)
    data["chr2"].measured[:, 20:28] = np.nan
    result = kjma.invert(data, chroms=["chr2"], draws=0, **QUIET)
    assert kjma.Flag("gap", {}, "chr2", 20, 28) in result.flags and not any("no data" in w for w in result.warnings)


def test_a_window_has_open_ends_by_either_door(run):
    whole = kjma.read(run.files)["chr1"]
    for shift, ends in (0, "closed"), (500, "open"):
        data = kjma.TimeCourse(whole.unreplicated, whole.times, whole.x + shift, culture=True)
        result = kjma.invert(data, draws=0, **QUIET)
        assert result.settings.ends == result["chr1"].settings.ends == ends
        assert kjma.Model(data, **vars(result.settings) | {"ends": None}).settings.ends == ends


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"draws": -1}, "draws must be"),
        ({"seed": 2**31}, "seed must be below"),
        ({"v": 0}, "v must be"),
        ({"chroms": []}, "chroms must be"),
        ({"chroms": 6}, "chroms must be"),
        ({"chroms": "chr7"}, "chroms='chr7': the data hold no such chromosome"),
        ({"out": 5}, "out must be"),
        ({"bigwig": True}, "Name one with out="),
        ({"prior": kjma.Origins([5])}, "for one chromosome"),
        ({"drawz": 5}, "no keyword 'drawz'"),
        ({"linear": True, "circular": True}, "contradict"),
        ({"data": {}}, "at least one chromosome"),
        ({"data": kjma.ForkDirections([0, 1], [1, 2]), "assay": "sort-seq"}, "have been read"),
        (
            {"data": {"a": kjma.ForkDirections([0, 1], [1, 2]), "b": kjma.CopyNumber([1, 2], [1, 2])}},
            "the same experiments",
        ),
    ],
)
def test_bad_arguments_are_refused_before_any_work(run, keywords, words):
    with pytest.raises(ValueError, match=words):
        kjma.invert(**{"data": run.files} | keywords)
    assert run.work == []
