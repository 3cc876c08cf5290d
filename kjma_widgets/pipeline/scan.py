"""The marginal likelihood over a grid of hyperparameters, and what follows from it."""

import threading
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy.special import softmax

from .. import _host
from .._blas import one_thread
from .._checks import Array
from .._progress import Cancelled, Progress, Task
from ..assays.base import Data
from ..flags import Flag, warn
from ..inference.evidence import fit_evidence
from ..inference.problem import Problem
from ..inference.settings import UNITS, Settings, all_changed, each, plain_name, value_of
from ..results.fit import Fit
from .cost import WARM_STARTED, checked_axes, estimate_cost
from .model import Model, estimator_of


class _Scan:
    def __init__(self, data: Data, base: Settings, axes: dict[str, Array]) -> None:
        self.data, self.base, self.axes = data, base, axes
        self.values = np.full([len(values) for values in axes.values()], np.nan)
        self.done, self.rough = np.zeros(self.values.shape, bool), np.zeros(self.values.shape, bool)
        self.task = Task("")
        self.along = next((list(axes).index(name) for name in WARM_STARTED if name in axes), None)

    def settings(self, index: tuple[int, ...]) -> Settings:
        return all_changed(self.base, {name: self.axes[name][i] for name, i in zip(self.axes, index, strict=True)})

    def lines(self) -> list[tuple[int, ...]]:
        return [index for index in np.ndindex(self.values.shape) if self.along is None or index[self.along] == 0]

    def _fit(self, index: tuple[int, ...], near: Any) -> Any:
        problem = Problem(self.data, self.settings(index))
        found = fit_evidence(problem, self.task, near)
        self.values[index] = np.nan if found.minimum.failure else found.log_evidence
        self.done[index], self.rough[index] = True, not found.exact
        return problem, found

    def walk(self, line: tuple[int, ...]) -> None:
        """Start afresh nearest the model's own value, and work outward from there."""
        with suppress(Cancelled):
            if self.along is None:
                self._fit(line, None)
                return
            name = list(self.axes)[self.along]
            order = np.argsort(self.axes[name])
            middle = int(np.argmin(np.abs(self.axes[name][order] - value_of(self.base, name))))
            indices = [(*line[: self.along], i, *line[self.along + 1 :]) for i in order]
            centre = self._fit(indices[middle], None)
            for side in (indices[:middle][::-1], indices[middle + 1 :]):
                near = centre
                for index in side:
                    near = self._fit(index, near)

    def run(self, task: Task) -> None:
        pool = ThreadPoolExecutor(_host.cores(), "kjma-scan")
        try:
            for line in [pool.submit(self.walk, line) for line in self.lines()]:
                while wait([line], 0.05).not_done:
                    task.pause()
                    task.report(self.done.mean(), f"{self.done.sum()} of {self.done.size} fits")
                line.result()
        finally:
            self.task.cancel.set()
            # On a huge grid one kernel can run for many seconds. Its thread is left to stop when that returns.
            pool.shutdown(wait=False, cancel_futures=True)


def scan(
    model: Model, *, progress: Progress = True, cancel: threading.Event | None = None, **settings: Any
) -> xr.DataArray:
    """The log marginal likelihood, or evidence, ln P(d | β), for every combination of some hyperparameters.

    Parameters
    ----------
    model : Model
        It supplies the data and all other settings.
    progress, cancel
        As in `Model.fit`. A scan that is cancelled or interrupted has NaN where it did not get to.
    **settings : list of float
        Values of any of ``v``, ``noise`` (its typical SD), the prior's settings, ``start``, ``spread``, and those of
        ``gain``, ``s_phase``, ``doubling``, ``blur``, ``pulse`` and ``avrami`` that the data use. A `Joint` has
        ``noise_1``, ``gain_2``, etc.

    Returns
    -------
    xarray.DataArray
        With a dim for each setting. ``model.sample(over=...)`` takes it, to average over them.

    Warns
    -----
    InferenceWarning
        Before it starts, if it is likely to take over two minutes or a fork speed is implausible. Afterwards, if some
        fits did not converge.

    Examples
    --------
    >>> import kjma_widgets as kjma
    >>> data = kjma.observe(kjma.forward(kjma.examples.two_zones(), v=2.0), range(10, 55, 5), 0.05, seed=0)
    >>> model = kjma.Model(data, v=2.0, noise=0.05, prior=kjma.Prior(1e-4, 3, 15, 10))
    >>> float(kjma.scan(model, noise=[0.04, 0.05, 0.06], progress=False).idxmax())
    0.05
    """
    estimator = estimator_of(model)
    if not settings:
        raise ValueError("Name at least one setting to scan, as in kjma.scan(model, v=[1.8, 2.0, 2.2]).")
    axes = checked_axes(estimator.space.guess, settings)
    warn(estimate_cost(estimator, axes).flags)  # It also refuses what is too large, before any work.
    grid, choosing = _Scan(model.data, estimator.problem.settings, axes), 0.0
    with one_thread(), Task("Scanning", progress, cancel) as task:
        try:
            choosing = estimator.settle(task, 0.3, axes)
            grid.base = estimator.problem.settings
            grid.run(task.part("", choosing, 1))
        except (Cancelled, KeyboardInterrupt):
            task.stopped = True
    done = grid.done.copy()
    evidence = np.where(done, grid.values, np.nan)
    counts = {"scan_stopped": ~done, "scan_failed": done & np.isnan(evidence), "scan_flat": done & grid.rough}
    flags = [Flag(kind, {"count": fits.sum(), "fits": fits.size}) for kind, fits in counts.items() if fits.any()]
    if not task.cancelled:
        warn([*(estimator.flags if choosing else ()), *flags])
    coords = {name: (name, values, {"units": UNITS[plain_name(name)[0]]}) for name, values in axes.items()}
    attrs = {"long_name": "log evidence", "units": "nats", "warnings": " ".join(map(str, flags))}
    return xr.DataArray(evidence, coords, tuple(axes), "log_evidence", attrs)


def _used(fit: Fit) -> list[xr.DataArray]:
    pairs = zip(fit.data.parts, each(fit.predicted), strict=True)
    return [part.measured.where(predicted.notnull().values) for part, predicted in pairs]


def compare_models(fits: Mapping[str, Fit]) -> pd.DataFrame:
    """Rank models of the same data by their marginal likelihood.

    Parameters
    ----------
    fits : dict
        From a name to a `Fit`.

    Returns
    -------
    pandas.DataFrame
        Best first: ``log_evidence``, its ``difference`` from the best, and the ``probability`` of each model if all
        were equally likely beforehand. Differences of a few nats are within the Laplace approximation's error.
    """
    if not isinstance(fits, Mapping) or not fits or not all(isinstance(fit, Fit) for fit in fits.values()):
        raise ValueError('fits must be a dict of fits, as in {"smooth": model.fit(), "zones": other.fit()}.')
    first = next(iter(fits))
    for name, fit in fits.items():
        used, others = _used(fit), _used(fits[first])
        if len(used) != len(others) or not all(map(xr.DataArray.equals, used, others)):
            raise ValueError(
                f"{name!r} and {first!r} were fitted to different data, so their evidence does not compare."
            )
        if np.isnan(fit.log_evidence):
            raise ValueError(f"{name!r} has no evidence. {fit.message}")
    evidence = pd.Series({name: fit.log_evidence for name, fit in fits.items()}).sort_values(ascending=False)
    table = {"log_evidence": evidence, "difference": evidence - evidence.max(), "probability": softmax(evidence.values)}
    return pd.DataFrame(table)
