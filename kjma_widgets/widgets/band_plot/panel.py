"""The paper's last figure, one quantity at a time: draws from the posterior, and their credible band."""

import numpy as np
import xarray as xr

from ..._checks import Array
from ..._numbers import plain
from ...assays.joint import positional
from ...results.posterior import Posterior, fit_of
from ...theory.variables import PROFILES, VARIABLES
from ..controls.panel import Panel, Shared
from ..controls.slider import Slider
from ..drawing.batch import Markup
from ..drawing.colours import BLUE, GREY, ORANGE
from ..drawing.elements import box, mark, paragraph
from ..drawing.figures import CurveFigure
from ..drawing.marks import ceiling
from ..figures.rate_map import decades, fitted_decades
from .bands import SHOWN, Bands
from .state import BandState

WORDS = {  # A title, and the label of the axis.
    "rate": ("Rate", "log₁₀ /kb/min"),
    "unreplicated": ("Still uncopied", "share of cells"),
    "timing_density": ("Being copied", "per min"),
    "forks_left": ("Forks moving left", "per kb"),
    "forks_right": ("Forks moving right", "per kb"),
    "initiations": ("Origins firing", "per kb per min"),
    "terminations": ("Forks meeting", "per kb per min"),
    "mean_time": ("Mean time", "time (min)"),
    "polarity": ("Polarity", "polarity"),
    "initiation_profile": ("Initiations", "per kb"),
    "termination_profile": ("Terminations", "per kb"),
}
_RANGES = {"polarity": (-1.05, 1.05), "unreplicated": (0, 1.02)}
_COLOURS = BLUE, ORANGE  # Of the first time shown, and of a second.


def _rows(source: xr.Dataset, name: str, time: float) -> tuple[Array, Array]:
    """A variable along the genome. xarray's interp is slow enough to hold up Cancel."""
    values = source[name].values
    if name not in PROFILES:
        t = source.t.values
        place = float(np.interp(time, t, np.arange(len(t))))
        row = min(int(place), len(t) - 2)
        values = (row + 1 - place) * values[..., row, :] + (place - row) * values[..., row + 1, :]
    return source.x.values, np.log10(values.clip(1e-30, 1e30)) if name == "rate" else values


def explanation(posterior: Posterior, bands: Bands, level: float, truth: bool) -> str:
    count, used = posterior.sizes["chain"] * posterior.sizes["draw"], posterior.sizes["chain"] * bands.each
    words = f"{count:,} draws{'' if posterior.complete else ' so far'}. Thin lines are some of them, the thick one is "
    words += f"the best fit, and the shading is the {100 * level:g}% credible band"
    words += f" (judged from {used})." if used < count else "."
    return words + " The dashed line is the truth." * truth


class _Spread:
    """A band, a few draws, the best fit and the truth."""

    def __init__(self, figure: CurveFigure, colour: str) -> None:
        self._marks = (
            figure.curves(colors=[colour], fill="between", fill_opacities=[0.3], stroke_width=0),
            figure.curves(colors=[colour], opacities=[0.5] * SHOWN, stroke_width=0.7),
            figure.curves(colors=[colour], stroke_width=2),
            figure.curves(colors=[GREY], stroke_width=2.5, line_style="dashed"),
        )

    def show(self, sources: list[xr.Dataset | None], name: str, time: float) -> float:
        """Gives the highest value, apart from the single draws'."""
        top = 0.0
        for k, (drawn, source) in enumerate(zip(self._marks, sources, strict=True)):
            drawn.visible = source is not None
            if source is not None:
                x, rows = _rows(source, name, time)
                drawn.show(x, rows if k else rows[[0, 2]])
                top = top if k == 1 else max(top, rows.max())
        return top


class BandPanel(Panel[BandState]):
    def __init__(self, state: BandState, shared: Shared) -> None:
        super().__init__(state)
        self._figure = CurveFigure(shared.scales.x, "", "The credible band, point by point.")
        self._spreads, self._alone = [_Spread(self._figure, BLUE)], shared.outermost is state
        self.box = self._figure.box
        if self._alone:
            self._caption, self._time = Markup(), Slider("Time (min)", "The moment shown", (0, 1, 0.1))
            self.on_change(self._time, lambda time: setattr(state, "time", time))
            self.box = box("kjma-body", self._figure.box, self._time, self._caption)

    def draw(self) -> None:
        state, name, result = self.state, self.state.name, self.state.result
        times = [min(time, state.axes[1]) for time in state.times or (state.time,)]
        if self._alone:
            mark(self._time, "kjma-absent", name in PROFILES)
            self._time.put(times[0], (0, state.axes[1]))
        if not self.changed("all", result, state.known, state.true_design, name, state.level, times):
            return
        placed = result is None or bool(positional(fit_of(result).data))
        bands, (best, truth) = state.bands if placed else None, state.programs
        sources = [bands.edges if bands else None, bands.examples if bands else None, best if placed else None, truth]
        self._spreads += [_Spread(self._figure, colour) for colour in _COLOURS[len(self._spreads) : len(times)]]
        top = max(spread.show(sources, name, time) for spread, time in zip(self._spreads, times, strict=True))
        if name == "rate":
            low, high = decades(truth.rate) if truth else fitted_decades(best) if best else (-6, 0)
            self._figure.cover(low - 1, high)
        else:
            self._figure.cover(*_RANGES.get(name, (0, ceiling(top))))
        title, self._figure.figure.axes[1].label = WORDS[name]
        if name in PROFILES or len(times) == 1:
            self._figure.retitle(title, "" if name in PROFILES else f"at {plain(times[0])} min")
        else:
            self._figure.retitle(
                title.split()[-1].capitalize(), "", {f"{plain(t)} min": c for t, c in zip(times, _COLOURS, strict=True)}
            )
        if self._alone:
            self._caption.value = paragraph(self._words(placed, bands))

    def _words(self, placed: bool, bands: Bands | None) -> str:
        state, result = self.state, self.state.result
        if result is None:
            return "There is no result yet. Set result to a posterior, or link it to an Inversion's and press Sample."
        if not placed:
            return "Fibres have no positions, so there is nothing to draw along the genome. kjma.plot shows them."
        about = f"{VARIABLES[state.name][1]['long_name'].capitalize()}."
        if isinstance(result, Posterior) and bands:
            return f"{about} {explanation(result, bands, state.level, state.truth is not None)}"
        return f"{about} The best fit has no band: that takes a posterior's draws."
