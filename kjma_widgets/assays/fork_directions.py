"""Fork directionality, as from OK-seq or nanopore forks: gain × p, where p = v dT/dx."""

from typing import Any, Self

import numpy as np
from scipy import ndimage

from .. import _checks
from .._checks import Array
from . import scales, synthetic
from .base import Profile
from .operator import Reading, Setup, integral

_MEMORIES = 12  # A fork's reach, in distances over which polarity stays alike. That is several times the longest run.


class ForkDirections(Profile):
    """Replication fork directionality (RFD) along one chromosome, as from OK-seq or nanopore forks.

    The values are modelled as gain × p, where the gain is at most 1. They hold no times: see ``Fit.assumed``.

    Parameters
    ----------
    polarity : array [x] or [sample, x]
        (rightward − leftward forks) / all forks, from −1 to 1. NaN is missing.
    x : array
        Evenly spaced bin centres in kb.
    culture : bool
        True for a real experiment, as in all that `read` returns. Its noise may then drift and have outliers.
    circular : bool
        Whether the chromosome is a circle.
    notes : sequence of str
        What was assumed in reading the data.

    Attributes
    ----------
    measured : xarray.DataArray
        With dims ``("sample", "x")``.

    Examples
    --------
    >>> import kjma_widgets as kjma
    >>> ForkDirections.observe(kjma.forward(kjma.examples.two_zones()), noise=0.1, seed=0)
    <ForkDirections: 1 sample, 100 bins of 1 kb, 0% missing>
    """

    _NAME = "fork directionality"
    _LEAST_NOISE = 0.03  # Strand biases of this size are common, however deep the sequencing.
    _DRIFT_BINS = 3  # Slow drifts in coverage cancel between the strands. Only molecules that span bins link them.

    def __init__(
        self, polarity: Any, x: Any, *, culture: bool = False, circular: bool = False, notes: Any = ()
    ) -> None:
        self._hold("polarity", polarity, x, "sample", "measured fork directionality")
        if (typical := np.nanmedian(np.abs(self.measured.values))) > 1.5:
            raise ValueError(f"polarity must run from −1 to 1, but is typically ±{typical:.3g}. Is it in percent?")
        self._note(culture, circular, notes)

    @classmethod
    def observe(
        cls, program: Any, noise: Any, seed: int | None = None, *, gain: float = 1.0, resolution: float | None = None
    ) -> Self:
        """A synthetic experiment on what `forward` or `simulate` returns. See `observe` for the other arguments."""
        program = synthetic.program_of(program, whole=True)
        signal = _checks.number("gain", gain) * program.polarity.values
        return cls(*synthetic.recorded(signal, program, noise, seed, resolution), circular=synthetic.is_circle(program))

    def _reading(self, setup: Setup) -> Reading:
        times, weights, _ = integral(setup.until)
        samples = len(self.measured)
        return Reading(times, np.tile((setup.gain or 1) * setup.v * weights, (samples, 1)), np.zeros(samples), True)

    def _apparent_gain(self) -> float:
        """Somewhere in a genome, nearly all forks move one way."""
        return min(max(np.abs(scales.extremes(self._mean()))) / 0.95, 1.0)

    def _reach(self) -> float:
        return _MEMORIES * scales.memory(self._mean(), self._width)

    def _lateness(self) -> Array:
        climbed = np.cumsum(np.nan_to_num(self._mean()))
        return (climbed - ndimage.gaussian_filter1d(climbed, self._reach() / self._width)) * self._width / self._reach()

    def _assumed(self, setup: Setup) -> list[str]:
        return [f"Fork directionality is taken to be {setup.gain:g} times the true polarity."]
