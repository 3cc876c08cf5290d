"""A few cells' timing curves over the rate, and what only single cells show."""

import numpy as np

from ...._checks import Array
from ...._numbers import plain
from ...controls.fields import note
from ...controls.panel import Shared, button
from ...controls.slider import Slider
from ...drawing.colours import BLUE, GREY, ORANGE
from ...drawing.histogram import Histogram
from ...figures.rate_map import RateMap
from .base import WatchView
from .state import WatchState

_STRETCHES = {"eye": ORANGE, "hole": GREY}
_LEGEND = (
    "Each zigzag is one cell, and says when it copies each place. "
    "Origins fire at the solid dots, and forks meet at the rings. Zoom in if they are too many to show."
)


def _mean(values: Array, units: str) -> str:
    finite = values[np.isfinite(values)]
    return f"{plain(finite.mean())} ± {plain(finite.std(), 2)} {units}" if len(finite) else "none"


class CellsView(WatchView):
    def __init__(self, state: WatchState, shared: Shared) -> None:
        super().__init__(state)
        scales = shared.scales
        self._map = RateMap(scales)
        self._map.retitle("Single cells", "over the initiation rate")
        self._duration = Histogram("duration (min)", "When each cell copies the last of its DNA.", (BLUE,))
        self._fired = Histogram("origins in a cell", "How many origins fire in each cell.", (BLUE,))
        self._distances = Histogram("distance (kb)", "From each origin that fired to the next in its cell.", (BLUE,))
        about = "Eyes are copied stretches, and holes the uncopied ones between them."
        self._lengths = Histogram("length (kb)", about, tuple(_STRETCHES.values()))
        self._time = Slider("Time of eyes and holes (min)", "It is ruled on the map", (0, 1, 0.1))
        self.on_change(self._time, lambda time: setattr(state.program, "time", time))
        controls = [
            button(state, "New cells", "Simulate other cells of the same design", state.new_cells, primary=True),
            self.slider("cells_shown", "Cells drawn", "How many timing curves lie over the map", (1, 10, 1)),
            self._time,
            note(_LEGEND),
            note("At any moment a cell's DNA is a string of eyes, which are copied, and holes, which are not."),
        ]
        figures = self._map, self._duration, self._fired, self._distances, self._lengths
        self.arrange("cells", controls, *(figure.box for figure in figures))

    def draw(self) -> None:
        state, design = self.state, self.state.design
        self._time.put(state.program.minute, (0, design.duration))
        self._map.show_design(design)
        if self.changed("curves", design, state.cells_seed, state.cells_shown):
            self._map.show_cells(state.traces(state.cells_shown))
        cells = state.cells
        if self.changed("statistics", cells):
            for figure, title, values, units in (
                (self._duration, "S phase", cells.duration.values, "min"),
                (self._fired, "Origins fired", cells.origins_fired.values, ""),
                (self._distances, "Spacing", cells.origin_distances.values, "kb"),
            ):
                figure.retitle(title, _mean(values, units))
                figure.show(values, counts=figure is self._fired)
        if self.changed("lengths", cells, state.program.minute):
            self._draw_lengths()

    def _draw_lengths(self) -> None:
        cells, minute = self.state.cells, self.state.program.minute
        self._map.point_at(minute)
        stretches = cells.lengths(minute)
        whole = stretches[~stretches.cut]
        self._lengths.retitle("", legend={f"{kind}s": colour for kind, colour in _STRETCHES.items()})
        self._lengths.show(*(whole.length.values[whole.kind.values == kind] for kind in _STRETCHES))
        spaced = len(np.unique(cells.origin_distances.cell))
        words = f"{len(cells):,} cells, with the mean ± SD above each histogram. Spacings come from the {spaced:,} in "
        words += f"which enough origins fired. Eyes and holes come from the {whole.cell.nunique():,} that have a whole "
        words += f"one at {plain(minute)} min."
        if never := np.isinf(cells.duration.values).mean():
            words += f" In {never:.1%} of cells no origin fires, so their S phase never ends and is left out."
        self.caption(words + self.unmixed_note)
