"""Figures of data of any kind, which come and go with the experiments shown."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
import xarray as xr
from ipywidgets import Layout

from ..._checks import Array
from ...assays.base import Assay
from ...assays.binning import merged, with_values
from ...plotting import style
from ..data import holds_unreplicated
from ..drawing.axes import Ruler, Scales, linear, set_range
from ..drawing.colours import BLUE, GREY, ORANGE, pick
from ..drawing.elements import box, mark
from ..drawing.figures import CurveFigure, MapFigure
from ..drawing.gaps import with_gaps
from ..drawing.marks import ceiling

_MOST_DOTS = 20_000  # A browser labours over more, so they are averaged.
_MARGINS = 50, 58  # Those of a time course, so that experiments line up one above another.


@dataclass(frozen=True, eq=False)
class Plot:
    """`part` sets the kind and the bins of `dots`, and is None for fibres yet to be combed. Maps have no lines."""

    part: Assay | None
    detail: str
    dots: Array | None = None
    lines: tuple[Array, Array] | None = None
    fitted: bool = False  # Whether the lines are a fit, rather than the truth.
    residual: bool = False
    faded: bool = False
    last: float = 1.0  # The end of the colour bar of sample times.
    title: str = ""  # While there is no part to give one.
    x: Array | None = None  # The bins of `dots`, if they are only some of the part's.


def _course_range(values: Array) -> tuple[float, float]:
    """Room for all of 0 to 1, and for all but the wildest outliers."""
    return float(np.clip(np.nanmin(values) - 0.02, -1, -0.1)), float(np.clip(np.nanmax(values) + 0.02, 1.1, 2))


def _either_side(values: Array) -> tuple[float, float]:
    top = ceiling(max(np.abs(style.span(values))))
    return -top, top


class _Along:
    """Dots and lines along the genome, in a colour for each time or fraction if there are several."""

    def __init__(self, scales: Scales, form: str) -> None:
        self.figure = CurveFigure(
            scales.x, "", "The data, along the genome.", time_bar=form == "course", right=_MARGINS[1]
        )
        self._dots, self._lines = self.figure.curves(dots=True), self.figure.curves(stroke_width=1.5)

    def clear(self) -> None:
        self._dots.visible = self._lines.visible = False

    def show(self, plot: Plot) -> None:
        part, figure, detail, legend = plot.part, self.figure, plot.detail, {}
        assert part and part.positional
        title, quantity = part.title, part.quantity
        rows = len(part.measured if plot.lines is None else plot.lines[1]), len(part.measured)
        line_colours, dot_colours = [ORANGE if plot.fitted else GREY] * rows[0], [BLUE] * rows[1]
        shown = [values for values in (plot.dots, plot.lines and plot.lines[1]) if values is not None]
        limits = style.span(*shown)
        if holds_unreplicated(part):
            title, limits = "Still uncopied", _course_range(np.append(0.5, [] if plot.dots is None else plot.dots))
        if part.synchronous:
            line_colours = dot_colours = pick("time", part.measured.time.values / plot.last)
            figure.cover_times(plot.last)
        elif part.measured.dims[0] == "fraction":
            line_colours = dot_colours = pick("time", np.linspace(0, 1, rows[1]))
            legend = {"early": dot_colours[0], "late": dot_colours[-1]}
        self._dots.visible, self._lines.visible = plot.dots is not None, plot.lines is not None
        if plot.lines is not None:
            self._lines.show(*with_gaps(*plot.lines), line_colours)
        if plot.dots is not None:
            x, dots = part.x if plot.x is None else plot.x, plot.dots
            if (count := -(-dots.size // _MOST_DOTS)) > 1 and not part.synchronous:
                means, detail = merged(with_values(part, dots, x), count), f"{detail}, in means of {count} bins"
                x, dots = means.x, means.measured.values
            self._dots.show(x, dots, dot_colours)
            self._dots.opacities = [0.2 if plot.faded else 0.45 if plot.fitted else 0.8] * rows[1]
        figure.cover(*(_either_side(shown[0]) if plot.residual else limits))
        figure.figure.axes[1].label = "data − fit" if plot.residual else quantity
        figure.retitle("Residuals" if plot.residual else title, detail, legend)


class _FractionMap(MapFigure):
    def place(self, x: float, t: float) -> str:
        return f"{x:,.7g} kb · fraction {t:.0f}"


class _Fractions:
    def __init__(self, scales: Scales, form: str) -> None:
        self._rows, about = (
            linear(),
            "The DNA being made at each place, in each sorted fraction of S phase. Fraction 1 is earliest.",
        )
        palette = "signed" if form == "signed map" else "field"
        self.figure = _FractionMap(
            scales.x, self._rows, "", "", about, palette=palette, labels=("position (kb)", "fraction"), margins=_MARGINS
        )

    def clear(self) -> None:
        self.figure.clear()

    def show(self, plot: Plot) -> None:
        part = plot.part
        assert part is not None and plot.dots is not None
        set_range(self._rows, 0.5, len(plot.dots) + 0.5)
        x = part.x if plot.x is None else plot.x
        field = xr.DataArray(plot.dots, {"t": part.measured.fraction.values, "x": x}, ("t", "x"))
        self.figure.show_between(field, *(_either_side(plot.dots) if plot.residual else (0, style.brightest(part))))
        self.figure.retitle("Residuals" if plot.residual else part.title, plot.detail)
        self.figure.fade(plot.faded)


class _Combed:
    def __init__(self, _scales: Scales, _style: str) -> None:
        about = "Each small dot is a fibre. Forks are most crowded midway through S phase."
        self.figure = CurveFigure(linear(), "forks per kb", about, across="share of the fibre copied")
        self._dots = self.figure.curves(dots=True, colors=[BLUE])
        self._means = self.figure.curves(dots=True, colors=[BLUE], stroke_width=10)
        self._line = self.figure.curves(stroke_width=2.5)

    def clear(self) -> None:
        self._dots.visible = self._means.visible = self._line.visible = False

    def show(self, plot: Plot) -> None:
        self._dots.visible = self._means.visible = plot.dots is not None
        self._line.visible, top = plot.lines is not None, 0.0
        if plot.lines is not None:
            self._line.show(*plot.lines, [ORANGE if plot.fitted else GREY])
            top = 1.2 * plot.lines[1].max()
        if plot.part is not None and plot.dots is not None:
            self._dots.show(plot.part.measured.replicated.values, plot.dots)
            self._dots.opacities = [0.3 if len(plot.dots) > 100 else 0.7]
            self._means.show(*style.stage_means(plot.part))
            top = max(top, style.span(plot.dots)[1])
        self.figure.cover(0, ceiling(top))
        self.figure.retitle(plot.part.title if plot.part else plot.title, plot.detail)
        self.figure.fade(plot.faded)


_Drawer = _Along | _Fractions | _Combed


def _style(plot: Plot) -> tuple[type[_Drawer], str]:
    if not (plot.part and plot.part.positional):
        return _Combed, "fibres"
    if style.as_map(plot.part):
        return _Fractions, "signed map" if plot.residual else "map"
    return _Along, "course" if plot.part.synchronous else "curves"


class DataFigures:
    """A grid of plots. Each figure is built when first needed, and kept out of sight while it is not."""

    def __init__(self, scales: Scales, ruler: Ruler | None = None) -> None:
        """With a `ruler` they are tracks, in which early is up."""
        self._scales, self._ruler, self._drawers = scales, ruler, dict[tuple[str, int], _Drawer]()
        self.box = box("kjma-grid kjma-data")

    def show(self, plots: list[Plot]) -> None:
        used, shown = Counter[str](), []
        for plot in plots:
            kind, form = _style(plot)
            used[form] += 1
            if (form, used[form]) not in self._drawers:
                self._drawers[form, used[form]] = kind(self._scales, form)
                if self._ruler:
                    self._drawers[form, used[form]].figure.stack_on(self._ruler)
            shown.append(drawer := self._drawers[form, used[form]])
            drawer.figure.box.layout = drawer.figure.box.layout or Layout()
            drawer.figure.box.layout.order = str(len(shown))
            if self._ruler and plot.part:
                drawer.figure.scales["y"].reverse = style.as_map(plot.part) or style.early_is_low(plot.part)
            drawer.show(plot)
        for drawer in self._drawers.values():
            mark(drawer.figure.box, "kjma-hidden", drawer not in shown)
            if drawer not in shown:
                drawer.clear()
        mark(self.box, "kjma-single", len(plots) <= 3)
        mark(self.box, "kjma-triple", len(plots) > 6)
        self.box.children = [drawer.figure.box for drawer in self._drawers.values()]
