"""The public face of an inversion."""

from typing import Any

from ...assays.base import Data
from ..controls.panel import Panel, Shared
from ..part import Part
from ..traits import Exposed
from .panel import InferPanel
from .state import InferState


def _assumed(name: str, about: str) -> Exposed:
    return Exposed(f"assumed.{name}", lambda state, value: setattr(state.assumed, name, value), help=about)


class Inversion(Part[InferState]):
    """From data back to the rate: the fit, draws and their bands, a scan of the evidence, checks and exports.

    All of it runs in the background, and can be cancelled.

    Parameters
    ----------
    data : TimeCourse or another experiment, optional
    **traits
        Any of the traits that can be set, or ``layout``.

    Attributes
    ----------
    data : TimeCourse, another experiment, or None
        One chromosome. Data from a `Measurement` bring their true noise, fork speed and program with them.
    prior : Prior, AdditivePrior, Origins, Zones or None
        None has it chosen from the data. Until it is set, it is the paper's for a `Measurement`'s time course, and
        None for all other data.
    v : float or None
        The fork speed to assume, in kb/min. None takes the true one if that is known, and otherwise chooses it.
    live : bool
        Whether the fit follows its inputs unasked, as the draws do too once there are some. While the inputs move,
        each fit goes on from the last. When they rest it is made afresh, and is then what Fit gives.
    fit : Fit or None
    posterior : Posterior or None
        The latest results, which are read-only. They stay until there are new ones.

    Examples
    --------
    >>> import kjma_widgets as kjma
    >>> from ipywidgets import HBox, dlink
    >>> editor, noisy, inversion = kjma.RateEditor(), kjma.Measurement(), kjma.Inversion(live=True)
    >>> links = dlink((editor, "program"), (noisy, "program")), dlink((noisy, "value"), (inversion, "data"))
    >>> lesson = HBox([editor, inversion])
    >>> for widget in editor, noisy, inversion:
    ...     widget.close()
    """

    _class = "kjma-inversion"

    data = _assumed("data", "One chromosome's data.")
    prior = _assumed("prior", "The prior, or None to have it chosen.")
    v = _assumed("v", "The fork speed to assume.")
    live = Exposed("live", InferState.set_live, help="Whether the fit follows its inputs unasked.")
    fit = Exposed("fit", help="The latest fit.")
    posterior = Exposed("posterior", help="The latest posterior.")

    def __init__(self, data: Data | None = None, **traits: Any) -> None:
        super().__init__(InferState(), **traits, data=data)

    def _show(self, shared: Shared) -> Panel[Any]:
        return InferPanel(self._state, shared)
