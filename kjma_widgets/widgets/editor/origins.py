"""The controls of the point origins."""

from functools import partial

import ipywidgets as w

from ..controls.panel import Panel, button
from ..controls.slider import Slider
from ..drawing.elements import box
from ..figures.rate_map import RateMap
from .state import EditorState, tidy

_RATE_ABOUT = "How readily it fires, per minute, while it is licensed and uncopied"
_LICENSING_ABOUT = "The share of cells in which it was made ready to fire before S phase"


class OriginControls(Panel[EditorState]):
    def __init__(self, state: EditorState, canvas: RateMap) -> None:
        super().__init__(state)
        self._x = canvas.scales["x"]
        self._sliders = {
            "position": Slider("At (kb)", "Where the origin lies", (0, 1, 0.1)),
            "onset": Slider("From (min)", "The first minute at which it can fire", (0, 1, 0.5)),
            "licensing": Slider("Licensed", _LICENSING_ABOUT, (0, 1, 0.01), percent=True),
            "rate": Slider("Rate (/min)", _RATE_ABOUT, (-3, 0.5, 0.05), log=True),
        }
        for name, slider in self._sliders.items():
            self.on_change(slider, partial(self._adjust, name))
        self._which = w.Dropdown(description="Origin", tooltip="The origin to adjust", _dom_classes=["kjma-which"])
        self.on_change(self._which, lambda number: setattr(state, "origin_index", number - 1))
        add = button(state, "Add", "Add an origin. Clicking on the map does so too.", self._add)
        self._remove = button(state, "Delete", "Remove the selected origin", state.remove_origin)
        position, onset, licensing, rate = self._sliders.values()
        self.box = box(
            "kjma-drawer kjma-origin-controls",
            box("kjma-row", self._which, add, self._remove, position),
            box("kjma-row", rate),
            box("kjma-row", licensing, onset),
        )

    def _adjust(self, name: str, value: float) -> None:
        self.state.adjust_origin(**{name: value})

    def _add(self) -> None:
        x, design = self._x, self.state.design
        across = (0.5 + 0.382 * len(design.origins)) % 1  # So that new origins do not pile up.
        self.state.add_origin(tidy(x.min + across * (x.max - x.min), x.max - x.min, design.extent))

    def draw(self) -> None:
        design, origin = self.state.design, self.state.origin
        for slider in self._sliders.values():
            slider.enable(origin is not None)
        self._which.disabled = self._remove.disabled = origin is None
        if len(self._which.options) != len(design.origins):
            self._which.options = range(1, len(design.origins) + 1)
        if origin is not None:
            self._which.index = self.state.origin_selected
            spans = {"position": design.extent, "onset": (0, design.duration)}
            for name, slider in self._sliders.items():
                slider.put(getattr(origin, name), spans.get(name))
