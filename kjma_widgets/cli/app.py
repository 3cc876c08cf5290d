"""``kjma app``: the workbench alone, served by Voilà."""

import html
import secrets
import tempfile
import threading
import webbrowser
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

import nbformat
from traitlets.config import Config
from voila.app import Voila

from .lab import CONNECTION, TORNADO_SETTINGS, prefer_own_kernel

_PAGE = Path(__file__).parent.parent / "widgets" / "app"
_ABANDONED = 600  # Seconds for which a kernel outlives a page that went away without saying so.


def _notebook(folder: Path) -> Any:
    """One cell that shows a workbench, whose relative paths start from `folder`."""
    cell = f"import os\nimport kjma_widgets as kjma\n\nos.chdir({str(folder)!r})\nkjma.Workbench()"
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    metadata = {"title": "How a genome gets copied", "kernelspec": kernel}
    return nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell)], metadata=metadata)


def _settings(notebook: Path) -> Config:
    """Voilà's command line overrides these."""
    return Config(
        Voila={
            "notebook_path": str(notebook),
            "ip": "localhost",
            "auto_token": True,
            "tornado_settings": TORNADO_SETTINGS,
            "kernel_websocket_connection_class": CONNECTION,
            "config_file_paths": [],  # Or a voila.py that happens to lie in the user's folder would be run.
        },
        VoilaConfiguration={"allow_template_override": "NO", "file_allowlist": []},
        MappingKernelManager={"cull_idle_timeout": _ABANDONED},
        NotebookNotary={"secret": secrets.token_bytes(32), "db_file": ":memory:"},  # Its folder may not exist yet.
        PasswordIdentityProvider={"allow_password_change": False},  # It would be saved for all of the owner's servers.
    )


class WorkbenchApp(Voila):
    def setup_template_dirs(self) -> None:
        super().setup_template_dirs()
        self.template_paths.insert(0, str(_PAGE))

    def launch_browser(self) -> None:
        """Voilà's own leaves out the token. It goes by a private file, since other users can read a command line."""
        address = html.escape(f"{self.connection_url}?{urlencode({'token': self.identity_provider.token})}")
        page = Path(self.connection_dir, "open.html")
        page.write_text(f'<meta http-equiv="refresh" content="0;url={address}">', encoding="utf-8")
        try:
            browser = webbrowser.get(self.browser or None)
        except webbrowser.Error:
            self.log.warning("Found no web browser. Open the address above in one.")
        else:
            threading.Thread(target=browser.open, args=(page.as_uri(), self.webbrowser_open_new), daemon=True).start()


def open_app(voila_args: list[str]) -> int:
    """Serve a workbench to each page that opens, until interrupted, and return the exit status.

    `voila_args` are options for Voilà, such as ``["--no-browser", "--port=8899"]``.
    """
    prefer_own_kernel()
    with tempfile.TemporaryDirectory(prefix="kjma-app-") as folder:
        notebook = Path(folder, "workbench.ipynb")
        nbformat.write(_notebook(Path.cwd()), notebook)
        app = WorkbenchApp(config=_settings(notebook))
        try:
            app.initialize(voila_args)
        except SystemExit as stop:  # Voilà has said which option is wrong.
            return 2 if stop.code else 0
        if app.extra_args:
            raise ValueError(f"kjma app serves only the workbench, and takes no {app.extra_args[0]!r}.")
        try:
            app.start()
        except SystemExit:  # It has said that no port is free.
            return 1
    return 0
