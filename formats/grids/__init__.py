"""Grids of heights or of any other quantity, in every common format and in one orientation.

``values[row, column]`` has row 0 in the south and column 0 in the west, coordinates are those
of nodes (of cell centres where a file holds cells), and a void is NaN.
"""

from .grid import Grid
from .lattice import MAX_NODES, MAX_SIDE, Bounds, Lattice
from .opening import is_grid, open_grid, open_grids, read_grid
from .points import grid_from_points
from .reference import GEOGRAPHIC, LOCAL, ReferenceSystem, parse_crs
from .source import GridSource
from .tile import Tile
from .writing import grid_files, write_grid

__all__ = [
    "GEOGRAPHIC",
    "LOCAL",
    "MAX_NODES",
    "MAX_SIDE",
    "Bounds",
    "Grid",
    "GridSource",
    "Lattice",
    "ReferenceSystem",
    "Tile",
    "grid_files",
    "grid_from_points",
    "is_grid",
    "open_grid",
    "open_grids",
    "parse_crs",
    "read_grid",
    "write_grid",
]
