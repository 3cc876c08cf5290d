"""Hyperparameters and flags as plain values that JSON can hold, and back."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict
from typing import Any

import numpy as np

from ..._checks import Array
from ...assays.noise.model import Noise
from ...flags import MESSAGES, Flag
from ...inference.priors.base import RATE_MODELS
from ...inference.settings import Settings, each, packed

_OUTDATED = "These bands take the model at its word"  # Bands allow for this now, so the warning is no longer true.


def to_plain(settings: Settings, keep: Callable[[int, Array], Any] = lambda _, sd: sd.tolist()) -> dict[str, Any]:
    """`keep` gives what stands for an array of SDs, given the number of its experiment too."""
    plain = asdict(settings)
    plain["noise"] = packed(
        asdict(noise) | {"sd": keep(k, noise.sd) if np.ndim(noise.sd) else noise.sd}
        for k, noise in enumerate(each(settings.noise))
    )
    plain["prior"]["kind"] = next(kind.__name__ for kind in type(settings.prior).__mro__ if kind in RATE_MODELS)
    return plain


def from_plain(plain: Mapping[str, Any], fetch: Callable[[Any], Any] = lambda sd: sd) -> Settings:
    """`fetch` undoes `keep`."""
    plain = {name: tuple(value) if isinstance(value, list) else value for name, value in plain.items()}
    prior, priors = dict(plain["prior"]), {kind.__name__: kind for kind in RATE_MODELS}
    noise = packed(Noise(**one | {"sd": fetch(one["sd"])}) for one in each(plain["noise"]))
    return Settings(**plain | {"noise": noise, "prior": priors[prior.pop("kind")](**prior)})


def flags_to_plain(flags: Iterable[Flag]) -> list[dict[str, Any]]:
    """Each with its sentence, for readers that do not know its kind."""
    return [asdict(flag) | {"text": str(Flag(flag.kind, flag.values))} for flag in flags]


def flags_from_plain(plain: Mapping[str, Any]) -> tuple[Flag, ...]:
    """From the ``flags`` among some values; or from the ``warnings`` of older formats, which are only sentences."""
    if "flags" not in plain:
        return tuple(Flag("other", {"text": text}) for text in plain["warnings"] if not text.startswith(_OUTDATED))
    known = (
        one if one["kind"] in MESSAGES else one | {"kind": "other", "values": {"text": one["text"]}}
        for one in plain["flags"]
    )
    return tuple(Flag(one["kind"], one["values"], one["chrom"], one["start"], one["end"]) for one in known)
