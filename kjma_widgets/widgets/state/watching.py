"""The state of the Watch step: the moment shown, single cells, and mixtures."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
import xarray as xr
from traitlets import Enum, Float, Int

from ...theory.cells import Cells
from ...theory.design.design import Design
from ...theory.inverse import exact_inverse
from ...theory.simulation import simulate
from ..traces import Trace, traces
from .presets import two_cell_types
from .tools import ToolState
from .typed import Setting

T = TypeVar("T")

WATCH_VIEWS = ("Population", "One cell", "Many cells", "Two places", "Clustering", "Mixture")

_MOST_CELLS, _FEWEST_CELLS, _MOST_EVENTS = 2000, 20, 1e5


class WatchState(ToolState):
    watch_view = Enum(WATCH_VIEWS, "Population")
    moment = Float(0.3, min=0, max=1, help="The time being watched, as a share of the design's duration.")

    cells_seed = Int(0, min=0)
    cells_shown = Int(5, min=1)

    locus = Setting(0.25, min=0, max=1, help="The place whose timing is shown, as a share of the chromosome.")

    def __init__(self, rate: xr.DataArray | xr.Dataset) -> None:
        super().__init__(rate)
        self._kept: dict[str, tuple[tuple[object, ...], Any]] = {}

    def _latest(self, name: str, work: Callable[[], T], *inputs: object) -> T:
        """The result of `work`, which is run again only when the design or these inputs have changed."""
        inputs = self.design, *inputs
        if name not in self._kept or self._kept[name][0] != inputs:
            self._kept[name] = inputs, work()
        return self._kept[name][1]

    # Single cells

    def _simulate(self, count: int, trigger: tuple[float, float] | None = None) -> Cells:
        design, seed = self.design, self.cells_seed
        return simulate(design.source, design.speed, count, seed, design.ends, trigger=trigger, progress=False)

    @property
    def cell_count(self) -> int:
        """As many as can be simulated without a wait."""
        fired = self.design.unmixed.initiation_profile.values.mean() * self.design.length
        return int(np.clip(float(f"{_MOST_EVENTS / max(fired, 1):.1g}"), _FEWEST_CELLS, _MOST_CELLS))

    @property
    def cells(self) -> Cells:
        return self._latest("cells", lambda: self._simulate(self.cell_count), self.cells_seed)

    def traces(self, count: int, trigger: tuple[float, float] | None = None) -> list[Trace]:
        """The first few of `cells`, or as many in which forks trigger origins."""
        return traces(self._simulate(count, trigger), self.design.speeds.values, self.design.extent)

    def new_cells(self) -> None:
        self.cells_seed += 1

    @property
    def minute(self) -> float:
        return float(f"{self.moment * self.duration:.10g}")

    # Mixtures

    def keep_as_second(self) -> None:
        self.adopt(self.design.mixed_with(self.design))

    def drop_second(self) -> None:
        if self.design.second is not None:
            self.adopt(self.design.mixed_with(None))

    def swap_programs(self) -> None:
        """Put the second program under the brush. The population stays the same."""
        if (second := self.design.second) is not None:
            self.adopt(replace(second, share=round(1 - self.share, 10)).mixed_with(self.design))

    def load_mixture(self) -> None:
        first, second = (Design.of(rate, ends=self.ends) for rate in two_cell_types())
        self.adopt(first.mixed_with(second))

    @property
    def share(self) -> float:
        return self.design.share

    @share.setter
    def share(self, share: float) -> None:
        self.adopt(replace(self.design, share=round(share, 10)), "share")

    @property
    def locus_kb(self) -> float:
        x = self.design.rate.x.values
        return float(x[min(int(self.locus * len(x)), len(x) - 1)])

    @property
    def apparent_rate(self) -> xr.DataArray:
        """What the exact inverse makes of the whole population."""
        return self._latest("apparent", lambda: exact_inverse(self.design.program.unreplicated, self.design.speed))
