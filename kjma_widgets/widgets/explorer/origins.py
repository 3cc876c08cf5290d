"""The table of origins, and when the one that is picked fires."""

import math

import ipywidgets as w
import numpy as np
import pandas as pd

from ..._checks import Array
from ..._numbers import plain
from ...plotting import style
from ...results import uncertainty
from ...results.posterior import Posterior, draws_of, fit_of, uncertainty_of
from ..controls.panel import Panel
from ..drawing.axes import linear, set_range
from ..drawing.batch import Markup
from ..drawing.colours import BLUE
from ..drawing.elements import box, mark, paragraph
from ..drawing.figures import CurveFigure
from ..drawing.marks import ceiling
from ..drawing.table import Table
from .state import SCOPES, ExplorerState

_MOST_ROWS, _DRAWS = 300, 80
_COLUMNS = {  # A heading, its column and its tooltip.
    "Origin": ("name", "Click a heading to sort, and a row to go there"),
    "kb": ("rank", "Its position"),
    "Effic.": ("efficiency", "Efficiency: the share of cells in which it fires"),
    "Fires": ("firing_time", "The mean time at which it fires"),
    "Prob.": ("probability", "The probability that an origin which fires lies within three bins"),
}


class OriginTable(Panel[ExplorerState]):
    def __init__(self, state: ExplorerState) -> None:
        super().__init__(state)
        self._table, self._note = Table(), Markup()
        self._table.on_click = self._clicked
        scope = w.Dropdown(options=SCOPES, description="Origins", tooltip="Which to list", _dom_classes=["kjma-inline"])
        self.box = box("kjma-view", box("kjma-row", self.bind("scope", scope)), self._table, self._note)

    def _clicked(self, value: str, _across: float) -> None:
        with (state := self.state).action():
            if value in _COLUMNS:  # Of shares, the greatest come first.
                state.order = value, not state.order[1] if value == state.order[0] else value.endswith(".")
            elif int(value) in state.origins.index:
                state.pick(int(value))

    def draw(self) -> None:
        state = self.state
        calls = {SCOPES[0]: state.in_view, SCOPES[1]: state.on_chromosome}.get(state.scope, state.origins)
        if not self.changed("rows", state.result, calls.index.tolist(), state.order, state.picked, state.scope):
            return
        column, descending = _COLUMNS[state.order[0]][0], state.order[1]
        ranked = calls.assign(rank=range(len(calls))).sort_values(column, ascending=not descending, kind="stable")
        at = ranked.index.get_loc(state.picked) if state.picked in ranked.index else None
        first = (at or 0) // _MOST_ROWS * _MOST_ROWS
        page, (unit, scale) = ranked[first : first + _MOST_ROWS], style.time_unit(state.result.settings.until)
        rows = [
            [
                call["name"] + " ⚑" * (call["qc_flags"] != "PASS"),
                f"{call['chrom']} " * (state.scope == SCOPES[2]) + f"{position:,.0f}",
                f"{call['efficiency']:.0%}",
                f"{call['firing_time'] / scale:.1f} {unit.removesuffix('ours')}",
                f"{call['probability']:.0%}",
            ]
            for call, position in zip(page.to_dict("records"), state.positions[page.index], strict=True)
        ]
        headings = {heading: about for heading, (_, about) in _COLUMNS.items()}
        self._table.show(headings, rows, None if at is None else at - first, [*map(str, page.index)], state.order)
        more = f"{len(page)} of {len(calls):,} are listed. Sort, or zoom in, for others. " * (len(page) < len(calls))
        flagged = "⚑ has a QC flag." * bool((page.qc_flags != "PASS").any())
        self._note.value = paragraph(more + flagged if len(calls) else f"No origin was called {state.scope}.")


def firing(state: ExplorerState, call: pd.Series) -> tuple[Array, Array]:
    """Minutes of S phase; and the lower edge, median and upper edge of an origin's initiations per cell per minute."""
    result = state.chromosome[0]
    program, dx = fit_of(result).program, fit_of(result).data.bin_width
    x, t = program.x.values, program.t.values
    first, last = np.searchsorted(x, [call.region_start / 1000, call.region_end / 1000])
    own = np.arange(first, last + len(x) * (last <= first)) % len(x)  # On a circle it may run over the end.
    if not isinstance(result, Posterior):
        return t, np.tile(dx * program.initiations.values[:, own].sum(axis=1), (3, 1))
    draws = draws_of(result).thinned(math.ceil(_DRAWS / result.sizes["chain"]))
    both = draws.values(["initiations"], None, slice(own.min(), own.max() + 1), moved=["initiations"])
    drawn, moved = (dx * np.concatenate(values)[..., own - own.min()].sum(axis=-1) for values in both)
    return t, uncertainty.band("initiations", drawn, uncertainty_of(result), moved=moved)


def _estimate(call: pd.Series, name: str, scale: float, unit: str) -> str:
    value, low, high = (plain(call[name + edge] / scale, 2 if unit == "%" else 3) for edge in ("", "_low", "_high"))
    return f"{value}{unit}" + f" ({low} to {high})" * (not np.isnan(call[f"{name}_low"]))


class PickedOrigin(Panel[ExplorerState]):
    def __init__(self, state: ExplorerState) -> None:
        super().__init__(state)
        self._t, self._words = linear(), Markup()
        about = "Initiations at this origin, per cell. The area is about its efficiency."
        self._figure = CurveFigure(self._t, "per min", about, across="time (min)")
        self._band = self._figure.curves(colors=[BLUE], fill="between", fill_opacities=[0.25], stroke_width=0)
        self._line = self._figure.curves(colors=[BLUE])
        self.box = box("kjma-picked", self._figure.box, self._words)

    def draw(self) -> None:
        state = self.state
        if not self.changed("origin", state.result, state.picked):
            return
        mark(self._figure.box, "kjma-hidden", state.picked is None)
        if state.picked is None:
            self._words.value = paragraph(
                "Click an origin, in the table or its track, to see when it fires.", "kjma-advice"
            )
            return
        call, release = state.origins.loc[state.picked], state.genome.shared.release
        (t, edges), (unit, scale) = firing(state, call), style.time_unit(state.result.settings.until)
        zero = style.zero_of_time(release).replace("\n", " ")
        self._band.show((t + release) / scale, scale * edges[[0, 2]])
        self._line.show((t + release) / scale, scale * edges[1])
        set_range(self._t, release / scale, (t[-1] + release) / scale)
        self._figure.cover(0, ceiling(scale * edges.max()))
        across, up = self._figure.figure.axes
        across.label, up.label = f"time {zero} ({unit})", f"per {unit.removesuffix('s')}"
        self._figure.retitle(f"When {call['name']} fires")
        self._words.value = paragraph(
            f"It fires in {_estimate(call, 'efficiency', 0.01, '%')} of cells, on average "
            f"{_estimate(call, 'firing_time', scale, f' {unit}')} {zero}."
            + f" QC flags: {call.qc_flags}."
            * (call.qc_flags != "PASS")
        )
