"""The design's rarer controls: the chromosome's ends and size, and saving and opening."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import ipywidgets as w

from ...io.storage import design_file
from ..drawing.elements import box, mark, paragraph
from ..state import State
from ..state.files import Files
from ..state.opening import is_result
from .base import Panel, button

_NAME = "design.kjma.json"
_ENDS_ABOUT = "Closed: a whole linear chromosome. Periodic: a circular one. Open: a window that forks also enter."


class ChromosomePanel(Panel):
    def __init__(self, state: State, download: Callable[[str, bytes], None]) -> None:
        super().__init__(state)
        ends = w.Dropdown(options=("closed", "periodic", "open"), description="Ends", tooltip=_ENDS_ABOUT)
        ends.layout.flex = "0 0 108px"
        length = self._number("length", "Length (kb)", "Cut or extend the chromosome", 10, 100_000)
        duration = self._number("duration", "Duration (min)", "Shorten or extend S phase", 5, 2000)
        self._path = w.Text(_NAME, description="File", tooltip="A path on the computer that runs the kernel")
        self._own: Path | None = None
        self._upload = w.FileUpload(
            accept=".json,.nc", description="Upload", icon="", tooltip="Open a design or a result from this computer"
        )
        self.on_change(self._upload, self._uploaded)
        self._message = w.HTML()
        self._about: object = None
        save = button(state, "Save", "Write the whole design to this path", self._save)
        read = button(state, "Open", "Read a design, which can be undone, or a saved result (.nc)", self._open)
        fetch = button(
            state, "Download", "Save it on this computer", lambda: download(_NAME, design_file.encode(state.design))
        )
        self.box = box(
            "kjma-drawer kjma-chromosome",
            box("kjma-row", self.bind("ends", ends), length, duration),
            box("kjma-row", self._path, save, read),
            box("kjma-row", fetch, self._upload, self._message),
        )

    def _number(self, name: str, label: str, tooltip: str, low: float, high: float) -> Any:
        value = getattr(self.state, name)
        made = w.BoundedFloatText(
            value, min=min(low, value), max=max(high, value), step=low, description=label, tooltip=tooltip
        )
        return self.bind(name, made)

    def _chosen(self) -> Path:
        if not self._path.value.strip():
            raise ValueError(f"Type a file name first, such as {_NAME}.")
        return Path(self._path.value.strip()).expanduser().absolute()

    def _save(self) -> None:
        path = self._chosen()
        if path.is_file() and path != self._own:
            raise ValueError(f"{path.name} already exists, and was left alone. Choose another name.")
        design_file.write(self.state.design, path)
        self._own = path
        self._say(f"Saved {path.name}")

    def _open(self) -> None:
        path = self._chosen()
        if is_result(path.name):
            self.state.open_files(Files((str(path),)))
        else:
            self.state.adopt(design_file.read(path))
            self._own = path
        self._say(f"Opened {path.name}")

    def _uploaded(self, files: Any) -> None:
        if files:
            self._upload.value = ()
            name, content = files[0].name, bytes(files[0].content)
            if is_result(name):
                self.state.open_files(Files.uploaded([(name, content)]))
            else:
                self.state.adopt(design_file.decode(content, name))
            self._say(f"Opened {name}")

    def _say(self, text: str) -> None:
        self._message.value, self._about = paragraph(text), self.state.design
        self.draw()

    def draw(self) -> None:
        mark(self._message, "kjma-absent", self._about is not self.state.design)
