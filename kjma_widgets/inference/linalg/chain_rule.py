"""From a Hessian's terms in the cone integrals to its rows in the parameters, one stretch of the genome at a time."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..._checks import Array, Indices
from ..._jit import kernel
from ..._sparse import Rows


class Squares(NamedTuple):
    """A term Fᵀ diag(weights) F of a Hessian in (Λ, gains). F is `mix @ rows`, or `rows` if there is no mix."""

    rows: sparse.csr_array
    weights: Array
    mix: sparse.csr_array | None = None


@kernel
def _chain(rows: Rows, chosen: Indices, weights: Array, jacobian: Array, first: int, nodes: int, gains: int) -> Array:
    """√|w| F ∂(Λ, gains)/∂z for the chosen rows of F. The Jacobian starts at node `first`, of `nodes` in all."""
    width = jacobian.shape[1]
    out = np.zeros((len(chosen), width + gains))
    for a, row in enumerate(chosen):
        root = np.sqrt(abs(weights[row]))
        for entry in range(rows.starts[row], rows.starts[row + 1]):
            node, value = np.int64(rows.columns[entry]), root * rows.values[entry]
            if node >= nodes:
                out[a, width + node - nodes] += value
                continue
            for b in range(width):
                out[a, b] += value * jacobian[np.uint64(node - first), b]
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
        self.rows, self.weights, self.mix = Rows.of(squares.rows), squares.weights, squares.mix
        self.nodes, self.times, self.gains = nodes, times, gains
        first, last = spans(self.rows, nodes, times)
        if self.mix is not None:
            first, last = mixed_spans(Rows.of(self.mix), first, last)
        self.last, owner = last, np.maximum(first, 0) // step
        order = np.argsort(owner, kind="stable")
        self.groups = np.split(order, np.searchsorted(owner[order], np.arange(1, stretches)))

    def block(self, stretch: int, sign: float, jacobian: Array, first_cell: int, end_cell: int) -> Array:
        """The stretch's rows whose weights have this sign, as [row, parameter reached]."""
        group, where = self.groups[stretch], (first_cell * self.times, self.nodes, self.gains)
        chosen = group[sign * self.weights[group] > 0]
        if (self.last[chosen] >= end_cell).any():  # The kernel does not check its indices.
            raise IndexError("A row of the Hessian reaches beyond the Jacobian of its stretch.")
        if self.mix is None or not len(chosen):
            return _chain(self.rows, chosen, self.weights, jacobian, *where)
        mix = self.mix[chosen]
        needed, columns = np.unique(mix.indices, return_inverse=True)
        parts = _chain(self.rows, needed.astype(np.int64), np.ones(len(self.weights)), jacobian, *where)
        local = Rows.of(mix)._replace(columns=columns.astype(np.uint64))
        return _chain(local, np.arange(len(chosen)), self.weights[chosen], parts, 0, len(parts), 0)
