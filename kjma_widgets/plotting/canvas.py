"""Empty figures, and the stretch of the genome that they show."""

import io
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .._checks import Array
from .style import length_unit, time_unit

# A stack's margins, in inches. They are fixed, since a layout engine would take longer than all the drawing.
TRACK_WIDTH, _LEFT, _RIGHT, _TOP, _BOTTOM, _GAP = 8.0, 0.95, 1.2, 0.55, 0.55, 0.33


class View(NamedTuple):
    """A stretch in kb, drawn in so many columns at most. By default, every bin."""

    start: float = -math.inf
    end: float = math.inf
    columns: int | None = None

    def of(self, x: Any, values: Any) -> tuple[Array, Array]:
        """The bins x and their values [..., x], as means over runs of bins if there are too many."""
        first, last = np.searchsorted(x, [self.start, self.end])
        # With a bin beyond each end, curves run to the frame.
        inside = slice(np.clip(first - 1, 0, len(x) - 2), max(last + 1, 2))
        x, values = np.asarray(x)[inside], np.asarray(values)[..., inside]
        if self.columns is None or len(x) <= self.columns:
            return x, values
        starts = np.arange(0, len(x), run := math.ceil(len(x) / self.columns))
        return x[starts] + (x[run - 1] - x[0]) / 2, _means(values, starts)  # Evenly spaced, as an image needs.


WHOLE = View()


def _means(values: Array, starts: Any) -> Array:
    sums = np.add.reduceat(np.nan_to_num(values), starts, axis=-1)
    counts = np.add.reduceat(~np.isnan(values), starts, axis=-1, dtype=int)
    return sums / np.where(counts, counts, np.nan)


class _Shown(Figure):
    """It needs no pyplot, so it neither opens a window nor appears twice in a notebook."""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        """With text that stays text in PDF and SVG, as journals ask."""
        with matplotlib.rc_context({"pdf.fonttype": 42, "ps.fonttype": 42, "svg.fonttype": "none"}):
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png")
        return image.getvalue()


class RoundTicks(MaxNLocator):
    """At most so many steps, each of 1, 2 or 5 times a power of ten."""

    def __init__(self, most: int, integer: bool = False) -> None:
        super().__init__(most, steps=[1, 2, 5, 10], integer=integer)

    def tick_values(self, vmin: float, vmax: float) -> Any:
        """Without the two beyond the limits, which never show but are slow to make."""
        ticks = np.asarray(super().tick_values(vmin, vmax))
        return ticks[np.abs(2 * ticks - vmin - vmax) <= abs(vmax - vmin) * (1 + 1e-9)]


def label_positions(axes: Axes, length: float, chrom: str = "") -> None:
    """The coordinates stay in kb, but a stretch of this `length` may read in Mb."""
    unit, scale = length_unit(length)
    axes.xaxis.set_major_formatter(lambda kb, _: f"{kb / scale:z,.10g}")
    axes.set_xlabel(f"position on {chrom} ({unit})" if chrom else f"position ({unit})", parse_math=False)


class _Scaled(RoundTicks):
    def __init__(self, most: int, scale: float) -> None:
        super().__init__(most)
        self._scale = scale

    def tick_values(self, vmin: float, vmax: float) -> Any:
        return self._scale * super().tick_values(vmin / self._scale, vmax / self._scale)


def label_times(axes: Axes, longest: float, words: str = "time ({})") -> None:
    """Up the y axis. The coordinates stay in minutes, but an S phase this long may read in hours."""
    unit, scale = time_unit(longest)
    axes.yaxis.set_major_locator(_Scaled(4, scale))
    axes.yaxis.set_major_formatter(lambda minutes, _: f"{minutes / scale:z,.10g}")
    axes.set_ylabel(words.format(unit), parse_math=False)


def blank(width: float, height: float) -> Figure:
    """In inches."""
    return _Shown(figsize=(width, height), layout="constrained")


def grid(along: int, others: int = 0, columns: int = 2, length: float = 0) -> tuple[Figure, list[Axes]]:
    """Panels that share `length` kb of the genome as their x axis, and then others with axes of their own."""
    count = along + others
    rows = math.ceil(count / columns)
    figure = blank(max(4 * columns, 7) + 2 * (columns == 2), 2.3 * rows + 0.8)
    panels: list[Axes] = []
    for k in range(count):
        panels.append(figure.add_subplot(rows, columns, k + 1, sharex=panels[0] if 0 < k < along else None))
        if k < along - columns:
            panels[k].tick_params(labelbottom=False)
        elif k < along:
            label_positions(panels[k], length)
    return figure, panels


def stack(heights: Sequence[float], view: View, chrom: str) -> tuple[Figure, list[Axes]]:
    """Panels of so many inches, one above another, as in a genome browser."""
    width, height = _LEFT + TRACK_WIDTH + _RIGHT, _TOP + sum(heights) + _GAP * (len(heights) - 1) + _BOTTOM
    figure, top = _Shown(figsize=(width, height)), height - _TOP
    figure.set_layout_engine("none")
    panels: list[Axes] = []
    for own in heights:
        place = _LEFT / width, (top - own) / height, TRACK_WIDTH / width, own / height
        axes = figure.add_axes(place, sharex=panels[0] if panels else None)
        axes.yaxis.set_major_locator(RoundTicks(round(own) + 2))
        axes.yaxis.set_label_coords(-0.55 / TRACK_WIDTH, 0.5)
        axes.ticklabel_format(axis="y", style="plain", useOffset=False)
        panels.append(axes)
        top -= own + _GAP
    panels[0].set_xlim(view.start, view.end)
    panels[0].xaxis.set_major_locator(RoundTicks(9))
    panels[0].xaxis.tick_top()
    label_positions(panels[-1], view.end - view.start, chrom)
    # Ticks are the slowest thing to draw, so the panels between have only plain lines.
    rules = panels[0].xaxis.get_majorticklocs()
    for axes in panels:
        axes.xaxis.set_visible(axes in (panels[0], panels[-1]))
        x, y = np.repeat(rules, 3), np.tile([0, 1, np.nan], len(rules))
        axes.plot(x, y, color="0.9", linewidth=0.7, zorder=-1, transform=axes.get_xaxis_transform(), scaley=False)
    return figure, panels
