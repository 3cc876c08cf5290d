"""The likelihood, as a function of the cone integrals Λ = −ln s and the nuisance parameters, such as gains."""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse, special

from .._checks import Array, Indices
from .._exp import exp_in_place
from .._jit import kernel
from .._sparse import Rows, times, transposed_times
from .linalg.chain_rule import Squares
from .observations import Observations


class Misfit(NamedTuple):
    """The likelihood's arrays, as kernels take them."""

    matrix: Rows
    sharp: Indices  # The times at which s passes through the soft step.
    offset: Array
    gain: Indices
    free: Array
    target: Array  # The signal measured, or its logarithm.
    relative: np.ndarray
    within: Rows
    along: Rows  # It has no rows if the bins are independent.
    tails: Array


@kernel
def _stages(misfit: Misfit, cones: Array, gains: Array) -> tuple[Array, Array, Array, Array]:
    """What the matrix acts on, each measurement's gain, its prediction, and the whitened residuals."""
    size, flat = cones.size, cones.ravel()
    u, factors = np.empty(size + len(gains)), np.ones(len(gains) + 1)
    for i in range(size):
        u[i] = -flat[i]
    exp_in_place(u[:size], 0.0, 1.0)
    for k in misfit.sharp:  # The chance that four or more of seven cells are unreplicated.
        for i in range(k, size, cones.shape[1]):
            s = u[i]
            u[i] = s**4 * (35 - s * (84 - s * (70 - 20 * s)))
    for j in range(len(gains)):
        u[size + j] = factors[j] = math.exp(misfit.free[j] * gains[j])
    predicted = times(misfit.matrix, u)
    gain, residual = np.empty(len(predicted)), np.empty(len(predicted))
    for i in range(len(predicted)):
        gain[i] = factors[misfit.gain[i]]
        predicted[i] = gain[i] * (predicted[i] + misfit.offset[i])
        residual[i] = (np.log(predicted[i]) if misfit.relative[i] else predicted[i]) - misfit.target[i]
    white = times(misfit.within, residual)
    return u, gain, predicted, times(misfit.along, white) if len(misfit.along.values) else white


@kernel
def _unwhitened(misfit: Misfit, adjoint: Array) -> Array:
    """From a gradient in the whitened residuals to one in the residuals."""
    if len(misfit.along.values):
        adjoint = transposed_times(misfit.along, adjoint, len(adjoint))
    return transposed_times(misfit.within, adjoint, len(adjoint))


@kernel
def misfit_and_gradient(misfit: Misfit, cones: Array, gains: Array, by_gains: Array) -> tuple[float, Array]:
    """Minus the log likelihood, less its constant, and its gradient in Λ. That in the gains is added to `by_gains`."""
    u, gain, predicted, white = _stages(misfit, cones, gains)
    total, size = 0.0, cones.size
    for i, w in enumerate(white):
        nu = misfit.tails[i]
        if nu:
            total += (nu + 1) / 2 * math.log1p(w * w / nu)
            white[i] = (nu + 1) * w / (nu + w * w)
        else:
            total += w * w / 2
    adjoint = _unwhitened(misfit, white)
    for i, j in enumerate(misfit.gain):
        if misfit.relative[i]:
            adjoint[i] /= predicted[i]
        if j >= 0:
            by_gains[j] += misfit.free[j] * adjoint[i] * predicted[i]
            adjoint[i] *= gain[i]
    out, flat = transposed_times(misfit.matrix, adjoint, len(u)), cones.ravel()
    for j in range(len(gains)):
        by_gains[j] += misfit.free[j] * u[size + j] * out[size + j]
    for k in misfit.sharp:
        for i in range(k, size, cones.shape[1]):
            s = math.exp(-flat[i])
            u[i] = 140 * s**4 * (1 - s) ** 3
    for i in range(size):
        out[i] *= -u[i]
    return total, out[:size].reshape(cones.shape)


class Likelihood:
    """Gaussian or Student t in the whitened residuals. `misfit` is what kernels take."""

    def __init__(self, observations: Observations) -> None:
        self.observations, whitening = observations, observations.whitening
        target = observations.signal.copy()
        target[observations.relative] = np.log(target[observations.relative])
        self.misfit = Misfit(
            Rows.of(observations.matrix),
            np.flatnonzero(observations.sharp),
            observations.offset,
            observations.gain,
            observations.free,
            target,
            observations.relative,
            Rows.of(whitening.within),
            Rows.of(sparse.csr_array((0, 0)) if whitening.along is None else whitening.along),
            observations.tails,
        )
        nu = observations.tails[observations.tails > 0]
        peaks = (special.gammaln((nu + 1) / 2) - special.gammaln(nu / 2) - np.log(nu * math.pi) / 2).sum()
        peaks -= (len(target) - len(nu)) * math.log(2 * math.pi) / 2
        # The log likelihood is this less the misfit. The last term makes it a density of the data, not of their logs.
        self.constant = peaks + whitening.log_det - target[observations.relative].sum()

    def predicted(self, cones: Array, gains: Array) -> tuple[Array, Array]:
        """The signal expected, and the whitened residuals."""
        return _stages(self.misfit, cones, gains)[2:]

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
        u, gain, predicted, white = _stages(self.misfit, cones, gains)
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
        adjoint, product = _unwhitened(self.misfit, weight * white), np.zeros(len(white))
        plain = gained[~relative[gained]]
        product[plain] = adjoint[plain] / predicted[plain]  # That of a gain and a signal, as a difference of squares.
        terms = [
            Squares(whitened, weight * np.where(nu > 0, (nu - white**2) / spread, 1), along),
            Squares(sparse.eye_array(len(u), format="csr"), second * (matrix.T @ (adjoint * link * gain))),
            Squares(before_gain, -adjoint * relative - product),
            Squares(residual, product),
        ]
        return [term for term in terms if term.weights.any()]
