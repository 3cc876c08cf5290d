"""What the synthetic experiments share: checking their source, binning, and adding noise."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from scipy.interpolate import PchipInterpolator

from .. import _checks
from .._checks import Array
from ..theory.cells import Cells
from ..theory.rates import unpack
from .noise.model import Noise, as_noise
from .noise.whitening import perturbation

_LEFT = 0.05  # The share of DNA that may be unreplicated at the end of a program whose whole S phase is observed.


@dataclass(frozen=True)
class Simulation:
    """One chromosome of ``kjma simulate``, and what is asked of an experiment on it. See `Assay.from_simulation`."""

    cells: Cells
    noise: float
    seed: int
    times: list[float]
    s_phase: float
    doubling: float
    fractions: int
    content: xr.DataArray  # Over t: the share of the whole genome that has been copied.


def program_of(source: Any, whole: bool = False) -> xr.Dataset:
    program = source.program if isinstance(source, Cells) else source
    if not isinstance(program, xr.Dataset) or "unreplicated" not in program:
        raise ValueError(
            f"program must be what kjma.forward(rate) or kjma.simulate(rate) returns, not a {type(source).__name__}."
        )
    if whole and (left := float(program.unreplicated.isel(t=-1).mean())) > _LEFT:
        raise ValueError(
            f"The program ends at {float(program.t[-1]):g} min with {left:.0%} of the DNA unreplicated, but this "
            "experiment sees all of S phase. Give the rate later times."
        )
    return program


def unreplicated(program: xr.Dataset) -> tuple[Callable[[Array], Array], Array, Array]:
    """s as a function from times to [time, x], and the program's t and x."""
    field, t, x = unpack("program.unreplicated", program.unreplicated)
    curve = PchipInterpolator(t, np.where(field < 1e-100, 0, field))  # Tinier values overflow its slopes.

    def at(times: Array) -> Array:
        _checks.memory(f"A grid of {len(times):,} times × {len(x):,} bins", 12 * len(times) * len(x), "Take fewer.")
        return curve(np.clip(times, 0, t[-1]))

    return at, t, x


def binned(values: Array, x: Array, resolution: float | None) -> tuple[Array, Array]:
    if resolution is None:
        return values, x
    resolution, dx = _checks.number("resolution", resolution), x[1] - x[0]
    merged = round(resolution / dx)
    if abs(resolution / dx - merged) > 1e-3 or not 1 <= merged <= len(x) // 2:
        raise ValueError(
            f"resolution must be a multiple of the program's {dx:g} kb bins, up to {len(x) // 2 * dx:g} kb, "
            f"not {resolution:g}."
        )
    values, x = (a[..., : len(x) // merged * merged].reshape(*a.shape[:-1], -1, merged).mean(-1) for a in (values, x))
    return values, x


def noisy(signal: Array, x: Array, noise: Noise, rng: np.random.Generator) -> Array:
    drawn = perturbation(noise, np.isfinite(signal), x, rng)
    return signal * np.exp(drawn) if noise.relative else signal + drawn


def recorded(
    signal: Array, program: xr.Dataset, noise: Any, seed: int | None, resolution: float | None
) -> tuple[Array, Array]:
    """A true signal [x] or [sample, x] as an experiment would report it, and its bins."""
    signal, x = binned(np.atleast_2d(signal), program.x.values, resolution)
    return noisy(signal, x, as_noise(noise), _checks.generator(seed)), x


def is_circle(program: xr.Dataset) -> bool:
    return program.attrs.get("ends") == "periodic"


def times_within(times: Any, end: float) -> Array:
    """Sample times, checked against a program that ends at `end`."""
    times = _checks.axis("times", times)
    for time in times[(times < 0) | (times > end * (1 + 1e-9))][:1]:
        raise ValueError(f"times must lie within the program's 0 to {end:g} min. Leave out {time:g}.")
    return times
