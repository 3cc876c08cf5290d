"""The rate model of known origins on a background: the additive field, with a point origin in some of its cells.

An origin is licensed in a share L of cells, and then fires once, at a rate r(t) that is built like the field's. With
R = ∫ r dt it adds the cumulative hazard H = −ln(1 − L + L exp(−R)), which levels off as the licensed cells run out.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse, special

from ..._checks import Array, Indices
from ..._jit import kernel, kernel_method
from ..._vectors import CEILING, exp_in_place
from ...constants import KNOWN_REACH, LICENSING, LICENSING_SD
from ...theory.fields import Fields
from ...theory.lattice import Lattice
from ...theory.origin_fields import OriginFields
from ...theory.sources import bin_of
from ..domain import Domain
from ..linalg import skyline
from ..linalg.skyline import Skyline
from .gaussian_process import AdditiveField, FieldExpansion, FieldKernel

_FLOOR = 1e-10  # Added to each step's hazard, so that a gradient in its logarithm can be turned into one in itself.


@dataclass(frozen=True, repr=False)
class KnownOrigins:
    """The prior of ``invert(origins=...)``. The first six hyperparameters are those of `AdditivePrior`.

    Attributes
    ----------
    weight : float
        The kb of background that fire as fast as a typical known origin does.
    licensing : float
        The median share of cells in which one is licensed.
    known, names : tuple
        One chromosome's origins in kb, ascending and in bins of their own, and what they are called.
    """

    rate: Any = None
    decades: Any = None
    length: Any = None
    duration: Any = None
    interaction: Any = None
    trend: float = 1.5
    weight: Any = None
    licensing: float = LICENSING
    known: tuple[float, ...] = ()
    names: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for name in ("known", "names"):  # JSON gives lists.
            object.__setattr__(self, name, tuple(getattr(self, name)))

    def __repr__(self) -> str:
        numbers = ", ".join(f"{name}={value!r}" for name, value in vars(self).items() if isinstance(value, float))
        return f"KnownOrigins({f'<{len(self.known)} positions>, ' * bool(self.known)}{numbers})"


@kernel
def _hazards(steps: Array, logits: Array) -> tuple[Array, Array]:
    """Each step's rise in H, and then the share of unfired cells that are licensed. `steps` is r dt, [row, i]."""
    odds, left = np.empty((len(steps) + 1, len(logits))), logits.copy()
    odds[0] = left
    for n in range(len(steps)):
        for i in range(len(left)):
            left[i] = max(left[i] - steps[n, i], -200.0)
            odds[n + 1, i] = left[i]
    exp_in_place(odds.ravel(), 0.0, CEILING)
    rises, waiting = np.empty_like(steps), np.empty_like(steps)
    for n in range(len(steps)):
        for i in range(len(left)):
            rises[n, i] = math.log1p(max(odds[n, i] - odds[n + 1, i], 0.0) / (1 + odds[n + 1, i])) + _FLOOR
            waiting[n, i] = odds[n + 1, i] / (1 + odds[n + 1, i])
    return rises, waiting


class KnownKernel(NamedTuple):
    """See `RateModel.kernel`."""

    field: FieldKernel
    points: FieldKernel  # The same for the origins alone, whose rate is r dt.
    cells: Indices  # Where they lie.
    slots: Indices  # The parameter that sets the log odds of each one's licensing,
    logit: float  # about this mean.
    area: float  # dx dt

    @kernel_method
    def logits(self, z: Array) -> Array:
        return self.logit + LICENSING_SD * z[self.slots]

    @kernel_method
    def rate(self, z: Array) -> Array:
        rate, rises = self.field.rate(z), _hazards(self.points.rate(z), self.logits(z))[0]
        for n in range(len(rate)):
            for i, cell in enumerate(self.cells):
                rate[n, cell] = rises[n, i] / self.area
        return rate

    @kernel_method
    def pull_back(self, z: Array, by_log_rate: Array) -> tuple[Array, Array]:
        """Turn the origins' columns into the gradient in ln r. Gives those in H after each step, and in the logits."""
        steps, logits = self.points.rate(z), self.logits(z)
        rises, waiting = _hazards(steps, logits)
        by_hazard, by_logit = np.empty_like(steps), np.empty(len(logits))
        for i, cell in enumerate(self.cells):
            by_next, by_total = 0.0, 0.0
            for n in range(len(steps) - 1, -1, -1):
                by_rise = by_log_rate[n, cell] / rises[n, i]
                by_hazard[n, i], by_next = by_rise - by_next, by_rise
                by_total += by_hazard[n, i] * waiting[n, i]
                by_log_rate[n, cell] = by_total * steps[n, i]
            by_logit[i] = by_next / (1 + math.exp(-logits[i])) - by_total
        return by_hazard, by_logit

    @kernel_method
    def add_gradient(self, z: Array, by_log_rate: Array, gradient: Array) -> None:
        for i, slope in enumerate(self.pull_back(z, by_log_rate)[1]):
            gradient[self.slots[i]] += LICENSING_SD * slope
        self.field.add_gradient(z, by_log_rate, gradient)


class KnownExpansion(NamedTuple):
    """The field's, in which the coefficients at `slots` are the origins' logits. Then comes each one's shift in kb."""

    field: FieldExpansion
    cells: Indices
    slots: Indices
    prior: KnownOrigins
    positions: Array | None  # Of any origins within the data's bins, each at the centre of its cell.

    @classmethod
    def of(cls, prior: KnownOrigins, domain: Domain, field: FieldExpansion, cells: Indices, slots: Indices) -> Any:
        inside = (cells >= domain.before) & (cells < domain.cells - domain.margin)
        return cls(field, cells, slots, prior, domain.centres[cells[inside]] if inside.any() else None)

    @property
    def size(self) -> int:
        return self.field.size + len(self.cells)

    def fields(self, coefficients: Array, domain: Domain, v: float, cells: slice) -> Fields:
        rest, shifts = coefficients[: self.field.size].copy(), coefficients[self.field.size : self.size]
        rest[self.slots] = 0
        rate = self.field.rate(rest, cells)
        near = (self.cells >= cells.start) & (self.cells < cells.stop)
        own = self.cells[near] - cells.start
        rates, rate[:, own] = self.prior.weight * rate[:, own], 0
        licensing = special.expit(special.logit(self.prior.licensing) + coefficients[self.slots[near]])
        return OriginFields(domain.fields(rate, v), own * domain.dx, rates, licensing, shifts[near])

    def arrays(self) -> dict[str, Array]:
        return self.field.arrays() | {"origin_cells{}": self.cells, "licensing_slots{}": self.slots}


def _cells(prior: KnownOrigins, domain: Domain) -> Indices:
    """Those that hold an origin."""
    cells = np.unique(bin_of(np.array(prior.known), domain.centres[0], domain.dx))
    return cells[(cells >= 0) & (cells < domain.cells)]


class KnownOriginsModel(AdditiveField, prior=KnownOrigins):
    """An origin takes the place of the background in its cell, and has a space function of its own.

    That function's last coefficient, which matters least, sets the licensing instead. So the parameters stay in order
    along the genome, and the curvature stays banded.
    """

    def __init__(self, prior: KnownOrigins, domain: Domain, lattice: Lattice, last: float) -> None:
        self.cells, self.domain = _cells(prior, domain), domain
        super().__init__(prior, domain, lattice, last)
        seen, field = self.shape[1], self.field
        self.slots = self.functions * seen + seen - 1
        field.scale[self.slots], self.scale[self.functions, seen - 1] = 0, LICENSING_SD
        log_step, own = math.log(prior.rate * prior.weight * lattice.dt), self.space[self.cells]
        points = FieldKernel.of(log_step, np.empty(0), field.scale, field.time, own)
        logit, area = float(special.logit(prior.licensing)), lattice.dx * lattice.dt
        self.kernel = KnownKernel(field, points, self.cells, self.slots, logit, area)
        self.log_weight = np.zeros(domain.cells)
        self.log_weight[self.cells] = math.log(prior.weight / domain.dx)
        slots = self.functions * self.scale.shape[1] + seen - 1
        self.expansion = KnownExpansion.of(prior, domain, self.expansion, self.cells, slots)

    @classmethod
    def restore(cls, prior: Any, domain: Domain, size: int, saved: Callable[[str], Array]) -> Any:
        cells, slots = (saved(name).astype(np.int64) for name in ("origin_cells{}", "licensing_slots{}"))
        return KnownExpansion.of(prior, domain, super().restore(prior, domain, size - len(cells), saved), cells, slots)

    @staticmethod
    def typical_rate(prior: Any, per_kb: float, kb: float) -> float:
        """The origins will do most of the firing."""
        return per_kb / 3

    def _along_genome(self, prior: Any, domain: Domain) -> tuple[sparse.csr_array, Array]:
        smooth, count = super()._along_genome(prior, domain)[0], len(self.cells)
        beside = smooth[self.cells].argmax(axis=1) if count else np.empty(0)
        order = np.argsort(np.r_[np.arange(smooth.shape[1]), beside + 0.5], kind="stable")
        self.functions = np.argsort(order)[smooth.shape[1] :]
        points = sparse.csr_array((np.ones(count), (self.cells, np.arange(count))), (domain.cells, count))
        space = sparse.hstack([sparse.diags_array(1 - points.sum(axis=1)) @ smooth, points], format="csr")[:, order]
        space.eliminate_zeros()
        space.sort_indices()
        return space, np.empty(0)

    def _slopes(self, z: Array, origins: Any) -> tuple[Array, Array, Array, Array]:
        """As [origin, row, …]: what `_hazards` gives, L, and ∂(logit − R)/∂coefficient after each step.

        The coefficients are those of the origin's own function, and then those of the trend.
        """
        steps, logits = self.kernel.points.rate(z), self.kernel.logits(z)
        rises, waiting = (one.T[origins, :, None] for one in _hazards(steps, logits))
        slopes = -np.cumsum(steps.T[origins, :, None] * np.tile(self.field.time, 2), axis=1)
        slopes[..., self.shape[1] - 1] = 1
        return rises, waiting, special.expit(logits[origins, None, None]), slopes

    def _tables(self, z: Array, sources: Indices) -> tuple[Array, Indices]:
        near, table_of = np.isin(self.cells, sources), np.full(self.lattice.cells, -1)
        table_of[self.cells[near]] = np.arange(near.sum())
        rises, waiting, licensing, slopes = self._slopes(z, near)
        hazards = -waiting * slopes
        hazards[..., self.shape[1] - 1] += licensing[..., 0]
        return np.ascontiguousarray(np.diff(hazards, axis=1, prepend=0) * (self.kernel.area / rises)), table_of

    def add_hessian(self, z: Array, by_log_rate: Array, matrix: Skyline) -> None:
        by_hazard, seen = self.kernel.pull_back(z, by_log_rate)[0].T[..., None], self.shape[1]
        super().add_hessian(z, by_log_rate, matrix)
        _, waiting, licensing, slopes = self._slopes(z, slice(None))
        blocks = -(by_hazard * waiting * (1 - waiting) * slopes).transpose(0, 2, 1) @ slopes
        blocks[:, seen - 1, seen - 1] += (by_hazard * licensing * (1 - licensing)).sum(axis=(1, 2))
        for function, block in zip(self.functions, blocks, strict=True):
            pair = np.array([function, self.shape[0] - 1])
            scale = self.scale[pair, :seen].ravel()
            skyline.add_block(
                matrix, (pair[:, None] * seen + np.arange(seen)).ravel(), block * np.outer(scale, scale), 1.0
            )

    def guesses(self, rate: float, earliness: Callable[[], Array]) -> list[Array]:
        typical = rate / np.exp(self.log_weight).mean()
        return [self._nearest(np.tile(math.log(typical) + self.log_weight, (self.lattice.rows, 1)))]

    def carried(self, z: Array, log_rate: Array) -> Array:
        if len(z) == self.size:
            return z
        # An origin's hazard falls as its licensed cells run out, though its rate does not.
        return self._nearest(np.where(self.log_weight != 0, np.maximum.accumulate(log_rate), log_rate))

    def coefficients(self, z: Array, rng: np.random.Generator | None) -> Array:
        """The lattice has each origin in its listed cell. Neither lists nor data place it better than to a bin."""
        split, shape = self.domain.split, (*z.shape[:-1], len(self.cells))
        bins = (self.cells - self.domain.before) // split
        apart = np.minimum(np.diff(bins, prepend=-np.inf), np.diff(bins, append=np.inf))
        room = np.minimum(apart - 1, 2 * KNOWN_REACH) // 2 + 0.49 / split  # It stays in the bins that count as its own.
        shifts = np.zeros(shape) if rng is None else rng.standard_normal(shape).clip(-room, room)
        return np.concatenate([super().coefficients(z, rng), split * self.domain.dx * shifts], axis=-1)

    def _nearest(self, log_rate: Array) -> Array:
        z = super()._nearest(log_rate - self.log_weight)
        z[self.slots] = 0
        return z
