"""From data and settings to an energy."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import special
from scipy.interpolate import make_interp_spline

from .. import _checks
from .._checks import Array
from .._progress import Task
from ..assays import time_course_readout as course
from ..assays.base import Data, Profile
from ..assays.fibres import Fibres
from ..assays.noise.model import at_level, level
from ..assays.operator import Setup
from ..assays.time_course import TimeCourse
from ..theory.lattice import Lattice, cone
from .combing import Combing, combing_times, fork_density
from .domain import Domain
from .energy import TOO_LARGE, Energy
from .likelihood import Likelihood
from .observations import Block, assemble, ending
from .optimise import CANCELLED, MOST_STEPS, Minimum, minimise
from .prior import Prior
from .priors.basis import functions_per_cell
from .priors.gaussian_process import Field
from .priors.point_origins import Origins, OriginsModel, widest_cell
from .priors.zones import Zones, ZonesModel
from .settings import Settings, each, packed, setup

RATE_MODELS: dict[type, Any] = {Prior: Field, Origins: OriginsModel, Zones: ZonesModel}

_LEAST_ROWS = 20  # Time steps up to the last sample; twice as many for an experiment that sees all of S phase.
_ROWS_PER_DURATION = 4
_REPORTED_STEPS = 100
_STRETCH = 300  # Measurements whose misfit is judged together.


def _reported_times(until: float) -> Array:
    """About a hundred round steps, whatever the fork speed, so that programs at different speeds line up."""
    power = 10.0 ** math.floor(math.log10(until / _REPORTED_STEPS))
    step = max(m * power for m in (1, 2, 2.5, 5) if m * power <= until / _REPORTED_STEPS * (1 + 1e-9))
    return np.linspace(0, until, math.ceil(until / step - 1e-9) + 1)


def course_of(data: Data) -> TimeCourse | None:
    return next((part for part in data._parts if isinstance(part, TimeCourse) and not part._empty), None)


def setups(data: Data, settings: Settings) -> list[Setup]:
    anchored = any(isinstance(part, TimeCourse) for part in data._parts)
    return [setup(settings, k, anchored) for k in range(len(data._parts))]


def _longest_step(data: Data, settings: Settings) -> tuple[float, float]:
    """The last minute that the data see, and the longest time step that would do them justice."""
    last, step = (0.0, math.inf) if isinstance(data, TimeCourse) else (settings.until, settings.until / 2 / _LEAST_ROWS)
    if timed := data if isinstance(data, TimeCourse) else course_of(data):
        own = course.span(timed, settings.start) + course.SPREADS * settings.spread
        last, step = max(last, own), min(step, own / _LEAST_ROWS)
    return last, step


def _cut_short(data: Data, settings: Settings) -> float | None:
    if isinstance(data, TimeCourse) and data.culture and course.stops_early(data):
        return course.span(data, settings.start)
    return None


def domain_for(data: Data, settings: Settings) -> Domain:
    """Cells fine enough for the settings. Refuses a grid that would not fit in memory."""
    width, prior = float(data.x[1] - data.x[0]), settings.prior
    last, step = _longest_step(data, settings)
    # Zones have no set scales. These stand in for them, and ask for nothing.
    duration, length = getattr(prior, "duration", math.inf), getattr(prior, "length", math.inf)
    widest = settings.v * min(step, duration / _ROWS_PER_DURATION)
    if isinstance(prior, Origins):
        widest = min(widest / 2, widest_cell(prior, data.x, settings.ends))
    split = max(1, math.ceil(width / widest - 1e-9))
    dx = width / split
    rows = last * settings.v / dx + 2
    margin = split * math.ceil(rows / split) if settings.ends == "open" else 0
    cells = len(data.x) * split + 2 * margin
    in_time = 2 * settings.until / duration + 9
    in_space = cells * functions_per_cell(length / dx) + 9
    zones = 10 * getattr(prior, "count", 0) * (rows + cells + 10 * getattr(prior, "count", 0))
    reported = max(_REPORTED_STEPS * 2, rows)
    _checks.memory(
        f"A grid of {rows:,.0f} time steps × {cells:,} cells",
        cells * reported * 14 + in_time * (rows + 8 * in_time) + in_space * in_time * 50 + zones,
        f"Check that x is in kb and v in kb/min. {TOO_LARGE}",
    )
    return Domain(data.x, _reported_times(settings.until), settings.ends, split, margin, _cut_short(data, settings))


def uniform_rate(data: Data, v: float, start: float, until: float) -> float:
    """The constant rate that suits a time course, or else that leaves a thousandth of the DNA at `until`."""
    timed = course_of(data)
    return course.uniform_rate(timed, v, start) if timed else 7 / (v * until**2)


class Problem(Energy):
    """The energy of one data set under one choice of settings."""

    def __init__(self, data: Data, settings: Settings) -> None:
        self.data, self.settings = data, settings
        self.domain = domain = domain_for(data, settings)
        parts = list(zip(data._parts, each(settings.noise), setups(data, settings), strict=True))
        self.blocks = {  # By the number of the part.
            k: Block(part._reading(own), part.x, part._signal(part.measured.values), part._seen(noise), noise)
            for k, (part, noise, own) in enumerate(parts)
            if isinstance(part, Profile) and not part._empty
        }
        whole = any(not isinstance(part, TimeCourse) for part in data._placed)
        fibres = [(part, level(noise)) for part, noise, _ in parts if isinstance(part, Fibres)]
        times = combing_times(settings.until) if fibres else np.empty(0)
        readout = assemble([*self.blocks.values(), *[ending(data.x, settings.until)] * whole], domain.centres, times)
        combing = Combing.none()
        if fibres:  # Of two nodes at one time, the plain one comes first.
            nodes = np.searchsorted(readout.times, times)
            combing = Combing.of(*fibres[0], nodes, 2 * settings.v * times[0], domain.margin)
        lattice = Lattice.at(readout.times, domain.cells, domain.dx, settings.v, settings.ends == "periodic")
        kind = next(model for prior, model in RATE_MODELS.items() if isinstance(settings.prior, prior))
        model = kind(settings.prior, domain, lattice, readout.times[-1])
        super().__init__(model, lattice, Likelihood(readout), combing)

    def _earliness(self) -> Array:
        """How early each cell is copied, at a glance."""
        for k in self.blocks:
            part: Any = self.data._parts[k]
            if (used := np.isfinite(late := part._lateness())).any():
                return -np.interp(self.domain.centres, part.x[used], late[used])
        return np.zeros(self.domain.cells)

    def starts(self) -> list[Array]:
        """Rates that roughly suit the data. At the prior's centre, s might be flat at 0 or 1 and show no way."""
        rate = uniform_rate(self.data, self.settings.v, self.settings.start, self.settings.until)
        return [np.r_[z, np.zeros(self.gains)] for z in self.model.guesses(rate, self._earliness)]

    def solve(self, task: Task, most_steps: int = MOST_STEPS) -> Minimum:
        """The lowest minimum that any start leads to."""
        starts = self.starts()
        parts = (task.part("", 0.8 * i / len(starts), 0.8 * (i + 1) / len(starts)) for i in range(len(starts)))
        found = [minimise(self, z, part, most_steps=most_steps) for z, part in zip(starts, parts, strict=True)]
        if len(found) == 1 and not found[0].failure and self._misses_badly(found[0].z):
            found.append(self._annealed(starts[0], task.part("second try", 0.8, 1), most_steps))
        best = min(found, key=lambda minimum: minimum.energy + (1.0 if minimum.failure else 0.0))
        return replace(best, failure=CANCELLED) if any(one.failure == CANCELLED for one in found) else best

    def sample_gains(self, z: Array) -> Array:
        """Those of the time course, if it is of a culture."""
        factors = np.exp(self.likelihood.readout.free * z[self.model.size :])
        for k, block in self.blocks.items():
            if isinstance(self.data._parts[k], TimeCourse):
                return factors[: block.gains]
            factors = factors[len(block.free) :]
        return np.empty(0)

    def normal_residuals(self, z: Array) -> Array:
        """The measurements' residuals, transformed so that under the model they are independent and standard normal."""
        white, tails = self.predicted(z)[1], self.likelihood.readout.tails
        heavy = white[tails > 0]
        white[tails > 0] = -np.sign(heavy) * special.ndtri(special.stdtr(tails[tails > 0], -np.abs(heavy)) + 1e-300)
        return white[: sum(block.seen.sum() for block in self.blocks.values())]

    def _misses_badly(self, z: Array) -> bool:
        """Whether some stretch is too far from the data for chance, as when the search is caught in a local minimum."""
        if not len(squares := self.normal_residuals(z) ** 2):
            return False
        # With heavy tails a few outliers are expected, and no other start would mend them.
        squares = np.minimum(squares, np.where(self.likelihood.readout.tails[: len(squares)] > 0, 9, np.inf))
        stretches = np.array_split(squares, -(-len(squares) // _STRETCH))
        return any(special.chdtrc(len(stretch), stretch.sum()) < 1e-6 for stretch in stretches)

    def _annealed(self, z: Array, task: Task, most_steps: int) -> Minimum:
        """Overstating the noise smooths the energy, so that a search finds the broad outline before the detail."""
        for factor in (30, 5):
            noise = packed(at_level(one, factor * level(one)) for one in each(self.settings.noise))
            blurred = Problem(self.data, replace(self.settings, noise=noise))
            z = minimise(blurred, z, task.part("", 0, 0), most_steps=most_steps, strictness=0.01).z
        return minimise(self, z, task, most_steps=most_steps)

    def same_parameters(self, other: "Problem") -> bool:
        """Whether z means the same rate in both."""
        a, b = self.settings, other.settings
        same_cells = (self.domain.split, self.domain.margin) == (other.domain.split, other.domain.margin)
        return same_cells and (a.prior, a.start, a.spread) == (b.prior, b.start, b.spread)

    def carried(self, other: "Problem", z: Array) -> Array:
        """Parameters for about the rate that `z` gives in another problem on the same data."""
        if self.same_parameters(other):
            return z
        log_rate = np.log(np.maximum(other.rate(z), 1e-40))
        shifted = self.lattice.t + self.settings.start - other.settings.start
        for axis, old, new in ((0, other.lattice.t, shifted), (1, other.domain.centres, self.domain.centres)):
            log_rate = make_interp_spline(old, log_rate, k=1, axis=axis)(new.clip(old[0], old[-1]))
        return np.r_[self.model.carried(z[: other.model.size], log_rate), z[other.model.size :]]

    def on_grids(self, values: Array) -> dict[int, Array]:
        """From the likelihood's rows to [sample, x], for each part that has any."""
        ends = np.cumsum([block.seen.sum() for block in self.blocks.values()], dtype=int)
        pieces = zip(self.blocks.items(), np.split(values, ends), strict=False)
        return {k: block.on_grid(own) for (k, block), own in pieces}

    def expected(self, z: Array) -> list[Array]:
        """What each part would measure without noise, in the form of its `measured`."""
        grids, found = self.on_grids(self.predicted(z)[0]), []
        for k, part in enumerate(self.data._parts):
            if isinstance(part, Profile):
                found.append(part._signal(grids[k]) if k in grids else part.measured.values.copy())
            else:
                cones = cone(self.lattice, self.rate(z))
                found.append(fork_density(self.target.combing, cones, part.measured.replicated.values))
        return found
