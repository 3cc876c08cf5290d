"""The maps that follow from the rate."""

from ..drawing.axes import Scales
from ..drawing.elements import box
from ..drawing.figures import MapFigure
from ..state import State
from .base import Panel

_MAPS = {
    "unreplicated": ("Still uncopied", "share of cells", "s(x, t): the share of cells yet to copy this place."),
    "timing_density": ("Being copied", "per min", "P(x, t): how likely this place is to be copied at this time."),
    "forks_left": ("Forks moving left", "per kb", "ρ₋(x, t): the density of left-moving forks."),
    "forks_right": ("Forks moving right", "per kb", "ρ₊(x, t): the density of right-moving forks."),
    "initiations": ("Origins firing", "per kb per min", "Initiations: the rate, times the share still uncopied."),
    "terminations": ("Forks meeting", "per kb per min", "Terminations: where two forks meet and stop."),
}


class MapsPanel(Panel):
    def __init__(self, state: State, scales: Scales) -> None:
        super().__init__(state)
        self._maps = {name: MapFigure(scales.x, scales.t, *words) for name, words in _MAPS.items()}
        self.box = box("kjma-right kjma-grid kjma-maps", *(figure.box for figure in self._maps.values()))

    def draw(self) -> None:
        state = self.state
        if self.changed("maps", state.design):
            for name, figure in self._maps.items():
                figure.show(state.design.program[name])
        time = state.moment * state.design.duration if state.step == "Watch" else None
        if self.changed("cursor", time, time is not None and state.design):
            for figure in self._maps.values():
                figure.point_at(time)
