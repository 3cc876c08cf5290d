"""The reconstruction, beside the truth."""

import xarray as xr

from ....assays.joint import synchronous
from ...brush import decades
from ...drawing.axes import Scales, linear, set_range
from ...drawing.colours import GREY, ORANGE
from ...drawing.elements import mark
from ...drawing.figures import CurveFigure, MapFigure
from ...drawing.marks import ceiling
from ...drawing.veil import VeiledMap
from ...state import State
from ...state.bands import is_field
from ..base import button
from ..fields import tick_box
from ..rate_map import RATE_ABOUT, RATE_UNITS
from .base import PROFILES, View, fitted_decades

_LEGEND = {"truth": GREY, "inferred": ORANGE}
_CLEAR, _GREYED = 0.25, 0.75  # The band's width, as a share of the prior's, between which the map fades out.


class RateView(View):
    def __init__(self, state: State, scales: Scales) -> None:
        super().__init__(state, scales)
        self._t = linear()  # A fit has its own times, and may outlive the design it came from.
        self._true_map = MapFigure(scales.x, self._t, "Truth", RATE_UNITS, RATE_ABOUT, rate=True)
        self._fit_map = VeiledMap(scales.x, self._t, "Reconstruction", RATE_UNITS, RATE_ABOUT)
        self._profiles = {
            name: CurveFigure(scales.x, *PROFILES[name][1:]) for name in ("initiation_profile", "polarity")
        }
        self._curves = {
            name: (figure.curves(colors=[GREY], stroke_width=3.5), figure.curves(colors=[ORANGE]))
            for name, figure in self._profiles.items()
        }
        self.arrange("kjma-results", [self._true_map, self._fit_map, *self._profiles.values()])
        self._fade = tick_box("Grey out the unknown", "Fade the reconstruction where the data say little")
        about = "Make the fitted rate the design, and see a cell follow it. Undo brings your painting back."
        self._watch = button(state, "See it replicate", about, state.watch_fit)
        self.controls.children = [self.bind("fade_vague", self._fade), self._watch]

    def draw(self) -> None:
        state, found = self.state, self.state.reconstruction
        # The truth shown is the one behind the data that were fitted, whatever has been painted since.
        made = found.question.measurement if found else state.measurement
        truth = made.truth if made else state.design
        mark(self._watch, "kjma-absent", found is None or truth is not None)
        if self.changed("results", truth, found and found.fit):
            self._draw_results(truth.program if truth else None, found.fit.program if found else None)
        self._fade.disabled = found is not None and state.vagueness is None
        vague = state.vagueness if state.fade_vague else None
        if self.changed("veil", found, state.sampled, state.fade_vague):
            self._fit_map.veil(None if vague is None else (vague - _CLEAR) / (_GREYED - _CLEAR))
        words = "The most probable rate." if found else self.invitation("Press Fit to find the most probable rate.")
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
        rate = known[0].rate if known else self.state.design.rate
        scale = fitted_decades(inferred) if truth is None and inferred is not None else decades(rate)
        set_range(self._t, 0, rate.t.values[-1])
        mark(self.box, "kjma-no-truth", truth is None)
        for figure, title, program in (self._true_map, "Truth", truth), (self._fit_map, "Reconstruction", inferred):
            figure.retitle(title, "will appear here" if program is None else f"initiation rate {RATE_UNITS}")
            figure.show_log((rate if program is None else program.rate), scale)
            if program is None:
                figure.clear()
        programs = dict(zip(_LEGEND, (truth, inferred), strict=True))
        for name, profile in self._profiles.items():
            profile.retitle(PROFILES[name][0], legend={key: _LEGEND[key] for key in _LEGEND if programs[key]})
            if name == "polarity":
                profile.cover(-1.05, 1.05)
            else:
                profile.cover(0, ceiling(max((program[name].values.max() for program in known), default=0)))
            for curve, program in zip(self._curves[name], programs.values(), strict=True):
                curve.visible = program is not None
                if program is not None:
                    curve.show(program.x.values, program[name].values)
