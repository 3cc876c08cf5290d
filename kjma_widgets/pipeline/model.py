"""`Model`: inference on one chromosome, with every hyperparameter at the user's command."""

import secrets
import threading
from collections.abc import Callable
from typing import Any

import xarray as xr

from .. import _checks
from .._blas import one_thread
from .._progress import Progress, Task
from ..assays.joint import as_data, without_empty
from ..flags import warn
from ..inference.optimise import MOST_STEPS
from ..inference.samplers.running import METHODS
from ..inference.settings import Settings
from ..results.fit import Fit
from ..results.posterior import Posterior
from .cost import estimate_cost
from .estimator import Estimator
from .sampling import Plan


class Model:
    """One chromosome's data, and what is assumed about them. For a genome, use `invert`.

    Hyperparameters that are given are used exactly. The rest are chosen by marginal likelihood (empirical Bayes).

    Parameters
    ----------
    data : TimeCourse or another Assay
        One chromosome. A `Joint` or a list fits several experiments together. Unless the noise is given, bins far finer
        than the data's features are merged first, with a note.
    v : float, optional
        Fork speed in kb/min. Data without times cannot measure it, and it is then taken to be 2.
    noise : float, array or Noise, optional
        σ_d, the SD of independent Gaussian noise, or a `Noise`. For several experiments, a list of those.
    prior : Prior, AdditivePrior, Origins or Zones, optional
        By default `AdditivePrior`; but `Prior` for a synthetic time course, and for fibres.
    ends : {"closed", "periodic", "open", "open-right"}, optional
        By default closed; but periodic if the data are circular, open if they start more than a bin from 0, and open
        on the right if they were cut there, or read from files that do not give the chromosome's length. Beyond an
        open end, the rate is also inferred in a margin from which forks can enter.
    start, spread : float, optional
        The mean and SD, in the data's minutes, of the time at which cells enter S phase. They are chosen for a real
        culture (see `TimeCourse`), and are otherwise 0.
    until : float, optional
        The last minute of S phase that results cover. By default it is the end of the program that `observe` saw, or
        else the last sample's time, extended if more than 5% is then unreplicated. Other experiments see all of S
        phase, so for them it is the minute by which everything is copied.
    gain : float, optional
        The scale of `ForkDirections` or of a `CopyNumber`. For several experiments, a list, with None for the others.
    s_phase, doubling, blur, pulse, avrami : float, optional
        See `CopyNumber` and `RepliSeq`. Giving either of the first two, in minutes, lets those data measure v.
    leeway : dict, optional
        Systematic uncertainty, as the SDs of what the data cannot measure: ``"clock"``, the relative pace of the
        whole program; ``"start"``, in minutes; ``"polarity"``, its relative size; and ``"stretch"``, the relative
        distance of all times from the minute ``"pivot"``. By default there is one for each that neither the data nor
        the other arguments fix. ``{}`` gives the posterior as it is.

    Attributes
    ----------
    data : the data as they are fitted
    chosen : tuple of str
        The names of the hyperparameters that were left out.

    Examples
    --------
    >>> import kjma_widgets as kjma
    >>> truth = kjma.forward(kjma.examples.two_zones())
    >>> data = kjma.observe(truth, times=range(10, 55, 5), noise=0.05, seed=0)
    >>> fit = kjma.Model(data, v=2.0, noise=0.05, prior=kjma.Prior(1e-4, 3, 15, 10)).fit(progress=False)
    >>> fit.converged, bool((fit.program.unreplicated - truth.unreplicated).std() < 0.01)
    (True, True)
    """

    def __init__(
        self,
        data: Any,
        v: float | None = None,
        noise: Any = None,
        prior: Any = None,
        ends: str | None = None,
        *,
        start: float | None = None,
        spread: float | None = None,
        until: float | None = None,
        gain: Any = None,
        s_phase: float | None = None,
        doubling: float | None = None,
        blur: float | None = None,
        pulse: float | None = None,
        avrami: float | None = None,
        leeway: dict[str, float] | None = None,
    ) -> None:
        data = without_empty(as_data(data)) if noise is None and gain is None else as_data(data)
        clock = {"start": start, "spread": spread, "until": until, "s_phase": s_phase, "doubling": doubling}
        gates = {"blur": blur, "pulse": pulse, "avrami": avrami}
        self._estimator = Estimator(
            data, data.flags, v=v, noise=noise, prior=prior, ends=ends, gain=gain, leeway=leeway, **clock, **gates
        )
        self.data: Any = self._estimator.data
        self.chosen = self._estimator.space.chosen

    @property
    def settings(self) -> Settings:
        """All the hyperparameters. If some were left out, asking is what chooses them."""
        with one_thread():
            if self._estimator.settle(Task("")):
                warn(self._estimator.flags)
        return self._estimator.problem.settings

    def fit(
        self, *, progress: Progress = True, cancel: threading.Event | None = None, max_steps: int = MOST_STEPS
    ) -> Fit:
        """Find the most probable rate, the paper's MAP estimate.

        Parameters
        ----------
        progress : bool or callable
            Whether a long fit shows a bar; or a function to call with the fraction done and a short text.
        cancel : threading.Event, optional
            Set it from another thread to stop the search. The best rate so far comes back, marked as not converged.
        max_steps : int
            When to give up.

        Warns
        -----
        InferenceWarning
            If the search does not converge, the fit is far from the data, or a chosen hyperparameter lies at the edge
            of the range searched.
        """
        max_steps = _checks.count("max_steps", max_steps)
        warn(estimate_cost(self._estimator).flags)
        with one_thread(), Task("Fitting", progress, cancel) as task:
            fit = self._estimator.fit(task, max_steps)
        if not task.cancelled:
            warn(fit.flags)
        return fit

    def sample(
        self,
        draws: int = 1000,
        chains: int = 2,
        seed: int | None = None,
        *,
        method: str = "hmc",
        warmup: int = 300,
        over: xr.DataArray | None = None,
        on_draws: Callable[[Posterior], object] | None = None,
        progress: Progress = True,
        cancel: threading.Event | None = None,
    ) -> Posterior:
        """Draw replication programs from the posterior.

        Parameters
        ----------
        draws : int
            How many to keep in each chain.
        chains : int
            They start from the MAP and run in parallel.
        seed : int, optional
            The same seed gives the same draws.
        method : {"hmc", "laplace", "metropolis"}
            Hamiltonian Monte Carlo; a Gaussian about the MAP, which is quick but often poor; or a random walk, which
            is slow and only for comparison.
        warmup : int
            Draws that each chain spends on tuning first.
        over : xarray.DataArray, optional
            What `scan` returned. Its hyperparameters are then averaged over, by marginal likelihood.
        on_draws : callable
            Called now and then, in the caller's thread, with a `Posterior` of the draws so far; last with the result.
        progress, cancel
            As in `fit`. A run that is cancelled or interrupted returns the draws that it has.

        Warns
        -----
        InferenceWarning
            If the chains have not mixed, or the model does not fit the data.
        """
        draws, chains = _checks.count("draws", draws), _checks.count("chains", chains)
        seed = secrets.randbits(32) if seed is None else _checks.count("seed", seed, 0)
        if seed >= 2**63:
            raise ValueError(f"seed must be below 2**63, so that it can be saved, not {seed}.")
        if on_draws is not None and not callable(on_draws):
            raise ValueError(f"on_draws must be a function of one Posterior, not {on_draws!r}.")
        method, warmup = _checks.choice("method", method, tuple(METHODS)), _checks.count("warmup", warmup, 0)
        warn(estimate_cost(self._estimator, draws=draws + warmup, chains=chains).flags)
        with one_thread(), Task("Sampling", progress, cancel) as task:
            posterior = self._estimator.sample(Plan(draws, seed, warmup, chains, method, on_draws), task, over)
        if not task.cancelled:
            warn(posterior.flags)
        return posterior

    def __repr__(self) -> str:
        own = self._estimator
        known = f"{own.problem.settings}." if own.settled else f"Still to choose: {', '.join(self.chosen)}."
        return f"Model of {self.data}\n{known}"


def estimator_of(model: Any) -> Estimator:
    """What does a model's work, which is not for users."""
    if not isinstance(model, Model):
        raise ValueError(f"model must be a kjma.Model, not {type(model).__name__}.")
    return model._estimator


def refit(model: Model, earlier: Model, cancel: threading.Event) -> Fit:
    """As `Model.fit`, but starting from the last fit of a model of similar data."""
    with one_thread(), Task("Fitting", False, cancel) as task:
        return estimator_of(model).fit(task, earlier=estimator_of(earlier))
