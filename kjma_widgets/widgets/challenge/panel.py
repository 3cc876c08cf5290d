"""The guess beside the data, and below them the answer."""

import ipywidgets as w

from ..band_plot.state import BandState
from ..band_plot.widget import BandPlot
from ..controls.fields import said, seed_box
from ..controls.panel import Panel, Shared, button
from ..drawing.batch import Markup
from ..drawing.elements import box, mark, paragraph
from ..drawing.figures import MapFigure
from ..drawing.veil import VeiledMap
from ..editor.widget import RateEditor
from ..figures.data import DataFigures, Plot
from ..figures.rate_map import RATE_ABOUT, RATE_UNITS, decades, veiled
from ..part import Embedded
from .puzzles import LEVELS, TIMES
from .state import ChallengeState

_START = "The dots are data from a hidden rate. Paint where and when origins fire, to bring the lines to them."


class _Answer(Panel[ChallengeState]):
    def __init__(self, state: ChallengeState, shared: Shared) -> None:
        super().__init__(state)
        x, t = shared.scales.x, shared.scales.t
        self._truth = MapFigure(x, t, "Truth", RATE_UNITS, RATE_ABOUT, rate=True)
        self._best = VeiledMap(x, t, "Best fit (MAP)", RATE_UNITS, RATE_ABOUT)
        self._plots = [Embedded(BandPlot, BandState(name), shared) for name in ("initiation_profile", "polarity")]
        self._caption = Markup(_dom_classes=["kjma-caption"])
        figures = box("kjma-grid", self._truth.box, self._best.box, *(plot.box for plot in self._plots))
        self.box = box("kjma-body kjma-answer", figures, self._caption)

    def draw(self) -> None:
        state, truth, status = self.state, self.state.puzzle.truth, self.state.solving.status
        posterior, bands = state.answer or (None, None)
        if self.changed("figures", truth, posterior):
            self._truth.show_log(truth.rate, decades(truth.rate))
            self._best.veil(veiled(bands.vagueness if bands else None))
            if posterior:
                self._best.show_log(posterior.fit.program.rate, decades(truth.rate))
            else:
                self._best.clear()
            for plot in self._plots:
                plot.state.result, plot.state.known, plot.state.true_design = posterior, bands, truth
                plot.refresh()
        words = "The computer saw the same dots as you. Grey marks where they say little. The shading is its 90% "
        words += "credible band, and the dashed line the truth. Very different rates can explain the same data."
        waiting = paragraph(f"Working out the best fit and its bands: {status.fraction:.0%}")
        self._caption.value = paragraph(words) if posterior else waiting if status.busy else said(status)


class ChallengePanel(Panel[ChallengeState]):
    def __init__(self, state: ChallengeState, shared: Shared) -> None:
        super().__init__(state)
        self._shared, self._editor = shared, Embedded(RateEditor, state.editor, shared)
        self._data, self._verdict = DataFigures(shared.scales), Markup(_dom_classes=["kjma-verdict"])
        self._level = w.Dropdown(options=list(LEVELS), description="Level", tooltip="More zones, and noisier data")
        self._seed = seed_box("The same seed and level give a whole class the same puzzle")
        self.on_change(self._level, lambda level: state.choose(state.seed, level))
        self.on_change(self._seed, lambda seed: state.choose(seed, state.level))
        self._reveal = button(state, "Reveal", "Show the truth, and what a fit finds", state.reveal, primary=True)
        self._answer: _Answer | None = None
        right = box("kjma-main", self._data.box, self._verdict, box("kjma-row", self._level, self._seed, self._reveal))
        self.box = box("kjma-slot", box("kjma-body kjma-guessing", self._editor.box, right))

    def draw(self) -> None:
        state, made, guess = self.state, self.state.puzzle, self.state.editor.design
        self._editor.refresh()
        self._level.value, self._seed.max = state.level, max(self._seed.max, state.seed)
        self._seed.value, self._reveal.disabled = state.seed, state.revealed
        if self.changed("curves", made, guess):
            (part,), lines = made.data.parts, (made.data.x, made.predicted(guess))
            detail = "lines are your guess, dots the data"
            self._data.show([Plot(part, detail, part.measured.values, lines, last=TIMES[-1])])
            words = f"Your curves miss the data by {made.misfit(guess):.3f} (RMS misfit), and the truth's by "
            words += f"{made.misfit(made.truth):.3f}, which is the noise. Forks move at {guess.v:g} kb/min."
            words = words if state.editor.canvas.can_undo else _START
            self._verdict.value = paragraph(f"Score: {state.score:.0f} of 100", "kjma-score") + paragraph(words)
        if state.revealed and self._answer is None:
            self._answer = _Answer(state, self._shared)
            self.box.children += (self._answer.box,)
        if self._answer:
            mark(self._answer.box, "kjma-hidden", not state.revealed)
            if state.revealed:  # Until then the page is never sent the truth.
                self._answer.refresh()
