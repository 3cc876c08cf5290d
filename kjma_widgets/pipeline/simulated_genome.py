"""The cells behind `kjma simulate`, and what each kind of experiment sees of them."""

import logging
from collections.abc import Mapping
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
from ..assays.joint import chromosome_of, positional, synchronous
from ..assays.synthetic import Simulation
from ..constants import COPIED
from ..flags import Flag, quietly
from ..io.storage import design_file
from ..io.storage.loading import load
from ..results.fit import Fit
from ..results.genome import GenomeResult
from ..results.posterior import fit_of
from ..results.uncertainty import at_times
from ..theory.cells import Cells
from ..theory.completion import unfinished
from ..theory.derived import out_of_step
from ..theory.simulation import simulate
from ..theory.sources import point_origins, source_of

_SPACING = 35  # kb between origins, as in budding yeast.
_TIME_STEPS = 200
MOST_NOISE = 0.25  # Beyond this, files would hold values that no experiment gives.

_ORIGINS, _CELLS = 0, 1  # Streams of random numbers. Each kind of experiment has another.


@dataclass(frozen=True)
class Chromosome:
    """The arguments of `simulate`."""

    source: xr.DataArray | xr.Dataset
    v: Any
    ends: str
    entry: tuple[float, float] = (0.0, 0.0)  # The mean and SD of the minute after release at which S phase starts.

    @classmethod
    def of(cls, fit: Fit) -> "Chromosome":
        """The MAP estimate as the truth."""
        if not positional(fit.data):
            raise ValueError("Fibres alone give no program along a chromosome. Use a fit to another experiment.")
        settings = fit.settings
        entry = (settings.start, settings.spread) if synchronous(fit.data) else (0.0, 0.0)
        return cls(source_of(fit.program), settings.v, settings.ends, entry)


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


def fitted(path: Path) -> dict[str, Chromosome]:
    """The chromosomes of a saved result."""
    found = load(path)
    results = found if isinstance(found, GenomeResult) else {chromosome_of(fit_of(found).data) or "chr1": found}
    return {name: Chromosome.of(fit_of(result)) for name, result in results.items()}


def noise_at(own: Conventions, depth: Any, chromosome: Chromosome) -> float:
    """The noise that `Population.observe` takes, for so many reads per kb."""
    name, width = _checks.option("depth").rstrip("="), float(chromosome.source.x[1] - chromosome.source.x[0])
    if (noise := own.counting_noise(_checks.number(name, depth), width)) > MOST_NOISE:
        least = np.ceil(100 * depth * (noise / MOST_NOISE) ** 2) / 100
        raise ValueError(
            f"{name} is in reads per kb, and {depth:g} is too few for bins of {width:g} kb. Give {least:g} or more."
        )
    return noise


def _from_release(program: xr.Dataset, start: float, spread: float, last: float) -> xr.Dataset:
    """Its s as a time course sees it, up to the `last` minute at least."""
    s, t = program.unreplicated.values, program.t.values
    if (start, spread) == (0, 0) and last <= t[-1]:
        return program
    s, own = out_of_step(s, t, spread) if spread else (s, t)
    minutes = np.arange(0, max(last, t[-1] + start) + t[1], t[1])
    values = at_times(s, own + start, minutes)
    return xr.Dataset({"unreplicated": (("t", "x"), values)}, {"t": minutes, "x": program.x}, program.attrs)


class Population:
    """Simulated cells, on which every experiment is made."""

    def __init__(self, chromosomes: list[Chromosome] | Mapping[str, Chromosome], cells: int, seed: int) -> None:
        if isinstance(chromosomes, list):
            chromosomes = {f"chr{k + 1}": one for k, one in enumerate(chromosomes)}
        self.chromosomes = chromosomes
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

    @property
    def times(self) -> list[float]:
        """Seven minutes across S phase, for a time course."""
        start = next(iter(self.chromosomes.values())).entry[0]
        return [float(f"{start + self.s_phase * k / 8:.2g}") for k in range(1, 8)]

    def observe(self, own: Conventions, noise: float, times: list[float] | None, fractions: int) -> dict[str, Assay]:
        """One kind of experiment on each chromosome. `noise` is an SD as a share of the full range of its signal."""
        cells = self._simulated(own.most_cells) if own.most_cells and own.most_cells < self._count else self.cells
        times = sorted(times or self.times)
        data = {}
        for k, name in enumerate(cells):
            seed = _seed(self._seed, k, own.stream)
            seen: Any = cells[name]
            if own.assay.synchronous:
                with quietly():
                    program = _from_release(seen.program, *self.chromosomes[name].entry, times[-1])
                seen = seen if program is seen.program else program
            simulation = Simulation(seen, noise, seed, times, self.s_phase, self.doubling, fractions, self.content)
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
