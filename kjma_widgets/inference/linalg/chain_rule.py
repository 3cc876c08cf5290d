"""From a Hessian's terms in the cone integrals to its rows in the parameters, one stretch of the genome at a time."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..._checks import Array, Indices
from ..._jit import kernel
from ..._sparse import Rows
from ..._vectors import add_times

_NOTHING = 1e-6  # Of a derivative, as where s has fallen to 0.


class Squares(NamedTuple):
    """A term Fᵀ diag(weights) F of a Hessian in (Λ, gains). F is `mix @ rows`, or `rows` if there is no mix."""

    rows: sparse.csr_array
    weights: Array
    mix: sparse.csr_array | None = None

    def thinned(self, groups: Indices) -> "Squares":
        """About the same, if the rows of each group are alike: the middle one takes the weight of all."""
        order, weights = np.argsort(groups, kind="stable"), np.zeros(len(groups))
        edges = np.flatnonzero(np.diff(groups[order], prepend=np.nan, append=np.nan))
        weights[order[(edges[:-1] + edges[1:]) // 2]] = np.add.reduceat(self.weights[order], edges[:-1])
        return self._replace(weights=weights)


@kernel
def narrowed(jacobian: Array, bearing: Array, least: float) -> tuple[Array, Indices]:
    """The columns whose squares, weighted by each node's `bearing` on the data, reach `least`; and their numbers."""
    squares = np.zeros(jacobian.shape[1])
    for node in range(len(jacobian)):
        row, weight = jacobian[node], bearing[node]
        for b in range(len(row) * (weight != 0)):
            squares[b] += weight * row[b] * row[b]
    kept, count = np.empty(len(squares), np.int64), 0
    for b in range(len(squares)):
        kept[count] = b
        count += not squares[b] < least
    if count > 0.9 * len(squares):
        return jacobian, np.arange(len(squares))
    out = np.empty((len(jacobian), count))
    for node in range(len(jacobian)):
        row, narrow = jacobian[node], out[node]
        for b in range(count):
            narrow[b] = row[np.uint64(kept[b])]
    return out, kept[:count].copy()


@kernel
def _chain(rows: Rows, chosen: Indices, roots: Array, jacobian: Array, first: int, nodes: int, gains: int) -> Array:
    """roots × F ∂(Λ, gains)/∂z for the chosen rows of F. The Jacobian starts at node `first`, of `nodes` in all."""
    width = jacobian.shape[1]
    out = np.zeros((len(chosen), width + gains))
    for a, row in enumerate(chosen):
        own = out[a]
        for entry in range(rows.starts[row], rows.starts[row + 1]):
            node, value = np.int64(rows.columns[entry]), roots[a] * rows.values[entry]
            if node >= nodes:
                own[width + node - nodes] += value
            elif not abs(value) < _NOTHING:
                add_times(own, value, jacobian[node - first])
    return out


@kernel
def _mixed(mix: Rows, chosen: Indices) -> tuple[Rows, Indices]:
    """The chosen rows of a mix, with only the columns that they use; and those columns."""
    low, high, count = np.int64(len(mix.starts)), np.int64(-1), 0
    for row in chosen:
        for column in mix.columns[mix.starts[row] : mix.starts[row + 1]]:
            low, high, count = min(low, np.int64(column)), max(high, np.int64(column)), count + 1
    slots, needed, used = np.full(high + 1 - low, -1), np.empty(high + 1 - low, np.int64), 0
    starts, columns, values, at = np.zeros(len(chosen) + 1, np.uint64), np.empty(count, np.uint64), np.empty(count), 0
    for a, row in enumerate(chosen):
        for entry in range(mix.starts[row], mix.starts[row + 1]):
            place = np.int64(mix.columns[entry]) - low
            if slots[place] < 0:
                slots[place], needed[used], used = used, place + low, used + 1
            columns[at], values[at], at = slots[place], mix.values[entry], at + 1
        starts[a + 1] = at
    return Rows(starts, columns, values), needed[:used].copy()


@kernel
def _column_squares(rows: Rows, weights: Array, columns: int) -> Array:
    """The diagonal of Fᵀ diag(|weights|) F."""
    out = np.zeros(columns)
    for row in range(len(weights)):
        for entry in range(rows.starts[row], rows.starts[row + 1]):
            out[rows.columns[entry]] += abs(weights[row]) * rows.values[entry] ** 2
    return out


@kernel
def spans(rows: Rows, nodes: int, times: int) -> tuple[Indices, Indices]:
    """Each row's first and last cell; both −1 for a row that touches none."""
    first, last = np.full(len(rows.starts) - 1, -1), np.full(len(rows.starts) - 1, -1)
    for row in range(len(first)):
        for entry in range(rows.starts[row], rows.starts[row + 1]):
            if rows.columns[entry] < nodes:
                cell = np.int64(rows.columns[entry]) // times
                first[row], last[row] = cell if first[row] < 0 else min(first[row], cell), max(last[row], cell)
    return first, last


@kernel
def mixed_spans(mix: Rows, first: Indices, last: Indices) -> tuple[Indices, Indices]:
    """The spans of rows that are mixtures of those given."""
    low, high = np.full(len(mix.starts) - 1, -1), np.full(len(mix.starts) - 1, -1)
    for row in range(len(low)):
        for part in mix.columns[mix.starts[row] : mix.starts[row + 1]]:
            if first[part] >= 0:
                low[row] = first[part] if low[row] < 0 else min(low[row], first[part])
                high[row] = max(high[row], last[part])
    return low, high


class Term:
    """One term's rows, shared out among the stretches. A row belongs to the stretch that holds its first cell."""

    def __init__(self, squares: Squares, nodes: int, times: int, gains: int, step: int, stretches: int) -> None:
        self.rows, self.weights = Rows.of(squares.rows), squares.weights
        self.mix = None if squares.mix is None else Rows.of(squares.mix)
        self.nodes, self.times, self.gains = nodes, times, gains
        (first, last), weights = spans(self.rows, nodes, times), self.weights
        if self.mix:
            (first, last), weights = (
                mixed_spans(self.mix, first, last),
                _column_squares(self.mix, weights, len(weights)),
            )
        self.bearing = _column_squares(self.rows, weights, nodes + gains)  # About the term's diagonal.
        self.last, owner = last, np.maximum(first, 0) // step
        order = np.argsort(owner, kind="stable")
        self.groups = np.split(order, np.searchsorted(owner[order], np.arange(1, stretches)))

    def block(self, stretch: int, jacobian: Array, first_cell: int, end_cell: int) -> tuple[Array, Array]:
        """The stretch's rows times √|weight|, as [row, the Jacobian's parameters and then the gains]; and the signs."""
        group, where = self.groups[stretch], (first_cell * self.times, self.nodes, self.gains)
        chosen = group[~(np.abs(self.weights[group]) < _NOTHING**2)]
        if (self.last[chosen] >= end_cell).any():  # The kernel does not check its indices.
            raise IndexError("A row of the Hessian reaches beyond the Jacobian of its stretch.")
        roots, signs = np.sqrt(np.abs(self.weights[chosen])), np.sign(self.weights[chosen])
        if self.mix is None or not len(chosen):
            return _chain(self.rows, chosen, roots, jacobian, *where), signs
        local, needed = _mixed(self.mix, chosen)
        parts = _chain(self.rows, needed, np.ones(len(needed)), jacobian, *where)
        return _chain(local, np.arange(len(chosen)), roots, parts, 0, len(parts), 0), signs
