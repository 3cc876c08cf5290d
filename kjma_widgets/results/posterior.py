"""Draws from the posterior, and the credible bands that they give."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from .. import _checks
from .._checks import Array
from ..flags import Flag, sentences
from ..theory.derived import DERIVED, described, is_derived
from ..theory.rates import coordinates
from ..theory.sources import origin_coordinates
from ..theory.variables import ALL_VARIABLES, PROFILES
from . import convergence, predictive_check, uncertainty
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
    flags : tuple of Flag
        Reasons to doubt the bands. `warnings` has them as sentences.
    """

    fit: Fit
    method: str
    seed: int
    complete: bool
    flags: tuple[Flag, ...]
    _draws: Draws

    @property
    def warnings(self) -> tuple[str, ...]:
        """Reasons to doubt the bands."""
        return sentences(self.flags)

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
            if not is_derived(one):
                _checks.choice("name", one, (*self._draws.components[0].variables, *DERIVED, "t25"))
        names = list(dict.fromkeys(names))
        times, end = None if t is None else _checks.axis("t", t), self._draws.t[-1]
        if times is not None and not 0 <= times.min() <= times.max() <= end * (1 + 1e-9):
            raise ValueError(f"t must lie within the program's 0 to {end:g} min, not {t!r}.")
        return names, times

    def _moved(self, names: list[str]) -> list[str]:
        """The fields that systematic uncertainty shifts in time."""
        shifts = self.fit.settings.leeway.keys() & {"clock", "start", "stretch"}
        return [name for name in names if uncertainty.is_field(name) and shifts]

    def _labelled(self, name: Any, arrays: dict[str, Array], t: Any, **leading: Any) -> Any:
        coords = leading | coordinates(self._draws.t if t is None else np.atleast_1d(t).astype(float), self._draws.x)
        if (positions := self._draws.components[0].positions) is not None:
            coords |= origin_coordinates(positions)
        about = {one: described(one) for one in arrays}
        found = xr.Dataset({k: ((*leading, *about[k][0]), a, about[k][1]) for k, a in arrays.items()}, coords)
        found = found.isel(t=0) if t is not None and np.ndim(t) == 0 else found
        return found[name if isinstance(name, str) else list(name)]

    def draws(self, name: str | Sequence[str], *, t: Any = None) -> Any:
        """Every draw of a program variable.

        Parameters
        ----------
        name : str or list of str
            Any variable of ``fit.program``, or any name that `profile` takes, such as "trep". A list gives a Dataset,
            in one pass.
        t : float or list of float, optional
            Only these minutes, which saves memory.

        Returns
        -------
        xarray.DataArray
            With leading dims (chain, draw).
        """
        (names, times), draws = self._request(name, t), self._draws
        _checks.memory(
            f"An array of all {draws.which.size:,} draws of {name}",
            draws.which.size * draws.rows(names, times) * len(draws.x),
            "Pick times with t=[...], use posterior.thinned(100), or ask for posterior.band, which needs little.",
        )
        moved = self._moved(names)
        plain = [one for one in names if one not in moved]
        arrays = dict(zip(plain + moved, draws.values(plain, times, slice(0, len(draws.x)), moved=moved), strict=True))
        for one in plain:
            own = uncertainty.moved_profiles(one, np.concatenate(arrays[one]), self.fit.settings.leeway)
            arrays[one] = own.reshape(arrays[one].shape) + uncertainty.release(one, self.fit.settings)
        return self._labelled(name, arrays, t, **{dim: np.arange(size) for dim, size in self.sizes.items()})

    def band(self, name: str | Sequence[str], level: float = 0.9, *, t: Any = None) -> Any:
        """The credible band of a program variable, point by point.

        Its edges are the quantiles of `draws`, and it is the band that `invert` writes.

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
        _checks.level(level)
        names, times = self._request(name, t)
        allowed, moved = uncertainty_of(self), self._moved(names)

        def edges(block: list[Array]) -> list[Array]:
            flat = [values.reshape(-1, *values.shape[2:]) for values in block]
            shifted, own = dict(zip(moved, flat[len(names) :], strict=True)), zip(names, flat, strict=False)
            return [uncertainty.band(one, values, allowed, level, shifted.get(one), spare=True) for one, values in own]

        parts = zip(*map(edges, self._draws.blocks(names, times, moved)), strict=True)
        arrays = {one: np.concatenate(part, axis=-1) for one, part in zip(names, parts, strict=True)}
        arrays = {one: values + uncertainty.release(one, self.fit.settings) for one, values in arrays.items()}
        return self._labelled(name, arrays, t, quantile=uncertainty.quantiles(level))

    def thinned(self, draws: int) -> "Posterior":
        """The same posterior with at most this many draws a chain, evenly spread."""
        return replace(self, _draws=self._draws.thinned(_checks.count("draws", draws)))

    def diagnostics(self, name: str | None = None, *, t: Any = None) -> Any:
        """ArviZ's rank-normalised R-hat, and its bulk and tail effective sample sizes. Those of the rate are of log I.

        Without a name, a DataFrame of the main variables' worst figures over a spread of places and times. With one, a
        Dataset of ``r_hat``, ``ess_bulk`` and ``ess_tail`` at every point of that variable.
        """
        if self.sizes["draw"] < convergence.FEWEST:
            raise ValueError(
                f"Diagnostics need {convergence.FEWEST} draws a chain, and there are {self.sizes['draw']}."
            )
        if name is None:
            if not self._draws.convergence:
                self._draws.convergence.append(convergence.summary(self._draws))
            return self._draws.convergence[0].copy()
        names, times = self._request(_checks.choice("name", name, (*ALL_VARIABLES, *DERIVED)), t)
        parts = [convergence.diagnostics(name, values) for (values,) in self._draws.blocks(names, times)]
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
        faults = predictive_check.faults(self._draws.check)
        return self._draws.check.assign(fault=[str(faults.get(name, "")) for name in self._draws.check.index])

    def to_arviz(self, names: Sequence[str] = PROFILES) -> Any:
        """The draws, the sampler's statistics and the data, as ArviZ takes them.

        Parameters
        ----------
        names : list of str
            The variables to include. By default, the four profiles.
        """
        az, drawn = convergence.arviz(), self.draws([names] if isinstance(names, str) else names)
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


def draws_of(posterior: Posterior) -> Draws:
    """The coefficients behind a posterior, which are not for users."""
    return posterior._draws


def fit_of(result: Fit | Posterior) -> Fit:
    """The MAP estimate of either kind of result."""
    return result.fit if isinstance(result, Posterior) else result


def with_fit(result: Fit | Posterior, fit: Fit) -> Fit | Posterior:
    """The same result, with another form of its MAP estimate."""
    return replace(result, fit=fit) if isinstance(result, Posterior) else fit


def uncertainty_of(result: Fit | Posterior) -> uncertainty.Uncertainty:
    """What its bands allow for beyond the draws."""
    fit, widening = fit_of(result), draws_of(result).widening if isinstance(result, Posterior) else 1.0
    return uncertainty.Uncertainty.of(fit.data, fit.settings, widening)
