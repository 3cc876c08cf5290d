"""What the Measure and Infer steps produce. Each record remembers its inputs, which is how staleness is known."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd
import xarray as xr

from ...assays.base import Data
from ...assays.joint import all_synchronous, default_ends, positional
from ...inference.priors.base import origin_positions
from ...inference.priors.gaussian_process import Prior
from ...inference.priors.point_origins import Origins
from ...io.storage.names import track_names
from ...pipeline.model import Model
from ...results import stitching
from ...results.fit import Fit
from ...results.posterior import Posterior
from ...theory.design.design import Design
from .bands import Bands
from .experiments import Experiment
from .files import Source
from .inversion import Inversion, Inverted


@dataclass(frozen=True, eq=False)
class Saved:
    """A result that was opened, and its file if that is known."""

    result: Fit | Posterior
    path: str

    @property
    def fit(self) -> Fit:
        return self.result.fit if isinstance(self.result, Posterior) else self.result


@dataclass(frozen=True, eq=False)
class Measurement:
    """Data, with either the design and experiments that made them or the place that the user brought them from."""

    data: Data
    truth: Design | None = None
    experiments: tuple[Experiment, ...] = ()  # One for each part of the data.
    source: Source | None = None
    chromosome: str = ""
    window: tuple[float, float] | None = None  # In kb, if these are only part of the chromosome.
    saved: Saved | None = None

    @property
    def real(self) -> bool:
        return self.truth is None and self.data.culture

    @property
    def name(self) -> str:
        """The chromosome's, as `invert` would give it."""
        name = self.chromosome or ("chr1" if positional(self.data) else "fibres")
        return track_names([name])[name]

    @property
    def ends(self) -> str:
        if self.saved:
            return self.saved.fit.settings.ends
        if self.window or not positional(self.data):
            return "open"
        if self.real:
            return default_ends(self.data)
        return self.truth.ends if self.truth else "periodic" if self.data.circular else "closed"

    @property
    def clocks(self) -> set[str]:
        """The settings, of s_phase and doubling, that turn these data's units of time into minutes."""
        return {part.clock for part in self.data.parts if part.clock}

    def true_settings(self) -> dict[str, Any]:
        """What a model must be told, besides v and the ends, to be the one that made the data."""
        if self.truth is None:
            return {}
        known: dict[str, Any] = {name: value for asked in self.experiments for name, value in asked.known.items()}
        each: dict[str, list[Any]] = {
            "noise": [asked.noise for asked in self.experiments],
            "gain": [1.0 if part.directional and "gain" in part.uses else None for part in self.data.parts],
        }
        known |= {name: values if len(values) > 1 else values[0] for name, values in each.items() if any(values)}
        if all_synchronous(self.data) or not positional(self.data):
            return known
        return known | {"until": self.truth.duration}


@dataclass(frozen=True)
class Question:
    """The arguments of `Model`, or for real data those of `invert`. None leaves a setting to be chosen from the data.

    With `as_saved`, all settings but `v`, `prior` and `clocks` are those of the saved result that the data came with.
    Otherwise synthetic data come with their true settings, unless the model is `blind` to them.
    """

    measurement: Measurement
    v: float | None
    prior: Prior | Origins | None
    as_saved: bool = False
    blind: bool = False
    clocks: tuple[tuple[str, float], ...] = ()

    @property
    def on_origins(self) -> bool:
        return origin_positions(self.prior) is not None

    @property
    def inverts(self) -> bool:
        """Whether it is one for `invert`, which takes neither point origins nor a whole set of saved settings."""
        return self.measurement.real and not (self.on_origins or self.as_saved)

    @property
    def settings(self) -> dict[str, Any]:
        """All the arguments that are given, apart from the data and the prior."""
        made = self.measurement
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
        return Model(self.measurement.data, prior=self.prior, **self.settings)

    def inversion(self) -> Inversion:
        return Inversion(self.measurement.name, self.measurement.data, prior=self.prior, **self.settings)


@dataclass(frozen=True, eq=False)
class Reconstruction:
    """A fit. The model that made it is kept, so that later calls need not choose the settings again."""

    question: Question
    fit: Fit
    maker: Model | None = None
    vagueness: xr.DataArray | None = None
    inverted: Inverted | None = None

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


@dataclass(frozen=True, eq=False)
class Scanned:
    """The log evidence, over v and, for a smooth field, length; and the speeds and lengths as they were typed."""

    question: Question
    evidence: xr.DataArray
    typed: tuple[str, str]


@dataclass(frozen=True, eq=False)
class Compared:
    """What `compare_models` made of the fits to these questions, which are listed by the models' names."""

    questions: dict[str, Question]
    table: pd.DataFrame
