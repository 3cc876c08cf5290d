"""Symmetric matrices whose rows each start at some column: banded, dense, wrapped round a circle, or bordered.

Cholesky factors keep that shape, so the cost is linear in the length of a chromosome.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import lapack

from ..._checks import Array, Indices
from ..._jit import kernel
from ..._vectors import add_times, dot

_TILE, _NARROW = 96, 288
_NEGLIGIBLE = 1e-2  # Beside the prior's precision, which is 1.


class Skyline(NamedTuple):
    """A lower triangle. Entry (i, j) is ``values[origin[i] + j]``, for j from ``first[i]`` to i.

    Rows are stored in panels of `_TILE`, each a dense array, so that factorising is matrix products.
    """

    values: Array
    origin: Indices
    first: Indices


def _panels(first: Indices) -> tuple[Indices, Indices, Indices]:
    """Each panel's first row, end row and first column."""
    tops = np.arange(0, len(first), _TILE)
    return tops, np.minimum(tops + _TILE, len(first)), np.minimum.reduceat(first, tops) // _TILE * _TILE


def storage(first: Indices) -> int:
    """The number of values in a matrix whose rows start at these columns."""
    tops, ends, lefts = _panels(first)
    return int(((ends - tops) * (ends - lefts)).sum())


def identity(first: Indices) -> Skyline:
    """The unit matrix, with room for rows that start at these columns."""
    tops, ends, lefts = _panels(first)
    widths = np.repeat(ends - lefts, ends - tops)
    origin = np.cumsum(widths) - widths - np.repeat(lefts, ends - tops)
    values = np.zeros(widths.sum())
    values[origin + np.arange(len(first))] = 1
    return Skyline(values, origin, first)


def add_to_diagonal(matrix: Skyline, value: float) -> None:
    matrix.values[matrix.origin + np.arange(len(matrix.first))] += value


@kernel
def add_block(matrix: Skyline, indices: Indices, block: Array, scale: float) -> None:
    """Add the lower triangle of a dense block. Its columns are these ascending indices, and its rows the last ones."""
    ends, runs = np.empty(len(indices), np.int64), 0  # Of the runs of consecutive indices.
    for b in range(1, len(indices) + 1):
        ends[runs] = b
        runs += b == len(indices) or indices[b] != indices[b - 1] + 1
    for a in range(len(indices) - len(block), len(indices)):
        i, source, begin = indices[a], block[a - len(indices)], 0
        for end in ends[:runs]:
            if begin > a:
                break
            add_times(matrix.values[matrix.origin[i] + indices[begin] :], scale, source[begin : min(end, a + 1)])
            begin = end


@kernel
def _active(rows: Array, weights: Array, begin: int, end: int) -> tuple[Array, Array]:
    """Of the rows that are not negligible in some columns: those columns times the weights, and all up to their end."""
    chosen, count = np.empty(len(rows), np.int64), 0
    for k in range(len(rows)):
        own = rows[k][begin:end]
        chosen[count] = k
        count += not dot(own, own) < 1e-14
    left, right = np.empty((count, end - begin)), np.empty((count, end))
    for k in range(count):
        row, weight, own, whole = rows[chosen[k]], weights[chosen[k]], left[k], right[k]
        for b in range(end):
            whole[b] = row[b]
        row = row[begin:]
        for b in range(end - begin):
            own[b] = weight * row[b]
    return left, right


def add_squares(matrix: Skyline, indices: Indices, rows: Array, weights: Array) -> None:
    """Add rowsᵀ diag(weights) rows at these ascending indices. The weights differ at most in their signs."""
    with np.errstate(over="ignore", invalid="ignore"):  # Factorising then fails, and says so.
        if len(indices) <= _NARROW and len(rows):
            for own in (weights > 0, weights < 0):
                if own.any():
                    block = rows if own.all() else rows[own]
                    add_block(matrix, indices, block.T @ block, weights[own][0])
            return
        for begin in range(0, len(indices), _TILE):  # Most rows of a wide block are 0 in any one part of it.
            left, right = _active(rows, weights, begin, end := min(begin + _TILE, len(indices)))
            add_block(matrix, indices[:end], left.T @ right, 1.0)


@kernel
def _zeros_before(panel: Array) -> int:
    """How many of its first columns hold only zeros."""
    count = panel.shape[1]
    for row in panel:
        zeros = 0
        while zeros + 32 <= count and not dot(row[zeros : zeros + 32], row[zeros:]):
            zeros += 32
        count = zeros
    return count


def factorise(matrix: Skyline, pause: Callable[[], None] = lambda: None) -> bool:
    """Replace the matrix by its Cholesky factor L. False if it is not positive definite."""
    done: list[tuple[Array, int, Array]] = []
    for top, end, left in zip(*(edge.tolist() for edge in _panels(matrix.first)), strict=True):
        pause()
        start = matrix.origin[top] + left
        panel = matrix.values[start : start + (end - top) * (end - left)].reshape(end - top, -1)
        empty = min(_zeros_before(panel), top - left)  # The factor has zeros there too.
        panel, left = panel[:, empty:], left + empty
        for tile_start in range(left // _TILE * _TILE, top, _TILE):
            (other, other_left, inverse), column = done[tile_start // _TILE], max(tile_start, left)
            shared, tile = max(left, other_left), panel[:, column - left : tile_start + _TILE - left]
            if shared < column:
                tile -= panel[:, shared - left : column - left] @ other[:, shared - other_left : column - other_left].T
            tile[:] = tile @ inverse[column - tile_start :, column - tile_start :].T
        before, corner = panel[:, : top - left], panel[:, top - left :]
        root, failed = lapack.dpotrf(corner - before @ before.T, lower=True)
        if failed or not np.isfinite(root.diagonal()).all():
            return False
        corner[:] = root
        if end < len(matrix.first):
            done.append((panel, left, lapack.dtrtri(root, lower=True)[0]))
    return True


def half_log_det(factor: Skyline) -> float:
    """½ ln det of the matrix that was factorised."""
    return float(np.log(factor.values[factor.origin + np.arange(len(factor.first))]).sum())


class Factor(NamedTuple):
    """A Cholesky factor L, packed for solving, whose speed is that of reading it from memory.

    Single precision and a trimmed band make it inexact, which neither a preconditioner nor a metric minds.
    """

    values: NDArray[np.float32]
    origin: Indices
    first: Indices
    inverse_diagonal: Array


@kernel
def packed(factor: Skyline) -> Factor:
    """A factorised matrix, ready for solving."""
    size, first = len(factor.first), factor.first.copy()
    for i in range(size):
        while first[i] < i and abs(factor.values[factor.origin[i] + first[i]]) < _NEGLIGIBLE:
            first[i] += 1
    origin, inverse, used = np.empty(size, np.int64), np.empty(size), 0
    values = np.empty((np.arange(size) - first).sum(), np.float32)
    for i in range(size):
        origin[i], inverse[i] = used - first[i], 1 / factor.values[factor.origin[i] + i]
        for j in range(first[i], i):
            values[used] = factor.values[factor.origin[i] + j]
            used += 1
    return Factor(values, origin, first, inverse)


def unit_factor(size: int) -> Factor:
    """That of the unit matrix."""
    return Factor(np.empty(0, np.float32), np.zeros(size, np.int64), np.arange(size), np.ones(size))


@kernel
def solve_lower(factor: Factor, vector: Array) -> Array:
    """L⁻¹ vector."""
    vector = vector.copy()
    for i in range(len(vector)):
        first, at = factor.first[i], factor.origin[i]
        vector[i] = (vector[i] - dot(factor.values[at + first : at + i], vector[first:])) * factor.inverse_diagonal[i]
    return vector


@kernel
def solve_upper(factor: Factor, vector: Array) -> Array:
    """L⁻ᵀ vector."""
    vector = vector.copy()
    for i in range(len(vector) - 1, -1, -1):
        vector[i] *= factor.inverse_diagonal[i]
        at, value = np.uint64(factor.origin[i]), vector[i]
        for j in range(np.uint64(factor.first[i]), np.uint64(i)):
            vector[j] -= value * factor.values[at + j]
    return vector


@kernel
def times_upper(factor: Factor, vector: Array) -> Array:
    """Lᵀ vector."""
    out = vector / factor.inverse_diagonal
    for i in range(len(vector)):
        first, at = factor.first[i], factor.origin[i]
        add_times(out[first:], vector[i], factor.values[at + first : at + i])
    return out
