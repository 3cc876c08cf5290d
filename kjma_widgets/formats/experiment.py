"""One experiment's samples on even bins, on their way from files to an assay."""

import hashlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any, Self, TypeVar

import numpy as np

from .._checks import Array
from . import bins, coverage, names
from .chromosomes import is_mitochondrial, listed
from .request import SELECT
from .source import quoted
from .times import sample_times
from .track import Track, join_chromosomes

T = TypeVar("T")

_ABSURD = 1e30  # Some programs fill gaps with the largest number that they can hold.


class Unclear(ValueError):
    """Values that can be described, but not fitted until the user says more."""


def central_range(values: Array) -> Array:
    """The lowest and highest values along the last axis, blind to the outer 2%."""
    return np.percentile(values, [2, 98], axis=-1, method="nearest")


def check_magnitudes(tracks: list[Track]) -> None:
    for rows in (rows for track in tracks for rows in track.rows.values()):
        for j in np.flatnonzero(np.abs(rows.value) > _ABSURD)[:1]:
            raise ValueError(f"{rows.where(j)}: {rows.value[j]:g} is no measurement. Write NA for a missing value.")


def _check_replicates(tracks: list[Track], minutes: list[float]) -> None:
    """One table often holds two strains, or a mean beside its error."""
    first: dict[tuple[str, float], Track] = {}
    for track, minute in zip(tracks, minutes, strict=True):
        other = first.setdefault((track.file, minute), track)
        if track.minute is None and other.series != track.series:
            raise ValueError(
                f"{other.name} and {track.name} are both at {minute:g} min, but are not labelled as replicates. "
                f"Name the samples of one experiment with {SELECT}, as in 'wt*'. If they are replicates, say so "
                "by giving every sample's minute with times= (--times)."
            )


@dataclass
class Experiment:
    """`chromosomes` has a row for each of the tracks, controls among them. `Assay.from_files` says what is public."""

    tracks: list[Track]
    labels: list[str]
    chromosomes: dict[str, bins.Binned]
    notes: list[str] = field(default_factory=list)
    times: list[float] = field(default_factory=list)  # Of the samples, which then stand before the controls.
    stated_values: str | None = None  # What ``values=`` says.

    @classmethod
    def untimed(cls, tracks: list[Track], notes: list[str]) -> Self:
        """Of samples that were taken at no particular minute."""
        binned, binning = bins.on_bins(tracks)
        files = [track.file for track in tracks]
        labels = [(t.label or t.column) if files.count(t.file) > 1 else names.label(t) for t in tracks]
        if len(set(labels)) < len(labels):
            labels = [track.name for track in tracks]
        made = cls(tracks, labels, binned)
        empty = made.drop_chromosomes(with_fewer_bins_than=1)
        for k, (label, track) in enumerate(zip(labels, tracks, strict=True)):
            made._check_has_data(k)
            low, high = central_range(made.pooled(k))
            made.notes.append(
                f"{label} is {track.name} ({track.format}): most values lie from {low:.4g} to {high:.4g}."
            )
        made.notes += [*notes, *(note for track in tracks for note in track.notes)]
        made.notes += [*coverage.compare(tracks, "sample"), *binning]
        made.notes += [f"Left out {listed(empty)}, where every value of {made.name} is missing."] * bool(empty)
        return made

    @classmethod
    def timed(cls, tracks: list[Track], notes: list[str], times: Any) -> Self:
        """Of samples at the minutes that the user gives as `times`, or else that their labels or files do."""
        samples = [track for track in tracks if track.serves is None]
        minutes, timing = sample_times(samples, times)
        keys = [(minute, t.label, t.control, t.replicated) for minute, t in zip(minutes, samples, strict=True)]
        joined = join_chromosomes(samples, keys, "time and label")
        samples, minutes = list(joined.values()), [minutes[k] for k in joined]
        if times is None:
            _check_replicates(samples, minutes)
        tracks = samples + [track for track in tracks if track.serves is not None]
        binned, binning = bins.on_bins(tracks)
        made = cls(tracks, list(map(names.label, tracks)), binned, times=minutes)
        made.notes += [f"{minutes[k]:g} min is {tracks[k].name} ({tracks[k].format})." for k in made._by_time()]
        made.notes += timing + notes
        made.notes += ["Samples that share a time were taken as replicates."] * (len(set(minutes)) < len(minutes))
        made.notes += [note for track in tracks for note in track.notes]
        made.notes += coverage.compare(tracks) + binning
        made._check_samples()
        return made

    def _by_time(self) -> list[int]:
        return sorted(range(len(self.times)), key=lambda k: (self.times[k], self.tracks[k].label.casefold()))

    def _check_has_data(self, k: int) -> None:
        if all(np.isnan(one.values[k]).all() for one in self.nuclear):
            raise ValueError(f"{self.tracks[k].name} holds no data: every value is missing. Leave it out.")

    def _check_samples(self) -> None:
        """Refuse an empty sample and a copy of one, which would count as a replicate."""
        seen: dict[bytes, list[int]] = {}
        for k, track in enumerate(self.tracks):
            self._check_has_data(k)
            if track.serves is not None:
                continue
            digest = hashlib.sha256()
            for one in self.nuclear:
                digest.update(one.values[k].data)
            for j in (equals := seen.setdefault(digest.digest(), [])):
                same = f"{self.tracks[j].name} and {track.name} hold the same values"
                if self.times[j] == self.times[k]:
                    raise ValueError(f"{same} for the same time. Leave one out.")
                self.notes.append(f"{same}. Is one a copy of the other?")
            equals.append(k)

    @property
    def name(self) -> str:
        """Its files, for messages."""
        return listed(list(dict.fromkeys(track.file for track in self.tracks)), 2)

    @property
    def stated(self) -> bool:
        """Whether the user has said which assay it is."""
        return any(track.assay for track in self.tracks)

    @property
    def nuclear(self) -> list[bins.Binned]:
        """Mitochondrial DNA keeps no time with S phase, so it has no say in any scale."""
        nuclear = [one for name, one in self.chromosomes.items() if not is_mitochondrial(name)]
        return nuclear or list(self.chromosomes.values())

    def pooled(self, k: int) -> Array:
        """One sample's values over the genome, without the gaps."""
        return np.concatenate([one.values[k][~np.isnan(one.values[k])] for one in self.nuclear])

    def roles(self) -> tuple[list[int], list[int]]:
        """Which are samples, checked to be replicates, and which are controls."""
        samples = [k for k, track in enumerate(self.tracks) if track.serves is None]
        if len({self.tracks[k].series or self.tracks[k].when for k in samples}) > 1:
            options = listed([quoted(self.labels[k]) for k in samples], 8)
            raise Unclear(
                f"{self.tracks[samples[0]].file} holds {options}, which are not labelled as replicates and may be "
                f"different strains or conditions. Name one with {SELECT}."
            )
        return samples, [k for k in range(len(self.tracks)) if k not in samples]

    def copy(self) -> Self:
        """One to work on, which leaves these values and notes as they are."""
        chromosomes = {name: replace(one, values=one.values.copy()) for name, one in self.chromosomes.items()}
        return replace(self, chromosomes=chromosomes, notes=list(self.notes))

    def keep(self, rows: Iterable[int]) -> None:
        """Keep only these tracks, in this order."""
        rows = list(rows)
        self.tracks, self.labels = [self.tracks[k] for k in rows], [self.labels[k] for k in rows]
        self.times = self.times and [self.times[k] for k in rows]
        for one in self.chromosomes.values():
            one.values = one.values[rows]

    def mask(self, where: Callable[[Array], np.ndarray], rows: int | slice = slice(None)) -> int:
        """Make gaps of some values, and count them."""
        count = 0
        for one in self.chromosomes.values():
            values = one.values[rows]
            masked = where(values) & ~np.isnan(values)
            values[masked] = np.nan
            count += int(masked.sum())
        return count

    def drop_chromosomes(self, with_fewer_bins_than: int) -> list[str]:
        """Leave out those that have values in too few bins, and name them."""
        filled = {name: (~np.isnan(one.values)).any(axis=0).sum() for name, one in self.chromosomes.items()}
        dropped = [name for name, count in filled.items() if count < with_fewer_bins_than]
        for name in dropped:
            del self.chromosomes[name]
        return dropped

    def build(self, assay: Callable[..., T], **options: Any) -> dict[str, T]:
        """The data of each chromosome, given the class. Each is given up in turn, so that no genome is held twice."""
        if self.times:
            self.keep(self._by_time())
            options["times"] = self.times
        notes, data = tuple(dict.fromkeys(self.notes)), {}
        for name in list(self.chromosomes):
            one = self.chromosomes.pop(name)
            try:
                made: Any = assay(one.values, x=one.x, culture=True, notes=(*notes, *one.notes), **options)
            except ValueError as error:
                raise ValueError(f"{self.name}, on {name}: {error}") from None
            if one.length:
                made.measured.attrs[bins.LENGTH] = one.length
            data[name] = made
        return data
