"""A design: everything that is painted or placed, as one record that never changes."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import xarray as xr

from ... import _checks
from ..._checks import Array
from ..completion import finishing_time, horizon, unfinished
from ..mixture import apparent_rate, mixture
from ..program import solve
from ..rates import as_rate, check_rate
from ..remembered import without_barriers
from ..sources import check_source, point_origins
from ..speed import SPEED_ATTRS
from .origin import Origin, origins_in
from .zone import Zone

BLANK = 1e-6  # The rate of unpainted ground, per kb per minute.
DEFAULT_SPEED = 2.0

# A resized grid has steps of 1 kb and half a minute, within these counts.
_BINS, _TIME_STEPS = (100, 2000), (100, 200)


@dataclass(frozen=True, eq=False)
class Design:
    """A rate and a fork speed, with the kind of ends that the chromosome has.

    The rate is the sum of `zones` and of the painting `beneath` them, and point `origins` stand on it. `pace` is the
    share of `v` at which forks move in each bin, if that varies. In a mixture, the `share` of cells follows a `second`
    design, which has the same grid and ends.

    Zones wrap round a circle. Those in `unwrapped` were saved when zones did not, and wrap once they are changed.
    """

    rate: xr.DataArray
    v: float
    ends: str = "closed"
    zones: tuple[Zone, ...] = ()
    beneath: xr.DataArray | None = None
    origins: tuple[Origin, ...] = ()
    pace: Array | None = None
    second: "Design | None" = None
    share: float = 0.5
    unwrapped: frozenset[Zone] = frozenset()

    @classmethod
    def of(cls, rate: Any, v: float = DEFAULT_SPEED, ends: str = "closed") -> Self:
        """A checked copy of a rate or of point origins, with the speed and ends that it suggests, or else these."""
        ends = without_barriers(rate, v, None, "A design")[2] if "ends" in getattr(rate, "attrs", {}) else ends
        origins = origins_in(rate)
        return cls(
            as_rate(*check_rate(rate.background if isinstance(rate, xr.Dataset) else rate)),
            _checks.number("The rate's attribute v", rate.attrs.get("v", v)),
            _checks.choice("The rate's attribute ends", ends, _checks.ENDS),
            origins=origins,
        )

    @cached_property
    def source(self) -> xr.DataArray | xr.Dataset:
        """What `forward` and `simulate` take as the rate."""
        if not self.origins:
            return self.rate
        return point_origins(
            [origin.position for origin in self.origins],
            np.column_stack([origin.rates(self.rate.t.values) for origin in self.origins]),
            licensing=[origin.licensing for origin in self.origins],
            background=self.rate,
        )

    @property
    def speed(self) -> float | Array:
        """What they take as v."""
        return self.v if self.pace is None else self.v * self.pace

    @property
    def speeds(self) -> xr.DataArray:
        """The fork speed in each bin."""
        x = self.rate.x
        return xr.DataArray(np.full(len(x), self.speed), {"x": x}, "x", "speed", SPEED_ATTRS)

    @cached_property
    def unmixed(self) -> xr.Dataset:
        """The program of the cells that follow this design. It never warns: ask `unfinished`."""
        return solve(self.source, self.speed, self.ends)

    @cached_property
    def program(self) -> xr.Dataset:
        """That of the whole population."""
        if self.second is None:
            return self.unmixed
        return mixture([self.unmixed, self.second.unmixed], [1 - self.share, self.share])

    @property
    def _parts(self) -> list[tuple[float, "Design"]]:
        """Each program's share of the cells, the commoner first."""
        parts = [(1.0, self)] if self.second is None else [(1 - self.share, self), (self.share, self.second)]
        return sorted(parts, key=lambda part: -part[0])

    @cached_property
    def apparent_rate(self) -> xr.DataArray:
        """What the exact inverse would make of the population with no error from the grid, at the commoner speed.

        It is the rate itself for one program, so where it is negative the population is a mixture.
        """
        return apparent_rate([(share, part.unmixed) for share, part in self._parts])

    def finishing_time(self) -> float | None:
        """A round duration with which `resized` would finish copying, or None if none would within about 2,000 min.

        It is the design's own duration if copying has finished. Otherwise it takes a run of the longer design.
        """
        design, end = self, horizon(self.duration)
        while unfinished(design.program):  # Longer steps resample the rate, which can leave it short again.
            parts = [(share, check_source(part.source), part.speed) for share, part in design._parts]
            minutes = finishing_time(parts, self.ends, design.program.unreplicated.values[-1])
            if minutes is None or minutes > end:
                return None
            design = self.resized(self.length, minutes)
        return design.duration

    @property
    def painting(self) -> xr.DataArray:
        """The rate without its zones."""
        return self.rate if self.beneath is None else self.beneath

    @cached_property
    def duration(self) -> float:
        return float(self.rate.t.values[-1])

    @cached_property
    def extent(self) -> tuple[float, float]:
        """Where the chromosome starts and stops, in kb."""
        x = self.rate.x.values
        half = (x[-1] - x[0]) / (len(x) - 1) / 2
        return round(float(x[0] - half), 9) + 0.0, round(float(x[-1] + half), 9)  # Never -0, in messages.

    @property
    def length(self) -> float:
        return round(self.extent[1] - self.extent[0], 9)

    def distance(self, a: Any, b: Any) -> Any:
        """The kb between two positions, or arrays of them. On a circle it is the shorter way round."""
        apart = abs(a - b)
        return np.minimum(apart % self.length, -apart % self.length) if self.ends == "periodic" else apart

    def matches(self, other: "Design") -> bool:
        if self.second is None or other.second is None:
            mixed_alike = self.second is other.second
        else:
            mixed_alike = self.share == other.share and self.second.matches(other.second)
        same_arrays = self.rate is other.rate and self.pace is other.pace
        return mixed_alike and same_arrays and (self.v, self.ends, self.origins) == (other.v, other.ends, other.origins)

    def with_pace(self, pace: Array | None) -> Self:
        return replace(self, pace=None if pace is None or (pace == 1).all() else pace)

    def with_ends(self, ends: str) -> Self:
        """With these ends for both programs, and the zones wrapped or cut to suit."""
        if _checks.choice("ends", ends, _checks.ENDS) == self.ends:
            return self
        changed = replace(self, ends=ends, unwrapped=frozenset()).mixed_with(self.second)
        return changed.with_zones(self.zones) if self.zones and "periodic" in (ends, self.ends) else changed

    def mixed_with(self, second: "Design | None") -> Self:
        if second is not None:
            second = replace(second, second=None).with_ends(self.ends).on_grid(self.rate.t.values, self.rate.x.values)
        return replace(self, second=second)

    def _rate_of(self, zone: Zone) -> Array:
        t, x = self.painting.t.values, self.painting.x.values
        return zone.on(t, x, self.ends == "periodic" and zone not in self.unwrapped)

    def with_zones(self, zones: Iterable[Zone]) -> Self:
        painting, zones = self.painting, tuple(zones)
        rate = painting.copy(deep=False, data=sum(map(self._rate_of, zones), painting.values))
        return replace(self, rate=rate, zones=zones, beneath=painting, unwrapped=self.unwrapped.intersection(zones))

    def repainted(self, rate: xr.DataArray) -> Self:
        """With this rate on the same grid. A zone that it cuts into can no longer move, and becomes paint."""
        if not self.zones:
            return replace(self, rate=rate, beneath=None)
        cut, rest, kept = rate.values < self.rate.values * (1 - 1e-9), rate.values, []
        for zone in self.zones:
            own = self._rate_of(zone)
            if not (own[cut] > 0.1 * rate.values[cut]).any():
                kept.append(zone)
                rest = rest - own
        # Where nothing was painted, keep the old values: subtracting a strong zone would round them away.
        if len(kept) == len(self.zones):
            rest = np.where(rate.values == self.rate.values, self.painting.values, rest)
        return replace(self, rate=rate, zones=tuple(kept), beneath=rate.copy(deep=False, data=np.maximum(rest, 0)))

    def resized(self, length: float, duration: float) -> Self:
        length, duration = _checks.number("The length", length), _checks.number("The duration", duration)
        t, x = self.rate.t.values, self.rate.x.values
        if length != self.length:
            bins = int(np.clip(round(length), *_BINS))
            x = self.extent[0] + (np.arange(bins) + 0.5) * length / bins
        if duration != self.duration:
            t = np.linspace(0, duration, int(np.clip(round(2 * duration), *_TIME_STEPS)) + 1)
        return self.on_grid(t, x)

    def on_grid(self, t: Array, x: Array) -> Self:
        """Cut or extended, with everything left in place. New DNA is blank, and later times repeat the last."""
        values, old_t, old_x = self.painting.values, self.rate.t.values, self.rate.x.values
        same_t, same_x, pace, origins = np.array_equal(t, old_t), np.array_equal(x, old_x), self.pace, self.origins
        if same_t and same_x:
            return self
        if not same_x:
            new = (x < self.extent[0]) | (x > self.extent[1])
            values = np.where(new, BLANK, [np.interp(x, old_x, row) for row in values])
            pace = None if pace is None else np.where(new, 1.0, np.interp(x, old_x, pace))
            start, stop = x[0] - (x[1] - x[0]) / 2, x[-1] + (x[1] - x[0]) / 2
            origins = tuple(origin for origin in origins if start <= origin.position <= stop)
        if not same_t:
            values = np.column_stack([np.interp(t, old_t, column) for column in values.T])
            origins = tuple(origin.retimed(old_t, t) for origin in origins)
        moved = replace(self, beneath=as_rate(values, t, x), origins=origins)
        return moved.with_zones(self.zones).with_pace(pace).mixed_with(self.second)
