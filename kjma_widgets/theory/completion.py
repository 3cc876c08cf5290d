"""Whether copying has finished by a rate's last time, and if not, when it would."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr
from scipy.ndimage import distance_transform_edt

from .._checks import Array
from ..constants import FINISHED, LONGEST_S_PHASE, UNFINISHED
from ..flags import Flag
from .sources import Source
from .travel_time import Track
from .unions import cones, cut_pieces

_PLACES = 128  # Stretches of the chromosome, of which the latest bin in each is followed.
_ROUND = np.array([1, 1.2, 1.5, 2, 2.5, 3, 3.5, 4, 5, 6, 7, 8, 9])


def cut_short(left: Array, x: Array, last: float) -> Flag | None:
    """The flag for s(x) at the last time, if too much is left anywhere."""
    if left.max() <= UNFINISHED:
        return None
    values = {"last": float(last), "share": float(left.mean()), "most": float(left.max()), "x": float(x[left.argmax()])}
    return Flag("cut_short", values)


def unfinished(program: xr.Dataset) -> Flag | None:
    """A flag if the profiles of a program, a mixture or some cells are cut short by its last time.

    Its values are that ``last`` minute, the ``share`` of all DNA that is then unreplicated, and the ``most`` that is,
    at ``x`` kb.
    """
    return cut_short(program["unreplicated"].values[-1], program["x"].values, program["t"].values[-1])


def horizon(last: float) -> float:
    """The minute up to which `finishing_time` looks."""
    return max(LONGEST_S_PHASE, 2 * last)


def _held(source: Source) -> Source:
    """With one more step at the last rates, which the integrals over cones then carry on for good."""
    rate, origin_rates = (np.vstack([values, values[-1]]) for values in (source.rate, source.origin_rates))
    return replace(source, rate=rate, origin_rates=origin_rates, t=np.r_[source.t, source.t[-1] + source.dt])


def finishing_time(parts: Sequence[tuple[float, Source, Any]], ends: str, left: Array) -> float | None:
    """A round minute by which copying would finish if the last rates and speeds went on, or None if there is none.

    `parts` has the share of the cells, the source and v for each program of a population, and `left` is its s(x) at the
    last time.
    """
    t, x = parts[0][1].t, parts[0][1].x
    try:
        tracks = [Track.along(t, x, v[-1] if np.ndim(v) == 2 else v, ends, "forward") for _, _, v in parts]
    except ValueError:  # Forks all but stand still somewhere.
        return None
    pieces = [cut_pieces(_held(source), track) for (_, source, _), track in zip(parts, tracks, strict=True)]
    end = horizon(t[-1])
    times = np.outer(10.0 ** np.arange(math.floor(math.log10(t[-1])), math.log10(end)), _ROUND).ravel().round(9)
    times = times[(times > t[-1]) & (times <= end)]
    stretches = np.array_split(np.arange(len(x)), min(len(x), _PLACES))
    # Where no fork has come yet, s is level, and the place furthest from any will be the latest.
    late = left + distance_transform_edt(np.pad(left > 0.9 * left.max(), 1))[1:-1]
    bins = [i for i in (0, len(x) - 1, *(own[late[own].argmax()] for own in stretches)) if left[i] > FINISHED]
    places = list(zip(*(track.centres[bins] for track in tracks), strict=True))

    def first_below(level: float, k: int) -> int:
        for place in places:
            own = list(zip((share for share, _, _ in parts), pieces, place, strict=True))
            while k < len(times) and sum(w * np.exp(-cones(p, y, times[k : k + 1])[0]) for w, p, y in own) > level:
                k += 1
        return k

    if (enough := first_below(0.9 * UNFINISHED, 0)) == len(times):
        return None
    # The last few cells can take far longer, as when they wait for the background. They get three more round times.
    times = times[: enough + 4]
    return float(times[min(first_below(FINISHED, enough), len(times) - 1)])
