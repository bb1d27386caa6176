"""The azimuthal equidistant projection, by the inverse formulas of Vincenty (1975).

Equation numbers are those of Moura (2010). Distances are good to 0.1 mm, short of the antipode.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats
from .compiled import kernel
from .ellipsoid import GRS80, Ellipsoid

_ITERATIONS = 200
_CONVERGED = 1e-14  # rad


@kernel()
def inverse(
    latitude1: float, latitude2: float, longitude_difference: float, a: float, f: float
) -> tuple[float, float]:
    """Length (m) and starting azimuth of a geodesic; angles in radians. NaN near the antipode."""
    u1 = math.atan2((1 - f) * math.sin(latitude1), math.cos(latitude1))
    u2 = math.atan2((1 - f) * math.sin(latitude2), math.cos(latitude2))
    sin1, cos1, sin2, cos2 = math.sin(u1), math.cos(u1), math.sin(u2), math.cos(u2)
    on_sphere = longitude_difference  # 2.17
    for _ in range(_ITERATIONS):
        east = cos2 * math.sin(on_sphere)
        north = cos1 * sin2 - sin1 * cos2 * math.cos(on_sphere)
        sin_arc = math.hypot(east, north)  # 2.18
        cos_arc = sin1 * sin2 + cos1 * cos2 * math.cos(on_sphere)  # 2.19
        if sin_arc == 0:
            return (0.0 if cos_arc > 0 else math.nan), 0.0
        arc = math.atan2(sin_arc, cos_arc)
        sin_alpha = cos1 * east / sin_arc  # 2.21
        cos2_alpha = 1 - sin_alpha * sin_alpha
        middle = cos_arc - 2 * sin1 * sin2 / cos2_alpha if cos2_alpha > 1e-15 else 0.0  # 2.22
        c = f / 16 * cos2_alpha * (4 + f * (4 - 3 * cos2_alpha))  # 2.26
        stretch = arc + c * sin_arc * (middle + c * cos_arc * (2 * middle**2 - 1))
        previous, on_sphere = on_sphere, longitude_difference + (1 - c) * f * sin_alpha * stretch
        if abs(on_sphere - previous) < _CONVERGED:
            u = cos2_alpha * f * (2 - f) / (1 - f) ** 2
            big_a = 1 + u / 16384 * (4096 + u * (-768 + u * (320 - 175 * u)))  # 2.23
            big_b = u / 1024 * (256 + u * (-128 + u * (74 - 47 * u)))  # 2.24
            third = big_b / 6 * middle * (4 * sin_arc**2 - 3) * (4 * middle**2 - 3)
            second = big_b / 4 * (cos_arc * (2 * middle**2 - 1) - third)
            shortening = big_b * sin_arc * (middle + second)  # 2.25
            return a * (1 - f) * big_a * (arc - shortening), math.atan2(east, north)  # 2.28, 2.29
    return math.nan, 0.0


@kernel()
def _project(
    longitude: Floats, latitude: Floats, centre: float, a: float, f: float, out: Floats
) -> None:
    for i in range(len(longitude)):
        length, azimuth = inverse(centre, latitude[i], longitude[i], a, f)
        out[i, 0], out[i, 1] = length * math.sin(azimuth), length * math.cos(azimuth)  # 1.34, 1.35


def azimuthal_equidistant(
    longitude: ArrayLike,
    latitude: ArrayLike,
    centre_longitude: float,
    centre_latitude: float,
    ellipsoid: Ellipsoid = GRS80,
) -> Floats:
    """Metres east and north of a centre, shape (points, 2), from degrees (east positive)."""
    offset = np.array(longitude, np.float64, ndmin=1) - centre_longitude
    offset -= 360 * np.round(offset / 360)
    offset, latitudes = np.broadcast_arrays(offset, np.asarray(latitude, np.float64))
    projected = np.empty((offset.size, 2))
    _project(
        np.radians(offset).ravel(),
        np.radians(latitudes).ravel(),
        math.radians(centre_latitude),
        ellipsoid.semimajor_axis,
        ellipsoid.flattening,
        projected,
    )
    return projected
