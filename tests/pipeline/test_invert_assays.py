"""`kjma invert` on experiments other than a time course, simulated and published."""

import findings
import numpy as np
import pandas as pd
import pytest
from small_genome import track

import kjma_widgets as kjma
from kjma_widgets.cli import main


def inverted(out, *arguments):
    assert main(["invert", *map(str, arguments), "--out", str(out)]) == 0
    return out


def test_a_mix_of_simulated_experiments_is_fitted_by_naming_its_files(tmp_path):
    assays = [word for name in ("directions", "sort-seq", "fibres") for word in ("--assay", name)]
    genome = "--kb", "120", "--chromosomes", "1", "--v", "1"  # Slow forks reach less far, and are quicker to fit.
    assert main(["simulate", "--out", str(tmp_path / "sim"), *genome, *assays]) == 0
    out = inverted(tmp_path / "out", *(tmp_path / "sim").iterdir(), "--draws", "20")
    true, found, low, high = (
        track(tmp_path / "sim/truth", "polarity").value,
        *(track(out, f"polarity{edge}").value for edge in ("", ".low", ".high")),
    )
    assert np.corrcoef(true, found)[0, 1] > 0.98 and ((low <= true) & (true <= high)).mean() > 0.93
    moved = np.roll(true, 10)  # A band that is wide enough would hold anything.
    assert ((low <= moved) & (moved <= high)).mean() < 0.6
    assert len(kjma.load(out / "chr1.nc").fit.data.parts) == 3
    early, late = (track(out, f"mean_time.{edge}").value for edge in ("low", "high"))
    assert (late > 1.8 * early).all()  # The clock is only assumed.
    for name in ("report.html", "notes.txt"):
        assert "These data hold no times" in (out / name).read_text(encoding="utf-8")


def test_combed_fibres_give_a_table_of_the_rate(real_data, tmp_path):
    out = inverted(tmp_path, real_data / "asfound/50_PERCENT.csv", "--draws", "40")
    rates = pd.read_csv(out / "rate.tsv", sep="\t")
    assert ((rates.rate_low < rates.rate) & (rates.rate < rates.rate_high)).all() and not list(out.glob("*.bedgraph"))
    fit = kjma.load(out / "fibres.nc").fit
    assert "data:image/png" in (out / "report.html").read_text(encoding="utf-8")
    assert 0.89 < float(fit.predicted.mean() / fit.data.measured.mean()) < 1.12


def test_haloferax_shows_its_three_origins_on_a_circle(real_data, tmp_path):
    file = real_data / "other/hawkins2013_haloferax_mfa.tsv.gz"
    out = inverted(tmp_path, file, "--draws", "0", "--chrom", "chr1")
    assert kjma.load(out / "chr1.nc").settings.ends == "periodic" and findings.haloferax_misses(out).max() < 21
    assert len(track(out, "polarity")) == findings.HALOFERAX_KB  # On the file's bins, though fitted on wider ones.


@pytest.mark.usefixtures("no_figures")
def test_nanopore_directions_are_reproduced(real_data, tmp_path):
    file = real_data / "yeast/theulot2022_nanoforkspeed_rfd_1kb.tsv.gz"
    found = track(inverted(tmp_path, file, "--draws", "0", "--chrom", "6"), "polarity")
    both = found.merge(pd.read_csv(file, sep="\t"), on=["chrom", "start"])
    assert both.value.corr(both.rfd) > 0.96
