"""Results as files, on the server or by download."""

from collections.abc import Callable

import ipywidgets as w

from ...drawing.axes import Scales
from ...drawing.elements import box, paragraph
from ...state import State
from ...state.exporting import EXPORTS
from ..base import button
from ..fields import said, text_box, tick_box
from .base import View


class ExportView(View):
    def __init__(self, state: State, scales: Scales, download: Callable[[str, bytes], None]) -> None:
        super().__init__(state, scales)
        self._about = w.HTML()
        which = w.Dropdown(options=list(EXPORTS), description="Result", tooltip="What to put in the file")
        path = text_box("Or a path on the server", "A file, or a folder to put it in", "the notebook's folder")
        self._buttons = (
            button(state, "Download", "Save it on your computer", lambda: state.download(download), primary=True),
            button(state, "Write there", "Save it at this path on the server", state.export),
        )
        overwrite = tick_box("Replace an existing file", "Allow the next file written to replace one of the same name")
        self.box = box(
            "kjma-view kjma-prose kjma-saving",
            box("kjma-row", self.bind("export_name", which), self._buttons[0]),
            self._about,
            box("kjma-row", self.bind("export_path", path), self._buttons[1]),
            self.bind("overwrite", overwrite),
            self._caption,
        )

    def draw(self) -> None:
        state, status = self.state, self.state.saving.status
        for control in self._buttons:
            control.disabled = status.busy
        stale = state.export_stale
        self._about.value = paragraph(EXPORTS[state.export_name]) + (
            paragraph(f"This result is out of date: {stale}.", "kjma-stale") if stale else ""
        )
        self._caption.value = paragraph("Writing…") if status.busy else said(status) or paragraph(state.saved)
