"""The choices of an experiment, beside its forecast and the few before it."""

import ipywidgets as w
import numpy as np

from ..._numbers import plain
from ...results.genome import GenomeResult
from ..controls.fields import text_box
from ..controls.panel import Panel, button
from ..controls.running import Running
from ..drawing.axes import linear
from ..drawing.batch import Markup
from ..drawing.colours import BLUE, GREEN, GREY, ORANGE
from ..drawing.elements import box, mark, paragraph
from ..drawing.figures import CurveFigure
from ..drawing.table import Table
from .state import KEPT, PlanState, planned

_COLOURS = (BLUE, ORANGE, GREEN, GREY)[:KEPT]
_EFFICIENCIES = np.linspace(0.03, 1, 60)
_WIDTHS = {"polarity": "Polarity", "trep": "Trep (min)", "twidth": "Twidth (min)"}
_BEST = 3
_FIRST = "Choose an experiment and press Forecast. It is simulated on {} and then fitted, as real data would be."


class PlanPanel(Panel[PlanState]):
    def __init__(self, state: PlanState) -> None:
        super().__init__(state)
        kinds = [(one.kind.title, key) for key, one in planned().items()]
        self._assay = w.Dropdown(options=kinds, description="Experiment", tooltip="What is measured")
        self._times = text_box(
            "Sample times (min)", "From the release, if the source is a fit to a time course", "seven, through S phase"
        )
        self._fractions = self.slider("fractions", "Fractions", "Of S phase", (2, 16, 1))
        self._region = text_box("Region", "The stretch that stands for the genome", "on the longest chromosome")
        depth = text_box("Reads per kb, in each sample", "The reads that map, over the genome's kb", "500 to a bin")
        self._start = button(state, "Forecast", "Simulate and fit this experiment", state.start, primary=True)
        self._running = Running(state, state.planning)
        controls = box(
            "kjma-controls",
            self.bind("assay", self._assay),
            self.bind("typed_times", self._times),
            self._fractions,
            self.bind("typed_depth", depth),
            self.bind("typed_region", self._region),
            self._start,
        )
        about = "From origins that were planted in the simulation. It is good to about 0.2."
        self._figure = CurveFigure(linear(), "chance", about, across="efficiency of the origin")
        self._figure.cover(0, 1.03)
        self._curves = self._figure.curves(visible=False)
        self._caption, self._widths, self._extra, self._error = Markup(), Table(), Table(), Markup()
        main = box("kjma-main", self._caption, self._widths, self._figure.box, self._extra)
        side = box("kjma-side", controls, self._running.box)
        self.box = box("kjma-slot", box("kjma-body kjma-sided", side, main), self._error)

    def draw(self) -> None:
        state, latest = self.state, self.state.forecast
        mark(self._times, "kjma-absent", not state.kind.assay.synchronous)
        mark(self._fractions, "kjma-absent", not state.kind.takes_fractions)
        mark(self._region, "kjma-absent", not isinstance(state.source, GenomeResult))
        self._start.disabled = state.planning.status.busy
        self._running.draw()
        self._error.value = state.error and paragraph(state.error, "kjma-error")
        if latest is None:
            words = _FIRST.format("the paper's example" if state.source is None else "your program")
            self._caption.value = paragraph(words, "kjma-advice")
        elif state.stale and not state.planning.status.busy:
            self._caption.value = paragraph("The choices have changed. Press Forecast to add them.", "kjma-stale")
        else:
            self._caption.value = paragraph(
                "Widths of the 90% bands. Only the noise of counting is in them, so a lab's are wider."
            )
        if self.changed("forecasts", latest):
            colours = {f"{count}": _COLOURS[(count - 1) % KEPT] for count, _ in state.forecasts}
            self._figure.retitle("Chance of finding an origin", "", colours)
            if latest:
                self._draw_forecasts([*colours.values()])

    def _draw_forecasts(self, colours: list[str]) -> None:
        forecasts = self.state.forecasts
        count, latest = forecasts[-1]
        self._curves.show(_EFFICIENCIES, np.array([one.chance(_EFFICIENCIES) for _, one in forecasts]), colours)
        rows = [
            [f"{number}. {one.description}", *(plain(one.widths.width[name], 2) for name in _WIDTHS)]
            for number, one in forecasts
        ]
        self._widths.show(dict.fromkeys(["Experiment", *_WIDTHS.values()], ""), rows, len(rows) - 1)
        about = "The share by which its band would narrow"
        self._extra.show(
            {f"The best sample to add to experiment {count}": "", "Polarity": about, "Trep": about},
            [
                [sample, f"{-polarity:z.0%}", f"{-trep:z.0%}"]
                for sample, polarity, trep, _ in latest.extra.values[:_BEST]
            ],
        )
