"""The public class and its widgets, without a browser."""

import base64
import io
import threading

import ipywidgets as w
import numpy as np
import pytest
import xarray as xr
from ipywidgets.widgets.widget import _instances
from PIL import Image

import kjma_widgets as kjma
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
        (found,) = (widget for widget in self.widgets if getattr(widget, "description", "") == text)
        return found

    def press(self, *texts):
        for text in texts:
            self.control(text).click()
            self.bench._state.fitting.wait()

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
    assert {name for name in dir(bench) if name[0] != "_"} == {"rate", "program", "data", "fit", "posterior", "close"}
    assert bench.data is bench.fit is bench.posterior is None
    opened.press("Measure", "Add noise", "Infer", "Fit")
    model = kjma.Model(bench.data, v=2.0, noise=0.05, prior=kjma.Prior(1e-4, 3, 15, 10))
    xr.testing.assert_allclose(bench.fit.program, model.fit(progress=False).program)
    assert bench.fit.message in opened.text()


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
    for wanted in "design", "watch", "measure", "infer", "add noise", "fit", "cancel":
        assert [text for text in texts if wanted in text] == [wanted]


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
