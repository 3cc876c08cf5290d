"""What the Measure and Infer steps produce."""

from dataclasses import dataclass

from ...assays.time_course import TimeCourse
from ...inference.fit import Fit
from ...inference.prior import Prior
from .records import Design


@dataclass(frozen=True, eq=False)
class Measurement:
    """Data, with the design and settings that made them. Data that the user brought have neither."""

    data: TimeCourse
    truth: Design | None = None
    noise: float | None = None
    seed: int | None = None


@dataclass(frozen=True, eq=False)
class Reconstruction:
    """A fit, with the measurement it was made from and the prior asked for, if any."""

    fit: Fit
    measurement: Measurement
    prior: Prior | None
