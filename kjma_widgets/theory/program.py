"""The replication program that a rate produces."""

from typing import Any

import numpy as np
import xarray as xr

from .. import _checks
from .._checks import Array
from ..constants import PLAUSIBLE_SPEEDS
from ..flags import Flag, warn
from .completion import finishing_time, horizon, unfinished
from .fields import Fields
from .origin_fields import OriginFields
from .rates import RATE_ATTRS, coordinates
from .sources import LICENSING_ATTRS, check_source, origin_coordinates
from .speed import SPEED_ATTRS, check_speed, steady_speed

_MAP, _PROFILE = ("t", "x"), ("x",)

VARIABLES: dict[str, tuple[tuple[str, ...], dict[str, str]]] = {
    "rate": (_MAP, RATE_ATTRS),
    "unreplicated": (_MAP, {"long_name": "unreplicated fraction", "units": "1"}),
    "timing_density": (_MAP, {"long_name": "replication timing density", "units": "1/min"}),
    "forks_right": (_MAP, {"long_name": "density of right-moving forks", "units": "1/kb"}),
    "forks_left": (_MAP, {"long_name": "density of left-moving forks", "units": "1/kb"}),
    "initiations": (_MAP, {"long_name": "initiation density", "units": "1/(kb min)"}),
    "terminations": (_MAP, {"long_name": "termination density", "units": "1/(kb min)"}),
    "mean_time": (_PROFILE, {"long_name": "mean replication time", "units": "min"}),
    "polarity": (_PROFILE, {"long_name": "fork polarity", "units": "1"}),
    "initiation_profile": (_PROFILE, {"long_name": "initiations per cell cycle", "units": "1/kb"}),
    "termination_profile": (_PROFILE, {"long_name": "terminations per cell cycle", "units": "1/kb"}),
}
PROFILES = tuple(name for name, (dims, _) in VARIABLES.items() if dims == _PROFILE)

ORIGIN_VARIABLES: dict[str, tuple[tuple[str, ...], dict[str, str]]] = {
    "origin_rate": (("t", "origin"), {"long_name": "firing rate of an origin", "units": "1/min"}),
    "efficiency": (("origin",), {"long_name": "share of cells in which it fires", "units": "1"}),
    "competence": (("origin",), {"long_name": "share in which it would fire if no fork came", "units": "1"}),
    "passive": (("origin",), {"long_name": "share in which a passing fork copies it", "units": "1"}),
    "firing_time": (("origin",), {"long_name": "mean time at which it fires", "units": "min"}),
}
ALL_VARIABLES = VARIABLES | ORIGIN_VARIABLES

_MOST_STEPS = 1e11  # About ten minutes of work.
_FEW_STEPS = 5e8  # A few seconds: all that is spent where the units seem to have slipped.
_MOST_LENGTHS = 100  # Of the whole stretch, that a fork might travel.


def _summary(arrays: dict[str, Array], t: Array, x: Array) -> str:
    length, left = len(x) * (x[1] - x[0]), arrays["unreplicated"].mean(axis=1)
    half = f" Half is copied by {np.interp(-0.5, -left, t):.3g} min." if left[-1] <= 0.5 else ""
    return (
        f"On {length:,g} kb, {arrays['initiation_profile'].mean() * length:.3g} origins fire per cell.{half} "
        f"{1 - left[-1]:.1%} is copied by {t[-1]:g} min."
    )


def as_program(
    arrays: dict[str, Array], t: Array, x: Array, v: float | Array, ends: str, positions: Array | None = None
) -> xr.Dataset:
    variables = {name: (dims, arrays[name], attrs) for name, (dims, attrs) in ALL_VARIABLES.items() if name in arrays}
    if isinstance(v, np.ndarray):
        variables["fork_speed"] = _MAP[-v.ndim :], v, SPEED_ATTRS
    coords = coordinates(t, x) | ({} if positions is None else origin_coordinates(positions))
    return xr.Dataset(variables, coords, {"v": float(np.median(v)), "ends": ends, "summary": _summary(arrays, t, x)})


def forward(rate: xr.DataArray | xr.Dataset, v: Any = 2.0, ends: str = "closed") -> xr.Dataset:
    """Work out how a population of cells replicates, given the rate at which origins fire.

    Parameters
    ----------
    rate : xarray.DataArray, or what `point_origins` returns
        I(x, t), in initiations per kb of unreplicated DNA per minute, with dims ``("t", "x")``. ``t`` starts at 0 and
        ``x`` holds bin centres, both evenly spaced. The rate is taken as constant in a bin and linear between times.
    v : float or array
        Fork speed in kb/min: one number, v(x) or v(x, t), as a DataArray or as an array [x] or [t, x]. With point
        origins it may not vary in time.
    ends : {"closed", "periodic", "open", "open-right"}
        A whole linear chromosome, a circular one, a window whose edge rates continue outward, or the start of
        a chromosome, whose right edge alone does so.

    Returns
    -------
    xarray.Dataset
        The program, on the rate's coordinates. Over (t, x): ``rate`` (I), ``unreplicated`` (s), ``timing_density``
        (P), ``forks_right`` and ``forks_left`` (ρ±), ``initiations`` (ρ_init) and ``terminations`` (ρ_ter). Over x,
        integrated over the rate's times: ``mean_time`` (T), ``polarity`` (p), ``initiation_profile`` and
        ``termination_profile``. Each has a ``long_name`` and ``units``.

        Point origins add, over ``origin``: ``efficiency`` (E), ``competence`` (q), ``passive``, ``firing_time``,
        ``licensing``, and ``origin_rate`` (Iᵢ, over t too, with failures to license absorbed). Each origin also counts
        in its bin's rate and initiations. A variable speed adds ``fork_speed``; the attribute ``v`` is its median.

    Warns
    -----
    InferenceWarning
        If any place is more than 5% unreplicated at the rate's last time. The maps are right as far as they go, but the
        profiles and the origins' variables are cut short. The message says how long the rate would have to last.

    Examples
    --------
    >>> import kjma_widgets as kjma
    >>> program = kjma.forward(kjma.examples.two_zones(), v=2.0)
    >>> round(float(program.unreplicated.sel(t=15, x=25.5)), 2)
    0.59
    """
    program = solve(rate, v, ends)
    if flag := unfinished(program):
        source, left = check_source(rate), program.unreplicated.values[-1]
        until = finishing_time([(1.0, source, check_speed(v, source.t, source.x))], ends, left)
        kind = "cut_short_until" if until else "cut_short_for_good"
        warn([Flag(kind, {**flag.values, "until": until or horizon(source.t[-1])})])
    return program


def solve(rate: xr.DataArray | xr.Dataset, v: Any, ends: str) -> xr.Dataset:
    """`forward`, for a caller that asks for itself whether copying has finished."""
    ends, source = _checks.choice("ends", ends, _checks.ENDS), check_source(rate)
    t, x, v = source.t, source.x, check_speed(v, source.t, source.x)
    crossed = t[-1] * np.max(v) / source.dx
    most = _MOST_STEPS if crossed < _MOST_LENGTHS * len(x) and np.max(v) <= PLAUSIBLE_SPEEDS[1] else _FEW_STEPS
    if len(x) * (len(t) * (crossed + len(t)) if np.ndim(v) else crossed) > most:
        raise ValueError(
            f"At v = {np.max(v):g} kb/min a fork crosses {crossed:.2g} bins in {len(t):,} times, too many to follow. "
            "Check that v is in kb/min, x in kb and t in minutes, or use wider steps."
        )
    fields = Fields(source.rate, source.dx, source.dt, v, ends)
    if isinstance(rate, xr.DataArray):
        return as_program({name: getattr(fields, name) for name in VARIABLES}, t, x, v, ends)
    steady_speed(v, t, x, "point origins")
    fields = OriginFields(fields, source.positions - x[0], source.origin_rates, source.licensing)
    program = as_program({name: getattr(fields, name) for name in ALL_VARIABLES}, t, x, v, ends, source.positions)
    return program.assign(licensing=("origin", source.licensing, LICENSING_ATTRS))
