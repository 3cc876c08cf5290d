"""The outline of a past cone, for drawing."""

import numpy as np

from ..._checks import Array, open_sides


def past_cone(x: float, t: float, v: float | Array, ends: str, extent: tuple[float, float]) -> tuple[Array, Array]:
    """Corners (kb, minutes) of the cone's upper edge: the latest firing from which a fork reaches x by t.

    `v` is one speed, or one for each bin. Measured in the minutes that a fork takes, the cone's sides are straight.
    """
    speeds = np.atleast_1d(v)
    edges = np.linspace(*extent, len(speeds) + 1)
    minutes = np.append(0, np.cumsum(np.diff(edges) / speeds))
    whole, here = minutes[-1], np.interp(x, edges, minutes)
    corners = np.array([here - t, here, here + t])
    bends = minutes[1:-1][np.diff(speeds) != 0]
    if ends == "periodic":
        corners = np.r_[np.append(corners, here + whole / 2) % whole, bends, 0, whole]
    else:
        corners = np.append(corners, bends[np.abs(bends - here) < t])
    left, right = open_sides(ends)  # Origins beyond an open end count too.
    if left:
        edges, minutes = np.r_[edges[0] - speeds[0] * (t + 1), edges], np.r_[-(t + 1), minutes]
    if right:
        edges, minutes = np.r_[edges, edges[-1] + speeds[-1] * (t + 1)], np.r_[minutes, whole + t + 1]
    corners = np.unique(np.clip(corners, minutes[0], minutes[-1]))
    distance = np.abs(corners - here)
    if ends == "periodic":
        distance = np.minimum(distance, whole - distance)
    return np.interp(corners, minutes, edges), np.maximum(t - distance, 0)


def overlap(first: tuple[Array, Array], second: tuple[Array, Array]) -> tuple[Array, Array]:
    """The upper edge of what two cones share."""
    x = np.union1d(first[0], second[0])
    gap = np.interp(x, *first, left=0, right=0) - np.interp(x, *second, left=0, right=0)
    cross = np.flatnonzero(gap[:-1] * gap[1:] < 0)
    x = np.union1d(x, x[cross] + np.diff(x)[cross] * gap[cross] / (gap[cross] - gap[cross + 1]))
    return x, np.minimum(np.interp(x, *first, left=0, right=0), np.interp(x, *second, left=0, right=0))
