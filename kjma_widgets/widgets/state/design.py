"""The design and its history, on which the tools and the later steps build."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import xarray as xr
from traitlets import Bool, Enum, HasTraits, Instance, Unicode

from ... import _checks
from ...inference.priors.gaussian_process import Prior
from ...theory.design.design import Design
from ...theory.speed import steady_speed
from ..brush import Point
from ..jobs import explain
from .history import History
from .presets import PRESETS

STEPS = ("Design", "Watch", "Measure", "Infer")

Drag = Callable[[list[Point]], None]


class DesignState(HasTraits):
    """The state that all panels share.

    Callbacks, cells and jobs may each run in a thread of their own, so they hold `lock` while they use it.
    """

    step = Enum(STEPS, "Design")
    code_shown = Bool(False)
    error = Unicode()

    design = Instance(Design)
    pointed = Instance(tuple, allow_none=True, help="The place and time whose past cone is shown.")

    def __init__(self, rate: xr.DataArray | xr.Dataset) -> None:
        super().__init__()
        self.lock = threading.RLock()
        self._history = History()
        self._drag: Drag | None = None  # What the pointer is doing. Any other change to the design ends it.
        self._draws = 0
        self.design = Design.of(rate)

    @contextmanager
    def action(self) -> Iterator[None]:
        """Wraps what the user does in the browser, where an exception would go unseen."""
        with self.lock, self.hold_trait_notifications():  # So that nothing is drawn half changed.
            try:
                self.error = ""
                yield
            except Exception as error:
                self.error = explain(error)

    def adopt(self, design: Design, gesture: object = None) -> None:
        """Replace the design, in a way that can be undone. Successive changes by one gesture are undone together."""
        self._history.record(self.design, gesture)
        self._show(design)

    def _show(self, design: Design) -> None:
        with self.hold_trait_notifications():
            self._drag = None
            self.design, self.error = design, ""

    @property
    def can_undo(self) -> bool:
        return bool(self._history.past)

    @property
    def can_redo(self) -> bool:
        return bool(self._history.future)

    def undo(self) -> None:
        self._show(self._history.undo(self.design))

    def redo(self) -> None:
        self._show(self._history.redo(self.design))

    # The chromosome

    @property
    def v(self) -> float:
        return self.design.v

    @v.setter
    def v(self, v: float) -> None:
        if _checks.number("v", v) != self.v:
            self.adopt(replace(self.design, v=float(v)), "speed")

    @property
    def ends(self) -> str:
        return self.design.ends

    @ends.setter
    def ends(self, ends: str) -> None:
        if _checks.choice("ends", ends, _checks.ENDS) != self.ends:
            self.adopt(replace(self.design, ends=ends).mixed_with(self.design.second))

    def set_speeds(self, speeds: Any) -> None:
        """v(x), of which the fastest becomes the design's fork speed."""
        rate = self.design.rate
        values = steady_speed(speeds, rate.t.values, rate.x.values, "the workbench")
        self.adopt(replace(self.design, v=float(values.max())).with_pace(values / values.max()))

    @property
    def length(self) -> float:
        return self.design.length

    @length.setter
    def length(self, length: float) -> None:
        self.adopt(self.design.resized(length, self.duration))

    @property
    def duration(self) -> float:
        return self.design.duration

    @duration.setter
    def duration(self, duration: float) -> None:
        self.adopt(self.design.resized(self.length, duration))

    # Starting afresh

    def load(self, rate: Any) -> None:
        """Replace the painting, and the origins too if given some. All else stays where it still fits."""
        new = Design.of(rate, self.v, self.ends)
        old = self.design.on_grid(new.rate.t.values, new.rate.x.values)
        origins = new.origins if isinstance(rate, xr.Dataset) else old.origins
        self.adopt(replace(new, origins=origins, pace=old.pace, share=old.share).mixed_with(old.second))

    def load_preset(self, name: str) -> None:
        """A second program stays, so that two presets can be mixed."""
        new = Design.of(PRESETS[name](), self.v, self.ends)
        self.adopt(replace(new, share=self.design.share).mixed_with(self.design.second))

    def load_random(self) -> None:
        """A new draw each time. One decade, where the paper's prior has three, keeps it on the colour scale."""
        rate = self.design.rate
        prior = Prior(rate=3e-4, decades=1, length=15, duration=10)
        self.load(prior.draw(rate.t.values, rate.x.values, self._draws))
        self._draws += 1
