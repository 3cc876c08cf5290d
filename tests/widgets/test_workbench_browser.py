"""The workbench as it is used: real mouse events in Chromium, against JupyterLab."""

import base64
import io

import numpy as np
from PIL import Image
from playwright.sync_api import expect

# Long enough that the fit is still running when the test reaches for Cancel.
LONG = """
import numpy as np, xarray as xr, threading
import kjma_widgets as kjma

rate = xr.concat([kjma.examples.two_zones()] * 100, "x").assign_coords(x=np.arange(10_000) + 0.5)
bench = kjma.Workbench(rate)
bench
"""


def levels(url):
    """A drawn map as shares of its colour bar, [t, x] with the earliest time first."""
    return np.array(Image.open(io.BytesIO(base64.b64decode(url.partition(",")[2]))))[::-1] / 254


def test_paint_watch_measure_and_infer(lab):
    page = lab.page
    lab.open_tutorial()
    expect(page.locator(".kjma")).to_be_in_viewport(ratio=1)

    maps, (canvas,) = lab.images(".kjma-maps"), lab.images(".kjma-left")
    lab.drag((0.46, 0.3), (0.54, 0.3), release=False)
    lab.until(lambda: all(new != old for new, old in zip(lab.images(".kjma-maps"), maps, strict=True)))
    expect(page.locator(".kjma-outline")).to_be_visible()
    page.mouse.up()
    lab.until(lambda: levels(lab.images(".kjma-left")[0])[30, 55] > 0.75)
    raised = levels(lab.images(".kjma-left")[0]) - levels(canvas)
    assert raised[30, 50] > 0.4 and not raised[45:].any() and not raised[:, :35].any()

    # A stroke that leaves the canvas ends there: coming back with the button up paints nothing.
    lab.button("Undo").click()
    lab.until(lambda: lab.images(".kjma-maps") == maps)
    lab.button("Lower").click()
    lab.drag((0.25, 0.4), (-0.3, 0.4))
    page.locator(".kjma-paint").hover()
    lab.button("Watch").click()
    lab.until(lambda: len(lab.curves(".kjma-left")) == 3)
    moment = lab.curves(".kjma-left")
    page.locator(".kjma .widget-play button").first.click()
    lab.until(lambda: lab.curves(".kjma-left") != moment)
    page.locator(".kjma .widget-play button").first.click()
    lab.button("Design").click()
    lab.until(lambda: levels(lab.images(".kjma-left")[0])[40, 25] < 0.3)
    assert np.array_equal(levels(lab.images(".kjma-left")[0])[:, 40:], levels(canvas)[:, 40:])
    lab.button("Undo").click()

    lab.button("Measure").click()
    lab.until(lambda: len(lab.curves(".kjma-measure")) == 9)
    lab.button("Add noise").click()
    lab.until(lambda: sum(path.count("M") >= 100 for path in lab.curves(".kjma-measure")) == 9)
    assert len(lab.curves(".kjma-measure")) == 18

    lab.button("Next ›").click()
    lab.button("Fit").click()
    lab.until(lambda: len(lab.curves(".kjma-infer")) == 4)
    lab.until(lambda: lab.progress() == 1)
    truth, inferred = map(levels, lab.images(".kjma-infer"))
    assert np.array_equal(truth, levels(canvas))
    early = inferred[len(inferred) * 3 // 10]
    assert abs(np.argmax(early[:50]) - 25) <= 5 and abs(early[25] - truth[30, 25]) < 0.1
    ticks = page.locator(".kjma-infer .kjma-plot > .bqplot:nth-child(2)").last.locator(".tick text")
    lab.until(lambda: set(ticks.all_text_contents()) == {"10⁰", "10⁻¹", "10⁻²", "10⁻³", "10⁻⁴", "10⁻⁵", "10⁻⁶"})
    expect(page.locator(".kjma-infer")).to_be_in_viewport(ratio=1)

    lab.button("Design").click()
    lab.drag((0.5, 0.1))
    lab.button("Infer").click()
    expect(page.locator(".kjma-advice")).to_contain_text("out of date")
    assert np.array_equal(levels(lab.images(".kjma-infer")[1]), inferred)


def test_cancel_then_fit_to_the_end_then_close(lab):
    page = lab.page
    lab.open_cells(
        LONG,
        "print('kept:', bench.fit); bench.rate = kjma.examples.two_zones()",
        "bench.close(); print(bench.fit.converged, [t for t in threading.enumerate() if 'kjma' in t.name])",
    )
    lab.button("Measure").click()
    lab.button("Add noise").click()
    lab.button("Infer").click()
    expect(lab.button("Cancel")).to_be_disabled()
    lab.button("Fit").dblclick()
    lab.until(lambda: 0 < lab.progress() < 1)
    lab.button("Cancel").click()
    expect(page.locator(".kjma-infer")).to_contain_text("Stopped")
    expect(lab.run_cell(1)).to_contain_text("kept: None")

    expect(page.locator(".kjma-advice")).to_contain_text("out of date")
    lab.button("Measure").click()
    lab.button("Add noise").click()
    lab.button("Infer").click()
    lab.button("Fit").click()
    lab.until(lambda: lab.progress() == 1 and len(lab.curves(".kjma-infer")) == 4)

    expect(lab.run_cell(2)).to_contain_text("True []")
    expect(page.locator(".kjma")).to_have_count(0)


def test_own_data_show_and_the_harness_hears_hidden_errors(lab):
    lab.open_cells(
        """
import numpy as np, threading
import kjma_widgets as kjma

values = [[0.9, 0.8, np.nan], [np.nan] * 3, [np.nan, 0.2, 0.1]]
kjma.Workbench(kjma.TimeCourse(values, [10, 20, 30], [0.5, 1.5, 2.5], notes="<b>a.wig</b>"))
""",
        "thread = threading.Thread(target=lambda: 1 / 0); thread.start(); thread.join()",
    )
    lab.button("Next ›").click()
    expect(lab.page.locator(".kjma-measure")).to_contain_text("<b>a.wig</b>")
    lab.until(lambda: len(lab.curves(".kjma-measure")) == 2)  # The sample with no data draws nothing.
    assert not lab.faults

    lab.run_cell(1)
    expect(lab.page.locator(".jp-InputPrompt").nth(1)).to_have_text("[2]:")
    assert any("ZeroDivisionError" in fault for fault in lab.faults)
    lab.faults.clear()
