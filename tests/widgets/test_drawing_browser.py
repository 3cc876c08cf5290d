"""What figures and frames do in Chromium, on a small widget made of nothing else."""

import json
import re
from pathlib import Path
from uuid import uuid4

import lab_harness
import pytest
from playwright.sync_api import expect

TOY = """
import threading, ipywidgets as w, numpy as np, xarray as xr
from IPython.display import display
from kjma_widgets.widgets.drawing import pointer
from kjma_widgets.widgets.drawing.axes import Scales
from kjma_widgets.widgets.drawing.elements import box, close_all, stylesheet
from kjma_widgets.widgets.drawing.figures import CurveFigure, MapFigure
from kjma_widgets.widgets.drawing.frames import Frames
from kjma_widgets.widgets.drawing.movie import Movie
from kjma_widgets.widgets.traces import Trace

class Plain(Frames):  # In a host that does not lend out its models.
    _esm = Frames._esm.replace("export default", "const make =") + '''
      export default () => {
        const { initialize, render } = make();
        return { initialize: ({ model }) => initialize({ model: { ...model, widget_manager: undefined } }), render };
      };'''

class Late(Frames):  # On a page so busy that anywidget gives up waiting for the script.
    _esm = "await new Promise((resolve) => setTimeout(resolve, 2100));" + Frames._esm

class Toy:
    def __init__(self, name, kind=Frames):
        self.log, self.points, self.draws, self.scales = [], [], 0, Scales()
        self.frames = kind(self.draw, threading.RLock(), hear=self.hear, on_press=lambda: self.note("press"))
        self.scales.cover((0, 100), 50)
        self.map = MapFigure(self.scales.x, self.scales.t, "", "per kb", "")
        self.map.retitle("Forks (ρ₊)", "of a population too long to name in full", {"left": "red"}, hint="paint here")
        self.map.sheet.paint_with(self.stroke)
        outline, self.said = pointer.Outline(self.map.sheet), w.HTML().add_class("said")
        outline.show("raise", 0.1)
        self.map.plot.children += (outline,)
        self.map.box.layout = w.Layout(flex="none", width="300px", height="160px")
        slider = w.IntSlider(description="Size", readout=False)
        slider.observe(lambda change: self.note(f"size{change.new}"), "value")
        buttons = [w.Button(description=word, disabled=True).add_class(f"kjma-{word}") for word in ("undo", "redo")]
        for button in buttons:
            button.on_click(lambda button: self.note(button.description))
        self.row = box("kjma-row", self.map.box)
        controls = box("kjma-row", slider, *buttons, w.Text(description="Name"), self.said)
        self.box = box(f"kjma {name} {self.frames.scope}", stylesheet(), self.row, controls, self.frames)
        self.scales.x.observe(self.frames.request, ["min", "max"])

    def hear(self, event):
        self.frames.readout = pointer.hear(event)

    def note(self, word):
        self.log.append(word)
        self.frames.request()

    def stroke(self, begin, points):
        self.log += ["stroke"] * begin
        self.points += points

    def draw(self):
        self.draws += 1
        field = xr.DataArray(np.zeros((10, 10)), {"t": np.arange(2.5, 50, 5), "x": np.arange(5, 100, 10)})
        for x, t in self.points:
            field[int(t // 5), int(x // 10)] = 0.015
        self.map.show(field)
        self.map.point_at(12.5)
        self.said.value = " ".join(self.log)

"""

SHOWN = """
plain, toy, unseen = Toy("plain", Plain), Toy("toy"), Toy("unseen", Late)
display(toy.box, plain.box)
"""

LINKED = """
def follow():
    for n in range(50):
        unseen.log[:] = [f"step{n}"]
        unseen.frames.request()
def work():
    thread = threading.Thread(target=follow)
    thread.start()
    thread.join()
work()
print("draws:", unseen.draws)
display(unseen.box, unseen.box)
"""

SMALL = """
toy, rows = Toy("toy"), ([], [])
for low, high, length in (0, 0.015, 100), (0, 1.5e-4, 1500), (-0.0075, 0.0075, 12000), (0, 3e-10, 100), (0, 4e5, 1):
    scales = Scales()
    scales.cover((0, length), 120)
    figures = MapFigure(scales.x, scales.t, "Map", "", ""), CurveFigure(scales.x, "per kb per min", "")
    figures[0].show_between(xr.DataArray(np.eye(2) * high, {"t": [30, 90], "x": [0, length]}), low, high)
    figures[1].cover(low, high)
    for figure, row in zip(figures, rows):
        figure.box.layout = w.Layout(flex="none", width="170px", height="110px")
        row.append(figure.box)
rate = MapFigure(scales.x, scales.t, "Rate", "", "", rate=True)
rate.show_log(xr.DataArray(np.eye(2), {"t": [30, 90], "x": [0, 1]}), (-12, 0))
timed = CurveFigure(scales.x, "share of cells", "", time_bar=True)
timed.cover_times(125)
for figure in rate, timed:
    figure.box.layout = w.Layout(flex="none", width="170px", height="110px")
movie = Movie()
movie.layout = w.Layout(flex="none", width="660px", height="240px")
def film(view):
    curves = [np.array([[0, 30], [at, 5], [100, 40]]) for at in (30, 60)]
    traces = [Trace(curve, curve[1:2], np.zeros((0, 2))) for curve in curves]
    movie.show(traces, view, 50, np.array([0, 100]), np.array([2.0]))
film((0, 100))
toy.row.children += (rate.box, timed.box)
toy.box.children += (*(box("kjma-row", *row) for row in rows), movie)
display(toy.box)
"""

# The texts of axes that leave their figure or touch one another.
CROWDED = """(root) => [...root.querySelectorAll(".kjma-plot")].flatMap((plot) => {
  const area = plot.getBoundingClientRect();
  const texts = [...plot.querySelectorAll(".axis text")].map((t) => [t.textContent, t.getBoundingClientRect()]);
  const shown = texts.filter(([words, box]) => words && box.width);
  const out = (a) => a.left < area.left - 2 || a.right > area.right + 0.5 || a.top < area.top - 1;
  const touch = (a, b) => a.left < b.right - 1 && b.left < a.right - 1 && a.top < b.bottom - 2 && b.top < a.bottom - 2;
  return shown.filter(([, a]) => out(a) || shown.some(([, b]) => a !== b && touch(a, b))).map(([words]) => words);
})"""

INKED = """(canvas) => {
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  return data.filter((alpha, n) => n % 4 === 3 && alpha).length / (canvas.width * canvas.height);
}"""


@pytest.fixture
def relay(server):
    with lab_harness.Relay(server) as relay:
        yield relay


@pytest.fixture
def distant(browser, relay, tmp_path):
    tab = lab_harness.Lab(browser, relay.server, size=(1366, 1100))
    yield tab
    tab.page.screenshot(path=tmp_path / "last.png")
    tab.close()
    assert not tab.faults, "\n".join(tab.faults)


def run(lab, source):
    """A one-line cell that runs this source, which would push the outputs out of sight."""
    path = Path(lab.server["root_dir"], f"{uuid4().hex}.py")
    path.write_text(source, encoding="utf-8")
    return f"%run -i {path.name}"


def painted(lab, within):
    """The (row, column) of each cell that has been painted."""
    return [tuple(cell) for cell in zip(*lab_harness.levels(lab.images(within)[0]).nonzero(), strict=True)]


def test_a_stalled_link_keys_late_views_a_reload_and_a_restart(distant, relay):
    lab, page = distant, distant.page
    lab.open_cells(run(lab, TOY + SHOWN), run(lab, LINKED), "work()", "close_all(unseen.box)", wait=False)
    lab.until(lambda: [lab_harness.levels(url).size for url in lab.images(".kjma")] == [100, 100])

    for name in ".toy", ".plain":
        said, trail = page.locator(f"{name} .said"), page.locator(f"{name} .kjma-paint canvas")
        with relay.stalled():
            lab.drag((0.15, 0.25), (0.85, 0.25), on=f"{name} .kjma-paint")
            page.keyboard.press("Control+z")
            lab.drag((0.55, 0.85), on=f"{name} .kjma-paint")
            page.keyboard.press("Control+Shift+Z")
            page.keyboard.press("Control+y")
            assert 0.07 < trail.evaluate(INKED) < 0.11 and not painted(lab, name)
        expect(said).to_have_text(re.compile(r"^stroke (press )?undo stroke (press )?redo (press )?redo$"))
        lab.until(lambda trail=trail: not trail.evaluate(INKED))
        assert painted(lab, name) == [*((2, column) for column in range(1, 9)), (8, 5)]
        expect(page.locator(f"{name} .kjma-paint")).to_be_focused()

    # A key that is held down is one press, and a text box keeps its own undo.
    page.locator(".plain").get_by_role("slider", name="Size").focus()
    for act in page.keyboard.down, page.keyboard.down, page.keyboard.up, page.keyboard.press:
        act("ArrowRight")
        page.wait_for_timeout(100)
    expect(said).to_contain_text(re.compile(r"redo press (size\d )*press (size\d )*size3$"))
    page.locator(".plain").get_by_label("Name").press_sequentially("a")
    page.keyboard.press("Control+z")
    expect(page.locator(".plain").get_by_label("Name")).to_have_value("")
    assert page.locator(".toy .said").text_content().count("undo") == said.text_content().count("undo") == 1

    expect(lab.run_cell(1)).to_contain_text("draws: 0")
    expect(page.locator(".unseen .said")).to_have_text(["step49"] * 2)
    with page.expect_response(lambda response: response.request.method == "PUT" and ".ipynb" in response.url):
        page.keyboard.press("Control+s")
    lab.reload(lambda: len(lab.images(".kjma")) == 4 and len(painted(lab, ".toy")) == 9)
    expect(page.locator(".unseen [data-frame]").first).to_have_attribute("data-frame", re.compile("[1-9]"))
    lab.drag((0.05, 0.95), on=".unseen .kjma-paint")
    expect(page.locator(".unseen .said")).to_have_text(["step49 stroke"] * 2)
    lab.run_cell(2)
    expect(page.locator(".unseen .said")).to_have_text(["step49"] * 2)

    lab.run_cell(3)
    expect(page.locator(".kjma-closed")).to_contain_text(["was closed"] * 2)
    size = page.locator(".toy .kjma-paint").bounding_box()
    assert not lab.faults
    page.get_by_role("button", name="Restart the kernel", exact=True).click()
    page.locator(".jp-Dialog .jp-mod-accept").click()
    expect(page.locator(".toy")).to_have_attribute("data-inactive", re.compile("Run the cell again"))
    assert page.locator(".toy .kjma-paint").bounding_box()["height"] == size["height"]
    lab.drag((0.5, 0.5), (0.6, 0.6), on=".toy .kjma-paint")
    lab.faults[:] = [fault for fault in lab.faults if "No such comm" not in fault]


def test_small_figures_enlarging_exports_and_the_film(distant):
    lab, page = distant, distant.page
    lab.open_cells(run(lab, TOY + SMALL), "film((20, 70))", wait=False)
    toy, figure = page.locator(".toy"), page.locator(".toy .kjma-figure:has(.kjma-paint)")
    for number in "0.015", "1.5e-4", "3e-10", "10⁻¹²":
        expect(toy.locator(".tick text:visible", has_text=number).first).to_be_visible()
    lab.until(lambda: not toy.evaluate(CROWDED))

    small = page.locator(".kjma-paint").bounding_box()
    figure.get_by_role("button", name="Enlarge").press("Enter")
    lab.until(lambda: figure.locator("image").first.bounding_box()["width"] > 1200)
    lab.drag((0.35, 0.65))
    lab.until(lambda: painted(lab, ".toy") == [(6, 3)])
    page.mouse.move(500, 400)
    expect(figure.locator(".kjma-readout")).to_have_text("35 kb · 32.5 min · 0.015 per kb")
    page.keyboard.down("Control")
    page.mouse.wheel(0, -100)
    page.keyboard.up("Control")
    expect(figure.locator(".tick text", has_text="100")).to_have_count(0)
    page.keyboard.press("Escape")
    assert page.locator(".kjma-paint").bounding_box() == small
    for text in "Enlarge", "Return":
        figure.get_by_role("button", name=text).click()
    lab.until(lambda: figure.locator(".plotarea_background").first.bounding_box()["width"] < 300)

    assert figure.locator("small").bounding_box()["width"] == 0
    with page.expect_download() as started:
        figure.get_by_role("button", name="SVG").click()
    svg = started.value.path().read_text(encoding="utf-8")
    assert started.value.suggested_filename == "forks-ρ-at-12.5-min.svg" and "paint here" not in svg
    assert all(words in svg for words in ("Forks (ρ₊)", "name in full", "colour: per kb", "line at 12.5 min", "left<"))

    film = page.locator("kjma-movie")
    film.get_by_text("Another cell").click()
    film.get_by_label("Speed").select_option("Fast")
    film.get_by_label("Time").fill("0.4")
    moment = film.locator("canvas").get_attribute("aria-label")
    lab.run_cell(1)
    lab.until(lambda: json.loads(film.get_attribute("data-film"))["view"] == [20, 70])
    expect(film.locator("canvas")).to_have_attribute("aria-label", moment)
    expect(film.get_by_label("Speed")).to_have_value("2.5")
    expect(film.get_by_role("button", name="Play")).to_be_visible()
