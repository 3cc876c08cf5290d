"""Band plots of the rate and of what follows from it."""

import ipywidgets as w

from ...band_plot.panel import explanation
from ...band_plot.state import BandState
from ...band_plot.widget import BandPlot
from ...controls.fields import seed_box
from ...controls.panel import Shared
from ...part import Embedded
from ..state import InferState
from .base import View

_PLOTS = (  # A variable, and the sliders that give its times.
    ("rate", ("early",)),
    ("rate", ("late",)),
    ("unreplicated", ("early", "late")),
    ("polarity", ()),
    ("initiation_profile", ()),
    ("termination_profile", ()),
)


def draws_controls(view: View) -> list[w.Widget]:
    return [
        view.slider("draws", "Draws in each of two chains", "More give steadier bands", (20, 4000, 20), beyond=True),
        view.slider(
            "warmup", "Warm-up draws", "Spent on tuning the sampler, and not kept", (20, 1000, 10), beyond=True
        ),
        view.bind("draws_seed", seed_box("The same seed gives the same draws")),
    ]


class BandsView(View):
    def __init__(self, state: InferState, shared: Shared) -> None:
        super().__init__(state)
        self._plots = [Embedded(BandPlot, BandState(name), shared) for name, _ in _PLOTS]
        self.arrange("kjma-triple", self._plots)
        share = "As a share of the time covered. The plots' titles give the minute."
        self.controls.children = [
            self.slider("early", "First time shown", share, (0, 1, 0.02), percent=True),
            self.slider("late", "Second time shown", share, (0, 1, 0.02), percent=True),
            *draws_controls(self),
        ]

    def draw(self) -> None:
        state, sampled = self.state, self.state.sampled
        truth = sampled.question.measured.truth if sampled else None
        for plot, (_, times) in zip(self._plots, _PLOTS, strict=True):
            shown: BandState = plot.state
            if sampled:
                shown.result, shown.known, shown.true_design = sampled.posterior, sampled.bands, truth
            shown.times = tuple(getattr(state, time) * shown.axes[1] for time in times)
            plot.refresh()
        if sampled:
            words = explanation(sampled.posterior, sampled.bands, self._plots[0].state.level, truth is not None)
            self.caption(words, state.stale(sampled))
            return
        waiting = "The bands appear once the sampler has tuned itself."
        if state.reconstruction and state.reconstruction.in_windows:
            waiting = "So long a chromosome is sampled in windows, and its bands appear when all are done."
        self.caption(waiting if state.busy else self.invitation("Press Sample for bands."))
