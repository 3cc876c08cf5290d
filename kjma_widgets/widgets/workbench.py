"""The workbench as seen from code."""

import xarray as xr
from IPython.display import display

from ..assays.time_course import TimeCourse
from ..inference.fit import Fit
from ..inference.posterior import Posterior
from .shell import Shell
from .state import State


class Workbench:
    """Paint an initiation rate, watch it replicate, measure it with noise and infer it back, in Jupyter.

    It appears when it is the last line of a cell, or is passed to ``display``.

    Parameters
    ----------
    start : xarray.DataArray or TimeCourse, optional
        A rate with dims ``("t", "x")`` to paint on, whose attribute ``v``, if any, sets the fork speed in kb/min; or
        data to fit. The default is `examples.two_zones`.

    Examples
    --------
    >>> import kjma_widgets as kjma
    >>> bench = kjma.Workbench()
    >>> bench.rate = kjma.examples.frog_embryo()
    >>> bench
    <Workbench: 100 kb over 30 min, forks at 0.6 kb/min>
    >>> bench.close()
    """

    def __init__(self, start: xr.DataArray | TimeCourse | None = None) -> None:
        self._state = State(start)
        self._shell = Shell(self._state)

    @property
    def rate(self) -> xr.DataArray:
        """A copy of I(x, t) as painted, per kb per minute, with dims (t, x) and the fork speed as attribute ``v``.

        Assign a rate to replace it. Undo brings the old one back.
        """
        design = self._state.design
        return design.rate.copy().assign_attrs(v=design.v)

    @rate.setter
    def rate(self, rate: xr.DataArray) -> None:
        with self._state.lock:
            self._state.load(rate)

    @property
    def program(self) -> xr.Dataset:
        """What `forward` gives for the present rate and fork speed."""
        return self._state.design.program.copy(deep=True)

    @property
    def data(self) -> TimeCourse | None:
        """The latest data, even if marked out of date, or None before there are any."""
        made = self._state.measurement
        return made.data if made else None

    @property
    def fit(self) -> Fit | None:
        """The latest fit that was not cancelled, even if marked out of date, or None before there is one."""
        made = self._state.reconstruction
        return made.fit if made else None

    @property
    def posterior(self) -> Posterior | None:
        """The latest posterior, even if marked out of date, or None before there is one."""
        return getattr(self._state, "posterior", None)

    def close(self) -> None:
        """Stop any running fit and free the widgets. The rate and the results can still be read."""
        self._state.close()
        self._shell.close()

    def __repr__(self) -> str:
        design = self._state.design
        x = design.rate.x.values
        return f"<Workbench: {len(x) * (x[1] - x[0]):,g} kb over {design.duration:g} min, forks at {design.v:g} kb/min>"

    def _ipython_display_(self) -> None:
        if self._shell.closed:
            print(f"{self!r} is closed. Carry on with kjma.Workbench(bench.rate).")
            return
        display(self._shell.box._repr_mimebundle_() | {"text/plain": repr(self)}, raw=True)
        self._shell.start()
