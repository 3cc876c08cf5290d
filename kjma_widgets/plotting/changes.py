"""Figures of what differs: between two conditions, and between a program and the same with a change."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from .._numbers import plain
from ..formats.bins import edges
from ..formats.chromosomes import listed, spelled
from ..formats.regions import Region, parse_region
from ..results.comparison.result import Comparison, Details, details_of
from ..results.tables import TRACKS
from ..results.what_if import WhatIf, scenario_of
from .canvas import TRACK_WIDTH, View, blank, label_positions, label_times, stack
from .panels import BAND, FITTED, INK, label
from .style import TRACK_WORDS, time_unit, track_limits
from .tracks import COLUMNS, finish, name_origins, note, track_axis

_SIDES = "0.25", "#009e73"  # Of the first condition, and of the second.
_CHANGES = {"later": FITTED, "earlier": INK}
_MOST_ROWS = 30
_CAUSES = {"own": "o", "both": "o", "neighbours": "^", "unclear": "s"}


def _key(axes: Axes, handles: list[Line2D | Patch]) -> None:
    legend = axes.legend(
        handles=handles, loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=8, handlelength=1
    )
    for text in legend.get_texts():
        text.set_parse_math(False)


def _sides(labels: tuple[str, str]) -> list[Line2D | Patch]:
    """Matplotlib leaves out a label that starts with _."""
    return [Line2D([], [], color=colour, label=f" {name}") for colour, name in zip(_SIDES, labels, strict=True)]


def _shade(axes: Axes, regions: pd.DataFrame, bottom: float, height: float, alpha: float) -> None:
    for word, own in ("later", regions[regions.difference > 0]), ("earlier", regions[regions.difference < 0]):
        spans = np.c_[own.start, own.end - own.start] / 1000
        axes.broken_barh(spans.tolist(), (bottom, height), color=_CHANGES[word], alpha=alpha, linewidth=0)


def _overview(found: Comparison, details: Details) -> Figure:
    """A row for each chromosome, with the change in mean time. Earlier is up."""
    names = sorted(details.lengths, key=lambda name: -details.lengths[name])[:_MOST_ROWS]
    names, longest = [name for name in details.lengths if name in names], max(details.lengths.values()) / 1000
    figure = blank(TRACK_WIDTH + 1.5, 1.4 + 0.42 * len(names))
    axes = figure.add_subplot()
    changes = {name: details.differences[name].mean_time[1] for name in names}
    most = max(float(np.abs(one).max()) for one in changes.values()) or 1.0
    for row, (name, change) in enumerate(changes.items()):
        x, values = View(columns=COLUMNS).of(change.x.values, change.values)
        _shade(axes, found.regions[found.regions.chrom == name], row - 0.45, 0.9, 0.35)
        axes.hlines(row, x[0], x[-1], color="0.7", linewidth=0.5)
        axes.plot(x, row + 0.5 * values / most, color="0.1", linewidth=0.8)
    axes.set_yticks(range(len(names)), names, parse_math=False)
    axes.set(ylim=(len(names) - 0.4, -0.6), xlim=(0, longest))
    axes.spines[["top", "right"]].set_visible(False)
    label_positions(axes, longest)
    unit, scale = time_unit(float(max(one.mean_time.max() for one in details.means.values())))
    axes.set_title(
        f"Mean time: {details.labels[1]} less {details.labels[0]}",
        loc="left",
        fontweight="bold",
        fontsize=10,
        parse_math=False,
    )
    note(axes, f"earlier is up; a row spans ±{plain(most / scale, 2)} {unit}")
    rate = f"FDR {100 * (1 - found.level):.3g}%"
    _key(axes, [Patch(color=colour, alpha=0.35, label=f"{word}\n({rate})") for word, colour in _CHANGES.items()])
    return figure


def _changed_origins(axes: Axes, origins: pd.DataFrame, view: View) -> None:
    origins = origins[origins.position.between(view.start, view.end)]
    for side, colour in zip(("first", "second"), _SIDES, strict=True):
        axes.plot(origins.position, origins[f"efficiency_{side}"], "_", color=colour, markersize=9, markeredgewidth=2)
    for origin in origins[origins.change != ""].itertuples():
        axes.plot(origin.position, -0.14, _CAUSES[str(origin.cause)], color=_CHANGES[str(origin.change)], markersize=5)
    named = origins[origins["name"] != ""]
    name_origins(axes, named.assign(efficiency=np.maximum(named.efficiency_first, named.efficiency_second)), 1.12, view)
    axes.set(yticks=[0, 0.5, 1], ylim=(-0.3, 1.45 if len(named) else 1.1))
    label(axes, "Origins", "efficiency")
    note(axes, "changed by: ● its own firing, ▲ its neighbours, ■ either")


def _locate(found: Comparison, details: Details, text: str) -> Region:
    named = found.origins[found.origins["name"].str.casefold() == str(text).strip().casefold()]
    if len(named) and text:
        origin, x = named.iloc[0], details.means[named.chrom.iloc[0]].x.values
        reach = round(50_000 * (x[1] - x[0]))
        return Region(origin.chrom, origin.start - reach, origin.end + reach)
    lone = "" in details.lengths  # Its chromosome has no name, so any will do.
    region = parse_region(text, [*details.lengths])
    if not lone and not spelled(region.chrom, [*details.lengths]):
        raise ValueError(
            f"There is no chromosome or origin {region.chrom!r}. The comparison holds {listed([*details.lengths], 30)}."
        )
    return region._replace(chrom="" if lone else spelled(region.chrom, [*details.lengths]))


def of_comparison(found: Comparison, text: str | None) -> Figure:
    """See `Comparison.plot`."""
    details = details_of(found)
    if text is None and len(details.lengths) > 1:
        return _overview(found, details)
    region = Region(next(iter(details.lengths))) if text is None else _locate(found, details, text)
    chrom, means = region.chrom, details.means[region.chrom]
    start, end = region.within(int(edges(means.x.values)[0]), details.lengths[chrom])
    view, longest = View(start / 1000, end / 1000, COLUMNS), float(means.mean_time.max())
    figure, panels = stack([1.6, 1.1, 1.0, 1.0], view, chrom)
    timing, change, polarity, origins = panels
    for axes, name in (timing, "mean_time"), (polarity, "polarity"):
        x, rows = view.of(means.x.values, means[name].values)
        for side, colour in enumerate(_SIDES):
            own = rows[means.condition.values == side]
            axes.plot(x, own.T, color=colour, linewidth=0.5, alpha=0.5)
            axes.plot(x, own.mean(axis=0), color=colour, linewidth=1.4)
        axes.set_ylim(track_limits(name, rows.min(), rows.max()))
        label(axes, *TRACK_WORDS[name])
    label_times(timing, longest, "{} into\nS phase")
    _key(timing, _sides(details.labels))
    x, band = view.of(means.x.values, details.differences[chrom].mean_time.values)
    change.fill_between(x, band[0], band[2], color="0.5", alpha=0.35, linewidth=0)
    change.plot(x, band[1], color="0.1", linewidth=1.1)
    change.axhline(0, color="0.5", linewidth=0.6)
    most = 1.05 * float(np.abs(band).max()) or 1.0
    _shade(change, found.regions[found.regions.chrom == chrom], -most, 2 * most, 0.2)
    change.set_ylim(most, -most)
    label(change, "Change in mean time", "")
    label_times(change, longest, "{} later")
    note(
        change,
        f"grey: {found.level:.0%} interval; colour: regions at a false discovery rate of "
        f"{100 * (1 - found.level):.3g}%",
    )
    _key(change, [Patch(color=colour, alpha=0.3, label=word) for word, colour in _CHANGES.items()])
    _changed_origins(origins, found.origins[found.origins.chrom == chrom], view)
    finish(panels, view)
    return figure


def of_what_if(found: WhatIf, start: float | None, end: float | None) -> Figure:
    """See `WhatIf.plot`."""
    scenario, names = scenario_of(found), ("trep", "polarity", "initiations", "terminations")
    bins, x = scenario.bins(start, end), scenario.x
    view = View(edges(x)[bins.start] / 1000, edges(x)[bins.stop] / 1000, COLUMNS)
    bins = slice(max(bins.start - 1, 0), min(bins.stop + 1, len(x)))
    figure, panels = stack([1.6, 1.0, 0.85, 0.85], view, scenario.chrom)
    bands = [scenario.bands([TRACKS[name] for name in names], bins, changed) for changed in (False, True)]
    for axes, name in zip(panels, names, strict=True):
        shown = [view.of(x[bins], own[TRACKS[name]]) for own in bands]
        for (places, (low, middle, high)), colour in zip(shown, _SIDES, strict=True):
            axes.fill_between(places, low, high, color=colour, alpha=0.2, linewidth=0)
            axes.plot(places, middle, color=colour, linewidth=1.2)
        track_axis(axes, name, np.array([values for _, values in shown]), scenario.fit.settings)
    _key(panels[0], _sides(("as fitted", "what if")))
    note(panels[1], f"shaded: {BAND}" * bool(scenario.posterior))
    finish(panels, view)
    figure.text(
        0.99, 0.99, found.changes, ha="right", va="top", fontsize=9, color=_SIDES[1], parse_math=False, wrap=True
    )
    return figure
