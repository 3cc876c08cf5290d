"""Measurement noise. One description serves both to make data and to weigh them."""

from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

import numpy as np

from ... import _checks
from ..._checks import Array


@dataclass(frozen=True, eq=False, repr=False)
class Noise:
    """How measurements scatter around the truth. Most options combine freely.

    Parameters
    ----------
    sd : float or array
        σ_d, the SD of each measurement's own noise: one number, one per time, or one per point as ``[time, x]``.
    relative : bool
        If true, the noise multiplies the copy number, 2 − s, as in sequencing: ``sd=0.03`` then means 3%.
    shared : float
        The SD of further noise that all the times of one bin share, such as a bias in mappability.
    correlation : float
        The distance in kb over which the noise's correlation along the genome falls by a factor e.
    white : float
        With a correlation, the share of the variance, from 0 to below 1, that is still independent from bin to bin.
    drift : float or one per time
        The SD of further noise that varies slowly along the genome, separately in each sample. With a drift,
        ``correlation`` is that of the drift alone, and the rest is independent from bin to bin.
    serial : float
        The correlation of one sample's drift with the next one's, from 0 to below 1.
    tails : float, optional
        Degrees of freedom of a Student t in place of the Gaussian; ``sd`` is then its scale. 4 shrugs off outliers.

    Examples
    --------
    >>> Noise(0.03, relative=True, shared=0.034)
    Noise(sd=0.03, relative=True, shared=0.034)
    """

    sd: Any
    _: KW_ONLY
    relative: bool = False
    shared: float = 0.0
    correlation: float = 0.0
    white: float = 0.0
    drift: Any = 0.0
    serial: float = 0.0
    tails: float | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.relative, bool | np.bool_):
            raise ValueError(f"relative must be True or False, not {self.relative!r}.")
        checked = {
            "sd": _checked_sd(self.sd),
            "relative": bool(self.relative),
            "shared": _checks.number("shared", self.shared, zero=True),
            "correlation": _checks.number("correlation", self.correlation, zero=True),
            "white": _checks.number("white", self.white, zero=True),
            "drift": _checked_drift(self.drift),
            "serial": _checks.number("serial", self.serial, zero=True),
            "tails": None if self.tails is None else _checks.number("tails", self.tails),
        }
        if self.white >= 1:
            raise ValueError(f"white must be below 1, not {self.white!r}. For independent noise, set correlation=0.")
        if self.serial >= 1:
            raise ValueError(f"serial must be below 1, not {self.serial!r}. For a drift that is all shared, try 0.99.")
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        if self.drift and (not self.correlation or self.white or np.ndim(self.sd) == 2):
            raise ValueError("drift needs a correlation in kb, no white share, and one sd or one per time.")

    def _options(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "sd" and value}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Noise):
            return NotImplemented
        return self._options() == other._options() and np.array_equal(self.sd, other.sd, equal_nan=True)

    def __repr__(self) -> str:
        sd = f"<array {self.sd.shape}>" if np.ndim(self.sd) == 2 else repr(np.asarray(self.sd).tolist())
        return f"Noise({', '.join([f'sd={sd}', *(f'{name}={value!r}' for name, value in self._options().items())])})"


def _checked_sd(sd: Any) -> float | Array:
    values = _checks.floats("noise", sd.transpose(..., "x") if "x" in getattr(sd, "dims", ()) else sd)
    if values.ndim == 0:
        return _checks.number("noise", sd, zero=True)
    if values.ndim > 2 or (values < 0).any() or np.isinf(values).any():
        raise ValueError("noise must be one SD, one per time or one per point as [time, x], each zero or above.")
    values.setflags(write=False)
    return values


def _checked_drift(drift: Any) -> float | tuple[float, ...]:
    values = _checks.floats("drift", drift)
    if values.ndim == 0:
        return _checks.number("drift", drift, zero=True)
    if values.ndim > 1 or not len(values) or not (np.isfinite(values) & (values >= 0)).all():
        raise ValueError("drift must be one SD or one per time, each zero or above.")
    return tuple(values.tolist())


def as_noise(noise: Any) -> Noise:
    return noise if isinstance(noise, Noise) else Noise(noise)


def rounded(values: Any, digits: int) -> Any:
    """To significant digits, so that settings read well and repeat from machine to machine."""
    return np.vectorize(lambda value: float(f"{value:.{digits}g}"))(values)[()]


def level(noise: Noise) -> float:
    """The typical SD."""
    return float(np.nanmean(noise.sd))


def at_level(noise: Noise, sd: float) -> Noise:
    """The same kind of noise, scaled as a whole to another typical SD."""
    scaled = sd if np.ndim(noise.sd) == 0 else noise.sd * (sd / level(noise))
    shared, drift = (rounded(np.multiply(part, sd / level(noise)), 6) for part in (noise.shared, noise.drift))
    return replace(noise, sd=scaled, shared=shared, drift=drift)


def sd_per_point(noise: Noise, shape: tuple[int, ...]) -> Array:
    sd = np.asarray(noise.sd)
    try:
        return np.broadcast_to(sd[:, None] if sd.ndim == 1 else sd, shape)
    except ValueError:
        raise ValueError(
            f"noise has shape {sd.shape}, but the data have {shape[0]} times and {shape[1]} bins. "
            "Give one SD, one per time, or one per point as [time, x]."
        ) from None


def drift_per_time(noise: Noise, times: int) -> Array:
    if np.ndim(noise.drift) and len(noise.drift) != times:
        raise ValueError(
            f"drift has {len(noise.drift)} SDs, but the data have {times} times. Give one, or one per time."
        )
    return np.broadcast_to(noise.drift, times)
