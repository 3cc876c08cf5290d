"""The hyperparameters that all chromosomes share, chosen on a few windows of the longest."""

import math
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from typing import Any

from .._progress import Task, patient_map
from ..assays.base import Data
from ..assays.binning import pooled
from ..assays.joint import default_ends, positional, synchronous
from ..assays.noise.model import rounded
from ..constants import WINDOWS
from ..inference.hyperparameters.fixed import Fixed
from ..inference.hyperparameters.grids import search_space
from ..inference.hyperparameters.selection import choose
from ..inference.hyperparameters.systematics import assumptions
from ..inference.hyperparameters.windows import Window, windows
from ..inference.settings import Settings, each, packed
from ..results.genome import Shared
from .known_origins import Known
from .preparation import typical


def _windows(genome: dict[str, Data], settings: Settings, ends: str | None, known: Known) -> list[tuple[str, Window]]:
    """One on each of the first chromosomes, or several on each if there are few."""
    most, found, refusals = math.ceil(WINDOWS / len(genome)), [], []
    for name, data in genome.items():
        for window in windows(data, replace(settings, ends=ends or default_ends(data)), most):
            window = replace(window, own=known.get(name, {}))
            try:
                window.problem(settings)
            except ValueError as error:  # That chromosome will fail later, and must not take the others with it.
                refusals.append(error)
            else:
                found.append((name, window))
        if len(found) >= WINDOWS:
            break
    if not found:
        raise refusals[0]
    return found[:WINDOWS]


def choose_shared(
    genome: Mapping[str, Data], keywords: Mapping[str, Any], jobs: int, task: Task, known: Known | None = None
) -> Shared:
    """`keywords` are those of `Model` that the user gave. The result does not depend on `jobs`."""
    longest = typical(genome)
    whole = pooled(list(longest.values()))
    ends = keywords.get("ends")
    space = search_space(
        whole, Fixed.of(whole, **{**keywords, "ends": ends or default_ends(next(iter(longest.values())))})
    )
    cuts = _windows(longest, space.guess, ends, known or {})
    with ThreadPoolExecutor(jobs) as pool:
        try:
            choice = choose(
                [window for _, window in cuts], space, whole, task, partial(patient_map, pool), intervals=True
            )
        except KeyboardInterrupt:
            task.cancel.set()
            raise
    basis = ", ".join(f"{name} {window.data.x[0]:.0f}-{window.data.x[-1]:.0f} kb" for name, window in cuts)
    minutes = [minute for part in synchronous(whole)[:1] for minute in part.measured.time.values.tolist()]
    gains = zip(minutes, choice.gains.T, strict=False)
    return Shared(
        settings=choice.settings,
        experiments=tuple(map(type, whole.parts)),
        basis=basis if positional(whole) else f"the {whole.parts[0].name}",
        chosen=space.chosen,
        intervals=choice.intervals,
        flags=choice.flags,
        own_speed=choice.own_speed,
        gains=tuple((minute, float(own.min()), float(own.max())) for minute, own in gains),
        assumed=assumptions(whole, choice.settings, space.chosen),
        release=choice.settings.start,
    )


def own_settings(data: Data, shared: Shared, ends: str | None, known: Mapping[str, Any]) -> Settings:
    """One chromosome's. Circles are replicons of their own, and a cell may hold more copies of one than of another."""
    gains = list(each(shared.settings.gain, len(data.parts)))
    for k, part in enumerate(data.parts):
        if data.circular and gains[k] and not part.directional and not part.empty:
            gains[k] = float(rounded(part.guess_gain(), 3))
    prior = replace(shared.settings.prior, **known)
    return replace(shared.settings, ends=ends or default_ends(data), gain=packed(gains), prior=prior)
