"""Networks of measured differences: ``value[end] - value[start] = scale * observed``.

Gravity ties, levelled sections and geoid differences are all of this kind. Values, differences
and standard errors share one unit, whichever it is.
"""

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
from .solver import adjust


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

    The rows of ``adjustment`` are the differences, then the weighted control, both in order.
    """

    values: Floats
    sigmas: Floats
    scale: float
    scale_sigma: float
    adjusted: Floats
    adjusted_sigmas: Floats
    residuals: Floats
    adjustment: Adjustment


def adjust_differences(
    differences: Differences, control: Control, scale: float | None = 1.0
) -> NetworkAdjustment:
    """Adjust by least squares, with the scale held at a value or, for None, estimated."""
    _check_network(differences, control)
    if scale is None:
        _check_scale(differences, control)
    count, ties = len(differences.names), len(differences.start)
    weighted = control.sigmas > 0
    free = np.setdiff1d(np.arange(count), control.stations[~weighted])
    # Unknowns are counted from a control value, or gravity would spend six digits on 980000.
    values = np.full(count, control.values[0])
    values[control.stations] = control.values
    equations = _equations(differences, control.stations[weighted])
    design = equations[:, free]
    scaled = differences.observed * (1.0 if scale is None else scale)
    observed = np.concatenate([scaled, control.values[weighted]]) - equations @ values
    sigmas = np.concatenate([differences.sigmas, control.sigmas[weighted]])
    if scale is None:
        column = np.concatenate([-differences.observed, np.zeros(len(observed) - ties)])
        design = sparse.hstack([design, sparse.csr_array(column[:, None])], format="csr")
    try:
        with np.errstate(divide="ignore", over="ignore"):
            weights = sigmas**-2.0
        result = adjust(design, observed, weights)
    except RankDeficiencyError as error:
        raise _undetermined(error, free, differences.names) from None
    values[free] += result.values[: len(free)]
    station_sigmas = np.zeros(count)
    station_sigmas[free] = result.sigmas[: len(free)]
    between = equations[:ties][:, free]
    between.resize((ties, design.shape[1]))
    return NetworkAdjustment(
        values=values,
        sigmas=station_sigmas,
        scale=1 + float(result.values[-1]) if scale is None else scale,
        scale_sigma=float(result.sigmas[-1]) if scale is None else 0.0,
        adjusted=values[differences.end] - values[differences.start],
        adjusted_sigmas=result.propagate(between),
        residuals=result.residuals[:ties],
        adjustment=result,
    )


def _equations(differences: Differences, weighted: Integers) -> Matrix:
    """One row for each difference and each weighted control station; a column for each station."""
    ties = np.arange(len(differences.start))
    rows = np.concatenate([ties, ties, len(ties) + np.arange(len(weighted))])
    columns = np.concatenate([differences.start, differences.end, weighted])
    signs = np.where(np.arange(len(rows)) < len(ties), -1.0, 1.0)
    shape = len(ties) + len(weighted), len(differences.names)
    return sparse.csr_array((signs, (rows, columns)), shape)


def _check_network(differences: Differences, control: Control) -> None:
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


class ScaleError(GeodesyError):
    """The scale was left free, but the control does not determine it."""

    def __init__(self, reason: str) -> None:
        super().__init__(f"the scale cannot be determined {reason}; add control or fix the scale")
        self.reason = reason


def _undetermined(error: RankDeficiencyError, free: Integers, names: Sequence[str]) -> GeodesyError:
    if error.unknowns[-1] == len(free):
        return ScaleError("because the differences measured between the control stations are zero")
    return GeodesyError(
        f"{name_some([names[station] for station in free[error.unknowns]])} cannot be determined: "
        "the standard errors differ too widely; check them and their units"
    )
