"""The figures of a genome's analysis, which serve both the report and `GenomeResult.plot`."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..constants import LEVEL, PROBABLE
from ..formats.bins import edges
from ..formats.regions import Region, parse_region
from ..results.fit import Fit
from ..results.genome import Genome
from ..results.posterior import fit_of
from ..results.summary import Summary
from ..results.tables import origin_names
from .canvas import TRACK_WIDTH, View, grid, stack
from .panels import BAND, FITTED, INK, TRUTH, band, experiment, fibres, label, panel_count, rate_map
from .style import as_map, early_is_low, fitted_parts, mean_rate

COLUMNS = 900  # More bins than this are averaged, since they could not be told apart.
_FLAGGED = "#c99700"
_NAME_POINTS = 8
_PROFILES = {
    "mean_time": ("Mean replication time (MRT)", "min"),
    "polarity": ("Fork polarity (RFD)", "+1 is right"),
    "initiation_profile": ("Initiations", "per kb"),
    "termination_profile": ("Terminations", "per kb"),
}


def _title_at_left(axes: Axes, pad: float = 4) -> None:
    axes.set_title(axes.get_title(), x=0, y=1, pad=pad, ha="left", fontsize=10, fontweight="bold")


def _note(axes: Axes, text: str) -> None:
    """At the right of the title, in place of a legend."""
    axes.set_title(text, loc="right", y=1, pad=4, fontsize=9, color="0.35")


def _flags(axes: Axes, stretches: pd.DataFrame, view: View) -> None:
    kinds, rows = np.unique(stretches.kind.to_numpy(), return_inverse=True)
    visible = np.maximum(stretches.end, stretches.start + 2 * (view.end - view.start) / COLUMNS)
    axes.hlines(rows, stretches.start, visible, color=_FLAGGED, linewidth=7)
    axes.set_yticks(range(len(kinds)), kinds)
    axes.set_ylim(max(len(kinds), 1) - 0.5, -0.5)
    label(axes, "QC flags" if len(kinds) else "QC flags: none", "")


def _name_origins(axes: Axes, calls: pd.DataFrame, height: float, view: View) -> None:
    """In one row, as many as have room, and the most efficient first."""
    letter = 0.66 * _NAME_POINTS / 72 / TRACK_WIDTH * (view.end - view.start)  # A wide one's width, in kb.
    taken: list[tuple[float, float]] = []
    nameless: list[tuple[float, float]] = []
    ranked = calls.sort_values("efficiency", ascending=False)
    for position, name, efficiency in ranked[["position", "name", "efficiency"]].to_numpy():
        half = letter * (len(name) + 1) / 2
        centre = min(max(position, view.start + half), view.end - half)
        if any(abs(centre - other) < half and own > 2 * efficiency for other, own in nameless):
            continue  # It would be taken for the name of its far stronger neighbour.
        if centre - half >= view.start - letter and all(abs(centre - other) >= half + own for other, own in taken):
            taken.append((centre, half))
            axes.text(centre, height, name, ha="center", va="bottom", fontsize=_NAME_POINTS, parse_math=False)
            axes.plot([position, position], [0, height], ":", color="0.6", linewidth=0.7, zorder=0)
        else:
            nameless.append((position, efficiency))


def _origins(axes: Axes, calls: pd.DataFrame, names: Sequence[str], view: View) -> None:
    calls = (calls.assign(name=names) if names else calls)[calls.position.between(view.start, view.end)]
    axes.plot(calls.position, calls.efficiency, "o", color=FITTED, markersize=4)
    doubtful = calls[calls.probability < PROBABLE]
    axes.plot(doubtful.position, doubtful.efficiency, "o", color="white", markersize=2.5, zorder=3)
    if calls.efficiency_low.notna().any():
        axes.vlines(calls.position, calls.efficiency_low, calls.efficiency_high, color=FITTED, linewidth=1)
        _note(axes, f"lines: {LEVEL:.0%} credible intervals")
    if names:
        _name_origins(axes, calls, 1.12, view)
    axes.set(yticks=[0, 0.5, 1], ylim=(0, 1.4 if names else 1.1))
    label(axes, "Origins", "efficiency")


def _profile(axes: Axes, profiles: xr.Dataset, name: str, view: View) -> None:
    keys = [key for key in (name, f"{name}_low", f"{name}_high") if key in profiles]
    x, values = view.of(profiles.x.values, [profiles[key].values for key in keys])
    if len(values) > 1:
        band(axes, x, *values[1:])
    axes.plot(x, values[0], color=INK, linewidth=1.1)
    low, high = np.nanmin(values), np.nanmax(values)
    margin = 0.06 * (high - low) + 1e-6
    axes.set_ylim({"polarity": (-1.1, 1.1), "mean_time": (high + margin, low - margin)}.get(name, (0, high + margin)))
    label(axes, *_PROFILES[name])


def of_chromosome(fit: Fit, summary: Summary, ends: Sequence[float] = (), chrom: str = "") -> Figure:
    """Its tracks between `ends` in kb, or along all of it. Early is up. Given `chrom`, origins bear their names."""
    start, end = ends or edges(fit.data.x)[[0, -1]] / 1000
    view = View(start, end, COLUMNS)
    stretches = summary.stretches
    stretches = stretches[(stretches.end > start) & (stretches.start < end)]
    parts = [(part, predicted) for part, predicted in fitted_parts(fit) if part.positional and not part.empty]
    data = [1.8] * sum(panel_count(part, fitted=True) for part, _ in parts)
    heights = [0.17 * max(stretches.kind.nunique(), 1), *data, 1.15, 0.85, *[0.85] * len(_PROFILES)]
    figure, panels = stack(heights, view, chrom)
    flags, rate, origins, *profiles = panels[0], *panels[1 + len(data) :]

    _flags(flags, stretches, view)
    free = iter(panels[1:])
    for part, predicted in parts:
        own = [next(free) for _ in range(panel_count(part, fitted=True))]
        experiment(own, part, predicted, None, view)
        for axes in own:
            axes.yaxis.set_inverted(as_map(part) or early_is_low(part))
        if not as_map(part):
            _note(own[0], "dots: data; lines: fit")
    rate_map(rate, fit.program, view)
    label(rate, "Initiation rate", "min of S phase")
    _note(rate, "blank once replicated")
    _origins(origins, summary.origins, origin_names(chrom, summary) if chrom else [], view)
    for axes, name in zip(profiles, _PROFILES, strict=True):
        _profile(axes, summary.profiles, name, view)
    if "mean_time_low" in summary.profiles:
        _note(profiles[0], f"shaded, here and below: {BAND}")

    for axes in panels:
        _title_at_left(axes, pad=22 if axes is flags else 4)  # The first has the positions above it.
    flags.set_xlim(start, end)  # Heat maps have set their own.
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
            _note(axes, f"shaded: {BAND}")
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


def of_region(genome: Genome, text: str | None) -> Figure:
    """See `GenomeResult.plot`."""
    if not genome.chromosomes:
        raise ValueError("No chromosome was fitted, so there is nothing to plot. The result's warnings say why.")
    region = Region(next(iter(genome.fitted))) if text is None else parse_region(text, genome.names)
    if not genome.positional and (region.end or region.chrom not in genome.names):
        raise ValueError(f"Fibres have no positions, so there is no {text!r} to show. Call plot() without a region.")
    chrom = genome.spelling(region.chrom)
    own = genome.chromosomes[chrom]
    if not genome.positional:
        return of_fibres(fit_of(own.open()), own.summary)
    start, end = region.within(*edges(own.x, own.length)[[0, -1]])
    return of_chromosome(fit_of(own.open()), own.summary, (start / 1000, end / 1000), chrom)
