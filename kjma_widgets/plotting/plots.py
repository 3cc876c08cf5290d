"""The figures. As in the workbench, position runs to the right and time upward."""

import textwrap
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure

from ..assays.base import Data
from ..results.fit import Fit
from ..results.posterior import Posterior
from ..theory.program import PROFILES, VARIABLES
from . import experiments, style
from .canvas import INK, TRUTH, canvas

_MAPS = ["rate", "timing_density", "forks_left", "forks_right", "initiations", "terminations", "unreplicated"]
_DECADES = 5


def _units(name: str) -> str:
    units = VARIABLES[name][1]["units"]
    return "" if units == "1" else units


def _label(axes: Any, name: str, when: str = "") -> None:
    axes.set(title=VARIABLES[name][1]["long_name"] + when, ylabel=_units(name))


def _map(axes: Any, field: xr.DataArray) -> None:
    name, peak = str(field.name), float(field.max()) or 1.0
    norm = LogNorm(peak / 10**_DECADES, peak) if name == "rate" else Normalize(0, peak)
    colours = "inferno" if name == "rate" else "viridis"
    mesh = axes.pcolormesh(field.x, field.t, field.clip(norm.vmin), norm=norm, cmap=colours, rasterized=True)
    axes.figure.colorbar(mesh, ax=axes, label=_units(name))
    _label(axes, name)
    axes.set_ylabel("time (min)")


def _profiles(panels: list[Any], program: xr.Dataset, truth: xr.Dataset | None) -> None:
    for axes, name in zip(panels, PROFILES, strict=True):
        axes.plot(program.x, program[name], color=INK)
        if truth is not None:
            axes.plot(truth.x, truth[name], label="truth", **TRUTH)
        _label(axes, name)
    if truth is not None:
        panels[0].legend()


def _over_time(panels: list[Any], program: xr.Dataset, truth: xr.Dataset | None, band: xr.Dataset | None) -> None:
    """All that fibres tell: I(t), and how far S phase has got."""
    rate = style.mean_rate(program)
    for axes, name in zip(panels, ("rate", "unreplicated"), strict=True):
        known = np.isfinite(rate.values) | (name != "rate")
        if band is not None:
            low, _, high = band[name].mean("x").values[:, known]
            axes.fill_between(band.t[known], low, high, color=INK, alpha=0.25, linewidth=0, label="90% band")
        for one, line in ((program, {"color": INK, "label": "fit"}), (truth, TRUTH | {"label": "truth"})):
            if one is not None:
                axes.plot(one.t, style.mean_rate(one) if name == "rate" else one[name].mean("x"), **line)
        _label(axes, name)
        axes.set_xlabel("time (min)")
    top = min(panels[0].get_ylim()[1], 3 * float(rate.max()))  # The band opens wide as the DNA runs out.
    panels[0].set(title="initiation rate, over the genome", ylim=(0, top))
    panels[0].legend(fontsize="small")


def _of_fibres(fit: Fit, truth: xr.Dataset | None, band: xr.Dataset | None = None) -> Figure:
    figure, panels = canvas(0, 3, 3)
    experiments.draw(panels[:1], style.fitted_parts(fit), truth)
    _over_time(panels[1:], fit.program, truth, band)
    return figure


def of_program(program: xr.Dataset, truth: xr.Dataset | None) -> Figure:
    figure, panels = canvas(12, columns=3)
    for axes, name in zip(panels, _MAPS, strict=False):
        _map(axes, program[name])
    _profiles(panels[7:9] + panels[10:], program, truth)
    panels[9].remove()
    panels[6].set_xlabel("position (kb)")
    panels[6].tick_params(labelbottom=True)
    return figure


def of_data(data: Data, truth: xr.Dataset | None) -> Figure:
    figure, panels = canvas(*experiments.panel_counts(data, fitted=False), columns=1)
    experiments.draw(panels, [(part, None) for part in data.parts], truth)
    return figure


def _fit_along(fit: Fit, truth: xr.Dataset | None) -> Figure:
    along, others = experiments.panel_counts(fit.data, fitted=True)
    figure, panels = canvas(along + 1 + len(PROFILES), others)
    experiments.draw(panels, style.fitted_parts(fit), truth)
    # Where nothing is left to copy the rate is unknown. It is left blank, and does not set the colours.
    _map(panels[along], fit.program.rate.where(fit.program.unreplicated > 0.01))
    panels[along].set_title("initiation rate, where DNA is left to copy")
    _profiles(panels[along + 1 :][: len(PROFILES)], fit.program, truth)
    return figure


def _remark(figure: Figure, fit: Fit, doubt: str) -> Figure:
    if doubt:
        figure.suptitle(doubt)
    if fit.assumed:
        lines = textwrap.wrap(f"Assumed: {' '.join(fit.assumed)}", int(16 * figure.get_figwidth()))
        figure.supxlabel("\n".join(lines), x=0.01, ha="left", fontsize="small")
        figure.set_figheight(figure.get_figheight() + 0.15 * len(lines))
    return figure


def of_fit(fit: Fit, truth: xr.Dataset | None) -> Figure:
    figure = _fit_along(fit, truth) if style.has_places(fit.data) else _of_fibres(fit, truth)
    return _remark(figure, fit, "" if fit.converged else "This fit did not converge.")


def of_posterior(posterior: Posterior, truth: xr.Dataset | None) -> Figure:
    fit = posterior.fit
    if style.has_places(fit.data):
        figure = _posterior_along(posterior, truth)
    else:
        figure = _of_fibres(fit, truth, posterior.band(["rate", "unreplicated"], 0.9))
    return _remark(figure, fit, "These bands are in doubt: see posterior.warnings." if posterior.warnings else "")


def _posterior_along(posterior: Posterior, truth: xr.Dataset | None) -> Figure:
    times = [float(f"{share * posterior.fit.settings.until:.2g}") for share in (0.4, 0.8)]
    names = ["rate", "unreplicated", *PROFILES[1:]]
    band = posterior.band(names, 0.9, t=times)
    few = posterior.thinned(-(-10 // posterior.sizes["chain"])).draws(names, t=times).stack(one=("chain", "draw"))
    along, others = experiments.panel_counts(posterior.fit.data, fitted=True)
    figure, panels = canvas(6 + along, others)
    experiments.draw(panels[6:], style.fitted_parts(posterior.fit), truth)
    shown = [("rate", times[:1]), ("rate", times[1:]), ("unreplicated", times), *((name, [0.0]) for name in names[2:])]
    for axes, (name, moments) in zip(panels[:6], shown, strict=True):
        timed = "t" in band[name].dims
        for moment in moments:
            at = {"t": moment} if timed else {}
            axes.fill_between(band.x, *band[name].sel(at)[::2], color=INK, alpha=0.25, linewidth=0, label="90% band")
            axes.plot(band.x, few[name].sel(at)[:, :10], color=INK, linewidth=0.5)[0].set_label("ten draws")
            if truth is not None:
                axes.plot(truth.x, truth[name].interp(at), label="truth", **TRUTH)
        _label(axes, name, f" at {' and '.join(f'{moment:g}' for moment in moments)} min" if timed else "")
    for axes in panels[:2]:
        axes.set_yscale("log")
    panels[0].legend(fontsize="small")
    return figure
