"""wig and bedGraph, and what all formats share: times in names, kinds of value, bins and chromosomes."""

import gzip
import io
import re

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sample_files import notes, read_s, rows

from kjma_widgets.formats import source
from kjma_widgets.io.description import describe, write_table
from kjma_widgets.io.reading import read

NAN = np.nan
S = [NAN, 0.9, 0.75, NAN, 0.5, 0.25]
WIG = "variableStep chrom=chr4\n1501\t0.900\n2501\t0.750\n4501\t0.500\n5501\t0.250\n"
BEDGRAPH = "chr4\t1000\t2000\t0.900\nchr4\t2000\t3000\t0.750\nchr4\t4000\t5000\t0.500\nchr4\t5000\t6000\t0.250\n"


SAME = {
    "centres": WIG,
    "centres, one base earlier": WIG.replace("501\t", "500\t"),
    "starts": WIG.replace("501\t", "001\t"),
    "span": WIG.replace("501\t", "001\t").replace("chr4", "chr4 span=1000"),
    "fixed steps": "fixedStep chrom=chr4 start=1001 step=1000 span=1000\n0.9\n0.75\n#N/A\n0.5\n0.25\n",
    "fixed centres": "fixedStep chrom=chr4 start=1501 step=1000\n0.9\n0.75\nNA\n0.5\n0.25\n",
    "narrow span": "fixedStep chrom=chr4 start=1351 step=1000 span=300\n0.9\n0.75\nNA\n0.5\n0.25\n",
    "both steps": "fixedStep chrom=chr4 start=1501 step=1000\n0.9\n.75\nvariableStep chrom=chr4\n4501 .5\n5501 .25\n",
    "bedGraph": BEDGRAPH,
    "bedGraph of points": re.sub(r"(\d)000\t\d000", r"\g<1>500\t\g<1>501", BEDGRAPH),
    "bedGraph counted from 1": re.sub(r"(\d)000\t(\d000)", r"\g<1>001\t\2", BEDGRAPH),
    "header": "Chrom\tchromStart\tchromEnd\tscore\n" + BEDGRAPH,
    "spaces": BEDGRAPH.replace("\t", "  "),
    "R's numbers": BEDGRAPH.replace("000\t", "e+03\t"),
    "quoted": re.sub(r"(\S+)", r'"\1"', BEDGRAPH),
    "decimal commas": BEDGRAPH.replace(".", ","),
    "unsorted": "".join(reversed(BEDGRAPH.splitlines(keepends=True))),
    "repeated": BEDGRAPH * 2,
    "gzip": gzip.compress(WIG.encode()),
    "CRLF": WIG.replace("\n", "\r\n"),
    "CR": WIG.replace("\n", "\r"),
    "no last line break": WIG.rstrip(),
    "preamble": 'browser position chr4:1-9000\ntrack type=wiggle_0 name="a b"\n# note\n' + WIG,
    "title": "Wild type, second try\n\n" + WIG,
    "title over a bedGraph": "Wild type at 23 degrees\n" + BEDGRAPH,
    "header in German": "Chromosom\tAnfang\tEnde\tWert\n" + BEDGRAPH,
    "R's made-up header": "X1\tX2\tX3\tX4\n" + BEDGRAPH,
    "header sorted to the end": BEDGRAPH + "chrom\tstart\tend\tvalue\n",
    "tabs and spaces": BEDGRAPH.replace("\t", " ", 4),
    "BED5": BEDGRAPH.replace("\t0.", "\tbin name\t0."),
    "BED6": BEDGRAPH.replace("\t0.", "\t.\t0.").replace("\n", "\t+\n"),
    "BED of empty intervals": re.sub(r"(\d)000\t\d000", r"\g<1>500\t\g<1>500", BEDGRAPH),
    "chromosome, position and value": re.sub(r"(\d)000\t\d000", r"\g<1>500", BEDGRAPH),
    "empty rows": "\n" + BEDGRAPH.replace("\n", "\n\t\t\t\n\n"),
    "code page": ("# Доля нереплицированной ДНК\n" + WIG).encode("cp1251"),
    **{code: WIG.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    **{f"missing as {na!r}": f"chr4\t3000\t4000\t{na}\n" + BEDGRAPH for na in ("NA", "nan", "#N/A", ".", "", "Inf")},
}


@pytest.mark.parametrize("form", SAME)
@pytest.mark.parametrize("chunk", [source.CHUNK, 7])
def test_every_way_to_write_a_sample_gives_the_same_result(write, form, chunk, monkeypatch):
    monkeypatch.setattr(source, "CHUNK", chunk)
    data = read_s(write(SAME[form]))
    assert list(data) == ["chr4"]
    assert_array_equal(data["chr4"].unreplicated, [S])
    assert_array_equal(data["chr4"].x, np.arange(6) + 0.5)


BAD = {
    "": "is empty",
    "track name=a\n# nothing\n": "is empty",
    bytes(range(256)): "is a binary file",
    b"\x26\xfc\x8f\x88\x04\x00": "is a bigWig file",
    gzip.compress(WIG.encode(), mtime=0)[:-12]: "cut short or damaged",
    "chrom,start,end,value\n": "line 1: the table ends before any values",
    "Dear colleague,\nhere are the data.\n": "line 1: .* Give wig, bedGraph",
    "chr4\t0\t1000\tARS1\n": "lists places but no values",
    "variableStep chrom=chr4\n": "line 1: the file ends before any values",
    "variableStep chrom=chr4\n501 0.5\n": "too few to show its bins",
    "fixedStep chrom=chr4 start=1\n0.5\n": "line 1: expected fixedStep chrom=… start=… step=…",
    "fixedStep chrom=chr4 start=1 step=0\n0.5\n": "line 1: step must be 1 or more",
    "fixedStep chrom=chr4 start=1 step=9\n1 0.5\n": "line 2: expected one value",
    WIG + "65": 'line 6: expected a position and a value, found "65". Is the file cut short',
    WIG + "6501\t": "line 6: the file stops in the middle of a value",
    WIG[:-2]: 'line 5: the file stops in the middle of a value, at "0.25"',
    WIG + "variableStep chr": "line 6: .* cut short",
    WIG + "2501\t0.7\n": "line 6: .* 0.7 here and 0.75 on line 3",
    WIG + "6501\thigh\n": 'line 6: expected a number for the value, found "high"',
    WIG + "6501\t1_0\n": "line 6: expected a number",
    WIG + "6501\t\x1b[2J\n": r'line 6: .* found "\?\[2J"',
    WIG + "6501\t1,234\n": "line 6: the comma",
    WIG + "6.501\t0.5\n": "line 6: expected a whole number of base pairs",
    WIG + "0\t0.5\n": "line 6: wig positions count from 1",
    WIG + "6777\t0.5\n": "line 6: this row does not fit",
    WIG + "900000501\t0.5\n": "line 6: .* hardly any rows",
    WIG + "9" * 25 + "\t0.5\n": "line 6: .* beyond any chromosome",
    BEDGRAPH + "chr4\t6000\n": "line 5: .* cut short",
    BEDGRAPH + "chr4\t7000\t6000\t0.5\n": "line 5: .* ends before it starts",
    BEDGRAPH + "chr4\t-1000\t0\t0.5\n": "line 5: expected a whole number",
    BEDGRAPH + "chr4\t5500\t6500\t0.5\n": "line 5: this interval overlaps the one on line 4",
    BEDGRAPH + "chr4\t3000\t3300\t0.5\n": "line 5: this row does not fit",
    rows([0.5] * 9, width=2) + "chr4\t18\t90000000000\t0.5\n": "line 10: .* too large",
    "chr4\t0\n" + BEDGRAPH: "line 1: .* cut short",
    BEDGRAPH + "Total\t12000\t16000\t2.4\n": 'line 5: "Total" is no chromosome name',
    rows([987, "1.024", 1, "1.311"]): 'line 2: the point in "1.024" could mark decimals or thousands',
    rows(["NA"] * 4): "every value is missing",
}


@pytest.mark.parametrize("content", BAD, ids=BAD.values())
def test_a_bad_file_is_named_with_its_fault(write, content):
    with pytest.raises(ValueError, match=f"^t30.wig.*{BAD[content]}"):
        read_s(write(content))


def test_bad_arguments(write, tmp_path):
    path = write(WIG)
    for paths, options, message in [
        (tmp_path / "t9.wig", {}, "t9.wig does not exist"),
        (tmp_path, {}, "is a folder"),
        ([], {}, "paths is empty"),
        (None, {}, "paths must be"),
        ([path, str(path)], {"times": [10, 20]}, "given twice"),
        ([path, write(WIG, "copy.wig"), write(rows(S[::-1]), "b")], {"times": [9, 9, 20]}, "same values for the same"),
        (path, {"times": [10, 20]}, "1 file.* but 2 time"),
        (path, {"times": -5}, "zero or above"),
        (path, {"values": "ratio"}, "values must be one of"),
        (path, {"unit": "miles"}, "unit must be one of"),
        (path, {"select": 3}, "select must be"),
        (path, {"select": "wt"}, 'no column, sample or worksheet .* "wt"'),
        (path, {"control": 3}, "control must be"),
        (path, {"control": "G1"}, "G1 is no file, column or sample"),
        (path, {"control": path, "values": "copies"}, "is for read counts"),
    ]:
        with pytest.raises(ValueError, match=message):
            read(paths, **options)


@pytest.mark.parametrize(
    ("name", "minutes"),
    [
        ("GSM1036177_AUY077_25min_alpha_normalised.wig", 25),
        ("t35.bedgraph.gz", 35),
        ("wt_T0_rep2.wig", 0),
        ("25_min.wig", 25),
        ("rep1_5min.wig", 5),
        ("wt 12.5min.wig", 12.5),
        ("wt_t12p5.wig", 12.5),
        ("wt120Minutes.wig", 120),
        ("t3_40min.wig", 40),
        ("tp53_t20.wig", 20),
    ],
)
def test_times_in_names(write, name, minutes):
    data = read_s([write(WIG, name), write(rows(S[::-1]), "t500.wig")])
    assert data["chr4"].times.tolist() == [minutes, 500]


@pytest.mark.parametrize(
    "names",
    [
        *("GSM1036177_AUY077", "wt35", "25minus", "10min_vs_20min", "t10_t20", "12_5min", "t12_5", "1h30min", "t2h"),
        *("t30_sec", "10-20min", "wt_-5min", "cdc745min", "rep1.25min", "t1 t2 t3", "a_HU60min b_HU60min"),
    ],
)
def test_unclear_times_must_be_given(write, names):
    paths = [write(rows([0.5, 0.1 * k]), f"{name}.wig") for k, name in enumerate(names.split())]
    with pytest.raises(ValueError, match=r"times= \(--times"):
        read_s(paths)
    assert read_s(paths, times=range(len(paths)))["chr4"].times.tolist() == list(range(len(paths)))


def test_samples_are_sorted_by_time_and_replicates_kept(write, tmp_path):
    for name, value in [("a_100min", 0.1), ("b_20min", 0.9), ("c_20min", 0.8)]:
        write(rows([value, value]), f"{name}.bg")
    course = read(str(tmp_path / "*.bg"))["chr4"]
    assert course.times.tolist() == [20, 20, 100]
    assert course.unreplicated[:, 0].values.tolist() == [0.9, 0.8, 0.1]


@pytest.fixture
def s():
    rng = np.random.default_rng(0)
    return 1 / (1 + np.exp((np.c_[[20, 30, 40]] - np.linspace(25, 40, 60)) / 4)) + rng.normal(0, 0.05, (3, 60))


@pytest.fixture
def course(write):
    return lambda values: [write(rows(sample), f"t{20 + 10 * k}.bg") for k, sample in enumerate(values)]


@pytest.mark.parametrize(
    ("kind", "offset", "slope"),
    [("copies", 2, -1), ("unreplicated", 0, 1), ("replicated", 1, -1), ("percent", 100, -100)],
)
def test_the_kind_of_value_is_inferred(course, s, kind, offset, slope):
    paths = course(offset + slope * s)
    for data in read(paths), read(paths, values=kind):
        assert_allclose(data["chr4"].unreplicated, s, atol=1e-12)
        assert data["chr4"].culture


@pytest.mark.parametrize(
    "change",
    [
        pytest.param(lambda s: s[1:2], id="one time"),
        pytest.param(lambda s: s[[0, 2, 1]], id="no trend"),
        pytest.param(lambda s: (2 - s) / (2 - s).mean(1, keepdims=True), id="scaled to a mean of 1"),
        pytest.param(lambda s: 1 + s, id="falling copies"),
        pytest.param(lambda s: 100 * s, id="percent unreplicated"),
        pytest.param(lambda s: np.round(40 * (2 - s)), id="read counts"),
    ],
)
def test_unclear_values_must_be_named(course, s, change):
    with pytest.raises(ValueError, match=r"not clear .* values= \(--values"):
        read(course(change(s)))


def test_a_stated_kind_is_checked(course, s):
    with pytest.raises(ValueError, match="cannot be copy numbers"):
        read(course(100 - 100 * s), values="copies")
    assert "less DNA is replicated at the last time" in notes(read(course(s), values="replicated"))


def test_zero_copies_and_wild_outliers_are_gaps(course, s):
    copies = 2 - s
    copies[:, :5], copies[:, 9] = 0, 80
    with pytest.warns(UserWarning, match="1 bin.* outliers.*chr4 at 9.5 kb"):
        data = read(course(copies))
    assert_array_equal(data["chr4"].unreplicated, np.where(np.isin(copies, [0, 80]), NAN, 2 - copies))
    assert "runs of exactly 0" in notes(data)


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        ("chr4 chr10 chrM", "chrIV chrX Mito", "chr4 chr10 chrM"),
        ("chrX chrIV", "04 10", "chrX chrIV"),
        ("chr10 chrX", "X 10", "chr10 chrX"),
        ("chrV chrX", "5 X", "chrV chrX"),
        ("chr10", "chrX", "chr10 chrX"),
        ("chr1 chrI chrII", "chr2", "chr1 chrI chrII chr2"),
        ("chr2L chr2R", "2R 2L", "chr2L chr2R"),
    ],
)
def test_chromosome_names_are_matched_where_safe(write, first, second, expected):
    paths = [
        write("".join(rows([value, value], name) for name in names.split()), f"t{time}.bg")
        for names, value, time in [(first, 0.9, 10), (second, 0.2, 30)]
    ]
    assert list(read(paths)) == expected.split()


def test_odd_contigs_do_not_spoil_the_rest(write, s):
    odd = rows([9], "tiny", 600) + rows(["NA"] * 2, "blank") + rows(range(50, 59), "chrM") + rows([1] * 2, "odd", 70)
    data = read([write(rows(np.tile(2 - s[k], 9)) + odd, f"t{20 + 10 * k}.bg") for k in range(3)])
    assert list(data) == ["chr4", "tiny", "chrM"]
    assert_array_equal(data["tiny"].unreplicated[0], [-7, NAN])
    assert "Left out odd" in notes(data) and "Left out blank" in notes(data)


def test_a_window_starts_where_its_data_do(write):
    data = read_s(write(rows([0.5] * 4, "far", start=400_000) + rows([0.5] * 400, "near", start=90_000)))
    assert data["far"].x.tolist() == [400.5, 401.5, 402.5, 403.5]
    assert data["near"].x[0] == 0.5
    assert "window from 400 kb" in notes(data)


def test_merged_neighbours_are_split_again(write):
    merged = "chr4 0 1000 0.9\nchr4 1000 4000 0.8\nchr4 4000 5000 0.7\nchr4 5000 6400 0.6\n"
    course = read([write(merged, "t10.bg"), write("chr4 0 6400 0\n", "t90.bg")])["chr4"]
    assert_array_equal(course.unreplicated, [[0.9, 0.8, 0.8, 0.8, 0.7, 0.6, 0.6], [0] * 7])


def test_the_centre_of_a_short_last_bin(write):
    course = read_s(write(WIG + "6201\t0.1\n"))["chr4"]
    assert_array_equal(course.unreplicated, [[*S, 0.1]])


@pytest.mark.parametrize(
    ("other", "message"),
    [
        (rows([0.1] * 4, width=2000), "line 1: its bins are 2,000 bp wide, but those of t10.bg are 1,000"),
        (rows([0.1] * 4, start=300), "line 1: this row does not fit"),
    ],
)
def test_mismatched_bins(write, other, message):
    with pytest.raises(ValueError, match=f"t30.bg, {message}"):
        read([write(rows([0.9] * 8), "t10.bg"), write(other, "t30.bg")])


def test_a_cut_between_lines_shows_beside_the_other_files(write):
    whole = write(rows([0.9] * 40) + rows([0.9] * 40, "chr5"), "t10.bg")
    with pytest.raises(ValueError, match=r"t30.bg, line 20: the file ends at 20,000 on chr4.* cut short"):
        read([whole, write(rows([0.1] * 20), "t30.bg")])
    data = read([whole, write(rows([0.1] * 20) + rows(["NA"], start=39_000), "t30.bg")])
    assert "t30.bg has nothing on chr5" in notes(data)
    assert_array_equal(data["chr5"].unreplicated[:, 0], [0.9, NAN])


@pytest.mark.parametrize("body", [WIG, BEDGRAPH])
def test_one_browser_file_may_hold_all_times(write, body):
    later = body.replace("0.", "0.0")
    course = read_s(write(f'track name="wt 40 min"\n{later}track type=x name=wt_t20\n{body}', "all.txt"))["chr4"]
    assert course.times.tolist() == [20, 40]
    assert_allclose(course.unreplicated, [S, np.divide(S, 10)])


def test_a_file_for_each_chromosome_and_time(write):
    files = [write(rows([1 - t / 50] * 3, name), f"{name}_{t}min.bg") for name in ("chr1", "chr2") for t in (10, 40)]
    assert [course.times.tolist() for course in read(files).values()] == [[10, 40], [10, 40]]


def test_doubts_are_noted(write):
    assert "first line 3" in notes(read_s(write("fixedStep chrom=a start=1 step=10\n0.5\n\n0.4\n")))
    assert 'ends in "0.2"' in notes(read_s(write(rows([0.125, 0.75, 0.2]).rstrip())))
    assert "a copy of the other" in notes(read_s([write(WIG, "t10.wig"), write(WIG, "t20.wig")]))


def test_summary_and_table(write):
    paths = [write(f"a 0 1000 {v}\na 2000 2400 1.5\nb 0 1000 {v}\n", f"{t}min.bg") for t, v in [(12.5, 1.1), (30, 1.9)]]
    data = read(paths)
    text = describe(data)
    assert text.count("taken as copy numbers") == 1
    assert text.splitlines()[-2].split() == ["a", "0", "2.4", "3", "1", "33.3%", "0.70", "to", "0.30"]
    write_table(data, stream := io.StringIO())
    assert stream.getvalue().replace("\t", " ").splitlines() == [
        "chrom start end sample value",
        *("a 0 1000 12.5 0.9", "a 2000 2400 12.5 0.5", "a 0 1000 30 0.1", "a 2000 2400 30 0.5"),
        *("b 0 1000 12.5 0.9", "b 0 1000 30 0.1"),
    ]
