"""Timing on any scale that is higher where DNA is copied earlier: log₂(early / late), a score, or BrdU content."""

from typing import Any, Self

import numpy as np
from scipy import ndimage

from .. import _checks
from .._checks import Array
from .._numbers import plain
from ..formats import names
from ..formats.experiment import Experiment, Unclear
from ..formats.request import FLIP
from ..formats.tables import single_cells
from ..formats.track import Track
from . import conventions, scales, synthetic
from .base import Assay
from .conventions import Conventions
from .noise.estimation import apparent_noise, white_noise
from .noise.model import Noise
from .operator import Operator, Setup, integral
from .registry import AssayKind
from .score_names import KEY, is_late_high, is_named_as_one

# The mean times of the earliest and the latest places, in S phases. Even the first origins need a while to fire in most
# cells, and the last places are copied in most cells before they are in all.
_EARLIEST, _LATEST = 0.2, 0.9
_FREE_LEVEL = 0.2  # The SD of a real score's zero, in units of its range, where a time course can fix it.
_SMOOTHING = 5  # Bins, so that replicates are matched by their signal and not by their noise.


class TimingScore(Assay):
    """Replication timing along one chromosome, on any scale: log₂(early / late), a z-score, or BrdU content.

    The score is modelled as linear in the mean replication time, with its `limits` at 0.9 and 0.2 of ``s_phase``. So
    its zero and its amplitude have no say in a fit. It holds no times: see ``Fit.assumed``.

    Parameters
    ----------
    score : array [x] or [sample, x]
        Higher where DNA is copied earlier. NaN is missing.
    x : array
        Evenly spaced bin centres in kb.
    limits : (late, early), or such a pair for each sample, optional
        The scores of the latest and the earliest places in the genome. By default they are those of this chromosome,
        so give all the chromosomes of a genome the same. `read` does.
    culture, circular, notes
        As in `Assay`.

    Attributes
    ----------
    measured : xarray.DataArray
        With dims ``("sample", "x")``, on the score's own scale. A `Noise` is in units of its range.

    Examples
    --------
    >>> import kjma_widgets as kjma
    >>> TimingScore.observe(kjma.forward(kjma.examples.two_zones()), noise=0.03, seed=0, s_phase=40)
    <TimingScore: 1 sample from 0 (late) to 1 (early), 100 bins of 1 kb, 0% missing>
    """

    name = "timing score"
    quantity = "timing score"
    kinds = (
        AssayKind(
            KEY,
            "Timing score",
            "A number that is higher where DNA is copied earlier, such as log2(early / late).",
            words="a timing score",
            noise=0.03,
            noise_range=(0.005, 0.2, 0.005),
        ),
    )
    uses = ("s_phase",)
    _labels = "score", "sample", "", "1"
    least_noise = 0.01  # No score is more nearly linear in the mean time than this.

    def __init__(
        self, score: Any, x: Any, *, limits: Any = None, culture: bool = False, circular: bool = False, notes: Any = ()
    ) -> None:
        super().__init__(score, x, culture=culture, circular=circular, notes=notes)
        pairs = _limits(self.measured.values) if limits is None else _checks.floats("limits", limits)
        if pairs.shape not in ((2,), (len(self.measured), 2)) or not np.isfinite(pairs).all():
            raise ValueError(f"limits must be two numbers, late and early, or two for each sample, not {limits!r}.")
        if (pairs[..., 0] == pairs[..., 1]).any():
            raise ValueError("The score is the same at late and early places, and so shows no timing. Check it.")
        self.limits = tuple(map(tuple, np.broadcast_to(pairs, (len(self.measured), 2)).tolist()))

    @classmethod
    def observe(  # type: ignore[override]
        cls, program: Any, noise: Any, seed: int | None = None, *, s_phase: float, resolution: float | None = None
    ) -> Self:
        """A synthetic experiment on what `forward` or `simulate` returns. See `observe` for the other arguments."""
        program = synthetic.program_of(program, whole=True)
        signal = (_LATEST - program.mean_time.values / _checks.number("s_phase", s_phase)) / (_LATEST - _EARLIEST)
        values, x = synthetic.recorded(signal, program, noise, seed, resolution)
        return cls(values, x, limits=(0, 1), circular=synthetic.is_circle(program))

    @classmethod
    def from_files(cls, experiment: Experiment, **options: Any) -> dict[str, Self]:
        """Each sample's limits are those of the whole genome."""
        experiment.keep(experiment.roles()[0])
        limits = _limits(np.hstack([one.values for one in experiment.nuclear]))
        for track, pair in zip(experiment.tracks, limits, strict=True):
            if not abs(pair[1] - pair[0]) > 0:
                raise Unclear(f"{track.name} is the same nearly everywhere, and so shows no timing. Check the file.")
            if track.flip or is_late_high(track):
                pair[:] = pair[::-1]
                how = "lower where DNA is copied earlier, " + ("as stated" if track.flip else "as its name says")
            else:
                how = f"higher where DNA is copied earlier. If it is lower there, give {FLIP}"
            experiment.notes.append(f"{track.name} was taken to be {how}.")
        return super().from_files(experiment, limits=limits, **options)

    def signal(self, values: Array) -> Array:
        """From 0 at the latest places to 1 at the earliest. It is rounded so that no scale leaves a trace."""
        late, early = np.transpose(self.limits)[..., None]
        return np.round((values - late) / (early - late), 6)

    def from_signal(self, signal: Array) -> Array:
        """On the score's own scale."""
        late, early = np.transpose(self.limits)[..., None]
        return late + signal * (early - late)

    def operator(self, setup: Setup) -> Operator:
        assert setup.s_phase is not None
        times, weights, first = integral(setup.until)
        span, extra = (_LATEST - _EARLIEST) * setup.s_phase, float(self.culture and setup.anchored)
        offset = (_LATEST * setup.s_phase - first) / span - extra
        weights = np.tile(-weights / span, (len(self.measured), 1))
        return Operator(times, weights, offset, extra=extra, extra_sd=_FREE_LEVEL * extra)

    def _mean(self) -> Array:
        return scales.mean(self.signal(self.measured.values), axis=0)

    def guess_noise(self) -> Noise:
        signal, like = self.signal(self.measured.values), Noise(self.least_noise, tails=self.tails)
        length = self.drift_bins * self.bin_width
        return apparent_noise(signal, signal, like, length) if self.culture else white_noise(signal)

    def guess_timing(self) -> Array:
        return _LATEST - (_LATEST - _EARLIEST) * self._mean()

    def guess_reach(self) -> float:
        return scales.reach(self.guess_timing(), self.bin_width, self.guess_end(0))

    def describe(self) -> str:
        late, early = np.mean(self.limits, axis=0)
        return f"{super().describe()} from {late:.3g} (late) to {early:.3g} (early)"

    def assumptions(self, setup: Setup) -> list[str]:
        late, early = np.mean(self.limits, axis=0)
        return [
            f"The score is taken to be linear in the mean time, from {early:.3g} at {_EARLIEST:.0%} of an S phase of "
            f"{plain(setup.s_phase)} min to {late:.3g} at {_LATEST:.0%} of it."
        ]


def _limits(values: Array) -> Array:
    """[sample, (lowest, highest)]. Samples are matched by their means and SDs, which are steadier than extremes."""
    scores, centres, spreads = [], [], []
    for sample in values:
        if not len(known := sample[np.isfinite(sample)]):
            raise ValueError("A sample of the score holds no data. Leave it out.")
        smooth = ndimage.median_filter(known, min(_SMOOTHING, len(known) // 20 + 1))
        smooth = smooth.clip(*np.quantile(smooth, [0.005, 0.995]))
        centres.append(smooth.mean())
        spreads.append(smooth.std())
        scores.append((sample - centres[-1]) / (spreads[-1] or 1))
    return np.array(centres)[:, None] + np.outer(spreads, scales.extremes(scales.mean(np.array(scores), axis=0)))


class _Conventions(Conventions):
    def last_resort(self, track: Track) -> bool:
        """Its words, such as BrdU and RT, also stand in the names of the raw data behind a score."""
        return is_named_as_one(track) and not names.fraction(track)


conventions.declare(
    _Conventions(
        TimingScore,
        KEY,
        heading="timing_score",
        stream=11,
        per_read=0.35,  # As for log₂(early / late), which spans about 6.
        quantity_pattern=rf"\btiming score\b|{single_cells.HEADING}",
        per_file=True,
        takes_flip=True,
        upside_down="flipped_score",
        sure=1.5,  # Both signs are published, so less evidence is needed than against a fixed convention.
    )
)
