"""What each step produces. Records never change and remember their inputs, which is how staleness is known."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import xarray as xr

from ... import _checks, examples
from ..._checks import Array
from ...theory.program import forward
from ...theory.rates import as_rate, check_rate
from ..brush import BLANK
from ..zones import Zone

DEFAULT_SPEED = 2.0

# A resized grid has steps of 1 kb and half a minute, within these counts.
_BINS, _TIME_STEPS = (100, 2000), (100, 200)


@dataclass(frozen=True, eq=False)
class Design:
    """A rate and a fork speed, with the kind of ends that the chromosome has.

    The rate is the sum of `zones` and of the painting `beneath` them.
    """

    rate: xr.DataArray
    v: float
    ends: str = "closed"
    zones: tuple[Zone, ...] = ()
    beneath: xr.DataArray | None = None

    @classmethod
    def of(cls, rate: Any, v: float = DEFAULT_SPEED, ends: str = "closed") -> Self:
        """A checked copy of a caller's rate, with the speed and ends that it suggests, or else with these."""
        return cls(
            as_rate(*check_rate(rate)),
            _checks.number("The rate's attribute v", rate.attrs.get("v", v)),
            _checks.choice("The rate's attribute ends", rate.attrs.get("ends", ends), _checks.ENDS),
        )

    @cached_property
    def program(self) -> xr.Dataset:
        return forward(self.rate, v=self.v, ends=self.ends)

    @property
    def painting(self) -> xr.DataArray:
        """The rate without its zones."""
        return self.rate if self.beneath is None else self.beneath

    @property
    def duration(self) -> float:
        return float(self.rate.t.values[-1])

    @cached_property
    def extent(self) -> tuple[float, float]:
        """Where the chromosome starts and stops, in kb."""
        x = self.rate.x.values
        half = (x[-1] - x[0]) / (len(x) - 1) / 2
        return round(float(x[0] - half), 9), round(float(x[-1] + half), 9)

    @property
    def length(self) -> float:
        return round(self.extent[1] - self.extent[0], 9)

    def matches(self, other: "Design") -> bool:
        return self.rate is other.rate and (self.v, self.ends) == (other.v, other.ends)

    def with_zones(self, zones: Iterable[Zone]) -> Self:
        painting, zones = self.painting, tuple(zones)
        t, x = painting.t.values, painting.x.values
        values = sum((zone.on(t, x) for zone in zones), painting.values)
        return replace(self, rate=painting.copy(deep=False, data=values), zones=zones, beneath=painting)

    def repainted(self, rate: xr.DataArray) -> Self:
        """With this rate on the same grid. A zone that it cuts into can no longer move, and becomes paint."""
        if not self.zones:
            return replace(self, rate=rate, beneath=None)
        cut, rest, kept = rate.values < self.rate.values * (1 - 1e-9), rate.values, []
        for zone in self.zones:
            own = zone.on(rate.t.values, rate.x.values)
            if not (own[cut] > 0.1 * rate.values[cut]).any():
                kept.append(zone)
                rest = rest - own
        # Where nothing was painted, keep the old values: subtracting a strong zone would round them away.
        if len(kept) == len(self.zones):
            rest = np.where(rate.values == self.rate.values, self.painting.values, rest)
        return replace(self, rate=rate, zones=tuple(kept), beneath=rate.copy(deep=False, data=np.maximum(rest, 0)))

    def resized(self, length: float, duration: float) -> Self:
        """Cut or extended, with the painting left in place. New DNA is blank, and later times repeat the last."""
        length, duration = _checks.number("The length", length), _checks.number("The duration", duration)
        old, (start, stop) = self.painting, self.extent
        values, t, x = old.values, old.t.values, old.x.values
        if length != self.length:
            bins = int(np.clip(round(length), *_BINS))
            x = start + (np.arange(bins) + 0.5) * length / bins
            values = np.where(x > stop, BLANK, [np.interp(x, old.x.values, row) for row in values])
        if duration != self.duration:
            t = np.linspace(0, duration, int(np.clip(round(2 * duration), *_TIME_STEPS)) + 1)
            values = np.column_stack([np.interp(t, old.t.values, column) for column in values.T])
        return replace(self, beneath=as_rate(values, t, x)).with_zones(self.zones)


def blank(t: Array, x: Array) -> xr.DataArray:
    """A canvas on which almost nothing fires."""
    return as_rate(np.full((len(t), len(x)), BLANK), t, x)


PRESETS = {
    "Two zones": examples.two_zones,
    "Frog embryo": examples.frog_embryo,
    "Yeast-like": examples.yeast_like,
    "Blank": lambda: blank(np.linspace(0, 50, 101), np.linspace(0.5, 99.5, 100)).assign_attrs(v=DEFAULT_SPEED),
}
