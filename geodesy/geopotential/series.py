"""The disturbing potential as a series, and its sum and gradient through pyharm."""

import math
from dataclasses import dataclass
from types import ModuleType

import numpy as np

from ..arrays import Floats
from ..errors import GeodesyError
from ..normal_gravity import ZONAL_DEGREE, NormalField
from .model import GravityModel

# pyharm 0.4.11 has the wrong gradient at the poles themselves; this is 6 mm from them.
LAST_LATITUDE = math.pi / 2 - 1e-9


def require_pyharm() -> ModuleType:
    """The pyharm package, or a GeodesyError that says how to install it."""
    try:
        import pyharm
    except ImportError:
        raise GeodesyError(
            "geopotential models need pyharm; install it with: pip install 'regrav[model]'"
        ) from None
    module: ModuleType = pyharm
    return module


@dataclass(frozen=True)
class Places:
    """Geocentric latitudes and longitudes in radians, and radii in metres.

    Scattered points are three vectors. On a grid, ``latitude`` and ``radius`` are columns.
    """

    latitude: Floats
    longitude: Floats
    radius: Floats


@dataclass(frozen=True)
class Gradient:
    """In m/s², along the geocentric directions."""

    north: Floats
    east: Floats
    outward: Floats


class DisturbingPotential:
    """A model less the normal field, from ``min_degree`` on.

    With ``sphere``, the coefficients are taken to belong to a sphere of that radius, and the
    normal field is cut at the model's degree too.
    """

    def __init__(
        self, model: GravityModel, normal: NormalField, min_degree: int, sphere: float | None = None
    ) -> None:
        self._pyharm = require_pyharm()
        if min_degree > model.max_degree:
            raise GeodesyError(f"{model.label} has no degrees from {min_degree} on")
        self._degree = model.max_degree if sphere else max(model.max_degree, ZONAL_DEGREE)
        self._radius = sphere or model.radius
        self._tide = model.direct_tide * model.gm / self._radius**3 if min_degree <= 2 else 0.0
        zonals = np.zeros(max(self._degree, ZONAL_DEGREE) + 1)
        for n, j in ({0: -1.0} | normal.zonals).items():
            scale = normal.gm / model.gm * (normal.ellipsoid.semimajor_axis / model.radius) ** n
            zonals[n] = j / math.sqrt(2 * n + 1) * scale * (n >= min_degree)
        cosine, sine = (self._by_order(part, min_degree) for part in (model.cosine, model.sine))
        cosine[: self._degree + 1] += zonals[: self._degree + 1]
        self._arrays = cosine, sine  # pyharm points into them
        self._series = self._pyharm.shc.Shc.from_arrays(
            self._degree, cosine, sine, np.float64(model.gm), np.float64(self._radius)
        )

    def _by_order(self, square: Floats, min_degree: int) -> Floats:
        whole = np.zeros((self._degree + 1, self._degree + 1))
        whole[min_degree : len(square), : len(square)] = square[min_degree:]
        return np.concatenate([whole[order:, order] for order in range(len(whole))])

    def value(self, places: Places) -> Floats:
        """T in m²/s²."""
        series = self._pyharm.shs.point(self._points(places), self._series, self._degree)
        return np.asarray(series + self._direct_tide(places))

    def gradient(self, places: Places) -> Gradient:
        points = self._points(places)
        north, west, outward = self._pyharm.shs.point_grad1(points, self._series, self._degree)
        slope = self._tide * places.radius * 1.5 * math.sqrt(5) * np.sin(2 * places.latitude)
        growth = 2 * self._direct_tide(places) / places.radius
        return Gradient(north + slope, -west, outward + growth)

    def _direct_tide(self, places: Places) -> Floats:
        legendre = math.sqrt(5) * (1.5 * np.sin(places.latitude) ** 2 - 0.5)
        return np.asarray(self._tide * places.radius**2 * legendre)

    def _points(self, places: Places) -> object:
        kinds = self._pyharm.crd
        kind = kinds.PointGrid if places.latitude.ndim == 2 else kinds.PointSctr
        latitude = np.clip(places.latitude, -LAST_LATITUDE, LAST_LATITUDE)
        parts = (latitude, places.longitude, places.radius)
        return kind.from_arrays(*(np.ascontiguousarray(part).ravel() for part in parts))
