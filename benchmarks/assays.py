"""Each kind of experiment on synthetic data: how often bands hold the truth, alone and together, and false calls.

Usage: python benchmarks/assays.py [bands] [together] [replicates] [commands]
"""

import common  # isort: skip  # noqa: F401
import contextlib
import io
import sys
import tempfile
from pathlib import Path

import assay_cases as cases
import numpy as np
import pandas as pd
from small_genome import track

import kjma_widgets as kjma
from kjma_widgets.cli import main

SEEDS = range(10, 18)


def show(title, rows):
    print(f"\n{title}\n{pd.DataFrame(rows).T.round(2).to_string()}", flush=True)


def bands():
    for told, title in ((True, "With the true settings"), (False, "With no settings given")):
        rows = {
            assay: pd.DataFrame(cases.coverage(assay, seed, told) for seed in SEEDS).mean() for assay in cases.NOISE
        }
        settings = {"v": cases.V, "leeway": {}} if told else {}
        rows["fibres"] = pd.DataFrame(cases.fibres_coverage(seed, **settings) for seed in SEEDS).mean()
        show(title, rows)


def together():
    rows = []
    for seed in SEEDS:
        program = cases.truth(seed)[0]
        for name, model in cases.alone_and_together(seed).items():
            band = cases.sampled(model, seed).band(["polarity", "mean_time"])
            widths = {f"{key} width": float((band[key][2] - band[key][0]).mean()) for key in band}
            held = cases.held(band.polarity.values, program.polarity.interp(x=band.x).values)
            rows.append({"fit": name, **widths, "polarity held": held})
    show("Alone and together", pd.DataFrame(rows).groupby("fit").mean().T)


def replicates():
    rows = {}
    for assay in ("directions", "sort-seq", "mean-time"):
        program = cases.truth(20, kb=1200, cells=1)[0]
        drawn = [cases.sampled(cases.true_model(assay, cases.observed(assay, program, k)), k) for k in range(8)]
        p = np.concatenate([kjma.compare(*drawn[k : k + 2], progress=False).origins.p_value for k in range(0, 8, 2)])
        rows[assay] = {"origins": len(p), "p < 0.05": np.mean(p < 0.05), "p < 0.2": np.mean(p < 0.2)}
    show("Replicates, with the true settings", rows)


def run(*words):
    with contextlib.redirect_stdout(io.StringIO()):
        assert main(list(map(str, words))) == 0


def commands():
    """Point origins, which the smooth prior does not expect, through files and with no options."""
    rows = {}
    for assay in cases.NOISE:
        with tempfile.TemporaryDirectory() as scratch:
            sim, out = Path(scratch, "sim"), Path(scratch, "out")
            run("simulate", "--out", sim, "--assay", assay, "--seed", 5)
            run("invert", *sim.iterdir(), "--out", out)
            rows[assay] = {"r": track(sim / "truth", "polarity").value.corr(track(out, "polarity").value)}
            for name in ("polarity", "mean_time"):
                band = [track(out, f"{name}{edge}").value for edge in (".low", "", ".high")]
                rows[assay][name] = cases.held(band, track(sim / "truth", name).value)
    show("kjma simulate, then kjma invert", rows)


if __name__ == "__main__":
    for study in (bands, together, replicates, commands):
        if study.__name__ in sys.argv or len(sys.argv) == 1:
            study()
