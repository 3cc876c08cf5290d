"""A design on one map: its rate, with slow zones, point origins and single cells over it."""

import math
from functools import cached_property

import numpy as np
import xarray as xr

from ...theory.design.design import Design
from ..drawing.axes import Scales, edges
from ..drawing.colours import CELL_COLOURS, CHOSEN
from ..drawing.figures import MapFigure
from ..drawing.marks import Curves, Labels, Picture, padded
from ..drawing.pointer import Point
from ..traces import Trace

RATE_UNITS = "per kb per min"
RATE_ABOUT = "I(x, t): how readily origins fire in DNA that is still uncopied. Brighter is more, on a log scale."

_CLEAR, _GREYED = 0.25, 0.75
_MOST_LABELS, _MOST_DOTS = 20, 80  # More would hide the map.


def decades(rate: xr.DataArray) -> tuple[int, int]:
    """The ends of the log scale that a rate is shown and painted on: the usual ones, stretched to hold its peak."""
    peak = math.log10(rate.values.max() or 1.0)
    return min(-6, math.floor(peak)), max(0, math.ceil(peak))


def fitted_decades(program: xr.Dataset) -> tuple[int, int]:
    """A scale for a fitted rate. Where no DNA is left the rate is unknown and may be huge, so that does not set it."""
    peak = float(program.rate.where(program.unreplicated > 0.05).max())
    high = math.ceil(math.log10(max(peak, 1e-30)))
    return high - 6, high


def veiled(vagueness: xr.DataArray | None) -> xr.DataArray | None:
    """How far to grey out a fitted rate, from the width of its band as a share of the prior's."""
    return None if vagueness is None else (vagueness - _CLEAR) / (_GREYED - _CLEAR)


class RateMap(MapFigure):
    """Each layer's marks are made when first needed, so that plain painting pays nothing for them."""

    def __init__(self, scales: Scales, title: str = "Initiation rate") -> None:
        super().__init__(scales.x, scales.t, title, RATE_UNITS, RATE_ABOUT, rate=True)
        self._design: Design | None = None
        self._selected: int | None = None
        self._traces: list[Trace] = []

    def show_design(self, design: Design, selected: int | None = None) -> None:
        """`selected` is the origin to pick out."""
        old, self._design = self._design, design
        moved = old is None or (old.extent, old.duration) != (design.extent, design.duration)
        if old is None or old.rate is not design.rate:
            self.show_log(design.rate, decades(design.rate))
        old_pace, old_origins = (old.pace, old.origins) if old else (None, ())
        if design.pace is not old_pace or (moved and old_pace is not None):
            self._draw_pace(design)
        if (design.origins or old_origins) and (moved or (design.origins, selected) != (old_origins, self._selected)):
            self._draw_origins(design, selected)
        self._selected = selected

    def describe(self, at: Point) -> str:
        words, design = super().describe(at), self._design
        if design is None or design.pace is None:
            return words
        return f"{words} · forks at {float(design.speeds.sel(x=at[0], method='nearest')):.2g} kb/min"

    @cached_property
    def _slow(self) -> Picture:
        picture, (rate, *others) = Picture("slow", scales=self.scales), self.figure.marks
        self.figure.marks = [rate, picture, *others]
        return picture

    def _draw_pace(self, design: Design) -> None:
        with self._slow.hold_sync():
            self._slow.x, self._slow.y = edges(design.rate.x.values), (0, design.duration)
            self._slow.show(np.zeros((1, 1)) if design.pace is None else 1 - design.pace[None])

    @cached_property
    def _origins(self) -> tuple[Curves, Curves, Labels]:
        stems, feet = Curves(self.scales, stroke_width=2), Curves(self.scales, dots=True, stroke_width=10)
        labels = Labels(self.scales, x_offset=5, y_offset=10)
        self.overlay(stems, feet, labels)
        return stems, feet, labels

    def _draw_origins(self, design: Design, selected: int | None) -> None:
        stems, feet, labels = self._origins
        if not design.origins:
            stems.visible = feet.visible = labels.visible = False
            return
        x, onsets = np.array([(origin.position, origin.onset) for origin in design.origins]).T
        top = np.full(len(x), design.duration)
        colours = [CHOSEN if n == selected else "white" for n in range(len(x))]
        stems.show(np.c_[x, x], np.c_[onsets, top], colours)
        feet.show(x[:, None], onsets[:, None], colours)
        named = [n for n in range(len(x)) if len(x) <= _MOST_LABELS or n == selected]
        labels.show(x[named], top[named], [str(n + 1) for n in named], [colours[n] for n in named])

    @cached_property
    def _cells(self) -> tuple[Curves, Curves, Curves, Curves]:
        made = (
            Curves(self.scales, stroke_width=1.5),
            Curves(self.scales, dots=True, stroke_width=8),
            Curves(self.scales, dots=True, stroke_width=8),
            Curves(self.scales, dots=True, stroke_width=5, colors=["black"]),
        )
        self.overlay(*made)
        self.scales["x"].observe(self._thin_dots, ["min", "max"])
        return made

    def _thin_dots(self, _change: object = None) -> None:
        view = self.scales["x"]
        seen = sum(((view.min <= x) & (x <= view.max)).sum() for x, _ in (trace.origins.T for trace in self._traces))
        for dots in self._cells[1:]:
            dots.visible = bool(self._traces) and bool(seen <= _MOST_DOTS)

    def show_cells(self, traces: list[Trace]) -> None:
        """Timing curves, with origins filled and termini hollow unless there are too many in view."""
        had, self._traces = self._traces, traces
        if traces:
            lines, origins, rings, holes = self._cells
            colours = [CELL_COLOURS[n % len(CELL_COLOURS)] for n in range(len(traces))]
            termini = padded([trace.termini for trace in traces])
            lines.show(*padded([trace.curve for trace in traces]), colours)
            origins.show(*padded([trace.origins for trace in traces]), colours)
            rings.show(*termini, colours)
            holes.show(*termini)
            self._thin_dots()
        elif had:
            for drawn in self._cells:
                drawn.visible = False
