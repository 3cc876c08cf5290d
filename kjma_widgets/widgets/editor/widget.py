"""The public face of the editor."""

from typing import Any

import ipywidgets as w
import xarray as xr

from ..controls.panel import Panel, Shared
from ..part import Part
from ..traits import Exposed
from .panel import EditorPanel
from .state import EditorState


class RateEditor(Part[EditorState], w.ValueWidget):
    """Paint an initiation rate I(x, t), and place zones, point origins and slow stretches on it.

    Parameters
    ----------
    rate : xarray.DataArray, or what `point_origins` returns, optional
        What to start from. The default is `examples.two_zones`.
    **traits
        Any of the traits that can be set, or ``layout``.

    Attributes
    ----------
    value : xarray.DataArray
        The rate, per kb per minute, with dims ``("t", "x")``; or once there are point origins, what `point_origins`
        returns. Its attribute ``v`` is the fork speed. Undo takes back an assignment.
    v : float
        The fork speed outside slow stretches, in kb/min.
    program : xarray.Dataset
        What `forward` gives for all that is on the canvas. It is read-only.

    Examples
    --------
    >>> import kjma_widgets as kjma
    >>> editor = kjma.RateEditor(v=1.5)
    >>> editor.observe(lambda change: print(change.new.attrs["v"]), "program")
    >>> editor.v = 3
    3.0
    >>> editor.close()
    """

    _class = "kjma-editor"

    value = Exposed("value", EditorState.set_value, help="The rate.")
    v = Exposed("canvas.v", lambda state, v: setattr(state.canvas, "v", v), help="The fork speed in kb/min.")
    program = Exposed("program", help="What forward gives.")

    def __init__(self, rate: xr.DataArray | xr.Dataset | None = None, **traits: Any) -> None:
        super().__init__(EditorState(rate), **traits)
        self._state.canvas.forget()

    def _show(self, shared: Shared) -> Panel[Any]:
        return EditorPanel(self._state, shared)
