"""Single cells as points to draw."""

from typing import NamedTuple

import numpy as np

from .._checks import Array
from ..theory.cells import Cells
from ..theory.design.design import Design
from ..theory.simulation import simulate

NEVER = 1e4  # Minutes, far above any map. A browser cannot draw infinity.


class Trace(NamedTuple):
    """Each part is a list of points, [point, (kb, minutes)]."""

    curve: Array
    origins: Array
    termini: Array


def simulated(design: Design, count: int, seed: int, trigger: tuple[float, float] | None = None) -> Cells:
    return simulate(design.source, design.speed, count, seed, design.ends, trigger=trigger, progress=False)


def simulated_traces(design: Design, count: int, seed: int, trigger: tuple[float, float] | None = None) -> list[Trace]:
    return traces(simulated(design, count, seed, trigger), design.speeds.values, design.extent)


def traces(cells: Cells, speeds: Array, extent: tuple[float, float]) -> list[Trace]:
    """A timing curve is straight between events, except where the fork speed changes, so few bins are needed."""
    changes = np.diff(speeds) != 0
    bins = np.r_[True, changes] | np.r_[changes, True]
    x, timing, direction = cells.timing.x.values[bins], cells.timing.values[:, bins], cells.direction.values[:, bins]
    found = []
    for cell in range(len(cells)):
        origins, termini = (
            events[["x", "t"]].values[events.cell.values == cell] for events in (cells.initiations, cells.terminations)
        )
        # The third column is the way that the fork to the right of a point moves, and the fourth that to its left.
        points = np.r_[
            np.c_[x, timing[cell], direction[cell], direction[cell]],
            np.c_[origins, np.tile([1, -1], (len(origins), 1))],
            np.c_[termini, np.tile([-1, 1], (len(termini), 1))],
        ]
        points = points[np.argsort(points[:, 0], kind="stable")]
        first, last = points[0], points[-1]
        start = extent[0], first[1] + first[3] * (extent[0] - first[0]) / speeds[0]
        stop = extent[1], last[1] + last[2] * (extent[1] - last[0]) / speeds[-1]
        found.append(Trace(np.nan_to_num(np.vstack([start, points[:, :2], stop]), posinf=NEVER), origins, termini))
    return found
