"""Sorting the samples of all files into experiments."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...assays import conventions
from ...formats import names, read_counts, times
from ...formats.chromosomes import listed
from ...formats.request import ASSAY, CONTROL
from ...formats.track import Track, join_chromosomes
from .samples import Samples

_CONTROL = "a control"  # In place of a key.


@dataclass
class Group:
    """The samples of one experiment and their controls. `assay` is a key, or empty if nothing shows it."""

    assay: str
    tracks: list[Track]
    notes: list[str] = field(default_factory=list)


def _evident(found: Samples) -> list[tuple[str, str]]:
    """For each track, the assay that it shows, or that it is a control, and what shows it."""
    tracks, offered = found.tracks, conventions.positional()
    timed = [track for track in tracks if times.is_timed(track) and not conventions.by_heading(track)]
    counted = bool(timed) and read_counts.are_counts(timed)
    together = {id(track): key for key, own in offered.items() for track in own.recognised_together(tracks)}
    by_cells = {own.cells: key for key, own in offered.items() if own.cells}
    controls = [track for track in tracks if track.serves is not None]

    def shown(track: Track) -> tuple[str, str]:
        headed, named = conventions.by_heading(track), conventions.by_name(track)
        if track.appointed:
            return _CONTROL, ""
        if track.assay:
            return track.assay, ""
        if headed and not (found.values and times.is_timed(track)):
            return headed, "the heading"
        # A word such as ctrl may only name the condition.
        is_sample = id(track) in together or (named and not offered[named].takes_controls)
        if track.serves is not None and (counted or not is_sample):
            return _CONTROL, ""
        if named and offered[named].assay.synchronous:
            return named, "the name"
        beside_timed = any(other.source == track.source for other in timed)
        if times.is_timed(track) or (beside_timed and not conventions.by_name(track, own=True)):
            return conventions.default().key, ""
        if named or id(track) in together:
            plain = named or names.fraction(track) or names.side(track)
            return named or together[id(track)], "the name" if plain else "how the samples add up"
        paired = any(not timed or names.stem(control) == names.stem(track) for control in controls)
        if paired and names.cells(track):
            return by_cells[names.cells(track)], "the names of the sample and its control"
        for key in (key for key, own in offered.items() if own.last_resort(track)):
            return key, "the name"
        return "", "the names of the other samples"

    return [shown(track) for track in tracks]


def _with_stated(tracks: list[Track], kinds: list[str], assay: str) -> list[str]:
    """The user's word is for the samples that show no assay; or for all, if they show the same one."""
    offered, default = conventions.positional(), conventions.default().key
    if offered[assay].assay.synchronous and assay not in kinds:  # A time is as much a sign of it as of the default.
        kinds = ["" if kind == default and not track.assay else kind for track, kind in zip(tracks, kinds, strict=True)]
    shown = {kind for track, kind in zip(tracks, kinds, strict=True) if kind != _CONTROL and not track.assay}
    if "" in shown or len(shown) == 1:
        old = "" if "" in shown else shown.pop()
        return [assay if kind == old and not track.assay else kind for track, kind in zip(tracks, kinds, strict=True)]
    if set(kinds) == {_CONTROL}:
        return [kind if track.appointed else assay for track, kind in zip(tracks, kinds, strict=True)]
    if assay not in kinds:
        held = listed([own.kind.words for key, own in offered.items() if key in kinds], len(offered))
        raise ValueError(
            f"{ASSAY} says {assay}, but {tracks[0].file} and the other files hold {held}. "
            "Leave it out, or state each file's in a sample sheet's column assay."
        )
    return kinds


def _joined(tracks: list[Track]) -> list[Track]:
    return list(join_chromosomes(tracks, list(map(names.whole_name, tracks)), "name").values())


def _experiments(assay: str, tracks: list[Track]) -> list[list[Track]]:
    """The samples of each experiment, given all that show one assay or none."""
    own = conventions.positional().get(assay)
    tracks = [track if own and own.may_be_control(track) else replace(track, serves=None) for track in tracks]
    if not own or own.assay.synchronous:
        return [tracks]
    tracks = _joined(tracks)
    keys = own.experiment_names(tracks)
    return [[track for track, its in zip(tracks, keys, strict=True) if its == key] for key in sorted(set(keys))]


def _hand_out(controls: list[Track], groups: list[Group]) -> None:
    """Give each control to the experiments that it belongs to."""
    left, offered = [], conventions.positional()
    for control in controls:
        able = [group for group in groups if not group.assay or offered[group.assay].takes_controls]
        if not control.serves and control.assay:
            able = [group for group in able if group.assay == control.assay]
        able = [group for group in able if any(track.control == control.serves for track in group.tracks)]
        own = [group for group in able if any(track.file == control.file for track in group.tracks)]
        own = own or [group for group in able if any(names.stem(t) == names.stem(control) for t in group.tracks)]
        if control.serves or (control.appointed and len(able) == 1):
            own = able
        for group in own:
            group.tracks.append(control)
        if not own:
            left.append((control, able))
    served = [group for group in groups if any(track.serves is not None for track in group.tracks)]
    for control, able in left:
        wanting = [group for group in able if group not in served and read_counts.are_counts(group.tracks)]
        takers = wanting or [group for group in groups if group.assay in ("", conventions.default().key)][:1]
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
    offered, default = conventions.positional(), conventions.default().key
    synchronous = [key for key, own in offered.items() if key in kinds and own.assay.synchronous]
    if minutes is not None:
        if len(synchronous) > 1:
            raise ValueError(
                f"times= (--times) is for one experiment, but the files hold {' and '.join(synchronous)}. "
                "State the times in the samples' names, or in a sample sheet."
            )
        timed, samples = next(iter(synchronous), default), sum(track.serves is None for track in tracks)
        for_all = np.size(np.array(minutes, object)) in (samples, len(tracks))
        if for_all and timed == default and assay in (None, default):
            return [Group(default, tracks)]
        kinds = [kind or timed for kind in kinds]
    elif default in kinds:
        kinds = [kind or default for kind in kinds]
    if (only := set(kinds) - {_CONTROL}) <= {"", default}:
        return [Group(default if default in only or minutes is not None else "", tracks)]

    groups = []
    for kind in [*offered, ""]:
        own = [k for k in range(len(tracks)) if kinds[k] == kind]
        members = [replace(tracks[k], assay=kind if kind == assay else tracks[k].assay) for k in own]
        for part in _experiments(kind, members) if members else ():
            groups.append(group := Group((kind and offered[kind].handed_over(part)) or kind, part))
            if kind not in ("", default):
                reason = next(reasons[k] for k in own if tracks[k].name == part[0].name)
                why = "as stated" if part[0].assay else f"going by {reason}"
                files = listed(sorted({track.file for track in part}), 2)
                group.notes.append(f"{files}: taken as {offered[group.assay].kind.words}, {why}.")
    controls = [track for track, kind in zip(tracks, kinds, strict=True) if kind == _CONTROL]
    _hand_out(controls if default in kinds else _joined(controls), groups)
    place = {track.name: k for k, track in enumerate(tracks)}
    for group in groups:
        group.tracks.sort(key=lambda track: place[track.name])
    return groups
