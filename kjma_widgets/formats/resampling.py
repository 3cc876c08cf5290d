"""Putting rows of any lengths, at any places, on even bins."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from . import limits
from .request import BIN_SIZE
from .track import Rows, Track

_USUAL = 1000  # bp. A fork covers that in about half a minute, so finer bins show only noise.
_FEWEST_BINS = 20
_READ = 300  # bp. Rows further apart are windows, or probes.
_LONGEST_RUN = 1_000_000  # Bins that one row may cover.
_ROUND = [first * 10**power for power in range(9) for first in (1, 2, 5)]


def typical_step(track: Track) -> float:
    """The distance in bp from one row to the next."""
    steps = np.concatenate([np.diff(rows.start) for rows in track.rows.values()])
    return float(np.median(steps)) if len(steps) else 0.0


def sensible_width(tracks: Sequence[Track]) -> int:
    """A round number of bp that leaves few bins without a row."""
    step = max(0 if track.tallied else typical_step(track) for track in tracks)
    longest = max(int(rows.end.max() - rows.start[0]) for track in tracks for rows in track.rows.values())
    usual = max(width for width in _ROUND if width == 1 or width <= min(_USUAL, longest / _FEWEST_BINS))
    return next((width for width in _ROUND if width >= max(step, usual)), _ROUND[-1])


def _bridged(rows: Rows, gap: int) -> Rows:
    """A point or a probe stands for the stretch half-way to its neighbours, unless they are unusually far."""
    start = np.where(rows.start == rows.end, np.maximum(rows.start - 1, 0), rows.start)  # Points count from 1.
    end = np.maximum(rows.end, start + 1)
    between = (start[1:] - end[:-1]).clip(0, 2 * gap)
    return replace(rows, start=start - np.r_[0, between // 2], end=end + np.r_[between - between // 2, 0])


def _resampled(rows: Rows, width: int, omits_zeros: bool) -> Rows:
    first = rows.start // width
    spans = np.maximum((rows.end - 1) // width - first + 1, 1)
    if spans.sum() > min(limits.MAX_GRID, _LONGEST_RUN + 1000 * len(rows)):
        raise ValueError(
            f"{rows.where(spans.argmax())}: in bins of {width:,} bp this row makes the grid too large. "
            f"Check its positions, or give a larger {BIN_SIZE}."
        )
    # Each row is cut into a piece for each bin that it touches.
    row = np.repeat(np.arange(len(rows)), spans)
    piece = np.arange(len(row)) + (first - spans.cumsum() + spans)[row]
    shared = np.minimum(rows.end[row], (piece + 1) * width) - np.maximum(rows.start[row], piece * width)
    bins, firsts, which = np.unique(piece, return_index=True, return_inverse=True)
    weights = np.where(np.isnan(rows.value[row]), 0, shared)
    total, covered = (np.bincount(which, own) for own in (weights * np.nan_to_num(rows.value[row]), weights))
    value = total / (width if omits_zeros else np.where(covered > 0, covered, np.nan))
    return Rows(bins * width, (bins + 1) * width, value, rows.line[row[firsts]], rows.origin)


def _is_depth(track: Track) -> bool:
    """Whole numbers on short rows and none of them 0, as `samtools depth` and `bedtools genomecov -bg` write."""
    whole = all((rows.value > 0).all() and not (rows.value % 1).any() for rows in track.rows.values())
    return whole and typical_step(track) < _READ


def resampled(track: Track, width: int) -> Track:
    """Each bin has the mean of the rows over it, by their overlap. Rows that are tallied give their mean number."""
    omits_zeros = track.omits_zeros or _is_depth(track)
    gaps = np.concatenate([rows.start[1:] - rows.end[:-1] for rows in track.rows.values()])
    gap = 0 if omits_zeros or not len(gaps) else max(int(np.median(gaps)), 0)
    rows = {name: _resampled(_bridged(own, gap), width, omits_zeros) for name, own in track.rows.items()}
    return replace(track, rows=rows)
