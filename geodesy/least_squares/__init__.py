"""Sparse weighted least squares, with every standard error and no dense inverse."""

from .adjustment import Adjustment, ChiSquareTest, OutlierTest
from .differences import (
    Control,
    Differences,
    NetworkAdjustment,
    ScaleError,
    adjust_differences,
    check_network,
)
from .graph import (
    connected_parts,
    index_stations,
    likeness,
    name_some,
    require_control,
    uncontrolled_parts,
)
from .normals import RankDeficiencyError
from .solver import Solver, adjust, solve

__all__ = [
    "Adjustment",
    "ChiSquareTest",
    "Control",
    "Differences",
    "NetworkAdjustment",
    "OutlierTest",
    "RankDeficiencyError",
    "ScaleError",
    "Solver",
    "adjust",
    "adjust_differences",
    "check_network",
    "connected_parts",
    "index_stations",
    "likeness",
    "name_some",
    "require_control",
    "solve",
    "uncontrolled_parts",
]
