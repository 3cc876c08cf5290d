"""Writing a genome's folder: each chromosome as it finishes, and then the tracks, the notes and the report."""

import logging
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from .._checks import Array
from ..formats.access import as_path
from ..formats.atomic import write_text
from ..formats.chromosomes import listed
from ..io.storage import netcdf, tracks
from ..io.storage.folder import NOTES, REPORT, Folder
from ..io.storage.loading import saved_chromosome
from ..io.storage.lock import locked
from ..io.storage.names import file_names, printable
from ..plotting import report
from ..results import base, description
from ..results.genome import Chromosome, Genome
from ..results.posterior import fit_of

log = logging.getLogger("kjma_widgets.invert")


class Outputs:
    """For one thread, which holds the folder's lock. Making one refuses a folder that holds other results."""

    genome: Genome

    def __init__(
        self, path: Path, request: dict[str, Any], names: Sequence[str], positional: bool, bigwig: bool, force: bool
    ) -> None:
        self.files = file_names(names)
        self.wanted = {*self.files.values(), *tracks.file_list(request["draws"] > 0, bigwig, positional), NOTES, REPORT}
        self.folder = Folder(path, request, self.wanted, force)
        self.warnings: list[str] = []  # About the folder, rather than the results.
        self._figures: dict[str, Any] = {}
        self._drawn: set[str] = set()

    def follow(self, genome: Genome, bins: Mapping[str, tuple[Array, int | None]]) -> None:
        """Write this genome from now on, and put into it the chromosomes that the folder holds already."""
        self.genome = genome
        self.folder.describe(genome)
        self._drawn = set(sorted(bins, key=lambda name: (-len(bins[name][0]), name))[: report.MOST_FIGURES])
        for name in (name for name in bins if self.folder.has(self.files[name])):
            try:
                saved = saved_chromosome(name, self.folder.path / self.files[name], bins[name])
                self._draw(name, saved.open(), saved)
                genome.chromosomes[name] = saved
            except ValueError:
                log.info("%s is damaged, so %s is fitted again.", self.files[name], name)

    def add(self, name: str, chromosome: Chromosome) -> None:
        """Save one. The genome then reads it from its file, since all of them may not fit in memory."""
        result, bins = chromosome.open(), (chromosome.x, chromosome.length)
        self.folder.write(self.files[name], lambda path: netcdf.save(result, path, chromosome))
        path = self.folder.path / self.files[name]
        self.genome.chromosomes[name] = saved_chromosome(name, path, bins, chromosome.summary)
        self._draw(name, result, chromosome)
        if not self.folder.has(NOTES):  # So that a folder left by a kill says that it is unfinished.
            self._write_notes()

    def _draw(self, name: str, result: Any, chromosome: Chromosome) -> None:
        try:
            if name in self._drawn:
                self._figures[name] = report.figure(fit_of(result), chromosome.summary)
        except Exception as error:  # A picture is not worth the results.
            self.warnings.append(f"The plots of {name} could not be drawn ({type(error).__name__}: {error}).")

    def _write_notes(self) -> None:
        genome = self.genome
        lines = *genome.notes, *description.hyperparameters(genome.shared), *description.outcome(genome, self.warnings)
        self.folder.write(NOTES, partial(write_text, text="".join(f"{printable(line)}\n" for line in lines)))

    def publish(self) -> None:
        """Write all that covers the whole genome. Doing so after each chromosome would cost their number squared."""
        genome, folder = self.genome, self.folder
        for name, writer in tracks.writers(genome).items() if genome.chromosomes else ():
            # A bigWig file from before the run was resumed must not fall behind, even if it is not asked for now.
            if name in self.wanted or folder.has(name):
                folder.write(name, writer)
        if strangers := listed(folder.strangers(tracks.file_list(bands=True, bigwig=True))):
            self.warnings.append(f"The folder also holds {strangers}, which this run did not write and left alone.")
        self._write_notes()
        folder.write(REPORT, partial(write_text, text=report.render(genome, self._figures, self.warnings)))
        folder.close(finished=not genome.problems())


@base.save.register
def save(genome: Genome, folder: str | os.PathLike[str], bigwig: bool, force: bool) -> None:
    """A folder that holds these very results is brought up to date, and never cleared: they may be read from it."""
    with locked(path := as_path(folder, "folder")):
        outputs = Outputs(
            path,
            genome.request,
            genome.names,
            genome.positional,
            bigwig,
            force and not Folder.holds(path, genome.request),
        )
        if not outputs.folder.shared():
            outputs.folder.keep(genome.shared)
        fitted = genome.fitted
        outputs.follow(replace(genome, chromosomes={}), {name: (one.x, one.length) for name, one in fitted.items()})
        for name in [name for name in fitted if name not in outputs.genome.chromosomes]:
            outputs.add(name, fitted[name])
        outputs.publish()
