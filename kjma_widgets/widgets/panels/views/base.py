"""What the views of the Infer step have in common."""

import math
from collections.abc import Iterable

import ipywidgets as w
import xarray as xr

from ...drawing.axes import Scales
from ...drawing.elements import box, paragraph
from ...drawing.figures import CurveFigure, MapFigure
from ...state import State
from ..base import Panel

# A title, an axis label and an explanation.
PROFILES = {
    "polarity": ("Fork direction", "left −1 … right +1", "Polarity p(x): right-moving minus left-moving forks."),
    "initiation_profile": ("Origins fired", "per kb per cell", "Initiations along the genome, over all of S phase."),
    "termination_profile": ("Forks met", "per kb per cell", "Terminations along the genome, over all of S phase."),
}
_NO_DATA = "There are no data to fit yet. Press Add noise in Measure, or read your files there."


def fitted_decades(program: xr.Dataset) -> tuple[int, int]:
    """A scale for a fitted rate. Where no DNA is left the rate is unknown and may be huge, so that does not set it."""
    peak = float(program.rate.where(program.unreplicated > 0.05).max())
    high = math.ceil(math.log10(max(peak, 1e-30)))
    return high - 6, high


class View(Panel):
    """`box` holds its figures above a caption, and `controls` goes in the step's side column."""

    def __init__(self, state: State, scales: Scales) -> None:
        super().__init__(state)
        self.controls = box("kjma-controls")
        self._caption = w.HTML(_dom_classes=["kjma-caption"])
        self._figures: tuple[MapFigure | CurveFigure, ...] = ()

    def arrange(self, classes: str, figures: Iterable[MapFigure | CurveFigure]) -> None:
        self._figures = tuple(figures)
        grid = box(f"kjma-grid {classes}", *(figure.box for figure in self._figures))
        self.box = box("kjma-view", grid, self._caption)

    def invitation(self, text: str) -> str:
        """`text` asks for a button to be pressed, and without data those are all disabled."""
        return _NO_DATA if self.state.measurement is None else text

    def caption(self, text: str, stale: str = "") -> None:
        """Say what is shown; or, given what has changed since, mark it as out of date."""
        self._caption.value = paragraph(f"Out of date: {stale}.", "kjma-stale") if stale else paragraph(text)
        for figure in self._figures:
            figure.fade(bool(stale))


class Notice(View):
    """It stands in for a view that makes no sense for the data, and says why."""

    def __init__(self, state: State, scales: Scales, text: str) -> None:
        super().__init__(state, scales)
        self.box = box("kjma-view kjma-prose kjma-notice", w.HTML(paragraph(text, "kjma-advice")))

    def draw(self) -> None:
        pass
