"""The ground beyond the elevations, continued without end at the height of their edge.

A terrain correction may take that ground as level with the station, since its error falls with the
distance R as t²/2R for ground t lower. At depth d the error gains td/R, and that does not cancel:
under a peak 2 km above the plain, grids that end at 10 km would leave 7 cm in the height.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from ..arrays import Floats
from ..constants import MGAL
from ..ellipsoid import GRS80
from ..geodesics import solver
from ..terrain.grid import GEOGRAPHIC, GridTerrain, Stations, transform

SECTORS = 64

_PROBES = np.geomspace(1, 1e-4, 33)  # parts of the radius, inwards
_HALVINGS = 8
_RIM = (0.9, 0.95, 1.0)  # parts of the way to the edge, at which its height is taken

_Ground: TypeAlias = Callable[[Floats], Floats]


@dataclass(frozen=True)
class Outlands:
    """By [station, sector]: where the elevations end, and how far below the station, in metres."""

    distance: Floats
    drop: Floats
    plate: float  # 2πGρ, in mGal/m

    def correction_mgal(self, depth: Floats) -> Floats:
        """The terrain correction of these sectors, at a depth under each station."""
        below = depth[:, None]
        slant = np.hypot(self.distance, self.drop - below) - np.hypot(self.distance, below)
        return np.asarray(self.plate * slant.mean(axis=1))


def find_outlands(terrain: GridTerrain, stations: Stations) -> Outlands:
    """Each sector begins at the stations' radius, or where its last elevation is."""
    given = stations.x, stations.y, stations.height, stations.radius
    x, y, height, radius = (
        np.repeat(part, SECTORS) for part in np.broadcast_arrays(*map(np.ravel, given))
    )
    azimuth = (np.arange(len(x)) % SECTORS + 0.5) * 360 / SECTORS
    ground = _along_rays(terrain, x, y, azimuth, stations.crs)
    edge = _edge(ground, radius.astype(np.float64))
    rim = np.array([ground(part * edge) for part in _RIM])
    level = np.where(np.isnan(rim), rim[-1], rim).mean(axis=0)
    masses = terrain.masses
    level += np.maximum(masses.water_level - level, 0) * masses.water_density / masses.rock_density
    plate = 2 * math.pi * masses.gravitational_constant * masses.rock_density / MGAL
    drop = np.nan_to_num(height - level)
    return Outlands(edge.reshape(-1, SECTORS), drop.reshape(-1, SECTORS), plate)


def _along_rays(
    terrain: GridTerrain, x: Floats, y: Floats, azimuth: Floats, crs: str | None
) -> _Ground:
    """The ground at a distance along each ray; NaN where the distance is."""
    if crs is not None:
        x, y = transform(x, y, crs, GEOGRAPHIC)

    def ground(distance: Floats) -> Floats:
        heights, at = np.full(len(x), np.nan), np.flatnonzero(np.isfinite(distance + x))
        if len(at) and crs is None:
            angle = np.radians(azimuth[at])
            east, north = distance[at] * np.sin(angle), distance[at] * np.cos(angle)
            heights[at] = terrain.heights(x[at] + east, y[at] + north, None)
        elif len(at):
            lon, lat, _ = solver(GRS80).fwd(x[at], y[at], azimuth[at], distance[at])
            heights[at] = terrain.heights(np.atleast_1d(lon), np.atleast_1d(lat))
        return heights

    return ground


def _edge(ground: _Ground, radius: Floats) -> Floats:
    """The outermost distance with an elevation, so that a void on the way is not the edge."""
    inner, outer = np.zeros(len(radius)), radius.copy()
    for part in _PROBES:
        probe = np.where(inner > 0, np.nan, part * radius)
        found = np.isfinite(ground(probe))
        inner, outer = np.where(found, probe, inner), np.where(found | (inner > 0), outer, probe)
    for _ in range(_HALVINGS):
        probe = np.where(inner < outer, (inner + outer) / 2, np.nan)
        found = np.isfinite(ground(probe))
        inner, outer = np.where(found, probe, inner), np.fmin(outer, np.where(found, outer, probe))
    return inner
