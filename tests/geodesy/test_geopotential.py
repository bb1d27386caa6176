"""Sums of spherical harmonics, against scipy's functions and closed forms."""

from dataclasses import astuple, replace

import numpy as np
import pytest

from regrav.formats.icgem import read_coefficients
from regrav.geodesy.errors import GeodesyError
from regrav.geodesy.geopotential import GravityModel, ModelField, SphericalField, fields
from regrav.geodesy.inverse_distance import surrounding_nodes
from regrav.geodesy.normal_gravity import GRS80
from support.harmonics import GRAVITY, RADIUS, Field
from support.icgem import MODEL

pytest.importorskip("pyharm")

LAT = np.array([-90, -61.3, 0, 12.5, 45, 89.999, 90])
LON = np.array([20, 359, -120, 180, 7, 33, -70.0])


def normal_model(degree=12):
    cosine, sine = np.zeros((2, degree + 1, degree + 1))
    for n, j in ({0: -1} | GRS80.zonals).items():
        cosine[n, 0] = -j / np.sqrt(2 * n + 1)
    return GravityModel("normal", GRS80.gm, 6378137.0, cosine, sine, "tide_free")


@pytest.fixture(scope="module")
def model():
    read = read_coefficients(MODEL)
    return GravityModel(read.name, read.gm, read.radius, read.cosine, read.sine, read.tide_system)


def test_the_normal_field_has_no_anomalies():
    found = ModelField(normal_model()).at_points(LAT, LON, 0)
    assert found.g_mgal == pytest.approx(GRS80.surface_gravity(LAT) * 1e5, abs=1e-7)
    assert np.abs([found.zeta, found.anomaly_mgal, found.xi_arcsec, found.eta_arcsec]).max() < 1e-7


def test_a_displaced_point_mass_in_closed_form():
    """A mass on the axis at 0.5 a has C_n0 = (m / M) 0.5^n / sqrt(2n + 1)."""
    base, share, degrees = normal_model(60), 1e-5, np.arange(61)
    base.cosine[:, 0] += share * 0.5**degrees / np.sqrt(2 * degrees + 1)
    found = ModelField(base).at_points(LAT, LON, 3000)
    radius, angle = GRS80.geocentric(LAT, 3000)
    axial, polar = radius * np.cos(angle), radius * np.sin(angle) - 6378137.0 / 2
    distance, normal, phi = np.hypot(axial, polar), GRS80.vector(LAT, 3000), np.radians(LAT)
    pull = share * GRS80.gm / distance**3
    down = normal.down + pull * (axial * np.cos(phi) + polar * np.sin(phi))
    south = pull * (polar * np.cos(phi) - axial * np.sin(phi)) - normal.north
    assert found.potential - normal.potential == pytest.approx(share * GRS80.gm / distance)
    assert found.g_mgal == pytest.approx(np.hypot(down, south) * 1e5, abs=1e-6)
    assert found.xi_arcsec == pytest.approx(np.degrees(np.arctan2(south, down)) * 3600, abs=1e-6)
    telluroid = GRS80.vector(LAT, 3000 - found.zeta)
    assert telluroid.potential == pytest.approx(found.potential, abs=1e-5, rel=0)


def test_the_spherical_approximation_against_scipy():
    field, base = Field.random(2, 20), normal_model(20)
    scaled = field.coefficients * GRAVITY * RADIUS / GRS80.gm
    model = replace(base, cosine=base.cosine + scaled.real, sine=-scaled.imag)
    found = SphericalField(model, radius=RADIUS, gravity=GRAVITY).at_points(LAT, LON)
    quantities = np.array([found.zeta, found.xi_arcsec, found.eta_arcsec])
    assert quantities == pytest.approx(field.geoid_at(LAT, LON), abs=1e-4)
    assert found.anomaly_mgal == pytest.approx(np.diagonal(field.anomalies(LAT, LON)), abs=1e-4)


@pytest.mark.parametrize("lons", [[10.0], [-51, -50.5, -50], np.arange(0, 360, 5), [-180, 0, 180]])
def test_a_grid_equals_its_points(model, lons):
    lats = np.array([-90, -30, 30, 90])
    field, (east, north) = ModelField(model), np.meshgrid(lons, lats)
    on_grid, at_points = field.on_grid(lats, lons, 500), field.at_points(north, east, 500)
    assert np.reshape(astuple(on_grid), (9, -1)) == pytest.approx(
        np.array(astuple(at_points)), abs=1e-6, rel=0
    )


def test_batches_and_threads_change_nothing(model, monkeypatch):
    lat, lon = np.random.default_rng(1).uniform(-90, 90, (2, 150))
    monkeypatch.setattr(fields, "_TERMS_A_BATCH", 1)
    one, three = (ModelField(model).at_points(lat, lon, 0, threads=n) for n in (1, 3))
    assert np.array_equal(astuple(one), astuple(three))
    assert one.zeta[-1] == pytest.approx(ModelField(model).at_points(lat[-1], lon[-1]).zeta[0])


def test_levelled_heights_stand_on_the_quasigeoid(model):
    found = ModelField(model).at_points(LAT, LON, 1000, levelled=True)
    assert found.height - found.zeta == pytest.approx(np.full(7, 1000), abs=1e-6)


def test_the_permanent_tide_follows_ekman(model):
    """Ekman (1989): mean less zero tide is 9.9 - 29.6 sin² cm, and -30.4 + 91.2 sin² µGal."""
    systems = ("tide_free", "zero_tide", "mean_tide")
    free, zero, mean = (ModelField(model.in_tide_system(s)).at_points(LAT, LON) for s in systems)
    sin2 = np.sin(np.radians(LAT)) ** 2
    assert 100 * (mean.zeta - zero.zeta) == pytest.approx(9.9 - 29.6 * sin2, abs=0.2)
    # His Earth is a sphere; at the ellipsoid's poles a change of C20 counts for 1 % more.
    assert 100 * (zero.zeta - free.zeta) == pytest.approx(0.3 * (9.9 - 29.6 * sin2), abs=0.1)
    assert 1000 * (mean.g_mgal - zero.g_mgal) == pytest.approx(-30.4 + 91.2 * sin2, abs=0.3)


def test_a_tide_system_is_converted_once(model):
    zero = model.in_tide_system("zero_tide")
    assert zero.cosine[2, 0] - model.cosine[2, 0] == pytest.approx(-4.17e-9, abs=1e-11)
    assert zero.in_tide_system("zero_tide") is zero
    back = zero.in_tide_system("mean_tide").in_tide_system("tide_free")
    assert (back.cosine[2, 0], back.direct_tide) == pytest.approx((model.cosine[2, 0], 0), 1e-14)
    with pytest.raises(GeodesyError, match="no tide system"):
        replace(model, tide_system="unknown").in_tide_system("zero_tide")


def test_refusals(model):
    with pytest.raises(GeodesyError, match="not the Earth's"):
        replace(model, gm=4.9028e12, radius=1738e3)
    with pytest.raises(GeodesyError, match="beyond a pole"):
        ModelField(model).at_points(91, 0)


def test_inverse_square_weights_and_the_seam_of_a_global_grid():
    lats, lons = np.array([0, 0.001]), np.array([0, 0.001])
    weights = 1 / np.array([1 + 4, 9 + 4, 1 + 4, 9 + 4])
    found = surrounding_nodes(lats, lons, 0.0005, 0.00025).weights[:, 0]
    assert found == pytest.approx(weights / weights.sum())
    seam = surrounding_nodes(np.array([-5, 5.0]), np.arange(0, 360, 10.0), 0, -5)
    assert seam.columns[:, 0].tolist() == [35, 0, 35, 0]
    assert seam.weights[:, 0] == pytest.approx([0.25] * 4)
