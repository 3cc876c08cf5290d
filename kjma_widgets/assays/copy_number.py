"""Copy number in unsynchronised cells: sort-seq, and marker frequency."""

import math
import re
from collections.abc import Mapping
from typing import Any, Self

import numpy as np
from scipy import ndimage

from .. import _checks
from .._checks import Array
from .._numbers import plain
from ..flags import Flag
from ..formats import names, read_counts
from ..formats.chromosomes import listed
from ..formats.experiment import Experiment, Unclear
from ..formats.request import CONTROL
from ..formats.track import Track
from . import conventions, scales, screening, synthetic
from .base import Assay
from .conventions import Conventions
from .noise.model import Noise
from .operator import Operator, Setup, integral
from .registry import AssayKind

_EARLIEST = 0.15  # The mean time of the earliest places, as a share of the latest places'.
_FREE_GAIN = 0.2  # The SD of the log gain of real data, where it can be inferred.
_WIDEST = 3  # The ratio of high to low copy numbers in sorted cells that no noise or bias explains.
_END = 0.02  # The share of a chromosome over which the level of an end is taken.


class CopyNumber(Assay):
    """Relative copy number along one chromosome, in cells that are not synchronised.

    With T the time at which a cell copies a place, sort-seq is modelled as gain × (2 − ⟨T⟩ / s_phase), and marker
    frequency as gain × ⟨2^(−T / doubling)⟩. Neither holds any times: see ``Fit.assumed``.

    Parameters
    ----------
    ratio : array [x] or [sample, x]
        Reads from replicating cells over reads from cells that are not replicating, at any scale. NaN is missing.
    x : array
        Evenly spaced bin centres in kb.
    cells : {"sorted", "growing"}
        Cells sorted for S phase (sort-seq), or a whole culture in exponential growth (marker frequency).
    culture, circular, notes
        As in `Assay`. Unless `culture` is true, the gain is taken to be 1.

    Attributes
    ----------
    measured : xarray.DataArray
        With dims ``("sample", "x")``.

    Examples
    --------
    >>> import kjma_widgets as kjma
    >>> CopyNumber.observe(kjma.forward(kjma.examples.two_zones()), noise=0.03, seed=0, s_phase=40)
    <CopyNumber: 1 sample of sorted cells, 100 bins of 1 kb, 0% missing>
    """

    name = "copy number"
    quantity = "relative copy number"
    kinds = (
        AssayKind(
            "sort-seq",
            "Sort-seq",
            "Cells in S phase hold more copies of early places.",
            options={"cells": "sorted"},
            noise=0.03,
            noise_range=(0.005, 0.2, 0.005),
        ),
        AssayKind(
            "marker-frequency",
            "Marker frequency",
            "A growing culture holds more copies of early places.",
            options={"cells": "growing"},
            noise=0.01,
            noise_range=(0.002, 0.06, 0.002),
        ),
    )
    relative_noise = True
    _labels = "ratio", "sample", "", "1"

    def __init__(
        self,
        ratio: Any,
        x: Any,
        *,
        cells: str = "sorted",
        culture: bool = False,
        circular: bool = False,
        notes: Any = (),
    ) -> None:
        super().__init__(ratio, x, culture=culture, circular=circular, notes=notes)
        if not np.nanquantile(self.measured.values, 0.25) > 0:
            raise ValueError("ratio must be above zero, but much of it is not. If it is a log2 ratio, give 2**ratio.")
        self.cells = _checks.choice("cells", cells, ("sorted", "growing"))
        self.uses = "gain", "s_phase" if cells == "sorted" else "doubling"

    @classmethod
    def observe(  # type: ignore[override]
        cls,
        program: Any,
        noise: Any,
        seed: int | None = None,
        *,
        s_phase: float | None = None,
        doubling: float | None = None,
        resolution: float | None = None,
    ) -> Self:
        """A synthetic experiment on what `forward` or `simulate` returns.

        Give the minutes of `s_phase` for sort-seq, or the `doubling` time for marker frequency. See `observe` for the
        other arguments.
        """
        if (s_phase is None) == (doubling is None):
            raise ValueError("Give either s_phase, for sort-seq, or doubling, for marker frequency, in minutes.")
        program = synthetic.program_of(program, whole=True)
        if doubling is None:
            signal = 2 - program.mean_time.values / _checks.number("s_phase", s_phase)
        else:
            s, t, _ = synthetic.unreplicated(program)
            weight = 2 ** (-t / _checks.number("doubling", doubling))
            signal = 1 + np.diff(weight) @ s((t[1:] + t[:-1]) / 2)
        values, x = synthetic.recorded(signal, program, noise, seed, resolution)
        return cls(values, x, cells="growing" if doubling else "sorted", circular=synthetic.is_circle(program))

    @classmethod
    def from_simulation(cls, simulation: synthetic.Simulation, **options: Any) -> Self:
        clock = "doubling" if options.get("cells") == "growing" else "s_phase"
        noise = Noise(simulation.noise, relative=True)
        return cls.observe(simulation.cells, noise, simulation.seed, **{clock: getattr(simulation, clock)})

    @classmethod
    def from_files(cls, experiment: Experiment, **options: Any) -> dict[str, Self]:
        """From ratios, or from read counts beside a control."""
        tracks, (samples, controls) = experiment.tracks, experiment.roles()
        unasked = [k for k in controls if not tracks[k].appointed]
        if unasked and all("ratio" in names.spaced(tracks[k].column).split() for k in samples):
            spare, controls = listed([tracks[k].name for k in unasked]), [k for k in controls if k not in unasked]
            experiment.notes.append(f"Left out {spare}, named like a control, since the values are ratios already.")
        experiment.keep(samples + controls)
        if controls:
            _from_counts(experiment, len(samples))
        else:
            _from_ratios(experiment, options.get("cells") == "growing")
        if zeros := experiment.mask(lambda values: values <= 0):
            experiment.notes.append(f"A copy number of 0 or less was taken as missing, in {zeros:,} place(s).")
        if options.get("cells") == "sorted":
            _check_range(experiment)
        return super().from_files(experiment, **options)

    def describe(self) -> str:
        return f"{super().describe()} of {self.cells} cells"

    def operator(self, setup: Setup) -> Operator:
        times, weights, first = integral(setup.until)
        minutes = getattr(setup, self.uses[1])
        if self.cells == "sorted":
            offset, weights = 2 - first / minutes, -weights / minutes
        else:
            fall = math.log(2) / minutes
            offset, weights = 1 - fall * first, -fall * weights * np.exp(-fall * times)
        gains = np.full(len(self.measured), setup.gain or 1.0)
        # A gain would trade against the start of S phase, so it is free only if something else fixes that.
        free = _FREE_GAIN if self.culture and setup.anchored else 0.0
        return Operator(times, np.outer(gains, weights), gains * offset, gain_sd=free)

    def _levels(self) -> tuple[float, float]:
        low, high = scales.extremes(self._mean())
        return min(max(low, high / 100), high / 1.02), high

    def guess_gain(self) -> float:
        if not self.culture:
            return 1.0
        low, high = self._levels()
        return high / (2 - _EARLIEST) if self.cells == "sorted" else high * (high / low) ** _EARLIEST

    def guess_timing(self) -> Array:
        ratio = np.where(self._mean() > 0, self._mean(), np.nan) / self.guess_gain()
        return 2 - ratio if self.cells == "sorted" else -np.log2(ratio)

    def guess_end(self, start: float) -> float:
        if self.cells == "sorted":
            return super().guess_end(start)
        return 1.6 * max(math.log2(self.guess_gain() / self._levels()[0]), 0.03)

    def guess_reach(self) -> float:
        return scales.reach(self.guess_timing(), self.bin_width, self.guess_end(0))

    def assumptions(self, setup: Setup) -> list[str]:
        if self.cells == "sorted":
            return [f"The sorted cells are taken to be spread evenly over an S phase of {plain(setup.s_phase)} min."]
        return [f"The culture is taken to grow steadily, and to double every {plain(setup.doubling)} min."]


def _from_counts(experiment: Experiment, samples: int) -> None:
    read_counts.check_signs(experiment.tracks, "Give counts with a control, or ratios without one.")
    reads = np.concatenate([one.values for one in experiment.nuclear], axis=1)
    read_counts.divide(experiment, samples)
    for k, track in enumerate(experiment.tracks):
        ratios = np.concatenate([one.values[k] for one in experiment.nuclear])
        if not (kept := ratios > 0).any():
            raise ValueError(f"{track.name} has no reads where its control has. Leave it out.")
        scale = (reads[k, kept] / ratios[kept]).sum() / reads[k, kept].sum()
        for one in experiment.chromosomes.values():
            one.values[k] *= scale
    experiment.notes.append("The ratios were scaled by the two totals of reads over the genome.")


def _from_ratios(experiment: Experiment, growing: bool) -> None:
    for k, track in enumerate(experiment.tracks):
        if read_counts.are_counts([track]):
            if not growing:  # Marker frequency varies far more slowly than the biases of sequencing do.
                raise read_counts.no_control(track)
            depth = np.median(experiment.pooled(k)) or 1
            for one in experiment.chromosomes.values():
                one.values[k] /= depth
            experiment.notes.append(
                f"{track.name} holds read counts without a control, so they were divided by their median, {depth:.4g}, "
                f"and keep their biases. If there is a control, name it with {CONTROL}."
            )
        elif re.search(r"\blog ?2", names.spaced(f"{track.column} {names.label(track)}")):
            for one in experiment.chromosomes.values():
                one.values[k] = 2 ** one.values[k].clip(-100, 100)
            experiment.notes.append(f"{track.name} is named as a log2 ratio, so the copy number is 2 to its power.")
        elif (
            re.search(r"\b(log(10)?|ln)\b(?! phase)", names.spaced(track.column))
            or np.mean(experiment.pooled(k) < 0) > 0.01
        ):
            raise Unclear(
                f"{track.name} seems to hold logarithms or scores, not copy numbers. Give plain ratios, or head a "
                "column of log2 ratios log2_ratio."
            )


def _check_range(experiment: Experiment) -> None:
    for k, track in enumerate(experiment.tracks):
        if len(values := experiment.pooled(k)) >= 50:
            low, high = np.quantile(ndimage.median_filter(values, 5), [0.1, 0.9])
            if high > _WIDEST * low:
                raise Unclear(
                    f"{track.name} cannot be sort-seq, whose copy number at most doubles: much of it lies below "
                    f"{low:.3g}, and much above {high:.3g}. {conventions.how_to_state()}"
                )


def _closes(part: Assay) -> bool:
    """Telomeres are copied late, so two ends that are early, and alike, are one place."""
    values, count = scales.mean(part.measured.values, axis=0), max(round(_END * len(part.x)), 5)
    ends = values[:count], values[-count:]
    if part.x[0] > part.bin_width or len(values) < 10 * count or any(np.isnan(end).mean() > 0.5 for end in ends):
        return False
    lower, higher = sorted(float(np.nanmedian(end)) for end in ends)
    low, middle, high = np.nanpercentile(values, [5, 50, 95])
    scatter = np.nanmedian(np.abs(np.diff(values))) / np.sqrt(count)
    return bool(higher - lower < (high - low) / 8 + 3 * scatter and lower > middle + (high - low) / 10 + 3 * scatter)


class _Sorted(Conventions):
    def screen(self, data: Mapping[str, Assay]) -> list[Flag]:
        """No place has over twice the copies of another."""
        low, high = np.nanquantile(np.hstack([part.measured.values for part in data.values()]), [0.1, 0.9], axis=1)
        return screening.copy_number_changes(data, high / 2, 2 * low)


class _Growing(Conventions):
    def last_resort(self, track: Track) -> bool:
        return bool(re.search(r"\b(exponential|log ?phase)\b", names.spaced(names.label(track))))

    def shows_circles(self, data: Mapping[str, Assay]) -> bool:
        """Whether marker frequency closes on the main chromosomes. Their plasmids are then circles too."""
        longest = max(len(part.x) for part in data.values())
        return all(_closes(part) for part in data.values() if len(part.x) > longest / 2)


conventions.declare(
    _Sorted(
        CopyNumber,
        "sort-seq",
        heading="ratio",
        stream=5,
        per_read=1.0,
        method_pattern=r"sort ?seq",
        cells="sorted",
        upside_down="upside_down",
        values=("copies", "counts"),
        per_file=True,
    ),
    _Growing(
        CopyNumber,
        "marker-frequency",
        heading="ratio",
        stream=6,
        per_read=1.0,
        method_pattern=r"(?<![a-z])mfa(seq)?(?![a-z])|marker ?freq",
        cells="growing",  # Its sign cannot be checked: on a circle, the terminus is as sharp as the origin.
        values=("copies", "counts"),
        per_file=True,
        circle_sign="marker frequency is high, and alike, at both ends of the longest",
    ),
)
