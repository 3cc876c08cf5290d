"""The controls of what is assumed."""

import ipywidgets as w

from ...constants import PUBLISHED_SPEED
from ...inference.priors.base import origin_positions
from ..controls.fields import text_box, tick_box
from ..controls.panel import Panel, Shared
from ..drawing.elements import box, mark, paragraph
from ..part import Embedded
from ..prior.widget import PriorEditor
from .assumptions import MODELS, Assumptions


class ModelControls(Panel[Assumptions]):
    def __init__(self, state: Assumptions) -> None:
        super().__init__(state)
        about = "A rate that may be anything smooth, or origins at known positions"
        kind = w.Dropdown(options=MODELS, description="Model", tooltip=about, _dom_classes=["kjma-inline"])
        self.positions = text_box("Origins at (kb)", "Positions, parted by commas or spaces", "")
        self.box = box("kjma-controls", self.bind("model_kind", kind), self.bind("typed_origins", self.positions))

    def draw(self) -> None:
        known = self.state.known_origins
        self.positions.placeholder = f"the {len(known)} that are known" if known else "such as 20, 45, 80"


class PriorControls(Panel[Assumptions]):
    def __init__(self, state: Assumptions, shared: Shared) -> None:
        super().__init__(state)
        self._editor, self._other = Embedded(PriorEditor, state.sliders, shared), w.HTML()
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
            self._editor.box,
            self._other,
            self.bind("blind", self._blind),
            self.bind("typed_speed", self._speed),
            *self._clocks.values(),
        )

    def draw(self) -> None:
        state, made = self.state, self.state.measured
        saved = state.saved_settings
        open_to_change = state.model_kind == "Smooth field" and (saved is None or bool(origin_positions(saved.prior)))
        mark(self._keep, "kjma-absent", not (made and made.saved))
        mark(self._choose, "kjma-absent", not open_to_change)
        given = open_to_change and not state.choose_prior
        other = state.other_prior is not None and not origin_positions(state.other_prior)
        mark(self._editor.box, "kjma-absent", other or not given)
        mark(self._editor.box, "kjma-placeless", not state.has_places)
        self._other.value = paragraph(f"From code: {state.other_prior}") if other else ""
        mark(self._other, "kjma-absent", not (other and given))
        self._editor.refresh()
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
