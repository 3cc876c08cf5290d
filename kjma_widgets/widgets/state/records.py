"""What each step produces. Records never change and remember their inputs, which is how staleness is known."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
import xarray as xr

from ... import _checks, examples
from ..._checks import Array
from ...theory.program import forward
from ...theory.rates import as_rate, check_rate

DEFAULT_SPEED = 2.0


@dataclass(frozen=True, eq=False)
class Design:
    """A rate and a fork speed, with the kind of ends that the chromosome has."""

    rate: xr.DataArray
    v: float
    ends: str = "closed"

    @classmethod
    def of(cls, rate: Any, v: float = DEFAULT_SPEED) -> Self:
        """A checked copy of a caller's rate, at the speed that it suggests, or else at `v`."""
        copy = as_rate(*check_rate(rate))
        return cls(copy, _checks.number("The rate's attribute v", rate.attrs.get("v", v)))

    @cached_property
    def program(self) -> xr.Dataset:
        return forward(self.rate, v=self.v, ends=self.ends)

    @property
    def duration(self) -> float:
        return float(self.rate.t.values[-1])

    def matches(self, other: "Design") -> bool:
        return self.rate is other.rate and (self.v, self.ends) == (other.v, other.ends)


def blank(t: Array, x: Array) -> xr.DataArray:
    """A canvas on which almost nothing fires."""
    return as_rate(np.full((len(t), len(x)), 1e-6), t, x)


PRESETS = {
    "Two zones": examples.two_zones,
    "Frog embryo": examples.frog_embryo,
    "Yeast-like": examples.yeast_like,
    "Blank": lambda: blank(np.linspace(0, 50, 101), np.linspace(0.5, 99.5, 100)).assign_attrs(v=DEFAULT_SPEED),
}
