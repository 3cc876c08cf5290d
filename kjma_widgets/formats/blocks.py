"""Cutting lines of text into columns of cells, many lines at a time."""

import csv
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._checks import Indices
from .source import Source, quoted

Row = tuple[int, list[str]]  # A line's number and its cells.

# Signs of text that must be read line by line: quotes, comments, and track and browser lines.
_IRREGULAR = ('"', "#", "\0", "rack", "RACK", "rowser", "ROWSER")
_WORD = re.compile(r'"([^"]*)"(?!\S)|(\S+)')


class Block(NamedTuple):
    """Rows of a table, as the line that each came from and the cells of each column."""

    lines: Indices
    columns: list[Sequence[str]]

    @classmethod
    def of(cls, rows: list[Row], width: int) -> "Block":
        columns = list(zip(*(cells for _, cells in rows), strict=False))[:width] or [()] * width
        return cls(np.array([line for line, _ in rows], np.int64), list(columns))

    def row(self, k: int) -> list[str]:
        return [column[k].strip() for column in self.columns]


def split(line: str, separator: str | None) -> list[str]:
    """The cells of a line. No separator stands for any white space."""
    if '"' not in line:
        return line.split(separator)
    if separator is None:
        return [inside or bare for inside, bare in _WORD.findall(line)]
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:  # A cell of absurd length.
        return [line]


def filled(cells: Sequence[str]) -> int:
    """How many cells there are, without the empty ones at the end."""
    count = len(cells)
    while count and not cells[count - 1].strip():
        count -= 1
    return count


def _regular(text: str, count: int, separator: str | None, width: int) -> list[Sequence[str]] | None:
    """The columns of `count` lines in one split, if each is a plain row of the right width."""
    if any(sign in text for sign in _IRREGULAR):
        return None
    gap, stride = separator or " ", width + 1
    cells = f"{text[:-1]}{gap}\0".replace("\n", f"{gap}\0{gap}").split(separator)
    if len(cells) != count * stride or cells[width::stride].count("\0") != count:
        return None
    columns: list[Sequence[str]] = [cells[k::stride] for k in range(width)]
    return columns if all(map(str.strip, columns[0])) else None


def cut(source: Source, first: int, text: str, separator: str | None, width: int, expected: str) -> Block:
    """The rows in a chunk of text, each of which must have `width` cells."""
    count = text.count("\n")
    if columns := _regular(text, count, separator, width):
        return Block(np.arange(first, first + count), columns)
    rows = []
    for number, line in source.lines_in(first, text):
        cells = split(line, separator)
        if len(cells) != width and not filled(cells) <= width <= len(cells):
            # A bedGraph may mix tabs and spaces, and splitting on both loses an empty last cell.
            words = split(line, None) if (separator, width) == ("\t", 4) else cells
            if separator is None and len(words) == width - 1 and line.rstrip(" ").endswith("\t"):
                words = [*words, ""]
            if len(words) != width:
                cure = "Is the file cut short?" if len(cells) < width else "Correct or remove the line."
                raise source.error(number, f"expected {expected}, found {quoted(line)}. {cure}")
            cells = words
        rows.append((number, cells))
    return Block.of(rows, width)
