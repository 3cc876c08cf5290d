"""A synthetic experiment on yeast-like chromosomes, with every nuisance of a real one.

Nothing here follows the model that is fitted: origins are points that may go unlicensed, the entry into S phase is
skewed, DNA near forks is partly lost, and the noise is made by other code.
"""

import numpy as np
from scipy import signal, stats

import kjma_widgets as kjma

MINUTES = np.array([25, 30, 35, 40, 45, 50, 90.0])
GAINS = np.array([0.97, 0.92, 0.9, 0.95, 1.0, 1.03, 0.98])
OWN = np.array([0.024, 0.03, 0.032, 0.028, 0.025, 0.025, 0.022])
SHARED, DRIFT, DRIFT_KB = 0.032, 0.012, 35
# Müller's tracks are low near forks. Log copy number falls by about this much per fork per kb, over this distance.
LOSS, LOSS_KB = 5, 25
V, START, SPREAD = 1.7, 20.0, 4.0


def program(kb, rng, v=V):
    """An origin every 18 kb or so. Their rates differ widely, and all rise through the first 20 minutes."""
    positions = np.cumsum(3 + rng.exponential(15, kb))
    positions = positions[positions < kb - 1]
    t, count = np.arange(0, 100.1, 0.5), len(positions)
    rise = t[:, None] ** 3 / (t[:, None] ** 3 + rng.uniform(8, 20, count) ** 3)
    rates = 0.04 * 10 ** rng.normal(0, 0.65, count) * rise
    source = kjma.point_origins(positions, rates, x=np.arange(kb) + 0.5, t=t, licensing=rng.uniform(0.8, 1, count))
    return kjma.forward(source, v=v)


def experiment(truth, rng):
    kb = truth.sizes["x"]
    entries = stats.skewnorm(3).ppf((np.arange(200) + 0.5) / 200)
    entries = START + SPREAD * (entries - entries.mean()) / entries.std()
    s, forks = (
        np.array([field.interp(t=np.maximum(minute - entries, 0)).mean("t") for minute in MINUTES])
        for field in (truth.unreplicated, truth.forks_left + truth.forks_right)
    )
    near, kept = np.exp(-np.abs(np.arange(-200, 201)) / LOSS_KB), np.exp(-1 / DRIFT_KB)
    lost = LOSS * signal.fftconvolve(forks, near[None] / near.sum(), "same", axes=1)
    drift = signal.lfilter([np.sqrt(1 - kept**2)], [1, -kept], rng.standard_normal((len(MINUTES), kb + 200)))[:, 200:]
    noise = DRIFT * drift - (lost - lost.mean(axis=1, keepdims=True))
    noise += OWN[:, None] * rng.standard_normal(s.shape) + SHARED * rng.standard_normal(kb)
    copies = GAINS[:, None] * (2 - s) * np.exp(noise)
    for at in rng.integers(0, kb - 6, max(1, kb // 300)):  # Repeats, which every sample counts wrongly.
        copies[:, at : at + rng.integers(1, 6)] *= rng.choice([0.6, 1.8])
    for at in rng.integers(0, kb - 6, kb // 150):  # Transposons, to which no read maps.
        copies[:, at : at + 6] = np.nan
    return kjma.TimeCourse(2 - copies, MINUTES, truth.x.values, culture=True)


def genome(lengths, seed, v=V):
    """The true programs and the data, each by chromosome."""
    rng = np.random.default_rng(seed)
    truths = {f"chr{number}": program(kb, rng, v) for number, kb in enumerate(lengths, 1)}
    return truths, {name: experiment(truth, rng) for name, truth in truths.items()}
