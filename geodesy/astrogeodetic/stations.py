"""Stations with deflections, and the plane figure that they make."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from ..arrays import Floats, Integers
from ..ellipsoid import Ellipsoid
from ..errors import GeodesyError
from ..geodesics import solver

LEAST_SEPARATION = 0.01  # m
LEAST_WIDTH = 0.01  # of a figure's length, both as root mean squares


@dataclass(frozen=True)
class Stations:
    """Names and positions, with rows of ξ, η and rows of their standard errors."""

    names: Sequence[str]
    lat: Floats
    lon: Floats
    deflection_arcsec: Floats
    sigma_arcsec: Floats

    def take(self, rows: Integers) -> Self:
        names = [self.names[row] for row in rows]
        columns = (self.lat, self.lon, self.deflection_arcsec, self.sigma_arcsec)
        return type(self)(names, *(column[rows] for column in columns))


@dataclass(frozen=True)
class LocalPlane:
    """The azimuthal equidistant projection about a centre."""

    lat: float
    lon: float
    ellipsoid: Ellipsoid

    @classmethod
    def about(cls, stations: Stations, ellipsoid: Ellipsoid) -> Self:
        """Centred on the mean of the stations' normals, which no date line disturbs."""
        lat, lon = np.radians(stations.lat), np.radians(stations.lon)
        equatorial = np.mean(np.cos(lat) * np.exp(1j * lon))
        centre = np.arctan2(np.mean(np.sin(lat)), abs(equatorial)), np.angle(equatorial)
        return cls(float(np.degrees(centre[0])), float(np.degrees(centre[1])), ellipsoid)

    def project(self, lat: Floats, lon: Floats) -> Floats:
        """Rows of north and east, in metres."""
        centre = np.full(len(lat), self.lon), np.full(len(lat), self.lat)
        azimuth, _, distance = solver(self.ellipsoid).inv(*centre, lon, lat)
        angle = np.radians(azimuth)
        return np.column_stack([distance * np.cos(angle), distance * np.sin(angle)])

    def longitude_from_centre(self, lon: Floats) -> Floats:
        return (lon - self.lon + 180) % 360 - 180

    def spanned_by(self, stations: Stations, remedy: str) -> Floats:
        """The stations projected, or a GeodesyError if they span no area."""
        if len(stations.names) < 3:
            named = " and ".join(stations.names) or "none"
            raise GeodesyError(f"fewer than three stations ({named}) span no area; {remedy}")
        places = self.project(stations.lat, stations.lon)
        if np.ptp(places, axis=0).max() < LEAST_SEPARATION:
            raise GeodesyError("the stations are coincident; check their positions")
        # A parallel bends in the projection, but stations along it are no better for that.
        east = self.longitude_from_centre(stations.lon) * np.cos(np.radians(self.lat))
        around_pole = np.ptp(self.longitude_from_centre(stations.lon)) > 90
        if _is_thin(places) or (
            not around_pole and _is_thin(np.column_stack([stations.lat, east]))
        ):
            raise GeodesyError(f"the stations are collinear and span no area; {remedy}")
        return places


def _is_thin(places: Floats) -> bool:
    length, width = np.linalg.svd(places - places.mean(axis=0), compute_uv=False)
    return bool(width < LEAST_WIDTH * length)


def require_apart(stations: Stations, start: Integers, end: Integers, length: Floats) -> None:
    """Refuse a line without length. The error's index is that of the line."""
    for line in np.flatnonzero(length < LEAST_SEPARATION)[:1]:
        names = f"{stations.names[start[line]]} and {stations.names[end[line]]}"
        raise GeodesyError(f"stations {names} are coincident; a line needs two places", int(line))
