"""From samples to a time course for each chromosome."""

import hashlib
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from ..._checks import Array
from ...assays.time_course import TimeCourse
from ...formats import bins, chromosomes, coverage
from ...formats.request import SELECT
from ...formats.times import sample_times
from ...formats.track import Track
from . import counts
from .samples import Samples
from .values import KINDS, identify

_ENOUGH = 200_000  # Values of a sample by which to judge it.


def time_courses(found: Samples, times: Any) -> dict[str, TimeCourse]:
    tracks = [track for track in found.tracks if track.serves is None]
    controls = [track for track in found.tracks if track.serves is not None]
    minutes, timing = sample_times(tracks, times)
    tracks, minutes = _joined(tracks, minutes)
    if times is None:
        _check_replicates(tracks, minutes)
    binned, binning = bins.on_bins(tracks + controls)
    order = sorted(range(len(tracks)), key=lambda k: (minutes[k], tracks[k].label.casefold()))
    notes = [f"{minutes[k]:g} min is {tracks[k].name} ({tracks[k].format})." for k in order] + timing + found.notes
    notes += ["Samples that share a time were taken as replicates."] * (len(set(minutes)) < len(minutes))
    notes += [note for track in tracks + controls for note in track.notes]
    notes += coverage.compare(tracks + controls) + binning

    # Mitochondrial DNA keeps no time with S phase, so it has no say in what the values are.
    nuclear = [one for name, one in binned.items() if not chromosomes.is_mitochondrial(name)] or list(binned.values())
    notes += _check_samples(tracks + controls, minutes, nuclear)
    if controls:
        notes += counts.to_copies(list(binned.values()), nuclear, tracks, controls, minutes)
    typical = [_typical(k, nuclear) for k in range(len(tracks))]
    kind, meaning = identify(typical, minutes, found.values, [track.column for track in tracks])
    notes += meaning + (_drop_zeros(binned.values()) if kind in ("copies", "counts") else [])
    if empty := [name for name, one in binned.items() if np.isnan(one.values).all()]:
        notes.append(f"Left out {chromosomes.listed(empty)}, where every value is missing.")

    data, said = {}, tuple(dict.fromkeys(notes))
    for name in list(binned):
        if not np.isnan((one := binned.pop(name)).values).all():
            s = KINDS[kind].offset + KINDS[kind].slope * one.values[order]
            data[name] = TimeCourse(s, np.sort(minutes), one.x, culture=True, notes=(*said, *one.notes))
            if one.length:
                data[name].unreplicated.attrs[bins.LENGTH] = one.length
    if not data:
        raise ValueError(f"{tracks[0].name} holds no copy number above zero. Check values= (--values).")
    return data


def _joined(tracks: list[Track], minutes: list[float]) -> tuple[list[Track], list[float]]:
    """Make one sample of those that a file or a worksheet for each chromosome has split."""
    joined: list[tuple[Track, float]] = []
    for track, minute in zip(tracks, minutes, strict=True):
        key = minute, track.label, track.control, track.replicated
        for k, (earlier, time) in enumerate(joined):
            same = key == (time, earlier.label, earlier.control, earlier.replicated)
            if same and earlier.rows.keys().isdisjoint(track.rows):
                note = "Samples with the same time and label, and no chromosome in common, were taken as one."
                notes = [*earlier.notes, *track.notes, note]
                joined[k] = replace(earlier, rows=earlier.rows | track.rows, notes=notes), minute
                break
        else:
            joined.append((track, minute))
    return [track for track, _ in joined], [minute for _, minute in joined]


def _check_replicates(tracks: list[Track], minutes: list[float]) -> None:
    """One table often holds two strains, or a mean beside its error."""
    first: dict[tuple[str, float], Track] = {}
    for track, minute in zip(tracks, minutes, strict=True):
        other = first.setdefault((track.file, minute), track)
        if track.minute is None and other.series != track.series:
            raise ValueError(
                f"{other.name} and {track.name} are both at {minute:g} min, but are not labelled as replicates. "
                f"Name the samples of one experiment with {SELECT}, as in 'wt*'. If they are replicates, say so "
                "by giving every sample's minute with times= (--times)."
            )


def _check_samples(tracks: list[Track], minutes: list[float], nuclear: list[bins.Binned]) -> list[str]:
    """Refuse an empty sample and a copy of one, which would count as a replicate."""
    notes = []
    seen: dict[bytes, list[int]] = {}
    for k, track in enumerate(tracks):
        if all(np.isnan(one.values[k]).all() for one in nuclear):
            raise ValueError(f"{track.name} holds no data: every value is missing. Leave it out.")
        if k >= len(minutes):
            continue
        digest = hashlib.sha256()
        for one in nuclear:
            digest.update(one.values[k].data)
        for j in (equals := seen.setdefault(digest.digest(), [])):
            same = f"{tracks[j].name} and {track.name} hold the same values"
            if minutes[j] == minutes[k]:
                raise ValueError(f"{same} for the same time. Leave one out.")
            notes.append(f"{same}. Is one a copy of the other?")
        equals.append(k)
    return notes


def _typical(k: int, nuclear: list[bins.Binned]) -> Array:
    values = np.concatenate([one.values[k][~np.isnan(one.values[k])] for one in nuclear])
    return values[:: len(values) // _ENOUGH + 1].copy()


def _drop_zeros(binned: Iterable[bins.Binned]) -> list[str]:
    count = 0
    for one in binned:
        count += int(np.count_nonzero(one.values == 0))
        one.values[one.values == 0] = np.nan
    return [f"A copy number of 0 was taken as missing, in {count:,} place(s)."] if count else []
