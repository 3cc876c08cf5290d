"""What becomes of each point origin: a table, and its marks on the timing curve and the polarity."""

import numpy as np
import xarray as xr

from ..controls.panel import Panel, button
from ..drawing.axes import Scales
from ..drawing.batch import Markup
from ..drawing.colours import BLUE, CHOSEN, GREY
from ..drawing.elements import box, mark, paragraph
from ..drawing.figures import CurveFigure
from ..drawing.marks import ceiling
from ..drawing.pointer import Point
from ..drawing.table import Table
from ..provenance import origins_of
from .state import ProgramState

_COLUMNS = {
    "Origin": "Its number on the map",
    "At (kb)": "Its position",
    "Competence": "q: the share of cells in which it would fire if no fork came from elsewhere",
    "Efficiency": "E: the share of cells in which it does fire",
    "Passive": "The share of cells in which a fork from elsewhere copies it first",
    "Fires at (min)": "Its mean firing time, in the cells where it fires",
    "Dip in T": "Whether the mean timing curve has a minimum there",
}
_MOST_ROWS = 60
_EMPTY = "Click on the big map to place an origin: a fixed spot that fires at random, as in budding yeast."


def _either_side(program: xr.Dataset) -> np.ndarray:
    """The polarity in the bins just left and right of each origin, [origin, side]."""
    x, positions = program.x.values, program.position.values
    left, right = np.searchsorted(x, positions, "left") - 1, np.searchsorted(x, positions, "right")
    return program.polarity.values[np.c_[left, right].clip(0, len(x) - 1)]


class OriginResults(Panel[ProgramState]):
    def __init__(self, state: ProgramState, scales: Scales) -> None:
        super().__init__(state)
        self._table, self._caption = Table(), Markup(_dom_classes=["kjma-caption"])
        self._example = button(
            state, "Show an example", "A weak origin between two strong ones. This can be undone.", self._load_example
        )
        self._time = CurveFigure(scales.x, "time (min)", "T(x): when this place is copied, on average.")
        self._time.retitle("Mean time T", "dots are origins", hint="" if state.load_example else "point at one")
        self._polarity = CurveFigure(scales.x, "polarity", "p(x): right-moving minus left-moving forks.")
        self._polarity.retitle("Polarity", "jumps by 2 × efficiency")
        self._polarity.cover(-1.05, 1.05)
        self._zero = self._polarity.curves(colors=[GREY], stroke_width=0.5)
        self._curves = {"mean_time": self._time.curves(colors=[BLUE]), "polarity": self._polarity.curves(colors=[BLUE])}
        self._dots, self._jump = self._time.curves(dots=True, stroke_width=9), self._polarity.curves(stroke_width=4)
        if state.load_example is None:  # No editor then says which origin is chosen.
            self._time.sheet.on_point = self._polarity.sheet.on_point = self._choose
        self.box = box(
            "kjma-origin-results",
            box("kjma-grid", self._time.box, self._polarity.box),
            self._caption,
            self._example,
            self._table,
        )

    def _choose(self, at: Point | None) -> None:
        if at and self.state.design and (positions := origins_of(self.state.design)):
            self.state.origin_index = int(np.abs(np.subtract(positions, at[0])).argmin())

    def _load_example(self) -> None:
        if self.state.load_example:
            self.state.load_example()

    def draw(self) -> None:
        design = self.state.design
        if design is None or not self.changed("all", design, self.state.origin_index):
            return
        program, x = design.unmixed, design.rate.x.values
        count = program.sizes.get("origin", 0)
        for name, curve in self._curves.items():
            curve.show(x, program[name].values)
        self._time.cover(0, ceiling(1.02 * program.mean_time.values.max()))
        self._zero.show(np.array(design.extent), np.zeros(2))
        mark(self._example, "kjma-absent", bool(count) or not self.state.load_example)
        if count:
            self._draw_origins(program, min(self.state.origin_index, count - 1), design.second is not None)
        else:
            self._dots.visible = self._jump.visible = False
            self._table.value, self._caption.value = "", paragraph(_EMPTY)

    def _draw_origins(self, program: xr.Dataset, chosen: int, mixed: bool) -> None:
        positions, sides = program.position.values, _either_side(program)
        dips = (sides[:, 0] < 0) & (sides[:, 1] > 0)
        times = np.interp(positions, program.x.values, program.mean_time.values)
        self._dots.show(
            np.array([positions, np.full_like(positions, positions[chosen])]),
            np.array([times, np.full_like(times, times[chosen])]),
            [GREY, CHOSEN],
        )
        self._jump.show(positions[[chosen, chosen]], sides[chosen], [CHOSEN])

        shares = np.column_stack([program[name].values for name in ("competence", "efficiency", "passive")])
        fired, first = program.firing_time.values, max(0, min(chosen - _MOST_ROWS // 2, len(positions) - _MOST_ROWS))
        rows = [
            (
                str(n + 1),
                f"{positions[n]:,.1f}",
                *(f"{share:.0%}" for share in shares[n]),
                f"{fired[n]:.1f}" if np.isfinite(fired[n]) else "never",
                "yes" if dips[n] else "no",
            )
            for n in range(first, min(first + _MOST_ROWS, len(positions)))
        ]
        self._table.show(_COLUMNS, rows, chosen - first)

        competence, efficiency, _ = shares[chosen]
        words = f"Alone, origin {chosen + 1} would fire in {competence:.0%} of cells. Here it fires in {efficiency:.0%}"
        words += f", so the polarity jumps by {2 * efficiency:.2f}"
        words += " and crosses zero: T has a dip there." if dips[chosen] else " but does not cross zero: T has no dip."
        if mixed:
            words += " This leaves out the second program."
        self._caption.value = paragraph(words)
