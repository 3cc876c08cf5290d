"""Whether the samples of a time course are in the order of their times."""

import numpy as np
from scipy import ndimage

from ..._checks import Array
from ...flags import Flag
from .. import scales

_FALL = 0.03  # In the replicated share of the genome. Flow cytometry, which scales the samples, is good to about this.
_DIP = 0.8  # The share of its neighbours' contrast under which a sample's is out of place.
_FEWEST_BINS = 200


def _contrasts(copies: Array) -> Array:
    """How much early and late places differ in each sample [time, x], whatever its gain."""
    shapes = copies / np.median(copies, axis=1, keepdims=True)
    earliness = ndimage.uniform_filter1d(shapes.mean(axis=0), 9)
    late, early = np.quantile(earliness, [0.25, 0.75])
    return np.median(shapes[:, earliness >= early], axis=1) - np.median(shapes[:, earliness <= late], axis=1)


def _worst_fall(levels: Array) -> tuple[int, int]:
    """The earlier and the later of the two samples between which a level falls most."""
    later = int(np.argmax(np.maximum.accumulate(levels) - levels))
    return int(np.argmax(levels[: later + 1])), later


def check(times: Array, unreplicated: Array) -> list[Flag]:
    """The replicated share can only rise. The contrast between early and late places rises, and then falls."""
    minutes = np.unique(times)
    s = np.array([scales.mean(unreplicated[times == minute], axis=0) for minute in minutes])
    s, minutes = s[seen := np.isfinite(s).any(axis=1)], minutes[seen]
    s = s[:, np.isfinite(s).all(axis=0)]
    if len(s) < 2 or s.shape[1] < 10:
        return []
    replicated = 1 - s.clip(-0.5, 1.5).mean(axis=1)
    first, second = _worst_fall(replicated)
    if replicated[first] - replicated[second] > _FALL + 3 * np.std(s[first] - s[second]) / np.sqrt(s.shape[1]):
        values = {
            "first": minutes[first],
            "second": minutes[second],
            "more": replicated[first],
            "less": replicated[second],
        }
        return [Flag("sample_order", {name: float(value) for name, value in values.items()})]
    if s.shape[1] < _FEWEST_BINS:
        return []
    contrast = _contrasts(2 - s)
    neighbours = np.minimum(np.maximum.accumulate(contrast), np.maximum.accumulate(contrast[::-1])[::-1])
    k = int(np.argmax(neighbours - contrast))
    dips = contrast[k] < _DIP * neighbours[k] and neighbours[k] - contrast[k] > 0.1 * contrast.max()
    return [Flag("sample_contrast", {"minute": float(minutes[k])})] * bool(dips and contrast.max() > 0.1)
