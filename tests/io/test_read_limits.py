"""The limits, and damaged files of every format."""

import gzip
import io
import os
import random
import re
import zipfile

import openpyxl
import pytest
from sample_files import LONG, csv, read_s, rows, wide, workbook
from test_read_tables import LAYOUTS
from test_read_tracks import SAME, WIG

from kjma_widgets.assays import conventions
from kjma_widgets.formats import limits
from kjma_widgets.io.description import describe_survey
from kjma_widgets.io.reading import survey


@pytest.mark.parametrize(
    ("limit", "value", "content"),
    [
        ("MAX_BYTES", 1000, WIG + "\n" * 1000),
        ("MAX_BYTES", 1000, gzip.compress(WIG.encode() + b"\n" * 1000)),
        ("MAX_BYTES", 10_000, workbook(data=LONG)),
        ("MAX_LINES", 4, WIG),
        ("MAX_SAMPLES", 2, csv(LONG)),
        ("MAX_SAMPLES", 2, csv(wide())),
        ("MAX_GRID", 20, csv(LONG)),
    ],
    ids=["stored", "gzip", "zip", "lines", "long", "wide", "grid"],
)
def test_each_limit_is_stated(write, monkeypatch, limit, value, content):
    path = write(content)
    read_s(path)
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(ValueError, match=r"^t30\.wig.* the limit"):
        read_s(path)


def test_a_stray_cell_far_away_is_refused_before_it_fills_the_memory(write):
    book = openpyxl.load_workbook(io.BytesIO(workbook(data=LONG)))
    book["data"]["XFD1048576"] = 1
    book.save(content := io.BytesIO())
    with pytest.raises(ValueError, match=r"the limit of .* cells"):
        read_s(write(content.getvalue(), "data.xlsx"))


def test_an_archive_of_tracks_must_be_unpacked(write):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("t30.wig", WIG)
    with pytest.raises(ValueError, match="Unpack it"):
        read_s(write(content.getvalue(), "data.zip"))


TOKENS = [
    *b'0 1 00 501 - . , ; " % e9 1e308 1e-320 nan inf = # chrM span=3 variableStep \xff \x00 1,000 1.000'.split(),
    *b"time sample file start pos kb t30 G1 control rep G N * [ ~x".split(),
    *(b"", b"", b"\n", b"\t", b" ", b"\ntrack name=t9\n"),
]
SEEDS = [
    *SAME.values(),
    *(layout(table) for layout in LAYOUTS.values() for table in (LONG, wide())),
    *["file,time,unit,control,replicated,select\nt10.wig,10,bp,,0.5,\n", "1,10.5,3.25\nA,N,G\n1,2\nA,G\n"] * 8,
    *["chr,pos,t20,G1\n1,500,30,40\n1,1500,35,40\n1,2500,60,45\n"] * 8,
]


@pytest.mark.filterwarnings("error")
def test_damage_gives_data_or_a_message_naming_the_file(write):
    """Set KJMA_FUZZ to a number of rounds for a longer run."""
    seeds = [seed.encode() for seed in SEEDS if isinstance(seed, str)]
    other = write(rows([1] * 6), "t10.wig")
    outcomes = set()
    for round_ in range(int(os.environ.get("KJMA_FUZZ", 1000))):
        rng = random.Random(round_)
        content = rng.choice(seeds)
        for _ in range(rng.randint(1, 4)):
            at = rng.randrange(min(len(content), rng.choice([40, 1000])) + 1)
            content = content[:at] + rng.choice(TOKENS) + content[at + rng.choice([0, 1, 2, 5, 12, 999]) :]
        paths = [write(content, rng.choice(["t30.wig", "data.wig"])), other][: rng.choice([1, 1, 2])]
        values, unit = rng.choice([None, "unreplicated"]), rng.choice([None, None, "kb"])
        assay = None if values else rng.choice([None, *conventions.positional()])
        try:
            found = survey(paths, assay=assay, values=values, unit=unit)
            assert describe_survey(found)
        except ValueError as error:
            assert re.search(r"\.wig|values=", str(error)) and str(error).isprintable(), content
            outcomes.add(ValueError)
        else:
            outcomes.add("course" if found.course else "other")
    assert outcomes == {ValueError, "course", "other"}


@pytest.mark.parametrize(
    "text", [WIG, *(csv(t, float_format="%.4f", na_rep="NA") for t in (LONG, wide()))], ids=["wig", "long", "wide"]
)
def test_a_cut_inside_a_line_is_never_silent(write, text):
    for size in range(len(text) // 2, len(text) - 1):
        if "\n" not in text[size - 1 : size + 1]:
            try:
                course, *_ = read_s(write(text[:size])).values()
            except ValueError:
                continue
            assert "cut short" in " ".join(course.notes), text[:size]
