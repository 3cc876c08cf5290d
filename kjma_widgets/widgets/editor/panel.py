"""The canvas and its brushes."""

from functools import partial

import ipywidgets as w

from ..controls.panel import Panel, Shared, button
from ..drawing.elements import box, mark, paragraph
from ..drawing.pointer import Outline, Point
from ..figures.rate_map import RATE_UNITS, RateMap
from ..traces import simulated_traces
from .chromosome import ChromosomePanel
from .origins import OriginControls
from .presets import PRESETS
from .state import EditorState
from .zones import ZoneControls

_TOOLS = {
    "raise": "Paint so that origins fire more often",
    "lower": "Paint so that origins fire less often",
    "smooth": "Blur what is painted",
    "erase": "Wipe back to blank",
    "zones": "Press on the map to add a zone, and drag one to move it",
    "origins": "Click on the map to place a point origin, and drag one to move it",
    "slow": "Paint a stretch of DNA in which forks move slowly",
}
_DRAWERS: dict[str, type[ZoneControls | OriginControls]] = {"zones": ZoneControls, "origins": OriginControls}
_PROMPTS = {"zones": "add or drag zones", "origins": "add or drag origins", "slow": "drag to slow forks"}


class EditorPanel(Panel[EditorState]):
    def __init__(self, state: EditorState, shared: Shared) -> None:
        super().__init__(state)
        canvas = state.canvas
        self._drawers: dict[str, Panel[EditorState]] = {}
        self._map = RateMap(shared.scales)
        self._map.overlay(*shared.cone)
        self._map.sheet.paint_with(self._stroke)
        self._outline = Outline(self._map.sheet)
        self._map.plot.children += (self._outline,)
        self._tools = {
            tool: button(state, tool.title(), tooltip, partial(setattr, state, "tool", tool))
            for tool, tooltip in _TOOLS.items()
            if not (state.fixed and tool == "slow")
        }
        self._undo = button(state, "Undo", "Take back the last change (Ctrl+Z)", canvas.undo).add_class("kjma-undo")
        self._redo = button(state, "Redo", "Make again the change that was taken back", canvas.redo)
        self._redo.add_class("kjma-redo")
        width = "The brush's width, as a share of the map"
        size = self.slider("brush_size", "Size", width, (0.02, 0.6, 0.01), percent=True)
        self._strength = self.slider(
            "brush_strength", "Strength", "What one stroke does", (0.05, 1, 0.05), percent=True
        )
        left = "The share of the fork speed left. Paint at 100% to wipe."
        self._pace = self.slider("slow_pace", "Slow to", left, (0.05, 1, 0.05), percent=True)
        self._clear = button(state, "Clear", "Remove all slow zones", state.clear_slow_zones)
        self._brush = box("kjma-row", size, self._strength, self._pace, self._clear)
        self._drawer, self._notice = box("kjma-slot"), w.HTML(_dom_classes=["kjma-absent"])
        self._presets = w.Dropdown(
            options=[("Choose…", ""), *((name, name) for name in PRESETS)],
            description="Preset",
            tooltip="Start again from an example. This can be undone.",
        )
        self.on_change(self._presets, lambda preset: state.load_preset(preset) if preset else None)
        speed = self.slider("v", "Fork speed (kb/min)", "How fast forks move", (0.1, 5, 0.1), canvas, beyond=True)
        random = button(state, "Random", "Draw a new rate from the prior. This can be undone.", canvas.load_random)
        self._more = button(state, "More…", "Ends, length and duration; saving and opening", self._toggle_more)
        self._chromosome, self._more_shown = ChromosomePanel(state, shared), False
        controls = box(
            "kjma-editor-controls",
            box("kjma-row kjma-tools", *self._tools.values()),
            self._brush,
            self._drawer,
            box("kjma-row", speed.add_class("kjma-speed"), box("kjma-row", self._undo, self._redo)),
            starts := box("kjma-row", self._presets, random, self._more),
            self._chromosome.box.add_class("kjma-absent"),
            self._notice,
        )
        for part in speed, starts:
            mark(part, "kjma-absent", state.fixed)
        self.box = box("kjma-body kjma-design", self._map.box, controls)
        self._draw_tools()

    def _toggle_more(self) -> None:
        self._more_shown = not self._more_shown
        mark(self._more, "kjma-current", self._more_shown)
        mark(self._chromosome.box, "kjma-absent", not self._more_shown)

    def _stroke(self, begin: bool, points: list[Point]) -> None:
        with self.state.action():
            if begin:
                self.state.begin_stroke(self._map.sheet.view)
            self.state.paint(points)

    def _draw_tools(self) -> None:
        chosen = self.state.tool
        places = chosen in ("zones", "origins")
        self._outline.show(chosen, 0.02 if places else self.state.brush_size)
        title = "Your guess" if self.state.fixed else "Initiation rate"
        self._map.retitle(title, RATE_UNITS, hint=_PROMPTS.get(chosen, "paint here"))
        for tool, control in self._tools.items():
            mark(control, "kjma-current", tool == chosen)
        mark(self._brush, "kjma-absent", places)
        mark(self._strength, "kjma-absent", chosen == "slow")
        for control in self._pace, self._clear:
            mark(control, "kjma-absent", chosen != "slow")
        self._strength.enable(chosen != "erase")
        self._clear.disabled = self.state.design.pace is None

    def draw(self) -> None:
        state, canvas, design = self.state, self.state.canvas, self.state.design
        if self.changed("tools", state.tool, state.brush_size, design.pace is None):
            self._draw_tools()
        self._undo.disabled, self._redo.disabled = not canvas.can_undo, not canvas.can_redo
        self._presets.value = ""  # It is a menu, so the same preset can be chosen twice.
        self._notice.value = canvas.notice and paragraph(canvas.notice, "kjma-stale")
        mark(self._notice, "kjma-absent", not canvas.notice)
        if state.tool in _DRAWERS and state.tool not in self._drawers:  # Every control slows the start.
            self._drawers[state.tool] = _DRAWERS[state.tool](state, self._map)
            self._drawer.children += (self._drawers[state.tool].box,)
        for tool, drawer in self._drawers.items():
            mark(drawer.box, "kjma-absent", state.tool != tool)
            drawer.refresh()
        self._chromosome.refresh()
        self._map.show_design(design, state.origin_selected if state.tool == "origins" else None)
        if self.changed("cells", state.tool == "slow" and design):  # They show what a slow zone does.
            self._map.show_cells(simulated_traces(design, 3, 0) if state.tool == "slow" else [])
