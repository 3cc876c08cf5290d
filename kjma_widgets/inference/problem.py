"""From data and hyperparameters to an energy."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import special
from scipy.interpolate import make_interp_spline

from .. import _checks
from .._checks import Array
from .._progress import Task
from ..assays.base import Assay, Data
from ..assays.joint import all_synchronous, positional, synchronous
from ..assays.noise.model import at_level, level
from ..constants import ENTRY_SDS
from ..theory.lattice import Lattice, cone
from .domain import Domain
from .energy import TOO_LARGE, Energy
from .likelihood import Likelihood
from .linalg import skyline
from .observations import Block, assemble, ending
from .optimise import CANCELLED, MOST_STEPS, Minimum, minimise
from .priors.base import correlation_length, rate_model
from .priors.basis import functions_per_cell
from .settings import Settings, each, packed, setups
from .units import check_units

_LEAST_ROWS = 20  # Time steps up to the last sample; twice as many for an experiment that sees all of S phase.
_ROWS_PER_DURATION = 4
_REPORTED_STEPS = 100
_STRETCH = 300  # Measurements whose misfit is judged together.


def _reported_times(until: float) -> Array:
    """About a hundred round steps, whatever the fork speed, so that programs at different speeds line up."""
    power = 10.0 ** math.floor(math.log10(until / _REPORTED_STEPS))
    step = max(m * power for m in (1, 2, 2.5, 5) if m * power <= until / _REPORTED_STEPS * (1 + 1e-9))
    return np.linspace(0, until, math.ceil(until / step - 1e-9) + 1)


def _span(part: Assay, start: float) -> float:
    """The minutes from the start of S phase to a synchronous experiment's last sample in it."""
    if (minutes := part.last_sample(start)) <= 0:
        raise ValueError(
            f"No sample was taken after S phase starts, at {start:g} min, so the data say nothing about the rate. "
            "Add a later time."
        )
    return minutes


def time_observed(data: Data, start: float) -> float:
    """The minutes from the start of S phase to the last sample of any synchronous experiment; or 0 without one."""
    return max((_span(part, start) for part in synchronous(data)), default=0.0)


def guess_end(data: Data, start: float) -> float:
    """The minute of S phase by which the synchronous experiments suggest that all is copied."""
    return max(part.guess_end(start) for part in synchronous(data))


def _longest_step(data: Data, settings: Settings) -> tuple[float, float]:
    """The last minute that the data see, and the longest time step that would do them justice."""
    last, step = (0.0, math.inf) if all_synchronous(data) else (settings.until, settings.until / 2 / _LEAST_ROWS)
    if synchronous(data):
        own = time_observed(data, settings.start) + ENTRY_SDS * settings.spread
        last, step = max(last, own), min(step, own / _LEAST_ROWS)
    return last, step


def _cut_short(data: Data, settings: Settings) -> float | None:
    """The last minute that the data tell from later ones, if much of S phase comes after it."""
    parts = zip(data.parts, setups(data, settings), strict=True)
    minutes = [part.last_resolved(setup) for part, setup in parts if not part.empty]
    known = [minute for minute in minutes if minute is not None]
    return max(known) if known and max(known) < math.inf else None


def domain_for(data: Data, settings: Settings) -> Domain:
    """Cells fine enough for the settings. Refuses a grid that would not fit in memory."""
    width, prior, model = data.bin_width, settings.prior, rate_model(settings.prior)
    last, step = _longest_step(data, settings)
    duration = getattr(prior, "duration", math.inf)  # A prior without set scales asks for nothing.
    widest = model.widest_cell(prior, data.x, settings.ends, settings.v * min(step, duration / _ROWS_PER_DURATION))
    split = max(1, math.ceil(width / widest - 1e-9))
    dx = width / split
    rows = last * settings.v / dx + 2
    check_units(data, settings.v, last)
    opened = sum(_checks.open_sides(settings.ends))
    margin = split * math.ceil(rows / split) if opened else 0
    cells = len(data.x) * split + opened * margin
    in_time = 2 * settings.until / duration + 9
    in_space = cells * functions_per_cell(correlation_length(prior) / dx) + 9
    reported = max(_REPORTED_STEPS * 2, rows)
    _checks.memory(
        f"A grid of {rows:,.0f} time steps × {cells:,} cells",
        cells * reported * 14
        + in_time * (rows + 8 * in_time)
        + in_space * in_time * 50
        + model.memory(prior, rows, cells),
        f"Check that x is in kb and v in kb/min. {TOO_LARGE}",
    )
    t, cut_short = _reported_times(settings.until), _cut_short(data, settings)
    return Domain(data.x, t, settings.ends, split, margin, cut_short, not all_synchronous(data))


def uniform_rate(data: Data, v: float, start: float, until: float) -> float:
    """The constant rate that suits the data, or else that leaves a thousandth of the DNA at `until`."""
    guesses = (part.guess_rate(v, start) for part in data.parts if not part.empty)
    return next(filter(None, guesses), 7 / (v * until**2))


class Problem(Energy):
    """The energy of one data set under one choice of hyperparameters."""

    def __init__(self, data: Data, settings: Settings) -> None:
        self.data, self.settings = data, settings
        self.domain = domain = domain_for(data, settings)
        self.blocks: dict[int, Block] = {}  # By the number of the part.
        times, pooled = np.empty(0), None
        for k, (part, setup, noise) in enumerate(
            zip(data.parts, setups(data, settings), each(settings.noise), strict=True)
        ):
            if not part.positional:
                operator = part.operator(setup)
                times, pooled = operator.times, partial(operator.likelihood, noise)
            elif not part.empty:
                self.blocks[k] = Block.of(part, setup, noise)
        ended = [] if all(part.synchronous for part in positional(data)) else [ending(data.x, settings.until)]
        observations = assemble([*self.blocks.values(), *ended], domain.centres, times)
        lattice = Lattice.at(observations.times, domain.cells, domain.dx, settings.v, settings.ends == "periodic")
        model = rate_model(settings.prior)(settings.prior, domain, lattice, observations.times[-1])
        nodes = np.searchsorted(observations.times, times)  # Of two at one time, the plain one comes first.
        super().__init__(
            model, lattice, Likelihood(observations), pooled and pooled(nodes, domain.before, domain.margin)
        )

    def _earliness(self) -> Array:
        """How early each cell is copied, at a glance."""
        for k in self.blocks:
            part = self.data.parts[k]
            if (used := np.isfinite(late := part.guess_timing())).any():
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

    def resume(self, other: "Problem", start: Minimum, task: Task) -> Minimum | None:
        """The minimum nearest to that of a similar problem; or None if that is no good, and `solve` must be used."""
        if (other.gains, other.domain.x.shape) != (self.gains, self.domain.x.shape):
            return None
        if type(other.model) is not type(self.model) or len(z := self.carried(other, start.z)) != self.size:
            return None
        matrix = self.curvature(z, pause=task.pause, stride=self.model.stride)  # So near the minimum it hardly changes.
        found = minimise(self, z, task, skyline.packed(matrix) if skyline.factorise(matrix, task.pause) else None)
        return found if found.failure == CANCELLED or not (found.failure or self._misses_badly(found.z)) else None

    def sample_gains(self, z: Array) -> Array:
        """Those of the samples of the first synchronous experiment, if it has any."""
        factors = np.exp(self.likelihood.observations.free * z[self.model.size :])
        for k, block in self.blocks.items():
            if self.data.parts[k].synchronous:
                return factors[: block.gains]
            factors = factors[len(block.free) :]
        return np.empty(0)

    def normal_residuals(self, z: Array) -> Array:
        """The measurements' residuals, transformed so that under the model they are independent and standard normal."""
        white, tails = self.predicted(z)[1], self.likelihood.observations.tails
        heavy = white[tails > 0]
        white[tails > 0] = -np.sign(heavy) * special.ndtri(special.stdtr(tails[tails > 0], -np.abs(heavy)) + 1e-300)
        return white[: sum(block.seen.sum() for block in self.blocks.values())]

    def _misses_badly(self, z: Array) -> bool:
        """Whether some stretch is too far from the data for chance, as when the search is caught in a local minimum."""
        if not len(squares := self.normal_residuals(z) ** 2):
            return False
        # With heavy tails a few outliers are expected, and no other start would mend them.
        squares = np.minimum(squares, np.where(self.likelihood.observations.tails[: len(squares)] > 0, 9, np.inf))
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
        grids = {(one.domain.split, one.domain.margin, one.domain.cut_short, one.model.size) for one in (self, other)}
        return len(grids) == 1 and (a.prior, a.start, a.spread) == (b.prior, b.start, b.spread)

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
        for k, part in enumerate(self.data.parts):
            if part.positional:
                found.append(part.from_signal(grids[k]) if k in grids else part.measured.values.copy())
            else:
                found.append(self.pooled.predicted(cone(self.lattice, self.rate(z))))
        return found
