"""Working through many chromosomes at once, each in overlapping windows."""

import math
import threading
import zlib
from collections.abc import Generator, Mapping
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from dataclasses import replace
from functools import partial
from itertools import islice

from .._progress import Task
from ..assays.base import Data
from ..flags import quietly
from ..inference.settings import Settings
from ..results import stitching
from ..results.fit import Fit, with_evidence
from ..results.posterior import Posterior, fit_of, with_fit
from ..results.summary import Summary, summarise
from .estimator import Estimator
from .sampling import Plan
from .workers import Workers

_POLL = 0.1  # Seconds between looks at whether the task was cancelled.

Done = tuple[Fit | Posterior, Summary]


def infer(data: Data, settings: Settings, plan: Plan, whole: bool, task: Task) -> Fit | Posterior:
    """One window's result. One that is cut short is of no use, and raises `Cancelled` instead."""
    task.pause()
    estimator = Estimator(data, **vars(settings))
    result = estimator.sample(plan, task) if plan.draws else estimator.fit(task)
    task.pause()
    with quietly():  # Worked out here, since saving needs it and saves take turns. The result is then light to send.
        fit = fit_of(result)
        return with_fit(result, with_evidence(fit, fit.log_evidence if whole else math.nan))


def _summary(result: Fit | Posterior, task: Task) -> Summary:
    return summarise(result, task.pause)


def _fitted(data: Data, settings: Settings, plan: Plan, workers: Workers, task: Task) -> Done:
    cuts = stitching.cuts(data, settings)
    fractions, whole = [0.0] * len(cuts), len(cuts) == 1

    def report(number: int, fraction: float, note: str = "") -> None:
        fractions[number] = fraction
        task.report(sum(fractions) / len(cuts), note * whole)

    futures = []
    for number, cut in enumerate(cuts):
        # From the data rather than the name, so that a chromosome's draws are the same however it is spelled.
        seed = plan.seed * 2**32 + zlib.crc32(len(data.x).to_bytes(8), number)
        own = replace(plan, seed=seed, on_draws=plan.on_draws if whole else None)
        work = partial(infer, cut.window.data, cut.window.settings(settings), own, whole)
        futures.append(workers.submit(work, Task("", partial(report, number), task.cancel)))
    results = []
    try:
        for number, future in enumerate(futures):
            results.append(future.result())
            report(number, 1.0)
    except BaseException:
        for future in futures[len(results) + 1 :]:
            future.cancel()
        raise
    result = stitching.stitched(data, settings, cuts, results)
    return result, workers.submit(partial(_summary, result), task).result()


def reason(error: BaseException) -> str:
    """Why a chromosome failed, in words."""
    if isinstance(error, MemoryError):
        return "It ran out of memory. Run fewer jobs at once."
    if type(error).__name__ == "KilledWorker":
        return "Several workers died while fitting it. Give each more memory."
    return str(error) if isinstance(error, ValueError) else f"{type(error).__name__}: {error}"


def fit_all(
    genome: Mapping[str, tuple[Data, Settings]], plan: Plan, workers: Workers, task: Task
) -> Generator[tuple[str, Done | BaseException], None, None]:
    """Each chromosome as it finishes, or why it failed. They start in the genome's order. Closing stops the work."""
    bins, lock = {name: len(data.x) for name, (data, _) in genome.items()}, threading.Lock()
    total, fractions, bins_done = sum(bins.values()), dict.fromkeys(genome, 0.0), 0.0

    def report(name: str, fraction: float, note: str = "") -> None:
        nonlocal bins_done
        with lock:
            bins_done += (fraction - fractions[name]) * bins[name]
            fractions[name] = fraction
        task.report(bins_done / total, note * (len(genome) == 1))

    def follow(name: str) -> Done:
        return _fitted(*genome[name], plan, workers, Task("", partial(report, name), stop))

    stop, waiting = threading.Event(), iter(genome)
    with ThreadPoolExecutor(workers.slots, "kjma-chromosome") as pool:  # These threads only wait for the workers.
        try:
            # Only so many are handed out at a time, so that results cannot pile up in memory.
            running = {pool.submit(follow, name): name for name in islice(waiting, workers.slots)}
            while running:
                task.pause()
                workers.check()
                for future in wait(running, _POLL, FIRST_COMPLETED).done:
                    name = running.pop(future)
                    running |= {pool.submit(follow, following): following for following in islice(waiting, 1)}
                    report(name, 1.0)
                    yield name, future.exception() or future.result()
        finally:
            stop.set()
            workers.stop()
