"""The long calls of an inversion. They run in a job, and touch no state."""

import threading
import time
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

import numpy as np

from ...assays.joint import positional
from ...constants import CHAINS, LEVEL, PLAUSIBLE_SPEEDS
from ...pipeline.cost import estimate_cost
from ...pipeline.model import Model, estimator_of, refit
from ...pipeline.sampling import Plan
from ...pipeline.scan import scan
from ...results.posterior import Posterior
from ..band_plot.bands import Bands, is_field, vagueness
from ..controls.typed import numbers
from ..jobs import Report, stretch
from .real_data import Inverted
from .results import Question, Reconstruction, Sampled, Scanned

_PAUSE = 0.8  # Seconds between redraws of the bands, which leaves the browser free to hear Cancel.
_SPEEDS, _LENGTHS = (0.7, 0.85, 1, 1.15, 1.3), (0.5, 1, 2, 3)  # The default scan, as multiples of the fit's.
_KEPT = 4  # Questions whose chosen hyperparameters are remembered.


class Calls:
    def __init__(self) -> None:
        self._analysis = lru_cache(_KEPT)(Question.analysis)
        self._warned: list[object] = []

    def _weigh(self, question: Question, model: Model, axes: dict[str, list[float]] | None = None) -> None:
        """Refuse what would take minutes, or has an absurd fork speed, the first time that it is asked for."""
        if (question, axes) not in self._warned and (flags := estimate_cost(estimator_of(model), axes).flags):
            self._warned = [*self._warned[-1:], (question, axes)]
            raise ValueError(f"{flags[0]} To go ahead, press {'Scan' if axes else 'Fit'} now.")

    def fit(self, question: Question, report: Report, cancel: threading.Event) -> Reconstruction | None:
        """None if it is cancelled."""
        if question.inverts:
            if question.v and not PLAUSIBLE_SPEEDS[0] <= question.v <= PLAUSIBLE_SPEEDS[1]:
                self._weigh(question, question.model())
            inverted = self._analysis(question).run(Plan(0, 0), report, cancel)
            return Reconstruction(question, inverted.only, inverted=inverted) if inverted else None
        self._weigh(question, model := question.model())
        fit = model.fit(progress=report, cancel=cancel)
        return None if cancel.is_set() else Reconstruction(question, fit, model)

    def sample(
        self,
        found: Reconstruction,
        request: tuple[int, int, int],
        keep: Callable[[Sampled], None],
        report: Report,
        cancel: threading.Event,
    ) -> None:
        """Hand over the draws so far, now and then. The request is the draws, the warm-up and the seed."""
        (draws, warmup, seed), due = request, 0.0

        def arrived(posterior: Posterior, inverted: Inverted | None = None) -> None:
            nonlocal due
            if posterior.complete or cancel.is_set() or time.monotonic() >= due:
                # The bands of a finished analysis are its tracks', so they rest on every draw.
                bands = Bands.of(posterior, posterior.sizes["draw"] if inverted else None)
                keep(Sampled(found.question, posterior, *request, bands, inverted))
                due = time.monotonic() + _PAUSE

        if not found.inverted:
            found.model.sample(draws, CHAINS, seed, warmup=warmup, on_draws=arrived, progress=report, cancel=cancel)
            return
        # The last draws do not end an analysis: its checks and origin calls follow.
        plan = Plan(draws, seed, warmup, on_draws=lambda posterior: arrived(replace(posterior, complete=False)))
        if inverted := self._analysis(found.question).run(plan, report, cancel):
            arrived(inverted.only, inverted)

    def scan(
        self, found: Reconstruction, typed: tuple[str, str], report: Report, cancel: threading.Event
    ) -> Scanned | None:
        """Over the speeds and lengths typed, or else some around the fit's."""
        used, x = found.fit.settings, found.fit.data.x
        axes = {"v": sorted(numbers(typed[0], "Fork speeds") or _around(used.v, _SPEEDS))}
        if is_field(found.fit) and positional(found.fit.data):
            usual = _around(used.prior.length or 2 * (x[1] - x[0]), _LENGTHS)
            axes["length"] = sorted(numbers(typed[1], "Lengths") or usual)
        self._weigh(found.question, found.model, axes)
        evidence = scan(found.model, **axes, progress=report, cancel=cancel)
        if cancel.is_set() and evidence.isnull().all():
            return None
        return Scanned(found.question, evidence, typed, not cancel.is_set())


def can_follow(earlier: Reconstruction, question: Question) -> bool:
    """Whether a fit's hyperparameters and rate would make sense for another question."""
    old, new = earlier.question.measured.data, question.measured.data
    alike = [part.title for part in old.parts] == [part.title for part in new.parts] and np.array_equal(old.x, new.x)
    usual = not (question.inverts or question.as_saved) and (question.v or 0) <= PLAUSIBLE_SPEEDS[1]
    return alike and usual and earlier.question.on_origins == question.on_origins


def followed(earlier: Reconstruction, question: Question, cancel: threading.Event) -> Reconstruction | None:
    """A quick fit that goes on from an earlier one, and takes from it whatever would have to be chosen."""
    chosen = {name: value for name, value in vars(earlier.fit.settings).items() if name not in ("until", "leeway")}
    if question.prior is not None and None not in vars(question.prior).values():
        chosen["prior"] = question.prior
    model = Model(question.measured.data, **chosen | question.settings)
    fit = refit(model, earlier.model, cancel)
    vague = earlier.vagueness if fit.program.t.equals(earlier.fit.program.t) else None  # Or it would flicker.
    return None if cancel.is_set() else Reconstruction(question, fit, model, vague, complete=False)


def shaded(found: Reconstruction, report: Report, cancel: threading.Event) -> Reconstruction | None:
    """Judge where the data say little from the curvature at the fit, which serves until there are real draws."""
    if not (found.fit.converged and is_field(found.fit) and positional(found.fit.data)) or found.in_windows:
        return None
    report = stretch(report, 0, 1, "Finding where the data say little")
    rough = found.model.sample(60, 1, 0, method="laplace", warmup=0, progress=report, cancel=cancel)
    return None if cancel.is_set() else replace(found, vagueness=vagueness(rough, rough.band("rate", LEVEL)))


def _around(value: float, multiples: tuple[float, ...]) -> tuple[float, ...]:
    return tuple(float(f"{value * multiple:.3g}") for multiple in multiples)
