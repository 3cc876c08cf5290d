"""A rate means little without its fork speed and its ends, so it carries them as attributes that NetCDF can hold."""

import json
from typing import Any

import numpy as np
import xarray as xr

from .._checks import Array
from ..constants import PUBLISHED_SPEED
from .sources import source_of


def speed_attributes(v: float | Array) -> dict[str, Any]:
    return {"v": float(np.median(v)), "fork_speed": v.ravel()} if isinstance(v, np.ndarray) else {"v": float(v)}


def barrier_attributes(barriers: Any) -> dict[str, Any]:
    return {"barriers": json.dumps([(float(place), way) for place, way in barriers.items()])} if barriers else {}


def _speed(rate: Any, attrs: dict[str, Any]) -> Any:
    v, speeds = attrs.get("v", PUBLISHED_SPEED), attrs.get("fork_speed")
    if speeds is None or v != np.median(speeds):  # Then `v` has been set since.
        return v
    bins, times = rate.sizes.get("x", 0), rate.sizes.get("t", 0)
    if len(speeds) not in (bins, times * bins):
        raise ValueError("rate is part of a program whose fork speed varies. Give that as v=program.fork_speed.")
    return np.reshape(speeds, (-1, bins))


def remembered(rate: Any, v: Any, ends: Any, barriers: Any = None) -> tuple[Any, Any, Any, Any]:
    """The same four, with what the rate remembers in place of any None. A program becomes what gives it."""
    attrs = dict(getattr(rate, "attrs", {}))
    if isinstance(rate, xr.Dataset) and "rate" in rate:
        attrs = (
            rate.rate.attrs | attrs | ({"fork_speed": rate.fork_speed.values.ravel()} if "fork_speed" in rate else {})
        )
        rate = source_of(rate)
    if "bins" in attrs and attrs["bins"] != rate.sizes.get("x"):  # Part of a circle is no circle.
        attrs.pop("ends", None)
    return (
        rate,
        _speed(rate, attrs) if v is None else v,
        attrs.get("ends", "closed") if ends is None else ends,
        dict(json.loads(attrs.get("barriers", "[]"))) if barriers is None else barriers,
    )


def without_barriers(rate: Any, v: Any, ends: Any, what: str) -> tuple[Any, Any, Any]:
    """`remembered`, for calculations in which every fork runs on."""
    rate, v, ends, barriers = remembered(rate, v, ends)
    if barriers:
        raise ValueError(f"{what} cannot follow the barriers of this rate. Give the rate from before they were added.")
    return rate, v, ends
