"""The state of the Infer step."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any

import xarray as xr
from traitlets import Bool, Enum, Instance, Int, Unicode, observe

from ..._checks import Array
from ...assays.joint import all_synchronous, positional, synchronous
from ...constants import CHAINS, DRAWS, LEVEL, WARMUP
from ...inference.priors.base import origin_positions
from ...inference.priors.gaussian_process import Prior
from ...inference.priors.point_origins import Origins
from ...inference.settings import Settings
from ...pipeline.sampling import Plan
from ...pipeline.scan import compare_models, scan
from ...results.posterior import Posterior
from ...theory.design.design import DEFAULT_SPEED
from ...theory.inverse import exact_inverse
from ..jobs import Job, Report, stretch
from .bands import Bands, is_field, vagueness
from .inversion import Inverted
from .measuring import MeasureState
from .parts import course_in
from .results import Compared, Measurement, Question, Reconstruction, Sampled, Scanned
from .typed import Setting, number, numbers

VIEWS = ("Rate", "Prior", "Residuals", "Bands", "Origins", "Evidence", "Exact inverse", "Checks", "Export")
MODELS = ("Smooth field", "Point origins")

_PAUSE = 0.8  # Seconds between redraws of the bands, which leaves the browser free to hear Cancel.
_SPEEDS, _LENGTHS = (0.7, 0.85, 1, 1.15, 1.3), (0.5, 1, 2, 3)  # The default scan, as multiples of the fit's.
_KEPT = 4  # Questions whose chosen hyperparameters are remembered.


class InferState(MeasureState):
    infer_view = Enum(VIEWS, "Rate")

    model_kind = Enum(MODELS, "Smooth field")
    typed_origins = Unicode(help="The positions to assume, in place of the design's.")
    keep_settings = Bool(True, help="Whether the data of a saved result are fitted with that result's settings.")
    choose_prior = Bool(False, help="Whether to leave the prior for the model to choose.")
    prior_rate = Setting(1e-4, min=0)
    prior_decades = Setting(3.0, min=0)
    prior_length = Setting(15.0, min=0)
    prior_duration = Setting(10.0, min=0)
    typed_speed = Unicode(help="The fork speed to assume, in place of the true one or one chosen from the data.")
    typed_s_phase = Unicode(help="Likewise for the minutes that S phase lasts.")
    typed_doubling = Unicode()
    blind = Bool(False, help="Whether the model is kept from the true settings of synthetic data.")
    part_index = Int(0, min=0, help="The experiment whose residuals are shown.")
    preview_seed = Int(0, min=0)
    fade_vague = Bool(True)

    draws = Int(500, min=1, help="For each chain.")
    warmup = Int(150, min=0)
    draws_seed = Int(0, min=0)
    early = Setting(0.3, min=0, max=1, help="The first time at which bands are shown, as a share of the duration.")
    late = Setting(0.5, min=0, max=1)

    scan_speeds = Unicode()
    scan_lengths = Unicode()

    inverse_smoothing = Setting(0.0, min=0, help="In kb.")

    reconstruction = Instance(Reconstruction, allow_none=True)
    sampled = Instance(Sampled, allow_none=True)
    scanned = Instance(Scanned, allow_none=True)
    compared = Instance(Compared, allow_none=True)

    def __init__(self, rate: xr.DataArray | xr.Dataset) -> None:
        super().__init__(rate)
        self.fitting = Job(self.lock)  # Fits, sampling and scans take turns.
        self._by_model: dict[str, dict[str, Any]] = {kind: {} for kind in MODELS}
        self._inversion = lru_cache(_KEPT)(Question.inversion)
        self._inverting, self._other_request = False, (DRAWS, WARMUP)

    @observe("measurement", "model_kind", "keep_settings")
    def _swap_request(self, _change: object) -> None:
        """What goes the way of `invert` has draws and a warm-up of its own, which start as that function's."""
        made = self.measurement
        inverting = bool(made and made.real and self.model_kind == "Smooth field" and not self.saved_settings)
        if inverting != self._inverting:
            self._inverting, present = inverting, (self.draws, self.warmup)
            (self.draws, self.warmup), self._other_request = self._other_request, present

    @observe("model_kind")
    def _recall(self, _change: object) -> None:
        """Each model keeps its latest results, so that trying the other loses nothing."""
        with self.hold_trait_notifications():
            for name, result in self._by_model[self.model_kind].items():
                setattr(self, name, result)

    def _use(self, made: Measurement) -> None:
        if _suits_paper(made) != (self.measurement is None or _suits_paper(self.measurement)):
            self.choose_prior = not _suits_paper(made)
        super()._use(made)

    @property
    def saved_settings(self) -> Settings | None:
        """Those of the saved result that the data came with, while they are in use."""
        saved = self.measurement.saved if self.measurement and self.keep_settings else None
        return saved.fit.settings if saved else None

    @property
    def prior(self) -> Prior | None:
        if (saved := self.saved_settings) and not origin_positions(saved.prior):
            return saved.prior
        if self.choose_prior:
            return None
        # Left without a length, a model of fibres has the same rate everywhere.
        length = self.prior_length if self.has_places else None
        return Prior(self.prior_rate, self.prior_decades, length, self.prior_duration)

    @property
    def has_places(self) -> bool:
        """False while the data are fibres alone."""
        return self.measurement is None or bool(positional(self.measurement.data))

    @property
    def can_be_blind(self) -> bool:
        made = self.measurement
        return bool(made and made.truth and not all_synchronous(made.data))

    @property
    def known_origins(self) -> tuple[float, ...]:
        """Where the saved result or the design behind the data has point origins; or else the present design."""
        saved = self.measurement.saved if self.measurement else None
        if saved and (positions := origin_positions(saved.fit.settings.prior)):
            return positions
        design = (self.measurement and self.measurement.truth) or self.design
        programs = filter(None, (design, design.second))
        return tuple(dict.fromkeys(origin.position for program in programs for origin in program.origins))

    @property
    def question(self) -> Question:
        return self._question(self.model_kind)

    def _prior_for(self, kind: str) -> Prior | Origins | None:
        if kind == "Smooth field":
            return self.prior
        if not self.has_places:
            raise ValueError("Fibres have no positions, so they cannot show origins. Set Model to Smooth field.")
        if positions := numbers(self.typed_origins, "Origins") or self.known_origins:
            saved = self.saved_settings.prior if self.saved_settings else None
            return saved if origin_positions(saved) == positions else Origins(positions)
        raise ValueError(
            "There are no origins to fit. Type their positions, or place some in step 1 and measure again."
        )

    def _question(self, kind: str) -> Question:
        made, speed = self.measurement, number(self.typed_speed, "Fork speed", "1.5")
        if made is None:
            raise ValueError("There are no data yet. Make some in the third step.")
        typed = {"s_phase": (self.typed_s_phase, "S phase"), "doubling": (self.typed_doubling, "Doubling time")}
        clocks = tuple(
            (name, minutes) for name in sorted(made.clocks) if (minutes := number(*typed[name], "60")) is not None
        )
        blind = self.blind and self.can_be_blind
        known = None if blind else made.truth or self.saved_settings
        v = known.v if known and speed is None else speed
        return Question(made, v, self._prior_for(kind), self.saved_settings is not None, blind, clocks)

    @property
    def posterior(self) -> Posterior | None:
        return self.sampled.posterior if self.sampled else None

    @property
    def inverted(self) -> Inverted | None:
        """The analysis behind the reconstruction, with its draws once they are complete."""
        found, sampled = self.reconstruction, self.sampled
        if found and sampled and sampled.inverted and sampled.question == found.question:
            return sampled.inverted
        return found.inverted if found else None

    @property
    def results(self) -> tuple[Reconstruction | None, Sampled | None, Scanned | None]:
        return self.reconstruction, self.sampled, self.scanned

    @property
    def vagueness(self) -> xr.DataArray | None:
        """How little the data say about the reconstruction's rate: from real draws if it has them."""
        found, sampled = self.reconstruction, self.sampled
        if found and sampled and sampled.question == found.question and sampled.posterior.complete:
            return sampled.bands.vagueness
        return found.vagueness if found else None

    @property
    def shows_calls(self) -> bool:
        """Whether the view in front is that of the origins called in real data."""
        return self.infer_view == "Origins" and self._inverting and self.has_places

    @property
    def next_call(self) -> str:
        """The button to press next: that of the view in front if its result is wanting, or else the first such."""
        comparable = self.has_places and (self.typed_origins.strip() or not self.shows_calls)
        if self.infer_view == "Origins" and self.model_kind == "Smooth field" and comparable:
            return "Compare"
        wanting = [
            name
            for name, result in zip(("Fit", "Sample", "Scan"), self.results, strict=True)
            if result is None or self.stale(result) or (isinstance(result, Sampled) and not result.posterior.complete)
        ]
        own = {"Bands": "Sample", "Evidence": "Scan"}.get(self.infer_view, "Fit")
        unasked = ("Scan",) if self.saved_settings else ()  # Twenty fits of a real chromosome are no small step.
        return own if own in wanting else next((name for name in wanting if name not in unasked), "")

    def stale(self, result: Reconstruction | Sampled | Scanned | None) -> str:
        """What has changed since a result was made, or nothing."""
        if result is None:
            return ""
        if changed := self._changed_since(result.question, self.model_kind):
            return changed
        if isinstance(result, Sampled) and result.asked is not None:
            same = (result.asked, result.warmup, result.seed) == (self.draws, self.warmup, self.draws_seed)
            return "" if same else "the request for draws has changed"
        if isinstance(result, Scanned) and result.typed != (self.scan_speeds, self.scan_lengths):
            return "the list of values to scan has changed"
        return ""

    def _changed_since(self, asked: Question, kind: str) -> str:
        if asked.measurement is not self.measurement:
            return "the data have changed"
        if self.data_stale:
            return self.data_stale
        if asked.on_origins != (kind == "Point origins"):
            return "the model has changed"
        if (asked.as_saved, asked.blind) != (self.saved_settings is not None, self.blind and self.can_be_blind):
            return "the settings have changed"
        changed = "the origins' positions have changed" if asked.on_origins else "the prior has changed"
        with suppress(ValueError):  # What cannot be understood differs from what was asked.
            if asked.prior == self._prior_for(kind):
                changed = "the assumed fork speed has changed"
                now = self._question(kind)
                changed = "" if asked == now else changed if asked.v != now.v else "the assumed minutes have changed"
        return changed

    @property
    def comparison_stale(self) -> str:
        asked = self.compared.questions if self.compared else {}
        return next(filter(None, (self._changed_since(question, kind) for kind, question in asked.items())), "")

    @property
    def fit_stale(self) -> str:
        return self.stale(self.reconstruction)

    @property
    def inverse_speed(self) -> float | Array:
        """The fork speed for the exact inverse: that assumed, or the true v(x), or else that which a fit chose."""
        question, found = self._question("Smooth field"), self.reconstruction
        made = question.measurement
        if made.truth and made.truth.pace is not None and not self.typed_speed.strip():
            return made.truth.speeds.interp(x=(course_in(made.data) or made.data).x).values
        fitted = found.fit.settings.v if found and found.question.measurement is question.measurement else None
        return question.v or fitted or DEFAULT_SPEED

    def exact_inverse(self) -> xr.DataArray:
        data = course_in(self._question("Smooth field").measurement.data)
        if data is None:
            raise ValueError("It needs a time course.")
        return exact_inverse(data, self.inverse_speed, smooth_kb=self.inverse_smoothing)

    def start_fit(self) -> None:
        question = self.question

        def work(report: Report, cancel: threading.Event) -> None:
            done = 0.9 if question.prior is None or question.inverts else 0.6
            if found := self._fit(question, stretch(report, 0, done), cancel):
                self._shade(found, stretch(report, done, 0.99), cancel)

        if not self.fitting.status.busy:
            self.fitting.start(work)
            if self.infer_view not in ("Residuals", "Exact inverse") and not self.shows_calls:
                self.infer_view = "Origins" if question.on_origins else "Rate"

    def start_comparison(self) -> None:
        """Fit both models. The point origins become the one in use."""
        questions = {kind: self._question(kind) for kind in MODELS}

        def work(report: Report, cancel: threading.Event) -> None:
            made, fits = {}, {}
            for n, (kind, question) in enumerate(questions.items()):
                part = stretch(report, 0.48 * n, 0.48 * (n + 1), f"Fitting the {kind.lower()}")
                known = self._by_model[kind].get("reconstruction")
                found = known if known and known.question == question else self._fitted(question, part, cancel)
                if found:
                    made[kind] = found
                    fits[kind] = found.model.fit(progress=part, cancel=cancel) if found.in_windows else found.fit
                if cancel.is_set():
                    return
            table = compare_models(fits)
            with self.lock, self.hold_trait_notifications():
                for kind in sorted(made, key=lambda kind: kind == self.model_kind):  # The one in use goes on top.
                    self._keep("reconstruction", made[kind])
                self.compared = Compared(questions, table)

        if not self.fitting.status.busy:
            self.fitting.start(work)
            self.model_kind, self.infer_view = "Point origins", "Origins"

    def start_sampling(self) -> None:
        draws, warmup, seed = self.draws, self.warmup, self.draws_seed

        def work(found: Reconstruction, report: Report, cancel: threading.Event) -> None:
            due = 0.0

            def keep(posterior: Posterior, inverted: Inverted | None = None) -> None:
                # The bands of a finished analysis are its tracks', so they rest on every draw.
                bands = Bands.of(posterior, posterior.sizes["draw"] if inverted else None)
                self._keep("sampled", Sampled(found.question, posterior, draws, warmup, seed, bands, inverted))

            def arrived(posterior: Posterior) -> None:
                nonlocal due
                if posterior.complete or cancel.is_set() or time.monotonic() >= due:
                    keep(posterior)
                    due = time.monotonic() + _PAUSE

            if not found.inverted:
                found.model.sample(draws, CHAINS, seed, warmup=warmup, on_draws=arrived, progress=report, cancel=cancel)
                return
            # The last draws do not end an analysis: its checks and origin calls follow.
            plan = Plan(draws, seed, warmup, on_draws=lambda posterior: arrived(replace(posterior, complete=False)))
            if inverted := self._inversion(found.question).run(plan, report, cancel):
                keep(inverted.only, inverted)

        stays = self.shows_calls or (self.infer_view == "Origins" and self.question.on_origins)
        self._after_fit("Origins" if stays else "Bands", work)

    def start_scan(self) -> None:
        typed = self.scan_speeds, self.scan_lengths
        speeds, lengths = numbers(self.scan_speeds, "Fork speeds"), numbers(self.scan_lengths, "Lengths")

        def work(found: Reconstruction, report: Report, cancel: threading.Event) -> None:
            used, x = found.fit.settings, found.fit.data.x
            axes = {"v": sorted(speeds or _around(used.v, _SPEEDS))}
            if is_field(found.fit) and positional(found.fit.data):
                axes["length"] = sorted(lengths or _around(used.prior.length or 2 * (x[1] - x[0]), _LENGTHS))
            evidence = scan(found.model, **axes, progress=report, cancel=cancel)
            if not cancel.is_set() or evidence.notnull().any():
                self._keep("scanned", Scanned(found.question, evidence, typed))

        self._after_fit("Evidence", work)

    def _after_fit(self, view: str, then: Callable[[Reconstruction, Report, threading.Event], None]) -> None:
        """Start a job that builds on the fit, making that first if there is none to these data and settings."""
        question = self.question

        def work(report: Report, cancel: threading.Event) -> None:
            found, done = self.reconstruction, 0.0
            if found is None or found.question != question:
                done = 0.4 if question.prior is None or question.inverts else 0.1
                if found := self._fit(question, stretch(report, 0, 0.8 * done), cancel):
                    self._shade(found, stretch(report, 0.8 * done, done), cancel)
            if found and not cancel.is_set():
                then(found, stretch(report, done, 0.99), cancel)

        if not self.fitting.status.busy:
            self.fitting.start(work)
            self.infer_view = view

    def _fitted(self, question: Question, report: Report, cancel: threading.Event) -> Reconstruction | None:
        if not question.inverts:
            model = question.model()
            return Reconstruction(question, model.fit(progress=report, cancel=cancel), model)
        inverted = self._inversion(question).run(Plan(0, 0), report, cancel)
        return Reconstruction(question, inverted.only, inverted=inverted) if inverted else None

    def _fit(self, question: Question, report: Report, cancel: threading.Event) -> Reconstruction | None:
        found = self._fitted(question, report, cancel)
        with self.lock:
            if found is None or cancel.is_set():
                return None
            self._keep("reconstruction", found)
        return found

    def _shade(self, found: Reconstruction, report: Report, cancel: threading.Event) -> None:
        """Judge where the data say little from the curvature at the fit, which serves until there are real draws."""
        if found.fit.converged and is_field(found.fit) and positional(found.fit.data) and not found.in_windows:
            report = stretch(report, 0, 1, "Finding where the data say little")
            rough = found.model.sample(60, 1, 0, method="laplace", warmup=0, progress=report, cancel=cancel)
            if not cancel.is_set():
                self._keep("reconstruction", replace(found, vagueness=vagueness(rough, rough.band("rate", LEVEL))))

    def _keep(self, name: str, result: Reconstruction | Sampled | Scanned) -> None:
        with self.lock:
            self._by_model[MODELS[result.question.on_origins]][name] = result
            setattr(self, name, result)


def _suits_paper(made: Measurement) -> bool:
    """The paper's prior is too wide for data that say less about time, and seldom suits the user's own."""
    return made.truth is not None and bool(synchronous(made.data))


def _around(value: float, multiples: tuple[float, ...]) -> tuple[float, ...]:
    return tuple(float(f"{value * multiple:.3g}") for multiple in multiples)
