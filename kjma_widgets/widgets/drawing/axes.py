"""Scales, axes and colour bars."""

from typing import Any

import bqplot as bq
import numpy as np
from matplotlib.ticker import MaxNLocator

from ..._checks import Array
from ...plotting.style import length_unit
from .batch import Batched
from .marks import Picture

_NARROWEST = 2.0  # kb in view at the deepest zoom.
_DIGIT = 6.2  # Pixels to a character of a number, in the widest of the usual fonts.
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_POWERS = {str(power): "10" + str(power).translate(_SUPERSCRIPTS) for power in range(-100, 101)}


def edges(centres: Array) -> tuple[float, float]:
    half = (centres[1] - centres[0]) / 2
    return float(centres[0] - half), float(centres[-1] + half)


class _Scale(Batched, bq.LinearScale):
    pass


class _Axis(Batched, bq.Axis):
    """An axis whose numbers are written so as to fit in `room` pixels."""

    tick_values: Array

    def __init__(self, room: int, labels: dict[str, str] | None = None, **options: Any) -> None:
        # Labels are set once: those that change along with the ticks can be overwritten by a late animation.
        super().__init__(grid_lines="none", tick_labels=labels or {"0": "0"}, **options)
        self._room = room

    def tick_at(self, values: Array) -> None:
        if np.array_equal(values, self.tick_values):
            return
        plain = [np.format_float_positional(value, 9, fractional=False, trim="-") for value in values]
        powers = [np.format_float_scientific(value, 8, trim="-", exp_digits=1) for value in values]
        longest, form = max(map(len, plain), default=1), ".9~r"
        if longest * _DIGIT > self._room and (shorter := max(map(len, powers))) < longest:
            longest, form = shorter, ".8~e"
        with self.hold_sync():
            self.tick_values, self.tick_format = values, form
            self.tick_style = {"font-size": f"{10 * min(self._room / (longest * _DIGIT), 1):.1f}px"}


def linear() -> bq.LinearScale:
    return _Scale(min=0.0, max=1.0, allow_padding=False)


def set_range(scale: bq.LinearScale, low: float, high: float) -> None:
    if (scale.min, scale.max) != (low, high):
        with scale.hold_sync(), scale.hold_trait_notifications():
            scale.min, scale.max = float(low), float(high)


class Genome(_Scale):
    """The scale along the genome. Figures that share it zoom together."""

    def __init__(self) -> None:
        super().__init__(min=0.0, max=1.0, allow_padding=False)
        self._whole = 0.0, 1.0

    @property
    def zoomed(self) -> bool:
        return (self.min, self.max) != self._whole

    def cover(self, whole: tuple[float, float]) -> None:
        """Set how far the genome reaches. The zoom is kept unless that has changed."""
        if not np.allclose(whole, self._whole, rtol=1e-12, atol=1e-9):
            self._whole = float(whole[0]), float(whole[1])
            self.show_all()

    def show_all(self) -> None:
        set_range(self, *self._whole)

    def show(self, low: float, high: float) -> None:
        """Zoom to this stretch, or to the nearest that lies within the genome."""
        start, stop = self._whole
        width = max(high - low, min(_NARROWEST, (stop - start) / 20))
        if width >= (stop - start) * (1 - 1e-9):
            self.show_all()
        else:
            low = min(max((low + high - width) / 2, start), stop - width)
            set_range(self, low, low + width)

    def move(self, factor: float = 1.0, shift: float = 0.0) -> None:
        """Widen the view by a factor, and shift it by a share of its width."""
        width = self.max - self.min
        centre = self.min + (0.5 + shift) * width
        self.show(centre - factor * width / 2, centre + factor * width / 2)


class Scales:
    """Position and time, shared by the figures so that they line up."""

    def __init__(self) -> None:
        self.x, self.t = Genome(), linear()

    def cover(self, x: tuple[float, float], duration: float) -> None:
        self.x.cover(x)
        set_range(self.t, 0, duration)


def axis(scale: bq.LinearScale, side: str, label: str, offset: int, room: int) -> bq.Axis:
    """An axis with a few round ticks. Left to itself bqplot draws ten, which collide in a small figure."""

    def ticks() -> Array:
        long = side == "bottom" and scale.max >= 1000  # Longer numbers need more room.
        bins = (4 if scale.max - scale.min >= 1000 else 3) if long else 5
        values = MaxNLocator(bins, steps=(1, 2, 5, 10)).tick_values(scale.min, scale.max)
        slack = 1e-9 * (scale.max - scale.min)
        values = values[(values >= scale.min - slack) & (values <= scale.max + slack)]
        return np.array([float(f"{value:.9g}") if abs(value) > slack else 0.0 for value in values])

    made = _Axis(room, scale=scale, side=side, label=label, label_offset=f"{offset}px")
    made.tick_at(ticks())
    scale.observe(lambda _change: made.tick_at(ticks()) if made.comm else None, ["min", "max"])
    return made


class Ruler:
    """One axis along the genome for a stack of figures. It may read in Mb, while their scale stays in kb."""

    def __init__(self, x: bq.Scale) -> None:
        self._x, self._scale, self.unit = x, linear(), "kb"
        self.axis = axis(self._scale, "bottom", "position (kb)", 200, 50)  # The label is for readouts alone.

    def follow(self) -> None:
        self.unit, kb = length_unit(self._x.max - self._x.min)
        set_range(self._scale, self._x.min / kb, self._x.max / kb)


class ColourBar:
    """A strip to stand in a figure's right margin. bqplot's own ColorAxis collapses in small figures."""

    def __init__(self, palette: str, label: str, margin: dict[str, int], log: bool) -> None:
        strip = Picture(palette, scales={"x": linear(), "y": linear()})
        strip.show(np.linspace(0, 1, 128)[:, None])
        right = margin["right"] - 10
        self._axis = _Axis(
            right - (22 if label else 9),
            _POWERS if log else None,
            scale=linear(),
            side="right",
            label=label,
            label_offset=f"{right - 10}px",
        )
        self._axis.tick_at(np.array([0.0, 1.0]))
        self.figure = bq.Figure(
            marks=[strip],
            axes=[self._axis],
            fig_margin=margin | {"left": 4, "right": right},
            padding_y=0,
            display_toolbar=False,
            layout={"width": f"{margin['right']}px", "right": "0"},
        )

    def from_zero(self, top: float) -> None:
        self.between(0, top)

    def between(self, low: float, high: float) -> None:
        self._span(low, high, [low, (low + high) / 2, high])

    def in_decades(self, low: int, high: int) -> None:
        self._span(low, high, list(range(high, low - 1, -((high - low) // 8 + 1))))

    def _span(self, low: float, high: float, ticks: list[float]) -> None:
        set_range(self._axis.scale, low, high)
        self._axis.tick_at(np.array([float(f"{tick:.3g}") for tick in ticks]))
