"""``kjma app``: the workbench alone, or the explorer of a folder, served by Voilà."""

import asyncio
import html
import os
import secrets
import signal
import tempfile
import threading
import webbrowser
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

import nbformat
from traitlets.config import Config
from voila.app import Voila

from .._download import SETTING
from ..formats.access import NO_SERVER_FILES, as_path
from .lab import prefer_own_kernel
from .lab_socket import PromptConnection
from .precompile import compiling_ahead

_TEMPLATES = Path(__file__).parent.parent / "widgets" / "app"  # Laid out as one of Jupyter's data folders.
_ABANDONED = 3600  # Seconds for which a kernel outlives a page that went away without saying so.

_CELL = """\
import os, tempfile
import kjma_widgets as kjma

os.environ.update({settings!r})
own = tempfile.TemporaryDirectory(prefix="page-", dir={folder!r}, ignore_cleanup_errors=True)
os.chdir(own.name)
{widget}"""


class _PageConnection(PromptConnection):
    def disconnect(self) -> Any:
        """Count abandonment from now, or a page that had been idle could lose its work to a moment offline."""
        self.kernel_manager.last_activity = datetime.now(UTC)
        return super().disconnect()


def _widget(paths: list[str]) -> tuple[str, str]:
    """The page's code and title. The paths are tried here, where a mistake can be told in the terminal."""
    if not paths:
        return "kjma.Workbench()", "How a genome gets copied"
    from ..widgets.explorer.overlays import Overlays, opened

    result, *others = (str(as_path(path).absolute()) for path in paths)
    Overlays().plus(others, [*opened(result, paths[0])])
    return f"kjma.Explorer({result!r}, overlay={others or None!r})", Path(os.path.abspath(result)).name


def _notebook(folder: Path, widget: str, title: str) -> Any:
    """One cell that shows a widget. It works in a folder of its own within `folder`, which goes when it ends."""
    settings = {NO_SERVER_FILES: "1"}
    if data := os.environ.get(SETTING):
        settings[SETTING] = os.path.abspath(os.path.expanduser(data))
    cell = nbformat.v4.new_code_cell(_CELL.format(settings=settings, folder=str(folder), widget=widget))
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    return nbformat.v4.new_notebook(cells=[cell], metadata={"title": title, "kernelspec": kernel})


def _set_xsrf_cookie(request: Any, **_: Any) -> None:
    """A page that closes needs it to end its kernel, and Voilà never sets it (voila-dashboards/voila#1458)."""
    request.xsrf_token  # noqa: B018  Reading it sets it.


def _settings(notebook: Path) -> Config:
    """Voilà's command line overrides these."""
    return Config(
        Voila={
            "notebook_path": str(notebook),
            "ip": "localhost",
            "auto_token": True,
            "kernel_websocket_connection_class": _PageConnection,
            "config_file_paths": [],  # Or a voila.py that happens to lie in the user's folder would be run.
        },
        VoilaConfiguration={
            "template": "kjma",
            "allow_template_override": "NO",
            "file_allowlist": [],
            "extension_denylist": ["@jupyter-notebook/lab-extension"],  # Notebook 7 installs it, and it fails here.
            "prelaunch_hook": _set_xsrf_cookie,
        },
        MappingKernelManager={"cull_idle_timeout": _ABANDONED},
        NotebookNotary={"secret": secrets.token_bytes(32), "db_file": ":memory:"},  # Its folder may not exist yet.
        PasswordIdentityProvider={"allow_password_change": False},  # It would be saved for all of the owner's servers.
    )


def _open_browser(app: Voila, folder: Path) -> None:
    """Voilà's own way leaves out the token. It goes by a private file, since other users can read a command line."""
    try:
        address = f"{app.connection_url}?{urlencode({'token': app.identity_provider.token})}"
        browser = webbrowser.get(app.browser or None)
    except (AttributeError, webbrowser.Error):  # Voilà does not promise the first two attributes.
        app.log.warning("Could not open a web browser. Open the address above in one.")
        return
    page = folder / "open.html"
    page.write_text(f'<meta http-equiv="refresh" content="0;url={html.escape(address)}">', encoding="utf-8")
    threading.Thread(target=browser.open, args=(page.as_uri(), app.webbrowser_open_new), daemon=True).start()


@contextmanager
def _stopped_by_ctrl_c(loop: asyncio.AbstractEventLoop) -> Iterator[None]:
    """A KeyboardInterrupt that lands in a task is raised again while Voilà ends the kernels, and cuts that short."""
    usual = signal.getsignal(signal.SIGINT)

    def stop(*_: object) -> None:
        signal.signal(signal.SIGINT, usual)  # A second one does not wait.
        loop.call_soon_threadsafe(loop.stop)

    if usual is signal.default_int_handler:  # A background job keeps ignoring it.
        signal.signal(signal.SIGINT, stop)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)


def open_app(voila_args: list[str]) -> int:
    """Serve a widget to each page that opens, until interrupted, and return the exit status.

    `voila_args` are options for Voilà, such as ``["--no-browser", "--port=8899"]``; and perhaps a folder of results to
    explore, with others and tracks to lay over it.
    """
    prefer_own_kernel()
    os.environ["JUPYTER_PATH"] = os.pathsep.join(filter(None, [str(_TEMPLATES), os.environ.get("JUPYTER_PATH")]))
    with tempfile.TemporaryDirectory(prefix="kjma-app-") as name:
        notebook = (folder := Path(name)) / "workbench.ipynb"
        try:
            (first := Voila()).parse_command_line(voila_args)
            nbformat.write(_notebook(folder, *_widget(first.extra_args)), notebook)
            app = Voila(config=_settings(notebook))
            app.initialize([one for one in voila_args if one not in first.extra_args])
        except SystemExit as stop:  # Voilà has said which option is wrong.
            return 2 if stop.code else 0
        asyncio.set_event_loop(loop := asyncio.new_event_loop())
        if app.open_browser:
            app.open_browser = False
            loop.call_soon(_open_browser, app, folder)  # The loop starts once a port has been found.
        try:
            with compiling_ahead(), _stopped_by_ctrl_c(loop):
                app.start()
        except SystemExit:  # It has said that no port is free.
            return 1
    return 0
