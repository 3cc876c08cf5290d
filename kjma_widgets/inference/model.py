"""The front door to inference."""

import threading
from functools import cache
from typing import Any

from .. import _checks
from .._blas import one_thread
from .._progress import Cancelled, Progress, Task
from .._warn import warn
from ..assays.noise import as_noise
from ..assays.time_course import TimeCourse
from ..theory.program import VARIABLES, as_program
from .choose import choose, request
from .evidence import laplace
from .fit import Fit
from .optimise import MOST_STEPS, Minimum, minimise
from .prior import AdditivePrior, Prior
from .problem import Problem
from .settings import Settings


def _optional(name: str, value: Any, **allowed: bool) -> float | None:
    return None if value is None else _checks.number(name, value, **allowed)


class Model:
    """Data, and what is assumed about them. Settings that are given are used exactly; the rest are chosen by evidence.

    Parameters
    ----------
    data : TimeCourse
        One chromosome.
    v : float, optional
        Fork speed in kb/min.
    noise : float, array or Noise, optional
        σ_d, the SD of independent Gaussian noise, or a `Noise`.
    prior : Prior or AdditivePrior, optional
        By default, `AdditivePrior` for a real culture and `Prior` otherwise.
    ends : {"closed", "periodic", "open"}
        With open ends, the rate is also inferred in a margin from which forks can enter.
    start, spread : float, optional
        The mean and SD, in the data's minutes, of the time at which cells enter S phase. They are chosen for a real
        culture (see `TimeCourse`), and are otherwise 0.
    until : float, optional
        The last minute of S phase that results cover. By default it is the end of the program that `observe` saw, or
        else the last sample's time, extended if more than 5% is then unreplicated.

    Attributes
    ----------
    data : TimeCourse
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
        data: TimeCourse,
        v: float | None = None,
        noise: Any = None,
        prior: Any = None,
        ends: str = "closed",
        *,
        start: float | None = None,
        spread: float | None = None,
        until: float | None = None,
    ) -> None:
        if isinstance(data, dict) and len(data) == 1:
            (data,) = data.values()
        if not isinstance(data, TimeCourse):
            if isinstance(data, dict) and data:
                raise ValueError(f"data holds {len(data)} chromosomes. Pick one, as in data[{next(iter(data))!r}].")
            raise ValueError(f"data must be a TimeCourse, from kjma.observe or kjma.read, not {type(data).__name__}.")
        if prior is not None and not isinstance(prior, Prior):
            raise ValueError(f"prior must be a kjma.Prior, not {prior!r}.")
        self.data = data
        self._request = request(
            data,
            _optional("v", v),
            None if noise is None else as_noise(noise),
            prior or (AdditivePrior() if data.culture else Prior()),
            _checks.choice("ends", ends, _checks.ENDS),
            _optional("start", start, signed=True),
            _optional("spread", spread, zero=True),
            _optional("until", until),
        )
        self.chosen = tuple(self._request.ladders)
        with one_thread():
            self._problem = Problem(data, self._request.guess)  # Built now, so that bad input fails now.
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
            settings, self._doubts = choose(self.data, self._request, task)
            self._problem, self._settled = Problem(self.data, settings), True

    def _minimise(self, task: Task, max_steps: int = MOST_STEPS) -> Minimum:
        choosing = 0.0 if self._settled else 0.9
        try:
            self._settle(task.part("choosing settings", 0, choosing))
        except Cancelled:
            start = self._problem.start()
            return Minimum(start, self._problem(start)[0], failure="it was cancelled")
        return minimise(self._problem, self._problem.start(), task.part("", choosing, 1), most_steps=max_steps)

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
            If the search does not converge, or a chosen setting lies at the edge of the range searched.
        """
        max_steps = _checks.count("max_steps", max_steps)
        with one_thread(), Task("Fitting", progress, cancel) as task:
            fit = self._as_fit(self._minimise(task, max_steps))
        if not task.cancelled:
            warn(fit.warnings)
        return fit

    def _as_fit(self, minimum: Minimum) -> Fit:
        problem, z = self._problem, minimum.z
        settings, domain, model = problem.settings, problem.domain, problem.model
        fields = domain.fields(model.expansion.rate(model.coefficients(z[: model.size], None)), settings.v)
        arrays = {name: domain.binned(getattr(fields, name)) for name in VARIABLES}
        predicted = self.data.unreplicated.copy(data=problem.as_data(problem.predicted(z)[0]))
        message, doubts = f"The fit converged in {minimum.steps} steps.", self._doubts
        if minimum.failure:
            message = f"The fit did not converge: {minimum.failure}."
            if "cancelled" not in message:
                message += " Raise max_steps, check that the noise is not set too low, or narrow the prior's decades."
            doubts += (message,)
        minimum.factor = None  # It is large, and fits are kept.

        @cache
        def evidence() -> float:
            if minimum.failure:
                return float("nan")
            with one_thread():
                result = laplace(problem, minimum, Task(""))
            warn([] if result.exact else ["The posterior is too flat at the fit for its log_evidence to be exact."])
            return result.log_evidence

        return Fit(
            self,
            settings,
            as_program(arrays, domain.t, domain.x, settings.v, settings.ends),
            predicted.assign_attrs(long_name="predicted unreplicated fraction"),
            not minimum.failure,
            message,
            doubts,
            evidence,
        )

    def __repr__(self) -> str:
        known = f"{self._problem.settings}." if self._settled else f"Still to choose: {', '.join(self.chosen)}."
        return f"Model of {self.data}\n{known}"
