"""Rates drawn from the prior in use."""

import numpy as np

from ...controls.panel import Shared
from ...data import last_minute
from ...prior.panel import MEANING, PriorDraws
from ...prior.state import is_adjustable
from ..state import InferState
from .base import View


class PriorView(View):
    def __init__(self, state: InferState, shared: Shared) -> None:
        super().__init__(state)
        self._draws = PriorDraws(state.assumed.sliders, shared.scales)
        self.arrange("", self._draws.maps)
        self.controls.children = [self._draws.others]

    def draw(self) -> None:
        assumed, found = self.state.assumed, self.state.reconstruction
        made, design, smooth = assumed.measured, assumed.design, assumed.model_kind == "Smooth field"
        given = assumed.prior_for("Smooth field")
        chosen = found.fit.settings.prior if found and found.question.prior == given else None
        prior = next(filter(is_adjustable, (given, chosen)), None) if smooth else None
        zones = given is not None and not hasattr(given, "draw")
        if not self.changed("maps", prior, smooth, zones, assumed.sliders.preview_seed, made or design):
            return
        x = made.data.x if made else design.rate.x.values if design else np.arange(100) + 0.5
        end = design.duration if design else self.state.axes[1]
        if made and (last := last_minute(made.data)):
            end = last
        elif found and found.question.measured == made:
            x, end = found.fit.data.x, found.fit.settings.until
        self._draws.show(prior, x, end)
        if not smooth:
            self.caption(
                "Point origins each have a strength of their own, and share a trend in time. The data set both."
            )
        elif zones:
            self.caption("The model is a few Gaussian zones, so there is no smooth prior to draw from.")
        elif prior is None:
            self.caption(self.invitation("The prior will be chosen from the data. Press Fit, then look here again."))
        else:
            self.caption(f"Random rates from the prior{' that the fit chose' * (prior is not given)}. {MEANING}")
