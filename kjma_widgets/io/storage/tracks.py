"""The files that cover the whole genome: tracks and origin calls."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from ..._checks import Array
from ...formats.atomic import write_text
from ...formats.bedgraph import write_bedgraph
from ...formats.bigwig import write_bigwig
from ...formats.bins import edges
from ...results.summary import Summary
from .names import as_text

TRACKS = {
    "polarity": "polarity",
    "mean_time": "mean_time",
    "initiations": "initiation_profile",
    "terminations": "termination_profile",
}
_FORMATS = {"bedgraph": write_bedgraph, "bw": write_bigwig}
_BED, _TABLE = "origins.bed", "origins.tsv"
_MEASURES = [name + edge for name in ("efficiency", "competence", "firing_time") for edge in ("", "_low", "_high")]


def _track_files(bands: bool, bigwig: bool) -> dict[str, str]:
    """The variable that each file holds."""
    return {
        f"{track}{edge and '.'}{edge}.{ending}": f"{variable}{edge and '_'}{edge}"
        for ending in (_FORMATS if bigwig else ["bedgraph"])
        for track, variable in TRACKS.items()
        for edge in (["", "low", "high"] if bands else [""])
    }


def file_list(bands: bool, bigwig: bool) -> list[str]:
    return [*_track_files(bands, bigwig), _BED, _TABLE]


def origin_names(chromosome: str, summary: Summary) -> list[str]:
    return [f"{chromosome}_{number + 1}" for number in range(len(summary.origins))]


def _origins(chromosome: str, summary: Summary, length: int | None) -> pd.DataFrame:
    """In bp. Each is a bin wide about its centre, or narrower where the chromosome ends."""
    calls, bounds = summary.origins, edges(summary.profiles.x.values, length)
    centre, low, high = (np.rint(1000 * calls[key].to_numpy()).astype(int) for key in ("position", "start", "end"))
    centre = centre.clip(bounds[0] + 1, bounds[-1] - 1)
    half = np.minimum(centre - bounds[0], bounds[-1] - centre).clip(1, max(np.diff(bounds).max() // 2, 1))
    place = {
        "chrom": chromosome,
        "start": centre - half,
        "end": centre + half,
        "name": origin_names(chromosome, summary),
    }
    region = {"region_start": low.clip(bounds[0]), "region_end": high.clip(None, bounds[-1])}
    return pd.DataFrame(place | {name: calls[name].to_numpy() for name in _MEASURES} | region).sort_values("start")


def _write_bed(path: Path, origins: pd.DataFrame) -> None:
    scores = np.rint(1000 * origins.efficiency.clip(0, 1)).astype(int)
    rows = zip(origins.chrom, origins.start, origins.end, origins["name"], scores, strict=True)
    write_text(path, "".join("\t".join(map(str, row)) + "\t.\n" for row in rows))


def _write_table(path: Path, origins: pd.DataFrame) -> None:
    table = origins.assign(chrom=origins.chrom.map(as_text), name=origins["name"].map(as_text))
    write_text(path, table.to_csv(sep="\t", index=False, na_rep="NA", float_format="%.4g", lineterminator="\n"))


def on_bins(summary: Summary, x: Array) -> Summary:
    """With profiles on the input's bins, which may be finer than those fitted."""
    own = summary.profiles
    if np.array_equal(own.x, x):
        return summary
    profiles = xr.Dataset({name: ("x", np.interp(x, own.x, values)) for name, values in own.items()}, {"x": x})
    return replace(summary, profiles=profiles)


def writers(
    summaries: Mapping[str, Summary], lengths: Mapping[str, int], bands: bool
) -> dict[str, Callable[[Path], None]]:
    """What writes each of `file_list`. Chromosomes go in the order of `sort -k1,1`, which UCSC's tools ask for."""
    names = sorted(summaries)
    found: dict[str, Callable[[Path], None]] = {}
    for file, variable in _track_files(bands, bigwig=True).items():
        tracks = {name: summaries[name].profiles[variable] for name in names}
        found[file] = partial(_FORMATS[file.rpartition(".")[2]], tracks=tracks, lengths=lengths)
    origins = pd.concat([_origins(name, summaries[name], lengths.get(name)) for name in names], ignore_index=True)
    return found | {_BED: partial(_write_bed, origins=origins), _TABLE: partial(_write_table, origins=origins)}
