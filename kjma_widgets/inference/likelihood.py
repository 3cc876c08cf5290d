"""The likelihood, as a function of the cone integrals Λ = −ln s and the nuisance parameters, such as gains."""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse, special

from .._checks import Array, Indices
from .._jit import kernel
from .._sparse import Rows, Runs, times
from .._vectors import add_times, dot, exp_in_place, log_in_place
from .linalg.chain_rule import Squares
from .observations import Observations


class Misfit(NamedTuple):
    """The likelihood's arrays, as kernels take them. Measurements go sample by sample here, and s time by time."""

    matrix: Runs
    rows: int
    places: Indices  # Of the measurements among its rows.
    sharp: Indices  # The times at which s passes through the soft step.
    offset: Array
    free: Array
    target: Array  # The signal measured, or its logarithm.
    within: Runs
    along: Runs  # It has no entries if the bins are independent.
    starts: Indices  # Of each sample's measurements, and their end. The rest have a value for each sample.
    gain: Indices
    relative: np.ndarray
    tails: Array


@kernel
def _stages(misfit: Misfit, cones: Array, gains: Array) -> tuple[Array, Array, Array, Array]:
    """What the matrix acts on, the gains' factors and a last one of 1, the predictions, and the whitened residuals."""
    size, cells, count, flat = cones.size, len(cones), len(misfit.target), cones.T.ravel()
    u, factors = np.empty(size + len(gains)), np.ones(len(gains) + 1)
    for i in range(size):
        u[i] = -flat[i]
    exp_in_place(u[:size], 0.0, 1.0)
    for k in misfit.sharp:  # The chance that four or more of seven cells are unreplicated.
        own = u[k * cells :]
        for i in range(cells):
            s = own[i]
            own[i] = s**4 * (35 - s * (84 - s * (70 - 20 * s)))
    for j in range(len(gains)):
        u[size + j] = factors[j] = math.exp(misfit.free[j] * gains[j])
    every, predicted, residual = times(misfit.matrix, u, misfit.rows, False), np.empty(count), np.empty(count)
    for i in range(count):
        predicted[i] = every[np.uint64(misfit.places[i])]
    for k in range(len(misfit.gain)):
        begin, end, factor = misfit.starts[k], misfit.starts[k + 1], factors[misfit.gain[k]]
        own, offset, miss = predicted[begin:end], misfit.offset[begin:end], residual[begin:end]
        for i in range(len(own)):
            own[i] = miss[i] = factor * (own[i] + offset[i])
        if misfit.relative[k]:
            log_in_place(miss)
    add_times(residual, -1.0, misfit.target)
    white = times(misfit.within, residual, count, False)
    return u, factors, predicted, times(misfit.along, white, count, False) if len(misfit.along.values) else white


@kernel
def _unwhitened(misfit: Misfit, adjoint: Array) -> Array:
    """From a gradient in the whitened residuals to one in the residuals."""
    if len(misfit.along.values):
        adjoint = times(misfit.along, adjoint, len(adjoint), True)
    return times(misfit.within, adjoint, len(adjoint), True)


@kernel
def _loss(white: Array, nu: float) -> float:
    """Minus the log density, less its constant, of Student's t or at 0 of a Gaussian. `white` becomes its slope."""
    if not nu:
        return dot(white, white) / 2
    spread = np.empty(len(white))
    for i in range(len(white)):
        spread[i] = 1 + white[i] * white[i] / nu
        white[i] *= (nu + 1) / (nu * spread[i])
    log_in_place(spread)
    total = 0.0
    for i in range(len(white)):
        total += spread[i]
    return (nu + 1) / 2 * total


@kernel
def misfit_and_gradient(misfit: Misfit, cones: Array, gains: Array, by_gains: Array) -> tuple[float, Array]:
    """Minus the log likelihood, less its constant, and its gradient in Λ. That in the gains is added to `by_gains`."""
    u, factors, predicted, white = _stages(misfit, cones, gains)
    total, size, cells, starts = 0.0, cones.size, len(cones), misfit.starts
    for k, nu in enumerate(misfit.tails):
        total += _loss(white[starts[k] : starts[k + 1]], nu)
    adjoint = _unwhitened(misfit, white)
    for k, j in enumerate(misfit.gain):
        own, signal, factor = adjoint[starts[k] : starts[k + 1]], predicted[starts[k] :], factors[j]
        for i in range(len(own) * misfit.relative[k]):
            own[i] /= signal[i]
        if j >= 0:
            by_gains[j] += misfit.free[j] * dot(own, signal)
            for i in range(len(own)):
                own[i] *= factor
    every = np.zeros(misfit.rows)
    for i in range(len(adjoint)):
        every[np.uint64(misfit.places[i])] = adjoint[i]
    out = times(misfit.matrix, every, len(u), True)
    for j in range(len(gains)):
        by_gains[j] += misfit.free[j] * u[size + j] * out[size + j]
    for k in misfit.sharp:
        for i in range(cells):
            s = math.exp(-cones[i, k])
            u[k * cells + i] = 140 * s**4 * (1 - s) ** 3
    for i in range(size):
        out[i] *= -u[i]
    return total, out[:size].reshape(cones.shape[1], cells).T


class Likelihood:
    """Gaussian or Student t in the whitened residuals. `misfit` is what kernels take."""

    def __init__(self, observations: Observations) -> None:
        self.observations, whitening = observations, observations.whitening
        target = observations.signal.copy()
        target[observations.relative] = np.log(target[observations.relative])
        self.matrix, self.within = Rows.of(observations.matrix), Rows.of(whitening.within)
        self.along = None if whitening.along is None else Rows.of(whitening.along)
        # The kernels' measurement k is row `_order[k]`, and `_rows` and `_columns` give our places in their order.
        self._order = order = np.argsort(observations.sample, kind="stable")
        self._rows, columns = np.argsort(order), np.arange(observations.matrix.shape[1])
        nodes = len(columns) - len(observations.free)
        self._columns = np.append(columns[:nodes].reshape(len(observations.times), -1).T, columns[nodes:])
        starts = np.flatnonzero(np.diff(observations.sample[order], prepend=-1, append=-1))
        firsts, places = order[starts[:-1]], observations.place[order]
        in_turn = np.arange(len(order)), self._rows
        self.misfit = Misfit(
            Runs.of(self.matrix, order, places, self._columns),
            int(places.max(initial=-1)) + 1,
            places,
            np.flatnonzero(observations.sharp),
            observations.offset[order],
            observations.free,
            target[order],
            Runs.of(self.within, order, *in_turn),
            Runs.of(self.along, order, *in_turn) if self.along else Runs(np.empty((0, 6), np.int64), np.empty(0)),
            starts,
            observations.gain[firsts],
            observations.relative[firsts],
            observations.tails[firsts],
        )
        nu = observations.tails[observations.tails > 0]
        peaks = (special.gammaln((nu + 1) / 2) - special.gammaln(nu / 2) - np.log(nu * math.pi) / 2).sum()
        peaks -= (len(target) - len(nu)) * math.log(2 * math.pi) / 2
        # The log likelihood is this less the misfit. The last term makes it a density of the data, not of their logs.
        self.constant = peaks + whitening.log_det - target[observations.relative].sum()

    def predicted(self, cones: Array, gains: Array) -> tuple[Array, Array]:
        """The signal expected, and the whitened residuals."""
        return self._stages(cones, gains)[2:]

    def _stages(self, cones: Array, gains: Array) -> tuple[Array, Array, Array, Array]:
        """In the order of the observations, and with each measurement's gain."""
        u, factors, predicted, white = _stages(self.misfit, cones, gains)
        return u[self._columns], factors[self.observations.gain], predicted[self._rows], white[self._rows]

    def _derivatives(self, cones: Array, u: Array) -> tuple[Array, Array]:
        """The first and second derivatives of what the matrix acts on, each in its own Λ or z."""
        free, sharp, factors = self.observations.free, self.observations.sharp, u[cones.size :]
        second = u[: cones.size].reshape(cones.shape).copy()
        first, s = -second, np.exp(-cones[:, sharp])
        first[:, sharp], second[:, sharp] = -140 * s**4 * (1 - s) ** 3, 140 * s**4 * (1 - s) ** 2 * (4 - 7 * s)
        return np.r_[first.ravel(), free * factors], np.r_[second.ravel(), free**2 * factors]

    def squares(self, cones: Array, gains: Array, exact: bool) -> list[Squares]:
        """The terms of the Hessian, or of its Gauss–Newton part."""
        observations, matrix, relative = self.observations, self.observations.matrix, self.observations.relative
        u, gain, predicted, white = self._stages(cones, gains)
        (first, second), nu = self._derivatives(cones, u), observations.tails
        link, gained = 1 / np.where(relative, predicted, 1), np.flatnonzero(observations.gain >= 0)
        slopes = matrix.data * first[matrix.indices] * np.repeat(gain * link, np.diff(matrix.indptr))
        residual = before_gain = sparse.csr_array((slopes, matrix.indices, matrix.indptr), shape=matrix.shape)
        if len(gained):
            own = observations.gain[gained]
            entries = observations.free[own] * (predicted * link)[gained], (gained, cones.size + own)
            residual = before_gain + sparse.csr_array(entries, shape=matrix.shape)
        spread = np.where(nu > 0, nu + white**2, 1)
        weight = np.where(nu > 0, (nu + 1) / spread, 1)
        whitened, along = observations.whitening.within @ residual, observations.whitening.along
        if not exact:
            return [Squares(whitened, weight, along)]
        adjoint, product = _unwhitened(self.misfit, (weight * white)[self._order])[self._rows], np.zeros(len(white))
        plain = gained[~relative[gained]]
        product[plain] = adjoint[plain] / predicted[plain]  # That of a gain and a signal, as a difference of squares.
        weight = weight * np.where(nu > 0, (nu - white**2) / spread, 1)
        diagonal = second * (matrix.T @ (adjoint * link * gain))
        terms = [
            Squares(whitened, weight, along),
            Squares(before_gain, -adjoint * relative - product),
            Squares(residual, product),
        ]
        return _merged(terms, diagonal)


def _merged(terms: list[Squares], diagonal: Array) -> list[Squares]:
    """Those that are not zero, and a diagonal one, which takes in any other whose rows have one entry at most."""
    kept = []
    for term in (term for term in terms if term.weights.any()):
        if term.mix is None and (counts := np.diff(term.rows.indptr)).max() <= 1:
            diagonal += np.bincount(term.rows.indices, term.rows.data**2 * term.weights[counts > 0], len(diagonal))
        else:
            kept.append(term)
    return [*kept, Squares(sparse.eye_array(len(diagonal), format="csr"), diagonal)]
