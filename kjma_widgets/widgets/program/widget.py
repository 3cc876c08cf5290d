"""The public face of the program's figures."""

from collections.abc import Sequence
from typing import Any

import xarray as xr

from ... import _checks
from ..controls.panel import Panel, Shared
from ..part import Part
from ..traits import Exposed
from .fields import FIELDS
from .panel import ProgramPanel
from .state import ProgramState


class ProgramView(Part[ProgramState]):
    """Maps and profiles of a replication program, with a slider through time.

    Parameters
    ----------
    program : xarray.Dataset, optional
    fields : list of str, optional
        The figures to show: any variables of a program over (t, x) or over x, such as ``"unreplicated"`` and
        ``"polarity"``; and ``"unreplicated_at_time"`` and ``"forks_at_time"``, which are curves along the genome at
        `time`. By default there are six maps, and buttons for the profiles and the point origins.
    **traits
        Any of the traits that can be set, or ``layout``.

    Attributes
    ----------
    program : xarray.Dataset or None
        What `forward` or `mixture` returns, or a fit's ``program``.
    time : float
        The minute that is ruled on the maps.

    Examples
    --------
    >>> import kjma_widgets as kjma
    >>> from ipywidgets import dlink
    >>> editor, view = kjma.RateEditor(), kjma.ProgramView(fields=["unreplicated", "polarity"])
    >>> linked = dlink((editor, "program"), (view, "program"))
    >>> view.time
    15.0
    >>> editor.close(), view.close()
    (None, None)
    """

    _class = "kjma-program"

    program = Exposed("program", ProgramState.set_program, help="What forward returns.")
    time = Exposed("time", lambda state, time: setattr(state, "time", time), help="The minute shown.")

    def __init__(self, program: xr.Dataset | None = None, fields: Sequence[str] | None = None, **traits: Any) -> None:
        names = None
        if fields is not None:
            listed = fields if isinstance(fields, list | tuple) and fields else [fields]
            names = tuple(dict.fromkeys(_checks.choice("Each of fields", name, FIELDS) for name in listed))
        super().__init__(ProgramState(names), program=program, **traits)

    def _show(self, shared: Shared) -> Panel[Any]:
        return ProgramPanel(self._state, shared)
