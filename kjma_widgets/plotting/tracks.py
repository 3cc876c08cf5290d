"""The figures of a genome's analysis, which serve both the report and `GenomeResult.plot`."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .. import _checks
from .._checks import Array
from ..assays.base import Assay
from ..constants import LEVEL, PROBABLE
from ..formats.bins import edges
from ..inference.settings import Settings
from ..results.fit import Fit
from ..results.genome import Genome
from ..results.posterior import fit_of
from ..results.summary import Summary
from ..results.tables import TRACKS, origin_names
from .canvas import TRACK_WIDTH, View, grid, label_times, stack
from .panels import BAND, FITTED, INK, TRUTH, band, experiment, fibres, label, panel_count, rate_map
from .style import TRACK_WORDS, as_map, early_is_low, fitted_parts, mean_rate, name_places, track_limits, zero_of_time

COLUMNS = 900  # More bins than this are averaged, since they could not be told apart.
_FLAGGED = "#c99700"
_NAME_POINTS = 8
DEFAULT_TRACKS = ("flags", "data", "rate", "origins", "trep", "polarity", "initiations", "terminations")


def _title_at_left(axes: Axes, pad: float = 4) -> None:
    axes.set_title(axes.get_title(), x=0, y=1, pad=pad, ha="left", fontsize=10, fontweight="bold")


def note(axes: Axes, text: str) -> None:
    """At the right of the title, in place of a legend."""
    axes.set_title(text, loc="right", y=1, pad=4, fontsize=9, color="0.35", parse_math=False)


def _flags(axes: Axes, stretches: pd.DataFrame, view: View) -> None:
    kinds, rows = np.unique(stretches.kind.to_numpy(), return_inverse=True)
    visible = np.maximum(stretches.end, stretches.start + 2 * (view.end - view.start) / COLUMNS)
    axes.hlines(rows, stretches.start, visible, color=_FLAGGED, linewidth=7)
    axes.set_yticks(range(len(kinds)), kinds)
    axes.set_ylim(max(len(kinds), 1) - 0.5, -0.5)
    label(axes, "QC flags" if len(kinds) else "QC flags: none", "")


def name_origins(axes: Axes, calls: pd.DataFrame, height: float, view: View) -> None:
    """In one row, as many as have room."""
    for name, position, centre in name_places(calls, view.start, view.end, 0.66 * _NAME_POINTS / 72 / TRACK_WIDTH):
        axes.text(centre, height, name, ha="center", va="bottom", fontsize=_NAME_POINTS, parse_math=False)
        axes.plot([position, position], [0, height], ":", color="0.6", linewidth=0.7, zorder=0)


def _origins(axes: Axes, calls: pd.DataFrame, names: Sequence[str], view: View) -> None:
    calls = (calls.assign(name=names) if names else calls)[calls.position.between(view.start, view.end)]
    axes.plot(calls.position, calls.efficiency, "o", color=FITTED, markersize=4)
    doubtful = calls[calls.probability < PROBABLE]
    axes.plot(doubtful.position, doubtful.efficiency, "o", color="white", markersize=2.5, zorder=3)
    if calls.efficiency_low.notna().any():
        axes.vlines(calls.position, calls.efficiency_low, calls.efficiency_high, color=FITTED, linewidth=1)
        note(axes, f"lines: {LEVEL:.0%} credible intervals")
    if names:
        name_origins(axes, calls, 1.12, view)
    axes.set(yticks=[0, 0.5, 1], ylim=(0, 1.4 if names else 1.1))
    label(axes, "Origins", "efficiency")


def track_axis(axes: Axes, name: str, values: Array, settings: Settings) -> None:
    """The limits and words of one of TRACKS."""
    axes.set_ylim(track_limits(name, np.nanmin(values), np.nanmax(values)))
    title, words = TRACK_WORDS[name]
    label(axes, title, words)
    if "{unit}" in words:
        label_times(axes, settings.until, words.format(unit="{}", zero=zero_of_time(settings.start)))


def _profile(axes: Axes, profiles: xr.Dataset, name: str, view: View, settings: Settings) -> None:
    keys = [key for edge in ("", "_low", "_high") if (key := TRACKS[name] + edge) in profiles]
    x, values = view.of(profiles.x.values, [profiles[key].values for key in keys])
    if len(values) > 1:
        band(axes, x, *values[1:])
    axes.plot(x, values[0], color=INK, linewidth=1.1)
    track_axis(axes, name, values, settings)


def _data(panels: list[Axes], part: Assay, predicted: Array, view: View) -> None:
    experiment(panels, part, predicted, None, view)
    for axes in panels:
        axes.yaxis.set_inverted(as_map(part) or early_is_low(part))
    if not as_map(part):
        note(panels[0], "dots: data; lines: fit")


def _rate(axes: Axes, fit: Fit, view: View) -> None:
    rate_map(axes, fit.program, view)
    label(axes, "Initiation rate", "")
    label_times(axes, fit.settings.until, "{} into\nS phase")
    axes.yaxis.set_inverted(True)
    note(axes, "blank once replicated")


def finish(panels: Sequence[Axes], view: View) -> None:
    """Set the titles of a stack at its left."""
    for axes in panels:
        _title_at_left(axes, pad=22 if axes is panels[0] else 4)  # The first has the positions above it.
    panels[0].set_xlim(view.start, view.end)  # Heat maps have set their own.


def of_chromosome(
    fit: Fit, summary: Summary, ends: Sequence[float] = (), chrom: str = "", tracks: Sequence[str] = DEFAULT_TRACKS
) -> Figure:
    """Its tracks between `ends` in kb, or along all of it. Early is up. Given `chrom`, origins bear their names."""
    start, end = ends or edges(fit.data.x)[[0, -1]] / 1000
    view, stretches = View(start, end, COLUMNS), summary.stretches
    stretches = stretches[(stretches.end > start) & (stretches.start < end)]
    parts = [(part, predicted) for part, predicted in fitted_parts(fit) if part.positional and not part.empty]
    heights = {
        "flags": [0.17 * max(stretches.kind.nunique(), 1)],
        "data": [1.8] * sum(panel_count(part, fitted=True) for part, _ in parts),
        "rate": [1.15],
    }
    figure, panels = stack([height for name in tracks for height in heights.get(name, [0.85])], view, chrom)
    free = iter(panels)
    for name in tracks:
        if name == "flags":
            _flags(next(free), stretches, view)
        elif name == "data":
            for part, predicted in parts:
                _data([next(free) for _ in range(panel_count(part, fitted=True))], part, predicted, view)
        elif name == "rate":
            _rate(next(free), fit, view)
        elif name == "origins":
            _origins(next(free), summary.origins, origin_names(chrom, summary) if chrom else [], view)
        else:
            _profile(axes := next(free), summary.profiles, name, view, fit.settings)
            if "trep_low" in summary.profiles and name == next(one for one in tracks if one in TRACKS):
                note(axes, f"shaded, here and below: {BAND}")
    finish(panels, view)
    return figure


def of_fibres(fit: Fit, summary: Summary, truth: xr.Dataset | None = None) -> Figure:
    """Fibres alone have no positions, and give the rate through S phase."""
    figure, (forks, rate, replicated) = grid(0, 3, columns=1)
    fibres(forks, *fitted_parts(fit)[0], truth)
    table = summary.profiles
    for axes, name in (rate, "rate"), (replicated, "replicated"):
        axes.plot(table.t, table[name], color=INK)
        if f"{name}_low" in table:
            band(axes, table.t, table[f"{name}_low"], table[f"{name}_high"])
            note(axes, f"shaded: {BAND}")
        axes.set(xlabel="time in S phase (min)", xlim=table.t.values[[0, -1]])
    if truth is not None:
        rate.plot(truth.t, mean_rate(truth), **TRUTH)
        replicated.plot(truth.t, 1 - truth.unreplicated.mean("x"), **TRUTH)
    # Once hardly any DNA is left the rate is unknown, and must not set the scale.
    known = table.isel(t=table.replicated <= max(0.95, table.replicated.min()))
    top = float(min(known.get("rate_high", known.rate).max(), 3 * known.rate.max()))
    rate.set_ylim(0, 1.1 * top or 1.0)
    label(rate, "Initiation rate", "per kb per min")
    label(replicated, "Replicated", "share of the genome")
    for axes in forks, rate, replicated:
        _title_at_left(axes)
    return figure


def of_region(genome: Genome, text: str | None, tracks: Any) -> Figure:
    """See `GenomeResult.plot`."""
    if genome.chromosomes and not genome.positional:
        if text is not None and text not in genome.names:
            raise ValueError(f"Fibres have no positions, so there is no {text!r} to show. Leave out the region.")
        (own,) = genome.chromosomes.values()
        return of_fibres(fit_of(own.open()), own.summary)
    names = DEFAULT_TRACKS if tracks is None else [tracks] if isinstance(tracks, str) else list(tracks)
    for name in names or [None]:
        _checks.choice(f"Each of {_checks.option('tracks').rstrip('=')}", name, (*DEFAULT_TRACKS[:4], *TRACKS))
    chrom, start, end = genome.locate(text)
    own = genome.chromosomes[chrom]
    return of_chromosome(fit_of(own.open()), own.summary, (start / 1000, end / 1000), chrom, names)
