"""For each hyperparameter that was left out: a first guess, and a grid of values to try."""

import math
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from ..._checks import Array
from ...assays.base import Data
from ...assays.joint import all_synchronous, default_ends, positional, synchronous
from ...assays.noise.model import Noise, level, rounded
from ...constants import PUBLISHED_SPEED
from ..priors.base import rate_model
from ..priors.gaussian_process import AdditivePrior, Prior
from ..problem import guess_end, time_observed, uniform_rate
from ..settings import Settings, own_name, packed, plain_name
from .fixed import Fixed
from .systematics import default_systematics

NOISE_STEP = 1.06
_ROUND = np.array([1, 1.5, 2, 3, 5, 7])
_SPEEDS = np.r_[3:30, 30:61:3] / 10
_RATIOS = 1.2 ** np.arange(-6, 7)
_DECADES = np.array([0.03, 0.1, 0.25, 0.5, 0.75, 1, 1.5, 2, 3, 4])
_SPREADS = np.array([0, 2, 3, 4, 5, 6, 8, 10, 12])  # In steps of the start's grid.
_GAINS = np.r_[2:21] / 20
_EXPONENTS = np.array([1, 1.25, 1.5, 1.75, 2, 2.25, 2.5, 3, 3.5, 4, 5])
_SHARES = np.array([0, 0.03, 0.05, 0.075, 0.1, 0.13, 0.16, 0.2, 0.25, 0.3, 0.4])
# The speed shapes a fit most. The noise goes last, or it would grow to cover the other guesses' misfit.
CLOCK = ("v", "start", "spread", "s_phase", "doubling", "avrami", "blur", "pulse")
_ORDER = (*CLOCK, "gain", "decades", "interaction", "weight", "rate", "length", "duration", "noise")


@cache
def _all_round(mantissas: tuple[float, ...]) -> Array:
    return np.array([float(f"{m}e{power}") for power in range(-14, 9) for m in mantissas])


def _round_numbers(low: float, high: float, mantissas: Array = _ROUND) -> Array:
    """Those between two limits."""
    values = _all_round(tuple(mantissas.tolist()))
    return values[(values >= low) & (values <= high)]


def nearest(grid: Array, value: float) -> int:
    """The index of the nearest grid point."""
    return int(np.argmin(np.abs(grid - value)))


def at_indices(grid: Array, indices: tuple[float, float]) -> tuple[float, float]:
    """An interval from fractional indices. An end that is off the grid is open: 0 or inf."""
    low, high = np.interp(indices, np.arange(len(grid)), grid, left=0.0, right=math.inf)
    return float(low), float(high)


@dataclass(frozen=True)
class SearchSpace:
    """What the user fixed, a first guess at everything else, and the values to try there."""

    fixed: Fixed
    guess: Settings
    grids: dict[str, Array]
    # Data without times fix only v × their unit of time. It is cheaper to vary v, and to change the unit afterwards.
    unit: str | None

    @property
    def chosen(self) -> tuple[str, ...]:
        """The names of the hyperparameters that the data will choose."""
        return tuple(self.unit if name == "v" and self.unit else name for name in self.grids)


def noise_grid(noise: Noise, least: float = 0.0) -> Array:
    """Typical SDs to try, from a quarter of this one to ten times it, and none much below `least`."""
    grid = rounded(level(noise) * NOISE_STEP ** np.arange(-25, 40), 3)
    return grid[grid >= min(least, grid[25])]


def default_prior(data: Data) -> Prior:
    """With every hyperparameter left out."""
    return Prior() if not positional(data) or (all_synchronous(data) and not data.culture) else AdditivePrior()


class _Guesses:
    """Fills the gaps in `fixed` one by one, and collects their `grids`."""

    def __init__(self, data: Data, fixed: Fixed) -> None:
        self.data, self.fixed, self.parts = data, fixed, data.parts
        self.grids: dict[str, Array] = {}
        self.speed, self.synchronous = fixed.v or PUBLISHED_SPEED, synchronous(data)
        self.timed = any(part.timed for part in self.parts)
        self.units = {part.clock: part for part in self.parts if part.clock}
        self.unit: str | None = None

    def fixed_or(self, name: str, fixed: float | None, grid: Array, guess: float) -> float:
        """The user's value; or else the grid point nearest the guess, from which the grid will be searched."""
        if fixed is not None:
            return fixed
        self.grids[name] = grid
        return float(grid[nearest(grid, guess)])

    def noise(self, k: int) -> Noise:
        """That of part k."""
        noise, part = self.fixed.noise[k], self.parts[k]
        if noise is None:
            noise = part.guess_noise()
            if part.positional:  # Any other likelihood is only approximate, and cannot judge its own scatter.
                self.grids[own_name("noise", k, len(self.parts))] = noise_grid(noise)
        return noise

    def gain(self, k: int) -> float | None:
        """That of part k. Any gain but a direction's would trade against the start, and keeps its first guess."""
        gain, part = self.fixed.gain[k], self.parts[k]
        if gain or "gain" not in part.uses:
            return gain
        if part.directional:
            return self.fixed_or(own_name("gain", k, len(self.parts)), gain, _GAINS, part.guess_gain())
        return float(rounded(part.guess_gain(), 3))

    def entry(self) -> tuple[float, float]:
        """The mean and SD of the minute at which cells enter S phase."""
        start, spread = self.fixed.start, self.fixed.spread
        real = [part for part in self.synchronous or self.parts if part.culture and "start" in part.uses]
        if real and self.synchronous:
            last = time_observed(self.data, 0.0)
            step = _round_numbers(0, last / 40)[-1]
            start = self.fixed_or("start", start, step * np.arange(0.9 * last // step), real[0].guess_start())
            if any("spread" in part.uses for part in real):
                spread = self.fixed_or("spread", spread, step * _SPREADS, (last - start) / 10)
        elif start is None:
            start = min((float(rounded(part.guess_start(), 3)) for part in real if not part.empty), default=None)
        return start or 0.0, spread or 0.0

    def until(self, start: float) -> float:
        """When all has been copied. Experiments that measure minutes know best."""
        if self.fixed.until:
            return self.fixed.until
        if self.synchronous:
            end = guess_end(self.data, start)
            # They may stop with some DNA left, which the others see too.
            known = all_synchronous(self.data) or any(part.program_end for part in self.synchronous)
            return end if known else float(rounded(1.2 * end, 2))
        ends = [part.guess_end(start) for part in self.parts if part.timed]
        ends = ends or [part.guess_end(0) * t for name, part in self.units.items() if (t := getattr(self.fixed, name))]
        return float(rounded(max(ends or [part.guess_reach() / self.speed for part in self.parts]), 2))

    def clock(self, until: float) -> dict[str, float]:
        """v, and the minutes in each unit of time."""
        fixed = self.fixed
        paced = self.timed or any(getattr(fixed, name) for name in self.units)
        if self.timed:
            found = {"v": self.fixed_or("v", fixed.v, _SPEEDS, self.speed)}
        elif paced and not fixed.v:
            apparent = max(part.guess_reach() for part in self.parts) / until
            found = {"v": self.fixed_or("v", fixed.v, rounded(apparent * _RATIOS, 2), apparent)}
        else:
            found = {"v": self.speed}
        for name, part in self.units.items():
            if minutes := getattr(fixed, name):
                found[name] = minutes
            elif not paced and not self.unit and not fixed.until:
                self.unit, self.grids["v"] = name, self.speed * _RATIOS
                found[name] = until / part.guess_end(0)
            else:
                guess = (until if paced or self.unit else part.guess_reach() / self.speed) / part.guess_end(0)
                found[name] = self.fixed_or(name, None, rounded(guess * _RATIOS, 2), guess)
        return found | self.gates()

    def gates(self) -> dict[str, float]:
        """Those of cells that are sorted into fractions."""
        found = {}
        for name in ("avrami", "blur", "pulse"):
            if count := max((len(part.measured) for part in self.parts if name in part.uses), default=0):
                # Few fractions cannot tell a long S phase from a wide blur, so the search starts from a wide one.
                grid, guess = {"avrami": (_EXPONENTS, 2), "blur": (_SHARES, max(0.4 / count, 0.05))}.get(
                    name, (_SHARES, 0.1)
                )
                found[name] = self.fixed_or(name, getattr(self.fixed, name), grid, guess)
                if count < 3 and name != "blur":  # A single cut has only a place and a width.
                    self.grids.pop(name, None)
        return found

    def prior(self, v: float, start: float, until: float) -> Any:
        """The user's prior or the default one, with every hyperparameter filled in."""
        data, prior, placed = self.data, self.fixed.prior, bool(positional(self.data))
        prior = default_prior(data) if prior is None else prior
        if placed and all(value is not None for value in vars(prior).values()):
            return prior
        span, dx = time_observed(data, start) or until, data.bin_width
        typical = rate_model(prior).typical_rate(prior, uniform_rate(data, v, start, until), dx * len(data.x))
        options = {
            "length": (np.r_[0, _round_numbers(0.999 * dx, dx * len(data.x))], max(3 * dx, v * span / 10)),
            "duration": (_round_numbers(span / 10, span * 10), span / 2),
            "decades": (_DECADES, 1.0),
            "rate": (_round_numbers(typical / 1e5, typical * 30, np.array([1, 3])), typical / 3),
            "interaction": (_DECADES, 0.25),
            "weight": (_round_numbers(0.999 * dx, 1000 * dx, np.array([1, 3])), 30 * dx),
        }
        if not self.synchronous:  # One number for each bin cannot resolve less than two.
            options["length"] = _round_numbers(1.999 * dx, dx * max(len(data.x), 8)), v * span / 25
        values = {
            name: self.fixed_or(name, getattr(prior, name), *options[name]) for name in options if hasattr(prior, name)
        }
        if not placed and "length" in self.grids:  # The data cannot tell places apart.
            values["length"] = 10.0 ** math.ceil(math.log10(1e3 * v * until))
        # Without samples at known minutes, the data say too little about the course in time to choose these by.
        for name in () if self.synchronous else ("rate", "duration", "interaction") if placed else options:
            self.grids.pop(name, None)
        return replace(prior, **values)


def search_space(data: Data, fixed: Fixed) -> SearchSpace:
    """First guesses and grids for all that is not fixed."""
    guesses = _Guesses(data, fixed)
    for part, noise in zip(data.parts, fixed.noise, strict=True):
        if part.empty and not (noise and fixed.until):
            raise ValueError(f"The {part.name} has no data here to choose its settings by. Leave it out of the list.")
    noise, gain = (packed(map(each, range(len(data.parts)))) for each in (guesses.noise, guesses.gain))
    start, spread = guesses.entry()
    until = guesses.until(start)
    clock = guesses.clock(until)
    prior = guesses.prior(guesses.speed if guesses.timed else clock["v"], start, until)
    ends = fixed.ends or default_ends(data)
    leeway = default_systematics(data, fixed, until) if fixed.leeway is None else fixed.leeway
    guess = Settings(clock.pop("v"), noise, prior, ends, start, spread, until, gain, leeway=leeway, **clock)
    order = sorted(guesses.grids, key=lambda name: _ORDER.index(plain_name(name)[0]))
    return SearchSpace(fixed, guess, {name: guesses.grids[name] for name in order}, guesses.unit)
