"""The data: a synthetic experiment over its true curves, or the user's own files."""

import ipywidgets as w
import numpy as np

from ...assays.time_course import TimeCourse, observe
from ..drawing.axes import Scales, edges
from ..drawing.colours import pick
from ..drawing.elements import box, mark, paragraph
from ..drawing.figures import CurveFigure
from ..state import State
from ..state.results import Measurement
from .base import Panel
from .experiment import ExperimentControls
from .own_files import FileControls, Understanding
from .tabs import Tabs
from .views.residuals import data_range

_PURPOSES = {"Simulate": "Run an experiment on the design", "Your files": "Load a real time course"}


def _summary(made: Measurement) -> str:
    values = made.data.unreplicated.values
    size = f"{np.isfinite(values).sum():,} measurements at {len(values)} times"
    if made.experiment:
        return f"{size}, with noise {made.experiment.noise.sd:g} from seed {made.experiment.seed}."
    return f"{size}." + (" Forks can enter this window from outside, and a fit allows for that." if made.window else "")


class MeasurePanel(Panel):
    def __init__(self, state: State, scales: Scales) -> None:
        super().__init__(state)
        self._genome = scales.x
        self._figure = CurveFigure(
            scales.x, "unreplicated fraction", "s(x, t) along the genome at each sample time.", time_bar=True
        )
        self._truth, self._dots = self._figure.curves(stroke_width=1.5), self._figure.curves(dots=True)
        self._tabs, self._caption = Tabs(state, "measure_view", _PURPOSES), w.HTML()
        self._sides = {"Simulate": ExperimentControls(state), "Your files": FileControls(state)}
        self._understanding = Understanding(state)
        self.box = box(
            "kjma-wide kjma-measure",
            box("kjma-side", self._tabs.box, *(side.box for side in self._sides.values())),
            box("kjma-main", self._figure.box, self._caption, self._understanding.box),
        )

    def draw(self) -> None:
        state = self.state
        self._tabs.draw()
        for name, side in self._sides.items():
            mark(side.box, "kjma-absent", name != state.measure_view)
            side.refresh()
        mark(self._understanding.box, "kjma-absent", state.measure_view != "Your files")
        self._understanding.refresh()
        own = state.measurement if state.measurement is state.brought else None
        if self.changed("stretch", own):
            self._frame(own)
        settings = state.samples, state.typed_times, state.merged_bins
        if self.changed("curves", state.design, settings, state.measurement, state.data_stale):
            self._draw_curves()

    def _frame(self, own: Measurement | None) -> None:
        """Zoom to the user's data, which may lie far from the design, and back out on leaving them."""
        if own is not None:
            self._genome.show(*edges(own.data.x))
        elif self.state.brought is not None:
            self._genome.show_all()

    def _exact(self) -> tuple[TimeCourse | None, str]:
        """What the experiment would see without noise, or else why it cannot be run."""
        try:
            asked = self.state.experiment
            return observe(self.state.design.program, asked.times, 0, resolution=asked.resolution), ""
        except ValueError as error:
            return None, str(error)

    def _draw_curves(self) -> None:
        state, made = self.state, self.state.measurement
        own = made is not None and made.truth is None
        exact, fault = (None, "") if own else self._exact()
        last = max(0 if own else state.design.duration, made.data.times.max() if made else 0) or 1.0
        self._figure.cover_times(last)
        self._truth.visible, self._dots.visible = exact is not None, made is not None
        if exact is not None:
            self._truth.show(exact.x, exact.unreplicated.values, pick("time", exact.times / last))
        words = paragraph(_summary(made) if made else "There are no data yet.")
        if state.data_stale:
            words = paragraph(f"The faded dots are out of date: {state.data_stale}.", "kjma-stale")
        self._caption.value = paragraph(fault, "kjma-error") if fault else words
        if made is None:
            self._figure.cover(-0.1, 1.1)
            self._figure.retitle("Still uncopied", "one true curve for each sample time")
            return
        data, values = made.data, made.data.unreplicated.values
        self._figure.cover(*data_range(values))
        detail = f"your data {made.chromosome}" if own else "lines are the truth, dots the data"
        self._figure.retitle("Still uncopied", detail)
        self._dots.show(data.x, values, pick("time", data.times / last))
        self._dots.opacities = [0.2 if state.data_stale else 0.8] * len(values)
