"""The exact inverse: right for perfect data, and defeated by noise."""

import numpy as np
import xarray as xr

from ...._numbers import plain
from ....theory.inverse import exact_inverse
from ...controls.fields import note
from ...controls.panel import Shared
from ...drawing.axes import linear, set_range
from ...drawing.colours import BLUE, GREY, ORANGE
from ...drawing.elements import mark
from ...drawing.figures import CurveFigure, MapFigure
from ...drawing.gaps import with_gaps
from ...drawing.marks import ceiling
from ...figures.rate_map import RATE_UNITS, decades
from ...measurement.record import Measured
from ..state import InferState
from .base import View

_ABOUT = "I = −½ v □ ln s, on a log scale. It is blank where the formula gives a negative rate, or none."
_LEGEND = {"truth": GREY, "formula": BLUE, "fit": ORANGE}


class InverseView(View):
    def __init__(self, state: InferState, shared: Shared) -> None:
        super().__init__(state)
        self._t = linear()
        self._perfect = MapFigure(shared.scales.x, self._t, "From perfect data", RATE_UNITS, _ABOUT, rate=True)
        self._noisy = MapFigure(shared.scales.x, self._t, "From the noisy data", RATE_UNITS, _ABOUT, rate=True)
        self._slice = CurveFigure(shared.scales.x, RATE_UNITS, "The rate at one sample time, on a linear scale.")
        self._curves = {
            name: self._slice.curves(colors=[colour], stroke_width={"truth": 3.5, "formula": 1.2, "fit": 2}[name])
            for name, colour in _LEGEND.items()
        }
        self.arrange("kjma-results kjma-inverse", [self._perfect, self._noisy, self._slice])
        self.controls.children = [
            note("A formula turns perfect data straight into the rate. It takes two derivatives, which blow up noise."),
            self.slider(
                "inverse_smoothing", "Smooth the data first (kb)", "The SD of a Gaussian", (0, 15, 0.5), beyond=True
            ),
            self.slider("early", "Time shown below", "As a share of the time covered", (0, 1, 0.02), percent=True),
        ]
        self._words = ""

    def draw(self) -> None:
        state, made = self.state, self.state.assumed.measured
        inputs = made, state.reconstruction, state.assumed.typed_speed, state.inverse_smoothing, state.early
        if self.changed("figures", *inputs):
            self._perfect.clear()
            self._noisy.clear()
            for curve in self._curves.values():
                curve.visible = False
            try:
                self._words = self._draw_figures(made) if made else "There are no data yet."
            except ValueError as error:
                self._words = f"The formula cannot be used here. {error}"
        self.caption(self._words, state.assumed.outdated())

    def _draw_figures(self, made: Measured) -> str:
        state, truth, found = self.state, made.truth, self.state.reconstruction
        fit = found.fit if found and found.question.measured == made else None
        noisy, v = state.exact_inverse(), state.assumed.inverse_speed(found)
        scale, end = decades(truth.program.rate) if truth else (-6, 0), truth.duration if truth else float(noisy.t[-1])
        set_range(self._t, 0, end)
        mark(self.box, "kjma-no-truth", truth is None)
        if truth:
            perfect = exact_inverse(truth.program, truth.speed)
            self._perfect.show_log(perfect.where(perfect > 0), scale)
        even = noisy.reindex(t=np.linspace(noisy.t.values[0], noisy.t.values[-1], 100), method="nearest")
        self._noisy.show_log(even.where(even > 0), scale)

        now = noisy.sel(t=state.early * end, method="nearest")
        shown: dict[str, xr.DataArray] = {"formula": now}
        if truth:
            shown["truth"] = truth.program.rate.interp(t=float(now.t))
        if fit:
            shown["fit"] = fit.program.rate.interp(t=float(now.t) - fit.settings.start)
        shown = {name: rate for name, rate in shown.items() if rate.notnull().any()}
        for name, rate in shown.items():
            self._curves[name].show(*with_gaps(rate.x.values, rate.values))
        top = ceiling(max((float(abs(rate).max()) for rate in shown.values()), default=0))
        self._slice.cover(-top, top)
        self._slice.retitle("Rate", f"at {plain(float(now.t))} min", {name: _LEGEND[name] for name in shown})
        speed = "their true speeds" if np.ndim(v) else f"{v:g} kb/min"
        return (
            f"With forks at {speed}, the formula gives an impossible, negative rate at "
            f"{(noisy.values < 0).mean():.0%} of the points and none at {noisy.isnull().values.mean():.0%}. "
            "Those are left blank."
        )
