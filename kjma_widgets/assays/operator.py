"""What inference needs to know of an experiment."""

from dataclasses import dataclass

import numpy as np

from .._checks import Array

_NODES = 40  # Times at which s is taken for an integral over S phase.


@dataclass(frozen=True)
class Setup:
    """The settings on which an experiment's numbers depend. `Settings` describes them."""

    v: float
    start: float
    spread: float
    until: float
    gain: float | None = None
    s_phase: float | None = None
    doubling: float | None = None
    blur: float | None = None
    anchored: bool = False  # Whether a time course in the same fit says when S phase starts.


@dataclass(frozen=True)
class Reading:
    """Each sample's signal in a bin: gain × (offset + weights @ s + extra × factor).

    The gains and factors are inferred, with log-normal priors about 1. An SD of 0 means that there are none.
    """

    times: Array  # Minutes of S phase at which s is needed, ascending.
    weights: Array  # [sample, time]
    offset: Array  # [sample]
    slope: bool = False  # Take ds/dx, averaged over the bin, in place of s.
    sharp: bool = False  # Pass s through a soft step at ½, so that its integral is the median time.
    gain_sd: float = 0.0
    extra: float = 0.0
    extra_sd: float = 0.0


def nodes(until: float) -> Array:
    return np.linspace(0, until, _NODES + 1)[1:]


def integral(until: float) -> tuple[Array, Array, float]:
    """Times, weights and a constant, such that ∫ s dt up to `until` is the constant + weights @ s."""
    step = until / _NODES
    return nodes(until), np.r_[np.full(_NODES - 1, step), step / 2], step / 2
