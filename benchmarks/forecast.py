"""How well the rate is carried past the last sample: Müller's time course, with its 45 and 50 minutes held out.

Usage: KJMA_DATA=... python benchmarks/forecast.py
"""

import common  # noqa: F401  isort: skip
import os
import warnings
from pathlib import Path
from unittest import mock

import numpy as np
from scipy import ndimage, stats

import kjma_widgets as kjma
from kjma_widgets._progress import Task
from kjma_widgets.pipeline.shared import choose_shared

KEPT, LAST, DONE = [0, 1, 2, 3, 6], 5, 6  # Numbers of samples.


def miss(data, fit):
    """In the last sample's log copy number, at scales of 2 to 20 kb, where gains and drifts do not count."""
    entries = fit.settings.start + fit.settings.spread * stats.norm.ppf((np.arange(15) + 0.5) / 15)
    predicted = 2 - fit.program.unreplicated.interp(t=data.times[LAST] - entries).mean("t").values
    copies = 2 - data.unreplicated.values
    off = np.log(copies[LAST] / copies[DONE] / predicted)
    off = np.nan_to_num(off - np.nanmedian(off)).clip(-0.3, 0.3)
    return ndimage.gaussian_filter1d(off, 2) - ndimage.gaussian_filter1d(off, 20)


def figures(genome):
    early = {
        name: kjma.TimeCourse(data.unreplicated[KEPT], data.times[KEPT], data.x, culture=True)
        for name, data in genome.items()
    }
    settings = vars(choose_shared(early, {}, 2, Task("")).settings)
    fits = {name: kjma.Model(data, **settings).fit(progress=False) for name, data in early.items()}
    rates = [np.log10(fit.program.rate).mean("x").interp(t=50 - settings["start"]) for fit in fits.values()]
    error = np.concatenate([miss(genome[name], fit) for name, fit in fits.items()]).std()
    return f"RMS miss at 50 min {error:.3f}, SD between chromosomes of log10 I then {np.std(rates):.2f}"


if __name__ == "__main__":
    warnings.simplefilter("ignore", kjma.InferenceWarning)
    read = kjma.read(sorted(Path(os.environ["KJMA_DATA"], "asfound/GSE48212").glob("*.wig")))
    nuclear = {name: data for name, data in read.items() if name != "chrM"}
    print("Levelling off:", figures(nuclear), flush=True)
    with mock.patch("kjma_widgets.inference.problem._cut_short", return_value=None):
        print("The plain Gaussian process:", figures(nuclear))
