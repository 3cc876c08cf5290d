"""Human Repli-seq in 16 fractions: CPU time and memory for chr21 and for chr1, which is over five times as long.

Usage: KJMA_DATA=... python benchmarks/scale.py. Settings are chosen once, on chr21, and timed apart.
"""

from common import timed  # isort: skip
import os
import resource
from pathlib import Path

import kjma_widgets as kjma
from kjma_widgets._blas import one_thread
from kjma_widgets._progress import Task
from kjma_widgets.assays.binning import covered, cut
from kjma_widgets.constants import DRAWS
from kjma_widgets.pipeline.analysis import Analysis
from kjma_widgets.pipeline.sampling import Plan
from kjma_widgets.pipeline.workers import workers


def fitted(name, data, shared, draws):
    analysis, plan = Analysis({name: data}), Plan(draws, seed=0)
    with workers(1) as pool:
        analysis.fit(genome := analysis.begin(shared, plan), plan, pool, Task(""))
    assert not genome.failed and "not_converged" not in {flag.kind for flag in genome.chromosome_flags()}


if __name__ == "__main__":
    genome = kjma.read(Path(os.environ["KJMA_DATA"], "human/zhao2020_hct116_repliseq16_50kb.tsv.gz"))
    with one_thread():
        shared, took = timed(Analysis(genome, ["chr21"]).choose, 1, Task(""))
        print(f"Settings: {took:.0f} CPU s", flush=True)
        fitted("compile", cut(genome["chr21"], slice(500, 540)), shared, 2)
        for draws in (0, DRAWS):
            for name in ("chr21", "chr1"):
                data, took = genome[name], timed(fitted, name, genome[name], shared, draws)[1]
                whole, seen = (bins * (data.x[1] - data.x[0]) / 1000 for bins in (len(data.x), covered(data).sum()))
                peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
                print(
                    f"{name}, {draws} draws: {took:.0f} CPU s; {took / whole:.2f} per Mb of {whole:.0f}; "
                    f"{took / seen:.2f} per Mb of the {seen:.0f} with data; {peak:.2f} GB so far",
                    flush=True,
                )
