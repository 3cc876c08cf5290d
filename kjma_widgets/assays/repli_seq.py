"""Repli-seq: the DNA being made in cells sorted into successive fractions of S phase."""

import re
from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy import special

from .. import _checks
from .._checks import Array
from .._numbers import plain
from ..constants import COPIED
from ..formats import limits, names, read_counts
from ..formats.chromosomes import listed
from ..formats.experiment import Experiment, Unclear, central_range, conditions
from ..formats.request import ASSAY, CONTROL
from ..formats.times import IF_A_COURSE, is_timed, series
from ..formats.track import Track
from . import conventions, scales, score_names, synthetic
from .base import Assay
from .conventions import Conventions, Resemblance
from .noise.model import Noise
from .operator import Operator, Setup, nodes
from .registry import AssayKind

_GAIN_SD = 0.5  # Scaling each fraction to a mean of 1 hides how much of the DNA it made.
_BACKGROUND, _BACKGROUND_SD = 0.1, 1.0  # DNA pulled down without a label, as a share of the mean signal.
_QUANTILES = special.ndtri((np.arange(101) + 0.5) / 101)
_EVEN = (np.arange(101) * 39 % 101 + 0.5) / 101  # Spread evenly against the quantiles, too.
_AVRAMI = 2.0  # The exponent in s = exp(−(t/τ)ⁿ) if origins fire at a steady rate. An even rise makes it 3.
_RESOLVED = 5 / 6  # The least content up to which the rate is left free to change.
_BLUR, _PULSE = 0.05, 0.1  # Those of `kjma simulate`.
_LEAST, _MOST = 0.3, 3  # A bin's total over the fractions, as a share of the median total.
_RANKS = {"g1": -1, "g1b": -1, "early": 1, "mid": 2, "late": 3, "g2": 100}


def _avrami_law(s_phase: float, exponent: float | None = None) -> Callable[[Array], Array]:
    """From the share of its DNA that a cell has copied to its minute of S phase."""
    return lambda content: s_phase * (np.log1p(-content) / np.log1p(-COPIED)) ** (1 / (exponent or _AVRAMI))


def _cuts(fractions: int, minute_of: Callable[[Array], Array], blur: float, pulse: float) -> Array:
    """[cut, cell]: the minute of S phase before which what a cell copies goes to the earlier fractions.

    Its DNA content is mismeasured, and it made its labelled DNA at any time in the `pulse` of minutes before that.
    """
    content = np.arange(1, fractions)[:, None] / fractions + blur * _QUANTILES
    return minute_of(content.clip(0, 1 - 1e-9)) - pulse * _EVEN


def _labelled(s: Callable[[Array], Array], cuts: Array) -> Array:
    """[fraction, x], with a mean of 1 in each bin."""
    later = np.array([s(times).mean(axis=0) for times in cuts])
    return -(len(cuts) + 1) * np.diff(later, axis=0, prepend=1, append=0)


class RepliSeq(Assay):
    """Newly made DNA along one chromosome, in two or more sorted fractions of S phase.

    Cells are labelled for a ``pulse`` of so many S phases, and then gated into K equal ranges of DNA content, which
    the sorter measures with an SD of ``blur``. Fraction k is K times the share of a place's labelled DNA that lands in
    gate k. Content rises as 1 − exp(−(t/τ)ⁿ), with n = ``avrami``, to 98% at ``s_phase``. There are no times: see
    ``Fit.assumed``.

    Parameters
    ----------
    signal : array [fraction, x]
        Earliest fraction first, each scaled to a mean of about 1 over the genome. NaN is missing.
    x : array
        Evenly spaced bin centres in kb.
    culture, circular, notes
        As in `Assay`. If `culture` is true, each fraction also has a gain and a background.

    Attributes
    ----------
    measured : xarray.DataArray
        With dims ``("fraction", "x")``.

    Examples
    --------
    >>> import kjma_widgets as kjma
    >>> RepliSeq.observe(kjma.forward(kjma.examples.two_zones()), noise=0.1, seed=0, fractions=6, s_phase=40)
    <RepliSeq: 6 fractions, 100 bins of 1 kb, 0% missing>
    """

    name = "Repli-seq"
    quantity = "new DNA"
    kinds = (
        AssayKind(
            "repli-seq",
            "Repli-seq",
            "The DNA being made in each slice of S phase, early to late.",
            words="Repli-seq",
            noise=0.2,
            noise_range=(0.05, 1, 0.05),
        ),
    )
    uses = ("s_phase", "blur", "pulse", "avrami")
    _labels = "signal", "fraction", "nascent DNA", "1"
    relative_noise = True
    tails = 4.0  # Fractions with little signal are far noisier than the rest.

    def __init__(self, signal: Any, x: Any, *, culture: bool = False, circular: bool = False, notes: Any = ()) -> None:
        super().__init__(signal, x, culture=culture, circular=circular, notes=notes)
        if len(self.measured) < 2:
            raise ValueError("signal has one fraction, which says nothing of timing. Give two or more, as rows.")
        if not 0.2 < (mean := np.nanmean(self.measured.values)) < 5:
            raise ValueError(f"signal has a mean of {mean:.3g}. Divide each fraction by its mean over the genome.")

    @classmethod
    def observe(  # type: ignore[override]
        cls,
        program: Any,
        noise: Any,
        seed: int | None = None,
        *,
        s_phase: float,
        fractions: int = 16,
        blur: float = 0.05,
        resolution: float | None = None,
        pulse: float = 0.0,
        avrami: float = _AVRAMI,
    ) -> Self:
        """A synthetic experiment on what `forward` or `simulate` returns. See `observe` for the other arguments."""
        program, fractions = synthetic.program_of(program, whole=True), _checks.count("fractions", fractions, 2)
        if fractions > limits.MAX_SAMPLES:
            raise ValueError(f"fractions must be {limits.MAX_SAMPLES:,} at most, not {fractions:,}.")
        s = synthetic.unreplicated(program)[0]
        minutes, blur = _checks.number("s_phase", s_phase), _checks.number("blur", blur, zero=True)
        curve = _avrami_law(minutes, _checks.number("avrami", avrami))
        cuts = _cuts(fractions, curve, blur, minutes * _checks.number("pulse", pulse, zero=True))
        values, x = synthetic.recorded(_labelled(s, cuts), program, noise, seed, resolution)
        return cls(values, x, circular=synthetic.is_circle(program))

    @classmethod
    def from_simulation(cls, simulation: synthetic.Simulation, **options: Any) -> Self:
        """Gated by the cells' own content. Without a background, values would be far nearer to 0 than real ones."""
        program = synthetic.program_of(simulation.cells, whole=True)
        s, _, x = synthetic.unreplicated(program)
        curve: Any = partial(np.interp, xp=simulation.content.values, fp=simulation.content.t.values)
        values = _labelled(s, _cuts(simulation.fractions, curve, _BLUR, _PULSE * simulation.s_phase)) + _BACKGROUND
        noise, rng = Noise(simulation.noise, relative=True), np.random.default_rng(simulation.seed)
        return cls(synthetic.noisy(values, x, noise, rng), x, circular=synthetic.is_circle(program))

    @classmethod
    def from_files(cls, experiment: Experiment, **options: Any) -> dict[str, Self]:
        """From the fractions, which are put in order and on one scale."""
        fractions = list(map(names.fraction, experiment.tracks))
        controls = _controls(experiment, fractions)
        samples = [k for k in range(len(fractions)) if k not in controls]
        if len(samples) < 2:
            name = experiment.tracks[(samples or controls)[0]].name
            raise Unclear(
                f"{name} is one fraction of Repli-seq, which says nothing of timing. Give the others too; if they are "
                f"not named like S1 and S2, add {ASSAY} as repli-seq. If it is a ratio or a score that was made from "
                f"them, give that as {score_names.KEY}."
            )
        experiment.keep(_in_order(experiment, samples, fractions) + controls)
        _from_fractions(experiment, len(samples))
        return super().from_files(experiment, **options)

    def operator(self, setup: Setup) -> Operator:
        assert setup.s_phase is not None and setup.blur is not None
        count, times = len(self.measured), np.r_[0, nodes(setup.until)]
        cuts = _cuts(count, _avrami_law(setup.s_phase, setup.avrami), setup.blur, setup.s_phase * (setup.pulse or 0.0))
        place = cuts.clip(0, setup.until)[..., None] / times[1]
        later = np.maximum(1 - np.abs(place - np.arange(len(times))), 0).mean(axis=1)  # s is linear between times.
        weights = -count * np.diff([np.eye(len(times))[0], *later, np.zeros(len(times))], axis=0)
        if not self.culture:
            return Operator(times, weights, 1e-6)  # So that a logarithm stays finite.
        return Operator(times, weights, gain_sd=_GAIN_SD, extra=_BACKGROUND, extra_sd=_BACKGROUND_SD)

    def last_resolved(self, setup: Setup) -> float:
        """The last gate takes all that is left, however long that takes. A wide one shows more, through its blur."""
        assert setup.s_phase is not None
        last = _avrami_law(setup.s_phase, setup.avrami)(np.array(max(1 - 1 / len(self.measured), _RESOLVED)))
        return min(float(last), setup.until)

    def guess_timing(self) -> Array:
        values = self.measured.values.clip(0)
        floors = np.array([[np.nanquantile(row, 0.1) if np.isfinite(row).any() else 0] for row in values])
        above = (values - floors).clip(0) + 1e-9
        return (np.arange(len(values)) + 0.5) / len(values) @ above / above.sum(axis=0)

    def guess_reach(self) -> float:
        return scales.reach(_avrami_law(1.0)(self.guess_timing()), self.bin_width, self.guess_end(0))

    def assumptions(self, setup: Setup) -> list[str]:
        return [
            "The fractions are taken to be equal ranges of DNA content, which rises along an S-shaped curve to "
            f"{COPIED:.0%} in an S phase of {plain(setup.s_phase)} min."
        ]


def _controls(experiment: Experiment, fractions: list[str]) -> list[int]:
    """G1 and G2 cells are the outer fractions if both are there. G1 alone is a control, and G2 alone may be either."""
    free = {name for name, track in zip(fractions, experiment.tracks, strict=True) if not track.appointed}
    outer = "g2" in free and bool(free & {"g1", "g1b"})
    controls = []
    for k, (name, track) in enumerate(zip(fractions, experiment.tracks, strict=True)):
        if name == "g2" and not outer and track.serves is not None and not track.appointed:
            raise Unclear(
                f"{track.name} could be the last fraction or a control. Name it with {CONTROL}, or list the "
                "fractions in a sample sheet."
            )
        is_outer = outer and name in ("g1", "g2") and not track.appointed
        if name == "s0" or (track.serves is not None and not is_outer):
            controls.append(k)
    return controls


def _in_order(experiment: Experiment, samples: list[int], fractions: list[str]) -> list[int]:
    own = [fractions[k] for k in samples]
    if not all(own):
        # Names that differ only in a number go by it, since a pattern puts f10 before f2.
        parts = [re.split(r"([0-9]+)", names.label(experiment.tracks[k])) for k in samples]
        if len({tuple(part[::2]) for part in parts}) > 1 or sum(len(set(c)) > 1 for c in zip(*parts, strict=True)) != 1:
            if not experiment.stated:
                cure = conventions.how_to_state()
                raise Unclear(f"The names of {experiment.name} do not show the order of the fractions. {cure}")
            return samples
        return [k for _, k in sorted(zip([list(map(int, part[1::2])) for part in parts], samples, strict=True))]
    numbers = sorted(int(name[1:]) for name in own if name not in _RANKS)
    worded = {"early", "mid", "late"} & set(own)
    whole = numbers == list(range(1, len(numbers) + 1)) and (
        not worded or ({"early", "late"} <= worded and not numbers)
    )
    if not whole or len(set(own)) < len(own):
        raise Unclear(
            f"{experiment.name}: the fractions are {listed([name.upper() for name in own], 18)}, which do not cover S "
            "phase once. Give each fraction, from the first to the last."
        )
    return sorted(samples, key=lambda k: _RANKS.get(fractions[k]) or int(fractions[k][1:]))


def _means(experiment: Experiment) -> Array:
    """[fraction, 1], unmoved by a spike in one fraction."""
    means = []
    for k, track in enumerate(experiment.tracks):
        if not (values := experiment.pooled(k)).any():
            raise ValueError(f"{track.name} has no reads where the other samples have. Check the file.")
        means.append(values.clip(None, np.percentile(values[values > 0], 99.9, method="higher")).mean())
    return np.array(means)[:, None]


def _mask_totals(experiment: Experiment) -> None:
    def level(values: Array) -> Array:
        return np.nansum(values, axis=0) / np.maximum((~np.isnan(values)).sum(axis=0), 1)

    # Unequal depths distort the plain total, and a nearly empty fraction the scaled one. A bad bin shows in both.
    divisors = [np.ones(1), _means(experiment)]
    levels = [np.concatenate([level(one.values / scale) for one in experiment.nuclear]) for scale in divisors]
    medians = [np.median(own[own > 0]) for own in levels]

    def odd(values: Array) -> np.ndarray:
        shares = np.array([level(values / scale) / median for scale, median in zip(divisors, medians, strict=True)])
        return (shares.max(axis=0) < _LEAST) | (shares.min(axis=0) > _MOST)

    if count := -(-experiment.mask(odd) // len(experiment.tracks)):
        experiment.notes.append(
            f"{count:,} bin(s) whose total over the fractions is under {_LEAST:.0%} of the median, or over {_MOST} "
            "times it, are gaps."
        )


def _outer(experiment: Experiment) -> Array:
    """The first and last fractions, where both have values."""
    ends = np.concatenate([one.values[[0, -1]] for one in experiment.nuclear], axis=1)
    return ends[:, ~np.isnan(ends).any(axis=0)]


def _check_difference(experiment: Experiment) -> None:
    """Whatever the names say, the first and last fractions cannot rise and fall together as replicates do."""
    ends = _outer(experiment)
    if ends.shape[1] >= 50 and pd.DataFrame(ends.T).corr("spearman").to_numpy()[0, 1] > 0.8:
        raise Unclear(
            f"{experiment.name} cannot hold the fractions of Repli-seq, since the first and the last rise and fall "
            f"together. Are they replicates? {conventions.how_to_state()}"
        )


def _check_contrast(experiment: Experiment) -> None:
    """S1 and S2, or early and late, may also be replicates or the samples of a time course."""
    if (ends := _outer(experiment)).shape[1] > 1:
        low, high = central_range(ends)
        if (high > 2.2 * low).all() and np.corrcoef(ends)[0, 1] < 0.5:
            return
    raise Unclear(
        f"{experiment.name}: the samples are named like fractions of Repli-seq, but the first and the last are too "
        f"flat or too alike for that. {conventions.how_to_state()} {IF_A_COURSE}"
    )


def _from_fractions(experiment: Experiment, count: int) -> None:
    """The first `count` tracks are the fractions in order, and any others are their controls."""
    tracks, controls = experiment.tracks[:count], experiment.tracks[count:]
    experiment.notes.append(f"The fractions, from the earliest, were taken as {', '.join(experiment.labels[:count])}.")
    read_counts.check_signs(experiment.tracks, "Give each fraction's reads or coverage, not a logarithm.")
    if controls:
        for track in tracks:
            if all(track.control != (control.serves or "") for control in controls):
                place = f"{track.listed_at}: " * bool(track.listed_at)
                raise ValueError(
                    f"{place}{track.name} has no control, as other fractions do. Name one for all, or for none."
                )
        read_counts.divide(experiment, count)
    _mask_totals(experiment)
    named = conventions.by_name(tracks[0]) and all(map(names.fraction, tracks))
    (_check_difference if experiment.stated or named or _are_shares(tracks) else _check_contrast)(experiment)
    means, zeros = _means(experiment), 0
    floors = np.array([[values[values > 0].min() / 2] for values in map(experiment.pooled, range(count))])
    for one in experiment.chromosomes.values():
        zeros += int(np.count_nonzero(one.values == 0))
        one.values = np.where(one.values == 0, floors, one.values) / means
    experiment.notes.append("Each fraction was divided by its mean over all the chromosomes read.")
    if zeros:
        experiment.notes.append(
            f"In {zeros:,} place(s), a fraction's 0 was raised to half of its smallest other value."
        )


def _are_shares(tracks: list[Track]) -> bool:
    """Whether the samples of a table add up to the same in each bin, as fractions do that are scaled to 100%."""
    columns = [next(iter(track.rows.values())).value for track in tracks]
    if len(tracks) < 4 or len({len(column) for column in columns}) > 1 or any((own < 0).any() for own in columns):
        return False
    totals = np.atleast_1d(np.sum(columns, axis=0))
    kept = totals > 0
    if kept.sum() < 20:
        return False
    level = np.median(totals[kept])
    return bool(
        np.mean(np.abs(totals[kept] / level - 1) < 0.02) > 0.9
        and max(column[kept].std() for column in columns) > 0.02 * level
    )


class _Conventions(Conventions):
    takes_fractions = True

    def recognised_together(self, tracks: list[Track]) -> list[Track]:
        """Those whose names differ only as those of the fractions of S phase do."""
        families: dict[str, list[Track]] = {}
        for track in tracks:
            if names.fraction(track) and not track.appointed and not is_timed(track):
                families.setdefault(names.stem(track), []).append(track)
        enough = [own for own in families.values() if len(set(map(names.fraction, own)) - {"g1", "g2", "s0"}) > 1]
        files: dict[str, list[Track]] = {}
        for track in tracks:
            if not (track.appointed or is_timed(track)):
                files.setdefault(track.source, []).append(track)
        return [track for family in (*enough, *filter(_are_shares, files.values())) for track in family]

    def handed_over(self, tracks: list[Track]) -> str:
        """Most Repli-seq is published as one track, such as log₂(early / late)."""
        worked_up = (score_names.is_signed(track) or score_names.is_named_as_one(track) for track in tracks)
        return score_names.KEY if not any(map(names.fraction, tracks)) and all(worked_up) else ""

    def resemblance(self, tracks: list[Track]) -> Resemblance | None:
        own = [names.fraction(track) for track in tracks if track.serves is None]
        if not own or any(name[:1] != "s" for name in own) or len(set(own)) < len(own):
            return None
        numbered = listed([name.upper() for name in sorted(own, key=lambda name: int(name[1:]))], 16)
        words = f"of S phase ({numbered}), as from Repli-seq"
        if len(own) > 1:
            return Resemblance(f"sorted fractions {words}")
        return Resemblance(f"one fraction {words}", " Alone it says nothing of timing: give the others too.")

    def may_be_control(self, track: Track) -> bool:
        return names.fraction(track) in ("g1", "g2")

    def experiment_names(self, tracks: list[Track]) -> list[str]:
        repeated = any(name and count > 1 for name, count in Counter(map(names.fraction, tracks)).items())
        if all(track.assay for track in tracks) and not repeated:
            return [""] * len(tracks)
        return [names.stem(track) if names.fraction(track) else track.source for track in tracks]

    def check_together(self, experiments: list[Experiment]) -> None:
        """One table may hold the fractions of two strains."""
        first: dict[str, Track] = {}
        for track in (experiment.tracks[0] for experiment in experiments):
            other = first.setdefault(track.source, track)
            if series(names.stem(other)) != series(names.stem(track)):
                own = [one for each in experiments for one in each.tracks if one.source == track.source]
                raise Unclear(
                    f"{other.name} and {track.name} are not labelled as replicates, and may be different strains "
                    f"or conditions. {conditions(own, lambda one: series(names.stem(one)))}"
                )

    def headings(self, samples: int) -> list[str]:
        return [f"{self.heading}{k + 1}" for k in range(samples)]


conventions.declare(
    _Conventions(
        RepliSeq,
        "repli-seq",
        heading="S",
        stream=9,
        per_read=1.0,
        method_pattern=r"repli ?seq",
        upside_down="upside_down",
        values=("copies", "counts"),
    )
)
