"""The data and all that is assumed about them: from these comes the question that an inversion answers."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from traitlets import Bool, Enum, Instance, Unicode, observe

from ... import _checks
from ..._checks import Array
from ...assays.base import Data
from ...assays.joint import all_synchronous, positional, synchronous
from ...inference.priors.base import origin_positions, rate_model
from ...inference.priors.point_origins import Origins
from ...inference.settings import Settings
from ...theory.design.design import DEFAULT_SPEED, Design
from ..controls.typed import number, numbers
from ..data import course_in
from ..measurement.record import Measured
from ..prior.state import PriorState, is_adjustable
from ..provenance import origins_of
from ..state import State
from .results import Question, Reconstruction

MODELS = ("Smooth field", "Point origins")


def _suits_paper(made: Measured | None) -> bool:
    """The paper's prior is too wide for data that say less about time, and seldom suits the user's own."""
    return made is None or (made.truth is not None and bool(synchronous(made.data)))


class Assumptions(State):
    """A host that makes the data gives their `design` even before there are any, and says if they are `outdated`."""

    measured = Instance(Measured, allow_none=True)
    design = Instance(Design, allow_none=True)

    model_kind = Enum(MODELS, "Smooth field")
    typed_origins = Unicode(help="The positions to assume, in place of the design's.")
    keep_settings = Bool(True, help="Whether the data of a saved result are fitted with that result's settings.")
    choose_prior = Bool(False, help="Whether to leave the prior for the model to choose.")
    typed_speed = Unicode(help="The fork speed to assume, in place of the true one or one chosen from the data.")
    typed_s_phase = Unicode(help="Likewise for the minutes that S phase lasts.")
    typed_doubling = Unicode()
    blind = Bool(False, help="Whether the model is kept from the true settings of synthetic data.")

    def __init__(self) -> None:
        super().__init__()
        self.sliders = self.include(PriorState())
        self.outdated: Callable[[], str] = lambda: ""
        self.other_prior: Any = None  # One from code that the sliders cannot show.
        self._prior_given = False

    @observe("measured")
    def _suit_prior(self, change: Any) -> None:
        if _suits_paper(change.new) != _suits_paper(change.old) and not self._prior_given:
            self.choose_prior = not _suits_paper(change.new)

    def take_saved(self, settings: Settings) -> None:
        self.keep_settings = True
        self.typed_speed = self.typed_origins = self.typed_s_phase = self.typed_doubling = ""
        self.model_kind = MODELS[bool(origin_positions(settings.prior))]

    # As code sees them

    @property
    def data(self) -> Data | None:
        return self.measured.data if self.measured else None

    @data.setter
    def data(self, data: Any) -> None:
        self.measured = None if data is None else Measured.of(data)
        self.touch()

    @property
    def prior(self) -> Any:
        return None if self.choose_prior else self.other_prior or self.sliders.value

    @prior.setter
    def prior(self, prior: Any) -> None:
        if is_adjustable(prior):
            self.other_prior, self.sliders.value = None, prior
        elif prior is not None:
            rate_model(prior)
            self.other_prior = prior
        self._prior_given, self.choose_prior, self.typed_origins = True, prior is None, ""
        self.model_kind = MODELS[bool(origin_positions(prior))]
        self.touch()

    @property
    def v(self) -> float | None:
        return number(self.typed_speed, "Fork speed", "1.5")

    @v.setter
    def v(self, v: float | None) -> None:
        self.typed_speed = "" if v is None else repr(_checks.number("v", v))

    # What follows from them

    @property
    def saved_settings(self) -> Settings | None:
        """Those of the saved result that the data came with, while they are in use."""
        saved = self.measured.saved if self.measured and self.keep_settings else None
        return saved.fit.settings if saved else None

    @property
    def has_places(self) -> bool:
        """False while the data are fibres alone."""
        return self.measured is None or bool(positional(self.measured.data))

    @property
    def can_be_blind(self) -> bool:
        return bool(self.measured and self.measured.truth and not all_synchronous(self.measured.data))

    @property
    def inverts(self) -> bool:
        """Whether the question will be one for `invert`."""
        real = self.measured is not None and self.measured.real
        return real and self.model_kind == "Smooth field" and not self.saved_settings

    @property
    def known_origins(self) -> tuple[float, ...]:
        """Where the prior, a saved result or the design behind the data has point origins; or else the design."""
        saved = self.measured.saved if self.measured else None
        if positions := origin_positions(saved.fit.settings.prior if saved else self.other_prior):
            return positions
        design = (self.measured and self.measured.truth) or self.design
        designs = filter(None, (design, design and design.second))
        return tuple(dict.fromkeys(position for one in designs for position in origins_of(one)))

    def prior_for(self, kind: str) -> Any:
        given = self.saved_settings.prior if self.saved_settings else self.prior
        if kind == "Smooth field":
            if origin_positions(given):
                given = None if self.choose_prior else self.sliders.value
            # Left without a length, a model of fibres has the same rate everywhere.
            return replace(given, length=None) if given is self.sliders.value and not self.has_places else given
        if not self.has_places:
            raise ValueError("Fibres have no positions, so they cannot show origins. Set Model to Smooth field.")
        if positions := numbers(self.typed_origins, "Origins") or self.known_origins:
            return given if origin_positions(given) == positions else Origins(positions)
        raise ValueError("There are no origins to fit. Type their positions, or place some and measure again.")

    def question(self, kind: str = "") -> Question:
        """For this kind of model, or else the one in use."""
        made, speed = self.measured, self.v
        if made is None:
            raise ValueError("There are no data yet. Make some first.")
        typed = {"s_phase": (self.typed_s_phase, "S phase"), "doubling": (self.typed_doubling, "Doubling time")}
        clocks = tuple(
            (name, minutes) for name in sorted(made.clocks) if (minutes := number(*typed[name], "60")) is not None
        )
        blind = self.blind and self.can_be_blind
        known = None if blind else made.truth or self.saved_settings
        v = known.v if known and speed is None else speed
        prior = self.prior_for(kind or self.model_kind)
        return Question(made, v, prior, self.saved_settings is not None, blind, clocks)

    def changed_since(self, asked: Question, kind: str = "") -> str:
        """In words, or nothing."""
        kind = kind or self.model_kind
        if asked.measured != self.measured:
            return "the data have changed"
        if outdated := self.outdated():
            return outdated
        if asked.on_origins != (kind == "Point origins"):
            return "the model has changed"
        if (asked.as_saved, asked.blind) != (self.saved_settings is not None, self.blind and self.can_be_blind):
            return "the settings have changed"
        changed = "the origins' positions have changed" if asked.on_origins else "the prior has changed"
        with suppress(ValueError):  # What cannot be understood differs from what was asked.
            if asked.prior == self.prior_for(kind):
                changed = "the assumed fork speed has changed"
                now = self.question(kind)
                changed = "" if asked == now else changed if asked.v != now.v else "the assumed minutes have changed"
        return changed

    def inverse_speed(self, found: Reconstruction | None) -> float | Array:
        """The fork speed for the exact inverse: that assumed, or the true v(x), or else that which a fit chose."""
        made = (question := self.question("Smooth field")).measured
        if made.truth and made.truth.pace is not None and self.v is None:
            return made.truth.speeds.interp(x=(course_in(made.data) or made.data).x).values
        fitted = found.fit.settings.v if found and found.question.measured == made else None
        return question.v or fitted or DEFAULT_SPEED
