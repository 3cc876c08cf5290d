"""Square roots of the prior's covariance exp(−(Δ/ℓ)²), one axis at a time.

A row of Gaussian bumps exp(−2 (Δ/ℓ)²), half a length apart, with independent standard normal heights, has that
covariance to about 1e-4. Unlike eigenvectors the bumps are local, which keeps long chromosomes cheap.
"""

import math
from functools import lru_cache

import numpy as np
from scipy import sparse

from ..._checks import Array
from ...constants import LEVELLING
from ..domain import Domain

_SPACING = 0.5  # Between bumps, in lengths.
_REACH = 2.15  # Lengths at which a bump has fallen to 1e-4.
_HEIGHT = math.sqrt(2 * _SPACING / math.sqrt(math.pi))  # Gives unit variance.
_MINOR = 1e-5  # Directions with less than this share of the largest one's variance are dropped.
_FEW = 40  # Up to this many bumps, their principal directions are cheaper than they are.


def _principal(matrix: Array) -> tuple[Array, Array]:
    """The variances and directions, largest first, of a matrix's action on standard normal vectors."""
    variances, directions = np.linalg.eigh(matrix.T @ matrix)
    directions = directions[:, ::-1]
    # Fix the signs, so that a seed means the same on every machine.
    return variances[::-1], directions * np.where(np.exp(np.linspace(0, 3, len(directions))) @ directions < 0, -1, 1)


class TimeBasis:
    """Functions on 0 to `until`. Only the first `seen` of them matter before `last`, where the data end."""

    def __init__(self, duration: float, last: float, until: float, minor: float = _MINOR) -> None:
        self.duration = duration
        self.centres = duration * np.arange(-_REACH + _SPACING, max(last, until) / duration + _REACH, _SPACING)
        points = 4 * len(self.centres)
        variances, directions = _principal(self._bumps(np.linspace(0, last, points)))
        self.seen = int((variances > minor * variances[0]).sum())
        self.directions = directions[:, : self.seen]
        if until > last and self.seen < len(variances):
            rest = directions[:, self.seen :]
            later, turned = _principal(self._bumps(np.linspace(0, until, points)) @ rest)
            self.directions = np.hstack([self.directions, rest @ turned[:, later > minor * variances[0]]])

    def _bumps(self, t: Array) -> Array:
        """As [time, bump]."""
        return _HEIGHT * np.exp(-2 * ((t[:, None] - self.centres) / self.duration) ** 2)

    def at(self, t: Array) -> Array:
        """The functions at these minutes, as [time, function]."""
        return self._bumps(t) @ self.directions


_plain_basis = lru_cache(8)(TimeBasis)


class LevellingBasis:
    """The same for data that stop at `last`, in the middle of S phase. The functions that they see level off before.

    A Gaussian process carries its last slope on and then swings back, by decades. Yet that slope is mostly noise: what
    fires in the last 15% of the time makes up 2% of a cone. Another experiment may still see the functions that follow.
    """

    def __init__(self, duration: float, last: float, until: float, minor: float, all_seen: bool) -> None:
        self.level = LEVELLING * last
        self.early = TimeBasis(duration, self.level, self.level, minor)
        # Its unseen functions keep the uncertainty about what follows, however steady the rate has been so far.
        self.late = TimeBasis(min(duration, last / 2), last, until, minor)
        self.seen = self.early.seen + all_seen * (self.late.directions.shape[1] - self.late.seen)

    def at(self, t: Array) -> Array:
        """As in `TimeBasis`."""
        slowed = t / (1 + (t / self.level) ** 6) ** (1 / 6)
        return np.c_[self.early.at(slowed), self.late.at(t)[:, self.late.seen :]]


def time_basis(duration: float, last: float, domain: Domain, minor: float = _MINOR) -> TimeBasis | LevellingBasis:
    """That of every Gaussian-process prior. `last` is the last minute that any of the data see."""
    if domain.cut_short is None:
        return _plain_basis(duration, last, domain.t[-1], minor)
    return LevellingBasis(duration, domain.cut_short, domain.t[-1], minor, domain.seen_whole)


def functions_per_cell(length: float) -> float:
    """How many `space_basis` needs, for a length counted in cells."""
    return min(1.0, 1 / (_SPACING * length)) if length else 1.0


@lru_cache(8)  # A scan, a search or a slider asks for the same again and again.
def space_basis(cells: int, length: float, periodic: bool) -> sparse.csr_array:
    """[cell, function], for a length counted in cells. On a circle the covariance wraps round."""
    if length < 0.25:  # Neighbours are correlated by under 1e-6.
        return sparse.eye_array(cells, format="csr")
    length = min(length, (2 if periodic else 1e4) * cells)  # Beyond this the field is flat already.
    if length * _SPACING < 1:
        # Bumps would be closer than the cells. One per cell, shaped by the root of the spectrum, is exact.
        lags = np.fft.fftfreq(64, 1 / 64)
        shape = np.fft.ifft(np.sqrt(np.fft.fft(np.exp(-((lags / length) ** 2))).real.clip(0))).real
        reach = np.flatnonzero(np.abs(shape[:32]) > 1e-3)[-1]
        offsets = np.arange(-reach, reach + 1)
        index, weight, count = np.arange(cells)[:, None] + offsets, np.tile(shape[offsets], (cells, 1)), cells
    else:
        count = math.ceil(cells / (_SPACING * length))
        spacing = cells / count if periodic else _SPACING * length
        place, reach = (np.arange(cells)[:, None] + 0.5) / spacing, math.ceil(_REACH * length / spacing - 0.5)
        index = np.rint(place).astype(int) + np.arange(-reach, reach + 1)
        weight = np.exp(-2 * ((place - index) * spacing / length) ** 2)
    index = index % count if periodic else index - index.min()
    basis = sparse.csr_array((weight.ravel(), index.ravel(), np.arange(cells + 1) * index.shape[1]))
    basis.sum_duplicates()
    basis.data /= np.repeat(np.sqrt(np.add.reduceat(basis.data**2, basis.indptr[:-1])), np.diff(basis.indptr))
    if basis.shape[1] > _FEW:
        return basis
    dense = basis.toarray()
    variances, directions = _principal(dense)
    return sparse.csr_array(dense @ directions[:, variances > _MINOR * variances[0]])
