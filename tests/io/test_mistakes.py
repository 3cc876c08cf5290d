"""Mistakes that labs make, put into the yeast time course of Müller et al. 2014."""

import html

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from sample_files import csv

import kjma_widgets as kjma
from kjma_widgets.cli import main

pytestmark = pytest.mark.usefixtures("no_figures")


@pytest.fixture(scope="module")
def copies(real_data):
    data = kjma.read(real_data / "asfound/GSE48212/*.wig")
    assert not any(one.flags for one in data.values())
    parts = {name: 2 - data[name].unreplicated.to_pandas().T for name in ("chr1", "chr3", "chr9")}
    return pd.concat(parts, names=["chrom", "position (kb)"]).rename(columns="t{:g}".format)


@pytest.fixture
def written(write):
    return lambda table: write(csv(table, index=True), "course.csv")


def flagged(path, words):
    with pytest.warns(kjma.InferenceWarning, match=words):
        return kjma.read(path)


@pytest.mark.parametrize(("one", "other"), [(35, 40), (30, 45), (25, 30), (45, 50), (50, 90)])
def test_swapped_samples_are_named(copies, written, one, other):
    swapped = copies.rename(columns={f"t{one}": f"t{other}", f"t{other}": f"t{one}"})
    flagged(written(swapped), f"sample at {other} min has less DNA replicated .* at {one} min .* swapped")


def test_a_wild_bin_changes_nothing_but_itself(copies, written):
    table = copies.copy()
    table.loc[("chr3", 100.5)] = np.nan
    without = kjma.read(written(table))
    table.loc[("chr3", 100.5)] = 1000
    for name, data in flagged(written(table), "1 bin.*chr3 at 100.5 kb").items():
        assert_array_equal(data.measured, without[name].measured)


def test_a_chromosome_that_most_samples_lack_is_named(copies, written):
    table = copies.copy()
    table.loc["chr3", table.columns != "t40"] = np.nan
    flagged(written(table), "^chr3: Only 1 of the 7 samples")


@pytest.mark.parametrize("factor", [2, 0.5])
def test_a_change_in_copy_number_becomes_a_gap(copies, written, factor):
    table = copies.copy()
    table.loc[("chr9", 200) : ("chr9", 300)] *= factor
    (flag,) = flagged(written(table), "copies of this stretch")["chr9"].flags
    assert (flag.start, flag.end) == pytest.approx((200, 300), abs=3)


def test_the_terminal_the_notes_the_report_and_the_origins_all_say_so(copies, written, tmp_path, capsys):
    table = copies.loc[["chr9"]].rename(columns={"t35": "t40", "t40": "t35"})
    table.loc[("chr9", 200) : ("chr9", 300)] *= 2
    fixed = "--v 2 --start 22 --spread 5 --length 5 --decades 1 --rate 0.001 --duration 30 --interaction 0.25"
    out = tmp_path / "out"
    assert main(["invert", str(written(table)), *fixed.split(), "--draws=0", "--jobs=1", f"--out={out}"]) == 0
    result = kjma.load(out)
    found = [str(flag) for flag in result.flags if flag.kind in ("sample_order", "copy_number")]
    texts = capsys.readouterr().out, (out / "notes.txt").read_text(), html.unescape((out / "report.html").read_text())
    assert len(found) == 2 and all(text.count(sentence) == 1 for text in texts for sentence in found)
    inside = result.origins.start.between(203_000, 297_000)
    assert inside.sum() <= 2 and result.origins.qc_flags[inside].str.contains("copy_number").all()
