"""The controls of a synthetic experiment."""

from collections.abc import Callable
from functools import partial

import ipywidgets as w

from ..drawing.elements import box, mark, paragraph
from ..state import State
from ..state.experiments import Kind
from ..state.measuring import NOISE_MODELS
from .base import Panel, button, put
from .fields import seed_box, text_box, tick_box

_MERGERS = (1, 2, 3, 5, 10, 20)
_NOISE_ABOUT = (
    "Independent: Gaussian. Correlated: alike over 5 bins. Relative: a share of the signal, as in sequencing. "
    "With outliers: Student's t. With a bias per bin: as much again, the same at every time."
)


class ExperimentControls(Panel):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._count = self.slider("samples", "Number of sample times", "Spread evenly over S phase", (2, 20, 1), "d")
        times = text_box("Or at these minutes", "Times of your own, parted by commas or spaces", "such as 10, 20, 35")
        self._resolution = w.Dropdown(description="Resolution", tooltip="The width of each measured bin")
        self.on_change(self._resolution, lambda bins: setattr(state, "merged_bins", bins))
        kind = w.Dropdown(options=list(NOISE_MODELS), description="Noise model", tooltip=_NOISE_ABOUT)
        assay = w.Dropdown(options=list(state.kinds), description="Experiment", tooltip="The kind of experiment to run")
        self._about = w.HTML()
        self._combine = tick_box("Keep the other data too", "Fit this experiment together with those of other kinds")
        self._noises = {name: self._noise_slider(one) for name, one in state.kinds.items() if one.assay.positional}
        fractions = self.slider("fractions", "Sorted fractions", "Equal slices of S phase", (2, 16, 1), "d")
        cells = self.slider("combed_cells", "Cells", "Each gives one fibre at most", (100, 5000, 100), "d")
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
            *self._noises.values(),
            self._resolution,
            self.bind("noise_seed", seed_box("The same seed gives the same noise")),
        )

    def _noise_slider(self, kind: Kind) -> w.FloatSlider:
        """Each kind has its own, since their noise differs in size and units."""
        low, high, step = kind.listed.noise_range
        in_minutes = kind.assay.timed and not kind.assay.synchronous
        slider = w.FloatSlider(
            kind.listed.noise,
            min=low,
            max=high,
            step=step,
            description=f"Noise level (SD{', min' * in_minutes})",
            tooltip="The scatter of each measurement",
            readout_format=".3f" if step < 0.01 else ".2f",
        )
        self.on_change(slider, partial(self._set_noise, kind.title))
        return slider

    def _set_noise(self, name: str, sd: float) -> None:
        if name == self.state.assay:
            self.state.noise = sd

    def draw(self) -> None:
        state = self.state
        self._about.value = paragraph(state.kind.listed.about)
        for control, needed in self._own.items():
            mark(control, "kjma-absent", not needed(state.kind))
        for name, control in self._noises.items():
            mark(control, "kjma-absent", name != state.assay)
        mark(self._resolution, "kjma-absent", not state.kind.assay.positional)
        mark(self._combine, "kjma-absent", not set(state.kinds_made) - {state.assay})
        if state.assay in self._noises:
            put(self._noises[state.assay], state.noise)
        self._count.disabled = bool(state.typed_times.strip())
        if self.changed("resolutions", state.bin_width, state.merged_bins):
            mergers = sorted({*_MERGERS, state.merged_bins})
            self._resolution.options = [(f"{bins * state.bin_width:.3g} kb", bins) for bins in mergers]
            self._resolution.value = state.merged_bins
