"""Gaussian-process priors on the initiation rate."""

from dataclasses import dataclass
from typing import Any

import xarray as xr

from .. import _checks
from ..theory.rates import as_rate, check_grid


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

    def draw(self, t: Any, x: Any, seed: int | None = None) -> xr.DataArray:
        """A random rate from this prior, on even times from 0 and even bin centres.

        Examples
        --------
        >>> Prior(1e-4, 1, 15, 10).draw(t=range(51), x=range(100), seed=0).dims
        ('t', 'x')
        """
        from .priors.gaussian_process import random_rate

        if missing := [name for name, value in vars(self).items() if value is None]:
            raise ValueError(f"To draw from a prior, give it all its settings. It lacks {', '.join(missing)}.")
        t, x = check_grid("", t, x)
        return as_rate(random_rate(self, t, x, _checks.generator(seed)), t, x)


@dataclass(frozen=True)
class AdditivePrior(Prior):
    """log₁₀(I / I₀) = a(x) + b(t) + c(x, t): origins are strong or weak throughout, and share one course in time.

    This suits real chromosomes better than the paper's prior. Each term is a Gaussian process as in `Prior`, and a
    `Model` chooses any setting that is left out.

    Parameters
    ----------
    rate, length, duration : float, optional
        As in `Prior`.
    decades : float, optional
        The SD of a(x).
    interaction : float, optional
        The SD of c(x, t), in decades.
    trend : float
        The SD of b(t), in decades. The whole chromosome informs b, so its exact value matters little.
    """

    interaction: Any = None
    trend: float = 1.5
