"""gravanom: its formulas, joins and grids, and the way from readings to a Bouguer map."""

import numpy as np
import pytest

from regrav.formats.grids import parse_crs, read_grid
from support import FIXTURES, run
from support.icgem import numbers, saved, table

SURVEY = FIXTURES / "simulated" / "bouguer"
POINTS = FIXTURES / "simulated" / "levelling" / "points.csv"
STATION = "station,lat,height,g_mgal,terrain_correction_mgal\nA,45,1000,980400,2.5\n"
ANOMALIES = ("free_air", "simple_bouguer", "complete_bouguer", "helmert")


def reduce(*arguments, stdin=""):
    return run("gravanom", *arguments, "--format", "csv", stdin=stdin)


def anomalies(done):
    return [float(done.rows[0][f"{name}_mgal"]) for name in ANOMALIES]


@pytest.mark.parametrize("density", [2.67, 2.2])
def test_historical_constants_by_default(density):
    done = reduce("-", "--density", density, stdin=STATION)
    free_air, plate = 980400 - 980619.9203 + 308.6, 41.9 * density
    expected = [free_air, free_air - plate, free_air - plate + 2.5, free_air + 2.5]
    assert anomalies(done) == pytest.approx(expected, abs=1e-4)
    assert "--corrected" in done.error(0)


def test_corrected_against_the_usual_series():
    """The fit to the atmosphere, Bullard B, and a series that neglects f², or 0.011 mGal."""
    done = reduce("-", "--corrected", stdin=STATION)
    free_air = 980400 - 980619.9203 + (308.7691 - 0.4398 / 2) - 0.072125 + 0.7786
    simple = free_air - 111.969 - 1.111
    assert anomalies(done) == pytest.approx(
        [free_air, simple, simple + 2.5, free_air + 2.5], abs=0.012
    )
    assert done.err == ""


def test_tables_are_joined_by_name_and_what_does_not_join_is_named(tmp_path):
    gravity = table(tmp_path / "g.csv", station=["007", "6/56", "8"], g_mgal=[980400] * 3)
    terrain = table(
        tmp_path / "t.csv",
        station=["8", "6/56a", "007"],
        lat=[45] * 3,
        height=[9, 9, 0],
        tc=[1, 2, 3],
    )
    done = reduce(gravity, terrain)
    assert done.status == 3
    assert "g.csv:3: station 6/56 is not in" in done.err
    assert "left out: 6/56a" in done.err
    helmert = numbers(done.rows, "helmert_mgal") + 219.9203
    assert helmert == pytest.approx([3, np.nan, 1 + 9 * 0.3086], abs=1e-4, nan_ok=True)


def test_a_missing_terrain_correction_leaves_the_other_anomalies(tmp_path):
    done = reduce(POINTS, saved(tmp_path / "t.csv", "station,tc\nBASE,1\nFORD,\n"), "-q")
    assert (done.status, len(done.err.splitlines())) == (3, 4)
    assert np.isfinite(numbers(done.rows, "simple_bouguer_mgal")).all()
    assert np.isfinite(numbers(done.rows, "complete_bouguer_mgal")).tolist() == [1, 0, 0, 0, 0]


def test_tables_that_disagree_are_warned_of(tmp_path):
    done = reduce(POINTS, saved(tmp_path / "t.csv", "station,height\nPASS,1004.7\n"))
    assert "t.csv:2: warning: PASS has height 1004.7 here, but the earlier 1104.7" in done.err


def test_netadjust_joins_a_table_of_projected_positions(tmp_path):
    ties = saved(tmp_path / "ties.csv", "from,to,dg\nBASE,FORD,-65.57\nFORD,BASE,65.57\n")
    control = saved(tmp_path / "c.csv", "station,g\nBASE,979242.63\n")
    adjusted = run("netadjust", ties, control, "--fixed-scale", 1, "--format", "csv").out
    x, y = parse_crs("EPSG:32722").from_lonlat([-51.20, -51.12], [-29.40, -29.33])
    places = table(tmp_path / "p.csv", station=["BASE", "FORD"], x=x, y=y, z=[120, 385.2])
    assert "none of the columns" not in reduce("-", places, stdin=adjusted).error()
    rows = reduce("-", places, "--crs", "EPSG:32722", stdin=adjusted).rows
    found = numbers(sorted(rows, key=lambda row: row["station"]), "free_air_mgal")
    assert found == pytest.approx(numbers(reduce(POINTS).rows, "free_air_mgal")[:2], abs=1e-6)


@pytest.mark.parametrize(
    ("text", "options", "status", "cause"),
    [
        (STATION.replace("980400", "980.4"), [], 1, "looks like Gal"),
        (STATION.replace("980400", "2400"), [], 1, "978000"),
        (STATION.replace("height", "depth"), [], 1, "no column gives height"),
        (STATION, [POINTS], 1, "none of its stations"),
        (STATION, ["--density", 2670], 2, "g/cm3"),
        (STATION, ["--spacing", 1], 2, "needs --grid-output"),
    ],
)
def test_refusals(text, options, status, cause):
    assert cause in reduce("-", *options, stdin=text).error(status)


def test_a_latitude_that_cannot_go_with_the_gravity_is_warned_of():
    assert "check its gravity, latitude" in reduce("-", stdin=STATION.replace("45", "4.5")).err


def test_report_layout(file_regression):
    file_regression.check(run("gravanom", POINTS).out)


def test_a_profile_can_be_drawn_but_not_gridded(tmp_path):
    text = "lat,lon,height,g\n45,1,0,980620\n45,2,0,980621\n45,3,0,980622\n"
    assert reduce("-", "--plot", tmp_path / "p.png", stdin=text).status == 0
    assert "in one line" in reduce("-", "--grid-output", tmp_path / "g.nc", stdin=text).error()


@pytest.fixture(scope="module")
def survey(tmp_path_factory):
    folder = tmp_path_factory.mktemp("survey")
    gravity, terrain = folder / "gravity.csv", folder / "terrain.csv"
    readings = SURVEY / "readings.csv", SURVEY / "control.csv", "--model", "loops", "--scale", 1
    assert run("lcr-adjust", *readings, "--format", "csv", "-o", gravity).status == 0
    ground = SURVEY / "hill.asc", SURVEY / "plain.asc", "--radius", 166_735
    assert run("triter", gravity, *ground, "--format", "csv", "-o", terrain).status == 0
    return gravity, terrain


def test_readings_to_a_bouguer_map_find_the_buried_body(survey, tmp_path):
    options = "--quantity", "complete-bouguer", "--grid-output", tmp_path / "b.tif"
    rows = reduce(*survey, *options, "--plot", tmp_path / "b.png").rows
    truth = np.genfromtxt(SURVEY / "truth.csv", delimiter=",", names=True)
    noise, truth = numbers(rows, "g_mgal") - truth["g_mgal"], truth["complete_bouguer_mgal"]
    assert np.abs(noise).max() < 0.08
    rounding = (0.041936 - 0.0419) * 2.67 * numbers(rows, "height_m")  # of the historical plate
    assert numbers(rows, "complete_bouguer_mgal") - rounding - noise == pytest.approx(
        truth, abs=0.02
    )
    grid, peak = read_grid(tmp_path / "b.tif"), rows[truth.argmax()]
    assert grid.interpolate(float(peak["lon"]), float(peak["lat"])) == pytest.approx(5, abs=0.5)
    assert (tmp_path / "b.png").read_bytes().startswith(b"\x89PNG")


def test_stokes_takes_the_grid(survey, tmp_path):
    region = "--region", "-51.52/-51.48/-29.02/-28.98", "--spacing", 0.002
    assert reduce(*survey, *region, "--grid-output", tmp_path / "dg.gri").status == 0
    point = saved(tmp_path / "p.csv", "station,lon,lat\nTOP,-51.5,-29\n")
    done = run(
        "stokes", tmp_path / "dg.gri", "--points", point, "--radius", 1500, "--format", "csv"
    )
    assert done.status == 0, done.err
    mean = read_grid(tmp_path / "dg.gri").values[4:-4, 4:-4].mean()
    assert float(done.rows[0]["n_m"]) == pytest.approx(mean * 1500 / 979_000, rel=0.15)


def test_the_ground_between_the_stations_is_put_back(tmp_path):
    """The Bouguer anomaly is zero at the corners, so the free-air anomaly is the plate."""
    lat, lon = np.array([[-29.04, -29.04, -28.96, -28.96], [-51.54, -51.46, -51.54, -51.46]])
    normal = table(tmp_path / "n.csv", lat=lat, lon=lon, height=[400] * 4, g=[979000] * 4)
    gravity = 979000 - numbers(reduce(normal).rows, "simple_bouguer_mgal")
    stations = table(tmp_path / "s.csv", lat=lat, lon=lon, height=[400] * 4, g=gravity)
    options = "--spacing", 0.001, "--dem", SURVEY / "hill.asc", "--grid-output", tmp_path / "f.nc"
    assert reduce(stations, *options).status == 0
    grid, ground = read_grid(tmp_path / "f.nc"), read_grid(SURVEY / "hill.asc")
    plate = 0.0419 * 2.67 * ground.interpolate(*np.meshgrid(grid.x, grid.y))
    assert np.ptp(plate) > 20
    assert grid.values == pytest.approx(plate, abs=0.15)
