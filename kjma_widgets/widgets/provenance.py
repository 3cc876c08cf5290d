"""Where a program or a data set came from, so that a link between two plain traits can carry the truth along."""

import weakref
from typing import Any, TypeVar

import numpy as np
import xarray as xr

from ..theory.design.design import DEFAULT_SPEED, Design
from ..theory.variables import VARIABLES

T = TypeVar("T")

_known: dict[int, Any] = {}


def remember(thing: T, source: object) -> T:
    """For as long as the thing lives. The source must not refer to it, or that would be for ever."""
    if id(thing) not in _known:
        weakref.finalize(thing, _known.pop, id(thing))
    _known[id(thing)] = source
    return thing


def recall(thing: object) -> Any:
    return _known.get(id(thing))


def program_of(design: Design) -> xr.Dataset:
    return remember(design.program.copy(deep=True), design)


def design_of(program: Any, name: str = "program") -> Design | None:
    """The design that a program came from; or else one that has this program, and as much of its source as it shows."""
    if program is None or recall(program):
        return recall(program)
    if isinstance(program, xr.Dataset) and (lacking := [one for one in VARIABLES if one not in program]):
        cure = "For point origins, call that first." if "position" in program else "Give all of it."
        raise ValueError(f"{name} must be what kjma.forward returns, but this has no {lacking[0]}. {cure}")
    if not isinstance(program, xr.Dataset):
        cure = "For a fit, give fit.program." if hasattr(program, "program") else "For a rate, call that first."
        raise ValueError(f"{name} must be what kjma.forward returns, not a {type(program).__name__}. {cure}")
    program, pace = program.transpose("t", "x", ...).copy(deep=True), None
    v = program.attrs.get("v", DEFAULT_SPEED)
    if "fork_speed" in program:
        pace = np.atleast_2d(program.fork_speed.values).mean(axis=0) / v
    design = Design(program.rate, v, program.attrs.get("ends", "closed"), pace=pace)
    vars(design)["unmixed"] = program
    return design


def origins_of(design: Design) -> list[float]:
    """The positions of its point origins. One that `design_of` made up has them only in its program."""
    program = vars(design).get("unmixed", {})
    return program["position"].values.tolist() if "position" in program else [one.position for one in design.origins]
