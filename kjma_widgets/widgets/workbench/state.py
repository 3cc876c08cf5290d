"""The states of the four steps, and the links between them."""

import os
from typing import Any

import numpy as np
import xarray as xr
from traitlets import Bool, Enum, dlink, link

from ...assays.base import Data
from ...assays.joint import positional
from ...results.fit import Fit
from ...results.posterior import Posterior
from ...theory.design.design import Design
from ..changes import changing
from ..data import last_minute
from ..editor.presets import blank, fitted_rate
from ..editor.state import EditorState
from ..inversion.state import InferState
from ..measurement.state import MeasureState
from ..program.state import ProgramState
from ..state import State
from .watch.state import WatchState

STEPS = ("Design", "Watch", "Measure", "Infer")

_MOST_BINS = 2000


def _canvas(start: Any) -> Any:
    """What is painted on at first. Under data, that is a blank design."""
    if isinstance(start, Fit | Posterior):
        return fitted_rate(start)
    if isinstance(start, xr.DataArray | xr.Dataset | None):
        return start
    if not isinstance(start, Data):
        cure = 'Pick one chromosome, as in data["chrI"].' if isinstance(start, dict) else "Or leave it out."
        if isinstance(start, str | os.PathLike):
            cure = "Open a file with kjma.load or kjma.read first."
        raise ValueError(
            "start must be a rate (an xarray.DataArray), what kjma.point_origins returns, a TimeCourse or other "
            f"data, a Fit or a Posterior, not a {type(start).__name__}. {cure}"
        )
    if not positional(start):
        return blank(np.linspace(0, 50, 101), np.arange(100) + 0.5)
    last, x = last_minute(start), start.x
    if len(x) > _MOST_BINS and last is None:
        half = (x[1] - x[0]) / 2
        x = np.linspace(x[0] - half, x[-1] + half, 2 * _MOST_BINS + 1)[1::2]
    return blank(np.linspace(0, last or 60, 101), x)


class BenchState(State):
    step = Enum(STEPS, "Design")
    code_shown = Bool(False)

    def __init__(self, start: Any = None) -> None:
        super().__init__()
        self.editor = self.include(EditorState(_canvas(start)))
        self.program = self.include(ProgramState())
        self.watch = self.include(WatchState(self.editor.canvas, self.program))
        self.measure, self.infer = self.include(MeasureState()), self.include(InferState())
        self._from_fit = self.design if isinstance(start, Fit | Posterior) else None
        with changing():
            self._link()
            if isinstance(start, Data):
                self.measure.set_data(start)
            elif isinstance(start, Fit | Posterior):
                self.measure.open_result(start)

    def _link(self) -> None:
        editor, canvas, program, measure, infer = (
            self.editor,
            self.editor.canvas,
            self.program,
            self.measure,
            self.infer,
        )
        for follower in program, measure, infer.assumed:
            dlink((canvas, "design"), (follower, "design"))
        link((editor, "origin_index"), (program, "origin_index"))
        dlink((measure, "measured"), (infer.assumed, "measured"))
        dlink((infer, "live"), (measure, "follows"))
        editor.observe(self._follow_tool, "tool")
        measure.observe(self._show_saved, "measured")
        editor.open_result = measure.open_files
        program.load_example = lambda: editor.load_preset("Weak origin")
        program.set_duration = lambda minutes: setattr(canvas, "duration", minutes)
        infer.assumed.outdated, infer.watch = lambda: measure.data_stale, self._watch_fit
        self._follow_tool()

    def _follow_tool(self, _change: object = None) -> None:
        self.program.offers_origins = self.editor.tool == "origins"
        if self.program.offers_origins:
            self.program.view = "Origins"
        elif self.program.view == "Origins" and not self.design.origins:
            self.program.view = "Maps"

    def _show_saved(self, change: Any) -> None:
        if change.new.saved and not (self.measure.brought and self.measure.brought.source is change.new.source):
            self.step, self.code_shown = "Infer", False

    def _watch_fit(self, fit: Fit) -> None:
        """Make the reconstruction the design, so that its cells can be watched."""
        self._from_fit = Design.of(fitted_rate(fit))
        self.editor.canvas.adopt(self._from_fit)
        self.step, self.watch.view = "Watch", "One cell"

    @property
    def design(self) -> Design:
        return self.editor.design

    @property
    def design_is_fit(self) -> bool:
        return self._from_fit is not None and self._from_fit.matches(self.design)

    @property
    def axes(self) -> tuple[tuple[float, float], float]:
        own = self.measure.own
        ends = *self.design.extent, *((own and own.extent) or ())
        return (min(ends), max(ends)), self.design.duration
