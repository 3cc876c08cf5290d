"""Simulated cells, and what can be measured on them."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from .. import _checks
from .._checks import Array, Indices
from .._numbers import plain
from ..flags import warn
from . import zigzag
from .completion import unfinished
from .firing import T, X, Y
from .rates import X_ATTRS, coordinates
from .travel_time import Track
from .variables import VARIABLES

_BATCH = 2**20  # Values worked out between chances to interrupt.


class Firings(NamedTuple):
    """What a simulation keeps: the arguments of `Cells`."""

    origins: Array
    starts: Indices
    track: Track
    t: Array
    x: Array


class Cells:
    """Single cell cycles, as `simulate` returns them. Only the origins are kept; the rest is worked out when asked for.

    Attributes
    ----------
    timing, direction : xarray.DataArray
        Over (cell, x): when each bin's centre is copied, and by which fork.
    initiations, terminations : pandas.DataFrame
        Every event's ``cell``, ``x`` and ``t``.
    duration, origins_fired : xarray.DataArray
        One value per cell.
    origin_distances : xarray.DataArray
        Between neighbouring origins that fired in the same cell.
    program : xarray.Dataset
        The cells' averages, to set beside `forward`'s.

    Examples
    --------
    >>> import kjma_widgets as kjma
    >>> cells = kjma.simulate(kjma.examples.two_zones(), cells=1000, seed=0)
    >>> len(cells), list(cells.initiations.columns)
    (1000, ['cell', 'x', 't'])
    >>> len(cells.initiations) - len(cells.terminations)  # On a line, each cell has one termination fewer.
    1000
    """

    def __init__(self, origins: Array, starts: Indices, track: Track, t: Array, x: Array) -> None:
        self._origins, self._starts, self._track, self._t, self._x = origins, starts, track, t, x

    def __len__(self) -> int:
        return len(self._starts) - 1

    def __repr__(self) -> str:
        finished = self.duration.values[np.isfinite(self.duration.values)]
        late = (finished > self._t[-1]).sum()
        lines = [
            f"Cells: {len(self):,} on {self._track.kb:,g} kb, with {self._track.ends} ends.",
            f"Origins fired per cell: {plain(self.origins_fired.values.mean())} ± "
            f"{self.origins_fired.values.std():.2g}.",
            f"S phase lasts {plain(finished.mean())} ± {plain(finished.std(), 2)} min." if len(finished) else "",
            f"Cells still copying at {self._t[-1]:g} min, after which no origin fires: {late:,}." if late else "",
            f"Cells that never replicate: {len(self) - len(finished):,}." if len(finished) < len(self) else "",
            "See .timing, .direction, .initiations, .terminations, .duration, .origins_fired, .origin_distances, "
            ".lengths(t) and .program.",
        ]
        return "\n".join(filter(None, lines))

    def _batches(self) -> Iterator[tuple[int, Indices]]:
        """The first cell, and the starts, of each batch."""
        size = max(_BATCH // (len(self._x) + len(self._origins) // len(self)), 1)
        return ((first, self._starts[first : first + size + 1]) for first in range(0, len(self), size))

    def _at_bins(self, name: str, fill: Callable[..., None], dtype: type, attrs: dict[str, str]) -> xr.DataArray:
        shape = len(self), len(self._x)
        _checks.memory(
            f"The {name} of {shape[0]:,} cells × {shape[1]:,} bins",
            shape[0] * shape[1] * np.dtype(dtype).itemsize / 8,
            "Use fewer cells or wider bins, or work from .initiations or .program, which are small.",
        )
        values: Array = np.empty(shape, dtype)
        for first, starts in self._batches():
            fill(self._origins, starts, self._track.centres, values[first : first + len(starts) - 1])
        coords = {"cell": np.arange(len(self)), "x": ("x", self._x, X_ATTRS)}
        return xr.DataArray(values, coords, ("cell", "x"), name, attrs)

    def _per_cell(self, name: str, values: Array, long_name: str, units: str) -> xr.DataArray:
        attrs = {"long_name": long_name, "units": units}
        return xr.DataArray(values, {"cell": np.arange(len(self))}, ("cell",), name, attrs)

    def _fired(self) -> tuple[Indices, Array, Array]:
        """The cell, x and t of the origins, less the forks that come in by an end."""
        cell = np.repeat(np.arange(len(self)), np.diff(self._starts))
        real = ~np.isnan(self._origins[:, X])
        if real.all():
            return cell, self._origins[:, X].copy(), self._origins[:, T].copy()
        return cell[real], self._origins[real, X], self._origins[real, T]

    def _met(self) -> tuple[Indices, Array, Array]:
        cell, y, t = zigzag.meetings(self._origins, self._starts)
        return cell, self._track.to_x(y), t

    @cached_property
    def timing(self) -> xr.DataArray:
        """T(x) over (cell, x): the minute at which each bin's centre is copied, or infinity if it never is."""
        return self._at_bins("timing", zigzag.timing, float, {"long_name": "replication time", "units": "min"})

    @cached_property
    def direction(self) -> xr.DataArray:
        """p(x) over (cell, x): 1 where the fork moved right, −1 where it moved left, and 0 where none passed."""
        return self._at_bins("direction", zigzag.direction, np.int8, {"long_name": "fork direction", "units": "1"})

    @cached_property
    def initiations(self) -> pd.DataFrame:
        """The origins that fired: ``cell``, ``x`` in kb and ``t`` in minutes, in order of cell and position."""
        return pd.DataFrame(dict(zip(("cell", "x", "t"), self._fired(), strict=True)), copy=False)

    @cached_property
    def terminations(self) -> pd.DataFrame:
        """Where two forks met, in the same form. A fork that runs off an end makes no termination."""
        return pd.DataFrame(dict(zip(("cell", "x", "t"), self._met(), strict=True)), copy=False)

    @cached_property
    def duration(self) -> xr.DataArray:
        """t_end over cell: the minute at which the last DNA is copied, or infinity if no fork ever comes."""
        some = np.diff(self._starts) > 0
        first, last = self._origins[self._starts[:-1][some]], self._origins[self._starts[1:][some] - 1]
        values = np.full(len(self), np.inf)
        values[some] = np.maximum(first[:, T] + first[:, Y], last[:, T] + self._track.minutes - last[:, Y])
        cell, _, t = self._met()
        np.maximum.at(values, cell, t)
        return self._per_cell("duration", values, "duration of S phase", "min")

    @cached_property
    def origins_fired(self) -> xr.DataArray:
        """N over cell: the number of initiations."""
        return self._per_cell("origins_fired", np.bincount(self._fired()[0], minlength=len(self)), "origins fired", "1")

    @cached_property
    def origin_distances(self) -> xr.DataArray:
        """The kb from each origin that fired to the next in its cell, over ``pair``, with the ``cell`` of each.

        On a circle the last origin's neighbour is the first.
        """
        cell, x, _ = self._fired()
        last = np.diff(cell, append=-1) != 0
        gaps = np.diff(x, append=np.nan)
        gaps[last] = x[np.diff(cell, prepend=-1) != 0] + self._track.kb - x[last]
        keep = ~last | self._track.periodic
        attrs = {"long_name": "distance between origins", "units": "kb"}
        return xr.DataArray(gaps[keep], {"cell": ("pair", cell[keep])}, ("pair",), "origin_distances", attrs)

    def lengths(self, t: float) -> pd.DataFrame:
        """The eyes, which are copied, and the holes, which are not, as DNA combing would show them.

        Parameters
        ----------
        t : float
            Minutes into S phase.

        Returns
        -------
        pandas.DataFrame
            One row per stretch, in order: ``cell``, ``kind`` ("eye" or "hole"), ``start`` and ``length`` in kb, and
            ``cut``, which is true if it touches an end. A circle has no ends, and a stretch may run on past its seam.

        Examples
        --------
        >>> import kjma_widgets as kjma
        >>> stretches = kjma.simulate(kjma.examples.two_zones(), cells=10, seed=0).lengths(20)
        >>> round(float(stretches.length.sum()))
        1000
        """
        t, track = _checks.number("t", t, zero=True), self._track
        cell, eye, low, high = zigzag.stretches(self._origins, self._starts, track.minutes, t).T
        first, last, start = low == 0, high == track.minutes, track.to_x(low)
        length, keep = track.to_x(high) - start, np.ones(len(cell), bool)
        if track.periodic:
            heads, tails = np.flatnonzero(first & ~last), np.flatnonzero(last & ~first)
            joined = eye[heads] == eye[tails]
            length[tails[joined]] += length[heads[joined]]
            keep[heads[joined]] = False
        table = {
            "cell": cell.astype(np.int64),
            "kind": pd.Categorical.from_codes(eye.astype(np.int8), ["hole", "eye"]),
            "start": start,
            "length": length,
            "cut": (first | last) & (not track.periodic),
        }
        return pd.DataFrame(table)[keep].reset_index(drop=True)

    @cached_property
    def program(self) -> xr.Dataset:
        """The variables of `forward`, apart from the rate, as measured on these cells over the rate's times.

        s, the mean time and the polarity are taken at the bins' centres. Densities are counts in each bin, and for
        events, within half a step of each time. `forward` gives values at the centres, so the two differ in a bin
        across which a density jumps, as that of forks does at a point origin. Like `forward`, it warns if copying has
        not finished by the last time.
        """
        t, track, bins = self._t, self._track, len(self._x)
        dt, dx = t[-1] / (len(t) - 1), track.kb / bins
        copied, forks, sums = np.zeros((len(t) + 1) * bins), np.zeros((2, len(t), bins)), np.zeros((2, bins))
        for _, starts in self._batches():
            times, signs = np.empty((len(starts) - 1, bins)), np.empty((len(starts) - 1, bins), np.int8)
            zigzag.timing(self._origins, starts, track.centres, times)
            zigzag.direction(self._origins, starts, track.centres, signs)
            zigzag.count_forks(self._origins, starts, track.y, dt, forks)
            steps = np.minimum(np.ceil(times / dt), len(t)).astype(np.int64)
            np.add.at(copied, (steps * bins + np.arange(bins)).ravel(), 1.0)
            sums += np.minimum(times, t[-1]).sum(axis=0), (signs * (times <= t[-1])).sum(axis=0)
        forks /= len(self) * dx
        arrays: dict[str, Any] = {
            "unreplicated": 1 - copied.reshape(-1, bins)[:-1].cumsum(axis=0) / len(self),
            "timing_density": track.speeds * forks.sum(axis=0),
            "forks_right": forks[0],
            "forks_left": forks[1],
            "mean_time": sums[0] / len(self),
            "polarity": sums[1] / len(self),
        }
        steps = np.concatenate([[0], t[1:] - dt / 2, t[-1:]])
        for name, (_, x, when) in (("initiation", self._fired()), ("termination", self._met())):
            counts = np.histogram2d(when, x, (steps, track.edges))[0] / (len(self) * dx)
            arrays[f"{name}s"], arrays[f"{name}_profile"] = counts / np.diff(steps)[:, None], counts.sum(axis=0)
        variables = {name: (dims, arrays[name], attrs) for name, (dims, attrs) in VARIABLES.items() if name in arrays}
        program = xr.Dataset(variables, coordinates(t, self._x), {"cells": len(self), "ends": track.ends})
        warn(filter(None, [unfinished(program)]), depth=2)
        return program


def firings_of(cells: Cells) -> Firings:
    """The arrays behind some cells, which are not for users."""
    return Firings(cells._origins, cells._starts, cells._track, cells._t, cells._x)
