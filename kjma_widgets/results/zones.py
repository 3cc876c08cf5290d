"""Initiation and termination zones: the peaks of those profiles, each as wide as it is half way up from its valley."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np
import pandas as pd
import scipy
from scipy.ndimage import gaussian_filter1d

from .._checks import Array
from ..constants import LEAST_EFFICIENCY, ZONE_PROMINENCE
from .uncertainty import Uncertainty, band

KINDS = {"initiation": "initiation_profile", "termination": "termination_profile"}
COLUMNS = ["start", "end", "peak", "per_cell", "per_cell_low", "per_cell_high"]


def extents(profile: Array, length: float, prominence: float = 0.0) -> Array:
    """[peak, (start, end, top)] in bins from the first edge. None reaches past the valley before the next.

    `length` is the prior's, in bins. A peak must stand out by the `prominence`, a share of its height.
    """
    smooth = np.r_[0, gaussian_filter1d(profile, max(length / 3, 0.1)), 0]  # A mean over draws is ragged.
    peaks, shape = scipy.signal.find_peaks(smooth, prominence=0)
    peaks = peaks[shape["prominences"] >= prominence * smooth[peaks]]
    valleys = np.array([0, *(a + np.argmin(smooth[a:b]) for a, b in pairwise(peaks)), len(smooth) - 1], np.intp)
    if not len(peaks):
        return np.empty((0, 3))
    heights = smooth[peaks] - np.maximum(smooth[valleys[:-1]], smooth[valleys[1:]])
    _, _, low, high = scipy.signal.peak_widths(smooth, peaks, 0.5, (heights, valleys[:-1].copy(), valleys[1:].copy()))
    return (np.c_[low, high, peaks] - 0.5).clip(0, len(profile))


def widths(x: Array, profile: Array, length: float, positions: Array) -> Array:
    """In kb, of the peak of initiation that is nearest to each position. `length` is in kb."""
    dx = x[1] - x[0]
    if not len(found := extents(profile, length / dx)):
        return np.full(len(positions), np.nan)
    tops = x[0] + dx * (found[:, 2] - 0.5)
    return dx * (found[:, 1] - found[:, 0])[np.searchsorted((tops[1:] + tops[:-1]) / 2, positions)]


def call_zones(x: Array, values: Mapping[str, Array], length: float, allowed: Uncertainty) -> pd.DataFrame:
    """A row for each zone: its kind and COLUMNS, in kb. `values` has the profiles as [draw, x]."""
    dx, rows = x[1] - x[0], []
    for kind, name in KINDS.items():
        for start, end, top in extents(values[name].mean(axis=0), length / dx, ZONE_PROMINENCE):
            bins = np.arange(int(start), int(np.ceil(end)))
            events = values[name][:, bins] @ (np.minimum(bins + 1, end) - np.maximum(bins, start)) * dx
            low, _, high = band(name, events, allowed) if len(events) > 1 else [np.nan] * 3
            if (middle := np.median(events)) >= LEAST_EFFICIENCY:
                rows.append([kind, *(x[0] + dx * (np.array([start, end, top]) - 0.5)), middle, low, high])
    table = pd.DataFrame(rows, columns=["kind", *COLUMNS]).astype(dict.fromkeys(COLUMNS, float))
    return table.sort_values("start", ignore_index=True)
