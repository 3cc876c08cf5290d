"""Mouse, pen and touch strokes on a map."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import anywidget
from traitlets import Float, Unicode

from .figures import MapFigure


class Pointer(anywidget.AnyWidget):
    """A clear sheet over a map's plot area, which shows the brush's outline and reports strokes."""

    _esm = Path(__file__).with_name("pointer.js").read_text(encoding="utf-8")

    size = Float(0.1, help="The outline's diameter, as a share of the plot area.").tag(sync=True)
    tool = Unicode("raise").tag(sync=True)

    def attach(self, figure: MapFigure, on_stroke: Callable[[bool, list[tuple[float, float]]], None]) -> None:
        """`on_stroke` gets whether the stroke has just begun, and its new points in kb and minutes."""
        self.add_class("kjma-sheet")
        for side, pixels in figure.margin.items():
            setattr(self.layout, side, f"{pixels}px")
        self._x, self._t, self._on_stroke = figure.scales["x"], figure.scales["y"], on_stroke
        figure.plot.children += (self,)
        self.on_msg(self._received)

    @property
    def view(self) -> tuple[float, float]:
        """How many kb and minutes are in view."""
        return self._x.max - self._x.min, self._t.max - self._t.min

    def _received(self, _widget: object, content: dict[str, Any], _buffers: object) -> None:
        width, height = self.view
        points = [(self._x.min + across * width, self._t.min + up * height) for across, up in content["points"]]
        self._on_stroke(content["begin"], points)
