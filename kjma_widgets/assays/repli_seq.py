"""Repli-seq: the DNA being made in cells sorted into successive fractions of S phase."""

from typing import Any, Self

import numpy as np
from scipy import special

from .. import _checks
from .._checks import Array
from . import scales, synthetic
from .base import Assay
from .operator import Operator, Setup, nodes
from .registry import AssayKind

_GAIN_SD = 0.5  # Scaling each fraction to a mean of 1 hides how much of the DNA it made.
_BACKGROUND, _BACKGROUND_SD = 0.1, 1.0  # DNA pulled down without a label, as a share of the mean signal.
_QUANTILES = special.ndtri((np.arange(101) + 0.5) / 101)


def _cuts(fractions: int, s_phase: float, blur: float) -> Array:
    """[cut, quantile]: the minutes at which the sorter parts each fraction from the next, over the cells."""
    return s_phase * (np.arange(1, fractions)[:, None] / fractions + blur * _QUANTILES)


class RepliSeq(Assay):
    """Newly made DNA along one chromosome, in two or more sorted fractions of S phase.

    Fraction k of K is modelled as K times the share of cells that copy a place in the kth of K equal slices of
    ``s_phase``. Sorting blurs the slices' edges by ``blur`` S phases. There are no times: see ``Fit.assumed``.

    Parameters
    ----------
    signal : array [fraction, x]
        Earliest fraction first, each scaled to a mean of about 1 over the genome. NaN is missing.
    x : array
        Evenly spaced bin centres in kb.
    culture, circular, notes
        As in `Assay`. If `culture` is true, each fraction also has a gain and a background.

    Attributes
    ----------
    measured : xarray.DataArray
        With dims ``("fraction", "x")``.

    Examples
    --------
    >>> import kjma_widgets as kjma
    >>> RepliSeq.observe(kjma.forward(kjma.examples.two_zones()), noise=0.1, seed=0, fractions=6, s_phase=40)
    <RepliSeq: 6 fractions, 100 bins of 1 kb, 0% missing>
    """

    name = "Repli-seq"
    quantity = "new DNA"
    kinds = (
        AssayKind(
            "repli-seq",
            "Repli-seq",
            "The DNA being made in each slice of S phase, early to late.",
            words="Repli-seq",
            noise=0.2,
            noise_range=(0.05, 1, 0.05),
        ),
    )
    uses = ("s_phase", "blur")
    _labels = "signal", "fraction", "nascent DNA", "1"
    relative_noise = True
    tails = 4.0  # Fractions with little signal are far noisier than the rest.

    def __init__(self, signal: Any, x: Any, *, culture: bool = False, circular: bool = False, notes: Any = ()) -> None:
        super().__init__(signal, x, culture=culture, circular=circular, notes=notes)
        if len(self.measured) < 2:
            raise ValueError("signal has one fraction, which says nothing of timing. Give two or more, as rows.")
        if not 0.2 < (mean := np.nanmean(self.measured.values)) < 5:
            raise ValueError(f"signal has a mean of {mean:.3g}. Divide each fraction by its mean over the genome.")

    @classmethod
    def observe(  # type: ignore[override]
        cls,
        program: Any,
        noise: Any,
        seed: int | None = None,
        *,
        s_phase: float,
        fractions: int = 16,
        blur: float = 0.05,
        resolution: float | None = None,
    ) -> Self:
        """A synthetic experiment on what `forward` or `simulate` returns. See `observe` for the other arguments."""
        program, fractions = synthetic.program_of(program, whole=True), _checks.count("fractions", fractions, 2)
        s, _, x = synthetic.unreplicated(program)
        cuts = _cuts(fractions, _checks.number("s_phase", s_phase), _checks.number("blur", blur, zero=True))
        later = np.array([np.ones(len(x)), *(s(times).mean(axis=0) for times in cuts), np.zeros(len(x))])
        values, x = synthetic.recorded(-fractions * np.diff(later, axis=0), program, noise, seed, resolution)
        return cls(values, x, circular=synthetic.is_circle(program))

    def operator(self, setup: Setup) -> Operator:
        assert setup.s_phase is not None and setup.blur is not None
        count, times = len(self.measured), np.r_[0, nodes(setup.until)]
        place = _cuts(count, setup.s_phase, setup.blur).clip(0, setup.until)[..., None] / times[1]
        later = np.maximum(1 - np.abs(place - np.arange(len(times))), 0).mean(axis=1)  # s is linear between times.
        weights = -count * np.diff([np.eye(len(times))[0], *later, np.zeros(len(times))], axis=0)
        if not self.culture:
            return Operator(times, weights, 1e-6)  # So that a logarithm stays finite.
        return Operator(times, weights, gain_sd=_GAIN_SD, extra=_BACKGROUND, extra_sd=_BACKGROUND_SD)

    def guess_timing(self) -> Array:
        values = self.measured.values.clip(0)
        floors = np.array([[np.nanquantile(row, 0.1) if np.isfinite(row).any() else 0] for row in values])
        above = (values - floors).clip(0) + 1e-9
        return (np.arange(len(values)) + 0.5) / len(values) @ above / above.sum(axis=0)

    def guess_reach(self) -> float:
        return scales.reach(self.guess_timing(), self.bin_width, self.guess_end(0))

    def assumptions(self, setup: Setup) -> list[str]:
        return [f"The fractions are taken to be equal slices of an S phase of {setup.s_phase:.3g} min."]
