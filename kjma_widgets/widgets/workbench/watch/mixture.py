"""Two programs in one population, and what an inversion that assumes one makes of them."""

import numpy as np

from ....theory.design.design import Design
from ...controls.panel import Shared, button
from ...drawing.axes import edges
from ...drawing.colours import BLUE, GREY, ORANGE
from ...drawing.elements import mark
from ...drawing.figures import CurveFigure, MapFigure
from ...drawing.marks import Curves, Picture, ceiling
from ...figures.rate_map import RATE_UNITS, RateMap, decades
from .base import WatchView
from .state import WatchState

_LEGEND = {"both": GREY, "first": BLUE, "second": ORANGE}
_INVERSE_ABOUT = "I = −½ v □ ln s of the whole population. Blue is a negative rate, which no real program has."
_NOTICEABLE = 1e-4  # Of the programs' peak rate. Smaller negative rates would colour most of a mixture's map.


class MixtureView(WatchView):
    def __init__(self, state: WatchState, shared: Shared) -> None:
        super().__init__(state)
        scales, canvas = shared.scales, state.canvas
        self._first, self._second = RateMap(scales), RateMap(scales)
        about = "P(x, t) at one place: when it is copied. Each program's curve is scaled by its share of the cells."
        self._timing = CurveFigure(scales.t, "per min", about, across="time (min)")
        self._curves = {
            "both": self._timing.curves(colors=[GREY], fill="bottom", fill_opacities=[0.25], stroke_width=3.5),
            "first": self._timing.curves(colors=[BLUE], stroke_width=1.5),
            "second": self._timing.curves(colors=[ORANGE], stroke_width=1.5),
        }
        self._inverse = MapFigure(scales.x, scales.t, "Exact inverse", RATE_UNITS, _INVERSE_ABOUT, rate=True)
        self._inverse.retitle("Exact inverse", "which assumes one program")
        self._negative = Picture("negative", scales=self._inverse.scales)
        self._inverse.overlay(self._negative)
        self._locus = Curves(self._first.scales, colors=["white"], stroke_width=1.2, line_style="dashed")
        for figure in self._first, self._second:
            figure.overlay(self._locus)
            figure.sheet.drag_with(self._pick_locus, "Initiation rate. Click, or press Space, to choose a place.")
        self._keep = button(
            state, "Keep as second program", "Copy the design, then change it in step 1", canvas.keep_as_second
        )
        self._when_mixed = [
            self.slider(
                "share", "Share of the second", "The share of cells that follow it", (0, 1, 0.05), canvas, percent=True
            ),
            button(state, "Swap the two", "Put the second program under the brush", canvas.swap_programs),
            button(state, "Drop the second", "Go back to one program. This can be undone.", canvas.drop_second),
        ]
        self._example = button(state, "Load two cell types", "An example. This can be undone.", canvas.load_mixture)
        locus = self.slider(
            "locus", "Place shown", "As a share of the chromosome. Or click a map.", (0, 1, 0.01), percent=True
        )
        figures = self._first, self._second, self._timing, self._inverse
        controls = [self._example, locus, self._keep, *self._when_mixed]
        self.arrange("mixture", controls, *(figure.box for figure in figures))

    def _pick_locus(self, _begin: bool, points: list[tuple[float, float]]) -> None:
        with self.state.action():
            design = self.state.design
            self.state.locus = float(np.clip((points[-1][0] - design.extent[0]) / design.length, 0, 1))

    def draw(self) -> None:
        design, x = self.state.design, self.state.locus_kb
        for control in self._when_mixed:
            mark(control, "kjma-absent", design.second is None)
        mark(self._keep, "kjma-absent", design.second is not None)
        self._example.button_style = "primary" if design.second is None else ""
        if self.changed("maps", design):
            self._draw_maps(design)
        if self.changed("timing", design, x):
            self._draw_timing(design, x)

    def _draw_maps(self, design: Design) -> None:
        second = design.second
        self._first.show_design(design)
        self._first.retitle("First program", f"{1 - design.share:.0%} of cells" if second else "all cells")
        self._second.show_design(second or design)
        self._second.retitle("Second program", f"{design.share:.0%} of cells" if second else "none yet")
        mark(self._second.plot, "kjma-hidden", second is None)

        apparent = design.apparent_rate
        true = max((design, second or design), key=_peak)
        negative = apparent.values < -_NOTICEABLE * _peak(true)
        self._inverse.show_log(apparent, decades(true.unmixed.rate))
        with self._negative.hold_sync():
            self._negative.x, self._negative.y = edges(apparent.x.values), edges(apparent.t.values)
            self._negative.show(np.where(negative, 1.0, np.nan))
        if second is None:
            words = "All cells follow one program, and the exact inverse gives its rate back."
        elif second.matches(design.mixed_with(None)):
            words = "The two programs are still the same. Go to step 1 and change the design, then come back."
        else:
            words = "A place that the two copy at different times has two peaks. The inverse can find origins that "
            words += "neither program has" + (", and rates below zero (blue)." if negative.any() else ".")
            words += " The six maps and the later steps use the mixture."
        self.caption(words)

    def _draw_timing(self, design: Design, x: float) -> None:
        self._locus.show(np.array([x, x]), np.array([0, design.duration]))
        shown = {"both": design.program.timing_density.sel(x=x).values}
        if design.second is not None:
            shown["first"] = (1 - design.share) * design.unmixed.timing_density.sel(x=x).values
            shown["second"] = design.share * design.second.unmixed.timing_density.sel(x=x).values
        for name, curve in self._curves.items():
            curve.visible = name in shown
            if name in shown:
                curve.show(design.rate.t.values, shown[name])
        self._timing.cover(0, ceiling(shown["both"].max()))
        self._timing.retitle("Timing", f"at {x:,g} kb", _LEGEND if design.second else None)


def _peak(design: Design) -> float:
    return float(design.unmixed.rate.max())
