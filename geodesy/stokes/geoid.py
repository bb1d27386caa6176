"""Geoid heights and deflections from gravity anomalies (Meneses 1981, 3.4.9, 3.5.7 and 3.9)."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Flags, Floats, Integers
from ..constants import ARCSECONDS_PER_RADIAN, MEAN_EARTH_RADIUS, MGAL
from ..errors import GeodesyError
from ..normal_gravity import GRS80
from .convolution import CapIntegral, Progress
from .grid import SphericalGrid
from .kernel import StokesKernel
from .polar import Samples, inner_zone
from .templates import Template

_INNER_CELLS = 1 / 8
_TOLERANCE = 1e-9  # degrees


@dataclass(frozen=True)
class Integration:
    """How to integrate. Radii are in metres along the sphere; None is the whole grid."""

    radius: float | None = None
    inner_radius: float | None = None  # of Rice's three gradients; None is an eighth of a cell
    outer: SphericalGrid | None = None  # stands in beyond the radius or the grid, and in voids
    outer_radius: float | None = None
    wong_gore_degree: int = 0
    partial: bool = False  # compute even where a cap leaves its grid or a void is near
    earth_radius: float = MEAN_EARTH_RADIUS
    gravity: float | None = None  # m/s²; None is GRS80 normal gravity at each latitude
    threads: int | None = None

    def cap(self, radius: float | None) -> float:
        """A radius as an angle in radians."""
        return math.pi if radius is None else min(radius / self.earth_radius, math.pi)

    def with_template(self, template: Template) -> Self:
        """The same with the template's inner zone, which keeps its angle on any sphere."""
        inner = template.first_radius * (self.earth_radius / MEAN_EARTH_RADIUS)
        return replace(self, inner_radius=inner)


@dataclass(frozen=True)
class Geoid:
    """Geoid heights in metres, and their downward slopes to the north (ξ) and east (η)."""

    n: Floats
    xi_arcsec: Floats
    eta_arcsec: Floats

    def __add__(self, other: "Geoid") -> "Geoid":
        xi, eta = self.xi_arcsec + other.xi_arcsec, self.eta_arcsec + other.eta_arcsec
        return Geoid(self.n + other.n, xi, eta)

    def summed(self) -> Self:
        """The total of the zones that ``by_template`` gives."""
        parts = (self.n, self.xi_arcsec, self.eta_arcsec)
        return type(self)(*(zones[:, 0] + np.nansum(zones[:, 1:], axis=1) for zones in parts))


@dataclass(frozen=True)
class Shortfalls:
    """What the grids lack at each place."""

    outside: Flags
    cut: Flags  # the cap or, without one, a given inner zone leaves the grid
    outer_cut: Flags  # the outer cap leaves the outer grid
    beside_void: Flags
    computable: Flags


def shortfalls(grid: SphericalGrid, lat: ArrayLike, lon: ArrayLike, how: Integration) -> Shortfalls:
    """Check places, in degrees, against the grids; the two arrays broadcast."""

    def leaves(source: SphericalGrid | None, radius: float | None) -> Flags:
        if source is None or radius is None:
            return np.zeros_like(outside)
        return source.clearance(lat, lon) < math.degrees(how.cap(radius)) - _TOLERANCE

    outside = ~(grid.clearance(lat, lon) >= -_TOLERANCE)
    cut = leaves(grid, how.radius or how.inner_radius)
    outer_cut = leaves(how.outer, how.outer_radius)
    beside_void = grid.beside_void(lat, lon)
    lacking = beside_void | (cut if how.outer is None else outer_cut)
    return Shortfalls(outside, cut, outer_cut, beside_void, ~outside & (how.partial | ~lacking))


def at_points(
    grid: SphericalGrid,
    lat: ArrayLike,
    lon: ArrayLike,
    how: Integration,
    progress: Progress | None = None,
) -> Geoid:
    """Integrate anomalies in mGal at places in degrees; NaN where not ``computable``."""
    lat, lon = (np.array(axis, np.float64, ndmin=1) for axis in (lat, lon))
    chosen = shortfalls(grid, lat, lon, how).computable
    layers, integrals = _layers(grid, how), np.full((3, lat.size), np.nan)
    advance = _shared(progress, len(layers))
    integrals[:, chosen] = sum(each.at_points(lat[chosen], lon[chosen], advance) for each in layers)
    return _scaled(integrals, lat, how)


def on_grid(
    grid: SphericalGrid,
    latitudes: ArrayLike,
    longitudes: ArrayLike,
    how: Integration,
    progress: Progress | None = None,
) -> Geoid:
    """As ``at_points``, as arrays [lat, lon] on two ascending axes."""
    lat, lon = (np.array(axis, np.float64, ndmin=1) for axis in (latitudes, longitudes))
    if (np.diff(lat) <= 0).any() or (np.diff(lon) <= 0).any():
        raise GeodesyError("latitudes must run northwards and longitudes eastwards")
    chosen = shortfalls(grid, lat[:, None], lon, how).computable
    integrals: Floats = np.zeros((3, lat.size, lon.size))
    rows, layers = np.asarray(chosen.any(axis=1)), _layers(grid, how)
    # A regional grid is met once more by an axis that starts in the gap or passes through it.
    turns = np.zeros(lon.size) if grid.periodic else grid.columns(lon) * grid.lon_step - lon
    for turn in np.unique(np.rint(turns / 360)[chosen.any(axis=0)]):
        columns = chosen.any(axis=0) & (np.rint(turns / 360) == turn)
        for layer in layers:
            part = layer.on_grid(lat[rows], lon[columns], _shared(progress, len(layers)))
            integrals[:, rows[:, None] & columns] += part.reshape(3, -1)
    integrals[:, ~chosen] = np.nan
    return _scaled(integrals, lat[:, None], how)


def by_template(
    grid: SphericalGrid, lat: ArrayLike, lon: ArrayLike, template: Template, how: Integration
) -> Geoid:
    """The parts [point, zone] of the inner zone, each ring, and the rest of the cap.

    A ring that does not lie whole inside the cap and the grid is NaN: its ground is part
    of the rest, which is integrated as by ``at_points``. The template sets the inner radius.
    """
    lat, lon = (np.array(axis, np.float64, ndmin=1) for axis in (lat, lon))
    edges = template.radii / MEAN_EARTH_RADIUS
    how = how.with_template(template)
    chosen = np.flatnonzero(shortfalls(grid, lat, lon, how).computable)
    parts = np.full((3, lat.size, template.rings + 2), np.nan)
    parts[:, chosen] = 0
    most = np.zeros(lat.size, int)
    sources = [grid] if how.outer is None else [grid, how.outer]
    for layer, source in zip(_layers(grid, how), sources, strict=True):
        room = np.minimum(np.radians(source.clearance(lat[chosen], lon[chosen])), layer.cap)
        rings = np.searchsorted(edges[1:], room, side="right")
        parts[:, chosen] += _template_parts(layer, lat[chosen], lon[chosen], template, rings)
        most[chosen] = np.maximum(most[chosen], rings)
    parts[:, :, 1:-1][:, np.arange(template.rings) >= most[:, None]] = np.nan
    return _scaled(parts, lat[:, None], how)


def _template_parts(
    layer: CapIntegral, lat: Floats, lon: Floats, template: Template, rings: Integers
) -> Floats:
    mesh, edges = layer.grid.mesh, template.radii / MEAN_EARTH_RADIUS
    zones = [inner_zone(layer.kernel, layer.inner)]
    zones += template.compartments(layer.kernel, min(mesh.lat_step, mesh.lon_step))
    parts = np.zeros((3, lat.size, template.rings + 2))
    parts[:, :, -1] = layer.at_points(lat, lon)
    for count in np.unique(rings):
        points = np.flatnonzero(rings == count)
        covered = replace(layer, grid=layer.grid.extended, cap=edges[count])
        parts[:, points, -1] -= covered.at_points(lat[points], lon[points])
        samples = Samples.joined(zones[: count + 1])
        starts = np.cumsum([0] + [zone.shares.shape[1] for zone in zones[:count]])
        for point in points:
            terms = samples.terms(layer.grid, lat[point], lon[point])
            parts[:, point, : count + 1] = np.add.reduceat(terms, starts, axis=1)
    return parts


def _layers(grid: SphericalGrid, how: Integration) -> list[CapIntegral]:
    """The grid alone; or what it adds to the outer grid, and the outer grid."""
    inner = math.radians(min(grid.lat_step, grid.lon_step)) * _INNER_CELLS
    inner = how.cap(how.inner_radius) if how.inner_radius else min(inner, how.cap(how.radius))
    if inner > how.cap(how.radius):
        metres = f"{inner * how.earth_radius:g} m"
        raise GeodesyError(f"the inner zone ({metres}) is wider than the cap; enlarge the radius")

    def layer(source: SphericalGrid, radius: float | None, may_be_cut: bool) -> CapIntegral:
        field = source if radius is None or may_be_cut else source.extended
        kernel = StokesKernel(how.wong_gore_degree)
        return CapIntegral(field, kernel, inner, how.cap(radius), how.threads)

    if how.outer is None:
        return [layer(grid, how.radius, how.partial)]
    nodes = grid.latitudes[:, None], grid.longitudes
    if how.outer.clearance(*nodes).min() < -_TOLERANCE:
        raise GeodesyError("the outer grid does not enclose this one; are the two swapped?")
    if how.outer_radius is not None and how.outer_radius < (how.radius or math.inf):
        raise GeodesyError("an outer radius needs a radius for the fine grid, and no larger one")
    detail = grid.minus(how.outer.sample(*nodes))
    return [layer(detail, how.radius, True), layer(how.outer, how.outer_radius, how.partial)]


def _shared(progress: Progress | None, parts: int) -> Progress | None:
    return progress and (lambda fraction: progress(fraction / parts))


def _scaled(integrals: Floats, lat: Floats, how: Integration) -> Geoid:
    per_mgal = MGAL / (how.gravity or GRS80.surface_gravity(lat))
    xi, eta = integrals[1:] * (per_mgal * ARCSECONDS_PER_RADIAN)
    return Geoid(integrals[0] * (per_mgal * how.earth_radius), xi, eta)
