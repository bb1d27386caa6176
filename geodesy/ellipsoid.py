"""Reference ellipsoids. Importing this module does not load numpy."""

from dataclasses import dataclass

from .errors import GeodesyError


@dataclass(frozen=True)
class Ellipsoid:
    """An ellipsoid of revolution; lengths in metres."""

    name: str
    semimajor_axis: float
    flattening: float

    @property
    def semiminor_axis(self) -> float:
        return self.semimajor_axis * (1 - self.flattening)

    @property
    def eccentricity_squared(self) -> float:
        return self.flattening * (2 - self.flattening)


GRS80 = Ellipsoid("GRS80", 6378137.0, 1 / 298.257222101)
WGS84 = Ellipsoid("WGS84", 6378137.0, 1 / 298.257223563)
GRS67 = Ellipsoid("GRS67", 6378160.0, 1 / 298.247167427)
SAD69 = Ellipsoid("SAD69", 6378160.0, 1 / 298.25)
HAYFORD = Ellipsoid("Hayford", 6378388.0, 1 / 297.0)
CLARKE1866 = Ellipsoid("Clarke1866", 6378206.4, 1 - 6356583.8 / 6378206.4)
BESSEL1841 = Ellipsoid("Bessel1841", 6377397.155, 1 / 299.1528128)
KRASSOVSKY = Ellipsoid("Krassovsky", 6378245.0, 1 / 298.3)

ELLIPSOIDS = {
    ellipsoid.name.lower(): ellipsoid
    for ellipsoid in (GRS80, WGS84, GRS67, SAD69, HAYFORD, CLARKE1866, BESSEL1841, KRASSOVSKY)
} | {"sirgas": GRS80, "international1924": HAYFORD}


def named_ellipsoid(name: str) -> Ellipsoid:
    """Look an ellipsoid up by name; case, spaces and punctuation do not count."""
    key = "".join(letter for letter in name.lower() if letter.isalnum())
    if key not in ELLIPSOIDS:
        raise GeodesyError(f"unknown ellipsoid {name!r}; choose from {', '.join(ELLIPSOIDS)}")
    return ELLIPSOIDS[key]
