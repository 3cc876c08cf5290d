"""A rate map that can be greyed out in part."""

import base64
import io

import bqplot as bq
import ipywidgets as w
import numpy as np
import xarray as xr
from PIL import Image

from ..._checks import Array
from .axes import edges
from .elements import close_all
from .figures import MapFigure

_GREY, _THICKEST = 150, 215  # Out of 255. No colour of the rate's scale is grey.


def _image(cover: Array) -> w.Image:
    alpha = (np.nan_to_num(cover[::-1], nan=1).clip(0, 1) * _THICKEST).astype(np.uint8)
    file = io.BytesIO()
    Image.fromarray(np.dstack([np.full_like(alpha, _GREY), alpha])).save(file, "png", compress_level=1)
    return w.Image(value=b"data:image/png;base64," + base64.b64encode(file.getvalue()), format="url")


class VeiledMap(MapFigure):
    def __init__(self, x: bq.Scale, t: bq.Scale, title: str, units: str, about: str) -> None:
        super().__init__(x, t, title, units, about, rate=True)
        self._veil = self._add(bq.Image(image=_image(np.zeros((1, 1))), scales=self.scales, pixelated=False))

    def veil(self, cover: xr.DataArray | None) -> None:
        """Grey the map out by a field (t, x) from 0 to 1, or not at all."""
        earlier = self._veil.image
        with self._veil.hold_sync():
            self._veil.image = _image(np.zeros((1, 1)) if cover is None else cover.values)
            if cover is not None:
                self._veil.x, self._veil.y = edges(cover.x.values), edges(cover.t.values)
        close_all(earlier)
