"""A model's functionals at points and on grids (Heiskanen and Moritz 1967, chapters 2 and 8)."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..constants import ARCSECONDS_PER_RADIAN, MEAN_EARTH_RADIUS, MGAL
from ..errors import GeodesyError
from ..normal_gravity import GRS80, NormalField
from .model import GravityModel
from .series import DisturbingPotential, Places

_TERMS_A_BATCH = 3e8  # points times degree squared: about a second
_NODES_A_BATCH = 1 << 18
_POLAR_CAP = np.radians(89.995)


@dataclass(frozen=True)
class Functionals:
    """At each point P, of ellipsoidal ``height`` (m), where W is the ``potential`` (m²/s²).

    ``zeta`` (m) is the height of P above Q, where the normal potential equals W. The disturbance
    is g less normal gravity at P (``gamma_mgal``), and the anomaly is g less that at Q. The
    deflections are Helmert's: astronomic less geodetic.
    """

    height: Floats
    potential: Floats
    g_mgal: Floats
    gamma_mgal: Floats
    disturbance_mgal: Floats
    anomaly_mgal: Floats
    zeta: Floats
    xi_arcsec: Floats
    eta_arcsec: Floats


class _Field(ABC):
    def __init__(self, model: GravityModel, normal: NormalField, series: DisturbingPotential):
        self.model = model
        self.normal = normal
        self._series = series

    def at_points(
        self,
        latitude: ArrayLike,
        longitude: ArrayLike,
        height: ArrayLike = 0.0,
        levelled: bool = False,
        threads: int | None = None,
        progress: Callable[[int], object] | None = None,
    ) -> Functionals:
        """At geodetic positions. ``levelled`` heights are made ellipsoidal by adding ζ."""
        given = (np.asarray(part, np.float64).ravel() for part in (latitude, longitude, height))
        lat, lon, above = np.broadcast_arrays(*given)
        _check_positions(lat, lon + above)

        def batch(rows: slice) -> Functionals:
            place, lift = (lat[rows], np.radians(lon[rows])), np.zeros(1)
            for _ in range(2 if levelled else 0):  # ζ changes by 1e-4 of a change in height
                lift = self._zeta(*place, above[rows] + lift)
            return self._functionals(*place, above[rows] + lift)

        return self._in_batches(batch, lat.shape, threads, progress)

    def on_grid(
        self,
        latitudes: ArrayLike,
        longitudes: ArrayLike,
        height: float = 0.0,
        progress: Callable[[int], object] | None = None,
    ) -> Functionals:
        """Arrays [latitude, longitude] at one ellipsoidal height. Longitudes are evenly spaced."""
        lat, lon = np.asarray(latitudes, np.float64), np.asarray(longitudes, np.float64)
        _check_positions(lat, np.full(len(lat), lon.sum() + height))
        even = np.linspace(lon[0], lon[-1], len(lon))
        if np.abs(lon - even).max() > 1e-7 or lon[-1] < lon[0]:
            raise GeodesyError("a grid's longitudes must ascend in equal steps")

        def batch(rows: slice) -> Functionals:
            column = lat[rows, None]
            return self._functionals(column, np.radians(even), np.full(column.shape, height))

        # One thread, because the planner of pyharm's FFT must not run twice at once.
        return self._in_batches(batch, (len(lat), len(lon)), 1, progress)

    def _in_batches(
        self,
        batch: Callable[[slice], Functionals],
        shape: tuple[int, ...],
        threads: int | None,
        progress: Callable[[int], object] | None,
    ) -> Functionals:
        size = int(_TERMS_A_BATCH / (self.model.max_degree + 1) ** 2)
        size = max(min(size, _NODES_A_BATCH // max(shape[1:], default=1)) // 32, 1) * 32
        whole = {column.name: np.empty(shape) for column in fields(Functionals)}

        def fill(start: int, stop: int) -> None:
            part = batch(slice(start, stop))
            for name, values in whole.items():
                values[start:stop] = getattr(part, name)

        if shape[0] > size:
            from ..compiled import in_chunks  # slow to import, and small jobs do without

            list(in_chunks(fill, shape[0], size, threads, progress))
        elif shape[0]:
            fill(0, shape[0])
        return Functionals(**whole)

    def _zeta(self, lat: Floats, lon: Floats, height: Floats) -> Floats:
        return self._functionals(lat, lon, height).zeta

    @abstractmethod
    def _functionals(self, lat: Floats, lon: Floats, height: Floats) -> Functionals:
        """``lat`` is in degrees and ``lon`` in radians."""


def _check_positions(latitude: Floats, others: Floats) -> None:
    for index in np.flatnonzero(~(np.abs(latitude) <= 90 + 1e-9) | ~np.isfinite(others))[:1]:
        raise GeodesyError("this position is not finite, or lies beyond a pole", int(index))


class ModelField(_Field):
    """A model's field, with no approximation of the ellipsoid.

    Below ``min_degree`` the normal field stands in for the model.
    """

    def __init__(self, model: GravityModel, normal: NormalField = GRS80, min_degree: int = 0):
        super().__init__(model, normal, DisturbingPotential(model, normal, min_degree))

    def _places(self, lat: Floats, lon: Floats, height: Floats) -> Places:
        radius, angle = self.normal.geocentric(lat, height)
        return Places(angle, lon, radius)

    def _zeta(self, lat: Floats, lon: Floats, height: Floats) -> Floats:
        return self._bruns(self._series.value(self._places(lat, lon, height)), lat, height)

    def _bruns(self, disturbing: Floats, lat: Floats, height: Floats) -> Floats:
        """Bruns's formula with normal gravity half way to Q, which leaves under 1e-7 m."""
        first = disturbing / self.normal.vector(lat, height).down
        return disturbing / self.normal.vector(lat, height - first / 2).down

    def _functionals(self, lat: Floats, lon: Floats, height: Floats) -> Functionals:
        places = self._places(lat, lon, height)
        disturbing, gradient = self._series.value(places), self._series.gradient(places)
        normal, angle = self.normal.vector(lat, height), np.radians(lat)
        tilt = angle - places.latitude
        up = gradient.outward * np.cos(tilt) + gradient.north * np.sin(tilt) - normal.down
        north = gradient.north * np.cos(tilt) - gradient.outward * np.sin(tilt) + normal.north
        gravity = np.sqrt(up**2 + north**2 + gradient.east**2)
        zeta = self._bruns(disturbing, lat, height)
        xi, eta = _deflection(angle, -up, -north, -gradient.east)
        return Functionals(
            height,
            normal.potential + disturbing,
            gravity / MGAL,
            normal.magnitude / MGAL,
            (gravity - normal.magnitude) / MGAL,
            (gravity - self.normal.gravity(lat, height - zeta)) / MGAL,
            zeta,
            xi * ARCSECONDS_PER_RADIAN,
            eta * ARCSECONDS_PER_RADIAN,
        )


def _deflection(angle: Floats, up: Floats, north: Floats, east: Floats) -> tuple[Floats, Floats]:
    """Φ - φ and (Λ - λ) cos φ of a zenith direction, in radians.

    Beside a pole the zenith may lie across it and Λ means nothing, so there they are the tilts
    to the north and east, which they approximate everywhere.
    """
    axial = up * np.cos(angle) - north * np.sin(angle)
    polar = up * np.sin(angle) + north * np.cos(angle)
    xi = np.arctan2(polar, np.hypot(axial, east)) - angle
    eta = np.arctan2(east, axial) * np.cos(angle)
    capped = np.abs(angle) > _POLAR_CAP
    return np.where(capped, north / up, xi), np.where(capped, east / up, eta)


class SphericalField(_Field):
    """The spherical approximation, in which anomalies and ζ, ξ, η are an exact Stokes pair.

    Latitudes count as spherical, on a sphere of ``radius`` metres. Bruns's formula takes
    ``gravity`` in m/s², or else normal gravity at the latitude.
    """

    def __init__(
        self,
        model: GravityModel,
        normal: NormalField = GRS80,
        min_degree: int = 2,
        radius: float = MEAN_EARTH_RADIUS,
        gravity: float | None = None,
    ) -> None:
        super().__init__(model, normal, DisturbingPotential(model, normal, min_degree, radius))
        self.radius = radius
        self.gravity = gravity

    def _functionals(self, lat: Floats, lon: Floats, height: Floats) -> Functionals:
        places = Places(np.radians(lat), lon, self.radius + height)
        disturbing, gradient = self._series.value(places), self._series.gradient(places)
        normal = self.normal.vector(lat, height)
        gravity = self.gravity or normal.magnitude
        return Functionals(
            height,
            normal.potential + disturbing,
            (normal.magnitude - gradient.outward) / MGAL,
            normal.magnitude / MGAL,
            -gradient.outward / MGAL,
            -(gradient.outward + 2 * disturbing / places.radius) / MGAL,
            disturbing / gravity,
            -gradient.north / gravity * ARCSECONDS_PER_RADIAN,
            -gradient.east / gravity * ARCSECONDS_PER_RADIAN,
        )
