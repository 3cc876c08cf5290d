"""Results at a glance: static figures, and summaries for notebooks. Matplotlib loads when it is first needed."""

from typing import Any

import xarray as xr

from ..assays.base import Data
from ..results import base
from ..results.comparison.result import Comparison
from ..results.fit import Fit
from ..results.genome import Genome, GenomeResult
from ..results.posterior import Posterior
from ..results.what_if import WhatIf
from ..theory.cells import Cells
from ..theory.variables import VARIABLES
from .summaries import of_genome, of_result

__all__ = ["plot"]

base.html.register(base.Result, of_result)
base.html.register(Genome, of_genome)


def _is_program(value: Any) -> bool:
    return isinstance(value, xr.Dataset) and set(VARIABLES) <= set(value) and {"t", "x"} <= set(value.dims)


@base.plot.register(base.Result)
def plot(result: Any, truth: xr.Dataset | None = None) -> Any:
    """Draw a program, simulated cells, data of any kind, or any result.

    Parameters
    ----------
    result : xarray.Dataset, Cells, data, Fit, Posterior, GenomeResult, Comparison or WhatIf
        Each experiment gets a panel, with the fit over it if there is one. A genome shows its first chromosome, and
        `GenomeResult.plot` any region.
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
    from .plots import of_cells, of_data, of_fit, of_posterior, of_program

    if isinstance(result, GenomeResult | Comparison | WhatIf):
        if truth is not None:
            raise ValueError(
                f"A {type(result).__name__} takes no truth. For one chromosome, use result[chrom].plot(truth)."
            )
        return result.plot()
    if truth is not None and not _is_program(truth):
        raise ValueError(f"truth must be what kjma.forward returns, not a {type(truth).__name__}.")
    if _is_program(result):
        return of_program(result, truth)
    if isinstance(result, Cells):
        return of_cells(result, truth)
    if isinstance(result, Data):
        return of_data(result, truth)
    if isinstance(result, Fit):
        return of_fit(result, truth)
    if isinstance(result, Posterior):
        return of_posterior(result, truth)
    raise ValueError(
        f"Cannot plot a {type(result).__name__}. Give one chromosome's data, some Cells, a result, or a "
        "whole program as kjma.forward(rate) returns it."
    )


@base.plot.register(Genome)
def _plot_region(genome: Genome, region: str | None, tracks: Any) -> Any:
    from .tracks import of_region

    return of_region(genome, region, tracks)


@base.plot.register(Comparison)
def _plot_comparison(found: Comparison, region: str | None) -> Any:
    from .changes import of_comparison

    return of_comparison(found, region)


@base.plot.register(WhatIf)
def _plot_what_if(found: WhatIf, start: float | None, end: float | None) -> Any:
    from .changes import of_what_if

    return of_what_if(found, start, end)
