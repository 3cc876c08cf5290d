"""The stack of tracks. Each is sent only what is in view, and no more of that than the screen can tell apart."""

from dataclasses import dataclass
from html import escape

import numpy as np
import xarray as xr

from ..._checks import Array
from ...constants import PROBABLE
from ...flags import STRETCHES
from ...io.own_tracks import OwnTrack
from ...plotting import style
from ...plotting.canvas import View
from ...results.genome import Genome
from ...results.posterior import fit_of
from ...results.summary import Summary
from ...results.tables import TRACKS
from ..controls.panel import Panel, Shared
from ..data import last_minute
from ..drawing.axes import Ruler, linear, set_range
from ..drawing.batch import Markup
from ..drawing.colours import BLUE, GREEN, GREY, ORANGE
from ..drawing.elements import box, mark, paragraph
from ..drawing.figures import CurveFigure, MapFigure
from ..drawing.gaps import with_gaps
from ..drawing.pointer import Point
from ..figures.data import DataFigures, Plot
from ..figures.rate_map import RATE_ABOUT, RATE_UNITS
from .changes import SHOWN
from .overlays import MOST_RESULTS
from .state import ExplorerState

COLUMNS = 600
PREDICTED = "#d6409f"
OTHERS = (ORANGE, GREEN, GREY)[:MOST_RESULTS]
_LEFT, _RIGHT = 50, 58
_DOTS = 2500
_MOST_NAMES = 40


def _percent(view: View, start: float, end: float) -> str:
    """The style that places a stretch in the width of a track."""
    start, end = (np.clip((one - view.start) / (view.end - view.start), 0, 1) for one in (start, end))
    return f"left:{start:.2%};width:{end - start:.2%}"


def _segments(x: Array, low: Array, high: Array) -> tuple[Array, Array]:
    """Upright lines as one path."""
    return with_gaps(np.repeat(x, 3), np.c_[low, high, np.full(len(x), np.nan)].ravel())


def _edges(summary: Summary, name: str) -> Array:
    """A track's lower edge, mean and upper edge. Without draws the three are one."""
    profiles, own = summary.profiles, TRACKS[name]
    return np.array([profiles.get(own + edge, profiles[own]).values for edge in ("_low", "", "_high")])


@dataclass(frozen=True)
class Layer:
    name: str
    colour: str
    x: Array
    edges: Array


class _Profile:
    """One quantity of the result, of others, and of a prediction."""

    def __init__(self, figure: CurveFigure, name: str) -> None:
        self.figure, self._name, self._marks = figure, name, dict[str, tuple]()
        figure.scales["y"].reverse = name == "trep"

    def show(self, layers: list[Layer], view: View, genome: Genome) -> None:
        settings, (title, words) = genome.shared.settings, style.TRACK_WORDS[self._name]
        unit, scale = style.time_unit(settings.until) if "{unit}" in words else (words, 1)
        shown = {}
        for layer in layers:
            if layer.colour not in self._marks:
                fill = {"fill": "between", "fill_opacities": [0.25], "stroke_width": 0}
                self._marks[layer.colour] = tuple(
                    self.figure.curves(colors=[layer.colour], **how) for how in (fill, {"stroke_width": 1.5})
                )
            if layer.x[0] <= view.end and layer.x[-1] >= view.start:
                shown[layer.colour] = view.of(layer.x, layer.edges / scale)
        for colour, (band, line) in self._marks.items():
            band.visible = line.visible = colour in shown
            if colour in shown:
                x, edges = shown[colour]
                band.show(x, edges[[0, 2]])
                line.show(x, edges[1])
        every = np.hstack([edges for _, edges in shown.values()] or [np.arange(2.0)])
        self.figure.cover(*sorted(style.track_limits(self._name, every.min(), every.max())))
        self.figure.figure.axes[1].label = unit
        zero = style.zero_of_time(settings.start).replace("\n", " ") * (self._name == "trep")
        self.figure.retitle(title, zero, {one.name: one.colour for one in layers} if len(layers) > 1 else None)


class _Origins:
    def __init__(self, figure: CurveFigure, state: ExplorerState) -> None:
        self.figure, self._state, self.names = figure, state, Markup(_dom_classes=["kjma-strip", "kjma-names"])
        self._intervals = figure.curves(colors=[BLUE], stroke_width=1.2)
        self._ring = figure.curves(dots=True, colors=[PREDICTED], stroke_width=14)
        self._dots = figure.curves(dots=True, colors=[BLUE], stroke_width=7)
        self._holes = figure.curves(dots=True, colors=["white"], stroke_width=4)
        figure.cover(0, 1.08)
        figure.retitle("Origins", "hollow if doubtful", hint="click one")
        figure.box.children = (figure.box.children[0], self.names, figure.plot)
        figure.sheet.on_click = self._clicked

    def _clicked(self, at: Point) -> None:
        with self._state.action():
            self._state.pick_near(at[0])

    def show(self, view: View) -> None:
        state, calls = self._state, self._state.in_view
        calls = calls.assign(position=state.positions[calls.index])
        picked, doubtful = calls[calls.index == state.picked], calls[calls.probability < PROBABLE]
        for dots, own in (self._dots, calls), (self._holes, doubtful), (self._ring, picked):
            dots.visible = bool(len(own))
            if len(own):
                dots.show(own.position.to_numpy(), own.efficiency.to_numpy())
        self._intervals.visible = bool(calls.efficiency_low.notna().any())
        if self._intervals.visible:
            self._intervals.show(*_segments(*calls[["position", "efficiency_low", "efficiency_high"]].to_numpy().T))
        first = calls.assign(efficiency=np.where(calls.index == state.picked, 1.01, calls.efficiency))
        places = style.name_places(first.nlargest(_MOST_NAMES, "efficiency"), view.start, view.end, 1 / 75)
        self.names.value = "".join(
            f'<span style="{_percent(view, centre, centre)}">{escape(name)}</span>' for name, _, centre in places
        )


class _Own:
    def __init__(self, figure: CurveFigure) -> None:
        self.figure, self._line = figure, figure.curves(colors=[ORANGE], stroke_width=1.5)
        self._bars = figure.curves(colors=[ORANGE], stroke_width=7)

    def show(self, track: OwnTrack, chrom: str, view: View) -> None:
        start, end, value = track.rows.get(chrom, np.empty((3, 0)))
        seen = (end >= view.start) & (start <= view.end) & ~np.isnan(value)
        start, end, value = start[seen], end[seen], value[seen]
        self.figure.retitle(track.name, "" if len(start) else "nothing here")
        mark(self.figure.box, "kjma-intervals", not track.valued)
        self._line.visible = self._bars.visible = False
        if not len(start):
            return
        step = (view.end - view.start) / COLUMNS
        if len(start) > COLUMNS:
            column = ((start + end) / 2 - view.start) // step
            columns, own = np.unique(column, return_inverse=True)
            value, start = np.bincount(own, value) / np.bincount(own), view.start + columns * step
            end = start + step
        # Steps, with a break wherever the track has a gap.
        joined = np.append(start[1:] <= end[:-1] + 1e-6, False) & track.valued
        x, y = np.c_[start, end, end].clip(view.start, view.end), np.c_[value, value, np.where(joined, value, np.nan)]
        (self._line if joined.any() else self._bars).show(*with_gaps(x.ravel(), y.ravel()))
        low, high = value.min(), value.max()
        margin = 0.1 * (high - low or abs(high) or 1.0)
        self.figure.cover(low - margin, high + margin)


class Tracks(Panel[ExplorerState]):
    def __init__(self, state: ExplorerState, shared: Shared) -> None:
        super().__init__(state)
        self._x, self._ruler = shared.scales.x, Ruler(shared.scales.x)
        self._flags, self._caption = Markup(), Markup(_dom_classes=["kjma-under"])
        self._data = DataFigures(shared.scales, self._ruler)
        self._rate = MapFigure(
            self._x, linear(), "Initiation rate", RATE_UNITS, RATE_ABOUT, rate=True, margins=(_LEFT, _RIGHT)
        )
        self._rate.scales["y"].reverse = True
        self._rate.stack_on(self._ruler)
        self._origins = _Origins(self._figure("efficiency", "The share of cells in which each origin fires."), state)
        about = "The posterior mean, and its 90% credible band if there are draws."
        self._profiles = {name: _Profile(self._figure("", about), name) for name in SHOWN}
        self._own, self._own_box = list[_Own](), box("kjma-controls")
        figures = [self._rate, self._origins.figure, *(one.figure for one in self._profiles.values())]
        parts = self._flags, self._data.box, *(one.box for one in figures), self._own_box, self._caption
        self.box = box("kjma-tracks", *parts)

    def _figure(self, label: str, about: str) -> CurveFigure:
        made = CurveFigure(self._x, label, about, right=_RIGHT)
        made.stack_on(self._ruler)
        return made

    def draw(self) -> None:
        state, view = self.state, View(self._x.min, self._x.max, COLUMNS)
        place = state.result, state.chrom, view
        if self.changed("fit", *place):
            self._ruler.follow()
            self._caption.value = paragraph(f"position on {state.chrom} ({self._ruler.unit})")
            self._draw_flags(view)
            self._draw_data(view)
            self._draw_rate(view)
        if self.changed("origins", *place, state.picked):
            self._origins.show(view)
        if self.changed("profiles", *place, state.overlays, state.changes.prediction):
            for name, profile in self._profiles.items():
                profile.show(self._layers(name), view, state.genome)
        if self.changed("own", *place, state.overlays):
            tracks = state.overlays.tracks
            self._own += [_Own(self._figure("", "Your own track, as it is.")) for _ in tracks[len(self._own) :]]
            self._own_box.children = [own.figure.box for own in self._own]
            for k, own in enumerate(self._own):
                mark(own.figure.box, "kjma-hidden", k >= len(tracks))
                if k < len(tracks):
                    own.show(tracks[k], state.chrom, view)

    def _layers(self, name: str) -> list[Layer]:
        state = self.state
        layers = [Layer("this result", BLUE, state.summary.profiles.x.values, _edges(state.summary, name))]
        for other, colour in zip(state.overlays.results, OTHERS, strict=False):
            if summary := other.summary(state.chrom):
                zero = style.zero_of_time(other.genome.shared.settings.start).replace("\n", " ")
                apart = name == "trep" and bool(other.genome.shared.settings.start) != bool(state.result.settings.start)
                layers.append(
                    Layer(other.name + f", {zero}" * apart, colour, summary.profiles.x.values, _edges(summary, name))
                )
        if predicted := state.changes.prediction:
            layers.append(Layer("what if", PREDICTED, predicted.x, predicted.bands[name]))
        return layers

    def _draw_flags(self, view: View) -> None:
        state = self.state
        stretches = state.latest("stretches", lambda: state.summary.stretches, state.result, state.chrom)
        seen = stretches[(stretches.end > view.start) & (stretches.start < view.end)]
        marks = "".join(
            f'<i class="kjma-{kind}" style="{_percent(view, start, end)}" title="{escape(STRETCHES[kind])}"></i>'
            for start, end, kind in seen.itertuples(index=False)
        )
        keys = "".join(
            f'<span title="{escape(STRETCHES[kind])}"><i class="kjma-{kind}"></i>{kind}</span>'
            for kind in sorted(set(seen.kind))
        )
        title = f"<p><b>QC flags</b> {keys or 'none here'}</p>"
        self._flags.value = f'<div class="kjma-flags">{title}<div class="kjma-strip">{marks}</div></div>'

    def _draw_data(self, view: View) -> None:
        plots = []
        for part, predicted in style.fitted_parts(fit_of(self.state.chromosome[0])):
            if part.positional and not part.empty:
                own = view._replace(columns=COLUMNS if style.as_map(part) else min(_DOTS // len(predicted), COLUMNS))
                x, (dots, lines) = own.of(part.x, [part.measured.values, predicted])
                detail = "" if style.as_map(part) else "dots: data; lines: fit"
                plots.append(Plot(part, detail, dots, (x, lines), True, last=last_minute(part) or 1.0, x=x))
        self._data.show(plots)

    def _draw_rate(self, view: View) -> None:
        state, program = self.state, fit_of(self.state.chromosome[0]).program

        def known() -> Array:
            return np.where(program.unreplicated.values > 0.01, program.rate.values, np.nan)

        x, rate = view.of(program.x.values, state.latest("rate", known, state.result, state.chrom))
        unit, scale = style.time_unit(state.result.settings.until)
        top = int(np.ceil(np.log10(np.nanmax(rate, initial=1e-30))))
        self._rate.show_log(xr.DataArray(rate, {"t": program.t.values / scale, "x": x}, ("t", "x")), (top - 4, top))
        set_range(self._rate.scales["y"], 0, float(program.t[-1]) / scale)
        self._rate.figure.axes[1].label = f"time ({unit})"
        self._rate.retitle("Initiation rate", f"{RATE_UNITS}, through S phase", hint="blank once replicated")
