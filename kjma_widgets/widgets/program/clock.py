"""The time shown: a slider, and a button that plays S phase."""

import ipywidgets as w

from ..controls.panel import Panel, button
from ..controls.slider import Slider
from ..drawing.elements import box
from .state import ProgramState


class _Ticks(w.Play):
    """A clock in the browser. Play's own buttons have no words, and are blank without an icon font."""

    def close(self) -> None:
        self.playing = False  # Or it would tick on, with an error each time.
        super().close()


class Clock(Panel[ProgramState]):
    def __init__(self, state: ProgramState) -> None:
        super().__init__(state)
        self._time = Slider("Time (min)", "The moment shown, ruled on the maps", (0, 1, 0.1))
        self.on_change(self._time, lambda time: setattr(state, "time", time))
        self._ticks = _Ticks(max=10**9, interval=80, tooltip="Play S phase", _dom_classes=["kjma-absent"])
        self._ticks.observe(lambda _change: state.tick(), "value")
        self._toggle = button(state, "Play", "Play or pause S phase", state.play_or_pause).add_class("kjma-play")
        self.box = box("kjma-row", self._toggle, self._ticks, self._time)

    def draw(self) -> None:
        self._time.put(self.state.minute, (0, self.state.axes[1]))
        self._ticks.playing = self.state.playing
        self._toggle.description = "Pause" if self.state.playing else "Play"
