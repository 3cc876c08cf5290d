"""Two points: their past cones, the overlap, and the correlations that it makes."""

import numpy as np

from ...controls.panel import Shared
from ...drawing.axes import Scales
from ...drawing.colours import CHOSEN, GREEN, GREY
from ...drawing.elements import box
from ...drawing.figures import CurveFigure, MapFigure
from ...drawing.marks import Curves, Labels
from ...drawing.pointer import Point
from ...drawing.table import Table
from ...figures.cone import overlap, past_cone
from ...figures.rate_map import RateMap
from .base import WatchView
from .state import WatchState

_COLOURS = [CHOSEN, GREEN]
_COLUMNS = {
    "": "Still uncopied is a share of cells. Origin fires is a density, per kb per minute at each point.",
    "A": "At the point A alone",
    "B": "At the point B alone",
    "A × B": "What both would be if the points had nothing to do with each other",
    "Both": "At A and at B in the same cell",
    "Ratio": "Both ÷ (A × B). Outside each other's cones, it is exp(∫ I) over the overlap.",
}
_JOINT_ABOUT = "P(X₁, X₂): the share of cells that copy A's place and B's at these times. Brighter is more."


class _JointFigure(MapFigure):
    def __init__(self, scales: Scales) -> None:
        labels = "time at A (min)", "time at B (min)"
        super().__init__(scales.t, scales.t, "Joint timing", "share of cells", _JOINT_ABOUT, rate=True, labels=labels)

    def place(self, x: float, t: float) -> str:
        return f"A at {x:.4g} min · B at {t:.4g} min"


def _row(name: str, a: float, b: float, both: float) -> list[str]:
    ratio = f"{both / (a * b):.3g}" if a * b > 0 else "–"
    return [name, *(f"{value:.3f}" if value >= 0.01 else f"{value:.2g}" for value in (a, b, a * b, both)), ratio]


class PairView(WatchView):
    def __init__(self, state: WatchState, shared: Shared) -> None:
        super().__init__(state)
        scales = shared.scales
        self._map = RateMap(scales)
        self._map.retitle("Past cones", "white is their overlap", hint="drag A and B")
        self._map.sheet.drag_with(self._move, "Past cones. Drag A or B, or use the arrow keys and Space.")
        both = self._map.scales
        self._overlap = Curves(both, colors=["white"], stroke_width=0, fill="bottom", fill_opacities=[0.55])
        self._cones = [Curves(both, colors=[colour], fill="bottom", fill_opacities=[0.15]) for colour in _COLOURS]
        self._points, self._names = Curves(both, dots=True, stroke_width=12), Labels(both, x_offset=-4, y_offset=-16)
        self._map.overlay(*self._cones, self._overlap, self._points, self._names)

        about = "Pearson's r between the time at which A's place is copied and that of every other, from cell to cell."
        self._correlation = CurveFigure(scales.x, "correlation with A", about)
        self._correlation.cover(0, 1.05)
        self._curve = self._correlation.curves(colors=[GREY], fill="bottom", fill_opacities=[0.2])
        self._marks = self._correlation.curves(dots=True, stroke_width=9)
        self._joint, self._table = _JointFigure(scales), Table()
        figures = box("kjma-grid", self._correlation.box, self._joint.box)
        self.box = box("kjma-body kjma-pair", self._map.box, box("kjma-main", self._table, self._caption, figures))

    def _move(self, begin: bool, points: list[Point]) -> None:
        with self.state.action():
            if begin:
                self.state.pair.move(points[0], self._map.sheet.view, True)
            self.state.pair.move(points[-1], self._map.sheet.view, False)

    def draw(self) -> None:
        state, design, pair = self.state.pair, self.state.design, self.state.pair.points
        if not self.changed("all", design, pair):
            return
        self._map.show_design(design)
        cones = [past_cone(x, t, design.speed, design.ends, design.extent) for x, t in pair]
        for drawn, cone in zip((*self._cones, self._overlap), (*cones, shared := overlap(*cones)), strict=True):
            drawn.show(*cone)
        x, t = np.array(pair).T
        self._points.show(x[:, None], t[:, None], _COLOURS)
        self._names.show(x, t, ["A", "B"], ["white"] * 2)

        figures = state.figures()
        rows = _row("Still uncopied", *figures["unreplicated"]), _row("Origin fires", *figures["initiations"])
        self._table.show(_COLUMNS, rows)
        inside = [t[n] <= np.interp(x[n], *cones[1 - n], left=-1, right=-1) for n in (0, 1)]
        self.caption(_explanation(pair, inside, bool(shared[1].any())) + self.unmixed_note)

        correlation = state.correlation
        r = np.interp(x, correlation.x.values, correlation.values)
        self._curve.show(correlation.x.values, correlation.values)
        self._marks.show(x[:, None], r[:, None], _COLOURS)
        self._correlation.retitle("Correlation", f"{r[1]:.2f} at {design.distance(*x):,.4g} kb apart")
        if self.changed("joint", design, *x):
            self._joint.show_log(state.joint_timing.rename(t1="x", t2="t").transpose("t", "x"), (-5, -1))


def _explanation(pair: tuple[Point, Point], inside: list[bool], overlaps: bool) -> str:
    words = "A is at {:,g} kb and {:g} min, B at {:,g} kb and {:g} min. ".format(*pair[0], *pair[1])
    if any(inside):
        first, second = "AB" if inside[0] else "BA"
        return words + (
            f"{first} lies in {second}'s cone: a fork from {first} would copy {second} in time, "
            "so origins never fire at both."
        )
    if overlaps:
        return words + (
            "An origin in the overlap copies both, so they go together more often than chance, "
            "though every origin fires independently."
        )
    return words + "The cones do not overlap, so no origin could copy both by then, and the two are independent."
