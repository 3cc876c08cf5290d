"""Do initiations cluster more than independent firing predicts?

Forks alone correlate initiations, so counting neighbours proves nothing. What independence does say, in the paper's
ρ_init(X₁, X₂) = I(X₁) I(X₂) s(X₁, X₂), is that DNA which is still unreplicated at X₂ fires at I(X₂), whatever happened
at X₁. So the initiations with a fork nearby are counted, and set beside the count that this predicts.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy.special import betainc

from .. import _checks
from .._checks import Array, Indices
from .._numbers import plain
from .._progress import Progress, Task
from .cells import Cells, firings_of
from .events import COPIED, NEAR, Events, gather, of_cells
from .firing import X
from .remembered import without_barriers
from .simulation import simulate
from .sources import check_source

_CONTROLS = 100  # Other cells that each initiation is compared with.
_SHUFFLES = 9999
_BATCH = 4096


@dataclass(frozen=True)
class Clustering:
    """What `clustering_test` found.

    Attributes
    ----------
    p_value : float
        The chance of so large a count if origins fire independently.
    observed : int
        Initiations that had a fork within `within` kb when they fired.
    expected : float
        How many independent firing predicts.
    within : float
        In kb.
    """

    p_value: float
    observed: int
    expected: float
    within: float

    def __repr__(self) -> str:
        p = f"p = {self.p_value:.2g}" if self.p_value > 1e-12 else "p < 1e-12"
        return (
            f"{self.observed:,} initiations had a fork within {plain(self.within)} kb. "
            f"Independent firing predicts {self.expected:,.1f}: {p}."
        )


def _tail(observed: int, chances: Array) -> float:
    """The mid-p value of a count of successes in independent trials, from the binomial with their mean and variance."""
    unsure = chances[(chances > 0) & (chances < 1)]
    if not len(unsure):
        return 1.0
    chance, count = (unsure**2).sum() / unsure.sum(), observed - int((chances == 1).sum())
    trials = unsure.sum() / chance
    tails = [
        1.0 if k <= 0 else 0.0 if k >= trials + 1 else betainc(k, trials - k + 1, chance) for k in (count, count + 1)
    ]
    return float(np.mean(tails))


def _against_each_other(events: Events, within: float, rng: np.random.Generator, task: Task) -> Clustering:
    """Each initiation was as likely in any cell that had not yet copied its place. This is a log-rank test."""
    if events.cells < 2:
        raise ValueError("cells holds one cell, with none to compare it with. Give more cells, or the rate.")
    real, cell, others = events.real, events.cell, min(_CONTROLS, events.cells - 1)
    # A run of a shuffled ring gives each initiation distinct cells, none of them its own.
    ring = rng.permutation(events.cells)
    seat, observed, chances = np.argsort(ring), 0, [np.empty(0)]
    for first in range(0, len(real), _BATCH):
        which = real[first : first + _BATCH]
        offsets = 1 + (rng.integers(events.cells - 1, size=(len(which), 1)) + np.arange(others)) % (events.cells - 1)
        compared = np.column_stack([cell[which], ring[(seat[cell[which], None] + offsets) % events.cells]])
        states = events.states(which, compared, within)
        states = states[states[:, 0] != COPIED]
        observed += int((states[:, 0] == NEAR).sum())
        chances.append((states == NEAR).sum(axis=1) / (states != COPIED).sum(axis=1))
        task.report(first / len(real))
    every = np.concatenate(chances)
    return Clustering(_tail(observed, every), observed, float(every.sum()), within)


def _near_per_cell(events: Events, within: float) -> Indices:
    """For each cell with an initiation, how many had the fork of a listed origin nearby."""
    real = events.real
    cell = np.unique(events.cell[real], return_inverse=True)[1]
    listed = Events(events.origins[real], np.r_[0, np.cumsum(np.bincount(cell))], events.track, False)
    near = listed.states(np.arange(len(real)), cell[:, None], within)[:, 0] == NEAR
    return np.bincount(cell[near], minlength=listed.cells)


def _against_simulated(events: Events, simulated: Events, within: float, rng: np.random.Generator) -> Clustering:
    """If the rate is right, real and simulated cells can be shuffled. This is a permutation test."""
    own, theirs = _near_per_cell(events, within), _near_per_cell(simulated, within)
    if not len(theirs):
        raise ValueError("rate fires no origins, so it cannot be these cells'. Check its units, or leave it out.")
    values, counts = np.unique(np.concatenate([own, theirs]), return_counts=True)
    totals = rng.multivariate_hypergeometric(counts, len(own), _SHUFFLES) @ values
    p_value = (1 + (totals >= own.sum()).sum()) / (1 + _SHUFFLES)
    return Clustering(float(p_value), int(own.sum()), float(len(own) * theirs.mean()), within)


def _usual_reach(events: Events) -> float:
    x, cell = events.origins[events.real, X], events.cell[events.real]
    gaps = np.diff(x)[np.diff(cell) == 0]
    if events.circular:
        gaps = np.r_[gaps, x[np.diff(cell, prepend=-1) != 0] + events.track.kb - x[np.diff(cell, append=-1) != 0]]
    return float(np.median(gaps) if len(gaps) else events.track.kb) / 2


def clustering_test(
    cells: Cells | pd.DataFrame,
    rate: xr.DataArray | xr.Dataset | None = None,
    v: Any = None,
    ends: str | None = None,
    seed: int | None = None,
    *,
    within: float | None = None,
    progress: Progress = True,
) -> Clustering:
    """Test whether origins fire near forks more often than independent firing predicts.

    Without a rate, each initiation is compared with other cells in which the same place was still unreplicated at the
    same time, so zones and point origins of any shape cancel. With one, the cells are compared with simulated ones.

    Parameters
    ----------
    cells : Cells or pandas.DataFrame
        What `simulate` returns, or a table of all initiations with columns ``cell``, ``x`` (kb) and ``t`` (minutes).
    rate : xarray.DataArray, or what `point_origins` returns, optional
        I(x, t), if it is known. Then even one cell can be tested, but a wrong rate can also make the p-value small.
    v : float or array, optional
        Fork speed in kb/min: one number, or one per bin. By default the simulation's, the rate's, or else 2.
    ends : {"closed", "periodic", "open", "open-right"}, optional
        By default the simulation's, or "closed" for a table. A table does not say how long a circle is, so forks are
        followed across the join only if `rate`, or `v` as a DataArray over x, gives the bins.
    seed : int, optional
        For the cells that are drawn to compare with.
    within : float, optional
        How near a fork must be to count, in kb. By default, half the median distance between origins that fired.
    progress : bool
        Whether a long run shows a bar.

    Returns
    -------
    Clustering
        The one-sided ``p_value``, the ``observed`` and ``expected`` numbers of initiations near a fork, and ``within``.

    Examples
    --------
    >>> import kjma_widgets as kjma
    >>> rate = kjma.examples.two_zones()
    >>> kjma.clustering_test(kjma.simulate(rate, cells=300, seed=0), seed=0).p_value < 0.01
    False
    >>> kjma.clustering_test(kjma.simulate(rate, cells=300, seed=0, trigger=(3, 10)), seed=0).p_value < 0.01
    True
    """
    rng = _checks.generator(seed)
    if isinstance(cells, Cells):
        _, _, own, _, x = firings_of(cells)
        speeds = float(own.speeds[0]) if own.uniform else xr.DataArray(own.speeds, {"x": x}, ("x",))
        v, ends = speeds if v is None else v, own.ends if ends is None else ends
    rate, v, ends = without_barriers(rate, v, ends, "clustering_test")
    source = None if rate is None else check_source(rate)
    events = gather(cells, source, v, ends)
    within = _usual_reach(events) if within is None else _checks.number("within", within)
    with Task("Testing", progress) as task:
        if rate is None:
            return _against_each_other(events, within, rng, task)
        many = events.cells + int(min(20 * events.cells + 2000, 2e6 * events.cells / len(events.origins)))
        drawn = simulate(rate, v, many, int(rng.integers(2**63)), ends, progress=task.report)
        return _against_simulated(events, of_cells(drawn), within, rng)
