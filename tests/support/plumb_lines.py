"""Plumb lines as vectors: an independent source of deflections, and of their signs."""

import numpy as np

ARCSECOND = np.radians(1 / 3600)
GRAVITY = 9.81
PLACES = {
    "north-east": (47.0, 8.0),
    "north-west": (39.0, -105.0),
    "south-east": (-33.0, 148.0),
    "south-west": (-20.0, -48.0),
    "date line": (-17.0, 180.0),
    "greenwich": (0.0, 0.0),
}


def frame(lat, lon):
    """Rows of the unit vectors north, east and up."""
    lat, lon = np.radians([lat, lon])
    up = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    east = np.array([-np.sin(lon), np.cos(lon), 0])
    return np.array([np.cross(up, east), east, up])


def direction(vector):
    """Latitude and longitude, from -180 to 180, of a vector."""
    x, y, z = vector
    return np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.arctan2(y, x))


def tilted(lat, lon, xi, eta):
    """The normal, turned by arc seconds to the north and to the east."""
    return np.array([np.tan(xi * ARCSECOND), np.tan(eta * ARCSECOND), 1]) @ frame(lat, lon)


def sight(lat, lon, vector):
    """Azimuth and zenith distance of a vector, seen in the horizon of a latitude and longitude."""
    altitude, azimuth = direction(frame(lat, lon) @ vector)
    return azimuth % 360, 90 - altitude


def place(lat, lon, height=0.0):
    """Geocentric coordinates on GRS80."""
    e2, up = 0.00669438002290, frame(lat, lon)[2]
    radius = 6378137 / np.sqrt(1 - e2 * up[2] ** 2)
    return up * (radius * np.array([1, 1, 1 - e2]) + height)


def pull(masses, lat, lon):
    """Geoid height and ξ, η from point masses (lat, lon, depth, GM); the bob swings to a mass."""
    arms = [(place(a, b, -depth) - place(lat, lon), gm) for a, b, depth, gm in masses]
    potential = sum(gm / np.linalg.norm(arm) for arm, gm in arms)
    north, east, _ = frame(lat, lon) @ sum(gm * arm / np.linalg.norm(arm) ** 3 for arm, gm in arms)
    return potential / GRAVITY, -north / GRAVITY / ARCSECOND, -east / GRAVITY / ARCSECOND


def table(header, rows):
    return "".join(",".join(map(str, row)) + "\n" for row in [[header], *rows])


def column(rows, *names):
    return np.array([[float(row[name] or "nan") for name in names] for row in rows]).squeeze()
