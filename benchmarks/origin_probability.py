"""Whether the probability of origin calls is calibrated, on cultures from `cultures.py` that did not set it."""

import common  # noqa: F401  isort: skip
import warnings
from concurrent.futures import ProcessPoolExecutor

import cultures
import numpy as np
import pandas as pd

import kjma_widgets as kjma
from kjma_widgets.constants import LEAST_EFFICIENCY, PROBABLE

NEAR = 3  # kb.
RUNS = [(name, False) for name in ("time_course", "sort_seq", "median_times", "directions")]
RUNS += [("time_course", True), ("median_times", True)]


def imperfect_list(truths, seed):
    """It lacks a fifth of the origins, and a quarter of what it has is no origin."""
    rng, rows = np.random.default_rng([seed, 9]), []
    for name, cells in truths.items():
        true = cells.positions[rng.random(len(cells.positions)) < 0.8]
        places = np.r_[true + 0.3 * rng.standard_normal(len(true)), rng.uniform(0, cells.x[-1], len(true) // 3)]
        rows += [(name, round(1000 * place), "listed") for place in places]
    return pd.DataFrame(rows, columns=["chrom", "position", "name"])


def calls(run, seed):
    """A call is real if it is the nearest to a true origin that fires, and near enough."""
    (experiment, listed), truths = run, {f"chr{k}": cultures.culture(500, [seed, k], cells=600) for k in range(1, 7)}
    data = {name: getattr(cultures, experiment)(cells, 9 * seed + k) for k, (name, cells) in enumerate(truths.items())}
    with warnings.catch_warnings(action="ignore"):
        origins = imperfect_list(truths, seed) if listed else None
        result = kjma.invert(data, draws=0, origins=origins, jobs=1, progress=False)
    found = result.origins.assign(experiment=experiment + " with a list" * listed)
    found = found.assign(known=found["name"] == "listed", real=False)
    for name, own in found.groupby("chrom"):
        true = truths[name].positions[truths[name].efficiency > LEAST_EFFICIENCY]
        apart = np.abs(((own.start + own.end) / 2000).to_numpy()[:, None] - true)
        found.loc[own.index[apart.argmin(axis=0)[apart.min(axis=0) < NEAR]], "real"] = True
    return found


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        table = pd.concat(pool.map(calls, RUNS, range(300, 300 + len(RUNS))), ignore_index=True)
    for groups in ["known", pd.cut(table.probability, [0, 0.3, 0.6, PROBABLE, 1])], "experiment":
        shares = table.groupby(groups, observed=True).agg(
            calls=("real", "size"), probability=("probability", "mean"), real=("real", "mean")
        )
        print(shares.round(2))
