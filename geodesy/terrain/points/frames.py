"""The plane about a station: metres east and north, from points stored once for all stations.

Geographic points are stored as geocentric vectors. From those the azimuthal equidistant
projection follows without a sine or a logarithm, by series in the length of the chord, and
agrees with Vincenty's formulas to 1 mm out to 200 km.
"""

import math
from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ...compiled import kernel
from ...ellipsoid import GRS80

SERIES_REACH = 200_000.0  # m; for a longer radius each point goes through Vincenty's formulas

_A = GRS80.semimajor_axis
_E2 = GRS80.eccentricity_squared


class Frame(NamedTuple):
    """A centre with its axes. In a projected survey every coefficient is zero."""

    origin: tuple[float, float, float]
    east: tuple[float, float, float] = (1.0, 0.0, 0.0)
    north: tuple[float, float, float] = (0.0, 1.0, 0.0)
    up: tuple[float, float, float] = (0.0, 0.0, 0.0)
    twist: float = 0.0  # of the geodesic from the normal section, second order (m⁻²)
    bend: float = 0.0  # and third order (m⁻³)
    curvature: float = 0.0  # Gaussian (m⁻²)


def to_vectors(x: Floats, y: Floats, geographic: bool) -> Floats:
    """Points as ``project`` takes them, shape (count, 3)."""
    if geographic:
        return _geocentric(x, y)
    return np.column_stack([x, y, np.zeros(len(x))])


@kernel()
def _geocentric(longitude: Floats, latitude: Floats) -> Floats:
    vectors = np.empty((len(longitude), 3))
    for i in range(len(longitude)):
        lon, lat = math.radians(longitude[i]), math.radians(latitude[i])
        sine = math.sin(lat)
        normal = _A / math.sqrt(1 - _E2 * sine * sine)
        across = normal * math.cos(lat)
        vectors[i, 0], vectors[i, 1] = across * math.cos(lon), across * math.sin(lon)
        vectors[i, 2] = normal * (1 - _E2) * sine
    return vectors


def frame_at(x: float, y: float, geographic: bool) -> Frame:
    if not geographic:
        return Frame((float(x), float(y), 0.0))
    sin_lon, cos_lon = math.sin(math.radians(x)), math.cos(math.radians(x))
    sin_lat, cos_lat = math.sin(math.radians(y)), math.cos(math.radians(y))
    w2 = 1 - _E2 * sin_lat**2
    normal, second_eccentricity2 = _A / math.sqrt(w2), _E2 / (1 - _E2)
    origin = _geocentric(np.array([x], float), np.array([y], float))[0].tolist()
    return Frame(
        origin=(origin[0], origin[1], origin[2]),
        east=(-sin_lon, cos_lon, 0.0),
        north=(-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat),
        up=(cos_lat * cos_lon, cos_lat * sin_lon, sin_lat),
        twist=second_eccentricity2 * cos_lat**2 / (6 * normal**2),
        bend=second_eccentricity2 * sin_lat * cos_lat / (24 * normal**3),
        curvature=w2 / (normal**2 * (1 - _E2)),
    )


@kernel(inline="always")
def project(frame: Frame, x: float, y: float, z: float) -> tuple[float, float]:
    """East and north of a stored point."""
    dx, dy, dz = x - frame.origin[0], y - frame.origin[1], z - frame.origin[2]
    east = dx * frame.east[0] + dy * frame.east[1]
    north = dx * frame.north[0] + dy * frame.north[1] + dz * frame.north[2]
    up = dx * frame.up[0] + dy * frame.up[1] + dz * frame.up[2]
    flat = east * east + north * north
    # The chord dips by half the arc θ, and the arc is its flat part times θ/sin θ.
    dip = up * up / (flat + 1e-6)
    stretch = 1 + dip * (2 / 3 + dip * (-2 / 15 + dip * (2 / 35)))
    turn = east * (frame.twist * north - frame.bend * flat)
    return stretch * (east - turn * north), stretch * (north + turn * east)


@kernel(inline="always")
def conformal_scale(frame: Frame, east: float, north: float) -> float:
    """The factor to the stereographic plane, where circles are circles whatever the centre."""
    half_arc2 = frame.curvature * (east * east + north * north) / 4
    return 1 + half_arc2 * (1 / 3 + half_arc2 * (2 / 15))


@kernel()
def conformal_plane(frame: Frame, vectors: Floats) -> tuple[Floats, Floats]:
    """Stored points in the stereographic plane of a frame; those past the horizon go far away."""
    x, y = np.empty(len(vectors)), np.empty(len(vectors))
    for i in range(len(vectors)):
        east, north = project(frame, vectors[i, 0], vectors[i, 1], vectors[i, 2])
        scale = conformal_scale(frame, east, north)
        facing = 0.0
        for axis in range(3):
            facing += vectors[i, axis] * frame.up[axis]
        x[i], y[i] = (scale * east, scale * north) if facing >= 0 else (1e12, 1e12)
    return x, y


def geographic_position(vectors: Floats) -> tuple[Floats, Floats]:
    """Longitude and latitude in degrees, back from geocentric vectors on the ellipsoid."""
    x, y, z = vectors.T
    return np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, (1 - _E2) * np.hypot(x, y)))
