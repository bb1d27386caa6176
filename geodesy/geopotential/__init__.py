"""Gravity, height anomalies and deflections from spherical-harmonic models of the geopotential.

The series are summed by pyharm, which comes with the ``model`` extra.
"""

from .fields import Functionals, ModelField, SphericalField
from .model import TIDE_SYSTEMS, GravityModel
from .series import require_pyharm

__all__ = [
    "TIDE_SYSTEMS",
    "Functionals",
    "GravityModel",
    "ModelField",
    "SphericalField",
    "require_pyharm",
]
