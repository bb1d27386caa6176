"""A grid in latitude and longitude, as a field on the sphere."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Flags, Floats, Integers
from ..errors import GeodesyError
from .loops import MARGIN, Mesh, interpolate

_SLACK = 0.05  # of a step: file headers round their spacings
_VOID_REACH = 2  # nodes


@dataclass(frozen=True, eq=False)
class SphericalGrid:
    """Point values at evenly spaced nodes, rows from the south; degrees; NaN is a void."""

    values: Floats
    south: float
    west: float
    lat_step: float
    lon_step: float

    @classmethod
    def from_axes(cls, latitudes: ArrayLike, longitudes: ArrayLike, values: ArrayLike) -> Self:
        """From ``values[lat, lon]``; axes may run either way, and a repeated seam is dropped."""
        lat, lon = np.asarray(latitudes, np.float64), np.asarray(longitudes, np.float64)
        table = np.asarray(values, np.float64)
        if table.shape != (lat.size, lon.size) or min(table.shape) < 2:
            raise GeodesyError("a grid needs two rows, two columns and a value at each node")
        lon = np.unwrap(lon, period=360)
        lat_step, lon_step = _even_step(lat), _even_step(lon)
        table = table[:: 1 if lat[1] > lat[0] else -1, :: 1 if lon[1] > lon[0] else -1]
        if np.abs(lat).max() > 90 + _SLACK * lat_step:
            raise GeodesyError("the grid reaches beyond a pole; are its axes swapped or in metres?")
        south, north = (_snap_to_pole(end, lat_step) for end in (lat.min(), lat.max()))
        period = round(360 / lon_step)
        if lon.size >= period and abs(period * lon_step - 360) < _SLACK * lon_step:
            table, lon_step = _without_seam(table, period), 360 / period
        elif lon.size * lon_step > 360:
            raise GeodesyError(
                "the grid goes round the globe, but its spacing does not divide 360°"
            )
        lat_step = (north - south) / (lat.size - 1)
        return cls(np.ascontiguousarray(table), south, float(lon.min()), lat_step, lon_step)

    @property
    def width(self) -> int:
        return int(self.values.shape[1])

    @property
    def latitudes(self) -> Floats:
        return np.clip(self.south + self.lat_step * np.arange(self.values.shape[0]), -90, 90)

    @property
    def longitudes(self) -> Floats:
        return self.west + self.lon_step * np.arange(self.width, dtype=np.float64)

    @property
    def periodic(self) -> bool:
        """Whether the rows go round the globe."""
        return math.isclose(self.width * self.lon_step, 360)

    @property
    def is_global(self) -> bool:
        return None not in self._pole_rows

    @cached_property
    def filled(self) -> Floats:
        """The values, with zero for the voids."""
        return np.nan_to_num(self.values) if self.has_voids else self.values

    @cached_property
    def has_voids(self) -> bool:
        return bool(np.isnan(self.values).any())

    def minus(self, values: Floats) -> Self:
        return replace(self, values=self.values - values)

    def columns(self, lon: ArrayLike) -> Floats:
        """Longitudes as fractional columns, in the turn nearest to the grid."""
        middle = self.lon_step * (self.width - 1) / 2
        east = (np.asarray(lon, np.float64) - self.west - middle + 180) % 360 - 180 + middle
        return np.asarray(east / self.lon_step)

    def sample(self, lat: ArrayLike, lon: ArrayLike) -> Floats:
        """Interpolate by quintics through the 6 × 6 nearest nodes; voids count as zero."""
        grid = self.extended
        rows, columns = np.broadcast_arrays(np.radians(lat), grid.columns(lon))
        values = interpolate(grid.mesh, grid.filled, rows.flatten(), columns.flatten())
        return values.reshape(rows.shape)

    @cached_property
    def extended(self) -> "SphericalGrid":
        """The grid continued a few nodes past its edges, so that interpolation holds up to them."""
        if self.is_global:
            return self
        room = (self.south + 90) / self.lat_step, (90 - self.latitudes[-1]) / self.lat_step
        below, above = (min(MARGIN, int(rows + 1e-9)) for rows in room)
        spare = int(360 / self.lon_step + 1e-9) - self.width - 1
        side = min(MARGIN, max(spare // 2, 0))
        values = np.pad(self.filled, ((below, above), (side, side)), "reflect", reflect_type="odd")
        south, west = self.south - below * self.lat_step, self.west - side * self.lon_step
        return replace(self, values=values, south=south, west=west)

    def clearance(self, lat: ArrayLike, lon: ArrayLike) -> Floats:
        """The radius, in degrees, of the largest cap inside the grid; negative outside it.

        The grid ends half a step beyond its outer nodes.
        """
        lat, columns = np.broadcast_arrays(np.asarray(lat, np.float64), self.columns(lon))
        room = np.full(lat.shape, 180.0)
        if self._pole_rows[0] is None:
            room = np.minimum(room, lat - self.south + self.lat_step / 2)
        if self._pole_rows[1] is None:
            room = np.minimum(room, self.latitudes[-1] - lat + self.lat_step / 2)
        if not self.periodic:
            inside = np.minimum(columns, self.width - 1 - columns) + 0.5
            aside = np.radians(np.clip(inside * self.lon_step, -90, 90))
            room = np.minimum(room, np.degrees(np.arcsin(np.cos(np.radians(lat)) * np.sin(aside))))
        return room

    def beside_void(self, lat: ArrayLike, lon: ArrayLike) -> Flags:
        """Whether a void lies within two nodes of the node nearest to each place."""
        if not self.has_voids:
            return np.zeros(np.broadcast(lat, lon).shape, bool)
        from scipy.ndimage import maximum_filter1d

        size = 2 * _VOID_REACH + 1
        near = maximum_filter1d(np.isnan(self.values), size, axis=0)
        near = maximum_filter1d(near, size, axis=1, mode="wrap" if self.periodic else "nearest")
        rows = np.rint((np.asarray(lat, np.float64) - self.south) / self.lat_step).astype(int)
        columns = np.rint(self.columns(lon)).astype(int)
        return np.asarray(
            near[rows.clip(0, near.shape[0] - 1), columns.clip(0, near.shape[1] - 1)], bool
        )

    def void_count(self, lat: float, lon: float, cap: float) -> int:
        """The number of void nodes within ``cap`` degrees of a place."""
        rows = np.flatnonzero(np.abs(self.latitudes - lat) <= cap)
        parallels, phi = np.radians(self.latitudes[rows]), math.radians(lat)
        least = math.cos(math.radians(cap)) - math.sin(phi) * np.sin(parallels)
        least /= math.cos(phi) * np.cos(parallels)
        half = np.degrees(np.arccos(least.clip(-1, 1))) / self.lon_step
        width, turn = self.width, 360 / self.lon_step
        start = np.ceil(self.columns(lon) - half + turn * np.array([[-1], [0], [1]]) - 1e-9)
        stop = np.ceil(self.columns(lon) + half + turn * np.array([[-1], [0], [1]]) - 1e-9)
        first, last = (ends.clip(0, width).astype(int) for ends in (start, stop))
        return int((self._voids_before[rows, last] - self._voids_before[rows, first]).sum())

    @cached_property
    def _voids_before(self) -> Integers:
        return np.pad(np.isnan(self.values).cumsum(axis=1), ((0, 0), (1, 0)))

    @cached_property
    def mesh(self) -> Mesh:
        """The geometry, as the compiled loops want it."""
        count, width = self.values.shape
        lat_step, lon_step = math.radians(self.lat_step), math.radians(self.lon_step)
        rows = np.arange(-MARGIN, count + MARGIN)
        sources = np.where((rows >= 0) & (rows < count), rows, -1)
        bands = np.cos(np.radians(self.latitudes)) * lat_step
        for end, beyond, pole in zip(
            (0, count - 1), (rows < 0, rows >= count), self._pole_rows, strict=True
        ):
            if pole is not None:
                sources[beyond] = np.clip(round(2 * pole) - rows[beyond], 0, count - 1)
                # Euler-Maclaurin end terms of the trapezoid and midpoint rules.
                bands[end] += lat_step**2 * (1 / 12 if pole == end else -1 / 24)
        areas = bands * lon_step / (4 * math.pi)
        period = width if self.periodic else 0
        return Mesh(math.radians(self.south), lat_step, lon_step, period, sources, areas)

    @cached_property
    def _pole_rows(self) -> list[float | None]:
        """The fractional row of the south and north pole, where the grid closes round it."""
        found: list[float | None] = []
        for pole, end in ((-90, 0), (90, self.values.shape[0] - 1)):
            row = (pole - self.south) / self.lat_step
            halves = round(2 * row)
            closes = self.periodic and abs(halves - 2 * end) <= 1 and abs(2 * row - halves) < 1e-6
            found.append(halves / 2 if closes else None)
        return found


def _even_step(axis: Floats) -> float:
    step = float(abs(axis[-1] - axis[0])) / (axis.size - 1)
    if not np.abs(axis - np.linspace(axis[0], axis[-1], axis.size)).max() < _SLACK * step:
        raise GeodesyError("the grid's nodes are not evenly spaced; resample it first")
    return step


def _snap_to_pole(lat: float, step: float) -> float:
    for exact in (90.0, 90 - step / 2):
        if abs(abs(lat) - exact) < _SLACK * step:
            return math.copysign(exact, lat)
    return float(lat)


def _without_seam(values: Floats, period: int) -> Floats:
    """One turn of the columns; a void on the seam takes the value of its repeat."""
    turn, repeats = values[:, :period].copy(), values[:, period : 2 * period]
    np.copyto(turn[:, : repeats.shape[1]], repeats, where=np.isnan(turn[:, : repeats.shape[1]]))
    return turn
