"""Draws from the posterior, and the bands that they give."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from .. import _checks
from .._checks import Array
from ..theory.program import ALL_VARIABLES, PROFILES
from ..theory.rates import coordinates
from ..theory.sources import origin_coordinates
from . import convergence as diagnostics
from . import predictive_check as predictive
from .base import Result
from .draws import Draws
from .fit import Fit, observed


@dataclass(frozen=True, eq=False, repr=False)
class Posterior(Result):
    """Replication programs drawn from the posterior, as `Model.sample` returns them.

    Each draw is kept as a few coefficients, and its program is worked out when it is asked for. Draws and bands
    allow for what the data cannot measure: see ``fit.assumed``.

    Attributes
    ----------
    fit : Fit
        The MAP from which the chains started, with the data and the settings. Over a scan, it is the best setting's.
    method : str
    seed : int
        The seed that was given or drawn, which repeats the run.
    complete : bool
        False if the run is still going, or was cancelled or interrupted.
    warnings : tuple of str
        Reasons to doubt the bands.
    """

    fit: Fit
    method: str
    seed: int
    complete: bool
    warnings: tuple[str, ...]
    _draws: Draws
    _check: pd.DataFrame
    _summary: list[pd.DataFrame] = field(default_factory=list)  # Filled on first use.

    @property
    def sizes(self) -> dict[str, int]:
        """The number of chains, and of draws in each."""
        return dict(zip(("chain", "draw"), self._draws.which.shape, strict=True))

    @property
    def divergences(self) -> int:
        """How many draws ended a trajectory that diverged."""
        return int(self._draws.statistics["diverging"].sum())

    def _request(self, name: Any, t: Any) -> tuple[list[str], Array | None]:
        if not self._draws.which.size:
            raise ValueError("This posterior has no draws: it was stopped while tuning. Run model.sample() again.")
        names = list(name) if isinstance(name, list | tuple) and name else [name]
        for one in names:
            _checks.choice("name", one, self._draws.components[0].variables)
        times, end = None if t is None else _checks.axis("t", t), self._draws.t[-1]
        if times is not None and not 0 <= times.min() <= times.max() <= end * (1 + 1e-9):
            raise ValueError(f"t must lie within the program's 0 to {end:g} min, not {t!r}.")
        return names, times

    def _labelled(self, name: Any, arrays: dict[str, Array], t: Any, **leading: Any) -> Any:
        coords = leading | coordinates(self._draws.t if t is None else np.atleast_1d(t).astype(float), self._draws.x)
        if (positions := self._draws.components[0].positions) is not None:
            coords |= origin_coordinates(positions)
        about = ALL_VARIABLES
        found = xr.Dataset({k: ((*leading, *about[k][0]), a, about[k][1]) for k, a in arrays.items()}, coords)
        found = found.isel(t=0) if t is not None and np.ndim(t) == 0 else found
        return found[name if isinstance(name, str) else list(name)]

    def draws(self, name: str | Sequence[str], *, t: Any = None) -> Any:
        """Every draw of a program variable.

        Parameters
        ----------
        name : str or list of str
            Any variable of ``fit.program``. A list gives a Dataset, in one pass.
        t : float or list of float, optional
            Only these minutes, which saves memory.

        Returns
        -------
        xarray.DataArray
            With leading dims (chain, draw).
        """
        (names, times), draws = self._request(name, t), replace(self._draws, widened=True)
        _checks.memory(
            f"An array of all {draws.which.size:,} draws of {name}",
            draws.which.size * draws.rows(names, times) * len(draws.x),
            "Pick times with t=[...], use posterior.thinned(100), or ask for posterior.band, which needs little.",
        )
        arrays = dict(zip(names, draws.values(names, times, slice(0, len(draws.x))), strict=True))
        return self._labelled(name, arrays, t, **{dim: np.arange(size) for dim, size in self.sizes.items()})

    def band(self, name: str | Sequence[str], level: float = 0.9, *, t: Any = None) -> Any:
        """The credible band of a program variable, point by point.

        Parameters
        ----------
        name, t
            As in `draws`.
        level : float
            The probability between the edges.

        Returns
        -------
        xarray.DataArray
            The lower edge, the median and the upper edge, on a leading dim ``quantile``.
        """
        if _checks.number("level", level) >= 1:
            raise ValueError(f"level must lie between 0 and 1, as 0.9 does for a 90% band, not {level!r}.")
        names, times = self._request(name, t)
        quantiles = np.round([(1 - level) / 2, 0.5, (1 + level) / 2], 12)

        def edges(block: list[Array]) -> list[Array]:
            return [np.quantile(a.reshape(-1, *a.shape[2:]), quantiles, axis=0, overwrite_input=True) for a in block]

        parts = zip(*map(edges, replace(self._draws, widened=True).blocks(names, times)), strict=True)
        arrays = {one: np.concatenate(part, axis=-1) for one, part in zip(names, parts, strict=True)}
        return self._labelled(name, arrays, t, quantile=quantiles)

    def thinned(self, draws: int) -> "Posterior":
        """The same posterior with at most this many draws a chain, evenly spread."""
        return replace(self, _draws=self._draws.thinned(_checks.count("draws", draws)), _summary=[])

    def diagnostics(self, name: str | None = None, *, t: Any = None) -> Any:
        """ArviZ's rank-normalised R-hat, and its bulk and tail effective sample sizes. Those of the rate are of log I.

        Without a name, a DataFrame of the main variables' worst figures over a spread of places and times. With one, a
        Dataset of ``r_hat``, ``ess_bulk`` and ``ess_tail`` at every point of that variable.
        """
        if self.sizes["draw"] < diagnostics.FEWEST:
            raise ValueError(
                f"Diagnostics need {diagnostics.FEWEST} draws a chain, and there are {self.sizes['draw']}."
            )
        if name is None:
            if not self._summary:
                self._summary.append(diagnostics.summary(self._draws))
            return self._summary[0].copy()
        names, times = self._request(_checks.choice("name", name, tuple(ALL_VARIABLES)), t)
        parts = [diagnostics.convergence(name, values) for (values,) in self._draws.blocks(names, times)]
        found = {key: np.concatenate([part[key] for part in parts], axis=-1) for key in parts[0]}
        return xr.Dataset({key: self._labelled(name, {name: a}, t).drop_attrs(deep=False) for key, a in found.items()})

    def check(self) -> pd.DataFrame:
        """The posterior-predictive check: whether the model fits the data at all.

        Returns
        -------
        pandas.DataFrame
            A row for each statistic of the standardised residuals: their mean square (``scatter``), their share of
            ``outliers``, and their correlation ``along_genome`` and ``between_times``. ``p_value`` is the probability
            that data replicated from the posterior exceed the ``observed`` value. If it is within 1e-4 of 0 or 1,
            ``fault`` says what that means and what to try.
        """
        return self._check.assign(fault=pd.Series(predictive.faults(self._check)))

    def to_arviz(self, names: Sequence[str] = PROFILES) -> Any:
        """The draws, the sampler's statistics and the data, as ArviZ takes them.

        Parameters
        ----------
        names : list of str
            The variables to include. By default, the four profiles.
        """
        az, drawn = diagnostics.arviz(), self.draws([names] if isinstance(names, str) else names)
        statistics = {name: (("chain", "draw"), values) for name, values in self._draws.statistics.items()}
        groups = {
            "posterior": drawn,
            "sample_stats": xr.Dataset(statistics, {"chain": drawn.chain, "draw": drawn.draw}),
            "observed_data": observed(self.fit.data),
        }
        return az.InferenceData(**groups) if az.__version__.startswith("0.") else xr.DataTree.from_dict(groups)

    def __repr__(self) -> str:
        sizes, fit = self.sizes, self.fit
        lines = [f"Posterior of {fit.data}", f"{fit.settings}."]
        if len(self._draws.components) > 1:
            lines.append(f"These are the best of {len(self._draws.components)} settings, mixed by their evidence.")
        lines.append(f"{sizes['chain']} chains of {sizes['draw']} draws by {self.method}, seed {self.seed}.")
        return "\n".join([*lines, *fit.assumed, *self.warnings])
