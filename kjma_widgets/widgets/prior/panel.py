"""The prior's sliders, and a preview of what it means."""

from functools import partial
from typing import Any

import numpy as np

from ..._checks import Array
from ..controls.fields import note
from ..controls.panel import Panel, Shared, button
from ..controls.slider import Slider
from ..drawing.axes import Scales, linear, set_range
from ..drawing.elements import box, mark
from ..drawing.figures import MapFigure
from ..figures.rate_map import RATE_ABOUT, RATE_UNITS
from .state import PriorState

MEANING = "Many rates explain noisy data, and a fit favours those that look like these."

_SHOWN = 4
_SLIDERS = {
    "length": ("Smooth along the genome (kb)", "ℓ₀, the prior's length", (1, 50, 1)),
    "duration": ("Smooth in time (min)", "τ₀, the prior's duration", (1, 40, 1)),
    "rate": (f"Typical rate ({RATE_UNITS})", "I₀: the rate expected where the data say nothing", (-7, 0, 0.25)),
    "decades": ("Spread (powers of ten)", "σ₀, the SD of log₁₀ I", (0.25, 4, 0.25)),
    "interaction": ("Interaction (powers of ten)", "How far each place has a course of its own", (0.05, 2, 0.05)),
}


class PriorSliders(Panel[PriorState]):
    def __init__(self, state: PriorState) -> None:
        super().__init__(state)
        self._sliders = {name: Slider(*words, log=name == "rate", beyond=True) for name, words in _SLIDERS.items()}
        for name, slider in self._sliders.items():
            self.on_change(slider.add_class(f"kjma-prior-{name}"), partial(state.adjust, name))
        self.box = box("kjma-controls", *self._sliders.values())

    def draw(self) -> None:
        for name, slider in self._sliders.items():
            mark(slider, "kjma-absent", not hasattr(self.state.value, name))
            slider.put(getattr(self.state.value, name, 1.0))


class PriorDraws:
    """Random rates from a prior, and a button for `others`."""

    def __init__(self, state: PriorState, scales: Scales) -> None:
        self._state, self._t = state, linear()
        self.maps = [
            MapFigure(scales.x, self._t, f"Possible rate {n + 1}", RATE_UNITS, RATE_ABOUT, rate=True)
            for n in range(_SHOWN)
        ]
        self.others = button(state, "Draw others", "Show other rates from the same prior", self._next)

    def _next(self) -> None:
        self._state.preview_seed += _SHOWN

    def show(self, prior: Any, x: Array, duration: float) -> None:
        set_range(self._t, 0, duration)
        for n, figure in enumerate(self.maps):
            if prior is None:
                figure.clear()
            else:
                figure.show_log(prior.draw(np.linspace(0, duration, 61), x, self._state.preview_seed + n), (-6, 0))


class PriorPanel(Panel[PriorState]):
    def __init__(self, state: PriorState, shared: Shared) -> None:
        super().__init__(state)
        self._sliders, self._draws = PriorSliders(state), PriorDraws(state, shared.scales)
        maps = box("kjma-grid", *(figure.box for figure in self._draws.maps))
        self.box = box(
            "kjma-body kjma-sided",
            box("kjma-side", self._sliders.box, self._draws.others),
            box("kjma-main", maps, note(f"Random rates from the prior. {MEANING}")),
        )

    def draw(self) -> None:
        self._sliders.refresh()
        if self.changed("maps", self.state.value, self.state.preview_seed):
            (_, length), duration = self.state.axes
            self._draws.show(self.state.value, np.arange(length) + 0.5, duration)
