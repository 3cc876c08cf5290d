"""The widgets as they are used: real mouse events in Chromium, against JupyterLab. The tests take turns in one tab."""

import base64
import io
import json
import re
from pathlib import Path

import lab_harness
import numpy as np
import pytest
from lab_harness import levels
from PIL import Image
from playwright.sync_api import expect
from time_course_files import write_wigs

import kjma_widgets as kjma

BENCH = "bench = kjma.Workbench()\nbench"
# Long enough that the fit is still running when the test reaches for Cancel.
LONG = """rate = xr.concat([kjma.examples.two_zones()] * 100, "x").assign_coords(x=np.arange(10_000) + 0.5)
bench = kjma.Workbench(rate)
bench"""
LESSON = """editor, noisy, inversion = kjma.RateEditor(), kjma.Measurement(), kjma.Inversion(live=True)
dlink((editor, "program"), (noisy, "program"))
dlink((noisy, "value"), (inversion, "data"))
HBox([VBox([editor]), inversion])"""
IMPORTS = "import threading, numpy as np, xarray as xr, kjma_widgets as kjma\nfrom ipywidgets import *\n"
POSTERIOR = Path(__file__).parent.parent / "saved" / "v1-posterior.nc"
RESULT, VIEW = ".kjma-maps .kjma-surface", ".kjma-infer .kjma-view:not(.kjma-hidden)"
WIDE, NARROW = {"width": 1366, "height": 768}, {"width": 1133, "height": 1050}  # That leaves an output 700 px.

# What is cut off, sticks out, or makes the output scroll sideways.
OUT_OF_PLACE = """() => [...document.querySelectorAll(".kjma")].flatMap((root) => {
  const output = root.closest(".jp-OutputArea-output");
  const visible = (one) => one.checkVisibility({ visibilityProperty: true });
  const shown = (selector) => [...root.querySelectorAll(selector)].filter(visible);
  const outside = (inner, outer) => {
    const [a, b] = [inner, outer].map((one) => one.getBoundingClientRect());
    return a.width && (a.left < b.left - 2 || a.right > b.right + 2 || a.bottom > b.bottom + 2);
  };
  return [
    ...(output.scrollWidth > output.clientWidth + 1 ? ["the output scrolls"] : []),
    ...shown("button, input, select, label, td, th, p").filter((one) => outside(one, root)),
    ...shown("button, .kjma-title b").filter((one) => one.scrollWidth > one.clientWidth + 1),
    ...shown(".axislabel").filter((one) => outside(one, one.closest(".kjma-plot"))),
  ].map((one) => one.outerHTML?.slice(0, 200) ?? one);
})"""

# How many of the film's pixels have the colour of new DNA.
NEW_DNA = """canvas => new Uint32Array(
  canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data.buffer
).filter((pixel) => pixel === 0xff0070e0).length"""


@pytest.fixture(scope="module")
def tab(browser, server):
    made = lab_harness.Lab(browser, server)
    made.wait_for_workbench, wait = lambda: None, made.wait_for_workbench
    made.open_cells(IMPORTS, "", "")
    made.wait_for_workbench = wait
    yield made
    made.close()


@pytest.fixture
def lab(tab, tmp_path):
    """The test fails on any error in the page, the kernel or a widget. Loading a page afresh would take longer."""
    yield tab
    tab.page.screenshot(path=tmp_path / "last.png")
    faults = tab.faults + tab.page.locator(".kjma-error").all_text_contents()
    tab.faults.clear()  # Or one test's fault would stop this tidying, and fail all the tests after it.
    tab.page.set_viewport_size(WIDE)
    for index in 2, 1:
        run_cell(tab, "", index)
    run_cell(tab, "for one in list(globals().values()):\n  if isinstance(one, Box): one.close()", 0)
    tab.faults.clear()
    assert not faults, "\n".join(faults)


def run_cell(lab, source, index=0):
    """Gives its output, once it has run."""
    cell = lab.page.locator(".jp-CodeCell").nth(index)
    before = cell.locator(".jp-InputPrompt").text_content()
    if source or cell.locator(".cm-content").text_content() not in ("", "pass"):
        cell.locator(".cm-content").fill(source or "pass")
        lab.page.keyboard.press("Control+Enter")
        lab.until(lambda: cell.locator(".jp-InputPrompt").text_content() not in (before, "[*]:", "[ ]:"))
    return cell.locator(".jp-OutputArea")


def start(lab, source=BENCH):
    run_cell(lab, source)
    lab.wait_for_workbench()


def fits(lab):
    try:
        lab.page.wait_for_function(f"!({OUT_OF_PLACE})().length", polling=100)
    finally:
        assert not lab.page.evaluate(OUT_OF_PLACE)


def download(page, button):
    with page.expect_download() as started:
        button.click()
    return started.value.path()


def ticks(page, within):
    """The numbers along the bottom of the first figure inside an element."""
    return page.locator(f"{within} .axis", has_text="position").first.locator(".tick text").all_text_contents()


def pixels(url):
    """A drawn image as [t, x, ...], with the earliest time first."""
    return np.array(Image.open(io.BytesIO(base64.b64decode(url.partition(",")[2]))))[::-1]


def run(lab, call, outcome):
    """Press a button, and wait for its job to end."""
    lab.button(call).click()
    expect(lab.page.locator(".kjma-infer .kjma-stack")).to_contain_text(outcome)
    expect(lab.button(call)).to_be_enabled()


def choose_tool(lab, tool, control):
    lab.button(tool).click()
    expect(lab.button(control)).to_be_visible()
    lab.page.locator(".kjma-paint").click(trial=True)  # Waits for the canvas to hold still.


def test_paint_point_zoom_export_and_watch(lab):
    page = lab.page
    start(lab)
    expect(page.locator(".kjma")).to_be_in_viewport(ratio=1)

    maps, (canvas,) = lab.images(".kjma-maps"), lab.images(".kjma-design")
    lab.drag((0.46, 0.3), (0.54, 0.3), release=False)
    lab.until(lambda: all(new != old for new, old in zip(lab.images(".kjma-maps"), maps, strict=True)))
    expect(page.locator(".kjma-outline")).to_be_visible()
    page.mouse.up()
    lab.until(lambda: levels(lab.images(".kjma-design")[0])[30, 55] > 0.75)
    raised = levels(lab.images(".kjma-design")[0]) - levels(canvas)
    assert raised[30, 50] > 0.4 and not raised[45:].any() and not raised[:, :35].any()

    lab.button("Profiles").click()
    lab.until(lambda: len(lab.curves(".kjma-profiles")) == 4)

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
    lab.until(lambda: ticks(page, ".kjma-design") == ticks(page, ".kjma-maps") == ["50", "60", "70", "80"])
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
    page.get_by_role("slider", name="Time (min)").press("Home")
    expect(lab.button("Play")).to_be_visible()


def test_zones_files_keyboard_and_panels_in_other_cells(lab):
    page = lab.page
    start(lab, "bench = kjma.Workbench()\nbench.panel('Design')")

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

    run_cell(lab, "other = kjma.RateEditor()\nother", 1)
    lab.until(lambda: len(lab.images(".kjma-design")) == 2 and canvas(1).shape == drawn.shape)
    for key in "ArrowUp", "Space":
        page.locator(".kjma-paint").nth(1).press(key)
    lab.until(lambda: canvas(1)[52, 50] > 0.75)
    assert np.array_equal(canvas(), drawn)

    run_cell(lab, "bench.panel('Watch')", 2)
    lab.until(lambda: len(lab.curves(".kjma-watch")) == 3)
    watched = lab.curves(".kjma-watch")
    lab.button("Undo").first.click()
    lab.until(lambda: lab.curves(".kjma-watch") != watched)


def test_run_twice_then_paint_measure_fit_cancel_and_close(lab):
    page = lab.page
    start(lab, f"{BENCH}; first = [bench]; bench")
    lab.drag((0.5, 0.9))
    expect(lab.button("Undo")).to_be_enabled()
    start(lab, LONG)
    expect(page.locator(".kjma-design")).to_contain_text("Undo brings back your last painting")
    expect(run_cell(lab, "first[0]", 1)).to_contain_text("is closed")
    lab.until(lambda: levels(lab.images(".kjma-design")[0]).size > 1)
    lab.drag((0.5, 0.9))
    lab.until(lambda: levels(lab.images(".kjma-design")[0])[90, 980:1020].min() > 0.75)
    for text in "Measure", "Add noise", "Infer":
        lab.button(text).click()
    lab.button("Fit").dblclick()
    lab.until(lambda: 0 < lab.progress() < 1)
    lab.button("Cancel").click()
    expect(page.locator(".kjma-infer")).to_contain_text("Stopped")
    closing = "bench.close(); print(bench.fit, [t for t in threading.enumerate() if 'kjma' in t.name])"
    expect(run_cell(lab, closing, 1)).to_contain_text("None []")
    expect(page.locator(".kjma")).to_have_count(0)

    # The control for every browser test: the harness hears an error that shows nowhere.
    assert not lab.faults
    run_cell(lab, "thread = threading.Thread(target=lambda: 1 / 0); thread.start(); thread.join()", 2)
    assert any("ZeroDivisionError" in fault for fault in lab.faults)
    lab.faults.clear()


def test_fit_sample_scan_and_export(lab):
    page, caption = lab.page, lab.page.locator(f"{VIEW} .kjma-caption")
    start(lab)
    lab.button("Measure").click()
    lab.button("Add noise").click()
    lab.until(lambda: sum(path.count("M") >= 100 for path in lab.curves(".kjma-measure")) == 9)

    lab.button("Infer").click()
    run(lab, "Fit", "Grey marks")
    lab.until(lambda: len(lab.images(VIEW)) == 3 and pixels(lab.images(VIEW)[2]).shape[1] == 100)
    truth, inferred, veil = map(pixels, lab.images(VIEW))
    assert abs(int(inferred[len(inferred) * 3 // 10, 25]) - int(truth[30, 25])) < 25
    # Clear at the origin, and grey once all is copied.
    assert veil[len(veil) * 3 // 10, 25, 1] == 0 and veil[-1, 25, 1] > 200

    lab.button("Prior").click()
    lab.until(lambda: len(set(lab.images(VIEW))) == 4)
    lab.button("Residuals").click()
    lab.until(lambda: len(lab.curves(VIEW)) == 27)
    expect(caption).to_contain_text("(RMS) of 0.04")
    lab.button("Exact inverse").click()
    expect(caption).to_contain_text("negative rate")
    lab.until(lambda: len(lab.images(VIEW)) == 2 and 0.3 < (pixels(lab.images(VIEW)[1]) == 255).mean() < 1)

    run(lab, "Scan", "the data favour 2 kb/min")
    lab.until(lambda: len(lab.curves(VIEW)) == 2 * (5 + 4))

    lab.button("Bands").click()
    page.locator(".kjma-infer .widget-slider", has_text="two chains").locator(".noUi-handle").press("End")
    lab.button("Sample").dblclick()
    expect(caption).to_contain_text("draws so far")
    expect(page.locator(".kjma-status")).to_contain_text("left")
    lab.until(lambda: len(lab.curves(VIEW)) >= 7 * 12)
    first = lab.curves(VIEW)
    lab.until(lambda: lab.curves(VIEW) != first)
    lab.button("Cancel").click()
    expect(page.locator(".kjma-status")).to_contain_text("Stopped")
    expect(page.locator(".kjma-status")).to_contain_text("1 warning")
    expect(page.locator(".kjma-infer")).to_be_in_viewport(ratio=1)

    page.set_viewport_size(NARROW)
    fits(lab)

    lab.button("Design").click()
    lab.drag((0.5, 0.1))
    lab.button("Infer").click()
    expect(caption).to_contain_text("Out of date: the design has changed")
    assert len(lab.curves(VIEW)) >= 7 * 12

    lab.button("Export").click()
    page.locator(".kjma-saving select").select_option("posterior.nc")
    with page.expect_download() as arriving:
        lab.button("Download").click()
    posterior = kjma.load(arriving.value.path())
    assert arriving.value.suggested_filename == "posterior.nc" and not posterior.complete
    assert posterior.sizes["draw"] > 0

    lab.button("Show code").click()
    expect(page.locator(".kjma-script")).to_contain_text(f"sample(draws={posterior.sizes['draw']},")
    with page.expect_download() as arriving:
        lab.button("Download script").click()
    assert arriving.value.path().read_text() == page.locator(".kjma-script pre").text_content()


def test_uploaded_files_are_asked_about_then_shown_and_windowed(lab, tmp_path):
    page = lab.page
    paths = write_wigs(tmp_path, names=["a.wig", "b.wig", "c.wig", "d.wig"])
    start(lab)
    lab.button("Measure").click()
    lab.button("Your files").click()
    with page.expect_file_chooser() as choosing:
        page.locator(".kjma-measure .widget-upload").click()
    choosing.value.set_files(paths)
    expect(page.locator(".kjma-understood")).to_contain_text("its name holds no time")
    page.locator(".kjma").get_by_label("Minute of each file").fill("15 25 35 50")
    lab.button("Read").click()
    expect(page.locator(".kjma-understood")).to_contain_text("25 min is b.wig")
    lab.until(lambda: [path.count("M") for path in lab.curves(".kjma-measure")] == [101] * 4)

    page.locator(".kjma").get_by_label("Chromosome", exact=True).locator("visible=true").select_option("chrII")
    lab.until(lambda: [path.count("M") for path in lab.curves(".kjma-measure")] == [61] * 4)
    track = page.locator(".kjma-measure .widget-slider", has_text="Window").locator(".noUi-base").bounding_box()
    middle = track["y"] + track["height"] / 2
    page.mouse.move(track["x"], middle)
    page.mouse.down()
    page.mouse.move(track["x"] + track["width"] / 2, middle, steps=5)
    page.mouse.up()
    expect(page.locator(".kjma-measure")).to_contain_text("Forks can enter this window")
    expect(run_cell(lab, "print('bins:', len(bench.data.x), bench.data.culture)", 1)).to_contain_text("bins: 30 True")


def test_experiments_of_two_kinds_are_fitted_together(lab):
    page = lab.page.locator(".kjma")
    start(lab)
    lab.button("Measure").click()
    lab.button("Add noise").click()
    noise = page.locator(".kjma-measure .kjma-slider", has_text="Noise level").get_by_role("textbox")
    for kind, level in ("Marker frequency", "0.01"), ("Repli-seq", "0.2"):  # The slider's steps change with its value.
        page.get_by_label("Experiment", exact=True).select_option(kind)
        expect(noise).to_have_value(level)
    expect(page.locator(".kjma-measure")).to_contain_text("will replace your time course")
    page.get_by_label("Keep the other data too").check()
    lab.button("Add noise").click()
    expect(page.locator(".kjma-measure")).to_contain_text("To be fitted together")
    expect(noise).to_have_value("0.2")
    lab.until(lambda: len(lab.curves(".kjma-measure")) == 18 and pixels(lab.images(".kjma-data")[0]).shape == (16, 100))
    lab.button("Infer").click()
    lab.button("Residuals").click()
    run(lab, "Fit", "the noise level was 0.05")
    page.get_by_label("Experiment shown").select_option("2. Repli-seq")
    lab.until(lambda: len(set(lab.images(VIEW))) == 3 and not lab.curves(VIEW))
    expect(page.locator(".kjma-assumed")).to_contain_text("S phase of 50 min")
    expect(page.locator(".kjma-assumed")).to_be_in_viewport(ratio=1)


def test_origins_a_slow_zone_and_every_view_of_watch_in_a_narrow_output(lab):
    page = lab.page
    page.set_viewport_size(NARROW)
    start(lab)
    choose_tool(lab, "Origins", "Delete")
    lab.button("Show an example").click()
    rows = page.locator(".kjma-origin-results tbody tr")
    expect(rows.nth(1).locator("td")).to_have_text(["40.0", "83%", "37%", "63%", "6.3", "no"])
    lab.drag((0.4, 0.5), (0.55, 0.5))
    expect(rows.nth(1)).to_contain_text(re.compile(r"5[45]\.\d83%.*yes"))
    lab.drag((0.05, 0.1))
    expect(rows).to_have_count(4)
    fits(lab)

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
    lab.button("Reset zoom").click()

    lab.button("Many cells").click()
    expect(page.locator(".kjma-cells")).to_contain_text("2,000 cells")
    lab.until(lambda: sum("L" in path for path in lab.curves(".kjma-cells .kjma-figure:first-child")) >= 5)
    fits(lab)
    cells = lab.curves(".kjma-cells")
    lab.button("New cells").click()
    lab.until(lambda: lab.curves(".kjma-cells") != cells)

    lab.button("Two places").click()
    expect(page.locator(".kjma-pair")).to_contain_text("An origin in the overlap")
    lab.drag((0.4, 0.38), (0.95, 0.1), on=".kjma-pair .kjma-move")
    expect(page.locator(".kjma-pair")).to_contain_text("The cones do not overlap")
    expect(page.locator(".kjma-pair tbody tr").first.locator("td").last).to_have_text("1")

    fits(lab)

    lab.button("Mixture").click()
    lab.button("Load two cell types").click()
    expect(page.locator(".kjma-mixture")).to_contain_text("rates below zero")
    lab.drag((0.755, 0.5), on=".kjma-mixture .kjma-move")
    expect(page.locator(".kjma-mixture")).to_contain_text("at 75.5 kb")

    lab.button("Clustering").click()
    lab.button("Run the test").click()
    expect(page.locator(".kjma-clustering td:last-child")).to_have_text(["no sign of clustering", "clustered"])
    fits(lab)


def test_an_uploaded_posterior_shows_its_bands_and_origins_can_then_be_compared(lab):
    page, view = lab.page, ".kjma-infer .kjma-view:not(.kjma-hidden)"
    start(lab)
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


def test_a_lesson_of_linked_widgets_and_a_challenge(lab):
    page = lab.page
    run_cell(lab, LESSON)
    expect(page.locator(VIEW)).to_contain_text("Grey marks")
    lab.until(lambda: len(lab.images(VIEW)) == 3 and levels(lab.images(VIEW)[1]).shape[1] == 100)
    before = levels(lab.images(VIEW)[1])
    lab.drag((0.46, 0.16), (0.54, 0.16))
    lab.until(lambda: levels(lab.images(VIEW)[1])[16, 50] > max(before[16, 50] + 0.2, 0.6))
    fits(lab)

    for label, typed, shown in ("Size", "60%", "60%"), ("Fork speed (kb/min)", "1.25", "1.25"):
        box = page.locator(".kjma-editor .kjma-slider", has_text=label).get_by_role("textbox")
        box.fill(typed)
        box.press("Enter")
        expect(box).to_have_value(shown)
    expect(run_cell(lab, "print('v:', editor.v)", 1)).to_contain_text("v: 1.25")
    speed = page.get_by_role("slider", name="Fork speed (kb/min)")
    for key in "End", "Home":  # Each press is a step of its own for Undo.
        speed.press(key)
    expect(box).to_have_value("0.1")
    lab.button("Undo").click()
    expect(box).to_have_value("5")

    page.set_viewport_size(NARROW)
    fits(lab)
    run_cell(lab, "editor.close(); inversion.close()\nchallenge = kjma.Challenge(3)\nchallenge")
    blank = page.locator(".kjma-score").text_content()
    lab.drag((0.6, 0.3), (0.6, 0.6))
    expect(page.locator(".kjma-score")).not_to_have_text(blank)
    lab.button("Reveal").click()
    expect(page.locator(".kjma-answer")).to_contain_text("90% credible band")
    lab.until(lambda: len(lab.curves(".kjma-answer")) > 2 * 12)
    fits(lab)
