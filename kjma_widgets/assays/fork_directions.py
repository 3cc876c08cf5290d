"""Fork directionality, as from OK-seq or nanopore forks: gain × p, where p = v dT/dx."""

from typing import Any, Self

import numpy as np
import xarray as xr
from scipy import ndimage

from .. import _checks
from .._checks import Array
from ..formats.experiment import Experiment, Unclear, central_range
from . import conventions, scales, synthetic
from .base import Assay
from .conventions import Conventions
from .operator import Operator, Setup, integral
from .registry import AssayKind


class ForkDirections(Assay):
    """Replication fork directionality (RFD) along one chromosome, as from OK-seq or nanopore forks.

    The values are modelled as gain × p, where the gain is at most 1. They hold no times: see ``Fit.assumed``.

    Parameters
    ----------
    polarity : array [x] or [sample, x]
        (rightward − leftward forks) / all forks, from −1 to 1. NaN is missing.
    x : array
        Evenly spaced bin centres in kb.
    culture, circular, notes
        As in `Assay`.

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

    name = "fork directionality"
    quantity = "left −1 … right +1"
    kinds = (
        AssayKind(
            "directions",
            "Fork directionality",
            "Which way forks pass each place, as in OK-seq.",
            noise=0.1,
            noise_range=(0.02, 0.6, 0.02),
        ),
    )
    directional = True
    uses = ("gain",)
    _labels = "polarity", "sample", "fork directionality", "1"
    least_noise = 0.03  # Strand biases of this size are common, however deep the sequencing.
    drift_bins = 3  # Slow drifts in coverage cancel between the strands. Only molecules that span bins link them.

    def __init__(
        self, polarity: Any, x: Any, *, culture: bool = False, circular: bool = False, notes: Any = ()
    ) -> None:
        super().__init__(polarity, x, culture=culture, circular=circular, notes=notes)
        if (typical := np.nanmedian(np.abs(self.measured.values))) > 1.5:
            raise ValueError(f"polarity must run from −1 to 1, but is typically ±{typical:.3g}. Is it in percent?")

    @classmethod
    def observe(  # type: ignore[override]
        cls, program: Any, noise: Any, seed: int | None = None, *, gain: float = 1.0, resolution: float | None = None
    ) -> Self:
        """A synthetic experiment on what `forward` or `simulate` returns. See `observe` for the other arguments."""
        program = synthetic.program_of(program, whole=True)
        signal = _checks.number("gain", gain) * program.polarity.values
        return cls(*synthetic.recorded(signal, program, noise, seed, resolution), circular=synthetic.is_circle(program))

    @classmethod
    def from_simulation(cls, simulation: synthetic.Simulation, **options: Any) -> Self:
        return cls.observe(simulation.cells, 2 * simulation.noise, simulation.seed)

    @classmethod
    def from_files(cls, experiment: Experiment, **options: Any) -> dict[str, Self]:
        experiment.keep(experiment.roles()[0])
        for k, track in enumerate(experiment.tracks):
            _check_range(experiment, k)
            if _zero_is_a_gap(values := experiment.pooled(k)):
                experiment.mask(lambda values: values == 0, k)
                experiment.notes.append(
                    f"{np.mean(values == 0):.0%} of {track.name} is exactly 0, too much to be measured, so 0 was taken "
                    "as missing."
                )
        experiment.notes.append("Directionality was taken to be positive where forks move right, to higher positions.")
        return super().from_files(experiment, **options)

    def operator(self, setup: Setup) -> Operator:
        times, weights, _ = integral(setup.until)
        return Operator(times, np.tile((setup.gain or 1) * setup.v * weights, (len(self.measured), 1)), slope=True)

    def guess_gain(self) -> float:
        """Somewhere in a genome, nearly all forks move one way."""
        return min(max(np.abs(scales.extremes(self._mean()))) / 0.95, 1.0)

    def expected(self, program: xr.Dataset, **settings: float) -> Array:
        return program.polarity.values[None]

    def guess_timing(self) -> Array:
        summed, reach = np.cumsum(np.nan_to_num(self._mean())), self.guess_reach()
        return (summed - ndimage.gaussian_filter1d(summed, reach / self.bin_width)) * self.bin_width / reach

    def assumptions(self, setup: Setup) -> list[str]:
        return [f"Fork directionality is taken to be {setup.gain:g} times the true polarity."]


def _check_range(experiment: Experiment, k: int) -> None:
    track, values = experiment.tracks[k], experiment.pooled(k)
    low, high = central_range(values)
    about = f"{track.name} should hold fork directionality, from −1 to 1, but most values lie from {low:.3g} to"
    # Noise may take a value beyond 1, but not most of them.
    if max(-low, high) > 2.5 or np.median(np.abs(values)) > 1.05:
        raise Unclear(f"{about} {high:.3g}. Give (rightward − leftward) / all forks. {conventions.how_to_state()}")
    if not low < 0 < high and not (experiment.stated or conventions.by_heading(track)):
        raise Unclear(f"{about} {high:.3g}, as on one strand alone. {conventions.how_to_state()}")


def _zero_is_a_gap(values: Array) -> bool:
    """Few reads make 0 common, but simple fractions such as 1/3 about as common."""
    zeros, inner = np.count_nonzero(values == 0), values[(values != 0) & (np.abs(values) != 1)]
    rival = np.unique(inner, return_counts=True)[1].max(initial=0)
    return bool(zeros >= max(10, len(values) / 100, 3 * rival) and zeros < len(values))


conventions.declare(
    Conventions(
        ForkDirections,
        "directions",
        heading="rfd",
        stream=4,
        quantity_pattern=r"\b(rfd|polarity|directionality)\b",
        method_pattern=r"\bok ?seq",
        per_file=True,
    )
)
