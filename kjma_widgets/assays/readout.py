"""What inference needs to know of an experiment."""

from dataclasses import dataclass

from scipy import sparse

from .._checks import Array, Indices


@dataclass(frozen=True)
class Readout:
    """A signal that is linear in s: gain[sample] × (offset + matrix @ s), with s flattened from [cell, time].

    Rows are the measurements, ordered along the genome.
    """

    times: Array  # Minutes of S phase at which s is needed, ascending.
    matrix: sparse.csr_array
    offset: Array
    signal: Array  # What was measured.
    sample: Indices
    gains: int  # How many samples have a gain to infer: all or none.
    gain_sd: float  # The prior SD of a gain's logarithm.
