"""Ready-made initiation rates, and one published experiment.

The rates are illustrations, not measurements. Each is a DataArray (t, x) in initiations per kb per minute, whose
attribute ``v`` is a fork speed that suits it.
"""

from pathlib import Path as _Path

import numpy as np
import xarray as xr

from ._checks import Array as _Array
from ._download import muller_files as _muller_files
from .theory.rates import as_rate as _as_rate

__all__ = ["frog_embryo", "two_zones", "yeast_like", "yeast_time_course"]


def _grid(kb: int, minutes: int) -> tuple[_Array, _Array]:
    return np.arange(2 * minutes + 1) / 2, np.arange(kb) + 0.5


def two_zones() -> xr.DataArray:
    """An early and a late initiation zone on 100 kb over 50 minutes, shaped like the paper's example.

    Examples
    --------
    >>> dict(two_zones().sizes)
    {'t': 101, 'x': 100}
    """
    t, x = _grid(100, 50)

    def zone(centre: float, peak: float) -> _Array:
        return np.exp(-(((x - centre) / 15) ** 2) - ((t[:, None] - peak) / 20) ** 2)

    return _as_rate(1e-5 * 10 ** (3.5 * zone(25, 20) + 3.7 * zone(75, 28)), t, x).assign_attrs(v=2.0)


def frog_embryo() -> xr.DataArray:
    """Origins that fire anywhere on 100 kb, ever more readily as S phase goes on, as in early frog embryos."""
    t, x = _grid(100, 30)
    rise = 2e-4 + 0.1 * t**2 / (t**2 + 20**2)
    return _as_rate(np.outer(rise, np.ones(len(x))), t, x).assign_attrs(v=0.6)


def yeast_like() -> xr.DataArray:
    """Nine narrow origins of unequal strength on 300 kb, sharing one rise in time, as in budding yeast."""
    t, x = _grid(300, 60)
    positions = np.array([18, 47, 71, 112, 139, 168, 214, 243, 281])
    firings_per_minute = np.array([0.05, 0.30, 0.03, 0.18, 0.02, 0.40, 0.07, 0.22, 0.04])
    peaks = np.exp(-(((x[:, None] - positions) / 2) ** 2)) / (2 * np.sqrt(np.pi))
    rise = 0.02 + t**2 / (t**2 + 15**2)
    return _as_rate(1e-5 + np.outer(rise, peaks @ firings_per_minute), t, x).assign_attrs(v=2.0)


def yeast_time_course() -> list[_Path]:
    """The files of a real time course in budding yeast, downloaded on first use.

    They hold the copy number in each kb of the genome (sacCer3), at seven times from 25 to 90 minutes after a culture
    was released into the cell cycle. If you use them, cite Müller et al. 2014, whose data they are (GEO GSE48212).

    The 1.3 MB come from GEO, or failing that from a copy in the GitHub repository
    amissarova/Mendoza__ReplicationEvolution. They are checked by SHA-256, and are kept in the user's cache folder. If
    the environment variable ``KJMA_MULLER_FILES`` names a folder, the files are taken from there and nothing is
    downloaded.

    Returns
    -------
    list of pathlib.Path
        Seven wig files in order of time, for `read`.

    Raises
    ------
    ConnectionError
        If a file is not in the cache and cannot be downloaded intact.
    OSError
        If the cache cannot be written, or the folder named lacks a file.
    ValueError
        If a file in the folder named is not the one expected.

    Examples
    --------
    >>> import kjma_widgets as kjma
    >>> genome = kjma.read(kjma.examples.yeast_time_course())  # doctest: +SKIP
    """
    return _muller_files()
