"""Slow, obvious twins of the fast kernels. They share no code with the package."""

import numpy as np
import xarray as xr

GAUSS = np.polynomial.legendre.leggauss(60)


def grid(function, dx=1.0, dt=0.5, length=100, duration=50):
    x, t = (np.arange(round(length / dx)) + 0.5) * dx, np.arange(round(duration / dt) + 1) * dt
    return xr.DataArray(function(x[None], t[:, None]) * np.ones((len(t), len(x))), {"t": t, "x": x}, ("t", "x"))


def two_zones(x, t):
    def bump(x0, t0):
        return np.exp(-(((x - x0) / 15) ** 2) - ((t - t0) / 20) ** 2)

    return 1e-5 * 10 ** (3.5 * bump(25, 20) + 3.7 * bump(75, 28))


def wavy(x, t):
    """Smooth on a circle of 100 kb, and slow enough that cones wrap while much is unreplicated."""
    return 4e-4 * (1.2 + np.sin(2 * np.pi * x / 100 + 1)) * (0.3 + t / 30)


def quadrature(function, x, t, v, ends, dx, length=100):
    """Every map's value at one point, by Gauss quadrature of the rate's formula over the cone."""
    nodes, weights = (GAUSS[0] + 1) / 2, GAUSS[1] / 2

    def rate(x, t):
        outside = x % length if ends == "periodic" else np.clip(x, dx / 2, length - dx / 2)
        return function(np.where((x < 0) | (x > length), outside, x), t)

    cone, edges = 0.0, []
    for sign, room, far in ((-1, x, 0), (1, length - x, np.inf)):  # The last is for "open-right".
        reach = min(v * t, {"closed": room, "periodic": length / 2, "open": np.inf}.get(ends, room + far))
        cuts = np.array([0, min(room, reach), reach])
        d = (cuts[:-1, None] + np.diff(cuts)[:, None] * nodes).ravel()
        w = (np.diff(cuts)[:, None] * weights).ravel()
        top = t - d / v
        cone += w @ (top * (rate(x + sign * d[:, None], top[:, None] * nodes) @ weights))
        edges.append(w @ rate(x + sign * d, top) / v)
    s = np.exp(-cone)
    lap = t - length / (2 * v)
    sisters = rate(x + length / 2, lap) if ends == "periodic" and lap > 0 else 0.0
    return {
        "unreplicated": s,
        "forks_right": edges[0] * s,
        "forks_left": edges[1] * s,
        "timing_density": v * sum(edges) * s,
        "initiations": rate(x, t) * s,
        "terminations": (2 * v * edges[0] * edges[1] + sisters) * s,
    }


def prior_draw(rng, rate, decades, length, duration, kb=100, minutes=50):
    """A rate from the paper's prior, by eigendecomposition of the two covariance factors."""

    def root(points, scale):
        w, u = np.linalg.eigh(np.exp(-(((points[:, None] - points) / scale) ** 2)))
        return (u * np.sqrt(w.clip(0))) @ u.T

    def draw(x, t):
        m = root(t.ravel(), duration) @ rng.standard_normal((t.size, x.size)) @ root(x.ravel(), length)
        return rate * 10 ** (decades * m)

    return grid(draw, length=kb, duration=minutes)
