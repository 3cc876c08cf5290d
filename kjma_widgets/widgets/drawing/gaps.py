"""Lines through data with gaps."""

import numpy as np

from ..._checks import Array
from .marks import OUT_OF_SIGHT


def with_gaps(x: Array, y: Array) -> tuple[Array, Array]:
    """bqplot trips over a line that ends in a gap, so this gives each row a last, lone point far out of sight."""
    rows = np.atleast_2d(y)
    return np.append(x, [x[-1], x[-1]]), np.hstack([rows, np.tile([np.nan, OUT_OF_SIGHT], (len(rows), 1))])
