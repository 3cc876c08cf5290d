"""What if: the changes made to the chromosome in view, and what they would do."""

import math
import threading
from dataclasses import dataclass
from itertools import count
from typing import Any

import numpy as np
from traitlets import Unicode

from ..._checks import Array
from ..._numbers import plain
from ..._progress import Task
from ...flags import sentences
from ...results.scenario import Scenario
from ...results.summary import Summary
from ...results.tables import TRACKS
from ...results.what_if import WhatIf, changed, scenario_of
from ..controls.typed import number
from ..jobs import Report
from ..state import State

SHOWN = ("trep", "polarity", "initiations")
_DRAWS = 120


@dataclass(frozen=True, eq=False)
class Prediction:
    x: Array  # The bins that can change.
    bands: dict[str, Array]  # For each of SHOWN: the lower edge, the mean and the upper edge.
    words: str


def _reached(scenario: Scenario) -> slice:
    """The bins that a fork from a changed origin could have come to."""
    x, change, settings = scenario.x, scenario.change, scenario.fit.settings
    if change.v != settings.v or settings.ends == "periodic" or not len(at := x[change.factors != 1]):
        return slice(0, len(x))
    reach = change.v * settings.until
    return scenario.bins(max(at[0] - reach, x[0]), min(at[-1] + reach, x[-1]))


def _predicted(found: WhatIf, task: Task) -> Prediction:
    whole = scenario_of(found)
    posterior, done = whole.posterior, count()
    few = posterior and posterior.thinned(math.ceil(_DRAWS / posterior.sizes["chain"]))
    scenario, bins = Scenario(few or whole.fit, whole.change), _reached(whole)
    scenario.t = whole.t

    def pause() -> None:
        task.pause()
        task.report(next(done) / _DRAWS)

    bands = scenario.bands([TRACKS[name] for name in SHOWN], bins, pause=pause)
    never = sentences(flag for flag in found.flags if flag.kind == "never_copied")
    return Prediction(whole.x[bins], dict(zip(SHOWN, bands.values(), strict=True)), " ".join(never))


def _chance(found: WhatIf, view: tuple[float, float], minute: float) -> str:
    chance, low, high = found.unreplicated(*view, minute).loc["any"]
    return f"{chance:.1%}" + f" ({low:.1%} to {high:.1%})" * (not np.isnan(low))


class Changes(State):
    typed_speed, typed_minute = Unicode(), Unicode()

    def __init__(self) -> None:
        super().__init__()
        self.predicting, self.counting = self.job(), self.job()
        self.clear()

    def clear(self) -> None:
        self.predicting.reset()
        self.counting.reset()
        self.factors: dict[str, float] = {}
        self.what_if: WhatIf | None = None
        self.prediction: Prediction | None = None
        self.chance = self.typed_speed = ""
        self.touch()

    def change(self, chromosome: tuple[Any, Summary, str], factors: dict[str, float], speed: str) -> None:
        """`chromosome` is its result, summary and name. Bad input leaves all as it was."""
        v, factors = number(speed, "Fork speed", "1.5"), {name: own for name, own in factors.items() if own != 1}
        found = changed(*chromosome, [*factors.items()], v) if factors or v is not None else None
        self.clear()
        self.factors, self.typed_speed, self.what_if = factors, speed, found

        def work(report: Report, cancel: threading.Event) -> Prediction:
            assert found
            return _predicted(found, Task("Predicting", report, cancel))

        if found:
            self.predicting.start(work, lambda made: setattr(self, "prediction", made))

    def count(self, chromosome: tuple[Any, Summary, str], view: tuple[float, float]) -> None:
        """Find the chance that some of a stretch is still unreplicated, before the changes and after."""
        minute, after = number(self.typed_minute, "Minute of S phase", "40"), self.what_if
        if minute is None or minute < 0:
            raise ValueError("Type a minute of S phase first, such as 40.")

        def work(report: Report, _cancel: threading.Event) -> str:
            report(0.1, "Simulating cells")
            words = f"{plain(minute)} min into S phase, some of {view[0]:,.0f}–{view[1]:,.0f} kb is unreplicated in "
            words += f"{_chance(changed(*chromosome, []), view, minute)} of cells"
            report(0.5, "Simulating cells")
            return words + (f", and after the change in {_chance(after, view, minute)}." if after else ".")

        self.counting.reset()
        self.chance = ""
        self.counting.start(work, lambda words: setattr(self, "chance", words))
