"""Populations that mix several programs."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from .. import _checks
from .._checks import Array
from .program import as_program
from .rates import as_rate
from .variables import VARIABLES

_GONE = 1e-200  # A share of unreplicated DNA that is too small to divide by.


def mixture(programs: Sequence[xr.Dataset], weights: Any = None) -> xr.Dataset:
    """The average over cells that follow different programs, such as two cell types or two alleles.

    No single rate gives such a program, so an inversion that assumes one invents or loses origins.

    Parameters
    ----------
    programs : list of xarray.Dataset
        What `forward` returns, all on one grid and with the same ends.
    weights : list of float, optional
        Each program's share of the cells, in any unit. By default they are equal.

    Returns
    -------
    xarray.Dataset
        A program that `observe`, `exact_inverse` and `plot` take. Its ``rate`` is the initiations per unreplicated kb
        of the whole population. Point origins count in their bins, and are not listed.

    Examples
    --------
    >>> import kjma_widgets as kjma
    >>> early = kjma.forward(kjma.examples.two_zones() * 30)
    >>> late = kjma.forward(kjma.examples.two_zones())
    >>> both = kjma.mixture([early, late], weights=[3, 1])
    >>> bool(np.allclose(both.mean_time, 0.75 * early.mean_time + 0.25 * late.mean_time))
    True
    """
    listed = list(programs) if isinstance(programs, list | tuple) else []
    if not listed or not all(isinstance(one, xr.Dataset) and set(VARIABLES) <= set(one) for one in listed):
        raise ValueError("programs must be a list of what kjma.forward returns, as in [forward(a), forward(b)].")
    first = listed[0]
    for k, one in enumerate(listed):
        for dim in ("t", "x"):
            if one.sizes[dim] != first.sizes[dim] or not np.allclose(one[dim], first[dim]):
                raise ValueError(
                    f"programs[{k}] has other values of {dim} than programs[0]. Put the rates on one grid."
                )
        if one.attrs.get("ends") != first.attrs.get("ends"):
            raise ValueError(f"programs[{k}] has other ends than programs[0]. Give kjma.forward the same for both.")
    shares = np.ones(len(listed)) if weights is None else _checks.axis("weights", weights)
    if len(shares) != len(listed) or shares.min() < 0 or not shares.any():
        raise ValueError(f"weights must be {len(listed)} numbers, zero or above and not all zero, not {weights!r}.")
    shares = shares / shares.sum()
    arrays = {
        name: np.tensordot(shares, [one[name].transpose(*dims).values for one in listed], 1)
        for name, (dims, _) in VARIABLES.items()
    }
    left = arrays["unreplicated"]
    arrays["rate"] = np.divide(arrays["initiations"], left, out=arrays["rate"], where=left > _GONE)
    v = float(shares @ [one.attrs.get("v", np.nan) for one in listed])
    return as_program(arrays, first.t.values, first.x.values, v, first.attrs.get("ends", "closed"))


def apparent_rate(parts: Sequence[tuple[float, xr.Dataset]]) -> xr.DataArray:
    """−½ v □ ln s of a mixture of (share, program), at the first one's v(x), from the forks and not from differences.

    With Λ = −ln s, it is the mean of ½ v □ Λ over the programs, less ½ [Var(∂ₜΛ) / v − v Var(∂ₓΛ)], among the cells in
    which the place is unreplicated. At one speed that is the population's rate less 2v Cov(L₊, L₋). The origins that
    the formula loses when a cone has gone round a circle are left in, since no mixture is to blame for those.
    """
    shares, programs = zip(*parts, strict=True)
    t, x = programs[0].t.values, programs[0].x.values

    def stacked(name: str) -> Array:
        return np.array([one[name].values for one in programs])

    speeds = np.array([np.full((1, len(x)), one.get("fork_speed", one.attrs["v"])) for one in programs])
    s, v = stacked("unreplicated"), speeds[0]
    seen = s > _GONE
    right, left = (np.divide(stacked(f"forks_{side}"), s, np.zeros(s.shape), where=seen) for side in ("right", "left"))
    weights = np.reshape(shares, (-1, 1, 1)) * s * seen
    weights[0] += ~weights.any(axis=0)
    weights /= weights.sum(axis=0)

    def variance(values: Array) -> Array:
        return (weights * (values - (weights * values).sum(axis=0)) ** 2).sum(axis=0)

    in_time, along, ratio = speeds * (right + left), left - right, v / speeds
    own = ratio * stacked("rate")
    if (ratio != 1).any():  # The formula is then at the wrong speed for some cells.
        own += (1 - ratio**2) * np.gradient(in_time, t, axis=1) / (2 * v)
        own -= np.gradient(ratio, x, axis=2) * speeds * along / 2
    rate = (weights * own).sum(axis=0) - (variance(in_time) / v - v * variance(along)) / 2
    rounding = 1e-12 * (weights * in_time**2).sum(axis=0).max() / v.min()
    return as_rate(np.where(rate > -rounding, rate.clip(0), rate), t, x)
