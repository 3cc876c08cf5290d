"""The design's rarer controls: the chromosome's ends and size, and saving and opening."""

from pathlib import Path

import ipywidgets as w

from ..._checks import ENDS
from ...formats.access import output_path, server_files, typed_path
from ...io.storage import design_file
from ..controls.fields import text_box
from ..controls.panel import Panel, Shared, button
from ..controls.typed import number
from ..drawing.elements import box, mark, paragraph
from ..files import Files
from .state import EditorState

_NAME = "design.kjma.json"
_ENDS_ABOUT = (
    "Closed: a whole linear chromosome. Periodic: a circular one. Open: a window that forks also enter. "
    "Open-right: they enter from the right alone."
)
_SIZES = {  # A label, a tooltip, and the range that can be typed.
    "length": ("Length (kb)", "Cut or extend the chromosome", 10, 100_000),
    "duration": ("Duration (min)", "Shorten or extend S phase", 5, 2000),
}


class ChromosomePanel(Panel[EditorState]):
    def __init__(self, state: EditorState, shared: Shared) -> None:
        super().__init__(state)
        ends = w.Dropdown(options=ENDS, description="Ends", tooltip=_ENDS_ABOUT)
        self._sizes = {name: text_box(*words[:2], "") for name, words in _SIZES.items()}
        for name, field in self._sizes.items():
            self.on_change(field, lambda text, name=name: self._resize(name, text))  # type: ignore[misc]
        self._path = w.Text(_NAME, description="File", tooltip="A path on the computer that runs the kernel")
        upload = w.FileUpload(
            accept=".json,.nc", description="Upload", icon="", tooltip="Open a design or a result from this computer"
        )
        self.on_upload(upload, lambda files: self._open(Files.uploaded(files)))
        self._message = w.HTML()
        self._about: object = None  # The design that the message is about.
        self._taken: Path | None = None
        save = button(state, "Save", "Write the whole design to this path", self._save)
        self._replace = button(state, "Replace it", "Write this design over that file", self._overwrite)
        read = button(state, "Open", "Read a design, which can be undone, or a saved result (.nc)", self._open_path)
        fetch = button(
            state,
            "Download",
            "Save it on this computer",
            lambda: shared.download(_NAME, design_file.encode(state.design)),
        )
        self.box = box(
            "kjma-drawer kjma-chromosome",
            box("kjma-row", self.bind("ends", ends, state.canvas), *self._sizes.values()),
            box("kjma-row" if server_files() else "kjma-absent", self._path, save, read),
            box("kjma-row", fetch, upload, self._message, self._replace),
        )

    def _resize(self, name: str, text: str) -> None:
        label, _, low, high = _SIZES[name]
        if (value := number(text, label, "100")) is None or not low <= value <= high:
            raise ValueError(f'{label}: type a number from {low} to {high}, not "{text}".')
        setattr(self.state.canvas, name, value)

    def _save(self) -> None:
        if (path := output_path(self._path.value, _NAME)).exists():
            self._say(f"{path.name} already exists.", taken=path)
        else:
            self._write(path)

    def _overwrite(self) -> None:
        if self._taken == output_path(self._path.value, _NAME):
            self._write(self._taken)
        else:
            self._save()

    def _write(self, path: Path) -> None:
        design_file.write(self.state.design, path)
        self._say(f"Saved {path.name}")

    def _open_path(self) -> None:
        path = typed_path(self._path.value)
        self._open(Files((str(path if path.is_file() or path.suffix else output_path(self._path.value, _NAME)),)))

    def _open(self, files: Files) -> None:
        if files.are_results:
            self.state.open_result(files)
        elif files.contents:
            self.state.canvas.adopt(design_file.decode(files.contents[0], files.names[0]))
        else:
            self.state.canvas.adopt(design_file.read(files.paths[0]))
        self._say(f"Opened {files.names[0]}")

    def _say(self, text: str, taken: Path | None = None) -> None:
        self._message.value = paragraph(text, "kjma-stale" if taken else "kjma-note")
        self._about, self._taken = self.state.design, taken

    def draw(self) -> None:
        for name, field in self._sizes.items():
            field.value = f"{getattr(self.state.canvas, name):.7g}"
        mark(self._message, "kjma-absent", self._about is not self.state.design)
        mark(self._replace, "kjma-absent", self._about is not self.state.design or self._taken is None)
