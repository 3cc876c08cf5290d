"""`kjma lab`. The browser tests start the real server through it."""

import asyncio
import json
import re
from pathlib import Path

import nbformat
import pytest
from jupyter_client.session import Session
from jupyter_server.services.kernels.connection.channels import ZMQChannelsWebsocketConnection

from kjma_widgets.cli import lab
from kjma_widgets.cli.lab_socket import PromptConnection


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


def test_only_a_widgets_long_callback_shows_the_kernel_as_busy(monkeypatch):
    sent, session = [], Session()
    monkeypatch.setattr(
        ZMQChannelsWebsocketConnection, "handle_outgoing_message", lambda _self, _stream, message: sent.append(message)
    )

    async def statuses(kind, seconds):
        connection, request = PromptConnection(), session.msg(kind)
        for state, wait in ("busy", seconds), ("idle", 0.25):
            status = session.msg("status", {"execution_state": state}, request)
            connection.handle_outgoing_message("iopub", session.serialize(status))
            if wait:
                await asyncio.sleep(wait)
        return [json.loads(sent.pop(0)[-1])["execution_state"] for _ in list(sent)]

    assert asyncio.run(statuses("comm_msg", 0)) == ["idle"]
    assert asyncio.run(statuses("comm_msg", 0.25)) == asyncio.run(statuses("execute_request", 0)) == ["busy", "idle"]
