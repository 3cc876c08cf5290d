"""The mean or median time at which each place is copied."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Self

import numpy as np
import xarray as xr

from .. import _checks
from .._checks import Array
from ..flags import Flag
from ..formats import bins
from ..formats.experiment import Experiment, Unclear
from ..formats.request import ASSAY
from ..formats.tables.headings import minutes_in_unit, names_a_replication_time
from ..formats.track import Track
from . import conventions, orientation, scales, score_names, synthetic
from .base import Assay
from .conventions import Conventions, Resemblance
from .operator import Operator, Setup, integral
from .registry import AssayKind

_FREE_START = 0.2  # The SD of the moment from which real times count, as a share of S phase.
_HUGE = 10  # Times the median error.
_FEW_MINUTES = 2.5  # Times that stay below this are more likely shares of S phase, copy numbers or log ratios.
_LOG_RATIO = 10  # And so are times about zero that stay below this.
_SPEEDS = 0.1, 10  # kb/min. Times whose slopes mean a speed beyond these are in some other unit, or of bacteria.
_MEAN = r"\bmean ?(replication )?time\b|\bmean t ?rep\b|\bt ?rep mean\b"
_MEDIAN = rf"^(?!.*({_MEAN})).*(\bmedian ?(replication )?time\b|\btrep\b|^t rep\b)"  # Not in "mean Trep".


class ReplicationTimes(Assay):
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
        As in `Assay`. If `culture` is true, the minutes need not count from the start of S phase.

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

    name = "replication times"
    kinds = tuple(
        AssayKind(
            f"{statistic}-time",
            "Replication times",
            about,
            options={"statistic": statistic},
            words=f"{statistic} replication times",
            noise=1.0,
            noise_range=(0.2, 6, 0.2),
        )
        for statistic, about in (
            ("median", "The minute by which half the cells have copied each place."),
            ("mean", "The mean minute at which each place is copied."),
        )
    )
    timed = True
    uses = ("start",)
    _labels = "minutes", "sample", "replication time", "min"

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
        super().__init__(minutes, x, culture=culture, circular=circular, notes=notes)
        self.statistic = _checks.choice("statistic", statistic, ("median", "mean"))
        self.quantity = f"{statistic} time (min)"

    @classmethod
    def observe(  # type: ignore[override]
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
        data.program_end = float(t[-1])
        return data

    @classmethod
    def from_simulation(cls, simulation: synthetic.Simulation, **options: Any) -> Self:
        return cls.observe(simulation.cells, simulation.noise * simulation.s_phase, simulation.seed, **options)

    @classmethod
    def from_files(cls, experiment: Experiment, **options: Any) -> dict[str, Self]:
        experiment.keep(experiment.roles()[0])
        for k in range(len(experiment.tracks)):
            _to_minutes(experiment, k)
            _mask_zeros(experiment, k)
        experiment.notes.append("Replication times may count from any moment, such as the release of the culture.")
        return super().from_files(experiment, **options)

    def expected(self, program: xr.Dataset, **settings: float) -> Array | None:
        try:
            return self.observe(program, 0, statistic=self.statistic).measured.values
        except ValueError:  # It ends too early to give times.
            return None

    def describe(self) -> str:
        return f"{super().describe()} of {self.statistic}s"

    def operator(self, setup: Setup) -> Operator:
        times, weights, first = integral(setup.until)
        samples = len(self.measured)
        # Beside a time course, these minutes may count from another moment. The extra term makes up the difference.
        extra = setup.until if self.culture and setup.anchored else 0.0
        offset = np.full(samples, first - extra + setup.start)
        sharp = self.statistic == "median"
        return Operator(
            times, np.tile(weights, (samples, 1)), offset, sharp=sharp, extra=extra, extra_sd=_FREE_START * bool(extra)
        )

    def guess_timing(self) -> Array:
        return self._mean()

    def guess_start(self) -> float:
        early, late = scales.extremes(self._mean())
        return early - (late - early) / 2

    def guess_end(self, start: float) -> float:
        if self.program_end is not None:
            return self.program_end
        if (latest := scales.extremes(self._mean())[1]) <= start:
            raise ValueError(
                f"Nearly all the times lie before S phase starts, at {start:g} min. Give an earlier start."
            )
        return 1.5 * (latest - start)

    def guess_reach(self) -> float:
        span = max(np.ptp(scales.extremes(self._mean())), 1e-3)
        return scales.reach(self._mean(), self.bin_width, 1.9 * span)


def _to_minutes(experiment: Experiment, k: int) -> None:
    track = experiment.tracks[k]
    unit, high = minutes_in_unit(track.column), np.percentile(experiment.pooled(k), 98)
    cure = f"If it is a score, give {ASSAY} as {score_names.KEY}. If they are minutes, head their column time_min."
    if unit is None and (high < _FEW_MINUTES or (score_names.is_signed(track) and high < _LOG_RATIO)):
        raise Unclear(f"{track.name} should hold minutes, but nearly all its values are below {high:.3g}. {cure}")
    if unit is None and score_names.is_named_as_one(track) and not conventions.by_name(track).endswith("-time"):
        raise Unclear(f"{track.name} should hold minutes, but is named like a score, which is high where early. {cure}")
    if track.errors:
        _mask_errors(experiment, k)
    for one in experiment.chromosomes.values():
        one.values[k] *= unit or 1
    if unit != 1:
        how = f"multiplied by {unit:.4g} to give" if unit else "taken as"
        experiment.notes.append(f"The times of {track.name} were {how} minutes.")


def _mask_errors(experiment: Experiment, k: int) -> None:
    track = experiment.tracks[k]
    known = np.concatenate([rows.value[rows.value > 0] for rows in track.errors.values()])
    if not len(known):
        return
    most, count = _HUGE * np.median(known), 0
    for name, errors in bins.on_bins([replace(track, rows=track.errors)])[0].items():
        if one := experiment.chromosomes.get(name):
            huge = np.isin(one.x, errors.x[errors.values[0] > most]) & ~np.isnan(one.values[k])
            one.values[k, huge] = np.nan
            count += int(huge.sum())
    experiment.notes.append(
        f"{count:,} bin(s) of {track.name} whose error is above {most:.3g}, {_HUGE} times the median error, are gaps. "
        "The errors are not otherwise used."
    )


def _mask_zeros(experiment: Experiment, k: int) -> None:
    name, values = experiment.tracks[k].name, experiment.pooled(k)
    rest = values[values != 0]
    if 0 < len(rest) < len(values) and rest.min() > np.ptp(np.percentile(rest, [2, 98])) / 4:
        experiment.mask(lambda values: values == 0, k)
        experiment.notes.append(f"A time of 0 lies far from the others of {name}, and was taken as missing.")


class _Conventions(Conventions):
    def screen(self, data: Mapping[str, Assay]) -> list[Flag]:
        """Minutes have slopes of at most 1 / v, and typically not much less."""
        part = max(data.values(), key=lambda part: np.isfinite(part.measured.values).sum())
        if np.isfinite(times := part.guess_timing()).sum() < 100:
            return []
        v = scales.speed(times, part.bin_width)
        return [Flag("not_minutes", {"v": v})] * (not _SPEEDS[0] < v < _SPEEDS[1])

    def resemblance(self, tracks: list[Track]) -> Resemblance | None:
        headed = all(names_a_replication_time(track.column) for track in tracks)
        return Resemblance("replication times, which may be means or medians") if headed else None


conventions.declare(
    *(
        _Conventions(
            ReplicationTimes,
            f"{statistic}-time",
            heading=f"{statistic}_time_min",
            stream=stream,
            quantity_pattern=pattern,
            per_file=True,
            with_errors=True,
            upside_down="early_high",
            per_skewness=2.0 if statistic == "median" else orientation.PER_SKEWNESS,  # It has corners where forks meet.
        )
        for statistic, stream, pattern in (("median", 7, _MEDIAN), ("mean", 8, _MEAN))
    )
)
