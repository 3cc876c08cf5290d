"""Other hosts than `kjma lab`: Binder's settings, Notebook 7, and a page that lacks our extensions."""

import json
from pathlib import Path

import lab_harness
import nbformat
import pytest
from playwright.sync_api import expect
from time_course_files import write_wigs

import kjma_widgets as kjma
from kjma_widgets._host import COMPILING
from kjma_widgets.cli import precompile

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def binder(tmp_path_factory):
    """A plain server with our file of settings, under the host's own, as on mybinder.org."""
    if not lab_harness.find_browser():
        pytest.skip(lab_harness.NO_BROWSER)
    (config := (folder := tmp_path_factory.mktemp("binder")) / "config").mkdir()
    (config / "jupyter_config.py").write_bytes((ROOT / "binder/jupyter_config.py").read_bytes())
    hosts = {"tornado_settings": {"trust_xheaders": True}, "allow_root": True, "ip": "localhost"}
    (config / "jupyter_server_config.json").write_text(json.dumps({"ServerApp": hosts}))
    (status := folder / "status").write_text("Compiling the code for Fit.")
    cell, kernel = "import kjma_widgets as kjma\nkjma.Workbench()", {"name": "python3", "display_name": "Python 3"}
    for name in "ab":
        book = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell)], metadata={"kernelspec": kernel})
        nbformat.write(book, folder / f"{name}.ipynb")
    launch = "from notebook.app import main; main()"
    with lab_harness.serve(folder, launch, **{COMPILING: str(status)}) as server:
        yield server


def opened(browser, server, name, blocked="nothing"):
    tab = lab_harness.Lab(browser, server, (1366, 900))
    tab.page.route(f"**/{blocked}/**", lambda route: route.abort())
    tab.page.goto(f"{server['url']}notebooks/{name}.ipynb?token={server['token']}")
    expect(tab.page.locator(".jp-Notebook-ExecutionIndicator")).to_have_attribute("data-status", "idle")
    tab.run_cell(0)
    return tab


def test_notebook_7_paints_shows_compiling_and_takes_a_large_upload(binder, tmp_path):
    with lab_harness.chromium() as browser:
        tab = opened(browser, binder, "a")
        expect(tab.page.locator(".kjma-paint")).to_be_visible()
        tab.faults[:] = [
            fault for fault in tab.faults if "reading 'schema'" not in fault
        ]  # Notebook's own, at its start.
        tab.wait_for_workbench()
        expect(tab.page.locator(".kjma-compiling")).to_have_text("Compiling the code for Fit.")
        tab.page.screenshot(path=tmp_path / "notebook.png")
        Path(binder["root_dir"], "status").unlink()
        expect(tab.page.locator(".kjma-compiling")).to_have_count(0)
        maps = tab.images(".kjma-maps")
        tab.drag((0.46, 0.3), (0.54, 0.3))
        tab.until(lambda: not set(tab.images(".kjma-maps")) & set(maps))

        paths = write_wigs(tmp_path)
        paths[0].write_text(f"# {'padding ' * 120}\n" * 12_500 + paths[0].read_text())  # 12 MB
        for text in "Measure", "Your files":
            tab.button(text).click()
        with tab.page.expect_file_chooser() as choosing:
            tab.page.locator(".kjma-measure .widget-upload").click()
        choosing.value.set_files(paths)
        tab.until(lambda: [path.count("M") for path in tab.curves(".kjma-measure")] == [101] * 4)
        assert tab.page.locator(".kjma-unloaded").evaluate("one => getComputedStyle(one).display") == "none"


def test_a_page_without_anywidget_says_so(binder, tmp_path):
    with lab_harness.chromium() as browser:
        page = opened(browser, binder, "b", "anywidget").page
        expect(sentence := page.locator(".kjma-unloaded")).to_be_attached()
        sentence.evaluate("one => one.getAnimations().forEach(wait => wait.finish())")
        expect(sentence).to_be_visible()
        expect(sentence).to_contain_text("kjma lab")
        page.screenshot(path=tmp_path / "unloaded.png")


def test_where_there_are_no_widgets_the_text_says_so():
    editor = kjma.PriorEditor()
    assert editor._repr_mimebundle_()["text/plain"].startswith("<PriorEditor> It is live in JupyterLab")
    editor.close()


@pytest.mark.filterwarnings("ignore::kjma_widgets.InferenceWarning")
def test_the_steps_that_compile_ahead_run_to_their_end():
    shares = [share for share, _ in precompile._steps()]
    assert len(shares) > 3 and shares == sorted(shares)
