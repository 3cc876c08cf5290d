"""Matrices with a column for each cell, which says of each bin whether that cell has copied it."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .. import cells
from ..blocks import Block
from ..chromosomes import listed
from ..request import Request, how_to_select
from ..source import quoted
from .grid import Grid
from .headings import role
from .layout import column_roles

HEADING = "replicated share of single cells"

_FEWEST_CELLS, _FEWEST_ROWS = 5, 20
# The share replicated that each state stands for. Beside −1 and 1, a 0 is a bin that could not be called.
_CODES: list[dict[float | None, float]] = [
    {0: 0, 1: 1},
    {1: 0, 2: 1},
    {-1: 0, 0: np.nan, 1: 1},
    {0: 0, 1: 0.5, 2: 1},
    {2: 0, 3: 0.5, 4: 1},
]


class States(NamedTuple):
    columns: list[int]
    code: dict[float | None, float]


def _check_conditions(grid: Grid, columns: list[int]) -> None:
    """Names such as wt_1, wt_2, ko_1 and ko_2. Barcodes all differ, and numbered cells are all alike."""
    groups: dict[str, list[str]] = {}
    for k in columns:
        groups.setdefault(re.sub(r"[\W_]*[A-P]?[0-9]+$", "", heading := grid.head.headings[k]), []).append(heading)
    if len(groups) > 1 and min(map(len, groups.values())) > 2:
        first, *others = groups.values()
        kinds, cure = (
            listed(list(map(quoted, groups)), 12),
            how_to_select(first, [one for own in others for one in own]),
        )
        raise ValueError(f'{grid.name} holds single cells of {kinds}. {cure} "*" takes them all.')


def states_in(grid: Grid, first: Block, request: Request) -> States | None:
    """The cells that are selected, if the table is such a matrix."""
    if len(first.columns) < _FEWEST_CELLS or request.values or request.times:
        return None
    seen: set[float | None] = set()
    columns = []
    for k, own in enumerate(column_roles(grid, first)):
        if own in ("", "value"):
            numbers = {cells.number(cell) for cell in set(first.columns[k]) if not cells.is_missing(cell)}
            if numbers != {None}:  # Text is an annotation.
                columns.append(k)
                seen |= numbers
            if len(seen) > 3:
                return None
    code = next((code for code in _CODES if seen and seen <= code.keys()), None)
    if code is None or len(columns) < _FEWEST_CELLS or len(first.lines) * len(columns) < _FEWEST_CELLS * _FEWEST_ROWS:
        return None
    if chosen := request.chosen([grid.head.headings[k] for k in columns]):
        return States([columns[k] for k in chosen], code)
    _check_conditions(grid, columns)
    return States(columns, code)


def averaged(grid: Grid, states: States) -> Grid:
    """With one column: the share of the cells, of those that have a state there, that have copied each bin."""

    def shares(block: Block) -> list[Sequence[str]]:
        total, count = np.zeros((2, len(block.lines)))
        for column in (block.columns[k] for k in states.columns):
            meaning = {
                cell: np.nan if cells.is_missing(cell) else states.code.get(cells.number(cell)) for cell in set(column)
            }
            for k in (column.index(cell) for cell, share in meaning.items() if share is None):
                problem = f"{quoted(column[k])} is not one of the other cells' states. Correct it, or write NA."
                raise grid.error(block.lines[k], problem)
            own = np.array([meaning[cell] for cell in column], float)
            total, count = total + np.nan_to_num(own), count + ~np.isnan(own)
        return [list(map(repr, (total / np.where(count > 0, count, np.nan)).tolist()))]

    grid.notes.append(
        f"{grid.name} holds the states of {len(states.columns):,} single cells, which were read as their average, with "
        f"{[*states.code][-1]:g} as replicated and {next(iter(states.code)):g} as not."
    )
    places = [k for k, one in enumerate(grid.head.headings) if role(one) in ("chromosome", "start", "end", "position")]
    return grid.remade(places, [HEADING], shares)
