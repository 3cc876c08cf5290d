"""The time course: the unreplicated fraction of a synchronous culture at a few times."""

from typing import Any

import numpy as np
import xarray as xr

from .. import _checks
from .._checks import Array
from ..theory.rates import X_ATTRS
from . import synthetic
from .base import Profile
from .noise.model import Noise, as_noise
from .noise.whitening import perturbation
from .operator import Reading, Setup


class TimeCourse(Profile):
    """Measurements of the unreplicated fraction s along one chromosome, at several times.

    Parameters
    ----------
    unreplicated : array [time, x]
        The measured s. NaN is missing, and noise may take values outside 0 to 1.
    times : array
        Minutes, at any spacing. Replicates may repeat a time.
    x : array
        Evenly spaced bin centres in kb.
    culture : bool
        True for a real culture, as in all that `read` returns. Times then count from the release rather than from the
        start of S phase, and each sample's copy number, 2 − s, has a gain, so a `Model` infers those too.
    circular : bool
        Whether the chromosome is a circle.
    notes : sequence of str
        What was assumed in reading the data.

    Attributes
    ----------
    measured : xarray.DataArray
        The same as `unreplicated`, under the name that every kind of experiment has.

    Examples
    --------
    >>> TimeCourse([[0.9, 1.02, float("nan")], [0.4, 0.5, 0.7]], times=[10, 25], x=[0.5, 1.5, 2.5])
    <TimeCourse: 2 times from 10 to 25 min, 3 bins of 1 kb, 17% missing>
    """

    _NAME = "time course"
    _TIMED = _RELATIVE = True

    def __init__(
        self, unreplicated: Any, times: Any, x: Any, *, culture: bool = False, circular: bool = False, notes: Any = ()
    ) -> None:
        times, x = _checks.axis("times", times), _checks.axis("x", x, 2)
        _checks.even_step("x", x, "Keep every bin, with NaN where there is no measurement.")
        values = _checks.floats("unreplicated", unreplicated)
        if values.shape != (len(times), len(x)):
            cure = "Transpose it." if values.shape == (len(x), len(times)) else "Give one row per time."
            raise ValueError(
                f"unreplicated has shape {values.shape}, but there are {len(times)} times and {len(x)} bins. {cure}"
            )
        if times.min() < 0:
            raise ValueError(f"times must be zero or above, not {times.min():g}. Count minutes from the start.")
        if np.isinf(values).any():
            k, i = np.argwhere(np.isinf(values))[0]
            raise ValueError(f"unreplicated is infinite at {times[k]:g} min, {x[i]:g} kb. Mark missing data with NaN.")
        if np.isnan(values).all():
            raise ValueError("unreplicated holds no data: every value is NaN. Give at least one measurement.")
        self.measured = xr.DataArray(
            values,
            coords={"time": ("time", times, {"long_name": "sample time", "units": "min"}), "x": ("x", x, X_ATTRS)},
            dims=("time", "x"),
            name="unreplicated",
            attrs={"long_name": "measured unreplicated fraction", "units": "1"},
        )
        self._note(culture, circular, notes)

    @property
    def unreplicated(self) -> xr.DataArray:
        """The measured s, with dims ``("time", "x")``."""
        return self.measured

    @property
    def times(self) -> Array:
        """The sample times in minutes."""
        return self.measured.time.values

    def _about(self) -> str:
        return f"{len(self.times)} times from {self.times.min():g} to {self.times.max():g} min"

    def _signal(self, values: Array) -> Array:
        return 2 - values

    def _reading(self, setup: Setup) -> Reading:
        from .time_course_readout import reading

        return reading(self, setup.start, setup.spread)

    def _lateness(self) -> Array:
        values = self.measured.values
        seen = np.isfinite(values)
        behind = values - np.nansum(values, axis=1, keepdims=True) / np.maximum(seen.sum(axis=1, keepdims=True), 1)
        return np.nansum(behind, axis=0) / np.where(seen.any(axis=0), seen.sum(axis=0), np.nan)


def measured(s: Array, seen: np.ndarray, x: Array, noise: Noise, rng: np.random.Generator) -> Array:
    """The true fractions [time, x] as an experiment would report them."""
    drawn = perturbation(noise, seen, x, rng)
    return np.where(seen, 2 - (2 - s) * np.exp(drawn) if noise.relative else s + drawn, np.nan)


def observe(
    program: Any, times: Any, noise: Any, seed: int | None = None, *, resolution: float | None = None
) -> TimeCourse:
    """Run a synthetic time course on a program. Each other kind of data has an ``observe`` method of its own.

    Parameters
    ----------
    program : xarray.Dataset or Cells
        What `forward` or `simulate` returns.
    times : array
        The minutes at which to sample, within the program's times.
    noise : float, array or Noise
        σ_d, the SD of independent Gaussian noise (one number, one per time or one per point), or a `Noise`.
    seed : int, optional
        The same seed gives the same data.
    resolution : float, optional
        The width in kb of the bins measured, a whole number of the program's bins. Each reports its mean s, and a
        part bin at the far end is left out.

    Examples
    --------
    >>> import kjma_widgets as kjma
    >>> program = kjma.forward(kjma.examples.two_zones())
    >>> kjma.observe(program, times=range(10, 55, 5), noise=0.05, seed=0)
    <TimeCourse: 9 times from 10 to 50 min, 100 bins of 1 kb, 0% missing>
    """
    curve, t, x = synthetic.unreplicated(synthetic.program_of(program))
    times, noise, rng = _checks.axis("times", times), as_noise(noise), _checks.generator(seed)
    outside = times[(times < 0) | (times > t[-1] * (1 + 1e-9))]
    if len(outside):
        raise ValueError(f"times must lie within the program's 0 to {t[-1]:g} min. Leave out {outside[0]:g}.")
    s, x = synthetic.binned(curve(times), x, resolution)
    data = TimeCourse(measured(s, np.ones(s.shape, bool), x, noise, rng), times, x)
    data._until = float(t[-1])
    return data
