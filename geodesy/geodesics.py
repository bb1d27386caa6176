"""The inverse problem on the ellipsoid, and UTM. Importing this module loads no library.

``geodesic`` is PROJ's implementation of Karney (2013), good to well under 0.1 mm anywhere.
"""

import math
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING

from .ellipsoid import GRS80, Ellipsoid
from .errors import GeodesyError

if TYPE_CHECKING:
    from pyproj import Geod, Proj

# The constants of program A in Meneses (1981).
_SEMIMAJOR_AXIS = 6378160.0
_ECCENTRICITY_SQUARED = 0.00669460532856
_SINE_OF_ONE_SECOND = 4.848136e-6


@dataclass(frozen=True)
class Line:
    """Azimuths in degrees clockwise from the north, 0 to 360; the back azimuth is at the end."""

    azimuth: float
    back_azimuth: float
    distance: float  # m


def solver(ellipsoid: Ellipsoid) -> "Geod":
    """PROJ's geodesic routines on an ellipsoid, for work on arrays."""
    from pyproj import Geod

    return Geod(a=ellipsoid.semimajor_axis, f=ellipsoid.flattening)


def geodesic(
    lat1: float, lon1: float, lat2: float, lon2: float, ellipsoid: Ellipsoid = GRS80
) -> Line:
    """The shortest line between two points, in degrees north and east."""
    _check_latitudes(lat1, lat2)
    return _line(*solver(ellipsoid).inv(lon1, lat1, lon2, lat2))


def puissant(lat1: float, lon1: float, lat2: float, lon2: float) -> Line:
    """Puissant's mid-latitude formulas on GRS67, as program A of Meneses (1981) has them.

    Arguments are degrees north and east. The error grows with the cube of the length, to about
    60 m and 11″ at 500 km. The program's cubic convergence term mixes radians with seconds and
    vanishes, so it is left out.
    """
    _check_latitudes(lat1, lat2)
    dlat, dlon, middle = map(math.radians, (lat2 - lat1, lon2 - lon1, (lat1 + lat2) / 2))
    w = 1 - _ECCENTRICITY_SQUARED * math.sin(middle) ** 2
    coefficient_a = w**0.5 / (_SEMIMAJOR_AXIS * _SINE_OF_ONE_SECOND)
    coefficient_b = w**1.5 / (_SEMIMAJOR_AXIS * (1 - _ECCENTRICITY_SQUARED) * _SINE_OF_ONE_SECOND)
    east = (lon2 - lon1) * 3600 * math.cos(middle) / coefficient_a
    north = (lat2 - lat1) * 3600 * math.cos(dlon / 2) / coefficient_b
    mean_azimuth = math.degrees(math.atan2(east, north))
    half_turn = math.degrees(dlon * math.sin(middle) / math.cos(dlat / 2)) / 2
    return _line(mean_azimuth - half_turn, mean_azimuth + half_turn + 180, math.hypot(east, north))


def _check_latitudes(*latitudes: float) -> None:
    if not all(abs(latitude) <= 90 for latitude in latitudes):
        raise GeodesyError("a latitude is over 90 degrees; check the order of the values")


def _line(azimuth: float, back_azimuth: float, distance: float) -> Line:
    if distance < 1e-6:
        raise GeodesyError("the two points are coincident, so the line has no azimuth")
    return Line((azimuth + 360) % 360, (back_azimuth + 360) % 360, distance)


def utm_zone(lon: float) -> int:
    """The zone, 1 to 60, of a longitude in degrees east."""
    return int((lon + 180) // 6) % 60 + 1


def southern_utm(lat: float, lon: float, zone: int, ellipsoid: Ellipsoid) -> tuple[float, float]:
    """North and east in metres, with the false northing of the south, also outside the zone."""
    east, north = _utm(zone, ellipsoid)(lon, lat)
    if not math.isfinite(east + north):
        raise GeodesyError(f"the point is too far from UTM zone {zone}; check its longitude")
    return north, east


@cache
def _utm(zone: int, ellipsoid: Ellipsoid) -> "Proj":
    from pyproj import Proj

    return Proj(
        proj="utm", zone=zone, south=True, a=ellipsoid.semimajor_axis, f=ellipsoid.flattening
    )
