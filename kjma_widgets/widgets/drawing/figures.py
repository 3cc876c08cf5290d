"""The two kinds of figure: maps over position and time, and curves along the genome."""

from html import escape
from typing import Any

import bqplot as bq
import ipywidgets as w
import numpy as np
import xarray as xr

from ..._checks import Array
from .axes import ColourBar, axis, edges, linear, set_range
from .elements import box, mark
from .marks import Curves, Picture, ceiling


class _Figure:
    """A titled figure with position along the bottom. `box` is the widget to show."""

    def __init__(self, x: bq.Scale, y: bq.Scale, label: str, left: int, right: int, about: str) -> None:
        self.scales = {"x": x, "y": y}
        self.margin = {"top": 6, "bottom": 32, "left": left, "right": right}
        self._about = about
        self._title = w.HTML(_dom_classes=["kjma-title"])
        self.figure = bq.Figure(
            axes=[
                axis(x, "bottom", "position (kb)", 27),
                axis(y, "left", label, left - 11),
            ],
            fig_margin=self.margin,
            padding_y=0,
            display_toolbar=False,
        )
        self.plot = box("kjma-plot", self.figure)
        self.box = box("kjma-figure", self._title, self.plot)

    def retitle(self, title: str, detail: str = "", legend: dict[str, str] | None = None) -> None:
        keys = "".join(
            f'<i style="border-color:{colour}"></i>{escape(name)}' for name, colour in (legend or {}).items()
        )
        self._title.value = f'<p title="{escape(self._about)}"><b>{escape(title)}</b> {escape(detail)}{keys}</p>'

    def fade(self, faded: bool) -> None:
        mark(self.plot, "kjma-faded", faded)

    def _add(self, drawn: Any) -> Any:
        self.figure.marks = [*self.figure.marks, drawn]
        return drawn

    def _colour_bar(self, palette: str, label: str = "", log: bool = False) -> ColourBar:
        bar = ColourBar(palette, label, self.margin, log)
        self.plot.children += (bar.figure,)
        return bar


class MapFigure(_Figure):
    """A field over position and time, with time upward. A `rate` is drawn with `show_log`, others with `show`."""

    def __init__(self, x: bq.Scale, t: bq.Scale, title: str, units: str, about: str, *, rate: bool = False) -> None:
        super().__init__(x, t, "time (min)", 37, 50, about)
        self.retitle(title, units)
        palette = "rate" if rate else "field"
        self._picture = self._add(Picture(palette, scales=self.scales))
        self._bar = self._colour_bar(palette, log=rate)
        self._cursor = self._add(bq.Lines(scales=self.scales, colors=["white"], stroke_width=1.5, visible=False))

    def show(self, field: xr.DataArray) -> None:
        """On a linear scale from zero."""
        top = ceiling(float(field.values.max()))
        self._draw(field, field.values / top)
        self._bar.from_zero(top)

    def show_log(self, field: xr.DataArray, decades: tuple[int, int]) -> None:
        low, high = decades
        self._draw(field, (np.log10(np.maximum(field.values, 1e-300)) - low) / (high - low))
        self._bar.in_decades(low, high)

    def clear(self) -> None:
        self._picture.show(np.full((1, 1), np.nan))

    def point_at(self, t: float | None) -> None:
        """Rule a line across the map at this time, or none."""
        with self._cursor.hold_sync():
            self._cursor.visible = t is not None
            if t is not None:
                self._cursor.x, self._cursor.y = np.array(self._picture.x), np.array([t, t])

    def _draw(self, field: xr.DataArray, shares: Array) -> None:
        with self._picture.hold_sync():
            for name, extent in ("x", edges(field.x.values)), ("y", edges(field.t.values)):
                if tuple(getattr(self._picture, name)) != extent:
                    setattr(self._picture, name, extent)
            self._picture.show(shares)


class CurveFigure(_Figure):
    """Curves along the genome. With `time_bar`, a colour bar says which time each belongs to."""

    def __init__(self, x: bq.Scale, label: str, about: str, *, time_bar: bool = False) -> None:
        super().__init__(x, linear(), label, 50, 58 if time_bar else 14, about)
        self._bar = self._colour_bar("time", "sample time (min)") if time_bar else None

    def curves(self, **options: Any) -> Curves:
        return self._add(Curves(self.scales, **options))

    def cover(self, low: float, high: float) -> None:
        set_range(self.scales["y"], low, high)

    def cover_times(self, last: float) -> None:
        if self._bar is not None:
            self._bar.from_zero(last)
