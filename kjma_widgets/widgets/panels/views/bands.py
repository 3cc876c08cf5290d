"""The paper's last figure: draws from the posterior, and their 90% band."""

import ipywidgets as w
import numpy as np
import xarray as xr

from ...._checks import Array
from ...brush import decades
from ...drawing.axes import Scales
from ...drawing.colours import BLUE, GREY, ORANGE
from ...drawing.figures import CurveFigure
from ...drawing.marks import ceiling
from ...state import State
from ...state.bands import SHOWN, is_widened
from ...state.results import Sampled
from ..fields import seed_box
from ..rate_map import RATE_ABOUT
from .base import PROFILES, View, fitted_decades

_TIMES = {"early": BLUE, "late": ORANGE}


def _at(field: xr.DataArray, time: float) -> Array:
    """A field [..., t, x] at one time. xarray's interp is slow enough to hold up Cancel."""
    t = field.t.values
    place = float(np.interp(time, t, np.arange(len(t))))
    row = min(int(place), len(t) - 2)
    return (row + 1 - place) * field.values[..., row, :] + (place - row) * field.values[..., row + 1, :]


def draws_controls(view: View) -> list[w.Widget]:
    return [
        view.slider("draws", "Draws in each of two chains", "More give steadier bands", (20, 4000, 20), "d"),
        view.slider("warmup", "Warm-up draws", "Spent on tuning the sampler, and not kept", (20, 1000, 10), "d"),
        view.bind("draws_seed", seed_box("The same seed gives the same draws")),
    ]


class _Spread:
    """A band, a few draws and the truth, in one figure."""

    def __init__(self, figure: CurveFigure, colour: str) -> None:
        self._band = figure.curves(colors=[colour], fill="between", fill_opacities=[0.3], stroke_width=0)
        self._draws = figure.curves(colors=[colour], opacities=[0.55] * SHOWN, stroke_width=0.8)
        self._truth = figure.curves(colors=[GREY], stroke_width=2.5, line_style="dashed")
        self._drawn: object = None

    def show(self, sampled: Sampled, name: str, time: float | None = None) -> None:
        def rows(source: xr.Dataset) -> tuple[Array, Array]:
            found = source[name].values if time is None else _at(source[name], time)
            return source.x.values, np.log10(found.clip(1e-30, 1e30)) if name == "rate" else found

        x, edges = rows(sampled.bands.edges)
        self._band.show(x, edges[[0, 2]])
        self._draws.show(*rows(sampled.bands.examples))
        truth = sampled.question.measurement.truth
        self._truth.visible = truth is not None
        if truth is not None and self._drawn != (truth, time):
            self._drawn = truth, time
            self._truth.show(*rows(truth.program))


class BandsView(View):
    def __init__(self, state: State, scales: Scales) -> None:
        super().__init__(state, scales)
        self._rates = {time: CurveFigure(scales.x, "log₁₀ per kb per min", RATE_ABOUT) for time in _TIMES}
        self._left = CurveFigure(scales.x, "share of cells", "s(x, t): the share of cells yet to copy each place.")
        self._profiles = {name: CurveFigure(scales.x, *words[1:]) for name, words in PROFILES.items()}
        self._spreads = {
            (name, time): _Spread(figure, colour)
            for time, colour in _TIMES.items()
            for name, figure in (("rate", self._rates[time]), ("unreplicated", self._left))
        }
        self._profile_spreads = {name: _Spread(figure, BLUE) for name, figure in self._profiles.items()}
        for figure in self._rates.values():
            figure.retitle("Rate")
            figure.cover(-7, 0)
        self._left.retitle("Still uncopied", "at both")
        self._left.cover(0, 1.02)
        for name, figure in self._profiles.items():
            figure.retitle(PROFILES[name][0])
        self._profiles["polarity"].cover(-1.05, 1.05)
        self.arrange("kjma-triple", [*self._rates.values(), self._left, *self._profiles.values()])
        share = "As a share of the time covered. The plots' titles give the minute."
        self.controls.children = [
            self.slider("early", "First time shown", share, (0, 1, 0.02), ".0%"),
            self.slider("late", "Second time shown", share, (0, 1, 0.02), ".0%"),
            *draws_controls(self),
        ]

    def draw(self) -> None:
        state, sampled = self.state, self.state.sampled
        if sampled is None:
            waiting = "The bands appear once the sampler has tuned itself."
            if state.reconstruction and state.reconstruction.in_windows:
                waiting = "So long a chromosome is sampled in windows, and its bands appear when all are done."
            self.caption(waiting if state.fitting.status.busy else self.invitation("Press Sample for bands."))
            return
        truth = sampled.question.measurement.truth
        if self.changed("times", sampled, state.early, state.late):
            self._draw_times(sampled)
        if self.changed("profiles", sampled):
            for name, spread in self._profile_spreads.items():
                spread.show(sampled, name)
                if name != "polarity":
                    known = [sampled.bands.edges, *([truth.program] if truth else [])]
                    self._profiles[name].cover(0, ceiling(max(one[name].values.max() for one in known)))
        sizes = sampled.posterior.sizes
        count, used = sizes["chain"] * sizes["draw"], sizes["chain"] * sampled.bands.each
        words = f"{count:,} draws{'' if sampled.posterior.complete else ' so far'}. Thin lines are ten of them, "
        words += "and the shading is the 90% credible band" + (f" (judged from {used})." if used < count else ".")
        if is_widened(sampled.fit):
            words += " It is wider than the draws, since real cells depart from the model."
        self.caption(words + (" The dashed line is the truth." if truth else ""), state.stale(sampled))

    def _draw_times(self, sampled: Sampled) -> None:
        program, truth = sampled.posterior.fit.program, sampled.question.measurement.truth
        end = min(float(program.t[-1]), truth.duration if truth else np.inf)
        minutes = {time: getattr(self.state, time) * end for time in _TIMES}
        low, high = decades(truth.program.rate) if truth else fitted_decades(program)
        for time, figure in self._rates.items():
            figure.retitle("Rate", legend={f"at {minutes[time]:.3g} min": _TIMES[time]})
            figure.cover(low - 1, high)
        for (name, time), spread in self._spreads.items():
            spread.show(sampled, name, minutes[time])
