"""Interpolation in a geographic grid by inverse-square distance (Severo 2013)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats, Integers

_ON_NODE = 1e-9  # degrees


@dataclass(frozen=True)
class Corners:
    """The four nodes about each point, [corner, point]. Outside the grid the weights are NaN."""

    rows: Integers
    columns: Integers
    weights: Floats

    def mean(self, at_corners: Floats) -> Floats:
        """The weighted mean of ``grid[rows, columns]``; NaN where a void has any weight."""
        return np.asarray(np.where(self.weights == 0, 0, self.weights * at_corners).sum(axis=0))


def surrounding_nodes(
    latitudes: Floats, longitudes: Floats, lat: ArrayLike, lon: ArrayLike
) -> Corners:
    """For ascending axes in degrees. A grid that goes round the globe has no seam."""
    axis = longitudes
    if abs(2 * axis[-1] - axis[-2] - axis[0] - 360) < 1e-6:
        axis = np.append(axis, axis[0] + 360)
    north = np.atleast_1d(np.asarray(lat, np.float64))
    east = (np.atleast_1d(lon) - axis[0] + _ON_NODE) % 360 + axis[0] - _ON_NODE
    rows = _cells(latitudes, north) + np.array([[0], [0], [1], [1]])
    columns = _cells(axis, east) + np.array([[0], [1], [0], [1]])
    first, second = np.radians(north), np.radians(latitudes[rows])
    across = np.cos(first) * np.cos(second) * np.sin(np.radians(axis[columns] - east) / 2) ** 2
    haversine = np.minimum(np.sin((second - first) / 2) ** 2 + across, 1)
    distance = np.degrees(2 * np.arcsin(np.sqrt(haversine)))
    on_node = distance < _ON_NODE
    weights = np.where(on_node.any(axis=0), on_node, np.maximum(distance, _ON_NODE) ** -2.0)
    beyond = np.maximum(np.maximum(latitudes[0] - north, north - latitudes[-1]), east - axis[-1])
    weights = np.where(beyond <= _ON_NODE, weights / weights.sum(axis=0), np.nan)
    return Corners(rows, columns % len(longitudes), weights)


def _cells(axis: Floats, values: Floats) -> Integers:
    return np.clip(np.searchsorted(axis, values, "right") - 1, 0, len(axis) - 2).astype(np.int64)
