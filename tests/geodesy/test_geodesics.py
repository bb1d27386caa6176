import math

import pytest

from regrav.geodesy.ellipsoid import GRS67, WGS84
from regrav.geodesy.errors import GeodesyError
from regrav.geodesy.geodesics import geodesic, puissant, utm_zone
from support import shared


def turn(first, second):
    return (first - second + 180) % 360 - 180


def test_geodesics_match_karneys_test_set_to_a_tenth_of_a_millimetre():
    rows = shared("public/geopotential/GeodTest-500.dat").read_text().splitlines()
    assert len(rows) == 500
    for row in rows:
        lat1, lon1, start, lat2, lon2, end, length, _, reduced, _ = map(float, row.split())
        line = geodesic(lat1, lon1, lat2, lon2, WGS84)
        assert line.distance == pytest.approx(length, abs=1e-4)
        # An azimuth's error moves the other end by the reduced length times that angle.
        for error in (turn(line.azimuth, start), turn(line.back_azimuth, end + 180)):
            assert abs(math.radians(error) * reduced) < 1e-4


def test_a_degree_of_the_equator():
    line = geodesic(0, 179.5, 0, -179.5, WGS84)
    assert (line.azimuth, line.back_azimuth) == (90, 270)
    assert line.distance == pytest.approx(6378137 * math.pi / 180, abs=1e-6)


@pytest.mark.parametrize("north", [-0.1, 0, 0.1])
@pytest.mark.parametrize("east", [-0.1, 0, 0.1])
def test_puissant_is_the_geodesic_on_short_lines_in_every_direction(north, east):
    ends = (-20, -45, -20 + north, -45 + east)
    if not north and not east:
        with pytest.raises(GeodesyError, match="coincident"):
            puissant(*ends)
        return
    line, true = puissant(*ends), geodesic(*ends, GRS67)
    assert line.distance == pytest.approx(true.distance, abs=0.005)
    assert abs(turn(line.azimuth, true.azimuth)) < 0.05 / 3600
    assert abs(turn(line.back_azimuth, true.back_azimuth)) < 0.05 / 3600


def test_utm_zones():
    assert [utm_zone(lon) for lon in (-180, -48.1, -47.9, 179.9, 181, -183)] == [
        1,
        22,
        23,
        60,
        1,
        60,
    ]
