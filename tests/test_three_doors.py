"""`kjma.invert`, the command and the workbench give the same result, with the hyperparameters really chosen."""

import numpy as np
import pandas as pd
import pytest
from controls import Step
from small_genome import program

import kjma_widgets as kjma
from kjma_widgets.cli import main

pytestmark = pytest.mark.filterwarnings("ignore::kjma_widgets.InferenceWarning")

CHROM, START, DRAWS, SEED = "chr2", 500_000, 20, 3
VARIABLES = {
    "polarity": "polarity",
    "mean_time": "mean_time",
    "initiations": "initiation_profile",
    "terminations": "termination_profile",
}
DRAWS_LABEL = "Draws in each of two chains"


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """Copy numbers on two chromosomes, of which the second is known only from 500 kb on."""
    folder = tmp_path_factory.mktemp("files")
    for minute in 3, 7, 11:
        lines = []
        for name, start, kb, origin in ("chr1", 0, 30, 9.5), (CHROM, START, 24, 12.5):
            data = kjma.observe(
                program(kb, origin), [minute], kjma.Noise(0.02, relative=True), minute + kb, resolution=2
            )
            for i, s in enumerate(data.unreplicated.values[0]):
                s -= 90 * ((name, minute, i) == (CHROM, 7, 2))  # An outlier, so that there is a warning.
                lines.append(f"{name}\t{start + 2000 * i}\t{start + 2000 * (i + 1)}\t{2 - s:.4f}\n")
        (folder / f"wt_{minute + 10}min.bedgraph").write_text("".join(lines), encoding="utf-8")
    return sorted(map(str, folder.iterdir()))


@pytest.fixture(scope="module")
def called(files):
    return kjma.invert(files, chroms=[CHROM], draws=DRAWS, seed=SEED, progress=False)


@pytest.fixture(scope="module")
def bench(files):
    bench = kjma.Workbench()
    measure, infer = Step(bench, "Measure"), Step(bench, "Infer")
    measure.press("Your files")
    measure["Path on the server"].value = "; ".join(files)
    measure.press("Read")
    measure["Chromosome"].value = CHROM
    infer.press("Bands")
    infer[DRAWS_LABEL].value = DRAWS
    yield bench
    bench.close()


def sample(bench, seed):
    infer = Step(bench, "Infer")
    infer.press("Bands")
    infer["Seed"].value = seed
    infer.press("Sample")
    return bench.result


@pytest.fixture(scope="module")
def pressed(bench):
    """The workbench's result, the bands that it drew, and what its views said."""
    result, infer, texts = sample(bench, SEED), Step(bench, "Infer"), {}
    bands = infer.bands
    for view in "Checks", "Origins":
        infer.press(view)
        texts[view] = infer.text
    return result, bands, texts


def assert_same(result, other):
    pd.testing.assert_frame_equal(result.tracks, other.tracks, check_exact=True)
    pd.testing.assert_frame_equal(result.origins, other.origins, check_exact=True)
    assert (result.warnings, result.settings, result.chosen) == (other.warnings, other.settings, other.chosen)
    for track, variable in VARIABLES.items():
        band, edges = result[CHROM].band(variable), result.tracks[[f"{track}_low", f"{track}_high"]]
        np.testing.assert_allclose(band[[0, 2]], edges.T, rtol=1e-9, atol=1e-12)


def test_there_is_something_to_agree_on(called):
    assert list(called) == [CHROM] and called.tracks.start[0] == START and called[CHROM].fit.settings.ends == "open"
    assert {"v", "noise", "start"} <= set(called.chosen) and "outliers" in {flag.kind for flag in called.flags}
    assert (abs(called.origins.start - (START + 12_500)) < 4000).any()


def test_the_command_gives_the_same(called, files, tmp_path):
    options = "--chrom", CHROM, "--draws", str(DRAWS), "--seed", str(SEED), "--out", str(tmp_path / "out")
    assert main(["invert", *files, *options]) == 0
    assert_same(kjma.load(tmp_path / "out"), called)


def test_the_workbench_gives_the_same_and_shows_it(called, pressed):
    result, bands, texts = pressed
    assert_same(result, called)
    for track in "polarity", "initiations", "terminations":
        edges = called.tracks[[f"{track}_low", f"{track}_high"]].to_numpy().T
        assert any(np.allclose(band, edges, rtol=1e-6, atol=1e-12) for band in bands), track
    assert [texts["Checks"].count(warning) for warning in called.warnings] == [1] * len(called.warnings)
    assert f"See Checks for {len(called.warnings)} warning" in texts["Checks"]
    for origin in called.origins.itertuples():
        interval = f"{origin.efficiency:.0%} ({origin.efficiency_low:.0%} to {origin.efficiency_high:.0%})"
        assert interval in texts["Origins"]


def test_another_seed_gives_other_draws_under_the_same_hyperparameters(called, pressed, bench):
    other = sample(bench, SEED + 1)
    assert other.settings == called.settings
    with pytest.raises(AssertionError):
        assert_same(other, called)
