"""Terrain corrections and the indirect effect from elevation grids."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Flags, Floats, Singles
from ...constants import MEAN_EARTH_RADIUS, MGAL
from ...errors import GeodesyError
from ...normal_gravity import GRS80
from ..model import RINGS, Masses, TerrainEffects, check_radii
from .batches import Runner, on_threads
from .lattice import GEOGRAPHIC, ElevationGrid, transform
from .layer import Work
from .layout import (
    AREA,
    ATTRACTION,
    CONDENSATION,
    FILLED_AREA,
    TO_FILLED,
    TO_GAP,
    Physics,
)
from .sampling import sample_finest
from .survey import Layers, Survey, Totals

StationHeight: TypeAlias = Literal["ground", "dem", "free"]

MAX_RADIUS = 1_000_000.0  # m
OFF_GRID = "outside the elevation grid"
IN_VOID = "the elevation grid is void at or next to the station"

_SURELY_PARTIAL = 0.99  # the summed area of a whole circle is nearer to πr² than this


@dataclass(frozen=True)
class Stations:
    """Positions in ``crs`` (as for a ``Lattice``); heights and radii in metres.

    ``depth`` puts the computation point so far down the plumb line, inside the masses.
    Every field but ``x`` may be one number for all.
    """

    x: ArrayLike
    y: ArrayLike
    height: ArrayLike
    radius: ArrayLike
    crs: str | None = GEOGRAPHIC
    depth: ArrayLike = 0.0


@dataclass(frozen=True, kw_only=True)
class GridEffects(TerrainEffects):
    height: Floats  # m; where the station was taken to be
    grid_height: Floats  # m; the grid's surface there, before any bending
    filled: Floats  # the share of the circle that is filled voids, 0 to 1
    nearest_filled: Floats  # m, to within a tenth; NaN where there are none
    nearest_gap: Floats  # m; likewise, to an unfilled void or the edge of the grids


class GridTerrain:
    """The terrain of one or more grids. It keeps what it has read for the next call.

    Each cell is four triangles about its centre. ``curvature`` bends the ground with the Earth.
    ``latitude`` gives normal gravity on a grid in a plane.
    """

    def __init__(
        self,
        grids: Sequence[ElevationGrid],
        masses: Masses | None = None,
        curvature: bool = False,
        latitude: float = 45.0,
    ) -> None:
        if not grids:
            raise GeodesyError("no elevation grid was given")
        self.grids, self.masses, self.latitude = list(grids), masses or Masses(), latitude
        self.curvature = curvature
        on_earth = grids[0].lattice.crs is not None
        physics = Physics(
            float(self.masses.rock_density),
            float(self.masses.water_density),
            float(self.masses.water_level),
            1 / MEAN_EARTH_RADIUS if curvature else 0.0,
            1 / (6 * MEAN_EARTH_RADIUS**2) if on_earth else 0.0,
        )
        self._layers = Layers(grids, physics)

    @property
    def crs(self) -> str | None:
        """The system of the first grid that is not in degrees, if there is one."""
        systems = (grid.lattice.crs for grid in self.grids if not grid.lattice.geographic)
        return next(systems, GEOGRAPHIC)

    def holds(self, x: Floats, y: Floats, crs: str | None = GEOGRAPHIC) -> Flags:
        """Whether each point lies on one of the grids."""
        return self._layers.holds(x, y, crs)

    def heights(self, x: Floats, y: Floats, crs: str | None = GEOGRAPHIC) -> Floats:
        """The surface in metres, by the finest grid that has one; NaN in voids and outside."""
        return sample_finest([nested.own for nested in self._layers.nested], x, y, crs)

    def effects(
        self,
        stations: Stations,
        station_height: StationHeight = "ground",
        *,
        exact: bool = False,
        rings: bool = False,
        threads: int | None = None,
        runner: Runner | None = None,
        progress: Callable[[int], object] | None = None,
    ) -> GridEffects:
        """The terrain correction and the indirect effect within each station's radius.

        ``ground`` bends the nearby surface to the station, ``dem`` moves the station onto the
        ground or the water, and ``free`` keeps both. The correction is the attraction of a plate
        whose top is at the station, less that of the terrain; so at a ``depth`` it may have either
        sign. ``exact`` sums every prism, and ``rings`` splits the results by distance. A station's
        result does not depend on the other stations, on ``threads`` or on ``runner``.
        """
        if station_height not in get_args(StationHeight):
            raise GeodesyError(f"{station_height!r} is not ground, dem or free")
        given = _checked(stations, station_height)
        work = Work(bool(exact), threads, runner or on_threads(threads), _counter(progress))
        totals = self._layers.totals(given, station_height, RINGS if rings else 1, work)
        silent = work.unreported()
        if given.depth.any():
            totals.sums[..., ATTRACTION] -= self._plate(given, totals, silent)
        if self.masses.water_level < 0:
            # Ground below the geoid counts as zero in the indirect effect, wet or dry.
            at_sea_level = GridTerrain(self.grids, replace(self.masses, water_level=0.0))
            placed = replace(given, height=totals.height)
            rule = "free" if station_height == "dem" else station_height
            again = at_sea_level._layers.totals(placed, rule, totals.sums.shape[1], silent)
            totals.sums[..., CONDENSATION] = again.sums[..., CONDENSATION]
        return self._results(given, totals, rings)

    def _plate(self, given: Survey, totals: Totals, work: Work) -> Floats:
        """The sums for level ground at the station's height, over the area that the grids cover."""
        flat = [replace(grid, read=partial(_levelled, grid)) for grid in self.grids]
        dry = replace(self.masses, water_density=0.0, water_level=0.0)
        level = replace(given, height=np.zeros(len(given.x)))
        plate = GridTerrain(flat, dry, self.curvature)
        return plate._layers.totals(level, "free", totals.sums.shape[1], work).sums[..., ATTRACTION]

    def _results(self, given: Survey, totals: Totals, rings: bool) -> GridEffects:
        failed = totals.void | ~totals.started
        totals.sums[failed] = totals.grid_height[failed] = np.nan
        whole, circle = totals.sums[:, -1], math.pi * given.radius**2
        if np.isnan(whole[~failed]).any():
            raise RuntimeError("the terrain sums are not finite")
        latitude = np.full(len(failed), self.latitude)
        if given.crs is not None:
            latitude = transform(given.x, given.y, given.crs, GEOGRAPHIC)[1]
        constant = self.masses.gravitational_constant
        to_geoid = constant * self.masses.rock_density / GRS80.surface_gravity(latitude)
        correction = totals.sums[..., ATTRACTION] * (constant / MGAL)
        indirect = totals.sums[..., CONDENSATION] * to_geoid[:, None]
        datum = np.maximum(totals.height - given.depth, max(self.masses.water_level, 0.0))
        share = whole[:, AREA] / circle
        gapped = whole[:, TO_GAP] < given.radius**2
        cut = gapped | (share < _SURELY_PARTIAL)
        filled = whole[:, TO_FILLED] < given.radius**2
        return GridEffects(
            correction_mgal=correction[:, -1],
            indirect_effect=indirect[:, -1] - to_geoid * math.pi * datum**2,
            points=np.rint(np.where(failed, 0, totals.points)).astype(np.int64),
            coverage=np.where(failed, 0.0, np.where(cut, np.minimum(share, 0.9999), 1.0)),
            failures={
                index: IN_VOID if totals.void[index] else OFF_GRID
                for index in np.flatnonzero(failed).tolist()
            },
            correction_rings=np.diff(correction, prepend=0) if rings else None,
            indirect_rings=np.diff(indirect, prepend=0) if rings else None,
            height=np.where(failed, given.height, totals.height),
            grid_height=totals.grid_height,
            filled=np.where(filled, whole[:, FILLED_AREA] / circle, 0.0),
            nearest_filled=np.where(filled, np.sqrt(whole[:, TO_FILLED]), np.nan),
            nearest_gap=np.where(gapped, np.sqrt(whole[:, TO_GAP]), np.nan),
        )


def _levelled(grid: ElevationGrid, rows: slice, columns: slice) -> Singles:
    return grid.read(rows, columns) * 0  # voids stay voids


def _checked(stations: Stations, rule: str) -> Survey:
    x = np.asarray(stations.x, np.float64).ravel()
    try:
        y, height, radius, depth = (
            np.broadcast_to(np.asarray(column, np.float64).ravel(), x.shape)
            for column in (stations.y, stations.height, stations.radius, stations.depth)
        )
    except ValueError:
        raise GeodesyError("the stations' columns differ in length") from None
    sound = (abs(x) < 1e9) & (abs(y) <= (90 if stations.crs == GEOGRAPHIC else 1e9))
    sound &= ((abs(height) < 1e7) | (rule == "dem")) & (abs(depth) < 1e7)
    for index in np.flatnonzero(~sound)[:1]:
        values = f"{x[index]:g}, {y[index]:g}, {height[index]:g}"
        raise GeodesyError(f"({values}) is not a possible station position and height", int(index))
    check_radii(radius, MAX_RADIUS)
    return Survey(x, y, height, radius, depth, stations.crs)


def _counter(progress: Callable[[int], object] | None) -> Callable[[float], None]:
    """Turn fractions of stations into the whole numbers that a progress bar takes."""
    done = 0.0

    def advance(stations: float) -> None:
        nonlocal done
        before, done = done, done + stations
        if progress is not None:
            progress(round(done) - round(before))

    return advance
