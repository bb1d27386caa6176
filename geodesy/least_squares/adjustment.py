"""The result of a least-squares adjustment, and the tests made on it."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ..arrays import Flags, Floats
from .matrices import Design, as_matrix
from .normals import Cofactors


@dataclass(frozen=True)
class ChiSquareTest:
    """The weighted sum of squared residuals, and the bounds that the given weights put on it."""

    statistic: float
    lower: float
    upper: float

    @property
    def passed(self) -> bool:
        return self.lower <= self.statistic <= self.upper


@dataclass(frozen=True)
class OutlierTest:
    """The observations whose test value exceeds ``critical`` (NaN if no test can be made)."""

    critical: float
    flagged: Flags


@dataclass(frozen=True)
class Adjustment:
    """The solution of ``observed + residuals = design @ values``, in the caller's units.

    ``cofactors`` are the variances of the values that follow from the weights alone.
    ``redundancies`` are the shares of an error in each observation that show in its residual.
    ``rounding`` is the size below which a residual says nothing about its observation.
    """

    values: Floats
    residuals: Floats
    weights: Floats
    cofactors: Floats
    redundancies: Floats
    rounding: Floats = field(repr=False)
    inverse: Cofactors | None = field(repr=False)  # None when there are no unknowns

    @property
    def degrees_of_freedom(self) -> int:
        return len(self.residuals) - len(self.values)

    @cached_property
    def weighted_square_sum(self) -> float:
        return float(np.sum(self.weights * self.residuals**2))

    @property
    def variance_factor(self) -> float:
        """The a-posteriori variance of unit weight; NaN with no degrees of freedom."""
        freedom = self.degrees_of_freedom
        return self.weighted_square_sum / freedom if freedom else math.nan

    @property
    def variance_scale(self) -> float:
        """What cofactors are multiplied by: the variance factor, or 1 where there is none."""
        return self.variance_factor if self.degrees_of_freedom else 1.0

    @cached_property
    def sigmas(self) -> Floats:
        """A-posteriori standard errors of the values."""
        return np.sqrt(self.cofactors * self.variance_scale)

    @cached_property
    def prior_sigmas(self) -> Floats:
        return np.sqrt(self.cofactors)

    @cached_property
    def normalized_residuals(self) -> Floats:
        """Baarda's w: residuals over their a-priori errors. NaN where nothing checks one."""
        checked = np.where(self.redundancies > 0, self.redundancies, np.nan)
        real = np.where(np.abs(self.residuals) > self.rounding, self.residuals, 0.0)
        return real * np.sqrt(self.weights / checked)

    @cached_property
    def standardized_residuals(self) -> Floats:
        """Pope's τ: residuals over their a-posteriori errors. NaN where nothing checks one."""
        return self.normalized_residuals / (math.sqrt(self.variance_scale) or 1.0)

    def covariances(self, first: ArrayLike, second: ArrayLike) -> Floats:
        """A-posteriori covariances of pairs of unknowns, given by index.

        Pairs that share an observation cost nothing more; others take a solution each.
        """
        rows, columns = np.broadcast_arrays(
            np.atleast_1d(first).astype(np.int64), np.atleast_1d(second).astype(np.int64)
        )
        if self.inverse is None:
            return np.zeros(rows.shape)
        entries = self.inverse.entries(rows.ravel(), columns.ravel())
        return entries.reshape(rows.shape) * self.variance_scale

    def propagate(self, functions: Design) -> Floats:
        """A-posteriori standard errors of ``functions @ values``."""
        matrix = as_matrix(functions)
        if self.inverse is None:
            return np.zeros(matrix.shape[0])
        return np.sqrt(self.inverse.of_functions(matrix) * self.variance_scale)

    def chi_square_test(self, significance: float = 0.05) -> ChiSquareTest | None:
        """The two-sided test of the variance factor against 1; None with no redundancy."""
        if not self.degrees_of_freedom:
            return None
        lower, upper = (
            float(special.chdtri(self.degrees_of_freedom, tail))
            for tail in (1 - significance / 2, significance / 2)
        )
        return ChiSquareTest(self.weighted_square_sum, lower, upper)

    def outlier_test(self, significance: float = 0.05, prior: bool = False) -> OutlierTest:
        """Pope's τ test or, trusting the weights with ``prior``, Baarda's w test.

        ``significance`` is the chance that a network with no blunder has anything flagged.
        """
        tested, freedom = np.count_nonzero(self.redundancies), self.degrees_of_freedom
        if not tested or (freedom < 2 and not prior):
            return OutlierTest(math.nan, np.zeros(len(self.residuals), bool))
        tail = -math.expm1(math.log1p(-significance) / tested) / 2
        if prior:
            critical = -float(special.ndtri(tail))
            return OutlierTest(critical, np.abs(self.normalized_residuals) > critical)
        student = -float(special.stdtrit(freedom - 1, tail))
        critical = student * math.sqrt(freedom / (freedom - 1 + student**2))
        return OutlierTest(critical, np.abs(self.standardized_residuals) > critical)
