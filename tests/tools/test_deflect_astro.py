import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from support import FIXTURES, run
from support.plumb_lines import (
    ARCSECOND,
    GRAVITY,
    PLACES,
    column,
    direction,
    frame,
    place,
    sight,
    table,
    tilted,
)

HEADER = "station,lat,lon,astro_lat,astro_lon"
XI_ETA = ("xi_arcsec", "eta_arcsec")
TILTS = [(7, 12), (-7, 12), (7, -12), (-7, -12)]
everywhere = pytest.mark.parametrize(("lat", "lon"), PLACES.values(), ids=PLACES)


def astro(text, *options):
    return run("deflect", "astro", "-", "--format", "csv", *options, stdin=text)


@everywhere
def test_components_and_azimuths_against_vectors(lat, lon):
    rows, true_azimuths = [], [20, 130, 200, 359.9999]
    for tilt, azimuth, altitude in zip(TILTS, true_azimuths, (25, -15, 10, 30), strict=True):
        zenith = direction(tilted(lat, lon, *tilt))
        target = frame(altitude, azimuth)[2] @ frame(lat, lon)
        rows.append([azimuth, lat, lon, *zenith, *sight(*zenith, target)])
    found = astro(table(f"{HEADER},astro_azimuth,zenith", rows)).rows
    assert column(found, *XI_ETA) == pytest.approx(np.array(TILTS), abs=1e-3)
    assert column(found, "full_laplace_azimuth_deg") == pytest.approx(
        true_azimuths, abs=2e-3 / 3600
    )


@everywhere
def test_the_short_laplace_azimuth_is_right_for_a_level_sight(lat, lon):
    zenith = direction(tilted(lat, lon, 7, -12))
    observed = sight(*zenith, frame(0, 70)[2] @ frame(lat, lon))[0]
    (row,) = astro(table(f"{HEADER},azimuth", [["A", lat, lon, *zenith, observed]])).rows
    assert float(row["laplace_azimuth_deg"]) == pytest.approx(70, abs=2e-3 / 3600)
    assert float(row["laplace_correction_arcsec"]) == pytest.approx(
        (70 - observed) * 3600, abs=2e-3
    )
    assert "full_laplace_azimuth_deg" not in row


@everywhere
def test_polar_motion_against_a_turned_earth(lat, lon):
    pole = np.array([0.3 * ARCSECOND, -0.45 * ARCSECOND, 1])  # y counts towards 90° west
    second = np.cross(pole, [1, 0, 0])
    turned = np.array([np.cross(second, pole), second, pole])
    zenith = direction(turned @ tilted(lat, lon, 2, -3))
    azimuth = sight(*zenith, turned @ (frame(0, 70)[2] @ frame(lat, lon)))[0]
    row = ["A", lat, lon, *zenith, azimuth]
    by_option = astro(table(f"{HEADER},azimuth", [row]), "--polar-motion", "0.3/0.45")
    by_column = astro(table(f"{HEADER},azimuth,xp_mas,yp_mas", [[*row, 300, 450]]))
    for done in (by_option, by_column):
        assert column(done.rows, *XI_ETA) == pytest.approx([2, -3], abs=1e-4)
        assert column(done.rows, "laplace_azimuth_deg") == pytest.approx(70, abs=1e-4 / 3600)


@everywhere
def test_normal_curvature_against_the_field_of_a_flattened_earth(lat, lon):
    def zenith(height):
        r = place(lat, lon, height)
        size = np.linalg.norm(r)
        oblate = 1.5 * 1.08263e-3 * (6378137 / size) ** 2 * ([1, 1, 3] - 5 * (r[2] / size) ** 2)
        return direction(3.986005e14 * r / size**3 * (1 + oblate) - 7.292115e-5**2 * r * [1, 1, 0])

    text = table(f"{HEADER},height", [["A", *zenith(0), *zenith(3000), 3000]])
    bent = 0.513 * np.sin(np.radians(2 * lat))
    assert column(astro(text).rows, "xi_arcsec") == pytest.approx(bent, abs=0.01)
    assert column(astro(text, "--plumb-line").rows, *XI_ETA) == pytest.approx([0, 0], abs=0.01)


@pytest.mark.parametrize(("north", "east"), [(1, 2), (-1, 2), (1, -2), (-1, -2)])
def test_anomalous_curvature_against_a_buried_mass(north, east):
    def gravity(*point):
        arm = np.array([north * 5e3, east * 5e3, -20e3]) - point
        return 3e5 * arm / np.linalg.norm(arm) ** 3 - [0, 0, GRAVITY]

    def tilt(height):
        return gravity(0, 0, height)[:2] / gravity(0, 0, height)[2] / ARCSECOND

    steps = np.array([[1, 0, 0], [0, 1, 0]]) + np.array([0, 0, 500])
    gradient = [(gravity(0, 0, 500)[2] - gravity(*step)[2]) * 1e8 for step in steps]
    row = ["A", 0, -48, *direction(tilted(0, -48, *tilt(1000))), 1000, *gradient]
    done = astro(table(f"{HEADER},height,gradient_north,gradient_east", [row]), "--plumb-line")
    assert np.abs(tilt(1000) - tilt(0)).min() > 0.1
    assert column(done.rows, *XI_ETA) == pytest.approx(tilt(0), abs=0.002)


def test_the_publications_extreme_reduction_and_an_untouched_azimuth():
    text = f"{HEADER},height,azimuth,zenith\nA,-35,-50,-35,-50,2000,90,45\n"
    (row,) = astro(text, "--plumb-line").rows
    assert float(row["plumb_line_xi_arcsec"]) == pytest.approx(0.32, abs=0.005)
    assert float(row["full_laplace_azimuth_deg"]) == 90


def test_the_published_deflection_at_piripiri_in_several_spellings():
    for text in (
        f"{HEADER}\nP,4 07 09.53 S,41 34 56.73 W,4 07 09.92 S,41 35 05.11 W\n",
        "PONTO;LAT. AST.;LAT. GEO.;LONG. AST.;LONG. GEO.\n"
        "P;-4°07'09,92\";-4°07'09,53\";-41°35'05,11\";-41°34'56,73\"\n",
        "lat lon astronomic_lat lon_astro\n-4:07:09.53 318:25:03.27 -4:07:09.92 -41:35:05.11",
        run("astrog-c", FIXTURES / "meneses-1981/c-piripiri.dat", "--table", "stations").out,
    ):
        found = column(astro(text).rows[:1], *XI_ETA, "deflection_arcsec")
        assert found == pytest.approx([-0.39, -8.358, 8.367], abs=1e-3)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("B,10,20,10 12 0,20", "station B: a deflection of 12.0 arc minutes .* its latitudes"),
        ("B,10,-20,10,20", "the signs of its longitudes"),
        ("B,10,20,,", "station B has no astronomical position"),
    ],
)
def test_a_typing_error_is_named_and_the_rest_computed(row, cause):
    done = astro(f"{HEADER}\nA,10,20,10.001,20\n{row}\n")
    assert (done.status, [r["xi_arcsec"][:3] for r in done.rows]) == (3, ["3.5", ""])
    assert re.search(f"<stdin>:3: .*{cause}", done.err)
    assert "station B" in astro(f"{HEADER}\n{row}\n").error()


def test_doubts_and_refusals():
    assert "check the minutes" in astro(f"{HEADER}\nA,10,20,10 1 2,20\n").err
    assert astro(f"{HEADER}\nA,10,20,10.05,20\n", "--max-deflection", 200).status == 0
    assert "too near the pole" in astro(f"{HEADER}\nA,89.95,20,89.95,25\n").err
    plain = f"{HEADER}\nA,10,20,10,20\n"
    assert "A has no height" in astro(plain, "--plumb-line").error()
    assert "under 1" in astro(plain, "--polar-motion", "120/350").error(2)
    assert "unknown ellipsoid" in astro(plain, "--ellipsoid", "flat").error(2)
    assert "none for astro_lon" in astro(f"{HEADER}\nA,10,20,10,\n").error()
    assert "no column astro_lat" in astro("station,lat,lon\nA,10,20\n").error()
    with_pole = f"{HEADER},pole_x,pole_y\nA,10,20,10,20,0.1,0.2\n"
    assert "already" in astro(with_pole, "--polar-motion", "-0.1/0.2").error(2)
    assert "no value for pole_x" in astro(with_pole + "B,10,20,10,20,,\n").error()


@given(st.lists(st.text("0123456789 .-NSW:", max_size=8), min_size=7, max_size=7))
def test_any_cells_give_a_result_or_a_message(cells):
    done = astro(
        table(f"{HEADER},height,azimuth", [["A", 1, 2, 1, 2, 3, 4], cells]), "--plumb-line"
    )
    assert done.status in (0, 1, 3)
    assert "internal error" not in done.err
    assert "nan" not in done.out
