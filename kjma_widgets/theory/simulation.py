"""An exact Monte Carlo of single cell cycles."""

from typing import Any

import numpy as np
import xarray as xr

from .. import _checks
from .._progress import Progress, Task
from .cells import Cells
from .firing import cut_columns, draw_firings
from .remembered import without_barriers
from .sources import check_source
from .travel_time import Track
from .trigger import apply_trigger, check_trigger
from .zigzag import survivors

_PER_ORIGIN, _PER_CELL = 12, 4  # Values held, the tables of events included.


def _check_size(cells: int, origins_each: float) -> None:
    what = f"A simulation of {cells:,} cells" + (f", with about {origins_each:,.0f} origins each," * (origins_each > 0))
    _checks.memory(what, cells * (_PER_CELL + _PER_ORIGIN * origins_each), "Use fewer cells, or a lower rate.")


def simulate(
    rate: xr.DataArray | xr.Dataset,
    v: Any = None,
    cells: int = 100,
    seed: int | None = None,
    ends: str | None = None,
    *,
    trigger: tuple[float, float] | None = None,
    progress: Progress = True,
) -> Cells:
    """Simulate single cell cycles exactly, with events at continuous positions and times.

    Origins fire during the rate's times. Forks then run on until they meet, or reach an end.

    Parameters
    ----------
    rate : xarray.DataArray, what `point_origins` returns, or a program
        I(x, t), in initiations per kb of unreplicated DNA per minute, as for `forward`. A whole program, such as
        ``fit.program``, brings its point origins, its v and its ends.
    v : float or array, optional
        Fork speed in kb/min: one number, or one per bin. By default the rate's own, as for `forward`.
    cells : int
        How many. With the same seed, a larger run begins with the cells of a smaller one.
    seed : int, optional
        The same seed gives the same cells.
    ends : {"closed", "periodic", "open", "open-right"}, optional
        A whole linear chromosome, which is the default, a circular one, or a window whose edge rates go on.
    trigger : (strength, kb), optional
        Makes firing depend on forks: the rate is multiplied by `strength` on unreplicated DNA within `kb` of one.
        Above 1 forks trigger origins, and below 1 they hold them back. DNA beyond an open end takes no part.
    progress : bool
        Whether a long run shows a bar.

    Returns
    -------
    Cells
        Each cell's timing curve, initiations and terminations, and what follows from them.

    Examples
    --------
    >>> import kjma_widgets as kjma
    >>> cells = kjma.simulate(kjma.examples.two_zones(), v=2.0, cells=10_000, seed=0)
    >>> dict(cells.timing.sizes)
    {'cell': 10000, 'x': 100}
    >>> round(float((cells.timing.sel(x=25.5) > 15).mean()), 1)
    0.6
    """
    rate, v, ends = without_barriers(rate, v, ends, "simulate")
    source, cells, rng = check_source(rate), _checks.count("cells", cells), _checks.generator(seed)
    track, trigger = Track.along(source.t, source.x, v, ends, "simulate"), check_trigger(trigger)
    columns = cut_columns(source, track, trigger[0])
    origins, counts, done, held, checked = [], [np.zeros(1, np.int64)], 0, 0, 0
    with Task("Simulating", progress) as task:
        for firings, starts in draw_firings(columns, cells, rng):
            if columns.sure < 1:
                apply_trigger(firings, starts, track, trigger, source.t[-1])
            kept, until = survivors(firings, starts, track.circle)
            origins.append(kept)
            counts.append(held + until[1:])
            done, held = done + len(starts) - 1, held + len(kept)
            if done > 8 * checked:  # The first cells tell how large the rest will be.
                _check_size(cells, held / done)
                checked = done
            task.report(done / cells)
    return Cells(np.concatenate(origins), np.concatenate(counts), track, source.t, source.x)
