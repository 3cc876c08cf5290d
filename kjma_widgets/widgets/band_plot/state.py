"""What a band plot shows."""

from typing import Any

import xarray as xr
from traitlets import Float, Unicode

from ... import _checks
from ...constants import LEVEL
from ...results.fit import Fit
from ...results.posterior import Posterior, fit_of
from ...theory.design.design import Design
from ...theory.variables import VARIABLES
from ..drawing.axes import edges
from ..provenance import design_of
from ..state import State
from .bands import Bands


class BandState(State):
    name = Unicode("polarity")
    level = Float(LEVEL)

    def __init__(self, name: str = "polarity") -> None:
        super().__init__()
        self.result: Fit | Posterior | None = None
        self.truth: Any = None
        self.true_design: Design | None = None
        self.known: Bands | None = None  # The result's bands, if a host has worked them out already.
        self.times: tuple[float, ...] = ()
        self.set_name(name)

    def set_result(self, result: Any) -> None:
        if not isinstance(result, Fit | Posterior | None):
            cure = ' Pick one chromosome, as in result["chrI"].' * hasattr(result, "tracks")
            raise ValueError(f"result must be a Posterior or a Fit, not a {type(result).__name__}.{cure}")
        self.result = result
        self.touch()

    def set_truth(self, truth: Any) -> None:
        self.true_design, self.truth = design_of(truth, "truth"), truth
        self.touch()

    def set_name(self, name: str) -> None:
        self.name = _checks.choice("name", name, tuple(VARIABLES))

    def set_level(self, level: float) -> None:
        self.level = _checks.level(level)

    @property
    def time(self) -> float:
        """In minutes. Until it is set, it is a good moment of whatever the result."""
        return self.times[0] if self.times else float(f"{0.3 * self.axes[1]:.3g}")

    @time.setter
    def time(self, time: float) -> None:
        self.times = (_checks.number("time", time, zero=True),)
        self.touch()

    @property
    def programs(self) -> tuple[xr.Dataset | None, xr.Dataset | None]:
        """The MAP estimate and the truth."""
        best = None if self.result is None else fit_of(self.result).program
        return best, self.true_design.program if self.true_design else None

    @property
    def axes(self) -> tuple[tuple[float, float], float]:
        known = [program for program in self.programs if program is not None]
        return (edges(known[0].x.values), min(float(one.t[-1]) for one in known)) if known else super().axes

    @property
    def bands(self) -> Bands | None:
        result, name, level = self.result, self.name, self.level
        if not (isinstance(result, Posterior) and result.sizes["draw"]):
            return None
        return self.known or self.latest("bands", lambda: Bands.of(result, None, (name,), level), result, name, level)
