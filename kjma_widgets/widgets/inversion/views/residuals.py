"""The data against what the fit predicts."""

import ipywidgets as w

from ...._checks import Array
from ....assays.base import Assay
from ....plotting import style
from ...controls.fields import note
from ...controls.panel import Shared
from ...data import last_minute
from ...drawing.elements import mark
from ...figures.data import DataFigures, Plot
from ..state import InferState
from .base import View

_SHAPELESS = "a good fit leaves only shapeless noise"


def _plots(part: Assay, predicted: Array) -> list[Plot]:
    values = part.measured.values
    if not part.positional:
        detail = "the line is the fit, small dots are fibres, large dots their means"
        return [Plot(part, detail, values, style.by_share(part, predicted), fitted=True)]
    last = last_minute(part) or 1.0
    left = Plot(part, _SHAPELESS, values - predicted, residual=True, last=last)
    if style.as_map(part):
        return [Plot(part, "the data", values), Plot(part, "the fit", predicted), left]
    return [Plot(part, "lines are the fit, dots the data", values, (part.x, predicted), fitted=True, last=last), left]


class ResidualsView(View):
    def __init__(self, state: InferState, shared: Shared) -> None:
        super().__init__(state)
        self._data = DataFigures(shared.scales)
        self.arrange("kjma-single", [self._data])
        self._which = w.Dropdown(description="Experiment shown", tooltip="Which of those fitted together to show")
        self.on_change(self._which, lambda number: setattr(state, "part_index", number))
        self._hint = note(
            "Runs of one colour above or below zero are features that the fit missed. Try a less smooth prior."
        )
        self.controls.children = [self._which, self._hint]

    def draw(self) -> None:
        state, found = self.state, self.state.reconstruction
        mark(self._which, "kjma-absent", found is None or len(found.fit.data.parts) == 1)
        if found is None:
            self.caption(self.invitation("Press Fit to see how well it explains the data."))
            return
        parts = style.fitted_parts(found.fit)
        offered = {k: part.title for k, (part, _) in enumerate(parts) if not part.empty}
        chosen = state.part_index if state.part_index in offered else min(offered)
        part, predicted = parts[chosen]
        if self.changed("curves", found.fit, chosen):
            if self.changed("choices", offered):
                self._which.options = [(f"{k + 1}. {title}", k) for k, title in offered.items()]
            self._which.value = chosen
            self._data.show(_plots(part, predicted))
        mark(self._hint, "kjma-absent", not part.positional)
        asked = found.question.measured.experiments
        words = f"The residuals have a typical size (RMS) of {style.misfit(part, predicted):#.2g}"
        if not part.positional:
            words = "Single fibres scatter widely by chance. The line should run through their means"
        elif asked and (noise := asked[chosen].noise):
            words += f"; the noise level was {noise.sd:g}"
        self.caption(f"{words}.", state.fit_stale)
