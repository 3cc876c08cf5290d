"""The front door to inference."""

import secrets
import threading
from collections.abc import Callable, Iterable
from typing import Any

import xarray as xr

from .. import _checks
from .._blas import one_thread
from .._progress import Cancelled, Progress, Task
from .._warn import warn
from ..assays.coarsening import coarsened, fitting_width
from ..inference.hyperparameters.averaging import shares
from ..inference.hyperparameters.fixed import Given, as_data, with_data
from ..inference.hyperparameters.grids import request
from ..inference.hyperparameters.selection import choose
from ..inference.optimise import CANCELLED, MOST_STEPS, Minimum
from ..inference.problem import Problem
from ..inference.samplers.running import METHODS
from ..inference.settings import Settings, all_changed
from ..inference.windows import windows
from ..results.fit import Fit, as_fit
from ..results.posterior import Posterior
from .sampling import Sampling


class Model:
    """Data, and what is assumed about them. Settings that are given are used exactly; the rest are chosen by evidence.

    Parameters
    ----------
    data : TimeCourse, ForkDirections, CopyNumber, ReplicationTimes, RepliSeq or Fibres
        One chromosome. A `Joint` or a list fits several experiments together. Unless the noise is given, bins far finer
        than the data's features are merged first, with a note.
    v : float, optional
        Fork speed in kb/min. Data without times cannot measure it, and it is then taken to be 2.
    noise : float, array or Noise, optional
        σ_d, the SD of independent Gaussian noise, or a `Noise`. For several experiments, a list of those.
    prior : Prior, AdditivePrior, Origins or Zones, optional
        By default `AdditivePrior`; but `Prior` for a synthetic time course, and for fibres.
    ends : {"closed", "periodic", "open"}, optional
        By default closed, or periodic if the data are circular. With open ends, the rate is also inferred in a margin
        from which forks can enter.
    start, spread : float, optional
        The mean and SD, in the data's minutes, of the time at which cells enter S phase. They are chosen for a real
        culture (see `TimeCourse`), and are otherwise 0.
    until : float, optional
        The last minute of S phase that results cover. By default it is the end of the program that `observe` saw, or
        else the last sample's time, extended if more than 5% is then unreplicated. Other experiments see all of S
        phase, so for them it is the minute by which everything is copied.
    gain : float, optional
        The scale of `ForkDirections` or of a `CopyNumber`. For several experiments, a list, with None for the others.
    s_phase, doubling, blur : float, optional
        See `CopyNumber` and `RepliSeq`. Giving either of the first two, in minutes, lets those data measure v.
    leeway : dict, optional
        SDs by which draws and bands allow for what the data cannot measure: ``"clock"``, the relative pace of the
        whole program; ``"start"``, in minutes; and ``"polarity"``, its relative size. By default there is one for each
        that neither the data nor the other arguments fix. ``{}`` gives the posterior as it is.

    Attributes
    ----------
    data : the data as they are fitted
    chosen : tuple of str
        The names of the settings that were left out.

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
        leeway: dict[str, float] | None = None,
    ) -> None:
        data = with_data(as_data(data)) if noise is None and gain is None else as_data(data)
        clock = {"start": start, "spread": spread, "until": until, "s_phase": s_phase, "doubling": doubling}
        given = Given.of(data, v=v, noise=noise, prior=prior, ends=ends, gain=gain, blur=blur, leeway=leeway, **clock)
        self.data: Any = data if any(given.noise) else coarsened(data, fitting_width(data))
        self._request = request(self.data, given)
        self.chosen = self._request.chosen
        with one_thread():
            self._problem = Problem(self.data, self._request.guess)  # Built now, so that bad input fails now.
        self._settled = not self.chosen
        self._doubts: tuple[str, ...] = ()

    @property
    def settings(self) -> Settings:
        """All the settings. If some were left out, asking is what chooses them."""
        if not self._settled:
            with one_thread(), Task("Choosing settings") as task:
                self._settle(task)
            warn(self._doubts)
        return self._problem.settings

    def _settle(self, task: Task) -> None:
        if not self._settled:
            choice = choose(windows(self.data, self._request.guess, 1), self._request, self.data, task)
            self._problem, self._doubts, self._settled = Problem(self.data, choice.settings), choice.warnings, True

    def _unfitted(self) -> Minimum:
        start = self._problem.starts()[0]
        return Minimum(start, self._problem(start)[0], failure=CANCELLED)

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
            If the search does not converge, the fit is far from the data, or a chosen setting lies at the edge of the
            range searched.
        """
        max_steps = _checks.count("max_steps", max_steps)
        with one_thread(), Task("Fitting", progress, cancel) as task:
            try:
                choosing = 0.0 if self._settled else 0.9
                self._settle(task.part("choosing settings", 0, choosing))
                minimum = self._problem.solve(task.part("", choosing, 1), max_steps)
            except Cancelled:
                minimum = self._unfitted()
            fit = as_fit(self._problem, minimum, self.chosen, self._doubts)
        if not task.cancelled:
            warn(fit.warnings)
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
            What `scan` returned. The settings in it are then averaged over, by their evidence, rather than held fixed.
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
        return self._drawn(Sampling(method, chains, warmup, seed, on_draws), draws, over, progress, cancel)

    def _drawn(
        self,
        sampling: Sampling,
        draws: int,
        over: xr.DataArray | None,
        progress: Progress,
        cancel: threading.Event | None,
    ) -> Posterior:
        chains, warmup, on_draws = sampling.chains, sampling.warmup, sampling.on_draws
        _checks.memory(
            f"A run of {chains:,} chains of {draws:,} draws",
            chains * ((4 * draws + 3 * warmup) * (self._problem.size + 200) + 3 * self._problem.storage),
            "Ask for fewer draws or chains.",
        )
        mixture = [({}, draws)] if over is None else shares(over, self._problem.settings, draws)
        with one_thread(), Task("Sampling", progress, cancel) as task:
            try:
                self._sample(sampling, mixture, task)
            except (Cancelled, KeyboardInterrupt):
                task.stopped = True
            if sampling.fit is None:
                sampling.begin(self._problem, as_fit(self._problem, self._unfitted(), self.chosen, ()))
            posterior = sampling.result(draws, task)
        if on_draws and posterior.sizes["draw"]:
            on_draws(posterior)
        if not task.cancelled:
            warn(posterior.warnings)
        return posterior

    def _sample(self, sampling: Sampling, mixture: list[tuple[dict[str, float], int]], task: Task) -> None:
        done = self._settle_others(mixture[0][0], task)
        per_draw = (0.95 - done) / sum(draws + sampling.warmup for _, draws in mixture)
        for changes, draws in mixture:
            problem = Problem(self.data, all_changed(self._problem.settings, changes)) if changes else self._problem
            minimum = problem.solve(task.part("fitting", done, done))
            task.pause()
            sampling.begin(problem, sampling.fit or as_fit(problem, minimum, self.chosen, self._doubts))
            sampling.run(minimum, draws, task.part("", done, done := done + per_draw * (draws + sampling.warmup)))

    def _settle_others(self, scanned: Iterable[str], task: Task) -> float:
        """Choose the settings left out, unless a scan covers them all. Gives the share of the task that it took."""
        if self._settled or set(self.chosen) <= set(scanned):
            return 0.0
        self._settle(task.part("choosing settings", 0, 0.3))
        return 0.3

    def __repr__(self) -> str:
        known = f"{self._problem.settings}." if self._settled else f"Still to choose: {', '.join(self.chosen)}."
        return f"Model of {self.data}\n{known}"
