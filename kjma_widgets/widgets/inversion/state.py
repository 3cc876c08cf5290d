"""The results of an inversion, and the jobs that make them."""

import threading
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import xarray as xr
from traitlets import Bool, Enum, Float, Int, Unicode

from ...constants import DRAWS, WARMUP
from ...pipeline.scan import compare_models
from ...results import convergence
from ...results.fit import Fit
from ...results.posterior import Posterior
from ...theory.inverse import exact_inverse
from ..band_plot.bands import FEWEST, Bands
from ..changes import changing
from ..data import course_in
from ..files import Saved
from ..jobs import Report, Status, Work, stretch
from ..state import State
from . import calls
from .assumptions import MODELS, Assumptions
from .live import REST, GivingUp
from .real_data import Inverted
from .results import Compared, Question, Reconstruction, Sampled, Scanned, Shelf

VIEWS = ("Rate", "Prior", "Residuals", "Bands", "Origins", "Evidence", "Exact inverse", "Checks", "Export")

Then = Callable[[Reconstruction, Report, threading.Event], None]


class InferState(State):
    """A host that can show a rate replicating says how to `watch` a fit's."""

    view = Enum(VIEWS, "Rate")
    live = Bool(False, help="Whether the fit, and the draws once there are some, follow their inputs unasked.")
    fade_vague = Bool(True)
    part_index = Int(0, min=0, help="The experiment whose residuals are shown.")
    origin_index = Int(0, min=0)

    draws = Int(500, min=1, help="For each chain.")
    warmup = Int(150, min=0)
    draws_seed = Int(0, min=0)
    early = Float(0.3, min=0, max=1, help="The first time at which bands are shown, as a share of the duration.")
    late = Float(0.5, min=0, max=1)

    scan_speeds = Unicode()
    scan_lengths = Unicode()
    inverse_smoothing = Float(0.0, min=0, help="In kb.")

    def __init__(self) -> None:
        super().__init__()
        self.assumed = self.include(Assumptions())
        self.fitting, self.refining = self.job(), self.job()  # Fits, sampling and scans take turns.
        self.compared: Compared | None = None
        self.refusal = ""  # Why a live fit cannot follow.
        self.watch: Callable[[Fit], None] | None = None
        self._shelf, self._calls = Shelf(), calls.Calls()
        self._inverting, self._other_request = False, (DRAWS, WARMUP)
        self._followed: Question | None = None
        self._asked: Question | None = None  # That of the last job that the user began.
        self._outdated: threading.Event | None = None  # While the job is one that `live` began.
        self._opened: set[Saved] = set()

    def set_live(self, live: Any) -> None:
        if live not in (True, False):
            raise ValueError(f"live must be True or False, not {live!r}.")
        self.live = bool(live)

    def settle(self) -> None:
        assumed, made = self.assumed, self.assumed.measured
        if made and made.saved and made.saved not in self._opened:
            self._open(made.saved)
        self._shelf.recall(made, assumed.model_kind == "Point origins", self.fitting.status.busy)
        if assumed.inverts != self._inverting:  # The way of `invert` has its own draws and warm-up.
            self._inverting, present = assumed.inverts, (self.draws, self.warmup)
            (self.draws, self.warmup), self._other_request = self._other_request, present
        self._follow()

    # The results

    @property
    def reconstruction(self) -> Reconstruction | None:
        return self._shelf.shown.get(Reconstruction)

    @property
    def sampled(self) -> Sampled | None:
        return self._shelf.shown.get(Sampled)

    @property
    def scanned(self) -> Scanned | None:
        return self._shelf.shown.get(Scanned)

    @property
    def results(self) -> tuple[Reconstruction | None, Sampled | None, Scanned | None]:
        return self.reconstruction, self.sampled, self.scanned

    @property
    def fit(self) -> Fit | None:
        return self.reconstruction.fit if self.reconstruction else None

    @property
    def posterior(self) -> Posterior | None:
        return self.kept(self.sampled).posterior if self.sampled else None

    def kept(self, shown: Any) -> Any:
        """The result itself; or while it is still arriving, the finished one that it is to replace."""
        return self._shelf.safe(shown)

    @property
    def inverted(self) -> Inverted | None:
        """The analysis behind the reconstruction, with its draws once they are complete."""
        found, sampled = self.reconstruction, self.sampled and self._shelf.safe(self.sampled)
        if found and sampled and sampled.inverted and sampled.question == found.question:
            return sampled.inverted
        return found.inverted if found else None

    @property
    def vagueness(self) -> xr.DataArray | None:
        """How little the data say about the reconstruction's rate: from real draws if it has them."""
        found, sampled = self.reconstruction, self.sampled
        if found and sampled and sampled.question == found.question and sampled.complete:
            return sampled.bands.vagueness
        return found.vagueness if found else None

    @property
    def axes(self) -> tuple[tuple[float, float], float]:
        made, (extent, minutes) = self.assumed.measured, super().axes
        return (made and made.extent) or extent, minutes

    @property
    def shows_calls(self) -> bool:
        """Whether the view in front is that of the origins called in real data."""
        return self.view == "Origins" and self.assumed.inverts and self.assumed.has_places

    @property
    def busy(self) -> bool:
        """Whether a job that the user asked for is running. One that `live` began gives way to any other."""
        return self.fitting.status.busy and self._outdated is None

    @property
    def next_call(self) -> str:
        """The button to press next: that of the view in front if its result is wanting, or else the first such."""
        assumed = self.assumed
        comparable = assumed.has_places and (assumed.typed_origins.strip() or not self.shows_calls)
        if self.view == "Origins" and assumed.model_kind == "Smooth field" and comparable:
            return "Compare"
        wanting = [
            name
            for name, result in zip(("Fit", "Sample", "Scan"), self.results, strict=True)
            if result is None or self.stale(result) or (isinstance(result, Sampled) and not result.complete)
        ]
        own = {"Bands": "Sample", "Evidence": "Scan"}.get(self.view, "Fit")
        unasked = ("Scan",) if assumed.saved_settings else ()  # Twenty fits of a real chromosome are no small step.
        return own if own in wanting else next((name for name in wanting if name not in unasked), "")

    def stale(self, result: Reconstruction | Sampled | Scanned | None) -> str:
        """What has changed since a result was made, or nothing. A live fit that is a moment behind is not marked."""
        following = self.fitting.status.busy and not self.busy and not self.fitting.status.fraction
        if result is None or (following and isinstance(result, Reconstruction)):
            return ""
        if changed := self.assumed.changed_since(result.question):
            return changed
        if isinstance(result, Sampled) and result.asked is not None:
            same = (result.asked, result.warmup, result.seed) == (self.draws, self.warmup, self.draws_seed)
            return "" if same else "the request for draws has changed"
        if isinstance(result, Scanned) and result.typed != (self.scan_speeds, self.scan_lengths):
            return "the list of values to scan has changed"
        return ""

    @property
    def comparison_stale(self) -> str:
        asked = self.compared.questions if self.compared else {}
        return next(filter(None, (self.assumed.changed_since(one, kind) for kind, one in asked.items())), "")

    @property
    def fit_stale(self) -> str:
        return self.stale(self.reconstruction)

    def exact_inverse(self) -> xr.DataArray:
        if (data := course_in(self.assumed.question("Smooth field").measured.data)) is None:
            raise ValueError("It needs a time course.")
        return exact_inverse(data, self.assumed.inverse_speed(self.reconstruction), smooth_kb=self.inverse_smoothing)

    def _keep(self, result: Reconstruction | Sampled | Scanned | None) -> None:
        with changing():
            if result is not None:
                self._shelf.put(result)
                self.touch()

    # The jobs

    def _start(self, work: Work, view: str) -> None:
        with changing():
            if not self.busy:
                self.fitting.cancel()
                self._outdated, self._asked, self.view = None, self.assumed.question(), view
                self.fitting.start(work)

    def _fit(self, question: Question, report: Report, cancel: threading.Event) -> Reconstruction | None:
        done = 0.9 if question.prior is None or question.inverts else 0.6
        if found := self._calls.fit(question, stretch(report, 0, done), cancel):
            self._keep(found)
            self._keep(calls.shaded(found, stretch(report, done, 1), cancel))
        return found

    def _after_fit(self, question: Question, then: Then, report: Report, cancel: threading.Event) -> None:
        """Build on the fit, making that first if there is none to these data and settings."""
        found, done = self.reconstruction, 0.0
        if found is None or found.question != question or not found.complete:
            done = 0.4 if question.prior is None or question.inverts else 0.1
            found = self._fit(question, stretch(report, 0, done), cancel)
        if found and not cancel.is_set():
            then(found, stretch(report, done, 0.99), cancel)

    def _sampling(self) -> Then:
        request = self.draws, self.warmup, self.draws_seed
        return lambda found, report, cancel: self._calls.sample(found, request, self._keep, report, cancel)

    def start_fit(self) -> None:
        question, stays = self.assumed.question(), self.view in ("Residuals", "Exact inverse") or self.shows_calls
        self._start(partial(self._fit, question), self.view if stays else "Origins" if question.on_origins else "Rate")

    def start_sampling(self) -> None:
        question = self.assumed.question()
        stays = self.shows_calls or (self.view == "Origins" and question.on_origins)
        self._start(partial(self._after_fit, question, self._sampling()), "Origins" if stays else "Bands")

    def start_scan(self) -> None:
        typed = self.scan_speeds, self.scan_lengths

        def work(found: Reconstruction, report: Report, cancel: threading.Event) -> None:
            self._keep(self._calls.scan(found, typed, report, cancel))

        self._start(partial(self._after_fit, self.assumed.question(), work), "Evidence")

    def start_comparison(self) -> None:
        """Fit both models. The point origins become the one in use."""
        questions = {kind: self.assumed.question(kind) for kind in MODELS}

        def work(report: Report, cancel: threading.Event) -> None:
            made, fits = [], {}
            for n, (kind, question) in enumerate(questions.items()):
                part = stretch(report, 0.48 * n, 0.48 * (n + 1), f"Fitting the {kind.lower()}")
                if (found := self._shelf.answer(question) or self._calls.fit(question, part, cancel)) is None:
                    return
                made.append(found)
                fits[kind] = found.model.fit(progress=part, cancel=cancel) if found.in_windows else found.fit
            if not cancel.is_set():
                table = compare_models(fits)
                with changing():
                    self.compared = Compared(questions, table)
                    for found in made:
                        self._keep(found)

        if not self.busy:
            with changing():
                self.assumed.model_kind = "Point origins"
                self._start(work, "Origins")

    def _follow(self) -> None:
        """Start on the latest question, or tell the job that is running to make way for it."""
        question, self.refusal = None, ""
        try:
            question = self.assumed.question() if self.live and self.assumed.measured else None
        except ValueError as error:
            self.refusal = str(error)
        if question == self._followed:
            return
        if self.fitting.status.busy and self._outdated:
            self._outdated.set()
            self._followed = None  # Its end settles the state again.
            return
        self._followed = question
        if question is not None and not (self.busy and question == self._asked):
            self.fitting.cancel()
            self._outdated = outdated = threading.Event()
            then = self._sampling() if self.sampled and self.sampled.question != question else None
            self.fitting.start(partial(self._following, question, then, outdated))

    def _following(
        self, question: Question, then: Then | None, outdated: threading.Event, report: Report, cancel: threading.Event
    ) -> None:
        earlier = self.reconstruction
        if earlier and earlier.question != question and calls.can_follow(earlier, question):
            self._keep(calls.followed(earlier, question, GivingUp(cancel, outdated, patient=True)))
        elif not (question.inverts or self._shelf.answer(question)):
            self._keep(found := self._calls.fit(question, report, GivingUp(cancel, outdated, patient=True)))
            self._keep(found and calls.shaded(found, report, GivingUp(cancel, outdated)))
        if not outdated.wait(REST):
            self._after_fit(question, then or (lambda *_: None), report, GivingUp(cancel, outdated))

    def _open(self, saved: Saved) -> None:
        """Show a saved result without working it out again."""
        self._opened.add(saved)
        self.assumed.take_saved(saved.fit.settings)
        question, drawn = self.assumed.question(), saved.result
        self._keep(Reconstruction(question, saved.fit))
        self.view = "Origins" if question.on_origins else "Rate"
        if not self.fitting.status.busy:
            self.fitting.status = Status()
        if isinstance(drawn, Posterior) and drawn.sizes["draw"]:
            # All the draws of a long chromosome take many seconds.
            self._keep(rough := Sampled(question, drawn, None, 0, drawn.seed, Bands.of(drawn, FEWEST)))
            self.refining.cancel()
            self.refining.start(partial(self._refine, rough))

    def _refine(self, rough: Sampled, _report: Report, cancel: threading.Event) -> None:
        posterior = rough.posterior
        bands = Bands.of(posterior)
        with changing():
            if self._shelf.safe(rough) is rough:
                self._keep(replace(rough, bands=bands))
        if posterior.complete and posterior.sizes["draw"] >= convergence.FEWEST and not cancel.is_set():
            posterior.diagnostics()  # It keeps them, which spares Checks the wait.
