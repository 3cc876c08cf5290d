"""One chromosome of real data, taken through the same steps as in `invert`."""

import threading
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ... import _host
from ..._progress import Cancelled, Task
from ...assays.base import Data
from ...pipeline.analysis import Analysis
from ...pipeline.sampling import Plan
from ...pipeline.workers import workers
from ...results.genome import Genome, GenomeResult, Shared
from ...results.summary import Summary
from ..jobs import Report, stretch

_CHOOSING = 0.85  # Its share of the time that a first fit takes.


@dataclass(frozen=True, eq=False)
class Inverted:
    """A finished analysis of one chromosome."""

    genome: Genome

    @cached_property
    def result(self) -> GenomeResult:
        return GenomeResult(self.genome)

    @property
    def only(self) -> Any:
        """The chromosome's `Fit`, or with draws its `Posterior`."""
        return self.result[self.genome.names[0]]

    @property
    def summary(self) -> Summary:
        return self.genome.chromosomes[self.genome.names[0]].summary


class RealAnalysis:
    """The keywords are those of `invert`. The hyperparameters are chosen by the first run, and kept for the rest."""

    def __init__(self, chromosome: str, data: Data, **keywords: Any) -> None:
        self._analysis = Analysis({chromosome: data}, [chromosome], **keywords)
        self._shared: Shared | None = None

    def run(self, plan: Plan, report: Report, cancel: threading.Event) -> Inverted | None:
        """None if it is cancelled."""
        jobs, done = _host.cores(), 0.0 if self._shared else _CHOOSING
        try:
            if self._shared is None:
                with Task("Choosing settings", stretch(report, 0, done), cancel) as task:
                    self._shared = self._analysis.choose(jobs, task)
            genome, title = self._analysis.begin(self._shared, plan), "Sampling" if plan.draws else "Fitting"
            with workers(jobs) as pool, Task(title, stretch(report, done, 1), cancel) as task:
                self._analysis.fit(genome, plan, pool, task)
        except Cancelled:
            return None
        for reason in genome.failed.values():
            raise ValueError(reason)
        return Inverted(genome)
