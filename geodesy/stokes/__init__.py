"""The integrals of Stokes and Vening Meinesz: geoid heights and deflections from anomalies."""

from .geoid import Geoid, Integration, Shortfalls, at_points, by_template, on_grid, shortfalls
from .grid import SphericalGrid
from .kernel import StokesKernel
from .templates import KASANSKY, RICE, TEMPLATES, Template

__all__ = [
    "KASANSKY",
    "RICE",
    "TEMPLATES",
    "Geoid",
    "Integration",
    "Shortfalls",
    "SphericalGrid",
    "StokesKernel",
    "Template",
    "at_points",
    "by_template",
    "on_grid",
    "shortfalls",
]
