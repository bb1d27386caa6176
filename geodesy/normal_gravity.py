"""Normal gravity of the level ellipsoid (Heiskanen and Moritz 1967, chapter 2)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from . import ellipsoid as figures
from .arrays import Floats
from .ellipsoid import Ellipsoid


@dataclass(frozen=True)
class NormalField:
    """A level ellipsoid, from its four defining constants. Gravity is in m/s²."""

    ellipsoid: Ellipsoid
    gm: float  # m³/s²
    angular_velocity: float  # rad/s

    @property
    def centrifugal_ratio(self) -> float:
        """m = ω²a²b/GM (2-70)."""
        a, b = self.ellipsoid.semimajor_axis, self.ellipsoid.semiminor_axis
        return self.angular_velocity**2 * a * a * b / self.gm

    @property
    def equatorial_gravity(self) -> float:
        """Equation 2-73."""
        a, b = self.ellipsoid.semimajor_axis, self.ellipsoid.semiminor_axis
        return self.gm / (a * b) * (1 - self.centrifugal_ratio * (1 + self._shape_ratio / 6))

    @property
    def polar_gravity(self) -> float:
        """Equation 2-74."""
        a = self.ellipsoid.semimajor_axis
        return self.gm / (a * a) * (1 + self.centrifugal_ratio * self._shape_ratio / 3)

    @property
    def _shape_ratio(self) -> float:
        """e'q0'/q0, by series because the closed forms lose half their digits."""
        e2 = self.ellipsoid.eccentricity_squared
        second = e2 / (1 - e2)
        terms = [(n, (-second) ** n / ((2 * n + 1) * (2 * n + 3))) for n in range(1, 14)]
        return 3 * math.fsum(t for _, t in terms) / math.fsum(n * t for n, t in terms)

    def surface_gravity(self, latitude: ArrayLike) -> Floats:
        """Somigliana's formula (2-78) at geodetic latitudes in degrees."""
        a, b = self.ellipsoid.semimajor_axis, self.ellipsoid.semiminor_axis
        sin2 = np.sin(np.radians(np.asarray(latitude, np.float64))) ** 2
        weighted = a * self.equatorial_gravity * (1 - sin2) + b * self.polar_gravity * sin2
        return np.asarray(weighted / np.sqrt(a * a * (1 - sin2) + b * b * sin2))


GRS67 = NormalField(figures.GRS67, 3.98603e14, 7.2921151467e-5)
GRS80 = NormalField(figures.GRS80, 3.986005e14, 7.292115e-5)
WGS84 = NormalField(figures.WGS84, 3.986004418e14, 7.292115e-5)
