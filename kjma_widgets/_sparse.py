"""Sparse matrices in the form that kernels take."""

from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ._checks import Array, Indices
from ._jit import kernel

_WIDEST = 64  # Stride of a run, or gap in it.


class Rows(NamedTuple):
    """Compressed rows. Indices are unsigned, which spares kernels the test for negative ones."""

    starts: NDArray[np.uint64]
    columns: NDArray[np.uint64]
    values: Array

    @classmethod
    def of(cls, matrix: Any) -> Self:
        """From a sparse matrix or an array."""
        if isinstance(matrix, np.ndarray):
            rows, columns = np.nonzero(matrix)
            starts = np.searchsorted(rows, np.arange(len(matrix) + 1))
            return cls(starts.astype(np.uint64), columns.astype(np.uint64), matrix[rows, columns].astype(float))
        matrix = matrix if isinstance(matrix, sparse.csr_array) else sparse.csr_array(matrix)
        return cls(matrix.indptr.astype(np.uint64), matrix.indices.astype(np.uint64), matrix.data.astype(float))


@kernel
def each_times(matrix: Rows, vectors: Array) -> Array:
    """[vector, row]: the product with each of a few vectors. Five at a time, their sums stay in registers."""
    count, out = len(vectors), np.empty((len(vectors), len(matrix.starts) - 1))
    for a in range(0, count, 5):
        b, c, d, e = min(a + 1, count - 1), min(a + 2, count - 1), min(a + 3, count - 1), min(a + 4, count - 1)
        va, vb, vc, vd, ve = vectors[a], vectors[b], vectors[c], vectors[d], vectors[e]
        for row in range(out.shape[1]):
            ta = tb = tc = td = te = 0.0
            entry, end = matrix.starts[row], matrix.starts[row + 1]
            while entry < end:
                value, j = matrix.values[entry], matrix.columns[entry]
                ta, tb, tc = ta + value * va[j], tb + value * vb[j], tc + value * vc[j]
                td, te, entry = td + value * vd[j], te + value * ve[j], entry + np.uint64(1)
            out[a, row], out[b, row], out[c, row], out[d, row], out[e, row] = ta, tb, tc, td, te
    return out


class Runs(NamedTuple):
    """A matrix as runs of entries down its diagonals, whose products with a vector vectorise.

    A row of `table` has a run's first row and column, its length, its columns' stride, and where its values start.
    Last comes their stride, which is 0 if they are all the same.
    """

    table: Indices
    values: Array

    @classmethod
    def of(cls, matrix: Rows, order: Indices, places: Indices, columns: Indices) -> Self:
        """With row ``order[k]`` at ``places[k]``, which ascend, and with new numbers for its columns.

        Runs go on across short gaps between the places, so the rows there hold nonsense.
        """
        return cls(*_runs(matrix, order, places, columns))


@kernel
def _runs(matrix: Rows, order: Indices, places: Indices, columns: Indices) -> tuple[Indices, Array]:
    """An entry carries on the run of the one that is as far from the end of the row above, if it lines up."""
    count = len(matrix.values)
    table, firsts, run_of = np.empty((count, 6), np.int64), np.empty(count), np.empty(count, np.int64)
    runs, above_begin, above_end = 0, np.int64(0), np.int64(0)
    for k, old in enumerate(order):
        row, begin, end = places[k], np.int64(matrix.starts[old]), np.int64(matrix.starts[old + 1])
        near = row - places[k - 1] <= _WIDEST
        for entry in range(begin, end):
            column, above = columns[matrix.columns[entry]], above_end - (end - entry)
            run = run_of[above] if near and above >= above_begin else -1
            if run >= 0 and table[run, 2] == 1:
                table[run, 3] = min(max((column - table[run, 1]) // (row - table[run, 0]), 0), _WIDEST)
            if run < 0 or column != table[run, 1] + (row - table[run, 0]) * table[run, 3]:
                run, runs = runs, runs + 1
                table[run, 0], table[run, 1], table[run, 2], table[run, 3], table[run, 5] = row, column, 0, 1, 0
                firsts[run] = matrix.values[entry]
            table[run, 2] = row + 1 - table[run, 0]
            table[run, 5] |= matrix.values[entry] != firsts[run]
            run_of[entry] = run
        above_begin, above_end = begin, end
    used = 0
    for run in range(runs):
        table[run, 4] = used
        used += table[run, 2] if table[run, 5] else 1
    values = np.zeros(used)
    for k, old in enumerate(order):
        for entry in range(np.int64(matrix.starts[old]), np.int64(matrix.starts[old + 1])):
            run = run_of[entry]
            values[table[run, 4] + table[run, 5] * (places[k] - table[run, 0])] = matrix.values[entry]
    return table[:runs].copy(), values


@kernel
def times(matrix: Runs, vector: Array, size: int, transposed: bool) -> Array:
    """The product with the matrix or with its transpose, which has this size."""
    out, table = np.zeros(size), matrix.table
    for run in range(len(table)):
        length, at, varies = table[run, 2], table[run, 4], table[run, 5]
        to, by, to_stride, by_stride = table[run, 0], table[run, 1], 1, table[run, 3]
        if transposed:
            to, by, to_stride, by_stride = by, to, by_stride, to_stride
        target, source, values = out[to:], vector[by:], matrix.values[at:]
        if to_stride != by_stride:
            for i in range(length):
                target[np.uint64(i * to_stride)] += values[np.uint64(i * varies)] * source[np.uint64(i * by_stride)]
        elif varies:
            for i in range(length):
                target[i] += values[i] * source[i]
        else:
            value = values[0]
            for i in range(length):
                target[i] += value * source[i]
    return out
