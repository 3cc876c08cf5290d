"""The stretch of space and time on which a rate is inferred."""

from dataclasses import dataclass

import numpy as np

from .._checks import Array, open_sides
from ..theory.fields import Fields


@dataclass(frozen=True)
class Domain:
    """Each of the data's bins is `split` cells. Beyond each open end lie `margin` more cells."""

    x: Array  # The data's bin centres.
    t: Array  # The times of the programs reported.
    ends: str
    split: int
    margin: int
    cut_short: float | None = None  # The last minute that the data resolve, if S phase goes on after it.
    seen_whole: bool = False  # Whether some experiment sees all of S phase.

    @property
    def dx(self) -> float:
        """The width of a cell in kb."""
        return float(self.x[-1] - self.x[0]) / (len(self.x) - 1) / self.split

    @property
    def before(self) -> int:
        """The cells to the left of the data."""
        return self.margin * open_sides(self.ends)[0]

    @property
    def cells(self) -> int:
        """Their number, with the margins."""
        return len(self.x) * self.split + self.before + self.margin

    @property
    def centres(self) -> Array:
        """Of the cells, in kb."""
        return self.x[0] + (np.arange(self.cells) - self.before - (self.split - 1) / 2) * self.dx

    def fields(self, rate: Array, v: float) -> Fields:
        """The program of a rate [t, cell]."""
        return Fields(rate, self.dx, float(self.t[1]), v, self.ends)

    def merged(self, values: Array) -> Array:
        """From cells to bins, along the last axis."""
        return values if self.split == 1 else values.reshape(*values.shape[:-1], -1, self.split).mean(axis=-1)
