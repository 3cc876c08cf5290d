"""The experiment: noisy data over the true curves."""

import ipywidgets as w
import numpy as np

from ...assays.time_course import observe
from ..drawing.axes import Scales
from ..drawing.colours import pick
from ..drawing.elements import box, mark, paragraph
from ..drawing.figures import CurveFigure
from ..state import State
from .base import Panel, button


class MeasurePanel(Panel):
    def __init__(self, state: State, scales: Scales) -> None:
        super().__init__(state)
        self._figure = CurveFigure(
            scales.x, "unreplicated fraction", "s(x, t) along the genome at each sample time.", time_bar=True
        )
        self._truth, self._dots = self._figure.curves(stroke_width=1.5), self._figure.curves(dots=True)
        self._restore = button(state, "Back to my data", "Return to the data you started with", state.restore_data)
        self._summary = w.HTML()
        controls = box(
            "kjma-side",
            w.HTML(
                paragraph("A time course", "kjma-heading")
                + paragraph("Take cells at a few times, and read how many have yet to copy each place.")
            ),
            self.slider("samples", "Number of sample times", "Spread evenly over S phase", (2, 20, 1), "d"),
            self.slider("noise", "Noise level (SD)", "The scatter of each measurement", (0.01, 0.3, 0.01), ".2f"),
            button(state, "Add noise", "Run the experiment, with new noise each time", state.measure, primary=True),
            self._restore,
            self._summary,
        )
        self.box = box("kjma-wide kjma-measure", controls, self._figure.box)

    def draw(self) -> None:
        state, made = self.state, self.state.measurement
        brought = made is not None and made is state.brought
        mark(self._restore, "kjma-absent", state.brought is None or brought)
        if not self.changed("curves", state.design, state.samples, made, state.data_stale):
            return
        last = max(0 if brought else state.design.duration, made.data.times.max() if made else 0) or 1.0
        self._figure.cover_times(last)
        self._truth.visible, self._dots.visible = not brought, made is not None
        if not brought:
            exact = observe(state.design.program, state.times, noise=0)
            self._truth.show(exact.x, exact.unreplicated.values, pick("time", exact.times / last))
        if made is None:
            self._figure.cover(-0.1, 1.1)
            self._figure.retitle("Still uncopied", "one true curve for each sample time")
            return
        data, values = made.data, made.data.unreplicated.values
        self._figure.cover(min(-0.1, np.nanmin(values) - 0.02), max(1.1, np.nanmax(values) + 0.02))
        self._figure.retitle("Still uncopied", "your data" if brought else "lines are the truth, dots the data")
        self._dots.show(data.x, values, pick("time", data.times / last))
        self._dots.opacities = [0.2 if state.data_stale else 0.8] * len(values)
        how = "" if brought else f", with noise {made.noise:g} from seed {made.seed}"
        size = f"{np.isfinite(values).sum():,} measurements at {len(values)} times{how}."
        self._summary.value = "".join(map(paragraph, (size, *data.notes)))
