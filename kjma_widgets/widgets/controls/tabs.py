"""A row of tabs."""

from functools import partial

from ..drawing.elements import box, mark
from ..state import State
from .panel import button


class Tabs:
    """A row of buttons that set one attribute of the state. `purposes` gives each value its tooltip."""

    def __init__(self, state: State, name: str, purposes: dict[str, str]) -> None:
        self._state, self._name = state, name
        self._tabs = {
            value: button(state, value, purpose, partial(setattr, state, name, value))
            for value, purpose in purposes.items()
        }
        self.box = box("kjma-tabs", *self._tabs.values())

    def draw(self, outdated: set[str] | None = None) -> None:
        for value, tab in self._tabs.items():
            mark(tab, "kjma-open", value == getattr(self._state, self._name))
            mark(tab, "kjma-old", value in (outdated or ()))
