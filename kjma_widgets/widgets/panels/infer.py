"""The fit, beside the truth."""

import ipywidgets as w
import xarray as xr

from ...inference.fit import Fit
from ..brush import decades
from ..drawing.axes import Scales, linear, set_range
from ..drawing.colours import GREY, ORANGE
from ..drawing.elements import box, paragraph
from ..drawing.figures import CurveFigure, MapFigure
from ..drawing.marks import ceiling
from ..state import State
from .base import Panel, button
from .design import RATE_ABOUT, RATE_UNITS

_PROFILES = {
    "initiation_profile": ("Origins fired", "per kb per cell", "Initiations along the genome, over all of S phase."),
    "polarity": ("Fork direction", "left −1 … right +1", "Polarity p(x): right-moving minus left-moving forks."),
}
_LEGEND = {"truth": GREY, "inferred": ORANGE}


def _verdict(fit: Fit, latest: bool) -> str:
    notes = [fit.message if latest else "The plots show the previous result."] if fit.converged or not latest else []
    if fit.chosen:
        notes.append(f"It used {fit.settings}.")
    return "".join([*(paragraph(doubt, "kjma-stale") for doubt in fit.warnings), *map(paragraph, notes)])


class InferPanel(Panel):
    def __init__(self, state: State, scales: Scales) -> None:
        super().__init__(state)
        self._t = linear()  # A fit has its own times, and may outlive the design it came from.
        self._true_map = MapFigure(scales.x, self._t, "Truth", RATE_UNITS, RATE_ABOUT, rate=True)
        self._fit_map = MapFigure(scales.x, self._t, "Reconstruction", RATE_UNITS, RATE_ABOUT, rate=True)
        self._profiles = {name: CurveFigure(scales.x, *words[1:]) for name, words in _PROFILES.items()}
        self._curves = {
            name: (figure.curves(colors=[GREY], stroke_width=3.5), figure.curves(colors=[ORANGE]))
            for name, figure in self._profiles.items()
        }
        self._figures = self._true_map, self._fit_map, *self._profiles.values()
        self._sliders = (
            self.slider("prior_length", "Smooth along the genome (kb)", "The prior's length", (1, 50, 1), ".0f"),
            self.slider("prior_duration", "Smooth in time (min)", "The prior's duration", (1, 40, 1), ".0f"),
        )
        choose = w.Checkbox(description="Choose from the data", tooltip="Let the model set its prior", indent=False)
        self._fit = button(state, "Fit", "Find the most probable rate, given the data", state.start_fit, primary=True)
        self._cancel = button(state, "Cancel", "Stop the search", state.fitting.cancel)
        self._progress, self._message = w.FloatProgress(max=1, tooltip="Progress of the search"), w.HTML()
        controls = box(
            "kjma-side",
            w.HTML(
                paragraph("What to expect", "kjma-heading")
                + paragraph("Many rates could explain noisy data. A prior favours the smooth ones.")
            ),
            *self._sliders,
            self.bind("choose_prior", choose),
            box("kjma-row", self._fit, self._cancel),
            self._progress,
            self._message,
        )
        results = box("kjma-grid kjma-results", *(figure.box for figure in self._figures))
        self.box = box("kjma-wide kjma-infer", controls, results)

    def draw(self) -> None:
        state, result = self.state, self.state.reconstruction
        self._draw_controls()
        for figure in self._figures:
            figure.fade(bool(state.fit_stale))
        # The truth shown is the one behind the data that were fitted, whatever has been painted since.
        made = result.measurement if result else state.measurement
        truth = made.truth if made else state.design
        if self.changed("results", truth, result):
            self._draw_results(truth.program if truth else None, result.fit.program if result else None)

    def _draw_controls(self) -> None:
        state, status, result = self.state, self.state.fitting.status, self.state.reconstruction
        for slider in self._sliders:
            slider.disabled = state.choose_prior
        self._fit.disabled = status.busy or state.measurement is None
        self._cancel.disabled = status.phase != "running"
        self._progress.value = status.fraction
        tone = "kjma-error" if status.phase == "failed" else "kjma-note"
        said = paragraph(status.text, tone) if status.text else ""
        self._message.value = said + (_verdict(result.fit, not said) if result and not status.busy else "")

    def _draw_results(self, truth: xr.Dataset | None, inferred: xr.Dataset | None) -> None:
        known = [program for program in (truth, inferred) if program is not None]
        rate = known[0].rate if known else self.state.design.rate
        set_range(self._t, 0, rate.t.values[-1])
        for figure, title, program, absent in (
            (self._true_map, "Truth", truth, "not known for your own data"),
            (self._fit_map, "Reconstruction", inferred, "will appear here"),
        ):
            figure.retitle(title, absent if program is None else f"initiation rate {RATE_UNITS}")
            figure.show_log((rate if program is None else program.rate), decades(rate))
            if program is None:
                figure.clear()
        for name, profile in self._profiles.items():
            programs = dict(zip(_LEGEND, (truth, inferred), strict=True))
            profile.retitle(_PROFILES[name][0], legend={key: _LEGEND[key] for key in _LEGEND if programs[key]})
            if name == "polarity":
                profile.cover(-1.05, 1.05)
            else:
                profile.cover(0, ceiling(max((program[name].values.max() for program in known), default=0)))
            for curve, program in zip(self._curves[name], programs.values(), strict=True):
                curve.visible = program is not None
                if program is not None:
                    curve.show(program.x.values, program[name].values)
