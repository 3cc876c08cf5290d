"""Synthetic experiments and their truth as text, under headings that `read` needs no options for."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ..assays.base import Assay
from ..assays.fibres import Fibres
from ..assays.time_course import TimeCourse
from ..formats.bins import edges
from .simulated_genome import Population

_HEADINGS = {
    "directions": "rfd",
    "sort-seq": "ratio",
    "marker-frequency": "ratio",
    "median-time": "median_time_min",
    "mean-time": "mean_time_min",
}


def _text(tables: list[pd.DataFrame]) -> str:
    return pd.concat(tables).to_csv(sep="\t", index=False, na_rep="NA", float_format="%.6g", lineterminator="\n")


def profiles_text(assay: str, data: Mapping[str, Assay]) -> str:
    tables = []
    for name, one in data.items():
        bounds, values = edges(one.x), one.measured.values
        places = {"chrom": name, "start": bounds[:-1], "end": bounds[1:]}
        if isinstance(one, TimeCourse):
            for k, time in enumerate(one.times):
                replicate = (
                    {"replicate": np.sum(one.times[: k + 1] == time)} if len(set(one.times)) < len(values) else {}
                )
                tables.append(pd.DataFrame({**places, "time_min": time, **replicate, "unreplicated": values[k]}))
        else:
            headings = [_HEADINGS.get(assay, f"S{k + 1}") for k in range(len(values))]
            tables.append(pd.DataFrame(places | dict(zip(headings, values, strict=True))))
    return _text(tables)


def fibres_text(fibres: Fibres) -> str:
    return "".join(
        f"{k},{','.join(f'{length:.6g}' for length in lengths)}\n{k},{','.join(np.where(eyes, 'G', 'N'))}\n"
        for k, (lengths, eyes) in enumerate(zip(fibres.lengths, fibres.replicated, strict=True), 1)
    )


def origins_text(population: Population) -> str:
    """Each point origin, with the share of these cells in which it fired and the median minute at which it did."""
    tables = []
    for name, cells in population.cells.items():
        coords = population.chromosomes[name].source.coords
        positions = np.unique(coords["position"].values.round(6)) if "position" in coords else np.empty(0)
        fired = cells.initiations.t.groupby(cells.initiations.x.round(6)).agg(["size", "median"]).reindex(positions)
        columns = {"efficiency": fired["size"].fillna(0).values / len(cells), "firing_time": fired["median"].values}
        tables.append(pd.DataFrame({"chrom": name, "position": np.rint(1000 * positions).astype(int), **columns}))
    return _text(tables)
