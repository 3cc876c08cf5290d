"""The posterior-predictive check: do the residuals look like the noise that the model assumes?

Whitened, the residuals of data replicated from any draw are independent and standard. So the distribution of each
statistic over replicates is known, and only the real data's value varies from draw to draw.
"""

import numpy as np
import pandas as pd
from scipy import special

from .._checks import Array
from ..constants import PREDICTIVE_P
from ..flags import MESSAGES, Flag
from ..inference.problem import Problem

COLUMNS = ["observed", "expected", "p_value"]
_STATISTICS = ["scatter", "outliers", "along_genome", "between_times"]
_OUTLYING = 2.5758  # 1% of standard normal values lie beyond.


def statistics(problem: Problem, z: Array) -> Array:
    """[statistic, (value, mean of replicates, share of replicates that exceed the value)] for one draw."""
    white = problem.normal_residuals(z)
    n, square = len(white), float(white @ white)
    if not n:  # Fibres have no residuals.
        return np.full((len(_STATISTICS), 3), np.nan)
    far = int((np.abs(white) > _OUTLYING).sum())
    exceeded = (special.bdtrc(far, n, 0.01) + (special.bdtrc(far - 1, n, 0.01) if far else 1)) / 2
    rows = [(square / n, 1.0, special.chdtrc(n, square)), (far / n, 0.01, exceeded)]
    along, between = [], []
    for k, grid in problem.on_grids(white / np.sqrt(max(square / n, 1e-300))).items():
        measured = problem.data.parts[k].measured
        grid = grid[np.argsort(measured[measured.dims[0]].values)]
        along.append((grid[:, 1:] * grid[:, :-1]).ravel())
        between.append((grid[1:] * grid[:-1]).ravel())
    for products in map(np.concatenate, (along, between)):
        pairs = max(int(np.isfinite(products).sum()), 1)
        rows.append((np.nansum(products) / pairs, 0.0, special.ndtr(-np.nansum(products) / np.sqrt(pairs))))
    return np.array(rows)


def table(by_draw: list[Array]) -> pd.DataFrame:
    """The means of `statistics` over some draws."""
    return pd.DataFrame(np.mean(by_draw, axis=0) if by_draw else np.nan, _STATISTICS, COLUMNS)


def faults(check: pd.DataFrame) -> dict[str, Flag]:
    """The statistics that find something wrong. Too few outliers is no fault."""
    extreme = check.p_value[(check.p_value < PREDICTIVE_P) | (check.p_value > 1 - PREDICTIVE_P)]
    kinds = {str(name): f"{name}_{'high' if p < 0.5 else 'low'}" for name, p in extreme.items()}
    return {name: Flag(kind) for name, kind in kinds.items() if kind in MESSAGES}
