"""`kjma.plan` against the real thing: `kjma simulate` at that depth, and `kjma invert` on its files.

Usage: python benchmarks/planning.py [SEED]
"""

import sys
import tempfile
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import common
import numpy as np
import pandas as pd

import kjma_widgets as kjma
from kjma_widgets.assays import conventions
from kjma_widgets.pipeline.planning import detection
from kjma_widgets.pipeline.simulated_genome import Population, noise_at, yeast_like

DESIGNS = [
    ("time-course", [6, 12, 18, 24, 30], 100),
    ("time-course", [6, 12, 18, 24, 30], 2000),
    ("time-course", [8, 12], 500),
    ("sort-seq", None, 200),
    ("sort-seq", None, 3000),
    ("directions", None, 30),
    ("repli-seq", None, 200),
]


def inverted(truths, assay, times, depth, seed):
    kind = conventions.offered()[assay]
    data = Population(truths, 5000, seed).observe(kind, noise_at(kind, depth, truths[0]), times, 6)
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / f"{assay}.tsv").write_text(kind.text(data))
        return kjma.invert(path, ends="closed", draws=60, seed=seed, jobs=1, progress=False)


def row(design, seed):
    """Widths on the program itself, and the finding of origins on three copies with others planted."""
    warnings.simplefilter("ignore")
    (assay, times, depth), (truth,) = design, yeast_like(1, 240, 2.0, False, seed)
    forecast, seconds = common.timed(kjma.plan, truth.source, assay, times=times, depth=depth, progress=False)
    rng = np.random.default_rng(seed + 1)
    others = [detection.planted(truth, truth.source.position.values, 3, rng) for _ in range(3)]
    result = inverted([truth, *(one[0] for one in others)], assay, times, depth, seed + 1)
    tracks, found = result.tracks.query("chrom == 'chr1'"), {"assay": assay, "samples": times, "depth": depth}
    for name in "polarity", "trep":
        found |= {
            name: (tracks[f"{name}_high"] - tracks[f"{name}_low"]).mean(),
            f"{name} forecast": forecast.widths.width[name],
        }
    calls, hits = result.origins.assign(kb=lambda t: (t.start + t.end) / 2000), []
    for k, (_, places, _) in enumerate(others, 2):
        hits += [(abs(calls.kb[calls.chrom == f"chr{k}"] - place) <= 3).any() for place in places]
    expected = forecast.chance(np.concatenate([one[2] for one in others]).clip(1e-3, 1)).sum()
    return found | {
        "planted": len(hits),
        "found": sum(hits),
        "forecast": expected,
        "s": seconds,
        "best": forecast.extra["sample"][0],
    }


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        rows = pool.map(row, DESIGNS, [int(sys.argv[1]) if sys.argv[1:] else 0] * len(DESIGNS))
    print(pd.DataFrame(rows).round(2).to_string(index=False))
