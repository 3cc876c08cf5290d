"""The same experiments on other bins: windows, wider bins, and chromosomes end to end."""

import copy
from collections.abc import Mapping, Sequence
from typing import TypeVar

import numpy as np
import xarray as xr

from .._checks import Array
from ..formats.bins import LENGTH, edges
from . import measured
from .base import Assay, Data
from .joint import joined, positional

A = TypeVar("A", bound=Assay)

_MOST, _ENOUGH = 250, 150  # Bins in a fork's reach: above which they are merged, and to how many at most.
_COUNTS = [first * 10**power for power in range(7) for first in (1, 2, 4, 5)]
_POOLED = 20_000  # Bins from which the first guesses for a genome are made.


def _with(part: A, values: xr.DataArray) -> A:
    other = copy.copy(part)
    other.measured = values
    return other


def with_values(part: A, values: Array, x: Array) -> A:
    """The same experiment, with other values [sample, x] on other bins."""
    return _with(part, measured.replaced(part.measured, values, x))


def covered(data: Data) -> np.ndarray:
    """Which bins of ``data.x`` have data of any kind."""
    found = np.zeros(len(data.x), bool)
    for part in positional(data):
        own = np.floor((data.x - part.x[0]) / part.bin_width + 0.5).astype(int)
        inside = (own >= 0) & (own < len(part.x))
        found[inside] |= np.isfinite(part.measured.values).any(axis=0)[own[inside]]
    return found


def between(part: A, low: float, high: float) -> A:
    """On the same bins, continued as far as need be, whose centres lie between two places in kb."""
    if not part.positional:
        return part
    other = _with(part, measured.between(part.measured, low, high))
    other.circular = False
    return other


def cut(data: Data, bins: slice) -> Data:
    """The data on some of the bins of ``data.x``. A coarse part's bins may jut out, and any part may be empty."""
    x, half = data.x[bins], data.bin_width / 2
    return joined([between(part, x[0] - half, x[-1] + half) for part in data.parts], x)


def merged(part: A, count: int) -> A:
    """The means of this many bins at a time."""
    return _with(part, measured.merged(part.measured, count))


def _mergeable(part: Assay) -> bool:
    return part.positional and not part.synchronous


def fitting_width(data: Data) -> float:
    """The narrowest bins worth having, in kb; or 0 if the data's own will do.

    A fit's cost per bin grows with the square of the bins that a fork can cross, and bins far finer than anything in
    them, such as human OK-seq at 1 kb, add nothing.
    """
    parts = [part for part in data.parts if _mergeable(part) and not part.empty]
    reach = max((min(part.guess_reach(), len(part.x) * part.bin_width) for part in parts), default=0.0)
    return reach / _ENOUGH if any(reach > _MOST * part.bin_width for part in parts) else 0.0


def _at_least(part: Assay, width: float) -> Assay:
    count = next(count for count in _COUNTS if count * part.bin_width >= width)
    if count == 1:
        return part
    # A short contig must keep two bins, and the same width as the others.
    enough = between(part, part.x[0], part.x[0] + 2 * count * part.bin_width) if len(part.x) <= count else part
    wider = merged(enough, count)
    note = f"The {part.name} is fitted in bins of {count * part.bin_width:g} kb, since its features are far wider."
    wider.notes = (*part.notes, note)
    return wider


def coarsened(data: Data, width: float) -> Data:
    """On bins of at least the `fitting_width`, with a note that says so."""
    return joined([_at_least(part, width) if _mergeable(part) else part for part in data.parts]) if width else data


def _end_to_end(parts: Sequence[Assay]) -> Assay:
    first = parts[0]
    if not first.positional:
        return first
    whole = measured.end_to_end([part.measured for part in parts], _POOLED)
    if whole.sizes["x"] < 2:
        raise ValueError(f"The {first.name} has no data on the chromosomes to be fitted. Leave its files out.")
    return _with(first, whole)


def pooled(chromosomes: Sequence[Data]) -> Data:
    """Chromosomes end to end. That makes no sense as a genome, but has its noise and its scales."""
    return joined([_end_to_end(own) for own in zip(*(one.parts for one in chromosomes), strict=True)])


def chromosome_lengths(data: Mapping[str, Data]) -> dict[str, int]:
    """The length in bp of each chromosome for which that is known."""
    lengths = {}
    for name, one in data.items():
        parts = [part for part in positional(one) if not part.empty]
        length = max((part.measured.attrs.get(LENGTH, 0) for part in parts), default=0)
        # An experiment that goes on further shows that the chromosome does too.
        if length and all(LENGTH in part.measured.attrs or edges(part.x)[-2] < length for part in parts):
            lengths[name] = length
    return lengths
