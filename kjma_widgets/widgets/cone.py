"""The outline of a past cone, for drawing."""

import numpy as np

from .._checks import Array


def past_cone(x: float, t: float, v: float, ends: str, extent: tuple[float, float]) -> tuple[Array, Array]:
    """Corners (kb, minutes) of the cone's upper edge: the latest firing from which a fork reaches x by t."""
    (start, stop), reach = extent, v * t
    length = stop - start
    if ends == "open":  # Origins beyond the window count too.
        start, stop = min(start, x - reach), max(stop, x + reach)
    corners = np.array([x - reach, x, x + reach])
    if ends == "periodic":
        corners = start + (np.append(corners, x + length / 2) - start) % length
        corners = np.append(corners, extent)
    corners = np.unique(np.clip(corners, start, stop))
    distance = np.abs(corners - x)
    if ends == "periodic":
        distance = np.minimum(distance, length - distance)
    return corners, np.maximum(t - distance / v, 0)
