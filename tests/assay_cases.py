"""One known program, and every kind of experiment on cells simulated from it."""

import warnings
from functools import cache
from unittest import mock

import numpy as np
import xarray as xr

import kjma_widgets as kjma
from kjma_widgets.results import convergence

V, UNTIL = 2.0, 60.0
PRIOR = kjma.AdditivePrior(rate=1e-3, decades=0.7, length=10, duration=30, interaction=0.1, trend=0.3)
CHECKED = ["polarity", "mean_time", "initiation_profile"]
NOISE = {
    "directions": 0.1,
    "sort-seq": 0.03,
    "marker-frequency": 0.015,
    "median-time": 1.0,
    "mean-time": 1.0,
    "repli-seq": 0.15,
}
# What a model must be told for it to be the one that made the data.
KNOWN = {
    "directions": {"gain": 0.7},
    "sort-seq": {"s_phase": 40},
    "marker-frequency": {"doubling": 60},
    "median-time": {},
    "mean-time": {},
    "repli-seq": {"s_phase": 40, "blur": 0.05, "pulse": 0.1, "avrami": 2},
}


@cache
def truth(seed=0, kb=240, ends="closed", cells=20_000):
    """A draw from PRIOR whose S phase ends in time: its exact program, and simulated cells."""
    for attempt in range(100):
        rate = PRIOR.draw(np.arange(UNTIL + 1), np.arange(1, kb, 2), seed=100 * seed + attempt)
        if (program := kjma.forward(rate, V, ends)).unreplicated.isel(t=-1).max() < 0.02:
            return program, kjma.simulate(rate, V, cells, seed, ends, progress=False)
    raise AssertionError("No draw finished.")


def observed(assay, source, seed=0, noise=None, **options):
    noise, options = NOISE[assay] if noise is None else noise, KNOWN[assay] | options
    if assay == "directions":
        return kjma.ForkDirections.observe(source, noise, seed, **options)
    if assay == "repli-seq":
        return kjma.RepliSeq.observe(source, noise, seed, **{"fractions": 6} | options)
    if assay.endswith("time"):
        return kjma.ReplicationTimes.observe(source, noise, seed, statistic=assay.removesuffix("-time"), **options)
    return kjma.CopyNumber.observe(source, noise, seed, **options)


def true_model(assay, data, **changes):
    settings = {"v": V, "noise": NOISE[assay], "prior": PRIOR, "until": UNTIL, "leeway": {}}
    return kjma.Model(data, **settings | KNOWN[assay] | changes)


def held(band, true):
    return float(((band[0] <= true) & (true <= band[2])).mean())


@cache
def combed(seed=0, cells=300):
    """A rate that is the same everywhere and rises in time, and fibres of 1.5 Mb from cells that follow it."""
    t, x = np.arange(0, 60.1, 0.5), np.arange(5, 1500, 10.0)
    rate = xr.DataArray(np.outer(1e-4 + 1e-3 * (t / 20) ** 2, np.ones(len(x))), {"t": t, "x": x}, ("t", "x"))
    return rate.isel(x=0), kjma.Fibres.observe(kjma.simulate(rate, V, cells, seed, progress=False), seed)


def sampled(model, seed=0, draws=150, chains=1, warmup=80):
    """These runs are short, and are judged against the truth. Their own check of mixing would add a third."""
    with (
        warnings.catch_warnings(action="ignore", category=kjma.InferenceWarning),
        mock.patch.object(convergence, "mixing", lambda *_: []),
    ):
        return model.sample(draws, chains, seed, warmup=warmup, progress=False)


@cache
def bands(assay, seed, told):
    data = observed(assay, truth(seed)[1], seed)
    return sampled(true_model(assay, data) if told else kjma.Model(data), seed).band(CHECKED)


def scaled(band, factor):
    """A band of [low, median, high] that is this many times as wide."""
    return band[1] + factor * (band - band[1])


def coverage(assay, seed, told=True, width=1.0):
    """The share of bins in which each profile's 90% band holds the truth, and the r of the median polarity."""
    program, band = truth(seed)[0], bands(assay, seed, told)
    found = {name: held(scaled(band[name].values, width), program[name].values) for name in CHECKED}
    return found | {"r": np.corrcoef(band.polarity[1], program.polarity)[0, 1]}


def alone_and_together(seed):
    """Models of a coarse time course, of noisy fork directions, and of both."""
    cells, settings = truth(seed)[1], {"v": V, "prior": PRIOR, "until": UNTIL, "leeway": {}}
    course = kjma.observe(cells, [8, 16, 24], 0.1, seed, resolution=8)
    directions = observed("directions", cells, seed, noise=0.3)
    return {
        "time course": kjma.Model(course, noise=0.1, **settings),
        "directions": kjma.Model(directions, noise=0.3, gain=0.7, **settings),
        "both": kjma.Model([course, directions], noise=[0.1, 0.3], gain=[None, 0.7], **settings),
    }


def fibres_coverage(seed, **settings):
    """The same for the rate, over the times at which the fibres show both eyes and holes."""
    (rate, fibres), times = combed(seed), np.arange(4.0, 29, 4)
    band = sampled(kjma.Model(fibres, **settings), seed).band("rate", t=times).values[..., 0]
    true = rate.sel(t=times).values
    return {"rate": held(band, true), "error": float(np.abs(np.log(band[1] / true)).mean())}
