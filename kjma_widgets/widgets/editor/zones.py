"""The zones' outlines and sliders."""

from functools import partial

import ipywidgets as w
import numpy as np

from ..controls.panel import Panel, button
from ..controls.slider import Slider
from ..drawing.elements import box
from ..drawing.marks import Curves
from ..figures.rate_map import RateMap
from .state import EditorState

_SLIDERS = {
    "position": ("At (kb)", "Where the zone's centre lies"),
    "time": ("At (min)", "When the zone is most active"),
    "width": ("± kb", "How far from its centre the rate falls to 37%"),
    "duration": ("± min", "How long from its peak the rate takes to fall to 37%"),
}
_TURN = np.linspace(0, 2 * np.pi, 41)


class ZoneControls(Panel[EditorState]):
    def __init__(self, state: EditorState, canvas: RateMap) -> None:
        super().__init__(state)
        self._x, self._outlines = canvas.scales["x"], Curves(canvas.scales, stroke_width=1.5, visible=False)
        canvas.overlay(self._outlines)
        self._sliders = {name: Slider(*words, (0, 1, 0.1)) for name, words in _SLIDERS.items()}
        peak = "The rate at the zone's centre, per kb per min"
        self._sliders["rate"] = Slider("Peak", peak, (-5, 0, 0.05), log=True)
        for name, slider in self._sliders.items():
            self.on_change(slider, partial(self._adjust, name))
        self._which = w.Dropdown(description="Zone", tooltip="The zone to adjust", _dom_classes=["kjma-which"])
        self.on_change(self._which, lambda number: setattr(state, "zone_index", number - 1))
        add = button(state, "New", "Add a zone. Pressing on the map does so too.", self._add)
        self._remove = button(state, "Remove", "Remove the selected zone", state.remove_zone)
        position, time, width, duration, peak = self._sliders.values()
        self.box = box(
            "kjma-drawer kjma-zones",
            box("kjma-row", self._which, add, self._remove, peak),
            box("kjma-row", position, width),
            box("kjma-row", time, duration),
        )

    def _adjust(self, name: str, value: float) -> None:
        self.state.adjust_zone(**{name: value})

    def _add(self) -> None:
        x, duration = self._x, self.state.design.duration
        across = (0.5 + 0.382 * len(self.state.design.zones)) % 1  # So that new zones do not pile up.
        self.state.add_zone((x.min + across * (x.max - x.min), duration / 5), (x.max - x.min, duration))

    def draw(self) -> None:
        state, design, zone = self.state, self.state.design, self.state.zone
        for slider in self._sliders.values():
            slider.enable(zone is not None)
        self._which.disabled = self._remove.disabled = zone is None
        if len(self._which.options) != len(design.zones):
            self._which.options = range(1, len(design.zones) + 1)
        if zone is None or state.tool != "zones":
            self._outlines.visible = False
            return
        self._which.index = state.zone_selected
        if self.changed("outlines", design.zones, zone, design.ends, design.length) or not self._outlines.visible:
            turns = (0, -design.length, design.length) if design.ends == "periodic" else (0,)
            self._outlines.show(
                np.array(
                    [each.position + turn + each.width * np.cos(_TURN) for turn in turns for each in design.zones]
                ),
                np.array([each.time + each.duration * np.sin(_TURN) for each in design.zones] * len(turns)),
                ["#4dd0e1" if each is zone else "white" for each in design.zones] * len(turns),
            )
        spans = {
            "position": design.extent,
            "time": (0, design.duration),
            "width": (0.5, max(design.length / 4, 1)),
            "duration": (0.5, max(design.duration, 1)),
            "rate": (-5, 0),
        }
        for name, slider in self._sliders.items():
            slider.put(getattr(zone, name), spans[name])
