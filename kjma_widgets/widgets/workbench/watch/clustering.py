"""The paper's test of independent firing, on cells that pass it and cells that should not."""

from ....theory.clustering import Clustering
from ...controls.fields import note, said
from ...controls.panel import Shared, button
from ...drawing.elements import mark
from ...drawing.table import Table
from ...figures.rate_map import RateMap
from ...traces import simulated_traces
from .base import WatchView
from .state import WatchState

_SHOWN, _LEVEL = 3, 0.01
_COLUMNS = {
    "Cells": "",
    "Fired near a fork": "Origins that fired with a fork within the trigger's reach",
    "Expected": "How many would if origins fired independently, judged from the other cells",
    "p-value": "The chance of so many, or more, if origins fire independently",
    "Verdict": f"Clustered if the p-value is below {_LEVEL}",
}


def _row(name: str, found: Clustering) -> list[str]:
    p_value = f"{found.p_value:.2g}" if found.p_value > 1e-12 else "< 1e-12"
    verdict = "clustered" if found.p_value < _LEVEL else "no sign of clustering"
    return [name, f"{found.observed:,}", f"{found.expected:,.0f}", p_value, verdict]


class ClusteringView(WatchView):
    def __init__(self, state: WatchState, shared: Shared) -> None:
        super().__init__(state)
        scales, trials = shared.scales, state.trials
        self._independent, self._triggered, self._table = RateMap(scales), RateMap(scales), Table()
        self._independent.retitle("Independent", "origins ignore one another")
        about = "Simulate both kinds of cell and test each. Press again for new cells."
        self._run = button(state, "Run the test", about, self._run_or_stop, primary=True)
        controls = [
            self._run,
            self.slider("trigger_strength", "Forks raise the rate by (×)", "1 is no effect", (1, 20, 0.5), trials),
            self.slider("trigger_reach", "Within (kb)", "How far ahead of a fork that holds", (1, 30, 1), trials),
            self.slider("cells", "Cells of each kind", "More reveal a weaker trigger", (10, 2000, 10), trials),
            note(
                "Origins bunch together even when they fire independently, so looking is not enough. The test asks "
                "whether uncopied DNA fires more often with a fork nearby than it does in other cells."
            ),
        ]
        self.arrange("clustering", controls, self._independent.box, self._triggered.box, self._table)

    def _run_or_stop(self) -> None:
        if self.state.trials.testing.status.busy:
            self.state.trials.testing.cancel()
        else:
            self.state.trials.start()

    def draw(self) -> None:
        state, design, trigger = self.state.trials, self.state.design, self.state.trials.trial.trigger
        if self.changed("cells", design, state.seed, trigger):
            for figure, rule in (self._independent, None), (self._triggered, trigger):
                figure.show_design(design)
                figure.show_cells(simulated_traces(design, _SHOWN, state.seed, rule))
            self._triggered.retitle("Triggered", "rate × {:g} within {:g} kb of a fork".format(*trigger))
        tested, status = state.tested, state.testing.status
        self._run.description = "Stop" if status.busy else "Run the test"
        mark(self._table, "kjma-faded", bool(state.stale))
        if tested is None:
            self._table.show(_COLUMNS, [[name, *"––––"] for name in ("Independent", "Triggered")])
        else:
            self._table.show(_COLUMNS, [_row("Independent", tested.independent), _row("Triggered", tested.triggered)])
        if status.busy:
            self.caption(f"{status.text} {status.fraction:.0%}")
        elif status.phase == "failed":
            self._caption.value = said(status)
        elif tested is None:
            self.caption("Each zigzag is one cell, and each solid dot an origin. Can you tell the two kinds apart?")
        else:
            words = (
                f"From {tested.trial.cells:,} cells of each kind. Independent cells fail by chance once in 100 runs."
            )
            self.caption(words + self.unmixed_note, state.stale)
