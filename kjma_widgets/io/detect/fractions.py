"""Repli-seq: putting the fractions in order, and on one scale."""

import re
from dataclasses import replace

import numpy as np

from ..._checks import Array
from ...assays.base import Assay
from ...assays.repli_seq import RepliSeq
from ...formats import times
from ...formats.chromosomes import listed
from ...formats.request import ASSAY, CONTROL, SELECT
from ...formats.track import Track
from . import counts, naming
from .experiment import STATE, Experiment, Unclear
from .unknown import IF_A_COURSE

_LEAST, _MOST = 0.3, 3  # A bin's total over the fractions, as a share of the median total.
_RANKS = {"g1": -1, "g1b": -1, "early": 1, "mid": 2, "late": 3, "g2": 100}


def _controls(found: Experiment, names: list[str]) -> list[int]:
    """G1 and G2 cells are the outer fractions if both are there. G1 alone is a control, and G2 alone may be either."""
    free = {name for name, track in zip(names, found.tracks, strict=True) if not track.appointed}
    outer = "g2" in free and bool(free & {"g1", "g1b"})
    controls = []
    for k, (name, track) in enumerate(zip(names, found.tracks, strict=True)):
        if name == "g2" and not outer and track.serves is not None and not track.appointed:
            raise Unclear(
                f"{track.name} could be the last fraction or a control. Name it with {CONTROL}, or list the "
                "fractions in a sample sheet."
            )
        is_outer = outer and name in ("g1", "g2") and not track.appointed
        if name == "s0" or (track.serves is not None and not is_outer):
            controls.append(k)
    return controls


def _in_order(found: Experiment, samples: list[int], names: list[str]) -> list[int]:
    own = [names[k] for k in samples]
    if not all(own):
        # Names that differ only in a number go by it, since a pattern puts f10 before f2.
        parts = [re.split(r"([0-9]+)", naming.label(found.tracks[k])) for k in samples]
        if len({tuple(part[::2]) for part in parts}) > 1 or sum(len(set(c)) > 1 for c in zip(*parts, strict=True)) != 1:
            if not found.stated:
                raise Unclear(f"The names of {found.name} do not show the order of the fractions. {STATE}")
            return samples
        return [k for _, k in sorted(zip([list(map(int, part[1::2])) for part in parts], samples, strict=True))]
    numbers = sorted(int(name[1:]) for name in own if name not in _RANKS)
    worded = {"early", "mid", "late"} & set(own)
    whole = numbers == list(range(1, len(numbers) + 1)) and (
        not worded or ({"early", "late"} <= worded and not numbers)
    )
    if not whole or len(set(own)) < len(own):
        raise Unclear(
            f"{found.name}: the fractions are {listed([name.upper() for name in own], 18)}, which do not cover S "
            "phase once. Give each fraction, from the first to the last."
        )
    return sorted(samples, key=lambda k: _RANKS.get(names[k]) or int(names[k][1:]))


def _from_log_ratio(found: Experiment) -> dict[str, Assay]:
    track, (low, high) = found.tracks[0], np.percentile(found.pooled(0), [2, 98], method="nearest")
    if naming.fraction(track) or not -12 < low < 0 < high < 12:
        raise Unclear(
            f"{track.name} is one fraction of Repli-seq, which says nothing of timing. Give the others too, or one "
            f"track of log2(early / late). If they are given, but not named like S1 and S2, add {ASSAY} as repli-seq."
        )
    turned = re.search(r"\b(l (over |vs )?e|late (over |vs )?early)\b", naming.spaced(f"{track.column} {track.file}"))
    for one in found.chromosomes.values():
        early = 2 / (1 + 2 ** (one.values[0].clip(-50, 50) * (1 if turned else -1)))
        one.values = np.array([early, 2 - early])
    found.notes.append(
        f"{track.name} was taken as log2({'late / early' if turned else 'early / late'}). With r = early / late, the "
        "two fractions are 2r / (1 + r) and 2 / (1 + r)."
    )
    return found.profiles(RepliSeq)


def _means(found: Experiment) -> Array:
    """[fraction, 1], unmoved by a spike in one fraction."""
    means = []
    for k, track in enumerate(found.tracks):
        if not (values := found.pooled(k)).any():
            raise ValueError(f"{track.name} has no reads where the other samples have. Check the file.")
        means.append(values.clip(None, np.percentile(values[values > 0], 99.9, method="higher")).mean())
    return np.array(means)[:, None]


def _mask_totals(found: Experiment) -> None:
    def level(values: Array) -> Array:
        return np.nansum(values, axis=0) / np.maximum((~np.isnan(values)).sum(axis=0), 1)

    # Unequal depths distort the plain total, and a nearly empty fraction the scaled one. A bad bin shows in both.
    scales = [np.ones(1), _means(found)]
    levels = [np.concatenate([level(one.values / scale) for one in found.nuclear]) for scale in scales]
    medians = [np.median(own[own > 0]) for own in levels]

    def odd(values: Array) -> np.ndarray:
        shares = np.array([level(values / scale) / median for scale, median in zip(scales, medians, strict=True)])
        return (shares.max(axis=0) < _LEAST) | (shares.min(axis=0) > _MOST)

    if count := -(-found.mask(odd) // len(found.tracks)):
        found.notes.append(
            f"{count:,} bin(s) whose total over the fractions is under {_LEAST:.0%} of the median, or over {_MOST} "
            "times it, are gaps."
        )


def _check_contrast(found: Experiment) -> None:
    """S1 and S2, or early and late, may also be replicates or the samples of a time course."""
    ends = np.concatenate([one.values[[0, -1]] for one in found.nuclear], axis=1)
    ends = ends[:, ~np.isnan(ends).any(axis=0)]
    if ends.shape[1] > 1:
        low, high = np.percentile(ends, [2, 98], axis=1, method="nearest")
        if (high > 2.2 * low).all() and np.corrcoef(ends)[0, 1] < 0.5:
            return
    raise Unclear(
        f"{found.name}: the samples are named like fractions of Repli-seq, but the first and the last are too flat or "
        f"too alike for that. {STATE} {IF_A_COURSE}"
    )


def check_conditions(experiments: list[Experiment]) -> None:
    """One table may hold the fractions of two strains."""
    first: dict[str, Track] = {}
    for track in (found.tracks[0] for found in experiments if found.assay == "repli-seq"):
        other = first.setdefault(track.source, track)
        if times.series(naming.stem(other)) != times.series(naming.stem(track)):
            raise Unclear(
                f"{other.name} and {track.name} are not labelled as replicates, and may be different strains or "
                f"conditions. Name the fractions of one with {SELECT}, as in 'wt*'."
            )


def convert(found: Experiment) -> dict[str, Assay]:
    names = list(map(naming.fraction, found.tracks))
    controls = _controls(found, names)
    samples = [k for k in range(len(names)) if k not in controls]
    if len(samples) < 2:
        return _from_log_ratio(found.taken(samples or controls))
    found, count = found.taken(_in_order(found, samples, names) + controls), len(samples)
    found.notes.append(f"The fractions, from the earliest, were taken as {', '.join(found.labels[:count])}.")
    counts.check_signs(found.tracks, "Give each fraction's reads or coverage, not a logarithm.")
    if controls:
        tracks = found.tracks[:count]
        divisors = [replace(track, serves=track.serves or "") for track in found.tracks[count:]]
        for track in tracks:
            if all(track.control != divisor.serves for divisor in divisors):
                raise ValueError(f"{track.name} has no control, as other fractions do. Name one for all, or for none.")
        found.notes += counts.divide(list(found.chromosomes.values()), found.nuclear, tracks, divisors)
        found = found.taken(list(range(count)))
    _mask_totals(found)
    if not found.stated and not (naming.by_name(found.tracks[0]) and all(names[k] for k in samples)):
        _check_contrast(found)
    means, zeros = _means(found), 0
    floors = np.array([[values[values > 0].min() / 2] for values in map(found.pooled, range(count))])
    for one in found.chromosomes.values():
        zeros += int(np.count_nonzero(one.values == 0))
        one.values = np.where(one.values == 0, floors, one.values) / means
    found.notes.append("Each fraction was divided by its mean over all the chromosomes read.")
    if zeros:
        found.notes.append(f"In {zeros:,} place(s), a fraction's 0 was raised to half of its smallest other value.")
    return found.profiles(RepliSeq)
