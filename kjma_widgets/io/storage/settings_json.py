"""Settings as plain values that JSON can hold, and back."""

from collections.abc import Callable, Mapping
from dataclasses import asdict
from typing import Any

import numpy as np

from ..._checks import Array
from ...assays.noise.model import Noise
from ...inference.prior import AdditivePrior, Prior
from ...inference.priors.point_origins import Origins
from ...inference.priors.zones import Zones
from ...inference.settings import Settings, each, packed

_PRIORS: dict[str, Any] = {"Prior": Prior, "AdditivePrior": AdditivePrior, "Origins": Origins, "Zones": Zones}


def to_plain(settings: Settings, keep: Callable[[int, Array], Any] = lambda _, sd: sd.tolist()) -> dict[str, Any]:
    """`keep` gives what stands for an array of SDs, given the number of its experiment too."""
    plain = asdict(settings)
    plain["noise"] = packed(
        asdict(noise) | {"sd": keep(k, noise.sd) if np.ndim(noise.sd) else noise.sd}
        for k, noise in enumerate(each(settings.noise))
    )
    plain["prior"]["kind"] = type(settings.prior).__name__
    return plain


def from_plain(plain: Mapping[str, Any], fetch: Callable[[Any], Any] = lambda sd: sd) -> Settings:
    plain = {name: tuple(value) if isinstance(value, list) else value for name, value in plain.items()}
    prior = dict(plain["prior"])
    noise = packed(Noise(**one | {"sd": fetch(one["sd"])}) for one in each(plain["noise"]))
    return Settings(**plain | {"noise": noise, "prior": _PRIORS[prior.pop("kind")](**prior)})
