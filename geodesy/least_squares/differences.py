"""Networks of measured differences: ``value[end] - value[start] = scale * observed``.

Gravity ties, levelled sections and geoid differences are all of this kind. Values, differences
and standard errors share one unit, whichever it is.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ..arrays import Floats, Integers
from ..errors import GeodesyError
from .adjustment import Adjustment
from .graph import connected_parts, name_some, require_control
from .matrices import Matrix
from .normals import RankDeficiencyError
from .solver import Solver

_MAX_STEPS = 30
_HOPELESS = 0.25  # a scale this uncertain, or this biased, is no estimate
_DROWNED = "because the ties' errors, or a gross blunder, swamp the differences within the control"


class ScaleError(GeodesyError):
    """The scale was left free, but the control does not determine it."""

    def __init__(self, reason: str) -> None:
        super().__init__(f"the scale cannot be determined {reason}; add control or fix the scale")
        self.reason = reason


@dataclass(frozen=True)
class Differences:
    """Observations from station ``start`` to station ``end``, both indices into ``names``."""

    names: Sequence[str]
    start: Integers
    end: Integers
    observed: Floats
    sigmas: Floats


@dataclass(frozen=True)
class Control:
    """Known values. A standard error of zero holds the station fixed; any other weights it."""

    stations: Integers
    values: Floats
    sigmas: Floats


@dataclass(frozen=True)
class NetworkAdjustment:
    """Values and standard errors by station; adjusted differences and residuals by observation.

    ``sigmas`` are a posteriori; ``prior_sigmas`` follow from the given standard errors alone.
    The rows of ``adjustment`` are the differences, then the weighted control, both in order.
    """

    values: Floats
    sigmas: Floats
    prior_sigmas: Floats
    scale: float
    scale_sigma: float
    adjusted: Floats
    adjusted_sigmas: Floats
    residuals: Floats
    adjustment: Adjustment

    @property
    def scale_bias(self) -> float:
        """How far noise pulls a scale that is estimated in the usual way; negative."""
        variance = self.adjustment.degrees_of_freedom * self.scale_sigma**2
        return -variance / self.scale if self.scale else 0.0


def adjust_differences(
    differences: Differences, control: Control, scale: float | None = 1.0, unbiased: bool = False
) -> NetworkAdjustment:
    """Adjust by least squares, with the scale held at a value or, for None, estimated.

    As the equation stands, a smaller scale makes every residual smaller, so the estimate comes
    out low: negligibly in a small network, but by many standard errors in a large one with
    little control. ``unbiased`` minimizes the corrections to the measurements themselves,
    ``adjusted / scale - observed``, which gain nothing from a smaller scale.
    """
    check_network(differences, control, free_scale=scale is None)
    model = _Model(differences, control)
    # Corrections are solved for, or gravity would spend six digits on 980000.
    values = np.full(len(differences.names), control.values[0], float)
    values[control.stations] = control.values
    try:
        if scale is not None:
            return model.adjusted(values, scale)
        result = model.adjusted(values, 1.0, differences.observed)
        if unbiased:
            result = _without_bias(model, result)
    except RankDeficiencyError as error:
        raise _undetermined(error, model.free, differences.names) from None
    if max(result.scale_sigma, 0 if unbiased else abs(result.scale_bias)) >= _HOPELESS * abs(
        result.scale
    ):
        raise ScaleError(_DROWNED)
    return result


class _Model:
    """The observation equations of one network."""

    def __init__(self, differences: Differences, control: Control) -> None:
        weighted = control.sigmas > 0
        self.free = np.setdiff1d(np.arange(len(differences.names)), control.stations[~weighted])
        self._differences = differences
        self._priors = control.values[weighted]
        self._prior_sigmas = control.sigmas[weighted]
        self._equations = _equations(differences, control.stations[weighted])
        self._solver = Solver()

    def adjusted(
        self, values: Floats, scale: float, slopes: Floats | None = None, stretch: float = 1.0
    ) -> NetworkAdjustment:
        """Correct approximate values and, given its coefficients as ``slopes``, the scale.

        The standard errors of the differences are multiplied by ``stretch``.
        """
        differences, free, ties = self._differences, self.free, len(self._differences.start)
        design = self._equations[:, free]
        between = design[:ties]
        if slopes is not None:
            column = np.concatenate([-slopes, np.zeros(len(self._priors))])
            design = sparse.hstack([design, sparse.csr_array(column[:, None])], format="csr")
            between = sparse.hstack([between, sparse.csr_array((ties, 1))], format="csr")
        observed = np.concatenate([scale * differences.observed, self._priors])
        with np.errstate(divide="ignore", over="ignore"):
            weights = np.concatenate([stretch * differences.sigmas, self._prior_sigmas]) ** -2.0
        result = self._solver.adjust(design, observed - self._equations @ values, weights)
        values, prior_sigmas = values.copy(), np.zeros(len(values))
        values[free] += result.values[: len(free)]
        prior_sigmas[free] = result.prior_sigmas[: len(free)]
        scale += 0.0 if slopes is None else float(result.values[-1])
        scale_sigma = 0.0 if slopes is None else float(result.sigmas[-1])
        adjusted = values[differences.end] - values[differences.start]
        return NetworkAdjustment(
            values=values,
            sigmas=prior_sigmas * math.sqrt(result.variance_scale),
            prior_sigmas=prior_sigmas,
            scale=scale,
            scale_sigma=scale_sigma,
            adjusted=adjusted,
            adjusted_sigmas=result.propagate(between),
            residuals=adjusted - scale * differences.observed,
            adjustment=result,
        )


def _without_bias(model: _Model, result: NetworkAdjustment) -> NetworkAdjustment:
    """Gauss-Newton steps from the biased solution."""
    for _ in range(_MAX_STEPS):
        scale = result.scale
        if not scale:
            break
        result = model.adjusted(result.values, scale, result.adjusted / scale, abs(scale))
        if abs(result.scale - scale) <= 1e-3 * result.scale_sigma + 1e-12 * abs(scale):
            return result
    raise ScaleError(_DROWNED)


def _equations(differences: Differences, weighted: Integers) -> Matrix:
    """One row for each difference and each weighted control station; a column for each station."""
    ties = np.arange(len(differences.start))
    rows = np.concatenate([ties, ties, len(ties) + np.arange(len(weighted))])
    columns = np.concatenate([differences.start, differences.end, weighted])
    signs = np.where(np.arange(len(rows)) < len(ties), -1.0, 1.0)
    shape = len(ties) + len(weighted), len(differences.names)
    return sparse.csr_array((signs, (rows, columns)), shape)


def check_network(differences: Differences, control: Control, free_scale: bool) -> None:
    """Refuse, with the names of the stations, a network that no method could adjust."""
    names = differences.names
    for tie in np.flatnonzero(differences.start == differences.end)[:1]:
        name = names[differences.start[tie]]
        raise GeodesyError(f"station {name} is tied to itself; correct one end", int(tie))
    for station in np.flatnonzero(np.bincount(control.stations) > 1)[:1]:
        raise GeodesyError(f"control station {names[station]} is given twice; keep one value")
    if not np.all(control.sigmas >= 0):
        raise GeodesyError("the standard error of a control value must be zero or positive")
    if not len(names):
        raise GeodesyError("the network has no stations")
    require_control(names, differences.start, differences.end, control.stations)
    if free_scale:
        _check_scale(differences, control)


def _check_scale(differences: Differences, control: Control) -> None:
    """Without two different control values in one part, least squares would give a scale of 0."""
    parts = connected_parts(len(differences.names), differences.start, differences.end)
    own = parts[control.stations]
    one_value = np.zeros(len(differences.names))
    one_value[own] = control.values
    if np.any(one_value[own] != control.values):
        return
    named = name_some([differences.names[station] for station in control.stations])
    if len(own) == 1:
        cause = f"from a single control station, {named}"
    elif len(np.unique(own)) == len(own):
        cause = f"because the control stations, {named}, are not connected to each other"
    else:
        cause = f"because the connected control stations among {named} have the same value"
    raise ScaleError(cause)


def _undetermined(error: RankDeficiencyError, free: Integers, names: Sequence[str]) -> GeodesyError:
    if error.unknowns[-1] == len(free):
        return ScaleError("because the differences measured between the control stations are zero")
    return GeodesyError(
        f"{name_some([names[station] for station in free[error.unknowns]])} cannot be determined: "
        "the standard errors differ too widely; check them and their units"
    )
