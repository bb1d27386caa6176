"""A meter's calibration function, linear between the rows of its table (Dias 1997, 5.1.3)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Flags, Floats, Integers


@dataclass(frozen=True)
class Calibration:
    """``factors[i]`` is the mGal in a counter unit, from ``first + i * step`` for one step.

    ``origin_mgal`` is the value at ``first``. Beyond the table, the nearest factor goes on.
    """

    first: float
    step: float
    factors: Floats
    origin_mgal: float = 0.0

    @cached_property
    def counters(self) -> Floats:
        """The counter readings that bound the intervals."""
        return self.first + self.step * np.arange(len(self.factors) + 1.0)

    @cached_property
    def values_mgal(self) -> Floats:
        """The values at ``counters``, summed from the factors."""
        return self.origin_mgal + self.step * np.cumsum(np.insert(self.factors, 0, 0.0))

    def covers(self, readings: Floats, margin: float = 0.0) -> Flags:
        last: float = self.counters[-1]
        return (readings >= self.first - margin) & (readings <= last + margin)

    def intervals(self, readings: Floats) -> Integers:
        """The index of the factor that applies to each reading."""
        return np.searchsorted(self.counters[1:-1], readings, side="right").astype(np.int64)

    def to_mgal(self, readings: Floats) -> Floats:
        index = self.intervals(readings)
        return self.values_mgal[index] + (readings - self.counters[index]) * self.factors[index]


@dataclass(frozen=True)
class Meter:
    """A gravimeter. Without a ``calibration`` it reads mGal; without a ``scale`` that is estimated.

    ``periods`` are those of the screw errors to estimate, in the units of its readings.
    """

    name: str
    calibration: Calibration | None = None
    scale: float | None = None
    periods: tuple[float, ...] = ()

    def to_mgal(self, readings: Floats) -> Floats:
        return self.calibration.to_mgal(readings) if self.calibration else readings

    def to_counter(self, mgal: Floats) -> Floats:
        if self.calibration is None:
            return mgal
        return np.interp(mgal, self.calibration.values_mgal, self.calibration.counters)

    def factors_at(self, readings: Floats) -> Floats:
        if self.calibration is None:
            return np.ones(readings.shape)
        return self.calibration.factors[self.calibration.intervals(readings)]
