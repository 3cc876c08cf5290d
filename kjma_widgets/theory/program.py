"""The replication program that a rate produces."""

from typing import Any

import numpy as np
import xarray as xr

from .. import _checks
from .._checks import Array
from .._numbers import plain
from ..constants import PLAUSIBLE_SPEEDS
from ..flags import Flag, warn
from .barriers import BarredFields, check_barriers
from .completion import finishing_time, horizon, unfinished
from .fields import Fields
from .origin_fields import OriginFields
from .rates import coordinates
from .remembered import barrier_attributes, remembered, speed_attributes
from .sources import LICENSING_ATTRS, bin_of, check_source, origin_coordinates
from .speed import SPEED_ATTRS, check_speed, steady_speed
from .variables import ALL_VARIABLES, MAP, VARIABLES

_MOST_STEPS = 1e11  # About ten minutes of work.
_FEW_STEPS = 5e8  # A few seconds: all that is spent where the units seem to have slipped.
_MOST_LENGTHS = 100  # Of the whole stretch, that a fork might travel.


def _summary(arrays: dict[str, Array], t: Array, x: Array) -> str:
    length, left = len(x) * (x[1] - x[0]), arrays["unreplicated"].mean(axis=1)
    half = f" Half is copied by {plain(np.interp(-0.5, -left, t))} min." if left[-1] <= 0.5 else ""
    return (
        f"On {length:,g} kb, {arrays['initiation_profile'].mean() * length:.3g} origins fire per cell.{half} "
        f"{1 - left[-1]:.1%} is copied by {t[-1]:g} min."
    )


def as_program(
    arrays: dict[str, Array], t: Array, x: Array, v: float | Array, ends: str, positions: Array | None = None
) -> xr.Dataset:
    variables: dict[str, Any] = {
        name: (dims, arrays[name], attrs) for name, (dims, attrs) in ALL_VARIABLES.items() if name in arrays
    }
    speed = speed_attributes(v)
    for name, more in ("rate", {"ends": ends, "bins": len(x)}), ("unreplicated", {}):  # Each gives the other.
        variables[name] = MAP, arrays[name], VARIABLES[name][1] | speed | more
    if isinstance(v, np.ndarray):
        variables["fork_speed"] = MAP[-v.ndim :], v, SPEED_ATTRS
    coords = xr.Coordinates(coordinates(t, x) | ({} if positions is None else origin_coordinates(positions)))
    return xr.Dataset(variables, coords, {"v": speed["v"], "ends": ends, "summary": _summary(arrays, t, x)})


def forward(
    rate: xr.DataArray | xr.Dataset, v: Any = None, ends: str | None = None, *, barriers: Any = None
) -> xr.Dataset:
    """Work out how a population of cells replicates, given the rate at which origins fire.

    Parameters
    ----------
    rate : xarray.DataArray, what `point_origins` returns, or a program
        I(x, t), in initiations per kb of unreplicated DNA per minute, with dims ``("t", "x")``. ``t`` starts at 0 and
        ``x`` holds bin centres, both evenly spaced. The rate is taken as constant in a bin and linear between times.
        A program and its ``rate`` remember their v, ends and barriers, which hold unless they are given here.
    v : float or array, optional
        Fork speed in kb/min: one number, v(x) or v(x, t), as a DataArray or as an array [x] or [t, x]. With point
        origins it may not vary in time. By default, the rate's attribute ``v``, or else 2.
    ends : {"closed", "periodic", "open", "open-right"}, optional
        A whole linear chromosome, which is the default; a circular one; a window whose edge rates continue outward; or
        the start of a chromosome, whose right edge alone does so.
    barriers : dict, optional
        Fork barriers on a linear chromosome: positions in kb, each with the forks that it stops for good.
        ``{460: "right"}`` stops those that move right, and lets the others pass. The others are "left" and "both".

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
    rate, v, ends, barriers = remembered(rate, v, ends, barriers)
    program = solve(rate, v, ends, barriers)
    if (flag := unfinished(program)) and barriers:
        warn([flag])
    elif flag:
        source, left = check_source(rate), program.unreplicated.values[-1]
        until = finishing_time([(1.0, source, check_speed(v, source.t, source.x))], ends, left)
        kind = "cut_short_until" if until else "cut_short_for_good"
        warn([Flag(kind, {**flag.values, "until": until or horizon(source.t[-1])})])
    return program


def solve(rate: xr.DataArray | xr.Dataset, v: Any, ends: str, barriers: Any = None) -> xr.Dataset:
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
    points = isinstance(rate, xr.Dataset)
    if points:
        steady_speed(v, t, x, "point origins")
    bins = bin_of(source.positions, x[0], source.dx).clip(0, len(x) - 1)

    def alone(first: int, end: int) -> Fields:
        kept = (np.arange(len(x)) >= first) & (np.arange(len(x)) < end)
        smooth = Fields(source.rate if kept.all() else source.rate * kept, source.dx, source.dt, v, ends)
        rates = source.origin_rates * kept[bins]
        return OriginFields(smooth, source.positions - x[0], rates, source.licensing) if points else smooth

    stops = check_barriers({} if barriers is None else barriers, x, ends)
    fields = BarredFields(alone, len(x), stops, bins) if barriers else alone(0, len(x))
    arrays = {name: getattr(fields, name) for name in (ALL_VARIABLES if points else VARIABLES)}
    program = as_program(arrays, t, x, v, ends, source.positions if points else None)
    program.rate.attrs |= barrier_attributes(barriers)
    return program.assign(licensing=("origin", source.licensing, LICENSING_ATTRS)) if points else program
