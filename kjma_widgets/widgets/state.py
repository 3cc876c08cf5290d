"""Everything the workbench knows and can do, with no drawing."""

import threading
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import xarray as xr
from traitlets import Bool, Enum, Float, HasTraits, Instance, Int, Unicode

import kjma_widgets as kjma

from .._checks import Array
from .._warn import quietly
from .brush import TOOLS, Point, Stroke
from .jobs import Job, Report, explain
from .records import PRESETS, Design, Measurement, Reconstruction, blank

STEPS = ("Design", "Watch", "Measure", "Infer")

_UNDO_STEPS = 200


class State(HasTraits):
    """The state that all panels share.

    Callbacks, cells and jobs may each run in a thread of their own, so they hold `lock` while they use it.
    """

    step = Enum(STEPS, "Design")
    error = Unicode()

    design = Instance(Design)
    tool = Enum(TOOLS, "raise")
    brush_size = Float(0.14, min=0.01, max=1, help="The brush's diameter, as a share of the canvas.")
    brush_strength = Float(0.8, min=0, max=1)

    moment = Float(0.3, min=0, max=1, help="The time being watched, as a share of the design's duration.")

    samples = Int(9, min=2)
    noise = Float(0.05, min=0)
    measurement = Instance(Measurement, allow_none=True)

    choose_prior = Bool(False, help="Whether to leave the prior for the model to choose.")
    prior_length = Float(15.0, min=0)
    prior_duration = Float(10.0, min=0)
    reconstruction = Instance(Reconstruction, allow_none=True)

    def __init__(self, start: xr.DataArray | kjma.TimeCourse | None = None) -> None:
        super().__init__()
        self.lock = threading.RLock()
        self.fitting = Job(self.lock)
        self.brought: Measurement | None = None
        self._history: deque[tuple[xr.DataArray, float | None]] = deque(maxlen=_UNDO_STEPS)
        self._stroke: Stroke | None = None
        self._seed = 0
        if isinstance(start, kjma.TimeCourse):
            self.brought = self.measurement = Measurement(start)
            self.design = Design.of(blank(np.linspace(0, start.times.max() or 1.0, 101), start.x))
            self.choose_prior = True
        elif start is None or isinstance(start, xr.DataArray):
            self.design = Design.of(kjma.examples.two_zones() if start is None else start)
        else:
            cure = 'Pick one chromosome, as in data["chrI"].' if isinstance(start, dict) else "Or leave it out."
            raise ValueError(
                f"start must be a rate (an xarray.DataArray) or a TimeCourse, not a {type(start).__name__}. {cure}"
            )

    @contextmanager
    def action(self) -> Iterator[None]:
        """Wraps what the user does in the browser, where an exception would go unseen."""
        with self.lock, self.hold_trait_notifications():  # So that nothing is drawn half changed.
            try:
                self.error = ""
                yield
            except Exception as error:
                self.error = explain(error)

    def close(self) -> None:
        self.fitting.cancel()
        self.fitting.wait()

    # Design

    @property
    def v(self) -> float:
        return self.design.v

    @v.setter
    def v(self, v: float) -> None:
        self.design = Design(self.design.rate, v)

    def load(self, rate: Any) -> None:
        """Replace the rate, in a way that can be undone."""
        design = Design.of(rate, self.v)
        self._history.append((self.design.rate, self.v))
        with self.hold_trait_notifications():
            self._stroke, self.design, self.error = None, design, ""

    def load_preset(self, name: str) -> None:
        self.load(PRESETS[name]())

    def begin_stroke(self, view: Point) -> None:
        """Put the brush down on a canvas that shows this many kb and minutes."""
        radius = self.brush_size * view[0] / 2, self.brush_size * view[1] / 2
        self._stroke = Stroke(self.design.rate, self.tool, radius, self.brush_strength)
        self._history.append((self.design.rate, None))  # Undoing a stroke leaves the speed alone.

    def paint(self, points: Iterable[Point]) -> None:
        if self._stroke is not None:
            self.design = Design(self._stroke.extend(points), self.v)

    @property
    def can_undo(self) -> bool:
        return bool(self._history)

    def undo(self) -> None:
        if self._history:
            rate, v = self._history.pop()
            self._stroke, self.design = None, Design(rate, v or self.v)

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
