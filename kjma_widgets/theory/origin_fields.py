"""The variables of a program with point origins, each at its own position.

An origin adds its cumulative hazard, delayed by a fork's travel time, to Λ = −ln s. Its forks arrive abruptly, so
integrals over time are taken step by step in Λ itself: what is copied in a step is shared among the competing hazards.
"""

import math
from functools import cached_property

import numpy as np

from .._checks import Array
from .._jit import kernel
from .cones import time_integrals
from .fields import Fields

RIGHT, LEFT, BOTH = range(3)  # An origin at the very place, or just opposite on a circle, sends forks both ways.
_FINER = 4  # Steps per time step, for the origins' own variables.


@kernel
def _hazard(rates: Array, total: Array, licensing: float, dt: float, t: float) -> tuple[float, float]:
    """−ln sᵢ and the effective rate Iᵢ at any time, given the rate if licensed and its integral."""
    if t < 0:
        return 0.0, 0.0
    n = min(int(t / dt), len(rates) - 2)
    u, slope = t - n * dt, (rates[n + 1] - rates[n]) / dt
    hazard, rate = total[n] + u * (rates[n] + u * slope / 2), max(rates[n] + u * slope, 0.0)
    if licensing == 1:
        return hazard, rate
    waiting = licensing * math.exp(-hazard)
    return -math.log(1 - licensing + waiting), rate * waiting / (1 - licensing + waiting)


@kernel
def _arrivals(places: Array, origins: Array, rates: Array, licensing: Array, dt: float, t: Array, lap: float) -> Array:
    """[hazard or rate, side, t, place]. Places, ascending, are in minutes of fork travel; `lap` is a circle's."""
    out, totals = np.zeros((2, 3, len(t), len(places))), time_integrals(rates, dt)[0]
    tie = 1e-9 * dt
    reach = (min(t[-1], lap / 2) if lap else t[-1]) + tie
    for i in range(len(origins)):
        own, total = rates[:, i].copy(), totals[:, i].copy()
        for turn in range(-1 if lap else 0, 2 if lap else 1):
            origin = origins[i] + turn * lap
            for j in range(np.searchsorted(places, origin - reach), np.searchsorted(places, origin + reach)):
                delay = abs(places[j] - origin)
                opposite = lap > 0 and delay > lap / 2 - tie
                if opposite and places[j] < origin:  # The next turn counts it.
                    continue
                side = BOTH if delay < tie or opposite else RIGHT if places[j] > origin else LEFT
                for n in range(np.searchsorted(t, delay - tie), len(t)):
                    hazard, rate = _hazard(own, total, licensing[i], dt, max(t[n] - delay, 0.0))
                    out[0, side, n, j] += hazard
                    out[1, side, n, j] += rate / 2 if delay > tie > t[n] - delay else rate  # Half way up the jump.
    return out


@kernel
def _own(rates: Array, licensing: Array, dt: float, t: Array) -> Array:
    """[hazard or rate, t, origin], of each origin by itself."""
    out, totals = np.empty((2, len(t), len(licensing))), time_integrals(rates, dt)[0]
    for i in range(len(licensing)):
        own, total = rates[:, i].copy(), totals[:, i].copy()
        for n in range(len(t)):
            out[0, n, i], out[1, n, i] = _hazard(own, total, licensing[i], dt, t[n])
    return out


def _mean_unreplicated(cones: Array) -> Array:
    """The mean of s over each step, if Λ rises evenly in it."""
    rise = np.maximum(np.diff(cones, axis=0), 1e-200)
    return np.exp(-cones[:-1]) * -np.expm1(-rise) / rise


class OriginFields(Fields):
    """`offsets` are the origins' positions from the first bin's centre, and `rates` [t, origin] hold if licensed.

    They fire `shifts` kb from there.
    """

    def __init__(
        self, smooth: Fields, offsets: Array, rates: Array, licensing: Array, shifts: Array | float = 0.0
    ) -> None:
        self.smooth, self.rates, self.licensing = smooth, np.ascontiguousarray(rates), licensing
        self.dx, self.dt, self.v, self.ends = smooth.dx, smooth.dt, smooth.v, smooth.ends
        nt, nx = smooth.rate.shape
        self.t, self.fine = np.arange(nt) * self.dt, np.arange((nt - 1) * _FINER + 1) * self.dt / _FINER
        self.edges = np.r_[0, np.cumsum(np.broadcast_to(self.dx / self.v, nx))]  # In minutes of travel, as below.
        self.centres = (self.edges[1:] + self.edges[:-1]) / 2
        self.offsets = offsets
        self.origins = np.interp((offsets + shifts) / self.dx + 0.5, np.arange(nx + 1), self.edges)
        self.lap = float(self.edges[-1]) if self.ends == "periodic" else 0.0

    def within(self, first: int, end: int) -> np.ndarray:
        """Which origins lie in bins `first` to `end` − 1, or on their outer edges."""
        return np.abs(self.offsets / self.dx + 0.5 - (first + end) / 2) <= (end - first) / 2 + 1e-6

    def _at(self, places: Array, t: Array) -> Array:
        return _arrivals(places, self.origins, self.rates, self.licensing, self.dt, t, self.lap)

    @cached_property
    def _on_bins(self) -> Array:
        return self._at(self.centres, self.t)

    @cached_property
    def _integrals(self) -> Array:
        (hazards, rates), out = self._on_bins, self.smooth._integrals[:3].copy()
        out[0] += hazards.sum(axis=0)
        out[1:] += (rates[:BOTH] + rates[BOTH] / 2) / self.v
        return out

    def _cones_at(self, places: Array) -> Array:
        """Λ at any places, on the fine times. The background's part is interpolated."""
        order, nx = np.argsort(places), len(self.centres)
        cones = self._at(places[order], self.fine)[0].sum(axis=0)[:, np.argsort(order)]
        padded = np.r_[self.centres[-1] - self.lap, self.centres, self.centres[0] + self.lap]
        cell = (
            np.interp(places, padded, np.arange(-1, nx + 1)) if self.lap else np.interp(places, self.centres, range(nx))
        )
        low, smooth = np.floor(cell).astype(int), self.smooth._integrals[0]
        smooth = (1 - (cell - low)) * smooth[:, low % nx] + (cell - low) * smooth[:, (low + 1) % nx]
        later = np.arange(_FINER)[:, None] / _FINER
        between = (1 - later) * smooth[:-1, None] + later * smooth[1:, None]
        return cones + np.concatenate([*between, smooth[-1:]])

    def _in_bins(self, values: Array, places: Array) -> Array:
        """Events at points [..., origin], as a density over the bins that hold them."""
        out = np.zeros((*values.shape[:-1], len(self.centres)))
        bins = np.searchsorted(self.edges, places + 1e-9 * self.dt).clip(1, len(self.centres)) - 1
        np.add.at(out.T, bins, values.T / self.dx)
        return out

    @cached_property
    def _alone(self) -> Array:
        return _own(self.rates, self.licensing, self.dt, self.fine)

    @cached_property
    def _at_origins(self) -> Array:
        return self._cones_at(self.origins)

    @cached_property
    def _firings(self) -> Array:
        return np.diff(self._alone[0], axis=0) * _mean_unreplicated(self._at_origins)

    @property
    def origin_rate(self) -> Array:
        return self._alone[1, ::_FINER]

    @property
    def efficiency(self) -> Array:
        return np.minimum(self._firings.sum(axis=0), self.competence)

    @property
    def competence(self) -> Array:
        return -np.expm1(-self._alone[0, -1])

    @property
    def passive(self) -> Array:
        return np.maximum(-np.expm1(-self._at_origins[-1]) - self.efficiency, 0)

    @property
    def firing_time(self) -> Array:
        with np.errstate(invalid="ignore"):  # An origin that never fires has none.
            return (self.fine[1:] + self.fine[:-1]) / 2 @ self._firings / self._firings.sum(axis=0)

    @cached_property
    def rate(self) -> Array:  # type: ignore[override]
        return self.smooth.rate + self._in_bins(self.origin_rate, self.origins)

    @cached_property
    def initiations(self) -> Array:
        firing = self.origin_rate * np.exp(-self._at_origins[::_FINER])
        return self.smooth.rate * self.unreplicated + self._in_bins(firing, self.origins)

    @property
    def initiation_profile(self) -> Array:
        return self._over_time(self.smooth.rate * self.unreplicated) + self._in_bins(self.efficiency, self.origins)

    @cached_property
    def _opposite(self) -> tuple[Array, Array]:
        """Where each origin's two forks meet round a circle, as a density [t, x] and as its profile."""
        places, own = (
            (self.origins + self.lap / 2) % self.lap,
            _own(self.rates, self.licensing, self.dt, self.fine - self.lap / 2),
        )
        cones = self._cones_at(places)
        total = (np.diff(own[0], axis=0) * _mean_unreplicated(cones)).sum(axis=0)
        return self._in_bins((own[1] * np.exp(-cones))[::_FINER], places), self._in_bins(total, places)

    @property
    def terminations(self) -> Array:
        # At an origin's very place, its two forks do not meet each other.
        own = self._on_bins[1, BOTH] ** 2 / (2 * self.v) * self.unreplicated
        density = np.maximum(self._meetings() - own, 0) + self.smooth.sister_meetings(blend=False) * self.unreplicated
        return density + self._opposite[0] if self.lap else density

    @cached_property
    def _steps(self) -> tuple[Array, Array]:
        """Each step's rise in Λ by side [side, step, x], and its mean s."""
        rises, (cones, *edges) = np.diff(self._on_bins[0], axis=1), self.smooth._integrals[:3]
        right, left = (edge[1:] + edge[:-1] + 1e-300 for edge in edges)
        rises[:BOTH] += np.diff(cones, axis=0) * (np.stack([right, left]) / (right + left))
        return rises, _mean_unreplicated(self._integrals[0])

    @property
    def polarity(self) -> Array:
        rises, s = self._steps
        return ((rises[RIGHT] - rises[LEFT]) * s).sum(axis=0).clip(-1, 1)

    @property
    def termination_profile(self) -> Array:
        (right, left, both), s = self._steps
        profile = ((2 * right * left + both * (right + left)) * s).sum(axis=0) / (self.v * self.dt)
        if not self.lap:
            return profile
        return (
            profile + self._over_time(self.smooth.sister_meetings(blend=True) * self.unreplicated) + self._opposite[1]
        )
