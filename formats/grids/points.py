"""Grids from coordinates: the axes of a file, or points that fill a lattice."""

import numpy as np
from numpy.typing import ArrayLike

from ..errors import FormatError
from .grid import Grid
from .lattice import SIXTH_DECIMAL, Bounds, Doubles, Lattice
from .reference import ReferenceSystem
from .storage import blaming

_ROUNDED = 0.08  # of a cell: points are often printed with few decimals


def grid_from_points(
    x: ArrayLike, y: ArrayLike, z: ArrayLike, crs: ReferenceSystem, name: str = ""
) -> Grid:
    """The grid whose nodes the points are, in any order. Every node must have one value."""
    east, north, values = (np.asarray(part, np.float64).ravel() for part in (x, y, z))
    with blaming(name):
        if east.size < 4 or not np.isfinite(east + north).all():
            raise _no_lattice("it takes four or more points with finite coordinates")
        if crs.geographic:
            east = _unbroken(east)
        column, row = _indices(east, "columns"), _indices(north, "rows")
        columns, rows = int(column.max()) + 1, int(row.max()) + 1
        nodes = (row * columns + column).astype(np.int64)
        if missing := columns * rows - np.unique(nodes).size:
            raise _no_lattice(f"{missing} of its {columns} x {rows} nodes have no point")
        filled = np.empty(rows * columns)
        filled[nodes] = values
        if not np.array_equal(filled[nodes], values, equal_nan=True):
            raise _no_lattice("some nodes have two different values")
        bounds = Bounds(*map(float, (east.min(), east.max(), north.min(), north.max())))
        lattice = Lattice.between(bounds, columns, rows)
    if crs.geographic:
        scatter = max(
            np.abs(lattice.west + column * lattice.dx - east).max(),
            np.abs(lattice.south + row * lattice.dy - north).max(),
        )
        lattice = lattice.tidied(max(SIXTH_DECIMAL, 1.5 * float(scatter)))
    return Grid(lattice, filled.reshape(rows, columns), crs, name=name)


def _no_lattice(reason: str) -> FormatError:
    return FormatError(f"the points are not a full lattice: {reason}; grid them first")


def _unbroken(lon: Doubles) -> Doubles:
    """Longitudes that jump at the date line, or at Greenwich, made continuous."""
    distinct = np.unique(lon)
    gaps = np.diff(distinct)
    outside = 360 - (distinct[-1] - distinct[0])
    if gaps.size > 1 and gaps.max() > 1.5 * max(outside, np.sort(gaps)[-2]):
        return np.where(lon <= distinct[gaps.argmax()], lon + 360, lon)
    return lon


def _indices(coordinates: Doubles, lines: str) -> Doubles:
    distinct = np.unique(coordinates)
    gaps = np.diff(distinct)
    if not gaps.size:
        raise _no_lattice("they lie on one line")
    steps = np.count_nonzero(gaps > 2 * _ROUNDED * gaps.max())
    position = (coordinates - distinct[0]) / (distinct[-1] - distinct[0]) * steps
    if np.abs(position - np.round(position)).max() > _ROUNDED:
        raise _no_lattice(f"their {lines} are not evenly spaced")
    return np.asarray(np.round(position))
