"""`profile`: Trep and its kin, for a program, some cells or a fit."""

from typing import Any

import xarray as xr

from .. import _checks
from ..assays.synthetic import program_of
from ..theory.derived import DERIVED, derive, described, is_derived
from ..theory.variables import PROFILES
from .fit import Fit
from .posterior import Posterior, fit_of
from .uncertainty import release


def profile(source: Any, name: str) -> xr.DataArray:
    """One of the profiles that the field reports. For its credible band, give the same name to `Posterior.band`.

    Parameters
    ----------
    source : program, Cells, Fit or Posterior
        Of a posterior, the MAP estimate.
    name : str
        ``"trep"`` is the minute by which half of the cells have copied a place, and ``"t25"``, ``"t90"`` and the like
        are other percentiles. ``"twidth"`` is the 75th less the 25th. In a fit to a time course these count from the
        release, and include the spread in the cells' entry into S phase. ``"oem"``, the origin efficiency metric, is
        half of the mean polarity in the 10 kb to the right less that in the 10 kb to the left. A program's own
        profiles, such as ``"mean_time"``, may be named too.

    Returns
    -------
    xarray.DataArray
        Over x. A percentile that is not reached by the program's last time is extrapolated, to twice that at most.

    Examples
    --------
    >>> import kjma_widgets as kjma
    >>> program = kjma.forward(kjma.examples.two_zones())
    >>> round(float(kjma.profile(program, "trep").sel(x=25.5)))
    16
    """
    fit = fit_of(source) if isinstance(source, Fit | Posterior) else None
    program = fit.program if fit else program_of(source)
    if not is_derived(name):
        return program[_checks.choice("name", name, (*DERIVED, "t25", *PROFILES))]
    values = {"polarity": program.polarity.values, "unreplicated": program.unreplicated.transpose("t", "x").values}
    dx, circular = float(program.x[1] - program.x[0]), program.attrs.get("ends") == "periodic"
    found = derive([name], values, program.t.values, dx, circular, fit.settings.spread if fit else 0.0)[name]
    return xr.DataArray(
        found + (release(name, fit.settings) if fit else 0), {"x": program.x}, "x", name, described(name)[1]
    )
