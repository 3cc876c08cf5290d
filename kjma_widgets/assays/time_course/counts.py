"""A time course of read counts: which tracks are its controls, and how the ratios to them become copy numbers."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.optimize import least_squares
from scipy.special import expit

from ..._checks import Array
from ...formats import read_counts
from ...formats.chromosomes import listed
from ...formats.experiment import Experiment
from ...formats.track import Track

_CLASSES = 10  # Of bins, from early to late.

_STATE = "List the samples in a sample sheet, with that fraction from flow cytometry in a column named replicated."


def settle_controls(tracks: list[Track], times: Any, values: str | None) -> tuple[list[Track], str | None, list[str]]:
    """Keep as controls those that are only named like one if the values are counts, and check that each has one.

    Returns the tracks to use, what their values are if that is known, and notes.
    """
    controls = [track for track in tracks if track.serves is not None]
    samples = [track for track in tracks if track.serves is None]
    if values is None and any(track.appointed for track in tracks):
        values = "counts"
    if values is None and controls and samples and read_counts.are_counts(tracks):
        # Whole percentages beside a G1 sample near zero are no counts.
        depths = [np.median(read_counts.longest(track)) for track in controls + samples]
        if min(depths[: len(controls)]) > 0.1 * max(depths):
            values = "counts"
    if values == "counts":
        if not samples:
            raise ValueError(f"{controls[0].name} is a control, and there is no other sample. Give the samples too.")
        for track in samples:
            if not any(control.serves == track.control for control in controls):
                raise read_counts.no_control(track)
        used = {track.control for track in samples}
        return samples + [control for control in controls if control.serves in used], values, []
    all_timed = times is not None and np.size(np.array(times, object)) == len(tracks)
    spare = [] if all_timed or not samples else [control.name for control in controls if control.label]
    note = f"Left out {listed(spare)}, named like a control, since the values are not read counts."
    tracks = [replace(track, serves=None) for track in tracks if track.name not in spare]
    return tracks, values, [note] * bool(spare)


def _level(ratios: Array) -> float:
    """The mean, unmoved by repeats and by bins without reads."""
    ratios = ratios[ratios > 0]
    return float(np.clip(ratios, *np.percentile(ratios, [1, 99])).mean()) if len(ratios) else 0


def to_copies(experiment: Experiment) -> None:
    """Replace the counts of the samples and their controls by the samples' copy numbers."""
    read_counts.check_signs(experiment.tracks, "Check values= (--values).")
    read_counts.divide(experiment, len(experiment.times))
    ratios = np.concatenate([one.values for one in experiment.nuclear], axis=1)
    levels = np.array([_level(sample) for sample in ratios])
    for k in np.flatnonzero(levels == 0)[:1]:
        raise ValueError(f"{experiment.tracks[k].name} has no reads where its control has. Leave it out.")
    ratios /= levels[:, None]
    means, notes = _means(ratios, experiment.tracks, np.array(experiment.times))
    experiment.notes += notes
    for one in experiment.chromosomes.values():
        one.values *= (means / levels)[:, None]


def _means(ratios: Array, tracks: list[Track], minutes: Array) -> tuple[Array, list[str]]:
    """Each sample's mean copy number, which the depth of sequencing hides."""
    stated = np.array([np.nan if track.replicated is None else track.replicated for track in tracks])
    if not np.isnan(stated).any():
        return 1 + stated, ["Each ratio was scaled to the replicated fraction that the sample sheet states."]
    if not np.isnan(stated).all():
        track = tracks[int(np.isnan(stated).argmax())]
        raise ValueError(
            f"{track.listed_at}: the sample sheet does not say how much of {track.name} is replicated. "
            "Fill in that column for every sample, or for none."
        )
    means = _estimate(ratios, minutes)
    if means is None:
        raise ValueError(
            f"{tracks[0].name}: read counts do not show how much of the genome each sample has replicated, and these "
            f"samples do not span enough of S phase to estimate it. {_STATE}"
        )
    estimates = {f"{means[k] - 1:.0%} at {minutes[k]:g} min": None for k in np.argsort(minutes)}
    return means, [
        "Counts do not show how much of the genome is replicated, so that was estimated from how early and late bins "
        f"part and meet again: {', '.join(estimates)}. To state it instead: {_STATE[0].lower()}{_STATE[1:]}"
    ]


def _estimate(ratios: Array, minutes: Array) -> Array | None:
    """Fit each class of bins with a copy number that rises from 1 to 2 along a logistic curve.

    A ratio near 1 everywhere could be the start or the end of S phase, so the samples must reach to both sides of the
    time at which early and late bins differ most.
    """
    whole = np.clip(ratios[:, (ratios > 0).all(0)], 0.25, 2.5)
    if whole.shape[1] < 5 * _CLASSES or len(np.unique(minutes)) < 4:
        return None
    # Bins are ranked by their neighbours, so that their own noise does not spread the classes.
    total = whole.sum(0)
    ranked = 1 + np.argsort(total[:-2] + total[2:])
    observed = np.array([whole[:, members].mean(1) for members in np.array_split(ranked, _CLASSES)]).T
    observed /= observed.mean(1, keepdims=True)
    contrast = observed[:, -1] / observed[:, 0] - 1
    ends = contrast[minutes == minutes.min()].mean(), contrast[minutes == minutes.max()].mean()
    if contrast.max() < 0.15 or max(ends) > 0.7 * contrast.max():
        return None
    t = (minutes - minutes[contrast.argmax()]) / minutes.std()

    def copies(parameters: Array) -> Array:
        return 1 + expit((t[:, None] - parameters[1:]) * np.exp(parameters[0]))

    def misfit(parameters: Array) -> Array:
        model = copies(parameters)
        return (model / model.mean(1, keepdims=True) - observed).ravel()

    fit = least_squares(misfit, np.r_[1, np.linspace(0.5, -0.5, _CLASSES)], bounds=(-10, 10))
    return copies(fit.x).mean(1)
