"""The normal field and the anomalies, against published constants and closed forms."""

import csv

import numpy as np
import pytest
from scipy.integrate import quad

from regrav.geodesy.anomalies import anomalies, atmosphere_mgal, spherical_cap_mgal
from regrav.geodesy.errors import GeodesyError
from regrav.geodesy.normal_gravity import GRS67, GRS80, WGS84, named_field
from regrav.geodesy.scattered import grid_linearly
from support import FIXTURES, shared


def test_severo_table_2():
    found = (
        GRS80.ellipsoid.semiminor_axis,
        GRS80.ellipsoid.eccentricity_squared,
        GRS80.vector(0, 0).potential,
        GRS80.equatorial_gravity,
        GRS80.polar_gravity,
    )
    with (FIXTURES / "severo-2013" / "expected-grs80.csv").open() as stream:
        for row, value in zip(csv.DictReader(stream), found, strict=True):
            unit = 10.0 ** -len(row["value"].split(".")[1])
            assert abs(value - float(row["value"])) <= unit, row
    assert GRS80.zonals[2] == pytest.approx(108263e-8, rel=1e-11)


@pytest.mark.parametrize(
    ("field", "equator", "pole", "within"),
    [(WGS84, 978032.53359, 983218.49378, 1e-4), (GRS67, 978031.845, 983217.730, 3e-3)],
)
def test_moura_tables_1_1_and_1_2(field, equator, pole, within):
    assert field.surface_gravity([0, -90]) * 1e5 == pytest.approx([equator, pole], abs=within)


@pytest.mark.parametrize("field", [GRS67, GRS80, WGS84])
def test_the_ellipsoid_is_level_and_the_series_is_somigliana(field):
    lat = np.linspace(-90, 90, 37)
    vector = field.vector(lat, 0)
    assert np.ptp(vector.potential) < 1e-6
    assert np.abs(vector.north).max() < 1e-13
    assert vector.down == pytest.approx(field.surface_gravity(lat), abs=1e-13)


def test_gravity_at_height_against_the_reference_points():
    path = shared("public/geopotential/EGM96_reference_points.csv")
    points = np.genfromtxt(path, delimiter=",", names=True)
    gamma = GRS80.gravity(points["lat_deg"], points["h_m"]) * 1e5
    assert gamma == pytest.approx(points["gamma_mgal"], abs=2e-6)


@pytest.mark.parametrize("lat", [0, 29, -60, 90])
def test_mean_gravity_gives_the_normal_potential_on_everest(lat):
    number = GRS80.vector(lat, 0).potential - GRS80.vector(lat, 8848).potential
    assert number / GRS80.mean_gravity(lat, 8848) == pytest.approx(8848, abs=4e-4)


def test_the_second_order_term_of_severo_33_lessens_the_reduction():
    gamma, a, h = GRS80.equatorial_gravity, 6378137, 3000
    second = gamma - GRS80.gravity(0, [h, -h]).mean()
    assert second == pytest.approx(-3 * gamma * h**2 / a**2, rel=0.02)


def test_fields_by_name():
    assert named_field("SIRGAS 2000") is named_field("grs-80") is GRS80
    with pytest.raises(GeodesyError, match="WGS84"):
        named_field("Clarke")


def test_moura_1_9_to_1_13():
    found = anomalies(979000, 30, 1000, 3.5, 2670, GRS67)
    gamma = 978031.85 * (1 + 0.0053024 / 4 - 0.0000059 * 3 / 4)
    free_air = 979000 - gamma + 308.6
    assert found.free_air == pytest.approx(free_air, abs=1e-8)
    assert found.simple_bouguer == pytest.approx(free_air - 41.9 * 2.67, abs=1e-8)
    assert found.complete_bouguer == pytest.approx(free_air - 41.9 * 2.67 + 3.5, abs=1e-8)
    assert found.helmert == pytest.approx(free_air + 3.5, abs=1e-8)


@pytest.mark.parametrize("height", [50, 1000, 4000, 8000])
def test_the_cap_against_quadrature_of_thin_caps(height):
    radius = 6371000
    top, angle = radius + height, 166735 / radius

    def shell(r):
        chord = np.sqrt(r**2 + top**2 - 2 * r * top * np.cos(angle))
        return (r / top) ** 2 * (1 + (r - top * np.cos(angle)) / chord)

    expected = 2 * np.pi * 6.6743e-11 * 2670e5 * quad(shell, radius, top)[0]
    assert spherical_cap_mgal(height) == pytest.approx(expected, abs=1e-4)
    assert spherical_cap_mgal(-height) == -spherical_cap_mgal(height)


def test_the_atmosphere_is_the_mass_of_the_air_above():
    height = np.array([0, 1000, 3000, 5000])
    pressure = 101325 * (1 - 2.25577e-5 * height) ** 5.25588
    expected = 4 * np.pi * 6.6743e-11 * pressure / 9.8 * 1e5
    assert atmosphere_mgal(height) == pytest.approx(expected, abs=0.012)


def test_corrected_anomalies_vanish_on_a_normal_earth_with_a_cap_and_air():
    height = np.array([0, 500, 4000])
    g = GRS80.gravity(50, height) * 1e5 + spherical_cap_mgal(height, 2400) - atmosphere_mgal(height)
    found = anomalies(g, 50, height, 0, 2400, corrected=True)
    assert found.complete_bouguer == pytest.approx([0, 0, 0], abs=1e-8)


def test_gridding_keeps_a_plane_across_the_date_line_and_averages_repeats():
    lon, lat = np.array([179, -179, 179, -179, -179.0]), np.array([0, 0, 2, 2, 2.0])
    values = lon % 360 + 3 * lat + [0, 0, 0, 1, -1]
    found = grid_linearly(lon, lat, values, np.array([179.5, 180.5, 181.5]), np.array([0.5, 1.5]))
    assert found[:, :2] == pytest.approx(np.array([[181, 182], [184, 185]]))
    assert np.isnan(found[:, 2]).all()
