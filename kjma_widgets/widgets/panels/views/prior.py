"""The prior's controls, and a preview of what it means."""

import ipywidgets as w
import numpy as np

from ....constants import PUBLISHED_SPEED
from ...drawing.axes import Scales, linear, set_range
from ...drawing.elements import box, mark
from ...drawing.figures import MapFigure
from ...state import State
from ...state.inferring import MODELS
from ...state.parts import last_minute
from ..base import Panel, button
from ..fields import text_box, tick_box
from ..rate_map import RATE_ABOUT, RATE_UNITS
from .base import View

_SHOWN = 4


class ModelControls(Panel):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        about = "A rate that may be anything smooth, or origins at known positions"
        kind = w.Dropdown(options=MODELS, description="Model", tooltip=about, _dom_classes=["kjma-inline"])
        self._positions = text_box("Origins at (kb)", "Positions, parted by commas or spaces", "")
        self.box = box("kjma-controls", self.bind("model_kind", kind), self.bind("typed_origins", self._positions))

    def draw(self) -> None:
        known = self.state.known_origins
        wanted = self.state.model_kind == "Point origins" or self.state.infer_view == "Origins"
        mark(self._positions, "kjma-absent", not wanted)
        self._positions.placeholder = f"the {len(known)} that are known" if known else "such as 20, 45, 80"


class PriorControls(Panel):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        rate = w.FloatLogSlider(
            state.prior_rate,
            min=-7,
            max=0,
            step=0.25,
            description=f"Typical rate ({RATE_UNITS})",
            tooltip="I₀: the rate expected where the data say nothing",
            readout_format=".1e",
        )
        self._sliders = (
            self.slider("prior_length", "Smooth along the genome (kb)", "ℓ₀, the prior's length", (1, 50, 1), ".0f"),
            self.slider("prior_duration", "Smooth in time (min)", "τ₀, the prior's duration", (1, 40, 1), ".0f"),
            self.bind("prior_rate", rate),
            self.slider("prior_decades", "Spread (powers of ten)", "σ₀, the SD of log₁₀ I", (0.25, 4, 0.25), ".2f"),
        )
        self._speed = text_box("Assumed fork speed (kb/min)", "Leave it empty unless you know better", "")
        self._clocks = {
            name: self.bind(f"typed_{name}", text_box(f"Assumed {words} (min)", "Knowing it lets the data tell v", ""))
            for name, words in (("s_phase", "S phase"), ("doubling", "doubling time"))
        }
        about = "Keep the true noise, fork speed and minutes from the model, as with real data. It is slower."
        self._blind = tick_box("Settings from the data", about)
        self._choose = tick_box("Prior from the data", "Let the model choose its prior. It is slower.")
        self._keep = tick_box("Keep the saved settings", "Assume what the saved result did. Checks lists it all.")
        self.box = box(
            "kjma-controls",
            self.bind("keep_settings", self._keep),
            self.bind("choose_prior", self._choose),
            *self._sliders,
            self.bind("blind", self._blind),
            self.bind("typed_speed", self._speed),
            *self._clocks.values(),
        )

    def draw(self) -> None:
        state, made = self.state, self.state.measurement
        saved = state.saved_settings
        open_to_change = state.model_kind == "Smooth field" and (saved is None or state.prior is not saved.prior)
        mark(self._keep, "kjma-absent", not (made and made.saved))
        mark(self._choose, "kjma-absent", not open_to_change)
        for slider in self._sliders:
            placeless = slider is self._sliders[0] and not state.has_places
            mark(slider, "kjma-absent", state.choose_prior or not open_to_change or placeless)
        mark(self._blind, "kjma-absent", not state.can_be_blind)
        truth = None if state.blind and state.can_be_blind else made.truth if made else state.design
        known = vars(saved) if saved else made.true_settings() if made and truth else {}
        for name, field in self._clocks.items():
            mark(field, "kjma-absent", not (made and name in made.clocks))
            whose = "saved" if saved else "true"
            field.placeholder = f"the {whose} one, {known[name]:.3g}" if known.get(name) else "chosen from the data"
        if saved:
            self._speed.placeholder = f"the saved one, {saved.v:g}"
        elif truth is None:
            typed = made and any(getattr(state, f"typed_{name}").strip() for name in made.clocks)
            timed = typed or made is None or any(part.timed for part in made.data.parts)
            self._speed.placeholder = "chosen from the data" if timed else f"a typical one, {PUBLISHED_SPEED:g}"
        else:
            self._speed.placeholder = f"the true one, {truth.v:g}" if truth.pace is None else f"{truth.v:g} everywhere"


class PriorView(View):
    def __init__(self, state: State, scales: Scales) -> None:
        super().__init__(state, scales)
        self._t = linear()
        self._maps = [
            MapFigure(scales.x, self._t, f"Possible rate {n + 1}", RATE_UNITS, RATE_ABOUT, rate=True)
            for n in range(_SHOWN)
        ]
        self.arrange("", self._maps)
        self.controls.children = [button(state, "Draw others", "Show other rates from the same prior", self._others)]

    def _others(self) -> None:
        self.state.preview_seed += _SHOWN

    def draw(self) -> None:
        state, found, made = self.state, self.state.reconstruction, self.state.measurement
        chosen = found.fit.settings.prior if found and found.question.prior is None else None
        smooth = state.model_kind == "Smooth field"
        prior = (state.prior or chosen) if smooth else None
        zones = prior is not None and not hasattr(prior, "draw")
        prior = None if zones else prior
        if not self.changed("maps", prior, smooth, zones, state.preview_seed, made or state.design):
            return
        x, end = made.data.x if made else state.design.rate.x.values, state.design.duration
        if made and (last := last_minute(made.data)):
            end = last
        elif found and found.question.measurement is made:
            x, end = found.fit.data.x, found.fit.settings.until
        t = np.linspace(0, end or 1.0, 61)
        set_range(self._t, 0, t[-1])
        for n, figure in enumerate(self._maps):
            figure.show_log(prior.draw(t, x, state.preview_seed + n) if prior else state.design.rate, (-6, 0))
            if prior is None:
                figure.clear()
        if not smooth:
            self.caption(
                "Point origins each have a strength of their own, and share a trend in time. The data set both."
            )
        elif zones:
            self.caption("The saved result assumed a few Gaussian zones, so there is no smooth prior to draw from.")
        elif prior is None:
            self.caption(self.invitation("The prior will be chosen from the data. Press Fit, then look here again."))
        else:
            which = "Random rates from the prior" + ("" if state.prior else " that the fit chose")
            self.caption(f"{which}. Many rates explain noisy data, and the fit favours those that look like these.")
