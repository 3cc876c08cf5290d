"""The folder that each release's `kjma invert --draws 10` wrote for the same two chromosomes. Never regenerate them."""

import shutil
import tarfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from small_genome import contents, track

import kjma_widgets as kjma
from kjma_widgets.assays.joint import chromosome_of
from kjma_widgets.cli import main
from kjma_widgets.pipeline import scheduling

pytestmark = pytest.mark.usefixtures("no_figures")

RELEASES = ["0.1.0", "0.1.1", "0.2.0", "0.2.0-v6"]  # The last two hold NetCDF versions 4 and 6.


def unpacked(release, tmp_path):
    with tarfile.open(Path(__file__).parents[1] / "saved" / f"folder-{release}.tar.xz") as archive:
        (folder := tmp_path / release).mkdir()
        for member in archive:
            (folder / member.name).write_bytes(archive.extractfile(member).read())
    return folder


def assert_shows_its_files(result, folder):
    for name in result.tracks.columns[3 : None if (folder / "trep.bedgraph").exists() else 15]:
        written = track(folder, name.replace("_low", ".low").replace("_high", ".high")).rename(columns={"value": name})
        pd.testing.assert_frame_equal(result.tracks[list(written)], written, rtol=1e-4, check_dtype=False)
    origins = pd.read_csv(folder / "origins.tsv", sep="\t")
    pd.testing.assert_frame_equal(result.origins[list(origins)], origins, rtol=1e-3, check_dtype=False)


@pytest.mark.parametrize("release", RELEASES)
def test_it_opens_whole_and_can_be_saved_anew(release, tmp_path):
    folder = unpacked(release, tmp_path)
    before, result, notes = contents(folder), kjma.load(folder), (folder / "notes.txt").read_text()
    assert result.tracks.shape == (24, 24) and list(result) == ["chr1", "chr2"] and contents(folder) == before
    assert_shows_its_files(result, folder)
    assert result.tracks.notna().all().all() and len(result.zones)
    assert chromosome_of(result["II"].fit.data) == "chr2"
    assert len(result.notes) >= 7 and notes.startswith("\n".join(result.notes))
    assert f"{result.settings.v:g} kb/min (90%: {result.chosen['v'][0]:.3g} to" in notes
    assert [flag.kind for flag in result.flags].count("unmixed") == 1 and "at its word" not in str(result.warnings)
    np.testing.assert_allclose(result["I"].band("polarity")[0], track(folder, "polarity.low").value[:12], atol=1e-5)
    result.save(tmp_path / "anew")
    assert kjma.load(tmp_path / "anew").tracks.equals(result.tracks)


@pytest.mark.parametrize("release", RELEASES[:3])
def test_a_run_that_gave_other_numbers_is_neither_resumed_nor_harmed(release, tmp_path, monkeypatch, capsys):
    folder = unpacked(release, tmp_path)
    monkeypatch.setattr(scheduling, "infer", lambda *_: pytest.fail("It was fitted again."))
    assert main(["invert", str(folder / "simulated_time-course.tsv"), "--draws", "10", "--out", str(folder)]) == 2
    assert "another release" in (said := capsys.readouterr().err) and "--force" in said
    assert_shows_its_files(kjma.load(folder), folder)


@pytest.mark.parametrize("release", RELEASES[1:])
def test_a_folder_that_lacks_something_says_so_or_does_without(release, tmp_path):
    folder = unpacked(release, tmp_path)
    shutil.copytree(folder, copy := tmp_path / "copy", ignore=shutil.ignore_patterns("*.jsonl", "*.txt"))
    assert_shows_its_files(kjma.load(copy), folder)
    (folder / "chr1.nc").unlink()
    assert list(result := kjma.load(folder)) == ["chr2"] and "has not finished" in result.warnings[-1]
    (folder / "chr2.nc").write_bytes((folder / "chr2.nc").read_bytes()[:5000])
    with pytest.raises(ValueError, match=r"chr2\.nc is cut short"):
        kjma.load(folder)
    with pytest.raises(ValueError, match="holds no fitted chromosome"):
        kjma.load(tmp_path)
