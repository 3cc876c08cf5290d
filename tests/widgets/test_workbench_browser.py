"""The workbench as it is used: real mouse events in Chromium, against JupyterLab."""

import base64
import io
import json
import re

import numpy as np
from PIL import Image
from playwright.sync_api import expect

import kjma_widgets as kjma

# Long enough that the fit is still running when the test reaches for Cancel.
LONG = """
import numpy as np, xarray as xr, threading
import kjma_widgets as kjma

rate = xr.concat([kjma.examples.two_zones()] * 100, "x").assign_coords(x=np.arange(10_000) + 0.5)
bench = kjma.Workbench(rate)
bench
"""

RESULT = ".kjma-maps .kjma-surface"


def download(page, button):
    with page.expect_download() as started:
        button.click()
    return started.value.path()


def ticks(page, within):
    """The numbers along the bottom of the first figure inside an element."""
    return page.locator(f"{within} .axis", has_text="position").first.locator(".tick text").all_text_contents()


def levels(url):
    """A drawn map as shares of its colour bar, [t, x] with the earliest time first."""
    return np.array(Image.open(io.BytesIO(base64.b64decode(url.partition(",")[2]))))[::-1] / 254


def test_paint_point_zoom_export_and_watch(lab):
    page = lab.page
    lab.open_tutorial()
    expect(page.locator(".kjma")).to_be_in_viewport(ratio=1)

    maps, (canvas,) = lab.images(".kjma-maps"), lab.images(".kjma-design")
    lab.button("Profiles").click()
    lab.until(lambda: len(lab.curves(".kjma-profiles")) == 4)
    profiles = lab.curves(".kjma-profiles")
    lab.drag((0.46, 0.3), (0.54, 0.3), release=False)
    lab.until(lambda: not set(lab.curves(".kjma-profiles")) & set(profiles))
    lab.until(lambda: all(new != old for new, old in zip(lab.images(".kjma-maps"), maps, strict=True)))
    expect(page.locator(".kjma-outline")).to_be_visible()
    page.mouse.up()
    lab.until(lambda: levels(lab.images(".kjma-design")[0])[30, 55] > 0.75)
    raised = levels(lab.images(".kjma-design")[0]) - levels(canvas)
    assert raised[30, 50] > 0.4 and not raised[45:].any() and not raised[:, :35].any()

    # A stroke that leaves the canvas ends there: coming back with the button up paints nothing.
    lab.button("Maps").click()
    lab.button("Undo").click()
    lab.until(lambda: lab.images(".kjma-maps") == maps)
    lab.button("Lower").click()
    lab.drag((0.25, 0.4), (-0.3, 0.4))
    page.locator(".kjma-paint").hover()
    lab.until(lambda: levels(lab.images(".kjma-design")[0])[40, 25] < 0.3)
    assert np.array_equal(levels(lab.images(".kjma-design")[0])[:, 40:], levels(canvas)[:, 40:])
    lab.button("Undo").click()
    lab.until(lambda: lab.images(".kjma-maps") == maps)

    # Pointing reads the value and outlines the past cone, on the canvas too.
    area = page.locator(RESULT).first.bounding_box()
    page.mouse.move(area["x"] + 0.255 * area["width"], area["y"] + 0.7 * area["height"])
    value = float(kjma.forward(kjma.examples.two_zones()).unreplicated.sel(x=25.5, t=15))
    expect(page.locator(".kjma-readout")).to_have_text(f"25.5 kb · 15 min · {value:.3g} share of cells")
    lab.until(lambda: len(lab.curves(".kjma-design")) == 2)
    corners = np.array(re.findall(r"([-\d.e]+),([-\d.e]+)", lab.curves(".kjma-design")[1]), dtype=float)
    size = page.locator(".kjma-paint").bounding_box()
    cone = corners / (size["width"], size["height"]) * (100, -50) + (0, 50)
    np.testing.assert_allclose(cone, [(0, 2.25), (25.5, 15), (55.5, 0)], atol=0.7)

    figure = page.locator(".kjma-maps .kjma-figure").first
    svg = download(page, figure.get_by_text("SVG")).read_text()
    assert maps[0] in svg and svg.count("<image") == 2 and "Still uncopied" in svg and "position (kb)" in svg
    pixels = np.array(Image.open(download(page, figure.get_by_text("PNG"))).convert("RGB"))
    yellow = (pixels == (253, 231, 36)).all(axis=2)
    assert 0.02 < yellow.mean() < 0.4
    lab.until(lambda: not lab.curves(".kjma-design"))

    lab.drag((0.48, 0.5), (0.82, 0.5), on=RESULT)
    lab.until(lambda: ticks(page, ".kjma-design") == ticks(page, ".kjma-profiles") == ["50", "60", "70", "80"])
    lab.button("Raise").click()
    lab.drag((0.5, 0.9))
    lab.until(lambda: levels(lab.images(".kjma-design")[0])[90, 65] > 0.75)
    lab.button("Reset zoom").click()
    lab.until(lambda: "100" in ticks(page, ".kjma-design"))

    lab.button("Watch").click()
    lab.until(lambda: len(lab.curves(".kjma-watch")) == 3)
    moment = lab.curves(".kjma-watch")
    lab.button("Play").click()
    lab.until(lambda: lab.curves(".kjma-watch") != moment)
    page.locator(".kjma-watch .kjma-surface").first.hover()
    expect(page.locator(".kjma-readout")).to_contain_text("kb · share of cells")


def test_zones_files_keyboard_and_panels_in_other_cells(lab):
    page = lab.page
    lab.open_cells(
        "import kjma_widgets as kjma\nbench = kjma.Workbench()\nbench.panel('Design')",
        "other = kjma.Workbench()\nother.panel('Design')",
        "bench.panel('Watch')",
    )

    def canvas(which=0):
        return levels(lab.images(".kjma-design")[which])

    page.get_by_label("Preset").select_option("Blank")
    lab.until(lambda: not canvas().any())
    lab.button("Zones").click()
    expect(lab.button("Remove")).to_be_visible()
    page.locator(".kjma-paint").click(trial=True)  # Waits for the canvas to hold still.
    lab.drag((0.2, 0.2), (0.705, 0.4))
    lab.until(lambda: canvas()[40, 70] > 0.7 and not canvas()[:, :50].any())
    width = page.get_by_role("slider", name="± kb")
    narrow = canvas()[40, 80]
    width.press("PageUp")
    lab.until(lambda: canvas()[40, 80] > narrow + 0.05)

    lab.button("More…").click()
    page.get_by_label("Ends").select_option("periodic")
    saved, drawn = download(page, lab.button("Download")), canvas()
    content = json.loads(saved.read_text())
    (zone,) = content["zones"]
    assert content["ends"] == "periodic" and abs(zone["position"] - 70.5) < 1 and zone["duration"] == 4
    lab.button("Random").dblclick()
    lab.until(lambda: canvas()[:, :50].any())
    with page.expect_file_chooser() as chooser:
        page.locator(".kjma-chromosome .widget-upload").click()
    chooser.value.set_files(saved)
    lab.until(lambda: np.array_equal(canvas(), drawn))

    lab.run_cell(1)
    lab.until(lambda: len(lab.images(".kjma-design")) == 2 and canvas(1).shape == drawn.shape)
    for key in "ArrowUp", "Space":
        page.locator(".kjma-paint").nth(1).press(key)
    lab.until(lambda: canvas(1)[52, 50] > 0.75)
    assert np.array_equal(canvas(), drawn)

    lab.run_cell(2)
    lab.until(lambda: len(lab.curves(".kjma-watch")) == 3)
    watched = lab.curves(".kjma-watch")
    lab.button("Undo").first.click()
    lab.until(lambda: lab.curves(".kjma-watch") != watched)


def test_run_twice_then_paint_measure_fit_cancel_and_close(lab):
    page = lab.page
    lab.open_cells(
        LONG,
        "bench.close(); print(bench.fit, [t for t in threading.enumerate() if 'kjma' in t.name])",
        "thread = threading.Thread(target=lambda: 1 / 0); thread.start(); thread.join()",
    )
    lab.run_cell(0)
    expect(page.locator(".jp-InputPrompt").first).to_have_text("[2]:")
    lab.wait_for_workbench()
    lab.until(lambda: levels(lab.images(".kjma-design")[0]).size > 1)
    lab.drag((0.5, 0.9))
    lab.until(lambda: levels(lab.images(".kjma-design")[0])[90, 980:1020].min() > 0.75)
    for text in "Measure", "Add noise", "Infer":
        lab.button(text).click()
    lab.button("Fit").dblclick()
    lab.until(lambda: 0 < lab.progress() < 1)
    lab.button("Cancel").click()
    expect(page.locator(".kjma-infer")).to_contain_text("Stopped")
    expect(lab.run_cell(1)).to_contain_text("None []")
    expect(page.locator(".kjma")).to_have_count(0)

    # The control for every browser test: the harness hears an error that shows nowhere.
    assert not lab.faults
    lab.run_cell(2)
    expect(page.locator(".jp-InputPrompt").nth(2)).to_have_text("[4]:")
    assert any("ZeroDivisionError" in fault for fault in lab.faults)
    lab.faults.clear()
