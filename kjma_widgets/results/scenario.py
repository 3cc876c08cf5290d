"""A result's programs, worked out again with some rates scaled, another fork speed, or barriers."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from .. import _checks
from .._checks import Array, open_sides
from ..constants import UNFINISHED
from ..inference.domain import Domain
from ..inference.settings import Settings
from ..theory.barriers import BarredFields, Barriers
from ..theory.fields import Fields
from ..theory.variables import VARIABLES
from . import uncertainty
from .draws import Draws
from .fit import Fit
from .posterior import Posterior, draws_of, fit_of, uncertainty_of

_SOURCES = ("rate", "forks_right", "forks_left", "unreplicated")
_LONGER = (1, 1.5, 2, 3, 5)  # Times the fit's own last minute, until copying has finished.
_NONE = Barriers(np.empty(0, np.int64), np.empty(0, np.int64))
_CELLS = 40_000  # Simulated for a chance, over all draws.


@dataclass(frozen=True)
class Change:
    factors: Array  # On each bin's rate.
    v: float
    barriers: Barriers = _NONE


@dataclass(frozen=True)
class Changed:
    """Stands in for a `Component`. `fitted` gives the variables of a draw as they were, and `settings` has its v."""

    fitted: Callable[[Array, Sequence[str], slice], list[Array]]
    settings: Settings
    domain: Domain  # With the new times.
    change: Change
    positions = None
    variables = tuple(VARIABLES)

    def _entering(self, forks: Array, left: Array, rate: Array) -> Array:
        """The rate in one more bin that sends in the forks which came from beyond a window."""
        t, dx, v = self.domain.t[: len(rate)], self.domain.dx, self.settings.v
        hazard = v * np.divide(forks, left, out=np.zeros(len(t)), where=left > 1e-200) - rate * dx / 2
        return np.interp(t + dx / v, t, np.maximum(hazard, 0)) / dx

    def window(self, coefficients: Array, bins: slice) -> tuple[Array, int, Barriers]:
        """The new rate [t, bin] within a fork's reach of some bins, the number of its first bin, and its barriers."""
        domain, count = self.domain, len(self.domain.x)
        reach = count if domain.ends == "periodic" else math.ceil(self.change.v * domain.t[-1] / domain.dx) + 2
        first, end = max(bins.start - reach, 0), min(bins.stop + reach, count)
        rate, right, left, s = self.fitted(coefficients, _SOURCES, slice(first, end))
        columns = [rate * self.change.factors[first:end]]
        if domain.ends != "periodic":
            opened = np.logical_or(open_sides(domain.ends), (first > 0, end < count))
            before, after = (
                opened[k] * self._entering(own[:, k], s[:, k], rate[:, k]) for k, own in ((0, right), (-1, left))
            )
            columns, first, end = [before, *columns, after], first - 1, end + 1
        rate = np.pad(np.column_stack(columns), ((0, len(domain.t) - len(rate)), (0, 0)), "edge")
        return rate, first, self.change.barriers.within(first, end)

    def evaluate(self, coefficients: Array, names: Sequence[str], bins: slice) -> list[Array]:
        rate, first, barriers = self.window(coefficients, bins)
        ends, every = "periodic" if self.domain.ends == "periodic" else "closed", np.arange(rate.shape[1])

        def alone(low: int, high: int) -> Fields:
            kept = rate * ((every >= low) & (every < high))
            return Fields(kept, self.domain.dx, float(self.domain.t[1]), self.change.v, ends)

        fields = BarredFields(alone, len(every), barriers)
        return [getattr(fields, name)[..., bins.start - first : bins.stop - first] for name in names]

    def cell_times(self, coefficients: Array, bins: slice, cells: int, rng: np.random.Generator) -> Array:
        """[cell, bin]: when simulated cells copy some bins. Each bin fires at its centre, if at all."""
        (rate, first, barriers), t, dx = self.window(coefficients, bins), self.domain.t, self.domain.dx
        hazards = np.vstack([np.zeros(rate.shape[1]), np.cumsum(rate[1:] + rate[:-1], axis=0) * t[1] * dx / 2])
        fired = np.column_stack([np.interp(rng.exponential(size=cells), own, t, right=np.inf) for own in hazards.T])
        if self.domain.ends == "periodic":
            fired, first = np.tile(fired, 3), -fired.shape[1]
        travel = np.arange(fired.shape[1]) * dx / self.change.v
        rightward = [np.minimum.accumulate(run, axis=1) for run in np.split(fired - travel, barriers.right, axis=1)]
        leftward = [
            np.minimum.accumulate(run[:, ::-1], axis=1)[:, ::-1]
            for run in np.split(fired + travel, barriers.left, axis=1)
        ]
        return np.minimum(np.hstack(rightward) + travel, np.hstack(leftward) - travel)[
            :, bins.start - first : bins.stop - first
        ]


class Scenario:
    """One chromosome's result, and a change to it. Both are worked out in the same way, to be compared."""

    def __init__(self, result: Fit | Posterior, change: Change, chrom: str = "") -> None:
        self.fit, self.change, self.chrom = fit_of(result), change, chrom
        self.posterior = result if isinstance(result, Posterior) else None
        self.x = self.fit.data.x

    def _component(self, fitted: Any, settings: Settings, t: Array, changed: bool) -> Any:
        change = self.change if changed else Change(np.ones(len(self.x)), settings.v)
        return Changed(fitted, settings, Domain(self.x, t, settings.ends, 1, 0), change)

    def best(self, changed: bool = True, t: Array | None = None) -> Draws:
        """The MAP estimate, as a single draw."""
        program = {name: self.fit.program[name].values for name in _SOURCES}

        def fitted(_: Array, names: Sequence[str], bins: slice) -> list[Array]:
            return [program[name][:, bins] for name in names]

        component = self._component(fitted, self.fit.settings, self.t if t is None else t, changed)
        return Draws((component,), np.zeros((1, 1), np.int64), np.empty((1, 1, 0)), {}, None)

    @cached_property
    def t(self) -> Array:
        """The fit's times, and more if the change leaves DNA unreplicated that was not before."""
        own, before = self.fit.program.t.values, self.fit.program.unreplicated.values[-1]
        for longer in _LONGER:
            t = np.arange(round(longer * (len(own) - 1)) + 1) * own[1]
            left = self.best(t=t).one((0, 0), ["unreplicated"], slice(0, len(self.x)))["unreplicated"][-1]
            if (left <= before + UNFINISHED / 10).all():
                break
        return t

    def draws(self, changed: bool = True) -> Draws:
        """The posterior's; or for a fit, the `best`."""
        if self.posterior is None:
            return self.best(changed)
        draws = draws_of(self.posterior)
        components = tuple(self._component(one.evaluate, one.settings, self.t, changed) for one in draws.components)
        return replace(draws, components=components, convergence=[])

    def bins(self, start: float | None, end: float | None) -> slice:
        """Those that a stretch in kb touches. None is the chromosome's end."""
        half = (self.x[1] - self.x[0]) / 2
        low = self.x[0] if start is None else _checks.number("start", start, signed=True)
        high = self.x[-1] if end is None else _checks.number("end", end, signed=True)
        first, last = np.searchsorted(self.x + half, low, "right"), np.searchsorted(self.x - half, high)
        if high < low or first >= len(self.x) or high < self.x[0] - half:
            raise ValueError(
                f"start and end must lie in order within {self.x[0] - half:,g} to {self.x[-1] + half:,g} kb. "
                "Are they in kb?"
            )
        return slice(int(first), int(max(last, first + 1)))

    def bands(
        self, names: Sequence[str], bins: slice, changed: bool = True, pause: Callable[[], None] = lambda: None
    ) -> dict[str, Array]:
        """The lower edge, mean and upper edge of some profiles on some bins. For a fit, the three are one."""
        allowed, found = uncertainty_of(self.posterior) if self.posterior else uncertainty.Uncertainty({}), {}
        for name, values in zip(names, self.draws(changed).values(names, None, bins, pause=pause), strict=True):
            found[name] = uncertainty.mean_and_band(name, np.concatenate(values), allowed, self.fit.settings)
        return found

    def chances(self, bins: slice, time: float, seed: int | None) -> Array:
        """[draw, (any, all)]: the shares of cells in which any of some bins, and all, are not yet copied."""
        draws, rng = self.draws().thinned(50), _checks.generator(seed)
        nuisances = uncertainty.nuisances(self.fit.settings.leeway if self.posterior else {}, draws.which.size)
        cells = min(_CELLS // draws.which.size, max(5_000_000 // (bins.stop - bins.start + 200), 100))
        found = []
        for index, (pace, shift, _) in zip(np.ndindex(draws.which.shape), nuisances, strict=True):
            component: Any = draws.components[draws.which[index]]
            late = component.cell_times(draws.coefficients[index], bins, cells, rng) > time / pace - shift
            found.append([late.any(axis=1).mean(), late.all(axis=1).mean()])
        return np.array(found)
