"""The state of the Watch step: single cells, and the place at which a mixture is looked at."""

import numpy as np
from traitlets import Enum, Float, Int

from ....theory.cells import Cells
from ....theory.design.design import Design
from ...editor.canvas import Canvas
from ...program.state import ProgramState
from ...state import State
from ...traces import Trace, simulated, simulated_traces
from .correlations import Pair, Trials

WATCH_VIEWS = ("Population", "One cell", "Many cells", "Two places", "Clustering", "Mixture")

_MOST_CELLS, _FEWEST_CELLS, _MOST_EVENTS = 2000, 20, 1e5


class WatchState(State):
    view = Enum(WATCH_VIEWS, "Population")
    cells_seed = Int(0, min=0)
    cells_shown = Int(5, min=1)
    locus = Float(0.25, min=0, max=1, help="The place whose timing is shown, as a share of the chromosome.")

    def __init__(self, canvas: Canvas, program: ProgramState) -> None:
        super().__init__()
        self.canvas, self.program = canvas, program
        self.pair, self.trials = self.include(Pair(canvas)), self.include(Trials(canvas))

    @property
    def design(self) -> Design:
        return self.canvas.design

    @property
    def cell_count(self) -> int:
        """As many as can be simulated without a wait."""
        fired = self.design.unmixed.initiation_profile.values.mean() * self.design.length
        return int(np.clip(float(f"{_MOST_EVENTS / max(fired, 1):.1g}"), _FEWEST_CELLS, _MOST_CELLS))

    @property
    def cells(self) -> Cells:
        design, seed = self.design, self.cells_seed
        return self.latest("cells", lambda: simulated(design, self.cell_count, seed), design, seed)

    def traces(self, count: int) -> list[Trace]:
        """Those of the first few of `cells`."""
        return simulated_traces(self.design, count, self.cells_seed)

    def new_cells(self) -> None:
        self.cells_seed += 1

    @property
    def locus_kb(self) -> float:
        x = self.design.rate.x.values
        return float(x[min(int(self.locus * len(x)), len(x) - 1)])
