"""The public face of a measurement."""

from typing import Any

import ipywidgets as w
import xarray as xr

from ..changes import changing
from ..controls.panel import Panel, Shared
from ..part import Part
from ..traits import Exposed
from .panel import MeasurePanel
from .state import MeasureState


class Measurement(Part[MeasureState], w.ValueWidget):
    """A noisy experiment on a program, of any kind, which follows its inputs. It also reads your own files.

    Parameters
    ----------
    program : xarray.Dataset, optional
    **traits
        Any of the traits that can be set, or ``layout``.

    Attributes
    ----------
    program : xarray.Dataset or None
        What `forward` or `mixture` returns.
    noise : float
        The SD of each measurement.
    seed : int
        The same seed gives the same noise. Add noise moves on to the next.
    value : TimeCourse, another experiment, or None
        The data, which are read-only. An `Inversion` that is given them knows the truth behind them.

    Examples
    --------
    >>> import kjma_widgets as kjma
    >>> noisy = kjma.Measurement(kjma.forward(kjma.examples.two_zones()), noise=0.1)
    >>> dict(noisy.value.measured.sizes)
    {'time': 9, 'x': 100}
    >>> noisy.close()
    """

    _class = "kjma-measurement"

    program = Exposed("program", MeasureState.set_program, help="What forward returns.")
    noise = Exposed("noise", MeasureState.set_noise, help="The SD of each measurement.")
    seed = Exposed("noise_seed", MeasureState.set_seed, help="That of the noise.")
    value = Exposed("value", help="The data.")

    def __init__(self, program: xr.Dataset | None = None, **traits: Any) -> None:
        with changing():
            super().__init__(MeasureState(), **traits, program=program)
            self._state.follows = True

    def _show(self, shared: Shared) -> Panel[Any]:
        return MeasurePanel(self._state, shared)
