"""The figures of a program, with the switch between them and a warning if copying has not finished."""

from functools import partial

from ...theory.completion import unfinished
from ..controls.panel import Panel, Shared, button
from ..drawing.batch import Markup
from ..drawing.elements import box, mark, paragraph
from ..provenance import origins_of
from .clock import Clock
from .fields import MAPS, PROFILES, FieldGrid
from .origins import OriginResults
from .state import ProgramState

_VIEWS = {
    "Maps": ("Maps", "Show the six maps over position and time"),
    "Profiles": ("Profiles", "Show the four profiles along the genome"),
    "Origins": ("Origin table", "Show how often each point origin fires"),
}
_CONE_HINT = "Point at a map to see its past cone. Drag across one to zoom."
_NO_PROGRAM = "There is no program yet. Set program to what kjma.forward returns, or link it to a RateEditor's."


class ProgramPanel(Panel[ProgramState]):
    def __init__(self, state: ProgramState, shared: Shared) -> None:
        super().__init__(state)
        self._shared, self._views, self._stack = shared, dict[str, Panel[ProgramState]](), box("kjma-stack")
        timed = shared.outermost is state and not set(state.fields or MAPS) <= set(PROFILES)
        self._clocks = [Clock(state)] if timed else []
        self._buttons = {
            view: button(state, *words, partial(setattr, state, "view", view))
            for view, words in _VIEWS.items()
            if state.fields is None
        }
        self._words = Markup()
        self._extend = button(state, "Extend", "Lengthen Duration until copying has finished", self._lengthen)
        self._extend.add_class("kjma-absent")
        below = box("kjma-row kjma-below", self._words, self._extend, *self._buttons.values())
        self.box = box("kjma-body", *(clock.box for clock in self._clocks), self._stack, below)
        self._open(state.view)

    def _open(self, name: str) -> None:
        state, shared = self.state, self._shared
        if name not in self._views:  # Built when first opened, since every figure slows the start.
            if state.fields:
                view: Panel[ProgramState] = FieldGrid(state, shared, state.fields, f"kjma-of-{len(state.fields)}")
            elif name == "Origins":
                view = OriginResults(state, shared.scales)
            else:
                view = FieldGrid(state, shared, MAPS if name == "Maps" else PROFILES, f"kjma-{name.lower()}")
            self._views[name] = view
            self._stack.children += (view.box,)

    def _lengthen(self) -> None:
        state = self.state
        if state.design and state.set_duration:
            if (minutes := state.design.finishing_time()) is None:
                raise ValueError("So few origins fire that copying would never finish. Paint more of them.")
            state.set_duration(minutes)

    def draw(self) -> None:
        state, design = self.state, self.state.design
        for name, view in self._views.items():  # Before a new view is added, so that two never overlap.
            mark(view.box, "kjma-hidden", name != state.view)
        self._open(state.view)
        for panel in *self._clocks, self._views[state.view]:
            panel.refresh()
        if self._buttons:
            for name, control in self._buttons.items():
                mark(control, "kjma-current", name == state.view)
            offered = state.offers_origins or state.view == "Origins" or (design and origins_of(design))
            mark(self._buttons["Origins"], "kjma-absent", not offered)
        flag = design and unfinished(design.program)
        if design and flag:
            cure = "" if state.set_duration else " Give the rate a longer duration."
            left = f"Up to {flag.values['most']:.0%} is uncopied at {design.duration:g} min"
            self._words.value = paragraph(f"{left}, so mean time and polarity are cut short.{cure}", "kjma-stale")
        else:
            maps = state.view == "Maps" and not set(state.fields or MAPS).isdisjoint(MAPS)
            self._words.value = paragraph(_CONE_HINT * maps if design else _NO_PROGRAM)
        mark(self._extend, "kjma-absent", not (flag and state.set_duration))
