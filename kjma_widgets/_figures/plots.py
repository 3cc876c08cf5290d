"""The figures. As in the workbench, position runs to the right and time upward."""

import io
from typing import Any

import xarray as xr
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure

from ..assays.time_course import TimeCourse
from ..inference.fit import Fit
from ..inference.posterior import Posterior
from ..theory.program import PROFILES, VARIABLES

_MAPS = ["rate", "timing_density", "forks_left", "forks_right", "initiations", "terminations", "unreplicated"]
_INK, _DECADES = "#0072b2", 5
_TRUTH: dict[str, Any] = {"color": "black", "linestyle": "--", "linewidth": 1}


class _Shown(Figure):
    """It needs no pyplot, so it neither opens a window nor appears twice in a notebook."""

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png")
        return image.getvalue()


def _canvas(rows: int, columns: int) -> tuple[Figure, list[Any]]:
    figure = _Shown(figsize=(max(4 * columns, 7), 2.3 * rows + 0.8), layout="constrained")
    grid = figure.subplots(rows, columns, sharex=True, squeeze=False)
    for axes in grid[-1]:
        axes.set_xlabel("position (kb)")
    return figure, list(grid.flat)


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
        axes.plot(program.x, program[name], color=_INK)
        if truth is not None:
            axes.plot(truth.x, truth[name], label="truth", **_TRUTH)
        _label(axes, name)
    if truth is not None:
        panels[0].legend()


def _samples(axes: Any, data: TimeCourse, curves: xr.DataArray | None, **style: Any) -> None:
    scale = ScalarMappable(Normalize(data.times.min(), data.times.max()), colormaps["viridis"])
    for k, colour in enumerate(scale.to_rgba(data.times)):
        axes.plot(data.x, data.unreplicated[k], ".", color=colour, markersize=2.5, alpha=0.6)
        if curves is not None:
            axes.plot(curves.x, curves[k], color=colour, **style)
    axes.figure.colorbar(scale, ax=axes, label="sample time (min)")
    _label(axes, "unreplicated")


def of_program(program: xr.Dataset, truth: xr.Dataset | None) -> Figure:
    figure, panels = _canvas(4, 3)
    for axes, name in zip(panels, _MAPS, strict=False):
        _map(axes, program[name])
    _profiles(panels[7:9] + panels[10:], program, truth)
    panels[9].remove()
    panels[6].set_xlabel("position (kb)")
    panels[6].tick_params(labelbottom=True)
    return figure


def of_data(data: TimeCourse, truth: xr.Dataset | None) -> Figure:
    figure, (axes,) = _canvas(1, 1)
    _samples(axes, data, None if truth is None else truth.unreplicated.interp(t=data.times), linestyle="--")
    return figure


def of_fit(fit: Fit, truth: xr.Dataset | None) -> Figure:
    figure, panels = _canvas(3, 2)
    _samples(panels[0], fit.data, fit.predicted)
    # Where nothing is left to copy the rate is unknown. It is left blank, and does not set the colours.
    _map(panels[1], fit.program.rate.where(fit.program.unreplicated > 0.01))
    panels[1].set_title("initiation rate, where DNA is left to copy")
    _profiles(panels[2:], fit.program, truth)
    if not fit.converged:
        figure.suptitle("This fit did not converge.")
    return figure


def of_posterior(posterior: Posterior, truth: xr.Dataset | None) -> Figure:
    times = [float(f"{share * posterior.fit.settings.until:.2g}") for share in (0.4, 0.8)]
    names = ["rate", "unreplicated", *PROFILES[1:]]
    band = posterior.band(names, 0.9, t=times)
    few = posterior.thinned(-(-10 // posterior.sizes["chain"])).draws(names, t=times).stack(one=("chain", "draw"))
    figure, panels = _canvas(3, 2)
    shown = [("rate", times[:1]), ("rate", times[1:]), ("unreplicated", times), *((name, [0.0]) for name in names[2:])]
    for axes, (name, moments) in zip(panels, shown, strict=True):
        timed = "t" in band[name].dims
        for moment in moments:
            at = {"t": moment} if timed else {}
            axes.fill_between(band.x, *band[name].sel(at)[::2], color=_INK, alpha=0.25, linewidth=0, label="90% band")
            axes.plot(band.x, few[name].sel(at)[:, :10], color=_INK, linewidth=0.5)[0].set_label("ten draws")
            if truth is not None:
                axes.plot(truth.x, truth[name].interp(at), label="truth", **_TRUTH)
        _label(axes, name, f" at {' and '.join(f'{moment:g}' for moment in moments)} min" if timed else "")
    for axes in panels[:2]:
        axes.set_yscale("log")
    panels[0].legend(fontsize="small")
    if posterior.warnings:
        figure.suptitle("These bands are in doubt: see posterior.warnings.")
    return figure
