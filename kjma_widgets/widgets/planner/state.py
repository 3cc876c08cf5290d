"""The experiment being planned, and the forecasts so far."""

import threading
from typing import Any

from traitlets import Int, Unicode

from ... import _checks, examples
from ..._blas import one_thread
from ..._progress import Task
from ...assays import conventions
from ...pipeline.planning.forecast import Forecast, check_truth, forecast, truth_of
from ...results.genome import GenomeResult
from ...theory.program import forward
from ..controls.typed import number, numbers
from ..jobs import Report
from ..state import State

KEPT = 4


def planned() -> dict[str, conventions.Conventions]:
    """The experiments whose noise follows from a depth."""
    return {key: one for key, one in conventions.positional().items() if one.per_read}


class PlanState(State):
    assay, fractions = Unicode("time-course"), Int(6)
    typed_times, typed_depth, typed_region = Unicode(), Unicode(), Unicode()

    def __init__(self) -> None:
        super().__init__()
        self.planning, self.source = self.job(), None
        self.forecasts: tuple[tuple[int, Forecast], ...] = ()  # With their numbers, the latest last.
        self._answered: tuple[Any, ...] = ()

    def set_source(self, source: Any) -> None:
        if source is not None:
            check_truth(source)
        self.source = source
        self.touch()

    def set_assay(self, assay: str) -> None:
        self.assay = _checks.choice("assay", assay, tuple(planned()))

    @property
    def kind(self) -> conventions.Conventions:
        return planned()[self.assay]

    @property
    def times(self) -> tuple[float, ...] | None:
        return numbers(self.typed_times, "Sample times") or None

    def set_times(self, times: Any) -> None:
        self.typed_times = "" if times is None else ", ".join(f"{one:.12g}" for one in _checks.axis("times", times))

    @property
    def depth(self) -> float | None:
        return number(self.typed_depth, "Reads per kb", "500")

    def set_depth(self, depth: float | None) -> None:
        self.typed_depth = "" if depth is None else f"{_checks.number('depth', depth):.12g}"

    @property
    def forecast(self) -> Forecast | None:
        return self.forecasts[-1][1] if self.forecasts else None

    @property
    def _question(self) -> tuple[Any, ...]:
        return self.assay, self.typed_times, self.typed_depth, self.typed_region, self.fractions

    @property
    def stale(self) -> bool:
        return bool(self._answered) and (self._answered[0] is not self.source or self._answered[1:] != self._question)

    def start(self) -> None:
        source, asked = self.source, self._question
        region = self.typed_region.strip() if isinstance(source, GenomeResult) else None
        choices = self.assay, self.times if self.kind.assay.synchronous else None, self.depth, None, self.fractions

        def work(report: Report, cancel: threading.Event) -> Forecast:
            with one_thread():
                truth = truth_of(forward(examples.two_zones()) if source is None else source, region or None)
                return forecast(*truth, Task("", report, cancel), 0, *choices)

        def keep(made: Forecast) -> None:
            count = self.forecasts[-1][0] + 1 if self.forecasts else 1
            self.forecasts, self._answered = (*self.forecasts, (count, made))[-KEPT:], (source, *asked)

        self.planning.start(work, keep)
