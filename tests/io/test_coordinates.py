"""Chromosomes' names, lengths and ends, and data on other bins."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from sample_files import notes, rows

import kjma_widgets as kjma
from kjma_widgets.assays.joint import default_ends
from kjma_widgets.cli import main

pytestmark = pytest.mark.usefixtures("no_figures")

SETTINGS = {"v": 2, "s_phase": 40, "rate": 1e-3, "decades": 1.5, "length": 3, "draws": 0, "jobs": 1, "progress": False}


@pytest.fixture
def track(write):
    """Origins at 20 and 75 kb of 90, of which the data cover 60."""
    origins = kjma.point_origins([20.5, 75.5], 0.3, x=np.arange(90) + 0.5, t=np.arange(0, 40.1, 0.5))
    data = kjma.ForkDirections.observe(kjma.forward(origins), 0.03, seed=0)
    return write(rows(data.measured.values[0, :60], "chr6"), "rfd.bg")


def test_an_end_of_unknown_place_is_open_and_makes_no_origin(track):
    opened, closed = (kjma.invert(track, ends=ends, **SETTINGS) for ends in (None, "closed"))
    assert opened.settings.ends == "open-right" and "--chrom-sizes" in " ".join(opened.notes)
    assert opened.tracks.initiations[-10:].sum() < 0.2 and closed.tracks.initiations[-10:].sum() > 0.8


@pytest.mark.parametrize("text", ["chrVI\t70218\nchrV\t9\n", "6\t70218\t6\t60\t61\n", "chrom,length\nchr6,70218\n"])
def test_a_known_length_closes_it_and_no_output_passes_it(track, write, text, tmp_path):
    result = kjma.invert(track, tmp_path / "out", chrom_sizes=write(text, "sizes"), bigwig=True, **SETTINGS)
    assert result.settings.ends == "closed" and result.tracks.end.max() == 70_218 >= result.origins.region_end.max()
    assert (tmp_path / "out/polarity.bedgraph").read_text().splitlines()[-1].startswith("chr6\t70000\t70218\t")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("chr6\t50000\n", "rfd.bg, line 51: .* beyond the end of chr6.* another assembly"),
        ("chr5\t50000\n", "sizes gives the lengths of chr5, but the data are on chr6"),
        ("chr5\t50000\nchr6\tlong\n", "sizes, line 2: expected a chromosome and its length"),
        ("chr6\t70000\nchr6\t80000\n", "sizes, line 2: chr6 has another length"),
    ],
)
def test_wrong_lengths_are_refused(track, write, text, message):
    with pytest.raises(ValueError, match=message):
        kjma.read(track, chrom_sizes=write(text, "sizes"))


def test_region_bin_size_and_s_phase_on_the_command_line(track, tmp_path):
    flags = [
        "--region",
        "chrVI:10,000-50,000",
        "--bin-size",
        "2000",
        "--s-phase",
        "30",
        "--length",
        "4",
        "--draws",
        "0",
    ]
    assert main(["invert", str(track), *flags, "--jobs", "1", "--out", str(tmp_path / "out")]) == 0
    result = kjma.load(tmp_path / "out")
    assert result.tracks.start.tolist() == list(range(10_000, 50_000, 2000))
    assert (result.settings.ends, result.settings.until, result.settings.prior.length) == ("open", 30, 4)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"region": "chr7:1-20kb"}, "no such chromosome. They hold chr6"),
        ({"region": "chr6:10-12kb"}, "fewer than 5 bins"),
        ({"region": "chr6:10-50kb", "chroms": "chr6"}, "names its own chromosome"),
        ({"bin_size": 100}, "would only repeat them"),
        ({"bin_size": 2.5}, "whole number of base pairs"),
        ({"doubling": 90}, "doubling= has no meaning"),
    ],
)
def test_what_cannot_be_done_is_refused(track, options, message):
    with pytest.raises(ValueError, match=message):
        kjma.invert(track, **options)


def test_data_are_found_by_any_spelling_and_sliced_and_rebinned(track):
    genome = kjma.read(track)
    data, values = genome["chrVI"], genome["chr6"].measured.values
    assert "VI" in genome and genome.get("chr7") is None
    with pytest.raises(ValueError, match=r"no chromosome 'chr7'\. The data hold chr6"):
        genome["chr7"]
    for part in data.between(10, 30), genome["6:10-30kb"], kjma.Joint([data, data]).between(10, 30).parts[1]:
        assert_array_equal(part.measured, values[:, 10:30])
        assert default_ends(part) == "open" and part.culture
    for wide in data.rebinned(5), kjma.read(track, bin_size=5000)["chr6"]:
        assert_allclose(wide.measured[0], values.reshape(12, 5).mean(axis=1))
        assert_allclose(wide.x, np.arange(2.5, 60, 5))


def test_names_that_are_much_alike_stay_apart_and_none_is_a_comment(write, tmp_path):
    values = [-0.9, -0.5, 0.1, 0.5, 0.9, 0.8]
    path = write("".join(rows(values, name) for name in ("ctgA", "ctga", "#2")), "rfd.bg")
    data = kjma.read(path)
    assert list(data) == ["ctgA", "ctga", "#2"] and "kept apart" in notes(data)
    kjma.invert(data, tmp_path / "out", **SETTINGS)
    written = pd.read_csv(tmp_path / "out/polarity.bedgraph", sep="\t", skiprows=1, header=None, comment="#")
    assert sorted(set(written[0])) == ["_2", "ctgA", "ctga"]


def test_a_square_array_goes_by_its_dims():
    s = xr.DataArray(np.random.default_rng(0).random((3, 3)), {"x": [0.5, 1.5, 2.5], "time": [10, 20, 30]})
    assert_array_equal(kjma.TimeCourse(s, s.time, s.x).unreplicated, s.T)
