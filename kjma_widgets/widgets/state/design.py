"""The state of the Design and Watch steps, on which the later steps build."""

import math
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import xarray as xr
from traitlets import Bool, Enum, Float, HasTraits, Instance, Int, Unicode

from ... import _checks
from ...inference.prior import Prior
from ..brush import BRUSHES, Point, Stroke
from ..jobs import explain
from ..zones import Zone
from .history import History
from .records import PRESETS, Design

STEPS = ("Design", "Watch", "Measure", "Infer")

_REACH = 0.06  # How near a zone's centre a press picks it up, as a share of the canvas.


class DesignState(HasTraits):
    """The state that all panels share.

    Callbacks, cells and jobs may each run in a thread of their own, so they hold `lock` while they use it.
    """

    step = Enum(STEPS, "Design")
    code_shown = Bool(False)
    error = Unicode()

    design = Instance(Design)
    tool = Enum((*BRUSHES, "zones"), "raise")
    brush_size = Float(0.14, min=0.01, max=1, help="The brush's diameter, as a share of the canvas.")
    brush_strength = Float(0.8, min=0, max=1)
    zone_index = Int(0, help="Which zone the sliders adjust.")

    moment = Float(0.3, min=0, max=1, help="The time being watched, as a share of the design's duration.")
    pointed = Instance(tuple, allow_none=True, help="The place and time whose past cone is shown.")

    def __init__(self, rate: xr.DataArray) -> None:
        super().__init__()
        self.lock = threading.RLock()
        self._history = History()
        self._stroke: tuple[Stroke, Design] | None = None
        self._grip: tuple[Point | None, object] | None = None  # The zone's offset from the pointer, and the gesture.
        self._view: Point = (1.0, 1.0)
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
            self._stroke = self._grip = None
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
            self.adopt(replace(self.design, ends=ends))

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
        self.adopt(Design.of(rate, self.v, self.ends))

    def load_preset(self, name: str) -> None:
        self.load(PRESETS[name]())

    def load_random(self) -> None:
        """A new draw each time. One decade, where the paper's prior has three, keeps it on the colour scale."""
        rate = self.design.rate
        prior = Prior(rate=3e-4, decades=1, length=15, duration=10)
        self.load(prior.draw(rate.t.values, rate.x.values, self._draws))
        self._draws += 1

    # The pointer

    def begin_stroke(self, view: Point) -> None:
        """Put the tool down on a canvas that shows this many kb and minutes."""
        self._view = view
        if self.tool == "zones":
            self._stroke, self._grip = None, (None, object())
            return
        radius = self.brush_size * view[0] / 2, self.brush_size * view[1] / 2
        self._stroke, self._grip = (Stroke(self.design.rate, self.tool, radius, self.brush_strength), self.design), None
        self._history.record(self.design)

    def paint(self, points: Iterable[Point]) -> None:
        if self._stroke is not None:
            stroke, before = self._stroke
            self.design = before.repainted(stroke.extend(points))
        elif self._grip is not None:
            self._drag_zone(list(points), *self._grip)

    # Zones

    @property
    def zone(self) -> Zone | None:
        """The selected zone, if there are any."""
        zones = self.design.zones
        return zones[self._selected] if zones else None

    @property
    def _selected(self) -> int:
        return min(self.zone_index, len(self.design.zones) - 1)

    def add_zone(self, at: Point, view: Point, gesture: object = None) -> None:
        """Add and select a zone, of a size that suits a canvas showing this many kb and minutes."""
        zone = Zone(*at, width=0.04 * view[0], duration=0.08 * view[1], rate=0.02)
        self.adopt(self.design.with_zones((*self.design.zones, zone)), gesture)
        self.zone_index = len(self.design.zones) - 1

    def adjust_zone(self, gesture: object = None, **settings: float) -> None:
        if self.zone is not None:
            zones = list(self.design.zones)
            zones[self._selected] = replace(self.zone, **settings)
            self.adopt(self.design.with_zones(zones), gesture or (self._selected, *settings))

    def remove_zone(self) -> None:
        if self.zone is not None:
            self.adopt(self.design.with_zones(z for n, z in enumerate(self.design.zones) if n != self._selected))

    def _drag_zone(self, points: list[Point], offset: Point | None, gesture: object) -> None:
        if offset is None:
            offset = self._pick_zone(points.pop(0), gesture)
        if points:
            (start, stop), (x, t) = self.design.extent, points[-1]
            position, time = min(max(x + offset[0], start), stop), min(max(t + offset[1], 0), self.duration)
            self.adjust_zone(gesture, position=position, time=time)
        self._grip = offset, gesture

    def _pick_zone(self, at: Point, gesture: object) -> Point:
        """Select the zone under the pointer, or else add one there. Returns its offset from the pointer."""
        reach = _REACH * self._view[0], _REACH * self._view[1]
        distances = [
            math.hypot((z.position - at[0]) / max(z.width, reach[0]), (z.time - at[1]) / max(z.duration, reach[1]))
            for z in self.design.zones
        ]
        if min(distances, default=math.inf) > 1:
            self.add_zone(at, self._view, gesture)
            return 0.0, 0.0
        self.zone_index = distances.index(min(distances))
        zone = self.design.zones[self.zone_index]
        return zone.position - at[0], zone.time - at[1]
