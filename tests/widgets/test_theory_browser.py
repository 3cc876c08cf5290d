"""Origins, slow zones, the views of Watch and saved results: real mouse events in Chromium, against JupyterLab."""

import json
import re
from pathlib import Path

import numpy as np
from playwright.sync_api import expect

BENCH = "import kjma_widgets as kjma\nbench = kjma.Workbench()\nbench"
POSTERIOR = Path(__file__).parent.parent / "saved" / "v1-posterior.nc"

# How many of the film's pixels have the colour of new DNA.
NEW_DNA = """canvas => new Uint32Array(
  canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data.buffer
).filter((pixel) => pixel === 0xff0070e0).length"""


def choose_tool(lab, tool, control):
    lab.button(tool).click()
    expect(lab.button(control)).to_be_visible()
    lab.page.locator(".kjma-paint").click(trial=True)  # Waits for the canvas to hold still.


def test_origins_a_slow_zone_and_every_view_of_watch(lab):
    page = lab.page
    lab.open_cells(BENCH)
    choose_tool(lab, "Origins", "Delete")
    lab.button("Show an example").click()
    rows = page.locator(".kjma-origin-results tbody tr")
    expect(rows.nth(1).locator("td")).to_have_text(["40.0", "83%", "37%", "63%", "6.3", "no"])
    lab.drag((0.4, 0.5), (0.55, 0.5))
    expect(rows.nth(1)).to_contain_text(re.compile(r"5[45]\.\d83%.*yes"))
    lab.drag((0.05, 0.1))
    expect(rows).to_have_count(4)

    choose_tool(lab, "Slow", "Clear")
    lab.drag((0.3, 0.5), (0.4, 0.5))
    lab.until(lambda: len(lab.images(".kjma-design")) == 2)
    lab.button("Watch").click()

    lab.button("One cell").click()
    film, canvas = page.locator("kjma-movie"), page.locator("kjma-movie canvas")
    expect(canvas).to_have_attribute("aria-label", re.compile(r" [1-9]\d?% copied"))  # It plays by itself.
    film.get_by_label("Time").press("Home")
    expect(canvas).to_have_attribute("aria-label", re.compile(" 0% copied · 0 origins fired"))
    before = canvas.evaluate(NEW_DNA)
    film.get_by_label("Time").press("End")
    expect(canvas).to_have_attribute("aria-label", re.compile("100% copied.* 0 forks"))
    assert canvas.evaluate(NEW_DNA) > before + 1000
    lab.button("Zoom in").click()
    lab.until(lambda: json.loads(film.get_attribute("data-film"))["view"] == [25, 75])
    lab.button("Reset zoom").click()

    lab.button("Many cells").click()
    expect(page.locator(".kjma-cells")).to_contain_text("2,000 cells")
    lab.until(lambda: sum("L" in path for path in lab.curves(".kjma-cells .kjma-figure:first-child")) >= 5)
    cells = lab.curves(".kjma-cells")
    lab.button("New cells").click()
    lab.until(lambda: lab.curves(".kjma-cells") != cells)

    lab.button("Two places").click()
    expect(page.locator(".kjma-pair")).to_contain_text("An origin in the overlap")
    lab.drag((0.4, 0.38), (0.95, 0.1), on=".kjma-pair .kjma-move")
    expect(page.locator(".kjma-pair")).to_contain_text("The cones do not overlap")
    expect(page.locator(".kjma-pair tbody tr").first.locator("td").last).to_have_text("1")

    lab.button("Mixture").click()
    lab.button("Load two cell types").click()
    expect(page.locator(".kjma-mixture")).to_contain_text("rates below zero")
    lab.drag((0.755, 0.5), on=".kjma-mixture .kjma-move")
    expect(page.locator(".kjma-mixture")).to_contain_text("at 75.5 kb")

    lab.button("Clustering").click()
    lab.button("Run the test").click()
    expect(page.locator(".kjma-clustering td:last-child")).to_have_text(["no sign of clustering", "clustered"])
    expect(page.locator(".kjma")).to_be_in_viewport(ratio=1)


def test_an_uploaded_posterior_shows_its_bands_and_origins_can_then_be_compared(lab):
    page, view = lab.page, ".kjma-infer .kjma-view:not(.kjma-hidden)"
    lab.open_cells(BENCH)
    lab.button("More…").click()
    with page.expect_file_chooser() as choosing:
        page.locator(".kjma-chromosome .widget-upload").click()
    choosing.value.set_files(POSTERIOR)
    expect(page.locator(".kjma-header")).to_contain_text("Your saved result")
    lab.button("Bands").click()
    expect(page.locator(view)).to_contain_text("the 90% credible band")
    lab.until(lambda: len(lab.curves(view)) > 7 * 2)

    lab.button("Design").click()
    page.get_by_label("Preset").select_option("Weak origin")
    for text in "Measure", "Simulate", "Add noise", "Infer":
        lab.button(text).click()
    page.locator(".kjma-infer").get_by_role("button", name="Origins").click()
    lab.button("Compare the models").click()
    expect(page.locator(view)).to_contain_text("The data favour the point origins")
    found, true = (page.locator(f"{view} td:nth-child({n})").all_text_contents() for n in (3, 4))
    assert true == ["99%", "37%", "99%"]
    np.testing.assert_allclose([int(share[:-1]) for share in found], [99, 37, 99], atol=8)
