"""Cultures simulated cell by cell, and experiments on them. No code of the package takes part but the data's classes.

They break the model as real ones do. Origins are points, licensed in only some cells. Cells enter S phase at skewed
times and go through it at their own pace, and each fork has its own speed. Samples have gains, noise that they share,
drifts, repeats and gaps, and lose some DNA near forks.
"""

from bisect import bisect
from dataclasses import dataclass

import numpy as np
from scipy import signal, stats

import kjma_widgets as kjma

MINUTES = np.array([25, 30, 35, 40, 45, 50, 90.0])
START, SPREAD = 20.0, 4.0  # The mean and SD of the entry into S phase, in minutes after the release.
PACE_SD, SPEED_SD = 0.12, 0.2  # Of their logarithms, between cells and between forks.
LOSS, LOSS_KB = 4, 25  # Log copy number falls by this much per fork per kb, over this distance.


@dataclass
class Culture:
    """One chromosome. Minutes count from each cell's own entry into S phase."""

    x: np.ndarray
    timing: np.ndarray  # [cell, x]
    direction: np.ndarray  # [cell, x]
    entry: np.ndarray  # [cell], in minutes after the release.
    positions: np.ndarray
    fired: np.ndarray  # [cell, origin]: when, or NaN.

    @property
    def polarity(self):
        return self.direction.mean(axis=0)

    @property
    def efficiency(self):
        return np.isfinite(self.fired).mean(axis=0)

    @property
    def since_release(self):
        return self.timing + self.entry[:, None]


def _one_cell(x, positions, times, speeds):
    """Origins fire in the order of their times, unless the fork from a neighbour has come. speeds is [side, origin]."""
    fired = []
    for i in np.argsort(times)[: np.isfinite(times).sum()]:
        k = bisect(fired, i)
        beside = [(j, side) for j, side in zip(fired[max(k - 1, 0) : k + 1], (1, 0)[k == 0 :], strict=False)]
        if all(times[j] + abs(positions[i] - positions[j]) / speeds[side, j] > times[i] for j, side in beside):
            fired.insert(k, i)
    after = np.searchsorted(positions[fired], x)
    left, right = np.take(fired, after - 1, mode="clip"), np.take(fired, after, mode="clip")
    rightward = np.where(after > 0, times[left] + (x - positions[left]) / speeds[1, left], np.inf)
    leftward = np.where(after < len(fired), times[right] + (positions[right] - x) / speeds[0, right], np.inf)
    return np.minimum(rightward, leftward), np.where(rightward < leftward, 1, -1), fired


def culture(kb, seed, v=1.8, cells=1500, scale=1):
    """An origin every 22 kb or so, with log-logistic firing times. `scale` stretches all distances and times."""
    rng = np.random.default_rng(seed)
    positions = np.cumsum(2 + rng.gamma(2, 10, kb))
    positions, x = scale * positions[positions < kb - 1], scale * (np.arange(kb) + 0.5)
    lateness, count = rng.standard_normal(len(positions)), len(positions)
    median, shape = scale * 17 * np.exp(0.5 * lateness), rng.uniform(2.5, 5, count)
    licensing = np.where(rng.random(count) < 0.7, rng.uniform(0.75, 1, count), rng.uniform(0.2, 0.75, count))
    licensing[np.argmin(lateness)] = 1  # So that every cell finishes.
    timing, direction, fired = np.empty((cells, kb)), np.empty((cells, kb)), np.full((cells, count), np.nan)
    for cell, pace in enumerate(np.exp(PACE_SD * rng.standard_normal(cells))):
        times = np.where(rng.random(count) < licensing, median * np.exp(rng.logistic(size=count) / shape), np.inf)
        speeds = v * np.exp(SPEED_SD * rng.standard_normal((2, count)))
        own, direction[cell], which = _one_cell(x, positions, times, speeds)
        timing[cell], fired[cell, which] = own / pace, times[which] / pace
    entry = stats.skewnorm(3).rvs(cells, random_state=rng)
    return Culture(x, timing, direction, START + SPREAD * (entry - entry.mean()) / entry.std(), positions, fired)


def _drift(shape, bins, rng):
    kept = np.exp(-1 / bins)
    white = rng.standard_normal((shape[0], shape[1] + 200))
    return signal.lfilter([np.sqrt(1 - kept**2)], [1, -kept], white)[:, 200:]


def _sequenced(values, own, shared, drift, rng):
    """[sample, x] with relative noise, repeats that every sample counts wrongly, and gaps where no read maps."""
    bins = values.shape[1]
    noise = own * rng.standard_normal(values.shape) + shared * rng.standard_normal(bins)
    values = values * np.exp(noise + drift * _drift(values.shape, 35, rng))
    for at in rng.integers(0, bins - 6, bins // 300):
        values[:, at : at + rng.integers(1, 6)] *= rng.choice([0.6, 1.8])
    for at in rng.integers(0, bins - 6, bins // 150):
        values[:, at : at + 6] = np.nan
    return values


def time_course(cells, seed):
    """Like that of Müller et al. 2014."""
    rng, times = np.random.default_rng([seed, 1]), cells.since_release
    copied = times < MINUTES[:, None, None]
    forks = np.pad(np.diff(copied, axis=2), [(0, 0), (0, 0), (0, 1)]).mean(axis=1)
    near = np.exp(-np.abs(np.arange(-200, 201)) / LOSS_KB)
    lost = LOSS * signal.fftconvolve(forks, near[None] / near.sum(), "same", axes=1)
    gains = np.array([0.97, 0.92, 0.9, 0.95, 1.0, 1.03, 0.98])[:, None]
    copies = gains * (1 + copied.mean(axis=1)) * np.exp(lost.mean(axis=1, keepdims=True) - lost)
    return kjma.TimeCourse(2 - _sequenced(copies, 0.027, 0.032, 0.012, rng), MINUTES, cells.x, culture=True)


def _content(cells):
    """Even minutes through S phase, and the share of its DNA that each cell has copied by then, as [cell, minute]."""
    t = np.linspace(0, cells.timing.max(), 400)
    return t, np.array([np.searchsorted(np.sort(own), t) for own in cells.timing]) / len(cells.x)


def sort_seq(cells, seed):
    """Cells that are sorted for having copied 5% to 95% of their DNA, over cells that have copied none."""
    t, content = _content(cells)
    gated = (content > 0.05) & (content < 0.95)
    later = np.cumsum(gated[:, ::-1], axis=1)[:, ::-1]
    copied = np.take_along_axis(later, np.searchsorted(t, cells.timing).clip(0, len(t) - 1), axis=1).sum(axis=0)
    ratio = _sequenced((1 + copied / gated.sum())[None], 0.045, 0, 0.012, np.random.default_rng([seed, 2]))
    return kjma.CopyNumber(ratio, cells.x, culture=True)


def median_times(cells, seed):
    rng = np.random.default_rng([seed, 3])
    times = np.median(cells.since_release, axis=0) + rng.standard_normal(len(cells.x))
    return kjma.ReplicationTimes(times + 0.4 * _drift((1, len(times)), 35, rng), cells.x, culture=True)


def directions(cells, seed):
    rng = np.random.default_rng([seed, 4])
    values = 0.7 * cells.polarity + 0.08 * rng.standard_normal(len(cells.x))
    return kjma.ForkDirections(values + 0.03 * _drift((1, len(values)), 3, rng), cells.x, culture=True)


def repli_seq(cells, seed, fractions=6, pulse=0.08, blur=0.06):
    """Cells are labelled for `pulse` of an S phase, and gated by their DNA content, which is measured with an error."""
    t, content = _content(cells)
    # Such a small chromosome would make a cell's content far more erratic than a whole genome does.
    content, minutes = content.mean(axis=0), pulse * t[np.searchsorted(content.mean(axis=0), 0.98)]
    below = stats.norm.cdf((np.arange(1, fractions)[:, None] / fractions - content) / blur)
    gates = np.diff(np.vstack([np.zeros(len(t)), below, np.ones(len(t))]), axis=0)
    s = np.array([[(cells.timing > minute).mean(axis=0) for minute in own] for own in (t - minutes, t)])
    labelled = gates @ (s[0] - s[1])
    values = labelled / labelled.mean(axis=1, keepdims=True) + 0.1
    return kjma.RepliSeq(_sequenced(values, 0.08, 0.05, 0.02, np.random.default_rng([seed, 5])), cells.x, culture=True)
