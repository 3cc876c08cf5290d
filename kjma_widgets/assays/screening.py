"""Faults that any experiment's data may show before a fit. Values that cannot be right become gaps, with a flag."""

from collections.abc import Mapping

import numpy as np
from scipy import ndimage

from .._checks import Array
from ..flags import Flag
from ..formats.chromosomes import listed
from .base import Assay

_FEWEST = 50  # Values from which to say what is usual.
# Widths of the usual range, beyond it. A value so far out is an outlier if it stands alone, and at any rate.
_FAR, _WILD = 2, 20
_STRETCH = 15  # Bins. A change in copy number is told from noise and repeats by lasting so long.
_BEYOND = 1.2  # The factor by which it must pass what replication can give. Gains are known to about half of that.


def _running_median(values: Array, bins: int) -> Array:
    """Over the values that there are, with NaN where there is none."""
    smooth, seen = np.full(values.shape, np.nan), np.isfinite(values)
    for out, sample, own in zip(smooth, values, seen, strict=True):
        out[own] = ndimage.median_filter(sample[own], bins, mode="mirror") if own.any() else ()
    return smooth


def outliers(data: Mapping[str, Assay]) -> list[Flag]:
    """Heavy tails keep one from bending a fit, but not from moving the means that its first guesses rest on."""
    signals = {name: part.signal(part.measured.values) for name, part in data.items()}
    known = np.concatenate([signal[np.isfinite(signal)] for signal in signals.values()])
    if len(known) < _FEWEST:
        return []
    low, high = np.percentile(known, [2, 98], method="nearest")
    width, places = high - low, []
    for name, signal in signals.items():
        beyond = np.maximum(low - signal, signal - high)
        if width > 0 and (far := beyond > _FAR * width).any():
            alone = np.abs(signal - _running_median(signal, 9)) > _FAR * width
            data[name].measured.values[wild := far & (alone | (beyond > _WILD * width))] = np.nan
            places += [f"{name} at {x:,.10g} kb" for x in data[name].x[wild.any(axis=0)]]
    name = next(iter(data.values())).name
    return [Flag("outliers", {"name": name, "count": len(places), "places": listed(places, 5, "; ")})] * bool(places)


def missing_samples(data: Mapping[str, Assay]) -> list[Flag]:
    """Chromosomes that have data in only some of the samples."""
    flags = []
    for name, part in data.items():
        seen = np.isfinite(part.measured.values).sum(axis=1)
        if 0 < (count := int(np.count_nonzero(seen > seen.max() / 20))) < len(seen) and seen.max() >= _STRETCH:
            flags.append(Flag("few_samples", {"name": part.name, "count": count, "samples": len(seen)}, name))
    return flags


def copy_number_changes(data: Mapping[str, Assay], least: Array, most: Array) -> list[Flag]:
    """Stretches whose signal lies beyond what replication can give, for all samples or for each."""
    flags = []
    for name, part in data.items():
        if len(part.x) < 2 * _STRETCH:
            continue
        smooth = _running_median(part.signal(part.measured.values), _STRETCH)
        shapes = [sample / np.nanmedian(sample) for sample in smooth if np.isfinite(sample).any()]
        flattest = min(shapes, key=lambda shape: np.nanmedian(np.abs(shape - 1)))
        found = {
            "more": ((smooth > _BEYOND * np.reshape(most, (-1, 1))).any(axis=0), flattest > _BEYOND),
            "fewer": ((_BEYOND * smooth < np.reshape(least, (-1, 1))).any(axis=0), _BEYOND * flattest < 1),
        }
        for how, (sure, likely) in found.items():
            # Only its early or its late parts may pass the bound. A sample with little contrast shows the rest.
            likely &= len(shapes) > 1
            marked = ndimage.binary_closing(np.pad(sure | likely, _STRETCH), np.ones(_STRETCH))[_STRETCH:-_STRETCH]
            for (run,) in ndimage.find_objects(ndimage.label(marked)[0]):
                if np.count_nonzero(sure[run]) >= _STRETCH:
                    part.measured.values[:, run] = np.nan
                    start, end = part.x[run][[0, -1]] + np.array([-0.5, 0.5]) * part.bin_width
                    flags.append(Flag("copy_number", {"how": how}, name, float(start), float(end)))
    return flags
