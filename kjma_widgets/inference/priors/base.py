"""What the package asks of a prior. The user's dataclass holds its hyperparameters, and a `RateModel` does the work."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar, Protocol

import numpy as np
import pandas as pd

from ..._checks import Array, Indices
from ...theory.fields import Fields
from ...theory.lattice import Lattice
from ...theory.sources import bin_of
from ..domain import Domain
from ..linalg.skyline import Skyline

RATE_MODELS: dict[type, type["RateModel"]] = {}  # By the class of the prior.


class Expansion(Protocol):
    """What results keep of a rate model: the functions that turn its coefficients into a program."""

    @property
    def size(self) -> int:
        """The number of coefficients."""

    def fields(self, coefficients: Array, domain: Domain, v: float, cells: slice) -> Fields:
        """The program on some cells."""

    def arrays(self) -> dict[str, Array]:
        """What a saved file keeps, under names that have ``{}`` for the expansion's number."""


class RateModel(ABC):
    """A prior on one lattice. Its `size` parameters z are standard normal under the prior."""

    size: int
    # A named tuple with two compiled methods. ``rate(z)`` is I on the lattice, and
    # ``add_gradient(z, by_log_rate, gradient)`` adds to the gradient in z, given that in ln I.
    kernel: Any
    expansion: Any
    log_symmetry = 0.0  # The log of the number of z that give each rate, which the marginal likelihood must count.
    stride = 1  # The cells for which one can stand in a rough curvature, since the rate hardly changes over them.
    stationary: ClassVar[bool] = False  # Whether it is the same everywhere, so that windows can be fitted alone.

    def __init_subclass__(cls, prior: type) -> None:
        RATE_MODELS[prior] = cls

    @abstractmethod
    def __init__(self, prior: Any, domain: Domain, lattice: Lattice, last: float) -> None:
        """`last` is the last minute that the data see."""

    @staticmethod
    def widest_cell(prior: Any, x: Array, ends: str, widest: float) -> float:
        """The widest cell in kb that it allows on the bins x, given the widest that the data do."""
        return widest

    @staticmethod
    def memory(prior: Any, rows: float, cells: int) -> float:
        """The values that it holds beyond what its length and duration call for."""
        return 0.0

    @staticmethod
    def typical_rate(prior: Any, per_kb: float, kb: float) -> float:
        """Its ``rate`` for about this uniform rate, on a chromosome this long."""
        return per_kb

    @classmethod
    @abstractmethod
    def restore(cls, prior: Any, domain: Domain, size: int, saved: Callable[[str], Array]) -> Expansion:
        """An expansion from its `arrays`."""

    def table(self, coefficients: Array) -> pd.DataFrame | None:
        """Its parameters, if they mean anything to a reader."""
        return None

    @abstractmethod
    def reached(self, first: int, last: int) -> Indices:
        """The parameters, ascending, on which the cones of cells first to last − 1 depend."""

    @abstractmethod
    def jacobian(self, z: Array, rate: Array, first: int, wanted: np.ndarray) -> Array:
        """∂Λ/∂z for those cells and parameters, as [(cell, time), parameter]. Cells not `wanted` may be left at 0."""

    @abstractmethod
    def add_hessian(self, z: Array, by_log_rate: Array, matrix: Skyline) -> None:
        """Add Σ ∂E/∂I · ∂²I/∂z², the rate model's own part of the Hessian."""

    @abstractmethod
    def guesses(self, rate: float, earliness: Callable[[], Array]) -> list[Array]:
        """Where a fit might start, given a uniform rate that suits the data and how early each cell replicates."""

    @abstractmethod
    def carried(self, z: Array, log_rate: Array) -> Array:
        """Parameters for about the rate that `z` gave under other hyperparameters: `log_rate`, on this lattice."""

    @abstractmethod
    def coefficients(self, z: Array, rng: np.random.Generator | None) -> Array:
        """What the expansion takes. Those that the data cannot see are drawn from the prior, or 0 without `rng`."""


def rate_model(prior: Any) -> type[RateModel]:
    """The class that does a prior's work."""
    for kind in type(prior).__mro__:
        if kind in RATE_MODELS:
            return RATE_MODELS[kind]
    *names, last = (kind.__name__ for kind in RATE_MODELS)
    raise ValueError(f"prior must be a kjma.{', '.join(names)} or {last}, not {prior!r}.")


def correlation_length(prior: Any, otherwise: float = math.inf) -> float:
    """ℓ₀ in kb, if the prior has one."""
    return getattr(prior, "length", otherwise)


def origin_positions(prior: Any) -> tuple[float, ...] | None:
    """Those of its point origins in kb, if it has any."""
    return getattr(prior, "positions", None)


def known_origins(prior: Any, x: Array) -> dict[float, str]:
    """The names of the origins that it expects on a background, by their positions on these bins."""
    places = np.array(getattr(prior, "known", ()))
    bins = bin_of(places, x[0], x[1] - x[0])
    return {places[k]: prior.names[k] if prior.names else "" for k in np.flatnonzero((bins >= 0) & (bins < len(x)))}
