"""Physical heights from levelling and gravity (Severo 2013, whose equation numbers are cited).

``terrain`` holds Mader's and Niethammer's heights; it is apart because it loads compiled kernels.
"""

from .levelling import Levelling, normal_orthometric_corrections
from .paths import Loops, Paths, find_loops, find_paths
from .systems import (
    Dynamic,
    HeightSystem,
    Normal,
    Orthometric,
    bouguer_separation,
    poincare_prey_gradient,
)

__all__ = [
    "Dynamic",
    "HeightSystem",
    "Levelling",
    "Loops",
    "Normal",
    "Orthometric",
    "Paths",
    "bouguer_separation",
    "find_loops",
    "find_paths",
    "normal_orthometric_corrections",
    "poincare_prey_gradient",
]
