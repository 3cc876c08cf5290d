"""The main job: from a genome's data to a folder of results, saying what was assumed."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .. import _checks
from .._blas import one_thread
from .._progress import Task
from ..assays.base import Data
from ..assays.coarsening import coarsened, fitting_width
from ..assays.fibres import Fibres
from ..cli.terminal import say
from ..formats.atomic import write_text
from ..formats.bins import chromosome_lengths
from ..formats.chromosomes import listed
from ..inference.settings import each
from ..io.storage import names, tracks
from ..io.storage.folder import NOTES, REPORT, Folder
from ..io.storage.lock import locked
from ..io.storage.netcdf import load
from ..io.storage.record import request
from ..plotting import report
from ..plotting.tracks import draw
from ..results.convergence import too_sure
from ..results.description import Account, Chromosome
from ..results.fit import Fit
from ..results.posterior import Posterior
from . import combed
from .preparation import select
from .scheduling import Done, fit_all
from .shared import pooled, shared_settings
from .workers import Workers, workers


@dataclass(frozen=True)
class Options:
    """The command's flags, checked."""

    out: Path
    chromosomes: Sequence[str]
    v: float | None
    draws: int
    seed: int
    jobs: int
    bigwig: bool
    force: bool
    scheduler: str | None = None


def _prepared(genome: dict[str, Data], options: Options) -> tuple[dict[str, Data], list[str]]:
    """The chromosomes to fit, under the names that tracks can hold, and notes on all that was assumed so far."""
    notes = list(dict.fromkeys(note for data in genome.values() for note in data.notes))
    genome, choice = select(genome, options.chromosomes)
    forms = names.track_names(genome)
    if renamed := [f"{name!r} as {forms[name]}" for name in genome if forms[name] != name]:
        choice.append(f"Tracks cannot hold spaces in a name. Wrote {listed(renamed)}.")
    return {forms[name]: data for name, data in genome.items()}, notes + choice


def _for_fitting(genome: dict[str, Data], draws: int) -> tuple[dict[str, Data], list[str]]:
    """On bins no finer than is of any use, and the notes that say so."""
    known, width = {note for data in genome.values() for note in data.notes}, fitting_width(pooled(genome))
    genome = {name: coarsened(data, width) for name, data in genome.items()}
    _checks.memory(f"--draws {draws}", 12 * draws * max(len(data.x) for data in genome.values()), "Ask for fewer.")
    return genome, list(dict.fromkeys(note for data in genome.values() for note in data.notes if note not in known))


def _kept(done: Done, drawn: bool) -> Chromosome:
    fit, figure = done.fit, None
    warnings = tuple(one for one in done.result.warnings if one not in too_sure(fit.data))  # Tracks are widened.
    try:
        figure = draw(fit, done.summary) if drawn else None
    except Exception as error:  # A picture is not worth the results.
        warnings += (f"Its plots could not be drawn ({type(error).__name__}: {error}).",)
    pairs = zip(fit.data._parts, each(fit.predicted), strict=True)
    misses = (np.abs(part.measured.values - own.values) for part, own in pairs)
    misfit = float(np.nanmedian(next(own for own in misses if np.isfinite(own).any())))
    return Chromosome(done.summary, warnings, misfit, figure)


class _Run:
    def __init__(self, given: dict[str, Data], genome: dict[str, Data], notes: list[str], options: Options) -> None:
        self.given = given
        # Longest first, so that the cores finish together, and so that the order of the files' rows does not matter.
        self.genome = dict(sorted(genome.items(), key=lambda item: (-len(item[1].x), item[0])))
        self.options, files = options, names.file_names(genome)
        self.outputs = {*files.values(), *tracks.file_list(options.draws > 0, options.bigwig), NOTES, REPORT}
        if not any(data._placed for data in genome.values()):
            self.outputs = combed.OUTPUTS
        asked = request(given, options.v, options.draws, options.seed)
        self.folder = Folder(options.out, asked, self.outputs, options.force)
        self.saved = {name for name in genome if self.folder.has(files[name])}
        if shared := self.folder.shared():
            say([f"Resuming, with the settings already chosen and {len(self.saved)} of {len(genome)} chromosomes."])
        else:
            with Task("Choosing settings", True) as task:
                shared = self.folder.keep(shared_settings(self.genome, options.v, options.jobs, task))
        self.account = Account({name: files[name] for name in genome}, notes, shared, options.draws, options.seed)

    def _load(self, name: str) -> Fit | Posterior | None:
        try:
            return load(self.options.out / self.account.files[name]) if name in self.saved else None
        except ValueError:
            say([f"{self.account.files[name]} is damaged, so {name} is fitted again."])
            return None

    def _write_text(self, name: str, text: str) -> None:
        self.folder.write(name, lambda path: write_text(path, text))

    def fit(self, pool: Workers) -> None:
        account, options, drawn = self.account, self.options, set(list(self.genome)[: report.MOST_FIGURES])
        queue = dict(sorted(self.genome.items(), key=lambda item: item[0] not in self.saved))
        with Task("Fitting", True) as task:
            outcomes = fit_all(queue, account.shared, options.draws, options.seed, pool, self._load, task)
            with closing(outcomes):
                for name, done in outcomes:
                    if isinstance(done, str):
                        account.failed[name] = done
                    else:
                        self._add(name, done, name in drawn)

    def _add(self, name: str, done: Done, drawn: bool) -> None:
        if not done.resumed:
            self.folder.write(self.account.files[name], done.result.save)
        self.account.fitted[name] = _kept(done, drawn)
        if not self.folder.has(NOTES):  # So that a folder left by a kill says that it is unfinished.
            self._write_text(NOTES, self.account.text())

    def publish(self) -> None:
        """Write all that covers the whole genome. Doing so after each chromosome would cost their number squared."""
        account, folder = self.account, self.folder
        if account.fitted:
            summaries = {name: tracks.on_bins(one.summary, self.given[name].x) for name, one in account.fitted.items()}
            for name, writer in tracks.writers(summaries, chromosome_lengths(self.given), account.draws > 0).items():
                # A bigWig file from before the run was resumed must not fall behind, even if it is not asked for now.
                if name in self.outputs or folder.has(name):
                    folder.write(name, writer)
        account.strangers = listed(folder.strangers(tracks.file_list(bands=True, bigwig=True)))
        self._write_text(NOTES, account.text())
        self._write_text(REPORT, report.render(account))


def invert(genome: dict[str, Data], options: Options) -> bool:
    """True if every chromosome was fitted."""
    given, notes = _prepared(genome, options)
    genome, merging = _for_fitting(given, options.draws)
    say(notes := notes + merging)
    where = f"The results are in {options.out}. Open {options.out / REPORT} in a browser."
    with workers(options.jobs, options.scheduler, say) as pool, locked(options.out), one_thread():
        run = _Run(given, genome, notes, options)
        account = run.account
        say(account.settings())
        if isinstance(fibres := next(iter(genome.values())), Fibres):
            say([*combed.run(fibres, run.folder, account), where])
            return True
        try:
            run.fit(pool)
        except KeyboardInterrupt:
            if run.saved < account.fitted.keys():  # Otherwise the folder may already show more.
                run.publish()
            raise
        if not account.fitted and run.folder.holds_earlier:
            say([*account.outcome(), f"The earlier results in {options.out} were left as they were."])
            return False
        run.publish()
        if not account.failed:
            run.folder.finish()
    say([*account.outcome(), where])
    return not account.failed
