"""Normal gravity of the level ellipsoid (Heiskanen and Moritz 1967, chapter 2)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from . import ellipsoid as figures
from .arrays import Floats
from .ellipsoid import Ellipsoid
from .errors import GeodesyError

ZONAL_DEGREE = 12  # the next term of the normal potential is 3e-18 of the whole


@dataclass(frozen=True)
class NormalVector:
    """Normal potential (m²/s²) and gravity (m/s²) along the ellipsoid's normal and to the north."""

    potential: Floats
    down: Floats
    north: Floats

    @property
    def magnitude(self) -> Floats:
        return np.hypot(self.down, self.north)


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
    def _shape_terms(self) -> list[tuple[int, float]]:
        """The series behind q0 and q0' (2-86), because the closed forms lose half their digits."""
        e2 = self.ellipsoid.eccentricity_squared
        second = e2 / (1 - e2)
        return [(n, (-second) ** n / ((2 * n + 1) * (2 * n + 3))) for n in range(1, 14)]

    @property
    def _shape_ratio(self) -> float:
        """e'q0'/q0."""
        terms = self._shape_terms
        return 3 * math.fsum(t for _, t in terms) / math.fsum(n * t for n, t in terms)

    @property
    def zonals(self) -> dict[int, float]:
        """J of each even degree from 2 to ZONAL_DEGREE (2-90, 2-92)."""
        e2 = self.ellipsoid.eccentricity_squared
        q0_over_second = -2 * math.fsum(n * t for n, t in self._shape_terms)
        j2 = e2 / 3 * (1 - 2 / 15 * self.centrifugal_ratio / q0_over_second)
        return {
            2 * n: -3 * (-e2) ** n * (1 - n + 5 * n * j2 / e2) / ((2 * n + 1) * (2 * n + 3))
            for n in range(1, ZONAL_DEGREE // 2 + 1)
        }

    def geocentric(self, latitude: ArrayLike, height: ArrayLike) -> tuple[Floats, Floats]:
        """Distance from the centre, and geocentric latitude in radians."""
        e2, angle = self.ellipsoid.eccentricity_squared, np.radians(np.asarray(latitude, float))
        normal = self.ellipsoid.semimajor_axis / np.sqrt(1 - e2 * np.sin(angle) ** 2)
        axial = (normal + np.asarray(height, float)) * np.cos(angle)
        polar = (normal * (1 - e2) + np.asarray(height, float)) * np.sin(angle)
        return np.hypot(axial, polar), np.arctan2(polar, axial)

    def vector(self, latitude: ArrayLike, height: ArrayLike) -> NormalVector:
        """The field at any ellipsoidal height, to rounding error, from its zonal series."""
        radius, angle = self.geocentric(latitude, height)
        sine, cosine = np.sin(angle), np.cos(angle)
        ratio = (self.ellipsoid.semimajor_axis / radius) ** 2
        power, zonals = np.ones_like(ratio), self.zonals
        value, inward, slope = power.copy(), power.copy(), 0 * power
        previous, legendre, derivative = power, sine, power
        for n in range(2, ZONAL_DEGREE + 1):
            derivative = n * legendre + sine * derivative
            previous, legendre = legendre, ((2 * n - 1) * sine * legendre - (n - 1) * previous) / n
            if n in zonals:
                power = power * ratio
                value -= zonals[n] * power * legendre
                inward -= (n + 1) * zonals[n] * power * legendre
                slope -= zonals[n] * power * derivative
        attraction, spin = self.gm / radius**2, self.angular_velocity**2 * radius * cosine
        inward = attraction * inward - spin * cosine
        northward = attraction * slope * cosine - spin * sine
        tilt = np.radians(np.asarray(latitude, float)) - angle
        return NormalVector(
            radius * (attraction * value + spin * cosine / 2),
            inward * np.cos(tilt) - northward * np.sin(tilt),
            northward * np.cos(tilt) + inward * np.sin(tilt),
        )

    def gravity(self, latitude: ArrayLike, height: ArrayLike) -> Floats:
        """The size of normal gravity at any ellipsoidal height, with no series in the height."""
        return self.vector(latitude, height).magnitude

    def mean_gravity(self, latitude: ArrayLike, height: ArrayLike) -> Floats:
        """The mean from the ellipsoid up to a height, to second order in the height (4-42)."""
        f, sin2 = self.ellipsoid.flattening, np.sin(np.radians(np.asarray(latitude, float))) ** 2
        part = np.asarray(height, float) / self.ellipsoid.semimajor_axis
        slope = 1 + f + self.centrifugal_ratio - 2 * f * sin2
        return np.asarray(self.surface_gravity(latitude) * (1 - slope * part + part**2))

    def surface_gravity(self, latitude: ArrayLike) -> Floats:
        """Somigliana's formula (2-78) at geodetic latitudes in degrees."""
        a, b = self.ellipsoid.semimajor_axis, self.ellipsoid.semiminor_axis
        sin2 = np.sin(np.radians(np.asarray(latitude, np.float64))) ** 2
        weighted = a * self.equatorial_gravity * (1 - sin2) + b * self.polar_gravity * sin2
        return np.asarray(weighted / np.sqrt(a * a * (1 - sin2) + b * b * sin2))


GRS67 = NormalField(figures.GRS67, 3.98603e14, 7.2921151467e-5)
GRS80 = NormalField(figures.GRS80, 3.986005e14, 7.292115e-5)
WGS84 = NormalField(figures.WGS84, 3.986004418e14, 7.292115e-5)

NORMAL_FIELDS = {"grs80": GRS80, "sirgas": GRS80, "wgs84": WGS84, "grs67": GRS67}


def named_field(name: str) -> NormalField:
    """Look a normal field up by its ellipsoid's name; case and punctuation do not count."""
    key = "".join(filter(str.isalnum, name.lower())).removesuffix("2000")
    if key not in NORMAL_FIELDS:
        known = ", ".join(map(str.upper, NORMAL_FIELDS))
        raise GeodesyError(f"{name!r} has no normal gravity field here; choose from {known}")
    return NORMAL_FIELDS[key]
