"""Results as files, on the server or by download."""

import ipywidgets as w

from ....formats.access import server_files
from ...controls.fields import said, text_box, tick_box
from ...controls.panel import Shared, button
from ...drawing.elements import box, paragraph
from ..exporting import EXPORTS, Exports
from ..state import InferState
from .base import View


class ExportView(View):
    def __init__(self, state: InferState, shared: Shared) -> None:
        super().__init__(state)
        self._exports = exports = state.include(Exports(state))
        self._about = w.HTML()
        which = w.Dropdown(options=list(EXPORTS), description="Result", tooltip="What to put in the file")
        path = text_box("Or a path on the server", "A file, or a folder to put it in", "the notebook's folder")
        self._buttons = (
            button(
                state, "Download", "Save it on your computer", lambda: exports.download(shared.download), primary=True
            ),
            button(state, "Write there", "Save it at this path on the server", exports.write),
        )
        overwrite = tick_box("Replace an existing file", "Allow the next file written to replace one of the same name")
        on_server = box("kjma-row", self.bind("path", path, exports), self._buttons[1])
        self.box.children += (
            box("kjma-row", self.bind("name", which, exports), self._buttons[0]),
            self._about,
            box(
                "kjma-slot" if server_files() else "kjma-absent", on_server, self.bind("overwrite", overwrite, exports)
            ),
        )
        self.box.add_class("kjma-prose").add_class("kjma-saving")

    def draw(self) -> None:
        exports, status = self._exports, self._exports.saving.status
        for control in self._buttons:
            control.disabled = status.busy
        stale = exports.stale
        self._about.value = paragraph(EXPORTS[exports.name]) + (
            paragraph(f"This result is out of date: {stale}.", "kjma-stale") if stale else ""
        )
        saved = "" if self.state.error else exports.saved  # Beside a refusal, it would seem that both had happened.
        self._caption.value = paragraph("Writing…") if status.busy else said(status) or paragraph(saved)
