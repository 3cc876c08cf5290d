"""The data: synthetic experiments over their true curves, or the user's own files."""

import numpy as np

from ...assays.base import Assay
from ...plotting import style
from ..controls.panel import Panel, Shared
from ..controls.tabs import Tabs
from ..data import last_minute
from ..drawing.batch import Markup
from ..drawing.elements import box, mark, paragraph
from ..figures.data import DataFigures, Plot
from .controls import ExperimentControls
from .experiments import Experiment
from .own_files import FileControls, Understanding
from .record import Measured
from .state import MeasureState

_PURPOSES = {"Simulate": "Run an experiment on the design", "Your files": "Load real data"}
_CLOCKS = {"s_phase": "S phase lasts {:g} min.", "doubling": "The culture doubles every {:g} min."}


def _size(part: Assay) -> str:
    if not part.positional:
        return part.describe()
    count = f"{np.isfinite(part.measured.values).sum():,} measurements"
    return f"{count} at {len(part.measured)} times" if part.synchronous else count


def _summary(made: Measured) -> str:
    parts = made.data.parts
    if len(parts) > 1:
        words = f"To be fitted together: {' + '.join(part.title for part in parts)}."
    elif not made.experiments:
        words = f"{_size(parts[0])}."
    else:
        (asked,) = made.experiments
        how = f"with noise {asked.noise.sd if asked.noise else 0:g}"
        how = how if parts[0].positional else "one for each cell that was caught with forks,"
        words = f"{_size(parts[0])}, {how} from seed {asked.seed}."
    known = {name: value for asked in made.experiments for name, value in asked.known.items() if name in _CLOCKS}
    words += "".join(f" {_CLOCKS[name].format(value)}" for name, value in known.items())
    return words + (" Forks can enter this window from outside, and a fit allows for that." if made.window else "")


def _own_plot(part: Assay, chromosome: str) -> Plot:
    detail = f"your data {chromosome}".strip() if part.positional else "your data: large dots are means"
    return Plot(part, detail, part.measured.values, last=last_minute(part) or 1.0)


class MeasurePanel(Panel[MeasureState]):
    def __init__(self, state: MeasureState, shared: Shared) -> None:
        super().__init__(state)
        self._genome, self._figures = shared.scales.x, DataFigures(shared.scales)
        self._tabs, self._caption = Tabs(state, "view", _PURPOSES), Markup()
        self._sides = {"Simulate": ExperimentControls(state), "Your files": FileControls(state)}
        self._understanding = Understanding(state)
        self.box = box(
            "kjma-body kjma-sided kjma-measure",
            box("kjma-side", self._tabs.box, *(side.box for side in self._sides.values())),
            box("kjma-main", self._figures.box, self._caption, self._understanding.box),
        )

    def draw(self) -> None:
        state = self.state
        self._tabs.draw()
        for name, side in self._sides.items():
            mark(side.box, "kjma-absent", name != state.view)
            side.refresh()
        mark(self._understanding.box, "kjma-absent", state.view != "Your files")
        self._understanding.refresh()
        own = state.own
        if self.changed("stretch", own):
            self._frame(own)
        settings = state.assay, state.combine, state.samples, state.typed_times, state.merged_bins, state.fractions
        if self.changed("curves", own or (state.design, settings, state.measured, state.data_stale, state.refusal)):
            if own:
                self._figures.show([_own_plot(part, own.label) for part in own.data.parts if not part.empty])
                self._caption.value = paragraph(_summary(own))
            else:
                self._draw_synthetic()

    def _frame(self, own: Measured | None) -> None:
        """Zoom to the user's data, which may lie far from the design, and back out on leaving them."""
        if own and own.extent:
            self._genome.show(*own.extent)
        elif self.state.brought is not None:
            self._genome.show_all()

    def _plots(self, asked: Experiment, part: Assay | None, alone: bool) -> list[Plot]:
        """What an experiment would see without noise, with the data of its kind if there are some."""
        design, faded = self.state.truth, bool(self.state.data_stale) and not self.state.adding
        exact, dots = asked.exact(design), None if part is None else part.measured.values
        if exact is None:
            detail = "the line is the truth" + (", small dots are fibres, large dots their means" if part else "")
            return [Plot(part, detail, dots, style.fork_curve(design.program), faded=faded, title=asked.kind.title)]
        if style.as_map(exact) or (part and style.as_map(part)):
            truth = (
                self._over(exact, None, faded)
                if not style.as_map(exact)
                else Plot(exact, "the truth", exact.measured.values)
            )
            data = [Plot(part, "the data", dots, faded=faded)] if part else []
            return [truth, *data] if alone else data or [truth]
        return [self._over(exact, part, faded)]

    def _over(self, exact: Assay, part: Assay | None, faded: bool) -> Plot:
        lines, last = (exact.x, exact.measured.values), self.state.truth.duration
        if part is None:
            detail = "one true curve for each sample time" if exact.synchronous else "the truth"
            return Plot(exact, detail, None, lines, last=last)
        last = max(last, last_minute(part) or 0)
        return Plot(part, "lines are the truth, dots the data", part.measured.values, lines, faded=faded, last=last)

    def _draw_synthetic(self) -> None:
        state, made = self.state, self.state.measured
        parts = dict(zip(state.kinds_made, made.data.parts, strict=True)) if made else {}
        words = paragraph(_summary(made) if made else "There are no data yet.")
        if state.refusal:
            words = paragraph(state.refusal, "kjma-error")
        elif state.adding:
            fate = "will be fitted together with" if state.combine else "will replace"
            words = paragraph(f"This experiment has not been run yet. It {fate} your {', '.join(parts).lower()}.")
        elif state.data_stale:
            words = paragraph(f"The faded data are out of date: {state.data_stale}.", "kjma-stale")
        try:
            planned = state.experiments
            alone = len(planned) == 1
            plots = [plot for asked in planned for plot in self._plots(asked, parts.get(asked.kind.title), alone)]
        except ValueError as error:
            words, last = paragraph(str(error), "kjma-error" if state.design else "kjma-note"), state.axes[1]
            plots = [
                Plot(part, "the earlier data", part.measured.values, faded=True, last=last) for part in parts.values()
            ]
        self._figures.show(plots)
        self._caption.value = words
