"""A whole synthetic human genome from end to end: Repli-seq in sixteen fractions at 50 kb, with bands.

Usage: python benchmarks/human.py FOLDER [--cluster]. With --cluster, two chromosomes are fitted here and on a Dask
cluster that loses a worker, and the files are compared.
"""

import common  # isort: skip
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd

import kjma_widgets as kjma

# Those of hg38, in Mb.
LENGTHS = [249, 242, 198, 190, 182, 171, 159, 145, 138, 134, 135, 133]
LENGTHS += [114, 107, 102, 90, 83, 80, 59, 64, 47, 51, 156, 57]
NAMES = [f"chr{name}" for name in (*range(1, 23), "X", "Y")]
# About what the Repli-seq of HCT116 chooses (Zhao et al. 2020).
PRIOR = kjma.AdditivePrior(1e-6, 1.0, 170, 486, 0.25, trend=0.01)
INVERT = [Path(sys.executable).with_name("kjma"), "invert"]


def simulate(path):
    tables, truths = [], []
    for seed, (name, mb) in enumerate(zip(NAMES, LENGTHS, strict=True)):
        rate = PRIOR.draw(np.arange(0, 1001, 10), np.arange(25, 1000 * mb, 50), seed)
        program = kjma.forward(rate * (0.1 + (rate.t / 200) ** 2), v=2.0)
        data = kjma.RepliSeq.observe(program, 0.0, s_phase=600, pulse=0.05).measured.values
        values = (data + 0.1) * np.random.default_rng(seed).lognormal(0, 0.1, data.shape)
        place = {"chrom": name, "start": 50_000 * np.arange(20 * mb), "end": 50_000 * np.arange(1, 20 * mb + 1)}
        table = pd.DataFrame(place | {f"S{k}": own for k, own in enumerate(values, 1)})
        tables.append(table.drop(range(8 * mb, 8 * mb + 60)))  # A centromere.
        truths.append(program.polarity.values)
    pd.concat(tables).to_csv(path, sep="\t", index=False, float_format="%.4g")
    np.save(path.with_suffix(".npy"), np.concatenate(truths))


def whole(path, out):
    common.one_core()
    print(common.cost([*INVERT, path, "--out", out]), flush=True)
    began, result, truth = time.monotonic(), kjma.load(out), np.load(path.with_suffix(".npy"))
    tracks = result.tracks
    print(f"Loading it takes {time.monotonic() - began:.1f} s. {len(result.origins):,} origins.", *result.warnings)
    held = ((tracks.polarity_low <= truth) & (truth <= tracks.polarity_high)).mean()
    print(f"Polarity: r = {np.corrcoef(tracks.polarity, truth)[0, 1]:.3f}, and its band holds {held:.0%}.")


def on_a_cluster(path, folder):
    from distributed import LocalCluster

    command = [*INVERT, path, "--chrom", "chr17", "--chrom", "chr21", "--out"]
    subprocess.run([*command, folder / "here"], check=True, capture_output=True)
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster:
        run = subprocess.Popen([*command, folder / "there", "--scheduler", cluster.scheduler_address])
        while not (busy := [name for name, tasks in cluster.get_client().processing().items() if tasks]):
            time.sleep(1)
        time.sleep(10)
        next(one for one in cluster.workers.values() if one.worker_address == busy[0]).process.process.kill()
        assert run.wait() == 0
    here, there = ({file.name: file.read_bytes() for file in (folder / name).iterdir()} for name in ("here", "there"))
    print("A busy worker was killed, and the files are", "the same." if here == there else "DIFFERENT.")


if __name__ == "__main__":
    (folder := Path(sys.argv[1])).mkdir(parents=True, exist_ok=True)
    if not (path := folder / "repliseq.tsv").exists():
        simulate(path)
    on_a_cluster(path, folder) if "--cluster" in sys.argv else whole(path, folder / "fit")
