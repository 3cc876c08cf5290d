"""Published files, as they were found."""

import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sample_files import csv, notes

import kjma_widgets as kjma
from kjma_widgets.assays.binning import chromosome_lengths
from kjma_widgets.formats.chromosomes import is_extrachromosomal
from kjma_widgets.io.reading import read


def test_the_yeast_time_course_as_published(real_data):
    data = read(sorted((real_data / "asfound/GSE48212").glob("*.wig")))
    assert [name for name in data if not is_extrachromosomal(name)] == [f"chr{n}" for n in range(1, 17)]
    first = data["chr1"]
    assert first.culture and first.times.tolist() == [25, 30, 35, 40, 45, 50, 90]
    assert_allclose(
        first.unreplicated.sel(time=25, x=[0.5, 1.5, 2.5, 3.5]), [np.nan, np.nan, 2 - 0.968992, 2 - 0.975969]
    )

    # The 35 min track was also published as BED, with 0-based positions.
    bed = pd.read_csv(real_data / "asfound/t35.bed", sep="\t", names=["chrom", "start", "end", "id", "copies"])
    for name, part in bed.groupby("chrom"):
        sample = data[name].unreplicated.sel(time=35).dropna("x")
        assert_allclose(sample.x, part.start / 1000)
        assert_allclose(sample, 2 - part.copies)
    for name, course in read(real_data / "asfound/t35.bed").items():
        assert_array_equal(course.unreplicated[0], data[name].unreplicated.sel(time=35, x=course.x))


def test_the_density_transfer_in_three_shapes(real_data):
    excel = read(real_data / "asfound/Alvino07.xls")
    long = read(real_data / "yeast/alvino2007_percent_replicated.tsv.gz")
    last = read(real_data / "asfound/Alvino07.bed", times=40, values="percent")
    assert list(excel) == [str(n) for n in range(1, 17)]
    assert excel["1"].times.tolist() == [10, 12.5, 12.5, 15, 15, 17.5, 17.5, 25, 25, 40, 40]
    assert_allclose(excel["1"].unreplicated.sel(x=13)[:3], [1 - 0.0427327, 1 - 0.14433, 1 - 0.155529])
    for wide, other, bed in zip(excel.values(), long.values(), last.values(), strict=True):
        assert_array_equal(wide.x, other.x)
        assert_allclose(wide.unreplicated, other.unreplicated, atol=1e-9)
        assert_allclose(wide.unreplicated[-2:].mean("time"), bed.unreplicated[0], atol=1e-6)


def test_the_scale_of_real_samples_is_recovered_from_counts(real_data, write):
    table = pd.read_csv(real_data / "yeast/muller2014_syncseq.tsv.gz", sep="\t")
    table = table.pivot(index=["chrom", "chromStart", "chromEnd"], columns="name.rep", values="ratio")
    counts = (1000 * table / table.mean()).round().assign(G1=1000).reset_index()
    s = np.hstack([course.unreplicated for course in read(write(csv(counts), "counts.csv")).values()])
    assert_allclose(2 - np.nanmean(s, axis=1), table.mean(), atol=0.08)


@pytest.mark.parametrize(
    ("pattern", "kind", "row"),
    [
        ("Alvino07.bed", "One profile", "1 12500 13500 Alvino07 79.27265"),
        ("Muller14.txt", "Read counts", "chrI 200 400 SRR926346 2040"),
        ("W303_G2.bed", "Read counts", "chrI 0 1000 W303_G2 481"),
        ("repliseq_chr22/*.bdg", "Repli-seq: 6 fractions", "chr22 16400000 16450000 NT_chr22-s1 0.744"),
        ("repliseq_chr22/*.bw", "One fraction", "chr22 16400000 16450000 NT_all-S1 0.744"),
        ("50_PERCENT.csv", "24 combed fibres", "chrom start end sample value"),
    ],
)
def test_other_experiments_are_described(real_data, inspect, pattern, kind, row):
    path = real_data / "asfound" / pattern
    assert inspect(path).startswith(kind)
    assert row.replace(" ", "\t") + "\n" in io.StringIO(inspect(path, "--table"))


def test_published_directionality(real_data):
    yeast = read(real_data / "yeast/okseq_rfd_1kb.tsv.gz")
    assert_allclose(yeast["chrI"].measured[0, :2], [-0.7204, -0.0743])
    assert sum(int((one.measured == 0).sum()) for one in yeast.values()) == 7
    human = read(real_data / "human/okseq_hg19_chr21_chr22_rfd_1kb.tsv.gz")
    assert not (human["chr21"].measured == 0).any() and "runs of exactly 0" in notes(human)


def test_published_sort_seq_in_three_shapes(real_data):
    with pytest.raises(ValueError, match=r'"W303"; "Dbf4myc".*--select'):
        read(real_data / "yeast/natsume2013_sortseq.tsv.gz")
    ratio = read(real_data / "yeast/natsume2013_sortseq.tsv.gz", select="W303")["chrIV"].measured
    for names in ["yeast/natsume2013_w303_counts.tsv.gz"], ["asfound/W303_G2.bed", "yeast/W303_S.bed"]:
        counted = read([real_data / name for name in names])["chrIV"]
        assert counted.cells == "sorted" and not counted.circular
        assert float((ratio / counted.measured).std()) < 0.002


def test_only_the_archaeon_has_circles(real_data):
    data = read(real_data / "other/hawkins2013_haloferax_mfa.tsv.gz")
    assert {name: one.circular for name, one in data.items()} == dict.fromkeys(["chr1", "pHV3", "pHV4"], True)
    assert "Left out pHV1" in notes(data)
    yeast = read(real_data / "asfound/Muller14.txt", select="SRR926343", control="SRR926344", assay="marker-frequency")
    assert yeast["chrIV"].cells == "growing" and not yeast["chrIV"].circular


def test_published_repli_seq(real_data):
    for pattern, count in ("human/zhao2020*repliseq16*", 16), ("asfound/repliseq_chr22/*.bdg", 6):
        values = np.hstack([one.measured for one in read(real_data / pattern).values()])
        assert len(values) == count and np.nanmin(values) > 0
        assert_allclose(np.nanmean(values, axis=1), 1, atol=0.01)


def test_a_published_mix(real_data):
    names = ["yeast/muller2014_trep.tsv.gz", "asfound/50_PERCENT.csv", "yeast/*_rfd_1kb.tsv.gz", "asfound/GSE48212/*"]
    data = read([real_data / name for name in names])
    kinds = [kjma.TimeCourse, kjma.ForkDirections, kjma.ForkDirections, kjma.ReplicationTimes, kjma.Fibres]
    assert len(data) == 17 and all(list(map(type, one.parts)) == kinds for one in data.values())
    assert chromosome_lengths(data)["chrI"] == 230_218
    assert data["chrI"].parts[3].measured[0, 0] == 59.8 and np.isnan(data["chrI"].parts[3].measured[0, 2])


@pytest.mark.parametrize("name", ["oridb.csv", "step.wig"])
def test_files_without_timing_data_say_so(real_data, inspect, name):
    assert "timing data" in inspect(real_data / "asfound" / name, status=2)
