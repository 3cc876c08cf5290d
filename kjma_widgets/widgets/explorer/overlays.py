"""What is laid over a result: other results, and the user's own tracks."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from ...formats import access, source
from ...formats.chromosomes import listed, spelled
from ...io import own_tracks
from ...io.own_tracks import OwnTrack
from ...io.storage.loading import load
from ...results.genome import Genome, GenomeResult, genome_of
from ...results.summary import Summary

MOST_RESULTS, MOST_TRACKS = 3, 8


def opened(result: Any, what: str) -> GenomeResult:
    """A result along a genome, or that in a folder."""
    if isinstance(result, str | os.PathLike):
        result = load(result)
    if not isinstance(result, GenomeResult):
        raise ValueError(
            f"{what} must be what kjma.invert returns, or its folder, not a {type(result).__name__}. "
            "kjma.BandPlot shows one chromosome's posterior."
        )
    if not (len(result) and genome_of(result).positional):
        raise ValueError(
            f"{what} has no chromosome to show: none was fitted, or it is of fibres, which lack positions."
        )
    return result


@dataclass(frozen=True, eq=False)
class Other:
    """A second result."""

    name: str
    genome: Genome

    def summary(self, chrom: str) -> Summary | None:
        own = spelled(chrom, [*self.genome.fitted])
        return self.genome.chromosomes[own].summary if own else None


def _layers(given: Any, name: str, chroms: list[str]) -> list[Other | OwnTrack]:
    if isinstance(given, str | os.PathLike):
        path = access.readable(given)
        name = name or Path(os.path.abspath(path)).name
        given = load(path) if path.is_dir() else source.load(path, path.name)
    if isinstance(given, GenomeResult):
        other = Other(name or "second result", genome_of(opened(given, "overlay")))
        if not any(map(other.summary, chroms)):
            raise ValueError(
                f"{other.name} is on {listed([*given])}, and the result on {listed(chroms)}. Give a result of the "
                "same genome."
            )
        return [other]
    if isinstance(given, pd.DataFrame | source.Source):
        read = own_tracks.of_table if isinstance(given, pd.DataFrame) else own_tracks.of_file
        return [track.on(chroms) for track in read(given, name)]
    if isinstance(given, Mapping | list | tuple):
        named = given.items() if isinstance(given, Mapping) else [(name, one) for one in given]
        return [layer for key, one in named for layer in _layers(one, str(key), chroms)]
    raise ValueError(
        "overlay takes a result, a folder, a file or a DataFrame, or a list or dict of them, not a "
        f"{type(given).__name__}."
    )


@dataclass(frozen=True, eq=False)
class Overlays:
    given: Any = None
    results: tuple[Other, ...] = ()
    tracks: tuple[OwnTrack, ...] = ()

    def plus(self, more: Any, chroms: list[str]) -> "Overlays":
        layers = [*self.results, *self.tracks, *([] if more is None else _layers(more, "", chroms))]
        results = tuple(one for one in layers if isinstance(one, Other))
        tracks = tuple(one for one in layers if isinstance(one, OwnTrack))
        if len(results) > MOST_RESULTS or len(tracks) > MOST_TRACKS:
            raise ValueError(
                f"There is room for {MOST_RESULTS} other results and {MOST_TRACKS} tracks, not {len(results)} and "
                f"{len(tracks)}. Each column of numbers is a track, so keep only those to be shown."
            )
        return Overlays(more if self.given is None else [self.given, more], results, tracks)
