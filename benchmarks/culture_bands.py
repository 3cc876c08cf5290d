"""How often the 90% bands of `kjma.invert` hold the truth, and how wide they are, on cultures from `cultures.py`.

Usage: python benchmarks/culture_bands.py [FIRST SEED [EXPERIMENT ...]]. The model was developed on seeds under 100.
"""

import common  # noqa: F401  isort: skip
import sys
import warnings
from concurrent.futures import ProcessPoolExecutor

import cultures
import numpy as np
import pandas as pd

import kjma_widgets as kjma

SPEEDS = {"time_course": [1.4, 1.8, 2.2], "median_times": [1.5, 2.1], "sort_seq": [1.5, 2.1], "directions": [1.5, 2.1]}
NEAR = 3  # kb from a call to the origin that it stands for.


def median_band(posterior):
    """The times at which the edges of the band of s pass a half."""
    s = posterior.band("unreplicated")
    return np.array([[np.interp(-0.5, -own, s.t) for own in edge.T] for edge in s.values[::2]])


def intervals(result, name, cells):
    """For each variable, its lower edges, truths and upper edges. Minutes count from the release, if there is one."""
    tracks, calls = (table[table.chrom == name] for table in (result.tracks, result.origins))
    timed = result[name].fit.data.timed
    times, zero = (cells.since_release, result.settings.start) if timed else (cells.timing, 0)
    apart = np.abs(((calls.start + calls.end) / 2000).to_numpy()[:, None] - cells.positions)
    calls, nearest = calls[found := apart.min(axis=1) < NEAR], apart.argmin(axis=1)[found]
    low, high = median_band(result[name]) + zero
    return {
        "polarity": (tracks.polarity_low, cells.polarity, tracks.polarity_high),
        "mean time": (tracks.mean_time_low + zero, times.mean(axis=0), tracks.mean_time_high + zero),
        "median time": (low, np.median(times, axis=0), high),
        "efficiency": (calls.efficiency_low, cells.efficiency[nearest], calls.efficiency_high),
    }


def figures(experiment, v, seed, kb=400):
    truths = {f"chr{k}": cultures.culture(kb, [seed, k], v) for k in (1, 2)}
    data = {name: getattr(cultures, experiment)(cells, 2 * seed + k) for k, (name, cells) in enumerate(truths.items())}
    with warnings.catch_warnings(action="ignore"):
        result = kjma.invert(data, jobs=1, progress=False)
    found = [intervals(result, name, cells) for name, cells in truths.items()]
    r = np.corrcoef(np.hstack([cells.polarity for cells in truths.values()]), result.tracks.polarity)[0, 1]
    row = {"experiment": experiment, "true v": v, "v": result.settings.v, "r": r}
    for name in found[0]:
        low, true, high = np.hstack([np.array(one[name]) for one in found])
        row |= {name: np.mean((low <= true) & (true <= high)), f"{name} width": np.mean(high - low)}
    print(experiment, result.settings, flush=True)
    return row


if __name__ == "__main__":
    cases = [(name, v) for name in sys.argv[2:] or SPEEDS for v in SPEEDS[name]]
    first = int(sys.argv[1]) if len(sys.argv) > 1 else 100
    with ProcessPoolExecutor() as pool:
        table = pd.DataFrame(pool.map(figures, *zip(*cases, strict=True), range(first, first + len(cases))))
    print(table.round(3).to_string(), table.groupby("experiment").mean().round(3).to_string(), sep="\n")
