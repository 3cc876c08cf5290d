"""The public class and its controls, without a browser."""

import re
import threading

import ipywidgets as w
import numpy as np
import pytest
import xarray as xr
from controls import Shown
from driving import upload, workbench
from ipywidgets.widgets.widget import _instances
from time_course_files import write_wigs

import kjma_widgets as kjma
from kjma_widgets.formats.access import NO_SERVER_FILES
from kjma_widgets.widgets.drawing.marks import Picture

pytestmark = pytest.mark.filterwarnings("ignore::kjma_widgets.InferenceWarning")


@pytest.fixture
def bench():
    with workbench() as made:
        yield made


def held(widget):
    """All that a widget holds, shown or not."""
    yield widget
    for child in (*getattr(widget, "children", ()), *getattr(widget, "marks", ())):
        yield from held(child)


def test_the_public_surface(bench):
    public = "rate origins v speed ends program data fit posterior result panel code save_design open_design close"
    assert {name for name in dir(bench) if name[0] != "_"} - set(dir(w.Box)) | {"close"} == set(public.split())
    assert bench.data is bench.fit is bench.posterior is None
    Shown(bench).press("Measure", "Add noise", "Infer", "Fit")
    model = kjma.Model(bench.data, v=2.0, noise=0.05, prior=kjma.Prior(1e-4, 3, 15, 10))
    xr.testing.assert_allclose(bench.fit.program, model.fit(progress=False).program)
    Shown(bench).press("Show code")
    assert bench.code() in Shown(bench).text


def test_speed_ends_and_data_are_set_from_code(bench):
    bench.v, bench.ends = 0.65, "periodic"
    xr.testing.assert_identical(bench.program, kjma.forward(bench.rate, v=0.65, ends="periodic"))
    (shown := Shown(bench)).press("More…")
    assert (shown["Fork speed (kb/min)"].value, shown["Ends"].value) == (0.65, "periodic")
    bench.data = data = kjma.observe(bench.program, [10, 20], noise=0.1, seed=0)
    for name, bad in ("v", 0), ("v", "2"), ("ends", "round"), ("data", [1]):
        with pytest.raises(ValueError):
            setattr(bench, name, bad)
    assert (bench.v, bench.ends, bench.data) == (0.65, "periodic", data)
    with pytest.raises(ValueError, match="'Watch'"):
        bench.panel("Paint")


def test_every_control_has_a_label_and_a_tooltip(bench):
    kinds = w.Button, w.Dropdown, w.FloatSlider, w.FloatLogSlider, w.IntSlider, w.BoundedFloatText, w.Text, w.FileUpload
    Shown(bench).press("Zones", "Origins", "Watch", "Measure", "Infer")
    controls = [widget for widget in held(bench) if isinstance(widget, kinds)]
    assert len(controls) > 40 and not [control for control in controls if not (control.description and control.tooltip)]


def test_the_rate_goes_from_code_to_the_screen_and_back(bench):
    rate = kjma.examples.yeast_like().assign_attrs(v=7.5)
    bench.rate = rate.transpose("x", "t")
    xr.testing.assert_identical(bench.rate, rate)
    speed = Shown(bench)["Fork speed (kb/min)"]
    assert speed.value == 7.5
    speed.value = 1.0
    bench.rate.values[:] = bench.program.unreplicated.values[:] = 0
    xr.testing.assert_identical(bench.program, kjma.forward(rate, v=1.0))


def test_bad_rates_are_refused_and_change_nothing(bench):
    good = kjma.examples.two_zones()
    for bad in -good, good * np.nan, good.values, "yeast", good.assign_attrs(v=0):
        with pytest.raises(ValueError):
            kjma.Workbench(bad)
        with pytest.raises(ValueError):
            bench.rate = bad
    xr.testing.assert_identical(bench.rate, good)


def test_each_main_text_is_on_one_button(bench):
    Shown(bench).press("Watch", "Measure", "Infer")
    texts = [widget.description.lower() for widget in held(bench) if isinstance(widget, w.Button)]
    for wanted in "design", "watch", "measure", "infer", "add noise", "fit", "sample", "cancel":
        assert texts.count(wanted) == 1


def test_hidden_steps_catch_up_only_when_opened(bench):
    def pictures():
        return [bytes(widget.image.value) for widget in held(bench) if isinstance(widget, Picture)]

    Shown(bench).press("Measure")
    before = pictures()
    bench.rate = kjma.examples.frog_embryo()
    assert pictures() == before
    Shown(bench).press("Design")
    assert sum(new != old for new, old in zip(pictures(), before, strict=True)) == 7


def test_a_failed_redraw_is_shown_and_can_be_undone(bench):
    bench.rate = kjma.examples.two_zones().assign_attrs(v=1e12)
    assert "too many to follow" in Shown(bench).text
    Shown(bench).press("Undo")
    assert "too many to follow" not in Shown(bench).text


def test_closing_stops_the_fit_and_frees_only_its_own_widgets(bench, monkeypatch):
    monkeypatch.setattr(kjma.Model, "fit", lambda self, progress, cancel: cancel.wait())
    widgets, threads = set(_instances), threading.active_count()
    Shown(second := kjma.Workbench()).press("Watch", "Measure", "Add noise", "Infer")
    second.panel("Watch")
    Shown(second)["Fit"].click()
    assert threading.active_count() == threads + 1
    second.close()
    assert set(_instances) == widgets and threading.active_count() == threads
    assert second.data is not None and bench.data is None


def test_save_replaces_a_file_only_when_told_to_and_open_reports_a_missing_one(bench, tmp_path):
    (shown := Shown(bench)).press("More…")
    path, other = tmp_path / "new" / "<b>.json", tmp_path / "other.json"
    shown["File"].value = str(path)
    shown["Open"].click()
    assert "There is no file" in shown.text and "<b>.json" in shown.text  # As markup it would not show.
    shown.press("Save")
    first = path.read_text()
    shown["Preset"].value = "Frog embryo"
    shown.press("Save", "Save")
    assert path.read_text() == first and "already exists" in shown.text

    other.write_text("precious")
    shown["File"].value = str(other)
    shown.press("Replace it")  # That was asked of another file.
    assert other.read_text() == "precious" and "other.json already exists" in shown.text
    shown.press("Replace it", "Undo", "Open")
    assert np.array_equal(bench.rate, kjma.examples.frog_embryo()) and "Replace it" not in shown.controls


def test_without_server_files_only_uploads_and_downloads_are_left(tmp_path, monkeypatch):
    monkeypatch.setenv(NO_SERVER_FILES, "1")
    monkeypatch.chdir(tmp_path)
    paths, design = write_wigs(tmp_path), tmp_path / "design.kjma.json"
    with workbench() as bench:
        bench.save_design(design)
        bench.v, shown, before = 1, Shown(bench), {path: path.read_bytes() for path in tmp_path.iterdir()}
        for tabs, labels in (
            (["More…"], ["File", "Save", "Replace it", "Open"]),
            (["Measure", "Add noise", "Your files"], ["Path on the server"]),
            (["Infer", "Export"], ["Or a path on the server", "Write there"]),
        ):
            shown.press(*tabs)
            assert not {"Show code", *labels} & set(shown.controls)
            if "Result" in shown.controls:
                shown["Result"].value = "data.csv"
            for control in (one for one in held(bench) if getattr(one, "description", "") in labels):
                if isinstance(control, w.Button):
                    control.click()
                else:
                    control.value = str(tmp_path)
                if isinstance(control, w.Button) or control.description == "Path on the server":
                    assert re.search("server's files cannot be used|Upload the files first", shown.errors[0])
        next(one for one in held(bench) if getattr(one, "description", "") == "Show code").click()
        assert "import kjma" not in shown.text and bench.v == 1 and not bench.data.culture

        sent = []
        monkeypatch.setattr(bench._frames, "send", lambda message, _buffers: sent.append(message["download"]))
        shown.press("Download", "Design", "Download")
        upload(shown, [design])
        shown.press("Measure")
        upload(shown, paths)
        shown.press("Read")
        assert sent == ["data.csv", design.name] and bench.v == 2 and bench.data.culture
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
