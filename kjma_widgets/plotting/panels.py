"""The panels of which every figure is made. Each draws on the axes that it is given."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from matplotlib.ticker import LogLocator

from .._checks import Array
from ..assays.base import Assay
from ..constants import LEVEL
from .canvas import WHOLE, RoundTicks, View, label_times
from .style import as_map, brightest, by_share, fork_curve, is_series, span, stage_means

INK, FITTED = "#0072b2", "#d55e00"
TRUTH: dict[str, Any] = {"color": "black", "linestyle": "--", "linewidth": 1}
_FIT: dict[str, Any] = {"color": FITTED, "linewidth": 1.2}
BAND = f"{LEVEL:.0%} credible band"
_MOST_KEYS = 10
_FEW_BINS = 200  # Which have room for larger dots.
_DECADES = 4


def label(axes: Axes, title: str, quantity: str) -> None:
    """Both are plain text, even with a $ in them."""
    axes.set_title(title, y=1, parse_math=False)  # Left to find y, Matplotlib would measure every tick.
    axes.set_ylabel(quantity, parse_math=False)


def band(axes: Axes, x: Any, low: Any, high: Any) -> None:
    """A credible band, shaded."""
    axes.fill_between(x, low, high, color=INK, alpha=0.25, linewidth=0, label=BAND)


def _edges(centres: Array) -> Array:
    padded = np.pad(centres, 1, "reflect", reflect_type="odd")
    return (padded[1:] + padded[:-1]) / 2


def heat_map(axes: Axes, x: Array, y: Array, values: Array, top: float, quantity: str, log: bool = False) -> None:
    """Values [y, x], with a colour bar that ends at `top`. NaN is blank."""
    norm, colours = (LogNorm(top / 10**_DECADES, top), "inferno") if log else (Normalize(0, top), "viridis")
    values = values.clip(top / 10**_DECADES) if log else values  # Zero has no logarithm, and would be blank.
    image = axes.pcolorfast(_edges(x), _edges(y), values, norm=norm, cmap=colours)
    bar = axes.inset_axes((1.015, 0, 0.12 * axes.figure.dpi / axes.bbox.width, 1))
    ticks = LogLocator(numticks=_DECADES + 2) if log else RoundTicks(4)
    axes.figure.colorbar(image, bar, ticks=ticks, format="%g").set_label(quantity, parse_math=False)
    bar.minorticks_off()


def rate_map(axes: Axes, program: xr.Dataset, view: View = WHOLE) -> None:
    """A fit's initiation rate. Where nothing is left to copy it is unknown: blank, and with no say in the colours."""
    x, rate = view.of(program.x.values, np.where(program.unreplicated.values > 0.01, program.rate.values, np.nan))
    heat_map(axes, x, program.t.values, rate, np.nanmax(rate) or 1.0, "per kb per min", log=True)
    axes.set_ylim(0, float(program.t[-1]))
    label(axes, "initiation rate, where DNA is left to copy", "")
    label_times(axes, float(program.t[-1]))


def _fractions(axes: Axes, part: Assay, values: Array, title: str, view: View) -> None:
    x, values = view.of(part.x, values)
    heat_map(axes, x, np.arange(1.0, len(values) + 1), values, brightest(part), part.quantity)
    axes.yaxis.set_major_locator(RoundTicks(4, integer=True))
    label(axes, title, f"{part.measured.dims[0]} (1 is earliest)")


def _series_colours(axes: Axes, part: Assay) -> Array:
    """A colour for each sample, by its rank, and their key at the right."""
    dim = part.measured.dims[0]
    keys, rank = np.unique(part.measured[dim].values, return_inverse=True)
    colours = colormaps["viridis"](np.linspace(0, 0.8, len(keys)))  # Its last yellow is too faint on white.
    # Text in the colour itself takes a third of the time that a legend does.
    for row, k in enumerate(np.unique(np.linspace(0, len(keys) - 1, _MOST_KEYS).round().astype(int))):
        text = f"{keys[k]:g} min" if part.synchronous else f"{dim} {keys[k]}"
        offset = 6, -10 - 11 * row
        axes.annotate(f"● {text}", (1, 1), offset, "axes fraction", "offset points", color=colours[k], fontsize=9)
    return colours[rank]


def _expected(part: Assay, truth: xr.Dataset) -> Array | None:
    """NaN for a sample that was taken after the true program ends."""
    values = part.expected(truth)
    if values is None or not part.synchronous:
        return values
    return np.where(part.measured.time.values[:, None] <= float(truth.t[-1]), values, np.nan)


def _curves(axes: Axes, part: Assay, predicted: Array | None, truth: xr.Dataset | None, view: View) -> None:
    x, measured = view.of(part.x, part.measured.values)
    colours = _series_colours(axes, part) if is_series(part) else None
    axes.set_prop_cycle(color=[INK] if colours is None else colours)
    axes.plot(x, measured.T, ".", markersize=4 if len(x) > _FEW_BINS else 6.5, markeredgewidth=0, alpha=0.6)
    curves, line = None, _FIT
    if predicted is not None:
        curves = view.of(part.x, predicted)[1]
    elif truth is not None:
        x, curves, line = truth.x.values, _expected(part, truth), TRUTH
    if curves is not None:
        # In a series, each curve takes its sample's colour.
        axes.plot(x, curves.T, **(line if colours is None else line | {"color": None}))
    axes.set_ylim(span(measured) if curves is None else span(measured, curves))
    label(axes, part.title, part.quantity)


def panel_count(part: Assay, fitted: bool) -> int:
    """How many `experiment` takes. The fit to a heat map has its own."""
    return 1 + (fitted and as_map(part))


def experiment(
    panels: Sequence[Axes], part: Assay, predicted: Array | None, truth: xr.Dataset | None, view: View = WHOLE
) -> None:
    """Data along the genome, with the fit or else with what the truth would give."""
    if not as_map(part):
        _curves(panels[0], part, predicted, truth, view)
        return
    _fractions(panels[0], part, part.measured.values, part.title, view)
    if predicted is not None:
        _fractions(panels[1], part, predicted, f"{part.title}, as fitted", view)


def fibres(axes: Axes, part: Assay, predicted: Array | None, truth: xr.Dataset | None) -> None:
    """Data without positions, against how much of each fibre is replicated."""
    axes.plot(part.measured.replicated, part.measured, ".", color=INK, markersize=4, alpha=0.3, label="a fibre")
    axes.plot(*stage_means(part), "o", color=INK, label="their means")
    if predicted is not None:
        axes.plot(*by_share(part, predicted), color=FITTED, label="fit")
    if truth is not None:
        axes.plot(*fork_curve(truth), label="truth", **TRUTH)
    axes.set(xlabel="share of the fibre replicated", xlim=(0, 1), ylim=(0, span(part.measured.values)[1]))
    label(axes, part.title, part.quantity)
    axes.legend(fontsize="small")
