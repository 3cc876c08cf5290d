"""One experiment's samples on even bins, on their way from files to an assay."""

import hashlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any, Self, TypeVar

import numpy as np

from .._checks import Array
from . import bins, coverage, names
from .chromosomes import is_extrachromosomal, listed
from .request import how_to_select
from .source import quoted
from .strays import Strays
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


def conditions(tracks: list[Track], key: Callable[[Track], str]) -> str:
    """The sentences that list a table's conditions, which differ in `key`, and ask for one."""
    groups: dict[str, list[str]] = {}
    for track in tracks:
        # The first of its names that tells it from the others is the one to select it by.
        telling = (
            name for name in track.names if any(name not in one.names for one in tracks if key(one) != key(track))
        )
        groups.setdefault(key(track), []).append(next(telling, "") or names.label(track))
    labels = [list(dict.fromkeys(own)) for own in groups.values()]
    there = listed([listed([quoted(label) for label in own], 3) for own in labels], 12, "; ")
    return f"There are {there}. {how_to_select(labels[0], [label for own in labels[1:] for label in own])}"


def _check_replicates(tracks: list[Track], minutes: list[float]) -> None:
    """One table often holds two strains, or a mean beside its error."""
    first: dict[tuple[str, float], Track] = {}
    for track, minute in zip(tracks, minutes, strict=True):
        other = first.setdefault((track.file, minute), track)
        if track.minute is None and other.series != track.series:
            raise ValueError(
                f"{other.name} and {track.name} are both at {minute:g} min, but are not labelled as replicates. "
                f"{conditions([one for one in tracks if one.file == track.file], lambda one: one.series)} If they are "
                "replicates, say so by giving every sample's minute with times= (--times)."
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
        """Organelles and plasmids keep no time with S phase, so they have no say in any scale."""
        nuclear = [one for name, one in self.chromosomes.items() if not is_extrachromosomal(name)]
        return nuclear or list(self.chromosomes.values())

    def pooled(self, k: int) -> Array:
        """One sample's values over the genome, without the gaps."""
        return np.concatenate([one.values[k][~np.isnan(one.values[k])] for one in self.nuclear])

    def roles(self) -> tuple[list[int], list[int]]:
        """Which are samples, checked to be replicates, and which are controls."""
        samples = [k for k, track in enumerate(self.tracks) if track.serves is None]
        own = [self.tracks[k] for k in samples]
        if len({track.series or track.when for track in own}) > 1:
            raise Unclear(
                f"{own[0].file} holds samples that are not labelled as replicates, and may be different strains or "
                f"conditions. {conditions(own, lambda track: track.series or track.when)}"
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
        strays = Strays({name: len(one.x) for name, one in self.chromosomes.items()}, self.tracks[0].wanted)
        data: dict[str, Any] = {}
        for name in list(self.chromosomes):
            with strays.excusing(name):
                data[name] = self._built(name, assay, options)
        for made in data.values():
            made.notes = tuple(dict.fromkeys([*self.notes, *strays.notes, *made.notes]))
        return data

    def _built(self, name: str, assay: Callable[..., Any], options: dict[str, Any]) -> Any:
        one = self.chromosomes.pop(name)
        try:
            made = assay(one.values, x=one.x, culture=True, notes=one.notes, **options)
        except ValueError as error:
            raise ValueError(f"{self.name}, on {name}: {error}") from None
        known = {bins.LENGTH: one.length, bins.OPEN_END: int(one.open_end)}
        made.measured.attrs |= {key: value for key, value in known.items() if value}
        if one.weights is not None:
            made.measured.coords[bins.WEIGHT] = made.measured.dims, one.weights
        return made
