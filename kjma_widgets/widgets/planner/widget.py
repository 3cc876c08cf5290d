"""The public face of the planner."""

from typing import Any

from ..controls.panel import Panel, Shared
from ..part import Part
from ..traits import Exposed
from .panel import PlanPanel
from .state import PlanState


class Planner(Part[PlanState]):
    """Try experiments before doing them: `plan` with controls, and its last few forecasts side by side.

    Parameters
    ----------
    source : rate, program, Fit, Posterior or GenomeResult, optional
    **traits
        Any of the traits that can be set, or ``layout``.

    Attributes
    ----------
    source : object
        The truth, as `plan` takes it. None is the paper's example.
    assay : str
    times : tuple of float or None
    depth : float or None
        As in `plan`.
    forecast : Forecast or None
        The latest, which is read-only.

    Examples
    --------
    >>> import kjma_widgets as kjma
    >>> from ipywidgets import dlink
    >>> editor, planner = kjma.RateEditor(), kjma.Planner(assay="sort-seq", depth=400)
    >>> link = dlink((editor, "program"), (planner, "source"))
    >>> editor.close(), planner.close()
    (None, None)
    """

    _class = "kjma-planner"

    source = Exposed("source", PlanState.set_source, help="A program or a result.")
    assay = Exposed("assay", PlanState.set_assay, help="The kind of experiment.")
    times = Exposed("times", PlanState.set_times, help="A time course's minutes.")
    depth = Exposed("depth", PlanState.set_depth, help="Reads per kb in each sample.")
    forecast = Exposed("forecast", help="The latest forecast.")

    def __init__(self, source: Any = None, **traits: Any) -> None:
        super().__init__(PlanState(), source=source, **traits)

    def _show(self, shared: Shared) -> Panel[Any]:
        return PlanPanel(self._state)

    def _alone(self, panel: Panel[Any]) -> Panel[Any]:
        return panel
