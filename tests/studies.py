"""Studies on synthetic data, where a true value exists. The tests run them small, the benchmarks in full."""

import warnings

import numpy as np
import pandas as pd
import yeast_like
from assay_cases import sampled
from oracles import prior_draw

import kjma_widgets as kjma

TIMES = range(10, 55, 5)
SETTINGS = {"rate": 1e-4, "decades": 1, "length": 10, "duration": 10}
CHECKED = ["rate", "unreplicated", "polarity", "initiation_profile"]


def drawn(seed, kb=100, stated_noise=0.05, **settings):
    """A true program, and the model of its data."""
    settings = SETTINGS | settings
    truth = kjma.forward(prior_draw(np.random.default_rng([seed, 7]), kb=kb, **settings))
    data = kjma.observe(truth, TIMES, 0.05, seed=seed)
    return truth, kjma.Model(data, v=2.0, noise=stated_noise, prior=kjma.Prior(**settings))


def coverage(seeds, draws, warmup, **options):
    """For each data set, the share of points at which the 90% band holds the truth."""
    rows, times = [], np.arange(2.5, 50, 5)
    for seed in seeds:
        truth, model = drawn(seed, **options)
        posterior = sampled(model, seed, draws, warmup=warmup)
        band, truth = posterior.band(CHECKED, 0.9, t=times), truth[CHECKED].sel(t=times)
        held = (band.isel(quantile=0) <= truth) & (truth <= band.isel(quantile=2))
        rows.append({name: float(held[name].mean()) for name in CHECKED})
    return pd.DataFrame(rows)


def summed_evidence(seeds, settings, **axes):
    return sum(kjma.scan(drawn(seed, **settings)[1], progress=False, **axes) for seed in seeds)


def inverted(kb, seed, v=yeast_like.V):
    """`kjma.invert` on a yeast-like chromosome: the truth, the hyperparameters, the posterior and its summary."""
    truths, genome = yeast_like.genome([kb], seed, v)
    with warnings.catch_warnings(action="ignore", category=kjma.InferenceWarning):
        result = kjma.invert(genome, jobs=1, progress=False)
    return truths["chr1"], result._genome.shared, result["chr1"], result._genome.chromosomes["chr1"].summary


def held(truth, low, high):
    """The share of bins in which a band holds the truth, to the four decimals of a track."""
    return float(((low <= truth + 5e-5) & (truth - 5e-5 <= high)).mean())


def with_outliers(data, seed):
    """2% of the points replaced by values anywhere from −2 to 3."""
    values, rng = data.unreplicated.values.copy(), np.random.default_rng(seed)
    wild = rng.choice(values.size, values.size // 50, replace=False)
    values.flat[wild] = rng.uniform(-2, 3, len(wild))
    return kjma.TimeCourse(values, data.times, data.x)
