"""The two kinds of figure: maps over position and time, and curves along the genome."""

from html import escape
from typing import Any

import bqplot as bq
import numpy as np
import xarray as xr

from ..._checks import Array
from .axes import ColourBar, Ruler, axis, edges, linear, set_range
from .batch import Markup
from .elements import box, mark
from .marks import OUT_OF_SIGHT, Curves, Picture, ceiling
from .pointer import Point, Sheet

_POSITION = "position (kb)"
_STACKED = 19  # Pixels under a track.


def _points_near(drawn: bq.Mark, x: float) -> list[Point]:
    """Of each row of a mark, the point that is nearest along the bottom axis."""
    if not isinstance(drawn, bq.Lines | bq.Scatter) or not drawn.visible or not np.size(drawn.y):
        return []
    points = []
    for xs, ys in zip(*np.broadcast_arrays(np.atleast_2d(drawn.x), np.atleast_2d(drawn.y)), strict=True):
        shown = np.flatnonzero(np.isfinite(ys) & (ys != OUT_OF_SIGHT))
        if shown.size:
            nearest = shown[np.argmin(np.abs(xs[shown] - x))]
            points.append((float(xs[nearest]), float(ys[nearest])))
    return points


class _Figure:
    """A titled figure with position along the bottom. `box` is the widget to show.

    Every figure has a readout under the pointer and can be exported. One whose `x` is a `Genome` also zooms.
    """

    def __init__(self, x: bq.Scale, y: bq.Scale, label: str, left: int, right: int, about: str, across: str) -> None:
        self.scales = {"x": x, "y": y}
        self.margin = {"top": 6, "bottom": 32, "left": left, "right": right}
        self._about = about
        self._title = Markup(_dom_classes=["kjma-title"])
        self.figure = bq.Figure(
            axes=[
                axis(x, "bottom", across, 27, 50),
                axis(y, "left", label, left - 9, left - 20),
            ],
            fig_margin=self.margin,
            padding_y=0,
            display_toolbar=False,
        )
        self.sheet = Sheet(self.scales, self.margin, self.describe)
        self.plot = box("kjma-plot", self.figure, self.sheet)
        self.box = box("kjma-figure", self._title, self.plot)
        self._words: tuple[str, str, dict[str, str], str] = "", "", {}, ""

    def retitle(self, title: str, detail: str = "", legend: dict[str, str] | None = None, *, hint: str = "") -> None:
        """`hint` is for the screen alone, such as an instruction. It is the first to go in a narrow figure."""
        self._words = title, detail, legend or {}, hint
        self._write_title()

    def _notes(self, said: str) -> list[str]:
        """What an export must add to a title that says this."""
        return []

    def _write_title(self) -> None:
        title, detail, legend, hint = self._words
        across, up = (drawn.label for drawn in self.figure.axes)
        exported = " · ".join(filter(None, (detail, *self._notes(f"{title} {detail}"))))
        keys = "".join(f'<i style="border-color:{colour}"></i>{escape(name)}' for name, colour in legend.items())
        self._title.value = (
            f'<p title="{escape(self._about)}" data-title="{escape(title or f"{up} by {across}")}" '
            f'data-detail="{escape(exported)}"><span><b>{escape(title)}</b> {escape(detail)}</span>'
            f"<small>{' · ' if hint and detail else ' '}{escape(hint)}</small><span>{keys}</span></p>"
        )

    def describe(self, at: Point) -> str:
        """The readout at a place: the nearest point of the nearest curve."""
        found = [point for drawn in self.figure.marks for point in _points_near(drawn, at[0])]
        if not found:
            return self._reading(0, at[0])
        width, height = self.sheet.view
        x, y = min(found, key=lambda point: np.hypot((point[0] - at[0]) / width, (point[1] - at[1]) / height))
        return f"{self._reading(0, x)} · {self._reading(1, y)}"

    def _reading(self, which: int, value: float) -> str:
        name, _, units = self.figure.axes[which].label.partition(" (")
        number = f"{value:,.7g}" if which == 0 and abs(value) >= 1000 else f"{value:.{4 - which}g}"
        return f"{name} {number} {units.removesuffix(')')}".strip()

    def stack_on(self, ruler: Ruler) -> None:
        """Make it one of a stack of tracks, which have no room for a label under each."""
        own, up = self.figure.axes
        self.figure.axes = [ruler.axis, up]
        self.sheet.inset.bottom = f"{_STACKED}px"
        own.close()
        for figure in self.plot.children[:-1]:
            figure.fig_margin = figure.fig_margin | {"bottom": _STACKED}
        self.box.add_class("kjma-track")

    def fade(self, faded: bool) -> None:
        mark(self.plot, "kjma-faded", faded)

    def _add(self, drawn: Any) -> Any:
        self.figure.marks = [*self.figure.marks, drawn]
        return drawn

    def _colour_bar(self, palette: str, label: str = "", log: bool = False) -> ColourBar:
        bar = ColourBar(palette, label, self.margin, log)
        self.plot.children = (*self.plot.children[:-1], bar.figure, self.sheet)
        return bar


class MapFigure(_Figure):
    """A field over position and time, with time upward. A `rate` is drawn with `show_log`, others with `show`."""

    def __init__(
        self,
        x: bq.Scale,
        t: bq.Scale,
        title: str,
        units: str,
        about: str,
        *,
        rate: bool = False,
        palette: str = "field",
        labels: tuple[str, str] = (_POSITION, "time (min)"),
        margins: tuple[int, int] = (39, 52),
    ) -> None:
        super().__init__(x, t, labels[1], *margins, about, labels[0])
        self._units, self._rate = units.partition(" · ")[0], rate
        self._ruled: float | None = None
        self.retitle(title, units)
        palette = "rate" if rate else palette
        self._picture = self._add(Picture(palette, scales=self.scales))
        self._bar = self._colour_bar(palette, log=rate)
        if rate:  # For as long as the map is empty.
            self._bar.in_decades(-6, 0)
        self._cursor = self._add(Curves(self.scales, colors=["white"], stroke_width=1.5, visible=False))
        self._field: xr.DataArray | None = None

    def _notes(self, said: str) -> list[str]:
        units = [] if self._units in said else [f"colour: {'rate ' * self._rate}{self._units}"]
        return units if self._ruled is None else [*units, f"line at {self._ruled:.4g} min"]

    def overlay(self, *marks: bq.Mark) -> None:
        """Draw these over the map. Several maps may share one mark."""
        self.figure.marks = [*self.figure.marks, *marks]

    def describe(self, at: Point) -> str:
        """The readout at a place: the value of the cell there."""
        if self._field is not None:
            x, t = self._field.x.values, self._field.t.values
            if all(edges(axis)[0] <= value <= edges(axis)[1] for axis, value in zip((x, t), at, strict=True)):
                column, row = np.argmin(np.abs(x - at[0])), np.argmin(np.abs(t - at[1]))
                value = self._field.values[row, column]
                said = "no value" if np.isnan(value) else f"{value:.3g} {self._units}"
                return f"{self.place(x[column], t[row])} · {said}"
        return self.place(round(at[0], 1), round(at[1], 1))

    def place(self, x: float, t: float) -> str:
        return f"{x:,.7g} kb · {t:.4g} {'hours' if 'hours' in self.figure.axes[1].label else 'min'}"

    def show(self, field: xr.DataArray) -> None:
        """On a linear scale from zero."""
        self.show_between(field, 0, ceiling(float(field.values.max())))

    def show_between(self, field: xr.DataArray, low: float, high: float) -> None:
        self._draw(field, (field.values - low) / (high - low))
        self._bar.between(low, high)

    def show_log(self, field: xr.DataArray, decades: tuple[int, int]) -> None:
        low, high = decades
        self._draw(field, (np.log10(np.maximum(field.values, 1e-300)) - low) / (high - low))
        self._bar.in_decades(low, high)

    def clear(self) -> None:
        self._field = None
        self._picture.show(np.full((1, 1), np.nan))

    def point_at(self, t: float | None) -> None:
        """Rule a line across the map at this time, or none."""
        self._ruled = t
        self._write_title()
        with self._cursor.hold_sync():
            self._cursor.visible = t is not None
            if t is not None:
                self._cursor.x, self._cursor.y = np.array(self._picture.x), np.array([t, t])

    def _draw(self, field: xr.DataArray, shares: Array) -> None:
        self._field = field
        with self._picture.hold_sync():
            for name, dim in ("x", "x"), ("y", "t"):
                extent = edges(field.get_index(dim).to_numpy())  # Several times quicker than field.x.
                if tuple(getattr(self._picture, name)) != extent:
                    setattr(self._picture, name, extent)
            self._picture.show(shares)


class CurveFigure(_Figure):
    """Curves along the genome, or against what `across` names. A `time_bar` says which time each belongs to."""

    def __init__(
        self, x: bq.Scale, label: str, about: str, *, time_bar: bool = False, across: str = _POSITION, right: int = 16
    ) -> None:
        super().__init__(x, linear(), label, 50, 58 if time_bar else right, about, across)
        self._bar = self._colour_bar("time", "sample (min)") if time_bar else None

    def curves(self, **options: Any) -> Curves:
        return self._add(Curves(self.scales, **options))

    def cover(self, low: float, high: float) -> None:
        set_range(self.scales["y"], low, high)

    def cover_times(self, last: float) -> None:
        if self._bar is not None:
            self._bar.from_zero(last)
