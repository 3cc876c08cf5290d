"""Read counts: dividing each sample by its control, and scaling the ratios to copy numbers."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.optimize import least_squares
from scipy.special import expit

from ..._checks import Array
from ...formats.bins import Binned
from ...formats.chromosomes import listed
from ...formats.request import CONTROL
from ...formats.track import Track
from .samples import Samples

_TOO_FEW = 0.1  # A bin where the control has less than this share of its median count is a gap.
_CLASSES = 10  # Of bins, from early to late.

_STATE = "List the samples in a sample sheet, with that fraction from flow cytometry in a column named replicated."


def _longest(track: Track) -> Array:
    values = max(track.rows.values(), key=len).value
    return values[~np.isnan(values)]


def look_like(tracks: list[Track]) -> bool:
    return all(len(v) > 0 and v.min() >= 0 and v.max() > 2 and not (v % 1).any() for v in map(_longest, tracks))


def settle_controls(found: Samples, times: Any) -> Samples:
    """Keep as controls those that are only named like one if the values are counts, and check that each has one."""
    controls = [track for track in found.tracks if track.serves is not None]
    samples = [track for track in found.tracks if track.serves is None]
    if controls and found.values is None and samples and look_like(found.tracks):
        # Whole percentages beside a G1 sample near zero are no counts.
        depths = [np.median(_longest(track)) for track in controls + samples]
        if min(depths[: len(controls)]) > 0.1 * max(depths):
            found = replace(found, values="counts")
    if found.values == "counts":
        if not samples:
            raise ValueError(f"{controls[0].name} is a control, and there is no other sample. Give the samples too.")
        for track in samples:
            if not any(control.serves == track.control for control in controls):
                raise ValueError(f"{track.name} holds read counts, but has no control. Name it with {CONTROL}.")
        used = {track.control for track in samples}
        return replace(found, tracks=samples + [control for control in controls if control.serves in used])
    all_timed = times is not None and np.size(np.array(times, object)) == len(found.tracks)
    spare = [] if all_timed or not samples else [control.name for control in controls if control.label]
    note = f"Left out {listed(spare)}, named like a control, since the values are not read counts."
    tracks = [replace(track, serves=None) for track in found.tracks if track.name not in spare]
    return replace(found, tracks=tracks, notes=found.notes + [note] * bool(spare))


def _level(ratios: Array) -> float:
    """The mean, unmoved by repeats and by bins without reads."""
    ratios = ratios[ratios > 0]
    return float(np.clip(ratios, *np.percentile(ratios, [1, 99])).mean()) if len(ratios) else 0


def check_signs(tracks: list[Track], cure: str) -> None:
    for track in tracks:
        for rows in track.rows.values():
            for k in np.flatnonzero(rows.value < 0)[:1]:
                raise ValueError(f"{rows.where(k)}: a read count cannot be {rows.value[k]:g}. {cure}")


def divide(binned: list[Binned], nuclear: list[Binned], tracks: list[Track], controls: list[Track]) -> list[str]:
    """Divide each track's row by its controls' rows, which follow those of the tracks."""
    notes = []
    for key in dict.fromkeys(track.control for track in tracks):
        served = [k for k, track in enumerate(tracks) if track.control == key]
        own = [len(tracks) + k for k, control in enumerate(controls) if control.serves == key]
        names = listed([controls[k - len(tracks)].name for k in own])
        pooled = np.concatenate([one.values[own].sum(0) for one in nuclear])
        if not (pooled > 0).any():
            raise ValueError(f"The control {names} holds no reads. Name another with {CONTROL}.")
        least = _TOO_FEW * np.median(pooled[pooled > 0])
        for one in binned:
            reads = one.values[own].sum(0)
            one.values[served] /= np.where(reads >= least, reads, np.nan)
        notes.append(f"Values are read counts, and were divided by those of {names}.")
        if gaps := np.count_nonzero(pooled < least):
            notes.append(f"{gaps:,} bin(s) where that control has under {least:.3g} reads are gaps.")
    return notes


def to_copies(
    binned: list[Binned], nuclear: list[Binned], tracks: list[Track], controls: list[Track], minutes: list[float]
) -> list[str]:
    """Replace the counts, a row for each of the tracks and then each of the controls, by copy numbers."""
    check_signs(tracks + controls, "Check values= (--values).")
    notes = divide(binned, nuclear, tracks, controls)
    ratios = np.concatenate([one.values[: len(tracks)] for one in nuclear], axis=1)
    levels = np.array([_level(sample) for sample in ratios])
    for k in np.flatnonzero(levels == 0)[:1]:
        raise ValueError(f"{tracks[k].name} has no reads where its control has. Leave it out.")
    ratios /= levels[:, None]
    means, said = _means(ratios, tracks, np.array(minutes))
    for one in binned:
        one.values = one.values[: len(tracks)] * (means / levels)[:, None]
    return notes + said


def _means(ratios: Array, tracks: list[Track], minutes: Array) -> tuple[Array, list[str]]:
    """Each sample's mean copy number, which the depth of sequencing hides."""
    stated = np.array([np.nan if track.replicated is None else track.replicated for track in tracks])
    if not np.isnan(stated).any():
        return 1 + stated, ["Each ratio was scaled to the replicated fraction that the sample sheet states."]
    if not np.isnan(stated).all():
        raise ValueError(
            f"The sample sheet does not say how much of {tracks[int(np.isnan(stated).argmax())].name} is replicated. "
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
