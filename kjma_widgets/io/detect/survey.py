"""All that the files hold, and the data that it makes."""

from dataclasses import dataclass
from typing import Any

from ...assays import conventions
from ...assays.base import Assay, Data
from ...assays.conventions import Conventions
from ...assays.joint import on_chromosome
from ...formats.experiment import Experiment
from . import circles, mixing, sorting, unknown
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


@dataclass
class Survey:
    """What files hold. Only the `others` may still raise a question, so they keep the files' own values."""

    course: dict[str, Assay]  # The samples that have times, and show no other assay than the default.
    others: list[tuple[Conventions | None, Experiment]]  # None where nothing shows the assay.
    unplaced: dict[str, Assay]  # Without positions on the genome.
    order: list[str]  # Of the chromosomes.
    circular: bool | None

    @classmethod
    def of(cls, found: Samples, assay: str | None, times: Any, circular: bool | None) -> "Survey":
        groups, default = sorting.sort(found, assay, times), conventions.default()
        if assay and not groups:
            raise ValueError(f"{found.fibres[0].name} holds combed fibres. Leave out assay= (--assay).")
        if len(groups) == 1 and not groups[0].assay and unknown.resemblance(groups[0].tracks) is unknown.PROFILES:
            groups[0].assay = default.key  # Which will ask for its times.
        if all(group.assay for group in groups):
            _check_options(found, groups, times)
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
            return dict(self.unplaced)
        notes = circles.settle(experiments, self.circular)
        if mixed := len(experiments) > 1 or self.unplaced:
            names = [f"The {conventions.default().assay.name}"] * bool(self.course)
            notes += mixing.compare(names + [experiment.name for _, experiment in self.others], experiments)
        for parts in experiments:
            for part in parts.values():
                part.notes = tuple(dict.fromkeys((*part.notes, *notes)))
        found = mixing.joints(self.order, experiments, list(self.unplaced.values())) if mixed else experiments[0]
        return {name: on_chromosome(data, name) for name, data in found.items()}
