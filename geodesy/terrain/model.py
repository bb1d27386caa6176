"""The masses that a terrain computation assumes, and the form of its answer."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Integers
from ..constants import GRAVITATIONAL_CONSTANT, ROCK_DENSITY, SEA_WATER_DENSITY
from ..errors import GeodesyError

MIN_RADIUS = 0.001  # m
RINGS = 20  # of equal width out to the radius, in a histogram


@dataclass(frozen=True)
class Masses:
    """Densities in kg/m³. Ground below ``water_level`` (m) is under water."""

    rock_density: float = ROCK_DENSITY
    water_density: float = SEA_WATER_DENSITY
    water_level: float = 0.0
    gravitational_constant: float = GRAVITATIONAL_CONSTANT


@dataclass(frozen=True)
class TerrainEffects:
    """One value a station. Where ``failures`` names a station by its index, its results are NaN."""

    correction_mgal: Floats
    indirect_effect: Floats  # m
    points: Integers  # elevations used
    coverage: Floats  # the share of the circle that the elevations span, 0 to 1
    failures: dict[int, str]
    # Each result by ring, shape (stations, RINGS); the indirect effect less its plate term.
    correction_rings: Floats | None = None
    indirect_rings: Floats | None = None


def check_radii(radii: Floats, limit: float) -> None:
    """Refuse the first radius that is not between MIN_RADIUS and ``limit``, in metres."""
    for index in np.flatnonzero(~((radii >= MIN_RADIUS) & (radii <= limit)))[:1]:
        cause = f"a radius of {radii[index]:g} m is not between 1 mm and {limit / 1000:g} km"
        raise GeodesyError(f"{cause}; check its unit", int(index))


def rock_equivalent_height(
    surface: Floats, depth: Floats, density: float, rock_density: float = ROCK_DENSITY
) -> Floats:
    """The height of rock that weighs as much as a lake or glacier (Rupert 1988, section 4.1.2)."""
    if rock_density <= 0:
        raise GeodesyError("the rock density must be above zero")
    return surface - depth + depth * density / rock_density
