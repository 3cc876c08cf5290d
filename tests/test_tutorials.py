"""The shape of the tutorials, and proof that the checks under which they run can fail."""

import os
import re
import subprocess
import sys
from pathlib import Path
from urllib.parse import unquote
from xml.etree import ElementTree

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

ROOT = Path(__file__).parent.parent
TUTORIALS = sorted((ROOT / "notebooks").glob("[01]*.ipynb"))

each_tutorial = pytest.mark.parametrize("path", TUTORIALS, ids=lambda path: path.stem)


def cells_of(path, kind):
    return [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == kind]


def text_of(path, kind):
    return "\n".join(cell.source for cell in cells_of(path, kind))


@each_tutorial
def test_a_tutorial_asks_a_question_and_has_widgets_and_exercises(path):
    prose = text_of(path, "markdown")
    assert re.match(r"# .*\?\n", prose)
    assert re.search(r"kjma\.(Workbench|RateEditor|Inversion|Explorer)\(|Slider\(", text_of(path, "code"))
    folded = re.findall(r"<details>\s*<summary>Answer</summary>\s*\n\n\S.*?</details>", prose, re.DOTALL)
    assert 2 <= len(folded) == prose.count("<details>")


@each_tutorial
def test_a_tutorial_reads_without_a_kernel(path):
    outputs = [output for cell in cells_of(path, "code") for output in cell.outputs]
    assert any("image/png" in output.get("data", {}) for output in outputs)
    assert not [output for output in outputs if output.output_type == "error" or output.get("name") == "stderr"]
    stored = path.read_text(encoding="utf-8")
    assert "application/vnd.jupyter.widget" not in stored, "A stored widget shows as an error until its cell is run."
    assert len(stored) < 600_000


@each_tutorial
def test_nothing_in_a_tutorial_escapes_comparison(path):
    assert not re.search(r"nbval[-_]|raises-exception", path.read_text(encoding="utf-8"), re.IGNORECASE)
    cells = cells_of(path, "code")
    assert all(cell.execution_count for cell in cells), "nbval does not compare a cell that was never run."
    assert any(re.search(r"\d", output.get("text", "")) for cell in cells for output in cell.outputs)


@each_tutorial
def test_the_links_of_a_tutorial_resolve_and_lead_on(path):
    prose = text_of(path, "markdown")
    for link in re.findall(r"\]\((?!https?:|#)([^)#]+)", prose):
        assert (path.parent / unquote(link)).exists(), link
    for following in TUTORIALS[TUTORIALS.index(path) + 1 :][:1]:
        assert f"]({following.name})" in prose.strip().splitlines()[-1]


def printing(source, text):
    return new_code_cell(source, execution_count=1, outputs=[new_output("stream", name="stdout", text=text)])


def answer(code, text):
    return new_markdown_cell(f"<details>\n\n```python\n{code}\n```\n\nThis prints:\n\n```text\n{text}\n```\n</details>")


# Each is a cell of one notebook, with the words of its failure, or None if it must pass.
CELLS = {
    "imports": ("import logging, threading, time, warnings\nimport ipywidgets as w\nimport kjma_widgets as kjma", None),
    "what an Output holds": (printing("with w.Output():\n    print(1)\nprint(2)", "2\n"), None),
    "the compiler's notice": ("logging.getLogger('kjma_widgets.compile').warning('Compiling')", None),
    "a large message, for which ZeroMQ starts a thread": ("picture = w.Image(value=bytes(1_000_000))", None),
    "a changed number": (printing("print(0.37)", "0.38\n"), "Cell outputs differ"),
    "a thread": ("threading.Thread(target=lambda: time.sleep(0.5) or 1 / 0).start()", "ZeroDivisionError"),
    "a sound widget": ("editor = kjma.PriorEditor()", None),
    "an error that a widget shows": (
        "from controls import Shown\ntyped = Shown(editor).type('Smooth in time (min)', 'long')",
        "A widget shows",
    ),
    "tidying": ("editor.close()", None),
}
# These cells pass, and the last one then fails with all their words.
CALLBACKS = {
    "one end of a slider": ("a = w.IntSlider(3)\na.observe(lambda change: {}[change.new], 'value')", "KeyError: 100"),
    "the other end": ("w.IntSlider(3, min=1).observe(lambda change: {100: 0}[change.new], 'value')", "KeyError: 1\n"),
    "interact": ("b = w.interactive(lambda x: 1 / (2 - x), x=w.Dropdown(options=[0, 1, 2]))", "ZeroDivisionError"),
    "an Output": ("o = w.interactive_output(lambda x: [0][x], {'x': w.Checkbox()})", "IndexError"),
    "a button": ("w.Button().on_click(lambda _: {}['gone'])", "'gone'"),
    "a warning": ("e = w.interactive(lambda x: x and warnings.warn('Odd'), x=False)", "UserWarning"),
    "a name that a later cell takes away": ("n = 1\nf = w.interactive(lambda x: n, x=w.IntSlider())", "NameError"),
}
BOOKS = {
    "cells": [cell for cell, _ in (*CELLS.values(), *CALLBACKS.values())] + ["del n"],
    "answers": ["n = 1", answer("print(n)", "1"), answer("print(n + 1)", "3")],
}


@pytest.fixture(scope="module")
def failures(tmp_path_factory):
    """What pytest, set up as it is for the tutorials, says of each cell of the faulty notebooks."""
    folder = tmp_path_factory.mktemp("faulty")
    for name, cells in BOOKS.items():
        cells = [new_code_cell(cell, execution_count=1) if isinstance(cell, str) else cell for cell in cells]
        nbformat.write(new_notebook(cells=cells), folder / f"{name}.ipynb")
    (folder / "conftest.py").write_bytes((ROOT / "conftest.py").read_bytes())
    report = folder / "report.xml"
    command = ["pytest", folder, "-c", "pyproject.toml", f"--rootdir={folder}", f"--junitxml={report}"]
    paths = {"PYTHONPATH": str(ROOT / "tests"), "PYTEST_ADDOPTS": ""}
    run = subprocess.run([sys.executable, "-m", *command], cwd=ROOT, env=os.environ | paths, capture_output=True)
    assert run.returncode == pytest.ExitCode.TESTS_FAILED, run.stdout.decode() + run.stderr.decode()
    said = {name: [] for name in BOOKS}
    for case in ElementTree.parse(report).iter("testcase"):
        said[case.get("classname").removesuffix(".ipynb")].append("".join(case.itertext()))
    return said


@pytest.mark.parametrize("name", CELLS)
def test_a_faulty_cell_fails_and_a_sound_one_passes(failures, name):
    said, expected = failures["cells"][list(CELLS).index(name)], CELLS[name][1]
    assert expected in said if expected else not said


@pytest.mark.parametrize("name", CALLBACKS)
def test_a_faulty_callback_fails_the_last_cell(failures, name):
    *earlier, last = failures["cells"][len(CELLS) :]
    assert CALLBACKS[name][1] in last and not any(earlier)


def test_a_wrong_answer_fails(failures):
    assert "print(n + 1)\nprints\n2" in failures["answers"][-1]
