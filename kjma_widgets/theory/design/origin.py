"""Point origins, which stand on the painting and stay adjustable."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import xarray as xr

from ... import _checks
from ..._checks import Array
from ..sources import check_source

_DIGITS = 9  # Of an onset in minutes that count, so that it can be read back exactly from its rates.


@dataclass(frozen=True)
class Origin:
    """In the share `licensing` of cells it fires at `rate` per minute, from the minute `onset` on.

    One that came from code may vary in time. `course` then has a value for each of the design's times, and is scaled to
    peak at `rate`.
    """

    position: float
    rate: float
    licensing: float = 1.0
    onset: float = 0.0
    course: tuple[float, ...] | None = None

    def __post_init__(self) -> None:
        for name in "position", "rate", "licensing", "onset":
            checked = _checks.number(f"An origin's {name}", getattr(self, name), zero=True, signed=name == "position")
            object.__setattr__(self, name, checked)
        if self.licensing > 1:
            raise ValueError(f"An origin's licensing must lie between 0 and 1, not {self.licensing!r}.")
        if self.course is not None:
            course = _checks.axis("An origin's course", self.course, 2)
            if course.min() < 0:
                raise ValueError("An origin's course must not be negative.")
            object.__setattr__(self, "course", tuple(course.tolist()))

    def rates(self, t: Array) -> Array:
        """Iᵢ at even times from 0, per minute. It is linear between them, so it cannot jump at the onset.

        It stays at zero up to the first time that is not before the onset, and the next time makes up for the delay.
        Nothing fires early, and a step later the cumulative hazard is that of a jump.
        """
        course = np.ones(len(t)) if self.course is None else np.array(self.course)
        if len(course) != len(t):
            raise ValueError(f"An origin's course must have a value for each of the {len(t)} times.")
        rates, onset = course * (self.rate / (course.max() or 1.0)), round(self.onset, _DIGITS)
        if not onset:
            return rates
        dt, t = t[1] - t[0], t.round(_DIGITS)
        if (start := int(np.searchsorted(t, onset))) + 1 < len(t):
            delay = t[start] - onset
            missed = (delay * (np.interp(onset, t, rates) + rates[start]) + dt * rates[start]) / 2
            rates[start + 1] += missed / (dt if start + 2 < len(t) else dt / 2)
        rates[: start + 1] = 0
        return rates

    def retimed(self, old: Array, new: Array) -> Self:
        if self.course is None:
            return self
        course = np.interp(new, old, self.course)
        return replace(self, rate=self.rate * (course.max() / (max(self.course) or 1.0)), course=tuple(course))


def _origin(position: float, rates: Array, licensing: float, t: Array) -> Origin:
    """One that has exactly these rates: a steady one with an onset if there is such, and otherwise with a course."""
    first = int(np.argmax(rates > 0))
    start = max(float(t.round(_DIGITS)[first - 1]), 0.0) if first else 0.0
    steady = Origin(position, rates[-1], licensing)
    if first and rates[-1] > 0:
        delay = (t[1] - t[0]) * (min(rates[first], 3 * rates[-1]) / rates[-1] - 1.5)
        steady = replace(steady, onset=max(round(start - delay, _DIGITS), 0.0))
    varying = Origin(position, rates.max(), licensing, course=tuple(rates))
    return next(one for one in (steady, replace(varying, onset=start), varying) if np.array_equal(one.rates(t), rates))


def origins_in(source: Any) -> tuple[Origin, ...]:
    """Those of what `point_origins` returned, or none for a plain rate."""
    if not isinstance(source, xr.Dataset):
        return ()
    found = check_source(source)
    each = zip(found.positions, found.origin_rates.T, found.licensing, strict=True)
    return tuple(_origin(position, rates, licensing, found.t) for position, rates, licensing in each)
