"""Read counts: telling them from other values, and dividing each sample by its control."""

import numpy as np

from .._checks import Array
from .chromosomes import listed
from .experiment import Experiment, Unclear
from .request import CONTROL
from .track import Track

_TOO_FEW = 0.1  # A bin where the control has less than this share of its median count is a gap.


def longest(track: Track) -> Array:
    """The values on the chromosome that has most, without the gaps."""
    values = max(track.rows.values(), key=len).value
    return values[~np.isnan(values)]


def are_counts(tracks: list[Track]) -> bool:
    """Whether all hold whole numbers from zero up, and some above any copy number."""
    return all(len(v) > 0 and v.min() >= 0 and v.max() > 2 and not (v % 1).any() for v in map(longest, tracks))


def no_control(track: Track) -> Unclear:
    """The error for counts that need one."""
    if track.listed_at:
        return Unclear(f"{track.listed_at}: this row names no control for the counts of {track.name}. Fill one in.")
    return Unclear(f"{track.name} holds read counts, but has no control. Name it with {CONTROL}.")


def check_signs(tracks: list[Track], cure: str) -> None:
    for track in tracks:
        for rows in track.rows.values():
            for k in np.flatnonzero(rows.value < 0)[:1]:
                raise ValueError(f"{rows.where(k)}: a read count cannot be {rows.value[k]:g}. {cure}")


def divide(experiment: Experiment, samples: int) -> None:
    """Divide the first rows, which are the `samples`, by their controls, which follow them and are then dropped."""
    tracks = experiment.tracks
    for key in dict.fromkeys(track.control for track in tracks[:samples]):
        served = [k for k in range(samples) if tracks[k].control == key]
        own = [k for k in range(samples, len(tracks)) if (tracks[k].serves or "") == key]
        names = listed([tracks[k].name for k in own])
        pooled = np.concatenate([one.values[own].sum(0) for one in experiment.nuclear])
        if not (pooled > 0).any():
            raise ValueError(f"The control {names} holds no reads. Name another with {CONTROL}.")
        least = _TOO_FEW * np.median(pooled[pooled > 0])
        for one in experiment.chromosomes.values():
            reads = one.values[own].sum(0)
            one.values[served] /= np.where(reads >= least, reads, np.nan)
        experiment.notes.append(f"Values are read counts, and were divided by those of {names}.")
        if gaps := np.count_nonzero(pooled < least):
            experiment.notes.append(f"{gaps:,} bin(s) where that control has under {least:.3g} reads are gaps.")
    experiment.keep(range(samples))
