"""``kjma lab``: JupyterLab, on a writable copy of the tutorials."""

import os
import shutil
import tempfile
from pathlib import Path

from .precompile import compiling_ahead

_PACKAGE = Path(__file__).parent.parent
_FOLDER = "kjma-tutorials"

CONNECTION = "kjma_widgets.cli.lab_socket.PromptConnection"
EXTENSIONS = _PACKAGE / "widgets" / "labextensions"


def _notebooks() -> list[Path]:
    for folder in _PACKAGE / "notebooks", _PACKAGE.parent / "notebooks":  # In a wheel; in a checkout.
        if (folder / "workbench.ipynb").is_file():
            return sorted(folder.glob("*.ipynb"))
    raise ValueError(f"The tutorials are missing from {_PACKAGE}. Install kjma-widgets again.")


def copy_tutorials(folder: Path) -> None:
    """Copy the notebooks that `folder` lacks. Those already there may hold the user's work."""
    try:
        folder.mkdir(exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        for notebook in _notebooks():
            if not os.path.lexists(folder / notebook.name):
                shutil.copyfile(notebook, folder / notebook.name)  # Not its permissions: an install may be read-only.
    except OSError as error:
        raise ValueError(
            f"Cannot write the tutorials to {folder} ({error.strerror}). Run kjma lab in a folder you can write to."
        ) from None


def lab_options(folder: Path, jupyter_args: list[str]) -> list[str]:
    """The user's options, and ours for whatever those leave unsaid: Jupyter refuses a setting given twice."""
    ours = {
        ("--ServerApp.ip", "--ip"): "localhost",
        ("--ServerApp.root_dir", "--notebook-dir"): folder,
        ("--ServerApp.allow_root", "--allow-root"): True,
        ("--ServerApp.kernel_websocket_connection_class",): CONNECTION,
        ("--LabApp.default_url",): "/lab/tree/workbench.ipynb",
        ("--LabApp.extra_labextensions_path",): EXTENSIONS,
    }
    given = {argument.partition("=")[0] for argument in jupyter_args}
    return [f"{names[0]}={value}" for names, value in ours.items() if given.isdisjoint(names)] + jupyter_args


def prefer_own_kernel() -> None:
    """A user's own kernel called python3 may lack this package, so this environment's must come first."""
    os.environ.setdefault("JUPYTER_PREFER_ENV_PATH", "1")


def open_lab(jupyter_args: list[str]) -> int:
    """Serve JupyterLab on the workbench notebook until it is shut down.

    Parameters
    ----------
    jupyter_args : list of str
        Options for JupyterLab, such as ``["--no-browser", "--port=8899"]``. They override the settings made here.

    Returns
    -------
    int
        The exit status.
    """
    folder = Path.cwd() / _FOLDER
    copy_tutorials(folder)
    prefer_own_kernel()

    try:
        with compiling_ahead():
            from jupyterlab.labapp import LabApp

            LabApp.launch_instance(lab_options(folder, jupyter_args))
    except SystemExit as stop:
        return stop.code if isinstance(stop.code, int) else int(stop.code is not None)
    return 0
