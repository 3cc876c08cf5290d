"""One track of fork directions, on whichever scale, as directionality from −1 to 1."""

import re

import numpy as np

from ..._checks import Array
from ...formats import names
from ...formats.experiment import Experiment, Unclear, central_range
from .. import conventions, scales

_ENOUGH = 50  # Bins. Over fewer, forks may well all move one way.
_SHARE = r"\b(share|fraction|frac|proportion|percent|ratio|bias)\b"


def _zero_is_a_gap(values: Array) -> bool:
    """Few reads make 0 common, but simple fractions such as 1/3 about as common."""
    zeros, inner = np.count_nonzero(values == 0), values[(values != 0) & (np.abs(values) != 1)]
    rival = np.unique(inner, return_counts=True)[1].max(initial=0)
    return bool(zeros >= max(10, len(values) / 100, 3 * rival) and zeros < len(values))


def _from_share(experiment: Experiment, k: int, whole: float) -> None:
    track = experiment.tracks[k]
    side = names.side(track) or "right"
    for one in experiment.chromosomes.values():
        one.values[k] = (2 * one.values[k] / whole - 1) * (1 if side == "right" else -1)
    experiment.notes.append(f"{track.name} was taken as the share of forks that move {side}, from 0 to {whole:g}.")


def to_polarity(experiment: Experiment, k: int) -> None:
    """Convert a share, and refuse what cannot be directionality."""
    track, values = experiment.tracks[k], experiment.pooled(k)
    (low, high), cure = central_range(values), conventions.how_to_state()
    about = (
        f"{track.name} should hold fork directionality, from −1 to 1, but most values lie from {low:.3g} to {high:.3g}"
    )
    as_share = bool(re.search(_SHARE, names.spaced(f"{track.column} {names.label(track)}")))
    if names.side(track, plainly=True) and not low < 0 < high and not as_share:
        raise Unclear(f"{track.name} holds one strand or one direction alone. Give the other too, under a like name.")
    # As many forks move left as right, so a share lies about a half.
    whole = 100 if high > 2.5 and "percent" in names.spaced(f"{track.column} {names.label(track)}") else 1
    if low > -0.05 * whole and high < 1.05 * whole and (as_share or len(values) >= _ENOUGH):
        if not (as_share or (0.35 < values.mean() / whole < 0.65 and low < 0.4 * whole and high > 0.6 * whole)):
            raise Unclear(f"{about}, as on one strand alone. Give both strands. {cure}")
        return _from_share(experiment, k, whole)
    # Noise may take a value beyond 1, but not most of them, nor a whole stretch.
    beyond = len(values) >= 4 * _ENOUGH and max(np.abs(scales.extremes(values))) > 1.5
    if max(-low, high) > 2.5 or np.median(np.abs(values)) > 1.05 or beyond:
        raise Unclear(f"{about}. Give (rightward − leftward) / all forks. {cure}")
    if not low < 0 < high and (len(values) >= _ENOUGH or not (experiment.stated or conventions.by_heading(track))):
        raise Unclear(f"{about}, as on one strand alone. Give both strands. {cure}")
    if _zero_is_a_gap(values):
        experiment.mask(lambda values: values == 0, k)
        experiment.notes.append(
            f"{np.mean(values == 0):.0%} of {track.name} is exactly 0, too much to be measured, so 0 was taken as "
            "missing."
        )
