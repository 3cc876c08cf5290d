"""The result for a genome: what `invert` returns and `load` gives back."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from .._checks import Array
from ..assays.base import Assay
from ..constants import LEAST_MIXED, MAX_R_HAT
from ..flags import Flag, sentences
from ..formats.bins import edges
from ..formats.chromosomes import NoChromosome, listed, spelled
from ..formats.regions import Region, parse_region
from ..inference.settings import Settings
from . import base, tables
from .fit import Fit
from .posterior import Posterior
from .summary import Summary


@dataclass(frozen=True)
class Shared:
    """The hyperparameters that all chromosomes share, and how they were chosen."""

    settings: Settings
    experiments: tuple[type[Assay], ...]
    basis: str = ""  # The data that the choice rests on, in words.
    chosen: tuple[str, ...] = ()  # Names that `inference.settings.value_of` takes.
    intervals: dict[str, tuple[float, float]] = field(default_factory=dict)  # An end left open is 0 or inf.
    flags: tuple[Flag, ...] = ()
    own_speed: float | None = None  # What the data alone favour, if the published speeds had a say as well.
    gains: tuple[Sequence[float], ...] = ()  # For each sample: its minute, and its least and greatest gain in a window.
    assumed: tuple[str, ...] = ()
    # The minutes before the start of S phase from which firing times count. Data fix the release far better.
    release: float = 0.0


def same(value: Any) -> Any:
    """With `functools.partial`, a constant function that can be pickled."""
    return value


@dataclass(frozen=True)
class Chromosome:
    """One that has been fitted. Its result may be too large to keep in memory, so each part is fetched when wanted."""

    open: Callable[[], Fit | Posterior]
    summarise: Callable[[], Summary]
    x: Array  # The centres of the input's bins, which may be finer than those fitted.
    length: int | None  # In bp, if the last bin is short.

    @classmethod
    def held(cls, result: Fit | Posterior, summary: Summary, x: Array, length: int | None) -> "Chromosome":
        """One that is kept in memory."""
        return cls(partial(same, result), partial(same, summary), x, length)

    @cached_property
    def summary(self) -> Summary:
        return self.summarise()


def mixed(summaries: Sequence[Summary]) -> float | None:
    """The share of bins whose polarity has an R-hat under the limit. None if there were too few draws to tell."""
    found = np.concatenate([[], *(one.profiles["r_hat"].values for one in summaries if "r_hat" in one.profiles)])
    return None if np.isnan(found).all() else float(np.mean(found < MAX_R_HAT))


@dataclass
class Genome:
    """An analysis as far as it has got. Users see it through a `GenomeResult`."""

    request: dict[str, Any]  # All that the results depend on, as the run's record keeps it.
    shared: Shared
    names: Sequence[str]  # Each chromosome to be fitted, in the input's order.
    notes: Sequence[str]  # How the input was understood.
    chromosomes: dict[str, Chromosome] = field(default_factory=dict)  # In the order in which they finished.
    failed: dict[str, str] = field(default_factory=dict)
    lacks_others: bool = False  # Older records do not name the chromosomes that were never fitted.

    @property
    def fitted(self) -> dict[str, Chromosome]:
        """In the input's order."""
        return {name: self.chromosomes[name] for name in self.names if name in self.chromosomes}

    @property
    def positional(self) -> bool:
        """False for fibres alone, which give a rate over time in place of tracks."""
        return any(assay.positional for assay in self.shared.experiments)

    @property
    def mixed(self) -> float | None:
        return mixed([one.summary for one in self.chromosomes.values()])

    def sampler_flags(self) -> list[Flag]:
        """A long chromosome always has some place that mixed badly, so the chains are judged over the whole genome."""
        if (share := self.mixed) is None:
            return [Flag("unchecked")] * bool(self.request["draws"] and self.chromosomes and self.positional)
        return [Flag("unmixed", {"share": 1 - share})] * (share < LEAST_MIXED)

    def problems(self) -> list[Flag]:
        """What keeps the results from being whole."""
        found = [Flag("failed", {"reason": self.failed[name]}, name) for name in self.names if name in self.failed]
        waiting = len(self.chromosomes) + len(self.failed) < len(self.names)
        return found + [Flag("unfinished")] * (waiting or self.lacks_others)

    def chromosome_flags(self) -> list[Flag]:
        return [replace(flag, chrom=name) for name, one in self.fitted.items() for flag in one.summary.flags]

    def data_flags(self, name: str) -> list[Flag]:
        """What was found amiss on one chromosome before it was fitted."""
        return [flag for flag in self.shared.flags if flag.chrom == name]

    def spelling(self, name: Any) -> str:
        """A fitted chromosome's own name, from any spelling."""
        own = spelled(name, list(self.names)) if isinstance(name, str) else ""
        if own in self.chromosomes:
            return own
        why = f"{own} was not fitted." if own else f"There is no chromosome {name!r}."
        raise NoChromosome(f"{why} The result holds {listed([*self.fitted], 30) or 'none'}.")

    def origin(self, name: str) -> tuple[str, int] | None:
        """The chromosome of the origin with this name, in any case, and its row among the calls there."""
        found = [
            (own != name, chrom, row)
            for chrom, one in self.fitted.items()
            for row, own in enumerate(tables.origin_names(chrom, one.summary))
            if own.casefold() == name.strip().casefold()
        ]
        return min(found)[1:] if found else None

    def locate(self, text: str | None) -> tuple[str, int, int]:
        """The chromosome, start and end in bp of a region, or of the neighbourhood of a named origin."""
        if not self.chromosomes:
            raise ValueError("No chromosome was fitted, so there is nothing to show. The result's warnings say why.")
        if (
            isinstance(text, str)
            and not spelled(text.rpartition(":")[0] or text, list(self.names))
            and (found := self.origin(text))
        ):
            origins = self.chromosomes[found[0]].summary.origins
            centre, reach = (
                1000 * origins.position[found[1]],
                1000 * self.shared.settings.v * self.shared.settings.until / 2,
            )
            region = Region(found[0], round(centre - reach), round(centre + reach))
        else:
            region = Region(next(iter(self.fitted))) if text is None else parse_region(text, self.names)
        try:
            chrom = self.spelling(region.chrom)
        except NoChromosome as error:
            raise NoChromosome(
                f"{error} No origin has that name either." if region.end is None else str(error)
            ) from None
        return chrom, *region.within(
            *edges(self.chromosomes[chrom].x, self.chromosomes[chrom].length)[[0, -1]].tolist()
        )


class GenomeResult(Mapping[str, Any]):
    """The replication program of a genome, as `invert` returns it and `load` gives it back from a folder.

    ``result["chr6"]`` is that chromosome's `Posterior`, or its `Fit` with ``draws=0``. Any spelling of the name will
    do. If the result lives in a folder, it is read from there each time, so keep it in a variable.

    Examples
    --------
    See `invert`.
    """

    def __init__(self, genome: Genome) -> None:
        self._genome = genome

    def __getitem__(self, name: str) -> Any:
        return self._genome.chromosomes[self._genome.spelling(name)].open()

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and spelled(name, list(self._genome.names)) in self._genome.chromosomes

    def __iter__(self) -> Iterator[str]:
        return iter(self._genome.fitted)

    def __len__(self) -> int:
        return len(self._genome.chromosomes)

    @property
    def tracks(self) -> pd.DataFrame:
        """A row for each of the input's bins: ``chrom``, ``start`` and ``end`` in bp, and then the tracks.

        They are ``polarity`` (RFD), ``mean_time`` (MRT, in minutes of S phase), ``initiations`` and ``terminations``
        (per kb per cell), and ``trep``, ``twidth`` and ``oem``, which `profile` defines. With draws each is the
        posterior mean, and has the ``_low`` and ``_high`` edges of its 90% credible band. Fibres alone give no rows.
        """
        parts = [tables.tracks(name, one.summary, one.x, one.length) for name, one in self._genome.fitted.items()]
        return pd.concat(parts or [pd.DataFrame(columns=tables.PLACE)], ignore_index=True)

    @property
    def origins(self) -> pd.DataFrame:
        """A row for each origin called, as in ``origins.tsv``: in bp, and with 90% credible intervals."""
        return origin_table(self._genome)

    @property
    def zones(self) -> pd.DataFrame:
        """A row for each initiation or termination zone, as in ``zones.tsv``.

        ``start`` and ``end`` are where the profile of that ``kind`` is half way from its ``peak`` to the higher valley
        beside it, all in bp. ``per_cell`` counts the events between them in a cell cycle, with a 90% credible interval,
        and ``trep`` is that of the peak.
        """
        return zone_table(self._genome)

    @property
    def settings(self) -> Settings:
        """The hyperparameters. A chromosome's ``fit.settings`` may differ in its ends and, on a circle, its gain."""
        return self._genome.shared.settings

    @property
    def chosen(self) -> dict[str, tuple[float, float]]:
        """The hyperparameters that were chosen from the data, each with a 90% interval. An open end is 0 or inf."""
        return {name: self._genome.shared.intervals.get(name, (0.0, np.inf)) for name in self._genome.shared.chosen}

    @property
    def assumed(self) -> tuple[str, ...]:
        """What this kind of data cannot measure, what was taken instead, and how the bands allow for it."""
        return self._genome.shared.assumed

    @property
    def notes(self) -> tuple[str, ...]:
        """How the input was understood."""
        return tuple(self._genome.notes)

    @property
    def flags(self) -> tuple[Flag, ...]:
        """The warnings as data, and the stretches that quality control has marked."""
        genome = self._genome
        return *genome.shared.flags, *genome.chromosome_flags(), *genome.sampler_flags(), *genome.problems()

    @property
    def warnings(self) -> tuple[str, ...]:
        """Reasons to doubt the result, and the chromosomes that it lacks."""
        return sentences(self.flags)

    def plot(self, region: str | None = None, *, tracks: Sequence[str] | None = None) -> Any:
        """A Matplotlib figure of the data, the fit, the origins and the tracks.

        Parameters
        ----------
        region : str, optional
            As in a genome browser: ``"chrVI"``, ``"chrVI:150,000-250,000"`` or ``"chr6:150-250kb"``; or an
            origin's name. By default, the first chromosome. What hangs over the chromosome's ends is left out. Fibres
            alone take no region.
        tracks : list of str, optional
            The panels, from the top: any of "flags", "data", "rate" and "origins", and of the names in `tracks`.

        Returns
        -------
        matplotlib.figure.Figure
            It shows itself in a notebook. Elsewhere, use its ``savefig``. Its x coordinates are in kb.
        """
        return base.plot(self._genome, region, tracks)

    def save(self, folder: str | os.PathLike[str], *, bigwig: bool = False, force: bool = False) -> None:
        """Write the folder that `invert` writes, which `load` reads back. See there for the arguments."""
        base.save(self._genome, folder, bigwig, force)

    def __eq__(self, other: object) -> bool:
        return self is other  # A mapping's own would open every chromosome.

    def _repr_html_(self) -> str:
        return base.html(self._genome)

    def __repr__(self) -> str:
        head = f"GenomeResult of {listed([*self], 8) or 'no chromosome'}, with {len(self.origins):,} origins"
        return "\n".join([head, f"{self.settings}.", *self.assumed, *self.warnings])


def origin_table(genome: Genome) -> pd.DataFrame:
    """Chromosomes go in the order of ``sort -k1,1``, which UCSC's tools ask for."""
    parts = [
        tables.origins(name, one.summary, one.x, one.length, genome.data_flags(name))
        for name, one in sorted(genome.chromosomes.items())
    ]
    table = pd.concat(parts or [pd.DataFrame(columns=tables.ORIGINS)], ignore_index=True)
    return tables.counted_from(table, genome.shared.release)


def zone_table(genome: Genome) -> pd.DataFrame:
    """In the same order."""
    parts = [tables.zones(name, one.summary, one.x, one.length) for name, one in sorted(genome.chromosomes.items())]
    return pd.concat([part for part in parts if len(part)] or [pd.DataFrame(columns=tables.ZONES)], ignore_index=True)


def genome_of(result: GenomeResult) -> Genome:
    """What lies behind a result, which is not for users."""
    return result._genome
