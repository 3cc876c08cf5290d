"""The reconstruction, beside the truth."""

import xarray as xr

from ....assays.joint import synchronous
from ...band_plot.bands import is_field
from ...band_plot.panel import WORDS
from ...controls.fields import tick_box
from ...controls.panel import Shared, button
from ...drawing.axes import linear, set_range
from ...drawing.colours import GREY, ORANGE
from ...drawing.elements import mark
from ...drawing.figures import CurveFigure, MapFigure
from ...drawing.marks import ceiling
from ...drawing.veil import VeiledMap
from ...figures.rate_map import RATE_ABOUT, RATE_UNITS, decades, fitted_decades, veiled
from ..state import InferState
from .base import View

_LEGEND = {"truth": GREY, "fit": ORANGE}
_PROFILES = {
    "initiation_profile": "Initiations along the genome, over all of S phase.",
    "polarity": "Polarity p(x): right-moving minus left-moving forks.",
}


class RateView(View):
    def __init__(self, state: InferState, shared: Shared) -> None:
        super().__init__(state)
        self._t = linear()  # A fit has its own times, and may outlive the design it came from.
        self._true_map = MapFigure(shared.scales.x, self._t, "Truth", RATE_UNITS, RATE_ABOUT, rate=True)
        self._fit_map = VeiledMap(shared.scales.x, self._t, "Reconstruction", RATE_UNITS, RATE_ABOUT)
        self._profiles = {
            name: CurveFigure(shared.scales.x, WORDS[name][1], about) for name, about in _PROFILES.items()
        }
        self._curves = {
            name: (figure.curves(colors=[GREY], stroke_width=3.5), figure.curves(colors=[ORANGE]))
            for name, figure in self._profiles.items()
        }
        self.arrange("kjma-results", [self._true_map, self._fit_map, *self._profiles.values()])
        self._fade = tick_box("Grey out the unknown", "Fade the reconstruction where the data say little")
        about = "Make the fitted rate the design, and see a cell follow it. Undo brings your painting back."
        self._watch = button(
            state, "See it replicate", about, lambda: state.watch and state.fit and state.watch(state.fit)
        )
        self.controls.children = [self.bind("fade_vague", self._fade), self._watch]

    def draw(self) -> None:
        state, found = self.state, self.state.reconstruction
        # The truth shown is the one behind the data that were fitted, whatever has been painted since.
        made = found.question.measured if found else state.assumed.measured
        truth = made.truth if made else state.assumed.design
        mark(self._watch, "kjma-absent", found is None or truth is not None or not state.watch)
        if self.changed("results", truth, found and found.fit):
            self._draw_results(truth.program if truth else None, found.fit.program if found else None)
        self._fade.disabled = found is not None and state.vagueness is None
        vague = state.vagueness if state.fade_vague else None
        if self.changed("veil", id(vague), found and found.complete and found, state.sampled):
            self._fit_map.veil(veiled(vague))
        waiting = "Finding" if state.fitting.status.busy else "Press Fit to find"
        words = "The most probable rate." if found else self.invitation(f"{waiting} the most probable rate.")
        if vague is not None:
            words += " Grey marks where the data say little, so that the prior decides."
        if found and found.chosen:
            used = found.fit.settings
            length = f" and a length of {used.prior.length:g} kb" if is_field(found.fit) else ""
            words += f" It used forks at {used.v:.3g} kb/min{length}; Checks has the rest."
        if found and any(part.culture and "start" in part.uses for part in synchronous(found.fit.data)):
            words += f" Time counts from the start of S phase, {found.fit.settings.start:g} min after the release."
        self.caption(words, state.fit_stale)

    def _draw_results(self, truth: xr.Dataset | None, inferred: xr.Dataset | None) -> None:
        known = [program for program in (truth, inferred) if program is not None]
        scale = decades(truth.rate) if truth else fitted_decades(inferred) if inferred else (-6, 0)
        set_range(self._t, 0, known[0].t.values[-1] if known else self.state.axes[1])
        mark(self.box, "kjma-no-truth", truth is None)
        for figure, title, program in (self._true_map, "True rate", truth), (self._fit_map, "Reconstruction", inferred):
            if program is None:
                figure.retitle(title, hint="will appear here")
                figure.clear()
            else:
                figure.retitle(title, RATE_UNITS)
                figure.show_log(program.rate, scale)
        programs = dict(zip(_LEGEND, (truth, inferred), strict=True))
        for name, profile in self._profiles.items():
            profile.retitle(WORDS[name][0], legend={key: _LEGEND[key] for key in _LEGEND if programs[key]})
            if name == "polarity":
                profile.cover(-1.05, 1.05)
            else:
                profile.cover(0, ceiling(max((program[name].values.max() for program in known), default=0)))
            for curve, program in zip(self._curves[name], programs.values(), strict=True):
                curve.visible = program is not None
                if program is not None:
                    curve.show(program.x.values, program[name].values)
