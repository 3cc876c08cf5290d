"""The public face of the explorer."""

from typing import Any

import numpy as np

from ..controls.panel import Panel, Shared
from ..part import Part
from ..traits import Exposed
from .panel import ExplorerPanel
from .state import ExplorerState


class Explorer(Part[ExplorerState]):
    """A genome browser for a fitted genome: its tracks, its origins, and what a change to them would do.

    Parameters
    ----------
    result : GenomeResult, or its folder
    **traits
        Any of the traits that can be set, or ``layout``.

    Attributes
    ----------
    result : GenomeResult
    region : str
        The stretch in view, as in ``"chrVI:150,000-250,000"``. It may be set to anything that `GenomeResult.plot`
        takes, such as an origin's name.
    overlay : object
        Another result or its folder; a file of values or intervals; a DataFrame with ``chrom``, ``start`` and ``end``
        in bp, whose columns of numbers become tracks; or a list of these, or a dict that names them.
    selected : pandas.DataFrame
        Rows of ``result.origins``: the origin that was clicked or named, or else all those in view. Read-only.
    what_if : WhatIf or None
        The chromosome in view after the changes made by clicking. Read-only.

    Examples
    --------
    >>> import kjma_widgets as kjma
    >>> data = kjma.observe(kjma.forward(kjma.examples.two_zones()), range(5, 45, 5), 0.03, seed=0)
    >>> explorer = kjma.Explorer(kjma.invert({"chrI": data}, v=2, draws=0, progress=False))
    >>> explorer.region = "chr1:0-50kb"
    >>> explorer.region, len(explorer.selected)
    ('chrI:0-50,000', 1)
    >>> explorer.close()
    """

    _class = "kjma-explorer"
    _following = False  # Whether the scale is being moved to the state's view, rather than by the user.

    result = Exposed("result", ExplorerState.set_result, help="A fitted genome.")
    region = Exposed("region", ExplorerState.set_region, help="The stretch in view.")
    overlay = Exposed("overlays.given", ExplorerState.set_overlay, help="Other results, and tracks.")
    selected = Exposed("selected", help="The origin that is picked, or else those in view.")
    what_if = Exposed("changes.what_if", help="The chromosome after the changes made to it.")

    def __init__(self, result: Any, **traits: Any) -> None:
        super().__init__(ExplorerState(result), **traits)

    def _show(self, shared: Shared) -> Panel[Any]:
        shared.scales.x.observe(self._zoomed, ["min", "max"])
        return ExplorerPanel(self._state, shared)

    def _alone(self, panel: Panel[Any]) -> Panel[Any]:
        return panel

    def _zoomed(self, _change: object) -> None:
        if not self._following:
            self._state.show(self._state.chrom, self._shared.scales.x.min, self._shared.scales.x.max)

    def _cover(self) -> None:
        x, self._following = self._shared.scales.x, True
        try:
            super()._cover()
            if not np.allclose((x.min, x.max), self._state.view, rtol=0, atol=1e-6):
                x.show(*self._state.view)
        finally:
            self._following = False
