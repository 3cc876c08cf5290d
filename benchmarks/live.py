"""How closely the workbench follows the hand, in Chromium against JupyterLab. Run: python benchmarks/live.py"""

import math
import statistics
import sys
import tempfile
import time
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parent.parent / "tests" / "widgets"))

import lab_harness

REPEATS, DRAG_SECONDS, MOUSE_HZ = 5, 2, 60

PAPER = "import kjma_widgets as kjma\nbench = kjma.Workbench()\nbench"
LONG = """import kjma_widgets as kjma, numpy as np, xarray as xr
rate = xr.concat([kjma.examples.yeast_like()] * 5, "x").assign_coords(x=np.arange(1500) + 0.5)
bench = kjma.Workbench(rate)
bench"""

# Times come from the page's clock. A redraw is an animation frame in which the canvas has a new picture.
WATCH = """() => {
  window.seen = { redraws: [], moves: 0, released: 0, clicked: 0, stopped: 0 };
  const picture = () => document.querySelector(".kjma-design image").getAttribute("href");
  let last = picture();
  const look = () => {
    if (picture() !== last) seen.redraws.push(performance.now());
    last = picture();
    if (seen.clicked && !seen.stopped && document.querySelector(".kjma-infer").textContent.includes("Stopped"))
      seen.stopped = performance.now();
    requestAnimationFrame(look);
  };
  look();
  addEventListener("pointermove", () => seen.moves++, true);
  addEventListener("pointerup", (event) => (seen.released = event.timeStamp), true);
  addEventListener("click", (event) => event.target.textContent === "Cancel" && (seen.clicked = event.timeStamp), true);
}"""


def drag(lab):
    """Moves and redraws a second during one steady stroke, and milliseconds from its release to the last redraw."""
    page, area = lab.page, lab.page.locator(".kjma-paint").bounding_box()

    # Playwright's own mouse checks for drag and drop at each move, and so moves far less often than a hand.
    session = page.context.new_cdp_session(page)

    def mouse(kind, share):
        x = area["x"] + area["width"] * (0.1 + 0.8 * share)
        y = area["y"] + area["height"] * (0.7 + 0.2 * math.sin(9 * share))
        session.send("Input.dispatchMouseEvent", {"type": kind, "x": x, "y": y, "button": "left", "clickCount": 1})

    page.locator(".kjma-paint").hover()
    began = page.evaluate("seen.moves = 0, performance.now()")
    mouse("mousePressed", 0)
    start = time.monotonic()
    while (elapsed := time.monotonic() - start) < DRAG_SECONDS:
        mouse("mouseMoved", elapsed / DRAG_SECONDS)
        time.sleep(max(0, start + elapsed + 1 / MOUSE_HZ - time.monotonic()))
    mouse("mouseReleased", 1)
    page.wait_for_timeout(1500)
    seen = page.evaluate("seen")
    during = [moment for moment in seen["redraws"] if began <= moment <= seen["released"]]
    lab.button("Undo").click()
    page.wait_for_timeout(500)
    seconds = (seen["released"] - began) / 1000
    return seen["moves"] / seconds, len(during) / seconds, max(0, seen["redraws"][-1] - seen["released"])


def cancel(lab, job):
    """Milliseconds from a click on Cancel until the page says that the job has stopped."""
    lab.button(job).click()
    lab.until(lambda: lab.button("Cancel").is_enabled() and 0 < lab.progress() < 1)
    lab.page.evaluate("seen.clicked = seen.stopped = 0")
    lab.button("Cancel").click()
    lab.page.wait_for_function("seen.stopped")
    return lab.page.evaluate("seen.stopped - seen.clicked")


def report(name, values, units):
    print(f"{name:44} {statistics.median(values):5.0f} {units} ({min(values):.0f} to {max(values):.0f})", flush=True)


def main():
    print(f"Median and range of {REPEATS}, at 1366 × 768")
    with (
        tempfile.TemporaryDirectory() as folder,
        lab_harness.serve(Path(folder)) as server,
        lab_harness.chromium() as browser,
    ):
        # The paper's fit ends too soon to be cancelled.
        for name, source, job in ("100 kb × 101 times", PAPER, "Sample"), ("1,500 kb × 121 times", LONG, "Fit"):
            lab = lab_harness.Lab(browser, server, overhear=False)
            lab.open_cells(source)
            lab.page.evaluate(WATCH)
            lab.page.wait_for_timeout(1000)
            moves, rates, lags = zip(*(drag(lab) for _ in range(REPEATS)), strict=True)
            report(f"{name}: mouse moves", moves, "a second")
            report(f"{name}: redraws in a drag", rates, "a second")
            report(f"{name}: release to last redraw", lags, "ms")
            for text in "Measure", "Add noise", "Infer":
                lab.button(text).click()
            report(f"{name}: Cancel of {job}", [cancel(lab, job) for _ in range(REPEATS)], "ms")
            lab.close()
            assert not lab.faults, lab.faults


if __name__ == "__main__":
    main()
