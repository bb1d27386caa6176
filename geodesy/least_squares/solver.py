"""Weighted least squares: ``observed + residuals = design @ values``, with weights 1/σ²."""

import numpy as np
from scipy import sparse

from ..arrays import Floats
from ..errors import GeodesyError
from .adjustment import Adjustment
from .fronts import FrontTree, analyse
from .matrices import Design, Matrix, as_matrix
from .normals import Cofactors, Normals
from .ordering import has_long_ties

_UNCHECKED = 1e-8  # a smaller redundancy number is rounding error
_WORTH_ITERATING = 2000  # unknowns
_MOST_ITERATIONS = 400
_ROUNDING = 16 * float(np.finfo(float).eps)


class Solver:
    """Solves one problem after another, ordering anew only when the design's pattern changes.

    ``solve`` and ``adjust`` raise RankDeficiencyError if some unknowns cannot be determined.
    """

    def __init__(self) -> None:
        self._planned: tuple[Matrix, FrontTree] | None = None
        self._iterates = True

    def approach(self, design: Design, observed: Floats, weights: Floats) -> Floats:
        """As ``solve``, for a step that ``adjust`` will follow: it may miss a rank deficiency.

        Long ties make the factor dense, and conjugate gradients quick.
        """
        matrix = _checked(design, observed, weights)
        if self._iterates and matrix.shape[1] > _WORTH_ITERATING:
            normal = (matrix.T @ (sparse.diags_array(weights) @ matrix)).tocsr()
            if has_long_ties(normal):
                values = _conjugate_gradients(normal, np.asarray(matrix.T @ (weights * observed)))
                if values is not None:
                    return values
            self._iterates = False
        return self.solve(matrix, observed, weights)

    def solve(self, design: Design, observed: Floats, weights: Floats) -> Floats:
        """The values alone, as the steps of a nonlinear problem need them."""
        matrix = _checked(design, observed, weights)
        if not matrix.shape[1]:
            return np.zeros(0)
        normals = Normals(matrix, weights, self._tree(matrix))
        return normals.solve(normals.factorized(), observed)

    def adjust(self, design: Design, observed: Floats, weights: Floats) -> Adjustment:
        """The values with their standard errors, and the residuals with their statistics."""
        matrix = _checked(design, observed, weights)
        values, cofactors, inverse = np.zeros(0), np.zeros(0), None
        redundancies = np.ones(len(observed))
        if matrix.shape[1]:
            normals = Normals(matrix, weights, self._tree(matrix))
            factor = normals.factorized()
            values = normals.solve(factor, observed)
            inverse = Cofactors(normals, factor)
            every = np.arange(len(values))
            cofactors = inverse.entries(every, every)
            redundancies -= weights * inverse.of_functions(matrix)
            # A redundancy number is a small difference of cofactors, and inherits their rounding.
            noise = _ROUNDING * weights * (abs(matrix) @ np.sqrt(cofactors)) ** 2
            redundancies[redundancies < _UNCHECKED + noise] = 0.0
        rounding = _ROUNDING * (abs(matrix) @ np.abs(values) + np.abs(observed))
        residuals = matrix @ values - observed
        return Adjustment(values, residuals, weights, cofactors, redundancies, rounding, inverse)

    def _tree(self, matrix: Matrix) -> FrontTree:
        if self._planned is None or not _same_pattern(self._planned[0], matrix):
            # Ones cannot cancel, as the entries of the normal matrix itself may.
            ones = sparse.csr_array(
                (np.ones(matrix.nnz), matrix.indices, matrix.indptr), matrix.shape
            )
            self._planned = ones, analyse((ones.T @ ones).tocsr())
        return self._planned[1]


def solve(design: Design, observed: Floats, weights: Floats) -> Floats:
    """The least-squares values alone."""
    return Solver().solve(design, observed, weights)


def adjust(design: Design, observed: Floats, weights: Floats) -> Adjustment:
    """The least-squares values with all their statistics."""
    return Solver().adjust(design, observed, weights)


def _conjugate_gradients(normal: Matrix, right: Floats) -> Floats | None:
    from scipy.sparse.linalg import cg

    if not (diagonal := normal.diagonal()).all():
        return None
    scales = diagonal**-0.5
    scaled = (sparse.diags_array(scales) @ normal @ sparse.diags_array(scales)).tocsr()
    values, unsettled = cg(scaled, scales * right, rtol=1e-12, maxiter=_MOST_ITERATIONS)
    return None if unsettled else np.asarray(scales * values)


def _same_pattern(first: Matrix, second: Matrix) -> bool:
    return (
        first.shape == second.shape
        and np.array_equal(first.indptr, second.indptr)
        and np.array_equal(first.indices, second.indices)
    )


def _checked(design: Design, observed: Floats, weights: Floats) -> Matrix:
    matrix = as_matrix(design)
    if not np.shape(observed) == np.shape(weights) == matrix.shape[:1]:
        raise GeodesyError("each row of the design needs one observation and one weight")
    for row in np.flatnonzero(~(np.isfinite(weights) & (weights > 0)))[:1]:
        raise GeodesyError("a weight is not a positive number; check its standard error", int(row))
    for row in np.flatnonzero(~np.isfinite(abs(matrix) @ np.ones(matrix.shape[1]) + observed))[:1]:
        raise GeodesyError("an observation or its coefficient is not a finite number", int(row))
    return matrix
