"""What every result can do. The code that does it lies further down the package, and loads when it is used."""

import os
from typing import Any

import xarray as xr


class Result:
    def save(self: Any, path: str | os.PathLike[str]) -> None:
        """Write everything to a NetCDF file, atomically. `load` reads it back."""
        from ..io.storage.netcdf import save

        save(self, path)

    def plot(self, truth: xr.Dataset | None = None) -> Any:
        """A Matplotlib figure of the result, with a true program dashed over it if one is given. See `plot`."""
        from ..plotting import plot

        return plot(self, truth)

    def _repr_html_(self: Any) -> str:
        from ..plotting import summary

        return summary(self)
