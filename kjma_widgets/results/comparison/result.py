"""What `compare` returns."""

import os
from dataclasses import dataclass
from typing import Any

import pandas as pd
import xarray as xr

from .. import base

_SHOWN = 20


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """The second condition less the first, as `compare` returns it.

    Attributes
    ----------
    regions : pandas.DataFrame
        Each stretch whose mean time differs: ``chrom``, ``start`` and ``end`` in bp, its mean ``difference`` in
        minutes, and its ``q_value``, the false discovery rate among regions that are as clear.
    origins : pandas.DataFrame
        Every origin of either condition, clearest change first. It has ``chrom``, ``start`` and ``end`` in bp, any
        ``name``, and its ``position`` in kb; and the mean ``time`` at which it is copied and its ``efficiency``, in
        each condition. Its ``delay`` is the sum of ``own_delay``, from its own rate of firing, and
        ``neighbour_delay``, from the forks that reach it. These and ``efficiency_change`` have the ``_low`` and
        ``_high`` ends of their intervals. ``p_value`` and ``q_value`` are of the delay, and ``own_q_value`` of its own
        part. ``change`` is "later", "earlier" or empty. ``cause`` is "own", "neighbours" or "both"; "unclear" if the
        origin has changed but neither part is significant; or empty.
    difference : xarray.Dataset, or a dict of them by chromosome
        The band of the change in each profile: its lower edge, middle and upper edge, on a leading dim ``quantile``.
    level : float
    notes : tuple of str
        How the two were lined up and tested, and what was found.
    """

    difference: Any
    origins: pd.DataFrame
    level: float
    notes: tuple[str, ...]
    regions: pd.DataFrame
    _means: dict[str, xr.Dataset]
    _labels: tuple[str, str]
    _lengths: dict[str, int]

    @property
    def changed(self) -> pd.DataFrame:
        """The origins that are copied later or earlier."""
        return self.origins[self.origins.change != ""]

    def plot(self, region: str | None = None) -> Any:
        """A Matplotlib figure: of a region, as `GenomeResult.plot` takes it, or else of the whole genome."""
        return base.plot(self, region)

    def save(self, folder: str | os.PathLike[str], *, force: bool = False) -> None:
        """Write the tables, tracks, figure and report of ``kjma compare``. `force` replaces an earlier comparison."""
        base.save(self, folder, force)

    def __repr__(self) -> str:
        shown = self.changed.head(_SHOWN)[
            ["chrom", "start", "name", "change", "cause", "delay", "delay_low", "delay_high"]
        ]
        shown = shown.loc[:, (shown != "").any()]
        return "\n".join([*self.notes, *[shown.to_string(index=False, float_format="%.1f")] * bool(len(shown))])


@dataclass(frozen=True)
class Details:
    """What figures and files need besides, by chromosome. That of lone posteriors is called ""."""

    differences: dict[str, xr.Dataset]
    means: dict[str, xr.Dataset]  # As `Contrast.means`.
    labels: tuple[str, str]
    lengths: dict[str, int]


def details_of(found: Comparison) -> Details:
    """Not for users."""
    differences = found.difference if isinstance(found.difference, dict) else {"": found.difference}
    return Details(differences, found._means, found._labels, found._lengths)
