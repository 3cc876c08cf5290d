"""The evidence: what the paper's scan costs, whether it finds true settings, and how good Laplace's value is."""

import warnings

from common import seconds, timed  # isort: skip
import numpy as np
import plain
from problems import PRIOR, model, paper
from scipy.special import logsumexp
from scipy.stats import norm
from studies import drawn, summed_evidence
from threadpoolctl import threadpool_limits

import kjma_widgets as kjma

GRID = {"v": np.arange(10, 31) / 10, "length": [0, 5, 10, 15, 20]}
SHARP = kjma.AdditivePrior(3e-5, 1.5, 3, 15, 0.25, trend=0.5)  # About what real time courses choose.


def cost():
    values, times, _ = plain.paper_data(0)
    single = seconds(lambda: plain.Problem(values, times).fit())
    kjma.scan(model(), v=[1.9, 2], length=[5], progress=False)
    for lengths in (GRID["length"], GRID["length"][1:]):
        took = timed(kjma.scan, model(), v=GRID["v"], length=lengths, progress=False)[1]
        print(
            f"The paper's scan over lengths {lengths}: {took:.1f} CPU s, or {took / single:.0f} of the baseline's fits"
        )


def recovery(prior, grid):
    total = summed_evidence(range(100, 110), vars(prior), **grid)
    best = total.isel(total.argmax(...))
    print(f"Ten draws with v = 2 and {prior} peak at v = {best.v:g}, length {best.length:g}")
    print((total.max("v") - total.max()).round(1).to_series().to_string(), flush=True)


def additive_model(prior, seed):
    truth = kjma.forward(prior.draw(np.arange(51), np.arange(100) + 0.5, seed))
    return kjma.Model(kjma.observe(truth, range(10, 55, 5), 0.05, seed), 2.0, 0.05, prior)


def additive():
    """Each hyperparameter in turn, with the others at their true values."""
    prior, total = kjma.AdditivePrior(3e-4, 1, 5, 20, 0.25, trend=0.5), {}
    grids = {"length": [2, 3, 5, 7, 10], "decades": [0.5, 0.75, 1, 1.5, 2], "interaction": [0.03, 0.1, 0.25, 0.5, 1]}
    for seed in range(100, 110):
        one = additive_model(prior, seed)
        for name, grid in (grids | {"v": [1.8, 1.9, 2, 2.1, 2.2]}).items():
            total[name] = total.get(name, 0) + kjma.scan(one, progress=False, **{name: grid})
    print(f"Ten draws from {prior}:")
    for found in total.values():
        print((found - found.max()).round(1).to_series().to_string(), flush=True)


def stepping_stones(data, settings, seed, stones=48):
    """ln Z = Σ ln E[L^Δβ] under the posterior for L^β, which is that of noise widened by 1 / √β."""
    powers, total = np.geomspace(1e-7, 1, stones), 0.0
    for power, gap in zip(powers, np.diff(powers, prepend=0)[1:], strict=False):
        tempered = kjma.Model(data, **vars(settings) | {"noise": 0.05 / np.sqrt(power)})
        s = tempered.sample(300, 1, seed, warmup=150, progress=False).draws("unreplicated", t=data.times).values[0]
        log_likelihood = norm.logpdf(data.unreplicated.values, s, 0.05).sum(axis=(1, 2))
        total += logsumexp(gap * log_likelihood) - np.log(len(s))
    return total  # Below the first power lies about 0.01 nats.


def against_sampling():
    models = {"decades=1, from the prior": drawn(100)[1], "the paper's problem": model(paper()[0])}
    for title, one in (models | {"additive": additive_model(SHARP, 100)}).items():
        estimates = [stepping_stones(one.data, one.settings, seed) for seed in range(2)]
        print(f"{title}: Laplace {one.fit().log_evidence:.1f}, stepping stones {np.round(estimates, 1)}", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore", kjma.InferenceWarning)
    with threadpool_limits(1):
        cost()
        recovery(PRIOR, GRID)
        for rate, decades in ((1e-3, 1), (1e-4, 1), (1e-4, 3)):
            recovery(kjma.Prior(rate, decades, 10, 10), {"v": GRID["v"][::2], "length": GRID["length"][1:]})
        additive()
        against_sampling()
