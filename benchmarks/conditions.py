"""`kjma.compare` on the Nanotiming cultures of Theulot et al. 2025: two mutants, and replicates against each other.

Usage: KJMA_DATA=... python benchmarks/conditions.py FOLDER [odd|even|all] [DRAWS]. The fits are kept in FOLDER.
"""

import common  # noqa: F401  isort: skip
import os
import sys
import warnings
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd

import kjma_widgets as kjma

DATA = Path(os.environ["KJMA_DATA"]) / "yeast"
NUMERALS = ["I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII", "XIII", "XIV", "XV", "XVI"]
END = 10_000  # bp of a chromosome that count as its end.


def fitted(folder, genotype, replicate, draws):
    if not (out := folder / f"{genotype}{replicate}").exists():
        path = DATA / "theulot2025_nanotiming_brdu.tsv.gz"
        kjma.invert(path, out, draws=draws, select=f"{genotype}_rep{replicate}", progress=False)
    return kjma.load(out)


def hits(regions, places):
    """How many of the places (chrom, start, end) some region overlaps."""
    return sum(((regions.chrom == c) & (regions.start < b) & (regions.end > a)).any() for c, a, b in places)


def main(folder, half="all", draws=0):
    chroms = [f"chr{n}" for n in NUMERALS[{"odd": np.s_[::2], "even": np.s_[1::2], "all": np.s_[:]}[half]]]
    whole = {g: [fitted(Path(folder), g, r, int(draws)) for r in (1, 2, 3)] for g in ("WT", "CTF19", "RIF1")}
    runs = {g: [{c: one[c] for c in chroms if c in one} for one in own] for g, own in whole.items()}
    lengths = {c: 1000 * (one.fit if hasattr(one, "fit") else one).data.x[-1] for c, one in runs["WT"][0].items()}
    gff = pd.read_csv(DATA / "theulot2025_bt1_origins_centromeres.gff3", sep="\t", comment="#", header=None)
    centromeres = gff[(gff[2] == "centromere") & gff[0].isin(lengths)][[0, 3, 4]].values
    ends = [(c, *span) for c, n in lengths.items() for span in ((0, END), (n - END, n))]

    def row(name, first, second):
        found = kjma.compare(first, second, progress=False)
        regions, causes = found.regions, found.changed.cause.value_counts()
        return {
            "comparison": name,
            "regions": len(regions),
            "% of genome": 100 * (regions.end - regions.start).sum() / sum(lengths.values()),
            f"of {len(centromeres)} centromeres later": hits(regions[regions.difference > 0], centromeres),
            f"of {len(ends)} ends earlier": hits(regions[regions.difference < 0], ends),
            "origins": len(found.changed),
            "own": causes.get("own", 0) + causes.get("both", 0),
            "neighbours": causes.get("neighbours", 0),
            "own, time unchanged": ((found.origins.change == "") & (found.origins.own_q_value < 0.05)).sum(),
        }

    rows = []
    for g in "CTF19", "RIF1":
        rows += [row(f"{g}, {n} a side", runs["WT"][:n], runs[g][:n]) for n in (3, 2, 1)]
    for g, own in runs.items():
        rows += [row(f"{g} {a + 1} against {b + 1}", own[a], own[b]) for a, b in combinations(range(3), 2)]
        rows += [row(f"{g} {k + 1} against the others", own[:k] + own[k + 1 :], own[k]) for k in range(3)]
    print(pd.DataFrame(rows).round(2).to_string(index=False))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    main(*sys.argv[1:])
