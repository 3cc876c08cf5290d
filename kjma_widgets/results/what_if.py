"""`what_if`: the program that a fitted chromosome would follow without an origin, or with other forks."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from .. import _checks
from .._checks import Array
from .._numbers import plain
from ..assays.joint import positional
from ..constants import KNOWN_REACH, LEVEL, ORIGIN_TAILS
from ..flags import Flag, sentences, warn
from ..inference.priors.base import correlation_length
from ..theory.barriers import check_barriers
from ..theory.completion import cut_short
from ..theory.program import as_program
from ..theory.remembered import barrier_attributes
from ..theory.variables import VARIABLES
from . import base, uncertainty
from .fit import Fit
from .genome import GenomeResult, genome_of
from .posterior import Posterior, fit_of
from .scenario import Change, Scenario
from .summary import Summary, summarise
from .tables import origin_names

_CALLING_DRAWS = 30  # In each chain, for finding the origins of a posterior that has no table of them.


class WhatIf:
    """A fitted chromosome after a change, as `what_if` returns it.

    Attributes
    ----------
    changes : str
        What was changed, in words.
    """

    def __init__(self, scenario: Scenario, changes: str, barriers: Any = None) -> None:
        self._scenario, self._barriers, self.changes = scenario, barriers, changes

    @cached_property
    def program(self) -> xr.Dataset:
        """The variables of `forward`, from the MAP estimate. If copying now takes longer, the last rates go on."""
        own = self._scenario
        arrays = own.best().one((0, 0), [*VARIABLES], slice(0, len(own.x)))
        program = as_program(arrays, own.t, own.x, own.change.v, own.fit.settings.ends)
        program.rate.attrs |= barrier_attributes(self._barriers)
        return program

    @property
    def flags(self) -> tuple[Flag, ...]:
        """Reasons to doubt it: the result's own, and that some DNA is now hardly ever copied."""
        own = self._scenario
        left = cut_short(self.program.unreplicated.values[-1], own.x, own.t[-1])
        never = [replace(left, kind="never_copied")] if left and len(own.t) > own.fit.program.t.size else []
        return *(own.posterior or own.fit).flags, *never

    def _posterior(self, changed: bool = True) -> Posterior:
        if (posterior := self._scenario.posterior) is None:
            raise ValueError(
                "A fit has no draws, and so no bands. Read what_if(...).program, or start from a posterior."
            )
        return replace(posterior, _draws=self._scenario.draws(changed))

    def draws(self, name: str | Sequence[str], *, t: Any = None) -> Any:
        """As `Posterior.draws`."""
        return self._posterior().draws(name, t=t)

    def band(self, name: str | Sequence[str], level: float = LEVEL, *, t: Any = None) -> Any:
        """As `Posterior.band`."""
        return self._posterior().band(name, level, t=t)

    def difference(self, name: str | Sequence[str], level: float = LEVEL, *, t: Any = None) -> Any:
        """The band of the change itself, draw by draw. It is narrower than the two bands suggest."""
        change = self.draws(name, t=t) - self._posterior(changed=False).draws(name, t=t)
        return change.quantile(uncertainty.quantiles(_checks.level(level)), ("chain", "draw"))

    def unreplicated(
        self, start: float, end: float, time: float, level: float = LEVEL, seed: int | None = 0
    ) -> pd.DataFrame:
        """The chance that a cell has not yet copied a stretch, from 40,000 simulated cells.

        Parameters
        ----------
        start, end : float
            In kb.
        time : float
            In minutes from the cell's own entry into S phase.
        level : float
            The probability within the credible interval.
        seed : int, optional

        Returns
        -------
        pandas.DataFrame
            The ``chance``, and the ``low`` and ``high`` ends of its interval, which a fit lacks. Row ``"any"`` is that
            some of the stretch is still unreplicated, and ``"all"`` that the whole of it is.
        """
        own = self._scenario
        time, bins, edges = (
            _checks.number("time", time, zero=True),
            own.bins(start, end),
            uncertainty.quantiles(_checks.level(level)),
        )
        if time > own.t[-1]:  # No origin would fire after the last time.
            own = Scenario(own.posterior or own.fit, own.change)
            own.t = (
                np.arange(np.ceil(min(time, 10 * self._scenario.t[-1]) / self._scenario.t[1]) + 1) * self._scenario.t[1]
            )
        shares = own.chances(bins, time, seed)
        low, _, high = np.quantile(shares, edges, axis=0) if own.posterior else np.full((3, 2), np.nan)
        return pd.DataFrame({"chance": shares.mean(axis=0), "low": low, "high": high}, ["any", "all"])

    def plot(self, start: float | None = None, end: float | None = None) -> Any:
        """A Matplotlib figure of the tracks before and after, between two places in kb or along the chromosome."""
        return base.plot(self, start, end)

    def __repr__(self) -> str:
        own = self._scenario
        before = own.best(changed=False).one((0, 0), ["mean_time"], slice(0, len(own.x)))["mean_time"]
        change = self.program.mean_time.values - before
        at = np.argmax(np.abs(change))
        most = f"The mean time changes most at {own.x[at]:,g} kb, by {plain(change[at])} min."
        return "\n".join([f"What if: {self.changes}", most, *sentences(self.flags)])


def scenario_of(found: WhatIf) -> Scenario:
    """What does its work, which is not for users."""
    return found._scenario


def origin_bins(fit: Fit, summary: Summary, row: int) -> np.ndarray:
    """Those whose rate is an origin's. A fit blurs it, and what is left of the blur would fire in its place."""
    x, calls = fit.data.x, summary.origins
    position, period = calls.position[row], len(x) * fit.data.bin_width if fit.settings.ends == "periodic" else None

    def apart(places: Array, centre: Any) -> Array:
        distance = np.abs(places - centre)
        return np.minimum(distance, period - distance) if period else distance

    reach = max(ORIGIN_TAILS * correlation_length(fit.settings.prior, 0.0), (KNOWN_REACH + 0.5) * fit.data.bin_width)
    own = np.flatnonzero(apart(x, position) <= reach)
    # A far weaker call beside it is a part of the blur, unless it is a known origin.
    rivals = calls.position[(calls["name"] != "") | (calls.efficiency >= calls.efficiency[row] / 4)].to_numpy()
    return own[apart(x[own], position) <= apart(x[own, None], rivals).min(axis=1)]


def _target(fit: Fit, summary: Summary, chrom: str, target: Any) -> tuple[np.ndarray, str]:
    """The bins of an origin or of a stretch, and its name."""
    x, calls, names = fit.data.x, summary.origins, origin_names(chrom or "origin", summary)
    if isinstance(target, tuple | list) and len(target) == 2:
        start, end = (_checks.number("A stretch's end", one, signed=True) for one in target)
        if not len(bins := np.flatnonzero((x >= start) & (x <= end))):
            raise ValueError(
                f"No bin lies between {start:,g} and {end:,g} kb. The data run from {x[0]:,g} to {x[-1]:,g} kb."
            )
        return bins, f"{start:,g}–{end:,g} kb"
    if isinstance(target, str):
        rows = [row for row, name in enumerate(names) if name.casefold() == target.strip().casefold()]
        why = (
            f"No origin{f' on {chrom}' * bool(chrom)} is called {target!r}. See result.origins, or give its "
            "position in kb."
        )
    elif isinstance(target, Real):
        rows = np.argsort(np.abs(calls.position.to_numpy() - float(target)))[:1].tolist()
        near = max(correlation_length(fit.settings.prior, 0.0), 3 * fit.data.bin_width)
        why = (
            f"No origin was called within {near:g} kb of {float(target):,g} kb. Is it in kb? For any stretch, give "
            "(start, end)."
        )
        rows = [row for row in rows if abs(calls.position[row] - target) <= near]
    else:
        rows, why = [], f"An origin is a name, a position in kb or a stretch (start, end), not {target!r}."
    if not rows:
        raise ValueError(why)
    name = names[rows[0]] if chrom or calls["name"][rows[0]] else f"the origin at {calls.position[rows[0]]:,.1f} kb"
    return origin_bins(fit, summary, rows[0]), name


def changed(
    result: Fit | Posterior,
    summary: Summary,
    chrom: str,
    factors: Sequence[tuple[Any, float]],
    v: Any = None,
    barriers: Any = None,
) -> WhatIf:
    """`what_if`, given each target's factor and the table of origins."""
    fit, words = fit_of(result), []
    scale = np.ones(len(fit.data.x))
    for target, factor in factors:
        bins, name = _target(fit, summary, chrom, target)
        scale[bins] *= _checks.number(f"The factor for {name}", factor, zero=True)
        words.append(f"{name} fires at {factor:g} times its rate" if factor else f"{name} is deleted")
    speed = fit.settings.v if v is None else _checks.number("v", v)
    if not 0.01 <= speed / fit.settings.v <= 100:
        raise ValueError(f"v = {speed:g} is far from the fit's {fit.settings.v:g} kb/min. Is it in kb/min?")
    stops = check_barriers({} if barriers is None else barriers, fit.data.x, fit.settings.ends)
    words += [f"forks move at {speed:g} kb/min, not {fit.settings.v:g}"] * (v is not None)
    for place, way in (barriers or {}).items():
        words.append(f"{'all forks' if way == 'both' else f'forks moving {way}'} stop at {place:,g} kb")
    return WhatIf(
        Scenario(result, Change(scale, speed, stops), chrom), "; ".join(words or ["nothing changes"]) + ".", barriers
    )


def what_if(
    result: Any,
    chrom: str | None = None,
    *,
    delete: Any = (),
    weaken: Mapping[Any, float] | None = None,
    v: float | None = None,
    barriers: Mapping[float, str] | None = None,
) -> WhatIf:
    """Predict how a fitted chromosome would replicate after a change, with credible bands.

    Every other origin keeps its rate: no limiting factor is freed, and no checkpoint responds. Rates after the time at
    which a place is normally copied come from the prior, so the bands widen wherever copying is delayed.

    Parameters
    ----------
    result : GenomeResult, Posterior or Fit
    chrom : str, optional
        Of a genome. It is not needed if an origin is named.
    delete : origin, or list of origins
        An origin is a name, a position in kb, or a stretch ``(start, end)`` in kb.
    weaken : dict, optional
        A factor on the rate of each of some origins. Above 1 it strengthens them.
    v : float, optional
        The new fork speed in kb/min, to set beside the fit's own ``settings.v``.
    barriers : dict, optional
        As in `forward`: ``{460: "right"}`` stops the forks that move right at 460 kb.

    Examples
    --------
    >>> import numpy as np
    >>> import kjma_widgets as kjma
    >>> source = kjma.point_origins([20, 80], 0.3, x=np.arange(100) + 0.5, t=np.arange(51))
    >>> data = kjma.observe(kjma.forward(source), range(5, 45, 5), 0.03, seed=0)
    >>> prior = kjma.Origins([20, 80], rate=0.1, decades=1, duration=50, interaction=0.1)
    >>> posterior = kjma.Model(data, 2.0, 0.03, prior).sample(400, seed=0, progress=False)
    >>> without = kjma.what_if(posterior, delete=80)
    >>> round(float(without.band("polarity").sel(x=70.5)[1]))
    1
    >>> without.unreplicated(90, 100, time=30).chance.round().to_dict()
    {'any': 1.0, 'all': 1.0}
    """
    if not isinstance(weaken, Mapping | None):
        raise ValueError(f'weaken must give each origin a factor, as in {{"ARS607": 0.5}}, not {weaken!r}.')
    targets = (
        [delete]
        if isinstance(delete, str | Real)
        or (isinstance(delete, tuple) and len(delete) == 2 and isinstance(delete[0], Real))
        else delete
    )
    factors = [(target, 0.0) for target in ([] if targets is None else targets)] + [*(weaken or {}).items()]
    summary, name = None, ""
    if isinstance(result, GenomeResult):
        genome = genome_of(result)
        named = [call[0] for target, _ in factors if isinstance(target, str) and (call := genome.origin(target))]
        if chrom is None and not named and len(result) != 1:
            unknown = [f"No origin is called {target!r}. " for target, _ in factors if isinstance(target, str)]
            raise ValueError(
                f"{''.join(unknown[:1])}Name an origin from result.origins, or the chromosome, as in what_if(result, "
                '"chrVI", ...).'
            )
        name = genome.spelling(chrom) if chrom is not None else named[0] if named else next(iter(result))
        result, summary = result[name], genome.chromosomes[name].summary
    elif not isinstance(result, Fit | Posterior):
        raise ValueError(
            f"result must be a GenomeResult, a Posterior or a Fit, not a {type(result).__name__}. For a rate, use "
            "kjma.forward."
        )
    if not positional(fit_of(result).data):
        raise ValueError("Fibres alone have no positions, so there is no chromosome to change.")
    summary = summary or summarise(result.thinned(_CALLING_DRAWS) if isinstance(result, Posterior) else result)
    found = changed(result, summary, name, factors, v, barriers)
    warn([flag for flag in found.flags if flag.kind == "never_copied"])
    return found
