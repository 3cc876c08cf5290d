"""A small run of every assay, by `Model` and by the command, boiled down to numbers.

It uses released names alone, so any release can run it: ``python tests/small_runs.py numbers.json``.
"""

import contextlib
import io
import json
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import kjma_widgets as kjma
from kjma_widgets.cli import main

ALONE = ["time-course", "directions", "sort-seq", "marker-frequency", "median-time", "mean-time", "repli-seq", "fibres"]
CASES = [*ALONE, "time-course+directions"]
PROFILES = ["polarity", "mean_time", "initiation_profile"]


def numbers(values, most=20):
    flat = np.asarray(values, float).ravel()
    return [float(f"{value:.8g}") for value in flat[:: -(-len(flat) // most) or 1]]


def observed(assay, cells):
    return {
        "time-course": lambda: kjma.observe(cells, [8, 14, 20, 28], 0.05, 1),
        "directions": lambda: kjma.ForkDirections.observe(cells, 0.1, 2, gain=0.8),
        "sort-seq": lambda: kjma.CopyNumber.observe(cells, 0.03, 3, s_phase=45),
        "marker-frequency": lambda: kjma.CopyNumber.observe(cells, 0.01, 4, doubling=80),
        "median-time": lambda: kjma.ReplicationTimes.observe(cells, 1.0, 5),
        "mean-time": lambda: kjma.ReplicationTimes.observe(cells, 1.0, 6, statistic="mean"),
        "repli-seq": lambda: kjma.RepliSeq.observe(cells, 0.15, 7, s_phase=45, fractions=4),
        "fibres": lambda: kjma.Fibres.observe(cells, 8),
    }[assay]()


def of_fit(fit):
    return {"settings": str(fit.settings), "assumed": list(fit.assumed), "evidence": numbers(fit.log_evidence)} | {
        f"fit {name}": numbers(fit.program[name]) for name in PROFILES
    }


def by_model(case, sampled=True):
    cells = kjma.simulate(kjma.examples.two_zones().isel(x=slice(0, None, 2)), cells=300, seed=0, progress=False)
    model = kjma.Model([observed(assay, cells) for assay in case.split("+")])
    with warnings.catch_warnings(action="ignore", category=kjma.InferenceWarning):
        if not sampled:
            return of_fit(model.fit(progress=False))
        posterior = model.sample(40, 1, 0, warmup=30, progress=False)
        bands = {f"band {name}": numbers(posterior.band(name)[::2]) for name in PROFILES}
        return of_fit(posterior.fit) | bands | {"band rate": numbers(posterior.band("rate", t=15)[::2])}


def by_command(case, folder, sampled=True):
    flags = [f"--assay={assay}" for assay in case.split("+")]
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
        assert main(["simulate", *flags, "--kb=70", "--chromosomes=1", "--cells=300", f"--out={folder}/in"]) == 0
        files = sorted(map(str, folder.glob("in/simulated_*")))
        files += [
            f"--chrom-sizes={path}" for path in folder.glob("in/truth/chrom.sizes")
        ]  # Until then, all were closed.
        assert main(["invert", *files, f"--draws={20 * sampled}", "--jobs=1", f"--out={folder}/out"]) == 0
    (saved,) = folder.glob("out/*.nc")
    if not sampled:
        return of_fit(kjma.load(saved))
    found = of_fit(kjma.load(saved).fit)
    for path in sorted(folder.glob("out/*.bedgraph")):
        found[f"track {path.stem}"] = numbers(np.loadtxt(path, usecols=3, comments="track"))
    for path in folder.glob("out/*.tsv"):
        table = pd.read_csv(path, sep="\t").select_dtypes("number")
        found |= {f"table {name}": numbers(table[name]) for name in table}
    return found


if __name__ == "__main__":
    recorded = {}
    for case in CASES:
        with tempfile.TemporaryDirectory() as folder:
            recorded |= {f"Model {case}": by_model(case), f"command {case}": by_command(case, Path(folder))}
    Path(sys.argv[1]).write_text("{\n" + ",\n".join(f'"{k}": {json.dumps(v)}' for k, v in recorded.items()) + "\n}\n")
