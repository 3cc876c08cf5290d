"""Data of every kind, with a fit or the truth over them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.ticker import MaxNLocator

from .._checks import Array
from ..assays.base import Assay, Data
from ..assays.fibres import Fibres
from ..assays.fork_directions import ForkDirections
from ..assays.joint import positional
from ..assays.repli_seq import RepliSeq
from ..assays.replication_times import ReplicationTimes
from ..assays.time_course import TimeCourse
from . import style
from .canvas import FITTED, INK, TRUTH

_DOTS: dict[str, Any] = {"markersize": 2.5, "alpha": 0.6}


def panel_counts(data: Data, fitted: bool) -> tuple[int, int]:
    """How many panels lie along the genome, and how many do not. The fit to a map has its own."""
    placed = positional(data)
    return len(placed) + fitted * sum(map(style.as_map, placed)), len(data.parts) - len(placed)


def _true_values(part: Assay, truth: xr.Dataset | None) -> tuple[Array, Array] | None:
    """Where the program alone fixes them. The others also depend on the length of S phase or of the cell cycle."""
    if truth is None:
        return None
    if isinstance(part, TimeCourse):
        return truth.x.values, truth.unreplicated.interp(t=part.times).values
    if isinstance(part, ForkDirections):
        return truth.x.values, truth.polarity.values[None]
    if isinstance(part, ReplicationTimes):
        try:
            return truth.x.values, part.observe(truth, 0, statistic=part.statistic).measured.values
        except ValueError:  # It ends too early to give times.
            return None
    return None


def _coloured(axes: Any, part: Assay, curves: tuple[Array, Array] | None, **line: Any) -> None:
    timed = isinstance(part, TimeCourse)
    keys = part.measured[part.measured.dims[0]].values
    scale = ScalarMappable(Normalize(keys.min(), keys.max()), colormaps["viridis"])
    for k, colour in enumerate(scale.to_rgba(keys)):
        axes.plot(part.x, part.measured[k], ".", color=colour, **_DOTS)
        if curves is not None:
            axes.plot(curves[0], curves[1][k], color=colour, **line)
    label = "sample time (min)" if timed else "fraction, earliest first"
    axes.figure.colorbar(scale, ax=axes, label=label, ticks=None if timed else keys)


def _curves(axes: Any, part: Assay, predicted: Array | None, truth: xr.Dataset | None) -> None:
    title, quantity = style.look(part)
    true = _true_values(part, truth if predicted is None else None)
    if isinstance(part, TimeCourse | RepliSeq):
        _coloured(axes, part, true if predicted is None else (part.x, predicted), linestyle="--" if true else "-")
    else:
        axes.plot(part.x, part.measured.values.T, ".", color=INK, **_DOTS)
        if predicted is not None:
            axes.plot(part.x, predicted.T, color=FITTED)
        if true:
            axes.plot(true[0], true[1].T, **TRUTH)
    if isinstance(part, TimeCourse):
        axes.set_title(quantity)
    else:
        axes.set(title=title, ylabel=quantity, ylim=style.span(part.measured.values, *(true or ())[1:]))


def _fractions(axes: Any, part: Assay, values: Array, title: str) -> None:
    rows = np.arange(1, len(values) + 1)
    mesh = axes.pcolormesh(part.x, rows, values, vmin=0, vmax=style.brightest(part), rasterized=True)
    axes.figure.colorbar(mesh, ax=axes, label=style.look(part).quantity)
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    axes.set(title=title, ylabel="fraction, earliest first")


def _fibres(axes: Any, part: Fibres, predicted: Array | None, truth: xr.Dataset | None) -> None:
    axes.plot(part.measured.replicated, part.measured, ".", color=INK, markersize=2.5, alpha=0.3)
    axes.plot(*style.stage_means(part), "o", color=INK, label="means")
    if predicted is not None:
        axes.plot(*style.by_share(part, predicted), color=FITTED, label="fit")
    if truth is not None:
        axes.plot(*style.fork_curve(truth), label="truth", **TRUTH)
    title, quantity = style.look(part)
    top = style.span(part.measured.values)[1]
    axes.set(title=title, xlabel="share of the fibre replicated", ylabel=quantity, xlim=(0, 1), ylim=(0, top))
    axes.legend(fontsize="small")


def draw(panels: list[Any], parts: Sequence[tuple[Assay, Array | None]], truth: xr.Dataset | None) -> None:
    """Each part with its prediction, if any. Those along the genome take the first panels, and fibres the last."""
    free = iter(panels)
    for part, predicted in parts:
        if isinstance(part, Fibres):
            _fibres(panels[-1], part, predicted, truth)
        elif part.positional and style.as_map(part):
            _fractions(next(free), part, part.measured.values, "Repli-seq")
            if predicted is not None:
                _fractions(next(free), part, predicted, "Repli-seq, as fitted")
        elif part.positional:
            _curves(next(free), part, predicted, truth)
