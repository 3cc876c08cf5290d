"""Whether data have the wrong sign: fork directions turned round, or timing upside down.

Two things tell. Forks move outward at a chromosome's ends. And they start at a few places but meet at many, so the
polarity jumps up and drifts down: its slope, and the curvature of the timing, are skewed to the positive side.
"""

from collections.abc import Iterable, Mapping

import numpy as np
from scipy import ndimage

from .._checks import Array
from ..formats.bins import LENGTH, OPEN_END
from . import scales
from .base import Assay

SURE = 3.0  # SDs of evidence, the two signs together.
_FEWEST = 40  # Bins with data, on a chromosome that has a say.
_SCALES = 2 ** np.arange(8)  # The SDs in bins over which slopes are taken.
# However long a genome is, a skewness counts as no more than so many SDs for each unit.
PER_SKEWNESS = 10.0
_BY_ENDS = 1.5  # The most SDs that the ends of a timing profile count as. Origins near telomeres blur that sign.


def _profile(part: Assay) -> Array:
    """Its polarity; or else its timing, whose slope that is."""
    return scales.mean(part.measured.values, axis=0) if part.directional else part.guess_timing()


def _smoothed(profile: Array, sd: float, order: int) -> Array:
    """Or a derivative of that. NaN where there are few data."""
    seen = np.isfinite(profile)
    filled = ndimage.median_filter(np.interp(np.arange(len(profile)), np.flatnonzero(seen), profile[seen]), 3)
    smooth = ndimage.gaussian_filter1d(filled, sd, order=order, mode="nearest", truncate=6)
    return np.where(ndimage.uniform_filter1d(1.0 * seen, int(4 * sd) + 1) > 0.7, smooth, np.nan)


def _by_skewness(profiles: list[Array], memory: float, directional: bool, weight: float) -> float:
    """At the scale that shows it most clearly."""
    found = [(0.0, 0.0)]
    for sd in _SCALES[: max(np.count_nonzero(memory / 6 >= _SCALES), 1)]:
        slopes = np.concatenate([_smoothed(one, sd, 2 - directional)[2 * sd : -2 * sd] for one in profiles])
        if len(slopes := slopes[np.isfinite(slopes)]) >= 10 * sd and slopes.std() > 0:
            slopes = slopes.clip(*np.quantile(slopes, [0.002, 0.998]))
            skewness = float(np.mean((slopes - slopes.mean()) ** 3) / max(slopes.std() ** 3, 1e-300))
            found.append((skewness * np.sqrt(len(slopes) / (2 * sd) / 6), skewness))
    z, skewness = max(found, key=lambda pair: abs(pair[0]))
    return float(np.sign(z) * min(abs(z), weight * abs(skewness)))


def _polarity(part: Assay, profile: Array, memory: float) -> Array:
    """Up to a factor."""
    return _smoothed(profile, max(memory / 10, 1), 1 - part.directional)


def _outward(part: Assay, polarity: Array, memory: float) -> Iterable[float]:
    """From −1 to 1, for each end that the data reach."""
    if part.circular or part.x[0] > 1.5 * part.bin_width:
        return
    attrs, count, typical = (
        part.measured.attrs,
        max(round(memory / (4 if part.directional else 1.5)), 3),
        np.sqrt(np.nanmean(polarity**2)),
    )
    short = attrs.get(OPEN_END) and attrs.get(LENGTH, 0) > 1000 * (part.x[-1] + part.bin_width)
    for end in [-polarity] + [polarity[::-1]] * (not short):
        own = end[: 4 * count][np.isfinite(end[: 4 * count])][:count]
        if len(own) and typical > 0:
            yield float(np.clip(2 * own.mean() / typical, -1, 1))


def _usable(data: Mapping[str, Assay]) -> dict[str, Array]:
    profiles = {name: _profile(part) for name, part in data.items()}
    return {name: one for name, one in profiles.items() if np.isfinite(one).sum() >= _FEWEST and np.nanstd(one) > 0}


def evidence(data: Mapping[str, Assay], per_skewness: float = PER_SKEWNESS) -> float:
    """For one experiment on all its chromosomes: in SDs, and positive if the sign is right."""
    if not (profiles := _usable(data)):
        return 0.0
    directional = next(iter(data.values())).directional
    memory = float(np.median([scales.memory(one, 1) for one in profiles.values()]))
    polarities = {name: _polarity(data[name], one, memory) for name, one in profiles.items()}
    ends = [
        end for name, own in polarities.items() if np.isfinite(own).any() for end in _outward(data[name], own, memory)
    ]
    by_ends = sum(ends) / np.sqrt(max(len(ends), 1))
    by_ends = 2 * by_ends if directional else np.clip(by_ends, -_BY_ENDS, _BY_ENDS)
    return _by_skewness(list(profiles.values()), memory, directional, per_skewness) + float(by_ends)


def opposed(directions: Mapping[str, Assay], timing: Mapping[str, Assay]) -> float | None:
    """The correlation of fork directions with the slope of another experiment's timing, if it is clearly below 0."""
    pairs, independent, own = [], 0.0, _usable(directions)
    for name, profile in _usable(timing).items():
        if name in own:
            memory, part = scales.memory(profile, 1), timing[name]
            width = max(memory / 10, 1) * part.bin_width / directions[name].bin_width
            measured = np.interp(part.x, directions[name].x, _smoothed(own[name], max(width, 0.5), 0), np.nan, np.nan)
            both = np.array([_polarity(part, profile, memory), measured])
            pairs.append(both[:, np.isfinite(both).all(axis=0)])
            independent += pairs[-1].shape[1] / max(memory / 2, 2)
    if independent < 4 or not (both := np.hstack(pairs)).std(axis=1).all():
        return None
    r = float(np.corrcoef(both)[0, 1])
    return r if r < -0.3 and np.arctanh(max(r, -0.999)) * np.sqrt(independent) < -SURE else None
