"""`plan`, and the `Forecast` that it returns."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy import special

from ... import _checks
from ..._blas import one_thread
from ..._numbers import plain
from ..._progress import Progress, Task
from ...assays import conventions
from ...assays.base import Data
from ...assays.binning import covered
from ...assays.joint import as_data
from ...constants import FEWEST_BINS, FINISHED, LEVEL
from ...flags import quietly
from ...inference.problem import Problem
from ...inference.settings import Settings
from ...results.fit import Fit, as_fit
from ...results.genome import GenomeResult, genome_of
from ...results.posterior import Posterior, fit_of
from ...results.summary import summarise
from ...theory.derived import described
from ...theory.program import solve
from ...theory.remembered import without_barriers
from ...theory.sources import check_source
from ..simulated_genome import MOST_NOISE, Chromosome, Population, noise_at
from . import design, detection, widths
from .design import Experiment

BINS = 240  # Of the stretch that stands for the genome.
READS_PER_BIN = 500  # By default.


@dataclass(frozen=True, eq=False, repr=False)
class Forecast:
    """What a planned experiment would show, as `plan` returns it.

    Attributes
    ----------
    widths : pandas.DataFrame
        For each profile, the mean ``width`` of its 90% credible band, and its ``units``. ``statistical`` is the width
        without the systematic uncertainty, which no depth can lessen.
    extra : pandas.DataFrame
        Each further ``sample`` that was tried, the best first, with the shares by which it would narrow the bands of
        ``polarity`` and of ``trep``, and their mean, the ``gain``.
    trials : pandas.DataFrame
        The ``efficiency`` of each origin that was planted in a simulation, and whether it was ``found``.
    description : str
        The experiment, in words.
    """

    widths: pd.DataFrame
    extra: pd.DataFrame
    trials: pd.DataFrame
    description: str

    def chance(self, efficiency: Any) -> Any:
        """That an origin which fires in this share of cells is called near its place. It is good to about 0.2."""
        shares = _checks.floats("efficiency", efficiency)
        if not ((shares > 0) & (shares <= 1)).all():
            raise ValueError(f"efficiency is a share of cells, above 0 and up to 1, not {efficiency!r}.")
        intercept, slope = detection.logistic(self.trials)
        return special.expit(intercept + slope * np.log(shares))[()]

    def __repr__(self) -> str:
        width, best = self.widths.width, self.extra.iloc[0]
        chances = ", ".join(f"{self.chance(share):.0%} at {share:g}" for share in (0.1, 0.3, 0.8))
        return "\n".join(
            [
                self.description,
                f"{LEVEL:.0%} bands would be about {width.polarity:.2f} wide for polarity, and "
                f"{plain(width.trep, 2)} min for Trep.",
                f"The chance of finding an origin, by its efficiency: {chances}.",
                f"What would help most: {best['sample']}, which narrows the bands by {best.gain:.0%}.",
            ]
        )


def check_truth(source: Any) -> None:
    if not isinstance(source, GenomeResult | Fit | Posterior | xr.DataArray | xr.Dataset):
        raise ValueError(f"source must be a rate, a program or a result, not a {type(source).__name__}.")


def truth_of(source: Any, region: str | None = None) -> tuple[Chromosome, str]:
    """The stretch on which an experiment is tried, and where it is. It lasts until all is copied."""
    check_truth(source)
    chrom, ends = "", (-np.inf, np.inf)
    if isinstance(source, GenomeResult):
        genome = genome_of(source)
        chrom, start, end = genome.locate(
            region or max(genome.fitted, key=lambda name: len(genome.fitted[name].x), default=None)
        )
        source, ends = source[chrom], (start / 1000, end / 1000)
    elif region is not None:
        raise ValueError("region is for a GenomeResult. Of a program, give a part, as in rate.sel(x=slice(0, 200)).")
    if isinstance(source, Fit | Posterior):
        truth, known = Chromosome.of(fit_of(source)), covered(fit_of(source).data)
    else:
        truth = Chromosome(*without_barriers(source, None, None, "plan"))
        known = np.ones(len(check_source(truth.source).x), bool)
    x = truth.source.x.values
    inside = np.flatnonzero((x >= ends[0]) & (x <= ends[1]))
    if len(inside) < 4 * FEWEST_BINS:
        raise ValueError(
            f"A plan needs a stretch of {4 * FEWEST_BINS} bins or more, not {len(inside)}. Choose a wider one."
        )
    if len(inside) > BINS or len(inside) < len(x):
        count = min(len(inside), BINS)
        data = np.convolve(known[inside], np.ones(count), "valid")
        first = inside[0] + int(np.argmax(data - 1e-6 * np.abs(np.arange(len(data)) - len(data) / 2)))
        bins = slice(first, first + count)
        v = truth.v[..., bins] if np.ndim(truth.v) else truth.v
        truth = replace(truth, source=design.window(truth.source, bins), v=v, ends="closed")
    t, x = truth.source.t.values, truth.source.x.values
    for longer in 1, 1.5, 2, 3:
        own = replace(truth, source=design.held(truth.source, np.arange(round(longer * (len(t) - 1)) + 1) * t[1]))
        if solve(own.source, own.v, own.ends).unreplicated[-1].mean() < FINISHED:
            half = (x[1] - x[0]) / 2
            return own, f"{chrom} {x[0] - half:,.0f}–{x[-1] + half:,.0f} kb".strip()
    raise ValueError(
        f"This stretch is not copied even by {3 * t[-1]:g} min. Choose one with origins, or raise the rate."
    )


def _extras(
    experiment: Experiment, depth: float | None, population: Population, fitted: Data, settings: Settings
) -> Iterator[tuple[str, Data, Settings]]:
    """Each further sample, with all the data free of noise, and their hyperparameters."""
    exact, truth = (
        design.like(experiment.on(population, exact=True), fitted),
        next(iter(population.chromosomes.values())),
    )
    finer = replace(settings.noise, sd=np.divide(settings.noise.sd, 2**0.5))
    yield "twice the reads in every sample", exact, replace(settings, noise=finer)
    if times := experiment.times:
        start, step = truth.entry[0], population.s_phase / 8
        for time in sorted({float(f"{start + step * k:.2g}") for k in range(1, 10)} - {0.0}):
            more = replace(experiment, times=sorted([*times, time]))
            noise = design.at_times(settings.noise, times, more.times or [])
            words = f"{'another' if time in times else 'a'} sample at {plain(time)} min"
            yield words, design.like(more.on(population, exact=True), fitted), replace(settings, noise=noise)
    for kind in conventions.positional().values():
        single = not (kind.assay.synchronous or kind.takes_fractions)
        if depth and single and kind.per_read and kind.key != experiment.kind.key:
            sd = min(kind.counting_noise(depth, float(truth.source.x[1] - truth.source.x[0])), MOST_NOISE)
            other = Experiment(kind, sd, None, 0)
            noisy, clean = (design.like(other.on(population, how), fitted) for how in (False, True))
            yield (
                f"a sample of {kind.kind.words.removeprefix('a ')}",
                as_data([exact, clean]),
                design.beside(settings, fitted.parts[0], noisy, population),
            )


def _experiment(
    population: Population, assay: Any, times: Any, depth: Any, noise: Any, fractions: Any
) -> tuple[Experiment, float | None]:
    """The arguments checked, and the reads per kb if they are known."""
    offered, truth = conventions.positional(), next(iter(population.chromosomes.values()))
    kind = offered[_checks.choice("assay", assay, tuple(offered))]
    if times is not None and not kind.assay.synchronous:
        raise ValueError(f"times are for a time course, not {kind.kind.words}. Leave them out.")
    if kind.assay.synchronous:
        times = population.times if times is None else sorted(_checks.axis("times", times).tolist())
        start, end = truth.entry[0], truth.entry[0] + population.s_phase
        if times[0] < 0 or times[-1] > 20 * end or not any(start < time < end for time in times):
            raise ValueError(
                f"times must be minutes from 0, and some must lie in S phase, from {plain(start)} to {plain(end)} min."
            )
    if noise is None:
        depth = READS_PER_BIN / float(truth.source.x[1] - truth.source.x[0]) if depth is None else depth
        noise = noise_at(kind, depth, truth)
    elif depth is not None or _checks.number("noise", noise) > MOST_NOISE:
        raise ValueError(f"Give either depth, or noise as a share of the signal's range up to {MOST_NOISE}.")
    return Experiment(kind, noise, times, _checks.count("fractions", fractions, 2)), depth


def forecast(truth: Chromosome, where: str, task: Task, seed: int, *choices: Any) -> Forecast:
    """`plan`, from what `truth_of` gave. The `choices` are the assay, times, depth, noise and fractions."""
    population = Population([truth], design.CELLS, _checks.count("seed", seed, 0))
    experiment, depth = _experiment(population, *choices)
    fitted, settings = design.chosen(experiment, population, task.part("choosing hyperparameters", 0, 0.5))
    problem = Problem(design.like(experiment.on(population, exact=True), fitted), settings)
    minimum = problem.solve(task.part("fitting", 0.5, 0.55))
    z = widths.carried(problem, problem, minimum.z)
    found, rows = widths.widths(problem, z, task), []
    task.report(0.55, "trying further samples")
    for words, data, own in _extras(experiment, depth, population, fitted, settings):
        other = Problem(data, own)
        narrower = widths.widths(other, widths.carried(other, problem, z), task)
        gains = [max(1 - narrower[name][0] / found[name][0], 0.0) for name in ("polarity", "trep")]
        rows.append((words, *gains, np.mean(gains)))
    taken = summarise(as_fit(problem, minimum, (), ())).origins.position.to_numpy()
    trials = detection.trials(truth, experiment, problem, taken, seed, task.part("planting origins", 0.7, 1))
    table = pd.DataFrame(found, ["width", "statistical"]).T.assign(
        units=[described(name)[1]["units"] for name in found]
    )
    extra = pd.DataFrame(rows, columns=["sample", "polarity", "trep", "gain"])
    when = f" at {', '.join(f'{time:g}' for time in experiment.times)} min" if experiment.times else ""
    how = f"{plain(depth)} reads per kb in each sample" if depth else f"noise of {experiment.noise:g}"
    words = f"{experiment.kind.kind.title}{when}, with {how}, tried on {where}."
    return Forecast(table, extra.sort_values("gain", ascending=False, ignore_index=True), trials, words)


def plan(
    source: Any,
    assay: str = "time-course",
    *,
    times: Any = None,
    depth: float | None = None,
    noise: float | None = None,
    fractions: int = 6,
    region: str | None = None,
    seed: int = 0,
    progress: Progress = True,
) -> Forecast:
    """Foretell what an experiment would show: how wide its bands are, which origins it finds, and what to add.

    The experiment is simulated on 240 bins at most, as ``kjma simulate`` does, and fitted as real data are. That takes
    about half a minute. Its only noise is that of counting reads, so a lab's own bands will be somewhat wider.

    Parameters
    ----------
    source : rate, program, Fit, Posterior or GenomeResult
        The truth. Of a result, it is the MAP estimate.
    assay : str
        As ``kjma simulate --assay`` takes it, such as "time-course", "sort-seq", "directions" or "repli-seq".
    times : list of float, optional
        A time course's minutes. They count from the release if the source is a fit to one. By default, seven.
    depth : float, optional
        Reads per kb in each sample. By default, 500 to a bin.
    noise : float, optional
        In place of a depth, an SD as a share of the signal's range.
    fractions : int
        Of Repli-seq.
    region : str, optional
        Of a genome. By default, the middle of its longest chromosome.
    seed : int
    progress : bool or callable
        As in `Model.fit`.

    Examples
    --------
    >>> import kjma_widgets as kjma
    >>> forecast = kjma.plan(kjma.examples.two_zones(), "sort-seq", depth=400, progress=False)
    >>> bool(forecast.chance(0.8) > forecast.chance(0.05)), list(forecast.widths.index)
    (True, ['polarity', 'mean_time', 'trep', 'twidth', 'oem'])
    """
    with one_thread(), quietly(), Task("Planning", progress) as task:
        return forecast(*truth_of(source, region), task, seed, assay, times, depth, noise, fractions)
