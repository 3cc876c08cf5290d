"""The whole yeast genome: CPU time and memory beside the baseline's single fit, and the scores of each.

Usage: KJMA_DATA=... python benchmarks/genome.py [FOLDER]. The results are kept in the folder, if one is named.
"""

import common  # isort: skip
import os
import sys
import tempfile
from pathlib import Path

import pandas as pd
import score_yeast

FOUND = Path(os.environ["KJMA_DATA"], "asfound")
INVERT = [Path(sys.executable).with_name("kjma"), "invert"]
MULLER = [*INVERT, *sorted((FOUND / "GSE48212").glob("*.wig"))]
BASELINE = [sys.executable, common.HERE / "baseline/plain_yeast.py"]
SUM = "1.5,4,1,20,3e-4,15,3,1,0.1"


def main(folder):
    common.one_core()
    common.cost([*MULLER, "--chrom", "chr1", "--v", "2", "--draws", "10", "--out", folder / "compile"])
    commands = {
        "smoothing": lambda out: [*BASELINE, out, "smooth"],
        "baseline": lambda out: [*BASELINE, out, SUM],
        "map": lambda out: [*MULLER, "--draws", "0", "--out", out],
        "default": lambda out: [*MULLER, "--out", out],
        "alvino": lambda out: [*INVERT, FOUND / "Alvino07.xls", "--out", out],
    }
    rows = {}
    for name, make in commands.items():
        rows[name] = common.cost(make(folder / name)) | score_yeast.scores(folder / name)
        print(name, {key: round(float(value), 3) for key, value in rows[name].items()}, flush=True)
    table = pd.DataFrame(rows)
    table.loc["beside the baseline"] = table.loc["CPU s"] / table.loc["CPU s", "baseline"]
    print(table.round(3).to_string())


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1] if len(sys.argv) > 1 else scratch))
