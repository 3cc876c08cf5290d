"""Point origins, which stand on the painting and stay adjustable."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import xarray as xr

from ... import _checks
from ..._checks import Array
from ..sources import check_source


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
        course = np.ones(len(t)) if self.course is None else np.array(self.course)
        if len(course) != len(t):
            raise ValueError(f"An origin's course must have a value for each of the {len(t)} times.")
        return np.where(t >= self.onset, course * (self.rate / (course.max() or 1.0)), 0.0)

    def retimed(self, old: Array, new: Array) -> Self:
        if self.course is None:
            return self
        course = np.interp(new, old, self.course)
        return replace(self, rate=self.rate * (course.max() / (max(self.course) or 1.0)), course=tuple(course))


def origins_in(source: Any) -> tuple[Origin, ...]:
    """Those of what `point_origins` returned, or none for a plain rate."""
    if not isinstance(source, xr.Dataset):
        return ()
    found, origins = check_source(source), []
    for position, rates, licensing in zip(found.positions, found.origin_rates.T, found.licensing, strict=True):
        first = int(np.argmax(rates > 0))
        if (rates[first:] == rates[first]).all():
            origins.append(Origin(position, rates[first], licensing, max(found.t[first], 0.0)))
        else:
            origins.append(Origin(position, rates.max(), licensing, course=tuple(rates)))
    return tuple(origins)
