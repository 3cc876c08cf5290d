"""The plots of fibres alone, which have minutes along the bottom, as the shapes that figure.svg sets out."""

import numpy as np
import pandas as pd

from .._checks import Array
from ..results.fit import Fit
from . import style
from .tracks import DOTS, FITTED, Figure, Panel, stacked

_MOST_DOTS = 4000


def _over_time(panel: Panel, table: pd.DataFrame, name: str) -> Panel:
    t = table.t.to_numpy()
    if f"{name}_low" in table:
        low, high = table[f"{name}_low"].to_numpy(), table[f"{name}_high"].to_numpy()
        known = np.isfinite(low + high)
        panel.add("band", np.r_[t[known], t[known][::-1]], np.r_[low[known], high[known][::-1]])
    panel.add("line", t, table[name].to_numpy())
    return panel


def _forks(ends: tuple[float, float], fit: Fit, table: pd.DataFrame) -> Panel:
    """Fibres have no times, so each is put at the minute when the fit has copied as much."""

    def minutes(shares: Array) -> Array:
        return np.interp(shares, np.maximum.accumulate(table.replicated.to_numpy()), table.t.to_numpy())

    fibres, forks = fit.data, fit.data.measured
    label = "Forks per kb", "fibres placed by share copied"
    panel = Panel(label, 2400, ends, (0, style.span(forks.values)[1]))
    few = forks[:: -(-len(forks) // _MOST_DOTS)]
    panel.add("dots", minutes(few.replicated.values), few.values, DOTS)
    shares, predicted = style.by_share(fibres, fit.predicted.values)
    panel.add("line", minutes(shares), predicted)
    shares, means = style.stage_means(fibres)
    panel.add_strokes("origin", (minutes(shares),) * 2, (means, means))
    panel.add_keys([(DOTS, "a fibre"), (FITTED, "their means"), ("#0072b2", "the fit")])
    return panel


def draw_fibres(fit: Fit, table: pd.DataFrame) -> Figure:
    """`table` has the columns t, rate and replicated, and with draws also a _low and a _high for the last two."""
    ends = float(table.t.iloc[0]), float(table.t.iloc[-1])
    # Once hardly any DNA is left the rate is unknown, and must not set the scale.
    known = table[table.replicated <= max(0.95, table.replicated.min())]
    top = min(known.get("rate_high", known.rate).max(), 3 * known.rate.max())
    rate = Panel(("Initiation rate", "per kb per min"), 2400, ends, (0, 1.1 * top or 1.0))
    replicated = Panel(("Replicated", "share of the genome"), 1500, ends, (-0.02, 1.02))
    panels = [_forks(ends, fit, table), _over_time(rate, table, "rate"), _over_time(replicated, table, "replicated")]
    return stacked(panels, "Time in S phase (min)", "Forks, initiation rate and share replicated over time, from")
