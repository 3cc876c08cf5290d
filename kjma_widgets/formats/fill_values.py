"""Values that a pipeline wrote where it had no measurement, such as 0 or −1. They show as long runs of one number."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._checks import Array, Indices
from .track import Rows, Track

_FEWEST_VALUES = 20  # With fewer distinct ones, runs are no surprise.
_MOST_FILLS = 3  # In one track. The longest run of any other value shows what chance and rounding can do.
_SHORTEST = 5  # Bins.
_FLANK = 5  # Runs on either side, whose steps say how a measurement moves there.
_JUMP = 4  # Such steps.


class _Runs(NamedTuple):
    """The runs of equal values along all chromosomes."""

    value: Array
    bins: Array  # Their lengths.
    chromosome: Indices

    def around(self, k: int, by: int) -> Array:
        """The values next to run k, going outward."""
        places = k + by * np.arange(1, _FLANK + 2)
        places = places[(places >= 0) & (places < len(self.value))]
        return self.value[places[self.chromosome[places] == self.chromosome[k]]]


def _runs(track: Track) -> _Runs:
    found = []
    for number, rows in enumerate(track.rows.values()):
        rows = rows[np.argsort(rows.start, kind="stable")] if (np.diff(rows.start) < 0).any() else rows
        kept = ~np.isnan(rows.value) & np.r_[True, np.diff(rows.start) > 0]
        if kept.any():
            value, sizes = rows.value[kept], np.maximum(rows.end - rows.start, 1)[kept]
            starts = np.flatnonzero(np.r_[True, np.diff(value) != 0])
            # One row may stand for many bins.
            bins = np.add.reduceat(sizes, starts) / np.median(sizes)
            found.append((value[starts], bins, np.full(len(starts), number)))
    return _Runs(*map(np.concatenate, zip(*found, strict=True))) if found else _Runs(*np.empty((3, 0)))


def _suspects(runs: _Runs) -> dict[float, Indices]:
    """The values whose runs are far longer than those of others, each with those runs."""
    longer = np.flatnonzero(runs.bins > 1)
    longer = longer[np.argsort(-runs.bins[longer], kind="stable")]
    values, firsts = np.unique(runs.value[longer], return_index=True)
    ranked = np.sort(firsts)
    chance = runs.bins[longer[ranked[_MOST_FILLS]]] if len(values) > _MOST_FILLS else 1
    long = longer[(runs.bins[longer] > 2 * chance) & (runs.bins[longer] >= _SHORTEST)]
    return {value: long[runs.value[long] == value] for value in dict.fromkeys(runs.value[long].tolist())}


def _is_fill(runs: _Runs, value: float, own: Indices) -> bool:
    """A measurement can rest too: at a rounded peak, or at a bound such as 0 reads. But it comes there gradually."""
    others = np.unique(runs.value[runs.value != value])
    if len(others) < _FEWEST_VALUES:
        return False
    flanks = [(runs.around(k, -1), runs.around(k, 1)) for k in own[:100]]
    steps = [np.abs(np.r_[np.diff(left), np.diff(right)]) for left, right in flanks]
    low, high = np.quantile(runs.value[runs.value != value], [0.01, 0.99])
    if others[0] < value < others[-1]:
        if value == 0 or not (others % 1).any():  # Low counts repeat by chance, and so do those of long molecules.
            return value == 0
        if value % 0.5 and runs.bins[own].max() < 2 * _SHORTEST:  # No round number, as a 0 is once it is rescaled.
            return False
        all_steps = np.concatenate(steps)
        return not len(all_steps) or bool(all_steps.mean() > 3 * np.diff(others).min())
    near, far = (others[:10], others[-1]) if value < others[0] else (others[::-1][:10], others[0])
    distance = abs(near[0] - value)
    two_bounds = np.count_nonzero(runs.value == far) > 1  # As −1 and 1 are for a ratio of few reads.
    apart = distance > max(0.03 * (high - low), 3 * np.abs(np.diff(near)).max())
    if distance > (high - low) / 2 or (apart and not two_bounds):
        return True
    usual = np.median(np.abs(np.diff(runs.value)))
    abrupt = [
        min(abs(left[0] - value), abs(right[0] - value)) > _JUMP * max(np.mean(step), usual)
        for (left, right), step in zip(flanks, steps, strict=True)
        if len(left) and len(right) and len(step)
    ]
    return bool(abrupt) and 2 * sum(abrupt) >= len(abrupt)


def _without(rows: Rows, fills: list[float]) -> Rows:
    return replace(rows, value=np.where(np.isin(rows.value, fills), np.nan, rows.value))


def masked(track: Track) -> Track:
    """With its fill values as gaps, and a note."""
    runs = _runs(track)
    fills = [value for value, own in _suspects(runs).items() if _is_fill(runs, value, own)]
    if not fills:
        return track
    count, spelled = runs.bins[np.isin(runs.value, fills)].sum(), " and ".join(f"{value:zg}" for value in fills)
    note = f"{track.name} has runs of exactly {spelled}, too long to be measured. Those {count:,.0f} bins are gaps."
    rows = {name: _without(own, fills) for name, own in track.rows.items()}
    return replace(track, rows=rows, notes=[*track.notes, note])
