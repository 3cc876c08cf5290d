"""Take the manual's pictures from the real widgets, in Chromium.

    python docs/images/record.py [film] [workbench] [widgets] [explorer]

Each frame of the film is a screenshot taken once the page has caught up, so its pace is not the workbench's.
"""

import io
import re
import sys
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw

HERE = Path(__file__).resolve().parent
sys.path.append(str(HERE.parent.parent / "tests" / "widgets"))

import lab_harness  # noqa: E402

ARROW = np.array([(0, 0), (0, 21), (5, 16), (9, 24), (12, 23), (9, 15), (15, 15)])
STROKES = [[(0.16, 0.14), (0.3, 0.18), (0.2, 0.22)], [(0.64, 0.3), (0.82, 0.34), (0.68, 0.38)]]
GUESS = [[(0.19, 0.34), (0.22, 0.34)], [(0.72, 0.38), (0.75, 0.38)]]
WIDGETS = {  # Each page, and words that show once its widget is ready.
    "rate-editor": "Preset",
    "program-view": "Polarity",
    "measurement": "measurements at",
    "prior-editor": "Possible rate",
    "inversion": "Grey marks",
    "band-plot": "credible band",
    "challenge": "Score",
    "planner": "Choose an experiment",
}


class Film:
    def __init__(self, lab):
        self.lab, self.page, self.frames, self.lengths = lab, lab.page, [], []
        self.pointer = 0, 0

    def shoot(self, milliseconds):
        self.page.wait_for_timeout(400)
        area = self.page.locator(".kjma").first.bounding_box()
        frame = Image.open(io.BytesIO(self.page.screenshot(clip=area))).convert("RGB")
        tip = np.subtract(self.pointer, (area["x"], area["y"]))
        ImageDraw.Draw(frame).polygon((ARROW + tip).ravel().tolist(), "white", "black")  # Screenshots have no pointer.
        self.frames.append(frame)
        self.lengths.append(milliseconds)

    def move(self, box, across=0.5, up=0.5):
        self.pointer = box["x"] + across * box["width"], box["y"] + (1 - up) * box["height"]
        self.page.mouse.move(*self.pointer)

    def press(self, text, until="", hold=1500):
        self.move(self.lab.button(text).bounding_box())
        self.shoot(400)
        self.lab.button(text).click()
        lab_harness.expect(self.page.locator(".kjma").first).to_contain_text(until)
        lab_harness.expect(self.lab.button(text)).to_be_enabled()
        self.page.wait_for_timeout(2500)
        self.shoot(hold)

    def paint(self, corners):
        canvas = self.page.locator(".kjma-paint").first.bounding_box()
        along = np.linspace(0, len(corners) - 1, 9)
        self.move(canvas, *corners[0])
        self.page.mouse.down()
        for point in zip(*(np.interp(along, range(len(corners)), axis) for axis in np.transpose(corners)), strict=True):
            self.move(canvas, *point)
            self.shoot(130)
        self.page.mouse.up()
        self.shoot(700)

    def save(self, path):
        first, *rest = (frame.quantize(256, dither=Image.Dither.NONE) for frame in self.frames)
        first.save(path, save_all=True, append_images=rest, duration=self.lengths, loop=0, optimize=True)


def film(lab):
    lab.open_tutorial()
    choose(lab, "Blank")
    reel = Film(lab)
    for stroke in STROKES:
        reel.paint(stroke)
    reel.press("Measure", hold=600)
    reel.press("Add noise")
    reel.press("Infer", hold=300)
    reel.press("Fit", "Grey marks", 2500)
    reel.press("Sample", "draws. Thin lines", 3500)
    reel.save(HERE / "workbench.gif")


def choose(lab, option):
    lab.page.locator(".kjma select:visible", has_text=option).first.select_option(label=option)
    lab.page.wait_for_timeout(2000)


def press(lab, *buttons):
    for text in buttons:
        lab.button(text).click()
        lab.page.wait_for_timeout(2000)


def shoot(lab, name, until=""):
    widget = lab.page.locator(".kjma").first
    lab_harness.expect(widget).to_contain_text(until)
    lab.page.mouse.move(0, 0)
    lab.page.evaluate("document.activeElement.blur()")
    lab.page.wait_for_timeout(2000)
    picture = Image.open(io.BytesIO(widget.screenshot())).convert("RGB")
    picture.quantize(256, Image.Quantize.MAXCOVERAGE, 2, dither=Image.Dither.NONE).save(
        HERE / f"{name}.png", optimize=True
    )


def workbench(lab):
    lab.open_tutorial()
    shoot(lab, "workbench")
    press(lab, "Watch", "Many cells")
    shoot(lab, "cells")
    press(lab, "One cell", "Pause")
    moment = lab.page.locator(".kjma input[type=range]:visible")
    moment.click(position={"x": 0.55 * moment.bounding_box()["width"], "y": 8})
    shoot(lab, "one-cell")
    press(lab, "Measure", "Add noise", "Infer", "Sample")
    shoot(lab, "infer", "draws. Thin lines")
    press(lab, "Measure")
    for experiment in "Fork directionality", "Sort-seq", "Repli-seq":
        choose(lab, experiment)
        lab.page.get_by_label("Keep the other data too").check()
        press(lab, "Add noise")
    shoot(lab, "experiments")
    press(lab, "Design")
    choose(lab, "Weak origin")
    shoot(lab, "origins")


def widgets(lab):
    """Each is the example on its page."""
    lab.page.set_viewport_size({"width": 1366, "height": 1400})
    lab.open_cells("import kjma_widgets as kjma\nkjma.Workbench()")
    for name, until in WIDGETS.items():
        code = re.search(
            r"```python\n(.*?)\n```", (HERE.parent / f"reference/widgets/{name}.md").read_text("utf-8"), re.DOTALL
        )
        lab.page.locator(".jp-CodeCell .cm-content").first.fill(code[1])
        lab.run_cell(0)
        lab_harness.expect(lab.page.locator(".kjma").first).to_contain_text(until)
        lab.page.wait_for_timeout(2000)
        if name == "rate-editor":
            lab.drag((0.44, 0.14), (0.54, 0.18))
        if name == "challenge":
            for stroke in GUESS:
                lab.drag(*stroke)
            press(lab, "Reveal")
            until = "The computer saw"
        if name == "planner":
            for assay, number in ("Time course", "1. "), ("Sort-seq", "2. "):
                choose(lab, assay)
                press(lab, "Forecast")
                lab.page.locator("tbody th", has_text=number + assay).wait_for()
            until = "The best sample"
        shoot(lab, name, until)


def explorer(lab):
    """It fits a chromosome of the example time course first."""
    lab.page.set_viewport_size({"width": 1366, "height": 1400})
    known = '{"chrom": "chr6", "position (kb)": [136, 167.8, 199.4, 216.5], "name": [f"ARS60{n}" for n in "5678"]}'
    lab.open_cells(
        "import kjma_widgets as kjma, pandas as pd\n"
        f"options = dict(chroms='chr6', origins=pd.DataFrame({known}), progress=False)\n"
        "kjma.Explorer(kjma.invert(kjma.examples.yeast_time_course(), **options), region='ARS607')",
        wait=False,
    )
    press(lab, "Delete")
    shoot(lab, "explorer", "what if")


if __name__ == "__main__":
    takes = {take.__name__: take for take in (film, workbench, widgets, explorer)}
    for name in sys.argv[1:] or takes:
        with (  # A kernel keeps its workbench, so each take has a server of its own.
            tempfile.TemporaryDirectory() as folder,
            lab_harness.serve(Path(folder)) as server,
            lab_harness.chromium() as browser,
        ):
            takes[name](lab_harness.Lab(browser, server))
