"""What all panels have in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any, Generic, TypeVar

import ipywidgets as w

from ..changes import LOCK
from ..drawing.axes import Scales
from ..drawing.elements import Button
from ..drawing.marks import Curves
from ..jobs import explain
from ..state import State
from .slider import Slider

S = TypeVar("S", bound=State)


@dataclass
class Shared:
    """What the panels of one outermost widget share. `download` has the browser save a file."""

    download: Callable[[str, bytes], None]
    outermost: State
    scales: Scales = field(default_factory=Scales)

    @cached_property
    def cone(self) -> tuple[Curves, Curves]:
        """The outline of the past cone that is pointed at, for any map to lay over itself."""
        both = {"x": self.scales.x, "y": self.scales.t}
        return (  # Dark under light, to show on any colour.
            Curves(both, colors=["black"], stroke_width=3, fill="bottom", fill_opacities=[0.25], visible=False),
            Curves(both, colors=["white"], stroke_width=1.5, visible=False),
        )


def button(state: State, text: str, tooltip: str, act: Callable[[], object], *, primary: bool = False) -> w.Button:
    def clicked(_button: w.Button) -> None:
        with state.action():
            act()

    made = Button(description=text, tooltip=tooltip, button_style="primary" if primary else "")
    made.on_click(clicked)
    return made


class Panel(ABC, Generic[S]):
    """A view of a state. `box` is the widget to show, and `refresh` is called for each frame while it is in view."""

    box: w.Box

    def __init__(self, state: S) -> None:
        self.state = state
        self._bound: list[tuple[State, str, Any]] = []
        self._drawn: dict[str, tuple[object, ...]] = {}
        self._refreshing = False

    @abstractmethod
    def draw(self) -> None:
        """Bring the widgets up to date with the state."""

    def refresh(self) -> None:
        self._refreshing = True
        try:
            for state, name, control in self._bound:
                if isinstance(control, Slider):
                    control.put(getattr(state, name))
                else:
                    control.value = getattr(state, name)
            self.draw()
        except Exception:
            self._drawn.clear()
            raise
        finally:
            self._refreshing = False

    def attempt(self) -> None:
        """Refresh, and show any error instead of raising it."""
        try:
            self.refresh()
        except Exception as error:
            self.state.error = explain(error)

    def changed(self, part: str, *inputs: object) -> bool:
        """Whether a costly part was last drawn from other inputs."""
        same, self._drawn[part] = self._drawn.get(part) == inputs, inputs
        return not same

    def on_change(self, control: w.Widget, act: Callable[[Any], object]) -> None:
        """Act on values that come from the user, and not on those that `refresh` sets."""

        def moved(read: Callable[[Any], Any], change: Any) -> None:
            with LOCK:
                if not self._refreshing:
                    with self.state.action():
                        if (value := read(change)) is not None:
                            act(value)

        if isinstance(control, Slider):
            control.handle.observe(
                lambda change: None if control.slid(change) is None else moved(control.slid, change), "value"
            )
            control.text.observe(partial(moved, lambda change: control.typed(change.new)), "value")
        else:
            control.observe(partial(moved, lambda change: change.new), "value")

    def on_upload(self, control: w.FileUpload, act: Callable[[list[tuple[str, bytes]]], object]) -> None:
        def uploaded(files: Any) -> None:
            if files:
                control.value = ()  # Or the same files could not be chosen again.
                act([(file["name"], bytes(file["content"])) for file in files])

        self.on_change(control, uploaded)

    def bind(self, name: str, control: Any, state: State | None = None) -> Any:
        """Keep a control equal to an attribute of the panel's state, or of another."""
        self._bound.append((state or self.state, name, control))
        self.on_change(control, partial(setattr, state or self.state, name))
        return control

    def slider(
        self, name: str, label: str, tip: str, span: tuple[float, float, float], state: State | None = None, **how: bool
    ) -> Slider:
        """A `Slider` that is bound to an attribute."""
        value = getattr(state or self.state, name)
        made = Slider(label, tip, span, whole=isinstance(value, int), **how)
        made.put(value)
        return self.bind(name, made, state)
