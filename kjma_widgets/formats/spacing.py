"""How a track's rows lie: in what order, how far apart, and whether they are bins or only mark them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .request import BIN_SIZE
from .track import Rows, Track

REBIN = f"Put all samples on the same even bins, or have them rebinned with {BIN_SIZE}."

_FEWEST_ROWS = 20  # With fewer, a row that is out of step is more likely a slip than a design.
_MOST = 0.8  # The share of the rows that makes a rule, to which the rest are exceptions.


class Uneven(ValueError):
    """Rows that are not on even bins."""


class Spacing(NamedTuple):
    """In bp."""

    width: int  # Of the bins, or 0 if the rows cannot tell.
    mark: int | None  # The length of the rows, if they only mark their bins.
    even: bool


def commonest(numbers: np.ndarray) -> int:
    distinct, counts = np.unique(numbers, return_counts=True)
    return int(distinct[counts.argmax()]) if len(distinct) else 0


def usual_length(lengths: np.ndarray) -> int:
    """The length of one bin. Gaps, and tools that merge equal neighbours, can make its multiples commoner."""
    shortest, usual = int(lengths.min()), commonest(lengths)
    often = 2 * np.count_nonzero(lengths == shortest) >= np.count_nonzero(lengths == usual)
    return shortest if shortest > 1 and often and not (lengths % shortest).any() else usual


def in_order(name: str, rows: Rows, tallied: bool) -> Rows:
    """The rows sorted, and each once unless they are tallied."""
    if (np.diff(rows.start) > 0).all():
        return rows
    rows = rows[np.lexsort((rows.end, rows.start))]
    if tallied:
        return rows
    one, next_ = rows[:-1], rows[1:]
    again = (one.start == next_.start) & (one.end == next_.end)
    agree = (one.value == next_.value) | (np.isnan(one.value) & np.isnan(next_.value))
    for k in np.flatnonzero(again & ~agree)[:1]:
        raise ValueError(
            f"{next_.where(k)}: this place on {name} has the value {next_.value[k]} here and {one.value[k]} on "
            f"{one.other(k)}. Keep one of them. If they are different samples, give each a file of its own, or tell "
            "them apart in a column named time, sample or replicate."
        )
    return rows[np.append(True, ~again)]


def check_overlaps(rows: Rows, share: float) -> None:
    """Refuse them, if more than this share of the rows do."""
    overlapping = np.flatnonzero(rows.start[1:] < rows.end[:-1])
    if len(overlapping) > share * len(rows):
        k = overlapping[0]
        raise Uneven(
            f"{rows.where(k + 1)}: this interval overlaps the one on {rows.other(k)}. Give one value for each place. "
            "If each row is a fork, have left or right in the file's name, or in a column."
        )


def centred(track: Track) -> Track:
    """Sliding windows, of one length and overlapping, as their centres."""
    steps = np.concatenate([np.diff(rows.start) for rows in track.rows.values()])
    sizes = np.concatenate([(rows.end - rows.start)[:-1] for rows in track.rows.values()])
    if len(steps) < _FEWEST_ROWS or np.mean(steps < sizes) < _MOST:
        return track
    if np.mean(sizes == (size := commonest(sizes))) < _MOST:
        return track
    whole = {name: rows[rows.end - rows.start == size] for name, rows in track.rows.items()}
    points = {name: replace(own, start=own.start + size // 2, end=own.start + size // 2) for name, own in whole.items()}
    note = f"The rows of {track.name} are sliding windows of {size / 1000:g} kb. Each was taken at its centre."
    return replace(track, rows={name: own for name, own in points.items() if len(own)}, notes=[*track.notes, note])


def longest_row(track: Track) -> int:
    return max(int((rows.end - rows.start).max()) for rows in track.rows.values())


def spacing(track: Track) -> Spacing:
    """Of rows that are `in_order`."""
    chromosomes = track.rows.values()
    steps = np.concatenate([np.diff(rows.start) for rows in chromosomes])
    if not len(steps):
        longest = longest_row(track)
        return Spacing(0, longest if longest <= 1 else None, True)
    # A chromosome's end may cut its last bin short.
    sizes = np.concatenate([(rows.end - rows.start)[:-1] for rows in chromosomes])
    size, step = usual_length(sizes), max(usual_length(steps), 1)
    apart = (steps > sizes).all() and (sizes == size).all()
    # A few whole bins with gaps between them look like marks too.
    marks = apart and (size <= 1 or step % size or (len(steps) >= 10 and not (steps % step).any()))
    width = step if marks else max(size, 1)
    fitting = (steps % width == 0) & (marks | (sizes % width == 0))
    return Spacing(width, size if marks else None, len(steps) < _FEWEST_ROWS or fitting.mean() >= _MOST)


def as_bins(track: Track, width: int, size: int) -> tuple[Track, list[str]]:
    """Turn rows that only mark their bins, such as the positions of a wig file without span, into whole bins."""
    widened, notes = {}, []
    for name, rows in track.rows.items():
        phase = commonest(rows.start[: max(len(rows) - 1, 1)] % width)
        if phase == 0 and size:
            shift, place = 0, "starts"
        elif phase == 1 and size == width - 1:
            shift, place = 1, "first and last bases, counted from 1,"
        else:
            shift, place = (width - size + 1) // 2, "centres"
            # The middle of a bin falls between two bases, and either may be given.
            shift += min((-1, 0, 1), key=lambda d: ((phase - shift - d) % (width / 2) != 0, abs(d)))
        start = rows.start - shift
        end = start + width
        if rows.end[-1] - rows.start[-1] < size:
            end[-1] = rows.end[-1]
        elif place == "centres" and (phase - shift) % width == 0 and width / 2 < start[-1] % width:
            # The centre of a last bin that the chromosome's end cuts short.
            early = -start[-1] % width
            if len(rows) > 2 and start[-1] + early == end[-2]:
                start[-1] += early
                end[-1] -= early
        widened[name] = replace(rows, start=start, end=end)
        notes.append(f"Positions were taken as the {place} of {width / 1000:g} kb bins.")
    return replace(track, rows=widened), notes
