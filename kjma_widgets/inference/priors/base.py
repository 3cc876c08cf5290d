"""What the energy asks of a rate model: the one place that knows how parameters become a rate."""

from collections.abc import Callable
from typing import Any, Protocol

import numpy as np

from ..._checks import Array, Indices
from ..linalg.skyline import Skyline


class RateModel(Protocol):
    """Its `size` parameters z are standard normal under the prior."""

    size: int
    log_symmetry: float  # The log of the number of z that give each rate, which the evidence must count.

    @property
    def kernel(self) -> Any:
        """A named tuple with two compiled methods.

        ``rate(z)`` is I on the lattice. ``pull_back(z, log_pull, gradient)`` adds to the gradient in z, given the
        gradient in ln I.
        """

    @property
    def expansion(self) -> Any:
        """What results keep: a named tuple whose ``fields(coefficients, domain, v, cells)`` is the program there.

        Its ``size`` counts the coefficients.
        """

    def reached(self, first: int, last: int) -> Indices:
        """The parameters, ascending, on which the cones of cells first to last − 1 depend."""

    def jacobian(self, z: Array, rate: Array, first: int, last: int) -> Array:
        """∂Λ/∂z for those cells and parameters, as [(cell, time), parameter]."""

    def add_bending(self, z: Array, log_pull: Array, matrix: Skyline) -> None:
        """Add Σ ∂E/∂I · ∂²I/∂z², the rate model's own part of the Hessian."""

    def guesses(self, rate: float, earliness: Callable[[], Array]) -> list[Array]:
        """Where a fit might start, given a uniform rate that suits the data and how early each cell replicates."""

    def carried(self, z: Array, log_rate: Array) -> Array:
        """Parameters for about the rate that `z` gave under other settings, which was `log_rate` on this lattice."""

    def coefficients(self, z: Array, rng: np.random.Generator | None) -> Array:
        """What the expansion takes. Those that the data cannot see are drawn from the prior, or 0 without `rng`."""
