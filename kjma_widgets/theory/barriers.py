"""Replication fork barriers, which may stop the forks of one direction only, as in the rDNA.

Λ is a sum over the sources whose forks can arrive. Between two barriers those lie in one run of bins, so each such
stretch has the ordinary program of that run alone.
"""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .. import _checks
from .._checks import Array, Indices
from .fields import Fields
from .variables import VARIABLES

_WAYS = ("right", "left", "both")


class Barriers(NamedTuple):
    """The bin edges, counted from 0 at the first, that stop forks moving right and forks moving left."""

    right: Indices
    left: Indices

    @property
    def edges(self) -> Indices:
        return np.union1d(self.right, self.left)

    def within(self, first: int, end: int) -> "Barriers":
        """Those inside a run of bins, counted from its start."""
        return Barriers(*(own[(own > first) & (own < end)] - first for own in self))


def check_barriers(barriers: Any, x: Array, ends: str) -> Barriers:
    """From positions in kb and the way that the forks stopped there move. Each goes to the nearest bin edge."""
    if not isinstance(barriers, Mapping):
        raise ValueError(f'barriers must say where and which forks, as in {{460: "right"}}, not {barriers!r}.')
    if barriers and ends == "periodic":
        raise ValueError('Barriers need a linear chromosome. Cut the circle where forks meet, with ends="closed".')
    dx, found = x[1] - x[0], []
    for place, way in barriers.items():
        edge = round((_checks.number("A barrier's position", place, signed=True) - x[0]) / dx + 0.5)
        if not 0 < edge < len(x):
            raise ValueError(f"The barrier at {place:g} kb must lie between {x[0]:g} and {x[-1]:g} kb. Is it in kb?")
        found.append((edge, _checks.choice("The forks that a barrier stops", way, _WAYS)))
    return Barriers(*(np.unique([e for e, way in found if way != other]).astype(int) for other in ("left", "right")))


class BarredFields:
    """The variables of `Fields`, with barriers. ``alone(first, end)`` gives those of the sources in a run of bins.

    `origins` are the bins of any point origins.
    """

    def __init__(
        self, alone: Callable[[int, int], Fields], bins: int, barriers: Barriers, origins: Indices | None = None
    ) -> None:
        self._alone, self._bins, self._barriers, self._origins = alone, bins, barriers, origins

    @cached_property
    def _stretches(self) -> list[Fields]:
        right, left = self._barriers
        return [
            self._alone(int(right[right <= start].max(initial=0)), int(left[left > start].min(initial=self._bins)))
            for start in (0, *self._barriers.edges)
        ]

    def __getattr__(self, name: str) -> Array:
        if name.startswith("_"):
            raise AttributeError(name)
        bins = np.arange(self._bins) if name in VARIABLES else self._origins
        assert bins is not None
        stretch, out = np.searchsorted(self._barriers.edges, bins, "right"), getattr(self._stretches[0], name).copy()
        for k, fields in enumerate(self._stretches[1:], 1):
            out[..., stretch == k] = getattr(fields, name)[..., stretch == k]
        if name in ("terminations", "termination_profile"):
            for k, edge in enumerate(self._barriers.edges):
                met = self._meetings(k, edge)
                out[..., edge] += met if name == "terminations" else self._stretches[k]._over_time(met)
        return out

    def _meetings(self, k: int, edge: int) -> Array:
        """Over t: a fork that waits at the barrier ends when one comes from the other side. Per kb of a bin."""
        before, after = self._stretches[k : k + 2]
        v, dt, total = np.broadcast_to(before.v, before.rate.shape)[:, edge], before.dt, np.zeros(len(before.rate))
        # The hazard of a fork's arriving at the edge from either side, whatever comes from the other.
        arriving = [
            v * fields._integrals[way][:, at] + fields.rate[:, at] * fields.dx / 2
            for fields, way, at in ((before, 1, edge - 1), (after, 2, edge))
        ]
        absent = [np.exp(-dt * (np.cumsum(one) - (one + one[0]) / 2)) for one in arriving]
        for side, stopped in enumerate(self._barriers):
            if edge in stopped:
                total = total + (1 - absent[side]) * arriving[1 - side] * absent[1 - side]
        return total / before.dx
