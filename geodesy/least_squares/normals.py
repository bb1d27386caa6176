"""The normal equations: their solution, their rank, and entries of their inverse."""

import numpy as np
from scipy import sparse

from ..arrays import Floats, Integers
from ..errors import GeodesyError
from .cholesky import PanelIndex, Panels, factorize, invert_in_place, substitute
from .fronts import FrontTree
from .matrices import Matrix

# Least eigenvalue, with a unit diagonal, that double precision can tell from zero. An open line of
# 100,000 sections hung from one end has 1e-10.
_SINGULAR = 1e-15
_SHIFT = 1e-13  # makes a singular matrix definite, so that its null space can be found
_REFINEMENTS = 8
_BATCH = 500_000  # pairs looked up, or values solved for, at a time


class RankDeficiencyError(GeodesyError):
    """The observations do not determine the columns in ``unknowns``."""

    def __init__(self, unknowns: Integers) -> None:
        super().__init__(
            f"the observations leave {len(unknowns)} of the unknowns undetermined; "
            "add control or hold some of them fixed"
        )
        self.unknowns = unknowns


class Normals:
    """AᵀPA for a design A and weights P, scaled to a unit diagonal."""

    def __init__(self, design: Matrix, weights: Floats, tree: FrontTree) -> None:
        self._tree = tree
        self._roots = np.sqrt(weights)
        data = design.data * np.repeat(self._roots, np.diff(design.indptr))
        lengths = np.sqrt(np.bincount(design.indices, data**2, design.shape[1]))
        self.scales: Floats = 1 / np.where(lengths > 0, lengths, 1.0)
        data *= self.scales[design.indices]
        self._design = sparse.csr_array((data, design.indices, design.indptr), design.shape)

    def factorized(self) -> Panels:
        """The Cholesky factor, once the matrix has proved to be of full rank."""
        factor = self._factorize(0.0)
        # Rounding can leave a singular matrix a small positive pivot. One step of inverse
        # iteration then gives a vector that the design maps to nothing.
        if factor is None or self._is_null(substitute(factor, self._probe())):
            del factor
            raise RankDeficiencyError(self._undetermined())
        return factor

    def solve(self, factor: Panels, observed: Floats) -> Floats:
        """Refine against the design itself, which regains the digits that squaring it lost."""
        weighted = (observed * self._roots)[:, None]
        values, last = np.zeros((len(self.scales), 1)), np.inf
        for _ in range(_REFINEMENTS):
            step = substitute(factor, self._design.T @ (weighted - self._design @ values))
            values += step
            size = float(np.abs(step).max())
            if size > last / 2 or size <= 1e-14 * np.abs(values).max():
                break
            last = size
        return values[:, 0] * self.scales

    def _factorize(self, shift: float) -> Panels | None:
        identity = sparse.eye_array(len(self.scales), format="csr")
        return factorize((self._design.T @ self._design + shift * identity).tocsr(), self._tree)

    def _probe(self) -> Floats:
        return np.random.default_rng(0).standard_normal((len(self.scales), 2))

    def _is_null(self, vectors: Floats) -> bool:
        return not np.sum((self._design @ vectors) ** 2) > _SINGULAR * np.sum(vectors**2)

    def _undetermined(self) -> Integers:
        """The unknowns that move when random vectors are projected on the null space."""
        shift = _SHIFT
        while (factor := self._factorize(shift)) is None:
            shift *= 10
        vectors = self._probe()
        for _ in range(_REFINEMENTS):
            vectors -= substitute(factor, self._design.T @ (self._design @ vectors))
        sizes = np.abs(vectors).max(axis=1)
        return np.flatnonzero(sizes >= 1e-8 * sizes.max())


class Cofactors:
    """The inverse of the normal matrix, entry by entry. It uses up the factor it is given."""

    def __init__(self, normals: Normals, factor: Panels) -> None:
        invert_in_place(factor)
        self._normals = normals
        self._values = factor.values
        self._index = PanelIndex(factor)

    def entries(self, first: Integers, second: Integers) -> Floats:
        places = self._index.locate(first, second)
        values = self._values[places]
        if len(missing := np.flatnonzero(places < 0)):
            values[missing] = self._solved_for(first[missing], second[missing])
        return values * self._normals.scales[first] * self._normals.scales[second]

    def of_functions(self, functions: Matrix) -> Floats:
        """The diagonal of F Q Fᵀ, taking together the rows of F that are equally long."""
        lengths = np.diff(functions.indptr)
        result = np.zeros(len(lengths))
        for length in np.unique(lengths[lengths > 0]).tolist():
            left, right = np.triu_indices(length)
            times = np.where(left == right, 1.0, 2.0)
            alike = np.flatnonzero(lengths == length)
            for rows in np.array_split(
                alike, min(len(alike), len(alike) * len(left) // _BATCH + 1)
            ):
                cells = functions.indptr[rows, None] + np.arange(length)
                columns, factors = functions.indices[cells].astype(np.int64), functions.data[cells]
                pairs = self.entries(columns[:, left].ravel(), columns[:, right].ravel())
                terms = pairs.reshape(len(rows), -1) * factors[:, left] * factors[:, right]
                result[rows] = terms @ times
        return np.maximum(result, 0.0)

    def _solved_for(self, first: Integers, second: Integers) -> Floats:
        """Entries outside the factor's pattern, from whole columns of the inverse."""
        count = len(self._normals.scales)
        # Solve for the end of each pair that more pairs share.
        shared = np.bincount(np.concatenate([first, second]), minlength=count)
        swap = shared[first] > shared[second]
        rows = np.where(swap, second, first)
        columns, which = np.unique(np.where(swap, first, second), return_inverse=True)
        factor, values = self._normals.factorized(), np.empty(len(rows))
        step = max(16, _BATCH // count)
        for start in range(0, len(columns), step):
            units = np.equal.outer(np.arange(count), columns[start : start + step]).astype(float)
            chosen = (which >= start) & (which < start + step)
            values[chosen] = substitute(factor, units)[rows[chosen], which[chosen] - start]
        return values
