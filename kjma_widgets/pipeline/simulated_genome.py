"""The cells behind `kjma simulate`, and what each kind of experiment sees of them."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from .. import _checks
from ..assays import synthetic
from ..assays.base import Assay
from ..assays.binning import with_values
from ..assays.copy_number import CopyNumber
from ..assays.fibres import Fibres
from ..assays.fork_directions import ForkDirections
from ..assays.noise.model import Noise
from ..assays.repli_seq import RepliSeq
from ..assays.replication_times import ReplicationTimes
from ..assays.time_course import observe
from ..formats.request import ASSAYS, COURSE
from ..io.storage import design_file
from ..theory.cells import Cells
from ..theory.simulation import simulate
from ..theory.sources import point_origins

_SPACING = 35  # kb between origins, as in budding yeast.
_TIME_STEPS = 200
_COPIED = 0.98  # The share of all DNA that is copied when S phase is said to end.
_BACKGROUND = 0.1  # Of Repli-seq. Without it, fractions would hold values far nearer to 0 than any real ones.
_MOST_FIBRES = 200  # Per chromosome.
_STREAMS = ("origins", "cells", "fibres", *ASSAYS)


@dataclass(frozen=True)
class Chromosome:
    """The arguments of `simulate`."""

    source: xr.DataArray | xr.Dataset
    v: Any
    ends: str


def _seed(seed: int, chromosome: int, stream: str) -> int:
    """One of its own for each use, so that adding an assay or a chromosome changes no other."""
    return int(np.random.SeedSequence([seed, chromosome, _STREAMS.index(stream)]).generate_state(1)[0])


def yeast_like(count: int, kb: int, v: float, circular: bool, seed: int) -> list[Chromosome]:
    """Point origins at uneven distances and of unequal strength, which share one rise in time."""
    _checks.memory(f"A genome of {count:,} × {kb:,} kb", count * kb * _TIME_STEPS * (8 + 12 / count), "Lower --kb.")
    t, x = np.linspace(0, 60 + 80 / v, _TIME_STEPS + 1), np.arange(kb) + 0.5
    chromosomes = []
    for k in range(count):
        rng, origins = np.random.default_rng(_seed(seed, k, "origins")), max(round(kb / _SPACING), 1)
        positions = (kb * (np.arange(origins) + rng.uniform(0.2, 0.8, origins)) / origins).round(3)
        strengths = np.exp(rng.uniform(np.log(0.02), np.log(0.4), origins))
        strengths[strengths.argmax()] = max(strengths.max(), 0.2)  # Or a short chromosome might never be copied.
        source = point_origins(positions, np.outer(0.1 + t**2 / (t**2 + 12**2), strengths), x=x, t=t)
        chromosomes.append(Chromosome(source, v, "periodic" if circular else "closed"))
    return chromosomes


def designed(path: Path) -> list[Chromosome]:
    design = design_file.read(path)
    if design.second is not None:
        raise ValueError(f"{path} is a mixture of two programs. Save one program alone, or use kjma.mixture in Python.")
    low, high = 1000 * np.array(design.extent)
    width = (high - low) / design.rate.sizes["x"]
    if low < 0 or abs(low - round(low)) > 1e-3 or abs(width - round(width)) > 1e-6 or width < 1:
        raise ValueError(
            f"{path} has bins of {width:g} bp from {low:g}, and files need whole base pairs from 0 up. "
            "Give the design another length."
        )
    return [Chromosome(design.source, design.speed, design.ends)]


class Population:
    """Simulated cells. In its experiments, `noise` is an SD as a share of the full range of each signal."""

    def __init__(self, chromosomes: list[Chromosome], cells: int, seed: int) -> None:
        self.chromosomes = {f"chr{k + 1}": one for k, one in enumerate(chromosomes)}
        self._count, self._seed = cells, seed
        self.cells = self._simulated(cells)

    def _simulated(self, count: int) -> dict[str, Cells]:
        return {
            name: simulate(one.source, one.v, count, _seed(self._seed, k, "cells"), one.ends)
            for k, (name, one) in enumerate(self.chromosomes.items())
        }

    @cached_property
    def s_phase(self) -> float:
        """In minutes."""
        left = xr.concat([cells.program.unreplicated.mean("x") for cells in self.cells.values()], "own").mean("own")
        return float(f"{np.interp(_COPIED, 1 - left.values, left.t.values):.3g}")

    @property
    def doubling(self) -> float:
        return 2 * self.s_phase

    def profiles(self, assay: str, noise: float, times: list[float] | None, fractions: int) -> dict[str, Assay]:
        return {
            name: self._observed(cells, assay, noise, _seed(self._seed, k, assay), times, fractions)
            for k, (name, cells) in enumerate(self.cells.items())
        }

    def _observed(
        self, cells: Cells, assay: str, noise: float, seed: int, times: list[float] | None, fractions: int
    ) -> Assay:
        relative = Noise(noise, relative=True)
        if assay == COURSE:
            spread = [float(f"{self.s_phase * k / 8:.2g}") for k in range(1, 8)]
            return observe(cells, sorted(times or spread), noise, seed)
        if assay == "directions":
            return ForkDirections.observe(cells, 2 * noise, seed)
        if assay == "sort-seq":
            return CopyNumber.observe(cells, relative, seed, s_phase=self.s_phase)
        if assay == "marker-frequency":
            return CopyNumber.observe(cells, relative, seed, doubling=self.doubling)
        if assay == "repli-seq":
            clean = RepliSeq.observe(cells, 0, s_phase=self.s_phase, fractions=fractions)
            signal = clean.measured.values + _BACKGROUND
            return with_values(clean, synthetic.noisy(signal, clean.x, relative, np.random.default_rng(seed)), clean.x)
        return ReplicationTimes.observe(cells, noise * self.s_phase, seed, statistic=assay.removesuffix("-time"))

    def fibres(self) -> Fibres:
        cells = self.cells if self._count <= _MOST_FIBRES else self._simulated(_MOST_FIBRES)
        try:
            each = [Fibres.observe(own, _seed(self._seed, k, "fibres")) for k, own in enumerate(cells.values())]
        except ValueError:
            raise ValueError("A chromosome has no fibre that holds a fork. Raise --cells or --kb.") from None
        return Fibres([a for own in each for a in own.lengths], [a for own in each for a in own.replicated])
