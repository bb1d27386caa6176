"""The files of the International Centre for Global Earth Models: .gfc models and .gdf grids."""

from .coefficients import MAX_DEGREE, Coefficients, read_coefficients
from .functionals import FunctionalGrid, holds_grid, read_functional_grid

__all__ = [
    "MAX_DEGREE",
    "Coefficients",
    "FunctionalGrid",
    "holds_grid",
    "read_coefficients",
    "read_functional_grid",
]
