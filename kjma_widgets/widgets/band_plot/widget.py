"""The public face of a band plot."""

from typing import Any

from ...results.fit import Fit
from ...results.posterior import Posterior
from ..controls.panel import Panel, Shared
from ..part import Part
from ..traits import Exposed
from .panel import BandPanel
from .state import BandState


class BandPlot(Part[BandState]):
    """One variable of a result along the genome: its credible band, some draws, the best fit, and the truth.

    Parameters
    ----------
    result : Posterior or Fit, optional
    name : str
    **traits
        Any of the traits that can be set, or ``layout``.

    Attributes
    ----------
    result : Posterior, Fit or None
        A fit has a line but no band.
    name : str
        Any variable of a program over x or over (t, x), such as ``"polarity"``, ``"mean_time"`` or ``"rate"``.
    level : float
        The probability within the band, 0.9 at first.
    truth : xarray.Dataset or None
        A program to draw as a dashed line.
    time : float
        The minute at which a variable over (t, x) is shown.

    Examples
    --------
    >>> import kjma_widgets as kjma
    >>> truth = kjma.forward(kjma.examples.two_zones())
    >>> plot = kjma.BandPlot(name="mean_time", truth=truth)
    >>> plot.level = 0.5
    >>> plot.close()
    """

    _class = "kjma-band-plot"

    result = Exposed("result", BandState.set_result, help="A Posterior or a Fit.")
    name = Exposed("name", BandState.set_name, help="The variable shown.")
    level = Exposed("level", BandState.set_level, help="The probability within the band.")
    truth = Exposed("truth", BandState.set_truth, help="The true program.")
    time = Exposed("time", lambda state, time: setattr(state, "time", time), help="The minute shown.")

    def __init__(self, result: Posterior | Fit | None = None, name: str = "polarity", **traits: Any) -> None:
        super().__init__(BandState(name), result=result, **traits)

    def _show(self, shared: Shared) -> Panel[Any]:
        return BandPanel(self._state, shared)
