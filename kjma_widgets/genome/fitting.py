"""Fitting many chromosomes under one set of settings."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from .._progress import Task
from .._warn import quietly
from ..assays.time_course import TimeCourse
from ..inference.choose import WINDOW
from ..inference.fit import Fit
from ..inference.model import Model
from ..inference.settings import Settings
from ..io.chromosomes import is_mitochondrial

_FEWEST_BINS = 5


def _bins(data: TimeCourse) -> int:
    return int(np.isfinite(data.unreplicated.values).any(axis=0).sum())


def reason_to_skip(name: str, data: TimeCourse) -> str:
    if is_mitochondrial(name):
        return "mitochondria do not replicate with S phase"
    return f"it has data in fewer than {_FEWEST_BINS} bins" if _bins(data) < _FEWEST_BINS else ""


def _ends(data: TimeCourse) -> str:
    """Data that start far from position 0 are a window on a chromosome."""
    return "open" if data.x[0] > 1.5 * (data.x[1] - data.x[0]) else "closed"


@dataclass(frozen=True)
class Shared:
    """Settings for a whole genome, and the chromosome on which they were chosen."""

    settings: Settings
    pilot: str
    chosen: tuple[str, ...]
    warnings: tuple[str, ...]


def shared_settings(genome: dict[str, TimeCourse], v: float | None, task: Task) -> Shared:
    pilot = min(genome, key=lambda name: abs(np.log(_bins(genome[name]) / WINDOW)))
    model = Model(genome[pilot], v=v, ends=_ends(genome[pilot]))
    model._settle(task)
    return Shared(model.settings, pilot, model.chosen, model._doubts)


def fit_all(
    genome: dict[str, TimeCourse], settings: Settings, jobs: int, task: Task, finished: Callable[[str, Fit], None]
) -> dict[str, str]:
    """Fit every chromosome, handing each to `finished`. Returns what went wrong with those that failed."""
    done, total = dict.fromkeys(genome, 0.0), sum(len(data.x) for data in genome.values())

    def fit(name: str) -> str:
        def progress(fraction: float, _: str) -> None:
            done[name] = fraction * len(genome[name].x)
            task.report(sum(done.values()) / total, name)

        data, s = genome[name], settings
        try:
            model = Model(data, s.v, s.noise, s.prior, _ends(data), start=s.start, spread=s.spread)
            with quietly():
                result = model.fit(progress=progress, cancel=task.cancel)
            if not task.cancelled:
                finished(name, result)
        except (ValueError, MemoryError) as error:
            return str(error) or "It ran out of memory. Try --jobs 1."
        return ""

    longest_first = sorted(genome, key=lambda name: -len(genome[name].x))
    with ThreadPoolExecutor(jobs) as pool:
        try:
            failures = dict(zip(longest_first, pool.map(fit, longest_first), strict=True))
        except BaseException:
            task.cancel.set()
            pool.shutdown(cancel_futures=True)
            raise
    return {name: failure for name, failure in failures.items() if failure}
