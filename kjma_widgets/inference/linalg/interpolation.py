"""From values at the centres of a model's cells to an experiment's bins, which need not line up with them."""

import numpy as np
from scipy import sparse

from ..._checks import Array


def _matrix(cells: Array, weights: Array, count: int) -> sparse.csr_array:
    """From [bin, term] arrays. Terms beyond the cells must have no weight."""
    kept = np.abs(weights) > 1e-6
    return sparse.csr_array(
        (weights[kept], cells[kept].astype(int), np.append(0, kept.sum(axis=1).cumsum())), shape=(len(cells), count)
    )


def _places(x: Array, centres: Array) -> Array:
    """Positions in kb, counted in cells from the first centre."""
    return ((x - centres[0]) * (len(centres) - 1) / (centres[-1] - centres[0])).round(4)


def _edges(x: Array) -> Array:
    """Those of the bins centred on x."""
    return x[0] + (x[-1] - x[0]) / (len(x) - 1) * (np.arange(len(x) + 1) - 0.5)


def means(x: Array, centres: Array) -> sparse.csr_array:
    """[bin, cell]: the mean over each bin. One narrower than a cell is widened to that, which interpolates."""
    edges = _places(_edges(x), centres)
    middle, half = (edges[1:] + edges[:-1]) / 2, np.maximum(np.diff(edges) / 2, 0.5)
    middle = middle.clip(0, len(centres) - 1)
    low, high = (middle - half)[:, None], (middle + half)[:, None]
    cells = np.floor(low + 0.5) + np.arange(int(np.ceil(2 * half.max())) + 1)
    weights = (np.minimum(high, cells + 0.5) - np.maximum(low, cells - 0.5)).clip(0)
    weights *= (cells >= 0) & (cells < len(centres)) & (weights > 1e-3)
    return _matrix(cells, weights / weights.sum(axis=1, keepdims=True), len(centres))


def _curve(places: Array, count: int) -> sparse.csr_array:
    """[place, cell]: a Catmull–Rom spline, continued straight past the ends."""
    first = np.floor(places).clip(0, count - 2)
    u = (places - first)[:, None]
    weights = np.hstack([-u * (1 - u) ** 2, 2 - 5 * u**2 + 3 * u**3, u * (1 + 4 * u - 3 * u**2), u**2 * (u - 1)]) / 2
    straight = np.hstack([0 * u, 1 - u, u, 0 * u])
    at_end = ((first == 0) | (first == count - 2))[:, None]
    return _matrix(first[:, None] + np.arange(-1, 3), np.where(at_end, straight, weights), count)


def slopes(x: Array, centres: Array) -> sparse.csr_array:
    """[bin, cell]: the mean slope per kb over each bin."""
    edges = _edges(x)
    at_edges = _curve(_places(edges, centres), len(centres))
    return sparse.csr_array((at_edges[1:] - at_edges[:-1]) / (edges[1] - edges[0]))
