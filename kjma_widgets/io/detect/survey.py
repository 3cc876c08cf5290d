"""All that the files hold, and the data that it makes."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from ...assays import conventions
from ...assays.base import Assay, Data
from ...assays.conventions import Conventions
from ...assays.joint import default_ends, on_chromosome
from ...formats.bins import LENGTH
from ...formats.chromosomes import listed
from ...formats.experiment import Experiment
from ...formats.request import CHROM_SIZES, FLIP
from . import circles, mistakes, mixing, sorting, unknown
from .genome import Chromosomes
from .samples import Samples


def _check_options(found: Samples, groups: list[sorting.Group], times: Any) -> None:
    """An option that nothing uses shows that the files are not what the user takes them for."""
    held = [conventions.positional()[group.assay] for group in groups] or [conventions.without_positions()]
    taken = f"{groups[0].tracks[0].name if groups else found.fibres[0].name} was taken as {held[0].kind.words}"
    timed = any(own.assay.synchronous for own in held)
    if times is not None and not timed:
        raise ValueError(f"{taken}, and times= (--times) is for a time course. Leave it out.")
    if found.values and not any(found.values in own.values for own in held):
        cure = "Leave it out." if timed else "Leave it out, or give times= (--times) too."
        raise ValueError(f"{taken}, and values= (--values) is for a time course. {cure}")


def _flip(groups: list[sorting.Group], flip: bool) -> None:
    """It is for the first kind that takes it: fork directions if there are any, and otherwise a timing score."""
    takers = {key: own for key, own in conventions.positional().items() if own.takes_flip}
    kinds = " or ".join(own.kind.words for own in takers.values())
    for track in (track for group in groups if group.assay not in takers for track in group.tracks if track.flip):
        raise ValueError(f"{track.listed_at}: flip is for {kinds}. Empty that cell, or state the assay.")
    if flip and all(group.assay for group in groups):
        if not (key := next((key for key in takers if any(group.assay == key for group in groups)), None)):
            raise ValueError(f"{FLIP} is for {kinds}, and the files hold neither. Leave it out.")
        for group in groups:
            group.tracks = [replace(track, flip=True) if group.assay == key else track for track in group.tracks]


def _note_open_ends(genome: Mapping[str, Data]) -> None:
    unknown = [
        name
        for name, data in genome.items()
        if default_ends(data) == "open-right" and not any(LENGTH in part.measured.attrs for part in data.parts)
    ]
    which = "The chromosomes' lengths are" if len(unknown) == len(genome) else f"For {listed(unknown)} the length is"
    note = f"{which} not known, so forks may enter from beyond the last bin. To close that end, give {CHROM_SIZES}."
    for name in unknown:
        for data in (genome[name], *genome[name].parts):
            data.notes = tuple(dict.fromkeys((*data.notes, note)))


@dataclass
class Survey:
    """What files hold. Only the `others` may still raise a question, so they keep the files' own values."""

    course: dict[str, Assay]  # The samples that have times, and show no other assay than the default.
    others: list[tuple[Conventions | None, Experiment]]  # None where nothing shows the assay.
    unplaced: dict[str, Assay]  # Without positions on the genome.
    order: list[str]  # Of the chromosomes.
    circular: bool | None

    @classmethod
    def of(cls, found: Samples, assay: str | None, times: Any, circular: bool | None, flip: bool) -> "Survey":
        groups, default = sorting.sort(found, assay, times), conventions.default()
        if assay and not groups:
            raise ValueError(f"{found.fibres[0].name} holds combed fibres. Leave out assay= (--assay).")
        if len(groups) == 1 and not groups[0].assay and unknown.resemblance(groups[0].tracks) is unknown.PROFILES:
            groups[0].assay = default.key  # Which will ask for its times.
        if all(group.assay for group in groups):
            _check_options(found, groups, times)
        _flip(groups, flip)
        order = list(dict.fromkeys(name for track in found.tracks for name in track.rows))
        made = cls({}, [], {}, order, circular)
        if found.fibres:
            made.unplaced = conventions.without_positions().read(found.fibres)
        for group in groups:
            own, notes = conventions.positional().get(group.assay), group.notes + found.notes
            if own is default:
                made.course = default.read(default.on_bins(group.tracks, notes, times, found.values))
            elif own:
                made.others.append((own, own.on_bins(group.tracks, notes, times, found.values)))
            else:
                made.others.append((None, unknown.on_bins(group.tracks, notes)))
        return made

    def data(self) -> dict[str, Data]:
        """What `read` returns."""
        for own, experiment in self.others:
            if not own:
                raise unknown.question(experiment.tracks)
        for own in conventions.positional().values():
            own.check_together([experiment for its, experiment in self.others if its == own])
        experiments = [self.course] if self.course else []
        experiments += [own.read(experiment.copy()) for own, experiment in self.others if own]
        if not experiments:
            return Chromosomes(self.unplaced)
        notes = circles.settle(experiments, self.circular)
        names = [f"The {conventions.default().assay.name}"] * bool(self.course) + [one.name for _, one in self.others]
        mistakes.screen(names, experiments)
        if mixed := len(experiments) > 1 or self.unplaced:
            notes += mixing.compare(names, experiments)
        for parts in experiments:
            for part in parts.values():
                part.notes = tuple(dict.fromkeys((*part.notes, *notes)))
        found = mixing.joints(self.order, experiments, list(self.unplaced.values())) if mixed else experiments[0]
        _note_open_ends(found)
        return Chromosomes({name: on_chromosome(data, name) for name, data in found.items()})
