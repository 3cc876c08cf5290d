"""How the files were understood, as text."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import TextIO

import numpy as np

from .._checks import Array
from ..assays import conventions
from ..assays.base import Assay, Data
from ..assays.binning import chromosome_lengths
from ..flags import sentences
from ..formats.bins import LENGTH, edges
from ..formats.experiment import Experiment, Unclear
from ..formats.tables.replicates import HEADER
from .detect import unknown
from .detect.survey import Survey
from .reading import flags_of
from .storage.names import as_text

_EXTENT = ("chromosome", "from (kb)", "to (kb)", "bins", "bin (kb)", "missing")


def describe(data: Mapping[str, Data]) -> str:
    """What was assumed, each thing once, a line per chromosome, and the warnings. There is no final line break."""
    warnings = [f"Warning: {sentence}" for sentence in sentences(flags_of(data))]
    return "\n\n".join([how_read(data), *warnings])


def how_read(data: Mapping[str, Data]) -> str:
    """The same without the warnings."""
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
    if not first.positional:
        title = f"{len(first.measured):,} {first.name}, without positions on the genome."
        return "\n".join([title, "", *notes]).rstrip()
    placed = {name: part for name, part in parts.items() if not part.empty}
    if first.synchronous:
        own, times = conventions.of(first), ", ".join(f"{time:g}" for time in np.unique(first.measured.time))
        title = f"{_capitalised(own.kind.words)} of {len(placed):,} chromosome(s) at {times} min."
        last = f"mean {own.symbol}, first to last time"
    else:
        title = f"{_capitalised(first.name)}: {first.describe()} on {len(placed):,} chromosome(s)."
        last = "median value"
    table = [[*_EXTENT, last]]
    for name, part in placed.items():
        table.append([name, *_extent(part.x, part.measured.attrs.get(LENGTH), part.measured.values), _level(part)])
    return "\n".join([title, "", *notes, *_aligned(table)])


def _capitalised(words: str) -> str:
    return words[0].upper() + words[1:]


def _level(part: Assay) -> str:
    if not part.synchronous:
        return f"{np.nanmedian(part.measured.values):z.4g}"
    values = part.measured.values[np.argsort(part.measured.time.values, kind="stable")]
    means = [sample[~np.isnan(sample)].mean() for sample in values if not np.isnan(sample).all()]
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
        for own, other in found.others:
            parts.append(_describe_values(own.kind.words if own else unknown.resemblance(other.tracks).words, other))
        return "\n\n".join([*parts, f"This is not yet enough for a fit. {question}"])


def _describe_values(words: str, found: Experiment) -> str:
    table = [[*_EXTENT, "median value"]]
    for name, one in found.chromosomes.items():
        table.append([name, *_extent(one.x, one.length, one.values), f"{np.nanmedian(one.values):.4g}"])
    summary = f"{_capitalised(words)}: {len(found.tracks):,} sample(s) on {len(found.chromosomes):,} chromosome(s)."
    return "\n".join([summary, "", *_bullets(found.notes), *_aligned(table)])


def _write_rows(stream: TextIO, name: str, bounds: list[int], labels: list[str], values: Array) -> None:
    name = as_text(name)
    for label, sample in zip(map(as_text, labels), values, strict=True):
        seen = np.flatnonzero(~np.isnan(sample))
        stream.writelines(
            f"{name}\t{bounds[i]}\t{bounds[i + 1]}\t{label}\t{value:.10g}\n"
            for i, value in zip(seen.tolist(), sample[seen].tolist(), strict=True)
        )


def write_table(data: Mapping[str, Assay], stream: TextIO) -> None:
    """Write each value as a tab-separated row: bins in bp, 0-based and half-open, and the sample's minute."""
    print(*HEADER, sep="\t", file=stream)
    lengths = chromosome_lengths(data)
    for name, course in data.items():
        labels = [f"{time:.10g}" for time in course.measured.time.values]
        _write_rows(stream, name, edges(course.x, lengths.get(name)).tolist(), labels, course.measured.values)


def write_survey(found: Survey, stream: TextIO) -> None:
    """The same, followed by the other experiments, with each sample's label and its values as in the files."""
    write_table(found.course, stream)
    for _, other in found.others:
        for name, one in other.chromosomes.items():
            _write_rows(stream, name, edges(one.x, one.length).tolist(), other.labels, one.values)
