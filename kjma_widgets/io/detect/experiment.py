"""One experiment that is no time course, with its values on bins as the files give them."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..._checks import Array
from ...assays.base import Assay
from ...formats import bins, coverage
from ...formats.chromosomes import is_mitochondrial, listed
from ...formats.request import ASSAY, ASSAYS, SELECT
from ...formats.source import quoted
from ...formats.track import Track
from . import naming

_ABSURD = 1e30  # Some programs fill gaps with the largest number that they can hold.

STATE = f"Say what it is with {ASSAY}, or in a sample sheet's column assay: {', '.join(ASSAYS)}."


class Unclear(ValueError):
    """Values that can be described, but not fitted until the user says more."""


@dataclass
class Experiment:
    """`chromosomes` has a row for each of the tracks, controls among them. `assay` is empty if it is not known."""

    assay: str
    looks: str  # What it is or seems to be, in a sentence.
    tracks: list[Track]
    labels: list[str]
    chromosomes: dict[str, bins.Binned]
    notes: list[str]

    @classmethod
    def of(cls, assay: str, looks: str, tracks: list[Track], notes: list[str]) -> "Experiment":
        for rows in (rows for track in tracks for rows in track.rows.values()):
            for j in np.flatnonzero(np.abs(rows.value) > _ABSURD)[:1]:
                raise ValueError(f"{rows.where(j)}: {rows.value[j]:g} is no measurement. Write NA for a missing value.")
        binned, binning = bins.on_bins(tracks)
        empty = [name for name, one in binned.items() if np.isnan(one.values).all()]
        files = [track.file for track in tracks]
        labels = [(t.label or t.column) if files.count(t.file) > 1 else naming.label(t) for t in tracks]
        if len(set(labels)) < len(labels):
            labels = [track.name for track in tracks]
        made = cls(assay, looks, tracks, labels, {name: binned[name] for name in binned if name not in empty}, [])
        for k, (label, track) in enumerate(zip(labels, tracks, strict=True)):
            if len(empty) == len(binned) or not len(values := made.pooled(k)):
                raise ValueError(f"{track.name} holds no data: every value is missing. Leave it out.")
            low, high = np.percentile(values, [2, 98], method="nearest")
            made.notes.append(
                f"{label} is {track.name} ({track.format}): most values lie from {low:.4g} to {high:.4g}."
            )
        made.notes += [*notes, *(note for track in tracks for note in track.notes)]
        made.notes += [*coverage.compare(tracks, "sample"), *binning]
        made.notes += [f"Left out {listed(empty)}, where every value of {made.name} is missing."] * bool(empty)
        return made

    @property
    def name(self) -> str:
        return listed(list(dict.fromkeys(track.file for track in self.tracks)), 2)

    @property
    def stated(self) -> bool:
        return any(track.assay for track in self.tracks)

    @property
    def nuclear(self) -> list[bins.Binned]:
        """Mitochondrial DNA keeps no time with S phase, so it has no say in any scale."""
        return [one for name, one in self.chromosomes.items() if not is_mitochondrial(name)] or list(
            self.chromosomes.values()
        )

    def pooled(self, k: int) -> Array:
        """One sample's values over the genome, without the gaps."""
        return np.concatenate([one.values[k][~np.isnan(one.values[k])] for one in self.nuclear])

    def taken(self, rows: list[int]) -> "Experiment":
        """A copy to work on, with these samples in this order."""
        chromosomes = {name: replace(one, values=one.values[rows]) for name, one in self.chromosomes.items()}
        tracks, labels = [self.tracks[k] for k in rows], [self.labels[k] for k in rows]
        return replace(self, tracks=tracks, labels=labels, chromosomes=chromosomes, notes=list(self.notes))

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

    def mask(self, where: Callable[[Array], np.ndarray]) -> int:
        """Make gaps of some values, and count them."""
        count = 0
        for one in self.chromosomes.values():
            masked = where(one.values) & ~np.isnan(one.values)
            one.values[masked] = np.nan
            count += int(masked.sum())
        return count

    def profiles(self, make: Callable[..., Assay]) -> dict[str, Assay]:
        """The data of each chromosome that has enough, given the class."""
        few = [name for name, one in self.chromosomes.items() if (~np.isnan(one.values)).any(axis=0).sum() < 2]
        if len(few) == len(self.chromosomes):
            raise ValueError(f"{self.name} has no chromosome with values in two bins or more. Give a longer stretch.")
        notes = self.notes + [f"Left out {listed(few)} of {self.name}, with values in one bin at most."] * bool(few)
        said, data = tuple(dict.fromkeys(notes)), {}
        for name, one in self.chromosomes.items():
            if name in few:
                continue
            try:
                data[name] = make(one.values, one.x, culture=True, notes=(*said, *one.notes))
            except ValueError as error:
                raise ValueError(f"{self.name}, on {name}: {error}") from None
            if one.length:
                data[name].measured.attrs[bins.LENGTH] = one.length
        return data
