"""An experiment that might be done on a stretch of a known program, and the problem that its fit would solve."""

import copy
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr

from ..._checks import Array
from ..._progress import Task
from ...assays.base import Assay, Data
from ...assays.conventions import Conventions
from ...assays.joint import as_data
from ...assays.noise.model import Noise
from ...inference.hyperparameters.fixed import Fixed
from ...inference.hyperparameters.grids import search_space
from ...inference.settings import OF_ASSAYS, Settings, each
from ..estimator import Estimator
from ..simulated_genome import Chromosome, Population

CELLS = 4000


@dataclass(frozen=True)
class Experiment:
    """The arguments of `Population.observe`."""

    kind: Conventions
    noise: float
    times: list[float] | None
    fractions: int

    def on(self, population: Population, exact: bool = False) -> Assay:
        """As real data, so that a fit allows for all that it would in a lab."""
        (data,) = population.observe(self.kind, self.noise * (not exact), self.times, self.fractions).values()
        data = copy.copy(data)
        data.culture = True
        return data


def held(source: Any, t: Array) -> Any:
    """A rate or point origins on more times, with the last rates going on."""
    rows = np.minimum(np.arange(len(t)), source.sizes["t"] - 1)
    return source.isel(t=rows).assign_coords(t=t)


def window(source: xr.DataArray | xr.Dataset, bins: slice) -> Any:
    """A rate or point origins on some bins."""
    part = source.isel(x=bins)
    if "position" not in part.coords:
        return part
    half = float(part.x[1] - part.x[0]) / 2
    return part.isel(origin=((part.position >= part.x[0] - half) & (part.position <= part.x[-1] + half)).values)


def _known(data: Data, population: Population) -> dict[str, Any]:
    """The clock, which a real fit would have to choose. Its bands allow for that, and so must these."""
    truth: Chromosome = next(iter(population.chromosomes.values()))
    values = {"s_phase": population.s_phase, "doubling": population.doubling} | dict(
        zip(("start", "spread"), truth.entry, strict=True)
    )
    return {name: values[name] for part in data.parts for name in part.uses if name in values} | {
        "v": float(np.median(truth.v)),
        "ends": truth.ends,
        "until": float(truth.source.t[-1]),
        "leeway": search_space(data, Fixed.of(data)).guess.leeway,
    }


def chosen(experiment: Experiment, population: Population, task: Task) -> tuple[Data, Settings]:
    """One simulated data set on the bins that would be fitted, and the hyperparameters that it favours."""
    data = experiment.on(population)
    estimator = Estimator(data, **_known(data, population))
    estimator.settle(task)
    return estimator.data, estimator.problem.settings


def like(data: Assay, fitted: Data) -> Assay:
    """On the bins that are fitted."""
    return data if np.isclose(data.bin_width, fitted.bin_width) else data.rebinned(fitted.bin_width)


def at_times(noise: Noise, old: list[float], new: list[float]) -> Noise:
    """That of a time course with other samples, each like its neighbours."""
    sd, drift = (np.interp(new, old, own) if np.ndim(own) else own for own in (noise.sd, noise.drift))
    return replace(noise, sd=sd, drift=drift)


def beside(settings: Settings, first: Assay, other: Assay, population: Population) -> Settings:
    """Those of two experiments together. The second's are first guesses."""
    data = as_data([first, other])
    own = {name: value for name in OF_ASSAYS if (value := getattr(settings, name)) is not None}
    given = {"prior": settings.prior, "noise": [settings.noise, None], "gain": [each(settings.gain)[0], None]}
    return search_space(data, Fixed.of(data, **_known(data, population) | own | given)).guess
