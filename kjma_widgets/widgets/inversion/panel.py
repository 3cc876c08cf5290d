"""The buttons that start long calls, and the views of their results."""

from collections.abc import Callable
from functools import partial
from html import escape

from ...assays.joint import positional
from ..controls.fields import said, tick_box
from ..controls.panel import Panel, Shared, button
from ..controls.running import ProgressBar
from ..controls.tabs import Tabs
from ..data import course_in
from ..drawing.batch import Markup
from ..drawing.elements import box, mark, paragraph
from ..jobs import Status
from .controls import ModelControls, PriorControls
from .state import InferState
from .views.bands import BandsView
from .views.base import Notice, View
from .views.checks import ChecksView, doubts
from .views.evidence import EvidenceView
from .views.export import ExportView
from .views.inverse import InverseView
from .views.origins import OriginsView
from .views.over_time import OverTimeView
from .views.prior import PriorView
from .views.rate import RateView
from .views.residuals import ResidualsView

LIVE_ABOUT = "Refit whenever the data, the prior or the fork speed change. Once there are draws, they follow too."

_VIEWS: dict[str, tuple[Callable[..., View], str]] = {
    "Rate": (RateView, "The reconstruction beside the truth"),
    "Prior": (PriorView, "What is expected of the rate before any data are seen"),
    "Residuals": (ResidualsView, "What the reconstruction leaves unexplained"),
    "Bands": (BandsView, "The range of answers that the data allow"),
    "Origins": (OriginsView, "Origins called in real data, or fitted at known positions"),
    "Evidence": (EvidenceView, "Which fork speed and smoothness the data favour"),
    "Exact inverse": (InverseView, "Why the exact formula is no use on noisy data"),
    "Checks": (ChecksView, "Whether the results can be trusted"),
    "Export": (ExportView, "The results as files"),
}
_NOTICES = {
    "Prior": "Fibres have no positions, so there are no maps to draw. Their prior has the same rate everywhere, and "
    "the sliders say how it may change over time.",
    "Origins": "Fibres have no positions, so they cannot show where origins lie. Fit them together with another "
    "experiment for that.",
    "Exact inverse": "The exact inverse needs the unreplicated fraction at several times, which only a time course "
    "measures. For these data, Fit is the only way back to the rate.",
}
_STAND_INS: dict[str, Callable[..., View]] = {
    "Rate": OverTimeView,
    "Bands": partial(OverTimeView, bands=True),
    **{name: partial(Notice, text=text) for name, text in _NOTICES.items()},
}


def _needs_stand_in(state: InferState, name: str) -> bool:
    """Whether the data that a view would show are of a kind that it cannot."""
    result = {"Rate": state.reconstruction, "Bands": state.sampled}.get(name)
    made = result.question.measured if result else state.assumed.measured
    if made is None or name not in _STAND_INS:
        return False
    return course_in(made.data) is None if name == "Exact inverse" else not positional(made.data)


def _assumed(state: InferState) -> str:
    result = (state.view == "Bands" and state.sampled) or state.reconstruction
    if result is None:
        return ""
    inverted = state.inverted if state.reconstruction and state.reconstruction.question == result.question else None
    inverted = inverted or result.inverted
    merged = [note for note in result.fit.data.notes if note not in result.question.measured.data.notes]
    words = " ".join([*(inverted.result if inverted else result.fit).assumed, *merged])
    return words and f'<p class="kjma-note"><b>Assumed, not measured.</b> {escape(words)}</p>'


class InferPanel(Panel[InferState]):
    def __init__(self, state: InferState, shared: Shared) -> None:
        super().__init__(state)
        self._shared, self._views = shared, dict[tuple[str, bool], View]()
        self._starts = (
            button(state, "Fit", "Find the most probable rate, given the data", state.start_fit),
            button(state, "Sample", "Draw many rates that explain the data, for error bands", state.start_sampling),
            button(state, "Scan", "Weigh the evidence for other fork speeds and lengths", state.start_scan),
        )
        self._cancel = button(
            state, "Cancel", "Stop. A finished run is kept, or else the draws made so far.", self._stop
        )
        self._progress, self._message = ProgressBar(max=1, tooltip="Progress"), Markup()
        self._message.add_class("kjma-status")
        self._model, self._prior = ModelControls(state.assumed), PriorControls(state.assumed, shared)
        self._tabs = Tabs(state, "view", {name: purpose for name, (_, purpose) in _VIEWS.items()})
        live = self.bind("live", tick_box("Live", LIVE_ABOUT))
        running = box("kjma-row kjma-running", live, self._progress, self._cancel)
        calls = box("kjma-calls", box("kjma-row", *self._starts), running, self._message)
        self._side = box("kjma-side", self._model.box, self._prior.box)
        self._stack = box("kjma-stack")
        self._assumed = Markup(_dom_classes=["kjma-assumed", "kjma-absent"])
        main = box("kjma-main", self._tabs.box, self._stack, self._assumed)
        self.box = box("kjma-body kjma-sided kjma-infer", calls, self._side, main)

    def _stop(self) -> None:
        self.state.fitting.cancel()
        self._draw_job()  # Without waiting for the browser to finish its frame.

    def _view(self, name: str, stand_in: bool) -> View:
        """Built when first opened, since every figure slows the start."""
        if (name, stand_in) not in self._views:
            build = _STAND_INS[name] if stand_in else _VIEWS[name][0]
            view = self._views[name, stand_in] = build(self.state, self._shared)
            self._side.children += (view.controls,)
            self._stack.children += (view.box,)
        return self._views[name, stand_in]

    def draw(self) -> None:
        state = self.state
        self._draw_job()
        results = dict(zip(("Rate", "Bands", "Evidence"), state.results, strict=True), Residuals=state.reconstruction)
        self._tabs.draw({name for name, result in results.items() if state.stale(result)})
        self._assumed.value = _assumed(state)
        mark(self._assumed, "kjma-absent", not self._assumed.value)
        shown = state.view, _needs_stand_in(state, state.view)
        for key, view in self._views.items():  # Before a new view is added, so that two never overlap.
            mark(view.box, "kjma-hidden", key != shown)
            mark(view.controls, "kjma-absent", key != shown)
        mark(self._prior.box, "kjma-absent", state.view not in ("Rate", "Prior"))
        offered = state.view in ("Rate", "Prior") and (
            state.assumed.known_origins or state.assumed.model_kind != "Smooth field"
        )
        of_use = state.assumed.has_places or state.assumed.model_kind != "Smooth field"
        mark(self._model.box, "kjma-absent", not (of_use and (offered or state.view == "Origins")))
        mark(
            self._model.positions,
            "kjma-absent",
            state.assumed.model_kind != "Point origins" and state.view != "Origins",
        )
        self._model.refresh()
        self._prior.refresh()
        self._view(*shown).refresh()

    def _draw_job(self) -> None:
        state, status = self.state, self.state.fitting.status
        for start, name in zip(self._starts, ("Fit", "Sample", "Scan"), strict=True):
            start.disabled = state.busy or state.assumed.measured is None
            start.button_style = "primary" if name == state.next_call and not start.disabled else ""
        if status.busy and state.fit and not (state.busy or status.fraction):  # A quick refit would only flicker.
            status = Status()
        self._cancel.disabled = not status.busy
        self._progress.value = status.fraction if status.busy or not state.live else 0
        words = said(status)
        if state.refusal:
            words = paragraph(state.refusal, "kjma-error")
        elif status.busy:
            words += paragraph(status.time_left)
        elif status.phase != "failed" and (count := len(doubts(state))):
            words += paragraph(f"See Checks for {count} warning{'s' * (count > 1)}.", "kjma-stale")
        elif not words and state.reconstruction:
            words = paragraph("The fit follows its inputs." if state.live else state.reconstruction.fit.message)
        self._message.value = words
