"""The frame around the panels: the steps, the advice, and the redrawing of whatever is in view."""

from functools import partial
from html import escape

import ipywidgets as w
from traitlets import All

from .drawing.axes import Scales, edges
from .drawing.elements import box, close_all, mark, stylesheet
from .drawing.frames import Frames
from .drawing.pointer import Pointer
from .guide import advise
from .jobs import compile_notice, explain
from .panels.base import Panel, button
from .panels.design import DesignPanel
from .panels.infer import InferPanel
from .panels.maps import MapsPanel
from .panels.measure import MeasurePanel
from .panels.watch import WatchPanel
from .state import State

_PURPOSES = {
    "Design": "Paint where and when origins fire",
    "Watch": "Follow the forks through time",
    "Measure": "Run a noisy experiment",
    "Infer": "Recover the rate from the data",
}


class Shell:
    def __init__(self, state: State) -> None:
        # anywidget gives up on a script that takes 2 s to load, so ours go ahead of the figures that busy the browser.
        self._frames, pointer = Frames(self._draw, state.lock), Pointer()
        self._state, self._scales = state, Scales()
        self._fit_scales()
        maps = MapsPanel(state, self._scales)
        self._shown: dict[str, tuple[Panel, ...]] = {
            "Design": (DesignPanel(state, self._scales, pointer), maps),
            "Watch": (WatchPanel(state, self._scales), maps),
            "Measure": (MeasurePanel(state, self._scales),),
            "Infer": (InferPanel(state, self._scales),),
        }
        self._panels = sorted(
            dict.fromkeys(panel for panels in self._shown.values() for panel in panels), key=lambda panel: panel is maps
        )
        self._steps = {
            step: button(state, step, purpose, partial(setattr, state, "step", step))
            for step, purpose in _PURPOSES.items()
        }
        self._advice = w.HTML()
        self._onward = button(state, "Next ›", "Go to the step that comes next", self._go_on, primary=True)
        self.box = box(
            "kjma",
            stylesheet(),
            box("kjma-header", box("kjma-steps", *self._steps.values()), self._advice, self._onward),
            box("kjma-stage", *(panel.box for panel in self._panels)),
            self._frames,
        )
        self.closed = False
        self._draw_header()
        for source in state, *state.jobs:
            source.observe(self._frames.request, All)
        self._frames.request()

    def start(self) -> None:
        """Draw for the first time. This comes after displaying, so that a wait for the compiler can be explained."""
        with self._state.lock, compile_notice(lambda notice: self._say(notice, "stale")):
            self._frames.start()

    def close(self) -> None:
        with self._state.lock:
            if not self.closed:
                self.closed = True
                for source in self._state, *self._state.jobs:
                    source.unobserve(self._frames.request, All)
                close_all(self.box)

    def _go_on(self) -> None:
        self._state.step = advise(self._state).onward or self._state.step

    def _say(self, text: str, tone: str) -> None:
        self._advice.value = f'<p class="kjma-advice kjma-{tone}" role="status">{escape(text)}</p>'

    def _fit_scales(self) -> None:
        state = self._state
        low, high = edges(state.design.rate.x.values)
        if state.brought is not None and state.measurement is state.brought:
            first, last = edges(state.brought.data.x)
            low, high = min(low, first), max(high, last)
        self._scales.cover((low, high), state.design.duration)

    def _draw_header(self) -> None:
        state, advice = self._state, advise(self._state)
        self._say(advice.text, advice.tone)
        mark(self._onward, "kjma-hidden", advice.onward is None)
        stale = {"Measure": state.data_stale, "Infer": state.fit_stale}
        for step, tab in self._steps.items():
            mark(tab, "kjma-current", step == state.step)
            mark(tab, "kjma-outdated", bool(stale.get(step)))
        for panel in self._panels:
            mark(panel.box, "kjma-hidden", panel not in self._shown[state.step])

    def _draw(self) -> None:
        try:
            self._fit_scales()
            for panel in self._shown[self._state.step]:
                panel.refresh()
        except Exception as error:
            self._state.error = explain(error)
        self._draw_header()
