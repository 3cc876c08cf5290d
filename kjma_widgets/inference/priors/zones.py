"""The curve fit: a rate model of a few Gaussian initiation zones on a uniform background."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy  # Its signal module is slow to load, and then loads only when it is used.
from scipy import special
from scipy.ndimage import gaussian_filter1d

from ... import _checks
from ..._checks import Array, Indices
from ..._jit import kernel, kernel_method
from ..._vectors import CEILING
from ...theory.fields import Fields
from ...theory.lattice import Lattice, cone
from ..domain import Domain
from ..linalg.skyline import Skyline, add_block
from .base import RateModel

# A zone's parameters. All but the position and the time are held as logarithms, and the background comes last.
COLUMNS = ["position", "time", "rate", "width", "duration"]
_EACH = len(COLUMNS)


@dataclass(frozen=True)
class Zones:
    """The older method, to give a `Model` as its prior: a curve fit of a chosen number of initiation zones.

    I(x, t) is a uniform background plus, for each zone, rate × exp(−½ ((x − position) / width)² − ½ ((t − time) /
    duration)²). Every parameter has a broad prior, scaled to the chromosome and the time observed, so a curve fit has
    bands and an evidence like any other. ``fit.zones`` lists the values found.

    Parameters
    ----------
    count : int
        The number of zones.

    Examples
    --------
    >>> import kjma_widgets as kjma
    >>> data = kjma.observe(kjma.forward(kjma.examples.two_zones()), range(10, 55, 5), 0.05, seed=0)
    >>> fit = kjma.Model(data, v=2.0, noise=0.05, prior=kjma.Zones(2)).fit(progress=False)
    >>> fit.zones.position.round().tolist()
    [25.0, 75.0]
    """

    count: int

    def __post_init__(self) -> None:
        object.__setattr__(self, "count", _checks.count("count", self.count))


@kernel
def _shapes(values: Array, t: Array, x: Array, circle: float) -> tuple[Array, Array]:
    """Rows a and b such that ∂I/∂values[p] is a[p] ⊗ b[p]. The terms of I are those of the rates and the background."""
    a, b = np.ones((len(values), len(t))), np.ones((len(values), len(x)))
    a[-1] = math.exp(min(values[-1], CEILING - 1))
    for first in range(0, len(values) - 1, _EACH):
        position, time, log_rate, log_width, log_duration = values[first : first + _EACH]
        width, duration = math.exp(min(max(log_width, -30.0), 30.0)), math.exp(min(max(log_duration, -30.0), 30.0))
        for n in range(len(t)):
            u = (t[n] - time) / duration
            height = math.exp(min(log_rate, CEILING - 1) - u * u / 2) if abs(u) < 12 else 0.0
            for p, factor in enumerate((1.0, u / duration, 1.0, 1.0, u * u)):
                a[first + p, n] = height * factor
        for i in range(len(x)):
            u = ((x[i] - position + circle / 2) % circle - circle / 2 if circle else x[i] - position) / width
            height = math.exp(-u * u / 2) if abs(u) < 12 else 0.0
            for p, factor in enumerate((u / width, 1.0, 1.0, u * u, 1.0)):
                b[first + p, i] = height * factor
    return a, b


@kernel
def _total(a: Array, b: Array) -> Array:
    """I, from what `_shapes` gives."""
    return np.ascontiguousarray(a[2::_EACH].T) @ np.ascontiguousarray(b[2::_EACH]) + max(a[-1, 0], 1e-200)


class ZonesKernel(NamedTuple):
    """See `RateModel.kernel`. The parameters are centre + scale × z."""

    centre: Array
    scale: Array
    t: Array
    x: Array
    circle: float  # Its length, or 0 for a line.

    @kernel_method
    def rate(self, z: Array) -> Array:
        a, b = _shapes(_values(self, z)[0], self.t, self.x, self.circle)
        return _total(a, b)

    @kernel_method
    def add_gradient(self, z: Array, by_log_rate: Array, gradient: Array) -> None:
        values, slopes = _values(self, z)
        a, b = _shapes(values, self.t, self.x, self.circle)
        summed = a @ (by_log_rate / _total(a, b))
        for p in range(len(z)):
            gradient[p] += slopes[p] * (summed[p] @ b[p])


@kernel
def _values(zones: ZonesKernel, z: Array) -> tuple[Array, Array]:
    """The parameters and their slopes in z. Positions pass through the normal CDF, which makes their prior uniform."""
    values, slopes = zones.centre + zones.scale * z, zones.scale.copy()
    for p in range(0, len(z) - 1, _EACH):
        values[p] = zones.centre[p] + zones.scale[p] * math.erf(z[p] / math.sqrt(2)) / 2
        slopes[p] *= math.exp(-z[p] * z[p] / 2) / math.sqrt(2 * math.pi)
    return values, slopes


class ZonesExpansion(NamedTuple):
    """Its coefficients are the zones' parameters themselves."""

    t: Array
    x: Array
    circle: float
    size: int

    def rate(self, coefficients: Array, cells: slice = slice(None)) -> Array:
        """I on some cells, as [t, cell]."""
        return _total(*_shapes(coefficients[: self.size].copy(), self.t, self.x[cells], self.circle))

    def fields(self, coefficients: Array, domain: Domain, v: float, cells: slice) -> Fields:
        return domain.fields(self.rate(coefficients, cells), v)

    def arrays(self) -> dict[str, Array]:
        return {}


class ZonesModel(RateModel, prior=Zones):
    """Five parameters for each zone, and one for the background."""

    def __init__(self, zones: Zones, domain: Domain, lattice: Lattice, last: float) -> None:
        self.lattice, self.count, self.size = lattice, zones.count, _EACH * zones.count + 1
        x, length = domain.centres, domain.cells * domain.dx
        share = length / zones.count
        # Typically a zone is a tenth of its share wide and fires a few times, and the background hardly at all.
        centre = [x.mean(), last / 2, math.log(30 / (share * last)), math.log(share / 10), math.log(last / 5)]
        scale = [length, last / 2, 2.5, 1.0, 0.7]
        circle = length if lattice.periodic else 0.0
        self.kernel = ZonesKernel(
            np.r_[np.tile(centre, zones.count), math.log(0.03 / (share * last))],
            np.r_[np.tile(scale, zones.count), 2.5],
            lattice.t,
            x,
            circle,
        )
        self.expansion = ZonesExpansion(domain.t, x, circle, self.size)
        self.log_symmetry = math.lgamma(zones.count + 1)

    @staticmethod
    def memory(prior: Zones, rows: float, cells: int) -> float:
        return 10 * prior.count * (rows + cells + 10 * prior.count)

    @classmethod
    def restore(cls, prior: Zones, domain: Domain, size: int, saved: Callable[[str], Array]) -> ZonesExpansion:
        return ZonesExpansion(domain.t, domain.centres, domain.cells * domain.dx * (domain.ends == "periodic"), size)

    def table(self, coefficients: Array) -> pd.DataFrame:
        values = coefficients[:-1].reshape(-1, _EACH)
        zones = pd.DataFrame(np.c_[values[:, :2], np.exp(values[:, 2:])], columns=COLUMNS)
        return zones.assign(background=np.exp(coefficients[-1])).sort_values("position", ignore_index=True)

    def reached(self, first: int, last: int) -> Indices:
        return np.arange(self.size)

    def jacobian(self, z: Array, rate: Array, first: int, wanted: np.ndarray) -> Array:
        (values, slopes), last = _values(self.kernel, z), first + len(wanted)
        a, b = _shapes(values, self.kernel.t, self.kernel.x, self.kernel.circle)
        columns = [cone(self.lattice, np.outer(slopes[p] * a[p], b[p]))[first:last].ravel() for p in range(self.size)]
        return np.stack(columns, axis=1)

    def add_hessian(self, z: Array, by_log_rate: Array, matrix: Skyline) -> None:
        """By central differences of the exact gradient, since there are few parameters."""
        adjoint, step, sides = by_log_rate / self.kernel.rate(z), 1e-5, np.zeros((2, self.size, self.size))
        for side, sign in zip(sides, (1, -1), strict=True):
            for moved, gradient in zip(z + sign * step * np.eye(self.size), side, strict=True):
                self.kernel.add_gradient(moved, adjoint * self.kernel.rate(moved), gradient)
        add_block(matrix, np.arange(self.size), sides[0] - sides[1], 1 / (2 * step))

    def guesses(self, rate: float, earliness: Callable[[], Array]) -> list[Array]:
        """Zones on the earliest places at several scales, and evenly spread. A curve fit has many local minima."""
        early, cells, even = earliness(), self.lattice.cells, (np.arange(self.count) + 0.5) / self.count
        placings = [even]
        for blur in (0.03, 0.1):
            smooth = gaussian_filter1d(early, blur * cells / self.count, mode="nearest")
            peaks, shape = scipy.signal.find_peaks(np.r_[smooth.min(), smooth, smooth.min()], prominence=0)
            placings.append(np.r_[(peaks[np.argsort(-shape["prominences"])] - 0.5) / cells, even][: self.count])
        guesses = []
        for places in placings:
            for time in (0.0, -0.6):
                z = np.zeros(self.size)
                z[:-1:_EACH], z[1::_EACH] = special.ndtri(places.clip(0.01, 0.99)), time
                z[2::_EACH] = (math.log(5 * rate) - self.kernel.centre[2]) / self.kernel.scale[2]
                guesses.append(z)
        return guesses

    def carried(self, z: Array, log_rate: Array) -> Array:
        return z

    def coefficients(self, z: Array, rng: np.random.Generator | None) -> Array:
        return np.apply_along_axis(lambda one: _values(self.kernel, one.copy())[0], -1, z)
