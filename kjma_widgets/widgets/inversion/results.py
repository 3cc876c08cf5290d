"""What an inversion produces. Each record remembers its inputs, which is how staleness is known."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd
import xarray as xr

from ...assays.joint import default_ends
from ...inference.priors.base import origin_positions
from ...pipeline.model import Model
from ...results import stitching
from ...results.fit import Fit
from ...results.posterior import Posterior
from ..band_plot.bands import Bands
from ..measurement.record import Measured
from .real_data import Inverted, RealAnalysis


@dataclass(frozen=True)
class Question:
    """The arguments of `Model`, or for real data those of `invert`. None leaves a setting to be chosen from the data.

    With `as_saved`, all settings but `v`, `prior` and `clocks` are those of the saved result that the data came with.
    Otherwise synthetic data come with their true settings, unless the model is `blind` to them.
    """

    measured: Measured
    v: float | None
    prior: Any
    as_saved: bool = False
    blind: bool = False
    clocks: tuple[tuple[str, float], ...] = ()

    @property
    def on_origins(self) -> bool:
        return origin_positions(self.prior) is not None

    @property
    def inverts(self) -> bool:
        """Whether it is one for `invert`, which takes neither point origins nor a whole set of saved settings."""
        return self.measured.real and not (self.on_origins or self.as_saved)

    @property
    def settings(self) -> dict[str, Any]:
        """All the arguments that are given, apart from the data and the prior."""
        made = self.measured
        if made.saved and self.as_saved:
            known = {name: value for name, value in vars(made.saved.fit.settings).items() if name != "prior"}
            return known | {"v": self.v} | dict(self.clocks)
        known = {"v": self.v, **({} if self.blind else made.true_settings()), "ends": made.ends, **dict(self.clocks)}
        if self.inverts:
            known["ends"] = None if made.ends == default_ends(made.data) else made.ends
        elif not made.truth:  # Data from `observe` remember where their program ended, and a script's copy does not.
            known["until"] = max((part.program_end for part in made.data.parts if part.program_end), default=None)
        return {name: value for name, value in known.items() if value is not None}

    def model(self) -> Model:
        return Model(self.measured.data, prior=self.prior, **self.settings)

    def analysis(self) -> RealAnalysis:
        return RealAnalysis(self.measured.name, self.measured.data, prior=self.prior, **self.settings)


@dataclass(frozen=True, eq=False)
class Reconstruction:
    """A fit. The model that made it is kept, so that later calls need not choose the settings again."""

    question: Question
    fit: Fit
    maker: Model | None = None
    vagueness: xr.DataArray | None = None
    inverted: Inverted | None = None
    complete: bool = True  # Not if it only went on from the fit before, and kept the hyperparameters chosen for that.

    @property
    def chosen(self) -> tuple[str, ...]:
        """`invert` chooses before it fits, so its fits take every setting for given."""
        return tuple(self.inverted.result.chosen) if self.inverted else self.fit.chosen

    @cached_property
    def in_windows(self) -> bool:
        """Whether it was joined from windows. It then has no evidence, and its draws arrive all at once."""
        return self.inverted is not None and len(stitching.cuts(self.fit.data, self.fit.settings)) > 1

    @cached_property
    def model(self) -> Model:
        if self.inverted:
            return Model(self.fit.data, **vars(self.fit.settings))
        return self.maker or self.question.model()


@dataclass(frozen=True, eq=False)
class Sampled:
    """A posterior, whole or in part, with the draws, warm-up and seed that were asked for, unless it was opened."""

    question: Question
    posterior: Posterior
    asked: int | None
    warmup: int
    seed: int
    bands: Bands
    inverted: Inverted | None = None  # Only a run that reached its end has one.

    @property
    def fit(self) -> Fit:
        return self.posterior.fit

    @property
    def complete(self) -> bool:
        return self.posterior.complete


@dataclass(frozen=True, eq=False)
class Scanned:
    """The log evidence, over v and, for a smooth field, length; and the speeds and lengths as they were typed."""

    question: Question
    evidence: xr.DataArray
    typed: tuple[str, str]
    complete: bool


@dataclass(frozen=True, eq=False)
class Compared:
    """What `compare_models` made of the fits to these questions, which are listed by the models' names."""

    questions: dict[str, Question]
    table: pd.DataFrame


class Shelf:
    """The latest results of each model, for synthetic data and for each chromosome or window of the user's own.

    `shown` has one of each class. Those of other data stay there, out of date, until these have their own.
    """

    def __init__(self) -> None:
        self.shown: dict[type, Any] = {}
        self._places: defaultdict[object, dict[type, Any]] = defaultdict(dict)
        self._arriving: dict[type, Any] = {}

    def _place(self, made: Measured | None, on_origins: bool) -> dict[type, Any]:
        return self._places[made if made and made.source else None, on_origins]

    def _beside(self, question: Question) -> dict[type, Any]:
        return self._place(question.measured, question.on_origins)

    def put(self, result: Reconstruction | Sampled | Scanned) -> None:
        """A part of a run never replaces a finished one: it is only shown, for as long as its job runs."""
        kind, place = type(result), self._beside(result.question)
        if kind is not Reconstruction and kind in place and place[kind].complete and not result.complete:
            self._arriving[kind] = result
        else:
            self.shown[kind] = place[kind] = result
            self._arriving.pop(kind, None)

    def recall(self, made: Measured | None, on_origins: bool, running: bool) -> None:
        if not running:
            self.shown |= {kind: self.safe(result) for kind, result in self._arriving.items()}
            self._arriving.clear()
        self.shown |= self._place(made, on_origins) | self._arriving

    def safe(self, result: Any) -> Any:
        """The result that is kept in this one's place."""
        return self._beside(result.question)[type(result)]

    def answer(self, question: Question) -> Reconstruction | None:
        found = self._beside(question).get(Reconstruction)
        return found if found and found.question == question and found.complete else None
