"""A table as rows of cells under a header, and finding that header among the first rows."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from statistics import mode

from .. import cells
from ..blocks import Block, Row, filled
from ..source import is_comment, printable, title_notes
from .headings import is_unit, role

HEAD_ROWS = 100  # The header must lie within so many rows of the top.

SHAPES = (
    "Give wig, bedGraph, BED or bigWig files, or a table whose header names the chromosome, "
    "and the start and end or the position."
)


class NoValues(ValueError):
    """A table of places without measurements."""


@dataclass
class Head:
    """The headings, made up for the first columns if there is no header, and the last line before the data."""

    headings: list[str]
    line: int
    named: bool
    skipped: list[Row] = field(default_factory=list)  # Titles.

    @property
    def is_sample_sheet(self) -> bool:
        roles = set(map(role, self.headings))
        return "file" in roles and not roles & {"start", "position"}


@dataclass
class Grid:
    name: str  # The file, and the worksheet if it has several.
    format: str
    origin: str  # What stands before a row's number in a message.
    head: Head
    blocks: Iterator[Block]
    worksheet: str = ""
    decimal_commas: bool = False
    notes: list[str] = field(default_factory=list)
    column_word: str = "column"  # What messages call one.

    def __post_init__(self) -> None:
        self.notes += title_notes(self.origin, [(line, " ".join(row)) for line, row in self.head.skipped])

    def remade(self, places: list[int], headings: list[str], values: Callable[[Block], list[Sequence[str]]]) -> "Grid":
        """The columns of `places`, beside new `values` that are worked out from each block."""
        head = Head([*(self.head.headings[k] for k in places), *headings], self.head.line, named=True)
        blocks = (Block(block.lines, [*(block.columns[k] for k in places), *values(block)]) for block in self.blocks)
        return replace(self, head=head, blocks=blocks)

    def error(self, line: int, problem: str) -> ValueError:
        return ValueError(f"{self.origin} {line}: {problem}")


def _headings(row: list[str]) -> list[str]:
    return [printable(cells.tidy(cell).lstrip("# " if k == 0 else "").strip("'")) for k, cell in enumerate(row)]


def is_header(row: list[str]) -> bool:
    roles = {role(heading) for heading in _headings(row)}
    if roles & {"start", "position"}:
        return "chromosome" in roles
    return "file" in roles and filled(row) > 1 and not any(map(cells.is_number, row))


def _is_data(row: list[str]) -> bool:
    return len(row) >= 3 and cells.is_number(row[1]) and cells.number(row[2]) is not None


def _are_intervals(rows: list[Row]) -> bool:
    pairs = [(cells.number(row[1]) or 0, cells.number(row[2]) or 0) for _, row in rows if _is_data(row)]
    # The depth at each base may well exceed the first positions.
    bases = sum(later[0] - one[0] == 1 and one[1] > later[0] for one, later in pairwise(pairs))
    if len(pairs) > 2 and 2 * bases > len(pairs) and len({end - start for start, end in pairs}) > 1:
        return False
    return 2 * sum(start <= end and (end % 1 == 0 or start % 1 > 0) for start, end in pairs) > len(pairs)


def _are_units(row: list[str]) -> bool:
    return (not row[0].strip() or any(map(is_unit, row))) and not any(map(cells.is_number, row))


def _under(header: Row, body: list[Row]) -> Head:
    line, headings = header[0], _headings(header[1][: filled(header[1])])
    if body and _are_units(body[0][1]) and not Head(headings, line, True).is_sample_sheet:
        (line, units), *body = body
        for k, unit in enumerate(units[: len(headings)]):
            headings[k] += f" ({cells.tidy(unit).strip('()[]')})" if is_unit(unit) else ""
    rows = [row for _, row in body]
    # R gives the names of the rows no heading.
    if len(rows) > 1 and {len(row) for row in rows} == {len(header[1]) + 1} and any(row[-1].strip() for row in rows):
        places = [k for k, heading in enumerate(headings) if role(heading) in ("start", "position")]
        if len({row[0] for row in rows}) == len(rows) and all(cells.is_number(rows[0][k + 1]) for k in places):
            headings.insert(0, "")
    return Head(headings, line, named=True)


def _named(rows: list[Row], body: list[Row]) -> Head | None:
    """The header that names its columns, unless data come before it."""
    for k, (line, row) in enumerate(rows):
        if not is_header(row):
            continue
        below = [later for later in body if later[0] > line]
        if below and is_header(below[0][1]):
            continue
        roles = [role(heading) for heading in _headings(row)]
        if is_comment(row[0]):  # It must fit the data, or it is only a remark.
            intervals = _are_intervals(below) and "end" not in roles
            if not below or intervals or not filled(below[0][1]) <= filled(row) <= len(below[0][1]):
                continue
        places = [j for j, name in enumerate(roles) if name in ("start", "position")]
        for _, above in rows[:k]:
            if not is_comment(above[0]) and len(above) == len(row) and any(cells.is_number(above[j]) for j in places):
                return None
        return replace(_under((line, row), below), skipped=[above for above in body if above[0] < line])
    return None


def _is_title(row: list[str], width: int, chromosomes: set[str]) -> bool:
    """A first row that is damaged, or parted in another way than the rest, must not pass for one."""
    words = re.split(r"[\s,;]+", " ".join(row).strip())
    numbers = len(row) == width and any(map(cells.is_number, row[1:3]))
    return not (numbers or _is_data(row) or _is_data(words) or words[0] in chromosomes)


def _unnamed(body: list[Row]) -> Head | None:
    """Columns in the order of BED, or a chromosome, a position and values."""
    data = [row for row in body if _is_data(row[1])]
    if 2 * len(data) < len(body) - 3 or not data:
        return None
    width = max(3, min(mode(len(row) for _, row in data[::-1][1:] or data), max(filled(row) for _, row in data)))
    places = ["chromosome", "start", "end"] if _are_intervals(data) else ["chromosome", "position"]
    known = {row[0].strip() for _, row in data}
    first = next(k for k, (_, row) in enumerate(body) if not _is_title(row, width, known))
    head = Head(places + [""] * (width - len(places)), body[first][0] - 1, False, body[:first])
    if first and filled(body[first - 1][1]) == width:  # A header in words that we do not know.
        given = _headings(head.skipped.pop()[1])[:width]
        if any(role(heading) not in ("", place) for heading, place in zip(given, places, strict=False)):
            return None
        if not all(re.fullmatch(rf"[A-Za-z_ ]*{k}", heading) for k, heading in enumerate(given, 1)):  # As R's X1, X2.
            head.headings = [f"{place} ({heading})" for place, heading in zip(places, given, strict=False)]
            head.headings += given[len(places) :]
    return head


def find_head(readings: list[list[Row]]) -> tuple[int, Head] | None:
    """The first of several ways to split the top rows that shows a header, or else data; and what it shows."""
    bodies = [[row for row in rows if not is_comment(row[1][0])] for rows in readings]
    for k, (rows, body) in enumerate(zip(readings, bodies, strict=True)):
        if head := _named(rows, body):
            return k, head
    for k, body in enumerate(bodies):
        if head := _unnamed(body):
            return k, head
    return None
