"""Tables with a row for each fork, as DNAscent's forkSense writes: a file for each direction, or a column of them."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from .. import cells
from ..blocks import Block
from ..source import quoted
from .grid import Grid
from .headings import role, words

_PLACES = ("chromosome", "start", "end")
_IN_A_NAME = re.compile(r"(?<![a-z])(left|right)(ward)?(moving)?(forks?)?(?![a-z])")
_WORDS: dict[str, tuple[str, ...]] = {
    "left": ("l", "left", "leftward", "leftwards"),
    "right": ("r", "right", "rightward", "rightwards"),
}
# Only under a heading that says direction.
_SIGNS: dict[str, tuple[str, ...]] = {"left": ("-", "-1", "<"), "right": ("+", "+1", "1", ">")}


def _side(cell: str) -> str:
    return next((side for side in _WORDS if cell.strip().lower() in _WORDS[side] + _SIGNS[side]), "")


def _places(grid: Grid) -> list[int]:
    roles = list(map(role, grid.head.headings))
    return [roles.index(name) for name in _PLACES if name in roles]


def _overlap(first: Block, places: list[int]) -> bool:
    """Whether any two rows do, at different starts. Bins never would."""
    names, starts, ends = (first.columns[k] for k in places)
    pairs = (sorted(cells.number(cell) or 0 for cell in pair) for pair in zip(starts, ends, strict=True))
    spans = sorted(zip(names, pairs, strict=True))
    return any(name == other and one[0] < later[0] < one[1] for (name, one), (other, later) in pairwise(spans))


def direction_in(grid: Grid, first: Block) -> int | str | None:
    """If the rows are forks, the column of their directions, or the one direction that the file's name gives."""
    if len(places := _places(grid)) < len(_PLACES):
        return None
    others = [k for k in range(len(first.columns)) if k not in places]
    numbers = [k for k in others if cells.is_number(first.columns[k][0])]
    found: list[int | str] = []
    for k in others:
        allowed = [_WORDS, _SIGNS] if {"direction", "dir"} & set(words(grid.head.headings[k])) else [_WORDS]
        spellings = {word for own in allowed for side in own.values() for word in side}
        found += [k] * all(cell.strip().lower() in spellings for cell in first.columns[k][:100])
    sides = {match[1] for match in _IN_A_NAME.finditer(" ".join(words(grid.name)))}
    found += sides if len(sides) == 1 else ()
    # Counts on bins may be named and headed in the same ways.
    valued = bool(set(numbers) - set(found)) and (others[0] in numbers or isinstance(found[:1] and found[0], int))
    return found[0] if found and (not valued or _overlap(first, places)) else None


def _low_to_high(block: Block) -> Block:
    """Some tools give where a fork starts and then where it ends."""
    name, start, end, *rest = block.columns
    turned = [(cells.number(a) or 0) > (cells.number(b) or np.inf) for a, b in zip(start, end, strict=True)]
    return Block(
        block.lines, [name, *(np.where(turned, *pair).tolist() for pair in ((end, start), (start, end))), *rest]
    )


def as_counts(grid: Grid, direction: int | str) -> Grid:
    """With a column for each direction, in which each of its forks has a 1."""
    sides = [direction] if isinstance(direction, str) else list(_WORDS)

    def ones(block: Block) -> list[Sequence[str]]:
        own = sides * len(block.lines) if isinstance(direction, str) else list(map(_side, block.columns[direction]))
        if "" in own and isinstance(direction, int):
            cell = block.columns[direction][k := own.index("")]
            raise grid.error(
                block.lines[k], f"expected left or right, found {quoted(cell)}. Correct or remove the row."
            )
        return [["1" if one == side else "0" for one in own] for side in sides]

    grid.notes.append(f"Each row of {grid.name} was taken as one fork.")
    counts = grid.remade(_places(grid), [f"{side} forks" for side in sides], ones)
    return replace(counts, blocks=map(_low_to_high, counts.blocks))
