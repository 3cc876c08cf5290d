"""`plan`, against a fit to the experiment that it foretold."""

import numpy as np
import pytest
from small_genome import run_once

import kjma_widgets as kjma
from kjma_widgets.cli import main

pytestmark = pytest.mark.filterwarnings("ignore::kjma_widgets.InferenceWarning")

SOURCE = kjma.point_origins([20, 75, 110], [0.3, 0.1, 0.2], x=np.arange(1, 140, 2.0), t=np.arange(0, 45.0))


def test_the_forecast_widths_are_those_of_a_fit_and_depth_helps(tmp_path):
    shallow, deep = (kjma.plan(SOURCE, "directions", depth=depth, progress=False) for depth in (1.5, 100))
    assert shallow.widths.statistical.polarity > 1.5 * deep.widths.statistical.polarity
    assert shallow.chance(0.1) + 0.1 < min(deep.chance(0.1), shallow.chance(0.8)) and len(deep.trials) >= 20

    # Reads from either strand, counted here and not by the package.
    reads = np.random.default_rng(0).binomial(3, (1 + kjma.forward(SOURCE).polarity.values.clip(-1, 1)) / 2)
    data = kjma.ForkDirections(reads / 1.5 - 1, SOURCE.x.values, culture=True)
    tracks = kjma.invert({"chr1": data}, v=2.0, ends="closed", draws=40, progress=False).tracks
    assert (tracks.polarity_high - tracks.polarity_low).mean() == pytest.approx(shallow.widths.width.polarity, rel=0.4)


def test_the_best_further_time_fills_the_hole():
    extra = kjma.plan(SOURCE.isel(x=slice(None, None, 2)), times=[2, 4], depth=200, progress=False).extra
    timed = extra[extra["sample"].str.contains(" min")].sort_values("trep")
    assert 8 < float(timed["sample"].iloc[-1].split()[-2]) < 25
    assert timed.trep.max() > 2 * extra.trep[extra["sample"].str.startswith("twice")].item()


@pytest.mark.parametrize(
    "source, options, message",
    [
        ("yeast", {}, "source must be"),
        (SOURCE, {"assay": "sort-seq", "times": [5]}, "time course"),
        (SOURCE, {"times": [200, 300]}, "S phase"),
        (SOURCE, {"depth": 0}, "depth"),
        (SOURCE, {"assay": "mean-time", "depth": 5}, "counts no reads"),
        (SOURCE, {"region": "chr1"}, "GenomeResult"),
    ],
)
def test_what_cannot_be_planned(source, options, message):
    with pytest.raises(ValueError, match=message):
        kjma.plan(source, progress=False, **options)


def test_the_command_simulates_a_fitted_genome_at_a_read_depth(tmp_path, capsys):
    fitted = run_once(tmp_path).out
    command = ["simulate", "--truth", str(fitted), "--assay", "sort-seq", "--cells", "20000", "--out"]
    assert main([*command, str(tmp_path / "exact"), "--noise", "0"]) == 0
    assert main([*command, str(tmp_path / "reads"), "--depth", "400"]) == 0
    exact, reads = (kjma.read(tmp_path / name / "simulated_sort-seq.tsv") for name in ("exact", "reads"))
    assert set(exact) == {"chr1", "chr2", "chr10"} and abs(exact["chr2"].measured[0].idxmax() - 12.5) <= 1
    ratios = np.hstack([reads[name].measured / exact[name].measured for name in exact])
    assert ratios.std() == pytest.approx(400**-0.5, rel=0.2)
    assert main([*command, str(tmp_path / "x"), "--kb", "50"]) == 2 and "--kb" in capsys.readouterr().err
