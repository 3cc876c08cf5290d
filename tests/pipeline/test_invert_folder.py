"""Nothing is lost: `kjma invert` when it is stopped, fails, or finds its folder in use."""

import errno
import json
import math
import signal
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from small_genome import TRACKS, Runs, contents, known_settings, run_once, write_files

import kjma_widgets as kjma
from kjma_widgets.io.storage import netcdf, record
from kjma_widgets.io.storage.folder import RECORD
from kjma_widgets.io.storage.lock import locked
from kjma_widgets.pipeline import analysis
from kjma_widgets.pipeline.outputs import Outputs
from kjma_widgets.results.description import hyperparameter_rows

# It dies as its second result is about to take its name.
KILLED = """
import os, pathlib, signal, sys, small_genome
small_genome.analysis.choose_shared, replace = small_genome.known_settings, pathlib.Path.replace
def deadly(path, target):
    if target.name == "chr10.nc":
        os.kill(os.getpid(), signal.SIGKILL)
    return replace(path, target)
pathlib.Path.replace = deadly
small_genome.main(sys.argv[1:])
"""
ONE = "--chrom", "chr1"


@pytest.fixture
def run(tmp_path, monkeypatch):
    return Runs(tmp_path, monkeypatch)


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    return contents(run_once(tmp_path_factory.mktemp("undisturbed")).out)


@pytest.fixture
def finished(run, undisturbed):
    run.out.mkdir()
    for name, content in undisturbed.items():
        (run.out / name).write_bytes(content)
    return run


def test_a_killed_run_resumes_and_gives_the_same_result(run, undisturbed):
    command = [sys.executable, "-c", KILLED, "invert", *run.files, "--out", run.out, "--draws", "0", "--jobs", "1"]
    assert subprocess.run(command, cwd=Path(__file__).parents[1], capture_output=True).returncode == -signal.SIGKILL
    assert "has not finished" in run.text("notes.txt")
    with (run.out / RECORD).open("a") as file:
        file.write('{"file": "chr')
    assert run() == 0 and run.work == [36, 32]
    assert contents(run.out) == undisturbed


def test_an_interrupted_run_writes_what_it_has(run, undisturbed, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    add = Outputs.add
    with monkeypatch.context() as patch:
        patch.setattr(Outputs, "add", lambda *arguments: interrupt(add(*arguments)))
        assert run("--force") == 130
    assert set(run.track("polarity").chrom) == {"chr2"} and "has not finished" in run.text("report.html")
    assert run("--force") == 0 and run.work == [36, 32] and contents(run.out) == undisturbed


@pytest.mark.parametrize(("fault", "words"), [(MemoryError(), "out of memory"), (KeyError("odd"), "KeyError")])
def test_one_failure_does_not_lose_the_others(run, capsys, fault, words):
    run.faults[36] = fault
    assert run("--bigwig") == 1 and set(run.track("polarity").chrom) == {"chr1", "chr2"}
    for said in (capsys.readouterr().out, run.text("report.html"), run.text("notes.txt")):
        assert "chr10 failed" in said and words in said
    run.faults.clear()
    assert run() == 0 and run.work == [36] and "failed" not in run.text("report.html")
    assert b"chr10" in (run.out / "polarity.bw").read_bytes()


def test_when_all_fail_the_report_says_so_and_the_settings_are_kept(run):
    run.faults[32] = ValueError("Too odd.")
    assert run(*ONE) == 1 and "chr1 failed: Too odd." in run.text("report.html")
    assert run(*ONE) == 1 and run.work == [32]
    assert run("--chrom", "chr2") == 0


@pytest.mark.parametrize(
    ("options", "words"),
    [(["--v", "1.5"], "another --v"), (["--draws", "5"], "--draws"), (["--seed", "1"], "--seed"), (ONE, "chromosomes")],
)
def test_other_settings_are_noticed(finished, undisturbed, capsys, options, words):
    assert finished(*options) == 2 and finished.work == [] and contents(finished.out) == undisturbed
    said = capsys.readouterr().err
    assert words in said and "--force" in said


def test_another_release_and_one_changed_value_are_noticed_but_not_a_move(finished, tmp_path, monkeypatch, capsys):
    finished.files = write_files(tmp_path / "elsewhere")
    assert finished() == 0 and finished.work == []
    with monkeypatch.context() as patch:
        patch.setattr(record, "RESULTS_SINCE", "99")
        assert finished() == 2 and "another release" in capsys.readouterr().err
    path = Path(finished.files[2])
    path.write_text(path.read_text().replace("\n", "1\n", 1))
    assert finished() == 2 and "other data" in capsys.readouterr().err


def test_force_removes_all_that_is_stale_and_nothing_of_the_users(finished, capsys):
    assert finished("--bigwig") == 0
    theirs = {"mine.nc": (finished.out / "chr2.nc").read_bytes(), "polarity.bw": b"remade", "README": b"mine"}
    for name, content in theirs.items():
        (finished.out / name).write_bytes(content)
    assert finished(*ONE, "--force") == 0 and finished.work == ["settings", 32]
    found = contents(finished.out)
    assert {name for name in found if name.endswith((".nc", ".bw"))} == {"chr1.nc", "mine.nc", "polarity.bw"}
    assert theirs.items() <= found.items() and "also holds mine.nc, polarity.bw" in capsys.readouterr().out
    assert finished(*ONE, "--force") == 0 and finished.work == ["settings", 32]


def test_force_keeps_earlier_results_until_it_has_better(finished, undisturbed, monkeypatch):
    def refuse(*_):
        raise ValueError("No setting fits.")

    with monkeypatch.context() as patch:
        patch.setattr(analysis, "choose_shared", refuse)
        assert finished(*ONE, "--force") == 2 and contents(finished.out) == undisturbed
    finished.faults[32] = MemoryError()
    assert finished(*ONE, "--force") == 1 and undisturbed.items() <= contents(finished.out).items()
    finished.faults.clear()
    assert finished(*ONE, "--force") == 0 and finished.work == [32]


def test_a_full_disk_is_named_and_loses_nothing(finished, undisturbed, monkeypatch, capsys):
    def save(_, path, chromosome):
        path.write_bytes(b"half")
        raise OSError(errno.ENOSPC, "")

    monkeypatch.setattr(netcdf, "save", save)
    assert finished(*ONE, "--force") == 2 and "chr1.nc: No space left" in capsys.readouterr().err
    assert undisturbed.items() <= contents(finished.out).items() and not list(finished.out.glob("*draft*"))


def test_a_folder_without_a_record_holds_other_results(run, capsys):
    run.out.mkdir()
    for name in ["notes.txt", *(f"{name}.bedgraph" for name in TRACKS)]:
        (run.out / name).write_text("earlier")
    assert run(*ONE) == 2 and "--force" in capsys.readouterr().err
    assert set(contents(run.out).values()) == {b"earlier"}
    assert run(*ONE, "--force") == 0 and b"earlier" not in contents(run.out).values()


def test_a_damaged_result_is_fitted_again_but_a_replaced_one_is_not_overwritten(finished, undisturbed, capsys):
    (finished.out / "chr1.nc").write_bytes(undisturbed["chr1.nc"][:5000])
    assert finished() == 0 and finished.work == [32] and contents(finished.out) == undisturbed
    (finished.out / "chr1.nc").write_bytes(undisturbed["chr2.nc"])
    assert finished() == 2 and "already holds chr1.nc" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("before", "after", "words"),
    [('"format_version": 3', '"format_version": 4', "newer"), ('"settings"', '"x"', "damaged"), ("{", "", "damaged")],
)
def test_a_record_that_cannot_be_read_is_not_trusted(finished, capsys, before, after, words):
    (finished.out / RECORD).write_text(finished.text(RECORD).replace(before, after))
    assert finished() == 2 and words in capsys.readouterr().err
    assert finished(*ONE, "--force") == 0


def test_settings_come_back_from_strict_json(run, tmp_path):
    genome = kjma.read(run.files)
    shared = replace(known_settings(genome, {}, 1, None), intervals={"v": (1.0, math.inf), "spread": (0.0, 2.0)})
    request = record.request(genome, v=None, draws=0, seed=0)
    record.Record.of(request, shared).write(path := tmp_path / RECORD)
    json.loads(path.read_text(), parse_constant=pytest.fail)
    assert record.Record.read(path, request).shared() == shared


def test_neither_the_record_nor_a_link_leads_outside_the_folder(finished, tmp_path):
    (outside := tmp_path / "outside.txt").write_text("mine")
    with (finished.out / RECORD).open("a") as file:
        print(json.dumps({"file": "../outside.txt", "sha256": record.checksum(outside)}), file=file)
    (finished.out / "report.html").unlink()
    (finished.out / "report.html").symlink_to(outside)
    assert finished(*ONE, "--force") == 0 and outside.read_text() == "mine"


def test_a_folder_in_an_outputs_place_is_refused_before_any_work(run, capsys):
    (run.out / "origins.bed").mkdir(parents=True)
    assert run("--force") == 2 and run.work == [] and "origins.bed is a folder" in capsys.readouterr().err


def test_one_run_at_a_time(run, capsys):
    with locked(run.out):
        for _ in range(2):  # The first refusal must leave the lock in place.
            assert run(*ONE, "--force") == 2 and "Another run" in capsys.readouterr().err
    assert run(*ONE) == 0


def test_a_record_of_format_2_still_opens():
    path = Path(__file__).parents[1] / "saved" / "v2-run.jsonl"
    shared = record.Record.read(path, json.loads(path.read_text().splitlines()[0])["request"]).shared()
    assert shared.experiments == (kjma.ForkDirections, kjma.CopyNumber) and "no times" in shared.assumed[0]
    assert len(shared.settings.noise) == 2 and "Gain (1: fork directionality)" in dict(hyperparameter_rows(shared))


def test_a_record_of_format_1_still_opens():
    path = Path(__file__).parents[1] / "saved" / "v1-run.jsonl"
    request = json.loads(path.read_text().splitlines()[0])["request"]
    found = record.Record.read(path, request)
    assert found.finished and not found.differences(request) and len(dict(found.files)["chr1.nc"]) == 64
    shared = found.shared()
    assert shared.settings.start == 7.5 and shared.settings.noise.drift[0] == 0.033
    assert shared.intervals["spread"] == (0, 0.5) and "Sample at 13 min" in dict(hyperparameter_rows(shared))
