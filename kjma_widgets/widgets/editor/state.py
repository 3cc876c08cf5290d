"""The editor's tools: what a press and a drag on the canvas do."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import xarray as xr
from traitlets import Enum, Float, Int

from ... import examples
from ...theory.design.design import Design
from ...theory.design.origin import Origin
from ...theory.design.zone import Zone
from ..drawing.pointer import Point
from ..files import Files
from ..provenance import program_of
from ..state import State
from .brush import BRUSHES, SlowStroke, Stroke
from .canvas import Canvas
from .presets import fitted_rate

Drag = Callable[[list[Point]], None]

# How near a press picks up a zone's centre, or an origin, as a share of the canvas.
_ZONE_REACH, _ORIGIN_REACH = 0.06, 0.025
_NEW_RATE = 0.1  # Per minute.


def tidy(value: float, view: float, span: tuple[float, float]) -> float:
    """A place from the pointer, within a span, and with no more digits than a pixel of this view deserves."""
    margin = 1e-6 if span[0] % 1 or span[1] % 1 else 0  # Edges that are not round numbers are known only so well.
    return min(max(round(value, 2 - math.floor(math.log10(view / 2))), span[0] + margin), span[1] - margin)


class EditorState(State):
    """With a `fixed` chromosome, only the rate can be changed. `open_result` is what a saved result's file goes to."""

    tool = Enum((*BRUSHES, "zones", "origins", "slow"), "raise")
    brush_size = Float(0.14, min=0.01, max=1, help="The brush's diameter, as a share of the canvas.")
    brush_strength = Float(0.8, min=0, max=1)
    slow_pace = Float(0.3, min=0.01, max=1, help="The share of the fork speed that the slow brush leaves.")
    zone_index = Int(0, help="Which zone the sliders adjust.")
    origin_index = Int(0)

    def __init__(self, rate: Any = None, fixed: bool = False) -> None:
        super().__init__()
        if not isinstance(rate, xr.DataArray | xr.Dataset | None):
            raise ValueError(f"rate must be an xarray.DataArray, as in kjma.examples, not a {type(rate).__name__}.")
        self.canvas = self.include(Canvas(Design.of(examples.two_zones() if rate is None else rate)))
        self.fixed = fixed
        self.open_result: Callable[[Files], None] = lambda files: self.set_value(fitted_rate(files.load()))
        self._drag: tuple[Drag, Design] | None = None  # And the design it last made. Any other change ends it.
        if self.design.origins:
            self.tool = "origins"

    @property
    def design(self) -> Design:
        return self.canvas.design

    @property
    def axes(self) -> tuple[tuple[float, float], float]:
        return self.design.extent, self.design.duration

    @property
    def value(self) -> xr.DataArray | xr.Dataset:
        design = self.design
        return self.latest("value", lambda: design.source.copy(deep=True).assign_attrs(v=design.v), design)

    def set_value(self, rate: Any) -> None:
        """Unlike `Canvas.load`, a plain rate leaves no point origins: the value is then what was given."""
        if not self.design.source.assign_attrs(v=self.design.v).identical(rate):
            self.canvas.load(rate)
            if not isinstance(rate, xr.Dataset) and self.design.origins:
                self.canvas.design = replace(self.design, origins=())

    @property
    def program(self) -> xr.Dataset:
        return self.latest("program", lambda: program_of(self.design), self.design)

    def load_preset(self, name: str) -> None:
        self.canvas.load_preset(name)
        if rates := [origin.rate for origin in self.design.origins]:
            self.tool, self.origin_index = "origins", rates.index(min(rates))

    # The pointer

    def begin_stroke(self, view: Point) -> None:
        """Put the tool down on a canvas that shows this many kb and minutes."""
        self._view = view
        if self.tool == "zones":
            self._drag = _carry(self._pick_zone, self._move_zone), self.design
        elif self.tool == "origins":
            self._drag = _carry(self._pick_origin, self._move_origin), self.design
        else:
            self._drag = self._brush(), self.design

    def paint(self, points: Iterable[Point]) -> None:
        if self._drag and self._drag[1] is self.design:
            (drag := self._drag[0])(list(points))
            self._drag = drag, self.design

    def _brush(self) -> Drag:
        before, radius = self.design, (self.brush_size * self._view[0] / 2, self.brush_size * self._view[1] / 2)
        gesture, around = object(), before.length if before.ends == "periodic" else None
        if self.tool == "slow":
            slowing = SlowStroke(before.rate.x.values, before.pace, self.slow_pace, radius[0], around)
            return lambda points: self.canvas.adopt(before.with_pace(slowing.extend(points)), gesture)
        stroke = Stroke(before.rate, self.tool, radius, self.brush_strength, around)
        return lambda points: self.canvas.adopt(before.repainted(stroke.extend(points)), gesture)

    def clear_slow_zones(self) -> None:
        if self.design.pace is not None:
            self.canvas.adopt(self.design.with_pace(None))

    # Zones

    @property
    def zone(self) -> Zone | None:
        """The selected zone, if there are any."""
        return self.design.zones[self.zone_selected] if self.design.zones else None

    @property
    def zone_selected(self) -> int:
        return min(self.zone_index, len(self.design.zones) - 1)

    def add_zone(self, at: Point, view: Point, gesture: object = None) -> None:
        """Add and select a zone, of a size that suits a canvas showing this many kb and minutes."""
        zone = Zone(*at, width=0.04 * view[0], duration=0.08 * view[1], rate=0.02)
        self.canvas.adopt(self.design.with_zones((*self.design.zones, zone)), gesture)
        self.zone_index = len(self.design.zones) - 1

    def adjust_zone(self, gesture: object = None, **settings: float) -> None:
        if self.zone is not None:
            zones = list(self.design.zones)
            zones[self.zone_selected] = replace(self.zone, **settings)
            self.canvas.adopt(self.design.with_zones(zones), gesture or f"zone {self.zone_selected} {[*settings]}")

    def remove_zone(self) -> None:
        if self.zone is not None:
            others = (zone for n, zone in enumerate(self.design.zones) if n != self.zone_selected)
            self.canvas.adopt(self.design.with_zones(others))

    def _move_zone(self, to: Point, gesture: object) -> None:
        (start, stop), duration = self.axes
        self.adjust_zone(gesture, position=min(max(to[0], start), stop), time=min(max(to[1], 0), duration))

    def _pick_zone(self, at: Point, gesture: object) -> Point:
        """Select the zone under the pointer, or else add one there. Returns its offset from the pointer."""
        reach = _ZONE_REACH * self._view[0], _ZONE_REACH * self._view[1]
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

    # Point origins

    @property
    def origin(self) -> Origin | None:
        """The selected origin, if there are any."""
        return self.design.origins[self.origin_selected] if self.design.origins else None

    @property
    def origin_selected(self) -> int:
        return min(self.origin_index, len(self.design.origins) - 1)

    def add_origin(self, position: float, onset: float = 0.0, gesture: object = None) -> None:
        self._set_origins([*self.design.origins, Origin(position, _NEW_RATE, onset=onset)], gesture)
        self.origin_index = len(self.design.origins) - 1

    def adjust_origin(self, gesture: object = None, **settings: float) -> None:
        if self.origin is not None:
            origins, start, stop = list(self.design.origins), *self.design.extent
            if not start <= settings.get("position", start) <= stop:
                raise ValueError(f"An origin must lie on the chromosome, from {start:g} to {stop:g} kb.")
            origins[self.origin_selected] = replace(self.origin, **settings)  # type: ignore[arg-type]
            self._set_origins(origins, gesture or f"origin {self.origin_selected} {[*settings]}")

    def remove_origin(self) -> None:
        self._set_origins(origin for n, origin in enumerate(self.design.origins) if n != self.origin_selected)

    def _set_origins(self, origins: Iterable[Origin], gesture: object = None) -> None:
        if (origins := tuple(origins)) != self.design.origins:
            self.canvas.adopt(replace(self.design, origins=origins), gesture)

    def _tidied(self, at: Point) -> Point:
        return tidy(at[0], self._view[0], self.design.extent), tidy(at[1], self._view[1], (0, self.design.duration))

    def _move_origin(self, to: Point, gesture: object) -> None:
        position, onset = self._tidied(to)
        self.adjust_origin(gesture, position=position, onset=onset)

    def _pick_origin(self, at: Point, gesture: object) -> Point:
        """Select the origin under the pointer, or else add one there. Returns its offset from the pointer."""
        distances = [abs(origin.position - at[0]) for origin in self.design.origins]
        if min(distances, default=math.inf) > _ORIGIN_REACH * self._view[0]:
            self.add_origin(*self._tidied(at), gesture)
            return 0.0, 0.0
        self.origin_index = distances.index(min(distances))
        origin = self.design.origins[self.origin_index]
        return origin.position - at[0], origin.onset - at[1]


def _carry(pick: Callable[[Point, object], Point], move: Callable[[Point, object], None]) -> Drag:
    """A drag that picks something up at its first point and moves it to its last, as one step of the history."""
    gesture, offset, last = object(), None, None

    def drag(points: list[Point]) -> None:
        nonlocal offset, last
        if offset is None:
            offset, last = pick(points[0], gesture), points[0]
        if points[-1] != last:  # A plain click only selects.
            last = points[-1]
            move((last[0] + offset[0], last[1] + offset[1]), gesture)

    return drag
