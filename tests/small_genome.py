"""A genome that `kjma invert` fits in a moment, and stand-ins for the slow choice of its settings."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

import kjma_widgets as kjma
from kjma_widgets.cli import main
from kjma_widgets.pipeline import analysis, scheduling
from kjma_widgets.pipeline.known_origins import known_prior
from kjma_widgets.plotting import report
from kjma_widgets.results.genome import Shared

TRACKS = ["polarity", "mean_time", "initiations", "terminations", "trep", "twidth", "oem"]
ORIGINS = {"chr2": (40, 12.5), "chr10": (36, 24.5), "chr1": (32, 15.5)}  # Each one's length, and its origin, in kb.


@cache
def program(kb, origin):
    return kjma.forward(kjma.point_origins([origin], 0.3, x=np.arange(kb) + 0.5, t=np.arange(0, 30.1, 0.5)))


def write_files(folder, genome=ORIGINS, seed=0):
    """Copy numbers as bedGraph. Each chromosome's last bin is 300 bp long."""
    folder.mkdir(exist_ok=True)
    for minute in (3, 7, 11, 15, 22):
        lines = []
        for name, (kb, origin) in genome.items():
            data = kjma.observe(program(kb, origin), [minute], kjma.Noise(0.01, relative=True), seed + minute + kb)
            ends = np.minimum(1000 * np.arange(1, kb + 1), 1000 * kb - 700)
            lines += [
                f"{name}\t{1000 * i}\t{ends[i]}\t{2 - s:.4f}\n" for i, s in enumerate(data.unreplicated.values[0])
            ]
        (folder / f"wt_{minute + 10}min.bedgraph").write_text("".join(lines), encoding="utf-8")
    return sorted(map(str, folder.glob("*.bedgraph")))


def known_settings(genome, keywords, jobs, task, known=None):
    prior, noise = kjma.AdditivePrior(1e-3, 1.5, 3, 20, 0.2, 0.5), kjma.Noise(0.02, relative=True)
    prior = known_prior(prior) if known else prior
    model = kjma.Model(
        next(iter(genome.values())), keywords.get("v", 2.0), noise, prior, start=10, spread=0.5, until=30
    )
    return Shared(model.settings, (kjma.TimeCourse,), "a test")


class Runs:
    """Runs the command in this process, noting the work that it does. `faults` are raised on chromosomes so long."""

    def __init__(self, folder, monkeypatch, drawn=False):
        self.files, self.out = write_files(folder / "in"), folder / "out"
        self.work, self.faults, real = [], {}, scheduling.infer

        def choose(*arguments):
            self.work.append("settings")
            return known_settings(*arguments)

        def infer(data, *arguments):
            self.work.append(len(data.x))
            if len(data.x) in self.faults:
                raise self.faults[len(data.x)]
            return real(data, *arguments)

        monkeypatch.setattr(analysis, "choose_shared", choose)
        monkeypatch.setattr(scheduling, "infer", infer)
        if not drawn:  # A figure takes longer than these fits.
            monkeypatch.setattr(report, "figure", lambda *_: "data:,")

    def __call__(self, *options):
        self.work.clear()
        return main(["invert", *self.files, "--out", str(self.out), "--draws", "0", "--jobs", "1", *options])

    def track(self, name):
        return track(self.out, name)

    def text(self, name):
        return (self.out / name).read_text(encoding="utf-8")


def run_once(folder, *options, drawn=False):
    with pytest.MonkeyPatch.context() as monkeypatch:
        run = Runs(folder, monkeypatch, drawn)
        assert run(*options) == 0
    return run


def track(folder, name):
    titled = (path := folder / f"{name}.bedgraph").read_bytes().startswith(b"track ")
    return pd.read_csv(path, sep="\t", names=["chrom", "start", "end", "value"], quoting=3, skiprows=int(titled))


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}
