"""The paper's prior on the initiation rate."""

from dataclasses import dataclass
from typing import Any

from .. import _checks


@dataclass(frozen=True)
class Prior:
    """A Gaussian process on log₁₀(I / I₀), with covariance σ₀² exp(−(Δx/ℓ₀)²) exp(−(Δt/τ₀)²).

    A `Model` chooses from the data any setting that is left out. The paper's are ``Prior(1e-4, 3, 15, 10)``.

    Parameters
    ----------
    rate : float, optional
        I₀, the typical rate, per kb per minute.
    decades : float, optional
        σ₀, the SD of log₁₀ I.
    length : float, optional
        ℓ₀, the distance in kb over which the rate varies. At 0, every bin is independent.
    duration : float, optional
        τ₀, the time in minutes over which the rate varies.

    Examples
    --------
    >>> Prior(rate=1e-4, decades=3, length=15, duration=10)
    Prior(rate=0.0001, decades=3.0, length=15.0, duration=10.0)
    """

    rate: Any = None
    decades: Any = None
    length: Any = None
    duration: Any = None

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if value is not None:
                object.__setattr__(self, name, _checks.number(name, value, zero=name == "length"))
