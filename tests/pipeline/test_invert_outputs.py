"""What `kjma invert` writes."""

import re
import weakref
from dataclasses import replace
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pandas as pd
import pybigtools
import pytest
from small_genome import ORIGINS, TRACKS, Runs, contents, run_once, write_files

import kjma_widgets as kjma
from kjma_widgets.io.storage import names, tracks
from kjma_widgets.io.storage.loading import load_genome
from kjma_widgets.pipeline import scheduling
from kjma_widgets.plotting import report
from kjma_widgets.results.summary import summarise

BANDS = "--draws", "10", "--bigwig", "--chrom", "chr1", "--chrom", "chr2"


@pytest.fixture
def run(tmp_path, monkeypatch):
    return Runs(tmp_path, monkeypatch)


@pytest.fixture(scope="module")
def banded(tmp_path_factory):
    return run_once(tmp_path_factory.mktemp("banded"), *BANDS)


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data

    def all(self, wanted):
        return [attributes for tag, attributes in self.tags if wanted in (tag, attributes.get("class"))]


def test_tracks_are_sorted_finite_within_the_chromosomes_and_inside_their_bands(banded):
    for name in TRACKS:
        low, middle, high = (banded.track(name + edge) for edge in (".low", "", ".high"))
        assert list(middle.chrom) == 32 * ["chr1"] + 40 * ["chr2"]
        assert list(middle.start) == [*range(0, 32_000, 1000), *range(0, 40_000, 1000)]
        assert (low.value <= middle.value).all() and (middle.value <= high.value).all()
        assert (low.value < high.value).any() and list(middle.groupby("chrom").end.max()) == [31_300, 39_300]
        binary = pybigtools.open(str(banded.out / f"{name}.high.bw"))
        assert binary.chroms() == {"chr1": 31_300, "chr2": 39_300}
        np.testing.assert_allclose([row[2] for row in binary.records("chr2")], high.value[32:], rtol=1e-4, atol=1e-30)


def test_origins_are_called_where_they_are(banded):
    columns = ["chrom", "start", "end", "name", "score", "strand"]
    bed = pd.read_csv(banded.out / "origins.bed", sep="\t", names=columns, skiprows=1)
    assert banded.text("origins.bed").startswith('track name="origins" ')
    assert banded.text("polarity.low.bedgraph").startswith('track type=bedGraph name="polarity.low" ')
    table = pd.read_csv(banded.out / "origins.tsv", sep="\t")
    pd.testing.assert_frame_equal(bed.iloc[:, :4], table.iloc[:, :4])
    np.testing.assert_allclose(bed.score, 1000 * table.efficiency, atol=0.6)
    for name, calls in bed.groupby("chrom"):
        best = calls.loc[calls.score.idxmax()]
        assert abs((best.start + best.end) / 2000 - ORIGINS[name][1]) <= 1 and best.score > 700
    for name in ("efficiency", "competence", "firing_time"):
        assert table[name].between(table[f"{name}_low"], table[f"{name}_high"]).all()


def test_origins_at_a_chromosomes_ends_stay_within_it_and_none_is_no_error(banded, tmp_path):
    genome = load_genome(banded.out)
    chr1 = genome.chromosomes["chr1"]
    at_ends = chr1.summary.origins.iloc[[0, 0]].assign(position=[0.2, 31.5])
    for calls, expected in ((at_ends, [["0", "400"], ["31298", "31300"]]), (at_ends[:0], [])):
        genome.chromosomes = {"chr1": replace(chr1, summarise=lambda calls=calls: replace(chr1.summary, origins=calls))}
        tracks.writers(genome)["origins.bed"](tmp_path / "origins.bed")
        assert [line.split()[1:3] for line in (tmp_path / "origins.bed").read_text().splitlines()[1:]] == expected


def test_bands_depend_on_the_seed_but_not_on_jobs_or_on_resuming(banded, run):
    assert run(*BANDS, "--jobs", "2") == 0
    assert contents(run.out) == contents(banded.out)
    assert run(*BANDS) == 0 and run.work == []
    assert contents(run.out) == contents(banded.out)
    assert run("--draws", "10", "--chrom", "chr1", "--seed", "1", "--force") == 0
    assert not run.track("polarity.low").equals(banded.track("polarity.low")[:32])


def test_without_draws_the_tracks_are_the_saved_fits(run):
    assert run() == 0
    expected = {f"{name}.bedgraph" for name in TRACKS} | {f"{name}.nc" for name in ORIGINS}
    others = {"origins.bed", "origins.tsv", "report.html", "notes.txt", "kjma-run.jsonl"}
    others |= {"zones.tsv", "initiation_zones.bed", "termination_zones.bed"}
    assert set(contents(run.out)) == expected | others
    saved = [kjma.load(run.out / f"{name}.nc").program.termination_profile for name in ("chr1", "chr10", "chr2")]
    np.testing.assert_allclose(run.track("terminations").value, np.concatenate(saved), rtol=1e-5)
    assert pd.read_csv(run.out / "origins.tsv", sep="\t").efficiency_low.isna().all()


def test_the_report_is_whole_and_offline(banded):
    page = Page(banded.text("report.html"))
    r_hat = np.concatenate([summarise(kjma.load(path)).profiles.r_hat for path in banded.out.glob("*.nc")])
    for words in ["copy number", "2 kb/min", f"(R-hat under 1.1) in {np.mean(r_hat < 1.1):.1%}", "chr2_1"]:
        assert words in page.text
    assert [len(page.all(kind)) for kind in ("section", "img")] == [2, 2]
    links = [value for _, attributes in page.tags for key, value in attributes.items() if key in ("href", "src")]
    anchors = {f"#{attributes['id']}" for _, attributes in page.tags if "id" in attributes}
    assert all(link in anchors or link.startswith("data:") for link in links) and not page.all("script")


def test_the_report_flags_a_gap_and_is_bounded_in_chromosomes(run, monkeypatch):
    for path in map(Path, run.files):
        lines = path.read_text().splitlines(keepends=True)
        path.write_text("".join(lines[:24] + lines[32:]))
    monkeypatch.setattr(report, "MOST_FIGURES", 1)
    assert run() == 0 and len(run.track("polarity")) == 108
    page = Page(run.text("report.html"))
    assert "24–32" in page.text and "Only the 1 longest" in page.text and len(page.all("img")) == 1


def test_a_plot_that_fails_loses_nothing_else(run, monkeypatch):
    monkeypatch.setattr(report, "figure", lambda *_: 1 / 0)
    assert run("--chrom", "chr1") == 0 and "could not be drawn (ZeroDivisionError" in run.text("report.html")


def test_names_stay_text_and_inside_the_folder(run, tmp_path):
    odd = ["../up", "<i>chr</i>", "=1+2"]
    run.files = write_files(tmp_path / "in", dict(zip(odd, ORIGINS.values(), strict=True)))
    run.files[0] = str(Path(run.files[0]).rename(tmp_path / "in" / "<u>&amp;_13min.bedgraph"))
    assert run() == 0
    assert {path.name for path in tmp_path.iterdir()} == {"in", "out"} and len(list(run.out.glob("*.nc"))) == 3
    assert set(run.track("polarity").chrom) == set(odd)
    page = Page(run.text("report.html"))
    assert all(name in page.text for name in [*odd, "<u>&amp;_13min"]) and not page.all("i") and not page.all("u")
    table = pd.read_csv(run.out / "origins.tsv", sep="\t")
    assert "'=1+2" in set(table.chrom) and not table["name"].str.startswith("=").any()


def test_names_never_collide():
    given = ["a/b", "a_b", "A_B", "a b", "a\nb", "a_b~2", "..", ".kjma-lock", "NUL", "é", "x" * 300, "x" * 301]
    files, in_tracks = names.file_names(given), names.track_names(given)
    assert len({file.lower() for file in files.values()}) == len(set(in_tracks.values())) == len(given)
    assert all(re.fullmatch(r"\w[\w.~-]{0,120}\.nc", file, re.ASCII) for file in files.values())
    assert files["NUL"] == "_NUL.nc" and in_tracks["a_b"] == "a_b"
    assert all(name.split() == [name] for name in in_tracks.values())


def test_results_are_let_go_once_written(run, tmp_path, monkeypatch):
    run.files = write_files(tmp_path / "in", {f"contig{kb}": (kb, 8.5) for kb in range(16, 22)})
    infer, results, alive = scheduling.infer, [], []

    def watched(*arguments):
        alive.append(sum(result() is not None for result in results))
        results.append(weakref.ref(result := infer(*arguments)))
        return result

    monkeypatch.setattr(scheduling, "infer", watched)
    assert run() == 0 and len(alive) == 6 and max(alive) <= 2
