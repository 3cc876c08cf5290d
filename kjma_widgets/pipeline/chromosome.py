"""Inference on one chromosome, under the shared settings."""

import math
import zlib
from dataclasses import replace

from .._progress import Task
from .._warn import quietly
from ..assays.base import Data
from ..assays.copy_number import CopyNumber
from ..assays.noise.model import rounded
from ..inference.settings import Settings, each, packed
from ..results.fit import Fit
from ..results.posterior import Posterior
from .model import Model
from .sampling import Sampling
from .shared import Shared, ends_of

DRAWS = 160  # In each of two chains, unless the user says otherwise.
_WARMUP = 60
_DIVERGING = 0.05


class _Chains(Sampling):
    def doubts(self, posterior: Posterior, task: Task) -> list[str]:
        """A long chromosome always has some place that mixed badly, so its summary flags places instead."""
        share = posterior.divergences / math.prod(posterior.sizes.values())
        if share <= _DIVERGING:
            return []
        return [f"{share:.0%} of the sampler's trajectories diverged, so the bands may be too narrow."]


def own_settings(data: Data, shared: Shared) -> Settings:
    """Circles are replicons of their own, and a cell may hold more copies of one than of another."""
    gains = list(each(shared.settings.gain, len(data._parts)))
    for k, part in enumerate(data._parts):
        if data.circular and isinstance(part, CopyNumber) and not part._empty:
            gains[k] = float(rounded(part._apparent_gain(), 3))
    return replace(shared.settings, ends=ends_of(data), gain=packed(gains))


def own_seed(seed: int, data: Data, window: int) -> int:
    """From the data rather than the name, so that a chromosome's draws are the same however it is spelled."""
    return seed * 2**32 + zlib.crc32(len(data.x).to_bytes(8), window)


def infer(data: Data, settings: Settings, draws: int, seed: int, task: Task) -> Fit | Posterior:
    """A result cut short by the task's cancellation is of no use, and raises `Cancelled` instead."""
    task.pause()
    model = Model(data, **vars(settings))
    result: Fit | Posterior
    with quietly():
        if draws:
            result = model._drawn(_Chains("hmc", 2, _WARMUP, seed, None), draws, None, task.report, task.cancel)
        else:
            result = model.fit(progress=task.report, cancel=task.cancel)
    task.pause()
    return result
