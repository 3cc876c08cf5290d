"""What all panels have in common."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import ipywidgets as w

from ..state import State


def button(state: State, text: str, tooltip: str, act: Callable[[], object], *, primary: bool = False) -> w.Button:
    def clicked(_button: w.Button) -> None:
        with state.action():
            act()

    made = w.Button(description=text, tooltip=tooltip, button_style="primary" if primary else "")
    made.on_click(clicked)
    return made


def put(control: Any, value: Any, span: tuple[float, float] | None = None) -> None:
    """Show a value on a control. A slider gets this span, stretched if code has gone beyond it."""
    if not hasattr(control, "min") or isinstance(control, w.Play):
        control.value = value
        return
    low, high = span or (control.min, control.max)
    place = math.log10(value) if isinstance(control, w.FloatLogSlider) else value
    wanted = min(low, place), max(high, place), value
    if wanted != (control.min, control.max, control.value):
        # While it updates continuously, a slider sends back what it is told, rounded and late, as if from the user.
        continuous = control.continuous_update
        with control.hold_sync(), control.hold_trait_notifications():
            control.continuous_update = False
            control.min, control.max, control.value = wanted
        control.continuous_update = continuous


def _only_rounded(control: w.ValueWidget, old: Any, new: Any) -> bool:
    """Whether a slider has just snapped to its steps, as it does on first being shown."""
    if isinstance(control, w.FloatLogSlider):
        return abs(math.log10(new / old)) <= 0.501 * control.step
    return isinstance(control, w.FloatSlider) and abs(new - old) <= 0.501 * control.step


class Panel(ABC):
    """A view of the state. `box` is the widget to show, and `refresh` is called for each frame while it is in view."""

    box: w.Box

    def __init__(self, state: State) -> None:
        self.state = state
        self._controls: dict[str, w.ValueWidget] = {}
        self._drawn: dict[str, tuple[object, ...]] = {}
        self._refreshing = False

    @abstractmethod
    def draw(self) -> None:
        """Bring the widgets up to date with the state."""

    def refresh(self) -> None:
        self._refreshing = True
        try:
            for name, control in self._controls.items():
                put(control, getattr(self.state, name))
            self.draw()
        except Exception:
            self._drawn.clear()
            raise
        finally:
            self._refreshing = False

    def changed(self, part: str, *inputs: object) -> bool:
        """Whether a costly part was last drawn from other inputs."""
        same, self._drawn[part] = self._drawn.get(part) == inputs, inputs
        return not same

    def on_change(self, control: w.ValueWidget, act: Callable[[Any], object]) -> None:
        """Act on values that come from the user, and not on those that `refresh` sets."""

        def moved(change: Any) -> None:
            with self.state.lock:
                if not self._refreshing and not _only_rounded(control, change.old, change.new):
                    with self.state.action():
                        act(change.new)

        control.observe(moved, "value")

    def bind(self, name: str, control: Any) -> Any:
        """Keep a control and an attribute of the state equal."""
        self._controls[name] = control
        self.on_change(control, lambda value: setattr(self.state, name, value))
        return control

    def slider(self, name: str, label: str, tooltip: str, span: tuple[float, float, float], form: str) -> Any:
        """A slider for an attribute of the state, over (lowest, highest, step)."""
        value = getattr(self.state, name)
        kind = w.IntSlider if isinstance(value, int) else w.FloatSlider
        low, high, step = span
        return self.bind(
            name, kind(value, min=low, max=high, step=step, description=label, tooltip=tooltip, readout_format=form)
        )
