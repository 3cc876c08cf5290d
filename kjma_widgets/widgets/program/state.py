"""What is shown of a program."""

from collections.abc import Callable
from typing import Any

from traitlets import Bool, Enum, Float, Instance, Int

from ... import _checks
from ...theory.design.design import Design
from ..changes import changing
from ..provenance import design_of
from ..state import State

_FRAMES = 100  # In a whole S phase, when it is played.


class ProgramState(State):
    """`fields` are those to show, or None for a choice of all. A host that has the design offers to change it."""

    design = Instance(Design, allow_none=True)
    view = Enum(("Maps", "Profiles", "Origins"), "Maps")
    pointed = Instance(tuple, allow_none=True, help="The place and time whose past cone is shown.")
    origin_index = Int(0)
    offers_origins = Bool(False, help="Whether the table of origins is offered even while there are none.")
    ruled = Bool(True, help="Whether the time is ruled on the maps.")
    playing = Bool(False)
    _time = Float(None, allow_none=True)

    def __init__(self, fields: tuple[str, ...] | None = None) -> None:
        super().__init__()
        self.fields = fields
        self.program: Any = None
        self.load_example: Callable[[], None] | None = None
        self.set_duration: Callable[[float], None] | None = None

    def set_program(self, program: Any) -> None:
        self.design, self.program = design_of(program), program
        self.touch()

    @property
    def axes(self) -> tuple[tuple[float, float], float]:
        return (self.design.extent, self.design.duration) if self.design else super().axes

    @property
    def time(self) -> float:
        """In minutes. Until it is set, it is a good moment of whatever the program."""
        return float(f"{0.3 * self.axes[1]:.3g}") if self._time is None else self._time

    @time.setter
    def time(self, time: float) -> None:
        if (time := _checks.number("time", time, zero=True)) != self._time:
            self.playing, self._time = self.playing and time == self.time, time

    @property
    def minute(self) -> float:
        """The time, or the program's last."""
        return min(self.time, self.axes[1])

    def play_or_pause(self) -> None:
        if not self.playing and self.minute == self.axes[1]:
            self._time = 0.0
        self.playing = not self.playing

    def tick(self) -> None:
        with changing():
            if self.playing:
                self._time = min(float(f"{self.minute + self.axes[1] / _FRAMES:.6g}"), self.axes[1])
                self.playing = self.minute < self.axes[1]
