"""Results at a glance: static figures, and summaries for notebooks. Matplotlib loads when it is first needed."""

from typing import Any

import xarray as xr

from ..assays.base import Data
from ..results import base
from ..results.fit import Fit
from ..results.posterior import Posterior
from ..theory.program import VARIABLES
from .summaries import summary

__all__ = ["plot", "summary"]


def _is_program(value: Any) -> bool:
    return isinstance(value, xr.Dataset) and set(VARIABLES) <= set(value) and {"t", "x"} <= set(value.dims)


@base.plot.register(base.Result)
def plot(result: Any, truth: xr.Dataset | None = None) -> Any:
    """Draw a program, data of any kind, a fit or a posterior.

    Parameters
    ----------
    result : xarray.Dataset, data, Fit or Posterior
        Each experiment gets a panel, with the fit over it if there is one.
    truth : xarray.Dataset, optional
        A program to draw over it, dashed. It is left off copy numbers and Repli-seq, which it does not fix alone.

    Returns
    -------
    matplotlib.figure.Figure
        It shows itself in a notebook. Elsewhere, use its ``savefig``.

    Examples
    --------
    >>> import kjma_widgets as kjma
    >>> kjma.plot(kjma.forward(kjma.examples.two_zones())).axes[0].get_title()
    'initiation rate'
    """
    from . import plots

    if truth is not None and not _is_program(truth):
        raise ValueError(f"truth must be what kjma.forward returns, not a {type(truth).__name__}.")
    if _is_program(result):
        return plots.of_program(result, truth)
    if isinstance(result, Data):
        return plots.of_data(result, truth)
    if isinstance(result, Fit):
        return plots.of_fit(result, truth)
    if isinstance(result, Posterior):
        return plots.of_posterior(result, truth)
    raise ValueError(
        f"Cannot plot a {type(result).__name__}. Give one chromosome's data, a Fit, a Posterior, or a whole program as "
        "kjma.forward(rate) returns it."
    )
