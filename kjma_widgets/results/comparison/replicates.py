"""Each replicate's estimates on one chromosome's common bins and origins, and then on a common clock."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import integrate, ndimage

from ..._checks import Array, Indices
from ...assays import binning
from ...constants import FEWEST_BINS
from ...inference.priors.base import correlation_length, known_origins
from ...inference.settings import Settings
from ...theory.variables import PROFILES
from ..fit import Fit
from ..origin_calls import MOMENTS, candidates, measure, moments
from ..posterior import Posterior, draws_of, fit_of

_NAMES = [*PROFILES, "rate", "initiations", "unreplicated"]
_SCALED = (*PROFILES[1:], "efficiency")  # With the polarity.
TIMES = ("mean_time", "time", "own", "neighbours")


@dataclass(frozen=True)
class Site:
    """An origin of either condition: its centre in bins, the bins that count as its own, and any name."""

    centre: float
    own: Indices
    name: str


@dataclass
class Replicate:
    """Posterior means and variances: of PROFILES over x, and of time, efficiency, own and neighbours over origins."""

    means: dict[str, Array]
    variances: dict[str, Array]
    t: Array
    # [origin, t]: the chance that it has not fired, were no fork to come; and that none has come, were it not to fire.
    unfired: Array
    unreached: Array
    settings: Settings

    def rescale(self, pace: float, shift: float, strength: float) -> None:
        """Put it on another clock."""
        self.t = pace * self.t + shift
        for name in self.variances:
            factor = strength if name in _SCALED else pace
            self.variances[name] = factor**2 * self.variances[name]
            if name in self.means:
                self.means[name] = factor * self.means[name] + shift * (name in TIMES)


@dataclass
class Chromosome:
    """All the replicates of both conditions, the first's before the second's."""

    x: Array
    covered: np.ndarray
    sites: list[Site]
    replicates: list[Replicate]

    @property
    def near_data(self) -> np.ndarray:
        """Fits bridge short gaps."""
        return ~ndimage.binary_opening(~self.covered, np.ones(2 * FEWEST_BINS))


def _on(x: Array, own: Array, values: Array) -> Array:
    """[..., own] interpolated onto x."""
    if len(x) == len(own) and np.allclose(x, own):
        return values
    place = np.interp(x, own, np.arange(len(own)))
    low = np.minimum(place.astype(int), len(own) - 2)
    return values[..., low] * (low + 1 - place) + values[..., low + 1] * (place - low)


def _sites(fits: Sequence[Fit], x: Array, covered: np.ndarray) -> list[Site]:
    dx = float(x[1] - x[0])
    pooled = {
        name: np.array([_on(x, fit.data.x, fit.program[name].values) for fit in fits])
        for name in ("initiation_profile", "polarity")
    }
    length = max(correlation_length(fit.settings.prior, 0.0) for fit in fits)
    known: dict[float, str] = next(filter(None, (known_origins(fit.settings.prior, x) for fit in fits)), {})
    found = candidates(pooled, length, dx, fits[0].settings.ends == "periodic", (np.array([*known]) - x[0]) / dx)
    names = [*known.values()]
    sites = [Site(centre, own, "" if k is None else names[k]) for centre, own, k in found if covered[own].any()]
    return sorted(sites, key=lambda site: site.centre)


def _programs(result: Fit | Posterior, most: int) -> Iterator[dict[str, Array]]:
    """The MAP estimate, or about so many draws."""
    if isinstance(result, Fit):
        yield {name: result.program[name].values for name in _NAMES}
        return
    draws = draws_of(result).thinned(math.ceil(most / result.sizes["chain"]))
    yield from (draws.one(index, _NAMES, slice(0, len(draws.x))) for index in np.ndindex(draws.which.shape))


def _competing_risks(program: dict[str, Array], t: Array, dx: float, v: float, sites: list[Site]) -> Array:
    """[(unfired, unreached), origin, t]. Their product is s at the origin, since Λ is a sum over sources."""
    bins = program["rate"].shape[1]
    own, sizes = np.concatenate([site.own for site in sites]), [len(site.own) for site in sites]
    centres = np.array([round(site.centre) % bins for site in sites])
    apart = np.abs(own - np.repeat(centres, sizes))
    hazards = dx * integrate.cumulative_trapezoid(program["rate"][:, own], t, axis=0, initial=0)
    rows = np.maximum(
        np.arange(len(t))[:, None] - np.maximum(np.minimum(apart, bins - apart), 0.25) * dx / (v * t[1]), 0
    )
    low = np.minimum(rows.astype(int), len(t) - 2)
    arrived = (low + 1 - rows) * np.take_along_axis(hazards, low, 0) + (rows - low) * np.take_along_axis(
        hazards, low + 1, 0
    )
    cone = np.add.reduceat(arrived, np.cumsum([0, *sizes[:-1]]), axis=1)
    others = -np.log(np.maximum(program["unreplicated"][:, centres], 1e-300)) - cone
    return np.exp(-np.array([cone.T, np.maximum.accumulate(np.maximum(others, 0)).T]))


def _replicate(
    result: Fit | Posterior, x: Array, sites: list[Site], most: int, share: float, pause: Callable[[], None]
) -> Replicate:
    fit, dx = fit_of(result), float(x[1] - x[0])
    t, rows, risks = fit.program.t.values, [], []
    for drawn in _programs(result, most):
        pause()
        program = {name: _on(x, fit.data.x, values) for name, values in drawn.items()}
        rows.append([*(program[name] for name in PROFILES), *moments(t, program["rate"], program["initiations"])])
        risks.append(_competing_risks(program, t, dx, fit.settings.v, sites) if sites else np.empty((2, 0, len(t))))
    values = dict(zip((*PROFILES, *MOMENTS), np.swapaxes(rows, 0, 1), strict=True))
    # What a draw shares throughout the genome is set aside with the clock, so its uncertainty no longer counts.
    common = values["mean_time"].mean(axis=1, keepdims=True)
    values["mean_time"] -= share * (common - common.mean())
    shape, (unfired, unreached) = (len(sites), len(rows)), np.swapaxes(risks, 0, 1)
    found = {name: values[name] for name in PROFILES} | {
        "time": np.reshape([values["mean_time"][:, site.own].mean(axis=1) for site in sites], shape).T,
        "efficiency": np.reshape([measure(values, site.centre, site.own, dx)[0] for site in sites], shape).T,
    }
    means = {name: own.mean(axis=0) for name, own in found.items()}
    found["own"] = integrate.trapezoid(unfired * unreached.mean(axis=0), t)
    found["neighbours"] = found["time"] - found["own"]
    variances = {name: own.var(axis=0) for name, own in found.items()}
    return Replicate(means, variances, t, unfired.mean(axis=0), unreached.mean(axis=0), fit.settings)


def gather(
    name: str, results: Sequence[Fit | Posterior], most: int, share: float, pause: Callable[[], None]
) -> Chromosome:
    """On the first one's bins, as far as all have them, from `most` draws of each.

    `share` is the chromosome's part in setting the clock.
    """
    fits = [fit_of(result) for result in results]
    x = fits[0].data.x
    x = x[(x >= max(fit.data.x[0] for fit in fits) - 1e-6) & (x <= min(fit.data.x[-1] for fit in fits) + 1e-6)]
    covered = np.all([np.interp(x, fit.data.x, binning.covered(fit.data)) > 0.5 for fit in fits], axis=0)
    if covered.sum() < 2:
        raise ValueError(
            f"The two have no data on the same stretch of {name or 'the chromosome'}. Are they one genome?"
        )
    sites = _sites(fits, x, covered)
    return Chromosome(x, covered, sites, [_replicate(result, x, sites, most, share, pause) for result in results])


def _line(first: Array, second: Array, stretch: bool) -> tuple[float, float]:
    """The pace and shift that match the second's times to the first's, in the places that changed least."""
    kept = np.ones(len(first), bool)
    for _ in range(10):
        pace = float(first[kept].std() / max(second[kept].std(), 1e-9)) if stretch else 1.0
        shift = float(np.median((first - pace * second)[kept]))
        misses = np.abs(first - pace * second - shift)
        kept = misses <= 3.7 * np.median(misses)  # 2.5 SDs
    return pace, shift


def line_up(chromosomes: Sequence[Chromosome], firsts: int, stretch: bool, scaled: bool) -> tuple[float, float]:
    """Put all on the clock of the first condition's replicates. Gives the second's mean pace and shift.

    The pace may `stretch` if the data leave it open. If they are `scaled`, the polarity follows v and the pace.
    """
    cultures = list(zip(*(one.replicates for one in chromosomes), strict=True))
    times = np.array(
        [
            np.concatenate([r.means["mean_time"][c.covered] for r, c in zip(own, chromosomes, strict=True)])
            for own in cultures
        ]
    )
    v = np.mean([own[0].settings.v for own in cultures[:firsts]])
    lines = np.array([_line(times[:firsts].mean(axis=0), own, stretch) for own in times])
    # A condition moves as one, by its mean, so that its replicates do not each settle on other places as unchanged.
    centre = times[firsts:].mean(axis=0)
    pace, shift = _line(times[:firsts].mean(axis=0), centre, stretch)
    lines[firsts:] = [np.multiply(pace, _line(centre, own, stretch)) + np.array([0, shift]) for own in times[firsts:]]
    for own, (pace, shift) in zip(cultures, lines, strict=True):
        for replicate in own:
            replicate.rescale(pace, shift, pace * v / replicate.settings.v if scaled else 1.0)  # Since p = v dT/dx.
    return tuple(lines[firsts:].mean(axis=0).tolist())


def match_efficiencies(chromosomes: Sequence[Chromosome], firsts: int) -> None:
    """The same for efficiencies. How much a fit gives to dispersed initiation shifts them all alike."""
    cultures = list(zip(*(one.replicates for one in chromosomes), strict=True))
    shares = np.array([np.concatenate([one.means["efficiency"] for one in own]) for own in cultures])
    for own, found in zip(cultures, shares, strict=True):
        slope, level = _line(shares[:firsts].mean(axis=0), found, stretch=True)
        for one in own:
            one.means["efficiency"] = (slope * one.means["efficiency"] + level).clip(0, 1)
            one.variances["efficiency"] *= slope**2


def attribute(chromosome: Chromosome, firsts: int) -> None:
    """Give each replicate the part of each origin's time that is its ``own``, and the rest, its ``neighbours``'.

    The first is the mean time that its own rate would give among the forks that reach it in an average condition.
    """
    replicates = chromosome.replicates
    t = np.linspace(min(one.t[0] for one in replicates), min(one.t[-1] for one in replicates), 200)
    unreached = np.array([_on(t, one.t, one.unreached) for one in replicates])
    typical = (unreached[:firsts].mean(axis=0) + unreached[firsts:].mean(axis=0)) / 2
    for one in replicates:
        one.means["own"] = integrate.trapezoid(_on(t, one.t, one.unfired) * typical, t)
        one.means["neighbours"] = one.means["time"] - one.means["own"]
