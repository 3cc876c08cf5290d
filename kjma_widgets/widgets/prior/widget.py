"""The public face of the prior's sliders."""

from typing import Any

import ipywidgets as w

from ...inference.priors.gaussian_process import Prior
from ..controls.panel import Panel, Shared
from ..part import Part
from ..traits import Exposed
from .panel import PriorPanel, PriorSliders
from .state import PAPERS, PriorState


class PriorEditor(Part[PriorState], w.ValueWidget):
    """Sliders for a Gaussian-process prior, beside four rates drawn from it.

    Parameters
    ----------
    prior : Prior or AdditivePrior, optional
        With all its hyperparameters. The default is the paper's.
    **traits
        Any of the traits that can be set, or ``layout``.

    Attributes
    ----------
    value : Prior or AdditivePrior

    Examples
    --------
    >>> import kjma_widgets as kjma
    >>> editor = kjma.PriorEditor()
    >>> editor.value
    Prior(rate=0.0001, decades=3.0, length=15.0, duration=10.0)
    >>> editor.close()
    """

    _class = "kjma-prior"

    value = Exposed("value", PriorState.set_value, help="The prior.")

    def __init__(self, prior: Prior | None = None, **traits: Any) -> None:
        super().__init__(PriorState(), **{"value": PAPERS if prior is None else prior} | traits)

    def _show(self, shared: Shared) -> Panel[Any]:
        return PriorPanel(self._state, shared) if shared.outermost is self._state else PriorSliders(self._state)
