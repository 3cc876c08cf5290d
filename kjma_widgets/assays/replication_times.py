"""The mean or median time at which each place is copied."""

from typing import Any, Self

import numpy as np

from .. import _checks
from .._checks import Array
from . import scales, synthetic
from .base import Profile
from .operator import Reading, Setup, integral

_FREE_START = 0.2


class ReplicationTimes(Profile):
    """The mean or median minute at which each place on one chromosome is copied, such as T_rep.

    The values are modelled as start + ∫ s dt, or as start + the time at which s is ½.

    Parameters
    ----------
    minutes : array [x] or [sample, x]
        NaN is missing.
    x : array
        Evenly spaced bin centres in kb.
    statistic : {"median", "mean"}
    culture, circular, notes
        As in `ForkDirections`. If `culture` is true, the minutes need not count from the start of S phase.

    Attributes
    ----------
    measured : xarray.DataArray
        With dims ``("sample", "x")``.

    Examples
    --------
    >>> import kjma_widgets as kjma
    >>> ReplicationTimes.observe(kjma.forward(kjma.examples.two_zones()), noise=1.0, seed=0)
    <ReplicationTimes: 1 sample of medians, 100 bins of 1 kb, 0% missing>
    """

    _NAME = "replication times"
    _TIMED = True

    def __init__(
        self,
        minutes: Any,
        x: Any,
        *,
        statistic: str = "median",
        culture: bool = False,
        circular: bool = False,
        notes: Any = (),
    ) -> None:
        self._hold("minutes", minutes, x, "sample", "measured replication time", "min")
        self.statistic = _checks.choice("statistic", statistic, ("median", "mean"))
        self._note(culture, circular, notes)

    @classmethod
    def observe(
        cls,
        program: Any,
        noise: Any,
        seed: int | None = None,
        *,
        statistic: str = "median",
        resolution: float | None = None,
    ) -> Self:
        """A synthetic experiment on what `forward` or `simulate` returns, with noise in minutes. See `observe`."""
        program = synthetic.program_of(program, whole=True)
        t, signal = program.t.values, program.mean_time.values
        if statistic == "median":
            signal = np.array([np.interp(-0.5, -s, t) for s in program.unreplicated.transpose("x", "t").values])
        values, x = synthetic.recorded(signal, program, noise, seed, resolution)
        data = cls(values, x, statistic=statistic, circular=synthetic.is_circle(program))
        data._until = float(t[-1])
        return data

    @property
    def _options(self) -> dict[str, Any]:
        return super()._options | {"statistic": self.statistic}

    def _about(self) -> str:
        return f"{super()._about()} of {self.statistic}s"

    def _reading(self, setup: Setup) -> Reading:
        times, weights, first = integral(setup.until)
        samples = len(self.measured)
        # Beside a time course, these minutes may count from another moment. The extra term makes up the difference.
        extra = setup.until if self.culture and setup.anchored else 0.0
        offset = np.full(samples, first - extra + setup.start)
        sharp = self.statistic == "median"
        return Reading(
            times, np.tile(weights, (samples, 1)), offset, sharp=sharp, extra=extra, extra_sd=_FREE_START * bool(extra)
        )

    def _lateness(self) -> Array:
        return self._mean()

    def _apparent_start(self) -> float:
        early, late = scales.extremes(self._mean())
        return early - (late - early) / 2

    def _apparent_end(self, start: float) -> float:
        if self._until is not None:
            return self._until
        if (latest := scales.extremes(self._mean())[1]) <= start:
            raise ValueError(
                f"Nearly all the times lie before S phase starts, at {start:g} min. Give an earlier start."
            )
        return 1.5 * (latest - start)

    def _reach(self) -> float:
        span = max(np.ptp(scales.extremes(self._mean())), 1e-3)
        return scales.reach(self._mean(), self._width, 1.9 * span)
