"""Whether intervals on real yeast survive another fork speed, and another culture.

Usage: KJMA_DATA=... python benchmarks/real_intervals.py
"""

import common  # noqa: F401  isort: skip
import os
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import kjma_widgets as kjma

DATA = Path(os.environ["KJMA_DATA"])
CHROMS = ["chrV", "chrIX", "chrXI", "chrVII"]


def other_speed():
    """The share of origins, called in both runs within 2 kb, whose default intervals hold the other run's values."""
    runs = (kjma.invert(DATA / "asfound/GSE48212/*.wig", chroms=CHROMS, v=v, progress=False) for v in (None, 2.17))
    own, other = (run.origins.sort_values("start") for run in runs)
    both = pd.merge_asof(own, other, "start", by="chrom", tolerance=2000, direction="nearest", suffixes=("", "_2"))
    both = both.dropna(subset="efficiency_2")
    names = "efficiency", "firing_time"
    held = {name: both[f"{name}_2"].between(both[f"{name}_low"], both[f"{name}_high"]) for name in names}
    print(
        f"{len(both)} of {len(own)} origins:", pd.DataFrame(held).assign(both=lambda t: t.all(axis=1)).mean().to_dict()
    )


def other_culture():
    """The share of bins in which the 90% interval of the difference in polarity holds 0."""
    path, draws = DATA / "yeast/theulot2025_nanotiming_brdu.tsv.gz", []
    for seed, culture in enumerate(["WT_rep1", "WT_rep2"]):
        result = kjma.invert(path, select=culture, chroms=CHROMS[:2], seed=seed, progress=False)
        draws.append(np.hstack([np.concatenate(one.draws("polarity").values) for one in result.values()]))
    # Both take the same systematic errors in the same order, so those cancel as they would in truth.
    low, high = np.quantile(draws[1] - draws[0], [0.05, 0.95], axis=0)
    print(f"Two cultures agree in {np.mean((low <= 0) & (high >= 0)):.1%} of bins.")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    other_speed()
    other_culture()
