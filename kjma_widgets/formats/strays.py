"""Contigs that must not spoil the rest: those that cannot be read, and those with far more copies than the genome."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from .chromosomes import is_extrachromosomal, listed
from .track import Track

_DEEPER = 5  # Times the longest chromosome. Replication and aneuploidy together stay under that.


class Strays:
    """Leaves out a contig whose fault is raised inside `excusing`, if it is minor or was not asked for."""

    def __init__(self, sizes: Mapping[str, int], wanted: frozenset[str]) -> None:
        """`sizes` are in rows or bins."""
        self._sizes, self._total, self._wanted = sizes, sum(sizes.values()), wanted
        self.faults: dict[str, str] = {}

    @classmethod
    def among(cls, tracks: Sequence[Track]) -> "Strays":
        sizes: Counter[str] = Counter()
        for track in tracks:
            sizes |= Counter({name: len(rows) for name, rows in track.rows.items()})
        return cls(sizes, tracks[0].wanted)

    def _is_spare(self, name: str) -> bool:
        if len(self.faults) == len(self._sizes) - 1:
            return False
        if self._wanted:
            return name not in self._wanted
        size, total = self._sizes[name], self._total
        return size < total / (2 if is_extrachromosomal(name) else 20 if size <= 10 else 100)

    @contextmanager
    def excusing(self, name: str) -> Iterator[None]:
        try:
            yield
        except ValueError as error:
            if name not in self.faults and not self._is_spare(name):
                raise
            self.faults.setdefault(name, str(error))

    def without(self, tracks: Sequence[Track]) -> list[Track]:
        """Less those contigs."""
        kept = [replace(t, rows={name: own for name, own in t.rows.items() if name not in self.faults}) for t in tracks]
        for track, before in zip(kept, tracks, strict=True):
            if not track.rows:
                raise ValueError(self.faults[next(iter(before.rows))])
        return kept

    @property
    def notes(self) -> list[str]:
        names = list(self.faults)
        return [f"Left out {listed(names)}, which could not be read. {self.faults[name]}" for name in names[:1]]


def _depth(track: Track, name: str) -> float:
    values = track.rows[name].value
    return float(np.median(values[values > 0])) if (values > 0).any() else 0.0


def _high_copy(track: Track) -> set[str]:
    if track.tallied or any((rows.value < 0).any() for rows in track.rows.values()):
        return set()
    sizes = {name: len(rows) for name, rows in track.rows.items() if not is_extrachromosomal(name)}
    if len(sizes) < 2:
        return set()
    longest = track.rows[max(sizes, key=lambda name: sizes[name])].value
    # Its highest values, since a sorted fraction may hold little of most places.
    level = np.nanquantile(longest, 0.9) if (longest > 0).any() else 0.0
    return {name for name, size in sizes.items() if size < len(longest) and _depth(track, name) > _DEEPER * level > 0}


def without_high_copy(tracks: list[Track]) -> tuple[list[Track], list[str]]:
    """Organelles and plasmids under names that do not show it: far deeper than the genome, in every sample."""
    found = [_high_copy(track) for track in tracks]
    names = [
        name
        for name in sorted(set().union(*found))
        if name not in tracks[0].wanted
        and all(name in own for own, t in zip(found, tracks, strict=True) if name in t.rows)
    ]
    note = (
        f"Left out {listed(names)}, with over {_DEEPER} times the signal of the longest chromosome, as an organelle or "
        "a plasmid has."
    )
    kept = [replace(t, rows={name: own for name, own in t.rows.items() if name not in names}) for t in tracks]
    return kept, [note] * bool(names)
