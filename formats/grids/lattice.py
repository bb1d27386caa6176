"""Where the nodes of a grid lie, and how rounded headers are restored to what they meant."""

import math
import re
from dataclasses import dataclass, replace
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..errors import FormatError

MAX_SIDE = 1 << 22  # nodes; the equator at one arc second has 1,296,000
MAX_NODES = 1 << 29  # in memory at once
SLACK = 0.01  # of a cell: how far a coordinate may lie from its node
SIXTH_DECIMAL = 6e-7  # degrees: the rounding of a usual header

Doubles: TypeAlias = NDArray[np.float64]
Values: TypeAlias = NDArray[np.floating[Any]]

_SECONDS = (1 / 9, 1 / 3, 0.5, 1, 1.5, 2, 3, 4, 5, 6, 7.5, 10, 12, 15, 20, 30)
_MINUTES = (1, 2, 2.5, 3, 4, 5, 6, 10, 12, 15, 20, 30, 60)
_USUAL_SPACINGS = (*(step / 3600 for step in _SECONDS), *(step / 60 for step in _MINUTES))


@dataclass(frozen=True)
class Bounds:
    """A rectangle in a grid's coordinates. Across the date line, ``east`` exceeds 180."""

    west: float
    east: float
    south: float
    north: float


@dataclass(frozen=True)
class Lattice:
    """Evenly spaced nodes, counted from the south-west one, in degrees or projected units."""

    west: float
    south: float
    dx: float
    dy: float
    columns: int
    rows: int

    def __post_init__(self) -> None:
        check_shape(self.columns, self.rows)
        if not (self.dx > 1e-12 and self.dy > 1e-12 and math.isfinite(self.east + self.north)):
            raise FormatError(
                "the limits must be finite and the spacing above zero; check the header"
            )

    @classmethod
    def between(cls, bounds: Bounds, columns: int, rows: int) -> Self:
        """The lattice whose outer nodes lie on the bounds."""
        check_shape(columns, rows)
        if min(columns, rows) < 2:
            raise FormatError("a single row or column has no spacing; use a grid of 2 x 2 or more")
        dx = (bounds.east - bounds.west) / (columns - 1)
        dy = (bounds.north - bounds.south) / (rows - 1)
        return cls(bounds.west, bounds.south, dx, dy, columns, rows)

    @classmethod
    def covering(cls, bounds: Bounds, dx: float, dy: float) -> Self:
        """As many nodes as fit in the bounds, from their south-west corner."""
        steps = ((bounds.east - bounds.west) / dx, (bounds.north - bounds.south) / dy)
        columns, rows = (math.floor(min(step, 1e18) + SLACK) + 1 for step in steps)
        return cls(bounds.west, bounds.south, dx, dy, columns, rows)

    @property
    def east(self) -> float:
        return self.west + (self.columns - 1) * self.dx

    @property
    def north(self) -> float:
        return self.south + (self.rows - 1) * self.dy

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows, self.columns

    @property
    def bounds(self) -> Bounds:
        return Bounds(self.west, self.east, self.south, self.north)

    @property
    def x(self) -> Doubles:
        return self.west + self.dx * np.arange(self.columns, dtype=np.float64)

    @property
    def y(self) -> Doubles:
        return self.south + self.dy * np.arange(self.rows, dtype=np.float64)

    @property
    def period(self) -> int | None:
        """Columns in 360°, where the spacing divides the circle."""
        steps = 360 / self.dx
        return round(steps) if 1 <= steps < 1e15 and abs(steps - round(steps)) < SLACK else None

    @property
    def fits_degrees(self) -> bool:
        """Whether the coordinates could be longitudes and latitudes."""
        return (
            max(-self.south, self.north) <= 90 + SLACK * min(self.dy, 1)
            and max(-self.west, self.east) <= 540
            and self.east - self.west <= 360 + 4 * min(self.dx, 5)
        )

    def part(self, rows: range, columns: range) -> "Lattice":
        """The nodes with these indices, which may lie outside."""
        west, south = self.west + columns.start * self.dx, self.south + rows.start * self.dy
        dx, dy = self.dx * columns.step, self.dy * rows.step
        return Lattice(west, south, dx, dy, len(columns), len(rows))

    def tidied(self, rounding: float = SIXTH_DECIMAL) -> "Lattice":
        """In whole arc seconds, where degrees differ from those by no more than ``rounding``."""
        west, dx = _tidy_axis(self.west, self.dx, self.columns, rounding)
        south, dy = _tidy_axis(self.south, self.dy, self.rows, rounding)
        return replace(self, west=west, south=south, dx=dx, dy=dy)


def check_shape(columns: float, rows: float) -> None:
    if not (1 <= columns <= MAX_SIDE and 1 <= rows <= MAX_SIDE):
        raise FormatError(
            f"a size of {columns:.12g} x {rows:.12g} nodes is impossible or too large "
            f"(the limit is {MAX_SIDE} a side); check the header"
        )


def check_fits_memory(columns: int, rows: int, name: str | None = None) -> None:
    if columns * rows > MAX_NODES:
        raise FormatError(
            f"{columns} x {rows} nodes are too many to hold at once (the limit is {MAX_NODES}); "
            "use a smaller area or a coarser grid",
            name,
        )


def meant_spacing(written: str, value: float) -> float:
    """The spacing in degrees that a header rounded: 0.004167 stands for 15 arc seconds."""
    fraction = re.fullmatch(r"\+?0*\.(0*[1-9][0-9]{2,})", written)
    usual = _nearest_usual(value)
    return usual if fraction and abs(usual - value) < 10.0 ** -len(fraction[1]) else value


def _nearest_usual(spacing: float) -> float:
    return min(_USUAL_SPACINGS, key=lambda usual: abs(usual - spacing))


def _tidy_axis(first: float, step: float, count: int, rounding: float) -> tuple[float, float]:
    usual = _nearest_usual(step)
    if abs(usual - step) * max(count - 1, 1) > 2 * rounding:
        return first, step
    for per_degree in (round(2 / usual), 7200):
        tidy = round(first * per_degree) / per_degree
        if abs(tidy - first) <= rounding:
            return tidy, usual
    return first, usual
