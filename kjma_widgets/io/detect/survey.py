"""All that the files hold, and the data that it makes."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...assays.base import Assay, Data
from ...assays.fibres import Fibres
from ...assays.time_course import TimeCourse
from ...formats.chromosomes import listed
from ...formats.fibres import FibreFile
from ...formats.request import ASSAYS, COURSE
from . import circles, counts, directions, fractions, mixing, ratios, sorting, timings, unknown
from .course import time_courses
from .experiment import Experiment
from .samples import Samples

_CONVERTERS = {
    "directions": directions.convert,
    "sort-seq": ratios.convert,
    "marker-frequency": ratios.convert,
    "median-time": timings.convert,
    "mean-time": timings.convert,
    "repli-seq": fractions.convert,
}


def _fibres(files: list[FibreFile]) -> Fibres:
    files = sorted(files, key=lambda file: file.name)
    names = listed([file.name for file in files])
    try:
        made = Fibres([a for f in files for a in f.lengths], [a for f in files for a in f.replicated], culture=True)
    except ValueError as error:
        raise ValueError(f"{names}: {error}") from None
    lengths, eyes = np.concatenate(made.lengths), np.concatenate(made.replicated)
    made.notes = (
        f"{names}: each fibre is a line of lengths, taken as kb, over a line of G for replicated and N for "
        "unreplicated.",
        f"There are {eyes.sum():,} eyes and {(~eyes).sum():,} holes in {lengths.sum():,.0f} kb, "
        f"of which {lengths[eyes].sum() / lengths.sum():.1%} is replicated.",
    )
    return made


def _check_without_course(found: Samples, groups: list[sorting.Group], times: Any) -> None:
    """An option that nothing uses shows that the files are not what the user takes them for."""
    name = groups[0].tracks[0].name if groups else found.fibres[0].name
    held = ASSAYS[groups[0].assay] if groups else "combed fibres"
    counted = any(group.assay in ("sort-seq", "marker-frequency", "repli-seq") for group in groups)
    if times is not None:
        raise ValueError(f"{name} was taken as {held}, and times= (--times) is for a time course. Leave it out.")
    if found.values and not (counted and found.values in ("copies", "counts")):
        raise ValueError(
            f"{name} was taken as {held}, and values= (--values) is for a time course. Leave it out, or give times= "
            "(--times) too."
        )


@dataclass
class Survey:
    """The time course, if there is one, is converted already. The others hold the files' own values."""

    course: dict[str, TimeCourse]
    others: list[Experiment]
    fibres: Fibres | None
    order: list[str]  # Of the chromosomes.
    circular: bool | None

    @classmethod
    def of(cls, found: Samples, assay: str | None, times: Any, circular: bool | None) -> "Survey":
        groups = sorting.sort(found, assay, times)
        if assay and not groups:
            raise ValueError(f"{found.fibres[0].name} holds combed fibres. Leave out assay= (--assay).")
        if len(groups) == 1 and not groups[0].assay and not unknown.looks(groups[0].tracks):
            groups[0].assay = COURSE  # Which will ask for its times.
        if all(group.assay not in ("", COURSE) for group in groups):
            _check_without_course(found, groups, times)
        order = list(dict.fromkeys(name for track in found.tracks for name in track.rows))
        made = cls({}, [], _fibres(found.fibres) if found.fibres else None, order, circular)
        for group in groups:
            if group.assay == COURSE:
                values = found.values or ("counts" if any(track.appointed for track in group.tracks) else None)
                made.course = time_courses(
                    counts.settle_controls(Samples(group.tracks, values, found.notes), times), times
                )
            elif group.assay:
                made.others.append(
                    Experiment.of(group.assay, ASSAYS[group.assay], group.tracks, group.notes + found.notes)
                )
            else:
                made.others.append(unknown.experiment(group.tracks, found.notes))
        return made

    def data(self) -> dict[str, Data]:
        """What `read` returns."""
        for other in self.others:
            if not other.assay:
                raise unknown.question(other)
        fractions.check_conditions(self.others)
        experiments: list[dict[str, Assay]] = [dict(self.course)] if self.course else []
        experiments += [_CONVERTERS[other.assay](other) for other in self.others]
        if not experiments:
            assert self.fibres
            return {"fibres": self.fibres}
        notes = circles.settle(experiments, self.circular)
        if mixed := len(experiments) > 1 or self.fibres:
            names = ["The time course"] * bool(self.course) + [other.name for other in self.others]
            notes += mixing.compare(names, experiments)
        for parts in experiments:
            for part in parts.values():
                part.notes = tuple(dict.fromkeys((*part.notes, *notes)))
        return mixing.joints(self.order, experiments, self.fibres) if mixed else dict(experiments[0])
