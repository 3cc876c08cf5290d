"""Validation at the public edge. Each check names the argument and the cure."""

import math
import numbers
from contextvars import ContextVar
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _host

Array = NDArray[Any]  # Of float64. NumPy's stubs lose that in too many operations to insist on it.
Indices = NDArray[np.int64]

ENDS = ("closed", "periodic", "open", "open-right")
COMMAND_LINE = ContextVar("command_line", default=False)  # Whether the user came through the command.


def open_sides(ends: str) -> tuple[bool, bool]:
    """Whether forks can enter from the left, and from the right."""
    return ends == "open", ends in ("open", "open-right")


def option(keyword: str, value: Any = None) -> str:
    """An argument of `invert` as the user would type it: a flag on the command line, and a keyword in Python."""
    if not COMMAND_LINE.get():
        return f"{keyword}=" if value is None else f"{keyword}={value!r}"
    flag = "--" + keyword.replace("chroms", "chrom").replace("_", "-")
    return flag if value is None or value is True else f"{flag} {value}"


def number(name: str, value: Any, *, zero: bool = False, signed: bool = False) -> float:
    """A finite number above zero; or also zero; or of either sign."""
    if getattr(value, "shape", None) == ():
        value = value.item()
    real = isinstance(value, numbers.Real) and not isinstance(value, bool) and math.isfinite(value)
    if not real or not (signed or value > 0 or (zero and value == 0)):
        wanted = "a finite number" if signed else "a number, zero or above" if zero else "a number above zero"
        raise ValueError(f"{name} must be {wanted}, not {value!r}.")
    return float(value)


def level(value: Any) -> float:
    """The probability within a credible band."""
    if (checked := number("level", value)) >= 1:
        raise ValueError(f"level must lie between 0 and 1, as 0.9 does for a 90% band, not {value!r}.")
    return checked


def count(name: str, value: Any, least: int = 1) -> int:
    if not isinstance(value, numbers.Integral) or isinstance(value, bool) or int(value) < least:
        raise ValueError(f"{name} must be a whole number, {least} or more, not {value!r}.")
    return int(value)


def choice(name: str, value: Any, options: tuple[str, ...]) -> str:
    if not isinstance(value, str) or value not in options:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, options))}, not {value!r}.")
    return value


def floats(name: str, values: Any) -> Array:
    """A copy of the values as floats, with NaN for masked ones."""
    try:
        if np.iscomplexobj(values):
            raise TypeError("found complex ones")
        if np.ma.isMaskedArray(values):
            values = np.ma.filled(values.astype(float), np.nan)
        return np.array(values, dtype=float, order="C")
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must hold real numbers only ({error}).") from None


def axis(name: str, values: Any, least: int = 1) -> Array:
    """A list of finite numbers."""
    points = np.atleast_1d(floats(name, values))
    if points.ndim != 1 or len(points) < least:
        raise ValueError(f"{name} must be a flat list of at least {least} number(s); its shape is {points.shape}.")
    if not np.isfinite(points).all():
        raise ValueError(f"{name} holds NaN or infinity at position {np.argmin(np.isfinite(points))}. Remove it.")
    return points


def even_step(name: str, points: Array, cure: str) -> float:
    """The step of an ascending, evenly spaced axis."""
    step = (points[-1] - points[0]) / (len(points) - 1)
    # Loose enough for coordinates that were once single precision.
    if not step > 0 or np.abs(np.diff(points) - step).max() > 1e-3 * step:
        steps = np.diff(points)
        raise ValueError(
            f"{name} must rise in even steps, but they run from {steps.min():g} to {steps.max():g}. {cure}"
        )
    return float(step)


def generator(seed: Any) -> np.random.Generator:
    return np.random.default_rng(None if seed is None else count("seed", seed, 0))


def memory(what: str, values: float, cure: str) -> None:
    """Refuse a job that would hold more double-precision values than fit in memory."""
    needed = 8 * values
    if needed > 1e8 and needed > 0.8 * (limit := _host.memory()):
        raise ValueError(
            f"{what} is too large: it needs about {needed / 1e9:,.1f} GB of memory, "
            f"and this computer has {limit / 1e9:,.1f} GB. {cure}"
        )
