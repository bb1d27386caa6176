"""Gravity, scale factors and refined calibration tables in one adjustment (Dias 1997, 5.1.5).

The thesis treats each calibration factor as an observation. Here the unknowns are corrections to
the table's values in mGal, and each factor is a prior on the difference of two of them. The
solution is the same, and an interval has seven entries however many factors it spans.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats, Integers
from ..errors import GeodesyError
from ..least_squares import Control, RankDeficiencyError, require_control
from .calibration import Calibration, Meter
from .conditions import (
    Conditions,
    Iteration,
    Priors,
    Solution,
    Terms,
    check_scales,
    undetermined_scale,
)

SIGMA_READING = 0.019  # counter units
SIGMA_ALPHA = 0.00004  # mGal per counter unit

_SIGNS = np.array([-1.0, 1.0])  # of the two ends of an interval


@dataclass(frozen=True)
class Intervals:
    """Mean readings at the stations ``start`` and ``end``, a row of two for each interval.

    Stations index ``names``. ``counts`` are the measurements in each mean.
    """

    names: Sequence[str]
    start: Integers
    end: Integers
    meters: Integers
    readings: Floats
    counts: Floats


@dataclass(frozen=True)
class RefinedTable:
    """A whole table, whose factors at ``intervals`` were adjusted and have ``sigmas``."""

    calibration: Calibration
    intervals: Integers
    sigmas: Floats


@dataclass(frozen=True)
class CombinedAdjustment:
    """``scales``, their sigmas (zero if held) and ``tables`` go by meter."""

    solution: Solution
    scales: Floats
    scale_sigmas: Floats
    tables: list[RefinedTable | None]


def adjust_intervals(
    intervals: Intervals,
    meters: Sequence[Meter],
    control: Control,
    sigma_reading: float = SIGMA_READING,
    sigma_alpha: float = SIGMA_ALPHA,
) -> CombinedAdjustment:
    """Iterate to convergence. A ``sigma_alpha`` of zero holds the tables as they are."""
    for index in np.flatnonzero(intervals.start == intervals.end)[:1]:
        name = intervals.names[intervals.start[index]]
        raise GeodesyError(f"an interval from station {name} to itself; check it", int(index))
    require_control(intervals.names, intervals.start, intervals.end, control.stations)
    model = _Model(intervals, meters, sigma_alpha)
    variances = np.repeat(sigma_reading**2 / intervals.counts[:, None], 2, axis=1)
    iteration = Iteration(len(intervals.names), control, model.others, variances, model.priors)
    # With the scales held, one step makes the readings consistent. Only then does a scale that
    # the control leaves free show as a singular matrix, rather than as a fit to the noise.
    held = np.zeros(len(model.others), bool)
    iteration.step(model.linearize(iteration.unknowns, iteration.corrections), held)
    try:
        iteration.converge(model.linearize, model.estimated)
        solution = iteration.finish(model.linearize, model.estimated)
    except RankDeficiencyError as error:
        loose = np.flatnonzero(np.isin(model.scale_columns, error.unknowns)).tolist()
        raise (undetermined_scale([meters[i] for i in loose]) if loose else error) from None
    scales, sigmas = solution.unknowns[model.scale_columns], solution.sigmas[model.scale_columns]
    check_scales(meters, scales, sigmas)
    tables = [span.refined(solution) if span else None for span in model.spans]
    return CombinedAdjustment(solution, scales, sigmas, tables)


@dataclass(frozen=True)
class _Span:
    """The part of a table that the readings reach, and the unknowns at its rows."""

    calibration: Calibration
    intervals: Integers
    columns: Integers

    def refined(self, solution: Solution) -> RefinedTable:
        table, factors = self.calibration, self.calibration.factors.copy()
        factors[self.intervals] += np.diff(solution.unknowns[self.columns]) / table.step
        below, above = self.columns[:-1], self.columns[1:]
        variances = solution.sigmas[below] ** 2 + solution.sigmas[above] ** 2
        variances -= 2 * solution.covariances(below, above)
        sigmas = np.sqrt(np.maximum(variances, 0.0)) / table.step
        return RefinedTable(replace(table, factors=factors), self.intervals, sigmas)


class _Model:
    def __init__(self, intervals: Intervals, meters: Sequence[Meter], sigma_alpha: float) -> None:
        self._intervals = intervals
        self.scale_columns = len(intervals.names) + np.arange(len(meters))
        shape = intervals.readings.shape
        self._mgal, self._factors = np.empty(shape), np.empty(shape)
        self._fractions, self._steps = np.zeros(shape), np.ones((shape[0], 1))
        # A meter with no table points at two spare unknowns, which stay zero.
        spare = int(self.scale_columns[-1]) + 1
        self._below = np.full(shape, spare)
        self._next = spare + 2
        self.spans = [self._place(index, meter) for index, meter in enumerate(meters)]
        self.others = np.zeros(self._next - len(intervals.names))
        self.others[: len(meters)] = [meter.scale or 1.0 for meter in meters]
        self.estimated = np.zeros(len(self.others), bool)
        self.estimated[: len(meters)] = [meter.scale is None for meter in meters]
        self.priors = None
        if sigma_alpha and (spans := [span for span in self.spans if span]):
            above = np.concatenate([span.columns[1:] for span in spans])
            steps = [span.calibration.step for span in spans for _ in span.intervals]
            self.priors = Priors(above - 1, above, sigma_alpha * np.array(steps))
            self.estimated[above - len(intervals.names)] = True

    def _place(self, index: int, meter: Meter) -> _Span | None:
        own = self._intervals.meters == index
        readings, table = self._intervals.readings[own], meter.calibration
        self._mgal[own], self._factors[own] = meter.to_mgal(readings), meter.factors_at(readings)
        if table is None or not own.any():
            return None
        rows = table.intervals(readings)
        reached = np.arange(rows.min(), rows.max() + 1)
        self._below[own] = self._next + rows - reached[0]
        self._fractions[own] = (readings - table.counters[rows]) / table.step
        self._steps[own] = table.step
        columns = self._next + np.arange(len(reached) + 1)
        self._next += len(columns)
        return _Span(table, reached, columns)

    def linearize(self, unknowns: Floats, corrections: Floats) -> Conditions:
        """g(end) - g(start) - k (F(reading at end) - F(reading at start)) = 0."""
        intervals, rows = self._intervals, np.arange(len(self._mgal))
        of_scale = self.scale_columns[intervals.meters]
        scales, below = unknowns[of_scale][:, None], unknowns[self._below]
        rise = unknowns[self._below + 1] - below
        fractions = self._fractions + corrections / self._steps
        measured = np.diff(self._mgal)[:, 0]
        measured += (self._factors * corrections + below + rise * fractions) @ _SIGNS
        terms = [
            Terms(rows, intervals.start, -1.0),
            Terms(rows, intervals.end, 1.0),
            Terms(rows, of_scale, -measured),
            Terms(rows[:, None], self._below, -scales * _SIGNS * (1 - fractions)),
            Terms(rows[:, None], self._below + 1, -scales * _SIGNS * fractions),
        ]
        misclosures = unknowns[intervals.end] - unknowns[intervals.start] - scales[:, 0] * measured
        slopes = -scales * _SIGNS * (self._factors + rise / self._steps)
        return Conditions(misclosures, terms, slopes)
