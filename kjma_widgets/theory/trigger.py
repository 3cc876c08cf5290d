"""Firing that is not independent: the rate is multiplied on unreplicated DNA that has a fork nearby."""

from typing import Any

import numpy as np

from .. import _checks
from .._checks import Array, Indices
from .._jit import kernel
from .firing import MARK, T, X, Y
from .travel_time import Track


def check_trigger(trigger: Any) -> tuple[float, float]:
    if trigger is None:
        return 1.0, 0.0
    trigger = trigger.tolist() if isinstance(trigger, np.ndarray) else trigger
    if not isinstance(trigger, tuple | list) or len(trigger) != 2:
        raise ValueError(
            f"trigger must be None or (strength, kb), not {trigger!r}. "
            "For a tenfold rate within 5 kb of a fork, use trigger=(10, 5)."
        )
    return _checks.number("trigger's strength", trigger[0], zero=True), _checks.number("trigger's kb", trigger[1])


def reach(track: Track, x: Array, y: Array, kb: float) -> Array:
    """[point, 2]: the minutes that a fork takes over the last `kb` to each point, from the left and from the right."""
    return np.column_stack([y - track.to_y(x - kb), track.to_y(x + kb) - y])


@kernel
def _decide(
    firings: Array, ahead: Array, starts: Indices, by_time: Indices, raising: bool, circle: float, horizon: float
) -> None:
    """Take each cell's firings in order of time, and give those that do not happen an infinite one."""
    copied, near, fired = np.zeros(len(firings)), np.zeros(len(firings)), np.zeros(len(firings))
    for cell in range(len(starts) - 1):
        first, last = starts[cell], starts[cell + 1]
        for k in range(first, last):
            copied[k] = near[k] = np.inf
        for turn in range(first, last):
            k = by_time[turn]
            t = firings[k, T]
            if t >= copied[k] or (firings[k, MARK] > 0 and (t >= near[k]) != raising):
                firings[k, T] = np.inf
                continue
            fired[k] = 1
            for side in range(2):
                j, lap, step = k, 0.0, 1 - 2 * side
                while True:
                    j += step
                    if not first <= j < last:
                        j, lap = j - step * (last - first), circle
                    arrival = t + (step * (firings[j, Y] - firings[k, Y]) + lap)
                    if fired[j] or arrival > horizon:  # Beyond an earlier origin, its fork is ahead.
                        break
                    copied[j], near[j] = min(copied[j], arrival), min(near[j], arrival - ahead[j, side])


def apply_trigger(firings: Array, starts: Indices, track: Track, trigger: tuple[float, float], last: float) -> None:
    """Sort each cell's firings by position, and strike out those that the trigger or a fork prevents."""
    if not len(firings):
        return
    # Sorting inside the kernel would make it take several times as long to compile.
    cell = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
    firings[:] = firings[np.lexsort((firings[:, Y], cell))]
    ahead = np.nan_to_num(reach(track, firings[:, X], firings[:, Y], trigger[1]))
    _decide(firings, ahead, starts, np.lexsort((firings[:, T], cell)), trigger[0] > 1, track.circle, last + ahead.max())
