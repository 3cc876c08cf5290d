"""The hyperparameters β of a model."""

from dataclasses import dataclass, field, fields, replace
from typing import Any

from ..assays.base import Data
from ..assays.noise.model import Noise, at_level, level
from ..assays.operator import Setup

UNITS = {
    "v": "kb/min",
    "noise": "1",
    "rate": "1/(kb min)",
    "decades": "decades",
    "length": "kb",
    "duration": "min",
    "interaction": "decades",
    "trend": "decades",
    "weight": "kb",
    "start": "min",
    "spread": "min",
    "gain": "1",
    "s_phase": "min",
    "doubling": "min",
    "blur": "1",
    "pulse": "1",
    "avrami": "1",
}
OF_ASSAYS = ("s_phase", "doubling", "blur", "pulse", "avrami")  # These are None unless an experiment uses them.
MAY_BE_ZERO = ("length", "spread", "blur", "pulse")
SYSTEMATICS = ("clock", "start", "polarity", "stretch", "pivot")  # The keys of `leeway`. All but the last are SDs.


@dataclass(frozen=True)
class Settings:
    """The hyperparameters β: all that a fit assumed, whether it was given or chosen from the data.

    Attributes
    ----------
    v : float
        Fork speed in kb/min.
    noise : Noise
        For a `Joint`, a tuple with one for each part.
    prior : Prior, AdditivePrior, Origins or Zones
    ends : str
    start, spread : float
        The mean and SD, in the data's minutes, of the time at which cells enter S phase.
    until : float
        The last minute of S phase that programs cover, and so the end of the profiles' integrals.
    gain, s_phase, doubling, blur, leeway, pulse, avrami
        As in `Model`. Those that the data have no use for are None.
    """

    v: float
    noise: Any
    prior: Any
    ends: str
    start: float
    spread: float
    until: float
    gain: Any = None
    s_phase: float | None = None
    doubling: float | None = None
    blur: float | None = None
    leeway: dict[str, float] = field(default_factory=dict)
    pulse: float | None = None
    avrami: float | None = None

    def __str__(self) -> str:
        entry = f", S phase entered at {self.start:g} ± {self.spread:g} min" if self.start or self.spread else ""
        own = (name for name in ("gain", *OF_ASSAYS) if getattr(self, name) is not None)
        rest = "".join(f", {name} = {getattr(self, name)}" for name in own)
        return f"v = {self.v:g} kb/min, {self.noise}, {self.prior}, {self.ends} ends{entry}{rest}"


def each(value: Any, count: int = 1) -> tuple[Any, ...]:
    """A noise or gain as a tuple with one for each experiment."""
    return value if isinstance(value, tuple) else (value,) * count


def packed(values: Any) -> Any:
    """The other way: one experiment's stands alone."""
    values = tuple(values)
    return values[0] if len(values) == 1 else values if any(one is not None for one in values) else None


def own_name(name: str, part: int, parts: int) -> str:
    """What one experiment's noise or gain is called. Among several they are numbered from 1."""
    return name if parts == 1 else f"{name}_{part + 1}"


def plain_name(name: str) -> tuple[str, int | None]:
    """The other way, with the number of the experiment from 0 if it names one."""
    stem, _, number = name.rpartition("_")
    return (stem, int(number) - 1) if number.isdigit() else (name, None)


def setups(data: Data, settings: Settings) -> list[Setup]:
    """What each experiment's operator is told."""
    names = ("v", "start", "spread", "until", *OF_ASSAYS)
    shared = {name: getattr(settings, name) for name in names}
    anchored = any(part.synchronous for part in data.parts)
    return [Setup(**shared, gain=gain, anchored=anchored) for gain in each(settings.gain, len(data.parts))]


def _in_prior(settings: Settings, name: str) -> bool:
    """Whether a hyperparameter belongs to the prior."""
    return name in {field.name for field in fields(settings.prior)}


def scannable(settings: Settings) -> tuple[str, ...]:
    """The names of the hyperparameters that are numbers and are in use."""
    names = []
    for name in UNITS:
        value = getattr(settings.prior if _in_prior(settings, name) else settings, name, None)
        values = each(value)
        names += [own_name(name, k, len(values)) for k, one in enumerate(values) if one is not None]
    return tuple(names)


def all_changed(settings: Settings, values: dict[str, float]) -> Settings:
    """With several hyperparameters `changed`."""
    for name, value in values.items():
        settings = changed(settings, name, float(value))
    return settings


def value_of(settings: Settings, name: str) -> float:
    """A hyperparameter by its plain name, whether it belongs to the noise, the prior or neither."""
    name, part = plain_name(name)
    value = each(getattr(settings.prior if _in_prior(settings, name) else settings, name))[part or 0]
    return level(value) if isinstance(value, Noise) else value


def changed(settings: Settings, name: str, value: Any) -> Settings:
    """With one hyperparameter changed, by its name in `scannable`."""
    name, part = plain_name(name)
    if _in_prior(settings, name):
        return replace(settings, prior=replace(settings.prior, **{name: value}))
    values = list(each(getattr(settings, name)))
    values[part or 0] = at_level(values[part or 0], value) if name == "noise" else value
    return replace(settings, **{name: packed(values)})
