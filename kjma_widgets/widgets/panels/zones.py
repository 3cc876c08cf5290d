"""The zones' outlines and sliders."""

from functools import partial

import ipywidgets as w
import numpy as np

from ..drawing.axes import Scales
from ..drawing.elements import box
from ..drawing.marks import Curves
from ..state import State
from .base import Panel, button, put

_SLIDERS = {
    "position": ("At (kb)", "Where the zone's centre lies"),
    "time": ("At (min)", "When the zone is most active"),
    "width": ("± kb", "How far from its centre the rate falls to 37%"),
    "duration": ("± min", "How long from its peak the rate takes to fall to 37%"),
}
_TURN = np.linspace(0, 2 * np.pi, 41)


class ZonesPanel(Panel):
    """`outlines` is a mark to lay over the canvas."""

    def __init__(self, state: State, scales: Scales) -> None:
        super().__init__(state)
        self._scales = scales
        self.outlines = Curves({"x": scales.x, "y": scales.t}, stroke_width=1.5, visible=False)
        self._sliders = {
            name: w.FloatSlider(description=label, tooltip=tooltip, readout_format=".1f")
            for name, (label, tooltip) in _SLIDERS.items()
        }
        self._sliders["rate"] = w.FloatLogSlider(
            0.02,
            min=-5,
            max=0,
            step=0.05,
            description="Peak",
            tooltip="The rate at the zone's centre, per kb per min",
            readout_format=".2g",
        )
        for name, slider in self._sliders.items():
            self.on_change(slider, partial(self._adjust, name))
        self._which = w.Dropdown(description="Zone", tooltip="The zone to adjust", layout={"flex": "0 0 84px"})
        self.on_change(self._which, lambda number: setattr(state, "zone_index", (number or 1) - 1))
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
        x, duration = self._scales.x, self.state.duration
        across = (0.5 + 0.382 * len(self.state.design.zones)) % 1  # So that new zones do not pile up.
        self.state.add_zone((x.min + across * (x.max - x.min), duration / 5), (x.max - x.min, duration))

    def draw(self) -> None:
        state, design, zone = self.state, self.state.design, self.state.zone
        if not self.changed("zones", design.zones, zone, design.extent, design.duration, state.tool):
            return
        for control in (*self._sliders.values(), self._which, self._remove):
            control.disabled = zone is None
        if len(self._which.options) != len(design.zones):
            self._which.options = range(1, len(design.zones) + 1)
        if zone is None or state.tool != "zones":
            self.outlines.visible = False
            return
        self._which.index = min(state.zone_index, len(design.zones) - 1)
        self.outlines.show(
            np.array([each.position + each.width * np.cos(_TURN) for each in design.zones]),
            np.array([each.time + each.duration * np.sin(_TURN) for each in design.zones]),
            ["#4dd0e1" if each is zone else "white" for each in design.zones],
        )
        spans = {
            "position": design.extent,
            "time": (0, design.duration),
            "width": (0.5, max(design.length / 4, 1)),
            "duration": (0.5, max(design.duration, 1)),
            "rate": (-5, 0),
        }
        for name, slider in self._sliders.items():
            put(slider, getattr(zone, name), spans[name])
