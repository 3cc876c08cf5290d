"""Tables on their side: a row of chromosomes, rows of positions, and then a row for each sample, as in GSE137764."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice, pairwise

from .. import blocks, cells, limits
from ..blocks import Block, Row
from ..source import Source
from .grid import HEAD_ROWS, SHAPES, Grid, find_head

_FEWEST = 8  # Columns.


def _repeats(row: Sequence[str]) -> bool:
    row = row[1 : blocks.filled(row)]
    return len(row) >= _FEWEST and 2 * sum(one == later for one, later in pairwise(row)) > len(row)


def _rises(row: Sequence[str]) -> bool:
    numbers = [cells.number(cell) for cell in row[1 : min(blocks.filled(row), 200)]]
    rising = sum(one is not None and later is not None and later > one for one, later in pairwise(numbers))
    return len(numbers) >= _FEWEST and rising > 0.7 * len(numbers)


def _start(top: Sequence[Row]) -> int | None:
    """The row of chromosomes, which a title or the columns' numbers may stand above."""
    return next((k for k, (one, later) in enumerate(pairwise(top)) if _repeats(one[1]) and _rises(later[1])), None)


def turned(rows: Sequence[Row], name: str, format: str, origin: str) -> Grid | None:
    """The table the usual way up, if it is on its side."""
    if (start := _start(rows[:4])) is None:
        return None
    rows, width = rows[start:], blocks.filled(rows[start][1])
    limits.check_samples(name, len(rows) - 3)
    for line, row in rows:
        if not blocks.filled(row) <= width <= len(row):
            raise ValueError(f"{origin} {line}: expected {width:,} cells, found {len(row):,}. Is the file cut short?")
    columns = [(k + 1, [row[k] for _, row in rows]) for k in range(width)]
    if (found := find_head([columns[:HEAD_ROWS]])) is None:
        raise ValueError(f"{name} seems to have its positions along the rows, but they cannot be read. {SHAPES}")
    head = found[1]
    body = Block.of(columns[head.line :], len(head.headings))
    notes = [f"{name} has its positions along the rows, and was transposed."]
    return Grid(name, format, f"{name}, column", head, iter([body]), notes=notes, column_word="row")


def _rows(source: Source, separator: str | None) -> Iterator[Row]:
    return ((line, blocks.split(text, separator)) for line, text in source.lines())


def grid(source: Source) -> Grid | None:
    """The same for text, whose lines may then be as long as a genome has bins."""
    top = source.head.decode(source.encoding, "replace").splitlines()[:20]
    separator = next((mark for mark in "\t;," if any(line.count(mark) >= _FEWEST for line in top)), None)
    if not any(len(blocks.split(line, separator)) > _FEWEST for line in top):
        return None
    whole = replace(source, longest_line=limits.MAX_BYTES)
    if _start(list(islice(_rows(whole, separator), 4))) is None:
        return None
    found = turned(
        list(islice(_rows(whole, separator), limits.MAX_SAMPLES + 5)), source.name, "table", f"{source.name}, line"
    )
    if found:
        found.decimal_commas = separator == ";"
    return found
