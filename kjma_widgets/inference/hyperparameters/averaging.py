"""Averaging over the hyperparameters of a scan: draws are shared out by marginal likelihood."""

from typing import Any

import numpy as np
import xarray as xr
from scipy.special import softmax

from ..settings import Settings, scannable

_NEGLECTED = 0.01  # The least likely settings, up to this much probability in all, are not worth a warm-up each.


def shares(over: Any, base: Settings, draws: int) -> list[tuple[dict[str, float], int]]:
    """The settings to change and the draws a chain that they get, most probable first. The grid's prior is flat."""
    names = list(map(str, over.coords)) if isinstance(over, xr.DataArray) else []
    if not names or not set(map(str, over.dims)) <= set(names) <= set(scannable(base)):
        raise ValueError("over must be what kjma.scan returns for this model, or a part of that.")
    if not np.isfinite(over).all():
        raise ValueError("over has gaps. Finish the scan, or select a part of it that has no NaN.")
    grids = {name: over[name].broadcast_like(over).transpose(*over.dims).values.ravel() for name in names}
    weights = softmax(over.values.ravel())
    order = np.argsort(-weights, kind="stable")
    order = order[np.cumsum(weights[order]) - weights[order] < 1 - _NEGLECTED]
    counts = np.diff(np.round(np.r_[0, np.cumsum(weights[order])] / weights[order].sum() * draws)).astype(int)
    return [({name: grids[name][i] for name in names}, int(n)) for i, n in zip(order, counts, strict=True) if n]
