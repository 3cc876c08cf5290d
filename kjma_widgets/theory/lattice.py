"""Cone integrals at a few chosen times, and their adjoint: the inner loop of inference.

The rate is constant on cells of dx by dt = dx / v, so a cone's edges run along the diagonals and its integral is a
running sum. The two rows that a cone's tip cuts get their exact weights, which keeps the result smooth in v and t.
"""

from typing import NamedTuple, Self

import numpy as np

from .._checks import Array, Indices
from .._jit import kernel
from .._vectors import add_times


class Lattice(NamedTuple):
    """Rates are [row, cell], at the middle of each step. Cone integrals are [cell, time], in Fortran's order."""

    rows: int
    cells: int
    dx: float
    dt: float
    periodic: bool
    tip: Indices  # For each time, ascending: the first row that the cone holds only in part.
    edge: Array  # [time, 2]: the share of rows tip and tip + 1 that counts, for other cells,
    own: Array  # and for the cell itself.

    @classmethod
    def at(cls, times: Array, cells: int, dx: float, v: float, periodic: bool) -> Self:
        steps = times * v / dx
        tip = np.maximum(np.floor(steps - 0.5), 0).astype(np.int64)
        past = (steps - tip)[:, None] - np.arange(2)

        def area(u: Array) -> Array:
            return np.clip(u, 0, 1) ** 2 / 2 + np.maximum(u - 1, 0)

        edge, own = area(past + 0.5) - area(past - 0.5), 2 * (area(past) - area(past - 0.5))
        return cls(int(tip[-1]) + 2, cells, float(dx), float(dx / v), periodic, tip, edge, own)

    @property
    def t(self) -> Array:
        return (np.arange(self.rows) + 0.5) * self.dt

    def sources(self, first: int, last: int) -> tuple[Indices, int]:
        """The cells within reach of cells first to last − 1, in order, with −1 beyond a closed end; and the reach."""
        reach = min(self.rows - 1, self.cells // 2 if self.periodic else self.cells - 1)
        cells = np.arange(first - reach, last + reach)
        return (
            cells % self.cells if self.periodic else np.where((cells < 0) | (cells >= self.cells), -1, cells)
        ), reach


# Each kernel below keeps one running sum per diagonal. At step n of nt, the diagonals through cell i are
# right[nt − n + i] and left[n + i]. Counts that run down are read from an array: where LLVM can see a slice move
# backwards, its test for overlap always fails, and the loop runs unvectorised.


@kernel
def _wrap(right: Array, left: Array, step: int, nt: int, sources: Array, order: Indices) -> None:
    """Carry the diagonals round a circle, less what has gone half way: from there the other side is nearer."""
    nx = sources.shape[1]
    r, lf = right[nt - step : nt - step + nx], left[step : step + nx]
    for back in (nx // 2, (nx - 1) // 2):
        if step >= back:
            source = sources[order[step - back]]
            for i in range(nx):
                r[i] -= source[i - back] / 2
                lf[i] -= source[i + back - nx] / 2
    right[nt - step - 1], left[step + nx] = r[nx - 1], lf[0]


@kernel
def cone(lattice: Lattice, rate: Array) -> Array:
    nt, nx, tips, area = lattice.rows, lattice.cells, lattice.tip, lattice.dx * lattice.dt
    right, left, whole = np.zeros(nx + nt + 1), np.zeros(nx + nt + 1), np.zeros(nx)
    out, order, pending = np.zeros((len(tips), nx)), np.arange(nt), 0
    for n, back in enumerate(np.arange(nt, 0, -1)):
        r, lf, source = right[back:], left[n:], rate[n]
        while tips[pending] + 1 < n:
            pending += 1
        for k in range(pending, len(tips)):
            if tips[k] > n:
                break
            edge, own, below, row = (
                lattice.edge[k, n - tips[k]],
                lattice.own[k, n - tips[k]],
                1.0 * (n == tips[k]),
                out[k],
            )
            for i in range(nx):
                row[i] += area * (below * whole[i] + edge * (r[i] + lf[i]) + own * source[i])
        for i in range(nx):
            a, b, value = r[i], lf[i], source[i]
            whole[i] += a + b + value
            r[i], lf[i] = a + value, b + value
        if lattice.periodic:
            _wrap(right, left, n, nt, rate, order)
    return out.T


@kernel
def _gradient_by_row(lattice: Lattice, d_cones: Array) -> tuple[Array, Array, Indices]:
    """What each row owes to other cells' cones and to its own: two tables of distinct rows, and which row is whose.

    Rows are counted back from the last, as the adjoint meets them.
    """
    tips, nx = lattice.tip, lattice.cells
    edge, own = np.empty((3 * len(tips) + 1, nx)), np.empty((3 * len(tips) + 1, nx))
    order, whole, used, k, stale = np.empty(lattice.rows, np.int64), np.zeros(nx), 0, len(tips) - 1, True
    for step in range(lattice.rows):
        n = lattice.rows - 1 - step
        while k >= 0 and tips[k] > n:
            add_times(whole, 1.0, d_cones[k])
            k -= 1
        cut = k >= 0 and tips[k] + 1 >= n
        if cut or stale:
            others, itself = edge[used], own[used]
            for i in range(nx):
                others[i] = itself[i] = whole[i]
            for j in range(k, -1, -1):
                if tips[j] + 1 < n:
                    break
                add_times(others, lattice.edge[j, n - tips[j]], d_cones[j])
                add_times(itself, lattice.own[j, n - tips[j]], d_cones[j])
            used += 1
        order[step], stale = used - 1, cut
    return edge, own, order


@kernel
def cone_adjoint(lattice: Lattice, d_cones: Array, rate: Array, cap: float) -> None:
    """The adjoint: overwrite `rate` with the gradient in ln I, given that in the cones. It is 0 where I is capped."""
    nt, nx, area = lattice.rows, lattice.cells, lattice.dx * lattice.dt
    edge, own, order = _gradient_by_row(lattice, np.ascontiguousarray(d_cones.T))
    right, left = np.zeros(nx + nt + 1), np.zeros(nx + nt + 1)
    for step, back in enumerate(np.arange(nt, 0, -1)):
        r, lf, row = right[back:], left[step:], rate[back - 1]
        others, itself = edge[order[step]], own[order[step]]
        for i in range(nx):
            a, b, source, value = r[i], lf[i], others[i], row[i]
            row[i] = (area * value if value < cap else 0.0) * (a + b + itself[i])
            r[i], lf[i] = a + source, b + source
        if lattice.periodic:
            _wrap(right, left, step, nt, edge, order)
