"""`invert`: from a genome's data to its replication program, saying what was assumed."""

import logging
import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

from .. import _checks, _host
from .._checks import option
from .._progress import Progress, Task
from ..assays.base import Data
from ..assays.joint import as_data, positional
from ..constants import DRAWS, WARMUP
from ..flags import warn
from ..formats.access import as_path
from ..inference.priors.base import rate_model
from ..inference.settings import MAY_BE_ZERO
from ..io.reading import KEYWORDS, checked_bin_size, survey
from ..io.storage.folder import REPORT
from ..io.storage.lock import locked
from ..results import description
from ..results.genome import Genome, GenomeResult
from .analysis import Analysis
from .outputs import Outputs
from .sampling import Plan
from .workers import Workers, workers

log = logging.getLogger("kjma_widgets.invert")

SEEDS = 2**31  # Each chromosome's own seed is made from the user's, and must fit in 63 bits.


def invert(
    data: Any,
    out: str | os.PathLike[str] | None = None,
    chroms: str | Iterable[str] | None = None,
    draws: int = DRAWS,
    seed: int = 0,
    *,
    region: str | None = None,
    origins: Any = None,
    v: float | None = None,
    prior: Any = None,
    ends: str | None = None,
    s_phase: float | None = None,
    doubling: float | None = None,
    start: float | None = None,
    spread: float | None = None,
    blur: float | None = None,
    pulse: float | None = None,
    avrami: float | None = None,
    rate: float | None = None,
    decades: float | None = None,
    length: float | None = None,
    duration: float | None = None,
    interaction: float | None = None,
    warmup: int = WARMUP,
    bigwig: bool = False,
    force: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress = True,
    **reading: Any,
) -> GenomeResult:
    """Infer fork polarity, timing and origins along a genome, with credible bands. ``kjma invert`` calls this.

    One set of hyperparameters is chosen for the whole genome, by marginal likelihood. Each chromosome is then fitted
    and sampled under it. What the command prints goes to the logger ``kjma_widgets.invert``.

    Parameters
    ----------
    data : paths, dict, or one chromosome's data
        Files as `read` takes them, or what it returned. One chromosome by itself is named "chr1".
    out : str or Path, optional
        A folder for the tracks, the origin calls, the report and each chromosome's saved result. A run that is stopped
        resumes from it. Without one all is kept in memory, and an interrupted run returns what it has.
    chroms : str or list of str, optional
        The chromosomes to fit, in any spelling. By default, all but organelles, plasmids and those with hardly any
        data.
    draws : int
        In each of two chains, for the bands. 0 gives the MAP estimate alone.
    seed : int
        The same seed gives the same draws, whatever `jobs` is.
    region : str, optional
        Fit only this, such as ``"chrVI:150-250kb"``, with forks entering from outside.
    origins : str, Path or DataFrame, optional
        Known origins, in BED, GFF3 or a table. The prior expects each to be licensed in some share of cells and to fire
        at most once, and keeps a background elsewhere. Calls take their names.
    v, prior, ends, doubling, start, spread, blur, pulse, avrami : optional
        Hyperparameters to fix, as in `Model`. The prior must be a `Prior` or an `AdditivePrior`.
    s_phase : float, optional
        The length of S phase in minutes, as in `Model`. For data that do not use one, it is `Model`'s ``until``.
    rate, decades, length, duration, interaction : float, optional
        Those of the prior, as in `AdditivePrior`, one at a time.
    warmup : int
        Draws that each chain spends on tuning first.
    bigwig : bool
        Write each track as bigWig too.
    force : bool
        Replace other results in `out`.
    jobs : int, optional
        Fits run at once. By default, one for each core.
    scheduler : str, optional
        The address of a Dask scheduler, on whose cluster the fits run.
    progress : bool or callable
        As in `Model.fit`, for the choice of the hyperparameters and then for the fits.
    **reading
        With files, the keywords of `read`, such as ``assay`` and ``times``. ``linear=True`` is ``circular=False``.
        ``bin_size`` also serves data that have been read.

    Warns
    -----
    InferenceWarning
        With each of the result's ``warnings``. A chromosome that fails is among them, and does not stop the others.

    Examples
    --------
    >>> import numpy as np
    >>> import kjma_widgets as kjma
    >>> truth = kjma.forward(kjma.point_origins([15], 0.3, x=np.arange(40) + 0.5, t=np.arange(31)))
    >>> data = kjma.observe(truth, times=[3, 7, 11, 15], noise=0.02, seed=0)
    >>> prior = kjma.AdditivePrior(1e-3, 1.5, 3, 20, 0.2)
    >>> result = kjma.invert({"chrI": data}, draws=0, v=2.0, prior=prior, progress=False)
    >>> result.origins.chrom.tolist(), result.origins.start.round(-4).tolist(), result["chr1"].converged
    (['chrI'], [10000], True)
    """
    plan = plan_of(draws, seed, warmup)
    jobs = _host.cores() if jobs is None else _checks.count(_name("jobs"), jobs)
    folder = None if out is None else as_path(out, "out")
    if folder is None and bigwig:
        raise ValueError("bigwig=True is for the files in a folder. Name one with out=.")
    if prior is not None and not rate_model(prior).stationary:
        raise ValueError(f"{prior!r} is for one chromosome. Give it to kjma.Model.")
    numbers = {
        "v": v,
        "s_phase": s_phase,
        "doubling": doubling,
        "start": start,
        "spread": spread,
        "blur": blur,
        "pulse": pulse,
        "avrami": avrami,
    }
    numbers |= {"rate": rate, "decades": decades, "length": length, "duration": duration, "interaction": interaction}
    fixed = {
        name: _checks.number(_name(name), value, zero=name in MAY_BE_ZERO, signed=name == "start")
        for name, value in numbers.items()
        if value is not None
    }
    if region is not None and chroms is not None:
        raise ValueError(f"{_name('region')} names its own chromosome. Leave out {_name('chroms')}.")
    names = _chromosomes(chroms)
    wanted = names if region is None else [str(region), str(region).rpartition(":")[0].strip()]
    analysis = Analysis(_genome(data, reading, wanted), names, region, origins, prior=prior, ends=ends, **fixed)
    _say([*analysis.notes, *description.warning_lines(analysis.flags)])
    with workers(jobs, scheduler) as pool:
        if folder is None:
            genome = _in_memory(analysis, plan, jobs, pool, progress)
        else:
            with locked(folder):
                outputs = Outputs(folder, analysis.request(plan), [*analysis.given], analysis.positional, bigwig, force)
                genome = _in_folder(analysis, plan, jobs, pool, progress, outputs)
    result = GenomeResult(genome)
    warn(result.flags)
    return result


def _name(keyword: str) -> str:
    return option(keyword).rstrip("=")


def _say(lines: Iterable[str]) -> None:
    for line in lines:
        log.info("%s", line)


def plan_of(draws: Any, seed: Any, warmup: Any) -> Plan:
    """What the arguments of `invert` ask of the sampler, checked."""
    if _checks.count(_name("seed"), seed, 0) >= SEEDS:
        raise ValueError(f"{_name('seed')} must be below {SEEDS}, not {seed}.")
    return Plan(_checks.count(_name("draws"), draws, 0), int(seed), _checks.count(_name("warmup"), warmup, 0))


def _chromosomes(chroms: Any) -> Sequence[str]:
    names = (
        []
        if chroms is None
        else list(chroms)
        if isinstance(chroms, Iterable) and not isinstance(chroms, str)
        else [chroms]
    )
    if not all(isinstance(name, str) for name in names) or not (names or chroms is None):
        raise ValueError(f'chroms must be a name or a list of names, such as ["chr1", "chr6"], not {chroms!r}.')
    return names


def _genome(data: Any, reading: dict[str, Any], wanted: Sequence[str]) -> Mapping[str, Data]:
    """Each chromosome's data, from any of the forms that `invert` takes."""
    if reading.pop("linear", False):
        if reading.get("circular"):
            raise ValueError("linear=True and circular=True contradict each other. Leave one out.")
        reading["circular"] = False
    for name in sorted(reading.keys() - set(KEYWORDS)):
        raise ValueError(f"invert has no keyword {name!r}. See help(kjma.invert).")
    if isinstance(data, Data) or (isinstance(data, list | tuple) and any(isinstance(part, Data) for part in data)):
        data = {"chr1" if positional(one := as_data(data)) else "fibres": one}
    if not isinstance(data, Mapping):
        return survey(data, **reading, wanted=wanted).data()
    bin_size = reading.pop("bin_size", None)
    if given := [name for name, value in reading.items() if value is not None and (name != "flip" or value)]:
        raise ValueError(f"{given[0]}= says how to read files, and these data have been read. Give it to kjma.read.")
    if not data or not all(isinstance(name, str) and name for name in data):
        raise ValueError("data must hold at least one chromosome, each under its name, as kjma.read returns them.")
    genome = {name: as_data(one) for name, one in data.items()}
    if bin_size is not None:
        genome = {name: one.rebinned(checked_bin_size(bin_size) / 1000) for name, one in genome.items()}
    (first, model), *_ = genome.items()
    for name, one in genome.items():
        if _design(one) != _design(model):
            raise ValueError(
                f"Every chromosome must have the same experiments, samples and bin widths, but {first} has {model} and "
                f"{name} has {one}. Invert them apart."
            )
    return genome


def _design(data: Data) -> list[Any]:
    """What the chromosomes of one genome have in common."""
    return [
        (
            type(part),
            part.options | {"notes": (), "circular": False},
            round(part.bin_width, 6),
            part.measured[part.measured.dims[0]].values.tolist(),
        )
        for part in data.parts
    ]


def _in_memory(analysis: Analysis, plan: Plan, jobs: int, pool: Workers, progress: Progress) -> Genome:
    with Task("Choosing settings", progress) as task:
        genome = analysis.begin(analysis.choose(jobs, task), plan)
    _say(description.hyperparameters(genome.shared, said=analysis.flags))
    with suppress(KeyboardInterrupt), Task("Fitting", progress) as task:
        analysis.fit(genome, plan, pool, task)
    _say(description.outcome(genome))
    return genome


def _in_folder(
    analysis: Analysis, plan: Plan, jobs: int, pool: Workers, progress: Progress, outputs: Outputs
) -> Genome:
    path, resumed = outputs.folder.path, outputs.folder.shared()
    with Task("Choosing settings", False if resumed else progress) as task:
        genome = analysis.begin(resumed or outputs.folder.keep(analysis.choose(jobs, task)), plan)
    outputs.follow(genome, {name: (data.x, analysis.lengths.get(name)) for name, data in analysis.given.items()})
    saved = len(genome.chromosomes)
    if resumed:
        _say([f"Resuming, with the settings already chosen and {saved} of {len(genome.names)} chromosomes."])
    _say(description.hyperparameters(genome.shared, said=analysis.flags))
    try:
        with Task("Fitting", progress) as task:
            analysis.fit(genome, plan, pool, task, outputs.add)
    except KeyboardInterrupt:
        if len(genome.chromosomes) > saved:  # Otherwise the folder may already show more.
            outputs.publish()
        raise
    if genome.chromosomes or not outputs.folder.holds_earlier:
        outputs.publish()
        where = f"The results are in {path}. Open {path / REPORT} in a browser."
    else:
        where = f"The earlier results in {path} were left as they were."
    _say([*description.outcome(genome, outputs.warnings), where])
    return genome
