"""The replication program that a rate produces."""

from functools import cached_property

import numpy as np
import xarray as xr

from .. import _checks
from .._checks import Array
from .cones import cone_integrals
from .rates import RATE_ATTRS, check_rate, coordinates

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

_MOST_STEPS = 1e11  # About ten minutes of work.


class Fields:
    """A program's variables as plain arrays, each worked out when it is asked for."""

    def __init__(self, rate: Array, dx: float, dt: float, v: float, ends: str) -> None:
        self.rate, self.dx, self.dt, self.v, self.ends = rate, dx, dt, v, ends

    @cached_property
    def _integrals(self) -> Array:
        return cone_integrals(self.rate, self.dx, self.dt, self.v, _checks.ENDS.index(self.ends))

    def _over_time(self, field: Array) -> Array:
        return self.dt * (field.sum(axis=0) - (field[0] + field[-1]) / 2)

    @cached_property
    def unreplicated(self) -> Array:
        return np.exp(-self._integrals[0])

    @cached_property
    def forks_right(self) -> Array:
        return self._integrals[1] * self.unreplicated

    @cached_property
    def forks_left(self) -> Array:
        return self._integrals[2] * self.unreplicated

    @property
    def timing_density(self) -> Array:
        return self.v * (self.forks_right + self.forks_left)

    @cached_property
    def initiations(self) -> Array:
        return self.rate * self.unreplicated

    @property
    def terminations(self) -> Array:
        return self._terminations(blend=False)

    def _terminations(self, blend: bool) -> Array:
        density = 2 * self.v * self._integrals[1] * self.forks_left
        if self.ends != "periodic":
            return density
        # On a circle the two forks of one origin can also meet each other, half a turn away.
        nt, nx = self.rate.shape
        opposite = (np.roll(self.rate, nx // 2, axis=1) + np.roll(self.rate, (nx + 1) // 2, axis=1)) / 2
        fired = (np.arange(nt) - nx * self.dx / (2 * self.v * self.dt))[:, None]
        rows = np.clip(fired[:, 0], 0, nt - 2).astype(int)
        later = np.clip(fired - rows[:, None], 0, 1)
        # That starts abruptly. Blending the step in which it does keeps its integral second order.
        share = np.clip(fired + 0.5, 0, 1) if blend else fired > 0
        return density + share * ((1 - later) * opposite[rows] + later * opposite[rows + 1]) * self.unreplicated

    @property
    def mean_time(self) -> Array:
        return self._over_time(self.unreplicated)

    @property
    def polarity(self) -> Array:
        right, left = self._over_time(self.forks_right), self._over_time(self.forks_left)
        # p₊ + p₋ is known exactly. Scaling to it keeps |p| ≤ 1 however coarse the times are.
        return (1 - self.unreplicated[-1]) * (right - left) / np.maximum(right + left, 1e-300)

    @property
    def initiation_profile(self) -> Array:
        return self._over_time(self.initiations)

    @property
    def termination_profile(self) -> Array:
        return self._over_time(self._terminations(blend=True))


def _summary(arrays: dict[str, Array], t: Array, x: Array) -> str:
    length, left = len(x) * (x[1] - x[0]), arrays["unreplicated"].mean(axis=1)
    half = f" Half is copied by {np.interp(-0.5, -left, t):.3g} min." if left[-1] <= 0.5 else ""
    return (
        f"On {length:,g} kb, {arrays['initiation_profile'].mean() * length:.3g} origins fire per cell.{half} "
        f"{1 - left[-1]:.1%} is copied by {t[-1]:g} min."
    )


def as_program(arrays: dict[str, Array], t: Array, x: Array, v: float, ends: str) -> xr.Dataset:
    variables = {name: (dims, arrays[name], attrs) for name, (dims, attrs) in VARIABLES.items()}
    return xr.Dataset(variables, coordinates(t, x), {"v": v, "ends": ends, "summary": _summary(arrays, t, x)})


def forward(rate: xr.DataArray, v: float = 2.0, ends: str = "closed") -> xr.Dataset:
    """Work out how a population of cells replicates, given the rate at which origins fire.

    Parameters
    ----------
    rate : xarray.DataArray
        I(x, t), in initiations per kb of unreplicated DNA per minute, with dims ``("t", "x")``. ``t`` starts at 0 and
        ``x`` holds bin centres, both evenly spaced. The rate is taken as constant in a bin and linear between times.
    v : float
        Fork speed in kb/min.
    ends : {"closed", "periodic", "open"}
        A whole linear chromosome, a circular one, or a window whose edge rates continue outward.

    Returns
    -------
    xarray.Dataset
        The program, on the rate's coordinates. Over (t, x): ``rate`` (I), ``unreplicated`` (s), ``timing_density``
        (P), ``forks_right`` and ``forks_left`` (ρ±), ``initiations`` (ρ_init) and ``terminations`` (ρ_ter). Over x,
        integrated over the rate's times: ``mean_time`` (T), ``polarity`` (p), ``initiation_profile`` and
        ``termination_profile``. Each has a ``long_name`` and ``units``.

    Examples
    --------
    >>> import kjma_widgets as kjma
    >>> program = kjma.forward(kjma.examples.two_zones(), v=2.0)
    >>> round(float(program.unreplicated.sel(t=15, x=25.5)), 2)
    0.59
    """
    v, ends = _checks.number("v", v), _checks.choice("ends", ends, _checks.ENDS)
    values, t, x = check_rate(rate)
    dt, dx = t[-1] / (len(t) - 1), (x[-1] - x[0]) / (len(x) - 1)
    if len(x) * t[-1] * v / dx > _MOST_STEPS:
        raise ValueError(
            f"At v = {v:g} kb/min a fork crosses {t[-1] * v / dx:.2g} bins, too many to follow. "
            "Check that v is in kb/min and x in kb, or use wider bins."
        )
    fields = Fields(values, dx, dt, v, ends)
    return as_program({name: getattr(fields, name) for name in VARIABLES}, t, x, v, ends)
