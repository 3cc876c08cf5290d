"""Finding the even bins that the rows of all files share, and putting the rows in them."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from .. import _checks
from .._checks import Array, Indices
from . import limits
from .chromosomes import is_mitochondrial, listed
from .track import Rows, Track

LENGTH = "length_bp"  # The attribute of a measurement that keeps where a short last bin ended.
CHROMOSOME = "chromosome"  # And the one that keeps its chromosome's name.

_REBIN = "Put all samples on the same even bins."


class Uneven(ValueError):
    """Rows that are not on even bins."""


class OffGrid(Uneven):
    """A row that does not fit the bins of the others."""


@dataclass
class Binned:
    """One chromosome's values [sample, x] on bin centres x in kb, and its length in bp if the files show it."""

    values: Array
    x: Array
    length: int | None
    notes: list[str]


def edges(x: Array, length: int | None = None) -> Indices:
    """The bounds in bp of the bins centred on x in kb, kept within the chromosome."""
    step = _checks.even_step("x", _checks.axis("x", x, 2), "Keep every bin, with NaN where there is no value.")
    return np.rint(1000 * np.append(x - step / 2, x[-1] + step / 2)).astype(np.int64).clip(0, length)


def _commonest(numbers: np.ndarray) -> int:
    distinct, counts = np.unique(numbers, return_counts=True)
    return int(distinct[counts.argmax()]) if len(distinct) else 0


def _tidy(name: str, rows: Rows) -> Rows:
    """The rows sorted, and each once."""
    if (rows.start[1:] >= np.maximum(rows.end[:-1], rows.start[:-1] + 1)).all():
        return rows
    rows = rows[np.lexsort((rows.end, rows.start))]
    one, next_ = rows[:-1], rows[1:]
    again = (one.start == next_.start) & (one.end == next_.end)
    agree = (one.value == next_.value) | (np.isnan(one.value) & np.isnan(next_.value))
    for k in np.flatnonzero(again & ~agree)[:1]:
        raise ValueError(
            f"{next_.where(k)}: this place on {name} has the value {next_.value[k]} here and {one.value[k]} on "
            f"{one.other(k)}. Keep one of them. If they are different samples, give each a file of its own, or tell "
            "them apart in a column named time, sample or replicate."
        )
    for k in np.flatnonzero(~again & (next_.start < one.end))[:1]:
        raise Uneven(f"{next_.where(k)}: this interval overlaps the one on {one.other(k)}. {_REBIN}")
    return rows[np.append(True, ~again)]


def usual_length(lengths: np.ndarray) -> int:
    """The length of one bin. Gaps, and tools that merge equal neighbours, can make its multiples commoner."""
    shortest, usual = int(lengths.min()), _commonest(lengths)
    often = 2 * np.count_nonzero(lengths == shortest) >= np.count_nonzero(lengths == usual)
    return shortest if shortest > 1 and often and not (lengths % shortest).any() else usual


def _spacing(track: Track) -> tuple[int, int | None]:
    """The width of a file's bins, 0 if it cannot tell, and the length of its rows if they only mark the bins."""
    chromosomes = track.rows.values()
    steps = np.concatenate([np.diff(rows.start) for rows in chromosomes])
    if not len(steps):
        longest = _longest(track)
        return 0, longest if longest <= 1 else None
    # A chromosome's end may cut its last bin short.
    sizes = np.concatenate([(rows.end - rows.start)[:-1] for rows in chromosomes])
    size, step = usual_length(sizes), usual_length(steps)
    apart = (steps > sizes).all() and (sizes == size).all()
    # A few whole bins with gaps between them look like marks too.
    if apart and (size <= 1 or step % size or (len(steps) >= 10 and not (steps % step).any())):
        return step, size
    return max(size, 1), None


def _longest(track: Track) -> int:
    return max(int((rows.end - rows.start).max()) for rows in track.rows.values())


def _widen(track: Track, width: int, size: int) -> tuple[Track, list[str]]:
    """Turn rows that only mark their bins, such as the positions of a wig file without span, into whole bins."""
    widened, notes = {}, []
    for name, rows in track.rows.items():
        phase = _commonest(rows.start[: max(len(rows) - 1, 1)] % width)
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


def _common_width(tracks: list[Track], widths: list[int]) -> int:
    known = [width for width in widths if width] or [max(map(_longest, tracks))]
    if not any(widths) and known[0] <= 1:
        raise ValueError(f"{tracks[0].name} has one position per chromosome, too few to show its bins. Give more.")
    usual = max(known, key=known.count)
    for track, width in zip(tracks, widths, strict=True):
        if width not in (0, usual):
            rows = max(track.rows.values(), key=len)
            other = tracks[widths.index(usual)].name
            raise ValueError(
                f"{rows.where(0)}: its bins are {width:,} bp wide, but those of {other} are {usual:,}. {_REBIN}"
            )
    return usual


def _check_grid(name: str, rows: Rows, width: int, phase: int, end: int) -> None:
    starts = ((rows.start - phase) % width == 0) | ((rows.start == 0) & (rows.end == phase))
    ends = ((rows.end - phase) % width == 0) | ((rows.end - phase) // width == (end - 1 - phase) // width)
    for k in np.flatnonzero(~(starts & ends & (rows.end > rows.start)))[:1]:
        raise OffGrid(
            f"{rows.where(k)}: this row does not fit the other bins of {name}, which "
            f"are {width:,} bp wide and start at {phase:,}, {phase + width:,} and so on. {_REBIN}"
        )
    for k in np.flatnonzero(rows.start[1:] < rows.end[:-1])[:1]:
        raise OffGrid(f"{rows.where(k + 1)}: an earlier row of {name} lies in the same bin. {_REBIN}")


class _Extent(NamedTuple):
    """A chromosome's grid, in bp."""

    origin: int
    bins: int
    length: int | None
    notes: list[str]


def _extent(name: str, tracks: list[Track], width: int, held: int) -> _Extent:
    """`held` counts the values of the chromosomes before this one."""
    having = [track.rows[name] for track in tracks if name in track.rows]
    furthest = max(having, key=lambda rows: rows.end[-1])
    phase = _commonest(np.concatenate([rows.start[:10_000] for rows in having]) % width)
    start, end = int(min(rows.start[0] for rows in having)), int(furthest.end[-1])
    for rows in having:
        _check_grid(name, rows, width, phase, end)

    first, notes = min((start - phase) // width, 0), []
    if start > max(end - start, 50_000):
        first = (start - phase) // width
        notes.append(f"{name} was taken as a window from {start / 1000:,g} kb, since the data begin far from its end.")
    origin = phase + first * width
    count = max(-((origin - end) // width), 2)
    where = f"{furthest.where(-1)}: {name}, with {count:,} bins of {width:,} bp up to {end:,},"
    cure = "Check that position, or use wider bins."
    if held + count * len(tracks) > limits.MAX_GRID:
        raise ValueError(f"{where} makes the grid too large: the limit is {limits.MAX_GRID:,} values in all. {cure}")
    _checks.memory(where, 4 * (held + count * len(tracks)), cure)
    if count > 100_000 + 1000 * sum(map(len, having)):
        raise ValueError(f"{where} has hardly any rows. {cure}")
    return _Extent(origin, count, end if (end - phase) % width else None, notes)


def _fill(name: str, tracks: list[Track], width: int, extent: _Extent) -> Binned:
    values = np.full((len(tracks), extent.bins), np.nan)
    for track, sample in zip(tracks, values, strict=True):
        if (rows := track.rows.get(name)) is not None:
            begin = (rows.start - extent.origin) // width
            spans = -((extent.origin - rows.end) // width) - begin
            sample[np.arange(spans.sum()) + np.repeat(begin - spans.cumsum() + spans, spans)] = rows.value.repeat(spans)
    x = (extent.origin + width * (np.arange(extent.bins) + 0.5)) / 1000
    return Binned(values, x, extent.length, extent.notes)


def on_bins(tracks: list[Track]) -> tuple[dict[str, Binned], list[str]]:
    """Each chromosome's values on even bins, a row per track, and notes on what was assumed."""
    tracks = [replace(track, rows={name: _tidy(name, rows) for name, rows in track.rows.items()}) for track in tracks]
    spacings = [_spacing(track) for track in tracks]
    width = _common_width(tracks, [width for width, _ in spacings])
    notes = []
    for k, (_, size) in enumerate(spacings):
        if size is not None:
            tracks[k], said = _widen(tracks[k], width, size)
            notes += said

    sizes: dict[str, int] = {}
    for track in tracks:
        for name, rows in track.rows.items():
            sizes[name] = sizes.get(name, 0) + len(rows)
    total, held = sum(sizes.values()), 0
    extents = {}
    odd: list[str] = []
    for name, size in sizes.items():
        try:
            extents[name] = _extent(name, tracks, width, held)
            held += extents[name].bins * len(tracks)
        except OffGrid:
            minor = size < min(total / 100, 100 * len(tracks)) or (is_mitochondrial(name) and size < total / 2)
            if not minor or len(odd) == len(sizes) - 1:
                raise
            odd.append(name)
    if odd:
        notes.append(f"Left out {listed(odd)}, whose rows do not fit even bins of {width / 1000:g} kb.")
    return {name: _fill(name, tracks, width, extent) for name, extent in extents.items()}, notes
