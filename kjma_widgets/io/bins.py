"""Finding the even bins that the rows of all files share, and putting the rows in them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from .. import _checks
from .._checks import Array, Indices
from ..assays.time_course import TimeCourse
from .chromosomes import is_mitochondrial, listed
from .track import Track

LENGTH = "length_bp"  # The attribute of a measurement that keeps where a short last bin ended.

_REBIN = "Put all samples on the same even bins."


class OffGrid(ValueError):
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


def chromosome_lengths(data: Mapping[str, TimeCourse]) -> dict[str, int]:
    """The length in bp of each chromosome whose last bin was short in the files."""
    return {name: one.unreplicated.attrs[LENGTH] for name, one in data.items() if LENGTH in one.unreplicated.attrs}


def _commonest(numbers: np.ndarray) -> int:
    distinct, counts = np.unique(numbers, return_counts=True)
    return int(distinct[counts.argmax()]) if len(distinct) else 0


def _tidy(track: Track) -> Track:
    """The track with its rows sorted, and each once."""
    tidy = {}
    for name, rows in track.rows.items():
        rows = rows[np.lexsort((rows["end"], rows["start"]))]
        one, next_ = rows[:-1], rows[1:]
        again = (one["start"] == next_["start"]) & (one["end"] == next_["end"])
        agree = (one["value"] == next_["value"]) | (np.isnan(one["value"]) & np.isnan(next_["value"]))
        for k in np.flatnonzero(again & ~agree)[:1]:
            raise track.error(
                next_[k],
                f"this place on {name} has the value {next_['value'][k]} here and {one['value'][k]} on line "
                f"{one['line'][k]}. Keep one of them, and give each sample a file of its own.",
            )
        for k in np.flatnonzero(~again & (next_["start"] < one["end"]))[:1]:
            raise track.error(next_[k], f"this interval overlaps the one on line {one['line'][k]}. {_REBIN}")
        tidy[name] = rows[np.append(True, ~again)]
    return replace(track, rows=tidy)


def _unit(lengths: np.ndarray) -> int:
    """The length of one bin. Gaps, and tools that merge equal neighbours, can make its multiples commoner."""
    shortest, usual = int(lengths.min()), _commonest(lengths)
    often = 2 * np.count_nonzero(lengths == shortest) >= np.count_nonzero(lengths == usual)
    return shortest if shortest > 1 and often and not (lengths % shortest).any() else usual


def _spacing(track: Track) -> tuple[int, int | None]:
    """The width of a file's bins, 0 if it cannot tell, and the length of its rows if they only mark the bins."""
    chromosomes = track.rows.values()
    steps = np.concatenate([np.diff(rows["start"]) for rows in chromosomes])
    if not len(steps):
        longest = _longest(track)
        return 0, longest if longest <= 1 else None
    # A chromosome's end may cut its last bin short.
    sizes = np.concatenate([(rows["end"] - rows["start"])[:-1] for rows in chromosomes])
    size, step = _unit(sizes), _unit(steps)
    apart = (steps > sizes).all() and (sizes == size).all()
    # A few whole bins with gaps between them look like marks too.
    if apart and (size <= 1 or step % size or (len(steps) >= 10 and not (steps % step).any())):
        return step, size
    return max(size, 1), None


def _longest(track: Track) -> int:
    return max(int((rows["end"] - rows["start"]).max()) for rows in track.rows.values())


def _widen(track: Track, width: int, size: int) -> tuple[Track, list[str]]:
    """Turn rows that only mark their bins, such as the positions of a wig file without span, into whole bins."""
    widened, notes = {}, []
    for name, rows in track.rows.items():
        rows = widened[name] = rows.copy()
        phase = _commonest(rows["start"][: max(len(rows) - 1, 1)] % width)
        if phase == 0 and size:
            shift, place = 0, "starts"
        elif phase == 1 and size == width - 1:
            shift, place = 1, "first and last bases, counted from 1,"
        else:
            shift, place = (width - size + 1) // 2, "centres"
            # The middle of a bin falls between two bases, and either may be given.
            shift += min((-1, 0, 1), key=lambda d: ((phase - shift - d) % (width / 2) != 0, abs(d)))
        short = rows["end"][-1] - rows["start"][-1] < size
        end = rows["end"][-1]
        rows["start"] -= shift
        rows["end"] = rows["start"] + width
        if short:
            rows["end"][-1] = end
        elif place == "centres" and (phase - shift) % width == 0 and width / 2 < rows["start"][-1] % width:
            # The centre of a last bin that the chromosome's end cuts short.
            early = -rows["start"][-1] % width
            if len(rows) > 2 and rows["start"][-1] + early == rows["end"][-2]:
                rows["start"][-1] += early
                rows["end"][-1] -= early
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
            raise track.error(rows[0], f"its bins are {width:,} bp wide, but those of {other} are {usual:,}. {_REBIN}")
    return usual


def _check_grid(name: str, track: Track, width: int, phase: int, end: int) -> None:
    rows = track.rows[name]
    starts = ((rows["start"] - phase) % width == 0) | ((rows["start"] == 0) & (rows["end"] == phase))
    ends = ((rows["end"] - phase) % width == 0) | ((rows["end"] - phase) // width == (end - 1 - phase) // width)
    for row in rows[~(starts & ends & (rows["end"] > rows["start"]))][:1]:
        raise OffGrid(
            f"{track.name}, line {row['line']}: this row does not fit the other bins of {name}, which "
            f"are {width:,} bp wide and start at {phase:,}, {phase + width:,} and so on. {_REBIN}"
        )
    for row in rows[1:][rows["start"][1:] < rows["end"][:-1]][:1]:
        raise OffGrid(f"{track.name}, line {row['line']}: an earlier row of {name} lies in the same bin. {_REBIN}")


def _fill(name: str, tracks: list[Track], width: int, held: int) -> Binned:
    """One chromosome on its grid. `held` counts the values of the chromosomes before it."""
    having = [track for track in tracks if name in track.rows]
    starts = np.concatenate([track.rows[name]["start"] for track in having])
    furthest = max(having, key=lambda track: track.rows[name]["end"][-1])
    last = furthest.rows[name][-1]
    phase, start, end = _commonest(starts % width), int(starts.min()), int(last["end"])
    for track in having:
        _check_grid(name, track, width, phase, end)

    first, notes = min((start - phase) // width, 0), []
    if start > max(end - start, 50_000):
        first = (start - phase) // width
        notes.append(f"{name} was taken as a window from {start / 1000:,g} kb, since the data begin far from its end.")
    origin = phase + first * width
    count = max(-((origin - end) // width), 2)
    where = f"{furthest.name}, line {last['line']}: {name}, with {count:,} bins of {width:,} bp up to {end:,},"
    cure = "Check that position, or use wider bins."
    _checks.memory(where, 4 * (held + count * len(tracks)), cure)
    if count > 100_000 + 1000 * len(starts):
        raise ValueError(f"{where} has hardly any rows. {cure}")

    values = np.full((len(tracks), count), np.nan)
    for track, sample in zip(tracks, values, strict=True):
        if (rows := track.rows.get(name)) is not None:
            begin = (rows["start"] - origin) // width
            spans = -((origin - rows["end"]) // width) - begin
            sample[np.arange(spans.sum()) + np.repeat(begin - spans.cumsum() + spans, spans)] = rows["value"].repeat(
                spans
            )
    x = (origin + width * (np.arange(count) + 0.5)) / 1000
    return Binned(values, x, end if (end - phase) % width else None, notes)


def on_bins(tracks: list[Track]) -> tuple[dict[str, Binned], list[str]]:
    """Each chromosome's values on even bins, a row per track, and notes on what was assumed."""
    tracks = [_tidy(track) for track in tracks]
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
    chromosomes = {}
    odd: list[str] = []
    for name, size in sizes.items():
        try:
            chromosomes[name] = _fill(name, tracks, width, held)
            held += chromosomes[name].values.size
        except OffGrid:
            minor = size < min(total / 100, 100 * len(tracks)) or (is_mitochondrial(name) and size < total / 2)
            if not minor or len(odd) == len(sizes) - 1:
                raise
            odd.append(name)
    if odd:
        notes.append(f"Left out {listed(odd)}, whose rows do not fit even bins of {width / 1000:g} kb.")
    return chromosomes, notes
