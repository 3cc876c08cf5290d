"""Scales, axes and colour bars."""

import bqplot as bq
import numpy as np
from matplotlib.ticker import MaxNLocator

from ..._checks import Array
from .marks import Picture

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_POWERS = {str(power): "10" + str(power).translate(_SUPERSCRIPTS) for power in range(-100, 101)}


def edges(centres: Array) -> tuple[float, float]:
    half = (centres[1] - centres[0]) / 2
    return float(centres[0] - half), float(centres[-1] + half)


def linear() -> bq.LinearScale:
    return bq.LinearScale(min=0.0, max=1.0, allow_padding=False)


def set_range(scale: bq.LinearScale, low: float, high: float) -> None:
    with scale.hold_sync(), scale.hold_trait_notifications():
        scale.min, scale.max = float(low), float(high)


class Scales:
    """Position and time, shared by the figures so that they line up."""

    def __init__(self) -> None:
        self.x, self.t = linear(), linear()

    def cover(self, x: tuple[float, float], duration: float) -> None:
        set_range(self.x, *x)
        set_range(self.t, 0, duration)


def axis(scale: bq.LinearScale, side: str, label: str, offset: int) -> bq.Axis:
    """An axis with a few round ticks. Left to itself bqplot draws ten, which collide in a small figure."""

    def ticks() -> Array:
        values = MaxNLocator(5, steps=(1, 2, 5, 10)).tick_values(scale.min, scale.max)
        slack = 1e-9 * (scale.max - scale.min)
        return values[(values >= scale.min - slack) & (values <= scale.max + slack)].round(12)

    made = bq.Axis(
        scale=scale,
        side=side,
        label=label,
        label_offset=f"{offset}px",
        grid_lines="none",
        tick_format="~g",
        tick_values=ticks(),
    )
    scale.observe(lambda _change: setattr(made, "tick_values", ticks()), ["min", "max"])
    return made


class ColourBar:
    """A strip to stand in a figure's right margin. bqplot's own ColorAxis collapses in small figures."""

    def __init__(self, palette: str, label: str, margin: dict[str, int], log: bool) -> None:
        strip = Picture(palette, scales={"x": linear(), "y": linear()})
        strip.show(np.linspace(0, 1, 128)[:, None])
        self._axis = bq.Axis(
            scale=linear(),
            side="right",
            grid_lines="none",
            label=label,
            label_offset="30px",
            tick_values=[0.0, 1.0],
            tick_format=".3~g",
            # Set once: labels that change along with the ticks can be overwritten by a late animation.
            tick_labels=_POWERS if log else None,
        )
        self.figure = bq.Figure(
            marks=[strip],
            axes=[self._axis],
            fig_margin=margin | {"left": 5, "right": margin["right"] - 12},
            padding_y=0,
            display_toolbar=False,
            layout={"width": f"{margin['right']}px", "right": "0"},
        )

    def from_zero(self, top: float) -> None:
        self._span(0, top, [0, top / 2, top])

    def in_decades(self, low: int, high: int) -> None:
        self._span(low, high, list(range(high, low - 1, -((high - low) // 8 + 1))))

    def _span(self, low: float, high: float, ticks: list[float]) -> None:
        set_range(self._axis.scale, low, high)
        self._axis.tick_values = np.array(ticks, dtype=float)
