"""How a time course sees a program, and what it says at a glance about where a fit should start."""

import numpy as np
from scipy import ndimage

from .._checks import Array
from .operator import Reading
from .time_course import TimeCourse

_GAIN_SD = 0.1  # Normalised tracks are taken to be right to about 10%.
# A sample has left S phase if its typical copy number is near 2, and its latest stretches are near the typical one.
_DOUBLED, _FLAT, _FLATTEST = 1.7, 0.06, 0.015  # How near depends on the noise.
_LITTLE = 0.05  # An unreplicated share that is not worth following beyond the last sample.
SPREADS = 2.5  # The entry into S phase is followed for this many SDs either way.


def mean_fractions(data: TimeCourse) -> tuple[Array, Array]:
    """The times that have data, ascending, and the mean s at each."""
    values = data.unreplicated.values
    used = np.flatnonzero(np.isfinite(values).any(axis=1))
    used = used[np.argsort(data.times[used], kind="stable")]
    return data.times[used], np.nanmean(values[used], axis=1)


def _finished(copies: Array) -> bool:
    """Medians and a ratio, so that neither outliers nor the sample's gain matter."""
    late, typical = np.quantile(ndimage.median_filter(copies, 15), [0.03, 0.5])
    noise = np.median(np.abs(np.diff(copies, prepend=0)))  # About its SD.
    return bool(typical > _DOUBLED and typical - late < np.clip(2 * noise, _FLATTEST * typical, _FLAT * typical))


def running_times(data: TimeCourse) -> np.ndarray:
    """Which samples the model must reach. Leaving out those after S phase keeps the lattice short."""
    values = data.unreplicated.values
    counts = np.isfinite(values).sum(axis=1)
    if not data.culture:
        return counts > 0
    running = np.array(
        [n > 0 and not _finished(2 - row[np.isfinite(row)]) for row, n in zip(values, counts, strict=True)]
    )
    return (counts > 0) & (data.times <= (data.times[running].max() if running.any() else np.inf))


def span(data: TimeCourse, start: float) -> float:
    """The minutes from the start of S phase to the last sample in it."""
    minutes = float(data.times[running_times(data)].max()) - start
    if minutes <= 0:
        raise ValueError(
            f"No sample was taken after S phase starts, at {start:g} min, so the data say nothing about the rate. "
            "Add a later time."
        )
    return minutes


def clock(data: TimeCourse, start: float, spread: float) -> tuple[Array, Array, Array]:
    """Minutes of S phase, each sample's share of cells at each [sample, minute], and its share not yet in S phase."""
    running, since = running_times(data), data.times - start
    if spread == 0:
        minutes = np.unique(since[running])
        shares = 1.0 * (since[:, None] == minutes)
    else:
        # The trapezoid rule integrates a Gaussian well at a step of one SD.
        step = min(spread, max(since[running].max(), spread) / 8)
        offsets = np.arange(-np.ceil(SPREADS * spread / step), np.ceil(SPREADS * spread / step) + 1)
        minutes = step * (np.unique(np.round(since[running, None] / step) + offsets))
        distance = (minutes - since[:, None]) / spread
        shares = np.exp(-(distance**2) / 2) * (np.abs(distance) < SPREADS + 1)
        shares /= np.maximum(shares.sum(axis=1, keepdims=True), 1e-300)
    shares *= running[:, None]
    return minutes[minutes > 0], shares[:, minutes > 0], shares[:, minutes <= 0].sum(axis=1)


def reading(data: TimeCourse, start: float, spread: float) -> Reading:
    """The copy number 2 − s, averaged over the cells' entry into S phase."""
    minutes, shares, waiting = clock(data, start, spread)
    return Reading(minutes, -shares, 2 - waiting, gain_sd=_GAIN_SD * data.culture)


def _uniform_misses(data: TimeCourse, starts: Array) -> tuple[Array, Array]:
    """Values of v I, and how badly exp(−v I (t − start)²) misses the mean s, as [start, v I]."""
    times, s = mean_fractions(data)
    products = np.logspace(-4, 4, 161) / max(times.max(), 1e-9) ** 2
    since = np.maximum(times - starts[:, None, None], 0)
    return products, ((np.exp(-products[:, None] * since**2) - s.clip(0.01, 0.99)) ** 2).sum(axis=-1)


def uniform_rate(data: TimeCourse, v: float, start: float) -> float:
    products, misses = _uniform_misses(data, np.array([start]))
    return float(products[np.argmin(misses)] / v)


def apparent_start(data: TimeCourse) -> float:
    """A little before S phase would have started at a constant rate, since real rates begin low."""
    times = data.times[running_times(data)]
    if len(np.unique(times)) < 2:
        return 0.0
    starts = np.linspace(0, 0.9 * times.max(), 91)
    start = starts[np.argmin(_uniform_misses(data, starts)[1].min(axis=1))]
    return float(start - (times.max() - start) / 4)


def _last_sample(data: TimeCourse) -> tuple[float, float]:
    """The minute of the last sample in S phase, and its mean s."""
    times, s = mean_fractions(data)
    last = np.flatnonzero(times <= data.times[running_times(data)].max())[-1]
    return float(times[last]), float(s[last])


def stops_early(data: TimeCourse) -> bool:
    """Whether much of S phase comes after the last sample in it."""
    return _last_sample(data)[1] >= _LITTLE


def apparent_end(data: TimeCourse, start: float) -> float:
    """The minute of S phase by which replication should be over: the last sample's, unless much is left then."""
    if data._until is not None:
        return data._until
    minute, left = _last_sample(data)
    minutes = minute - start
    if left < _LITTLE:
        return minutes
    # Continue s = exp(−a t²) down to half a percent, within reason.
    return float(np.ceil(minutes * min(np.sqrt(np.log(0.005) / np.log(min(left, 0.99))), 3)))
