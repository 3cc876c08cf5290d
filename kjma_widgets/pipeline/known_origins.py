"""From a list of known origins to what the prior has on each chromosome."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from .._checks import option
from ..assays.base import Data
from ..assays.joint import positional
from ..flags import Flag
from ..formats import access, origins, source
from ..formats.chromosomes import listed, spelled
from ..inference.priors.gaussian_process import AdditivePrior
from ..inference.priors.known_origins import KnownOrigins
from ..theory.sources import bin_of

Known = dict[str, dict[str, tuple[Any, ...]]]  # For each chromosome, `KnownOrigins.known` and `.names`.

_WIDE = 5  # Bins. An interval beyond this is a zone, or says little of where its origin is.


def known_prior(prior: Any) -> KnownOrigins:
    """With whatever the user's own prior fixes."""
    if prior is not None and not isinstance(prior, AdditivePrior | KnownOrigins):
        raise ValueError(f"{option('origins')} builds on an AdditivePrior, not on {prior!r}. Give one, or no prior.")
    return replace(KnownOrigins(**vars(prior or AdditivePrior())), known=(), names=())


def _source(given: Any) -> source.Source:
    if isinstance(given, pd.DataFrame):
        return source.Source("the DataFrame", given.to_csv(sep="\t", index=False).encode())
    return source.load(path := access.as_path(given, "origins"), path.name)


def _on_bins(table: pd.DataFrame, data: Data) -> dict[str, tuple[Any, ...]]:
    """Those in one bin count as one, under all their names."""
    groups = table.assign(bin=bin_of(table.kb, data.x[0], data.bin_width)).sort_values("kb").groupby("bin")
    names = groups["name"].agg(lambda own: "/".join(dict.fromkeys(filter(None, own))))
    return {"known": tuple(groups.kb.mean().tolist()), "names": tuple(names)}


def read_known(
    given: Any, genome: Mapping[str, Data], lengths: Mapping[str, int]
) -> tuple[Known, list[str], tuple[Flag, ...]]:
    """From a path or a DataFrame, on the bins that are fitted. With notes, and what is amiss."""
    if not any(map(positional, genome.values())):
        raise ValueError(f"Fibres have no positions, so {option('origins')} has no meaning for them. Leave it out.")
    rows, notes = origins.parse(file := _source(given))
    table = pd.DataFrame(rows).assign(kb=lambda own: (own.start + own.end) / 2000)
    theirs, width = [*table.chrom.unique()], next(iter(genome.values())).bin_width
    own = {name: table[table.chrom == spelled(name, theirs)] for name in genome}
    if not (count := sum(map(len, own.values()))):
        raise ValueError(
            f"{file.name} has origins on {listed(theirs)}, but the data are on {listed([*genome])}. Give the origins "
            "of the assembly that the data were mapped to."
        )
    if len(table) > 2 and table.kb.max() < 2e-3 * max(data.x[-1] for data in genome.values()):
        raise ValueError(
            f"{file.name} has no origin beyond {1000 * table.kb.max():,.0f} bp. If its positions are in kb, head the "
            'column as in "position (kb)".'
        )
    known = {name: _on_bins(own[name], data) for name, data in genome.items()}
    notes.append(f"The prior expects firing at {count:,} origin(s) of {file.name}, and keeps a background elsewhere.")
    if merged := count - sum(len(one["known"]) for one in known.values()):
        notes.append(f"{merged:,} of them share a bin with another, and count as one with it.")
    if wide := sum(int((one.end - one.start > 1000 * _WIDE * width).sum()) for one in own.values()):
        notes.append(f"{wide:,} of them span over {_WIDE} bins, and were put at their middles.")
    if bare := [name for name, one in own.items() if not len(one)]:
        notes.append(f"It has none on {listed(bare)}.")
    beyond = [name for name, length in lengths.items() if (own[name].start >= length).any()]
    return known, notes, (Flag("origins_beyond", {"name": file.name, "places": listed(beyond)}),) * bool(beyond)
