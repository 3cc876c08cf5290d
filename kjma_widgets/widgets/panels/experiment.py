"""The controls of a synthetic experiment."""

import ipywidgets as w

from ..drawing.elements import box
from ..state import State
from ..state.measuring import NOISE_MODELS
from .base import Panel, button
from .fields import seed_box, text_box

_MERGERS = (1, 2, 3, 5, 10, 20)
_NOISE_ABOUT = (
    "Independent: Gaussian. Correlated: alike over 5 bins. Relative: a share of the copy number, as in sequencing. "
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
        self.box = box(
            "kjma-controls",
            button(state, "Add noise", "Run the experiment. Press again for new noise.", state.measure, primary=True),
            self._count,
            self.bind("typed_times", times),
            self._resolution,
            self.bind("noise_model", kind),
            self.slider("noise", "Noise level (SD)", "The scatter of each measurement", (0.01, 0.3, 0.01), ".2f"),
            self.bind("noise_seed", seed_box("The same seed gives the same noise")),
        )

    def draw(self) -> None:
        state = self.state
        self._count.disabled = bool(state.typed_times.strip())
        if self.changed("resolutions", state.bin_width, state.merged_bins):
            mergers = sorted({*_MERGERS, state.merged_bins})
            self._resolution.options = [(f"{bins * state.bin_width:.3g} kb", bins) for bins in mergers]
            self._resolution.value = state.merged_bins
