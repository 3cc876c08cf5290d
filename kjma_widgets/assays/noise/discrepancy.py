"""Model discrepancy (Kennedy and O'Hagan 2001): what real data would differ from the model by, even without noise.

Real origins are points, real forks and cells differ in speed, and no protocol recovers all DNA alike. Such errors are
as smooth as the signal and grow with it, and deeper sequencing does not shrink them. So each sample gets a Gaussian
process on the signal's own scale, as the drift of its noise. The evidence, the fit and the draws then all allow for it.
"""

import math
from dataclasses import replace

import numpy as np

from ..._checks import Array
from ...constants import DISCREPANCY_SPANS, LEAST_DRIFT_BINS, UNABSORBED
from .. import scales
from .model import Noise, rounded


def _signal_sd(sample: Array) -> float:
    """From the covariance of neighbouring bins, to which white noise adds nothing."""
    if len(known := sample[np.isfinite(sample)]) < 3:
        return 0.0
    known = known.clip(*np.quantile(known, [0.02, 0.98]))
    known -= known.mean()
    return math.sqrt(max(float(np.mean(known[1:] * known[:-1])), 0.0))


def with_discrepancy(noise: Noise, signal: Array, width: float, share: float, misfit: float = math.inf) -> Noise:
    """The noise of a signal [sample, x] on bins of `width` kb, with a drift of at least this share of its SD.

    `misfit` is the slow variance that a fit has left. Where that shows the share to be less, it is taken to be.
    """
    signal = np.log(np.where(signal > 0, signal, np.nan)) if noise.relative else signal
    if not (sds := np.array([_signal_sd(sample) for sample in signal])).any():
        return noise
    share = min(share, math.sqrt(max(misfit, 0) / np.mean(sds**2)) / UNABSORBED)
    clearest = signal[np.argmax(sds)]
    bins = scales.memory(clearest.clip(*np.nanquantile(clearest, [0.02, 0.98])), 1)
    return replace(
        noise,
        drift=rounded(np.maximum(noise.drift, share * sds), 2),
        correlation=rounded(width * max(bins, LEAST_DRIFT_BINS), 2),
        serial=round(math.exp(-DISCREPANCY_SPANS / len(signal)), 2) * (len(signal) > 1),
    )
