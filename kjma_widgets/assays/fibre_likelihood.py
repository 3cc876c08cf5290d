"""The likelihood of combed fibres, as a function of the genome's mean s over time.

Forks have the density ρ = −(ds/dt) / v, whatever the rate. So walking along a fibre, a hole ends at the rate ρ / 2s
and an eye at ρ / 2(1 − s). Taking both as exponential gives a likelihood that needs only each fibre's totals, and
that handles the segments cut by its ends. It is right about the means even where the lengths are not exponential, and
is tempered by how much more they scatter. A fibre's moment is unknown, so it is averaged over all stages of S phase.
"""

import math
from typing import NamedTuple

import numpy as np

from .._checks import Array, Indices
from .._jit import kernel, kernel_method
from .._vectors import exp_in_place
from .noise.model import Noise, level


class FibreLikelihood(NamedTuple):
    """A term of the energy, as kernels take it."""

    counts: Array  # As in `FibreOperator`, tempered.
    nodes: Indices  # The lattice's times that are used, which are evenly spaced.
    travel: float  # kb that two forks cover from one to the next.
    before: int  # Cells beyond the left end, which do not count.
    after: int  # And beyond the right.

    @kernel_method
    def add_term(self, cones: Array, gradient: Array) -> float:
        """Minus the log likelihood. Its gradient in the cones is added to `gradient`."""
        mean, shares = _mean_cones(self, cones)
        total, by_mean = _over_stages(self, mean)
        for k, node in enumerate(self.nodes):
            for i in range(shares.shape[1]):
                gradient[self.before + i, node] += by_mean[k + 1] * shares[k, i]
        return total

    def predicted(self, cones: Array) -> Array:
        """Forks per kb at the moments when as much of the genome is copied as of each fibre."""
        s, (holes, eyes) = np.exp(-_mean_cones(self, cones)[0]), self.counts.T[2:]
        copied, forks = np.r_[0, 1 - (s[1:] + s[:-1]) / 2, 1], np.r_[0, -2 * np.diff(s) / self.travel, 0]
        return np.interp(eyes / (eyes + holes), copied, forks)


@kernel
def _mean_cones(fibres: FibreLikelihood, cones: Array) -> tuple[Array, Array]:
    """−ln of the mean s, at time 0 and at each node; and each cell's share of that mean, as [node, cell]."""
    cells = len(cones) - fibres.before - fibres.after
    mean, shares = np.zeros(len(fibres.nodes) + 1), np.empty((len(fibres.nodes), cells))
    for k, node in enumerate(fibres.nodes):
        for i in range(cells):
            shares[k, i] = -cones[fibres.before + i, node]
        mean[k + 1] = math.log(cells) - _normalise(shares[k])
    return mean, shares


@kernel
def _normalise(logs: Array) -> float:
    """Turn logarithms of weights into shares of their sum, in place. Gives the logarithm of the sum."""
    best, total = -math.inf, 0.0
    for i in range(len(logs)):
        best = max(best, logs[i])
    exp_in_place(logs, -best, 1.0)
    for i in range(len(logs)):
        total += logs[i]
    for i in range(len(logs)):
        logs[i] /= total
    return best + math.log(total)


@kernel
def _over_stages(fibres: FibreLikelihood, mean: Array) -> tuple[float, Array]:
    """Minus the log likelihood, and its gradient in `mean`. A stage lasts from one node to the next."""
    stages, counts = len(mean) - 1, fibres.counts
    # At one stage, a fibre's log likelihood is linear in its counts. The last row is the constant term.
    slopes, rises, copied = np.empty((5, stages)), np.empty(stages), np.empty(stages)
    for k in range(stages):
        rises[k], middle = max(mean[k + 1] - mean[k], 1e-12), max((mean[k + 1] + mean[k]) / 2, 1e-12)
        copied[k], hole_ends = -math.expm1(-middle), rises[k] / fibres.travel
        slopes[0, k] = math.log(hole_ends)
        slopes[1, k] = slopes[0, k] - middle - math.log(copied[k])
        slopes[2, k] = -hole_ends
        slopes[3, k] = -hole_ends * math.exp(-middle) / copied[k]
        slopes[4, k] = math.log(-math.expm1(-rises[k])) - mean[k]  # Every stage of S phase is as likely as any other.
    total, weights, expected = 0.0, np.empty(stages), np.zeros((5, stages))  # Counts, shared out among the stages.
    for j in range(len(counts)):
        for k in range(stages):
            weights[k] = slopes[4, k]
        for row in range(4):
            for k in range(stages):
                weights[k] += counts[j, row] * slopes[row, k]
        total -= _normalise(weights)
        for row in range(5):
            count = counts[j, row] if row < 4 else 1.0
            for k in range(stages):
                expected[row, k] += count * weights[k]
    by_mean = np.zeros(stages + 1)
    for k in range(stages):
        into_eyes, into_holes, caught = expected[0, k], expected[1, k], expected[4, k]
        holes_ended, eyes_ended = -expected[2, k] * slopes[2, k], -expected[3, k] * slopes[3, k]
        by_rise = (holes_ended + eyes_ended - into_eyes - into_holes) / rises[k]
        by_rise -= caught / math.expm1(min(rises[k], 500.0))
        by_middle = (into_holes - eyes_ended) / copied[k]
        by_mean[k + 1] += by_middle / 2 + by_rise
        by_mean[k] += by_middle / 2 - by_rise + caught
    return total, by_mean


class FibreOperator(NamedTuple):
    """What stands for the `Operator` of an assay without positions."""

    times: Array  # Minutes of S phase at which s is needed, evenly spaced.
    counts: Array  # [fibre, (forks met on entering an eye, on entering a hole, kb of holes, kb of eyes)]
    v: float

    def likelihood(self, noise: Noise, nodes: Indices, before: int, after: int) -> FibreLikelihood:
        """On a lattice that has the `times` at these nodes."""
        return FibreLikelihood(self.counts / level(noise) ** 2, nodes, float(2 * self.v * self.times[0]), before, after)
