"""Elevation grids as the engine sees them: where the nodes lie, and a way to read a window."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Flags, Floats, Singles
from ...ellipsoid import GRS80
from ...errors import GeodesyError

if TYPE_CHECKING:
    from pyproj import Transformer

GEOGRAPHIC = "EPSG:4326"

_ON_NODE = 1e-6  # cells; what rounding may put between a node and a station given on it
_ON_EDGE = 0.01  # cells


@dataclass(frozen=True)
class Lattice:
    """Node (row, column) lies at (x + column · x_step, y + row · y_step), with x_step > 0.

    ``crs`` is ``GEOGRAPHIC`` for degrees east and north, a projected system in any form that
    PROJ reads, with coordinates in its own unit, or None for metres in a plane.
    """

    x: float
    y: float
    x_step: float
    y_step: float
    rows: int
    columns: int
    crs: str | None = GEOGRAPHIC

    def __post_init__(self) -> None:
        if self.rows < 2 or self.columns < 2:
            raise GeodesyError("an elevation grid needs at least two rows and two columns")
        if not (0 < self.x_step < math.inf and 0 < abs(self.y_step) < math.inf):
            raise GeodesyError("an elevation grid needs a finite spacing, positive to the east")

    @property
    def geographic(self) -> bool:
        return self.crs == GEOGRAPHIC

    @cached_property
    def period(self) -> int | None:
        """The number of columns round the Earth, if the grid goes all the way."""
        count = round(360 / self.x_step)
        closes = self.geographic and abs(count * self.x_step - 360) < 0.5 * self.x_step
        return count if closes and count <= self.columns else None

    @property
    def cells(self) -> tuple[int, int]:
        return self.rows - 1, self.period or self.columns - 1

    @cached_property
    def spacing(self) -> tuple[float, float]:
        """A cell's sides along a row and along a column, in metres, in the middle of the grid."""
        u, v = self.columns // 2 - np.array([0, 1, 0]), self.rows // 2 - np.array([0.5, 0.5, 1.5])
        places = self.places(u, v)
        along, across = np.linalg.norm(places[:, 1:] - places[:, :1], axis=0)
        if not (along > 0 and across > 0):
            raise GeodesyError("the grid's coordinates do not fit its reference system")
        return float(along), float(across)

    def coordinates(self, u: ArrayLike, v: ArrayLike) -> tuple[Floats, Floats]:
        """The x and y of fractional columns ``u`` and rows ``v``."""
        return (
            self.x + np.asarray(u, np.float64) * self.x_step,
            self.y + np.asarray(v, np.float64) * self.y_step,
        )

    def outline(self) -> tuple[Floats, Floats]:
        """The x and y of points all over the grid: its edges alone would miss a pole within."""
        steps = np.linspace(0, 1, 33)
        u, v = np.meshgrid(steps * (self.columns - 1), steps * (self.rows - 1))
        return self.coordinates(u.ravel(), v.ravel())

    def indices(self, x: Floats, y: Floats, crs: str | None) -> tuple[Floats, Floats]:
        """The fractional columns and rows of points given in ``crs``."""
        x, y = transform(x, y, crs, self.crs)
        east = x - self.x
        if self.geographic:
            turns = np.floor((east - self.cells[1] * self.x_step / 2) / 360 + 0.5)
            east = east - 360 * turns
        return self.snapped(east / self.x_step, (y - self.y) / self.y_step)

    def snapped(self, u: Floats, v: Floats) -> tuple[Floats, Floats]:
        """Indices put on the node or the edge that only rounding parts them from."""
        return _snapped(u, self.cells[1]), _snapped(v, self.cells[0])

    def holds(self, u: Floats, v: Floats) -> Flags:
        rows, columns = self.cells
        return (u >= 0) & (u <= columns) & (v >= 0) & (v <= rows)

    def places(self, u: ArrayLike, v: ArrayLike) -> Floats:
        """Points in space (m), on the ellipsoid or in the plane, with the three axes first."""
        x, y = self.coordinates(u, v)
        if self.crs is None:
            return np.stack(np.broadcast_arrays(x, y, 0.0))
        if not self.geographic:
            x, y = np.broadcast_arrays(x, y)
            x, y = _finite(*_projection(self.crs).transform(x, y, direction="INVERSE"))
        longitude, latitude = np.radians(x), np.radians(y)
        sine, e2 = np.sin(latitude), GRS80.eccentricity_squared
        normal = GRS80.semimajor_axis / np.sqrt(1 - e2 * sine * sine)
        parallel, polar = normal * np.cos(latitude), normal * (1 - e2) * sine
        return np.stack(
            np.broadcast_arrays(parallel * np.cos(longitude), parallel * np.sin(longitude), polar)
        )


@dataclass(frozen=True)
class ElevationGrid:
    """``read(rows, columns)`` gives the heights of a window in metres, with NaN for voids.

    It is called with slices that lie inside the lattice, by one thread at a time.
    """

    lattice: Lattice
    read: Callable[[slice, slice], Singles]

    @classmethod
    def from_array(cls, lattice: Lattice, heights: ArrayLike) -> "ElevationGrid":
        values = np.asarray(heights)
        if values.shape != (lattice.rows, lattice.columns):
            raise GeodesyError(f"heights of shape {values.shape} do not fit the lattice")
        return cls(lattice, lambda rows, columns: values[rows, columns].astype(np.float32))

    def window(self, row: int, column: int, rows: int, columns: int) -> Singles:
        """Any window: NaN beyond the edges, and round the Earth where the grid closes."""
        heights = np.full((rows, columns), np.nan, np.float32)
        top, bottom = max(row, 0), min(row + rows, self.lattice.rows)
        period = self.lattice.period
        width = period or self.lattice.columns
        turns = range(column // width, (column + columns - 1) // width + 1) if period else [0]
        for turn in turns:
            start = column - turn * width
            left, right = max(start, 0), min(start + columns, width)
            if top < bottom and left < right:
                part = self.read(slice(top, bottom), slice(left, right))
                heights[top - row : bottom - row, left - start : right - start] = part
        return heights


def transform(
    x: Floats, y: Floats, source: str | None, target: str | None
) -> tuple[Floats, Floats]:
    """Coordinates in another system; NaN where they are off its map."""
    if source == target:
        return x, y
    if source is None or target is None:
        raise GeodesyError("plane coordinates cannot be related to a reference system")
    return _finite(*_transformer(source, target).transform(x, y))


def _finite(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    sound = np.isfinite(x) & np.isfinite(y)
    return np.where(sound, x, np.nan), np.where(sound, y, np.nan)


def _snapped(index: Floats, last: int) -> Floats:
    nearest = np.rint(index)
    index = np.where(abs(index - nearest) < _ON_NODE, nearest, index)
    np.clip(index, 0, last, out=index, where=(index > -_ON_EDGE) & (index < last + _ON_EDGE))
    return index


@lru_cache(maxsize=32)
def _transformer(source: str, target: str) -> "Transformer":
    import pyproj

    pyproj.network.set_network_enabled(False)  # type: ignore[attr-defined]
    return pyproj.Transformer.from_crs(source, target, always_xy=True)


@lru_cache(maxsize=32)
def _projection(crs: str) -> "Transformer":
    """The bare projection: a datum shift would bend nothing, and may jump between regions."""
    import pyproj

    return pyproj.Proj(crs)
