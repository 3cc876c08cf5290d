"""Sorting the samples of all files into experiments."""

from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...formats import times
from ...formats.chromosomes import listed
from ...formats.request import ASSAY, ASSAYS, CONTROL, COURSE
from ...formats.track import Track
from . import counts, naming
from .samples import Samples

_UNCONTROLLED = ("directions", "median-time", "mean-time")
_CONTROL = "control"


@dataclass
class Group:
    """The samples of one experiment and their controls. `assay` is empty if nothing shows it."""

    assay: str
    tracks: list[Track]
    notes: list[str] = field(default_factory=list)


def _fractions(tracks: list[Track]) -> set[int]:
    """The identities of the tracks whose names differ only as those of the fractions of S phase do."""
    families: dict[str, list[Track]] = {}
    for track in tracks:
        if naming.fraction(track) and not track.appointed and not times.is_timed(track):
            families.setdefault(naming.stem(track), []).append(track)
    found = set()
    for family in families.values():
        if len({naming.fraction(track) for track in family} - {"g1", "g2", "s0"}) > 1:
            found |= set(map(id, family))
    return found


def _evident(found: Samples) -> list[tuple[str, str]]:
    """For each track, the assay that it shows, or that it is a control, and what shows it."""
    tracks = found.tracks
    timed = [track for track in tracks if times.is_timed(track) and not naming.by_heading(track)]
    counted, fractions = bool(timed) and counts.look_like(timed), _fractions(tracks)
    controls = [track for track in tracks if track.serves is not None]

    def shown(track: Track) -> tuple[str, str]:
        headed, named = naming.by_heading(track), naming.by_name(track)
        if track.appointed:
            return _CONTROL, ""
        if track.assay:
            return track.assay, ""
        if headed and not (found.values and times.is_timed(track)):
            return headed, "the heading"
        # A word such as ctrl may only name the condition.
        if track.serves is not None and (counted or not (named in _UNCONTROLLED or id(track) in fractions)):
            return _CONTROL, ""
        if times.is_timed(track) or (any(t.source == track.source for t in timed) and not naming.by_name(track, True)):
            return COURSE, ""
        if named or id(track) in fractions:
            return named or "repli-seq", "the name"
        paired = any(not timed or naming.stem(control) == naming.stem(track) for control in controls)
        return naming.cells(track) if paired else "", "the names of the sample and its control"

    return [shown(track) for track in tracks]


def _with_stated(tracks: list[Track], kinds: list[str], assay: str) -> list[str]:
    """The user's word is for the samples that show no assay; or for all, if they show the same one."""
    shown = {kind for track, kind in zip(tracks, kinds, strict=True) if kind != _CONTROL and not track.assay}
    if "" in shown or len(shown) == 1:
        old = "" if "" in shown else shown.pop()
        return [assay if kind == old and not track.assay else kind for track, kind in zip(tracks, kinds, strict=True)]
    if set(kinds) == {_CONTROL}:
        return [kind if track.appointed else assay for track, kind in zip(tracks, kinds, strict=True)]
    if assay not in kinds:
        held = listed([ASSAYS[kind] for kind in ASSAYS if kind in kinds], 7)
        raise ValueError(
            f"{ASSAY} says {assay}, but {tracks[0].file} and the other files hold {held}. "
            "Leave it out, or state each file's in a sample sheet's column assay."
        )
    return kinds


def _joined(tracks: list[Track]) -> list[Track]:
    """Make one sample of those that a file or a worksheet for each chromosome has split."""
    joined: list[Track] = []
    for track in tracks:
        for k, earlier in enumerate(joined):
            if naming.whole_name(earlier) == naming.whole_name(track) and earlier.rows.keys().isdisjoint(track.rows):
                note = "Samples with the same name, and no chromosome in common, were taken as one."
                whole = replace(earlier, rows=earlier.rows | track.rows, errors=earlier.errors | track.errors)
                joined[k] = replace(whole, notes=[*earlier.notes, *track.notes, note])
                break
        else:
            joined.append(track)
    return joined


def _experiments(assay: str, tracks: list[Track]) -> list[list[Track]]:
    if assay in ("", COURSE):
        return [tracks]
    tracks = _joined(tracks)
    if assay == "repli-seq":
        names = Counter(map(naming.fraction, tracks))
        if all(track.assay for track in tracks) and not any(name and count > 1 for name, count in names.items()):
            return [tracks]
        keys = [naming.stem(track) if naming.fraction(track) else track.source for track in tracks]
    else:
        keys = [track.source for track in tracks]
    return [[track for track, own in zip(tracks, keys, strict=True) if own == key] for key in sorted(set(keys))]


def _hand_out(controls: list[Track], groups: list[Group]) -> None:
    """Give each control to the experiments that it belongs to."""
    left = []
    for control in controls:
        able = [group for group in groups if group.assay not in _UNCONTROLLED]
        if not control.serves and control.assay:
            able = [group for group in able if group.assay == control.assay]
        able = [group for group in able if any(track.control == control.serves for track in group.tracks)]
        own = [group for group in able if any(track.file == control.file for track in group.tracks)]
        own = own or [group for group in able if any(naming.stem(t) == naming.stem(control) for t in group.tracks)]
        if control.serves or (control.appointed and len(able) == 1):
            own = able
        for group in own:
            group.tracks.append(control)
        if not own:
            left.append((control, able))
    served = [group for group in groups if any(track.serves is not None for track in group.tracks)]
    for control, able in left:
        wanting = [group for group in able if group not in served and counts.look_like(group.tracks)]
        takers = wanting or [group for group in groups if group.assay in ("", COURSE)][:1]
        if not takers:
            raise ValueError(
                f"{control.name} is {'given as' if control.appointed else 'named like'} a control, but it is not clear "
                f"of what. Leave it out, or name it with {CONTROL} or in a sample sheet's column control."
            )
        for group in takers:
            group.tracks.append(control)


def sort(found: Samples, assay: str | None, minutes: Any) -> list[Group]:
    """The experiments, in an order that does not depend on that of the files. `minutes` are the user's times."""
    tracks = found.tracks
    if not tracks:
        return []
    kinds, reasons = map(list, zip(*_evident(found), strict=True))
    if assay:
        kinds = _with_stated(tracks, kinds, assay)
    samples = sum(track.serves is None for track in tracks)
    if minutes is not None and assay in (None, COURSE) and np.size(np.array(minutes, object)) in (samples, len(tracks)):
        return [Group(COURSE, tracks)]
    if minutes is not None or COURSE in kinds:
        kinds = [kind or COURSE for kind in kinds]
    if (only := set(kinds) - {_CONTROL}) <= {"", COURSE}:
        return [Group(COURSE if COURSE in only or minutes is not None else "", tracks)]

    groups = []
    for kind in [*ASSAYS, ""]:
        own = [k for k in range(len(tracks)) if kinds[k] == kind]
        members = [replace(tracks[k], assay=kind if kind == assay else tracks[k].assay) for k in own]
        for track in members:
            if kind != "repli-seq" or naming.fraction(track) not in ("g1", "g2"):  # These may be either.
                track.serves = None
        for part in _experiments(kind, members) if members else ():
            groups.append(group := Group(kind, part))
            if kind not in ("", COURSE):
                reason = next(reasons[k] for k in own if tracks[k].name == part[0].name)
                why = "as stated" if part[0].assay else f"going by {reason}"
                group.notes.append(f"{listed(sorted({t.file for t in part}), 2)}: taken as {ASSAYS[kind]}, {why}.")
    controls = [track for track, kind in zip(tracks, kinds, strict=True) if kind == _CONTROL]
    _hand_out(controls if COURSE in kinds else _joined(controls), groups)
    place = {track.name: k for k, track in enumerate(tracks)}
    for group in groups:
        group.tracks.sort(key=lambda track: place[track.name])
    return groups
