import numpy as np
import pytest

from regrav.formats.grids import Grid, Lattice, write_grid
from support import shared
from support.astrogravimetric import REGIONS, model_loop, near_zone, places_about, withheld
from support.plumb_lines import GRAVITY, frame, place, pull


@pytest.mark.parametrize("region", REGIONS)
def test_gravity_improves_the_withheld_station_of_egm96(region, tmp_path):
    pytest.importorskip("pyharm")
    loop = model_loop(shared("public/geopotential/EGM96.gfc.gz"), *REGIONS[region], tmp_path)
    assert loop.with_gravity < 0.1
    assert loop.without_gravity > 10 * loop.with_gravity


def test_gravity_finds_a_mass_between_the_stations(tmp_path):
    lat, lon = -25.5, -49.0
    masses = [(lat + 0.1, lon - 0.15, 25e3, 2e5), (lat - 9, lon + 8, 200e3, 3e8)]

    def anomaly(*position):
        arms = [(place(a, b, -depth) - place(*position), gm) for a, b, depth, gm in masses]
        down = sum(-frame(*position)[2] @ arm * gm / np.linalg.norm(arm) ** 3 for arm, gm in arms)
        return 1e5 * (down - 2 * GRAVITY * pull(masses, *position)[0] / 6371e3)

    west, _, south, _ = near_zone(lat, lon)
    lattice = Lattice(west, south, 0.1, 0.1, 71, 61)
    values = np.array([[anomaly(y, x) for x in lattice.x] for y in lattice.y])
    write_grid(Grid(lattice, values, unit="mGal"), str(tmp_path / "anomalies.tif"))
    places = places_about(lat, lon)
    true = np.array([pull(masses, *position)[1:] for position in places])
    loop = withheld(places, true, tmp_path / "anomalies.tif", tmp_path)
    assert loop.with_gravity < 0.1
    assert loop.without_gravity > 2
