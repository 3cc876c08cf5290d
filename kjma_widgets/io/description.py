"""How the files were understood, as text."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import TextIO

import numpy as np

from .._checks import Array
from ..assays.base import Assay, Data
from ..assays.binning import chromosome_lengths
from ..assays.fibres import Fibres
from ..assays.time_course import TimeCourse
from ..formats.bins import LENGTH, edges
from ..formats.tables.replicates import HEADER
from .detect.experiment import Experiment, Unclear
from .detect.survey import Survey

_EXTENT = ("chromosome", "from (kb)", "to (kb)", "bins", "bin (kb)", "missing")


def describe(data: Mapping[str, Data]) -> str:
    """What was assumed, each thing once, and then a line per chromosome. There is no final line break."""
    count = len(next(iter(data.values())).parts)
    experiments = [{name: one.parts[k] for name, one in data.items()} for k in range(count)]
    if count == 1:
        return _describe_one(experiments[0], ())
    notes = Counter(note for parts in experiments for note in _notes(parts))
    shared = [note for note, times in notes.items() if times > 1]
    head = [f"{count} experiments on {len(data):,} chromosome(s), to be fitted together.", "", *_bullets(shared)]
    return "\n\n".join(["\n".join(head).rstrip(), *(_describe_one(parts, shared) for parts in experiments)])


def _notes(parts: Mapping[str, Assay]) -> list[str]:
    return list(dict.fromkeys(note for part in parts.values() for note in part.notes))


def _bullets(notes: Sequence[str]) -> list[str]:
    return [*(f"- {note}" for note in dict.fromkeys(notes)), ""] if notes else []


def _describe_one(parts: Mapping[str, Assay], said: Sequence[str]) -> str:
    first, notes = next(iter(parts.values())), _bullets([note for note in _notes(parts) if note not in said])
    if isinstance(first, Fibres):
        title = f"{len(first.lengths):,} combed fibres, without positions on the genome."
        return "\n".join([title, "", *notes]).rstrip()
    assert first.positional
    placed = {name: part for name, part in parts.items() if part.positional and not part.empty}
    if isinstance(first, TimeCourse):
        times = ", ".join(f"{time:g}" for time in np.unique(first.times))
        title, last = f"A time course of {len(placed):,} chromosome(s) at {times} min.", "mean s, first to last time"
    else:
        name = first.name[0].upper() + first.name[1:]
        title, last = f"{name}: {first.describe()} on {len(placed):,} chromosome(s).", "median value"
    table = [[*_EXTENT, last]]
    for name, part in placed.items():
        table.append([name, *_extent(part.x, part.measured.attrs.get(LENGTH), part.measured.values), _level(part)])
    return "\n".join([title, "", *notes, *_aligned(table)])


def _level(part: Assay) -> str:
    if not isinstance(part, TimeCourse):
        return f"{np.nanmedian(part.measured.values):z.4g}"
    s = part.measured.values[np.argsort(part.times, kind="stable")]
    means = [sample[~np.isnan(sample)].mean() for sample in s if not np.isnan(sample).all()]
    return f"{means[0]:z.2f} to {means[-1]:z.2f}"


def _aligned(table: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    return [
        "  ".join([name.ljust(widths[0]), *map(str.rjust, numbers, widths[1:]), last]) for name, *numbers, last in table
    ]


def _extent(x: Array, length: int | None, values: Array) -> list[str]:
    start, end = edges(x, length)[[0, -1]] / 1000
    return [f"{start:,.10g}", f"{end:,.10g}", f"{len(x):,}", f"{x[1] - x[0]:g}", f"{np.isnan(values).mean():.1%}"]


def describe_survey(found: Survey) -> str:
    """As `describe`; or, if `read` would have to ask something, the values as they stand and the question."""
    try:
        return describe(found.data())
    except Unclear as question:
        parts = [describe(found.course)] if found.course else []
        parts += map(_describe_values, found.others)
        return "\n\n".join([*parts, f"This is not yet enough for a fit. {question}"])


def _describe_values(found: Experiment) -> str:
    title = f"{found.looks[0].upper()}{found.looks[1:]}"
    table = [[*_EXTENT, "median value"]]
    for name, one in found.chromosomes.items():
        table.append([name, *_extent(one.x, one.length, one.values), f"{np.nanmedian(one.values):.4g}"])
    summary = f"{title}: {len(found.tracks):,} sample(s) on {len(found.chromosomes):,} chromosome(s)."
    return "\n".join([summary, "", *_bullets(found.notes), *_aligned(table)])


def _write_rows(stream: TextIO, name: str, bounds: list[int], labels: list[str], values: Array) -> None:
    for label, sample in zip(labels, values, strict=True):
        seen = np.flatnonzero(~np.isnan(sample))
        stream.writelines(
            f"{name}\t{bounds[i]}\t{bounds[i + 1]}\t{label}\t{value:.10g}\n"
            for i, value in zip(seen.tolist(), sample[seen].tolist(), strict=True)
        )


def write_table(data: Mapping[str, TimeCourse], stream: TextIO) -> None:
    """Write every measured s as a tab-separated row: bins in bp, 0-based and half-open, and the sample's minute."""
    print(*HEADER, sep="\t", file=stream)
    lengths = chromosome_lengths(data)
    for name, course in data.items():
        labels = [f"{time:.10g}" for time in course.times]
        _write_rows(stream, name, edges(course.x, lengths.get(name)).tolist(), labels, course.unreplicated.values)


def write_survey(found: Survey, stream: TextIO) -> None:
    """The same, followed by the other experiments, with each sample's label and its values as in the files."""
    write_table(found.course, stream)
    for other in found.others:
        for name, one in other.chromosomes.items():
            _write_rows(stream, name, edges(one.x, one.length).tolist(), other.labels, one.values)
