import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from small_genome import ORIGINS, TRACKS, Runs, program, track, write_files

import kjma_widgets as kjma
from kjma_widgets.assays.joint import chromosome_of
from kjma_widgets.cli import main
from kjma_widgets.pipeline import invert
from kjma_widgets.pipeline.preparation import select


@pytest.fixture
def files(tmp_path):
    return write_files(tmp_path, ORIGINS | {"chrM": (20, 10.5)})


@pytest.mark.usefixtures("no_figures")
def test_invert_from_files_to_tracks(files, tmp_path, capsys):
    out = tmp_path / "out"
    assert main(["invert", *files, "--out", str(out), "--draws", "0", "--v", "2", "--start", "10"]) == 0
    said, notes = capsys.readouterr().out, (out / "notes.txt").read_text(encoding="utf-8")
    for words in ["copy number", "Leaving out chrM", "2 kb/min", "Fitted 3 of 3"]:
        assert words in said and words in notes
    for name in TRACKS:
        assert len(track(out, name)) == 108
    for name, polarity in track(out, "polarity").groupby("chrom").value:
        assert np.abs(polarity.to_numpy() - program(*ORIGINS[name]).polarity.values).mean() < 0.02


def test_inspect(files, capsys):
    assert main(["inspect", *files]) == 0
    assert "copy number" in capsys.readouterr().out
    assert main(["inspect", *files, "--table"]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert lines[0] == "chrom\tstart\tend\tsample\tvalue" and len(lines) == 1 + 5 * 128


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["missing_20min.wig"], "missing_20min.wig"),
        (["--v", "0"], "--v must be"),
        (["--jobs", "0"], "--jobs must be"),
        (["--draws", "-1"], "--draws must be"),
        (["--draws", str(10**12)], "--draws 1000000000000 is too large"),
        (["--seed", "-1"], "--seed must be"),
        (["--seed", str(2**31)], "--seed must be below"),
        (["--chrom", "chr9"], "They hold chr2, chr10, chr1"),
        (["--times", "soon"], "minutes between commas"),
        (["--out", "wt_13min.bedgraph"], "Cannot write"),
        (["--fast"], "--fast"),
    ],
)
def test_bad_input_is_status_2(files, tmp_path, monkeypatch, capsys, options, message):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(SystemExit) as stopped:
        sys.exit(main(["invert", "--out", "out", *files, *options]))
    assert stopped.value.code == 2 and message in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_the_installed_command_gives_no_traceback(tmp_path):
    command = [Path(sys.executable).with_name("kjma"), "invert", "missing_20min.wig", "--out", "out"]
    done = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path)
    assert done.returncode == 2 and "missing_20min.wig" in done.stderr and "Traceback" not in done.stderr


@pytest.mark.parametrize(
    ("held", "asked", "meant"),
    [
        ("chr1 chr4", "IV", "chr4"),
        ("chr1 chr4", "Chr04", "chr4"),
        ("chrI chrIV", "4", "chrIV"),
        ("chrI chrX", "chr10", "chrX"),
        ("chr1 chr10 chr16", "chrX", "chr10"),
        ("chr10 chrX", "x", "chrX"),
        ("chr1 chrI", "I", "chrI"),
        ("chr1 chrM", "MT", "chrM"),
        ("chr1 chrX", "10", None),
        ("chr10 chr17", "chrX", None),
    ],
)
def test_chrom_takes_any_spelling_that_is_safe(held, asked, meant):
    genome = dict.fromkeys(held.split(), data := kjma.ForkDirections([0, 1], [1, 2]))
    if meant:
        chosen, notes = select(genome, [asked])
        assert list(chosen) == [meant] and notes == [f"Took the chromosome {asked} as {meant}."]
        assert (chromosome_of(chosen[meant]), chromosome_of(data)) == (meant, "")
    else:
        with pytest.raises(ValueError, match="no such chromosome"):
            select(genome, [asked])


def test_the_defaults_are_bands_and_every_core_allowed(files, tmp_path, monkeypatch):
    asked = []

    def choose(self, jobs, task):
        asked.append(jobs)
        raise ValueError("Far enough.")

    monkeypatch.setattr(invert.Analysis, "choose", choose)
    monkeypatch.setattr(invert.Analysis, "request", lambda self, plan: asked.append(plan.draws) or {"draws": 0})
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 5, 7}, raising=False)
    main(["invert", *files, "--out", str(tmp_path / "out")])
    assert asked == [160, 3]


def test_neither_a_closed_pipe_nor_a_narrow_encoding_stops_the_run(tmp_path, monkeypatch):
    run, (reading, writing) = Runs(tmp_path, monkeypatch), os.pipe()
    os.close(reading)
    with open(writing, "w", encoding="ascii") as pipe, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", pipe)
        assert run("--chrom", "I") == 0
    assert set(run.track("polarity").chrom) == {"chr1"}
