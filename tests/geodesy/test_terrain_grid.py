"""The grid engine against analytic cases, and its quick sums against its exact ones."""

import math

import numpy as np
import pytest
from scipy.integrate import dblquad, quad

from regrav.geodesy.errors import GeodesyError
from regrav.geodesy.terrain.grid import GridTerrain, Stations
from regrav.geodesy.terrain.model import Masses
from support.terrain import GAMMA_45, ROCK, WATER, G, hills, in_plane, level, plane_grid

both_ways = pytest.mark.parametrize("exact", [False, True], ids=["quick", "exact"])


def close_to(expected):
    """The accuracy that the manual states for a flat Earth."""
    return lambda ours: (abs(ours - expected) <= 0.005 + 0.001 * abs(expected)).all()


@both_ways
def test_flat_ground_has_the_plate_term_alone(exact):
    effects = in_plane(plane_grid(level(1000)), 13, 31, 1000, 4000, exact=exact)
    assert effects.correction_mgal[0] == pytest.approx(0, abs=1e-9)
    assert effects.indirect_effect[0] == pytest.approx(-math.pi * G * 2670 * 1e6 / GAMMA_45)
    assert (effects.coverage[0], effects.failures) == (1, {})


@both_ways
@pytest.mark.parametrize("place", [(0, 0), (25, 25), (13.7, -41.2)])
def test_an_inclined_plane(exact, place):
    def height(x, y):
        return 3000 + 0.4 * x - 0.3 * y

    def sector(angle):
        return 1 - 1 / math.hypot(1, 0.5 * math.cos(angle))

    def condensed(r, angle):
        there = here + 0.5 * r * math.cos(angle)
        return r * (math.asinh(there / r) - math.asinh(here / r)) - (there - here)

    here = height(*place)
    effects = in_plane(plane_grid(height), *place, here, 4000, exact=exact)
    assert close_to(ROCK * 4000 * quad(sector, 0, 2 * math.pi)[0])(effects.correction_mgal)
    potential = dblquad(condensed, 0, 2 * math.pi, 0, 4000)[0] - math.pi * here**2
    assert effects.indirect_effect[0] == pytest.approx(G * 2670 / GAMMA_45 * potential, abs=2e-5)


@both_ways
@pytest.mark.parametrize("water_level", [0, 250])
def test_an_island(exact, water_level):
    def height(r):
        return water_level - 300 + 700 * np.exp(-((r / 1500) ** 2))

    def column(r):
        def missing(depth):
            return 1 - r / math.hypot(r, depth)

        depth = height(0) - height(r)
        return 2 * math.pi * (ROCK * missing(depth) - WATER * max(missing(depth) - missing(400), 0))

    grid = plane_grid(lambda x, y: height(np.hypot(x, y)), 20.0, 205)
    masses = Masses(water_level=water_level)
    effects = in_plane(grid, 0, 0, height(0), 4000, masses=masses, exact=exact)
    assert close_to(quad(column, 0, 4000, limit=200)[0])(effects.correction_mgal)


@both_ways
def test_a_tower_misses_a_cylinder_of_rock(exact):
    effects = in_plane(plane_grid(level(500)), 11, 7, 620, 4000, "free", exact=exact)
    expected = 2 * math.pi * ROCK * (4000 + 120 - math.hypot(4000, 120))
    assert close_to(expected)(effects.correction_mgal)


@both_ways
def test_a_ship_misses_rock_less_water(exact):
    effects = in_plane(plane_grid(level(-800)), 11, 7, 0, 4000, "free", exact=exact)
    expected = 2 * math.pi * (ROCK - WATER) * (4000 + 800 - math.hypot(4000, 800))
    assert close_to(expected)(effects.correction_mgal)
    assert effects.indirect_effect[0] == pytest.approx(0, abs=1e-7)


def test_a_ground_station_above_a_flat_grid_gets_a_small_mound():
    x, y = (axis.ravel() for axis in np.meshgrid(*[np.linspace(0, 90, 10)] * 2))
    effects = in_plane(plane_grid(level(500), 90.0, 60), x, y, 510, 5000)
    assert 0 < effects.correction_mgal.min() < effects.correction_mgal.max() < 0.15
    assert effects.grid_height == pytest.approx(500)


def test_the_rule_dem_moves_the_station_onto_the_surface():
    grid = plane_grid(hills)
    moved = in_plane(grid, 100, -250, 0, 3000, "dem")
    assert moved.height[0] == pytest.approx(hills(100, -250), abs=1e-3)
    there = in_plane(grid, 100, -250, moved.height, 3000)
    assert moved.correction_mgal == pytest.approx(there.correction_mgal, abs=1e-6)


def test_curvature_of_a_plateau_below_a_summit():
    """Newton's integral over a spherical cap of missing rock, 1500 m thick."""
    earth, thickness, radius = 6371000.0, 1500.0, 166_700.0

    def ring(angle, r):
        squared = (earth - r) ** 2 + 4 * earth * r * math.sin(angle / 2) ** 2
        return r * r * math.sin(angle) * (earth - r * math.cos(angle)) / squared**1.5

    cap = dblquad(ring, earth - thickness, earth - 1e-3, 0, radius / earth)[0]
    grid = plane_grid(level(500), 1000.0, 170)
    effects = in_plane(grid, 300, 200, 500 + thickness, radius, "free", curvature=True)
    flat = 2 * math.pi * ROCK * (radius + thickness - math.hypot(radius, thickness))
    expected = 2 * math.pi * ROCK * cap
    assert abs(expected - flat) > 2
    assert effects.correction_mgal[0] == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("rule", ["ground", "dem", "free"])
@pytest.mark.parametrize("curvature", [False, True])
def test_quick_sums_agree_with_exact_ones_off_the_nodes_and_on_a_coast(rule, curvature):
    random = np.random.default_rng(3)
    grid = plane_grid(lambda x, y: hills(x, y) - 500 + random.normal(0, 8, x.shape), 80.0, 70)
    x, y = random.uniform(-1500, 1500, (2, 12))
    height = np.maximum(hills(x, y) - 500 + random.normal(0, 15, 12), 0)
    quick, exact = (
        in_plane(grid, x, y, height, 4000, rule, curvature=curvature, exact=exact)
        for exact in (False, True)
    )
    assert close_to(exact.correction_mgal)(quick.correction_mgal)
    assert quick.indirect_effect == pytest.approx(exact.indirect_effect, abs=1e-5)


def test_the_result_is_continuous_across_cells():
    x = np.arange(-100.0, 300.0, 0.05)
    y = 0.37 * x + 11
    effects = in_plane(plane_grid(hills), x, y, hills(x, y) + 5, 4000)
    assert np.ptp(effects.correction_mgal) > 0.25
    assert abs(np.diff(effects.correction_mgal)).max() < 0.003
    assert abs(np.diff(effects.indirect_effect, 2)).max() < 1e-5


def test_a_result_depends_on_neither_threads_nor_other_stations():
    x, y = np.random.default_rng(4).uniform(-12_000, 12_000, (2, 700))
    grid = plane_grid(hills, 50.0, 330)
    one, three = (in_plane(grid, x, y, hills(x, y), 4000, threads=n) for n in (1, 3))
    alone = in_plane(grid, x[5], y[5], hills(x[5], y[5]), 4000)
    assert one.correction_mgal.tobytes() == three.correction_mgal.tobytes()
    assert one.indirect_effect.tobytes() == three.indirect_effect.tobytes()
    assert alone.correction_mgal[0] == one.correction_mgal[5]


def test_each_ring_of_an_inclined_plane_adds_the_same():
    effects = in_plane(plane_grid(lambda x, y: 3000 + 0.4 * x), 0, 0, 3000, 4000, rings=True)
    assert effects.correction_rings.sum() == pytest.approx(effects.correction_mgal[0])
    assert effects.correction_rings[0] == pytest.approx(effects.correction_mgal[0] / 20, abs=0.005)


def test_progress_counts_every_station_once():
    steps = []
    in_plane(plane_grid(hills), np.linspace(-900, 900, 300), 0, 600, 2000, progress=steps.append)
    assert sum(steps) == 300


@pytest.mark.parametrize(
    ("height", "radius", "cause"),
    [(math.nan, 100, "not a possible station"), (0, 0, "radius of 0 m"), (0, 2e6, "its unit")],
)
def test_impossible_stations_are_refused(height, radius, cause):
    with pytest.raises(GeodesyError, match=cause):
        GridTerrain([plane_grid(hills)]).effects(Stations([0], [0], height, radius, None))
