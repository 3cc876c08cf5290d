"""What every result can do. The layers that save and draw register their functions here, by the type of result."""

import os
from functools import singledispatch
from typing import Any

import xarray as xr


@singledispatch
def save(result: Any, *arguments: Any) -> None:
    raise NotImplementedError


@singledispatch
def plot(result: Any, *arguments: Any) -> Any:
    raise NotImplementedError


@singledispatch
def html(result: Any) -> str:
    raise NotImplementedError


class Result:
    """A `Fit` or a `Posterior`."""

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write everything to a NetCDF file, atomically. `load` reads it back."""
        save(self, path)

    def plot(self, truth: xr.Dataset | None = None) -> Any:
        """A Matplotlib figure of the result, with a true program dashed over it if one is given. See `plot`."""
        return plot(self, truth)

    def _repr_html_(self) -> str:
        return html(self)
