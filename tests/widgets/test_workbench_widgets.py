"""The public class and its widgets, without a browser."""

import base64
import io
import threading
from html import escape

import ipywidgets as w
import numpy as np
import pytest
import xarray as xr
from ipywidgets.widgets.widget import _instances
from PIL import Image

import kjma_widgets as kjma
from kjma_widgets.widgets.drawing.axes import Genome
from kjma_widgets.widgets.drawing.colours import png_url
from kjma_widgets.widgets.drawing.elements import close_all
from kjma_widgets.widgets.drawing.frames import Frames
from kjma_widgets.widgets.drawing.marks import Picture


class Opened:
    """A workbench, and the widgets that it made."""

    def __init__(self, start=None):
        before = set(_instances)
        self.bench = kjma.Workbench(start)
        self.widgets = [widget for key, widget in _instances.items() if key not in before]

    def control(self, text):
        return next(widget for widget in self.widgets if getattr(widget, "description", "") == text)

    def press(self, *texts):
        for text in texts:
            self.control(text).click()
            for job in self.bench._state.jobs:
                job.wait()

    def text(self):
        return " ".join(widget.value for widget in self.widgets if isinstance(widget, w.HTML))


@pytest.fixture
def opened(caplog):
    made = Opened()
    yield made
    made.bench.close()
    assert not [record for record in caplog.get_records("call") if record.levelname == "ERROR" or record.exc_info]


def test_the_public_surface(opened):
    bench = opened.bench
    public = "rate origins v speed ends program data fit posterior result panel code save_design open_design close"
    assert {name for name in dir(bench) if name[0] != "_"} == set(public.split())
    assert bench.data is bench.fit is bench.posterior is None
    opened.press("Measure", "Add noise", "Infer", "Fit")
    model = kjma.Model(bench.data, v=2.0, noise=0.05, prior=kjma.Prior(1e-4, 3, 15, 10))
    xr.testing.assert_allclose(bench.fit.program, model.fit(progress=False).program)
    opened.press("Show code")
    assert escape(bench.code()) in opened.text()


def test_speed_ends_and_data_are_set_from_code(opened):
    bench = opened.bench
    bench.v, bench.ends = 0.65, "periodic"
    xr.testing.assert_identical(bench.program, kjma.forward(bench.rate, v=0.65, ends="periodic"))
    assert (opened.control("Fork speed (kb/min)").value, opened.control("Ends").value) == (0.65, "periodic")
    bench.data = data = kjma.observe(bench.program, [10, 20], noise=0.1, seed=0)
    for name, bad in ("v", 0), ("v", "2"), ("ends", "round"), ("data", [1]):
        with pytest.raises(ValueError):
            setattr(bench, name, bad)
    assert (bench.v, bench.ends, bench.data) == (0.65, "periodic", data)
    with pytest.raises(ValueError, match="'Watch'"):
        bench.panel("Paint")


def test_every_control_has_a_label_and_a_tooltip(opened):
    kinds = w.Button, w.Dropdown, w.FloatSlider, w.FloatLogSlider, w.IntSlider, w.BoundedFloatText, w.Text, w.FileUpload
    controls = [widget for widget in opened.widgets if isinstance(widget, kinds)]
    assert len(controls) > 40 and not [control for control in controls if not (control.description and control.tooltip)]


def test_save_spares_other_files_and_open_reports_a_missing_one(opened, tmp_path):
    path = tmp_path / "<b>.json"
    opened.control("File").value = str(path)
    opened.press("Open")
    assert "There is no file" in opened.text() and "<b>.json" not in opened.text()
    path.write_text("precious")
    opened.press("Save")
    assert path.read_text() == "precious" and "already exists" in opened.text()
    path.unlink()
    opened.press("Save", "Random", "Save", "Undo", "Open")
    assert not np.array_equal(opened.bench.rate, kjma.examples.two_zones()) and 'kjma-error">' not in opened.text()


def test_zoom_stays_inside_the_genome_and_survives_a_redraw():
    scale = Genome()
    scale.cover((100, 300))
    scale.show(280, 330)
    scale.cover((100, 300))
    assert (scale.min, scale.max) == (250, 300)
    scale.show(200, 200)
    assert (scale.min, scale.max) == (199, 201)
    scale.move(factor=1000)
    assert (scale.min, scale.max, scale.zoomed) == (100, 300, False)
    close_all(scale)


def test_the_rate_goes_from_code_to_the_screen_and_back(opened):
    bench, rate = opened.bench, kjma.examples.yeast_like().assign_attrs(v=7.5)
    bench.rate = rate.transpose("x", "t")
    xr.testing.assert_identical(bench.rate, rate)
    speed = opened.control("Fork speed (kb/min)")
    assert speed.value == 7.5
    speed.value = 1.0
    bench.rate.values[:] = bench.program.unreplicated.values[:] = 0
    xr.testing.assert_identical(bench.program, kjma.forward(rate, v=1.0))


def test_bad_rates_are_refused_and_change_nothing(opened):
    good = kjma.examples.two_zones()
    for bad in -good, good * np.nan, good.values, "yeast", good.assign_attrs(v=0):
        with pytest.raises(ValueError):
            kjma.Workbench(bad)
        with pytest.raises(ValueError):
            opened.bench.rate = bad
    xr.testing.assert_identical(opened.bench.rate, good)


def test_each_main_text_is_on_one_button(opened):
    texts = [widget.description.lower() for widget in opened.widgets if isinstance(widget, w.Button)]
    for wanted in "design", "watch", "measure", "infer", "add noise", "fit", "sample", "cancel":
        assert texts.count(wanted) == 1


def test_hidden_steps_catch_up_only_when_opened(opened):
    def pictures():
        return [bytes(widget.image.value) for widget in opened.widgets if isinstance(widget, Picture)]

    opened.press("Measure")
    before = pictures()
    opened.control("Preset").value = "Frog embryo"
    assert pictures() == before
    opened.press("Design")
    assert sum(new != old for new, old in zip(pictures(), before, strict=True)) == 7


def test_a_failed_redraw_is_shown_and_can_be_undone(opened):
    opened.bench.rate = kjma.examples.two_zones().assign_attrs(v=1e12)
    assert "too many to follow" in opened.text()
    opened.press("Undo")
    assert "too many to follow" not in opened.text()


def test_closing_stops_the_fit_and_frees_only_its_own_widgets(opened, monkeypatch):
    monkeypatch.setattr(kjma.Model, "fit", lambda self, progress, cancel: cancel.wait())
    widgets, threads = set(_instances), threading.active_count()
    second = Opened()
    second.press("Watch", "Measure", "Add noise", "Infer")
    second.bench.panel("Watch")
    second.control("Fit").click()
    assert threading.active_count() == threads + 1
    second.bench.close()
    assert set(_instances) == widgets and threading.active_count() == threads
    assert second.bench.data is not None and opened.bench.data is None


def test_one_frame_is_in_flight_and_the_last_request_is_never_lost():
    drawn = []
    frames = Frames(lambda: drawn.append(True), threading.RLock(), paced=True)

    def acknowledge(frame):
        frames._handle_custom_msg({"drawn": frame}, [])
        return len(drawn)

    frames.start()
    for _ in range(5):
        frames.request()
    assert len(drawn) == 1
    assert acknowledge(1) == 2
    frames.request()
    assert acknowledge(1) == 2  # The same frame, from a second view.
    assert acknowledge(2) == 3
    assert acknowledge(3) == 3
    close_all(frames)


def test_a_wide_picture_keeps_narrow_peaks_with_time_upward():
    field = np.zeros((3, 50_000))
    field[0, 12_345], field[2] = 1, np.nan
    image = Image.open(io.BytesIO(base64.b64decode(png_url("field", field).partition(b",")[2])))
    pixels = np.array(image.convert("RGBA"))
    assert pixels.shape == (3, 2000, 4) and not pixels[0, :, 3].any()
    assert np.flatnonzero(pixels[2, :, 1] > 200).tolist() == [12_345 // 25]
