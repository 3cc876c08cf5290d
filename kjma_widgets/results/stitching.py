"""Cutting a long chromosome into overlapping windows, and joining their results.

Whatever happens at a place was set off within a fork's reach of it. So a window that runs on for that far beyond its
core, with an open end, says of the core nearly all that the whole chromosome would.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
import xarray as xr

from .._checks import open_sides
from ..assays import binning
from ..assays.base import Data
from ..flags import Flag
from ..inference.domain import Domain
from ..inference.hyperparameters.windows import Window
from ..inference.settings import Settings, each
from ..theory.program import as_program
from ..theory.variables import ALL_VARIABLES
from .draws import Draws, Piece, Stitched, on_bins
from .fit import Fit, as_predicted, with_evidence
from .posterior import Posterior, draws_of

CORE = 1600  # Bins. A budding yeast chromosome stays whole.
_CORE_REACHES = 16  # So that the overlaps add an eighth to the work at most.


@dataclass(frozen=True)
class Cut:
    window: Window
    first: int  # The chromosome's bin at which the window starts.
    core: slice  # The chromosome's bins that it answers for.


def cuts(data: Data, settings: Settings, core: int | None = None) -> list[Cut]:
    """A single one, if the chromosome is short or a circle. Each core holds about as many bins with data."""
    bins, used = len(data.x), np.flatnonzero(binning.covered(data))
    overlap = math.ceil(settings.v * settings.until / data.bin_width)
    count = math.ceil(len(used) / (core or max(CORE, _CORE_REACHES * overlap)))
    if count < 2 or settings.ends == "periodic":
        return [Cut(Window(data, settings.ends, data), 0, slice(0, bins))]
    found = []
    for low, high in pairwise([0, *(int(part[0]) for part in np.array_split(used, count)[1:]), bins]):
        first, end = max(low - overlap, 0), min(high + overlap, bins)
        # The far side of an end window must be the chromosome's own. Its other side is then closed too, so it overlaps
        # further, and origins in that stretch stand in for the forks that cannot enter.
        left, right = open_sides(settings.ends)
        closed = (low == 0 and not left) or (high == bins and not right)
        first, end = (max(first - overlap // 2, 0), min(end + overlap // 2, bins)) if closed else (first, end)
        window = Window(binning.cut(data, slice(first, end)), "closed" if closed else "open", data)
        found.append(Cut(window, first, slice(low, high)))
    return found


def _predicted(data: Data, pieces: Sequence[Cut], fits: Sequence[Fit]) -> Any:
    found, half = [], data.bin_width / 2
    for k, part in enumerate(data.parts):
        own = [each(fit.predicted)[k] for fit in fits]
        if not part.positional:
            found.append(np.mean(own, axis=0))
            continue
        values = np.full(part.measured.shape, np.nan)
        owner = np.searchsorted([data.x[cut.core.start] - half for cut in pieces[1:]], part.x, side="right")
        for number, one in enumerate(own):
            bins = np.rint((part.x[owner == number] - one.x.values[0]) / part.bin_width).astype(int)
            values[:, owner == number] = one.values[:, bins.clip(0, one.shape[1] - 1)]
        found.append(values)
    return as_predicted(data, found)


def _flags(data: Data, pieces: Sequence[Cut], results: Sequence[Fit | Posterior]) -> tuple[Flag, ...]:
    return tuple(
        replace(flag, start=float(data.x[cut.core][0]), end=float(data.x[cut.core][-1]))
        for cut, result in zip(pieces, results, strict=True)
        for flag in result.flags
    )


def _core(program: xr.Dataset, cut: Cut, width: float) -> xr.Dataset:
    core = program.isel(x=slice(cut.core.start - cut.first, cut.core.stop - cut.first))
    return core.isel(origin=on_bins(core.position.values, core.x.values, width)) if "position" in core else core


def _fit(data: Data, settings: Settings, pieces: Sequence[Cut], fits: Sequence[Fit]) -> Fit:
    cores = [_core(fit.program, cut, data.bin_width) for cut, fit in zip(pieces, fits, strict=True)]
    parts = {name: [core[name].values for core in cores if name in core] for name in (*ALL_VARIABLES, "position")}
    arrays = {name: np.concatenate(own, axis=-1) for name, own in parts.items() if any(one.size for one in own)}
    failed = [fit.message for fit in fits if not fit.converged]
    return replace(
        with_evidence(fits[0], math.nan),  # The windows share data, so theirs do not add up.
        data=data,
        settings=settings,
        program=as_program(arrays, cores[0].t.values, data.x, settings.v, settings.ends, arrays.get("position")),
        predicted=_predicted(data, pieces, fits),
        converged=not failed,
        message=failed[0] if failed else f"The fit converged in each of {len(fits)} overlapping windows.",
        flags=_flags(data, pieces, fits),
    )


def stitched(data: Data, settings: Settings, pieces: Sequence[Cut], results: Sequence[Any]) -> Fit | Posterior:
    """The results, all fits or all posteriors, as one. A draw's windows are independent of each other."""
    if len(results) == 1:
        return results[0]
    if isinstance(results[0], Fit):
        return _fit(data, settings, pieces, results)
    draws: list[Any] = [draws_of(result) for result in results]
    parts = tuple(Piece(own.components[0], cut.first, cut.core) for own, cut in zip(draws, pieces, strict=True))
    component = Stitched(settings, Domain(data.x, draws[0].t, settings.ends, 1, 0), parts)
    combine: dict[str, Any] = {"lp": np.sum, "acceptance_rate": np.mean, "n_steps": np.max, "diverging": np.any}
    statistics = {name: how([own.statistics[name] for own in draws], axis=0) for name, how in combine.items()}
    coefficients = np.concatenate([own.coefficients for own in draws], axis=-1)
    whole = Draws((component,), draws[0].which, coefficients, statistics, sum(own.check for own in draws) / len(draws))
    first, fit = results[0], _fit(data, settings, pieces, [result.fit for result in results])
    return Posterior(fit, first.method, first.seed, first.complete, _flags(data, pieces, results), whole)
