import math

import numpy as np
import pytest
from scipy.integrate import dblquad

from regrav.geodesy.terrain import condensation, prisms
from regrav.geodesy.terrain.model import rock_equivalent_height


def over_triangle(corners, integrand):
    """Adaptive quadrature of integrand(distance, z), collapsed at the first corner."""
    a, b, c = np.array(corners)
    doubled = abs(np.cross(b - a, c - a)[2])

    def collapsed(v, u):
        x, y, z = a + u * (b - a) + u * v * (c - b)
        return integrand(math.hypot(x, y), z) * u * doubled

    return dblquad(collapsed, 0, 1, 0, 1, epsabs=1e-7, epsrel=1e-7)[0]


def line(distance, z):
    return 1 / distance - 1 / math.hypot(distance, z)


TRIANGLES = {
    "above": ((100.0, 20.0, 50.0), (300.0, -40.0, 120.0), (220.0, 180.0, 10.0)),
    "across the level": ((100.0, 20.0, -50.0), (300.0, -40.0, 120.0), (220.0, 180.0, -10.0)),
    "at the station": ((0.0, 0.0, 0.0), (90.0, 10.0, 40.0), (-20.0, 70.0, -35.0)),
    "under a tower": ((0.0, 0.0, -25.0), (90.0, 10.0, -40.0), (-20.0, 70.0, -5.0)),
    "side in line with the station": ((50.0, 0.0, 5.0), (150.0, 0.0, 15.0), (80.0, 60.0, -70.0)),
}


@pytest.mark.parametrize("corners", TRIANGLES.values(), ids=TRIANGLES)
def test_prism_equals_quadrature_in_either_winding(corners):
    expected = over_triangle(corners, line)
    assert prisms.prism_integral(*corners) == pytest.approx(expected, rel=1e-6)
    assert prisms.prism_integral(*corners[::-1]) == pytest.approx(expected, rel=1e-6)


def test_a_hill_and_its_mirror_valley_attract_alike():
    hill = TRIANGLES["above"]
    valley = [(x, y, -z) for x, y, z in hill]
    assert prisms.prism_integral(*valley) == pytest.approx(prisms.prism_integral(*hill))


def test_a_triangle_without_area_has_no_mass():
    assert prisms.prism_integral((1.0, 1.0, 5.0), (2.0, 2.0, 9.0), (4.0, 4.0, 1.0)) == 0


@pytest.mark.parametrize("level", [-60.0, -30.0, -10.0, 40.0, 130.0])
@pytest.mark.parametrize("turn", range(3))
def test_water_in_all_four_cases(level, turn):
    corners = TRIANGLES["across the level"]
    x, y, z = np.array(corners).T
    u, v = np.meshgrid(*[(np.arange(1500) + 0.5) / 1500] * 2)
    east, north, up = (w[0] + u * (w[1] - w[0]) + u * v * (w[2] - w[1]) for w in (x, y, z))
    r = np.hypot(east, north)
    doubled = abs((x[1] - x[0]) * (y[2] - y[0]) - (x[2] - x[0]) * (y[1] - y[0]))
    expected = np.mean((up < level) * (1 / np.hypot(r, up) - 1 / np.hypot(r, level)) * u) * doubled
    turned = corners[turn:] + corners[:turn]
    assert prisms.water_integral(*turned, level) == pytest.approx(expected, rel=1e-4, abs=1e-9)


@pytest.mark.parametrize("corners", TRIANGLES.values(), ids=TRIANGLES)
def test_condensation_equals_quadrature(corners):
    def change(distance, z):
        there, here = (800 + z) / distance, 800 / distance
        return math.asinh(there) - there - math.asinh(here) + here

    lifted = [(x, y, z + 800) for x, y, z in corners]
    assert condensation.condensation_integral(*lifted, 800.0, 0.0) == pytest.approx(
        over_triangle(corners, change), rel=1e-3
    )


def test_the_series_joins_the_closed_form():
    ratio = condensation.SERIES_LIMIT
    assert condensation.column_series(ratio) == pytest.approx(math.asinh(ratio) - ratio, rel=1e-7)


def test_a_lake_becomes_rock_of_the_same_weight():
    height = rock_equivalent_height(np.array([1000.0]), np.array([267.0]), 1000.0)
    assert height == pytest.approx([1000 - 267 + 100])
