"""An exponential that vectorises. The library's does not, and would take most of each gradient's time."""

import math

import numpy as np

from ._checks import Array
from ._jit import kernel

CEILING = math.log(1e6)  # Rates stop here rather than overflow. A cell at this rate replicates at once anyway.
FLOOR = -100.0  # Below this the result is exactly 0, which keeps slow subnormal numbers out of later products.


@kernel
def exp_in_place(values: Array, shift: float, ceiling: float) -> None:
    """exp(min(values + shift, ceiling)) of a flat array, to a relative error near 1e-13. NaN stays NaN."""
    for i in range(len(values)):
        x = values[i] + shift
        x = ceiling if x > ceiling else x
        k = np.floor((x if x > FLOOR else FLOOR) * 1.4426950408889634 + 0.5)
        r = x - k * 0.6931471805599453
        p = 1 / 720 + r * (1 / 5040 + r * (1 / 40320 + r * (1 / 362880 + r * (1 / 3628800))))
        p = 1 + r * (1 + r * (1 / 2 + r * (1 / 6 + r * (1 / 24 + r * (1 / 120 + r * p)))))
        power_of_two = np.int64((np.int64(np.int32(k)) + 1023) << 52).view(np.float64)
        values[i] = 0.0 if x < FLOOR else p * power_of_two
