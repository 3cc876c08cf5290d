"""Single cells' initiations, from a simulation or a table, and how any place stood in any of those cells."""

import warnings
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from .. import _checks
from .._checks import Array, Indices
from .._jit import kernel
from ..flags import InferenceWarning
from .cells import Cells, firings_of
from .firing import T, X, Y
from .sources import Source
from .travel_time import Track
from .trigger import reach
from .zigzag import survivors

FAR, NEAR, COPIED = range(3)


@kernel
def _state(origins: Array, first: int, last: int, y: float, t: float, ahead: Array, window: Array) -> int:
    """How a place stands in one cell just before a time.

    It counts as copied if an unseen fork, from beyond `window`, could have reached it.
    """
    low, high, state = first, last, FAR
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if origins[middle, Y] < y else (low, middle)
    for side in range(2):
        step, k, shielded = 2 * side - 1, low - 1 + side, False
        while first <= k < last and abs(origins[k, Y] - y) <= t + ahead[side]:
            if origins[k, T] < t:
                gap = abs(origins[k, Y] - y) - (t - origins[k, T])
                if gap <= 0:
                    return COPIED
                state, shielded = NEAR if gap <= ahead[side] else state, True
                break
            k += step
        if not shielded and abs(window[side] - y) < t:
            return COPIED
    return state


@kernel
def _states(origins: Array, starts: Indices, events: Array, ahead: Array, cells: Indices, window: Array) -> Indices:
    out = np.empty(cells.shape, np.int64)
    for e in range(len(events)):
        lead = ahead[e]
        for j in range(cells.shape[1]):
            cell = cells[e, j]
            out[e, j] = _state(origins, starts[cell], starts[cell + 1], events[e, Y], events[e, T], lead, window)
    return out


@dataclass(frozen=True)
class Events:
    """Cells' origins, laid out as in `zigzag`."""

    origins: Array
    starts: Indices
    track: Track
    unseen: bool  # Whether forks that are not listed may come in by the ends.

    @property
    def cells(self) -> int:
        return len(self.starts) - 1

    @property
    def cell(self) -> Indices:
        return np.repeat(np.arange(self.cells), np.diff(self.starts))

    @property
    def real(self) -> Indices:
        return np.flatnonzero(~np.isnan(self.origins[:, X]))

    @property
    def circular(self) -> bool:
        """Whether the two ends are known to be neighbours."""
        return self.track.periodic and not self.unseen

    @cached_property
    def _neighbours(self) -> tuple[Array, Indices]:
        """`origins` and `starts`, with a circle laid out three times so that forks are seen across its join."""
        if not self.circular:
            return self.origins, self.starts
        origins, cell = np.tile(self.origins[self.real], (3, 1)), np.tile(self.cell[self.real], 3)
        origins[:, Y] += np.repeat([-1, 0, 1], len(origins) // 3) * self.track.minutes
        return origins[np.argsort(cell, kind="stable")], np.r_[0, np.cumsum(np.bincount(cell, minlength=self.cells))]

    def states(self, which: Indices, cells: Indices, within: float) -> Indices:
        """[event, cell]: FAR, NEAR or COPIED, for the origins `which` in a row of `cells` each."""
        events, window = self.origins[which], [0.0, self.track.minutes] if self.unseen else [-np.inf, np.inf]
        ahead = reach(self.track, events[:, X], events[:, Y], within)
        return _states(*self._neighbours, events, ahead, cells, np.array(window))


def _columns(table: Any) -> tuple[Indices, Array, Array]:
    if not isinstance(table, pd.DataFrame) or not {"cell", "x", "t"} <= set(table.columns):
        found = f"columns {list(table.columns)}" if isinstance(table, pd.DataFrame) else f"a {type(table).__name__}"
        raise ValueError(
            "cells must be what kjma.simulate returns, or a DataFrame of initiations with columns cell, x (kb) and "
            f"t (minutes); found {found}."
        )
    if table.empty or table[["cell", "x", "t"]].isna().any(axis=None):
        raise ValueError("cells must list at least one initiation, and have no gaps. Use dropna() to remove them.")
    x, t = _checks.axis("cells.x", table["x"].to_numpy()), _checks.axis("cells.t", table["t"].to_numpy())
    if t.min() < 0:
        raise ValueError(f"cells.t must count minutes from the start of S phase, but holds {t.min():g}.")
    return pd.factorize(table["cell"], sort=True)[0], x, t


def _track_without_rate(x: Array, t: Array, v: Any, ends: Any) -> Track:
    """The stretch that the events span, or the bins of v(x)."""
    if isinstance(v, xr.DataArray) and v.dims == ("x",) and "x" in v.coords:
        bins = _checks.axis("v.x", v.x.values, 2)
        _checks.even_step("v.x", bins, "Interpolate onto even bins.")
    elif isinstance(v, list | tuple) or np.ndim(v):
        raise ValueError("Without a rate, v must be one number, or a DataArray with the coordinate x.")
    else:
        bins = x.min() + (np.ptp(x) or 1.0) * np.array([0.25, 0.75])
    return Track.along(np.array([0, t.max()]), bins, v, ends, "clustering_test")


def _from_table(cell: Indices, x: Array, t: Array, track: Track, whole: bool = True) -> Events:
    """Unless the track is known to be `whole`, a circle's length is unknown, and it is taken for a window."""
    firings = np.column_stack([track.place("cells.x", x), t, x, x])[np.lexsort((t, x, cell))]
    origins, starts = survivors(firings, np.r_[0, np.cumsum(np.bincount(cell))], track.circle if whole else np.inf)
    events = Events(origins, starts, track, any(_checks.open_sides(track.ends)) or (track.periodic and not whole))
    if dropped := len(x) - len(events.real):
        warnings.warn(
            f"{dropped:,} of {len(x):,} initiations lie on DNA that a fork would already have copied, and were left "
            "out. Check v, and that x is in kb and t in minutes.",
            InferenceWarning,
            stacklevel=4,
        )
    return events


def of_cells(cells: Cells) -> Events:
    own = firings_of(cells)
    return Events(own.origins, own.starts, own.track, False)


def gather(cells: Any, source: Source | None, v: Any, ends: str) -> Events:
    """A simulation's own record where it fits `v` and `ends`, since that holds the forks that came in by the ends."""
    if source is not None:
        track = Track.along(source.t, source.x, v, ends, "clustering_test")
        cell, x, t = _columns(cells.initiations if isinstance(cells, Cells) else cells)
        if t.max() > source.t[-1] * (1 + 1e-9):
            raise ValueError(f"cells.t reaches {t.max():g} min, but rate ends at {source.t[-1]:g}. Extend the rate.")
        return _from_table(cell, x, t, track)
    if not isinstance(cells, Cells):
        cell, x, t = _columns(cells)
        return _from_table(cell, x, t, _track_without_rate(x, t, v, ends), whole=np.ndim(v) > 0)
    own = firings_of(cells)
    track = Track.along(own.t, own.x, v, ends, "clustering_test")
    if track.ends == own.track.ends and np.allclose(track.speeds, own.track.speeds, rtol=1e-9, atol=0):
        return of_cells(cells)
    return _from_table(*_columns(cells.initiations), track)
