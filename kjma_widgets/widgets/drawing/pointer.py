"""What the pointer does on a figure: reading values, zooming and painting."""

from collections.abc import Callable
from typing import Any
from weakref import WeakValueDictionary

import bqplot as bq
from ipywidgets import Layout

from .axes import Genome
from .batch import Markup

Point = tuple[float, float]

_EXPORT = "".join(
    f'<button data-export="{form.lower()}" title="Save this figure as {form}">{form}</button>'
    for form in ("PNG", "SVG")
)
_ENLARGE = '<button data-enlarge title="Fill the window with this figure. Esc returns.">Enlarge</button>'
_TRAIL = "<canvas></canvas>"

_sheets: WeakValueDictionary[str, "Sheet | Clickable"] = WeakValueDictionary()


class Sheet(Markup):
    """A clear sheet over a figure's plot area. pointer.js reports what happens on it, and `hear` acts on that.

    `describe` gives the readout at a place. `on_point` is told that place, or None once the pointer has left.
    """

    def __init__(self, scales: dict[str, bq.Scale], margin: dict[str, int], describe: Callable[[Point], str]) -> None:
        self.inset = Layout(**{side: f"{size}px" for side, size in margin.items()})
        super().__init__(_dom_classes=["kjma-sheet"], layout=self.inset)
        self._x, self._y, self._describe = scales["x"], scales["y"], describe
        self.on_point: Callable[[Point | None], None] = lambda _at: None
        self.on_click: Callable[[Point], None] = lambda _at: None
        self._on_stroke: Callable[[bool, list[Point]], None] = lambda _begin, _points: None
        _sheets[self.model_id] = self
        self._fill("", "Plot. Arrow keys read values.", '<div class="kjma-zoom-band"></div>')

    @property
    def view(self) -> Point:
        """The width and height of what is in view."""
        return self._x.max - self._x.min, self._y.max - self._y.min

    def paint_with(self, on_stroke: Callable[[bool, list[Point]], None]) -> None:
        """Make this a surface to paint on. `on_stroke` gets whether a stroke has just begun, and its new points."""
        self._on_stroke = on_stroke
        self._fill("kjma-paint", "Initiation rate. Drag to paint, or use the arrow keys and Space.", _TRAIL)

    def drag_with(self, on_stroke: Callable[[bool, list[Point]], None], label: str) -> None:
        """Report drags as `paint_with` does, for a surface on which things are moved."""
        self._on_stroke = on_stroke
        self._fill("kjma-move", label, _TRAIL)

    def _fill(self, css_class: str, label: str, inside: str) -> None:
        zooms = "data-zooms" if isinstance(self._x, Genome) else ""
        self.value = (
            f'<div class="kjma-surface {css_class}" data-figure="{self.model_id}" {zooms} tabindex="0" '
            f'role="application" aria-label="{label}">{inside}</div><div class="kjma-save-as">{_ENLARGE}{_EXPORT}</div>'
        )

    def _place(self, shares: Point) -> Point:
        width, height = self.view
        up = 1 - shares[1] if self._y.reverse else shares[1]
        return self._x.min + shares[0] * width, self._y.min + up * height

    def _hear(self, event: dict[str, Any]) -> str:
        match event["kind"]:
            case "point":
                self.on_point(self._place(event["at"]))
                return self._describe(self._place(event["at"]))
            case "leave":
                self.on_point(None)
            case "click":
                self.on_click(self._place(event["at"]))
            case "stroke":
                self._on_stroke(event["begin"], [self._place(point) for point in event["points"]])
            case "span":
                self._x.show(*(self._place((across, 0))[0] for across in event["span"]))
            case "whole":
                self._x.show_all()
        return ""


class Clickable(Markup):
    """Markup with buttons, where a widget for each would be too slow.

    `on_click` is told the value of an element's ``data-pick``, and how far across it the click was.
    """

    def __init__(self, css_class: str, on_click: Callable[[str, float], object] = lambda _value, _across: None) -> None:
        super().__init__(_dom_classes=[css_class])
        self.on_click = on_click
        _sheets[self.model_id] = self

    def write(self, markup: str) -> None:
        self.value = f'<div data-picks="{self.model_id}">{markup}</div>'

    def _hear(self, event: dict[str, Any]) -> str:
        self.on_click(event["value"], event["across"])
        return ""


class Outline(Markup):
    """The brush's outline, to lay just after a sheet. It is apart so that changing it leaves the surface in place."""

    def __init__(self, sheet: Sheet) -> None:
        super().__init__(_dom_classes=["kjma-sheet", "kjma-brush"], layout=sheet.layout)

    def show(self, tool: str, size: float) -> None:
        """`size` is the diameter, as a share of the plot area."""
        self.value = f'<div class="kjma-outline" data-tool="{tool}" style="width:{size:.1%};height:{size:.1%}"></div>'


def hear(event: dict[str, Any]) -> str:
    """Act on an event from the browser, and return the readout to show."""
    sheet = _sheets.get(event["figure"])
    return "" if sheet is None else sheet._hear(event)
