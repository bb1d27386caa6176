import numpy as np
import pytest

from regrav.geodesy.astrogeodetic.levelling import level, triangulated
from regrav.geodesy.astrogeodetic.stations import Stations
from regrav.geodesy.least_squares import Control
from support import run
from support.plumb_lines import ARCSECOND, PLACES, column, direction, pull, table, tilted

HEADER = "station,lat,lon,xi,eta"
STEP = 6378137 * np.radians(0.1)  # m along the equator
SQUARE = f"{HEADER}\nA,0,0,0,0\nB,0,0.1,0,0\nC,0.1,0.1,0,3\nD,0.1,0,0,3\n"


def deflect_level(text, *options):
    return run("deflect", "level", "-", "--format", "json", *options, stdin=text)


def heights(done, name="n_m"):
    return np.array([row[name] for row in done.json["stations"]])


@pytest.fixture
def write(tmp_path):
    def written(text):
        (tmp_path / "table.csv").write_text(text)
        return tmp_path / "table.csv"

    return written


@pytest.mark.parametrize("network", [False, True])
@pytest.mark.parametrize(("lat", "lon"), PLACES.values(), ids=PLACES)
def test_the_geoid_rises_over_a_buried_mass(lat, lon, network):
    steps = np.linspace(-0.3, 0.3, 25 if network else 61)
    offsets = [(a, b) for a in steps for b in steps] if network else [(a, -a) for a in steps]
    places = [(lat + a, (lon + b + 180) % 360 - 180) for a, b in offsets]
    truth = np.array([pull([(lat + 0.1, lon - 0.05, 40e3, 1e6)], *place) for place in places])
    rows = [
        [number, *place, *direction(tilted(*place, *true[1:]))]
        for number, (place, true) in enumerate(zip(places, truth, strict=True))
    ]
    observations = table("station,lat,lon,astro_lat,astro_lon", rows)
    deflections = run("deflect", "astro", "-", "--format", "csv", stdin=observations).out
    options = ["--start", f"0={truth[0, 0]}", *["--triangulate"] * network]
    assert np.ptp(truth[:, 0]) > 0.9
    for text in (observations, deflections):
        assert heights(deflect_level(text, *options)) == pytest.approx(truth[:, 0], abs=0.005)


def test_a_profile_and_its_errors_by_hand():
    done = deflect_level(f"{HEADER}\nA,0,0,9,1\nB,0,0.1,9,3\nC,0,0.2,9,-7\n", "--sigma", 0.3)
    metres = STEP * ARCSECOND
    assert heights(done) == pytest.approx([0, -2 * metres, 0], abs=1e-12)
    assert heights(done, "distance_m") == pytest.approx([0, STEP, 2 * STEP])
    line = 0.5**2 * STEP / 10e3
    # B enters both lines, so its error counts whole and not as two halves.
    variances = [0, 0.3**2 * (0.25 + 0.25) + line, 0.3**2 * (0.25 + 1 + 0.25) + 2 * line]
    assert heights(done, "sigma_n_m") == pytest.approx(metres * np.sqrt(variances))
    assert "relative to station A" in done.err


def test_the_ellipsoid_sets_the_length():
    done = deflect_level(f"{HEADER}\nA,0,0,0,1\nB,0,1,0,1\n", "--ellipsoid", "Hayford")
    assert heights(done, "distance_m")[1] == pytest.approx(6378388 * np.radians(1))


def test_a_line_over_the_pole_keeps_its_slope():
    done = deflect_level(f"{HEADER}\nA,89.95,0,2,0\nB,89.95,180,-2,0\n")
    assert heights(done)[1] == pytest.approx(-2 * ARCSECOND * heights(done, "distance_m")[1])


def test_a_loop_is_closed_however_it_is_given(write):
    closed = deflect_level(SQUARE + "A,0,0,0,0\n")
    listed = run(
        *("deflect", "level", "-", write("from,to\nA,B\nC,B\nC,D\nD,A\nB,A\n"), "--format", "json"),
        stdin=SQUARE,
    )
    assert heights(closed) == pytest.approx(heights(listed))
    assert listed.json["summary"]["degrees_of_freedom"] == 1
    misclosure = 3 * STEP * ARCSECOND
    assert sum(line["dn_m"] for line in closed.json["lines"]) == pytest.approx(misclosure, rel=1e-4)
    residuals = [line["residual_m"] for line in closed.json["lines"]]
    assert residuals == pytest.approx([-misclosure / 4] * 4, rel=0.02)


def test_control_is_held_or_weighted(write):
    flat = f"{HEADER}\nA,0,0,0,0\nB,0,0.1,0,0\nC,0,0.2,0,0\n"
    assert heights(deflect_level(flat, "--start", "A=1", "--start", "C=1.2")) == pytest.approx(
        [1, 1.1, 1.2]
    )
    done = deflect_level(flat, "--control", write("station,n,sigma_cm\nB,-5,2\nZ,1,1\n"))
    assert heights(done) == pytest.approx([-5] * 3)
    assert heights(done, "sigma_n_m")[1] == pytest.approx(0.02)
    assert "station Z is not among" in done.err


def test_network_errors_are_the_sum_of_what_each_deflection_does():
    lat, lon = np.random.default_rng(1).uniform(0, 0.5, (2, 7))
    control, responses = Control(np.array([0]), np.zeros(1), np.zeros(1)), []
    for error in 0.5 * np.eye(14):
        stations = Stations(list("ABCDEFG"), lat, lon, error.reshape(7, 2), np.full((7, 2), 0.5))
        result = level(stations, triangulated(stations), control, line_sigma_arcsec=1e-4)
        responses.append(result.n[1:])
    expected = np.linalg.norm(responses, axis=0)
    assert result.adjustment.prior_sigmas[:6] == pytest.approx(expected, rel=1e-4)


def test_a_blunder_is_found_in_a_network():
    noise = np.random.default_rng(2).normal(0, 0.3, (36, 2))
    rows = [[f"S{n}", n // 6 / 20, n % 6 / 20, *noise[n]] for n in range(36)]
    assert "outlier" not in deflect_level(table(HEADER, rows), "--triangulate").err
    rows[15][4] += 10
    assert "eta at station S15 fits" in deflect_level(table(HEADER, rows), "--triangulate").err


def test_stations_that_cannot_be_levelled_are_named(write):
    done = deflect_level(SQUARE.replace("B,0,0.1,0,0", "B,0,0.1,,"))
    assert (done.status, [row["station"] for row in done.json["stations"]]) == (3, ["A", "C", "D"])
    assert "<stdin>:3: station B has no deflection" in done.err
    done = run("deflect", "level", "-", write("from,to\nB,C\nC,D\n"), stdin=SQUARE)
    assert (done.status, "station A is on no line" in done.err) == (3, True)


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (SQUARE + "E,0.1,0,0,3\n", [], ":6: stations D and E are coincident"),
        (SQUARE + "E,0.1,0,0,3\n", ["--triangulate"], "are coincident"),
        (SQUARE + "A,0,0,1,0\n", [], ":6: station A has other values on line 2"),
        (SQUARE + "E,1,0,600,0\n", [], ":6: station E: a deflection of 10.0 arc minutes"),
        (SQUARE, ["--start", "Z=1"], "unknown station Z"),
        (SQUARE, ["--start", "A=1", "--start", "A=2"], "two geoid heights"),
        (f"{HEADER}\nA,0,0,1,1\n", [], "two stations"),
        (f"{HEADER}\nA,0,0,1,1\nB,0,1,1,1\n", ["--triangulate"], "fewer than three"),
        (f"{HEADER}\nA,0,0,1,1\nB,0,1,1,1\nC,0,2,1,1\n", ["--triangulate"], "collinear"),
        ("station,lat,lon\nA,0,0\nB,0,1\n", [], "needs xi and eta"),
    ],
)
def test_refusals(text, options, cause):
    assert cause in deflect_level(text, *options).error()


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ("A,B\nB,Z\n", ":3: unknown station Z"),
        ("A,B\nC,D\n", "C and D has no control"),
        ("A,B\nC,C\n", ":3: stations C and C are coincident"),
    ],
)
def test_refusals_of_listed_lines(lines, cause, write):
    done = run("deflect", "level", "-q", "-", write(f"from,to\n{lines}"), stdin=SQUARE)
    assert cause in done.error()


def test_each_picture_is_drawn(tmp_path, write):
    straight = f"{HEADER}\nA,0,179.9,0,1\nB,0,-179.9,0,2\n"
    for text, options in (
        (SQUARE, []),
        (SQUARE, ["--triangulate"]),
        (straight, [write("from,to\nA,B")]),
    ):
        done = run("deflect", "level", "-", *options, "--plot", tmp_path / "n.svg", stdin=text)
        assert done.status == 0
        assert "geoid height (m)" in (tmp_path / "n.svg").read_text()


def test_the_output_serves_as_control_for_the_next_run(write):
    first = run("deflect", "level", "-", "--start", "B=7", "--format", "csv", stdin=SQUARE)
    again = deflect_level(first.out, "--control", write(first.out))
    assert heights(again) == pytest.approx(column(first.rows, "n_m"))


def test_a_lost_sign_shows_as_a_long_line():
    done = deflect_level(f"{HEADER}\nA,0,20,1,2\nB,0,-20,1,2\n")
    assert "line A to B is 4453 km long" in done.err
