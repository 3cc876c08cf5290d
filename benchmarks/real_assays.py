"""Each kind of experiment on published data, with no options but those that pick it.

Usage: KJMA_DATA=... python benchmarks/real_assays.py FOLDER [directions] [together] [mutant] [circle] [human]
The results stay in the folder, and a run that is repeated resumes from them.
"""

import common  # isort: skip  # noqa: F401
import contextlib
import io
import os
import sys
from pathlib import Path

import findings
import score_yeast

from kjma_widgets.cli import main

DATA, OUT = Path(os.environ["KJMA_DATA"]), Path(sys.argv[1])
OKSEQ, NANOPORE = (DATA / "yeast" / score_yeast.ASSAYS[name] for name in ("okseq", "nanoforkspeed"))
COURSE = sorted((DATA / "asfound/GSE48212").glob("*.wig"))


def run(command, name, *words):
    with contextlib.redirect_stdout(io.StringIO()):
        assert main([command, *map(str, words), "--out", str(OUT / name)]) == 0
    return OUT / name


def directions():
    for name, file in (("okseq", OKSEQ), ("nanopore", NANOPORE)):
        folder = run("invert", name, file, "--draws", 0)
        print(f"{name}: r {score_yeast.against_assay(folder, file):.3f}, {len(findings.origins(folder))} origins")


def together():
    for name, files in (("course", COURSE), ("okseq", [OKSEQ]), ("both", [*COURSE, OKSEQ])):
        folder = run("invert", name, *files, "--draws", 0)
        print(f"{name}: r with nanopore {score_yeast.against_assay(folder, NANOPORE):.3f}", flush=True)


def mutant():
    file = DATA / "yeast/natsume2013_sortseq.tsv.gz"
    folders = [run("invert", name, file, "--select", name) for name in ("W303", "Dbf4myc")]
    table = findings.changes(run("compare", "changes", *folders, "--force"), DATA)
    found = table.assign(later=table.change == "later", earlier=table.change == "earlier").groupby("near")
    print(found.agg({"chrom": "size", "later": "sum", "earlier": "sum", "delay": "median"}).to_string())
    print("Near a centromere, of the 20 clearest changes:", table.near[:20].sum())


def circle():
    folder = run("invert", "haloferax", DATA / "other/hawkins2013_haloferax_mfa.tsv.gz")
    print("kb from each known origin:", findings.haloferax_misses(folder).round())


def human():
    folder = run(
        "invert",
        "hct116",
        DATA / "human/zhao2020_hct116_repliseq16_50kb.tsv.gz",
        "--chrom=21",
        "--chrom=22",
        "--draws=0",
    )
    zones, found, shifted = findings.zones_found(folder, DATA)
    print(f"{found} of {zones} zones, and {shifted:.1f} when shifted; {len(findings.origins(folder))} calls")


if __name__ == "__main__":
    for study in (directions, together, mutant, circle, human):
        if study.__name__ in sys.argv or len(sys.argv) == 2:
            study()
