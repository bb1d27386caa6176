"""The deflection at a station, its reductions, and the Laplace azimuth.

The formulas are of first order: ξ is off by η² tan φ / 2, which is 0.002″ for 30″ at 45°.
"""

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats

NORMAL_CURVATURE = 0.000171  # arcsec/m at latitude 45° (2.4.1)
TILT_PER_MGAL = 0.210  # arcsec: one milligal across 981,000 (2.4.2)


def deflection(
    lat: ArrayLike, lon: ArrayLike, astro_lat: ArrayLike, astro_lon: ArrayLike
) -> Floats:
    """Rows of ξ, η (2.3.4, 2.3.5); the longitudes may lie on either side of the date line."""
    turn = np.subtract(astro_lon, lon)
    turn = turn - 360 * np.round(turn / 360)
    parts = np.subtract(astro_lat, lat), turn * np.cos(np.radians(lat))
    return np.asarray(3600 * np.stack(parts, axis=-1))


def polar_motion(lat: Floats, lon: Floats, pole_arcsec: Floats) -> Floats:
    """What to add to a deflection observed about the instantaneous pole (2.4.4, 2.4.5).

    A row of ``pole_arcsec`` is the IERS x, towards Greenwich, and y, towards 90° west.
    """
    along, across = _pole_from_meridian(lon, pole_arcsec)
    return -np.stack([along, across * np.sin(np.radians(lat))], axis=-1)


def polar_motion_of_azimuth(lat: Floats, lon: Floats, pole_arcsec: Floats) -> Floats:
    """What to add, in arc seconds, to an azimuth observed from the instantaneous pole."""
    return np.asarray(-_pole_from_meridian(lon, pole_arcsec)[1] / np.cos(np.radians(lat)))


def _pole_from_meridian(lon: Floats, pole_arcsec: Floats) -> tuple[Floats, Floats]:
    x, y = pole_arcsec[..., 0], pole_arcsec[..., 1]
    cosine, sine = np.cos(np.radians(lon)), np.sin(np.radians(lon))
    return x * cosine - y * sine, x * sine + y * cosine


def plumb_line(lat: Floats, height: Floats, gradient_mgal_km: ArrayLike = (0.0, 0.0)) -> Floats:
    """What to add to a deflection observed ``height`` metres up, to have it on the geoid.

    Equations 2.4.1 to 2.4.3. A row of ``gradient_mgal_km`` is the gravity anomaly's rise to the
    north and to the east, as a mean along the plumb line.
    """
    normal = np.multiply.outer(NORMAL_CURVATURE * np.sin(2 * np.radians(lat)), (1.0, 0.0))
    per_metre = normal + TILT_PER_MGAL * np.asarray(gradient_mgal_km, np.float64) / 1000
    return np.asarray(-per_metre * height[..., None])


def laplace_correction(lat: Floats, deflection_arcsec: Floats) -> Floats:
    """Geodetic less astronomical azimuth of a level sight, in arc seconds (2.3.16)."""
    return np.asarray(-deflection_arcsec[..., 1] * np.tan(np.radians(lat)))


def steep_sight_correction(deflection_arcsec: Floats, azimuth: Floats, zenith: Floats) -> Floats:
    """The further term of 2.3.15, in arc seconds, for a sight at a zenith distance in degrees."""
    xi, eta, angle = deflection_arcsec[..., 0], deflection_arcsec[..., 1], np.radians(azimuth)
    return np.asarray((eta * np.cos(angle) - xi * np.sin(angle)) / np.tan(np.radians(zenith)))
