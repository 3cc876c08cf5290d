"""The rate model of point origins at known positions, on a faint background.

It is the additive field with one function for each origin. On the lattice an origin is shared between the two nearest
cells, which keeps its mean position. Programs are then worked out with each origin exactly in its place.
"""

import math
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import Any, NamedTuple, Self

import numpy as np
from scipy import sparse

from ... import _checks
from ..._checks import Array, Indices
from ...constants import BACKGROUND_SHARE
from ...theory.fields import Fields
from ...theory.lattice import Lattice
from ...theory.origin_fields import OriginFields
from ...theory.sources import check_positions
from ..domain import Domain
from .gaussian_process import AdditiveField, FieldExpansion, with_constant

_CLOSEST = 0.1  # In bins.


@dataclass(frozen=True, repr=False)
class Origins:
    """Origins at known positions, to give a `Model` as its prior.

    log₁₀(Iᵢ / rate) = aᵢ + b(t) + cᵢ(t): each origin has its own strength and a little of its own course in time, and
    all share one trend. A faint uniform background is inferred with them. The program, and so the posterior, gains
    ``efficiency``, ``competence``, ``passive``, ``firing_time`` and ``origin_rate``. A `Model` chooses any
    hyperparameter that is left out.

    Parameters
    ----------
    positions : array
        In kb.
    rate : float, optional
        An origin's typical rate, per minute.
    decades : float, optional
        The SD of aᵢ.
    duration, interaction, trend : float, optional
        As in `AdditivePrior`.

    Examples
    --------
    >>> import kjma_widgets as kjma
    >>> truth = kjma.forward(kjma.point_origins([30, 50], [0.2, 0.05], x=np.arange(100) + 0.5, t=np.arange(61)))
    >>> data = kjma.observe(truth, times=range(5, 55, 5), noise=0.05, seed=0)
    >>> fit = kjma.Model(data, v=2.0, noise=0.05, prior=kjma.Origins([30, 50])).fit(progress=False)
    >>> bool(abs(fit.program.efficiency - truth.efficiency).max() < 0.05)
    True
    """

    positions: Any
    _: KW_ONLY
    rate: Any = None
    decades: Any = None
    duration: Any = None
    interaction: Any = None
    trend: float = 1.5

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if name == "positions":
                object.__setattr__(self, name, tuple(_checks.axis(name, value).tolist()))
            elif value is not None or name == "trend":
                object.__setattr__(self, name, _checks.number(name, value))

    def __repr__(self) -> str:
        places = list(self.positions) if len(self.positions) <= 6 else f"<{len(self.positions)} positions>"
        given = (f"{name}={value!r}" for name, value in vars(self).items() if name != "positions" and value)
        return f"Origins({places}, {', '.join(given)})"


def _regions(positions: Array) -> tuple[Indices, int]:
    """Each origin's region, and their number. They run: left margin, origins by position, right margin, background."""
    return np.argsort(np.argsort(positions)) + 1, len(positions) + 3


class OriginsExpansion(NamedTuple):
    """Each origin's rate in its exact place, and the smooth rate of the margins and the background."""

    regions: FieldExpansion  # The rate of each region.
    positions: Array
    region: Indices  # That of each cell's smooth rate,
    weight: Array  # and the factor on it.

    @classmethod
    def of(cls, prior: Origins, time: Array, region: Indices, weight: Array) -> Self:
        """From the time functions."""
        positions = np.array(prior.positions)
        space = with_constant(sparse.eye_array(_regions(positions)[1], format="csr"))
        return cls(FieldExpansion(math.log(prior.rate), time, space), positions, region, weight)

    @property
    def size(self) -> int:
        return self.regions.size

    def fields(self, coefficients: Array, domain: Domain, v: float, cells: slice) -> Fields:
        rates, centres = self.regions.rate(coefficients), domain.centres[cells]
        smooth = domain.fields(np.ascontiguousarray(rates[:, self.region[cells]] * self.weight[cells]), v)
        near = np.abs(self.positions - centres.mean()) <= (len(centres) / 2 + 1e-6) * domain.dx
        own = rates[:, _regions(self.positions)[0][near]]
        return OriginFields(smooth, self.positions[near] - centres[0], own, np.ones(near.sum()))

    def arrays(self) -> dict[str, Array]:
        return {"time_basis{}": self.regions.time, "region{}": self.region, "weight{}": self.weight}


class OriginsModel(AdditiveField, prior=Origins):
    """The additive field, on regions in place of bumps."""

    stationary = False

    def __init__(self, prior: Origins, domain: Domain, lattice: Lattice, last: float) -> None:
        own, count = _regions(np.array(prior.positions))
        cells, inside = np.arange(domain.cells), len(domain.x) * domain.split
        # Beyond an open end lie origins that nobody listed, about as dense as those inside.
        region = np.select([cells < domain.before, cells >= domain.before + inside], [0, count - 2], count - 1)
        weight = len(own) / (inside * domain.dx) * np.where(region == count - 1, BACKGROUND_SHARE, 1)
        self._region, self._weight = region.copy(), weight.copy()
        place = (np.array(prior.positions) - domain.centres[0]) / domain.dx
        place = place if lattice.periodic else place.clip(0, domain.cells - 1)
        nearest = np.floor(place + 0.5).astype(int)
        other, share = (nearest + np.sign(place - nearest).astype(int)) % domain.cells, np.abs(place - nearest)
        nearest %= domain.cells
        free = (np.bincount(np.r_[nearest, other])[other] == 1) & (share > 0.01)
        self._region[other[free]], self._weight[other[free]] = own[free], share[free] / domain.dx
        self._region[nearest], self._weight[nearest] = own, (1 - free * share) / domain.dx
        super().__init__(prior, domain, lattice, last)
        self.expansion = OriginsExpansion.of(prior, self.expansion.time, region, weight)

    @staticmethod
    def widest_cell(prior: Origins, x: Array, ends: str, widest: float) -> float:
        """Each origin needs a cell of its own."""
        places, width = np.sort(check_positions(prior.positions, x)), float(x[1] - x[0])
        gaps = np.diff(places, append=places[0] + width * len(x) if ends == "periodic" else np.inf)
        if gaps.min() < _CLOSEST * width:
            raise ValueError(
                f"positions holds two origins within {gaps.min():g} kb at {places[np.argmin(gaps)]:g} kb, which bins "
                f"of {width:g} kb cannot tell apart. Keep one of them."
            )
        return min(widest / 2, float(gaps.min()))

    @staticmethod
    def typical_rate(prior: Origins, per_kb: float, kb: float) -> float:
        """An origin's, not a kb's."""
        return per_kb * (3 * kb / len(prior.positions))

    @classmethod
    def restore(cls, prior: Origins, domain: Domain, size: int, saved: Callable[[str], Array]) -> OriginsExpansion:
        return OriginsExpansion.of(prior, saved("time_basis{}"), saved("region{}"), saved("weight{}"))

    def _along_genome(self, prior: Any, domain: Domain) -> tuple[sparse.csr_array, Array]:
        return sparse.eye_array(len(prior.positions) + 3, format="csr")[self._region], np.log(self._weight)

    def guesses(self, rate: float, earliness: Callable[[], Array]) -> list[Array]:
        each = rate * self.lattice.cells * self.lattice.dx / len(self.expansion.positions)
        return [self._nearest(np.tile(math.log(each) + self.log_weight, (self.lattice.rows, 1)))]

    def carried(self, z: Array, log_rate: Array) -> Array:
        return z if len(z) == self.size else self._nearest(log_rate)

    def _nearest(self, log_rate: Array) -> Array:
        regions, cells = np.unique(self._region, return_index=True)
        rest = (log_rate - self.log_weight - self.kernel.log_rate)[:, cells]
        shared, z = np.median(rest, axis=1, keepdims=True), np.zeros(self.shape)
        z[regions], z[-1] = self._in_time(rest - shared, 0).T, self._in_time(shared, -1).T
        return z.ravel()
