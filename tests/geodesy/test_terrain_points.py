import math

import numpy as np
import pytest
from pyproj import Proj
from scipy.integrate import quad
from scipy.spatial import Delaunay

from regrav.geodesy.errors import GeodesyError
from regrav.geodesy.terrain.model import Masses
from regrav.geodesy.terrain.points import LocalGrid, terrain_from_points
from regrav.geodesy.terrain.prisms import prism_integral, water_integral
from support.terrain import GAMMA_45, ROCK, WATER, G


def rings(radius, profile, spokes=720):
    r, angle = np.meshgrid(np.geomspace(1, radius, 160), np.arange(spokes) * 2 * np.pi / spokes)
    return r * np.cos(angle), r * np.sin(angle), profile(r)


def at_origin(height, points, radius, **options):
    return terrain_from_points(([0], [0], [height]), points, radius, geographic=False, **options)


def hills(east, north):
    return (
        300 + 450 * np.sin(east / 1900) * np.cos(north / 1300) + 90 * np.sin((east + north) / 410)
    )


def test_flat_ground_has_no_correction_and_the_plate_term_alone():
    points = rings(5000, lambda r: np.full_like(r, 1000), spokes=36)
    for closed_form in (False, True):
        effects = at_origin(1000, points, 5001, closed_form=closed_form)
        assert effects.correction_mgal[0] == 0
        assert effects.indirect_effect[0] == pytest.approx(-math.pi * G * 2670 * 1e6 / GAMMA_45)


@pytest.mark.parametrize("slope", [-0.3, 0.3], ids=["peak", "valley"])
def test_cone(slope):
    effects = at_origin(3000, rings(5000, lambda r: 3000 + slope * r), 5001)
    expected = 2 * math.pi * ROCK * 5000 * (1 - 1 / math.hypot(1, slope))
    assert effects.correction_mgal[0] == pytest.approx(expected, rel=5e-5)
    # A cone adds the same from every ring.
    assert effects.correction_rings[0, :8].sum() == pytest.approx(0.4 * expected, rel=0.03)


def test_edge_of_a_slab_is_half_of_a_missing_cylinder():
    angle = np.arange(720) * 2 * np.pi / 720
    along = np.concatenate([-np.geomspace(0.2, 3990, 300), np.geomspace(0.2, 3990, 300)])
    x = np.concatenate([4000 * np.cos(angle + 0.001), np.full(600, -0.005), np.full(600, 0.005)])
    y = np.concatenate([4000 * np.sin(angle + 0.001), along, along])
    effects = at_origin(700, (x, y, np.where(x > 0, 500, 700)), 4001)
    expected = math.pi * ROCK * (4000 + 200 - math.hypot(4000, 200))
    assert effects.correction_mgal[0] == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize("level", [0, 250])
def test_conical_island_in_a_sea_or_a_lake(level):
    def column(r):
        def missing(depth):
            return 1 - r / math.hypot(r, depth)

        water = missing(0.2 * r) - missing(400) if 0.2 * r > 400 else 0
        return 2 * math.pi * (ROCK * missing(0.2 * r) - WATER * water)

    points = rings(6000, lambda r: level + 400 - 0.2 * r)
    effects = at_origin(level + 400, points, 6001, masses=Masses(water_level=level))
    assert effects.correction_mgal[0] == pytest.approx(quad(column, 0, 6000)[0], rel=5e-5)


def test_closed_indirect_effect_of_a_cone_against_its_potentials():
    def column(r):
        there, here = 2000 - 0.3 * r, 2000
        return 2 * math.pi * (r * (math.asinh(there / r) - math.asinh(here / r)) - (there - here))

    expected = G * 2670 / GAMMA_45 * (quad(column, 0, 5000)[0] - math.pi * 2000**2)
    effects = at_origin(2000, rings(5000, lambda r: 2000 - 0.3 * r), 5001, closed_form=True)
    assert effects.indirect_effect[0] == pytest.approx(expected, abs=1e-5)


def by_the_book(station, lon, lat, height, radius):
    """PROJ's projection, Qhull's triangles and the manual's rules, one triangle at a time."""
    east, north = Proj(proj="aeqd", lon_0=station[0], lat_0=station[1], ellps="GRS80")(lon, lat)
    near = np.hypot(east, north) <= radius
    vertices = np.vstack([np.column_stack([east, north, height - station[2]])[near], [0, 0, 0]])
    total = 0.0
    for corners in vertices[Delaunay(vertices[:, :2]).simplices]:
        (x, y, z), (u, v) = corners.mean(axis=0), corners[1:] - corners[0]
        area, r = abs(u[0] * v[1] - u[1] * v[0]) / 2, math.hypot(x, y)
        if r > 15_000 and area < 500_000:
            total += area * ROCK * (1 / r - 1 / math.hypot(r, z))
            if z < -station[2]:
                total += area * WATER * (1 / math.hypot(r, z) - 1 / math.hypot(r, station[2]))
        else:
            a, b, c = map(tuple, corners)
            total += ROCK * prism_integral(a, b, c) + WATER * water_integral(a, b, c, -station[2])
    return total, near.sum()


@pytest.mark.parametrize(
    ("lon0", "lat0", "radius"),
    [(-44.5, -22.5, 20e3), (179.95, 64, 20e3), (20, 89.85, 8e3), (10, 45, 250e3)],
)
def test_scattered_points_agree_with_an_independent_triangulation(lon0, lat0, radius):
    random = np.random.default_rng(5)
    east, north = random.uniform(-1.3 * radius, 1.3 * radius, (2, 8000))
    lon, lat = Proj(proj="aeqd", lon_0=lon0, lat_0=lat0, ellps="GRS80")(east, north, inverse=True)
    height = hills(east, north)
    chosen = np.flatnonzero((np.hypot(east, north) < 0.5 * radius) & (height > 0))[:3]
    stations = lon[chosen], lat[chosen], height[chosen]
    points = [np.delete(column, chosen) for column in (lon, lat, height)]
    effects = terrain_from_points(stations, points, radius)
    expected, counts = zip(
        *(by_the_book(s, *points, radius) for s in np.transpose(stations)), strict=True
    )
    assert effects.points.tolist() == list(counts)
    assert effects.correction_mgal == pytest.approx(expected, abs=1e-4)


@pytest.fixture(scope="module")
def lattice():
    lon, lat = np.meshgrid(np.arange(150) / 1200 - 44.5, np.arange(150) / 1200 - 22.5)
    height = hills((lon + 44.5) * 1e5, (lat + 22.5) * 1e5)
    keep = np.hypot(lon + 44.46, lat + 22.47) > 0.006  # a void
    return lon[keep].round(6), lat[keep].round(6), height[keep]


@pytest.mark.parametrize("inner_radius", [0.1, 300])
def test_mending_gives_the_result_of_triangulating_afresh(lattice, inner_radius):
    random = np.random.default_rng(2)
    lon, lat, height = (column[77:22000:700].copy() for column in lattice)
    lon[::2] += random.uniform(0, 1 / 1200, len(lon[::2]))
    samples = np.column_stack([125 * np.mgrid[:9, :9].reshape(2, -1).T, np.arange(81.0)])
    grids = {5: LocalGrid(lon[5] - 0.004, lat[5] - 0.004, samples)}
    options = {"local_grids": grids, "inner_radius": inner_radius}
    mended = terrain_from_points((lon, lat, height), lattice, 3000, **options)
    afresh = terrain_from_points((lon, lat, height), lattice, 3000, afresh=True, **options)
    assert mended.failures == afresh.failures
    assert len(mended.failures) < 3
    assert mended.correction_mgal == pytest.approx(afresh.correction_mgal, abs=1e-6, nan_ok=True)
    assert mended.coverage == pytest.approx(afresh.coverage, abs=1e-7)


def test_neither_threads_nor_the_order_of_points_change_the_result(lattice):
    stations = [column[9000:9040] for column in lattice]
    one = terrain_from_points(stations, lattice, 2000, threads=1)
    shuffled = np.random.default_rng(0).permutation(np.transpose(lattice)).T
    three = terrain_from_points(stations, shuffled, 2000, threads=3)
    assert one.correction_mgal.tobytes() == three.correction_mgal.tobytes()


def test_stations_on_an_edge_and_a_corner_are_computed_and_those_beyond_are_not(lattice):
    lon, lat, _ = lattice
    x = [lon.min(), -44.4371, -44.4371, lon.min() - 0.002]
    y = [lat.min(), lat.min(), lat.max(), -22.44]
    effects = terrain_from_points((x, y, [300] * 4), lattice, 3000)
    assert effects.coverage[:3] == pytest.approx([0.25, 0.5, 0.5], abs=0.01)
    assert list(effects.failures) == [3]
    assert "outside" in effects.failures[3]
    assert np.isnan(effects.correction_mgal[3])


def test_stations_on_different_continents_share_a_run(lattice):
    far = (lattice[0] + 180, -lattice[1], lattice[2])
    both = [np.concatenate(columns) for columns in zip(lattice, far, strict=True)]
    stations = [[near[11000], there[11000]] for near, there in zip(lattice, far, strict=True)]
    effects = terrain_from_points(stations, both, 3000)
    assert effects.points[0] == effects.points[1] > 3000


@pytest.mark.parametrize("offset", [0, 50])
def test_collinear_points_are_named(offset):
    along = np.linspace(-900, 900, 10)
    effects = at_origin(10, (along, 0.5 * along + offset, along), 2000)
    assert "collinear" in effects.failures[0]


def test_a_local_grid_sample_replaces_the_point_under_it():
    x, y = (100.0 * np.mgrid[-5:6, -5:6]).reshape(2, -1)
    grid = LocalGrid(0, 0, np.column_stack([x, y, np.full(len(x), 40.0)]))
    effects = at_origin(40, (x, y, np.full(len(x), 90.0)), 1000, local_grids={0: grid})
    assert (effects.points[0], effects.correction_mgal[0]) == (120, 0)


@pytest.mark.parametrize(("height", "radius"), [(math.nan, 100), (5, 0), (5, math.inf)])
def test_impossible_input_is_refused_with_its_index(height, radius):
    with pytest.raises(GeodesyError) as refusal:
        terrain_from_points(([0, 1], [0, 1], [5, height]), ([], [], []), [100, radius])
    assert refusal.value.index == 1
