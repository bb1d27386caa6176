"""A grid's surface at any points, and at the nodes of another lattice."""

from collections.abc import Sequence

import numpy as np

from ...arrays import Flags, Floats, Integers
from .footing import sample_surface
from .lattice import ElevationGrid, Lattice

_SAMPLED = 1024  # cells a side, read at once
_MESH = 16  # of so many nodes one is projected, where the rest can be interpolated
_STRAIGHT = 0.004  # cells of second difference; interpolation misses by an eighth of it


def sample(grid: ElevationGrid, u: Floats, v: Floats) -> Floats:
    """The grid's surface at fractional columns and rows; NaN off the grid and in voids."""
    heights = np.full(len(u), np.nan)
    for members in _neighbourhoods(u, v, np.flatnonzero(grid.lattice.holds(u, v))):
        east, south, found = u[members], v[members], np.empty(len(members))
        row, column = int(south.min()), int(east.min())
        nodes = grid.window(row, column, int(south.max()) - row + 2, int(east.max()) - column + 2)
        sample_surface(nodes, east - column, south - row, found)
        heights[members] = found
    return heights


def _neighbourhoods(u: Floats, v: Floats, chosen: Integers) -> list[Integers]:
    """The chosen points, in groups that each lie within a small window."""
    if not len(chosen):
        return []
    u, v = u[chosen], v[chosen]
    if max(np.ptp(u), np.ptp(v)) < _SAMPLED:
        return [chosen]
    square = (v.astype(np.int64) // _SAMPLED << 32) + u.astype(np.int64) // _SAMPLED
    order = np.argsort(square, kind="stable")
    return np.split(chosen[order], np.flatnonzero(np.diff(square[order])) + 1)


def sample_finest(grids: Sequence[ElevationGrid], x: Floats, y: Floats, crs: str | None) -> Floats:
    """The surface of the first grid that has a height at each point."""
    heights = np.full(len(x), np.nan)
    for grid in grids:
        if len(missing := np.flatnonzero(np.isnan(heights))):
            heights[missing] = sample(grid, *grid.lattice.indices(x[missing], y[missing], crs))
    return heights


def resample(grid: ElevationGrid, lattice: Lattice, row: int, column: int, wanted: Flags) -> Floats:
    """The surface at the wanted nodes of the window of ``lattice`` that starts at (row, column)."""

    def indices(columns: Integers, rows: Integers) -> tuple[Floats, Floats]:
        x, y = lattice.coordinates(column + columns, row + rows)
        return grid.lattice.indices(x, y, lattice.crs)

    down, across = (_MESH * np.arange(count // _MESH + 3) for count in wanted.shape)
    mesh = np.array(indices(*np.meshgrid(across, down)))
    # Large at a seam or a pole, and NaN off the map: then every node is projected.
    bend = np.max([abs(np.diff(mesh, 2, axis)).max() for axis in (1, 2)])
    low, high = mesh.min(axis=(1, 2)) - bend, mesh.max(axis=(1, 2)) + bend
    if (high < -1).any() or (low > np.array(grid.lattice.cells[::-1]) + 1).any():
        return np.full(np.count_nonzero(wanted), np.nan)
    if bend < _STRAIGHT:
        u, v = (_refined(_refined(one.T, wanted.shape[1]).T, len(wanted))[wanted] for one in mesh)
        return sample(grid, *grid.lattice.snapped(u, v))
    return sample(grid, *indices(*np.nonzero(wanted)[::-1]))


def _refined(mesh: Floats, count: int) -> Floats:
    """The first ``count`` rows, by straight lines between those of the mesh."""
    fine = mesh[:-1, None] + np.diff(mesh, axis=0)[:, None] * (np.arange(_MESH) / _MESH)[:, None]
    return np.asarray(fine.reshape(-1, mesh.shape[1])[:count])
