"""Tables in text: CSV, TSV, BED and bedGraph."""

from collections.abc import Iterator
from itertools import islice

from .. import blocks, cells
from ..source import Source, is_comment, quoted
from .grid import HEAD_ROWS, SHAPES, Grid, Head, find_head

_FORMATS = {"\t": "TSV", ";": "CSV", ",": "CSV", None: "table"}


def _top(source: Source) -> list[tuple[int, str]]:
    """The first lines, with the few comments nearest above the first, since a header may be one of them."""
    comments: list[tuple[int, str]] = []
    lines = source.lines(comments=True)
    for line in lines:
        if not is_comment(line[1]):
            return [*comments, line, *islice(lines, HEAD_ROWS)]
        comments = [*comments[-4:], line]
    raise ValueError(f"{source.name} is empty: it holds no values. Copy or download it again, or leave it out.")


def grid(source: Source) -> Grid:
    top, separators = _top(source), list(_FORMATS)
    found = find_head([[(n, blocks.split(line, separator)) for n, line in top] for separator in separators])
    if found is None:
        number, line = next(line for line in top if not is_comment(line[1]))
        raise source.error(number, f"{quoted(line)} does not begin values along chromosomes. {SHAPES}")
    separator, head = separators[found[0]], found[1]
    format = _FORMATS[separator]
    if not head.named and separator in ("\t", None) and head.headings[1] == "start":
        format = "bedGraph" if len(head.headings) == 4 else "BED"
    result = Grid(source.name, format, f"{source.name}, line", head, iter(()), decimal_commas=separator == ";")
    result.blocks = _blocks(source, separator, head, result.notes)
    return result


def _blocks(source: Source, separator: str | None, head: Head, notes: list[str]) -> Iterator[blocks.Block]:
    width = len(head.headings)
    expected = f"{width} cells, as in the {'header' if head.named else 'other rows'}"
    recent: list[str] = []
    for first, text in source.chunks(after=head.line):
        block = blocks.cut(source, first, text, separator, width, expected)
        if len(block.lines):
            recent, line = [*recent[-50:], *block.columns[-1][-50:]], block.lines[-1]
            yield block
    notes += source.comment_notes()
    if source.unfinished and recent:
        notes += cells.check_last(source.name, line, recent)
