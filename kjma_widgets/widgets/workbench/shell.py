"""The frame around the widgets: the steps, the advice, and the redrawing of whatever is in view."""

from functools import cached_property, partial
from html import escape
from typing import Any

import ipywidgets as w

from ...formats.access import server_files
from ..controls.fields import tick_box
from ..controls.panel import Panel, Shared, button
from ..controls.zoom import ZoomPanel
from ..drawing.elements import box, mark
from ..editor.widget import RateEditor
from ..inversion.panel import LIVE_ABOUT
from ..inversion.views.rate import RateView
from ..inversion.widget import Inversion
from ..jobs import compile_notice
from ..measurement.controls import NoiseControl
from ..measurement.widget import Measurement
from ..part import Embedded
from ..program.widget import ProgramView
from .code import CodePanel
from .guide import advise
from .state import BenchState
from .watch.panel import WatchPanel

_PURPOSES = {
    "Design": "Paint where and when origins fire",
    "Watch": "Follow the forks through time, in a population and in single cells",
    "Measure": "Run a noisy experiment",
    "Infer": "Recover the rate from the data",
}


class _LiveFit(Panel[BenchState]):
    """The reconstruction, to stand beside the canvas. Its figures are built when it is first shown."""

    def __init__(self, state: BenchState, shared: Shared) -> None:
        super().__init__(state)
        self._shared, self.box = shared, box("kjma-part kjma-live")

    @cached_property
    def _panels(self) -> tuple[Panel[Any], ...]:
        return RateView(self.state.infer, self._shared), NoiseControl(self.state.measure)

    def draw(self) -> None:
        self.box.children = [panel.box for panel in self._panels]
        for panel in self._panels:
            panel.refresh()


class Steps:
    """The panels of all steps. Any number of stages may show them."""

    def __init__(self, state: BenchState, shared: Shared) -> None:
        self._state = state
        self._editor = Embedded(RateEditor, state.editor, shared)
        self._maps, self._live = Embedded(ProgramView, state.program, shared), _LiveFit(state, shared)
        self._watch, self._code = WatchPanel(state.watch, shared), CodePanel(state, shared)
        self._measure = Embedded(Measurement, state.measure, shared)
        self._infer = Embedded(Inversion, state.infer, shared)
        self.all = self._editor, self._watch, self._maps, self._live, self._measure, self._infer, self._code

    def of(self, step: str) -> tuple[Panel[Any], ...]:
        if step == "Design":
            return self._editor, self._live if self._state.infer.live else self._maps
        if step == "Watch":
            return (self._watch, self._maps) if self._state.watch.view == "Population" else (self._watch,)
        return ({"Measure": self._measure, "Infer": self._infer, "Code": self._code}[step],)


class Stage(Panel[BenchState]):
    """Shows one `step`. A panel is put on the page when it is first needed, which spares the browser most figures."""

    def __init__(self, state: BenchState, steps: Steps, step: str) -> None:
        super().__init__(state)
        self.step, self._steps = step, steps
        self._slots = {panel: box("kjma-slot") for panel in steps.all}
        self.box = box("kjma-stage", *self._slots.values())
        self.arrange()

    def arrange(self) -> None:
        shown = self._steps.of(self.step)
        for panel, slot in self._slots.items():
            mark(slot, "kjma-hidden", panel not in shown)
            if panel in shown:
                slot.children = (panel.box,)
        mark(self.box, "kjma-watching", self.step == "Watch")

    def draw(self) -> None:
        for panel in self._steps.of(self.step):
            panel.attempt()
        self.arrange()


class Shell(Panel[BenchState]):
    """`others` are steps that stand alone in other cells, and are redrawn with it."""

    def __init__(self, state: BenchState, shared: Shared) -> None:
        super().__init__(state)
        self.steps, self.others = Steps(state, shared), dict[str, Panel[Any]]()
        self._stage, self._zoom = Stage(state, self.steps, state.step), ZoomPanel(state, shared)
        self._tabs = {step: button(state, step, about, partial(self._open, step)) for step, about in _PURPOSES.items()}
        self._advice = w.HTML()
        self._onward = button(state, "Next ›", "Go to the step that comes next", self._go_on, primary=True)
        self._show_code = button(state, "Show code", "A script that reproduces what is on screen", self._toggle_code)
        mark(self._show_code, "kjma-absent", not server_files())
        self._live = self.bind("live", tick_box("Live reconstruction", LIVE_ABOUT), state.infer)
        self.box = box(
            "kjma-slot",
            box("kjma-header", box("kjma-steps", *self._tabs.values()), self._advice, self._show_code, self._onward),
            self._stage.box,
            box("kjma-footer", self._zoom.box, self._live),
        )
        self._draw_header()

    def _open(self, step: str) -> None:
        self.state.step, self.state.code_shown = step, False

    def _go_on(self) -> None:
        self._open(advise(self.state).onward or self.state.step)

    def _toggle_code(self) -> None:
        self.state.code_shown = server_files() and not self.state.code_shown

    def _say(self, text: str, tone: str) -> None:
        self._advice.value = f'<p class="kjma-advice kjma-{tone}" role="status">{escape(text)}</p>'

    def _draw_header(self) -> None:
        state, advice = self.state, advise(self.state)
        self._say(advice.text, advice.tone)
        mark(self._onward, "kjma-hidden", advice.onward is None)
        stale = {"Measure": state.measure.data_stale, "Infer": state.infer.fit_stale}
        for step, tab in self._tabs.items():
            mark(tab, "kjma-current", step == state.step)
            mark(tab, "kjma-outdated", bool(stale.get(step)))
        mark(self._show_code, "kjma-current", state.code_shown)
        mark(
            self._live, "kjma-absent", self._stage.step != "Design" or bool(state.measure.own and not state.infer.live)
        )

    def draw(self) -> None:
        state = self.state
        self._stage.step = "Code" if state.code_shown else state.step
        state.program.ruled = "Watch" in (state.step, *self.others)
        with compile_notice(lambda notice: self._say(notice, "stale")):
            for panel in self._stage, *self.others.values(), self._zoom:
                panel.attempt()
        self._draw_header()
