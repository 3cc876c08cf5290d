"""What all kinds of data have in common. docs/development.md says what a new kind must supply."""

import copy
from collections.abc import Sequence
from typing import Any, ClassVar, Self

import numpy as np
import xarray as xr

from .. import _checks
from .._checks import Array
from ..theory.rates import X_ATTRS
from .noise.model import Noise
from .operator import Reading, Setup


class Data:
    """Anything that a `Model` takes: one experiment, or several on one chromosome."""

    _NAME: ClassVar[str]  # In a sentence, as in "fitted to ...".
    culture: bool
    circular: bool = False
    notes: tuple[str, ...]

    @property
    def x(self) -> Array:
        """The centres in kb of the bins on which results are given."""
        raise NotImplementedError

    @property
    def _parts(self) -> Sequence["Assay"]:
        raise NotImplementedError

    def _from_parts(self, parts: Sequence["Assay"]) -> "Data":
        return parts[0]

    @property
    def _placed(self) -> list["Profile"]:
        """The parts that lie along the genome."""
        return [part for part in self._parts if isinstance(part, Profile)]

    def _covered(self) -> np.ndarray:
        """Which bins of `x` have data of any kind."""
        covered = np.zeros(len(self.x), bool)
        for part in self._placed:
            own = np.floor((self.x - part.x[0]) / part._width + 0.5).astype(int)
            inside = (own >= 0) & (own < len(part.x))
            covered[inside] |= np.isfinite(part.measured.values).any(axis=0)[own[inside]]
        return covered

    def _cut(self, bins: slice) -> "Data":
        """The data on some of the bins of `x`."""
        x, half = self.x[bins], (self.x[1] - self.x[0]) / 2
        return self._from_parts([part._between(x[0] - half, x[-1] + half) for part in self._parts])


class Assay(Data):
    """One experiment."""

    _TIMED: ClassVar[bool] = False  # Whether it measures minutes.
    measured: xr.DataArray
    _until: float | None = None  # The last time of the program observed, if there was one.

    def _note(self, culture: bool, circular: bool, notes: Any) -> None:
        self.culture, self.circular = bool(culture), bool(circular)
        self.notes = (notes,) if isinstance(notes, str) else tuple(notes)

    @property
    def _parts(self) -> Sequence["Assay"]:
        return (self,)

    @property
    def _options(self) -> dict[str, Any]:
        """The constructor's keywords, as JSON can hold them."""
        return {"culture": self.culture, "notes": self.notes}

    @property
    def _clock(self) -> str | None:
        """The setting that turns its unit of time into minutes, if it has one."""
        return None

    def _between(self, low: float, high: float) -> Self:
        return self

    def _reach(self) -> float:
        """Roughly how far, in kb, a fork could travel before all is copied."""
        raise NotImplementedError

    def _assumed(self, setup: Setup) -> list[str]:
        """What it takes on trust, in sentences."""
        return []


class Profile(Assay):
    """An experiment with values on even bins, as `measured` [sample, x]."""

    _RELATIVE: ClassVar[bool] = False  # Whether a real one's noise multiplies its signal.
    _LEAST_NOISE: ClassVar[float] = 1e-3  # Of a real one.
    # Real tracks also drift, as with GC content, over about this many bins. Left out of the noise, that bends the rate.
    _DRIFT_BINS: ClassVar[int] = 40
    _TAILS: ClassVar[float] = 8.0  # Near Gaussian within 2 SDs, and forgiving of repeats and unmappable bins.

    def _hold(self, name: str, values: Any, x: Any, dim: str, long_name: str, units: str = "1") -> None:
        x = _checks.axis("x", x, 2)
        _checks.even_step("x", x, "Keep every bin, with NaN where there is no measurement.")
        values = np.atleast_2d(_checks.floats(name, values))
        if values.ndim != 2 or values.shape[1] != len(x):
            cure = "Transpose it." if len(values) == len(x) else f"Give one row per {dim}."
            raise ValueError(f"{name} has shape {values.shape}, but there are {len(x)} bins. {cure}")
        if np.isinf(values).any():
            at = x[np.isinf(values).any(axis=0)][0]
            raise ValueError(f"{name} is infinite at {at:g} kb. Mark missing data with NaN.")
        if np.isnan(values).all():
            raise ValueError(f"{name} holds no data: every value is NaN. Give at least one measurement.")
        coords = {dim: np.arange(1, len(values) + 1), "x": ("x", x, X_ATTRS)}
        self.measured = xr.DataArray(values, coords, (dim, "x"), name, {"long_name": long_name, "units": units})

    @property
    def x(self) -> Array:
        """The bin centres in kb."""
        return self.measured.x.values

    @property
    def _width(self) -> float:
        return float(self.x[1] - self.x[0])

    @property
    def _empty(self) -> bool:
        """True only of a window, or of a part of a `Joint` whose files lack the chromosome."""
        return bool(np.isnan(self.measured.values).all())

    @property
    def _options(self) -> dict[str, Any]:
        return super()._options | {"circular": self.circular}

    def _with(self, values: Array, x: Array) -> Self:
        """The same experiment, with other values on other bins."""
        other, old = copy.copy(self), self.measured
        coords = {old.dims[0]: old[old.dims[0]], "x": ("x", x, X_ATTRS)}
        other.measured = xr.DataArray(values, coords, old.dims, old.name, dict(old.attrs))
        return other

    def _between(self, low: float, high: float) -> Self:
        """On the same bins, continued as far as need be, whose centres lie between two places."""
        first, end = (int(np.ceil((edge - self.x[0]) / self._width - 1e-6)) for edge in (low, high))
        bins = np.arange(first, max(end, first + 2))
        own = bins.clip(0, len(self.x) - 1)
        values = np.where(own == bins, self.measured.values[:, own], np.nan)
        other = self._with(values, self.x[own] + (bins - own) * self._width)
        other.circular = False
        return other

    def _merged(self, count: int) -> Self:
        """The means of this many bins at a time."""
        values = np.pad(self.measured.values, [(0, 0), (0, -len(self.x) % count)], constant_values=np.nan)
        values = values.reshape(len(values), -1, count)
        seen = np.isfinite(values).sum(axis=-1)
        means = np.nansum(values, axis=-1) / np.where(seen, seen, np.nan)
        return self._with(means, self.x[0] + self._width * (count * np.arange(means.shape[1]) + (count - 1) / 2))

    def _signal(self, values: Array) -> Array:
        """From values as they are held to what a `Reading` gives. It is its own inverse."""
        return values

    def _seen(self, noise: Noise) -> np.ndarray:
        """Which points count. Under relative noise, a signal of zero or less means no coverage."""
        signal = self._signal(self.measured.values)
        seen = signal > 0 if noise.relative else np.isfinite(signal)
        if not seen.any() and not self._empty:
            raise ValueError(
                "Relative noise needs copy numbers or other signals above zero, and there are none. Check the data."
            )
        return seen

    def _reading(self, setup: Setup) -> Reading:
        """How each sample follows from s."""
        raise NotImplementedError

    def _lateness(self) -> Array:
        """For each bin, a rough measure of when it is copied, in the experiment's own unit of time. NaN in gaps."""
        raise NotImplementedError

    def _mean(self) -> Array:
        """Over the samples."""
        seen = np.isfinite(self.measured.values).sum(axis=0)
        return np.nansum(self.measured.values, axis=0) / np.where(seen, seen, np.nan)

    def _about(self) -> str:
        count = len(self.measured)
        return f"{count} {self.measured.dims[0]}{'s' * (count > 1)}"

    def __repr__(self) -> str:
        missing = np.isnan(self.measured.values).mean()
        return (
            f"<{type(self).__name__}: {self._about()}, {len(self.x):,} bins of {self._width:g} kb"
            f"{' on a circle' * self.circular}, {missing:.0%} missing>"
        )
