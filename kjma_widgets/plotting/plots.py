"""The figures of `kjma.plot`. As in the workbench, time runs upward in maps. In timing curves early is up."""

import textwrap
from collections.abc import Sequence

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._checks import Array
from ..assays.base import Assay, Data
from ..assays.joint import positional
from ..constants import LEVEL
from ..results.fit import Fit
from ..results.posterior import Posterior
from ..results.summary import summarise
from ..theory.cells import Cells
from ..theory.variables import PROFILES, VARIABLES
from .canvas import grid, label_positions, label_times
from .panels import FITTED, INK, TRUTH, band, experiment, fibres, heat_map, label, panel_count, rate_map
from .style import fitted_parts
from .tracks import of_fibres

_MAPS = ["rate", "timing_density", "forks_left", "forks_right", "initiations", "terminations", "unreplicated"]
_FEW_CELLS = 8


def _units(name: str) -> str:
    units = VARIABLES[name][1]["units"]
    return "" if units == "1" else units


def _label(axes: Axes, name: str, until: float, when: str = "") -> None:
    label(axes, VARIABLES[name][1]["long_name"] + when, _units(name))
    if name == "mean_time":
        label_times(axes, until, "{}")
        axes.yaxis.set_inverted(True)


def _grid_for(data: Data, fitted: bool, further: int, columns: int) -> tuple[Figure, list[Axes]]:
    """With panels for the experiments, and so many further ones along the genome."""
    placed = positional(data)
    along = further + sum(panel_count(part, fitted) for part in placed)
    return grid(along, len(data.parts) - len(placed), columns, np.ptp(data.x))


def _experiments(panels: list[Axes], parts: Sequence[tuple[Assay, Array | None]], truth: xr.Dataset | None) -> None:
    """Each with its prediction, if any. Those along the genome take the first panels, and fibres the last."""
    free = iter(panels)
    for part, predicted in parts:
        if part.positional:
            experiment([next(free) for _ in range(panel_count(part, predicted is not None))], part, predicted, truth)
        else:
            fibres(panels[-1], part, predicted, truth)


def _profiles(panels: list[Axes], program: xr.Dataset, truth: xr.Dataset | None) -> None:
    for axes, name in zip(panels, PROFILES, strict=True):
        axes.plot(program.x, program[name], color=INK)
        if truth is not None:
            axes.plot(truth.x, truth[name], label="truth", **TRUTH)
        _label(axes, name, float(program.t[-1]))
    if truth is not None:
        panels[0].legend()


def of_program(program: xr.Dataset, truth: xr.Dataset | None) -> Figure:
    x, t = program.x.values, program.t.values
    figure, panels = grid(12, columns=3, length=np.ptp(x))
    for axes, name in zip(panels, _MAPS, strict=False):
        values = program[name].values
        heat_map(axes, x, t, values, np.nanmax(values) or 1.0, _units(name), log=name == "rate")
        axes.set(title=VARIABLES[name][1]["long_name"], ylim=t[[0, -1]])
        label_times(axes, t[-1])
    _profiles(panels[7:9] + panels[10:], program, truth)
    panels[9].remove()
    label_positions(panels[6], np.ptp(x))
    panels[6].tick_params(labelbottom=True)
    return figure


def of_cells(cells: Cells, truth: xr.Dataset | None) -> Figure:
    """A few cells' timing curves, and the averages over all."""
    program = cells.program
    x, until = program.x.values, float(program.t[-1])
    figure, (single, *profiles) = grid(1 + len(PROFILES), columns=1, length=np.ptp(x))
    shown = min(len(cells), _FEW_CELLS)
    single.plot(x, cells.timing.values[:shown].T, color=INK, linewidth=0.8, alpha=0.7)
    for events, style, word in (cells.initiations, "o", "an origin fires"), (cells.terminations, "x", "forks meet"):
        own = events[events.cell < shown]
        single.plot(own.x, own.t, style, color=FITTED if style == "o" else "0.3", markersize=4, label=word)
    label(single, f"replication time in {shown} of {len(cells):,} cells", "")
    label_times(single, until, "{}")
    single.yaxis.set_inverted(True)
    single.legend(fontsize="small")
    _profiles(profiles, program, truth)
    return figure


def of_data(data: Data, truth: xr.Dataset | None) -> Figure:
    figure, panels = _grid_for(data, fitted=False, further=0, columns=1)
    _experiments(panels, [(part, None) for part in data.parts], truth)
    return figure


def _fit_along(fit: Fit, truth: xr.Dataset | None) -> Figure:
    figure, panels = _grid_for(fit.data, fitted=True, further=1 + len(PROFILES), columns=2)
    _experiments(panels, fitted_parts(fit), truth)
    rate, *profiles = panels[sum(panel_count(part, fitted=True) for part in positional(fit.data)) :]
    rate_map(rate, fit.program)
    _profiles(profiles[: len(PROFILES)], fit.program, truth)
    return figure


def _annotated(figure: Figure, fit: Fit, warning: str) -> Figure:
    """With a warning above, and below it what was assumed."""
    if warning:
        figure.suptitle(warning)
    if fit.assumed:
        lines = textwrap.wrap(f"Assumed: {' '.join(fit.assumed)}", int(16 * figure.get_figwidth()))
        figure.supxlabel("\n".join(lines), x=0.01, ha="left", fontsize="small", parse_math=False)
        figure.set_figheight(figure.get_figheight() + 0.15 * len(lines))
    return figure


def of_fit(fit: Fit, truth: xr.Dataset | None) -> Figure:
    figure = _fit_along(fit, truth) if positional(fit.data) else of_fibres(fit, summarise(fit), truth)
    return _annotated(figure, fit, "" if fit.converged else "This fit did not converge.")


def of_posterior(posterior: Posterior, truth: xr.Dataset | None) -> Figure:
    fit = posterior.fit
    figure = _posterior_along(posterior, truth) if positional(fit.data) else of_fibres(fit, summarise(posterior), truth)
    warning = "These bands may not be reliable: see posterior.warnings." if posterior.warnings else ""
    return _annotated(figure, fit, warning)


def _posterior_along(posterior: Posterior, truth: xr.Dataset | None) -> Figure:
    times = [float(f"{share * posterior.fit.settings.until:.2g}") for share in (0.4, 0.8)]
    names = ["rate", "unreplicated", *PROFILES[1:]]
    bands = posterior.band(names, LEVEL, t=times)
    few = posterior.thinned(-(-10 // posterior.sizes["chain"])).draws(names, t=times).stack(one=("chain", "draw"))
    figure, panels = _grid_for(posterior.fit.data, fitted=True, further=6, columns=2)
    _experiments(panels[6:], fitted_parts(posterior.fit), truth)
    shown = [("rate", times[:1]), ("rate", times[1:]), ("unreplicated", times), *((name, [0.0]) for name in names[2:])]
    for axes, (name, moments) in zip(panels[:6], shown, strict=True):
        timed = "t" in bands[name].dims
        for moment in moments:
            at = {"t": moment} if timed else {}
            band(axes, bands.x, *bands[name].sel(at)[::2])
            axes.plot(bands.x, few[name].sel(at)[:, :10], color=INK, linewidth=0.5)[0].set_label("ten draws")
            if truth is not None:
                axes.plot(truth.x, truth[name].interp(at), label="truth", **TRUTH)
        _label(
            axes,
            name,
            posterior.fit.settings.until,
            f" at {' and '.join(f'{moment:g}' for moment in moments)} min" if timed else "",
        )
    for axes in panels[:2]:
        axes.set_yscale("log")
    panels[0].legend(fontsize="small")
    return figure
