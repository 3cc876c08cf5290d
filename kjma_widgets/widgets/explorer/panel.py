"""The explorer's controls around its tracks."""

import io
import re
from functools import partial

import ipywidgets as w

from ...formats.access import server_files, typed_path
from ...formats.source import Source, printable
from ..controls.fields import note, text_box
from ..controls.panel import Panel, Shared, button
from ..controls.running import Running
from ..controls.tabs import Tabs
from ..controls.zoom import ZoomPanel
from ..drawing.batch import Markup
from ..drawing.elements import box, mark, paragraph
from .origins import OriginTable, PickedOrigin
from .overview import Overview
from .state import ExplorerState
from .tracks import Tracks

_TABS = {
    "Origins": "The origins that were called",
    "What if": "Predict what a change would do",
    "Overlay": "Show another result, or a track of your own",
    "Notes": "What was assumed, and reasons for doubt",
}


class _WhatIf(Panel[ExplorerState]):
    def __init__(self, state: ExplorerState) -> None:
        super().__init__(state)
        changes = state.changes
        self._scalings = [
            button(state, text, about, partial(state.scale_picked, factor))
            for text, about, factor in (
                ("Delete", "Predict the program without this origin", 0),
                ("Halve", "Halve its rate of firing", 0.5),
                ("Double", "Double its rate of firing", 2),
                ("Restore", "Give it back its own rate", 1),
            )
        ]
        self.buttons = box("kjma-row", *self._scalings)
        self._speed = text_box("Fork speed (kb/min)", "Another speed for all forks", "")
        self.on_change(self._speed, lambda text: changes.change(state.chromosome, changes.factors, text))
        minute = self.bind(
            "typed_minute", text_box("Minute of S phase", "From a cell's own entry", "such as 40"), changes
        )
        about = "The chance that some of the stretch in view is still unreplicated then"
        chance = button(
            state, "Chance that this view is unfinished", about, lambda: changes.count(state.chromosome, state.view)
        )
        self._undo = button(state, "Undo all changes", "Show the result alone again", changes.clear)
        self._running = Running(state, changes.predicting), Running(state, changes.counting)
        self._said, self._chance = Markup(), Markup()
        self.said = box("kjma-controls", self._said, self._running[0].box)
        self.box = box(
            "kjma-controls",
            note(
                "Change the origin that is picked, or the forks. All other origins keep their rates. Changes last "
                "while this chromosome is in view."
            ),
            self._speed,
            self._undo,
            minute,
            chance,
            self._running[1].box,
            self._chance,
        )

    def draw(self) -> None:
        changes = self.state.changes
        mark(self.buttons, "kjma-absent", self.state.picked is None)
        self._speed.value, self._speed.placeholder = changes.typed_speed, f"the fit's, {self.state.result.settings.v:g}"
        self._undo.disabled = changes.what_if is None
        words = (
            changes.what_if
            and f"What if {changes.what_if.changes[:-1]}? {changes.prediction.words if changes.prediction else ''}"
        )
        self._said.value = paragraph(words, "kjma-advice kjma-predicted") if words else ""
        self._chance.value = changes.chance and paragraph(changes.chance, "kjma-advice")
        for running in self._running:
            running.draw()


class _Overlay(Panel[ExplorerState]):
    def __init__(self, state: ExplorerState) -> None:
        super().__init__(state)
        upload = w.FileUpload(multiple=True, description="Upload a track", icon="", tooltip="From this computer")
        self.on_upload(upload, lambda files: state.add_overlay([Source(printable(name), data) for name, data in files]))
        self._path = text_box(
            "Or a file, or a folder of results", "On the computer that runs the kernel", "such as mutant/"
        )
        self.on_change(self._path, self._typed)
        mark(self._path, "kjma-absent", not server_files())
        self._remove, self._names = (
            button(state, "Remove all", "Show the result alone", partial(state.set_overlay, None)),
            Markup(),
        )
        about = note(
            "bedGraph, bigWig, wig, BED or a table, on the same assembly. Each appears under the other tracks."
        )
        self.box = box("kjma-controls", about, upload, self._path, self._names, self._remove)

    def _typed(self, text: str) -> None:
        if text.strip():
            self.state.add_overlay(typed_path(text))
            self._path.value = ""

    def draw(self) -> None:
        layers = [one.name for one in self.state.overlays.results] + [one.name for one in self.state.overlays.tracks]
        self._names.value = "".join(paragraph(name, "kjma-advice") for name in layers)
        self._remove.disabled = not layers


class ExplorerPanel(Panel[ExplorerState]):
    def __init__(self, state: ExplorerState, shared: Shared) -> None:
        super().__init__(state)
        self._download, self._error, self._notes = shared.download, Markup(), Markup()
        self._place = text_box(
            "Go to", "A chromosome, a region such as chrVI:150-250kb, or an origin's name", "region or origin"
        )
        self.on_change(self._place, state.set_region)
        self._tabs, what_if = Tabs(state, "tab", _TABS), _WhatIf(state)
        table, overlay, zoom, picked = (
            OriginTable(state),
            _Overlay(state),
            ZoomPanel(state, shared),
            PickedOrigin(state),
        )
        overview, tracks = Overview(state), Tracks(state, shared)
        self._panels = overview, tracks, table, picked, what_if, overlay, zoom
        self._pages = dict(zip(_TABS, (table.box, what_if.box, overlay.box, self._notes), strict=True))
        save = button(
            state, "Save figure", "Download the stretch in view as a PDF, as result.plot draws it", self._save
        )
        pages = box("kjma-pages", *self._pages.values())
        side = box("kjma-aside", self._tabs.box, pages, picked.box, what_if.buttons, what_if.said)
        top = box("kjma-row kjma-toolbar", self._place, zoom.box, save)
        self.box = box("kjma-slot", top, self._error, overview.box, box("kjma-browser", tracks.box, side))

    def _save(self) -> None:
        figure, region = io.BytesIO(), self.state.region
        self.state.result.plot(region).savefig(figure, format="pdf")
        self._download(re.sub(r"[^\w.-]+", "_", region.replace(",", "")) + ".pdf", figure.getvalue())

    def draw(self) -> None:
        state = self.state
        for panel in self._panels:
            panel.attempt()
        self._tabs.draw()
        for name, page in self._pages.items():
            mark(page, "kjma-absent", name != state.tab)
        if self.changed("place", state.region, state.picked):  # Or a mistyped name could not be mended.
            self._place.value = state.region
        if self.changed("notes", state.result):
            warnings = [paragraph(text, "kjma-stale") for text in state.result.warnings]
            self._notes.value = "".join(
                [*warnings, *map(paragraph, (*state.result.assumed, f"{state.result.settings}."))]
            )
            mark(self._tabs.box, "kjma-warned", bool(warnings))
        self._error.value = state.error and paragraph(state.error, "kjma-error")
        mark(self._error, "kjma-absent", not state.error)
