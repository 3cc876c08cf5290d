"""The evidence over the fork speed and the prior's length."""

import numpy as np
import xarray as xr

from ...controls.fields import note, text_box
from ...controls.panel import Shared
from ...drawing.axes import linear, set_range
from ...drawing.colours import pick
from ...drawing.elements import mark
from ...drawing.figures import CurveFigure
from ...drawing.gaps import with_gaps
from ...drawing.marks import ceiling
from ..results import Scanned
from ..state import InferState
from .base import View

_ABOUT = "ln P(data | settings), less that of the best. A drop of 3 makes the data 20 times less likely."
_AXES = {"v": ("Fork speed", "fork speed (kb/min)", "kb/min"), "length": ("Length", "smoothing length (kb)", "kb")}
_CLOSE, _DEEPEST = 3.0, 60.0  # In nats.


class _Slices:
    """The evidence against one setting, with a line for each value of the other."""

    def __init__(self, name: str, other: str) -> None:
        self._name, self._other, self._x = name, other, linear()
        self.figure = CurveFigure(self._x, "log evidence", _ABOUT)
        self.figure.figure.axes[0].label = _AXES[name][1]
        self.figure.retitle(_AXES[name][0])
        self._lines, self._dots = self.figure.curves(), self.figure.curves(dots=True, stroke_width=7)

    def show(self, evidence: xr.DataArray) -> None:
        alone = self._other not in evidence.dims  # Point origins have no length.
        evidence = evidence.expand_dims({self._other: [0]}) if alone else evidence
        x, others = evidence[self._name].values, evidence[self._other].values
        rows = evidence.transpose(self._other, self._name).values - evidence.fillna(-1e300).values.max()
        colours, margin = pick("time", np.linspace(0, 1, len(others))), 0.04 * (np.ptp(x) or x[0] or 1)
        depth = ceiling(np.clip(-np.nan_to_num(rows).min(), 2 * _CLOSE, _DEEPEST))
        set_range(self._x, x.min() - margin, x.max() + margin)
        self.figure.cover(-depth, 0.05 * depth)
        legend = {f"{value:g}": colour for value, colour in zip(others, colours, strict=True)}
        detail = "" if alone else f"with a line for each {_AXES[self._other][1]}"
        self.figure.retitle(_AXES[self._name][0], detail, None if alone else legend)
        self._lines.show(*with_gaps(x, rows), colours)
        self._dots.show(x, rows, colours)


def _verdict(scanned: Scanned) -> str:
    evidence, truth = scanned.evidence, scanned.question.measured.truth
    if evidence.isnull().all():
        return evidence.attrs["warnings"]
    words = []
    for name in map(str, evidence.dims):
        title, _, units = _AXES[name]
        best = evidence.fillna(-np.inf).max([dim for dim in evidence.dims if dim != name])
        values, peak = best[name].values, float(best.idxmax())
        close = values[best.values > float(best.max()) - _CLOSE]
        said = f"{title}: the data favour {peak:g} {units}"
        said += f", and allow {close.min():g} to {close.max():g}" if len(close) > 1 else ""
        said += f" (the truth is {truth.v:g})" if truth and name == "v" else ""
        words.append(said + (", at the edge of the scan." if len(values) > 1 and peak in values[[0, -1]] else "."))
    if not any(part.timed for part in scanned.question.measured.data.parts):
        words.insert(0, "Without times, any speed that is favoured rests on the assumed length of S phase.")
    return " ".join([*words, evidence.attrs["warnings"]]).strip()


class EvidenceView(View):
    def __init__(self, state: InferState, shared: Shared) -> None:
        super().__init__(state)
        self._slices = _Slices("v", "length"), _Slices("length", "v")
        self.arrange("kjma-single kjma-evidence", [slices.figure for slices in self._slices])
        about = "Values to try, parted by commas or spaces. Every pair costs one fit."
        self._lengths = text_box("Lengths (kb)", about, "four around the fit's")
        self.controls.children = [
            self.bind("scan_speeds", text_box("Fork speeds (kb/min)", about, "five around the fit's")),
            self.bind("scan_lengths", self._lengths),
            note("The evidence is how well a setting predicts the data. Higher is better; a gap under 3 means little."),
        ]

    def draw(self) -> None:
        scanned = self.state.scanned
        mark(
            self._lengths,
            "kjma-absent",
            self.state.assumed.model_kind != "Smooth field" or not self.state.assumed.has_places,
        )
        if scanned is None:
            self.caption(self.invitation("Press Scan to weigh other fork speeds and lengths."))
        elif self.changed("curves", scanned, self.state.stale(scanned)):
            for name, slices in zip(_AXES, self._slices, strict=True):
                mark(slices.figure.box, "kjma-hidden", name not in scanned.evidence.dims)
                if name in scanned.evidence.dims:
                    slices.show(scanned.evidence)
            self.caption(_verdict(scanned), self.state.stale(scanned))
