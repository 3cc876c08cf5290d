"""The profiles that the field reads off a program: percentiles of the replication time, Trep, Twidth and OEM."""

import re
from typing import Any

import numpy as np
from scipy import ndimage, special

from .._checks import Array
from .._jit import kernel
from .variables import ALL_VARIABLES, PROFILE

DERIVED = {
    "trep": {"long_name": "median replication time (Trep)", "units": "min"},
    "twidth": {"long_name": "75th less 25th percentile of the replication time (Twidth)", "units": "min"},
    "oem": {"long_name": "origin efficiency metric (OEM)", "units": "1"},
}
OEM_WINDOW = 10.0  # kb on either side, as McGuffee, Smith and Whitehouse (2013) define it; or one bin, if that is more.
_PERCENTILE = re.compile(r"t(?!0+(\.0+)?$)\d\d?(\.\d+)?")
_ENTRY_SDS = 4


def is_derived(name: Any) -> bool:
    """One of DERIVED, or a percentile such as "t25"."""
    return isinstance(name, str) and bool(name in DERIVED or _PERCENTILE.fullmatch(name))


def is_percentile(name: str) -> bool:
    """Trep is the 50th."""
    return name == "trep" or bool(_PERCENTILE.fullmatch(name))


def described(name: str) -> tuple[tuple[str, ...], dict[str, str]]:
    """The dims and attributes of any variable."""
    percentile = {"long_name": f"time by which {name[1:]}% of cells have copied a place", "units": "min"}
    return ALL_VARIABLES.get(name) or (PROFILE, DERIVED.get(name, percentile))


def source_variable(name: str) -> str:
    """The variable of a program that it is read from."""
    return "polarity" if name == "oem" else "unreplicated" if is_derived(name) else name


def oem_reach(dx: float) -> int:
    """The bins on either side that a bin's OEM depends on."""
    return int(np.ceil(max(OEM_WINDOW / dx, 1))) + 1


def oem(polarity: Array, dx: float, circular: bool) -> Array:
    """Half of the mean polarity to the right of each bin's centre, less that to its left. Windows stop at an end."""
    width, pad = max(OEM_WINDOW / dx, 1), oem_reach(dx) * circular
    sums, centres = np.r_[0, np.cumsum(np.pad(polarity, pad, "wrap"))], pad + 0.5 + np.arange(len(polarity))
    places = np.clip([centres - width, centres, centres + width], 0, len(sums) - 1)
    left, right = np.diff(np.interp(places, np.arange(len(sums)), sums), axis=0) / np.diff(places, axis=0)
    return (right - left) / 2


def _entering(dt: float, spread: float) -> Array:
    """The shares of cells that enter S phase at each step of time, either side of the mean."""
    more = int(np.ceil(_ENTRY_SDS * spread / dt))
    return np.diff(np.r_[0, special.ndtr(dt * (np.arange(-more, more) + 0.5) / (spread or 1)), 1])


def out_of_step(s: Array, t: Array, spread: float) -> tuple[Array, Array]:
    """s in a culture whose cells enter S phase with this SD in minutes, and its times about their mean entry."""
    more = len(shares := _entering(t[1] - t[0], spread)) // 2
    padded = np.pad(s, ((more, more), (0, 0)), "edge")
    return ndimage.convolve1d(padded, shares, axis=0, mode="nearest"), (t[1] - t[0]) * np.arange(-more, len(t) + more)


@kernel
def _left_at(s: Array, column: int, row: int, entering: Array) -> float:
    """s in a culture, at a row that counts from before its first cells enter S phase and may lie past the last time."""
    last, total = len(s) - 1, 0.0
    fall = min(s[last, column] / max(s[last - 1, column], 1e-300), 1.0)
    for k in range(len(entering)):
        n = min(row - k, 2 * last)
        own = 1.0 if n < 0 else s[n, column] if n <= last else s[last, column] * fall ** (n - last)
        total += entering[k] * own
    return total


@kernel
def _crossings(s: Array, lefts: Array, entering: Array) -> Array:
    """[left, x]: the rows, with a fraction, at which the culture's s falls to each value. Each starts from the last."""
    out, end = np.empty((len(lefts), s.shape[1])), 2 * (len(s) - 1) + len(entering) - 1
    for k, left in enumerate(lefts):
        row = 1
        for i in range(s.shape[1]):
            above, below = _left_at(s, i, row - 1, entering), _left_at(s, i, row, entering)
            while row < end and below > left:
                row, above, below = row + 1, below, _left_at(s, i, row + 1, entering)
            while row > 1 and above <= left:
                row, above, below = row - 1, _left_at(s, i, row - 2, entering), above
            out[k, i] = row - 1 + min(max((above - left) / max(above - below, 1e-300), 0.0), 1.0)
    return out


def percentile_times(s: Array, t: Array, percents: list[float], spread: float = 0.0) -> list[Array]:
    """The minutes by which so many in a hundred cells have copied each bin, given s [t, x].

    Cells enter S phase with an SD of `spread` minutes, about time 0. Beyond the last time, −ln s goes on at its last
    slope, for as long again at most.
    """
    shares = _entering(t[1] - t[0], spread)
    rows = _crossings(np.ascontiguousarray(s, float), 1 - np.array(percents) / 100, shares)
    return list(t[0] + (t[1] - t[0]) * (rows - len(shares) // 2))


def derive(
    names: list[str], values: dict[str, Array], t: Array, dx: float, circular: bool, spread: float = 0.0
) -> dict[str, Array]:
    """From each one's `source_variable`, on the same bins. Times count from the mean start of S phase."""
    found = {"oem": oem(values["polarity"], dx, circular)} if "oem" in names else {}
    wanted = {name: 50 if name == "trep" else float(name[1:]) for name in names if is_percentile(name)}
    wanted |= {"t25": 25, "t75": 75} if "twidth" in names else {}
    if wanted:
        found |= zip(wanted, percentile_times(values["unreplicated"], t, [*wanted.values()], spread), strict=True)
    return {name: found["t75"] - found["t25"] if name == "twidth" else found[name] for name in names}
