"""Working through many chromosomes under one set of settings."""

import threading
from collections.abc import Callable, Generator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice

from .._progress import Task
from .._warn import quietly
from ..assays.base import Data
from ..inference.settings import Settings
from ..results import stitching
from ..results.convergence import too_sure
from ..results.fit import Fit
from ..results.posterior import Posterior
from ..results.summary import Summary, summarise
from .chromosome import infer, own_seed, own_settings
from .shared import Shared
from .workers import Workers


@dataclass(frozen=True)
class Done:
    result: Fit | Posterior
    summary: Summary
    resumed: bool

    @property
    def fit(self) -> Fit:
        return fit_of(self.result)


def fit_of(result: Fit | Posterior) -> Fit:
    return result.fit if isinstance(result, Posterior) else result


def _window(data: Data, settings: Settings, draws: int, seed: int, whole: bool, task: Task) -> Fit | Posterior:
    """The evidence is worked out here, since saving needs it and saves take turns. The result is then light to send."""
    with quietly():
        result = infer(data, settings, draws, seed, task)
        fit = replace(fit_of(result), _evidence=partial(float, fit_of(result).log_evidence if whole else "nan"))
    return replace(result, fit=fit) if isinstance(result, Posterior) else fit


def _summary(result: Fit | Posterior, task: Task) -> Summary:
    return summarise(result, task.pause)


def _fitted(data: Data, shared: Shared, draws: int, seed: int, workers: Workers, task: Task) -> Fit | Posterior:
    settings = own_settings(data, shared)
    cuts = stitching.cuts(data, settings)
    fractions = [0.0] * len(cuts)

    def report(number: int, fraction: float, _: str = "") -> None:
        fractions[number] = fraction
        task.report(sum(fractions) / len(cuts))

    futures = []
    for number, cut in enumerate(cuts):
        own = cut.window.data, cut.window.settings(settings), draws, own_seed(seed, data, number), len(cuts) == 1
        futures.append(workers.submit(partial(_window, *own), Task("", partial(report, number), task.cancel)))
    try:
        results = []
        for number, future in enumerate(futures):
            results.append(future.result())
            report(number, 1.0)
    except BaseException:
        for future in futures[len(results) + 1 :]:
            future.cancel()
        raise
    whole = stitching.stitched(data, settings, cuts, results)
    return replace(whole, warnings=(*whole.warnings, *too_sure(data))) if draws else whole


def _reason(error: BaseException) -> str:
    if isinstance(error, MemoryError):
        return "It ran out of memory. Try --jobs 1."
    if type(error).__name__ == "KilledWorker":
        return "Several workers died while fitting it. Give each more memory."
    return str(error) if isinstance(error, ValueError) else f"{type(error).__name__}: {error}"


def fit_all(
    genome: dict[str, Data],
    shared: Shared,
    draws: int,
    seed: int,
    workers: Workers,
    saved: Callable[[str], Fit | Posterior | None],
    task: Task,
) -> Generator[tuple[str, Done | str], None, None]:
    """Each chromosome as it finishes, or why it failed. They start in the genome's order. Closing stops the work.

    `saved` gives a result that need not be inferred again, and is called in the caller's thread.
    """
    total, lock = sum(len(data.x) for data in genome.values()), threading.Lock()
    fractions, bins_done = dict.fromkeys(genome, 0.0), 0.0

    def report(name: str, fraction: float) -> None:
        nonlocal bins_done
        with lock:
            bins_done += (fraction - fractions[name]) * len(genome[name].x)
            fractions[name] = fraction
        task.report(bins_done / total)

    def follow(name: str, earlier: Fit | Posterior | None) -> Done:
        own = Task("", lambda fraction, _: report(name, fraction), stop)
        result = earlier or _fitted(genome[name], shared, draws, seed, workers, own)
        return Done(result, workers.submit(partial(_summary, result), own).result(), earlier is not None)

    def start(name: str) -> Future[Done]:
        return pool.submit(follow, name, saved(name))

    stop, waiting = threading.Event(), iter(genome)
    with ThreadPoolExecutor(workers.slots, "kjma-chromosome") as pool:  # These threads only wait for the workers.
        try:
            # Only so many are handed out at a time, so that results cannot pile up in memory.
            running = {start(name): name for name in islice(waiting, workers.slots)}
            while running:
                future = wait(running, return_when=FIRST_COMPLETED).done.pop()
                name = running.pop(future)
                running |= {start(following): following for following in islice(waiting, 1)}
                report(name, 1.0)
                error = future.exception()
                yield name, future.result() if error is None else _reason(error)
        finally:
            stop.set()
            workers.stop()
