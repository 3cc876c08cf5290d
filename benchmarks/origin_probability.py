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


def calls(experiment, seed):
    """A call is real if it is the nearest to a true origin, and near enough."""
    truths = {f"chr{k}": cultures.culture(500, [seed, k], cells=600) for k in range(1, 7)}
    data = {name: getattr(cultures, experiment)(cells, 9 * seed + k) for k, (name, cells) in enumerate(truths.items())}
    with warnings.catch_warnings(action="ignore"):
        found = kjma.invert(data, draws=0, jobs=1, progress=False).origins.assign(experiment=experiment, real=False)
    for name, own in found.groupby("chrom"):
        true = truths[name].positions[truths[name].efficiency > LEAST_EFFICIENCY]
        apart = np.abs(((own.start + own.end) / 2000).to_numpy()[:, None] - true)
        found.loc[own.index[apart.argmin(axis=0)[apart.min(axis=0) < NEAR]], "real"] = True
    return found


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        table = pd.concat(pool.map(calls, ["time_course", "sort_seq", "median_times", "directions"], range(200, 204)))
    for groups in pd.cut(table.probability, [0, 0.3, 0.6, PROBABLE, 1]), "experiment":
        shares = table.groupby(groups, observed=True).agg(
            calls=("real", "size"), probability=("probability", "mean"), real=("real", "mean")
        )
        print(shares.round(2))
