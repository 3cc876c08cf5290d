"""The state of all four steps."""

import os

import numpy as np
import xarray as xr

from ... import examples
from ...assays.base import Data
from ...assays.joint import positional
from ...results.fit import Fit
from ...results.posterior import Posterior
from ..jobs import Job
from .literals import packed
from .opening import OpeningState, fitted_rate
from .parts import holds_unreplicated, last_minute
from .presets import blank
from .script import script
from .script_watch import watch_blocks

_MOST_BINS = 2000


def _canvas(data: Data) -> xr.DataArray:
    """A blank design that lies under the data."""
    if not positional(data):
        return blank(np.linspace(0, 50, 101), np.arange(100) + 0.5)
    last, x = last_minute(data), data.x
    if len(x) > _MOST_BINS and last is None:
        half = (x[1] - x[0]) / 2
        x = np.linspace(x[0] - half, x[-1] + half, 2 * _MOST_BINS + 1)[1::2]
    return blank(np.linspace(0, last or 60, 101), x)


class State(OpeningState):
    def __init__(self, start: xr.DataArray | xr.Dataset | Data | Fit | Posterior | None = None) -> None:
        if isinstance(start, Data):
            super().__init__(_canvas(start))
            self.set_data(start)
        elif isinstance(start, Fit | Posterior):
            super().__init__(fitted_rate(start if isinstance(start, Fit) else start.fit))
            self._from_fit = self.design
            with self.lock:
                self.open_result(start)
        elif start is None or isinstance(start, xr.DataArray | xr.Dataset):
            super().__init__(examples.two_zones() if start is None else start)
            if self.design.origins:
                self.tool = "origins"
        else:
            cure = 'Pick one chromosome, as in data["chrI"].' if isinstance(start, dict) else "Or leave it out."
            if isinstance(start, str | os.PathLike):
                cure = "Open a file with kjma.load or kjma.read first."
            raise ValueError(
                "start must be a rate (an xarray.DataArray), what kjma.point_origins returns, a TimeCourse or other "
                f"data, a Fit or a Posterior, not a {type(start).__name__}. {cure}"
            )

    @property
    def jobs(self) -> tuple[Job, ...]:
        return self.fitting, self.reading, self.saving, self.testing, self.refining

    def script(self) -> str:
        """Python that reproduces the design, the data and the results, even those that are out of date."""
        with self.lock:
            result = (self.infer_view == "Bands" and self.sampled) or self.reconstruction or self.measurement
            shown = {"Measure": self.measurement, "Infer": result}.get(self.step)
            closing = *watch_blocks(self), *self._inverse_code()
            return script(self.design, self.measurement, *self.results, self.compared, shown, *closing)

    def _inverse_code(self) -> list[str]:
        if self.infer_view != "Exact inverse":
            return []
        try:
            self.exact_inverse()
        except ValueError:  # The view shows no inverse either.
            return []
        v = self.inverse_speed
        written = packed(v) if isinstance(v, np.ndarray) else repr(v)
        parts = self.measurement.data.parts if self.measurement else ()
        at = next(k for k, part in enumerate(parts) if holds_unreplicated(part))
        course = f"data.parts[{at}]" if len(parts) > 1 else "data"
        call = f"kjma.exact_inverse({course}, v={written}, smooth_kb={self.inverse_smoothing!r})"
        return [f"# The exact inverse\ninverse = {call}"]

    def close(self) -> None:
        for job in self.jobs:
            job.cancel()
        for job in self.jobs:
            job.wait()
