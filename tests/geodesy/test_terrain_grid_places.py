"""The grid engine on the globe, at edges and voids, and on nested grids."""

import math

import numpy as np
import pytest
from pyproj import Proj

from regrav.geodesy.terrain.grid import (
    IN_VOID,
    OFF_GRID,
    ElevationGrid,
    GridTerrain,
    Lattice,
    Stations,
)
from support.terrain import ROCK, hills, in_plane, level, nodes_of, plane_grid


def swell(east, north):
    """Smooth enough for any fine lattice to give the same surface."""
    return 900 + 700 * np.sin(east / 2500 + 1) * np.cos(north / 3100 + 0.5)


@pytest.fixture(scope="module")
def on_a_plane():
    return in_plane(plane_grid(swell, 30.0, 210), 0, 0, swell(0, 0), 6000).correction_mgal[0]


def about(lon, lat, lattice):
    """The correction at a station with the swell about it, on any lattice."""
    x, y = nodes_of(lattice)
    if not lattice.geographic:
        x, y = Proj(lattice.crs)(x, y, inverse=True)
    heights = swell(*Proj(proj="aeqd", lon_0=lon, lat_0=lat, ellps="GRS80")(x, y))
    terrain = GridTerrain([ElevationGrid.from_array(lattice, heights)])
    effects = terrain.effects(Stations([lon], [lat], swell(0, 0), 6000))
    assert effects.coverage[0] == 1
    return effects.correction_mgal[0]


@pytest.mark.parametrize(
    ("lon", "lat", "west"),
    [(10, 0, 9.85), (-70, -33, -70.15), (-70, 60, 289.85), (-179.99, -17, 179.86)],
)
def test_the_same_hills_anywhere_in_degrees(on_a_plane, lon, lat, west):
    lattice = Lattice(west, lat + 0.07, 1 / 2400, -1 / 3600, 505, 721)
    assert about(lon, lat, lattice) == pytest.approx(on_a_plane, rel=1e-3)


@pytest.mark.parametrize(
    ("crs", "lon", "lat", "step"),
    [
        ("EPSG:32719", -71.9, -33, 30),
        ("EPSG:3857", 20, 60, 60),  # its metres are twice too short there
        ("EPSG:2227", -121.5, 37.5, 100),  # feet
        ("EPSG:3031", 40, -89.98, 30),  # the pole is inside the circle
    ],
)
def test_the_same_hills_in_any_projection(on_a_plane, crs, lon, lat, step):
    x, y = Proj(crs)(lon, lat)
    lattice = Lattice(x - 215.3 * step, y - 215.6 * step, step, step, 432, 432, crs)
    assert about(lon, lat, lattice) == pytest.approx(on_a_plane, rel=1e-3)


@pytest.mark.parametrize("place", [(179.99, 10), (-180, -40), (0, 89), (0, 90), (77, -89.7)])
def test_a_global_grid_has_no_seam_and_no_hole_at_the_poles(place):
    exact = abs(place[1]) > 89  # as the manual advises within four cells of a pole
    lattice = Lattice(-180, -90, 0.25, 0.25, 721, 1440)
    terrain = GridTerrain([ElevationGrid.from_array(lattice, np.full((721, 1440), 100.0))])
    effects = terrain.effects(Stations([place[0]], [place[1]], 1100, 250_000), "free", exact=exact)
    expected = 2 * math.pi * ROCK * (251_000 - math.hypot(250_000, 1000))
    assert (effects.coverage[0], effects.failures) == (1, {})
    assert effects.correction_mgal[0] == pytest.approx(expected, rel=1e-3)


def test_stations_at_and_beyond_the_edge():
    x, y = [0, 5000, 5000, 5001, 4000], [0, 0, 5000, 0, 0]
    effects = in_plane(plane_grid(level(500)), x, y, 600, 2000, "free")
    whole = 2 * math.pi * ROCK * (2100 - math.hypot(2000, 100))
    assert effects.failures == {3: OFF_GRID}
    assert effects.correction_mgal[:3] == pytest.approx(whole * np.array([1, 0.5, 0.25]), rel=1e-3)
    segment = 1 / 3 - math.sqrt(3) / (4 * math.pi)
    assert effects.coverage == pytest.approx([1, 0.5, 0.25, 0, 1 - segment], abs=2e-3)
    assert effects.nearest_gap[4] == pytest.approx(1000, rel=0.1)


def slope_with_a_hole(centre, radius):
    def ground(x, y):
        return np.where(np.hypot(x - centre, y) < radius, np.nan, 2000 + 0.3 * x + 0.1 * y)

    return plane_grid(ground)


def test_a_small_void_is_filled_and_measured():
    whole, holed = (in_plane(slope_with_a_hole(1500, r), 0, 0, 2000, 4000) for r in (0, 300))
    assert holed.correction_mgal == pytest.approx(whole.correction_mgal, abs=1e-5)
    assert (whole.filled[0], holed.coverage[0]) == (0, 1)
    assert holed.filled[0] == pytest.approx((300 / 4000) ** 2, rel=0.05)
    assert holed.nearest_filled[0] == pytest.approx(1200, rel=0.1)


def test_a_large_void_is_a_gap_and_not_a_pit():
    whole, holed = (in_plane(slope_with_a_hole(2500, r), 0, 0, 2000, 4000) for r in (0, 1200))
    assert 0.8 * whole.correction_mgal[0] < holed.correction_mgal[0] < whole.correction_mgal[0]
    assert 0.9 < holed.coverage[0] + holed.filled[0] < 0.99


def test_a_station_in_or_beside_a_void_is_not_computed():
    effects = in_plane(slope_with_a_hole(0, 1000), [0, 1010, 2000], 0, 2300, 1500)
    assert effects.failures == {0: IN_VOID, 1: IN_VOID}
    assert np.isnan(effects.correction_mgal).tolist() == [True, True, False]


@pytest.mark.parametrize("x", [0, 590, 1500], ids=["inside", "at its edge", "outside"])
def test_a_fine_grid_in_a_coarse_one_counts_no_ground_twice(x):
    def slope(x, y):
        return 4000 + 0.3 * x

    grids = [plane_grid(slope, 100.0, 110), plane_grid(slope, 10.0, 60)]
    nested, alone = (in_plane(own, x, 5, slope(x, 5), 9000) for own in (grids, grids[:1]))
    assert nested.correction_mgal == pytest.approx(alone.correction_mgal, rel=5e-4)
    assert nested.indirect_effect == pytest.approx(alone.indirect_effect, abs=2e-5)
    assert nested.coverage[0] == 1


def test_the_fine_grid_wins_where_it_has_heights():
    def knoll(x, y):
        return 500 + 60 * np.exp(-(x * x + y * y) / 120**2)

    nested = [plane_grid(level(500), 200.0, 20), plane_grid(knoll, 10.0, 60)]
    ours, expected = (
        in_plane(grids, 0, 0, 560, 3000) for grids in (nested, plane_grid(knoll, 10.0, 310))
    )
    assert ours.correction_mgal == pytest.approx(expected.correction_mgal, rel=1e-3)


def test_only_the_neighbourhood_of_the_stations_is_read():
    lattice, read = Lattice(0, 0, 30, 30, 200_000, 200_000, None), []

    def window(rows, columns):
        x, y = lattice.coordinates(*np.meshgrid(np.r_[columns], np.r_[rows]))
        read.append(x.size)
        return hills(x, y).astype(np.float32)

    effects = in_plane(ElevationGrid(lattice, window), [1e5, 5.9e6], [1e5, 4e6], 0, 5000, "dem")
    assert (effects.correction_mgal > 0.5).all()
    assert sum(read) < 3e6
