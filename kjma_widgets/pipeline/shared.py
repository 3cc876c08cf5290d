"""The settings that all chromosomes share, chosen from the data."""

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np

from .._progress import Task
from ..assays.base import Assay, Data, Profile
from ..assays.fibres import Fibres
from ..assays.noise.model import Noise
from ..assays.time_course import TimeCourse
from ..inference.hyperparameters.fixed import Given
from ..inference.hyperparameters.grids import request
from ..inference.hyperparameters.selection import choose
from ..inference.hyperparameters.systematics import PUBLISHED_SPEED, assumptions
from ..inference.problem import course_of
from ..inference.settings import Settings, each, own_name, plain_name, scannable, value_of
from ..inference.windows import Window, windows

_WINDOWS = 3  # Enough to see how far the stretches of a genome disagree.
_POOLED = 20_000  # Bins from which the first guesses are made.

_WORDS = {
    "v": ("Fork speed", "{} kb/min"),
    "start": ("Start of S phase", "{} min after release"),
    "spread": ("Spread of that between cells", "{} min"),
    "s_phase": ("Length of S phase", "{} min"),
    "doubling": ("Doubling time", "{} min"),
    "blur": ("Blur between fractions", "{} of S phase"),
    "gain": ("Gain", "{}"),
    "rate": ("Typical initiation rate", "{} per kb per min"),
    "decades": ("Spread of the rate between places", "{} in log10"),
    "interaction": ("Its further spread in time", "{} in log10"),
    "length": ("Distance over which it varies", "{} kb"),
    "duration": ("Time over which it varies", "{} min"),
    "noise": ("Noise of a sample's own", "{} on average"),
}


@dataclass(frozen=True)
class Shared:
    settings: Settings
    basis: str  # The data that the choice rests on, in words.
    chosen: tuple[str, ...]  # Names that `inference.settings.value_of` takes.
    intervals: dict[str, tuple[float, float]]  # About 90%. An end that the data leave open is 0 or inf.
    warnings: tuple[str, ...]
    own_speed: float | None = None  # What the data alone favour, if the published speeds had a say as well.
    gains: tuple[Sequence[float], ...] = ()  # For each sample: its minute, and its least and greatest gain in a window.
    assumed: tuple[str, ...] = ()
    experiments: tuple[str, ...] = (TimeCourse._NAME,)

    def _worded(self, name: str) -> str:
        text = _WORDS[plain_name(name)[0]][1].format(f"{value_of(self.settings, name):.3g}")
        if name in self.intervals:
            low, high = self.intervals[name]
            if math.isinf(high):
                text += f" (90%: above {low:.3g})" if low else " (the data do not bound it)"
            else:
                text += f" (90%: {low:.3g} to {high:.3g})" if low else f" (90%: below {high:.3g})"
        if name == "v" and self.own_speed:
            text += (
                f". The data alone favour {self.own_speed:g}, but only roughly, so published speeds near "
                f"{PUBLISHED_SPEED:g} had a say"
            )
        unmeasured = " (not measured)" if any("fork speed" in line for line in self.assumed) else " (as given)"
        return text + (unmeasured if name == "v" and name not in self.chosen else "")

    def _noise_rows(self, k: int, noise: Noise) -> list[tuple[str, str]]:
        count, known = len(self.experiments), scannable(self.settings)
        names = {name: own for name in ("gain", "noise") if (own := own_name(name, k, count)) in known}
        rows = [(_WORDS[name][0], self._worded(own)) for name, own in names.items()]
        if self.experiments[k] == Fibres._NAME:
            rows = [("Scatter of the lengths", f"{noise.sd:.2g} times that of independent firing")]
        if noise.shared:
            rows.append(("Noise shared within a bin", f"{noise.shared:.2g}"))
        if noise.drift:
            rows.append(("Drift along the genome", f"{np.mean(noise.drift):.2g} over {noise.correlation:g} kb"))
        gains = self.gains if self.experiments[k] == TimeCourse._NAME else ()
        for (minute, *edges), sd in zip(gains, np.resize(noise.sd, len(gains)), strict=True):
            gain = " to ".join(dict.fromkeys(f"{edge:.2f}" for edge in edges))
            rows.append((f"Sample at {minute:g} min", f"gain {gain}, noise {sd:.2g}"))
        return [(f"{label} ({k + 1}: {self.experiments[k]})" if count > 1 else label, text) for label, text in rows]

    def describe(self) -> list[tuple[str, str]]:
        """A label and a value in plain words, for each setting."""
        unused = {"gain", "noise"}
        if TimeCourse._NAME not in self.experiments:
            unused |= {"spread"} if self.settings.start else {"spread", "start"}
        if self.experiments == (Fibres._NAME,):
            unused |= {"length", "decades"}
        names = [name for name in _WORDS if name in scannable(self.settings) and name not in unused]
        rows = [(_WORDS[name][0], self._worded(name)) for name in names]
        return rows + [row for k, noise in enumerate(each(self.settings.noise)) for row in self._noise_rows(k, noise)]


def bins_with_data(data: Data) -> int:
    return int(data._covered().sum())


def ends_of(data: Data) -> str:
    """Data that start far from position 0 are a window on a chromosome."""
    if data.circular:
        return "periodic"
    return "open" if not data._placed or data.x[0] > 1.5 * (data.x[1] - data.x[0]) else "closed"


def _typical(genome: dict[str, Data]) -> dict[str, Data]:
    """Longest first. Beside a circular chromosome the rest are plasmids, with copy numbers of their own."""
    longest_first = sorted(genome.items(), key=lambda item: (-bins_with_data(item[1]), item[0]))
    return dict(longest_first[:1] if longest_first[0][1].circular else longest_first)


def _end_to_end(parts: Sequence[Assay]) -> Assay:
    first = parts[0]
    if not isinstance(first, Profile):
        return first
    values = np.hstack([part.measured.values for part in parts])
    values = values[:, np.isfinite(values).any(axis=0)][:, :_POOLED]
    if values.shape[1] < 2:
        raise ValueError(f"The {first._NAME} has no data on the chromosomes to be fitted. Leave its files out.")
    return first._with(values, first._width * (np.arange(values.shape[1]) + 0.5))


def pooled(genome: dict[str, Data]) -> Data:
    """The longest chromosomes end to end. That makes no sense as a genome, but has its noise and its scales."""
    chromosomes = list(_typical(genome).values())
    parts = zip(*(one._parts for one in chromosomes), strict=True)
    return chromosomes[0]._from_parts([_end_to_end(own) for own in parts])


def _windows(genome: dict[str, Data], settings: Settings) -> list[tuple[str, Window]]:
    """One on each of the first chromosomes, or several on each if there are few."""
    most, found, refusals = math.ceil(_WINDOWS / len(genome)), [], []
    for name, data in genome.items():
        for window in windows(data, replace(settings, ends=ends_of(data)), most):
            try:
                window.problem(settings)
            except ValueError as error:  # That chromosome will fail later, and must not take the others with it.
                refusals.append(error)
            else:
                found.append((name, window))
        if len(found) >= _WINDOWS:
            break
    if not found:
        raise refusals[0]
    return found[:_WINDOWS]


def shared_settings(genome: dict[str, Data], v: float | None, jobs: int, task: Task) -> Shared:
    """The result does not depend on `jobs`."""
    whole = pooled(genome)
    asked = request(whole, Given.of(whole, v=v))
    cuts = _windows(_typical(genome), asked.guess)
    with ThreadPoolExecutor(jobs) as pool:
        try:
            choice = choose([window for _, window in cuts], asked, whole, task, pool.map, intervals=True)
        except KeyboardInterrupt:
            task.cancel.set()
            raise
    basis = ", ".join(f"{name} {window.data.x[0]:.0f}-{window.data.x[-1]:.0f} kb" for name, window in cuts)
    minutes = course.times if (course := course_of(whole)) else ()
    gains = tuple(
        (float(minute), float(own.min()), float(own.max()))
        for minute, own in zip(minutes, choice.gains.T, strict=False)
    )
    return Shared(
        choice.settings,
        basis if whole._placed else "the fibres",
        asked.chosen,
        choice.intervals,
        choice.warnings,
        choice.own_speed,
        gains,
        assumptions(whole, choice.settings, asked.chosen),
        tuple(part._NAME for part in whole._parts),
    )
