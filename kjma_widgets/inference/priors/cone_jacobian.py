"""The derivative of the cone integrals with respect to a field's coefficients, without one pass per coefficient.

It is the lattice's running sums again, with a vector of derivatives in place of each number. A column of the lattice
touches only its own few space functions, so it adds a short stretch of that vector to each diagonal that crosses it.
"""

import numpy as np

from ..._checks import Array, Indices
from ..._jit import kernel
from ..._sparse import Rows
from ...theory.lattice import Lattice


@kernel
def _add_column(sums: Array, shift: int, column: Array, tiled: Array, r: int, slots: Indices, weights: Array) -> None:
    """Add the column's integral of I B_x B_t over its first n rows to diagonal n + shift."""
    begin = 0
    for end in range(1, len(slots) + 1):
        if end < len(slots) and slots[end] == slots[end - 1] + 1:  # Only a circle's seam breaks the run.
            continue
        spread, at, skipped = np.repeat(weights[begin:end], r), slots[begin] * r, begin * r
        total = np.zeros(len(spread))
        for n in range(min(len(column), len(sums) - shift - 1)):
            amount, time, diagonal = column[n], tiled[n][skipped:], sums[n + 1 + shift][at:]
            for b in range(len(spread)):
                total[b] = value = total[b] + amount * spread[b] * time[b]
                diagonal[b] += value
        begin = end


@kernel
def _read(
    sums: Array, shift: int, lattice: Lattice, shares: Array, whole: float, spans: Indices, scale: Array, out: Array
) -> None:
    """Add the diagonals' sums at each cone's tip to one cell's rows.

    `spans` are those of the columns that the diagonals have crossed, the latest last. All else in them is 0.
    """
    low, high, rest, crossed = len(scale), 0, len(scale), len(spans)
    for k, tip in enumerate(lattice.tip):
        while crossed > max(len(spans) - tip - 3, 0):
            crossed -= 1
            low, high, rest = min(low, spans[crossed, 0]), max(high, spans[crossed, 1]), min(rest, spans[crossed, 2])
        w0, w1, w2 = whole - shares[k, 0], shares[k, 0] - shares[k, 1], shares[k, 1]
        for begin, end in (min(low, rest), high), (max(rest, high), len(scale)):
            s0, s1, s2 = sums[tip + shift][begin:], sums[tip + shift + 1][begin:], sums[tip + shift + 2][begin:]
            row, own = out[k][begin:end], scale[begin:]
            for b in range(len(row)):
                row[b] += own[b] * (w0 * s0[b] + w1 * s1[b] + w2 * s2[b])


@kernel
def _span(slots: Indices, r: int, out: Indices) -> None:
    """Where a column's first run of parameters starts and ends; and where any others start, such as global ones."""
    run = 1
    while run < len(slots) and slots[run] == slots[0] + run:
        run += 1
    out[0], out[1] = r * slots[0], r * (slots[0] + run)
    if run < len(slots):
        out[2] = r * slots[run]


@kernel
def cone_jacobian(
    lattice: Lattice,
    rate: Array,
    time: Array,
    space: Rows,
    sources: Indices,
    wanted: np.ndarray,
    slots: Indices,
    scale: Array,
    tables: Array,
    table_of: Indices,
) -> Array:
    """[(cell, time), (space function, time function)]. `slots` numbers the space functions that are within reach.

    `scale` is the prior SD of each of their coefficients. `sources` run a cone's reach beyond the cells on either side.

    A cell whose ln I is not linear in its coefficients has its own ∂ln I / ∂coefficient · dx dt, as
    ``tables[table_of[cell]]`` [row, (space function, time function)]. For the others `table_of` is −1.
    """
    r, cells, nx = time.shape[1], len(wanted), lattice.cells
    widest, reach = 1, (len(sources) - cells) // 2
    for source in sources[sources >= 0]:
        widest = max(widest, np.int64(space.starts[source + 1] - space.starts[source]))  # type: ignore
    tiled = np.empty((lattice.rows, widest * r))
    for n in range(lattice.rows):
        for b in range(widest * r):
            tiled[n, b] = time[n, b % r] * lattice.dx * lattice.dt
    out, before = np.zeros((cells, len(lattice.tip), len(scale))), lattice.edge - lattice.own
    sums, column = np.empty((lattice.rows + cells, len(scale))), np.empty(lattice.rows)
    spans = np.empty((reach + cells, 3), np.int64)
    for side in range(2):
        sums[:] = 0
        end = reach + cells - 1
        for place in range(end + 1):
            cell = place - reach if side == 0 else end - place
            spans[place, 0], spans[place, 1], spans[place, 2] = len(scale), 0, len(scale)
            # On a circle a column drops out after half a turn. If it lands exactly opposite, each side counts half.
            for back, factor in ((nx // 2 + 1, -0.5), ((nx + 1) // 2, -0.5), (0, 1.0)):
                if back == 0 and place >= reach and wanted[cell]:
                    shares = lattice.edge if side else before
                    _read(sums, end - place, lattice, shares, 1.0 * side, spans[: place + 1], scale, out[cell])
                if back > place or (back and not lattice.periodic):
                    continue
                source = sources[place - back if side == 0 else len(sources) - 1 - place + back]
                fires = False
                for n in range(lattice.rows if source >= 0 else 0):
                    column[n] = factor * rate[n, source]
                    fires |= column[n] != 0
                if fires:
                    low, high = space.starts[source], space.starts[source + 1]
                    used = slots[space.columns[low:high]]
                    table = tiled if table_of[source] < 0 else tables[table_of[source]]
                    _add_column(sums, end - place + back, column, table, r, used, space.values[low:high])
                    if back == 0 and len(used):
                        _span(used, r, spans[place])
            if side == 0 and cell >= 0 and wanted[cell]:
                _read(sums, end - place, lattice, lattice.own, 1.0, spans[: place + 1], scale, out[cell])
    return out.reshape(-1, len(scale))
