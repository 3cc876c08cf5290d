"""The explorer and the planner, by their traits and controls, and then in a browser."""

import re
import shutil

import numpy as np
import pandas as pd
import pytest
from controls import Shown, showing
from ipywidgets import Text, link
from numpy.testing import assert_allclose
from playwright.sync_api import expect
from small_genome import run_once

import kjma_widgets as kjma
from kjma_widgets.widgets.drawing.table import Table

pytestmark = pytest.mark.filterwarnings("ignore::kjma_widgets.InferenceWarning")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return run_once(tmp_path_factory.mktemp("genome"), "--draws", "10", "--warmup", "10").out


@pytest.fixture
def explorer(folder):
    made = kjma.Explorer(kjma.load(folder))
    yield made
    assert not Shown(made).errors
    made.close()


def strongest(result, chrom):
    return result.origins.query("chrom == @chrom").nlargest(1, "efficiency").iloc[0]


def draws(widget, values):
    return any(
        np.shape(one) == np.shape(values) and np.allclose(one, values, atol=1e-3) for one in Shown(widget).curves
    )


def test_a_region_or_a_name_moves_the_tracks_and_tells_observers(explorer):
    result, heard, box = explorer.result, [], Text("10")
    explorer.observe(lambda change: heard.append(change.new.chrom.unique().tolist()), "selected")
    link((box, "value"), (explorer, "region"))
    tracks = result.tracks.query("chrom == 'chr10'")
    assert explorer.region == "chr10" and draws(explorer, tracks.trep) and draws(explorer, tracks.polarity)
    assert any(np.allclose(band, tracks[["trep_low", "trep_high"]].T) for band in Shown(explorer).bands)
    assert explorer.selected.equals(result.origins.query("chrom == 'chr10'"))

    Shown(explorer).press("Zoom in")
    assert box.value == "chr10:8,825-26,475" and not draws(explorer, tracks.trep)
    explorer.region = (call := strongest(result, "chr1"))["name"].upper()
    assert explorer.selected["name"].tolist() == [call["name"]] and heard[-1] == ["chr1"]
    assert f"When {call['name']} fires" in Shown(explorer).text

    Shown(explorer)["Go to"].value = "ARS999"
    assert "No origin has that name" in Shown(explorer).errors[0] and explorer.region.startswith("chr1")
    explorer.region = "chr2:5-10kb"
    assert Shown(explorer)["Go to"].value == "chr2:5,000-10,000"


def test_the_firing_curve_has_the_origins_time_and_efficiency(explorer):
    explorer.region = (call := strongest(explorer.result, "chr2"))["name"]
    line = explorer._panel._panels[3]._line
    assert np.trapezoid(line.y, line.x) == pytest.approx(call.efficiency, abs=0.35)
    assert np.average(line.x, weights=line.y) == pytest.approx(call.firing_time, abs=1)


def test_overlays_are_drawn_and_a_bad_one_changes_nothing(explorer, folder, tmp_path):
    explorer.region = "chr2"
    (tmp_path / "<b>.bedgraph").write_text("II\t0\t5000\t7\nII\t5000\t9000\t-3\n")
    (tmp_path / "places.bed").write_text("chr2\t100\t4000\tone\nchr2\t9000\t9500\ttwo\n")
    table = pd.DataFrame({"chrom": "2", "start": [3000, 1000], "end": [4000, 3000], "GC": [0.6, 0.4]})
    explorer.overlay = given = [{"mutant": folder}, tmp_path / "<b>.bedgraph", tmp_path / "places.bed", table]
    shown = Shown(explorer)
    assert all(name in shown.text for name in ("mutant", "<b>.bedgraph", "places.bed", "GC"))
    starts = [np.ravel(curve)[[0, 3]].tolist() for curve in shown.curves if np.size(curve) == 8]
    assert_allclose(starts[-3:], [[7, -3], [1, 1], [0.4, 0.6]])
    for bad, message in [
        (table.assign(chrom="chr7"), "same genome"),
        (table.drop(columns="end"), "needs the columns"),
        (table.assign(end=5), "row 0"),
        (tmp_path / "none.bed", "does not exist"),
        (explorer.result.tracks, "There is room"),
        (3, "not a int"),
    ]:
        with pytest.raises(ValueError, match=message):
            explorer.overlay = bad
    assert explorer.overlay is given
    explorer.region, explorer.overlay = "chr1", None
    assert "GC" not in shown.text and "mutant" not in shown.text


def test_a_click_predicts_what_the_call_in_python_does(explorer):
    explorer.region, shown = (name := strongest(explorer.result, "chr2")["name"]), Shown(explorer)
    shown.press("Halve", "Halve", "What if")
    expected = kjma.what_if(explorer.result, weaken={name: 0.25})
    assert explorer.what_if.program.equals(expected.program) and "0.25 times" in shown.text
    assert_allclose(explorer._state.changes.prediction.bands["trep"][[0, 2]], expected.band("trep")[[0, 2]], atol=1e-6)
    shown["Fork speed (kb/min)"].value = "fast"
    assert "not a number" in shown.errors[0] and "0.25 times" in explorer.what_if.changes
    shown["Minute of S phase"].value = "20"
    shown.press("Chance that this view is unfinished")
    assert f"after the change in {expected.unreplicated(*explorer._state.view, 20).chance['any']:.1%}" in shown.text
    shown.press("Restore")
    assert explorer.what_if is None and "what if" not in shown.text


def test_only_a_genome_can_be_explored(folder):
    with pytest.raises(ValueError, match="BandPlot"):
        kjma.Explorer(kjma.load(folder)["chr1"])


def test_the_planner_gives_the_forecast_of_plan():
    source = kjma.point_origins([20, 75], 0.2, x=np.arange(2, 100, 4.0), t=np.arange(0, 45.0))
    planner = kjma.Planner(source, assay="directions", depth=20)
    shown = Shown(planner)
    assert "Sample times (min)" not in shown.controls and planner.forecast is None
    shown.press("Forecast")
    assert planner.forecast.widths.equals(kjma.plan(source, "directions", depth=20, progress=False).widths)
    assert draws(planner, planner.forecast.chance(np.linspace(0.03, 1, 60)))
    assert sum(isinstance(one, Table) and "<td>" in one.value for one in showing(planner)) == 2
    shown["Reads per kb, in each sample"].value = "many"
    shown["Forecast"].click()
    assert "not a number" in shown.errors[0] and "choices have changed" in shown.text and planner.forecast
    with pytest.raises(ValueError, match="source must be"):
        planner.source = "yeast"
    planner.close()


def test_in_a_browser_the_table_sorts_and_clicks_go_to_places(lab, folder, tmp_path):
    page, result = lab.page, kjma.load(shutil.copytree(folder, tmp_path / "fit"))
    page.set_viewport_size({"width": 1366, "height": 1200})
    lab.open_cells(f"import kjma_widgets as kjma\nkjma.Explorer({str(tmp_path / 'fit')!r})", wait=False)
    place = page.get_by_label("Go to")
    page.locator(".kjma-genome [data-pick=chr10]").click()
    expect(place).to_have_value("chr10")
    lab.drag((0.5, 0.5), (0.9, 0.5), on=".kjma-data .kjma-surface")
    expect(place).to_have_value(re.compile(r"chr10:17,\d+-31,\d+"))

    call = strongest(result, "chr10")
    lab.drag(((call.start + call.end - 35_300) / 2 / 14_120, 0.5), on=".kjma-track:has(.kjma-names) .kjma-surface")
    expect(page.locator(".kjma-picked")).to_contain_text(f"When {call['name']} fires")

    page.get_by_label("Origins", exact=True).select_option("in the genome")
    for _ in range(2):
        lab.button("Fires").click()
    last = result.origins.nlargest(1, "firing_time").iloc[0]
    expect(page.locator(".kjma tbody th").first).to_contain_text(last["name"])
    page.locator(".kjma tbody tr").first.click()
    expect(page.locator(".kjma-picked")).to_contain_text(f"When {last['name']} fires")
    with page.expect_download() as saved:
        lab.button("Save figure").click()
    assert saved.value.suggested_filename.startswith(last.chrom) and saved.value.path().read_bytes()[:4] == b"%PDF"
