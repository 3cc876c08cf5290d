"""The energy E(z) = −ln P(d | z) + ½ |z|², its gradient, and its curvature."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .. import _checks
from .._checks import Array, Indices
from .._jit import kernel_method, specialised
from .._vectors import CEILING
from ..theory.lattice import Lattice, cone, cone_adjoint
from .likelihood import Likelihood, Misfit, misfit_and_gradient
from .linalg import skyline
from .linalg.chain_rule import Term, mixed_spans, narrowed, spans
from .linalg.skyline import Skyline
from .priors.base import RateModel

TOO_LARGE = "Use wider bins, a shorter stretch of the genome, or a prior with a longer length or duration."
_MOST_SHARED = 300
# The variance, beside the prior's precision of 1, below which a stretch's data are taken not to see a parameter. The
# Gauss–Newton matrix only steers searches and samplers, but the full Hessian gives the marginal likelihood.
_NEGLIGIBLE = {False: 1e-4, True: 1e-9}
_ROUGHLY_NEGLIGIBLE = 0.03
_CAPPED = 0.999999 * np.exp(CEILING)


class NoTerm(NamedTuple):
    """Stands for the likelihood of data without positions, where there are none."""

    unused: int = 0

    @kernel_method
    def add_term(self, cones: Array, gradient: Array) -> float:
        """Minus the log likelihood. Its gradient in the cones is added to `gradient`."""
        return 0.0


class Target(NamedTuple):
    """The energy as kernels take it. z is the rate model's `size` parameters, then the gains."""

    model: Any
    size: int
    lattice: Lattice
    misfit: Misfit
    pooled: Any  # The likelihood of data without positions, with the method of `NoTerm`.

    @kernel_method
    def energy(self, z: Array, gradient: Array) -> float:
        """E, less its constant. The gradient is written into `gradient`."""
        prior = 0.0
        for i in range(len(z)):
            gradient[i] = z[i]
            prior += z[i] * z[i] / 2
        n = self.size
        rate = self.model.rate(z[:n])
        cones = cone(self.lattice, rate)
        misfit, adjoint = misfit_and_gradient(self.misfit, cones, z[n:], gradient[n:])
        misfit += self.pooled.add_term(cones, adjoint)
        cone_adjoint(self.lattice, adjoint, rate, _CAPPED)
        self.model.add_gradient(z[:n], rate, gradient[:n])
        return misfit + prior


class Energy:
    """A rate model seen through a likelihood. It holds no changing state, so threads can share it."""

    def __init__(self, model: RateModel, lattice: Lattice, likelihood: Likelihood, pooled: Any = None) -> None:
        self.model, self.lattice, self.likelihood, self.pooled = model, lattice, likelihood, pooled
        self.gains = len(likelihood.observations.free)
        self.size = model.size + self.gains
        all_in_reach = len(model.reached(0, 1)) == model.size
        nodes = 2**19 // model.size if all_in_reach else 512
        # The cells in a stretch. Each stretch pays for the cones that reach into it.
        self._step = max(8, nodes // len(lattice.tip), lattice.rows // 2)
        self.calls_between_pauses = max(1, 3_000_000 // (lattice.rows * lattice.cells + 100 * self.size))  # 30 ms.
        self.target = Target(model.kernel, model.size, lattice, likelihood.misfit, pooled or NoTerm())
        self.storage = skyline.storage(self._first)  # Of one curvature matrix.
        _checks.memory(f"A fit of {self.size:,} parameters", 3 * self.storage, TOO_LARGE)

    def __call__(self, z: Array) -> tuple[float, Array]:
        gradient = np.empty(self.size)
        return self._compiled(self.target, np.ascontiguousarray(z, float), gradient), gradient

    @cached_property
    def _compiled(self) -> Callable[..., float]:
        return specialised(Target.energy, self.target, np.empty(0), np.empty(0))

    def rate(self, z: Array) -> Array:
        """I on the lattice, as [row, cell]."""
        return self.model.kernel.rate(z[: self.model.size])

    def predicted(self, z: Array) -> tuple[Array, Array]:
        """The signal expected, and the whitened residuals."""
        return self.likelihood.predicted(cone(self.lattice, self.rate(z)), z[self.model.size :])

    @cached_property
    def _spans(self) -> tuple[Indices, Indices]:
        """Each whitened residual's first and last cell."""
        own, times = self.likelihood, len(self.lattice.tip)
        found = mixed_spans(own.within, *spans(own.matrix, self.lattice.cells * times, times))
        return mixed_spans(own.along, *found) if own.along else found

    @cached_property
    def _stretches(self) -> list[tuple[int, int, Indices]]:
        """Runs of cells whose curvature is worked out together: first cell, end cell, and parameters reached.

        A measurement belongs to the last run that starts at or before its first cell.
        """
        (first, last), cells, step = self._spans, self.lattice.cells, self._step
        starts = np.arange(0, cells, step)
        ends = np.minimum(starts + step, cells)
        np.maximum.at(ends, first[first >= 0] // step, last[first >= 0] + 1)
        # A term may lack a measurement's first cells, as where s is exactly 0, and then files it under a later run.
        ends = np.maximum.accumulate(ends)
        gains = np.arange(self.model.size, self.size)
        return [
            (a, b, np.r_[self.model.reached(a, b), gains]) for a, b in zip(starts.tolist(), ends.tolist(), strict=True)
        ]

    @cached_property
    def _first(self) -> Indices:
        """For each parameter, the first one with which it shares a measurement."""
        first = np.arange(self.size)
        for _, _, reached in self._stretches:
            first[reached] = np.minimum(first[reached], reached[0])
        return first

    @cached_property
    def curvature_cost(self) -> int:
        """Roughly how many gradients one curvature matrix costs. Counted, not timed, so that results repeat."""
        band = float(np.mean(np.arange(self.size) - self._first))
        products = (len(self.likelihood.observations.signal) + self.size) * band**2
        return int(np.clip(products / (30 * self.lattice.rows * self.lattice.cells + self.size * band * 5), 40, 400))

    def identity(self) -> Skyline:
        """The prior's curvature, with room for the data's."""
        return skyline.identity(self._first)

    def curvature(
        self, z: Array, exact: bool = False, pause: Callable[[], None] = lambda: None, stride: int = 1
    ) -> Skyline:
        """The Gauss–Newton matrix, or the full Hessian. `pause` is called often, and may raise to stop the work.

        With a `stride`, the Gauss–Newton matrix is rough: it takes one cell in so many, and one of their measurements.
        """
        matrix = self.identity()
        self.add_curvature(matrix, z, exact, pause, stride)
        return matrix

    def add_curvature(self, matrix: Skyline, z: Array, exact: bool, pause: Callable[[], None], stride: int = 1) -> None:
        """Add the data's part of the curvature."""
        own, gains, times = z[: self.model.size], z[self.model.size :], len(self.lattice.tip)
        rate = self.rate(z)
        cones = cone(self.lattice, rate)
        layout = cones.size, times, self.gains, self._step, len(self._stretches)
        squares, live = self.likelihood.squares(cones, gains, exact), np.where(rate < _CAPPED, rate, 0.0)
        least = _ROUGHLY_NEGLIGIBLE if stride > 1 else _NEGLIGIBLE[exact]
        if stride > 1 and len(sample := self.likelihood.observations.sample):
            low, high = self._spans  # A residual just after a gap is whitened otherwise, and its span shows it.
            groups = (sample * len(cones) + high - low) * len(cones) + high // stride
            squares = [one.thinned(groups) for one in squares]
            live *= stride * (np.arange(len(cones)) % stride == stride // 2)
        terms = [Term(one, *layout) for one in squares]
        bearing = np.sum([term.bearing for term in terms], axis=0)
        wanted = bearing[: cones.size].reshape(cones.shape).any(axis=1)
        for stretch, (first, last, reached) in enumerate(self._stretches):
            pause()
            if not any(len(term.groups[stretch]) for term in terms):
                continue
            # Most parameters in reach act only once no DNA is left, and the cost goes as the square of their number.
            whole = self.model.jacobian(own, live, first, wanted[first:last])
            jacobian, kept = narrowed(whole, bearing[first * times :], least)
            reached = np.append(reached[kept], reached[whole.shape[1] :])
            for term in terms:
                block, signs = term.block(stretch, jacobian, first, last)
                skyline.add_squares(matrix, reached, block, signs)
        if exact:
            adjoint = misfit_and_gradient(self.likelihood.misfit, cones, gains, np.zeros(self.gains))[1]
            cone_adjoint(self.lattice, adjoint, rate, _CAPPED)
            self.model.add_hessian(own, rate, matrix)
        if self.pooled:
            self._add_pooled(matrix, own, exact)

    def _pooled_gradient(self, z: Array) -> Array:
        """That of the likelihood of the data without positions."""
        rate, gradient = self.rate(z), np.zeros(len(z))
        cones = cone(self.lattice, rate)
        self.pooled.add_term(cones, adjoint := np.zeros_like(cones))
        cone_adjoint(self.lattice, adjoint, rate, _CAPPED)
        self.model.kernel.add_gradient(z, rate, gradient)
        return gradient

    def _add_pooled(self, matrix: Skyline, z: Array, exact: bool) -> None:
        """Data without positions see all cells at once. Only the few parameters that act everywhere get a curvature."""
        middle = self.lattice.cells // 2
        shared = np.intersect1d(self.model.reached(0, 1), self.model.reached(middle, middle + 1))
        if not 0 < len(shared) <= _MOST_SHARED:
            return
        block, step = np.empty((len(shared), len(shared))), 1e-5
        for row, moved in zip(block, shared, strict=True):
            move = step * (np.arange(len(z)) == moved)
            row[:] = (self._pooled_gradient(z + move) - self._pooled_gradient(z - move))[shared] / (2 * step)
        values, vectors = np.linalg.eigh((block + block.T) / 2)
        skyline.add_block(matrix, shared, (vectors * (values if exact else values.clip(0))) @ vectors.T, 1.0)
