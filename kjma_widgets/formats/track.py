"""What every format is parsed into: one sample's values on intervals, with the line that each came from."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .._checks import Array, Indices
from . import limits


@dataclass(frozen=True)
class Rows:
    """Intervals in bp, 0-based and half-open. The samples of a wide table share all but `value`."""

    start: Indices
    end: Indices
    value: Array
    line: Indices
    origin: str  # What stands before a line's number in a message, such as "t35.wig, line".

    @classmethod
    def checked(cls, start: Array, end: Array, value: Array, line: Indices, origin: str) -> "Rows":
        for k in np.flatnonzero((end < start) | (end > limits.MAX_POSITION))[:1]:
            problem = "ends before it starts" if end[k] < start[k] else "lies beyond any chromosome"
            raise ValueError(
                f"{origin} {line[k]}: the interval {start[k]:,.12g} to {end[k]:,.12g} {problem}. "
                "Correct or remove the line."
            )
        return cls(start.astype(np.int64), end.astype(np.int64), value, line, origin)

    def __len__(self) -> int:
        return len(self.start)

    def __getitem__(self, index: Any) -> "Rows":
        return Rows(self.start[index], self.end[index], self.value[index], self.line[index], self.origin)

    def __add__(self, other: "Rows") -> "Rows":
        pairs = (self.start, other.start), (self.end, other.end), (self.value, other.value), (self.line, other.line)
        start, end, value, line = map(np.concatenate, pairs)
        return Rows(start, end, value, line, self.origin)

    def where(self, k: Any) -> str:
        return f"{self.origin} {self.line[k]}"

    def other(self, k: Any) -> str:
        """A second row in a message that has named the file."""
        return f"{self.origin.rpartition(' ')[2]} {self.line[k]}"


@dataclass
class Track:
    """One sample: its rows on each chromosome, in the file's order, and what the file says of it."""

    name: str  # For messages: the file, and the place in it if it holds several samples.
    format: str
    rows: dict[str, Rows]
    notes: list[str] = field(default_factory=list)
    file: str = ""  # Without its folder.
    source: str = ""  # What the samples of one file, or of one row of a sample sheet, have in common.
    title: str = ""  # The name on its track line.
    label: str = ""  # What tells it from the file's other samples, if there are any.
    names: tuple[str, ...] = ()  # Its worksheet, column and labels, by which the user can pick it.
    column: str = ""  # The heading of its values.
    when: str = ""  # The label that holds its time, if one does.
    series: str = ""  # Its labels less time and replicate. Samples that differ here are not known to be replicates.
    serves: str | None = None  # If it is a control, the `control` of the samples that it is for.
    appointed: bool = False  # Whether it is a control because the user says so, and not by its name alone.
    control: str = ""
    assay: str = ""  # As the user states it.
    errors: dict[str, Rows] = field(default_factory=dict)  # Of replication times, from a column beside them.
    minute: float | None = None  # As a sample sheet states it.
    replicated: float | None = None  # The fraction of the whole genome, as a sample sheet states it.
    listed_at: str = ""  # Its row in a sample sheet.
    flip: bool = False  # Whether the user says that its values have the other sign.
    tallied: bool = False  # Whether each row is one molecule, so that rows overlap and are counted.
    omits_zeros: bool = False  # Whether a place without a row has the value 0, as in a coverage track.
    lengths: dict[str, int] = field(default_factory=dict)  # Of the chromosomes in bp, where they are known.
    bin_size: int | None = None  # In bp, as the user asks.
    wanted: frozenset[str] = frozenset()  # The chromosomes that the user has named, if any.


def join_chromosomes(tracks: list[Track], keys: Sequence[object], alike: str) -> dict[int, Track]:
    """Make one sample of those that a file or a worksheet for each chromosome has split, under the first one's index.

    They have equal `keys`, which a note calls the same `alike`.
    """
    note = f"Samples with the same {alike}, and no chromosome in common, were taken as one."
    joined: dict[int, Track] = {}
    for k, track in enumerate(tracks):
        for j, earlier in joined.items():
            if keys[j] == keys[k] and earlier.rows.keys().isdisjoint(track.rows):
                whole = replace(earlier, rows=earlier.rows | track.rows, errors=earlier.errors | track.errors)
                lengths = earlier.lengths | track.lengths
                joined[j] = replace(whole, lengths=lengths, notes=[*earlier.notes, *track.notes, note])
                break
        else:
            joined[k] = track
    return joined


def grouped(codes: np.ndarray) -> Iterator[tuple[int, Any]]:
    """Each distinct code with its places, as they first appear. A run gives a slice, which copies nothing."""
    starts = np.flatnonzero(np.append(True, codes[1:] != codes[:-1]))[: len(codes)]
    if len(np.unique(codes[starts])) == len(starts):
        for start, end in zip(starts, [*starts[1:], len(codes)], strict=False):
            yield int(codes[start]), slice(start, end)
    else:
        order = np.argsort(codes, kind="stable")
        for places in sorted(np.split(order, np.flatnonzero(np.diff(codes[order])) + 1), key=lambda part: part[0]):
            yield int(codes[places[0]]), places


def by_chromosome(names: list[str], codes: np.ndarray, rows: Rows) -> dict[str, Rows]:
    return {names[code]: rows[places] for code, places in grouped(codes)}


def infinite_note(name: str, count: int) -> list[str]:
    return [f"{name} holds {count:,} infinite value(s), taken as missing."] if count else []
