"""The state of the Design and Watch steps, on which the later steps build."""

import threading
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import xarray as xr
from traitlets import Enum, Float, HasTraits, Instance, Unicode

from ..brush import TOOLS, Point, Stroke
from ..jobs import explain
from .records import PRESETS, Design

STEPS = ("Design", "Watch", "Measure", "Infer")

_UNDO_STEPS = 200


class DesignState(HasTraits):
    """The state that all panels share.

    Callbacks, cells and jobs may each run in a thread of their own, so they hold `lock` while they use it.
    """

    step = Enum(STEPS, "Design")
    error = Unicode()

    design = Instance(Design)
    tool = Enum(TOOLS, "raise")
    brush_size = Float(0.14, min=0.01, max=1, help="The brush's diameter, as a share of the canvas.")
    brush_strength = Float(0.8, min=0, max=1)

    moment = Float(0.3, min=0, max=1, help="The time being watched, as a share of the design's duration.")

    def __init__(self, rate: xr.DataArray) -> None:
        super().__init__()
        self.lock = threading.RLock()
        self._history: deque[tuple[xr.DataArray, float | None]] = deque(maxlen=_UNDO_STEPS)
        self._stroke: Stroke | None = None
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

    @property
    def v(self) -> float:
        return self.design.v

    @v.setter
    def v(self, v: float) -> None:
        self.design = Design(self.design.rate, v, self.ends)

    @property
    def ends(self) -> str:
        return self.design.ends

    @ends.setter
    def ends(self, ends: str) -> None:
        self.design = Design(self.design.rate, self.v, ends)

    def load(self, rate: Any) -> None:
        """Replace the rate, in a way that can be undone."""
        design = Design.of(rate, self.v)
        self._history.append((self.design.rate, self.v))
        with self.hold_trait_notifications():
            self._stroke, self.design, self.error = None, design, ""

    def load_preset(self, name: str) -> None:
        self.load(PRESETS[name]())

    def begin_stroke(self, view: Point) -> None:
        """Put the brush down on a canvas that shows this many kb and minutes."""
        radius = self.brush_size * view[0] / 2, self.brush_size * view[1] / 2
        self._stroke = Stroke(self.design.rate, self.tool, radius, self.brush_strength)
        self._history.append((self.design.rate, None))  # Undoing a stroke leaves the speed alone.

    def paint(self, points: Iterable[Point]) -> None:
        if self._stroke is not None:
            self.design = Design(self._stroke.extend(points), self.v)

    @property
    def can_undo(self) -> bool:
        return bool(self._history)

    def undo(self) -> None:
        if self._history:
            rate, v = self._history.pop()
            self._stroke, self.design = None, Design(rate, v or self.v)
