"""The maximum a posteriori estimate."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from .._blas import one_thread
from .._checks import Array
from .._progress import Task
from ..assays.base import Data
from ..flags import Flag, sentences, warn
from ..inference.evidence import laplace
from ..inference.hyperparameters.systematics import assumptions
from ..inference.optimise import CANCELLED, Minimum
from ..inference.problem import Problem
from ..inference.settings import Settings, packed
from ..theory.program import as_program
from .base import Result
from .draws import Component


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Result):
    """The most probable replication program, as `Model.fit` returns it.

    Attributes
    ----------
    program : xarray.Dataset
        The variables of `forward`, on the data's bins, from the start of S phase to ``settings.until``.
    predicted : xarray.DataArray
        What the program predicts for each measurement, like ``data.measured``. For a `Joint`, a tuple of those.
    zones : pandas.DataFrame or None
        The parameters of a `Zones` fit, a row for each zone.
    converged : bool
        False if the search stopped early. `message` says why.
    message : str
    flags : tuple of Flag
        Reasons to doubt the result. `warnings` has them as sentences.
    data : TimeCourse, another experiment, or Joint
    settings : Settings
        The hyperparameters. ``Model(fit.data, **vars(fit.settings))`` is the same model again.
    chosen : tuple of str
        The names of those that were chosen from the data.
    """

    data: Any
    settings: Settings
    chosen: tuple[str, ...]
    program: xr.Dataset
    predicted: Any
    zones: pd.DataFrame | None
    converged: bool
    message: str
    flags: tuple[Flag, ...]
    _evidence: Callable[[], float]

    @property
    def warnings(self) -> tuple[str, ...]:
        """Reasons to doubt the result."""
        return sentences(self.flags)

    @property
    def log_evidence(self) -> float:
        """The log marginal likelihood, ln P(d | β), by Laplace's method and with all constants.

        Of two models of the same data, the higher is better. It is worked out on first use, and is NaN for a fit that
        did not converge or was joined from windows.
        """
        return self._evidence()

    @property
    def assumed(self) -> tuple[str, ...]:
        """What this kind of data cannot measure, what was taken instead, and how the bands allow for it."""
        return assumptions(self.data, self.settings, self.chosen)

    def __repr__(self) -> str:
        chosen = f"Chosen from the data: {', '.join(self.chosen)}." if self.chosen else ""
        lines = [f"Fit of {self.data}", f"{self.settings}.", chosen, *self.assumed, self.message, *self.warnings]
        return "\n".join(filter(None, dict.fromkeys(lines)))


def with_evidence(fit: Fit, log_evidence: float) -> Fit:
    """The same fit with that known, which also frees the problem that it would have been worked out from."""
    return replace(fit, _evidence=partial(float, log_evidence))


def observed(data: Data) -> xr.Dataset:
    """The measurements. Those of several experiments are numbered from 1, and so are their dims."""
    if len(data.parts) == 1:
        return data.parts[0].measured.to_dataset(name="observed")
    return xr.Dataset({f"observed_{k}": numbered(part.measured, k) for k, part in enumerate(data.parts, 1)})


def numbered(values: xr.DataArray, number: int) -> xr.DataArray:
    """With the number of its experiment on every dim and coordinate."""
    return values.rename({name: f"{name}_{number}" for name in {*values.dims, *values.coords}})


def as_predicted(data: Data, values: list[Array]) -> Any:
    """Each part's predictions, labelled as its measurements are."""
    found = []
    for part, own in zip(data.parts, values, strict=True):
        name = part.measured.attrs["long_name"].replace("measured", "predicted")
        found.append(part.measured.copy(deep=False, data=own))
        found[-1].attrs["long_name"] = name
    return packed(found)


@dataclass
class _Evidence:
    """Put off until it is wanted, since the full Hessian costs as much as the fit."""

    problem: Problem
    minimum: Minimum
    value: float | None = None

    def __call__(self) -> float:
        if self.minimum.failure:
            return float("nan")
        if self.value is None:
            with one_thread():
                found = laplace(self.problem, self.minimum, Task(""))
            self.value = found.log_evidence
            warn([] if found.exact else [Flag("flat_posterior")])
        return self.value


def as_fit(problem: Problem, minimum: Minimum, chosen: tuple[str, ...], flags: tuple[Flag, ...]) -> Fit:
    """What a minimum of a problem means. `flags` are those of its hyperparameters."""
    settings, domain, model, data = problem.settings, problem.domain, problem.model, problem.data
    coefficients = model.coefficients(minimum.z[: model.size], None)
    component = Component(settings, domain, model.expansion)
    names = component.variables
    arrays = dict(zip(names, component.evaluate(coefficients, names, slice(0, len(data.x))), strict=True))
    white = problem.normal_residuals(minimum.z)
    message = f"The fit converged in {minimum.steps} steps."
    if minimum.failure:
        flags += (
            Flag("cancelled") if minimum.failure == CANCELLED else Flag("not_converged", {"reason": minimum.failure}),
        )
        message = str(flags[-1])
    elif len(white) and (scatter := float(np.mean(white**2))) > 2 + 10 / np.sqrt(len(white)):
        flags += (Flag("poor_fit", {"ratio": scatter**0.5}),)
    return Fit(
        data=data,
        settings=settings,
        chosen=chosen,
        program=as_program(arrays, domain.t, domain.x, settings.v, settings.ends, component.positions),
        predicted=as_predicted(data, problem.expected(minimum.z)),
        zones=model.table(coefficients),
        converged=not minimum.failure,
        message=message,
        flags=flags,
        _evidence=_Evidence(problem, replace(minimum, factor=None)),  # The factor is large, and fits are kept.
    )
