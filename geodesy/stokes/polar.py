"""Quadrature in distance and azimuth about the station: the inner zone and the near zone."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Self

import numpy as np
from numpy.polynomial.legendre import leggauss
from numpy.typing import ArrayLike

from ..arrays import Floats
from .grid import SphericalGrid
from .kernel import StokesKernel
from .loops import Zones, destinations, fade_in

_gauss_rule = cache(leggauss)


@dataclass(frozen=True)
class Samples:
    """Places about a station, and what a unit of anomaly at each adds to the three integrals.

    The integrals are those of Δg·S, Δg·S' cos A and Δg·S' sin A over the unit sphere, over 4π.
    """

    directions: Floats  # unit vectors [up, north or east; sample]
    shares: Floats  # [integral, sample]

    @classmethod
    def at(cls, psi: ArrayLike, azimuth: ArrayLike, *shares: ArrayLike) -> Self:
        """From distances, azimuths (radians from north) and three shares, which broadcast."""
        north, east = np.sin(psi) * np.cos(azimuth), np.sin(psi) * np.sin(azimuth)
        parts = np.broadcast_arrays(np.cos(psi), north, east, *shares)
        rows = np.array([part.ravel() for part in parts])
        return cls(rows[:3], rows[3:])

    @classmethod
    def joined(cls, parts: Sequence["Samples"]) -> Self:
        return cls(np.hstack([p.directions for p in parts]), np.hstack([p.shares for p in parts]))

    def terms(self, grid: SphericalGrid, lat: float, lon: float) -> Floats:
        """What each sample adds to the integrals at a station."""
        there, east = destinations(math.radians(lat), self.directions)
        return self.shares * grid.sample(np.degrees(there), lon + np.degrees(east))


def gauss_points(edges: ArrayLike, order: int) -> tuple[Floats, Floats]:
    """Gauss-Legendre points and weights, a row for each interval between the edges."""
    points, weights = _gauss_rule(order)
    ends = np.asarray(edges, np.float64)[:, None]
    half = np.diff(ends, axis=0) / 2
    return ends[:-1] + half * (1 + points), half * weights


def inner_zone(kernel: StokesKernel, radius: float) -> Samples:
    """Rice's three gradients, from eight points on the rim (Meneses 1981, 3.7.14 to 3.7.17).

    With his weights 1, ½, ½ each point counts as the cosine or sine of its azimuth. For N the
    anomaly is taken as a paraboloid from the station to the mean of the rim.
    """
    psi, steps = gauss_points([0, radius], 24)
    areas = steps * np.sin(psi) / 2
    whole = np.sum(areas * kernel.value(psi))
    rim = np.sum(areas * kernel.value(psi) * (psi / radius) ** 2)
    tilt = np.sum(areas * kernel.slope(psi) * psi / radius)
    return Samples.joined([Samples.at(0, 0, whole - rim, 0, 0), _circle(radius, 8, rim, tilt)])


@lru_cache(maxsize=64)
def near_zone(kernel: StokesKernel, zones: Zones, step: float) -> Samples:
    """The inner zone, and circles that carry what the nodes leave as they fade in.

    Where the near zone ends at the cap, the circles carry everything.
    """
    panels = math.ceil((zones.near - zones.inner) / step)
    psi, steps = map(np.ravel, gauss_points(np.linspace(zones.inner, zones.near, panels + 1), 3))
    areas = steps * np.sin(psi) / 2
    if zones.near < zones.cap:
        areas *= [1 - fade_in(t) for t in (psi - zones.inner) / (zones.near - zones.inner)]
    counts = 8 + 4 * np.ceil(math.pi * np.sin(psi) / step).astype(int)
    circles = map(_circle, psi, counts, areas * kernel.value(psi), areas * kernel.slope(psi))
    return Samples.joined([inner_zone(kernel, zones.inner), *circles])


def _circle(psi: float, count: int, value: float, slope: float) -> Samples:
    azimuth = np.arange(count) * (2 * math.pi / count)
    north, east = slope * np.cos(azimuth), slope * np.sin(azimuth)
    return Samples.at(psi, azimuth, value / count, north / count, east / count)
