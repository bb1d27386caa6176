"""The one sparse form that the solver works on."""

from typing import TypeAlias

import numpy as np
from scipy import sparse

from ..arrays import Floats

Matrix: TypeAlias = "sparse.csr_array[np.float64, tuple[int, int]]"
Design: TypeAlias = (
    "Matrix | sparse.coo_array[np.float64, tuple[int, int]] | sparse.csc_array[np.float64] | Floats"
)


def as_matrix(design: Design) -> Matrix:
    """A copy by rows, with repeated entries summed and explicit zeros kept."""
    matrix: Matrix = sparse.csr_array(design).astype(np.float64)
    matrix.sum_duplicates()
    return matrix
