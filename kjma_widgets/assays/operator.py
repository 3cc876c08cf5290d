"""The observation operator: how an experiment's samples follow from the unreplicated fraction s(x, t)."""

from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from .. import _checks
from .._checks import Array

_NODES = 40  # Times at which s is taken for an integral over S phase.


@dataclass(frozen=True)
class Setup:
    """The hyperparameters on which an experiment's operator depends. `Settings` describes them."""

    v: float
    start: float
    spread: float
    until: float
    gain: float | None = None
    s_phase: float | None = None
    doubling: float | None = None
    blur: float | None = None
    anchored: bool = False  # Whether a synchronous experiment in the same fit says when S phase starts.
    pulse: float | None = None
    avrami: float | None = None


@dataclass(frozen=True)
class Operator:
    """An observation operator. Each sample's signal in a bin is gain × (offset + weights @ s + extra × factor).

    The likelihood, its gradient and its Hessian all follow from this, so an `Assay` needs no kernel of its own.

    Parameters
    ----------
    times : array [time]
        Minutes of S phase at which s is needed. At 0 and before, s is 1.
    weights : array [sample, time]
    offset : float or array [sample]
    slope : bool
        Take ds/dx, per kb and averaged over the bin, in place of s.
    sharp : bool
        Pass s through a soft step at ½, so that its integral is the median time.
    gain_sd, extra, extra_sd : float
        Each sample's gain and factor are nuisance parameters, with log-normal priors about 1 and these SDs. An SD of 0
        leaves them out.

    Examples
    --------
    The DNA that is made between minutes 10 and 18:

    >>> Operator([10, 18], [[1, -1]]).weights.tolist()
    [[1.0, -1.0]]
    """

    times: Any
    weights: Any
    offset: Any = 0.0
    _: KW_ONLY
    slope: bool = False
    sharp: bool = False
    gain_sd: float = 0.0
    extra: float = 0.0
    extra_sd: float = 0.0

    def __post_init__(self) -> None:
        times, weights = _checks.axis("times", self.times, 0), np.atleast_2d(_checks.floats("weights", self.weights))
        if weights.ndim != 2 or weights.shape[1] != len(times) or not np.isfinite(weights).all():
            raise ValueError(f"weights must be finite, with a column for each of the {len(times)} times.")
        offset = _checks.axis("offset", self.offset)
        if len(offset) not in (1, len(weights)):
            raise ValueError(f"offset must be one number, or one for each of the {len(weights)} rows of weights.")
        distinct = np.unique(times[times > 0])
        object.__setattr__(self, "offset", offset + weights[:, times <= 0].sum(axis=1) * (not self.slope))
        object.__setattr__(self, "weights", weights @ (times[:, None] == distinct))
        object.__setattr__(self, "times", distinct)


def nodes(until: float) -> Array:
    """Evenly spaced minutes after 0."""
    return np.linspace(0, until, _NODES + 1)[1:]


def integral(until: float) -> tuple[Array, Array, float]:
    """Times, weights and a constant, such that ∫ s dt up to `until` is the constant + weights @ s."""
    step = until / _NODES
    return nodes(until), np.r_[np.full(_NODES - 1, step), step / 2], step / 2
