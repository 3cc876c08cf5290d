"""Read counts with a control, and the sample sheet."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sample_files import LONG, TIMES, assert_is_the_truth, csv, notes, rows, wide, workbook
from scipy.special import ndtr

from kjma_widgets.io.reading import read

MINUTES = [10, 20, 30, 40, 50, 60]
BINS = 300
# Not the logistic curve that the reader fits.
COPIES = 1 + ndtr((np.c_[MINUTES] - 35 - 12 * np.sin(np.arange(BINS) / 15)) / 7)


@pytest.fixture(scope="module")
def counts():
    """Each sample at its own depth, with a bias of each bin that the control shares."""
    rng = np.random.default_rng(0)
    bias = rng.uniform(0.5, 2, BINS) * np.where(np.arange(BINS) == 7, 0.001, 1)
    reads = rng.poisson(np.vstack([COPIES, np.ones(BINS)]) * bias * rng.uniform(1e4, 4e4, (7, 1)))
    places = pd.DataFrame({"chrom": "chr4", "start": 1000 * np.arange(BINS), "end": 1000 * np.arange(1, BINS + 1)})
    return places.assign(**dict(zip([*(f"t{t}" for t in MINUTES), "G1"], reads, strict=True)))


@pytest.fixture
def files(write, counts):
    return [write(rows(counts[name]), f"{name}.bg") for name in counts.columns[3:]]


def assert_recovered(data, within):
    assert data["chr4"].times.tolist() == MINUTES
    assert_allclose(2 - data["chr4"].unreplicated, np.where(np.arange(BINS) == 7, np.nan, COPIES), atol=within)


def test_counts_become_copy_numbers_in_every_layout(write, counts, files):
    long = counts.melt(["chrom", "start", "end"], var_name="sample", value_name="reads")
    beside = counts.melt(["chrom", "start", "end", "G1"], var_name="time", value_name="count")
    per_million = counts.assign(**(counts.iloc[:, 3:] / 7)).rename(columns={"G1": "t0"})
    other = write(rows(counts.G1), "arrested.bg")
    first = read(files)
    assert_recovered(first, 0.13)
    assert "divided by those of G1.bg" in notes(first) and "was estimated" in notes(first)
    for data in (
        read(files[:-1], control=other),
        read([other, *files[:-1]], control=other, times=MINUTES),
        read(write(csv(counts), "wide.csv")),
        read(write(csv(long), "long.csv")),
        read(write(csv(beside), "beside.csv")),
        read(write(csv(per_million), "rpm.csv"), control="t0"),
    ):
        assert_allclose(data["chr4"].unreplicated, first["chr4"].unreplicated, atol=1e-5)


def test_a_sheet_states_how_much_is_replicated(write, files):
    lines = [f"t{t}.bg,{t},G1.bg,{copies.mean() - 1:.2%}\n" for t, copies in zip(MINUTES, COPIES, strict=True)]
    data = read(write("file,time,control,replicated\n" + "".join(lines), "sheet.csv"))
    assert_recovered(data, 0.07)
    assert_allclose((2 - data["chr4"].unreplicated).mean("x"), COPIES.mean(1), atol=0.003)
    one = read(write(f"file,time,replicated\nG1.bg,control,\nt30.bg,30,{COPIES[2].mean() - 1}\n", "sheet.csv"))
    assert_allclose(one["chr4"].unreplicated[0], data["chr4"].unreplicated[2], atol=1e-3)


def test_counts_that_cannot_be_scaled_are_refused(write, counts, files):
    for paths, options, message in [
        (files[:-1], {}, "not clear .* control="),
        (files[:-1], {"values": "counts"}, "t10.bg holds read counts, but has no control"),
        ([*files[:4], files[-1]], {}, "do not span enough of S phase.* replicated"),
        (files[2], {"control": files[-1]}, "do not span enough"),
        (files[-1], {"control": files[-1], "times": []}, "no other sample"),
        (files[:-1], {"control": write(rows([0] * BINS), "none.bg")}, "none.bg holds no reads"),
        (files[:-1], {"control": write(rows(-counts.G1), "less.bg")}, "less.bg, line 1: a read count cannot be"),
    ]:
        with pytest.raises(ValueError, match=message):
            read(paths, **options)


def test_whole_percentages_beside_a_g1_sample_are_no_counts(write, counts):
    table = counts.assign(**{f"t{t}": np.rint(100 * (c - 1)) for t, c in zip(MINUTES, COPIES, strict=True)}, G1=3)
    assert_allclose(read(write(csv(table), "data.csv"))["chr4"].unreplicated, 2 - COPIES, atol=0.006)


@pytest.fixture
def tracks(write, tmp_path):
    """Files whose names mislead."""
    (tmp_path / "raw").mkdir()
    parts = [part.drop(columns="time") for _, part in LONG.groupby("time")]
    return [write(csv(part, header=False, sep="\t"), f"raw/t{k}.bg") for k, part in enumerate(parts, 1)]


SHEET = "file,time\nraw/t1.bg,12.5\nraw/t2.bg,25\nraw/t3.bg,40\n"


def test_a_sheet_in_any_form(write, tracks):
    table = pd.DataFrame({"Notes": "ok", "Time (min)": TIMES, "File name": [f"raw/t{k}.bg" for k in (1, 2, 3)]})
    for content in SHEET, SHEET.replace("/", "\\"), csv(table, sep=";", decimal=","), workbook(samples=table):
        assert_is_the_truth(read(write(content, "sheet")))
    # As when a sheet is uploaded with its files.
    assert_is_the_truth(read([*tracks, write(SHEET.replace("raw/", "elsewhere/"), "sheet")]))


def test_a_sheet_states_columns_units_and_values(write):
    table = wide("a", "b", "c").assign(junk=7)
    write(csv(table.assign(start=table.start // 1000, end=table.end // 1000, **(1 - table[list("abc")]))), "all.csv")
    lines = [f"all.csv,{name},{time:g}min,kb,Replicated\n" for name, time in zip("abc", TIMES, strict=True)]
    data = read(write("file,column,time,unit,values\n" + "".join(lines[::-1]), "sheet.csv"))
    assert_is_the_truth(data)
    assert "as stated" in notes(data)


@pytest.mark.parametrize(
    ("sheet", "message"),
    [
        (SHEET + "raw/t4.bg,50\n", 'line 5: "raw/t4.bg" does not exist'),
        (SHEET + "raw/t1.bg,50\n", "line 5: t1.bg is listed twice"),
        (SHEET + "sheet.csv,50\n", "line 5: sheet.csv holds no values"),
        (SHEET + ",50\n", "line 5: this row names no file"),
        (SHEET.replace("40", "late"), 'line 4: expected minutes or "control"'),
        (SHEET.replace("40", "-5"), "line 4: expected minutes"),
        ("file,time\n", "line 1: the sample sheet lists no files"),
        ("file,time,values\nraw/t1.bg,5,ratio\n", "line 2: values must be one of"),
        ("file,time,strain\nraw/t1.bg,5,wt\nraw/t2.bg,5,rif1\n", "line 3: .* one experiment"),
        ("file,time,replicated\nraw/t1.bg,5,40\n", "line 2: expected a fraction from 0 to 1"),
        ("file,time,column\nwide.csv,5,d\n", 'line 2: wide.csv has no "d"'),
        ("file,time\nwide.csv,5\n", "line 2: this stands for 3 samples"),
    ],
)
def test_a_bad_sheet_is_named_with_its_fault(write, tracks, sheet, message):
    write(csv(wide()), "wide.csv")
    with pytest.raises(ValueError, match=f"^sheet.csv, {message}"):
        read(write(sheet, "sheet.csv"))


def test_nothing_beside_a_sheet_is_ignored(write, tracks):
    sheet = write(SHEET, "sheet.csv")
    with pytest.raises(ValueError, match=r"t50\.bg is not listed"):
        read([sheet, write(rows([0, 0]), "t50.bg")])
    with pytest.raises(ValueError, match="is a sample sheet"):
        read(sheet, times=[1, 2, 3])
