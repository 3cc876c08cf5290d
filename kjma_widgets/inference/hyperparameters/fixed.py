"""A model's arguments, checked against its data."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from ... import _checks
from ...assays.base import Data, Profile
from ...assays.copy_number import CopyNumber
from ...assays.fibres import Fibres
from ...assays.fork_directions import ForkDirections
from ...assays.joint import Joint
from ...assays.noise.model import Noise, as_noise
from ...assays.repli_seq import RepliSeq
from ..problem import RATE_MODELS
from ..settings import LEEWAYS


def as_data(data: Any) -> Data:
    """One chromosome's data, from any of the forms that a `Model` takes."""
    if isinstance(data, dict) and len(data) == 1:
        (data,) = data.values()
    if isinstance(data, list | tuple) and data and all(isinstance(part, Data | dict) for part in data):
        return as_data(data[0]) if len(data) == 1 else Joint(part for one in data for part in as_data(one)._parts)
    if isinstance(data, dict) and data:
        raise ValueError(f"data holds {len(data)} chromosomes. Pick one, as in data[{next(iter(data))!r}].")
    if not isinstance(data, Data):
        raise ValueError(
            f"data must be a TimeCourse or another experiment, from kjma.observe or kjma.read, "
            f"not {type(data).__name__}."
        )
    return data


def with_data(data: Data) -> Data:
    """Less the experiments of a mix whose files lack this chromosome."""
    parts = [part for part in data._parts if not (isinstance(part, Profile) and part._empty)]
    return data if len(parts) == len(data._parts) else as_data(parts)


def _optional(name: str, value: Any, **allowed: bool) -> float | None:
    return None if value is None else _checks.number(name, value, **allowed)


def _per_part(name: str, value: Any, data: Data) -> tuple[Any, ...]:
    count = len(data._parts)
    if value is None or count == 1:
        return (value,) * count
    if not isinstance(value, list | tuple) or len(value) != count:
        raise ValueError(f"{name} must be a list with one entry for each of the {count} experiments, or None in a gap.")
    return tuple(value)


def _leeway(leeway: Any) -> dict[str, float] | None:
    if leeway is None:
        return None
    if not isinstance(leeway, Mapping):
        raise ValueError(f'leeway must be a dict, such as {{"clock": 0.25}}, or {{}} for none, not {leeway!r}.')
    return {
        _checks.choice("Each key of leeway", name, LEEWAYS): _checks.number(f"leeway[{name!r}]", sd, zero=True)
        for name, sd in leeway.items()
    }


@dataclass(frozen=True)
class Given:
    """None is left out. `noise` and `gain` have an entry for each experiment."""

    noise: tuple[Noise | None, ...]
    gain: tuple[float | None, ...]
    v: float | None
    prior: Any
    ends: str | None
    start: float | None
    spread: float | None
    until: float | None
    s_phase: float | None
    doubling: float | None
    blur: float | None
    leeway: dict[str, float] | None

    @classmethod
    def of(cls, data: Data, **given: Any) -> Self:
        get, parts = given.get, data._parts
        if get("prior") is not None and not isinstance(get("prior"), tuple(RATE_MODELS)):
            raise ValueError(f"prior must be a kjma.Prior, AdditivePrior, Origins or Zones, not {get('prior')!r}.")
        gains = tuple(_optional("gain", gain) for gain in _per_part("gain", get("gain"), data))
        for part, gain in zip(parts, gains, strict=True):
            if gain and not isinstance(part, ForkDirections | CopyNumber):
                raise ValueError(f"gain is for fork directionality and copy number, not {part._NAME}. Leave it out.")
        used = {part._clock for part in parts} | {"blur" for part in parts if isinstance(part, RepliSeq)}
        for name in ("s_phase", "doubling", "blur"):
            if get(name) is not None and name not in used:
                raise ValueError(f"{name} has no meaning for {data!r}. Leave it out.")
        if isinstance(data, Fibres) and get("ends") not in (None, "open"):
            raise ValueError(f"Fibres come from anywhere, so their ends are open, not {get('ends')!r}. Leave ends out.")
        return cls(
            tuple(None if noise is None else as_noise(noise) for noise in _per_part("noise", get("noise"), data)),
            gains,
            _optional("v", get("v")),
            get("prior"),
            None if get("ends") is None else _checks.choice("ends", get("ends"), _checks.ENDS),
            _optional("start", get("start"), signed=True),
            _optional("spread", get("spread"), zero=True),
            _optional("until", get("until")),
            _optional("s_phase", get("s_phase")),
            _optional("doubling", get("doubling")),
            _optional("blur", get("blur"), zero=True),
            _leeway(get("leeway")),
        )
