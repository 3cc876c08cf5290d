"""Long and wide tables, in text and in Excel."""

import gzip
import io
import re
import zipfile

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sample_files import LONG, TIMES, TRUTH, assert_is_the_truth, cells, csv, notes, read_s, wide, workbook

from kjma_widgets.formats import source
from kjma_widgets.io.reading import read


def placed(table, heading, position):
    return table.assign(start=position(table.start)).drop(columns="end").rename(columns={"start": heading})


def second_line(text, line):
    return text.replace("\n", f"\n{line}\n", 1)


LAYOUTS = {
    "plain": csv,
    "tabs": lambda t: csv(t, sep="\t"),
    "spaces": lambda t: csv(t, sep=" ", na_rep="NA"),
    "semicolons and decimal commas": lambda t: csv(t, sep=";", decimal=","),
    "tabs and decimal commas": lambda t: csv(t, sep="\t", decimal=","),
    "quoted decimal commas": lambda t: csv(t, decimal=",", quoting=1),
    "spaces after commas": lambda t: csv(t).replace(",", ", "),
    "empty last column": lambda t: csv(t).replace("\n", ",\n"),
    "gzip": lambda t: gzip.compress(csv(t).encode()),
    "byte-order mark": lambda t: csv(t).encode("utf-8-sig"),
    "UTF-16": lambda t: csv(t, sep="\t").replace("\n", "\r\n").encode("utf-16"),
    "code page": lambda t: ("Réplication à 23 °C\n" + csv(t.assign(Größe="µ"))).encode("cp1252"),
    "CR": lambda t: csv(t).replace("\n", "\r"),
    "no last line break": lambda t: csv(t).rstrip(),
    "capitals": lambda t: csv(t.rename(columns=str.upper)),
    "other words": lambda t: csv(t.rename(columns={"chrom": "Chromosome", "start": "chromStart", "end": "Stop (bp)"})),
    "columns reversed": lambda t: csv(t.iloc[:, ::-1]),
    "rows shuffled": lambda t: csv(t.sample(frac=1, random_state=0)),
    "title": lambda t: "sep=,\nTable 2, by chromosome position,,\nExported,2024,2025\n\n" + csv(t),
    "comments": lambda t: "# chrom, position\ntrack name=a\n" + second_line(csv(t), "# note"),
    "header as a comment": lambda t: "#" + csv(t, sep="\t"),
    "empty rows": lambda t: csv(t).replace("\n", "\n,,,,\n\n"),
    "joined files": lambda t: csv(t[:3]) + "\ufeff" + csv(t[3:]),
    "pandas' index": lambda t: csv(t, index=True),
    "R's row names": lambda t: csv(t, index=True, index_label=False, sep="\t", quoting=2),
    "a remark over two lines": lambda t: csv(t.assign(remark="so,\nso")),
    "thousands": lambda t: csv(t.assign(start=t.start.map("{:,}".format), end=t.end.map("{:,}".format))),
    "counted from 1": lambda t: csv(t.assign(start=t.start + 1, width=1000, strand="*")),
    "centres in bp": lambda t: csv(placed(t, "pos", lambda start: start + 500.5)),
    "centres in kb": lambda t: csv(placed(t, "Coordinate (kb)", lambda start: start / 1000 + 0.5)),
    "centres in Mb": lambda t: csv(placed(t, "position_Mb", lambda start: (start + 500) / 1e6)),
    "fractions that must be kb": lambda t: csv(placed(t, "x", lambda start: start / 1000 + 0.5)),
    "row of units": lambda t: second_line(csv(placed(t, "start", lambda start: start // 1000)), ",kb"),
    "starts alone": lambda t: csv(placed(t, "start", lambda start: start + 1)),
    "positions from 0": lambda t: csv(placed(t, "position", lambda start: start)),
    **{f"missing as {na}": lambda t, na=na: csv(t, na_rep=na) for na in ("NA", "n/a", "#N/A", "NULL", "-")},
    "Excel": lambda t: workbook(data=t),
    "Excel, gzipped": lambda t: gzip.compress(workbook(data=t)),
    "Excel with a title, a margin and a page of notes": lambda t: workbook(
        about=[["Ask Ann"]], data=[[None, "Table S1"], [], *([None, *row] for row in cells(t))]
    ),
    "a worksheet per chromosome": lambda t: workbook(**dict(list(t.groupby("chrom")))),
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("table", [LONG, wide()], ids=["long", "wide"])
def test_every_layout_gives_the_same_result(write, monkeypatch, table, layout):
    path = write(LAYOUTS[layout](table), "data")
    assert_is_the_truth(read(path))
    monkeypatch.setattr(source, "CHUNK", 40)
    assert_is_the_truth(read(path))


def renamed(**headings):
    return LONG.rename(columns=headings)


SAMPLES = {
    "bare numbers": wide("12.5", "25", "40"),
    "R's names": wide("X12.5", "X25.min", "X40"),
    "time points": wide("tp12.5A", "TP 25", "Time (40 min)"),
    "primes": wide("12,5'", "25'", "40'"),
    "other columns": wide("wt_t12p5", "wt_t25", "wt_t40").assign(gene="a", mappable=0.9, G1=1.01),
    "labels": renamed(time="sample").assign(sample=LONG.time.map("wt_{:g}min".format)),
    "an unnamed column of times": renamed(time="name").assign(name=LONG.time.map("{:g} min".format)),
    "other units in headings": wide("750 s", "25 min", "0h40min"),
    "errors beside the times": wide("t12.5", "t25", "t40").assign(t25_sd=0.1, t40_n=7),
    "an empty column": wide().assign(**{"30min": np.nan}),
    "seconds": renamed(time="Time (s)").assign(**{"Time (s)": LONG.time * 60}),
    "hours": renamed(time="time_h").assign(time_h=LONG.time / 60),
    "accessions": LONG.assign(sample=LONG.time.map("SRR{:.0f}".format), replicate="A", strain="wt"),
    "an error beside the value": LONG.assign(sd=0.1),
    "percent signs": LONG.assign(value=(100 - 100 * LONG.value).map("{:.4f}%".format, na_action="ignore")),
    "percent unreplicated": renamed(value="% unreplicated").assign(**{"% unreplicated": 100 * LONG.value}),
    "percent stored as a fraction": renamed(value="% replicated").assign(**{"% replicated": 1 - LONG.value}),
}


@pytest.mark.parametrize("name", SAMPLES)
def test_ways_to_name_samples_and_values(write, name):
    assert_is_the_truth(read(write(csv(SAMPLES[name]), "data.csv")))


def test_a_worksheet_or_a_file_per_time(write):
    parts = {f"{time:g} min": part.drop(columns="time") for time, part in LONG.groupby("time")}
    assert_is_the_truth(read(write(workbook(**parts), "data.xlsx")))
    assert_is_the_truth(read([write(csv(part), f"{name}.csv") for name, part in parts.items()]))


@pytest.mark.parametrize(
    "table",
    [
        pd.concat([LONG.assign(rep="B", value=LONG.value - 0.01), LONG.assign(rep="A")]),
        wide("t12.5_rep2", "t25B", "40min 2")
        .pipe(lambda t: t.assign(**(t.iloc[:, 3:] - 0.01)))
        .merge(wide("t12.5_rep1", "t25A", "40min 1")),
    ],
    ids=["long", "wide"],
)
def test_replicates_are_all_kept_and_inspect_reads_back(write, inspect, table):
    path = write(csv(table), "data.csv")
    printed = inspect(path, "--table")
    for data in read(path), read(write(printed, "again.tsv")):
        assert data["chrI"].times.tolist() == np.repeat(TIMES, 2).tolist() and "as replicates" in notes(data)
        assert_allclose(data["chrI"].unreplicated[::2], TRUTH["chrI"])
        assert_allclose(data["chrI"].unreplicated[1::2], TRUTH["chrI"] - 0.01)


def test_one_repeated_row_is_no_replicate(write, inspect):
    printed = inspect(write(csv(LONG), "data.csv"), "--table")
    assert_is_the_truth(read(write(printed + printed.partition("\n")[2], "twice.tsv")))
    with pytest.raises(ValueError, match=r"again.tsv, line 21: .* 0.5 here and 0.95 on line 2"):
        read(write(printed + "chrI\t0\t1000\t12.5\t0.5\n", "again.tsv"))


OTHER = LONG.assign(value=LONG.value / 2)
ASKS = {
    "no times": (csv(wide("a", "b", "c")), "holds no time.* times=", {"times": TIMES}),
    "no header": (csv(wide(), header=False), "holds no time.* times=", {"times": TIMES}),
    "numbered samples": (csv(wide("1", "2", "3")), "may count samples.* times=", {"times": TIMES}),
    "a range": (csv(wide("12.5min", "25min", "35-45min")), '"35-45min" can be read in more than one', {"times": TIMES}),
    "kb or bp": (csv(LONG.assign(start=LONG.start // 1000, end=LONG.end // 1000)), "bp or kb.* unit=", {"unit": "kb"}),
    "kb or thousands": (
        csv(LONG.assign(start=LONG.start / 1000, end=LONG.end / 1000), float_format="%.3f").replace("0.062", "0.0625"),
        'line 3: the point in "1.000".* unit=',
        {"unit": "kb"},
    ),
    "two columns of values": (csv(renamed(value="raw").assign(fit=0.5)), '"raw", "fit".* select=', {"select": "raw"}),
    "two strains in columns": (
        csv(wide("wt 12.5min", "wt 25min", "wt 40min").assign(**{"rif1 25min": 0.5})),
        "both at 25 min.* select=",
        {"select": "WT*"},
    ),
    "two strains in rows": (
        csv(pd.concat([LONG.assign(strain="wt"), OTHER.assign(strain="rif1")])),
        '"wt", "rif1".* select=',
        {"select": ["wt"]},
    ),
    "two strains as samples": (
        csv(pd.concat([LONG.assign(sample="wt"), OTHER.assign(sample="rif1")]).assign(replicate=1)),
        "both at 12.5 min.* select=",
        {"select": "wt"},
    ),
    "two strains on worksheets": (workbook(rif1=OTHER, wt=LONG), "both at 12.5 min.* select=", {"select": "wt"}),
    "a heading against the trend": (csv(renamed(value="replicated")), "heading.* values=", {"values": "unreplicated"}),
    "logarithms": (csv(renamed(value="log2 ratio")), "heading.* values=", {"values": "unreplicated"}),
}


@pytest.mark.parametrize("case", ASKS)
def test_what_is_ambiguous_names_the_option_that_settles_it(write, case):
    content, message, options = ASKS[case]
    path = write(content, "data")
    with pytest.raises(ValueError, match=message):
        read(path)
    assert_is_the_truth(read(path, **options))


def test_the_options_reach_the_command_line(write, inspect):
    table = placed(wide("a", "b", "c"), "pos", lambda start: start // 1000 + 1)
    path = write(csv(table), "data.csv")
    assert "--unit" in inspect(path, status=2)
    printed = inspect(path, "--unit=kb", "--select=a", "--select=c", "--times=5,9", "--values=replicated", "--table")
    assert printed.splitlines()[1] == "chrI\t500\t1500\t5\t0.05" and "\t9\t0.75\n" in printed


def test_what_was_decided_is_said(write):
    table = placed(wide(), "x", lambda start: start / 1000 + 0.5).assign(bias=0.9, G1=1.01)
    said = notes(read(write(workbook(about=[["Ask Ann"]], data=[["Table S1"], *cells(table)]), "data.xlsx")))
    assert 'row 1: "Table S1" was taken as a title' in said
    for words in ("taken as kb", 'not from "bias"', 'no table of values on "about"', '"G1", named like a control'):
        assert words in said


def test_a_heading_settles_a_single_time(write):
    table = LONG[LONG.time == 25]
    with pytest.raises(ValueError, match="values="):
        read(write(csv(table), "data.csv"))
    data = read(write(csv(table.rename(columns={"value": "fraction_replicated"})), "data.csv"))
    assert_allclose(data["chrI"].unreplicated, 1 - TRUTH["chrI"][[1]])


def test_three_decimals_after_a_comma_need_a_sign_that_they_are_decimals(write):
    text = "chr;start;end;t30\n1;0;1000;1,250\n1;1000;2000;1,500\n"
    tabs = write(text.replace(";", "\t"), "data.tsv")
    with pytest.raises(ValueError, match='line 2: the comma in "1,250"'):
        read(tabs)
    for data in read(write(text, "data.csv")), read(tabs, values="copies"):
        assert_array_equal(data["1"].unreplicated, [[0.75, 0.5]])


def damaged(content):
    """A workbook whose worksheet is cut short inside a sound archive."""
    with zipfile.ZipFile(io.BytesIO(content)) as whole, zipfile.ZipFile(result := io.BytesIO(), "w") as cut:
        for name in whole.namelist():
            cut.writestr(name, whole.read(name)[: 900 if "sheet1" in name else None])
    return result.getvalue()


TEXT = csv(LONG)
BAD = {
    TEXT[:-9]: "line 22: expected 5 cells.* cut short",
    TEXT + "chrI,0,1000,25,0.1\n": "line 23: .* 0.1 here and 0.65 on line 9",
    TEXT + "chrI,4000,5000,25,0,1\n": "line 23: expected 5 cells",
    TEXT + "chrI,4200,5200,25,0.1\n": "line 23: this row does not fit",
    TEXT + "chrI,4000,5000,,0.1\n": "line 23: this row has no time",
    TEXT + ",4000,5000,25,0.1\n": "line 23: .* no chromosome name",
    TEXT + "chrI,4000,5000,25,low\n": 'line 23: expected a number for the value, found "low"',
    TEXT + "chrI,4000,5000,25,12%\n": "line 2: .* lacks the %",
    TEXT + "chrI,4000.5,5000,25,0.1\n": "line 23: expected a whole number of base pairs",
    TEXT + "chrom,start,end,value,time\n": "line 23: expected a whole number",
    TEXT.replace("time", "chr"): 'line 1: both "chrom" and "chr" could give the chromosome',
    TEXT.replace("start,end", "start_kb,end_bp"): "line 1: .* differ in unit",
    csv(pd.concat([LONG] * 4).iloc[:, [0, 1, 2, 4, 3]])[:-4] + "\n": 'line 85: no other row belongs to "4"',
    workbook(data=[*cells(LONG), ["chrI", 4000, 5000, 25, True]]): 'row 23: expected a number .* "True"',
    workbook(data=[*cells(LONG), ["chrI", 4000, 5000, 25, 0.1, 7]]): 'row 23: "7" stands outside the table',
    workbook(a=LONG, b=[*cells(LONG), ["chrI", "x", 1, 25, 0]]): 'sheet "b", row 23: expected a whole number',
    workbook(data=[["Ask Ann"]]): "no worksheet with values",
    workbook(data=LONG)[:-200]: "cut short",
    damaged(workbook(data=LONG)): "cut short",
    b"\xd0\xcf\x11\xe0" + bytes(600): "cut short",
}


@pytest.mark.parametrize("content", BAD, ids=BAD.values())
def test_a_bad_table_is_named_with_its_fault(write, content):
    with pytest.raises(ValueError, match=f"^data.*{BAD[content]}"):
        read_s(write(content, "data"))


def test_a_label_that_contradicts_the_name_of_its_file(write):
    with pytest.raises(ValueError, match="differ in time"):
        read_s(write(csv(wide().iloc[:, :4]), "t30.csv"))


def test_a_long_table_cut_between_lines_shows_beside_its_other_samples(write):
    lines = [f"1,{1000 * i},{1000 * i + 1000},{t},{1 - t / 50}\n" for t in (10, 40) for i in range(200)]
    with pytest.raises(ValueError, match=re.escape('line 301: the sample "40" ends at 100,000')):
        read(write("chr,start,end,time,s\n" + "".join(lines[:300]), "data.csv"))
