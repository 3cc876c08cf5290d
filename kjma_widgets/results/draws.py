"""Posterior draws, kept as coefficients and turned into program variables only when those are asked for."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from .._blas import one_thread
from .._checks import Array, Indices
from ..inference.domain import Domain
from ..inference.settings import Settings
from ..theory.derived import derive, is_derived, oem_reach, source_variable
from ..theory.variables import ALL_VARIABLES, ORIGIN_VARIABLES, VARIABLES
from .uncertainty import at_times, is_field, moved_field, nuisances

_BLOCK = 4e6  # Values held at once while a quantile is taken.


@dataclass(frozen=True)
class Component:
    """What turns coefficients into a program. A posterior over a scan has one for each."""

    settings: Settings
    domain: Domain
    expansion: Any

    @property
    def positions(self) -> Array | None:
        """Those of the point origins, if the model has any."""
        return getattr(self.expansion, "positions", None)

    @property
    def variables(self) -> tuple[str, ...]:
        return tuple(VARIABLES if self.positions is None else ALL_VARIABLES)

    def evaluate(self, coefficients: Array, names: Sequence[str], bins: slice) -> list[Array]:
        """The variables on some bins. Only cells within a fork's reach of those are worked out."""
        domain, v = self.domain, self.settings.v
        low, high = (domain.before + domain.split * edge for edge in (bins.start, bins.stop))
        reach = math.ceil(v * domain.t[-1] / domain.dx) + 2 if domain.ends != "periodic" else domain.cells
        first = max(low - reach, 0)
        fields = self.expansion.fields(coefficients, domain, v, slice(first, high + reach))
        return [
            domain.merged(getattr(fields, name)[..., low - first : high - first])
            if name in VARIABLES
            else getattr(fields, name)[..., fields.within(low - first, high - first)]
            for name in names
        ]


def on_bins(positions: Array, x: Array, width: float) -> np.ndarray:
    """Which positions lie in a run of bins."""
    return (positions >= x[0] - width / 2) & (positions < x[-1] + width / 2)


@dataclass(frozen=True)
class Piece:
    """One window of a chromosome."""

    component: Component
    first: int  # The chromosome's bin at which its own bins start.
    core: slice  # The chromosome's bins that it answers for.


@dataclass(frozen=True)
class Stitched:
    """The same for a chromosome that was fitted in windows. Its coefficients are theirs, end to end."""

    settings: Settings
    domain: Domain
    pieces: tuple[Piece, ...]

    @property
    def positions(self) -> Array | None:
        found = [(one.component.positions, self.domain.x[one.core]) for one in self.pieces]
        kept = [own[on_bins(own, x, self.domain.dx)] for own, x in found if own is not None]
        return np.concatenate(kept) if sum(map(len, kept)) else None

    @property
    def variables(self) -> tuple[str, ...]:
        return tuple(VARIABLES if self.positions is None else ALL_VARIABLES)

    def evaluate(self, coefficients: Array, names: Sequence[str], bins: slice) -> list[Array]:
        found, used = [], 0
        for piece in self.pieces:
            low, high = max(bins.start, piece.core.start), min(bins.stop, piece.core.stop)
            if low < high:
                own = slice(low - piece.first, high - piece.first)
                found.append(piece.component.evaluate(coefficients[used:], names, own))
            used += piece.component.expansion.size
        return [np.concatenate(parts, axis=-1) for parts in zip(*found, strict=True)]


@dataclass(frozen=True)
class Draws:
    """All that the chains gave."""

    components: tuple[Component | Stitched, ...]
    which: Indices  # [chain, draw]: each draw's component.
    coefficients: Array  # [chain, draw, coefficient], padded with zeros to the largest component's size.
    statistics: dict[str, Array]  # The sampler's, each [chain, draw].
    check: pd.DataFrame  # Of `predictive_check.table`.
    convergence: list[pd.DataFrame] = field(default_factory=list)  # `convergence.summary`, once it is known.
    # Before 0.2.0 the model had no discrepancy, and bands of real data were this many times as wide as their draws.
    widening: float = 1.0

    @property
    def t(self) -> Array:
        return self.components[0].domain.t

    @property
    def x(self) -> Array:
        return self.components[0].domain.x

    def thinned(self, most: int) -> "Draws":
        """At most this many draws a chain, evenly spread."""
        kept = np.linspace(0, self.which.shape[1], min(most, self.which.shape[1]), endpoint=False).astype(int)
        statistics = {name: values[:, kept] for name, values in self.statistics.items()}
        return Draws(
            self.components, self.which[:, kept], self.coefficients[:, kept], statistics, self.check, [], self.widening
        )

    def one(self, index: tuple[int, ...], names: Sequence[str], bins: slice) -> dict[str, Array]:
        """One draw's variables on some bins, derived profiles included. Times count from the start of S phase."""
        component, derived = self.components[self.which[index]], [name for name in names if is_derived(name)]
        circular, dx = component.domain.ends == "periodic", float(self.x[1] - self.x[0])
        pad = 0 if "oem" not in names else len(self.x) if circular else oem_reach(dx)
        wide = slice(max(bins.start - pad, 0), min(bins.stop + pad, len(self.x)))
        plain = list(dict.fromkeys(map(source_variable, names)))
        found = dict(zip(plain, component.evaluate(self.coefficients[index], plain, wide), strict=True))
        found |= derive(derived, found, self.t, dx, circular, component.settings.spread)
        own = slice(bins.start - wide.start, bins.stop - wide.start)
        return {name: found[name] if name in ORIGIN_VARIABLES else found[name][..., own] for name in names}

    def rows(self, names: Sequence[str], t: Array | None) -> int:
        """How many values one bin of one draw has."""
        return sum(len(self.t if t is None else t) if is_field(name) else 1 for name in names)

    def blocks(self, names: Sequence[str], t: Array | None, moved: Sequence[str] = ()) -> Iterator[list[Array]]:
        """The `values` of all draws, a few bins at a time."""
        width = max(1, int(_BLOCK / (self.which.size * self.rows([*names, *moved], t))))
        if set(names) & set(ORIGIN_VARIABLES):  # Origins' variables come all at once.
            width = len(self.x)
        for start in range(0, len(self.x), width):
            yield self.values(names, t, slice(start, min(start + width, len(self.x))), moved=moved)

    def values(
        self,
        names: Sequence[str],
        t: Array | None,
        bins: slice,
        stride: int = 1,
        pause: Callable[[], None] = lambda: None,
        moved: Sequence[str] = (),
    ) -> list[Array]:
        """Each variable as [chain, draw, t, x] or [chain, draw, x]. Chosen times are interpolated.

        After them come the fields that are to be `moved` by each draw's nuisance parameters.
        """
        own = nuisances(self.components[0].settings.leeway, self.which.size).reshape(*self.which.shape, 3)
        wanted, times = list(dict.fromkeys([*names, *moved])), self.t if t is None else t
        out: list[Array] = []
        with one_thread():
            for index in np.ndindex(self.which.shape):
                pause()
                one = {name: values[..., ::stride] for name, values in self.one(index, wanted, bins).items()}
                found = [
                    at_times(one[name], self.t, t) if t is not None and is_field(name) else one[name] for name in names
                ]
                found += [moved_field(name, one[name], self.t, times, own[index]) for name in moved]
                out = out or [np.empty(self.which.shape + values.shape) for values in found]
                for whole, values in zip(out, found, strict=True):
                    whole[index] = values
        return out
