"""Assays from outside the package are written and read as the built-in ones are. Public names only."""

import os
import shlex
import shutil
import subprocess
import sys
from importlib.metadata import entry_points
from pathlib import Path

import numpy as np
import pandas as pd
import pulse
import pytest
from numpy.testing import assert_allclose
from pulse import Pulse

import kjma_widgets as kjma

TIMES = [8, 16, 24]
SMALL = "--cells", 300, "--kb", 80, "--chromosomes", 1

# Not synchronous, with two samples that are no replicates, and with a key that holds a built-in assay's heading.
HALVES = '''
import kjma_widgets as kjma

class Halves(kjma.Assay):
    """The share of cells that copy each place in the first half of S phase, and that which do so later."""

    name = "halves of S phase"
    uses = ("s_phase",)
    kinds = (
        kjma.AssayKind("rfd_halves", "Halves"),
        kjma.AssayKind("percentages", "Halves in percent", options={"whole": 100}),
    )

    def __init__(self, values, x, *, whole=1, **common):
        super().__init__(values, x, **common)
        self.whole = whole

    def operator(self, setup):
        return kjma.Operator([setup.s_phase / 2], [[-1], [1]], [1, 0])

    @classmethod
    def from_files(cls, experiment, whole=1):
        for chromosome in experiment.chromosomes.values():
            chromosome.values /= whole
        experiment.notes.append(f"{' and '.join(experiment.labels)} were divided by {whole}.")
        return super().from_files(experiment, whole=whole)

    @classmethod
    def from_simulation(cls, simulation, whole=1):
        data = super().from_simulation(simulation, whole=whole)
        data.measured *= whole
        return data
'''


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """What the command prints in an empty folder, once it has ended with the expected status."""
    monkeypatch.chdir(tmp_path)
    (main,) = (script.load() for script in entry_points(group="console_scripts", name="kjma"))

    def command(*words, status=0):
        assert main(list(map(str, words))) == status
        return "".join(capsys.readouterr())

    return command


def bedgraphs(table, by, value, names):
    for name, (_, rows) in zip(names, table.groupby(by), strict=True):
        rows[["chrom", "start", "end", value]].to_csv(name, sep="\t", header=False, index=False)
    return names


@pytest.fixture
def table(command):
    """Of `Pulse`, which is simulated beside two built-in assays."""
    assays = "--assay", "pulse", "--assay", "time-course", "--assay", "directions"
    command("simulate", *assays, "--times", "24,8,16", *SMALL, "--out", ".")
    return pd.read_csv("simulated_pulse.tsv", sep="\t")


def assert_holds(data, table):
    assert type(data) is Pulse and data.culture and data.measured.time.values.tolist() == TIMES
    assert_allclose(data.measured, table.pivot(index="time_min", columns="start", values="pulse"))


def test_what_is_simulated_is_the_pulse_with_noise_as_a_share_of_its_range(command):
    command("simulate", "--assay", "time-course", "--times", "0,8,16,24", "--noise", 0, *SMALL, "--out", "course")
    for noise in 0, 0.1:
        command("simulate", "--assay", "pulse", "--times", "8,16,24", "--noise", noise, *SMALL, "--out", noise)
    s, exact, noisy = (kjma.read(f"{folder}/*")["chr1"].measured.values for folder in ("course", 0, 0.1))
    assert_allclose(exact, -np.diff(s, axis=0), atol=1e-5)
    assert (noisy - exact).std() == pytest.approx(0.1 * np.ptp(exact), rel=0.15)


def test_its_table_is_read_as_it_stands(command, table):
    for stated in {}, {"assay": "pulse"}:
        assert_holds(kjma.read("simulated_pulse.tsv", **stated)["chr1"], table)
    assert "Pulse labelling of 1 chromosome(s) at 8, 16, 24 min." in command("inspect", "simulated_pulse.tsv")
    Path("listed.tsv").write_text(command("inspect", "simulated_pulse.tsv", "--table"))
    assert_holds(kjma.read("listed.tsv")["chr1"], table)
    wide = table.pivot(index=["chrom", "start", "end"], columns="time_min", values="pulse")
    wide.add_suffix("min").to_csv("wide.csv")
    assert_holds(kjma.read("wide.csv", assay="pulse")["chr1"], table)


@pytest.mark.parametrize("beside", [[], ["simulated_directions.tsv"]])
@pytest.mark.parametrize(
    ("names", "stated"),
    [
        (["wt_8min", "wt_16min", "wt_24min"], {"assay": "pulse"}),
        (["pulse_t8", "pulse_t16", "pulse_t24"], {}),
        (["a", "b", "c"], {"assay": "pulse", "times": TIMES[::-1]}),
        (["pulse_a", "pulse_b", "pulse_c"], {"times": TIMES[::-1]}),
    ],
)
def test_a_bedgraph_for_each_sample_gets_its_time_as_a_time_course_does(table, names, stated, beside):
    files = bedgraphs(table, "time_min", "pulse", [f"{name}.bedgraph" for name in names])
    *others, own = kjma.read(files[::-1] + beside, **stated)["chr1"].parts
    assert_holds(own, table)
    assert [type(other) for other in others] == [kjma.ForkDirections] * len(beside)


def test_a_sample_sheet_tells_it_from_a_time_course(table):
    files = bedgraphs(table, "time_min", "pulse", ["a.bg", "b.bg", "c.bg"])
    rows = [f"{file},Pulse,{time}" for file, time in zip(files, TIMES, strict=True)]
    Path("sheet.csv").write_text("\n".join(["file,assay,time", *rows, "simulated_time-course.tsv,,", ""]))
    course, own = kjma.read("sheet.csv")["chr1"].parts
    assert_holds(own, table)
    assert course.measured.identical(kjma.read("simulated_time-course.tsv")["chr1"].measured)


def test_what_cannot_be_meant_is_refused(command, table):
    files = bedgraphs(table, "time_min", "pulse", ["a.bg", "b.bg", "c.bg"])
    Path("sheet.csv").write_text("file,assay,time,replicated\na.bg,pulse,8,0.2\n")
    for words, message in [
        ([*files, "--assay", "pulse"], "a.bg: its name holds no time"),
        (["simulated_pulse.tsv", "--values", "percent"], "(--values) is for a time course. Leave it out."),
        (["simulated_*", "--times", "1,2,3"], "the files hold time-course and pulse"),
        (["sheet.csv"], "under replicated is for a time course, and the assay is pulse"),
    ]:
        assert message in command("inspect", *words, status=2)
    assert "timing-score, pulse" in command("inspect", "a.bg")
    said = command("simulate", "--assay", "directions", "--times", 5, "--out", "new", status=2)
    assert "--times is for --assay time-course or pulse." in said


@pytest.mark.parametrize("beside", [[], ["--assay", "time-course"]])
def test_the_command_that_simulate_prints_fits_it(command, beside):
    printed = command("simulate", "--assay", "pulse", *beside, *SMALL, "--out", "sim")
    command(*shlex.split(printed.splitlines()[-1])[1:], "--draws", 0, "--v", 2, "--jobs", 1)
    fit = kjma.load("sim-fit")["chr1"]
    truth = pd.read_csv("sim/truth/mean_time.bedgraph", sep="\t", header=None, skiprows=1)[3]
    assert type(fit.data.parts[-1]) is Pulse and len(fit.data.parts) == 1 + bool(beside)
    assert np.corrcoef(fit.program.mean_time, truth)[0, 1] > 0.98


def test_the_command_finds_installed_assays_and_passes_over_a_broken_one(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (about := Path("site/more_assays-1.0.dist-info")).mkdir(parents=True)
    (about / "METADATA").write_text("Metadata-Version: 2.1\nName: more-assays\nVersion: 1.0\n")
    points = "broken = no_such_module:Assay", "pulse = pulse:Pulse", "halves = halves:Halves"
    (about / "entry_points.txt").write_text("\n".join(["[kjma_widgets.assays]", *points]))
    Path("site/halves.py").write_text(HALVES)
    shutil.copy(pulse.__file__, "site")
    Path("first.bg").write_text("chr1\t0\t1000\t20\nchr1\t1000\t2000\t30\n")
    Path("second.bg").write_text("chr1\t0\t1000\t80\nchr1\t1000\t2000\t70\n")

    keys = "sort-seq", "pulse", "rfd_halves", "percentages"
    commands = [
        f"simulate --assay {' --assay '.join(keys)} --cells 300 --kb 80 --chromosomes 1 --out sim",
        "inspect sim/* --assay pulse",
        "inspect first.bg second.bg --assay percentages",
        "invert sim/simulated_rfd_halves.tsv --assay rfd_halves --draws 0 --v 2 --jobs 1 --out fit",
    ]
    script = (  # One process for all, since each takes seconds to start.
        "import sys; from importlib.metadata import entry_points\n"
        "(script,) = entry_points(group='console_scripts', name='kjma')\n"
        "sys.exit(any(script.load()(command.split()) for command in sys.argv[1:]))"
    )
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "site"), prepend=os.pathsep)
    run = subprocess.run([sys.executable, "-c", script, *commands], capture_output=True, encoding="utf-8")
    assert run.returncode == 0, run.stderr
    assert "The assay broken (no_such_module:Assay) could not be loaded" in run.stderr
    assert "4 experiments on 1 chromosome(s)" in run.stdout and "Pulse labelling of 1 chromosome(s)" in run.stdout
    assert run.stdout.count("Halves of S phase: 2 samples on 1 chromosome(s)") == 3
    assert "first and second were divided by 100." in run.stdout and "0.0%  0.5\n" in run.stdout
    for key, whole in ("rfd_halves", 1), ("percentages", 100):
        halves = pd.read_csv(f"sim/simulated_{key}.tsv", sep="\t")[[f"{key}_1", f"{key}_2"]]
        assert halves.sum(axis=1).mean() == pytest.approx(whole, rel=0.03)
    truth, found = (
        pd.read_csv(f"{f}/mean_time.bedgraph", sep="\t", header=None, skiprows=1)[3] for f in ("sim/truth", "fit")
    )
    assert np.corrcoef(found, truth)[0, 1] > 0.9
