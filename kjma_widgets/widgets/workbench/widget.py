"""The workbench as seen from code."""

import os
from typing import Any

import ipywidgets as w
import xarray as xr
from IPython.display import display

from ... import _checks
from ...assays.base import Data
from ...io.storage import design_file
from ...results.fit import Fit
from ...results.genome import GenomeResult
from ...results.posterior import Posterior
from ..changes import changing
from ..controls.panel import Panel, Shared
from ..drawing.elements import box, close_all
from ..drawing.frames import Frames
from ..part import Alone, Part
from . import rerun
from .code import code
from .shell import Shell, Stage
from .state import STEPS, BenchState


class Workbench(Part[BenchState]):
    """Paint an initiation rate, watch it replicate, measure it with noise and infer it back, in Jupyter.

    It is a `RateEditor`, a `ProgramView`, a `Measurement` and an `Inversion`, linked. Running its cell again closes it,
    unless a variable still names it, and Undo in the new one brings its painting back.

    Parameters
    ----------
    start : xarray.DataArray, xarray.Dataset, data, Fit or Posterior, optional
        A rate with dims ``("t", "x")`` to paint on, whose attribute ``v``, if any, sets the fork speed in kb/min; what
        `point_origins` returns; one chromosome's data of any kind, to fit; or a result, such as `load` gives, to show
        without fitting it again. The default is `examples.two_zones`.

    Examples
    --------
    >>> import kjma_widgets as kjma
    >>> bench = kjma.Workbench()
    >>> bench.rate = kjma.examples.frog_embryo()
    >>> bench
    <Workbench: 100 kb over 30 min, forks at 0.6 kb/min>
    >>> bench.close()
    """

    _class = "kjma-workbench"

    def __init__(self, start: xr.DataArray | xr.Dataset | Data | Fit | Posterior | None = None) -> None:
        self._panels: dict[str, w.Box] = {}
        super().__init__(BenchState(start))
        self._canvas = self._state.editor.canvas
        rerun.succeed(self, self._inherit)

    def _show(self, shared: Shared) -> Shell:
        self._shell = Shell(self._state, shared)
        return self._shell

    def _alone(self, panel: Panel[Any]) -> Panel[Any]:
        return panel

    def _begin(self, frames: Frames) -> None:
        """The first drawing comes after displaying, so that a wait for the compiler can be explained."""
        frames.request()

    def _inherit(self, earlier: "Workbench") -> None:
        if earlier._canvas.can_undo:
            self._canvas.remember(earlier._state.design, "The cell was run again. Undo brings back your last painting.")

    @property
    def rate(self) -> xr.DataArray:
        """A copy of I(x, t) as painted, per kb per minute, with dims (t, x) and the fork speed as attribute ``v``.

        It leaves out the point `origins`. Assign a rate to replace it. Undo brings the old one back.
        """
        design = self._state.design
        return design.rate.copy().assign_attrs(v=design.v)

    @rate.setter
    def rate(self, rate: xr.DataArray) -> None:
        with changing():
            self._canvas.load(rate)

    @property
    def origins(self) -> xr.Dataset | None:
        """The point origins as `point_origins` gives them, with `rate` as their background, or None if there are none.

        Assign origins to replace them, or None to remove them. If they have no background, the painting stays.
        """
        source = self._state.design.source
        return source.copy(deep=True).assign_attrs(v=self.v) if isinstance(source, xr.Dataset) else None

    @origins.setter
    def origins(self, origins: xr.Dataset | None) -> None:
        with changing():
            self._canvas.set_origins(origins)

    @property
    def speed(self) -> xr.DataArray:
        """v(x), the fork speed in each bin in kb/min, slow zones included. Assign one number, or one for each bin."""
        return self._state.design.speeds

    @speed.setter
    def speed(self, speed: Any) -> None:
        with changing():
            self._canvas.set_speeds(speed)

    @property
    def v(self) -> float:
        """The fork speed outside slow zones, in kb/min. Assign to change it."""
        return self._canvas.v

    @v.setter
    def v(self, v: float) -> None:
        with changing():
            self._canvas.v = v

    @property
    def ends(self) -> str:
        """The chromosome's ends, as in `forward`, such as "closed". Assign to change them."""
        return self._canvas.ends

    @ends.setter
    def ends(self, ends: str) -> None:
        with changing():
            self._canvas.ends = ends

    @property
    def program(self) -> xr.Dataset:
        """What `forward` gives for the present design; or with a second program, the `mixture` of the two."""
        return self._state.design.program.copy(deep=True)

    @property
    def data(self) -> Data | None:
        """The latest data, even if marked out of date, or None before there are any. Assign data to fit them."""
        return self._state.infer.assumed.data

    @data.setter
    def data(self, data: Data) -> None:
        with changing():
            self._state.measure.set_data(data)

    @property
    def fit(self) -> Fit | None:
        """The latest fit that was not cancelled, even if marked out of date, or None before there is one."""
        return self._state.infer.fit

    @property
    def posterior(self) -> Posterior | None:
        """The latest posterior, even if marked out of date, or None before there is one."""
        return self._state.infer.posterior

    @property
    def result(self) -> GenomeResult | None:
        """What `invert` gives for the real data on show, under the settings of the latest `fit`.

        After Fit it is that of ``draws=0``, and it has bands once Sample has run to its end. It is None until these
        data have been fitted, and for synthetic data, point origins and a saved result's own settings.
        """
        with changing():
            found, inverted = self._state.infer.reconstruction, self._state.infer.inverted
            present = found is not None and found.question.measured == self._state.measure.measured
            return inverted.result if inverted and present else None

    def panel(self, step: str) -> w.Widget:
        """One step by itself, to show in a cell: "Design", "Watch", "Measure" or "Infer".

        It shares this workbench's state, so a stroke in one cell shows in all the others.
        """
        _checks.choice("step", step, STEPS)
        if self._frames is None or self.comm is None:
            raise ValueError("This workbench is closed. Carry on with kjma.Workbench(bench.rate).")
        with changing():
            if step not in self._panels:
                alone = self._shell.others[step] = Alone(Stage(self._state, self._shell.steps, step), self._shared)
                style, _, *rest = self.children
                self._panels[step] = box(" ".join(self._dom_classes), style, alone.box, *rest)
                self._frames.start()
            return self._panels[step]

    def code(self) -> str:
        """A script that reproduces what is on screen, as Show code gives it."""
        return code(self._state)

    def save_design(self, path: str | os.PathLike[str]) -> None:
        """Write the whole design as JSON, replacing any file at `path`."""
        design_file.write(self._state.design, path)

    def open_design(self, path: str | os.PathLike[str]) -> None:
        """Read what `save_design`, Save or Download wrote. Undo brings the old design back."""
        design = design_file.read(path)
        with changing():
            self._canvas.adopt(design)

    def close(self) -> None:
        """Stop any running job and free the widgets. The rate and the results can still be read."""
        if getattr(self, "comm", None) is not None:
            super().close()
            close_all([self._panels, [panel.box for panel in self._shell.steps.all]])

    def __repr__(self) -> str:
        design = self._state.design
        return f"<Workbench: {design.length:,g} kb over {design.duration:g} min, forks at {design.v:g} kb/min>"

    def _ipython_display_(self) -> None:
        if self._frames is None or self.comm is None:
            print(f"{self!r} is closed. Carry on with kjma.Workbench(bench.rate).")
            return
        display(self._repr_mimebundle_(), raw=True)
        self._frames.start()
