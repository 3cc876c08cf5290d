"""Data, with what is known of how they came about."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from ...assays.base import Data
from ...assays.joint import all_synchronous, chromosome_of, default_ends, positional
from ...io.storage.names import track_names
from ...theory.design.design import Design
from ..files import Saved, Source
from ..provenance import recall, remember
from .experiments import Experiment


@dataclass(frozen=True, eq=False)
class Measured:
    """Data, with either the design and experiments that made them or the place that the user brought them from."""

    data: Data
    truth: Design | None = None
    experiments: tuple[Experiment, ...] = ()  # One for each part of the data.
    source: Source | None = None
    chromosome: str = ""
    window: tuple[float, float] | None = None  # In kb, if these are only part of the chromosome.

    def __post_init__(self) -> None:
        if self.truth or self.window:
            remember(self.data, {"truth": self.truth, "experiments": self.experiments, "window": self.window})

    @classmethod
    def of(cls, data: Any) -> Self:
        if not isinstance(data, Data):
            cure = 'Pick one chromosome, as in data["chrI"].' if isinstance(data, dict) else "See kjma.read."
            raise ValueError(f"data must be a TimeCourse or another experiment, not a {type(data).__name__}. {cure}")
        return cls(data, chromosome=chromosome_of(data), **recall(data) or {})

    def __eq__(self, other: object) -> bool:
        """The same experiment run twice, or the same stretch picked twice, gives the same data."""
        if not isinstance(other, Measured):
            return False
        if self.truth and other.truth:
            return self.truth.matches(other.truth) and self.experiments == other.experiments
        same = self.source is other.source if self.source else self.data is other.data
        return same and (self.chromosome, self.window) == (other.chromosome, other.window)

    def __hash__(self) -> int:
        return hash((self.chromosome, self.window))

    @property
    def saved(self) -> Saved | None:
        return self.source.saved if self.source and self.window is None else None

    @property
    def extent(self) -> tuple[float, float] | None:
        """In kb. Fibres have none."""
        half = self.data.bin_width / 2
        return (float(self.data.x[0] - half), float(self.data.x[-1] + half)) if positional(self.data) else None

    @property
    def real(self) -> bool:
        return self.truth is None and self.data.culture

    @property
    def name(self) -> str:
        """The chromosome's, as `invert` would give it."""
        name = self.chromosome or ("chr1" if positional(self.data) else "fibres")
        return track_names([name])[name]

    @property
    def label(self) -> str:
        """What to call them on screen. Older releases saved a chromosome's name only as that of its file."""
        stem = Path(self.source.saved.path).stem if self.source and self.source.saved else ""
        return self.chromosome or ("" if stem.lower() in ("fit", "posterior") else stem)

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
