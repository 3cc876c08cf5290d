"""Results of fibres alone, which give the rate over time but not along the genome."""

import numpy as np
import xarray as xr

from ....plotting import style
from ...controls.panel import Shared
from ...drawing.axes import linear, set_range
from ...drawing.colours import BLUE, GREY, ORANGE
from ...drawing.figures import CurveFigure
from ...drawing.marks import ceiling
from ...figures.rate_map import RATE_UNITS
from ..state import InferState
from .bands import draws_controls
from .base import View

_SHOWN = {
    "rate": ("Rate", RATE_UNITS, "I(t): initiations per kb of uncopied DNA per minute, over the whole genome."),
    "unreplicated": ("Still uncopied", "share of the genome", "s(t): how far S phase has still to go."),
}
_NO_PLACES = "Fibres have no positions, so they give the rate over time only."


def _curve(program: xr.Dataset, name: str) -> xr.DataArray:
    return style.mean_rate(program).dropna("t") if name == "rate" else program[name].mean("x")


class _Curves:
    def __init__(self, figure: CurveFigure, name: str) -> None:
        self.figure, self._name = figure, name
        self._band = figure.curves(colors=[BLUE], fill="between", fill_opacities=[0.3], stroke_width=0)
        self._lines = figure.curves(colors=[GREY], stroke_width=3.5), figure.curves(colors=[ORANGE])

    def show(self, truth: xr.Dataset | None, best: xr.Dataset | None, edges: xr.Dataset | None) -> None:
        curves = [None if program is None else _curve(program, self._name) for program in (truth, best)]
        for line, curve in zip(self._lines, curves, strict=True):
            line.visible = curve is not None
            if curve is not None:
                line.show(curve.t.values, curve.values)
        top = max((float(curve.max()) for curve in curves if curve is not None), default=0.0)
        self._band.visible = edges is not None
        if edges is not None and curves[1] is not None:
            band = edges[self._name].mean("x").sel(t=curves[1].t).values[[0, 2]]
            self._band.show(curves[1].t.values, band)
            top = float(np.clip(band.max(), top, 2 * top))  # The band opens wide as the DNA runs out.
        self.figure.cover(0, ceiling(top) if self._name == "rate" else 1.02)
        keys = zip(("truth", "fit", "90%"), (GREY, ORANGE, BLUE), (truth, best, edges), strict=True)
        self.figure.retitle(_SHOWN[self._name][0], legend={key: colour for key, colour, one in keys if one is not None})


class OverTimeView(View):
    """It stands in for Rate, or with `bands` for Bands."""

    def __init__(self, state: InferState, shared: Shared, bands: bool = False) -> None:
        super().__init__(state)
        self._t, self._bands = linear(), bands
        self._curves = [
            _Curves(CurveFigure(self._t, *words[1:], across="time (min)"), name) for name, words in _SHOWN.items()
        ]
        self.arrange("", [curves.figure for curves in self._curves])
        self.controls.children = draws_controls(self) if bands else []

    def draw(self) -> None:
        state = self.state
        result, sampled = (state.sampled, state.sampled) if self._bands else (state.reconstruction, None)
        made = result.question.measured if result else state.assumed.measured
        if self.changed("curves", result, made):
            truth = made.truth.program if made and made.truth else None
            best = result.fit.program if result else None
            set_range(self._t, 0, max((float(one.t[-1]) for one in (truth, best) if one is not None), default=60))
            for curves in self._curves:
                curves.show(truth, best, sampled.bands.edges if sampled else None)
        if sampled:
            count = sampled.posterior.sizes["chain"] * sampled.posterior.sizes["draw"]
            words = f"The shading holds 90% of {count:,} draws{'' if sampled.posterior.complete else ' so far'}."
        elif result:
            words = "This is the most probable one."
        else:
            words = self.invitation("Press Sample for bands." if self._bands else "Press Fit to find it.")
        self.caption(f"{_NO_PLACES} {words}", state.stale(result))
