"""How closely the workbench follows the hand, in Chromium against JupyterLab. Run: python benchmarks/live.py"""

import argparse
import math
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import numpy as np

sys.path.append(str(Path(__file__).resolve().parent.parent / "tests" / "widgets"))

import lab_harness

DRAG_SECONDS, MOUSE_HZ = 2, 60
MEASURES = "mouse moves a second", "redraws a second", "behind the hand, ms", "release to last redraw, ms"

PAPER = "import kjma_widgets as kjma\nbench = kjma.Workbench()\nbench"
LONG = """import kjma_widgets as kjma, numpy as np, xarray as xr
rate = xr.concat([kjma.examples.yeast_like()] * 5, "x").assign_coords(x=np.arange(1500) + 0.5)
bench = kjma.Workbench(rate)
bench"""
# With the round trips in milliseconds, and a job to cancel. The paper's fit ends too soon for that.
CASES = ("100 kb × 101 times", PAPER, (0, 50, 150), "Sample"), ("1,500 kb × 121 times", LONG, (0, 150), "Fit")
ONE_IN_FLIGHT = "from kjma_widgets.widgets.drawing import frames\nframes._MOST_IN_FLIGHT = 1\n"

# Times come from the page's clock. A redraw is an animation frame in which the canvas has a new picture.
WATCH = """() => {
  window.seen = { redraws: [], moves: [], released: 0, clicked: 0, stopped: 0 };
  const image = document.querySelector(".kjma-design image");
  let last;
  const look = () => {
    const picture = image.getAttribute("href");
    if (picture !== last) seen.redraws.push([performance.now(), (last = picture)]);
  };
  new MutationObserver(() => requestAnimationFrame(look)).observe(image, { attributeFilter: ["href"] });
  const wait = () => {
    if (document.querySelector(".kjma-infer").textContent.includes("Stopped")) seen.stopped = performance.now();
    else requestAnimationFrame(wait);
  };
  addEventListener("pointermove", (event) => seen.moves.push([event.timeStamp, event.clientX]), true);
  addEventListener("pointerup", (event) => (seen.released = event.timeStamp), true);
  const cancelled = (event) => event.target.textContent === "Cancel" && (seen.clicked = event.timeStamp) && wait();
  addEventListener("click", cancelled, true);
}"""


class Hand:
    """One steady stroke across the canvas, over and over."""

    def __init__(self, lab):
        self.lab, self.page = lab, lab.page
        self.page.evaluate(WATCH)
        self.page.wait_for_timeout(1000)
        self.area = self.page.locator(".kjma-paint").bounding_box()
        # Playwright's own mouse checks for drag and drop at each move, and so moves far less often than a hand.
        self.session = self.page.context.new_cdp_session(self.page)
        self.clean = self.picture()
        # How much paint there is at each stage of the stroke. That tells how far along it any picture is.
        self.stages, self.paints = np.linspace(0, 1, 41), []
        for share in self.stages:
            before = self.picture()
            self.mouse("mouseMoved" if share else "mousePressed", share)
            lab.until(lambda before=before: self.picture() != before)
            self.paints.append(self.paint(self.picture()))
        self.mouse("mouseReleased", 1)
        self.undo()

    def picture(self):
        return self.lab.images(".kjma-design")[0]

    def paint(self, picture):
        return np.abs(lab_harness.levels(picture) - lab_harness.levels(self.clean)).sum()

    def mouse(self, kind, share):
        x = self.area["x"] + self.area["width"] * (0.1 + 0.8 * share)
        y = self.area["y"] + self.area["height"] * (0.7 + 0.2 * math.sin(9 * share))
        self.session.send("Input.dispatchMouseEvent", {"type": kind, "x": x, "y": y, "button": "left", "clickCount": 1})

    def undo(self):
        self.lab.button("Undo").click()
        self.lab.until(lambda: self.picture() == self.clean)
        self.page.wait_for_timeout(500)

    def drag(self):
        """The figures that `MEASURES` names. A picture is as far behind as the time since the hand was at its end."""
        self.page.locator(".kjma-paint").hover()
        self.page.wait_for_timeout(400)
        self.page.evaluate("seen.moves = [], seen.redraws = []")
        self.mouse("mousePressed", 0)
        start = time.monotonic()
        while (elapsed := time.monotonic() - start) < DRAG_SECONDS:
            self.mouse("mouseMoved", elapsed / DRAG_SECONDS)
            time.sleep(max(0, start + elapsed + 1 / MOUSE_HZ - time.monotonic()))
        self.mouse("mouseReleased", 1)
        self.page.wait_for_timeout(1500)
        seen = self.page.evaluate("seen")
        self.undo()
        moments, xs = np.transpose(seen["moves"])
        shares = ((xs - self.area["x"]) / self.area["width"] - 0.1) / 0.8
        during = [(moment, picture) for moment, picture in seen["redraws"] if moment <= seen["released"]]
        reached = np.interp([self.paint(picture) for _, picture in during], self.paints, self.stages)
        behind = [moment for moment, _ in during] - np.interp(reached, shares, moments)
        seconds = (seen["released"] - moments[0]) / 1000
        last = max(0, seen["redraws"][-1][0] - seen["released"])
        return len(moments) / seconds, len(during) / seconds, np.median(behind), last


def cancel(lab, job):
    """Milliseconds from a click on Cancel until the page says that the job has stopped."""
    lab.button(job).click()
    lab.until(lambda: lab.button("Cancel").is_enabled() and 0 < lab.progress() < 1)
    lab.page.evaluate("seen.clicked = seen.stopped = 0")
    lab.button("Cancel").click()
    lab.page.wait_for_function("seen.stopped")
    return lab.page.evaluate("seen.stopped - seen.clicked")


def spread(values):
    return f"{np.median(values):4.0f} ({min(values):.0f} to {max(values):.0f})"


def compare(hands, relays, round_trip, repeats):
    for relay in relays:
        relay.round_trip = round_trip / 1000
    runs = np.array([[hand.drag() for hand in hands] for _ in range(1 + repeats)])[1:]  # The first learns the link.
    for name, (ours, theirs) in zip(MEASURES, runs.transpose(2, 1, 0), strict=True):
        ratio = np.median(ours) / max(np.median(theirs), 1)
        print(
            f"{round_trip:4} ms  {name:28}{spread(ours):20} baseline {spread(theirs):20} ratio {ratio:.2f}", flush=True
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--against", type=Path, help="another checkout as the baseline, in place of one frame in flight"
    )
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--quick", action="store_true", help="only the drags on the default workbench")
    options = parser.parse_args()
    print(f"Median and range of {options.repeats}, at 1366 × 768, by round trip. The baseline runs turn about.")
    with ExitStack() as stack:
        browser, relays = stack.enter_context(lab_harness.chromium()), []
        for variables in {}, {"PYTHONPATH": str(options.against.resolve())} if options.against else {}:
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            server = stack.enter_context(lab_harness.serve(folder, **variables))
            relays.append(stack.enter_context(lab_harness.Relay(server)))
        for name, source, round_trips, job in CASES[: 1 if options.quick else None]:
            print(name)
            labs = [lab_harness.Lab(browser, relay.server, overhear=False) for relay in relays]
            for lab, prelude in zip(labs, ("", "" if options.against else ONE_IN_FLIGHT), strict=True):
                lab.open_cells(prelude + source)
            hands = [Hand(lab) for lab in labs]
            for round_trip in round_trips:
                compare(hands, relays, round_trip, options.repeats)
            for relay in relays:
                relay.round_trip = 0
            if not options.quick:
                for text in "Measure", "Add noise", "Infer":
                    labs[0].button(text).click()
                waits = [cancel(labs[0], job) for _ in range(options.repeats)]
                print(f"   0 ms  {f'Cancel of {job}, ms':28}{spread(waits)}")
            for lab in labs:
                lab.close()
                assert not lab.faults, lab.faults


if __name__ == "__main__":
    main()
