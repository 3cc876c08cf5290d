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
from .noise.model import Noise, level


class FibreLikelihood(NamedTuple):
    """A term of the energy, as kernels take it."""

    counts: Array  # As in `FibreOperator`, tempered.
    nodes: Indices  # The lattice's times that are used, which are evenly spaced.
    travel: float  # kb that two forks cover from one to the next.
    margin: int  # Cells at each end that do not count.

    @kernel_method
    def add_term(self, cones: Array, gradient: Array) -> float:
        """Minus the log likelihood. Its gradient in the cones is added to `gradient`."""
        mean = _mean_cones(self, cones)
        rise, middle = np.maximum(mean[1:] - mean[:-1], 1e-12), np.maximum((mean[1:] + mean[:-1]) / 2, 1e-12)
        copied, left = -np.expm1(-middle), np.exp(-middle)
        hole_ends = rise / self.travel
        eye_ends = hole_ends * left / copied
        log_hole, log_copied = np.log(hole_ends), np.log(copied)
        log_share = np.log(-np.expm1(-rise)) - mean[:-1]  # Every stage of S phase is as likely as any other.
        total, by_rise, by_middle, by_first = 0.0, np.zeros(len(rise)), np.zeros(len(rise)), np.zeros(len(rise))
        for j in range(len(self.counts)):
            into_eyes, into_holes, holes, eyes = self.counts[j]
            logs = log_share + (into_eyes + into_holes) * log_hole - into_holes * (middle + log_copied)
            logs -= holes * hole_ends + eyes * eye_ends
            best = logs.max()
            weights = np.exp(logs - best)
            total -= best + math.log(weights.sum())
            weights /= weights.sum()
            by_rise -= weights * ((into_eyes + into_holes - holes * hole_ends - eyes * eye_ends) / rise)
            by_rise -= weights / np.expm1(np.minimum(rise, 500.0))
            by_middle -= weights * (eyes * eye_ends - into_holes) / copied
            by_first += weights
        by_mean = np.zeros(len(mean))
        by_mean[1:] += by_middle / 2 + by_rise
        by_mean[:-1] += by_middle / 2 - by_rise + by_first
        cells = len(cones) - 2 * self.margin
        for k, node in enumerate(self.nodes):
            for i in range(self.margin, self.margin + cells):
                gradient[i, node] += by_mean[k + 1] * math.exp(mean[k + 1] - cones[i, node]) / cells
        return total

    def predicted(self, cones: Array) -> Array:
        """Forks per kb at the moments when as much of the genome is copied as of each fibre."""
        s, (holes, eyes) = np.exp(-_mean_cones(self, cones)), self.counts.T[2:]
        copied, forks = np.r_[0, 1 - (s[1:] + s[:-1]) / 2, 1], np.r_[0, -2 * np.diff(s) / self.travel, 0]
        return np.interp(eyes / (eyes + holes), copied, forks)


@kernel
def _mean_cones(fibres: FibreLikelihood, cones: Array) -> Array:
    """−ln of the mean s, at time 0 and at each node."""
    out = np.zeros(len(fibres.nodes) + 1)
    for k, node in enumerate(fibres.nodes):
        own = cones[fibres.margin : len(cones) - fibres.margin, node]
        least = own.min()
        out[k + 1] = least - math.log(np.exp(least - own).mean())
    return out


class FibreOperator(NamedTuple):
    """What stands for the `Operator` of an assay without positions."""

    times: Array  # Minutes of S phase at which s is needed, evenly spaced.
    counts: Array  # [fibre, (forks met on entering an eye, on entering a hole, kb of holes, kb of eyes)]
    v: float

    def likelihood(self, noise: Noise, nodes: Indices, margin: int) -> FibreLikelihood:
        """On a lattice that has the `times` at these nodes."""
        return FibreLikelihood(self.counts / level(noise) ** 2, nodes, float(2 * self.v * self.times[0]), margin)
