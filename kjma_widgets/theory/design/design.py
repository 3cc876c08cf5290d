"""A design: everything that is painted or placed, as one record that never changes."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import xarray as xr

from ... import _checks
from ..._checks import Array
from ..mixture import mixture
from ..program import forward
from ..rates import as_rate, check_rate
from ..sources import point_origins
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

    @classmethod
    def of(cls, rate: Any, v: float = DEFAULT_SPEED, ends: str = "closed") -> Self:
        """A checked copy of a rate or of point origins, with the speed and ends that it suggests, or else these."""
        origins = origins_in(rate)
        return cls(
            as_rate(*check_rate(rate.background if isinstance(rate, xr.Dataset) else rate)),
            _checks.number("The rate's attribute v", rate.attrs.get("v", v)),
            _checks.choice("The rate's attribute ends", rate.attrs.get("ends", ends), _checks.ENDS),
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
        """The program of the cells that follow this design."""
        return forward(self.source, v=self.speed, ends=self.ends)

    @cached_property
    def program(self) -> xr.Dataset:
        """That of the whole population."""
        if self.second is None:
            return self.unmixed
        return mixture([self.unmixed, self.second.unmixed], [1 - self.share, self.share])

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
        if self.second is None or other.second is None:
            mixed_alike = self.second is other.second
        else:
            mixed_alike = self.share == other.share and self.second.matches(other.second)
        same_arrays = self.rate is other.rate and self.pace is other.pace
        return mixed_alike and same_arrays and (self.v, self.ends, self.origins) == (other.v, other.ends, other.origins)

    def with_pace(self, pace: Array | None) -> Self:
        return replace(self, pace=None if pace is None or (pace == 1).all() else pace)

    def mixed_with(self, second: "Design | None") -> Self:
        if second is not None:
            second = replace(second, ends=self.ends, second=None).on_grid(self.rate.t.values, self.rate.x.values)
        return replace(self, second=second)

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
