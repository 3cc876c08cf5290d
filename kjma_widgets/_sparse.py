"""Sparse matrices in the form that kernels take."""

from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ._checks import Array
from ._jit import kernel


class Rows(NamedTuple):
    """Compressed rows. Indices are unsigned, which spares kernels the test for negative ones."""

    starts: NDArray[np.uint64]
    columns: NDArray[np.uint64]
    values: Array

    @classmethod
    def of(cls, matrix: Any) -> Self:
        matrix = matrix if isinstance(matrix, sparse.csr_array) else sparse.csr_array(matrix)
        return cls(matrix.indptr.astype(np.uint64), matrix.indices.astype(np.uint64), matrix.data.astype(float))


@kernel
def times(matrix: Rows, vector: Array) -> Array:
    out = np.empty(len(matrix.starts) - 1)
    for row in range(len(out)):
        total = 0.0
        for entry in range(matrix.starts[row], matrix.starts[row + 1]):
            total += matrix.values[entry] * vector[matrix.columns[entry]]
        out[row] = total
    return out


@kernel
def transposed_times(matrix: Rows, vector: Array, size: int) -> Array:
    out = np.zeros(size)
    for row in range(len(vector)):
        for entry in range(matrix.starts[row], matrix.starts[row + 1]):
            out[matrix.columns[entry]] += matrix.values[entry] * vector[row]
    return out
