"""bqplot marks that stay quick on large grids."""

import math
from typing import Any

import bqplot as bq
import ipywidgets as w
import numpy as np

from ..._checks import Array
from .batch import Batched
from .colours import png_url
from .elements import Unstyled, close_all

OUT_OF_SIGHT = -1e3


class _Png(Batched, Unstyled, w.Image):
    pass


class Picture(Batched, bq.Image):
    """A field as one image, which draws several times faster than a HeatMap."""

    image: w.Image

    def __init__(self, palette: str, **options: Any) -> None:
        # URLs rather than bytes: bqplot revokes the blob of a frame that may still be loading.
        nothing = png_url(palette, np.full((1, 1), np.nan))
        super().__init__(image=_Png(value=nothing, format="url"), pixelated=False, **options)
        self._palette, self._spare = palette, _Png(value=nothing, format="url")

    def show(self, shares: Array) -> None:
        url = png_url(self._palette, shares)
        if url != bytes(self.image.value):
            # The mark redraws only when given another widget, so two take turns.
            self._spare.value = url
            self.image, self._spare = self._spare, self.image

    def close(self) -> None:
        super().close()
        close_all(self._spare)


class Curves(Batched, bq.Lines):
    """Rows of values along the genome, as lines or as dots."""

    colors: list[str]

    def __init__(self, scales: dict[str, bq.Scale], *, dots: bool = False, **options: Any) -> None:
        super().__init__(scales=scales, **{"stroke_width": 4 if dots else 2} | options)
        self._dots = dots

    def show(self, x: Array, y: Array, colours: list[str] | None = None) -> None:
        if x.ndim == 2 and len(x) == 1:  # bqplot flattens a lone row of y, but not of x.
            x, y = x[0], y[0]
        if self._dots:
            x, y = _broken(x, y)
        with self.hold_sync():
            self.x, self.y, self.visible = x, y.astype(np.float32), True
            self.colors = colours or self.colors


class Labels(Batched, bq.Label):
    def __init__(self, scales: dict[str, bq.Scale], **options: Any) -> None:
        super().__init__(scales=scales, default_size=12, colors=["white"], **options)

    def show(self, x: Array, y: Array, texts: list[str], colours: list[str]) -> None:
        with self.hold_sync():
            self.visible = bool(texts)
            if texts:
                self.x, self.y, self.text, self.colors = x, y, texts, colours


def padded(rows: list[Array]) -> tuple[Array, Array]:
    """Lists of points [point, (x, y)] as the x and y of one mark. Short ones repeat their last point."""
    longest, nowhere = max(2, *map(len, rows)), np.array([[0, OUT_OF_SIGHT]])
    filled = [row if len(row) else nowhere for row in rows]
    x, y = np.array([np.pad(row, ((0, longest - len(row)), (0, 0)), "edge") for row in filled]).transpose(2, 0, 1)
    return np.ascontiguousarray(x), np.ascontiguousarray(y)


def _broken(x: Array, y: Array) -> tuple[Array, Array]:
    """Lines with a gap after every point, whose round caps make dots: one SVG path, where Scatter needs a node each."""
    rows = np.atleast_2d(y).astype(float)
    gaps = np.stack([rows, np.full_like(rows, np.nan)], axis=-1).reshape(len(rows), -1)
    # bqplot trips over a line that ends in a gap, so each ends on a dot far out of sight.
    doubled = np.concatenate([np.repeat(x, 2, axis=-1), x[..., -1:]], axis=-1)
    return doubled, np.pad(gaps, ((0, 0), (0, 1)), constant_values=OUT_OF_SIGHT)


def ceiling(value: float) -> float:
    """A round number at or above `value`, so that a scale holds still from one frame to the next."""
    if not value > 1e-30:
        return 1.0
    power = 10.0 ** math.floor(math.log10(value))
    step = next(step for step in (1, 1.5, 2, 3, 4, 6, 8, 10) if step * power * 1.000001 >= value)
    return step * power
