"""What a run has to tell. The terminal, notes.txt and the report all say it from here."""

from dataclasses import dataclass, field

import numpy as np

from ..io.storage.names import printable
from ..pipeline.shared import Shared
from ..plotting.tracks import Figure
from .quality_control import R_HAT
from .summary import Summary

_MIXED = 0.95  # The share of bins in which the chains should agree.


@dataclass(frozen=True)
class Chromosome:
    """What is kept of a result, which is itself too large to keep."""

    summary: Summary
    warnings: tuple[str, ...]
    misfit: float  # The median distance of the data from the fit, in their own units.
    figure: Figure | None


def mixed(summaries: list[Summary]) -> float | None:
    """The share of bins whose polarity has an R-hat under the limit. None if there were too few draws to tell."""
    found = np.concatenate([[], *(one.profiles["r_hat"].values for one in summaries if "r_hat" in one.profiles)])
    return None if np.isnan(found).all() else float(np.mean(found < R_HAT))


@dataclass
class Account:
    files: dict[str, str]  # Each chromosome to be fitted, in the input's order, and the name of its saved result.
    notes: list[str]  # How the input was understood.
    shared: Shared
    draws: int
    seed: int
    fitted: dict[str, Chromosome] = field(default_factory=dict)
    failed: dict[str, str] = field(default_factory=dict)
    strangers: str = ""  # Files in the folder that are not this run's.

    @property
    def mixed(self) -> float | None:
        return mixed([one.summary for one in self.fitted.values()])

    def settings(self) -> list[str]:
        rows = self.shared.describe()
        width = max(len(label) for label, _ in rows)
        return [
            f"Settings for the whole genome, chosen on {self.shared.basis}:",
            *(f"  {label:{width}}  {value}" for label, value in rows),
            "Times count from the start of S phase."
            + " Any part of it after the last sample is extrapolated." * ("time course" in self.shared.experiments),
            *(f"Assumed: {line}" for line in self.shared.assumed),
            *(f"Warning: {warning}" for warning in self.shared.warnings),
        ]

    def problems(self) -> list[str]:
        """What keeps the outputs from being whole."""
        found = [f"{name} failed: {self.failed[name]}" for name in self.files if name in self.failed]
        if len(self.fitted) + len(self.failed) < len(self.files):
            found.append("The run has not finished: some chromosomes are missing. Run it again to resume.")
        return found

    def warnings(self) -> list[str]:
        """Those about the results as a whole."""
        found = []
        if (share := self.mixed) is not None and share < _MIXED:
            found.append(f"The chains disagree in {1 - share:.0%} of bins, so bands may be too narrow. Raise --draws.")
        if self.draws and self.fitted and share is None:
            found.append("There are too few draws to check the bands. Raise --draws.")
        if self.strangers:
            found.append(f"The folder also holds {self.strangers}, which this run did not write and left alone.")
        return found

    def outcome(self) -> list[str]:
        fitted = {name: self.fitted[name] for name in self.files if name in self.fitted}
        lines = [f"Warning for {name}: {warning}" for name, one in fitted.items() for warning in one.warnings]
        if (share := self.mixed) is not None:
            lines.append(f"R-hat for polarity is under {R_HAT} in {share:.1%} of bins.")
        lines += [f"Warning: {warning}" for warning in self.warnings()] + self.problems()
        origins = sum(len(one.summary.origins) for one in fitted.values())
        return [*lines, f"Fitted {len(fitted)} of {len(self.files)} chromosomes, and called {origins:,} origins."]

    def text(self) -> str:
        return "".join(f"{printable(line)}\n" for line in (*self.notes, *self.settings(), *self.outcome()))
