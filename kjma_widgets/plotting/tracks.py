"""One chromosome's plots, as the shapes that figure.svg sets out.

Matplotlib lends only its colours and ticks: drawing with it takes about as long as fitting does.
"""

import base64
import io
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex
from matplotlib.ticker import MaxNLocator
from PIL import Image

from .._checks import Array
from ..assays.base import Assay
from ..assays.repli_seq import RepliSeq
from ..assays.time_course import TimeCourse
from ..results.fit import Fit
from ..results.summary import Summary
from . import style

DOTS, FITTED = "#7f8c98", "#d55e00"

_WIDTH, _GAP = 9600, 130  # In tenths of a pixel, so that whole numbers are fine enough.
_COLUMNS = 1200  # More bins than this are averaged, since they could not be told apart.
_DECADES, _SHADES = 4, 64
_MOST_KEYS = 12
_PROFILES = {
    "mean_time": ("Mean time", "min of S phase"),
    "polarity": ("Fork polarity", "+1 is rightward"),
    "initiation_profile": ("Initiations", "per kb"),
    "termination_profile": ("Terminations", "per kb"),
}


def _thinned(values: Any) -> Array:
    """Means over runs of bins, along the last axis, of the values that are not missing."""
    values = np.asarray(values)
    starts = np.arange(0, values.shape[-1], -(-values.shape[-1] // _COLUMNS))
    sums = np.add.reduceat(np.nan_to_num(values), starts, axis=-1)
    counts = np.add.reduceat(~np.isnan(values), starts, axis=-1, dtype=int)
    return sums / np.where(counts, counts, np.nan)


def _ticks(ends: tuple[float, float], most: int) -> list[tuple[float, str]]:
    low, high = sorted(ends)
    values = MaxNLocator(most, steps=[1, 2, 5, 10]).tick_values(low, high)
    return [(value, f"{value:z,.10g}".replace("-", "−")) for value in values if low <= value <= high]


@dataclass
class Panel:
    label: tuple[str, str]
    height: int
    ends: tuple[float, float]  # At the left and the right.
    limits: tuple[float, float]  # The values at the bottom and the top.
    paths: list[tuple[str, str, str]] = field(default_factory=list)  # A CSS class, a colour and the outline.
    keys: list[tuple[int, str, str]] = field(default_factory=list)  # At the right: a height, a colour and a text.
    image: str = ""
    image_left: int = 0
    image_width: int = _WIDTH
    top: int = 0

    def across(self, kb: Any) -> Array:
        return np.rint(np.interp(kb, self.ends, (0, _WIDTH)))

    def down(self, values: Any) -> Array:
        bottom, top = self.limits
        return np.rint(self.height * np.clip((top - np.asarray(values)) / (top - bottom), -1, 2))

    @property
    def ticks(self) -> list[tuple[int, str]]:
        ticks = _ticks(self.limits, self.height // 400 + 2) if self.label[1] else []
        return [(int(self.down(value)), text) for value, text in ticks]

    def add(self, kind: str, x: Any, y: Any, colour: str = "") -> None:
        """Dots, or a line that breaks where y is NaN. Steps are shorter to write than places."""
        seen = np.isfinite(y)
        joined = np.r_[False, seen[:-1]][seen] & (kind != "dots")
        steps = (np.diff(a[seen], prepend=0).astype(int).tolist() for a in (self.across(x), self.down(y)))
        pieces = (f"l{dx} {dy}" if on else f"m{dx} {dy}h0" for on, dx, dy in zip(joined, *steps, strict=True))
        self.paths.append((kind, colour, "".join(pieces)))

    def add_strokes(self, kind: str, x: tuple[Any, Any], y: tuple[Any, Any]) -> None:
        """Separate straight lines, each from its first x and y to its second."""
        x0, x1, y0, y1, gaps = np.broadcast_arrays(*x, *y, np.nan)
        self.add(kind, np.column_stack([x0, x1, gaps]).ravel(), np.column_stack([y0, y1, gaps]).ravel())

    def add_keys(self, keys: list[tuple[str, str]]) -> None:
        """A colour and a text for each, from the top down."""
        self.keys = [(150 + 190 * row, *key) for row, key in enumerate(keys)]

    def add_image(self, shares: Array, palette: str) -> None:
        """Rows from the bottom up, scaled from 0 to 1. NaN is white."""
        shades = np.rint((_SHADES - 1) * shares.clip(0, 1))
        picture, png = Image.fromarray(np.nan_to_num(shades[::-1], nan=_SHADES).astype(np.uint8)), io.BytesIO()
        colours = colormaps[palette](np.linspace(0, 1, _SHADES), bytes=True)[:, :3]
        picture.putpalette(colours.tobytes() + b"\xff\xff\xff")
        picture.save(png, "png")
        self.image = base64.b64encode(png.getvalue()).decode()


@dataclass(frozen=True)
class Figure:
    width: int
    height: int
    ticks: list[tuple[int, str]]
    panels: list[Panel]
    axis: str
    about: str  # For those who cannot see it. The name of what was fitted follows.


def stacked(panels: list[Panel], axis: str, about: str) -> Figure:
    height = 0
    for panel in panels:
        panel.top, height = height, height + panel.height + _GAP
    ticks = [(int(panels[0].across(value)), text) for value, text in _ticks(panels[0].ends, 12)]
    return Figure(_WIDTH, height - _GAP, ticks, panels, axis, about)


def _flags(ends: tuple[float, float], summary: Summary) -> Panel:
    kinds = list(summary.stretches.groupby("kind"))
    rows = max(len(kinds), 1)
    panel = Panel(("In doubt", ""), 150 * rows, ends, (rows - 0.5, -0.5))
    for row, (kind, places) in enumerate(kinds):
        visible = np.maximum(places.end, places.start + (ends[1] - ends[0]) / _COLUMNS)
        panel.add_strokes("flag", (places.start, visible), (row, row))
        panel.keys.append((int(panel.down(row)), "", str(kind)))
    return panel


def _samples(panel: Panel, x: Array, seen: Array, fitted: Array, keys: Array, form: str) -> Panel:
    """In a colour for each time or fraction."""
    keys, which = np.unique(keys, return_inverse=True)
    colours = [to_hex(colour) for colour in colormaps["viridis"](np.linspace(0, 0.9, len(keys)))]
    for kind, samples in (("dots", seen), ("line", fitted)):
        for k, sample in zip(which, samples, strict=True):
            panel.add(kind, x, sample, colours[k])
    keyed = np.unique(np.linspace(0, len(keys) - 1, _MOST_KEYS).round().astype(int))[::-1]
    panel.add_keys([(colours[k], form.format(keys[k])) for k in keyed])
    return panel


def _fractions(ends: tuple[float, float], part: Assay, values: Array, title: str) -> Panel:
    top, per_kb = style.brightest(part), _WIDTH / (ends[1] - ends[0])
    panel = Panel((title, "fraction of S phase"), 1400, ends, (len(values) + 0.5, 0.5))  # Early is up.
    panel.add_image(values[::-1] / top, "viridis")
    # One experiment of several need not span the chromosome.
    panel.image_left = round((part.x[0] - part.bin_width / 2 - ends[0]) * per_kb)
    panel.image_width = round(len(part.x) * part.bin_width * per_kb)
    keys = [(to_hex(colormaps["viridis"](share)), f"{share * top:g}") for share in (1.0, 0.5, 0.0)]
    panel.add_keys([("", style.look(part).quantity), *keys])
    return panel


def _data(ends: tuple[float, float], part: Assay, predicted: Array) -> list[Panel]:
    x, seen, fitted = _thinned(part.x), _thinned(part.measured), _thinned(predicted)
    title, quantity = style.look(part)
    if isinstance(part, TimeCourse):
        low, high = np.nanquantile(1 - seen, [0.005, 0.995]).clip((-1, 1), (0, 2))  # Repeats would flatten the rest.
        panel = Panel(("Fraction replicated", "dots are data, lines the fit"), 2800, ends, (low - 0.05, high + 0.05))
        return [_samples(panel, x, 1 - seen, 1 - fitted, part.times, "{:g} min")]
    if style.as_map(part):
        return [_fractions(ends, part, seen, title), _fractions(ends, part, fitted, "As fitted")]
    low, high = style.span(seen, fitted)
    panel = Panel((title, quantity), 2000, ends, (high, low) if part.timed else (low, high))  # Early is up.
    if isinstance(part, RepliSeq):
        return [_samples(panel, x, seen, fitted, part.measured.fraction.values, "fraction {}")]
    for kind, samples, colour in (("dots", seen, DOTS), ("line", fitted, FITTED)):
        for sample in samples:
            panel.add(kind, x, sample, colour)
    panel.add_keys([(DOTS, "data"), (FITTED, "fit")])
    return [panel]


def _rate(ends: tuple[float, float], fit: Fit) -> Panel:
    program = fit.program
    panel = Panel(("Initiation rate", "min of S phase"), 1500, ends, (0, float(program.t[-1])))
    # Where nothing is left to copy the rate is unknown, and is left white.
    rate = _thinned(np.where(program.unreplicated.values > 0.01, program.rate.values, np.nan))
    decades = np.log10(np.maximum(rate, 1e-30))
    peak = np.log10(float(f"{10 ** np.nanmax(decades):.1g}"))
    panel.add_image(1 + (decades - peak) / _DECADES, "inferno")
    scale = colormaps["inferno"]
    keys = [(to_hex(scale(1 - k / _DECADES)), f"{10 ** (peak - k):g}") for k in range(_DECADES + 1)]
    panel.add_keys([("", "per kb per min"), *keys])
    return panel


def _origins(ends: tuple[float, float], summary: Summary) -> Panel:
    calls, panel = summary.origins, Panel(("Origins", "efficiency"), 1000, ends, (0, 1.08))
    panel.add_strokes("interval", (calls.position, calls.position), (calls.efficiency_low, calls.efficiency_high))
    panel.add_strokes("origin", (calls.position, calls.position), (calls.efficiency, calls.efficiency))
    return panel


def _profile(ends: tuple[float, float], x: Array, summary: Summary, name: str) -> Panel:
    profiles = summary.profiles
    line, *band = (_thinned(profiles[key]) for key in (name, f"{name}_low", f"{name}_high") if key in profiles)
    low, high = np.nanmin([line, *band]), np.nanmax([line, *band])
    margin = 0.06 * (high - low) + 1e-6
    # Early is up, as in the data above.
    limits = {"polarity": (-1.1, 1.1), "mean_time": (high + margin, low - margin)}.get(name, (0, high + margin))
    panel = Panel(_PROFILES[name], 1100, ends, limits)
    if band:
        panel.add("band", np.r_[x, x[::-1]], np.r_[band[0], band[1][::-1]])
    panel.add("line", x, line)
    return panel


def draw(fit: Fit, summary: Summary) -> Figure:
    whole = fit.data.x
    x, half = _thinned(whole), (whole[1] - whole[0]) / 2
    ends = whole[0] - half, whole[-1] + half
    panels = [_flags(ends, summary)]
    for part, predicted in style.fitted_parts(fit):
        if part.positional and style.has_values(part):
            panels += _data(ends, part, predicted)
    panels += [_rate(ends, fit), _origins(ends, summary), *(_profile(ends, x, summary, name) for name in _PROFILES)]
    return stacked(panels, "Position (kb)", "Data and fit, initiation rate, origins and profiles along")
