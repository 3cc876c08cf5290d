"""Fork directionality, as from OK-seq or nanopore forks: gain × p, where p = v dT/dx."""

from dataclasses import replace
from typing import Any, Self

import numpy as np
import xarray as xr
from scipy import ndimage

from ... import _checks
from ..._checks import Array
from ...formats.experiment import Experiment
from ...formats.request import FLIP
from ...formats.track import Track
from .. import conventions, scales, synthetic
from ..base import Assay
from ..conventions import Conventions
from ..operator import Operator, Setup, integral
from ..registry import AssayKind
from . import strands
from .values import to_polarity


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
    discrepancy = 0.1  # Half that of timing, since no fork speed or clock stands between it and the polarity.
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
        """From directionality, from the share of forks that move one way, or from each direction's counts."""
        counted = strands.combine(experiment)
        experiment.keep(experiment.roles()[0])
        for k, track in enumerate(experiment.tracks):
            if not counted:
                to_polarity(experiment, k)
            for one in experiment.chromosomes.values() if track.flip else ():
                one.values[k] *= -1
            if track.flip:
                experiment.notes.append(f"The sign of {track.name} was turned, as stated.")
            else:
                experiment.notes.append(
                    f"Directionality was taken to be positive where forks move right. If not, give {FLIP}."
                )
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


class _Conventions(Conventions):
    def recognised_together(self, tracks: list[Track]) -> list[Track]:
        return [track for pair in strands.pairs(tracks, plainly=True) for track in pair]

    def last_resort(self, track: Track) -> bool:
        return track.tallied

    def experiment_names(self, tracks: list[Track]) -> list[str]:
        """The files of two strands are one experiment."""
        partners = {id(right): left for left, right in strands.pairs(tracks)}
        return [partners.get(id(track), track).source for track in tracks]

    def on_bins(self, tracks: list[Track], notes: list[str], times: Any, values: str | None) -> Experiment:
        paired = {id(track) for pair in strands.pairs(tracks) for track in pair}
        tracks = [replace(track, omits_zeros=True) if id(track) in paired else track for track in tracks]
        return super().on_bins(tracks, notes, times, values)


conventions.declare(
    _Conventions(
        ForkDirections,
        "directions",
        heading="rfd",
        stream=4,
        per_read=0.4,  # √(1 − p²) for a typical p, over the range of 2.
        quantity_pattern=r"\b(rfd|polarity|directionality)\b",
        method_pattern=r"\b(ok|gloe|trael) ?seq",
        per_file=True,
        takes_flip=True,
        upside_down="flipped_directions",
    )
)
