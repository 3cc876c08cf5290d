"""The data against what the fit predicts."""

import numpy as np

from ...drawing.axes import Scales
from ...drawing.colours import pick
from ...drawing.figures import CurveFigure
from ...drawing.gaps import with_gaps
from ...drawing.marks import ceiling
from ...state import State
from ..fields import note
from .base import View


def data_range(values: np.ndarray) -> tuple[float, float]:
    """Room for all of 0 to 1, and for all but the wildest outliers."""
    return float(np.clip(np.nanmin(values) - 0.02, -1, -0.1)), float(np.clip(np.nanmax(values) + 0.02, 1.1, 2))


class ResidualsView(View):
    def __init__(self, state: State, scales: Scales) -> None:
        super().__init__(state, scales)
        self._above = CurveFigure(scales.x, "unreplicated fraction", "s(x, t) at each sample time.", time_bar=True)
        self._above.retitle("Still uncopied", "lines are the fit, dots the data")
        self._below = CurveFigure(scales.x, "data − fit", "What is left of each measurement.", time_bar=True)
        self._below.retitle("Residuals", "a good fit leaves only shapeless noise")
        self._data, self._predicted = self._above.curves(dots=True), self._above.curves(stroke_width=1.5)
        self._left = self._below.curves(dots=True)
        self.arrange("kjma-single", [self._above, self._below])
        self.controls.children = [
            note("Runs of one colour above or below zero are features that the fit missed. Try a less smooth prior.")
        ]

    def draw(self) -> None:
        found = self.state.reconstruction
        if found is None:
            self.caption("Press Fit to see how well it explains the data.")
            return
        data, predicted = found.fit.data, found.fit.predicted.values
        values, asked = data.unreplicated.values, found.question.measurement.experiment
        left = values - predicted
        if self.changed("curves", found.fit):
            last = data.times.max() or 1.0
            colours, top = pick("time", data.times / last), ceiling(np.nanmax(np.abs(left)))
            self._data.show(data.x, values, colours)
            self._predicted.show(*with_gaps(data.x, predicted), colours)
            self._left.show(data.x, left, colours)
            self._data.opacities, self._left.opacities = [0.45] * len(values), [0.8] * len(values)
            for figure, span in (self._above, data_range(values)), (self._below, (-top, top)):
                figure.cover(*span)
                figure.cover_times(last)
        words = f"The residuals have a typical size (RMS) of {np.sqrt(np.nanmean(left**2)):.3f}"
        self.caption(
            f"{words}; the noise level was {asked.noise.sd:g}." if asked else f"{words}.", self.state.fit_stale
        )
