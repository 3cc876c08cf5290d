"""Lists of known origins: BED, GFF3, or a table whose header names the chromosome and the place."""

import re
from collections.abc import Iterator
from typing import NamedTuple
from urllib.parse import unquote

from . import cells, limits
from .chromosomes import listed
from .request import UNITS
from .source import Source, printable, quoted
from .tables import delimited, excel
from .tables.grid import Grid
from .tables.headings import length_unit, role, words

_SHAPES = "Give BED, GFF3, or a table whose header names the chromosome, and the start and end or the position."
_GFF_ROW = re.compile(r"([^\t]*\t){3}[0-9]+\t[0-9]+\t[^\t]*\t[-+.?](\t|$)")
_ORIGIN_TYPE = re.compile(r"ars|oric?|so:0000(296|436)|.*(origin|initiation).*", re.IGNORECASE)
_NAME_HEADINGS = ("ars name", "origin name", "name", "ars", "origin", "id")  # The first that is there.
_NO_NAME = ("", ".", "na", "nan", "n/a", "none", "null")


class Origin(NamedTuple):
    """In bp, 0-based and half-open. The name may be empty."""

    chrom: str
    start: float
    end: float
    name: str
    dubious: bool


def _origin(origin: str, line: int, chrom: str, ends: list[str], name: str, rest: list[str], unit: float) -> Origin:
    numbers = [cells.number(cell.replace(",", "") if unit == 1 else cell) for cell in ends]
    places = [unit * number for number in numbers if number is not None and 0 <= unit * number <= limits.MAX_POSITION]
    if len(places) < len(ends):
        raise ValueError(f"{origin} {line}: expected an origin's position, found {quoted(*ends)}. {_SHAPES}")
    if unit == 1 and any(place % 0.5 for place in places):
        raise ValueError(f'{origin} {line}: {quoted(*ends)} is not in bp. Head the column as in "position (kb)".')
    if places[-1] < places[0]:
        raise ValueError(f"{origin} {line}: the end lies before the start, in {quoted(*ends)}. Check the columns.")
    name = "" if name.strip().lower() in _NO_NAME else printable(cells.tidy(name)).replace(" ", "_")
    dubious = any(cell.strip().lower() == "dubious" for cell in rest)
    return Origin(cells.chromosome(origin, chrom, line), places[0], places[-1], name, dubious)


def _from_gff(source: Source, notes: list[str]) -> Iterator[Origin]:
    """A genome's whole annotation will do, since each row has its type."""
    by_type: dict[str, list[tuple[int, list[str]]]] = {}
    for line, text in source.lines():
        if text.startswith(">"):  # The sequence follows.
            break
        if not _GFF_ROW.match(text):
            raise source.error(line, f"expected the nine columns of GFF3, found {quoted(text)}. Is the file cut short?")
        row = [*text.split("\t"), "", ""]
        by_type.setdefault(row[2], []).append((line, row))
    types = [*by_type] if len(by_type) == 1 else [name for name in by_type if _ORIGIN_TYPE.fullmatch(name)]
    if not types:
        raise ValueError(
            f"{source.name} has rows of type {printable(listed([*by_type]))}, and none such as origin_of_replication "
            "or ARS. Keep only the rows of the origins."
        )
    if not _ORIGIN_TYPE.fullmatch(types[0]):
        notes.append(f"All rows of {source.name} are of type {quoted(types[0])}, and were taken as origins.")
    if others := [name for name in by_type if name not in types]:
        notes.append(
            f"The rows of {source.name} of type {printable(listed(others))} are not origins, and were left out."
        )
    for line, row in (one for name in types for one in by_type[name]):
        pairs = (pair.partition("=") for pair in row[8].split(";"))
        about = {key.strip().lower(): unquote(value) for key, _, value in pairs}
        name = about.get("name") or about.get("id", "")
        found = _origin(f"{source.name}, line", line, row[0], row[3:5], name, [*about.values()], 1)
        yield found._replace(start=max(found.start - 1, 0))


def _from_grid(grid: Grid) -> Iterator[Origin]:
    headings = grid.head.headings
    roles, plain = [role(heading) for heading in headings], [" ".join(words(heading)) for heading in headings]
    ends = [roles.index(one) for one in (("start", "end") if "start" in roles else ("position",)) if one in roles]
    if "chromosome" not in roles or not ends:
        raise ValueError(f"{grid.name} does not say where its origins lie. {_SHAPES}")
    named = [plain.index(one) for one in _NAME_HEADINGS if one in plain]
    chrom, unit = roles.index("chromosome"), UNITS[length_unit(headings[ends[0]]) or "bp"]
    for block in grid.blocks:
        for k, line in enumerate(block.lines):
            row = [*block.row(k), "", ""]
            if not grid.head.named:  # It is BED, or lacks the end. A number after that is a score.
                ends = [1, 2] if "end" in roles or cells.is_number(row[2]) else [1]
                named = [] if cells.is_number(row[ends[-1] + 1]) else [ends[-1] + 1]
            name = next((row[n] for n in named if row[n]), "")
            yield _origin(grid.origin, line, row[chrom], [row[n] for n in ends], name, row, unit)


def parse(source: Source) -> tuple[list[Origin], list[str]]:
    """The origins, less any that the list itself calls dubious; and notes."""
    notes: list[str] = []
    if excel.recognises(source):
        grids = [grid for _, grid in excel.grids(source) if grid]
        if len(grids) != 1:
            raise ValueError(f"{source.name} has {len(grids)} sheets with a table. Save the origins alone. {_SHAPES}")
        found = list(_from_grid(grids[0]))
    elif not source.is_text or (first := next(source.lines(), None)) is None:
        found = []
    elif _GFF_ROW.match(first[1]) and not cells.is_number(first[1].split("\t")[2]):
        found = list(_from_gff(source, notes))
    else:
        try:
            grid = delimited.grid(source)
        except ValueError:
            raise source.error(first[0], f"{quoted(first[1])} does not begin a list of origins. {_SHAPES}") from None
        found = list(_from_grid(grid))
    if not (kept := [one for one in found if not one.dubious]):
        raise ValueError(f"{source.name} holds no origins{' but dubious ones' * bool(found)}. {_SHAPES}")
    if dubious := len(found) - len(kept):
        notes.append(f"{source.name} marks {dubious:,} origin(s) as dubious, and they were left out.")
    return kept, notes
