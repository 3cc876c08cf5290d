"""The canvas and its brushes."""

from functools import partial

import ipywidgets as w

from ..brush import Point, decades
from ..drawing.axes import Scales
from ..drawing.elements import box, mark
from ..drawing.figures import MapFigure
from ..drawing.pointer import Pointer
from ..state import State
from ..state.records import PRESETS
from .base import Panel, button

RATE_UNITS = "per kb per min"
RATE_ABOUT = "I(x, t): how readily origins fire in DNA that is still uncopied. Brighter is more, on a log scale."

_TOOLS = {"raise": "Paint so that origins fire more often", "lower": "Paint so that origins fire less often"}


class DesignPanel(Panel):
    def __init__(self, state: State, scales: Scales, pointer: Pointer) -> None:
        super().__init__(state)
        self._map = MapFigure(
            scales.x, scales.t, "Initiation rate", f"{RATE_UNITS} · paint here", RATE_ABOUT, rate=True
        )
        self._pointer = pointer
        pointer.attach(self._map, self._stroke)
        self._tools = {
            tool: button(state, tool.title(), tooltip, partial(setattr, state, "tool", tool))
            for tool, tooltip in _TOOLS.items()
        }
        self._undo = button(state, "Undo", "Take back the last stroke or preset", state.undo)
        self._presets = w.Dropdown(
            options=[("Choose…", ""), *((name, name) for name in PRESETS)],
            description="Preset",
            tooltip="Start again from an example. This can be undone.",
        )
        self.on_change(self._presets, self._load)
        size = self.slider("brush_size", "Size", "The brush's width, as a share of the map", (0.02, 0.6, 0.01), ".0%")
        strength = self.slider(
            "brush_strength", "Strength", "How far a stroke goes toward the end of the scale", (0.05, 1, 0.05), ".0%"
        )
        speed = self.slider("v", "Fork speed (kb/min)", "How fast a fork copies DNA", (0.1, 5, 0.1), ".2f")
        self.box = box(
            "kjma-left",
            self._map.box,
            box("kjma-row", *self._tools.values(), self._undo, self._presets),
            box("kjma-row", size, strength),
            box("kjma-row", speed),
        )

    def _load(self, preset: str) -> None:
        if preset:
            self.state.load_preset(preset)

    def _stroke(self, begin: bool, points: list[Point]) -> None:
        with self.state.action():
            if begin:
                self.state.begin_stroke(self._pointer.view)
            self.state.paint(points)

    def draw(self) -> None:
        state = self.state
        self._pointer.size, self._pointer.tool = state.brush_size, state.tool
        self._undo.disabled = not state.can_undo
        self._presets.value = ""  # It is a menu, so the same preset can be chosen twice.
        for tool, control in self._tools.items():
            mark(control, "kjma-current", tool == state.tool)
        if self.changed("map", state.design):
            self._map.show_log(state.design.rate, decades(state.design.rate))
