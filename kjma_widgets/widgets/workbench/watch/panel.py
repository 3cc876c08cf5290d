"""The Watch step: the population, single cells, correlations and mixtures."""

from collections.abc import Callable

from ...controls.panel import Panel, Shared
from ...controls.tabs import Tabs
from ...drawing.elements import box, mark
from ...program.clock import Clock
from ...program.fields import AT_TIME, FieldGrid
from .cells import CellsView
from .clustering import ClusteringView
from .film import FilmView
from .mixture import MixtureView
from .pair import PairView
from .state import WatchState


class PopulationView(Panel[WatchState]):
    def __init__(self, state: WatchState, shared: Shared) -> None:
        super().__init__(state)
        self._panels = Clock(state.program), FieldGrid(state.program, shared, AT_TIME, "kjma-single")
        self.box = box("kjma-body kjma-watch", *(panel.box for panel in self._panels))

    def draw(self) -> None:
        for panel in self._panels:
            panel.refresh()


_VIEWS: dict[str, tuple[Callable[[WatchState, Shared], Panel[WatchState]], str]] = {
    "Population": (PopulationView, "The average over many cells, moment by moment"),
    "One cell": (FilmView, "A film of one cell copying its DNA"),
    "Many cells": (CellsView, "How cells differ from one another"),
    "Two places": (PairView, "Why nearby places are copied at similar times"),
    "Clustering": (ClusteringView, "Whether origins fire independently"),
    "Mixture": (MixtureView, "Two kinds of cell in one population"),
}


class WatchPanel(Panel[WatchState]):
    def __init__(self, state: WatchState, shared: Shared) -> None:
        super().__init__(state)
        self._shared = shared
        self._tabs = Tabs(state, "view", {name: purpose for name, (_, purpose) in _VIEWS.items()})
        self._views: dict[str, Panel[WatchState]] = {}
        self.box = box("kjma-slot", self._tabs.box.add_class("kjma-watch-tabs"))

    def draw(self) -> None:
        chosen = self.state.view
        self._tabs.draw()
        for name, view in self._views.items():  # Before a new view is added, so that two never overlap.
            mark(view.box, "kjma-hidden", name != chosen)
        if chosen not in self._views:  # Built when first opened, since every figure slows the workbench's start.
            self._views[chosen] = _VIEWS[chosen][0](self.state, self._shared)
            self.box.children += (self._views[chosen].box,)
        self._views[chosen].refresh()
