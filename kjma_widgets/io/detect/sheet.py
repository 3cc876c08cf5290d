"""The sample sheet: a table with a row per sample, which states what the files leave unsaid."""

import re
from dataclasses import dataclass

from ...assays import conventions
from ...assays.conventions import Conventions
from ...formats import cells, limits, times
from ...formats.chromosomes import listed
from ...formats.request import UNITS
from ...formats.source import quoted
from ...formats.tables.grid import Grid
from ...formats.tables.headings import minutes_in_unit, role, words
from ...formats.tables.layout import label_of
from ...formats.values import KINDS

_COLUMNS = {
    "select": r"select|column|sheet|worksheet",
    "assay": r"assay",
    "flip": r"flip(ped)?",
    "values": r"values|kind",
    "unit": r"units?",
    "control": r"control(file)?",
    "replicated": r"(percent|fraction)?replicated(percent|fraction)?",
}


@dataclass
class Entry:
    """One row. What it leaves empty is found as it would be without a sheet."""

    where: str
    file: str
    select: str
    minute: float | None
    is_control: bool
    control: str
    unit: str | None
    replicated: float | None
    assay: str
    flip: bool


@dataclass
class Sheet:
    name: str
    entries: list[Entry]
    values: str | None
    notes: list[str]


def _column(heading: str) -> str:
    if role(heading) in ("file", "time", "condition"):
        return role(heading)
    return next((name for name, pattern in _COLUMNS.items() if re.fullmatch(pattern, "".join(words(heading)))), "")


def _one_of(where: str, name: str, cell: str, options: list[str]) -> str | None:
    found = next((option for option in options if option.lower() == cell.lower()), None)
    if cell and not found:
        raise ValueError(f"{where}: {name} must be one of {', '.join(options)}, not {quoted(cell)}.")
    return found


def _minute(where: str, cell: str, heading: str) -> float | None:
    if not cell or cell.lower() == "control":
        return None
    time = times.of_label(label_of(cell, minutes_in_unit(heading)))
    if time is None:
        raise ValueError(f'{where}: expected minutes or "control" for the time, found {quoted(cell)}. Correct it.')
    return time.minute


def _replicated(where: str, cell: str, heading: str) -> float | None:
    if not cell:
        return None
    value = cells.number(cell)
    whole = 100 if "%" in cell or "percent" in words(heading) else 1
    if value is None or not 0 <= value <= whole:
        raise ValueError(
            f"{where}: expected a fraction from 0 to 1, or a percentage such as 40%, for how much is replicated, "
            f"found {quoted(cell)}. Correct it."
        )
    return value / whole


def _assay(where: str, cell: str) -> Conventions | None:
    offered = conventions.offered()
    spellings, spelled = {"-".join(words(key)): key for key in offered}, "-".join(words(cell))
    key = _one_of(where, "assay", spellings.get(spelled, spelled), list(offered))
    return offered[key] if key else None


def _check_unused(where: str, own: Conventions, row: dict[str, str]) -> None:
    """Refuse the cells that the row's assay would ignore."""
    time = row["time"].lower() if own.assay.synchronous else "control"
    for name, allowed in ("time", (time,)), ("replicated", ()), ("values", ("copies", "counts")):
        if row[name].lower() not in ("", *allowed):
            raise ValueError(
                f"{where}: {quoted(row[name])} under {name} is for a time course, and the assay is {own.key}. "
                "Empty one of the two cells."
            )


def parse(grid: Grid) -> Sheet:
    names = [_column(heading) for heading in grid.head.headings]
    for name in filter(None, names):
        if names.count(name) > 1:
            raise grid.error(grid.head.line, f"two columns could give the {name}. Rename or remove one.")
    headings = dict.fromkeys(("time", *_COLUMNS, "condition"), "") | dict(zip(names, grid.head.headings, strict=True))
    entries: list[Entry] = []
    shared: dict[str, str] = {}
    for block in grid.blocks:
        limits.check_samples(grid.name, len(entries) + len(block.lines))
        for k, line in enumerate(block.lines):
            where, row = f"{grid.origin} {line}", dict.fromkeys(headings, "")
            row |= {name: cell for name, cell in zip(names, block.row(k), strict=True) if not cells.is_missing(cell)}
            if not row["file"] or not row["file"].isprintable():
                raise ValueError(f"{where}: this row names no file. Fill it in, or remove the row.")
            row["values"] = _one_of(where, "values", row["values"], list(KINDS)) or ""
            is_control = row["time"].lower() == "control"
            own = _assay(where, row["assay"])
            assay = own.key if own else ""
            if own and own is not conventions.default():
                _check_unused(where, own, row)
                row["values"] = ""
            for name in "values", "condition":
                if row[name] and not is_control and shared.setdefault(name, row[name]) != row[name]:
                    raise ValueError(
                        f"{where}: {quoted(row[name])} differs from the {quoted(shared[name])} above. "
                        "A sheet describes one experiment; give each its own."
                    )
            minute = _minute(where, row["time"], headings["time"])
            unit = _one_of(where, "the unit", row["unit"], list(UNITS))
            replicated = _replicated(where, row["replicated"], headings["replicated"])
            flip = _one_of(where, "flip", row["flip"], ["yes", "true", "1", "no", "false", "0"]) in ("yes", "true", "1")
            sample = row["file"], row["select"], minute, is_control, row["control"]
            entries.append(Entry(where, *sample, unit, replicated, assay, flip))
    if not entries:
        raise grid.error(grid.head.line, "the sample sheet lists no files. Add a row for each sample.")
    notes = [f"{grid.name} is a sample sheet.", *grid.notes]
    if unused := [quoted(heading) for name, heading in zip(names, grid.head.headings, strict=True) if not name]:
        notes.append(f"Its column(s) {listed(unused)} were not used.")
    return Sheet(grid.name, entries, shared.get("values"), notes)
