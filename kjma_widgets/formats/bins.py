"""Finding the even bins that the rows of all files share, and putting the rows in them."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from .. import _checks
from .._checks import Array, Indices
from . import limits, resampling
from .chromosomes import listed
from .request import BIN_SIZE, CHROM_SIZES
from .spacing import REBIN, Spacing, Uneven, as_bins, centred, check_overlaps, commonest, in_order, longest_row, spacing
from .strays import Strays
from .track import Rows, Track

# The attributes of a measurement that keep its chromosome's name, the bp that no output may pass, and whether the
# chromosome may go on beyond the last bin.
CHROMOSOME, LENGTH, OPEN_END = "chromosome", "length_bp", "open_end"
WEIGHT = "weight"  # And its coordinate for `Binned.weights`.

_FINEST = 10  # bp. Narrower rows are bases, or runs of them, and no bins that anyone chose.
_NEAR = 50_000  # bp. Data that stop so near an end, or nearer than they are long, are of the whole chromosome.
_OVERLAPPING = 0.2  # The share of uneven rows that may overlap, as neighbouring probes do.


@dataclass
class Binned:
    """One chromosome's values [sample, x] on bin centres x in kb, and its length in bp if that is known."""

    values: Array
    x: Array
    length: int | None
    notes: list[str]
    open_end: bool = False
    weights: Array | None = None  # [sample, x]: each value's precision, beside a typical one's.


def edges(x: Array, length: int | None = None) -> Indices:
    """The bounds in bp of the bins centred on x in kb, kept within the chromosome."""
    step = _checks.even_step("x", _checks.axis("x", x, 2), "Keep every bin, with NaN where there is no value.")
    return np.rint(1000 * np.append(x - step / 2, x[-1] + step / 2)).astype(np.int64).clip(0, length)


def _common_width(tracks: list[Track], widths: list[int]) -> int:
    known = [width for width in widths if width] or [max(map(longest_row, tracks))]
    if not any(widths) and known[0] <= 1:
        raise ValueError(f"{tracks[0].name} has one position per chromosome, too few to show its bins. Give more.")
    usual = max(known, key=known.count)
    for track, width in zip(tracks, widths, strict=True):
        if width not in (0, usual):
            rows = max(track.rows.values(), key=len)
            other = tracks[widths.index(usual)].name
            raise ValueError(
                f"{rows.where(0)}: its bins are {width:,} bp wide, but those of {other} are {usual:,}. {REBIN}"
            )
    return usual


def _check_grid(name: str, rows: Rows, width: int, phase: int, end: int) -> None:
    starts = ((rows.start - phase) % width == 0) | ((rows.start == 0) & (rows.end == phase))
    ends = ((rows.end - phase) % width == 0) | ((rows.end - phase) // width == (end - 1 - phase) // width)
    for k in np.flatnonzero(~(starts & ends & (rows.end > rows.start)))[:1]:
        raise Uneven(
            f"{rows.where(k)}: this row does not fit the other bins of {name}, which "
            f"are {width:,} bp wide and start at {phase:,}, {phase + width:,} and so on. {REBIN}"
        )
    for k in np.flatnonzero(rows.start[1:] < rows.end[:-1])[:1]:
        raise Uneven(f"{rows.where(k + 1)}: an earlier row of {name} lies in the same bin. {REBIN}")


class _Extent(NamedTuple):
    """A chromosome's grid, in bp."""

    origin: int
    bins: int
    length: int | None
    open_end: bool
    notes: list[str]


def _check_length(name: str, rows: Rows, length: int) -> None:
    for k in np.flatnonzero((rows.start >= length) & ~np.isnan(rows.value))[:1]:
        raise ValueError(
            f"{rows.where(k)}: this row lies beyond the end of {name}, which has {length:,} bp. Are the data of "
            f"another assembly? Give its lengths with {CHROM_SIZES}."
        )


def _extent(name: str, tracks: list[Track], width: int, length: int | None, held: int) -> _Extent:
    """`held` counts the values of the chromosomes before this one."""
    having = [track.rows[name] for track in tracks if name in track.rows]
    furthest = max(having, key=lambda rows: rows.end[-1])
    phase = commonest(np.concatenate([rows.start[:10_000] for rows in having]) % width)
    start, end = int(min(rows.start[0] for rows in having)), int(furthest.end[-1])
    for rows in having:
        _check_grid(name, rows, width, phase, end)
        if length:
            _check_length(name, rows, length)

    first, notes, near = min((start - phase) // width, 0), [], max(end - start, _NEAR)
    if start > near:
        first = (start - phase) // width
        notes.append(f"{name} was taken as a window from {start / 1000:,g} kb, since the data begin far from its end.")
    length = length or (end if (end - phase) % width else None)
    if length and length - end > near:
        notes.append(f"The data stop at {end / 1000:,g} kb, far from the end of {name}, so forks may enter there.")
    elif length:
        end = length
    origin = phase + first * width
    count = max(-((origin - end) // width), 2)
    where = f"{furthest.where(-1)}: {name}, with {count:,} bins of {width:,} bp up to {end:,},"
    cure = f"Check that position, or use wider bins with {BIN_SIZE}."
    if held + count * len(tracks) > limits.MAX_GRID:
        raise ValueError(f"{where} makes the grid too large: the limit is {limits.MAX_GRID:,} values in all. {cure}")
    _checks.memory(where, 4 * (held + count * len(tracks)), cure)
    if count > 100_000 + 1000 * sum(map(len, having)):
        raise ValueError(f"{where} has hardly any rows. {cure}")
    return _Extent(origin, count, length, end != length, notes)


def _fill(name: str, tracks: list[Track], width: int, extent: _Extent) -> Binned:
    values = np.full((len(tracks), extent.bins), np.nan)
    for track, sample in zip(tracks, values, strict=True):
        if track.omits_zeros:
            sample[:] = 0
        if (rows := track.rows.get(name)) is not None:
            begin = (rows.start - extent.origin) // width
            spans = (np.minimum(-((extent.origin - rows.end) // width), extent.bins) - begin).clip(0)
            sample[np.arange(spans.sum()) + np.repeat(begin - spans.cumsum() + spans, spans)] = rows.value.repeat(spans)
    x = (extent.origin + width * (np.arange(extent.bins) + 0.5)) / 1000
    return Binned(values, x, extent.length, extent.notes, extent.open_end)


def _sorted(tracks: list[Track], strays: Strays) -> list[Track]:
    tracks = [replace(track, rows=dict(track.rows)) for track in tracks]
    for track in tracks:
        for name, rows in track.rows.items():
            with strays.excusing(name):
                track.rows[name] = in_order(name, rows, track.tallied)
    return strays.without(tracks)


def _short_ends(tracks: list[Track], spacings: list[Spacing]) -> dict[str, int]:
    """The lengths that short last bins show, which rebinning would hide."""
    return {
        name: int(rows.end[-1])
        for track, own in zip(tracks, spacings, strict=True)
        for name, rows in track.rows.items()
        if own.even and own.width >= _FINEST and (rows.end[-1] - rows.start[-1]) % own.width
    }


def _rebinned(tracks: list[Track], spacings: list[Spacing]) -> tuple[list[Track], int, str]:
    """The tracks on bins of the size that is asked for, or else of a sensible one; that size; and a note."""
    width = tracks[0].bin_size or resampling.sensible_width(tracks)
    for track, own in zip(tracks, spacings, strict=True):
        if not track.tallied and width < (step := own.width if own.even else resampling.typical_step(track) / 2):
            raise ValueError(
                f"{track.name} has values about {step:,.0f} bp apart, so bins of {width:,} bp would only repeat them. "
                f"Give a larger {BIN_SIZE}, which is in bp."
            )
    files = listed(list(dict.fromkeys(track.file or track.name for track in tracks)), 2)
    how = "counted" if tracks[0].tallied else "averaged"
    why = "" if tracks[0].tallied else ", which are single bases or uneven windows,"
    why, cure = ("", ", as asked") if tracks[0].bin_size else (why, f". For another size, give {BIN_SIZE}")
    note = f"The rows of {files}{why} were {how} in bins of {width / 1000:g} kb{cure}."
    return [resampling.resampled(track, width) for track in tracks], width, note


def on_bins(tracks: list[Track]) -> tuple[dict[str, Binned], list[str]]:
    """Each chromosome's values on even bins, a row per track, and notes on what was assumed."""
    strays, lengths = Strays.among(tracks), tracks[0].lengths
    tracks = [track if track.tallied else centred(replace(track, notes=[])) for track in _sorted(tracks, strays)]
    spacings = [Spacing(0, None, False) if track.tallied else spacing(track) for track in tracks]
    notes = [note for track in tracks for note in track.notes]
    for track, own in zip(tracks, spacings, strict=True):
        for name, rows in () if track.tallied else track.rows.items():
            with strays.excusing(name):
                check_overlaps(rows, 0 if own.even else _OVERLAPPING)
    tracks = strays.without(tracks)

    regular = all(own.even and not 0 < own.width < _FINEST for own in spacings)
    as_they_are = regular and all(tracks[0].bin_size in (None, own.width) for own in spacings)
    width = _common_width(tracks, [own.width for own in spacings]) if as_they_are else 0
    for k, own in enumerate(spacings):
        if own.mark is not None and own.even and (width or own.width >= _FINEST):
            tracks[k], said = as_bins(tracks[k], width or own.width, own.mark)
            notes += said
    if not as_they_are:
        lengths = _short_ends(tracks, spacings) | lengths
        tracks, width, note = _rebinned(tracks, spacings)
        notes.append(note)

    extents, held = {}, 0
    for name in dict.fromkeys(name for track in tracks for name in track.rows):
        with strays.excusing(name):
            extents[name] = _extent(name, tracks, width, lengths.get(name), held)
            held += extents[name].bins * len(tracks)
    return {name: _fill(name, tracks, width, extent) for name, extent in extents.items()}, notes + strays.notes
