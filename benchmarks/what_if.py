"""Whether `kjma.what_if` foretells what deleting an origin does, on programs whose true answer is known.

Usage: python benchmarks/what_if.py [SEEDS]
"""

import common  # noqa: F401  isort: skip
import sys
import warnings

import numpy as np
import pandas as pd

import kjma_widgets as kjma
from kjma_widgets.pipeline.simulated_genome import yeast_like


def deletions(seed, kb=300):
    """For each efficient origin: the true delay there, the forecast, and how much of the truth the band holds."""
    source = yeast_like(1, kb, 2.0, False, seed)[0].source
    truth = kjma.forward(source)
    data = kjma.observe(truth, np.arange(4, 32, 4), 0.04, seed)
    result = kjma.invert(data, v=2.0, draws=80, progress=False)
    for k in np.flatnonzero(truth.efficiency > 0.5):
        at, after = float(truth.position[k]), kjma.forward(source.drop_isel(origin=k))
        if abs((result.origins.start + result.origins.end) / 2000 - at).min() > 3:
            print(f"The origin at {at:.0f} kb was not called, so it cannot be deleted.")
            continue
        found, near = kjma.what_if(result, delete=at), abs(after.mean_time - truth.mean_time) > 0.5
        low, middle, high = found.band("mean_time")
        yield {
            "delay": float((after.mean_time - truth.mean_time).interp(x=at)),
            "forecast": float(found.difference("mean_time")[1].interp(x=at)),
            "held": float(((low <= after.mean_time) & (after.mean_time <= high))[near].mean()),
            "error": float(abs(middle - after.mean_time)[near].mean()),
        }


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    table = pd.DataFrame([row for seed in range(int(sys.argv[1]) if sys.argv[1:] else 4) for row in deletions(seed)])
    print(table.round(2).to_string(), table.mean().round(2).to_string(), sep="\n")
    print(f"The forecast delay is {(table.forecast / table.delay).median():.2f} times the true one, in the median.")
