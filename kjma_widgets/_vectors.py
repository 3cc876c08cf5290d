"""Loops over flat arrays that vectorise. The library's exp and log do not, and would be most of a gradient."""

import math

import numpy as np

from ._checks import Array
from ._jit import kernel

CEILING = math.log(1e6)  # Rates stop here rather than overflow. A cell at this rate replicates at once anyway.
FLOOR = -100.0  # Below this the result is exactly 0, which keeps slow subnormal numbers out of later products.
_ROOT_HALF = 0x3FE6A09E667F3BCD  # The bits of √½.


@kernel
def exp_in_place(values: Array, shift: float, ceiling: float) -> None:
    """exp(min(values + shift, ceiling)) of a flat array, to a relative error near 1e-13. NaN stays NaN."""
    for i in range(len(values)):
        x = values[i] + shift
        x = ceiling if x > ceiling else x
        k = np.rint(x * 1.4426950408889634)
        r = x - k * 0.6931471805599453
        q = r * r
        even = 1 + q * (1 / 2 + q * (1 / 24 + q * (1 / 720 + q * (1 / 40320 + q * (1 / 3628800)))))
        odd = 1 + q * (1 / 6 + q * (1 / 120 + q * (1 / 5040 + q * (1 / 362880))))
        # Beside 2⁵², a whole number lands in the lowest bits, and from there it is shifted into the exponent.
        power_of_two = np.int64(np.float64(k + (2.0**52 + 1023)).view(np.int64) << 52).view(np.float64)
        values[i] = 0.0 if x < FLOOR else (even + r * odd) * power_of_two


@kernel
def log_in_place(values: Array) -> None:
    """The logarithm of a flat array, to about 1e-15. Subnormal numbers count as 0."""
    for i in range(len(values)):
        x = values[i]
        k = (np.float64(x).view(np.int64) - _ROOT_HALF) >> 52
        m = np.int64(np.float64(x).view(np.int64) - (k << 52)).view(np.float64)  # From √½ to √2.
        r = (m - 1) / (m + 1)
        q = r * r
        p = 1 / 9 + q * (1 / 11 + q * (1 / 13 + q * (1 / 15 + q * (1 / 17 + q * (1 / 19)))))
        y = np.int32(k) * 0.6931471805599453 + 2 * r * (1 + q * (1 / 3 + q * (1 / 5 + q * (1 / 7 + q * p))))
        y = y if x < np.inf else x
        values[i] = np.nan if x < 0 else -np.inf if x < 2.3e-308 else y


@kernel
def add_times(total: Array, factor: float, values: Array) -> None:
    """Add factor × values to the start of `total`."""
    for i in range(len(values)):
        total[i] += factor * values[i]


@kernel
def dot(first: Array, second: Array) -> float:
    """Over the length of the first, in the precision of the second."""
    total = second.dtype.type(0)
    for i in range(len(first)):
        total += first[i] * second[i]
    return total


@kernel
def thin_product(left: Array, right: Array) -> Array:
    """left @ right, where `left` has few rows. BLAS spends as long on packing them as on the sums."""
    # Two rows take four terms at a time, which spares most reads of memory. Zeros fill up the last of each.
    rows, last = len(left), len(right) - 1
    padded, out = np.zeros((rows + 1, last + 4)), np.zeros((rows + 1, right.shape[1]))
    for n in range(rows):
        add_times(padded[n], 1.0, left[n])
    for a in range(0, last + 1, 4):
        f0, f1, f2, f3 = right[a], right[min(a + 1, last)], right[min(a + 2, last)], right[min(a + 3, last)]
        for n in range(0, rows, 2):
            one, s0, s1, s2, s3 = out[n], padded[n, a], padded[n, a + 1], padded[n, a + 2], padded[n, a + 3]
            m = n + 1
            two, t0, t1, t2, t3 = out[m], padded[m, a], padded[m, a + 1], padded[m, a + 2], padded[m, a + 3]
            for i in range(len(one)):
                x0, x1, x2, x3 = f0[i], f1[i], f2[i], f3[i]
                one[i] += s0 * x0 + s1 * x1 + s2 * x2 + s3 * x3
                two[i] += t0 * x0 + t1 * x1 + t2 * x2 + t3 * x3
    return out[:rows]
