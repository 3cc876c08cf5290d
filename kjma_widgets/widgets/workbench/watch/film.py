"""A film of one cell copying its DNA."""

import numpy as np

from ...controls.panel import Panel, Shared
from ...drawing.elements import box
from ...drawing.movie import Movie
from .state import WatchState

_CELLS = 12


class FilmView(Panel[WatchState]):
    def __init__(self, state: WatchState, shared: Shared) -> None:
        super().__init__(state)
        self._x, self._movie = shared.scales.x, Movie()
        self.box = box("kjma-body", self._movie)

    def draw(self) -> None:
        state, design, view = self.state, self.state.design, (self._x.min, self._x.max)
        if self.changed("film", design, state.cells_seed, view):
            speeds = design.speeds.values
            edges = np.linspace(*design.extent, len(speeds) + 1)
            self._movie.show(state.traces(_CELLS), view, design.duration, edges, speeds)
