import csv
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from regrav.geodesy.errors import GeodesyError
from regrav.geodesy.stokes import (
    KASANSKY,
    RICE,
    TEMPLATES,
    Integration,
    SphericalGrid,
    StokesKernel,
    at_points,
    by_template,
    on_grid,
    shortfalls,
)
from regrav.geodesy.stokes.polar import inner_zone
from support import FIXTURES, shared
from support.harmonics import ARCSECONDS, GRAVITY, RADIUS, Field, axis, cap_factors, relative_rms

WHOLE = Integration(gravity=GRAVITY)
# Both poles, the four quadrants, and both sides of the date line and of Greenwich.
LAT = np.array([90, -90, 89.3, -88.7, 41.3, 35.1, -23.4, -33.9, 12.3, 12.3, -5.0, 0.0])
LON = np.array([10, 200, 33, -120.4, 12.6, -97.2, -51.1, 151.2, 179.7, -179.7, 359.9, 0.0])


def sampled(field, lat, lon):
    return SphericalGrid.from_axes(lat, lon, field.anomalies(lat, lon))


@cache
def world():
    field = Field.random(2, 20)
    return field, sampled(field, axis(-90, 90, 2), axis(-180, 180, 2))


def stacked(geoid):
    return np.array([geoid.n, geoid.xi_arcsec, geoid.eta_arcsec])


@pytest.mark.parametrize("degree", [2, 3, 10, 40])
def test_the_kernels_have_the_spectrum_of_equation_3_4_5(degree):
    assert cap_factors(degree, np.pi * RADIUS) == pytest.approx(1, abs=1e-7)
    kept = cap_factors(degree, np.pi * RADIUS, StokesKernel(10))
    assert kept == pytest.approx(float(degree > 10), abs=1e-7)


def test_the_printed_kernel_table_is_doubled_from_110_degrees():
    def half_kernel(degrees):
        return StokesKernel().slope(np.radians(degrees)) * np.sin(np.radians(degrees)) / 2

    assert half_kernel([0.5, 1, 2, 5, 10, 30, 50]) == pytest.approx(
        [-116, -59, -30, -13, -8, -4, -2], abs=0.6
    )
    assert half_kernel([70, 90]) == pytest.approx([-0.1, 1.4], abs=0.1)
    assert 2 * half_kernel([110, 130]) == pytest.approx([4, 3], abs=0.5)
    assert 2 * half_kernel([150, 170]) == pytest.approx([1.5, 0.2], abs=0.1)


def test_the_inner_zone_has_the_coefficients_of_rices_three_gradients():
    arcsec = inner_zone(StokesKernel(), 100 / RADIUS).shares[1:, 1:] * ARCSECONDS / 981000
    straight, diagonal = 0.02625, 0.01856  # from 0.105, which is 0.10513 rounded
    from_north = np.array([-1, -1, 0, 1, 1, 1, 0, -1]) * np.tile([straight, diagonal], 4)
    assert arcsec[0] == pytest.approx(from_north, abs=4e-5)
    assert arcsec[1] == pytest.approx(np.roll(from_north, 2), abs=4e-5)


@pytest.mark.parametrize("name", TEMPLATES)
def test_template_radii_are_the_printed_ones(name):
    with (FIXTURES / "meneses-1981" / "templates" / f"{name}.csv").open() as table:
        printed = [row["radius_km"] for row in csv.DictReader(table)]
    assert len(printed) == {"rice": 56, "kasansky": 24}[name]
    for text, radius in zip(printed, TEMPLATES[name].radii[-len(printed) :], strict=True):
        in_last_digits = round(radius / 1000 * 10 ** len(text.partition(".")[2]))
        assert abs(in_last_digits - int(text.replace(".", ""))) <= 1


def test_a_compartment_is_worth_a_thousandth_of_a_second_per_milligal():
    for ring in RICE.compartments(StokesKernel(), 1.0)[::11]:
        radial = np.hypot(*ring.shares[1:]).sum() / RICE.sectors
        assert radial * ARCSECONDS / 981000 == pytest.approx(0.001, rel=1e-5)
    for ring in KASANSKY.compartments(StokesKernel(), 1.0)[::11]:
        axial = np.abs(ring.shares[1:]).sum(axis=1) / KASANSKY.sectors
        assert axial * ARCSECONDS / 981000 == pytest.approx(0.001, rel=1e-4)


@pytest.mark.parametrize(("degree", "order"), [(2, 1), (2, 2), (3, 1), (9, 9), (20, 1), (24, 13)])
def test_single_harmonics(degree, order):
    field, lat, lon = Field.single(degree, order), axis(-90, 90, 3), axis(0, 360, 3)
    found = stacked(on_grid(sampled(field, lat, lon), lat, lon, WHOLE))
    assert relative_rms(found, field.geoid(lat, lon)).max() < 0.005


def test_a_zonal_harmonic_has_no_eta_and_degrees_0_and_1_have_no_geoid():
    lat, lon = axis(-90, 90, 3), axis(0, 357, 3)
    zonal = Field.single(4, 0)
    values = zonal.anomalies(lat, lon) + 20 + 30 * np.sin(np.radians(lat))[:, None]
    found = stacked(on_grid(SphericalGrid.from_axes(lat, lon, values), lat, lon, WHOLE))
    assert found == pytest.approx(zonal.geoid(lat, lon), abs=0.01)


@pytest.mark.parametrize(
    ("lat", "lon"),
    [
        (axis(-90, 90, 2), axis(-180, 180, 2)),
        (axis(-90, 90, 2)[::-1], axis(0, 358, 2)[::-1]),
        (axis(-89, 89, 2), axis(1, 359, 2)),
        (axis(-90, 90, 2), np.arange(135) * 360 / 135),
        (axis(-90, 90, 2), (axis(0, 358, 2) + 180) % 360 - 180),
        (axis(-90, 90, 180 / 84).round(3), axis(-10, 370, 2)),
    ],
    ids=["seam", "reversed", "cells", "odd-columns", "wrapping-axis", "rounded-overlapping"],
)
def test_points_all_over_the_globe_from_every_kind_of_global_grid(lat, lon):
    field = world()[0]
    found = stacked(at_points(sampled(field, lat, lon), LAT, LON, WHOLE))
    assert found == pytest.approx(field.geoid_at(LAT, LON), abs=0.005)


@pytest.mark.parametrize(("lat", "lon"), [(40, 20), (40, -100), (-30, -50), (-30, 140), (-17, 180)])
def test_the_geoid_rises_over_a_mass_and_the_zenith_leans_away_from_it(lat, lon):
    offsets = axis(-2, 2, 0.1)
    bump = 50 * np.exp(-(offsets[:, None] ** 2 + offsets**2) / 0.2)
    grid = SphericalGrid.from_axes(lat + offsets, lon + offsets, bump)
    east, west = (lon + 180.4) % 360 - 180, (lon - 0.4) % 360
    found = at_points(grid, [lat + 0.4, lat - 0.4, lat, lat], [lon, lon, east, west], WHOLE)
    assert (found.n > 1).all()
    assert found.xi_arcsec[0] > 2 > -2 > found.xi_arcsec[1]
    assert found.eta_arcsec[2] > 2 > -2 > found.eta_arcsec[3]


@pytest.mark.parametrize("radius", [2e3, 40e3, 130e3, 160e3, 400e3])
@pytest.mark.parametrize("wong_gore", [0, 30])
def test_a_cap_holds_the_part_that_theory_gives_it(radius, wong_gore):
    field = Field.single(60, 35)
    grid = sampled(field, axis(-35, -25, 0.1), axis(174, 186, 0.1))
    lat, lon = np.array([-30, -30.63, -29.11]), np.array([180, -179.26, 178.94])
    how = replace(WHOLE, radius=radius, wong_gore_degree=wong_gore)
    expected = field.geoid_at(lat, lon) * cap_factors(60, radius, StokesKernel(wong_gore))
    assert relative_rms(stacked(at_points(grid, lat, lon, how)), expected).max() < 5e-4


def test_a_cap_over_the_pole_of_a_polar_grid():
    field = Field.single(30, 2)
    grid = sampled(field, axis(-90, -70, 0.5), axis(0, 359, 1))
    lat, lon = np.array([-90, -88.8, -86.0]), np.array([0, 123.4, -70])
    found = stacked(at_points(grid, lat, lon, replace(WHOLE, radius=15e5)))
    assert relative_rms(found, field.geoid_at(lat, lon) * cap_factors(30, 15e5)).max() < 1e-3


def test_a_small_cap_is_right_up_to_the_edge_of_the_grid():
    grid = SphericalGrid.from_axes(axis(0, 1, 0.1), axis(0, 1, 0.1), np.full((11, 11), 100.0))
    found = at_points(grid, 0.15, 0.85, replace(WHOLE, radius=20e3))
    assert [*found.xi_arcsec, *found.eta_arcsec] == pytest.approx([0, 0], abs=1e-9)
    assert found.n == pytest.approx(100e-5 * 20e3 / GRAVITY, rel=0.02)


@pytest.mark.parametrize("radius", [None, 30e3, 200e3])
@pytest.mark.parametrize("south", [-3, 55])
def test_the_fft_gives_what_the_sums_give_on_rough_data(radius, south):
    lat, lon = axis(south, south + 6, 0.1), axis(170, 185, 0.1)
    grid = SphericalGrid.from_axes(lat, lon, np.random.default_rng(2).normal(0, 30, (61, 151)))
    how = replace(WHOLE, radius=radius, partial=True)
    whole = stacked(on_grid(grid, lat, lon, how))
    rows, columns = [0, 7, 30, 60], [0, 150, 71, 3]
    singly = stacked(at_points(grid, lat[rows], lon[columns], replace(how, threads=1)))
    assert whole[:, rows, columns] == pytest.approx(singly, abs=1e-9)


def test_results_do_not_depend_on_the_threads():
    grid = world()[1]
    one, three = (
        stacked(on_grid(grid, grid.latitudes, grid.longitudes, replace(WHOLE, threads=threads)))
        for threads in (1, 3)
    )
    assert one.tobytes() == three.tobytes()


def test_an_output_grid_of_any_spacing():
    field, grid = world()
    lat, lon = axis(-20, -10, 0.2), np.linspace(170.1, 190.3, 48)
    found = stacked(on_grid(grid, lat, lon, WHOLE))
    assert relative_rms(found, field.geoid(lat, lon)).max() < 2e-4


def test_a_regional_grid_on_a_worldwide_axis():
    lat, lon = axis(-10, 10, 1), axis(170, 190, 1)
    grid = sampled(world()[0], lat, lon)
    found = on_grid(grid, lat, axis(-180, 179, 1), WHOLE).n
    assert np.isnan(found[:, 11:350]).all()
    assert np.roll(found, 10, axis=1)[:, :21] == pytest.approx(on_grid(grid, lat, lon, WHOLE).n)


def test_the_wong_gore_kernel_is_blind_to_its_degrees():
    field, grid = world()
    rest = Field(field.coefficients * (np.arange(21) > 8)[:, None])
    found = stacked(at_points(grid, LAT, LON, replace(WHOLE, wong_gore_degree=8)))
    assert found == pytest.approx(rest.geoid_at(LAT, LON), abs=0.005)


@pytest.mark.parametrize("radius", [None, 500e3])
def test_an_outer_grid_brings_the_far_zone_and_the_fine_one_the_detail(radius):
    field, outer = world()
    lat, lon = axis(-36, -24, 0.2), axis(173, 187, 0.2)
    bump = 40 * np.exp(-((lat[:, None] + 30) ** 2 + (lon - 180) ** 2) / 0.5)
    fine = SphericalGrid.from_axes(lat, lon, field.anomalies(lat, lon) + bump)
    inside = lat[26:35], lon[30:41]
    detail = stacked(on_grid(SphericalGrid.from_axes(lat, lon, bump), *inside, WHOLE))
    found = stacked(on_grid(fine, *inside, replace(WHOLE, outer=outer, radius=radius)))
    assert found == pytest.approx(field.geoid(*inside) + detail, abs=0.005)


# A compartment's plain mean overstates a uniform gradient by ring_integral² / 6.
@pytest.mark.parametrize(("template", "agreement"), [(RICE, 0.005), (KASANSKY, 0.01)])
@pytest.mark.parametrize("radius", [None, 350e3])
def test_templates_agree_with_the_grid_integration(template, agreement, radius):
    grid, how = world()[1], replace(WHOLE, radius=radius)
    zones = by_template(grid, LAT, LON, template, how)
    expected = stacked(at_points(grid, LAT, LON, how))
    assert relative_rms(stacked(zones.summed()), expected).max() < agreement
    counted = template.radii[1:] <= (radius or np.inf)
    assert (np.isfinite(zones.xi_arcsec[:, 1:-1]) == counted).all()


def test_a_uniform_gradient_gives_each_ring_its_share():
    lat = lon = axis(-1, 1, 0.05)
    grid = SphericalGrid.from_axes(lat, lon, np.radians(lat)[:, None] * RADIUS / 1000 + 0 * lon)
    zones = by_template(grid, 0, 0, RICE, Integration(gravity=9.81))
    exact = -np.diff(0.10513 * RICE.radii + 0.124e-7 * RICE.radii**2, prepend=0) / 1000  # 3.7.8
    by_means = exact * (1 + RICE.ring_integral**2 / 6) * np.sinc(1 / RICE.sectors)
    assert zones.xi_arcsec[0, 0] == pytest.approx(exact[0], rel=1e-4)
    assert zones.xi_arcsec[0, 1:25] == pytest.approx(by_means[1:25], rel=1e-4)
    assert zones.summed().eta_arcsec == pytest.approx(0, abs=1e-9)


def test_a_wide_inner_zone_is_exact_on_a_smooth_field():
    field, grid = world()
    found = stacked(at_points(grid, LAT, LON, replace(WHOLE, inner_radius=50e3)))
    assert found == pytest.approx(field.geoid_at(LAT, LON), abs=0.005)


def test_what_cannot_be_computed_is_not():
    values = np.ones((41, 41))
    values[30, 30] = np.nan
    grid = SphericalGrid.from_axes(axis(58, 62, 0.1), axis(0, 4, 0.1), values)
    lat, lon = [60, 60, 61.1, 57], [2, 0.8, 2.9, 2]
    how = Integration(radius=50e3)
    lacks = shortfalls(grid, lat, lon, how)
    assert lacks.cut.tolist() == [False, True, False, True]
    assert lacks.beside_void.tolist() == [False, False, True, False]
    assert np.isnan(at_points(grid, lat, lon, how).n).tolist() == [False, True, True, True]
    lenient = at_points(grid, lat, lon, replace(how, partial=True))
    assert np.isnan(lenient.n).tolist() == [False, False, False, True]


@pytest.mark.parametrize("cap", [3.3, 47.0, 180.0])
def test_voids_are_counted_within_the_cap(cap):
    lat, lon = axis(-89, 89, 2), axis(1, 359, 2)
    void = np.random.default_rng(3).random((90, 180)) < 0.3
    grid = SphericalGrid.from_axes(lat, lon, np.where(void, np.nan, 1.0))
    for here, there in zip(np.radians(LAT[2:]), np.radians(LON[2:]), strict=True):
        phi, turn = np.radians(lat)[:, None], np.radians(lon) - there
        cosine = np.sin(here) * np.sin(phi) + np.cos(here) * np.cos(phi) * np.cos(turn)
        expected = (void & (cosine >= np.cos(np.radians(cap)))).sum()
        assert grid.void_count(np.degrees(here), np.degrees(there), cap) == expected


@pytest.mark.parametrize(
    ("lat", "lon", "cause"),
    [
        ([0, 1, 3], [0, 1], "evenly spaced"),
        ([0], [0, 1], "two rows"),
        ([80, 90, 100], [0, 1], "beyond a pole"),
        ([0, 1], np.arange(0, 370, 7), "does not divide"),
    ],
)
def test_unusable_grids_are_refused(lat, lon, cause):
    with pytest.raises(GeodesyError, match=cause):
        SphericalGrid.from_axes(lat, lon, np.zeros((len(lat), len(lon))))


def test_egm96_closes_on_the_global_quarter_degree_grid():
    field = Field.from_model(shared("public/geopotential/EGM96.gfc.gz"), 120)
    lat, lon = axis(-90, 90, 0.25), axis(-180, 180, 0.25)
    found = stacked(on_grid(sampled(field, lat, lon), lat[::24], lon, WHOLE))
    assert relative_rms(found, field.geoid(lat[::24], lon)).max() < 1e-4
