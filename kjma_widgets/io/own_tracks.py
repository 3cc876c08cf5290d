"""A user's own values or intervals along the genome, taken as they are, to be drawn beside a result."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._checks import Array
from ..formats import origins
from ..formats.chromosomes import listed, spelled
from ..formats.request import Request
from ..formats.source import Source
from ..formats.tables.grid import NoValues
from .detect import formats

_PLACE = ["chrom", "start", "end"]


@dataclass(frozen=True, eq=False)
class OwnTrack:
    name: str
    rows: dict[str, Array]  # For each chromosome, [(start, end, value), row] in kb and in order.
    valued: bool = True  # Or else they are only intervals.

    def on(self, names: list[str]) -> "OwnTrack":
        """With its chromosomes spelled as these are, and without any others."""
        rows = {name: self.rows[own] for name in names if (own := spelled(name, [*self.rows]))}
        if not rows:
            raise ValueError(
                f"{self.name} is on {listed([*self.rows]) or 'no chromosome'}, and the result on {listed(names)}. "
                "Give a track of the same genome."
            )
        return OwnTrack(self.name, rows, self.valued)


def _in_kb(start: Array, end: Array, value: Array) -> Array:
    return np.array([start / 1000, end / 1000, np.where(np.isfinite(value), value, np.nan)])[:, np.argsort(start)]


def of_table(table: pd.DataFrame, name: str = "") -> list[OwnTrack]:
    """One for each column of numbers."""
    said = name or "The table"
    if not set(_PLACE) <= set(table.columns) or not table.columns.is_unique:
        raise ValueError(f"{said} needs the columns chrom, start and end, in bp, and no two of the same name.")
    start, end = (pd.to_numeric(table[key], errors="coerce").to_numpy(float, na_value=np.nan) for key in _PLACE[1:])
    for k in np.flatnonzero(~((start >= 0) & (end >= start) & np.isfinite(end)))[:1]:
        raise ValueError(f"{said}, row {table.index[k]!r}: start and end must be bp from 0, in order.")
    columns, groups = table.drop(columns=_PLACE).select_dtypes("number"), table.groupby("chrom", observed=True).indices

    def track(title: str, values: Array) -> OwnTrack:
        rows = {str(chrom): _in_kb(start[own], end[own], values[own]) for chrom, own in groups.items()}
        return OwnTrack(title, rows, bool(columns.shape[1]))

    titles = [name if name and columns.shape[1] == 1 else f"{name} {key}".strip() for key in columns]
    found = [
        track(title, columns[key].to_numpy(float, na_value=np.nan)) for title, key in zip(titles, columns, strict=True)
    ]
    return found or [track(name or "Intervals", np.ones(len(table)))]


def of_file(source: Source, name: str = "") -> list[OwnTrack]:
    """One for each sample, in any format that `read` takes; or a list of places, as ``origins=`` takes."""
    try:
        parsed = formats.parse(source, Request())
    except NoValues:
        places = pd.DataFrame(origins.parse(source)[0])[_PLACE]
        return of_table(places, name or source.name)
    if not isinstance(parsed, list):
        raise ValueError(f"{source.name} has no values along chromosomes. Give bedGraph, bigWig, wig, BED or a table.")
    return [
        OwnTrack(
            f"{name or source.name} {one.label * (len(parsed) > 1)}".strip(),
            {chrom: _in_kb(rows.start, rows.end, rows.value) for chrom, rows in one.rows.items()},
        )
        for one in parsed
    ]
