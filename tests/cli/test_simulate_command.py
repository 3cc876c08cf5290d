"""`kjma simulate`, and reading what it writes."""

import argparse
import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import kjma_widgets as kjma
from kjma_widgets.cli import simulate as simulating
from kjma_widgets.io.storage import design_file
from kjma_widgets.theory.design.design import Design

ASSAYS = ["time-course", "directions", "sort-seq", "marker-frequency", "median-time", "mean-time", "repli-seq"]
EVERY = [word for assay in (*ASSAYS, "fibres") for word in ("--assay", assay)]


def simulate(out, *flags):
    parser = argparse.ArgumentParser()
    simulating.add_arguments(parser)
    args = parser.parse_args(["--out", str(out), "--cells", "150", *map(str, flags)])
    assert simulating.run(args) == 0
    return args


def contents(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def track(folder, name):
    return pd.read_csv(folder / f"truth/{name}.bedgraph", sep="\t", header=None, skiprows=1)[3].to_numpy()


@pytest.mark.parametrize("assay", ASSAYS)
def test_what_is_read_is_what_was_observed(tmp_path, assay):
    observed = simulating.observed(simulate(tmp_path, "--assay", assay, "--kb", 120))[1][assay]
    data = kjma.read(tmp_path / "*")
    assert list(data) == list(observed) == ["chr1", "chr2"]
    scale = np.hstack([one.measured for one in observed.values()]).mean(1, keepdims=True) if assay == "repli-seq" else 1
    for name, one in observed.items():
        assert repr(data[name]) == repr(one)
        assert_array_equal(data[name].x, one.x)
        assert_allclose(data[name].measured, one.measured / scale, rtol=1e-5)


def test_fibres_are_read_as_observed(tmp_path):
    observed = simulating.observed(simulate(tmp_path, "--assay", "fibres"))[1]["fibres"].values()
    fibres = kjma.read(tmp_path / "*")["fibres"]
    for name in "lengths", "replicated":
        expected = np.concatenate([fibre for one in observed for fibre in getattr(one, name)])
        assert_allclose(np.concatenate(getattr(fibres, name)), expected, rtol=1e-5)


def test_a_mix_without_noise_is_the_truth(tmp_path, capsys):
    simulate(tmp_path, *EVERY, "--chromosomes", 1, "--noise", 0, "--circular", "--times", "20,5", "--fractions", 16)
    assert "simulated_* --circular --out" in capsys.readouterr().out
    course, directions, sorted_, growing, _, means, fractions, _ = kjma.read(tmp_path / "*")["chr1"].parts
    assert course.times.tolist() == [5, 20] and len(fractions.measured) == 16 and growing.cells == "growing"
    s_phase = json.loads((tmp_path / "truth/settings.json").read_text())["s_phase"]
    assert_allclose(directions.measured[0], track(tmp_path, "polarity"))
    assert_allclose(means.measured[0], track(tmp_path, "mean_time"))
    assert_allclose(sorted_.measured[0], 2 - track(tmp_path, "mean_time") / s_phase, rtol=1e-4)
    origins = pd.read_csv(tmp_path / "truth/origins.tsv", sep="\t")
    assert_allclose(origins.efficiency, track(tmp_path, "initiations")[origins.position // 1000], atol=0.01)
    assert origins.efficiency.max() > 0.5


def test_a_repeated_time_is_a_replicate(tmp_path):
    simulate(tmp_path, "--kb", 60, "--times", "20,5,20")
    assert kjma.read(tmp_path / "*")["chr1"].times.tolist() == [5, 20, 20]


def test_the_seed_alone_decides_the_bytes(tmp_path):
    for name, flags in {"a": EVERY, "b": EVERY, "alone": [], "other": ["--seed", 1]}.items():
        simulate(tmp_path / name, "--kb", 60, *flags)
    first, course = contents(tmp_path / "a"), "simulated_time-course.tsv"
    assert first == contents(tmp_path / "b")
    assert contents(tmp_path / "alone")[course] == first[course] != contents(tmp_path / "other")[course]


def test_nothing_is_replaced_unasked_and_nothing_stale_is_left(tmp_path):
    (tmp_path / "mine.txt").write_text("mine")
    simulate(tmp_path, "--kb", 60)
    before = contents(tmp_path)
    for flags, message in ([], "already holds .* --force"), (["--force", "--v", 0], "--v must be"):
        with pytest.raises(ValueError, match=message):
            simulate(tmp_path, "--assay", "directions", *flags)
    assert contents(tmp_path) == before
    simulate(tmp_path, "--assay", "directions", "--kb", 60, "--force")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["mine.txt", "simulated_directions.tsv", "truth"]


def test_a_design(tmp_path):
    design_file.write(design := Design.of(kjma.examples.two_zones(), v=3.0), path := tmp_path / "two.kjma.json")
    simulate(tmp_path / "out", "--design", path, "--assay", "mean-time", "--noise", 0, "--cells", 2000)
    assert_allclose(kjma.read(tmp_path / "out/*")["chr1"].measured[0], design.program.mean_time, atol=0.7)
    with pytest.raises(ValueError, match="--kb is for a random genome"):
        simulate(tmp_path / "new", "--design", path, "--kb", 50)


def test_a_design_is_simulated_without_importing_the_widgets(tmp_path):
    design_file.write(Design.of(kjma.examples.two_zones(), v=3.0), tmp_path / "two.kjma.json")
    script = (
        "import sys; from kjma_widgets.cli import main\n"
        "assert main('simulate --design two.kjma.json --cells 20 --out out'.split()) == 0\n"
        "assert not {'kjma_widgets.widgets', 'ipywidgets', 'bqplot', 'anywidget'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)


@pytest.mark.parametrize(
    "flags",
    [
        *(["--kb", 3], ["--chromosomes", 0], ["--cells", 0], ["--seed", -1], ["--noise", 5], ["--noise", "nan"]),
        *(["--times", "10,900"], ["--times", "10", "--assay", "directions"], ["--fractions", 4], ["--kb", 10**12]),
    ],
)
def test_a_bad_flag_is_named_and_nothing_is_written(tmp_path, flags):
    with pytest.raises(ValueError, match=flags[0]):
        simulate(tmp_path / "out", *flags)
    assert not (tmp_path / "out").exists()
