"""Telling a table's samples apart, and what their labels say of time, replicates and controls."""

from typing import NamedTuple

import numpy as np

from ..._checks import Indices
from .. import cells, limits, times
from ..chromosomes import listed
from ..request import Request, how_to_select
from ..source import printable, quoted
from ..track import Rows, Track, grouped
from .grid import Grid
from .headings import minutes_in_unit, names_a_control, role
from .layout import Layout, label_of


class Sample(NamedTuple):
    """The rows that share their labels. A wide table is one such, without labels."""

    said: dict[str, str]
    rows: slice | np.ndarray
    series: str


def reader(grid: Grid, name: str, heading: str) -> cells.Labels:
    minutes = minutes_in_unit(heading) if name == "time" and role(heading) == "time" else None

    def clean(cell: str, line: int) -> str:
        label = label_of(cell, minutes)
        if not label and name in ("time", "sample"):
            raise grid.error(line, f"this row has no {name}. Fill it in on every row.")
        return printable(label)

    return cells.Labels(clean)


def samples(
    grid: Grid,
    layout: Layout,
    request: Request,
    labels: dict[str, cells.Labels],
    columns: dict[int, np.ndarray],
    lines: Indices,
) -> list[Sample]:
    """The selected samples, given the codes of each column of labels."""
    key = np.zeros(len(lines), np.int64)
    for name, own in labels.items():
        key = key * len(own.names) + columns[layout.labels[name]]
    limits.check_samples(grid.name, len(np.unique(key)))
    found = [
        ({name: own.names[columns[layout.labels[name]][index][0]] for name, own in labels.items()}, index)
        for _, index in grouped(key)
    ]
    sizes = [len(key[index]) for _, index in found]
    if min(sizes) == 1 and max(sizes) > 20:
        said, index = found[sizes.index(1)]
        problem = f"no other row belongs to {quoted(*said.values())}. Is the label mistyped, or the file cut short?"
        raise grid.error(lines[index][0], problem)
    for name, own in labels.items():
        if chosen := {own.names[k] for k in request.chosen(own.names)}:
            found = [(said, index) for said, index in found if said[name] in chosen or _is_control(request, said)]
    conditions = dict.fromkeys(said.get("condition", "") for said, _ in found if not _is_control(request, said))
    if len(conditions) > 1:
        options, cure = listed(list(map(quoted, conditions)), 12), how_to_select([*conditions][:1])
        raise ValueError(f"{grid.name} holds several experiments: {options}. {cure}")
    # If time and replicate tell all samples apart, their names need only be accession numbers.
    distinct = {(said.get("time"), said.get("replicate")) for said, _ in found}
    by_name = "replicate" not in labels or len(distinct) < len(found)
    return [Sample(said, index, times.series(said.get("sample", "")) if by_name else "") for said, index in found]


def _is_control(request: Request, said: dict[str, str]) -> bool:
    if request.controls:
        return any(map(request.is_control, said.values()))
    names = [said.get("time", ""), said.get("sample", "")]
    return any(map(names_a_control, names)) and not any(map(times.in_label, names))


def track(grid: Grid, layout: Layout, request: Request, sample: Sample, k: int, rows: dict[str, Rows]) -> Track:
    """One sample's values in column k."""
    said, heading = sample.said, layout.headings[k]
    wide, unnamed = len(layout.values) > 1 or k in layout.controls, not grid.head.headings[k]
    texts = [said.get("sample", ""), heading, grid.worksheet]
    when = said.get("time") or next(filter(times.in_label, texts), "")
    # A time in a heading that does not give the sample's is part of its name.
    column = heading if unnamed or (when != heading and times.in_label(heading)) else times.series(heading)
    label = " ".join(filter(None, [*said.values(), heading if wide else ""]))
    place = ("sample " if said else "" if unnamed else f"{grid.column_word} ") + quoted(label)
    made = Track(
        f"{grid.name}, {place}" if label else grid.name,
        grid.format,
        rows,
        grid.notes,
        label=label,
        names=(grid.worksheet, heading, *said.values()),
        column=heading,
        when=when,
        series=" ".join(filter(None, [sample.series, column if wide else "", times.series(grid.worksheet)])),
    )
    # A column of controls in a long table gives each sample its own.
    own_control = f"{grid.name} {list(said.values())}" if layout.controls and said else ""
    if k in layout.controls:
        made.serves = own_control
    elif _is_control(request, said) or request.is_control(grid.worksheet):
        made.serves = ""
    else:
        made.control = own_control
    return made
