"""Gaussian-process priors: ln I = ln I₀ + B_t Zᵀ B_xᵀ, where Z holds independent normal coefficients."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
import xarray as xr
from scipy import sparse
from scipy.sparse.linalg import splu

from ... import _checks
from ..._checks import Array, Indices
from ..._jit import kernel, kernel_method
from ..._sparse import Rows, each_times
from ..._vectors import CEILING, add_times, exp_in_place, thin_product
from ...theory.fields import Fields
from ...theory.lattice import Lattice
from ...theory.rates import as_rate, check_grid
from ..domain import Domain
from ..linalg.skyline import Skyline
from .base import RateModel, rate_model
from .basis import space_basis, time_basis
from .cone_jacobian import cone_jacobian

_CSR = ("data", "indices", "indptr")


@dataclass(frozen=True)
class Prior:
    """A Gaussian process on log₁₀(I / I₀), with covariance σ₀² exp(−(Δx/ℓ₀)²) exp(−(Δt/τ₀)²).

    A `Model` chooses from the data any hyperparameter that is left out. The paper's are ``Prior(1e-4, 3, 15, 10)``.

    Parameters
    ----------
    rate : float, optional
        I₀, the typical rate, per kb per minute.
    decades : float, optional
        σ₀, the SD of log₁₀ I.
    length : float, optional
        ℓ₀, the distance in kb over which the rate varies. At 0, every bin is independent.
    duration : float, optional
        τ₀, the time in minutes over which the rate varies.

    Examples
    --------
    >>> Prior(rate=1e-4, decades=3, length=15, duration=10)
    Prior(rate=0.0001, decades=3.0, length=15.0, duration=10.0)
    """

    rate: Any = None
    decades: Any = None
    length: Any = None
    duration: Any = None

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if value is not None:
                object.__setattr__(self, name, _checks.number(name, value, zero=name == "length"))

    def draw(self, t: Any, x: Any, seed: int | None = None) -> xr.DataArray:
        """A random rate from this prior, on even times from 0 and even bin centres.

        Examples
        --------
        >>> Prior(1e-4, 1, 15, 10).draw(t=range(51), x=range(100), seed=0).dims
        ('t', 'x')
        """
        if missing := [name for name, value in vars(self).items() if value is None]:
            raise ValueError(f"To draw from a prior, give it all its hyperparameters. It lacks {', '.join(missing)}.")
        t, x = check_grid("", t, x)
        functions, rng = 2 * t[-1] / self.duration + 9, _checks.generator(seed)
        _checks.memory(f"A prior with duration={self.duration:g}", functions * (8 * functions + len(x)), "Lengthen it.")
        lattice = Lattice.at(t[-1:], len(x), 1.0, 1 / t[-1], False)
        field = rate_model(self)(self, Domain(x, t, "closed", 1, 0), lattice, t[-1])
        return as_rate(field.expansion.rate(field.coefficients(rng.standard_normal(field.size), rng)), t, x)


@dataclass(frozen=True)
class AdditivePrior(Prior):
    """log₁₀(I / I₀) = a(x) + b(t) + c(x, t): origins are strong or weak throughout, and share one course in time.

    This suits real chromosomes better than the paper's prior. Each term is a Gaussian process as in `Prior`, and a
    `Model` chooses any hyperparameter that is left out.

    Parameters
    ----------
    rate, length, duration : float, optional
        As in `Prior`.
    decades : float, optional
        The SD of a(x).
    interaction : float, optional
        The SD of c(x, t), in decades.
    trend : float
        The SD of b(t), in decades. The whole chromosome informs b, so its exact value matters little.
    """

    interaction: Any = None
    trend: float = 1.5


class FieldKernel(NamedTuple):
    """See `RateModel.kernel`."""

    log_rate: float
    log_weight: Array  # Added to each cell's ln I; or empty.
    scale: Array  # The prior SD of each coefficient, flattened from [space function, time function].
    time: Array  # [row, time function]
    space: Rows  # [cell, space function]
    by_function: Rows  # Its transpose.
    dense: Array  # The same as an array if it is mostly full, and otherwise empty.

    @classmethod
    def of(cls, log_rate: float, log_weight: Array, scale: Array, time: Array, space: sparse.csr_array) -> Self:
        if space.nnz > 0.5 * math.prod(space.shape) > 0:
            return cls(log_rate, log_weight, scale, time, Rows.of(space), Rows.of(np.empty((0, 0))), space.toarray())
        return cls(log_rate, log_weight, scale, time, Rows.of(space), Rows.of(space.T), np.empty((0, 0)))

    @kernel_method
    def rate(self, z: Array) -> Array:
        Z = (self.scale * z).reshape(-1, self.time.shape[1]).T.copy()
        by_cell = Z @ self.dense.T if self.dense.size else each_times(self.space, Z)
        rate = self.time @ by_cell
        for n in range(len(rate) if len(self.log_weight) else 0):
            add_times(rate[n], 1.0, self.log_weight)
        exp_in_place(rate.ravel(), self.log_rate, CEILING)
        return rate

    @kernel_method
    def add_gradient(self, z: Array, by_log_rate: Array, gradient: Array) -> None:
        by_cell, r = thin_product(self.time.T.copy(), by_log_rate), self.time.shape[1]
        out = by_cell @ self.dense if self.dense.size else each_times(self.by_function, by_cell)
        for j in range(out.shape[1]):
            for a in range(r):
                gradient[j * r + a] += self.scale[j * r + a] * out[a, j]


@kernel
def _add_hessian(field: FieldKernel, by_log_rate: Array, matrix: Skyline) -> None:
    """Add the Hessian's term from the curvature of I = exp(ln I)."""
    r, space = field.time.shape[1], field.space
    pairs = np.empty((len(field.time), r * r))
    for n in range(len(pairs)):
        for a in range(r * r):
            pairs[n, a] = field.time[n, a // r] * field.time[n, a % r]
    blocks = by_log_rate.T @ pairs
    if field.dense.size:  # Every cell has every function, so the sum over cells is one product.
        count = field.dense.shape[1]
        both = np.empty((count * (count + 1) // 2, len(blocks)))
        for j in range(count):
            for other_j in range(j + 1):
                for i in range(len(blocks)):
                    both[j * (j + 1) // 2 + other_j, i] = field.dense[i, j] * field.dense[i, other_j]
        summed = both @ blocks
        for j in range(count):
            for other_j in range(j + 1):
                _add_pair(matrix, field.scale, r, j, other_j, 1.0, summed[j * (j + 1) // 2 + other_j])
        return
    for i in range(len(blocks)):
        for one in range(space.starts[i], space.starts[i + 1]):
            for other in range(space.starts[i], one + np.uint64(1)):
                row, column = np.int64(space.columns[one]), np.int64(space.columns[other])
                _add_pair(matrix, field.scale, r, row, column, space.values[one] * space.values[other], blocks[i])


@kernel
def _add_pair(matrix: Skyline, scale: Array, r: int, j: Any, other: Any, weight: float, block: Array) -> None:
    """Add a flat block [time function, time function] where two space functions meet, below the diagonal."""
    for a in range(r):
        at, own = matrix.origin[j * r + a] + other * r, weight * scale[j * r + a]
        for b in range(a + 1 if j == other else r):
            matrix.values[np.uint64(at + b)] += own * scale[np.uint64(other * r + b)] * block[np.uint64(a * r + b)]


class FieldExpansion(NamedTuple):
    """The rate on a domain's own times. Its time functions include those that the data cannot see."""

    log_rate: float
    time: Array
    space: sparse.csr_array

    @property
    def size(self) -> int:
        return self.space.shape[1] * self.time.shape[1]

    def rate(self, coefficients: Array, cells: slice = slice(None)) -> Array:
        """I on some cells, as [t, cell]."""
        rate = self.time @ (self.space @ coefficients[: self.size].reshape(self.space.shape[1], -1))[cells].T
        exp_in_place(rate.ravel(), self.log_rate, CEILING)
        return rate

    def fields(self, coefficients: Array, domain: Domain, v: float, cells: slice) -> Fields:
        return domain.fields(self.rate(coefficients, cells), v)

    def arrays(self) -> dict[str, Array]:
        return {"time_basis{}": self.time} | {f"space_basis{{}}_{part}": getattr(self.space, part) for part in _CSR}


def _ridge(space: Any, values: Array) -> Array:
    """Regress values [cell, anything] on functions in space, which are an array or a sparse matrix."""
    overlap = space.T @ space
    ridge = 1e-3 * abs(overlap).sum(axis=0).max()
    if isinstance(space, np.ndarray):
        return np.linalg.solve(overlap + ridge * np.eye(len(overlap)), space.T @ values)
    return splu(sparse.csc_array(overlap + ridge * sparse.eye_array(space.shape[1]))).solve(space.T @ values)


def with_constant(space: sparse.csr_array) -> sparse.csr_array:
    """The same functions, and a constant one after them."""
    return sparse.hstack([space, sparse.csr_array(np.ones((space.shape[0], 1)))], format="csr")


class Field(RateModel, prior=Prior):
    """The paper's prior: one Gaussian process over space and time."""

    stationary = True

    def __init__(self, prior: Any, domain: Domain, lattice: Lattice, last: float) -> None:
        self.lattice = lattice
        self.local, self.log_weight = self._along_genome(prior, domain)
        self.space, time, seen, decades = self._bases(prior, domain, np.r_[lattice.t, domain.t], last)
        self.scale = math.log(10) * decades
        if not len(self.log_weight):
            self.stride = max(int(min(prior.length / domain.dx / 3, lattice.rows / 16, domain.cells / 16)), 1)
        self.shape = self.space.shape[1], seen
        self.size = math.prod(self.shape)
        self.expansion = FieldExpansion(math.log(prior.rate), time[lattice.rows :], self.space)
        seen_scale, seen_time = self.scale[:, :seen].flatten(), time[: lattice.rows, :seen].copy()
        self.kernel = self.field = FieldKernel.of(
            math.log(prior.rate), self.log_weight, seen_scale, seen_time, self.space
        )

    @classmethod
    def restore(cls, prior: Any, domain: Domain, size: int, saved: Callable[[str], Array]) -> Any:
        time, parts = saved("time_basis{}"), tuple(saved(f"space_basis{{}}_{part}") for part in _CSR)
        space = sparse.csr_array(parts, shape=(domain.cells, size // time.shape[1]))
        space.check_format()  # Products with it trust its indices.
        return FieldExpansion(math.log(prior.rate), time, space)

    def _bases(self, prior: Any, domain: Domain, t: Array, last: float) -> tuple[sparse.csr_array, Array, int, Array]:
        """The functions in space, those at the times t, how many of these the data see, and each product's SD."""
        basis = time_basis(prior.duration, last, domain)
        time = basis.at(t)
        return self.local, time, basis.seen, np.full((self.local.shape[1], time.shape[1]), prior.decades)

    def _along_genome(self, prior: Any, domain: Domain) -> tuple[sparse.csr_array, Array]:
        """The functions [cell, function], and what each cell adds to ln I, if anything."""
        if prior.length == 0:  # It is the bins that are independent, however finely they are split.
            bins = np.arange(domain.cells) // domain.split
            return sparse.eye_array(domain.cells // domain.split, format="csr")[bins], np.empty(0)
        return space_basis(domain.cells, prior.length / domain.dx, self.lattice.periodic), np.empty(0)

    def _functions(self, sources: Indices) -> Indices:
        """The space functions that touch these cells."""
        used, starts = np.zeros(self.shape[0], bool), self.space.indptr
        inside = sources[sources >= 0]
        for run in np.split(inside, np.flatnonzero(np.diff(inside) < 0) + 1):
            used[self.space.indices[starts[run[0]] : starts[run[-1] + 1]]] = True
        return np.flatnonzero(used)

    def reached(self, first: int, last: int) -> Indices:
        functions = self._functions(self.lattice.sources(first, last)[0])
        return (functions[:, None] * self.shape[1] + np.arange(self.shape[1])).ravel()

    def jacobian(self, z: Array, rate: Array, first: int, wanted: np.ndarray) -> Array:
        sources = self.lattice.sources(first, first + len(wanted))[0]
        functions, slots = self._functions(sources), np.zeros(self.shape[0], np.int64)
        slots[functions] = np.arange(len(functions))
        field, tables = self.field, self._tables(z, sources)
        scale = self.scale[functions, : self.shape[1]].ravel()
        return cone_jacobian(self.lattice, rate, field.time, field.space, sources, wanted, slots, scale, *tables)

    def _tables(self, z: Array, sources: Indices) -> tuple[Array, Indices]:
        """The last two arguments of `cone_jacobian`, for these cells."""
        return np.empty((0, 0, 0)), np.full(self.lattice.cells, -1)

    def add_hessian(self, z: Array, by_log_rate: Array, matrix: Skyline) -> None:
        _add_hessian(self.field, by_log_rate, matrix)

    def guesses(self, rate: float, earliness: Callable[[], Array]) -> list[Array]:
        return [self._nearest(np.full((self.lattice.rows, self.lattice.cells), math.log(rate)))]

    def carried(self, z: Array, log_rate: Array) -> Array:
        return self._nearest(log_rate)

    def _in_time(self, values: Array, function: int) -> Array:
        """Ridge regression of [row, anything] on the time functions, at the scale of one space function."""
        time = self.field.time * self.scale[function, : self.shape[1]]
        return np.linalg.solve(time.T @ time / len(time) + 0.01 * np.eye(self.shape[1]), time.T @ values / len(time))

    def _nearest(self, log_rate: Array) -> Array:
        """Plausible parameters for about this ln I, by ridge regression on each axis in turn."""
        local, rest = self.local, log_rate - self.field.log_rate
        shared = rest.mean(axis=1, keepdims=True) if local is not self.space else np.zeros((len(rest), 1))
        own = _ridge(
            self.field.dense[:, : local.shape[1]] if self.field.dense.size else local, self._in_time(rest - shared, 0).T
        )
        return np.r_[own.ravel(), self._in_time(shared, -1).ravel()][: self.size]

    def coefficients(self, z: Array, rng: np.random.Generator | None) -> Array:
        shape = (*z.shape[:-1], self.shape[0], self.scale.shape[1] - self.shape[1])
        unseen = np.zeros(shape) if rng is None else rng.standard_normal(shape)
        whole = np.concatenate([z.reshape(*z.shape[:-1], *self.shape), unseen], axis=-1)
        return (whole * self.scale).reshape(*z.shape[:-1], self.scale.size)


class AdditiveField(Field, prior=AdditivePrior):
    """A constant in time carries a(x), and a constant in space b(t)."""

    def _bases(self, prior: Any, domain: Domain, t: Array, last: float) -> tuple[sparse.csr_array, Array, int, Array]:
        basis = time_basis(prior.duration, last, domain, minor=1e-3)  # The data resolve less of c.
        space, time = with_constant(self.local), np.c_[np.ones(len(t)), basis.at(t)]
        decades = np.full((space.shape[1], time.shape[1]), prior.interaction)
        decades[:, 0], decades[-1], decades[-1, 0] = prior.decades, prior.trend, 0
        return space, time, basis.seen + 1, decades
