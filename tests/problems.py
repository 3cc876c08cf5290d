"""The paper's problem, and small variations on it."""

from functools import cache

import numpy as np
import plain

import kjma_widgets as kjma

X = np.arange(100) + 0.5
PRIOR = kjma.Prior(rate=1e-4, decades=3, length=15, duration=10)


@cache
def paper(seed=0):
    """Data made by the baseline on a fine lattice, and the exact s."""
    values, times, exact = plain.paper_data(seed)
    return kjma.TimeCourse(values, times, X), exact


def model(data=None, **settings):
    return kjma.Model(data or paper()[0], **{"v": 2.0, "noise": 0.05, "prior": PRIOR, **settings})


def miss(fit, exact):
    """The RMS error in s, at the data's times."""
    return float(np.sqrt(((fit.program.unreplicated.interp(t=fit.predicted.time.values) - exact) ** 2).mean()))


def dense(matrix):
    """A skyline's lower triangle as an array."""
    out = np.zeros((len(matrix.first),) * 2)
    for i, (origin, first) in enumerate(zip(matrix.origin, matrix.first, strict=True)):
        out[i, first : i + 1] = matrix.values[origin + first : origin + i + 1]
    return out
