"""Combed fibres, two lines each: the lengths of the segments in kb, then G for each replicated one and N for the rest.

The first cell of both lines only labels them.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice, zip_longest

import numpy as np

from .._checks import Array
from . import blocks, cells
from .source import Source, quoted


@dataclass
class FibreFile:
    """For each fibre, the lengths of its segments in kb and whether each is replicated."""

    name: str
    lengths: list[Array]
    replicated: list[np.ndarray]


def _segments(line: str) -> list[str]:
    row = blocks.split(line, next((separator for separator in "\t;," if separator in line), None))
    return [cell.strip().upper() for cell in row[1 : blocks.filled(row)]]


def _are_types(segments: list[str]) -> bool:
    return bool(segments) and set(segments) <= {"G", "N"}


def _are_lengths(line: str) -> bool:
    return bool(segments := _segments(line)) and all(map(cells.is_number, segments))


def _lines(source: Source) -> Iterator[tuple[int, str]]:
    """From the first line of lengths on, if only a title stands above it."""
    titles = source.titles_before(_are_lengths)
    return iter(()) if titles is None else islice(source.lines(), len(titles), None)


def recognises(source: Source) -> bool:
    return any(_are_types(_segments(line)) for _, line in islice(_lines(source), 1, 2))


def parse(source: Source) -> FibreFile:
    fibres, numbers = FibreFile(source.name, [], []), cells.Numbers(f"{source.name}, line", decimal_commas=True)
    lines = _lines(source)
    for (line, above), second in zip_longest(lines, lines):
        next_line, below = second or (line, "")
        segments, types = _segments(above), _segments(below)
        if not _are_types(types) or len(types) != len(segments):
            raise source.error(
                next_line,
                f"expected G or N for each of the {len(segments)} lengths on line {line}, found {quoted(*types)}. "
                "Is the file cut short?",
            )
        lengths = numbers.values(segments, np.full(len(segments), line))
        if not ((lengths >= 0) & (lengths < 1e9)).all():
            raise source.error(line, "a length is missing, negative or absurd. Give each segment's length in kb.")
        fibres.lengths.append(lengths)
        fibres.replicated.append(np.array(types) == "G")
    return fibres


def fibre_lines(fibres: Iterable[tuple[Array, np.ndarray]]) -> str:
    """The other way, from each fibre's lengths and whether each is replicated."""
    return "".join(
        f"{k},{','.join(f'{length:.6g}' for length in lengths)}\n{k},{','.join(np.where(eyes, 'G', 'N'))}\n"
        for k, (lengths, eyes) in enumerate(fibres, 1)
    )
