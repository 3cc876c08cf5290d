"""The maximum a posteriori estimate."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import xarray as xr

from .settings import Settings

if TYPE_CHECKING:
    from .model import Model


class Fit:
    """The most probable replication program, as `Model.fit` returns it.

    Attributes
    ----------
    program : xarray.Dataset
        The variables of `forward`, on the data's bins, from the start of S phase to ``settings.until``.
    predicted : xarray.DataArray
        What the program predicts for each measurement, as (time, x).
    converged : bool
        False if the search stopped early. `message` says why.
    message : str
    warnings : tuple of str
        Reasons to doubt the result.
    settings : Settings
        All that was assumed, given or chosen.
    model : Model
    """

    def __init__(
        self,
        model: "Model",
        settings: Settings,
        program: xr.Dataset,
        predicted: xr.DataArray,
        converged: bool,
        message: str,
        warnings: tuple[str, ...],
        evidence: Callable[[], float],
    ) -> None:
        self.model, self.settings, self.program, self.predicted = model, settings, program, predicted
        self.converged, self.message, self.warnings = converged, message, warnings
        self._evidence = evidence

    @property
    def log_evidence(self) -> float:
        """ln P(d | β) by Laplace's method, with all constants. Of two models of the same data, the higher is better.

        It is worked out on first use, and is NaN for a fit that did not converge.
        """
        return self._evidence()

    def __repr__(self) -> str:
        chosen = f"Chosen from the data: {', '.join(self.model.chosen)}." if self.model.chosen else ""
        lines = dict.fromkeys([f"Fit of {self.model.data}", f"{self.settings}.", chosen, self.message, *self.warnings])
        return "\n".join(filter(None, lines))
