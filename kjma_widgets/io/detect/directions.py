"""Fork directionality, from −1 to 1."""

import numpy as np

from ..._checks import Array
from ...assays.base import Assay
from ...assays.fork_directions import ForkDirections
from . import naming
from .experiment import STATE, Experiment, Unclear


def _zero_is_a_gap(values: Array) -> bool:
    """Few reads make 0 common, but simple fractions such as 1/3 about as common."""
    zeros, inner = np.count_nonzero(values == 0), values[(values != 0) & (np.abs(values) != 1)]
    rival = np.unique(inner, return_counts=True)[1].max(initial=0)
    return bool(zeros >= max(10, len(values) / 100, 3 * rival) and zeros < len(values))


def convert(found: Experiment) -> dict[str, Assay]:
    found = found.taken(found.roles()[0])
    for k, track in enumerate(found.tracks):
        values = found.pooled(k)
        low, high = np.percentile(values, [2, 98], method="nearest")
        about = f"{track.name} should hold fork directionality, from −1 to 1, but most values lie from {low:.3g} to"
        # Noise may take a value beyond 1, but not most of them.
        if max(-low, high) > 2.5 or np.median(np.abs(values)) > 1.05:
            raise Unclear(f"{about} {high:.3g}. Give (rightward − leftward) / all forks. {STATE}")
        if not low < 0 < high and not (found.stated or naming.by_heading(track)):
            raise Unclear(f"{about} {high:.3g}, as on one strand alone. {STATE}")
        if _zero_is_a_gap(values):
            for one in found.chromosomes.values():
                one.values[k, one.values[k] == 0] = np.nan
            found.notes.append(
                f"{np.mean(values == 0):.0%} of {track.name} is exactly 0, too much to be measured, so 0 was taken "
                "as missing."
            )
    found.notes.append("Directionality was taken to be positive where forks move right, to higher positions.")
    return found.profiles(ForkDirections)
