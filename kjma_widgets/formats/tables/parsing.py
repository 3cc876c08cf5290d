"""From a table, long or wide, to a track for each of its samples."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import chain, compress

import numpy as np

from .. import cells, limits
from ..blocks import Block
from ..chromosomes import listed
from ..request import Request
from ..source import quoted
from ..track import Track, grouped, infinite_note
from . import forks, labelling, positions, replicates, single_cells
from .grid import Grid, is_header
from .headings import role
from .layout import lay_out


def _without_headers(grid: Grid) -> Iterator[Block]:
    """The rows, less the header's repeats, which joining files leaves."""
    headings = [heading.casefold() for heading in grid.head.headings]
    roles = list(map(role, headings))
    column = roles.index("chromosome")

    def is_repeat(row: list[str]) -> bool:
        if grid.head.named:
            return [cells.tidy(cell).casefold() for cell in row] == headings
        return is_header(row) and list(map(role, row[:3])) == roles[:3] and len(row) == 4

    for block in grid.blocks:
        if suspects := {cell for cell in set(block.columns[column]) if role(cell) == "chromosome"}:
            kept = [cell not in suspects or not is_repeat(block.row(k)) for k, cell in enumerate(block.columns[column])]
            block = Block(block.lines[kept], [list(compress(texts, kept)) for texts in block.columns])
        if len(block.lines):
            yield block


def tracks(grid: Grid, request: Request) -> list[Track]:
    blocks = _without_headers(grid)
    if (first := next(blocks, None)) is None:
        raise grid.error(grid.head.line, "the table ends before any values. Is it cut short?")
    grid.blocks = chain([first], blocks)
    if direction := forks.direction_in(grid, first):
        found = _tracks(forks.as_counts(grid, direction), replace(request, unit=request.unit or "bp"))
        return [replace(track, tallied=True, omits_zeros=True) for track in found]
    if states := single_cells.states_in(grid, first, request):
        (track,) = _tracks(single_cells.averaged(grid, states), replace(request, select=()))
        return [replace(track, names=(*track.names, *(grid.head.headings[k] for k in states.columns)))]
    return _tracks(grid, request)


def _tracks(grid: Grid, request: Request) -> list[Track]:
    blocks = grid.blocks
    layout = lay_out(grid, first := next(blocks), request)
    unit = positions.stated_unit(grid, layout, request)
    chromosomes = cells.chromosome_labels(grid.origin)
    labels = {name: labelling.reader(grid, name, layout.headings[k]) for name, k in layout.labels.items()}
    numbers = cells.Numbers(grid.origin, grid.decimal_commas or request.small_values)
    distances = cells.Numbers(grid.origin, grid.decimal_commas)

    readers: dict[int, Callable[..., np.ndarray]] = {layout.places["chromosome"]: chromosomes.encode}
    places = [k for name, k in layout.places.items() if name != "chromosome"]
    readers |= dict.fromkeys(places, partial(distances.positions, whole=unit in (None, "bp")))
    readers |= {layout.labels[name]: own.encode for name, own in labels.items()}
    readers |= dict.fromkeys([*layout.values, *layout.controls, *layout.errors.values()], numbers.values)
    parts: dict[int, list[np.ndarray]] = {k: [] for k in readers}
    line_parts = []
    for block in chain([first], blocks):
        line_parts.append(block.lines)
        for k, read in readers.items():
            parts[k].append(read(block.columns[k], block.lines))
        limits.check_samples(grid.name, max((len(own.names) for own in labels.values()), default=0))
    numbers.finish()
    distances.finish()
    columns = {k: np.concatenate(parts.pop(k)) for k in list(parts)}
    codes, lines = columns[layout.places["chromosome"]], np.concatenate(line_parts)
    rows = positions.intervals(grid, layout, unit, first, codes, [columns[k] for k in places], lines)
    grid.notes += infinite_note(grid.name, numbers.infinite)

    found = []
    for sample in labelling.samples(grid, layout, request, labels, columns, lines):
        shared = replace(rows, value=lines)[sample.rows]  # The values differ by column, and are put in below.
        pieces = [(chromosomes.names[code], part, shared[part]) for code, part in grouped(codes[sample.rows])]
        for k in layout.values + layout.controls:
            values = columns[k][sample.rows]
            own = {name: replace(piece, value=values[part]) for name, part, piece in pieces}
            found.append(labelling.track(grid, layout, request, sample, k, own))
            if k in layout.errors:
                errors = columns[layout.errors[k]][sample.rows]
                found[-1].errors = {name: replace(piece, value=errors[part]) for name, part, piece in pieces}
    limits.check_samples(grid.name, len(found))
    empty = [track for track in found if all(np.isnan(rows.value).all() for rows in track.rows.values())]
    if len(empty) < len(found) and empty and not request.times:
        grid.notes.append(f"Left out {listed([quoted(one.label) for one in empty])} of {grid.name}, which are empty.")
        found = [track for track in found if not any(track is one for one in empty)]
    if grid.head.headings == list(replicates.HEADER):
        return [one for track in found for one in replicates.apart(track)]
    return found
