import numpy as np
import pytest
from pyproj import Proj

from support import FIXTURES, run
from support.plumb_lines import PLACES, column, pull, table

FOLDER = FIXTURES / "simulated" / "deflections"
HEADER = "station,lat,lon,xi_arcsec,eta_arcsec"
BOTH = f"{HEADER},gravimetric_xi,gravimetric_eta"
XI_ETA = ("xi_arcsec", "eta_arcsec")
OFFSETS = np.array([(-3, -3), (-3, 3), (3, 3), (3, -3), (0, 4), (1, -4), (0, 0.5), (1, 1)]) / 10
# The far zone is (1, 2) everywhere, so P has (6, 8).
KNOWN = f"{HEADER}\nA,0,0,2,2\nB,0,1,3,1\nC,1,0,1,5\nD,1,1,0,0\n"
NEAR = f"{HEADER}\nA,0,0,1,0\nB,0,1,2,-1\nC,1,0,0,3\nD,1,1,-1,-2\n"
TARGET = "P,0.5,0.5,5,6\n"
JOINED = f"{BOTH}\nA,0,0,2,2,1,0\nB,0,1,3,1,2,-1\nC,1,0,1,5,0,3\nD,1,1,0,0,-1,-2\n"


@pytest.fixture
def interpolate(tmp_path):
    """Run the command with each argument that holds lines put in a file."""

    def ran(*arguments, style="csv"):
        given = list(arguments)
        for number, text in enumerate(arguments):
            if "\n" in str(text):
                given[number] = tmp_path / f"{number}.csv"
                given[number].write_text(text)
        return run("deflect", "interpolate", *given, "--format", style)

    return ran


@pytest.mark.parametrize(("lat", "lon"), PLACES.values(), ids=PLACES)
def test_gravity_supplies_what_the_stations_cannot_see(lat, lon, interpolate):
    near, far = [(lat + 0.05, lon, 10e3, 5e4)], [(lat - 9, lon + 8, 200e3, 3e8)]
    places = [(lat + a, (lon + b + 180) % 360 - 180) for a, b in OFFSETS]
    true = [[n, *place, *pull(near + far, *place)[1:]] for n, place in enumerate(places)]
    gravimetric = table(HEADER, [[n, *p, *pull(near, *p)[1:]] for n, p in enumerate(places)])
    errors = [
        column(interpolate(table(HEADER, true[:6]), gravimetric, *flag).rows, *XI_ETA)
        - np.array(true)[6:, 3:]
        for flag in ([], ["--no-gravity"])
    ]
    assert np.abs(errors[0]).max() < 0.02
    assert np.abs(errors[1]).max() > 2


def test_values_errors_and_leave_one_out_against_dense_least_squares(interpolate):
    random = np.random.default_rng(3)
    places, values = OFFSETS + np.array([50, 10]), random.normal(0, 2, (7, 2))
    sigmas = random.uniform(0.2, 1, (7, 2))
    rows = [[n, *places[n], *values[n], *sigmas[n]] for n in range(7)] + [
        [7, *places[7], *[""] * 4]
    ]
    found = interpolate(table(f"{HEADER},sigma_xi,sigma_eta", rows), style="json").json
    centre = {"lat_0": found["summary"]["centre_lat"], "lon_0": found["summary"]["centre_lon"]}
    east, north = Proj(proj="aeqd", ellps="GRS80", **centre)(places[:, 1], places[:, 0])
    design = np.column_stack([north / 1000, east / 1000, np.ones(8)])
    for part, value, sigma in zip(("xi", "eta"), values.T, sigmas.T, strict=True):
        weighted = design[:7] / sigma[:, None]
        plane, (squares,), *_ = np.linalg.lstsq(weighted, value / sigma)
        variance = squares / 4 * design[7] @ np.linalg.inv(weighted.T @ weighted) @ design[7]
        assert found["stations"][0][f"{part}_arcsec"] == pytest.approx(design[7] @ plane)
        assert found["stations"][0][f"sigma_{part}_arcsec"] == pytest.approx(variance**0.5)
        assert found["summary"][f"{part}_east_arcsec_km"] == pytest.approx(plane[1])
        for n, row in enumerate(found["residuals"]):
            others = np.arange(7) != n
            without = np.linalg.lstsq(weighted[others], (value / sigma)[others])[0]
            assert row[f"loo_{part}_arcsec"] == pytest.approx(value[n] - design[n] @ without)
            assert row[f"residual_{part}_arcsec"] == pytest.approx(value[n] - design[n] @ plane)


@pytest.mark.parametrize(
    "arguments",
    [
        (JOINED + "P,0.5,0.5,,,5,6\n",),
        (KNOWN, NEAR + TARGET),
        (KNOWN + "P,0.5,0.5,,\n", NEAR + TARGET),
        (KNOWN, NEAR, f"{HEADER}\n{TARGET}"),
        (KNOWN, NEAR, "--points", f"{HEADER}\n{TARGET}"),
        (KNOWN, NEAR + TARGET + "Q,0,0.5,1,1\n", "--points", "station\nP\n"),
        (KNOWN, NEAR + TARGET, "--points", f"{HEADER}\nP,0.5,0.5,6.1,8.1\n"),
        (KNOWN, NEAR + TARGET, "--points", "lat,lon\n0.5,0.5\n"),
        (KNOWN, "lat,lon,xi,eta\n0.5,0.5,5,6\n1,1,-1,-2\n0,360,1,0\n0,1,2,-1\n1,0,0,3\n"),
        (JOINED, "station,lat,lon,xi_grav,eta_grav\n" + TARGET),
        (JOINED + "P,0.5,0.5,,,,\n", "station,xi,eta\nP,5,6\n"),
    ],
)
def test_every_way_to_hand_over_the_tables(arguments, interpolate):
    done = interpolate(*arguments)
    assert (done.status, len(done.rows)) == (0, 1)
    assert column(done.rows, *XI_ETA) == pytest.approx([6, 8])


def test_the_example_recovers_the_simulated_field(tmp_path):
    masses = [(-25.3, -49.25, 20e3, 1.5e5), (-25.55, -49.5, 15e3, -6e4), (-28, -46, 1e5, 4e7)]
    files = FOLDER / "stations.csv", FOLDER / "gravimetric.csv"
    done = run("deflect", "interpolate", *files, "--format", "csv", "--plot", tmp_path / "i.svg")
    true = [pull(masses, *place)[1:] for place in column(done.rows, "lat", "lon")]
    assert column(done.rows, *XI_ETA) == pytest.approx(np.array(true), abs=0.03)
    assert "Leave-one-out" in (tmp_path / "i.svg").read_text()


def test_two_points_by_equation_4_3_7(interpolate):
    text = f"{BOTH}\nA,0,179.5,4,-2,3,-1\nB,0,-179.5,9,5,4,2\nP,0,179.75,,,10,20\n"
    done = interpolate(text, "--sigma", 0.4)
    found = column(done.rows, *XI_ETA, "sigma_xi_arcsec", "share")
    assert found == pytest.approx([10 + 0.75 + 1.25, 20 - 0.75 + 0.75, np.hypot(0.3, 0.1), 0.25])
    assert "fewer than three stations, so the two-point" in done.err
    off_line = text.replace("P,0,", "P,0.4,")
    assert "fewer than three stations (A and B)" in interpolate(off_line).error()
    assert "P: far off the line" in interpolate(off_line, "--method", "two-point").err


def test_two_points_along_a_profile(interpolate):
    text = f"{HEADER}\nA,0,0,0,0\nB,0,1,4,0\nC,0,4,4,8\nP,0,0.5,,\nQ,0,1.3,,\n"
    found = interpolate(text, "--method", "two-point", style="json").json
    assert [(row["from"], row["to"]) for row in found["stations"]] == [("A", "B"), ("B", "C")]
    assert [row["eta_arcsec"] for row in found["stations"]] == pytest.approx([0, 0.8])
    assert [row["loo_xi_arcsec"] for row in found["residuals"]] == [None, pytest.approx(3), None]


@pytest.mark.parametrize(
    ("places", "cause"),
    [
        ([(10, 20)], "fewer than three stations"),
        ([(10, 20), (11, 20), (12, 20)], "collinear"),
        ([(60, 20), (60, 25), (60, 30), (60, 33)], "collinear"),
        ([(10, 179), (11, 180), (12, -179)], "collinear"),
        ([(10, 20)] * 3, "coincident"),
    ],
)
def test_stations_that_fix_no_plane(places, cause, interpolate):
    rows = [[n, *place, 1, 1, 0, 0] for n, place in enumerate(places)]
    assert cause in interpolate(table(BOTH, [*rows, ["P", 11, 21, "", "", 0, 0]])).error()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((KNOWN.replace("B,0,1,3", "B,0,1,900"), NEAR), ":3: station B: a deflection of 15.0 arc"),
        ((KNOWN, NEAR + "P,0.5,0.5,600,0\n"), ":6: station P: a deflection of 10.0 arc"),
        (
            (KNOWN, NEAR.replace("B,0,1", "B,0,2")),
            ":3: station B was given before with another position",
        ),
        ((JOINED, NEAR.replace("2,-1", "2,1")), "another gravimetric deflection"),
        ((KNOWN, f"{HEADER}\n{TARGET}"), "no observed station has a gravimetric"),
        ((JOINED, "station,xi,eta\nP,5,6\n"), "P has no lat and lon"),
        ((KNOWN, KNOWN + TARGET), "equal the observed"),
    ],
)
def test_tables_that_do_not_go_together(arguments, cause, interpolate):
    assert cause in interpolate(*arguments).error()


def test_what_stokes_left_empty_is_named(interpolate):
    done = interpolate(KNOWN, NEAR.replace("-1,-2", ",") + TARGET + "Q,0.2,0.2,,\n")
    assert done.status == 3
    assert [row["xi_arcsec"][:1] in ("5", "6") for row in done.rows] == [True, False]
    assert "station D has no gravimetric deflection" in done.err
    assert "point Q has no gravimetric deflection" in done.err
    assert "three stations leave no check" in done.err


def test_doubts(interpolate):
    assert "interpolated alone" in interpolate(KNOWN + "P,0.5,0.5,,\n").err
    assert "P: far outside the stations" in interpolate(JOINED + "P,6,0.5,,,5,6\n").err
    assert "north turns" in interpolate(f"{HEADER}\nA,89,0,1,1\nB,89,120,1,1\nC,89,-120,1,1\n").err
    assert [row["station"] for row in interpolate(JOINED).rows] == list("ABCD")


def test_a_blunder_and_a_misplaced_station_are_named(interpolate):
    noise = np.random.default_rng(1).normal(0, 0.3, (8, 2))
    rows = [[n, *place, *noise[n], 0, 0] for n, place in enumerate(OFFSETS + 10)]
    assert "warning" not in interpolate(table(BOTH, rows)).err
    rows[2][4] += 30
    (warning,) = [
        line for line in interpolate(table(BOTH, rows)).err.splitlines() if "warn" in line
    ]
    assert "eta at station 2 is 30." in warning
    rows[5][2] *= -1
    assert "station 5 is 18" in interpolate(table(BOTH, rows)).err
