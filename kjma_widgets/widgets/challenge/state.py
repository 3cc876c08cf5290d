"""A puzzle, the guess at it, and its answer once revealed."""

import threading
from dataclasses import replace
from typing import Any

from traitlets import Bool

from ...constants import CHAINS
from ...pipeline.model import Model
from ...results.posterior import Posterior
from ...theory.design.design import Design
from ..band_plot.bands import Bands
from ..changes import changing
from ..editor.presets import PRESETS
from ..editor.state import EditorState
from ..jobs import Report
from ..prior.state import PAPERS
from ..state import State
from .puzzles import puzzle

_DRAWS, _WARMUP = 200, 150


class ChallengeState(State):
    revealed = Bool(False)

    def __init__(self, seed: int, level: str) -> None:
        super().__init__()
        self.puzzle, self.seed, self.level = puzzle(seed, level), seed, level
        blank = PRESETS["Blank"]().assign_attrs(v=self.puzzle.truth.v)
        self.editor, self.solving = self.include(EditorState(blank, fixed=True)), self.job()
        self.answer: tuple[Posterior, Bands] | None = None

    def choose(self, seed: int, level: str) -> None:
        """The guess stays."""
        made = puzzle(seed, level)
        if (seed, level) != (self.seed, self.level):
            with changing():
                self.solving.cancel()
                self.puzzle, self.seed, self.level, self.answer, self.revealed = made, int(seed), level, None, False
                self.touch()

    def set_guess(self, rate: Any) -> None:
        """It is put on the puzzle's grid, and its forks move at the puzzle's speed."""
        truth, guess = self.puzzle.truth, Design.of(rate)
        if not self.editor.value.identical(rate):
            guess = replace(guess, v=truth.v, ends=truth.ends).on_grid(truth.rate.t.values, truth.rate.x.values)
            self.editor.canvas.adopt(guess)

    @property
    def axes(self) -> tuple[tuple[float, float], float]:
        return self.editor.axes

    @property
    def score(self) -> float:
        return min(100.0, 100 * self.puzzle.misfit(self.puzzle.truth) / self.puzzle.misfit(self.editor.design))

    def reveal(self) -> None:
        made, seed = self.puzzle, self.seed % 2**32

        def work(report: Report, cancel: threading.Event) -> tuple[Posterior, Bands] | None:
            model = Model(made.data, made.truth.v, made.noise, PAPERS)
            posterior = model.sample(_DRAWS, CHAINS, seed, warmup=_WARMUP, progress=report, cancel=cancel)
            return None if cancel.is_set() else (posterior, Bands.of(posterior))

        with changing():
            self.revealed = True
            if self.answer is None:
                self.solving.start(work, lambda answer: setattr(self, "answer", answer))
