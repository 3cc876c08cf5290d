"""The hyperparameters that the user has fixed, checked against the data."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from ... import _checks
from ...assays.base import Data
from ...assays.joint import positional
from ...assays.noise.model import Noise, as_noise
from ..priors.base import rate_model
from ..settings import OF_ASSAYS, SYSTEMATICS


def _optional(name: str, value: Any, **allowed: bool) -> float | None:
    """A number, or None."""
    return None if value is None else _checks.number(name, value, **allowed)


def _share(name: str, value: Any) -> float | None:
    """A share of S phase, or None."""
    if (share := _optional(name, value, zero=True)) and share >= 1:
        raise ValueError(f"{_checks.option(name)} is a share of S phase, not {value!r}. For 30 min of 10 h, give 0.05.")
    return share


def _per_part(name: str, value: Any, data: Data) -> tuple[Any, ...]:
    """A noise or gain, with an entry for each experiment."""
    count = len(data.parts)
    if value is None or count == 1:
        return (value,) * count
    if not isinstance(value, list | tuple) or len(value) != count:
        raise ValueError(f"{name} must be a list with one entry for each of the {count} experiments, or None in a gap.")
    return tuple(value)


def _leeway(leeway: Any) -> dict[str, float] | None:
    """The SDs of the systematic uncertainties."""
    if leeway is None:
        return None
    if not isinstance(leeway, Mapping):
        raise ValueError(f'leeway must be a dict, such as {{"clock": 0.25}}, or {{}} for none, not {leeway!r}.')
    return {
        _checks.choice("Each key of leeway", name, SYSTEMATICS): _checks.number(f"leeway[{name!r}]", sd, zero=True)
        for name, sd in leeway.items()
    }


@dataclass(frozen=True)
class Fixed:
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
    pulse: float | None
    avrami: float | None
    leeway: dict[str, float] | None

    @classmethod
    def of(cls, data: Data, **given: Any) -> Self:
        """From the keywords of `Model`. One that the data have no use for is refused."""
        get, parts = given.get, data.parts
        if get("prior") is not None:
            rate_model(get("prior"))
        gains = tuple(_optional("gain", gain) for gain in _per_part("gain", get("gain"), data))
        for part, gain in zip(parts, gains, strict=True):
            if gain and "gain" not in part.uses:
                raise ValueError(
                    f"gain is for such data as fork directionality and copy number, not {part.name}. Leave it out."
                )
        for name in OF_ASSAYS:
            if get(name) is not None and not any(name in part.uses for part in parts):
                raise ValueError(f"{name} has no meaning for {data!r}. Leave it out.")
        if not positional(data) and get("ends") not in (None, "open"):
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
            _share("pulse", get("pulse")),
            _optional("avrami", get("avrami")),
            _leeway(get("leeway")),
        )
