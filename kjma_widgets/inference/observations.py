"""All the measurements of a data set as one list of rows, each a function of s on the lattice."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy import sparse

from .._checks import Array, Indices
from .._jit import kernel
from .._sparse import Rows
from ..assays.base import Assay
from ..assays.measured import noise_factors
from ..assays.noise.model import Noise
from ..assays.noise.whitening import Whitening, whitening
from ..assays.operator import Operator, Setup
from ..constants import UNFINISHED_SD
from .linalg import interpolation

_CHECKED = 4  # Bins to each place at which S phase is asked to have ended.


@dataclass(frozen=True)
class Block:
    """One experiment's rows. They are its points seen, ordered by bin and then by sample."""

    operator: Operator
    x: Array
    signal: Array  # [sample, x]
    seen: np.ndarray
    noise: Noise
    factors: Array | None = None  # [sample, x]: on the noise of each point.

    @classmethod
    def of(cls, part: Assay, setup: Setup, noise: Noise) -> Self:
        """Under relative noise, a signal of zero or less means no coverage."""
        operator, signal = part.operator(setup), part.signal(part.measured.values)
        if len(operator.weights) != len(signal):
            raise ValueError(
                f"The operator of {type(part).__name__} has {len(operator.weights)} rows of weights, but the data have "
                f"{len(signal)} samples. Give it a row for each."
            )
        if not len(operator.times):
            raise ValueError(f"The operator of {type(part).__name__} needs s at no time after 0. Give it a later one.")
        if not (seen := signal > 0 if noise.relative else np.isfinite(signal)).any():
            raise ValueError(
                "Relative noise needs copy numbers or other signals above zero, and there are none. Check the data."
            )
        return cls(operator, part.x, signal, seen, noise, noise_factors(part.measured))

    @property
    def gains(self) -> int:
        """How many it has: one for each sample, or none."""
        return len(self.signal) * bool(self.operator.gain_sd)

    @property
    def free(self) -> Array:
        """The prior SDs of the logarithms of its gains, and then of its extra terms."""
        extras = len(self.signal) * bool(self.operator.extra_sd)
        return np.repeat([self.operator.gain_sd, self.operator.extra_sd], [self.gains, extras])

    def whitening(self) -> Whitening:
        """Of its rows."""
        found = whitening(self.noise, self.seen, self.x)
        if self.factors is None:
            return found
        factors = self.factors.T[self.seen.T]
        within = sparse.csr_array(found.within @ sparse.diags_array(1 / factors)).sorted_indices()
        return Whitening(within, found.along, found.log_det - float(np.log(factors).sum()))

    def on_grid(self, values: Array) -> Array:
        """From its rows to [sample, x]."""
        grid = np.full(self.seen.shape, np.nan)
        grid.T[self.seen.T] = values
        return grid


def ending(x: Array, until: float) -> Block:
    """S phase is over by `until`. An experiment that sees all of it takes that for granted, so the fit must too."""
    seen = (np.arange(len(x)) % _CHECKED == 0)[None]
    operator = Operator([until], [[1.0]])
    return Block(operator, x, np.zeros(seen.shape), seen, Noise(UNFINISHED_SD))


@dataclass(frozen=True)
class Observations:
    """signal = factors[gain] × (offset + matrix @ [s, factors]), with s flattened from [cell, time].

    The factors are exp(free × z). A `gain` of −1 is none.
    """

    times: Array  # Minutes of S phase at which s is needed, ascending.
    sharp: np.ndarray  # Whether s at each passes through a soft step first.
    matrix: sparse.csr_array
    offset: Array
    signal: Array  # What was measured.
    sample: Indices  # Numbered through all the experiments.
    place: Indices  # Among the bins of all those samples, with or without data.
    gain: Indices
    free: Array
    relative: np.ndarray
    tails: Array  # 0 for a Gaussian.
    whitening: Whitening


@kernel
def _products(space: Rows, weights: Rows, bins: Indices, samples: Indices, times: int, nodes: int) -> tuple[Any, ...]:
    """As compressed rows, those of the Kronecker product. Columns of `weights` past the times follow all `nodes`."""
    most = (len(space.values) + len(space.starts)) * len(weights.values)
    values, columns, starts, used = np.empty(most), np.empty(most, np.int64), np.zeros(len(bins) + 1, np.int64), 0
    for row in range(len(bins)):
        begin, end = np.int64(weights.starts[samples[row]]), np.int64(weights.starts[samples[row] + 1])
        free = end - (end > begin and np.int64(weights.columns[end - 1]) >= times)  # A sample has one at most.
        for cell in range(space.starts[bins[row]], space.starts[bins[row] + 1]):
            for entry in range(begin, free):
                columns[used] = np.int64(space.columns[cell]) * times + np.int64(weights.columns[entry])
                values[used] = space.values[cell] * weights.values[entry]
                used += 1
        for entry in range(free, end):
            values[used], columns[used] = weights.values[entry], nodes + np.int64(weights.columns[entry]) - times
            used += 1
        starts[row + 1] = used
    return values[:used].copy(), columns[:used].copy(), starts


def _own_matrix(block: Block, centres: Array, nodes: Indices, count: int, first: int, free: int) -> sparse.csr_array:
    """[row, (cell, time) and then the `free` factors], given the numbers of its times and of its first factor."""
    operator, every = block.operator, np.arange(len(block.signal))
    weights = np.zeros((len(every), count + free))
    weights[:, nodes] = operator.weights
    if operator.extra_sd:
        weights[every, count + first + block.gains + every] = operator.extra
    space = (interpolation.slopes if operator.slope else interpolation.means)(block.x, centres)
    bins, samples = np.divmod(np.flatnonzero(block.seen.T), len(every))
    arrays = _products(Rows.of(space), Rows.of(weights), bins, samples, count, len(centres) * count)
    return sparse.csr_array(arrays, shape=(len(bins), len(centres) * count + free))


def _together(parts: list[Whitening]) -> Whitening:
    """That of independent experiments."""
    if len(parts) == 1:
        return parts[0]
    within = sparse.block_diag([part.within for part in parts] or [sparse.csr_array((0, 0))], format="csr")
    log_det = float(sum(part.log_det for part in parts))
    if all(part.along is None for part in parts):
        return Whitening(within, None, log_det)
    along = [sparse.eye_array(part.within.shape[0]) if part.along is None else part.along for part in parts]
    return Whitening(within, sparse.block_diag(along, format="csr"), log_det)


def assemble(blocks: list[Block], centres: Array, further: Array) -> Observations:
    """`further` are times that the lattice must have too."""
    keys = sorted(
        {(float(time), block.operator.sharp) for block in blocks for time in block.operator.times}
        | {(float(time), False) for time in further}
    )
    numbers, free = {key: k for k, key in enumerate(keys)}, np.concatenate([[], *(block.free for block in blocks)])
    matrices, rows, first, counted, filled = [], [np.empty((7, 0))], 0, 0, 0
    for block in blocks:
        operator, noise = block.operator, block.noise
        bins, samples = np.nonzero(block.seen.T)
        nodes = np.array([numbers[float(time), operator.sharp] for time in operator.times], int)
        matrices.append(_own_matrix(block, centres, nodes, len(keys), first, len(free)))
        gain, signal = first + samples if block.gains else -1, block.signal[samples, bins]
        place = filled + samples * len(block.x) + bins
        own = operator.offset[samples], signal, counted + samples, place, gain, noise.relative, noise.tails or 0
        rows.append(np.array(np.broadcast_arrays(*own), float))
        first, counted, filled = first + len(block.free), counted + len(block.signal), filled + block.seen.size
    offset, signal, *numbered, relative, tails = np.hstack(rows)
    sample, place, gains = np.array(numbered, np.int64)
    times, sharp = map(np.array, zip(*keys, strict=True))
    mixing = _together([block.whitening() for block in blocks])
    matrices = matrices or [sparse.csr_array((0, len(centres) * len(keys)))]
    matrix = sparse.vstack(matrices, format="csr") if len(matrices) > 1 else matrices[0]
    return Observations(times, sharp, matrix, offset, signal, sample, place, gains, free, relative > 0, tails, mixing)
