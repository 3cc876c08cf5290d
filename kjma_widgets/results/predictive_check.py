"""The posterior-predictive check: do the residuals look like the noise that the model assumes?

Whitened, the residuals of data replicated from any draw are independent and standard. So the distribution of each
statistic over replicates is known, and only the real data's value varies from draw to draw.
"""

import numpy as np
import pandas as pd
from scipy import special

from .._checks import Array
from ..inference.problem import Problem

COLUMNS = ["observed", "expected", "p_value"]
_RARE = 1e-4  # Low, so that four two-sided tests of a true model almost never cry wolf.
_OUTLYING = 2.5758  # 1% of standard normal values lie beyond.

# What a statistic that is too high, or too low, means.
_FAULTS = {
    "scatter": (
        "The data scatter more about the fit than the noise allows. Raise the noise, or check v and the prior.",
        "The data scatter less than the noise says, so the bands are too wide. Lower the noise.",
    ),
    "outliers": ("More points lie far from the fit than the noise allows. Try Noise(sd, tails=4).", ""),
    "along_genome": (
        "Neighbouring bins miss the fit in the same way. Try a shorter prior length, another v, or "
        "Noise(sd, correlation=...).",
        "Neighbouring bins are less alike than the noise says. Lower its correlation.",
    ),
    "between_times": (
        "The samples of a bin miss the fit in the same way. Try Noise(sd, shared=...).",
        "The samples of a bin are less alike than the noise says. Lower its shared part.",
    ),
}


def statistics(problem: Problem, z: Array) -> Array:
    """[statistic, (value, mean of replicates, share of replicates that exceed the value)] for one draw."""
    white = problem.normal_residuals(z)
    n, square = len(white), float(white @ white)
    if not n:  # Fibres have no residuals.
        return np.full((len(_FAULTS), 3), np.nan)
    far = int((np.abs(white) > _OUTLYING).sum())
    exceeded = (special.bdtrc(far, n, 0.01) + (special.bdtrc(far - 1, n, 0.01) if far else 1)) / 2
    rows = [(square / n, 1.0, special.chdtrc(n, square)), (far / n, 0.01, exceeded)]
    along, between = [], []
    for k, grid in problem.on_grids(white / np.sqrt(max(square / n, 1e-300))).items():
        grid = grid[np.argsort(getattr(problem.data._parts[k], "times", np.arange(len(grid))))]
        along.append((grid[:, 1:] * grid[:, :-1]).ravel())
        between.append((grid[1:] * grid[:-1]).ravel())
    for products in map(np.concatenate, (along, between)):
        pairs = max(int(np.isfinite(products).sum()), 1)
        rows.append((np.nansum(products) / pairs, 0.0, special.ndtr(-np.nansum(products) / np.sqrt(pairs))))
    return np.array(rows)


def table(by_draw: list[Array]) -> pd.DataFrame:
    return pd.DataFrame(np.mean(by_draw, axis=0) if by_draw else np.nan, list(_FAULTS), COLUMNS)


def faults(check: pd.DataFrame) -> dict[str, str]:
    """For each statistic, what it finds wrong, or nothing."""
    p = check.p_value
    return {
        name: high if p[name] < _RARE else low if p[name] > 1 - _RARE else "" for name, (high, low) in _FAULTS.items()
    }
