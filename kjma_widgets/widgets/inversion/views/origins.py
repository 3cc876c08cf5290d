"""Point origins as the model, with their evidence against the smooth field's; or those called in real data."""

import ipywidgets as w
import numpy as np
import pandas as pd
import xarray as xr

from ....results.tables import counted_from
from ...controls.fields import note
from ...controls.panel import Shared, button
from ...drawing.axes import linear, set_range
from ...drawing.colours import BLUE, GREY, ORANGE
from ...drawing.elements import mark, paragraph
from ...drawing.figures import CurveFigure
from ...drawing.table import Table
from ..results import Compared
from ..state import InferState
from .base import View

_SHARES = "efficiency", "competence"
_CALLED = {  # A heading, its tooltip and a format.
    "efficiency": ("Efficiency", "The share of cells in which it fires", ".0%"),
    "competence": ("Competence", "The share in which it would fire, if no fork came first", ".0%"),
    "firing_time": ("Fires at (min)", "The mean minute at which it fires, from the release if there is one", ".1f"),
}
_MOST_ROWS = 200
_CLOSE = 3.0  # In nats.


def _verdict(compared: Compared) -> str:
    table = compared.table
    best, gap = table.index[0].lower(), -table.difference.iloc[1]
    found = " and ".join(f"{value:,.1f} for the {name.lower()}" for name, value in table.log_evidence.items())
    said = f"The data favour the {best} by {gap:,.1f}" if gap > _CLOSE else "The data cannot tell them apart"
    return f"{said}. The log evidence is {found}."


def _true_origins(truth: xr.Dataset | None, positions: np.ndarray) -> list[xr.Dataset | None]:
    """For each position, the true origin that is there, if any."""
    known = truth.position.values.tolist() if truth is not None and "origin" in truth.dims else []
    return [truth.isel(origin=known.index(x)) if truth is not None and x in known else None for x in positions]


class OriginsView(View):
    def __init__(self, state: InferState, shared: Shared) -> None:
        super().__init__(state)
        self._shares = CurveFigure(
            shared.scales.x, "share of cells", "E: the share of cells in which each origin fires."
        )
        self._shares.cover(0, 1.05)
        self._bars = self._shares.curves(colors=[BLUE], stroke_width=7)
        self._true_dots = self._shares.curves(dots=True, stroke_width=11, colors=[GREY])
        self._best_dots = self._shares.curves(dots=True, stroke_width=6, colors=[ORANGE])
        self._t = linear()
        about = "Iᵢ(t). Once every cell has copied the origin, the data say nothing of its rate."
        self._rate = CurveFigure(self._t, "log₁₀ per min", about, across="time (min)")
        self._rate.cover(-4, 1)
        self._band = self._rate.curves(colors=[BLUE], fill="between", fill_opacities=[0.3], stroke_width=0)
        self._true_rate = self._rate.curves(colors=[GREY], stroke_width=3.5)
        self._best_rate = self._rate.curves(colors=[ORANGE])
        self._table, self._evidence = Table(), w.HTML()
        self.arrange("kjma-inferred-origins", [self._shares, self._rate])
        self.box.children = self._grid, self._table, self._caption, self._evidence
        self._which = w.Dropdown(
            description="Rate of origin", tooltip="Whose rate to draw", _dom_classes=["kjma-inline"]
        )
        self.on_change(self._which, lambda number: setattr(state, "origin_index", number - 1))
        compare = "Fit point origins and the smooth field, and weigh the evidence for each"
        self._compare = button(state, "Compare the models", compare, state.start_comparison)
        self.controls.children = [
            self._compare,
            self._which,
            note("The evidence is how well a model predicts the data. Higher is better; a gap under 3 means little."),
        ]

    def draw(self) -> None:
        state, compared = self.state, self.state.compared
        found = state.reconstruction if state.reconstruction and state.reconstruction.question.on_origins else None
        sampled = state.sampled if found and state.sampled and state.sampled.question == found.question else None
        bands = sampled.bands.origins if sampled else None
        self._compare.disabled = state.busy or state.assumed.measured is None
        self._compare.button_style = "primary" if state.next_call == "Compare" and not self._compare.disabled else ""
        mark(self._which, "kjma-absent", found is None)
        called = state.inverted if state.inverted and state.inverted.summary.positional else None
        mark(self._rate.box, "kjma-absent", called is not None)
        mark(self._grid, "kjma-single", called is not None)
        if self.changed("origins", found and found.fit, sampled, called, state.origin_index):
            for drawn in (*self._shares.figure.marks, *self._rate.figure.marks):
                drawn.visible = False
            self._table.value = ""
            self._shares.retitle("Efficiency", hint="will appear here")
            self._rate.retitle("Rate", hint="will appear here")
            set_range(self._t, 0, float(found.fit.program.t[-1]) if found else state.axes[1])
            if found:
                truth = found.question.measured.truth
                self._draw_origins(found.fit.program, bands, truth.program if truth else None)
            elif called:
                self._draw_calls(counted_from(called.summary.origins, called.genome.shared.release))
        if called:
            drawn = bool(called.genome.request["draws"])
            words = f"Origins called from the peaks of the smooth field: {len(called.summary.origins):,}. "
            words += "Brackets and blue are 90% credible intervals." if drawn else "Press Sample for a band on each."
            self.caption(words, state.stale(state.sampled if drawn else state.reconstruction))
        elif found is None and state.shows_calls:
            self.caption("Press Fit to call origins from the peaks of the smooth field.")
        elif found is None:
            self.caption("Where the origins' places are known, as in budding yeast, only their rates need be fitted.")
        elif bands is None:
            self.caption("The most probable values. Press Sample for a band on each.", state.fit_stale)
        else:
            words = "Brackets and blue are 90% credible intervals. Competence is harder to see than efficiency."
            self.caption(words, state.stale(sampled))
        if stale := state.comparison_stale:
            self._evidence.value = paragraph(f"The comparison is out of date: {stale}.", "kjma-stale")
        else:
            self._evidence.value = paragraph(_verdict(compared), "kjma-advice") if compared else ""

    def _draw_calls(self, calls: pd.DataFrame) -> None:
        banded, x = calls.efficiency_low.notna().any(), calls.position.to_numpy()
        self._shares.retitle("Efficiency", "of the origins called", {"90%": BLUE} if banded else None)
        if len(calls):
            self._best_dots.show(x, calls.efficiency.to_numpy())
        if banded:
            self._bars.show(np.c_[x, x], calls[["efficiency_low", "efficiency_high"]].to_numpy())
        rows = []
        for n, call in enumerate(calls.head(_MOST_ROWS).to_dict("records"), 1):
            rows.append([str(n), f"{call['position']:,.1f}", f"{call['probability']:.0%}"])
            for name, (_, _, form) in _CALLED.items():
                interval = f" ({call[f'{name}_low']:{form}} to {call[f'{name}_high']:{form}})"
                rows[-1].append(f"{call[name]:{form}}{interval if banded else ''}")
        first = {"Origin": "", "At (kb)": "", "Probability": "That an origin lies within three bins"}
        self._table.show(first | {title: about for title, about, _ in _CALLED.values()}, rows)

    def _draw_origins(self, best: xr.Dataset, bands: xr.Dataset | None, truth: xr.Dataset | None) -> None:
        x, t = best.position.values, best.t.values
        true, chosen = _true_origins(truth, x), min(self.state.origin_index, len(x) - 1)
        legend = ({"truth": GREY} if any(true) else {}) | {"fit": ORANGE} | ({"90%": BLUE} if bands else {})
        self._shares.retitle("Efficiency", legend=legend)
        self._rate.retitle("Rate", f"of origin {chosen + 1}, at {x[chosen]:,g} kb")
        if len(self._which.options) != len(x):
            self._which.options = range(1, len(x) + 1)
        self._which.index = chosen

        self._best_dots.show(x, best.efficiency.values)
        self._best_rate.show(t, _log(best.origin_rate.values[:, chosen]))
        if any(true):
            self._true_dots.show(x, np.array([float(one.efficiency) if one else np.nan for one in true]))
        if one := true[chosen]:
            self._true_rate.show(one.t.values, _log(one.origin_rate.values))
        if bands:
            self._bars.show(np.c_[x, x], bands.efficiency.values[[0, 2]].T)
            self._band.show(t, _log(bands.origin_rate.values[[0, 2], :, chosen]))
        self._draw_table(best, bands, true, chosen)

    def _draw_table(
        self, best: xr.Dataset, bands: xr.Dataset | None, true: list[xr.Dataset | None], chosen: int
    ) -> None:
        columns = {"Origin": "", "At (kb)": ""}
        for name in _SHARES:
            columns[name.title()] = best[name].long_name
            columns |= {f"True {name}": "That of the design behind the data"} if any(true) else {}
        rows = []
        for n, position in enumerate(best.position.values[:_MOST_ROWS]):
            row = [str(n + 1), f"{position:,.1f}"]
            for name in _SHARES:
                if bands is None:
                    row.append(f"{best[name].values[n]:.0%}")
                else:
                    row.append("{1:.0%} ({0:.0%} to {2:.0%})".format(*bands[name].values[:, n]))
                if any(true):
                    row.append(f"{float(one[name]):.0%}" if (one := true[n]) else "–")
            rows.append(row)
        self._table.show(columns, rows, chosen)


def _log(rates: np.ndarray) -> np.ndarray:
    return np.log10(rates.clip(1e-30, 1e30))
