"""From a table's positions, in whatever unit, to intervals in base pairs."""

import re

import numpy as np

from ..._checks import Array, Indices
from ..blocks import Block
from ..request import UNITS, Request
from ..source import quoted
from ..spacing import usual_length
from ..track import Rows
from .grid import Grid
from .headings import length_unit, words
from .layout import Layout

_CURE = f"Name the unit with unit= (--unit on the command line): {', '.join(UNITS)}."
_LONGEST_IN_KB = 500_000  # Twice the longest human chromosome.


def stated_unit(grid: Grid, layout: Layout, request: Request) -> str | None:
    headings = [layout.headings[k] for name, k in layout.places.items() if name != "chromosome"]
    units = {unit for heading in headings if (unit := length_unit(heading))}
    if len(units) > 1:
        raise grid.error(grid.head.line, f"{' and '.join(map(quoted, headings))} differ in unit. Give both in one.")
    return units.pop() if units else request.unit


def _steps(codes: np.ndarray, start: Array) -> Array:
    """The distances between neighbouring places on the chromosome with the most rows."""
    return np.diff(np.unique(start[codes == np.bincount(codes).argmax()]))


def _is_depth(grid: Grid) -> bool:
    """Whether it is named or headed as `samtools depth` and `bedtools genomecov -d` would have it."""
    said = words(" ".join([grid.name, *grid.head.headings]))
    return grid.head.headings[:2] == ["CHROM", "POS"] or not {"depth", "genomecov", "perbase"}.isdisjoint(said)


def _infer_unit(grid: Grid, layout: Layout, step: float, start: Array, end: Array) -> str:
    """Base pairs, as files have by custom, unless the bins would then be absurdly narrow."""
    furthest, fractional = end.max(), bool((start % 1).any() or (end % 1).any())
    if furthest > _LONGEST_IN_KB or step > 100 or ("start" in layout.places and step >= 10 and not fractional):
        return "bp"
    if not fractional and step == 1 and _is_depth(grid):
        return "bp"
    # Fractions rule out bp, and Mb would make the bins or the chromosome absurdly long.
    if fractional and (step >= 0.5 or furthest > 1000):
        return "kb"
    raise ValueError(
        f"{grid.name}: its positions run to {furthest:,.10g} in steps of {step:g}, "
        f"which does not show whether they are in bp or kb. {_CURE}"
    )


def _check_points(grid: Grid, layout: Layout, first: Block) -> None:
    column = first.columns[layout.places["start" if "start" in layout.places else "position"]]
    for cell, line in zip(column[:1000], first.lines, strict=False):
        if re.fullmatch(r"[1-9][0-9]{0,2}\.[0-9]{3}", cell.strip()):
            raise grid.error(
                line,
                f"the point in {quoted(cell)} could mark thousands of bp or decimals of kb. "
                "Write base pairs as plain digits, or give unit= (--unit on the command line) as kb.",
            )


def intervals(
    grid: Grid, layout: Layout, unit: str | None, first: Block, codes: np.ndarray, places: list[Array], lines: Indices
) -> Rows:
    """The rows, as yet without values. `places` holds the starts or positions, and the ends if there are any."""
    start, end = places[0], places[-1]
    steps = _steps(codes, start)
    step = float(np.median(steps)) if len(steps) else float((end - start).max()) or np.inf
    if unit in (None, "bp") and step <= 100:
        _check_points(grid, layout, first)
    if unit is None:
        unit = _infer_unit(grid, layout, step, start, end)
        if unit != "bp" or "position" in layout.places:
            grid.notes.append(f"Positions in {grid.name} were taken as {unit}, since they lie {step:g} apart.")
    if unit == "bp":
        # The middle of a bin may fall between two bases.
        for k in np.flatnonzero((start % (0.5 if "position" in layout.places else 1) > 0) | (end % 1 != start % 1))[:1]:
            found = start[k] if start[k] % 1 else end[k]
            raise grid.error(
                lines[k], f"expected a whole number of base pairs, found {found:.12g}. Correct it. {_CURE}"
            )
    with np.errstate(over="ignore"):
        start, end = (np.floor(place * UNITS[unit] + 0.25) for place in (start, end))
    rows = Rows.checked(start, end, np.empty(0), lines, grid.origin)
    # No bin is centred on a chromosome's first base.
    if len(places) == 1 and len(steps) and ("start" in layout.places or start.min() <= 1):
        width = max(usual_length(_steps(codes, rows.start)), 1)
        from_one = "position" in layout.places and start.min() > 0
        starts = rows.start - int((rows.start % width == 1).all() if width > 1 else from_one)
        grid.notes.append(f"Positions were taken as the starts of {width / 1000:g} kb bins.")
        return Rows(starts, starts + width, rows.value, lines, grid.origin)
    return rows
