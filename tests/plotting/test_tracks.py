"""`GenomeResult.plot`, and the same figures in the report."""

import base64
import io
import re
from dataclasses import replace
from itertools import combinations

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text
from PIL import Image
from pulse import Pulse
from small_genome import run_once

import kjma_widgets as kjma
from kjma_widgets.plotting import report, tracks
from kjma_widgets.plotting.canvas import View, stack
from kjma_widgets.results.summary import summarise

pytestmark = pytest.mark.filterwarnings("ignore::kjma_widgets.InferenceWarning")

TRUTH = kjma.forward(kjma.examples.two_zones().isel(x=slice(0, None, 2)))
PRIOR = kjma.Prior(1e-4, 3, 15, 10)
ODD = r"a$\b$:1-<i>"  # As mathtext it is an error.


@pytest.fixture(scope="module")
def banded(tmp_path_factory):
    run = run_once(tmp_path_factory.mktemp("banded"), "--draws", "10", "--chrom", "chr2", "--chrom", "chr1", drawn=True)
    return kjma.load(run.out)


@pytest.fixture(scope="module")
def chr2(banded):
    posterior = banded["chr2"]
    return posterior.fit, summarise(posterior)


@pytest.fixture(scope="module")
def pulse():
    data = Pulse.observe(TRUTH, 0.03, seed=0, times=[6, 14, 22, 30, 38])
    return kjma.invert({ODD: data}, draws=0, v=2.0, prior=PRIOR, jobs=1, progress=False)


def panel(figure, title):
    (axes,) = (axes for axes in figure.axes if axes.get_title().startswith(title))
    return axes


def curves(axes, style="-"):
    """Those in the data's coordinates, which the rules are not."""
    return [line for line in axes.lines if line.get_transform() == axes.transData and line.get_linestyle() == style]


def test_the_panels_show_the_tracks_and_the_origins_of_the_tables(banded):
    figure, table = banded.plot("2"), banded.tracks.query("chrom == 'chr2'")
    titles = {"polarity": "Fork pol", "trep": "Replication time", "initiations": "Initiations", "terminations": "Term"}
    for name, title in titles.items():
        axes = panel(figure, title)
        np.testing.assert_allclose(curves(axes)[0].get_xydata(), np.c_[table.start / 1000 + 0.5, table[name]])
        edges = axes.collections[0].get_paths()[0].vertices[:, 1]
        assert set(edges) == {*table[f"{name}_low"], *table[f"{name}_high"]}
        assert axes.get_xlim() == (0, 39.3) and axes.yaxis_inverted() == (name == "trep")
    axes, calls = panel(figure, "Origins"), banded.origins.query("chrom == 'chr2'")
    np.testing.assert_allclose(curves(axes, "None")[0].get_ydata(), calls.efficiency)
    intervals = np.array(axes.collections[0].get_segments())[..., 1]
    np.testing.assert_allclose(intervals, calls[["efficiency_low", "efficiency_high"]])
    assert [text.get_text() for text in axes.texts] == ["chr2_1"]


def test_each_sample_and_its_fit_share_a_colour_and_early_is_up(chr2):
    fit = chr2[0]
    axes = panel(tracks.of_chromosome(*chr2), "Time course")
    dots, lines = curves(axes, "None"), curves(axes)
    np.testing.assert_array_equal([line.get_ydata() for line in dots + lines], [*fit.data.measured, *fit.predicted])
    colours = [[tuple(one.get_color()) for one in kind] for kind in (dots, lines, axes.texts)]
    assert colours[0] == colours[1] == colours[2] and len(set(colours[0])) == 5
    assert axes.texts[0].get_text().endswith("13 min") and axes.yaxis_inverted()


def test_a_region_sets_the_ranges(banded):
    whole, part = kjma.plot(banded), banded.plot("II:25-35kb")
    assert whole.axes[-1].get_xlabel() == part.axes[-1].get_xlabel() == "position on chr2 (kb)"
    assert {axes.get_xlim() for axes in part.axes} == {(25, 35)} and not panel(part, "Origins").texts
    assert panel(part, "Initiations").get_ylim()[1] < panel(whole, "Initiations").get_ylim()[1] / 5
    assert panel(part, "Replication time").get_ylim()[1] > panel(whole, "Replication time").get_ylim()[1] + 3


@pytest.mark.parametrize("region", ["chr2:1-2", "chr2:39,290-50,000"])
def test_a_region_may_be_smaller_than_a_bin(banded, region):
    assert banded.plot(region)._repr_png_().startswith(b"\x89PNG")


def test_bad_requests_say_the_cure(banded):
    for region, cure in ("chr2:50-60kb", "within chr2:0-39,300"), ("chr7:1-5kb", "holds chr2, chr1"):
        with pytest.raises(ValueError, match=cure):
            banded.plot(region)
    with pytest.raises(ValueError, match=r"takes no truth"):
        kjma.plot(banded, "chr2")


@pytest.mark.parametrize(
    ("start", "end", "unit", "first"),
    [(200_000, 200_009, "kb", ["200,000", "200,001"]), (0, 248_000, "Mb", ["0", "50"]), (1, 1.9, "kb", ["1", "1.1"])],
)
def test_positions_read_in_kb_or_mb(start, end, unit, first):
    for axes in (panels := stack([1, 1], View(start, end), "")[1]):
        assert [text.get_text() for text in axes.get_xticklabels()][:2] == first
    assert panels[-1].get_xlabel() == f"position ({unit})"


def test_crowded_origins_are_named_without_overlap_and_the_most_efficient_first(chr2):
    fit, summary = chr2
    calls = pd.concat([summary.origins] * 40, ignore_index=True)
    calls = calls.assign(position=np.arange(40) + 0.5, efficiency=np.where(np.arange(40) == 17, 0.9, 0.5))
    axes = panel(tracks.of_chromosome(fit, replace(summary, origins=calls), chrom="chr2"), "Origins")
    boxes = [text.get_window_extent() for text in axes.texts]
    assert len(boxes) > 6 and axes.texts[0].get_text() == "chr2_18"
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))
    assert all(axes.bbox.x0 <= box.x0 and box.x1 <= axes.bbox.x1 for box in boxes)


def test_qc_flags_lie_on_their_rows(chr2):
    fit, summary = chr2
    places = ("misfit", 3, 6), ("gap", 24, 32), ("end", 38, 40)
    flagged = replace(summary, flags=tuple(kjma.Flag(kind, start=start, end=end) for kind, start, end in places))
    axes = panel(tracks.of_chromosome(fit, flagged, (0, 35)), "QC flags")
    rows = [text.get_text() for text in axes.get_yticklabels()]
    assert [(rows[int(y)], a, b) for (a, y), (b, _) in axes.collections[0].get_segments()] == [*places[:2]]


def test_many_bins_are_averaged_and_gaps_stay_gaps(chr2, monkeypatch):
    x, values = View(columns=3).of(np.arange(6.0), [1, 3, np.nan, 5, np.nan, np.nan])
    np.testing.assert_array_equal([x, values], [[0.5, 2.5, 4.5], [2, 5, np.nan]])
    monkeypatch.setattr(tracks, "COLUMNS", 20)
    figure = tracks.of_chromosome(*chr2)
    assert {len(line.get_xdata()) for title in ("Time", "Fork") for line in curves(panel(figure, title))} == {20}
    assert panel(figure, "Initiation rate").images[0].get_array().shape[1] == 20


def test_each_experiment_of_a_mix_has_its_panel_with_early_up():
    parts = [
        kjma.ForkDirections.observe(TRUTH, 0.1, seed=0),
        kjma.RepliSeq.observe(TRUTH, 0.2, seed=1, s_phase=50, fractions=6),
        kjma.ReplicationTimes.observe(TRUTH, 1, seed=2),
    ]
    known = {"noise": [0.1, 0.2, 1], "gain": [1, None, None], "s_phase": 50, "blur": 0.05, "pulse": 0, "avrami": 2}
    fit = kjma.Model(parts, 2, prior=PRIOR, **known).fit(progress=False)
    panels = tracks.of_chromosome(fit, summarise(fit)).axes[1:5]
    assert [(axes.get_title(), axes.yaxis_inverted()) for axes in panels] == [
        ("Fork directionality", False),
        ("Repli-seq", True),
        ("Repli-seq, as fitted", True),
        ("Replication times", True),
    ]
    np.testing.assert_array_equal(panels[2].images[0].get_array(), fit.predicted[1])


def test_an_outside_assay_has_its_own_title_and_names_stay_text(pulse):
    figure = pulse.plot(f"{ODD}:10-90kb")
    figure.savefig(io.BytesIO(), format="pdf")
    assert panel(figure, "Pulse labelling").get_ylabel() == "share labelled"
    assert {f"{ODD}_1", f"position on {ODD} (kb)"} <= {text.get_text() for text in figure.findobj(Text)}
    assert not any(panel(figure, title).collections for title in ("Origins", "Fork polarity"))  # It has no draws.


def test_the_notebook_shows_hyperparameters_assumptions_counts_and_warnings(pulse, banded):
    html = pulse._repr_html_()
    assert all(words in html for words in ("Fork speed", pulse.assumed[0], "2 called", "1 of 1", "&lt;i&gt;"))
    assert "<i>" not in html and "MAP estimate" in html
    assert banded.warnings and all(warning in banded._repr_html_() for warning in banded.warnings)


def test_fibres_alone_have_their_own_figure():
    fibres = kjma.Fibres.observe(kjma.simulate(kjma.examples.frog_embryo(), 0.6, 100, seed=0), seed=0)
    result = kjma.invert({"fibres": fibres}, draws=0, v=0.6, jobs=1, progress=False)
    figure = result.plot()
    np.testing.assert_array_equal(panel(figure, "Combed fibres").lines[0].get_ydata(), fibres.measured)
    rate = panel(figure, "Initiation rate").lines[0].get_ydata()
    np.testing.assert_array_equal(rate, result["fibres"].program.rate[:, 0])
    assert "Origins" not in result._repr_html_()
    with pytest.raises(ValueError, match="Leave out the region"):
        result.plot("chr1:1-5kb")


def test_the_report_holds_the_same_drawing_whatever_the_users_style(pulse, tmp_path):
    with matplotlib.rc_context({"font.size": 20, "axes.facecolor": "black", "figure.dpi": 30}):
        pulse.save(tmp_path)
        assert matplotlib.rcParams["font.size"] == 20
    ((url, alt),) = re.findall('<img src="(.*?)" alt="(.*?)">', (tmp_path / "report.html").read_text("utf-8"))
    fit = pulse[ODD]
    assert url == report.figure(fit, summarise(fit)) and alt.endswith("1-&lt;i&gt;") and len(url) < 150_000
    shown = Image.open(io.BytesIO(base64.b64decode(url.split(",")[1]))).convert("RGB")
    tracks.of_chromosome(fit, summarise(fit)).savefig(png := io.BytesIO(), dpi=120)
    assert np.abs(np.asarray(shown, float) - Image.open(png).convert("RGB")).mean() < 4
