"""The combined (Gauss-Helmert) model, where no two conditions share an observation.

Each condition is then one weighted observation equation, and the normal matrix stays sparse.
The first unknowns are the gravity of the stations, in mGal above the first control station.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias, TypeVar

import numpy as np
from scipy import sparse

from ..arrays import Flags, Floats, Integers
from ..errors import GeodesyError
from ..least_squares import Adjustment, Control, RankDeficiencyError, Solver, name_some
from ..least_squares.matrices import Matrix
from .calibration import Meter

SCALE_LIMITS = (0.5, 2.0)

_MAX_STEPS = 50
_SETTLED = 1e-3  # mGal; the step that follows one this small changes nothing that is printed


@dataclass(frozen=True)
class Terms:
    """Entries of a sparse matrix, as arrays that broadcast together."""

    rows: Integers
    columns: Integers
    values: Floats | float


@dataclass(frozen=True)
class Conditions:
    """Conditions linearized at the adjusted observations.

    ``terms`` are their derivatives by the unknowns; ``slopes`` has a row for each, with its
    derivatives by its own observations.
    """

    misclosures: Floats
    terms: Sequence[Terms]
    slopes: Floats


@dataclass(frozen=True)
class Priors:
    """Observations of ``unknowns[second] - unknowns[first]`` as zero."""

    first: Integers
    second: Integers
    sigmas: Floats


@dataclass(frozen=True)
class Solution:
    """What both models estimate. ``corrections`` are the residuals of the readings.

    The rows of ``adjustment`` are the conditions, the weighted control, and any priors. Its
    columns are the ``free`` unknowns.
    """

    g_mgal: Floats
    sigma_mgal: Floats
    unknowns: Floats
    sigmas: Floats
    free: Flags
    corrections: Floats
    adjustment: Adjustment
    iterations: int

    def covariances(self, first: Integers, second: Integers) -> Floats:
        """Of pairs of unknowns; zero for one that was held."""
        both, column = self.free[first] & self.free[second], np.cumsum(self.free) - 1
        result = np.zeros(len(first))
        if both.any():
            result[both] = self.adjustment.covariances(column[first[both]], column[second[both]])
        return result


Linearize: TypeAlias = Callable[[Floats, Floats], Conditions]
_Solved = TypeVar("_Solved", Adjustment, Floats)


class Iteration:
    """The unknowns and the corrections to the observations, improved step by step.

    ``others`` are the first values of the unknowns that follow the ``stations``. ``variances``
    has a row for each condition, with those of its observations.
    """

    def __init__(
        self,
        stations: int,
        control: Control,
        others: Floats,
        variances: Floats,
        priors: Priors | None = None,
    ) -> None:
        self._stations, self._datum = stations, float(control.values[0])
        self.unknowns = np.concatenate([np.zeros(stations), others])
        self.unknowns[control.stations] = control.values - self._datum
        self.corrections = np.zeros(variances.shape)
        self._variances, self._solver, self._steps = variances, Solver(), 0
        weighted = control.sigmas > 0
        self._fixed = control.stations[~weighted]
        priors = priors or Priors(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0))
        rows = np.arange(weighted.sum() + len(priors.sigmas))
        of_control, of_priors = np.split(rows, [weighted.sum()])
        terms = [
            Terms(of_control, control.stations[weighted], 1.0),
            Terms(of_priors, priors.first, -1.0),
            Terms(of_priors, priors.second, 1.0),
        ]
        self._priors = _matrix(terms, (len(rows), len(self.unknowns)))
        self._prior_values = np.zeros(len(rows))
        self._prior_values[of_control] = control.values[weighted] - self._datum
        self._prior_weights = np.concatenate([control.sigmas[weighted], priors.sigmas]) ** -2.0

    def step(self, conditions: Conditions, estimated: Flags, check_rank: bool = False) -> float:
        """Improve the stations and the ``estimated`` others; return the largest change in mGal.

        Without ``check_rank``, a rank deficiency may show only in ``finish``.
        """
        before = self.unknowns[: self._stations].copy(), self.corrections
        solve = self._solver.solve if check_rank else self._solver.approach
        self._advance(conditions, estimated, solve)
        moved = np.abs(self.unknowns[: self._stations] - before[0]).max()
        return float(max(moved, np.abs(self.corrections - before[1]).max()))

    def converge(self, linearize: Linearize, estimated: Flags) -> None:
        for _ in range(_MAX_STEPS):
            if self.step(linearize(self.unknowns, self.corrections), estimated) < _SETTLED:
                return
        raise GeodesyError(
            f"the adjustment does not settle in {_MAX_STEPS} steps; check the control values, "
            "or hold the scale with --scale"
        )

    def finish(self, linearize: Linearize, estimated: Flags) -> Solution:
        """A last step, with the statistics."""
        conditions = linearize(self.unknowns, self.corrections)
        adjustment = self._advance(conditions, estimated, self._solver.adjust)
        free, sigmas = self._free(estimated), np.zeros(len(self.unknowns))
        sigmas[free] = adjustment.sigmas
        return Solution(
            self.unknowns[: self._stations] + self._datum,
            sigmas[: self._stations],
            self.unknowns,
            sigmas,
            free,
            self.corrections,
            adjustment,
            self._steps,
        )

    def _free(self, estimated: Flags) -> Flags:
        free = np.concatenate([np.ones(self._stations, bool), estimated])
        free[self._fixed] = False
        return free

    def _advance(
        self,
        conditions: Conditions,
        estimated: Flags,
        solve: Callable[[Matrix, Floats, Floats], _Solved],
    ) -> _Solved:
        free, slopes = self._free(estimated), conditions.slopes
        own = _matrix(conditions.terms, (len(slopes), len(free)))
        design: Matrix = sparse.vstack([own, self._priors], format="csr")[:, free]
        del own
        closing = np.sum(slopes * self.corrections, axis=1) - conditions.misclosures
        observed = np.concatenate([closing, self._prior_values - self._priors @ self.unknowns])
        own_weights = 1 / np.sum(slopes**2 * self._variances, axis=1)
        problem = design, observed, np.concatenate([own_weights, self._prior_weights])
        try:
            solved = solve(*problem)
        except RankDeficiencyError as error:
            raise RankDeficiencyError(np.flatnonzero(free)[error.unknowns]) from None
        change = solved.values if isinstance(solved, Adjustment) else solved
        self.unknowns[free] += change
        correlates = own_weights * (np.asarray(design @ change)[: len(slopes)] - closing)
        self.corrections = -self._variances * slopes * correlates[:, None]
        self._steps += 1
        return solved


def _matrix(terms: Sequence[Terms], shape: tuple[int, int]) -> Matrix:
    spread = (np.broadcast_arrays(term.rows, term.columns, term.values) for term in terms)
    rows, columns, values = (
        np.concatenate([piece.ravel() for piece in pieces]) for pieces in zip(*spread, strict=True)
    )
    return sparse.csr_array((values, (rows.astype(np.int32), columns.astype(np.int32))), shape)


def undetermined_scale(meters: Sequence[Meter]) -> GeodesyError:
    return GeodesyError(
        f"the control cannot determine the scale of meter {name_some([m.name for m in meters])}: "
        "that takes two control stations of different gravity in one connected part; "
        "add control, or hold the scale with --scale 1"
    )


def check_scales(meters: Sequence[Meter], scales: Floats, sigmas: Floats) -> None:
    """Refuse an estimate that no gravimeter could have, or that noise alone has made."""
    low, high = SCALE_LIMITS
    for meter, scale, sigma in zip(meters, scales, sigmas, strict=True):
        if meter.scale is None and not (low < scale < high and sigma < 0.1 * scale):
            raise GeodesyError(
                f"the control cannot determine the scale of meter {meter.name}: it comes out as "
                f"{scale:.4g} ± {sigma:.2g}; check the control values and their unit, "
                "or hold the scale with --scale 1"
            )
