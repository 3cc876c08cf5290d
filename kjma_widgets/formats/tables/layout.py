"""Which of a table's columns hold the places, which tell the samples apart, and which hold values."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

from .. import cells, limits, times
from ..blocks import Block
from ..chromosomes import listed
from ..request import SELECT, Request
from ..source import quoted
from .grid import Grid, NoValues
from .headings import names_a_control, names_a_replication_time, names_a_statistic, names_an_error, role

_PLACES = ("chromosome", "start", "end", "position")
_LABELS = ("time", "sample", "replicate", "condition")


@dataclass
class Layout:
    """Columns by their index."""

    headings: list[str]
    places: dict[str, int]  # The chromosome, and a start with or without an end, or a position.
    labels: dict[str, int]  # Empty in a wide table.
    values: list[int]
    controls: list[int]
    errors: dict[int, int]  # For a column of replication times, that of their errors.


def _is_numeric(column: Sequence[str]) -> bool | None:
    """Whether most of the first entries are numbers; None if there are none."""
    entries = [cells.number(cell) for cell in islice((c for c in column if not cells.is_missing(c)), 100)]
    return 2 * entries.count(None) < len(entries) if entries else None


def _holds_times(column: Sequence[str]) -> bool:
    top = column[:200]
    distinct = {cells.tidy(cell) for cell in top}
    return 2 * len(distinct) <= len(top) and all(not cells.is_number(c) and times.of_label(c) for c in distinct)


def _counts_rows(column: Sequence[str]) -> bool:
    numbers = [cells.number(cell) or 0 for cell in column[:100]]
    return len(numbers) > 2 and numbers[0] in (0, 1) and all(n == numbers[0] + k for k, n in enumerate(numbers))


def _by_role(grid: Grid, roles: list[str], wanted: Sequence[str]) -> dict[str, int]:
    found = {}
    for name in wanted:
        having = [k for k, own in enumerate(roles) if own == name]
        if len(having) > 1:
            both = " and ".join(quoted(grid.head.headings[k]) for k in having[:2])
            raise grid.error(grid.head.line, f"both {both} could give the {name}. Rename or remove one.")
        if having:
            found[name] = having[0]
    return found


def column_roles(grid: Grid, first: Block) -> list[str]:
    headings = grid.head.headings
    roles = [role(heading) for heading in headings]
    for k, heading in enumerate(headings):
        if roles[k] == "file":
            roles[k] = "annotation" if "sample" in roles else "sample"
        elif len(headings) == 4 and {"start", "end"} <= set(roles) and roles[k] not in (*_PLACES[:3], "value"):
            roles[k] = ""  # The one column beside the places must hold the values.
        elif heading.lower() in ("mid", "middle") and {"early", "late"} <= set(map(str.lower, headings)):
            roles[k] = ""  # A fraction of S phase, and no midpoint.
        elif (roles[k] == "position" and "start" in roles) or (roles[k] == "end" and "start" not in roles):
            roles[k] = "annotation"
        elif roles[k] not in (*_PLACES, "value") and times.in_label(heading):
            roles[k] = ""  # As in "time (25 min)".
        elif not heading and (grid.head.named or (len(headings) > 4 and _counts_rows(first.columns[k]))):
            roles[k] = "annotation"
    if not grid.head.named and len(roles) > 5 and {cell.strip() for cell in first.columns[5][:100]} <= set("+-."):
        roles[5:] = ["annotation"] * (len(roles) - 5)  # From BED's strand on.
    if "time" not in roles and "sample" not in roles and not any(map(times.in_label, headings)):
        spare = [k for k, own in enumerate(roles) if own in ("", "annotation") and _holds_times(first.columns[k])]
        if len(spare) == 1:
            roles[spare[0]] = "time"
    return roles


def _likeliest(grid: Grid, headings: list[str], candidates: list[int], labels: dict[str, int]) -> list[int]:
    """The columns that hold values, when the user has not said."""
    if "time" not in labels and (timed := [k for k in candidates if times.in_label(headings[k])]):
        return [k for k in timed if not names_a_statistic(headings[k])] or timed
    known = [k for k in candidates if role(headings[k]) == "value"]
    if len(known) == 1:
        return known
    if labels and len(candidates) > 1:
        options = listed([quoted(headings[k]) for k in known or candidates], 8)
        raise grid.error(max(grid.head.line, 1), f"any of {options} could hold the values. Name one with {SELECT}.")
    return [k for k in candidates if not names_a_statistic(headings[k])] or candidates


def _errors(headings: list[str], values: list[int], offered: list[int], request: Request) -> dict[int, int]:
    errors = [k for k in offered if names_an_error(headings[k])]
    timings = [k for k in values if k not in errors and (request.with_errors or names_a_replication_time(headings[k]))]
    if len(errors) == 1 and len(timings) == 1 and len(offered) == 2:
        return {timings[0]: errors[0]}
    return {k: k + 1 for k in timings if k + 1 in errors}


def lay_out(grid: Grid, first: Block, request: Request) -> Layout:
    """Judge the columns by their headings and their first rows."""
    roles = column_roles(grid, first)
    headings = [heading or f"{grid.column_word} {k + 1}" for k, heading in enumerate(grid.head.headings)]
    places, labels = _by_role(grid, roles, _PLACES), _by_role(grid, roles, _LABELS)
    numeric = {k: _is_numeric(first.columns[k]) for k, own in enumerate(roles) if own in ("", "value")}
    # A sample's column may begin with a long gap, and a column of names with nothing but dots.
    sure = [k for k in numeric if numeric[k] or roles[k] == "value" or times.in_label(headings[k])]
    offered = [k for k in numeric if k in sure or (numeric[k] is None and (grid.head.headings[k] or k > 3 or not sure))]
    if not offered:
        raise NoValues(
            f"{grid.name} lists places but no values, like a list of origins, so it holds no timing data. "
            "Leave it out, or add a column of values."
        )
    limits.check_samples(grid.name, len(offered))
    controls = [k for k in offered if request.is_control(headings[k])]
    if not request.controls:
        controls = [k for k in sure if names_a_control(headings[k]) and not times.in_label(headings[k])]
    chosen = [offered[j] for j in request.chosen([headings[k] for k in offered])]
    if not request.controls:
        controls = [k for k in controls if k not in chosen]
    others = [k for k in (sure if labels and sure else offered) if k not in controls]
    values = [k for k in chosen if k not in controls] or _likeliest(grid, headings, others, labels)
    if not values and not request.controls:
        values, controls = controls, []
    errors = _errors(headings, values, offered, request)
    values = [k for k in values if k not in errors.values()]
    if not chosen and (
        unused := [quoted(headings[k]) for k in sure if k not in (*values, *controls, *errors.values())]
    ):
        used = listed([quoted(headings[k]) for k in values])
        grid.notes.append(f"In {grid.name}, the values were taken from {used} and not from {listed(unused)}.")
    return Layout(headings, places, labels, values, controls, errors)


def label_of(cell: str, minutes: float | None = None) -> str:
    """A sample's label in one spelling, so that 20 and 20.0 agree. `minutes` is the unit of a column of times."""
    value = cells.number(cell)
    if value is None:
        return cells.tidy(cell)
    if not math.isfinite(value):
        return ""
    return f"{value * minutes:.10g} min" if minutes else f"{value:.15g}"
