"""Levelled sections, made into geopotential numbers and adjusted where they form loops."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from ..arrays import Floats, Integers
from ..errors import GeodesyError
from ..least_squares import (
    Control,
    Differences,
    NetworkAdjustment,
    adjust_differences,
    name_some,
)
from .paths import Paths, find_paths

_C1, _C2 = 0.0053023655, -0.0000059  # of the 1967 gravity formula


@dataclass(frozen=True)
class Levelling:
    """Sections from ``start`` to ``end``, which index ``names``, as do the ``known`` benchmarks.

    ``rise`` is the levelled difference and ``sigmas`` its standard error, in metres.
    """

    names: Sequence[str]
    start: Integers
    end: Integers
    rise: Floats
    sigmas: Floats
    known: Integers
    paths: Paths

    @classmethod
    def joined(cls, sections: Differences, known: Integers) -> Self:
        """Refuse, by name, sections that do not all lead to a known benchmark."""
        names, start, end = sections.names, sections.start, sections.end
        for index in np.flatnonzero(start == end)[:1].tolist():
            cause = f"the section runs from {names[start[index]]} to itself; correct one end"
            raise GeodesyError(cause, index)
        paths = find_paths(len(names), start, end, known)
        if len(paths.order) < len(names):
            raise _broken(sections, paths)
        return cls(names, start, end, sections.observed, sections.sigmas, known, paths)

    def section_mean(self, by_benchmark: Floats) -> Floats:
        return (by_benchmark[self.start] + by_benchmark[self.end]) / 2

    def difference(self, by_benchmark: Floats) -> Floats:
        return by_benchmark[self.end] - by_benchmark[self.start]

    def adjust(self, by_section: Floats, at_known: Floats, scale: float = 1.0) -> NetworkAdjustment:
        """Least squares, for differences whose errors are ``scale`` times the levelling's."""
        sections = Differences(self.names, self.start, self.end, by_section, scale * self.sigmas)
        control = Control(self.known, at_known, np.zeros(len(self.known)))
        return adjust_differences(sections, control)


def _broken(sections: Differences, paths: Paths) -> GeodesyError:
    names, start, end = sections.names, sections.start, sections.end
    adrift = ~np.isin(np.arange(len(names)), paths.order)
    first = int(np.flatnonzero(adrift[start])[0])
    lost = name_some([names[index] for index in np.flatnonzero(adrift).tolist()], 3)
    gap = f"at {names[start[first]]}"
    if first:
        gap = f"between {names[end[first - 1]]} and {names[start[first]]}"
    elif len(joined := np.flatnonzero(~adrift[start])):
        first = int(joined[0])
        gap = f"between {names[end[first - 1]]} and {names[start[first]]}"
    return GeodesyError(
        f"the line is broken {gap}: {lost} are not connected to a start; "
        "add the missing section, check the names, or give that part a start",
        first,
    )


def normal_orthometric_corrections(levelling: Levelling, lat: Floats, height: Floats) -> Floats:
    """Equation 36 for each section, in metres, from the benchmarks' latitudes and heights."""
    angle = np.radians(lat)
    mean = levelling.section_mean(angle)
    slope = _C1 * np.sin(2 * mean) + 2 * _C2 * np.sin(4 * mean)
    size = 1 + _C1 * np.sin(mean) ** 2 + _C2 * np.sin(2 * mean) ** 2
    return np.asarray(-levelling.section_mean(height) * slope / size * levelling.difference(angle))
