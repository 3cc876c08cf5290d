"""For each setting that was left out: a first guess, and a ladder of values to try."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._checks import Array
from ...assays import time_course_readout as course
from ...assays.base import Data, Profile
from ...assays.copy_number import CopyNumber
from ...assays.fibres import Fibres
from ...assays.fork_directions import ForkDirections
from ...assays.noise.estimation import apparent_noise
from ...assays.noise.model import Noise, level, rounded
from ...assays.repli_seq import RepliSeq
from ...assays.replication_times import ReplicationTimes
from ...assays.time_course import TimeCourse
from ..prior import AdditivePrior, Prior
from ..priors.point_origins import Origins
from ..problem import course_of, uniform_rate
from ..settings import Settings, own_name, packed, plain_name
from .fixed import Given
from .systematics import PUBLISHED_SPEED, default_leeway

_ROUND = np.array([1, 1.5, 2, 3, 5, 7])
_SPEEDS = np.r_[3:30, 30:61:3] / 10
_RATIOS = 1.2 ** np.arange(-6, 7)
_DECADES = np.array([0.03, 0.1, 0.25, 0.5, 0.75, 1, 1.5, 2, 3, 4])
_GAINS = np.r_[2:21] / 20
_BLURS = np.array([0, 0.03, 0.05, 0.075, 0.1, 0.13, 0.16, 0.2, 0.25, 0.3, 0.4])
# The speed shapes a fit most. The noise goes last, or it would grow to cover the other guesses' misfit.
CLOCK = ("v", "start", "spread", "s_phase", "doubling", "blur")
_ORDER = (*CLOCK, "gain", "decades", "interaction", "rate", "length", "duration", "noise")


def _round_numbers(low: float, high: float, mantissas: Array = _ROUND) -> Array:
    values = np.array([float(f"{m}e{power}") for power in range(-14, 9) for m in mantissas])
    return values[(values >= low) & (values <= high)]


def nearest(ladder: Array, value: float) -> int:
    return int(np.argmin(np.abs(ladder - value)))


def at_rungs(ladder: Array, rungs: tuple[float, float]) -> tuple[float, float]:
    """An interval from fractional rungs. An end that is off the ladder is open: 0 or inf."""
    low, high = np.interp(rungs, np.arange(len(ladder)), ladder, left=0.0, right=math.inf)
    return float(low), float(high)


@dataclass(frozen=True)
class Request:
    """What a model was given: settings with a first guess in each gap, and the values to try there."""

    given: Given
    guess: Settings
    ladders: dict[str, Array]
    # Data without times fix only v × their unit of time. It is cheaper to vary v, and to change the unit afterwards.
    unit: str | None

    @property
    def chosen(self) -> tuple[str, ...]:
        return tuple(self.unit if name == "v" and self.unit else name for name in self.ladders)


def noise_ladder(noise: Noise, least: float = 0.0) -> Array:
    ladder = rounded(level(noise) * 1.06 ** np.arange(-25, 40), 3)
    return ladder[ladder >= min(least, ladder[25])]


class _Gaps:
    def __init__(self, data: Data, given: Given) -> None:
        self.data, self.given, self.parts = data, given, data._parts
        self.ladders: dict[str, Array] = {}
        self.speed, self.course = given.v or PUBLISHED_SPEED, course_of(data)
        self.timed = any(part._TIMED for part in self.parts)
        self.units: dict[str, Any] = {part._clock: part for part in self.parts if part._clock}
        self.unit: str | None = None

    def given_or(self, name: str, given: float | None, ladder: Array, guess: float) -> float:
        if given is not None:
            return given
        self.ladders[name] = ladder
        return float(ladder[nearest(ladder, guess)])

    def noise(self, k: int) -> Noise:
        noise, part = self.given.noise[k], self.parts[k]
        if noise is None:
            noise = apparent_noise(part)
            if not isinstance(part, Fibres):  # Its likelihood is only approximate, and cannot judge its own scatter.
                self.ladders[own_name("noise", k, len(self.parts))] = noise_ladder(noise)
        return noise

    def gain(self, k: int) -> float | None:
        gain, part = self.given.gain[k], self.parts[k]
        if gain:
            return gain
        if isinstance(part, ForkDirections):
            return self.given_or(own_name("gain", k, len(self.parts)), gain, _GAINS, part._apparent_gain())
        return float(rounded(part._apparent_gain(), 3)) if isinstance(part, CopyNumber) else None

    def entry(self) -> tuple[float, float]:
        start, spread = self.given.start, self.given.spread
        if self.course and self.course.culture:
            last = course.span(self.course, 0.0)
            step = _round_numbers(0, last / 40)[-1]
            start = self.given_or(
                "start", start, step * np.arange(0.9 * last // step), course.apparent_start(self.course)
            )
            spreads = step * np.array([0, 2, 3, 4, 5, 6, 8, 10, 12])
            spread = self.given_or("spread", spread, spreads, (last - start) / 10)
        elif start is None and not self.course:
            times = (part for part in self.parts if isinstance(part, ReplicationTimes) and part.culture)
            start = min((float(rounded(part._apparent_start(), 3)) for part in times), default=None)
        return start or 0.0, spread or 0.0

    def until(self, start: float) -> float:
        """When all has been copied. Experiments that measure minutes know best."""
        if self.given.until:
            return self.given.until
        if self.course:
            end = course.apparent_end(self.course, start)
            # A time course may stop with some DNA left. The others see that too.
            return end if len(self.parts) == 1 or self.course._until else float(rounded(1.2 * end, 2))
        ends = [part._apparent_end(start) for part in self.parts if isinstance(part, ReplicationTimes)]
        ends = ends or [part._extent() * t for name, part in self.units.items() if (t := getattr(self.given, name))]
        return float(rounded(max(ends or [part._reach() / self.speed for part in self.parts]), 2))

    def clock(self, until: float) -> dict[str, float]:
        """v, and the minutes in each unit of time."""
        given = self.given
        fixed = self.timed or any(getattr(given, name) for name in self.units)
        if self.timed:
            found = {"v": self.given_or("v", given.v, _SPEEDS, self.speed)}
        elif fixed and not given.v:
            apparent = max(part._reach() for part in self.parts) / until
            found = {"v": self.given_or("v", given.v, rounded(apparent * _RATIOS, 2), apparent)}
        else:
            found = {"v": self.speed}
        for name, part in self.units.items():
            if minutes := getattr(given, name):
                found[name] = minutes
            elif not fixed and not self.unit and not given.until:
                self.unit, self.ladders["v"] = name, self.speed * _RATIOS
                found[name] = until / part._extent()
            else:
                guess = (until if fixed or self.unit else part._reach() / self.speed) / part._extent()
                found[name] = self.given_or(name, None, rounded(guess * _RATIOS, 2), guess)
        if any(isinstance(part, RepliSeq) for part in self.parts):
            found["blur"] = self.given_or("blur", given.blur, _BLURS, 0.1)
        return found

    def prior(self, v: float, start: float, until: float) -> Any:
        data, prior = self.data, self.given.prior
        if prior is None:
            plain = isinstance(data, Fibres) or (isinstance(data, TimeCourse) and not data.culture)
            prior = Prior() if plain else AdditivePrior()
        span, dx = course.span(self.course, start) if self.course else until, float(data.x[1] - data.x[0])
        typical = uniform_rate(data, v, start, until)
        if isinstance(prior, Origins):  # Its rate is an origin's, not a kb's.
            typical *= 3 * dx * len(data.x) / len(prior.positions)
        options = {
            "length": (np.r_[0, _round_numbers(0.999 * dx, dx * len(data.x))], max(3 * dx, v * span / 10)),
            "duration": (_round_numbers(span / 10, span * 10), span / 2),
            "decades": (_DECADES, 1.0),
            "rate": (_round_numbers(typical / 1e5, typical * 30, np.array([1, 3])), typical / 3),
            "interaction": (_DECADES, 0.25),
        }
        if not self.course:  # One number for each bin cannot resolve less than two.
            options["length"] = _round_numbers(1.999 * dx, dx * max(len(data.x), 8)), v * span / 25
        values = {
            name: self.given_or(name, getattr(prior, name), *options[name]) for name in options if hasattr(prior, name)
        }
        if isinstance(data, Fibres) and "length" in self.ladders:  # They cannot tell places apart.
            values["length"] = 10.0 ** math.ceil(math.log10(1e3 * v * until))
        # Without a time course, the data say too little about the course in time to choose these by.
        for name in options if isinstance(data, Fibres) else () if self.course else ("rate", "duration", "interaction"):
            self.ladders.pop(name, None)
        return replace(prior, **values)


def request(data: Data, given: Given) -> Request:
    gaps = _Gaps(data, given)
    for part, noise in zip(data._parts, given.noise, strict=True):
        if isinstance(part, Profile) and part._empty and not (noise and given.until):
            raise ValueError(f"The {part._NAME} has no data here to choose its settings by. Leave it out of the list.")
    noise, gain = (packed(map(each, range(len(data._parts)))) for each in (gaps.noise, gaps.gain))
    start, spread = gaps.entry()
    until = gaps.until(start)
    clock = gaps.clock(until)
    prior = gaps.prior(gaps.speed if gaps.timed else clock["v"], start, until)
    ends = given.ends or ("open" if isinstance(data, Fibres) else "periodic" if data.circular else "closed")
    leeway = default_leeway(data, given, until) if given.leeway is None else given.leeway
    guess = Settings(clock.pop("v"), noise, prior, ends, start, spread, until, gain, leeway=leeway, **clock)
    order = sorted(gaps.ladders, key=lambda name: _ORDER.index(plain_name(name)[0]))
    return Request(given, guess, {name: gaps.ladders[name] for name in order}, gaps.unit)
