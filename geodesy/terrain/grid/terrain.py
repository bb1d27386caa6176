"""Terrain corrections and the indirect effect from elevation grids."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Flags, Floats, Integers
from ...constants import MEAN_EARTH_RADIUS, MGAL
from ...errors import GeodesyError
from ...normal_gravity import GRS80
from ..model import RINGS, Masses, TerrainEffects
from .batches import Runner, no_sums, on_threads
from .lattice import GEOGRAPHIC, ElevationGrid, transform
from .layer import Layer, Request, Work
from .layout import (
    AREA,
    ATTRACTION,
    CONDENSATION,
    FILLED_AREA,
    SUM_FIELDS,
    TO_FILLED,
    TO_GAP,
    Physics,
)
from .nesting import nest, sample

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


@dataclass
class _Totals:
    """What the layers have found so far; the sums are cumulative over the rings."""

    sums: Floats
    height: Floats
    grid_height: Floats
    points: Floats
    void: Flags
    started: Flags
    reached: Floats = field(init=False)  # the distance summed

    def __post_init__(self) -> None:
        self.reached = np.zeros(len(self.height))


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
        self._nested = nest(grids)
        self._layers = [Layer(nested.whole, physics) for nested in self._nested]

    def holds(self, x: Floats, y: Floats, crs: str | None = GEOGRAPHIC) -> Flags:
        """Whether each point lies on one of the grids."""
        lattices = (grid.lattice for grid in self.grids)
        return np.asarray(np.any([one.holds(*one.indices(x, y, crs)) for one in lattices], axis=0))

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
        totals = self._totals(given, station_height, RINGS if rings else 1, work)
        silent = replace(work, advance=lambda _: None)
        if given.depth.any():
            totals.sums[..., ATTRACTION] -= self._plate(given, totals, silent)
        if self.masses.water_level < 0:
            # Ground below the geoid counts as zero in the indirect effect, wet or dry.
            at_sea_level = GridTerrain(self.grids, replace(self.masses, water_level=0.0))
            placed = replace(given, height=totals.height)
            rule = "free" if station_height == "dem" else station_height
            again = at_sea_level._totals(placed, rule, totals.sums.shape[1], silent)
            totals.sums[..., CONDENSATION] = again.sums[..., CONDENSATION]
        return self._results(given, totals, rings)

    def _totals(self, given: "_Given", rule: str, rings: int, work: Work) -> _Totals:
        count = len(given.x)
        totals = _Totals(
            no_sums(count * rings).reshape(count, rings, SUM_FIELDS),
            given.height.copy(),
            np.full(count, np.nan),
            np.zeros(count),
            np.zeros(count, bool),
            np.zeros(count, bool),
        )
        radii = given.radius[:, None] * (np.arange(1, rings + 1) / rings)
        uses = self._layers_used(given)
        cells = np.array([nested.cell for nested in self._nested])
        for index, layer in enumerate(self._layers):
            u, v = layer.pages.lattice.indices(given.x, given.y, given.crs)
            end = np.full(count, math.inf)
            for later in range(len(cells) - 1, index, -1):
                end[uses[later]] = self._nested[index].handover(self._nested[later])
            wanted = uses[index] & ~totals.void & (totals.reached < np.minimum(given.radius, end))
            for first in (False, True):
                members = np.flatnonzero(wanted & (totals.started != first))
                if not len(members):
                    continue
                reach = np.clip(radii[members], totals.reached[members, None], end[members, None])
                request = Request(
                    u[members],
                    v[members],
                    totals.height[members],
                    given.depth[members],
                    reach if first else np.column_stack([totals.reached[members], reach]),
                    rule if first else "free",
                    first,
                )
                _add(totals, members, layer, request, work)
        return totals

    def _layers_used(self, given: "_Given") -> list[Flags]:
        """A station uses the grids that have a height under it, and last the coarsest."""
        uses = [
            ~np.isnan(sample(nested.own, *nested.own.lattice.indices(given.x, given.y, given.crs)))
            for nested in self._nested[:-1]
        ]
        last = self._nested[-1].whole.lattice
        on_last = last.holds(*last.indices(given.x, given.y, given.crs))
        return [*uses, on_last & self.holds(given.x, given.y, given.crs) if uses else on_last]

    def _plate(self, given: "_Given", totals: _Totals, work: Work) -> Floats:
        """The sums for level ground at the station's height, over the area that the grids cover."""
        flat = [
            ElevationGrid(
                grid.lattice, lambda rows, columns, grid=grid: grid.read(rows, columns) * 0
            )  # type: ignore[misc]
            for grid in self.grids
        ]
        dry = replace(self.masses, water_density=0.0, water_level=0.0)
        level = replace(given, height=np.zeros(len(given.x)))
        plate = GridTerrain(flat, dry, self.curvature)
        return plate._totals(level, "free", totals.sums.shape[1], work).sums[..., ATTRACTION]

    def _results(self, given: "_Given", totals: _Totals, rings: bool) -> GridEffects:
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
        partial = (whole[:, TO_GAP] < given.radius**2) | (share < _SURELY_PARTIAL)
        filled = whole[:, TO_FILLED] < given.radius**2
        return GridEffects(
            correction_mgal=correction[:, -1],
            indirect_effect=indirect[:, -1] - to_geoid * math.pi * datum**2,
            points=np.rint(np.where(failed, 0, totals.points)).astype(np.int64),
            coverage=np.where(failed, 0.0, np.where(partial, np.minimum(share, 0.9999), 1.0)),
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
        )


@dataclass(frozen=True)
class _Given:
    x: Floats
    y: Floats
    height: Floats
    radius: Floats
    depth: Floats
    crs: str | None


def _checked(stations: Stations, rule: str) -> _Given:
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
    for index in np.flatnonzero(~((radius > 0) & (radius <= MAX_RADIUS)))[:1]:
        cause = f"a radius of {radius[index]:g} m is not between 0 and {MAX_RADIUS / 1000:g} km"
        raise GeodesyError(f"{cause}; check its unit", int(index))
    return _Given(x, y, height, radius, depth, stations.crs)


def _add(totals: _Totals, members: Integers, layer: Layer, request: Request, work: Work) -> None:
    """Add a layer's disc to its stations' totals; after the first layer, only its outer ring."""
    first = request.needs_near_zone
    answer = layer.answer(request, work if first else replace(work, advance=lambda _: None))
    sums = answer.sums
    if first:
        totals.height[members], totals.grid_height[members] = answer.height, answer.surface
        totals.void[members], totals.started[members] = answer.void, True
    else:
        sums = sums[:, 1:]
        sums[..., :TO_FILLED] -= answer.sums[:, :1, :TO_FILLED]
    totals.points[members] += sums[:, -1, AREA] / answer.cell_area
    if not first:
        so_far = totals.sums[members]
        sums[..., :TO_FILLED] += so_far[..., :TO_FILLED]
        sums[..., TO_FILLED:] = np.minimum(sums[..., TO_FILLED:], so_far[..., TO_FILLED:])
    totals.sums[members], totals.reached[members] = sums, request.radii[:, -1]


def _counter(progress: Callable[[int], object] | None) -> Callable[[float], None]:
    """Turn fractions of stations into the whole numbers that a progress bar takes."""
    done = 0.0

    def advance(stations: float) -> None:
        nonlocal done
        before, done = done, done + stations
        if progress is not None:
            progress(round(done) - round(before))

    return advance
