"""How long a fit, a scan or sampling will take, from the size of its grids and before any is made."""

import itertools
import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from .. import _checks, _host
from .._checks import Array
from ..constants import PLAUSIBLE_SPEEDS, WINDOW_BINS
from ..flags import Flag
from ..inference.domain import Domain
from ..inference.priors.base import correlation_length
from ..inference.priors.basis import functions_per_cell
from ..inference.problem import Problem, domain_for
from ..inference.settings import MAY_BE_ZERO, Settings, all_changed, scannable
from .estimator import Estimator

WARM_STARTED = ("v", "noise")  # These leave the parameters' meaning alone, so each fit can start from its neighbour's.

# Seconds on one core: for a call of the energy, for each point of its lattice, for each of those and each time function
# in a Jacobian, and for a term of a matrix product.
_CALL, _POINT, _JACOBIAN, _PRODUCT = 3e-5, 5e-9, 1.3e-8, 2.5e-11
_GRADIENTS, _CURVATURES = 300, 5  # In a typical fit. One that suits the data takes fewer, and one that cannot, more.
_WARM = 0.2  # The share of that which a fit takes if it starts from its neighbour's.
_LEAPFROG_STEPS = 30  # In a typical draw.
_FITS_PER_CHOICE = 4  # As many fits from scratch cost about what it does to choose one hyperparameter.
_LONG = 120.0  # Seconds. A shorter wait needs only its progress bar.


class Cost(NamedTuple):
    """Rough `seconds`, mostly within a factor of three, and what to tell the user before starting."""

    seconds: float
    flags: tuple[Flag, ...]


def checked_axes(base: Settings, given: Mapping[str, Any]) -> dict[str, Array]:
    """The values of each hyperparameter that is to be scanned."""
    for name in given:
        _checks.choice("A setting to scan", name, scannable(base))
    axes = {name: _checks.axis(name, values) for name, values in given.items()}
    for name, values in axes.items():
        if len(set(values)) < len(values):
            raise ValueError(f"{name} lists a value twice, which would double its weight. List each once.")
        for value in values:
            _checks.number(name, value, zero=name in MAY_BE_ZERO, signed=name == "start")
    return axes


def _functions(settings: Settings, domain: Domain) -> tuple[float, float]:
    """About how many basis functions the prior has in time, and along the genome."""
    length = correlation_length(settings.prior)
    along = domain.cells * functions_per_cell(length / domain.dx) if length else domain.cells / domain.split
    return 2 * settings.until / getattr(settings.prior, "duration", math.inf) + 3, along + 4


def _seconds(known: Problem, settings: Settings) -> tuple[float, float]:
    """For one fit and for one draw, with sizes scaled from those of a known problem on the same data."""
    domain = known.domain if settings is known.settings else domain_for(known.data, settings)
    rows = known.lattice.rows * known.lattice.dt * settings.v / domain.dx
    functions = _functions(settings, domain)
    size = known.size * math.prod(functions) / math.prod(_functions(known.settings, known.domain))
    band = size * min(1, 2 * rows / domain.cells + 4 / functions[1])  # The parameters within reach of one cone.
    gradient = _CALL + _POINT * rows * domain.cells
    curvature = _JACOBIAN * rows * domain.cells * functions[0]
    curvature += _PRODUCT * (domain.cells * len(known.lattice.tip) + size / 3) * band**2
    step = gradient + 20 * _PRODUCT * size * band  # Each also solves with the curvature's factor.
    return _GRADIENTS * step + _CURVATURES * curvature, _LEAPFROG_STEPS * step


def estimate_cost(
    estimator: Estimator, axes: Mapping[str, Any] | None = None, *, draws: int = 0, chains: int = 2
) -> Cost:
    """That of a scan over `axes`; or without them of one fit, and then `draws` in each chain, warm-up included.

    Hyperparameters that have yet to be chosen add their search. What `scan` would refuse raises the same error here.
    """
    known, cores = estimator.problem, _host.cores()
    axes = checked_axes(estimator.space.guess, axes or {})
    grid = [all_changed(known.settings, dict(zip(axes, own, strict=True))) for own in itertools.product(*axes.values())]
    grid = grid if axes else [known.settings]
    lines = len(grid) // next((len(axes[name]) for name in WARM_STARTED if name in axes), 1)
    fit, draw = _seconds(known, known.settings)
    # Each line of a scan starts afresh once. A neighbour's fit helps only at speeds that are near to suiting the data.
    warm = _WARM + (1 - _WARM) * lines / len(grid)
    seconds = sum(_seconds(known, one)[0] * (warm if 0.5 <= one.v / known.settings.v <= 2 else 1) for one in grid)
    seconds /= min(cores, lines)
    seconds += draws * draw * math.ceil(chains / cores)
    if not estimator.settled and not set(estimator.space.chosen) <= set(axes):
        seconds += fit * _FITS_PER_CHOICE * len(estimator.space.chosen) * min(1, 1.5 * WINDOW_BINS / len(known.data.x))

    low, high = PLAUSIBLE_SPEEDS
    odd = [settings.v for settings in grid if not low <= settings.v <= high]
    flags = [Flag("implausible_speed", {"v": max(odd), "time": _in_words(seconds)})] if odd else []
    if seconds > _LONG and not flags and not draws:
        flags.append(Flag("long_scan" if axes else "long_fit", {"time": _in_words(seconds)}))
    return Cost(seconds, tuple(flags))


def _in_words(seconds: float) -> str:
    amount, unit = next(
        (seconds / n, unit) for n, unit in ((3600, "h"), (60, "min"), (1, "s")) if seconds >= n or n == 1
    )
    return f"{max(float(f'{amount:.1g}'), 1):,.0f} {unit}"
