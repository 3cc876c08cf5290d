"""`kjma lab`. The browser tests start the real server through it."""

import re
from pathlib import Path

import nbformat
import pytest

from kjma_widgets.cli import lab


def test_tutorials_are_copied_but_never_over_the_users_work(tmp_path):
    notebook = tmp_path / "tutorials" / "workbench.ipynb"
    lab.copy_tutorials(notebook.parent)
    assert "Workbench()" in notebook.read_text()
    notebook.write_text("mine")
    lab.copy_tutorials(notebook.parent)
    assert notebook.read_text() == "mine"


def test_a_folder_that_cannot_be_written_is_explained(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("kjma-tutorials").write_text("a file is in the way")
    with pytest.raises(ValueError, match=r"Cannot write the tutorials to .*kjma-tutorials"):
        lab.open_lab([])


def test_the_users_options_replace_ours(tmp_path):
    assert "--ServerApp.ip=localhost" in lab.lab_options(tmp_path, [])
    for given in ["--ip", "127.0.0.1"], ["--ServerApp.ip=127.0.0.1"]:
        options = lab.lab_options(tmp_path, given)
        assert "--ServerApp.ip=localhost" not in options and options[-len(given) :] == given
        assert f"--ServerApp.root_dir={tmp_path}" in options


def test_the_cell_that_runs_by_itself_is_the_notebooks_first(tmp_path):
    lab.copy_tutorials(tmp_path)
    cells = nbformat.read(tmp_path / "workbench.ipynb", as_version=4).cells
    first = next(cell.source for cell in cells if cell.cell_type == "code")
    script = next(lab.EXTENSIONS.rglob("start.js")).read_text()
    assert repr(first) in script


def test_the_workbench_links_to_every_tutorial_and_they_are_copied_alone(tmp_path):
    lab.copy_tutorials(tmp_path)
    links = re.findall(r"\]\(([^)#]+)\)", (tmp_path / "workbench.ipynb").read_text(encoding="utf-8"))
    assert [*links, "workbench.ipynb"] == sorted(path.name for path in tmp_path.iterdir())
