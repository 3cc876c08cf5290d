"""The controls of a synthetic experiment."""

from collections.abc import Callable

import ipywidgets as w

from ..._numbers import plain
from ..controls.fields import seed_box, text_box, tick_box
from ..controls.panel import Panel, button
from ..controls.slider import Slider
from ..drawing.elements import box, mark, paragraph
from .experiments import Kind
from .state import NOISE_MODELS, MeasureState

_MERGERS = (1, 2, 3, 5, 10, 20)
_NOISE_ABOUT = (
    "Independent: Gaussian. Correlated: alike over 5 bins. Relative: a share of the signal, as in sequencing. "
    "With outliers: Student's t. With a bias per bin: as much again, the same at every time."
)


class NoiseControl(Panel[MeasureState]):
    """Each kind of experiment has noise of its own size and units."""

    def __init__(self, state: MeasureState) -> None:
        super().__init__(state)
        self.box = self._slider = Slider("Noise level (SD)", "The scatter of each measurement", (0, 1, 1), beyond=True)
        self.on_change(self._slider, state.set_noise)

    def draw(self) -> None:
        kind, handle = self.state.kind, self._slider.handle
        mark(self.box, "kjma-absent", not kind.assay.positional)
        if kind.assay.positional:
            low, high, step = kind.listed.noise_range
            handle.description = f"Noise level (SD{', min' * (kind.assay.timed and not kind.assay.synchronous)})"
            self._slider.put(self.state.noise, (low, high), step)


class ExperimentControls(Panel[MeasureState]):
    def __init__(self, state: MeasureState) -> None:
        super().__init__(state)
        self._count = self.slider("samples", "Number of sample times", "Spread evenly over S phase", (2, 20, 1))
        times = text_box("Or at these minutes", "Times of your own, parted by commas or spaces", "such as 10, 20, 35")
        self._resolution = w.Dropdown(description="Resolution", tooltip="The width of each measured bin")
        self.on_change(self._resolution, lambda bins: setattr(state, "merged_bins", bins))
        kind = w.Dropdown(options=list(NOISE_MODELS), description="Noise model", tooltip=_NOISE_ABOUT)
        assay = w.Dropdown(options=list(state.kinds), description="Experiment", tooltip="The kind of experiment to run")
        self._about = w.HTML()
        self._combine = tick_box("Keep the other data too", "Fit this experiment together with those of other kinds")
        self._noise = NoiseControl(state)
        fractions = self.slider("fractions", "Sorted fractions", "Equal slices of S phase", (2, 16, 1))
        cells = self.slider("combed_cells", "Cells", "Each gives one fibre at most", (100, 5000, 100))
        sampling = self._count, self.bind("typed_times", times), self.bind("noise_model", kind)
        # The controls that only some kinds need.
        self._own: dict[w.Widget, Callable[[Kind], bool]] = {
            **dict.fromkeys(sampling, lambda one: one.assay.synchronous),
            fractions: lambda one: one.has_fractions,
            cells: lambda one: not one.assay.positional,
        }
        self._resolution.add_class("kjma-inline")
        kind.add_class("kjma-inline")
        self.box = box(
            "kjma-controls",
            button(state, "Add noise", "Run the experiment. Press again for new noise.", state.measure, primary=True),
            self.bind("assay", assay),
            self._about,
            self.bind("combine", self._combine),
            *self._own,
            self._noise.box,
            self._resolution,
            self.bind("noise_seed", seed_box("The same seed gives the same noise")),
        )

    def draw(self) -> None:
        state = self.state
        self._about.value = paragraph(state.kind.listed.about)
        for control, needed in self._own.items():
            mark(control, "kjma-absent", not needed(state.kind))
        mark(self._resolution, "kjma-absent", not state.kind.assay.positional)
        mark(self._combine, "kjma-absent", not set(state.kinds_made) - {state.assay})
        self._noise.refresh()
        self._count.enable(not state.typed_times.strip())
        if state.design and self.changed("resolutions", state.bin_width, state.merged_bins):
            mergers = sorted({*_MERGERS, state.merged_bins})
            self._resolution.options = [(f"{plain(bins * state.bin_width)} kb", bins) for bins in mergers]
            self._resolution.value = state.merged_bins
