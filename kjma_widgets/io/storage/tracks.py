"""The files that cover the whole genome: tracks and origin calls; or, for fibres alone, the rate over time."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from ...constants import PROBABLE
from ...formats.atomic import write_text
from ...formats.bedgraph import track_line, write_bedgraph
from ...formats.bigwig import write_bigwig
from ...results.genome import Genome, origin_table, zone_table
from ...results.tables import TRACKS, profile
from ...results.zones import KINDS
from .names import as_text

_FORMATS = ("bedgraph", "bw")
_BED, _TABLE, _RATES = "origins.bed", "origins.tsv", "rate.tsv"
_ZONES, _ZONE_BEDS = "zones.tsv", {f"{kind}_zones.bed": kind for kind in KINDS}


def _track_files(bands: bool, bigwig: bool) -> dict[str, str]:
    """The variable that each file holds."""
    return {
        f"{track}{edge and '.'}{edge}.{ending}": f"{variable}{edge and '_'}{edge}"
        for ending in (_FORMATS if bigwig else ["bedgraph"])
        for track, variable in TRACKS.items()
        for edge in (["", "low", "high"] if bands else [""])
    }


def file_list(bands: bool, bigwig: bool, positional: bool = True) -> list[str]:
    return [*_track_files(bands, bigwig), _BED, _TABLE, _ZONES, *_ZONE_BEDS] if positional else [_RATES]


def _write_bed(path: Path, title: str, table: pd.DataFrame, share: str) -> None:
    """The score is the column `share`, in thousandths."""
    scores = np.rint(1000 * table[share].astype(float).clip(0, 1)).astype(int)
    rows = zip(table.chrom, table.start, table.end, table["name"], scores, strict=True)
    write_text(
        path, track_line(title, after=" useScore=1") + "".join("\t".join(map(str, row)) + "\t.\n" for row in rows)
    )


def write_table(path: Path, table: pd.DataFrame) -> None:
    """As TSV, in which users' names stay text."""
    table = table.assign(**{name: table[name].map(as_text) for name in ("chrom", "name") if name in table})
    write_text(path, table.to_csv(sep="\t", index=False, na_rep="NA", float_format="%.4g", lineterminator="\n"))


def _write_track(path: Path, genome: Genome, variable: str, file: str) -> None:
    """Chromosomes go in the order of `sort -k1,1`, which UCSC's tools ask for."""
    chromosomes = sorted(genome.chromosomes.items())
    tracks = {name: profile(one.summary, variable, one.x) for name, one in chromosomes}
    title, _, ending = file.rpartition(".")
    write = write_bigwig if ending == "bw" else partial(write_bedgraph, title=title)
    write(path, tracks, lengths={name: one.length for name, one in chromosomes if one.length})


def writers(genome: Genome) -> dict[str, Callable[[Path], None]]:
    """What writes each file that `file_list` could name."""
    if not genome.positional:
        (one,) = genome.chromosomes.values()
        return {_RATES: partial(write_table, table=one.summary.profiles.to_dataframe().reset_index())}
    origins, zones = origin_table(genome), zone_table(genome)
    probable = origins[~(origins.probability < PROBABLE)]  # Those of an older folder have none.
    found: dict[str, Callable[[Path], None]] = {
        file: partial(_write_track, genome=genome, variable=variable, file=file)
        for file, variable in _track_files(genome.request["draws"] > 0, bigwig=True).items()
    }
    for file, kind in _ZONE_BEDS.items():
        own = zones[zones.kind == kind].assign(name=f"{kind}_zone")
        found[file] = partial(_write_bed, title=f"{kind} zones", table=own, share="per_cell")
    found[_BED] = partial(_write_bed, title="origins", table=probable, share="efficiency")
    return found | {_TABLE: partial(write_table, table=origins), _ZONES: partial(write_table, table=zones)}
