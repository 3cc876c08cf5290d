"""Excel workbooks, .xls and .xlsx, with a table on each of any number of worksheets."""

import io
import re
import zipfile
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

from python_calamine import CalamineWorkbook

from .. import limits
from ..blocks import Block, Row, filled
from ..cells import tidy
from ..native import failing_with
from ..source import Source, is_comment, printable, quoted
from . import transposed
from .grid import HEAD_ROWS, Grid, find_head

_XLS, _ZIP = b"\xd0\xcf\x11\xe0", b"PK\x03\x04"
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)([0-9]{1,12})"[^>]*(?<!/)>')


def recognises(source: Source) -> bool:
    return source.head.startswith((_XLS, _ZIP))


def _check_archive(name: str, content: bytes, damaged: str) -> None:
    """Refuse what would exhaust memory. The reader fills in the whole rectangle up to a stray cell."""
    with failing_with(damaged):
        archive = zipfile.ZipFile(io.BytesIO(content))
    if "xl/workbook.xml" not in archive.namelist():
        raise ValueError(f"{name} is a zip archive but no .xlsx workbook. Unpack it, or save it as .xlsx or CSV.")
    limits.check_size(name, sum(member.file_size for member in archive.infolist()))
    for member in archive.namelist():
        rows = columns = 0
        with failing_with(damaged), archive.open(member) as stream:
            tail = b""
            while chunk := stream.read(1 << 20):
                if found := _FILLED_CELL.findall(tail + chunk):
                    letters, numbers = zip(*found, strict=True)
                    rows, columns = max(rows, *map(int, set(numbers))), max(columns, *map(_column, set(letters)))
                tail = chunk[-200:]
        limits.check_count(name, rows * columns, "cells on a worksheet, counting the empty ones before the last")


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**k for k, letter in enumerate(letters[:-9:-1]))


def _text(cell: Any) -> str:
    return repr(cell).removesuffix(".0") if isinstance(cell, float) else str(cell)


def _rows(table: list[list[Any]]) -> Iterator[Row]:
    margin = min((next((k for k, cell in enumerate(row) if cell != ""), len(row)) for row in table), default=0)
    for number, row in enumerate(table, 1):
        if filled(texts := list(map(_text, row[margin:]))):
            yield number, texts


def _blocks(rows: Iterator[Row], after: int, width: int, origin: str) -> Iterator[Block]:
    body = (row for row in rows if row[0] > after and not is_comment(row[1][0]))
    while batch := list(islice(body, 10_000)):
        for number, texts in batch:
            if filled(texts) > width:
                raise ValueError(
                    f"{origin} {number}: {quoted(*texts[width:])} stands outside the table. "
                    "Give its column a heading, or remove it."
                )
        yield Block.of(batch, width)


def grids(source: Source) -> Iterator[tuple[str, Grid | None]]:
    """The name of each worksheet that is not empty, with its table if it has one."""
    damaged = f"{source.name} is cut short, damaged, locked or no Excel workbook. Save it again, as .xlsx or CSV."
    content = source.open().read()
    if content.startswith(_ZIP):
        _check_archive(source.name, content, damaged)
    with failing_with(damaged):
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [sheet for sheet in map(book.get_sheet_by_name, book.sheet_names) if sheet.height]
    for sheet in sheets:
        with failing_with(damaged):
            rows = _rows(sheet.to_python(skip_empty_area=False))
        title, top = printable(tidy(sheet.name)), list(islice(rows, HEAD_ROWS))
        name = f"{source.name}, sheet {quoted(title)}" if len(sheets) > 1 else source.name
        if len(top) < HEAD_ROWS and (turned := transposed.turned(top, name, "Excel", f"{name}, row")):
            turned.worksheet = title if len(sheets) > 1 else ""
            yield title, turned
            continue
        if (found := find_head([top])) is None:
            yield title, None
            continue
        head = found[1]
        body = _blocks(chain(top, rows), head.line, len(head.headings), f"{name}, row")
        yield title, Grid(name, "Excel", f"{name}, row", head, body, title if len(sheets) > 1 else "")
