"""The time course: the unreplicated fraction of a synchronous culture at a few times."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any, Self

import numpy as np
import xarray as xr
from scipy import ndimage

from ... import _checks
from ..._checks import Array
from ...constants import ENTRY_SDS
from ...flags import Flag
from ...formats.chromosomes import listed
from ...formats.experiment import Experiment
from ...formats.track import Track
from ...formats.values import KINDS
from .. import conventions, scales, screening, synthetic
from ..base import Assay
from ..conventions import Conventions
from ..noise.model import as_noise
from ..noise.whitening import perturbation
from ..operator import Operator, Setup
from ..registry import AssayKind
from . import order
from .counts import settle_controls, to_copies
from .values import to_unreplicated

# Flow cytometry scales a sample to about this. Freer gains would hide the cells in which an origin does not fire.
_MEAN_COPIES = 1.5  # In mid S phase. Relative noise multiplies it.
_GAIN_SD = 0.03
# A sample has left S phase if its typical copy number is near 2, and its latest stretches are near the typical one.
_DOUBLED, _FLAT, _FLATTEST = 1.7, 0.06, 0.015  # How near depends on the noise.
_LITTLE = 0.05  # An unreplicated share that is not worth following beyond the last sample.


@lru_cache(maxsize=128)  # Every trial of the hyperparameters asks several times.
def _finished(sample: bytes) -> bool:
    """Medians and a ratio, so that neither outliers nor the sample's gain matter."""
    copies = 2 - np.frombuffer(sample)
    late, typical = np.quantile(ndimage.median_filter(copies, 15), [0.03, 0.5])
    noise = np.median(np.abs(np.diff(copies, prepend=0)))  # About its SD.
    return bool(typical > _DOUBLED and typical - late < np.clip(2 * noise, _FLATTEST * typical, _FLAT * typical))


class TimeCourse(Assay):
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

    name = "time course"
    quantity = "unreplicated fraction"
    kinds = (
        AssayKind(
            "time-course",
            "Time course",
            "How much of each place is still uncopied, at a few times.",
            words="a time course",
        ),
    )
    synchronous = relative_noise = True
    uses = ("start", "spread")
    _labels = "unreplicated", "time", "", "1"

    def __init__(
        self, unreplicated: Any, times: Any, x: Any, *, culture: bool = False, circular: bool = False, notes: Any = ()
    ) -> None:
        super().__init__(unreplicated, x, times=times, culture=culture, circular=circular, notes=notes)

    @classmethod
    def observe(  # type: ignore[override]
        cls, program: Any, noise: Any, seed: int | None = None, *, times: Any, resolution: float | None = None
    ) -> Self:
        """The same as `kjma.observe`, with the arguments in the order that every assay takes."""
        curve, t, x = synthetic.unreplicated(program := synthetic.program_of(program))
        times, noise, rng = synthetic.times_within(times, t[-1]), as_noise(noise), _checks.generator(seed)
        s, x = synthetic.binned(curve(times), x, resolution)
        drawn = perturbation(noise, np.ones(s.shape, bool), x, rng)
        data = cls(
            2 - (2 - s) * np.exp(drawn) if noise.relative else s + drawn,
            times,
            x,
            circular=synthetic.is_circle(program),
        )
        data.program_end = float(t[-1])
        return data

    @classmethod
    def from_simulation(cls, simulation: synthetic.Simulation, **options: Any) -> Self:
        return cls.observe(simulation.cells, simulation.noise, simulation.seed, times=simulation.times)

    @classmethod
    def from_files(cls, experiment: Experiment, **options: Any) -> dict[str, Self]:
        """From read counts beside a control, copy numbers, fractions or percentages."""
        if len(experiment.tracks) > len(experiment.times):
            to_copies(experiment)
        to_unreplicated(experiment)
        if empty := experiment.drop_chromosomes(with_fewer_bins_than=1):
            experiment.notes.append(f"Left out {listed(empty)}, where every value is missing.")
        if not experiment.chromosomes:
            raise ValueError(f"{experiment.tracks[0].name} holds no copy number above zero. Check values= (--values).")
        return experiment.build(cls, **options)

    @property
    def unreplicated(self) -> xr.DataArray:
        """The measured s, with dims ``("time", "x")``."""
        return self.measured

    @property
    def times(self) -> Array:
        """The sample times in minutes."""
        return self.measured.get_index("time").values

    def signal(self, values: Array) -> Array:
        """The copy number, 2 − s."""
        return 2 - values

    def operator(self, setup: Setup) -> Operator:
        """The copy number, averaged over the cells' entry into S phase."""
        running, since, spread = self._running(), self.times - setup.start, setup.spread
        if spread == 0:
            minutes = np.unique(since[running])
            shares = 1.0 * (since[:, None] == minutes)
        else:
            # The trapezoid rule integrates a Gaussian well at a step of one SD.
            step = min(spread, max(since[running].max(), spread) / 8)
            offsets = np.arange(-np.ceil(ENTRY_SDS * spread / step), np.ceil(ENTRY_SDS * spread / step) + 1)
            minutes = step * (np.unique(np.round(since[running, None] / step) + offsets))
            distance = (minutes - since[:, None]) / spread
            shares = np.exp(-(distance**2) / 2) * (np.abs(distance) < ENTRY_SDS + 1)
            shares /= np.maximum(shares.sum(axis=1, keepdims=True), 1e-300)
        return Operator(minutes, -shares * running[:, None], 2, gain_sd=_GAIN_SD * self.culture)

    def _running(self) -> np.ndarray:
        """Which samples the model must reach. Leaving out those after S phase keeps the lattice short."""
        seen = np.isfinite(self.measured.values).any(axis=1)
        if not self.culture:
            return seen
        rows = [row[np.isfinite(row)] for row in self.measured.values]
        running = np.array([len(row) > 0 and not _finished(row.astype(float).tobytes()) for row in rows])
        return seen & (self.times <= (self.times[running].max() if running.any() else np.inf))

    def last_sample(self, start: float) -> float:
        return float(self.times[self._running()].max()) - start

    def _mean_fractions(self) -> tuple[Array, Array]:
        """The times that have data, ascending, and the mean s at each."""
        used = np.flatnonzero(np.isfinite(self.measured.values).any(axis=1))
        used = used[np.argsort(self.times[used], kind="stable")]
        return self.times[used], np.nanmean(self.measured.values[used].clip(-2, 3), axis=1)

    def _uniform_misses(self, starts: Array) -> tuple[Array, Array]:
        """Values of v I, and how badly exp(−v I (t − start)²) misses the mean s, as [start, v I]."""
        times, s = self._mean_fractions()
        products = np.logspace(-4, 4, 161) / max(times.max(), 1e-9) ** 2
        since = np.maximum(times - starts[:, None, None], 0)
        return products, ((np.exp(-products[:, None] * since**2) - s.clip(0.01, 0.99)) ** 2).sum(axis=-1)

    def guess_rate(self, v: float, start: float) -> float:
        products, misses = self._uniform_misses(np.array([start]))
        return float(products[np.argmin(misses)] / v)

    def guess_start(self) -> float:
        """A little before S phase would have started at a constant rate, since real rates begin low."""
        times = self.times[self._running()]
        if len(np.unique(times)) < 2:
            return 0.0
        starts = np.linspace(0, 0.9 * times.max(), 91)
        start = starts[np.argmin(self._uniform_misses(starts)[1].min(axis=1))]
        return float(start - (times.max() - start) / 4)

    def guess_end(self, start: float) -> float:
        """The last sample's minute of S phase, unless much is left then."""
        if self.program_end is not None:
            return self.program_end
        (times, s), minutes = self._mean_fractions(), self.last_sample(start)
        if (left := s[times <= self.last_sample(0)][-1]) < _LITTLE:
            return minutes
        # Continue s = exp(−a t²) down to half a percent, within reason.
        return float(np.ceil(minutes * min(np.sqrt(np.log(0.005) / np.log(min(left, 0.99))), 3)))

    def guess_timing(self) -> Array:
        return scales.mean(self.measured.values - scales.mean(self.measured.values, axis=1)[:, None], axis=0)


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
    return TimeCourse.observe(program, noise, seed, times=times, resolution=resolution)


class _Conventions(Conventions):
    def on_bins(self, tracks: list[Track], notes: list[str], times: Any, values: str | None) -> Experiment:
        tracks, values, left_out = settle_controls(tracks, times, values)
        experiment = Experiment.timed(tracks, notes + left_out, times)
        experiment.stated_values = values
        return experiment

    def screen(self, data: Mapping[str, Assay]) -> list[Flag]:
        values = np.hstack([part.measured.values for part in data.values()])
        levels = np.array([np.median(2 - sample[seen]) for sample in values if (seen := np.isfinite(sample)).any()])
        flags = screening.copy_number_changes(data, np.minimum(levels.min(), 1), np.maximum(levels.max(), 2))
        return order.check(next(iter(data.values())).measured.time.values, values) + flags


conventions.declare(
    _Conventions(
        TimeCourse,
        "time-course",
        heading="unreplicated",
        stream=3,
        values=tuple(KINDS),
        symbol="s",
        per_read=_MEAN_COPIES,
    )
)
