import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import kjma_widgets as kjma
from kjma_widgets.cli import main
from kjma_widgets.genome import fitting

TRACKS = ["polarity", "mean_time", "initiations", "terminations"]
TRUTH = kjma.forward(kjma.examples.two_zones())


@pytest.fixture
def files(tmp_path):
    """Copy numbers for two chromosomes, one the other's mirror image, and a mitochondrion."""
    data = kjma.observe(TRUTH, range(5, 55, 9), kjma.Noise(0.02, relative=True), seed=0)
    for time, s in zip(data.times, data.unreplicated.values, strict=True):
        blocks = [
            f"variableStep chrom={name}\n"
            + "".join(f"{1000 * i + 501}\t{2 - value:.4f}\n" for i, value in enumerate(row))
            for name, row in {"chr1": s, "chr2": s[::-1], "chrM": s[:20]}.items()
        ]
        (tmp_path / f"sample_{time + 10:g}min.wig").write_text("".join(blocks))
    return sorted(map(str, tmp_path.glob("*.wig")))


def track(folder, name):
    return pd.read_csv(folder / f"{name}.bedgraph", sep="\t", names=["chrom", "start", "end", "value"])


def test_invert(files, tmp_path, capsys):
    out = tmp_path / "out"
    assert main(["invert", *files, "--out", str(out), "--draws", "0", "--v", "2"]) == 0
    said = capsys.readouterr().out
    assert all(words in said for words in ["copy number", "Leaving out chrM", "2 kb/min (as given)", "Fitted 2 of 2"])
    assert "2 kb/min" in (out / "notes.txt").read_text()
    for name in TRACKS:
        assert list(track(out, name).start) == 2 * list(range(0, 100_000, 1000))
    polarity = track(out, "polarity").value.to_numpy()
    np.testing.assert_allclose(polarity, np.r_[TRUTH.polarity, -TRUTH.polarity[::-1]], atol=0.2)

    before = (out / "polarity.bedgraph").read_bytes()
    assert main(["invert", *files, "--out", str(out), "--v", "1"]) == 2
    assert "--force" in capsys.readouterr().err and (out / "polarity.bedgraph").read_bytes() == before
    assert main(["invert", *files, "--out", str(out), "--draws", "0", "--v", "2", "--force", "--jobs", "1"]) == 0
    assert (out / "polarity.bedgraph").read_bytes() == before


def test_one_failure_does_not_lose_the_others(files, tmp_path, capsys, monkeypatch):
    fit = fitting.Model.fit

    def failing(model, **options):
        if model.data.unreplicated[1, 25] > model.data.unreplicated[1, 75]:
            raise MemoryError
        return fit(model, **options)

    monkeypatch.setattr(fitting.Model, "fit", failing)
    assert main(["invert", *files, "--out", str(tmp_path), "--draws", "0", "--v", "2"]) == 1
    assert "chr2 failed" in capsys.readouterr().out and set(track(tmp_path, "polarity").chrom) == {"chr1"}


def test_one_chromosome(files, tmp_path):
    assert main(["invert", *files, "--out", str(tmp_path), "--draws", "0", "--v", "2", "--chrom", "chr2"]) == 0
    assert set(track(tmp_path, "mean_time").chrom) == {"chr2"}


def test_inspect(files, capsys):
    assert main(["inspect", *files]) == 0
    assert "copy number" in capsys.readouterr().out
    assert main(["inspect", *files, "--table"]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert lines[0] == "chrom\tstart\tend\tsample\tvalue" and len(lines) == 1 + 6 * 220


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["missing_20min.wig"], "missing_20min.wig"),
        (["--v", "0"], "--v must be"),
        (["--jobs", "0"], "--jobs must be"),
        (["--draws", "-1"], "--draws"),
        (["--chrom", "chr9"], "They hold chr1, chr2"),
        (["--times", "soon"], "minutes between commas"),
        (["--out", "sample_15min.wig"], "Cannot write"),
        (["--fast"], "--fast"),
    ],
)
def test_bad_input_is_status_2_without_a_traceback(files, tmp_path, options, message):
    command = [Path(sys.executable).with_name("kjma"), "invert", "--out", "out", *files, *options]
    done = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path)
    assert done.returncode == 2 and message in done.stderr and "Traceback" not in done.stderr
    assert not (tmp_path / "out").exists()


def test_real_yeast_predicts_measured_fork_directions(real_data, tmp_path):
    import score_yeast

    files = map(str, (real_data / "asfound/GSE48212").glob("*.wig"))
    assert main(["invert", *files, "--draws", "0", "--out", str(tmp_path)]) == 0
    assert track(tmp_path, "polarity").chrom.nunique() == 16
    assert score_yeast.scores(tmp_path)["polarity_r_nanoforkspeed"] > 0.88
