"""The state of the Measure and Infer steps."""

import threading

import numpy as np
import xarray as xr
from traitlets import Bool, Float, Instance, Int

import kjma_widgets as kjma

from ..._checks import Array
from ..._warn import quietly
from ..jobs import Job, Report
from .design import DesignState
from .records import blank
from .results import Measurement, Reconstruction


class State(DesignState):
    samples = Int(9, min=2)
    noise = Float(0.05, min=0)
    measurement = Instance(Measurement, allow_none=True)

    choose_prior = Bool(False, help="Whether to leave the prior for the model to choose.")
    prior_length = Float(15.0, min=0)
    prior_duration = Float(10.0, min=0)
    reconstruction = Instance(Reconstruction, allow_none=True)

    def __init__(self, start: xr.DataArray | kjma.TimeCourse | None = None) -> None:
        if isinstance(start, kjma.TimeCourse):
            super().__init__(blank(np.linspace(0, start.times.max() or 1.0, 101), start.x))
            self.measurement, self.choose_prior = Measurement(start), True
        elif start is None or isinstance(start, xr.DataArray):
            super().__init__(kjma.examples.two_zones() if start is None else start)
        else:
            cure = 'Pick one chromosome, as in data["chrI"].' if isinstance(start, dict) else "Or leave it out."
            raise ValueError(
                f"start must be a rate (an xarray.DataArray) or a TimeCourse, not a {type(start).__name__}. {cure}"
            )
        self.fitting = Job(self.lock)
        self.brought: Measurement | None = self.measurement
        self._seed = 0

    @property
    def jobs(self) -> tuple[Job, ...]:
        return (self.fitting,)

    def close(self) -> None:
        self.fitting.cancel()
        self.fitting.wait()

    # Measure

    @property
    def times(self) -> Array:
        return np.linspace(self.design.duration / 5, self.design.duration, self.samples)

    def measure(self) -> None:
        """Run a new experiment, with new noise."""
        data = kjma.observe(self.design.program, self.times, self.noise, seed=self._seed)
        self.measurement = Measurement(data, self.design, self.noise, self._seed)
        self._seed += 1

    def restore_data(self) -> None:
        self.measurement = self.brought

    @property
    def data_stale(self) -> str:
        """What has changed since the data were made, or nothing."""
        made = self.measurement
        if made is None or made.truth is None:
            return ""
        if not made.truth.matches(self.design):
            return "the design has changed"
        return "the experiment has changed" if (made.noise, len(made.data.times)) != (self.noise, self.samples) else ""

    # Infer

    @property
    def prior(self) -> kjma.Prior | None:
        if self.choose_prior:
            return None
        return kjma.Prior(rate=1e-4, decades=3, length=self.prior_length, duration=self.prior_duration)

    def start_fit(self) -> None:
        made, prior = self.measurement, self.prior
        if made is None:
            raise ValueError("There are no data yet. Make some in the third step.")

        def work(report: Report, cancel: threading.Event) -> Reconstruction:
            model = kjma.Model(made.data, v=made.truth.v if made.truth else None, noise=made.noise, prior=prior)
            with quietly():  # The panel shows the fit's warnings.
                return Reconstruction(model.fit(progress=report, cancel=cancel), made, prior)

        self.fitting.start(work, lambda result: setattr(self, "reconstruction", result))

    @property
    def fit_stale(self) -> str:
        """What has changed since the fit was made, or nothing."""
        made = self.reconstruction
        if made is None:
            return ""
        if made.measurement is not self.measurement:
            return "the data have changed"
        return self.data_stale or ("the prior has changed" if made.prior != self.prior else "")
