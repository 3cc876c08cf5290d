"""The cells behind `kjma simulate`, and what each kind of experiment sees of them."""

import logging
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from .. import _checks
from ..assays.base import Assay
from ..assays.conventions import Conventions
from ..assays.synthetic import Simulation
from ..constants import COPIED
from ..flags import Flag, quietly
from ..io.storage import design_file
from ..theory.cells import Cells
from ..theory.completion import unfinished
from ..theory.simulation import simulate
from ..theory.sources import point_origins

_SPACING = 35  # kb between origins, as in budding yeast.
_TIME_STEPS = 200

_ORIGINS, _CELLS = 0, 1  # Streams of random numbers. Each kind of experiment has another.


@dataclass(frozen=True)
class Chromosome:
    """The arguments of `simulate`."""

    source: xr.DataArray | xr.Dataset
    v: Any
    ends: str


def _seed(seed: int, chromosome: int, stream: int) -> int:
    """One of its own for each use, so that adding an assay or a chromosome changes no other."""
    return int(np.random.SeedSequence([seed, chromosome, stream]).generate_state(1)[0])


def yeast_like(count: int, kb: int, v: float, circular: bool, seed: int) -> list[Chromosome]:
    """Point origins at uneven distances and of unequal strength, which share one rise in time."""
    _checks.memory(f"A genome of {count:,} × {kb:,} kb", count * kb * _TIME_STEPS * (8 + 12 / count), "Lower --kb.")
    t, x = np.linspace(0, 60 + 80 / v, _TIME_STEPS + 1), np.arange(kb) + 0.5
    chromosomes = []
    for k in range(count):
        rng, origins = np.random.default_rng(_seed(seed, k, _ORIGINS)), max(round(kb / _SPACING), 1)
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
    """Simulated cells, on which every experiment is made."""

    def __init__(self, chromosomes: list[Chromosome], cells: int, seed: int) -> None:
        self.chromosomes = {f"chr{k + 1}": one for k, one in enumerate(chromosomes)}
        self._count, self._seed = cells, seed
        self.cells = self._simulated(cells)
        with quietly():  # Here a program's own warning would be in Python's terms.
            programs = {name: own.program for name, own in self.cells.items()}
        for name, program in programs.items():
            if flag := unfinished(program):
                logging.getLogger("kjma_widgets.simulate").warning(Flag("design_cut_short", flag.values, name))

    def _simulated(self, count: int) -> dict[str, Cells]:
        return {
            name: simulate(one.source, one.v, count, _seed(self._seed, k, _CELLS), one.ends)
            for k, (name, one) in enumerate(self.chromosomes.items())
        }

    @cached_property
    def content(self) -> xr.DataArray:
        """The share of the genome that has been copied, over t."""
        return 1 - xr.concat([cells.program.unreplicated.mean("x") for cells in self.cells.values()], "own").mean("own")

    @cached_property
    def s_phase(self) -> float:
        """In minutes."""
        return float(f"{np.interp(COPIED, self.content.values, self.content.t.values):.3g}")

    @property
    def doubling(self) -> float:
        return 2 * self.s_phase

    def observe(self, own: Conventions, noise: float, times: list[float] | None, fractions: int) -> dict[str, Assay]:
        """One kind of experiment on each chromosome. `noise` is an SD as a share of the full range of its signal."""
        cells = self._simulated(own.most_cells) if own.most_cells and own.most_cells < self._count else self.cells
        times = sorted(times or [float(f"{self.s_phase * k / 8:.2g}") for k in range(1, 8)])
        data = {}
        for k, name in enumerate(cells):
            seed = _seed(self._seed, k, own.stream)
            simulation = Simulation(
                cells[name], noise, seed, times, self.s_phase, self.doubling, fractions, self.content
            )
            data[name] = own.assay.from_simulation(simulation, **own.kind.options)
        return data

    def origins(self) -> list[pd.DataFrame]:
        """Each point origin, with the share of the cells in which it fired and the median minute at which it did."""
        tables = []
        for name, cells in self.cells.items():
            coords, fired = self.chromosomes[name].source.coords, cells.initiations
            positions = np.unique(coords["position"].values.round(6)) if "position" in coords else np.empty(0)
            own = fired.t.groupby(fired.x.round(6)).agg(["size", "median"]).reindex(positions)
            columns = {"efficiency": own["size"].fillna(0).values / len(cells), "firing_time": own["median"].values}
            tables.append(pd.DataFrame({"chrom": name, "position": np.rint(1000 * positions).astype(int), **columns}))
        return tables
