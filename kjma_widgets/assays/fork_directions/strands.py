"""Counts of the forks that move each way, or coverage of the two strands, and the directionality that they give."""

from dataclasses import replace

import numpy as np

from ...formats import names
from ...formats.experiment import Experiment, Unclear
from ...formats.track import Track


def _has_one_sign(track: Track) -> bool:
    """A browser's track of the lower strand is often drawn downward."""
    values = [rows.value for rows in track.rows.values()]
    return not (any((own < 0).any() for own in values) and any((own > 0).any() for own in values))


def pairs(tracks: list[Track], plainly: bool = False) -> list[tuple[Track, Track]]:
    """The leftward and the rightward tracks whose names differ in nothing else."""
    families: dict[str, dict[str, list[Track]]] = {}
    for track in tracks:
        if (side := names.side(track, plainly)) and _has_one_sign(track):
            families.setdefault(names.without_side(names.whole_name(track)), {}).setdefault(side, []).append(track)
    whole = (family for family in families.values() if len(family) == 2)
    return [pair for own in whole for pair in zip(own["left"], own["right"], strict=False)]


def combine(experiment: Experiment) -> bool:
    """Replace each pair by (right − left) / (right + left), weighted by its depth. False if there are no pairs."""
    tracks, found = experiment.tracks, pairs(experiment.tracks)
    if not found:
        return False
    place = {id(track): k for k, track in enumerate(tracks)}
    lefts, rights = ([place[id(pair[side])] for pair in found] for side in (0, 1))
    for k in sorted(set(range(len(tracks))) - {*lefts, *rights})[:1]:
        raise Unclear(f"{tracks[k].name} stands beside the counts of two strands, but has no partner. Leave it out.")
    for one in experiment.chromosomes.values():
        left, right = np.abs(one.values[lefts]), np.abs(one.values[rights])
        one.weights = np.nan_to_num(left + right)
        one.values[lefts] = (right - left) / np.where(one.weights > 0, one.weights, np.nan)
    experiment.keep(lefts)
    depths = np.hstack([one.weights for one in experiment.nuclear if one.weights is not None])
    if not depths.any():
        raise ValueError(f"{experiment.name} holds no reads on either strand. Check the files.")
    typical = np.median(depths[depths > 0])
    for one in experiment.chromosomes.values():
        one.weights = None if one.weights is None else one.weights / typical
    for k, (left_track, right_track) in enumerate(found):
        experiment.tracks[k] = replace(
            left_track, series=names.without_side(left_track.series), flip=left_track.flip or right_track.flip
        )
        experiment.notes.append(
            f"Directionality is (R − L) / (R + L), with R from {right_track.name} and L from {left_track.name}."
        )
    experiment.notes.append(
        f"A bin's noise follows its depth, R + L, which is typically {typical:.3g}. At 0 it is a gap."
    )
    return True
