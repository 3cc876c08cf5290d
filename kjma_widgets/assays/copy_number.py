"""Copy number in unsynchronised cells: sort-seq, and marker frequency."""

import math
from typing import Any, Self

import numpy as np

from .. import _checks
from .._checks import Array
from . import scales, synthetic
from .base import Assay
from .operator import Operator, Setup, integral
from .registry import AssayKind

_EARLIEST = 0.15  # The mean time of the earliest places, as a share of the latest places'.
_FREE_GAIN = 0.2  # The SD of the log gain of real data, where it can be inferred.


class CopyNumber(Assay):
    """Relative copy number along one chromosome, in cells that are not synchronised.

    With T the time at which a cell copies a place, sort-seq is modelled as gain × (2 − ⟨T⟩ / s_phase), and marker
    frequency as gain × ⟨2^(−T / doubling)⟩. Neither holds any times: see ``Fit.assumed``.

    Parameters
    ----------
    ratio : array [x] or [sample, x]
        Reads from replicating cells over reads from cells that are not replicating, at any scale. NaN is missing.
    x : array
        Evenly spaced bin centres in kb.
    cells : {"sorted", "growing"}
        Cells sorted for S phase (sort-seq), or a whole culture in exponential growth (marker frequency).
    culture, circular, notes
        As in `Assay`. Unless `culture` is true, the gain is taken to be 1.

    Attributes
    ----------
    measured : xarray.DataArray
        With dims ``("sample", "x")``.

    Examples
    --------
    >>> import kjma_widgets as kjma
    >>> CopyNumber.observe(kjma.forward(kjma.examples.two_zones()), noise=0.03, seed=0, s_phase=40)
    <CopyNumber: 1 sample of sorted cells, 100 bins of 1 kb, 0% missing>
    """

    name = "copy number"
    quantity = "relative copy number"
    kinds = (
        AssayKind(
            "sort-seq",
            "Sort-seq",
            "Cells in S phase hold more copies of early places.",
            options={"cells": "sorted"},
            noise=0.03,
            noise_range=(0.005, 0.2, 0.005),
        ),
        AssayKind(
            "marker-frequency",
            "Marker frequency",
            "A growing culture holds more copies of early places.",
            options={"cells": "growing"},
            noise=0.01,
            noise_range=(0.002, 0.06, 0.002),
        ),
    )
    relative_noise = True
    _labels = "ratio", "sample", "", "1"

    def __init__(
        self,
        ratio: Any,
        x: Any,
        *,
        cells: str = "sorted",
        culture: bool = False,
        circular: bool = False,
        notes: Any = (),
    ) -> None:
        super().__init__(ratio, x, culture=culture, circular=circular, notes=notes)
        if not np.nanquantile(self.measured.values, 0.25) > 0:
            raise ValueError("ratio must be above zero, but much of it is not. If it is a log2 ratio, give 2**ratio.")
        self.cells = _checks.choice("cells", cells, ("sorted", "growing"))
        self.uses = "gain", "s_phase" if cells == "sorted" else "doubling"

    @classmethod
    def observe(  # type: ignore[override]
        cls,
        program: Any,
        noise: Any,
        seed: int | None = None,
        *,
        s_phase: float | None = None,
        doubling: float | None = None,
        resolution: float | None = None,
    ) -> Self:
        """A synthetic experiment on what `forward` or `simulate` returns.

        Give the minutes of `s_phase` for sort-seq, or the `doubling` time for marker frequency. See `observe` for the
        other arguments.
        """
        if (s_phase is None) == (doubling is None):
            raise ValueError("Give either s_phase, for sort-seq, or doubling, for marker frequency, in minutes.")
        program = synthetic.program_of(program, whole=True)
        if doubling is None:
            signal = 2 - program.mean_time.values / _checks.number("s_phase", s_phase)
        else:
            s, t, _ = synthetic.unreplicated(program)
            weight = 2 ** (-t / _checks.number("doubling", doubling))
            signal = 1 + np.diff(weight) @ s((t[1:] + t[:-1]) / 2)
        values, x = synthetic.recorded(signal, program, noise, seed, resolution)
        return cls(values, x, cells="growing" if doubling else "sorted", circular=synthetic.is_circle(program))

    def describe(self) -> str:
        return f"{super().describe()} of {self.cells} cells"

    def operator(self, setup: Setup) -> Operator:
        times, weights, first = integral(setup.until)
        minutes = getattr(setup, self.uses[1])
        if self.cells == "sorted":
            offset, weights = 2 - first / minutes, -weights / minutes
        else:
            fall = math.log(2) / minutes
            offset, weights = 1 - fall * first, -fall * weights * np.exp(-fall * times)
        gains = np.full(len(self.measured), setup.gain or 1.0)
        # A gain would trade against the start of S phase, so it is free only if something else fixes that.
        free = _FREE_GAIN if self.culture and setup.anchored else 0.0
        return Operator(times, np.outer(gains, weights), gains * offset, gain_sd=free)

    def _levels(self) -> tuple[float, float]:
        low, high = scales.extremes(self._mean())
        return min(max(low, high / 100), high / 1.02), high

    def guess_gain(self) -> float:
        if not self.culture:
            return 1.0
        low, high = self._levels()
        return high / (2 - _EARLIEST) if self.cells == "sorted" else high * (high / low) ** _EARLIEST

    def guess_timing(self) -> Array:
        ratio = np.where(self._mean() > 0, self._mean(), np.nan) / self.guess_gain()
        return 2 - ratio if self.cells == "sorted" else -np.log2(ratio)

    def guess_end(self, start: float) -> float:
        if self.cells == "sorted":
            return super().guess_end(start)
        return 1.6 * max(math.log2(self.guess_gain() / self._levels()[0]), 0.03)

    def guess_reach(self) -> float:
        return scales.reach(self.guess_timing(), self.bin_width, self.guess_end(0))

    def assumptions(self, setup: Setup) -> list[str]:
        if self.cells == "sorted":
            return [f"The sorted cells are taken to be spread evenly over an S phase of {setup.s_phase:.3g} min."]
        return [f"The culture is taken to grow steadily, and to double every {setup.doubling:.3g} min."]
