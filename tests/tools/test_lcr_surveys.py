"""Public surveys, read as their surveyors wrote them, against other programs' results."""

import datetime
import re

import numpy as np
import pytest

from support import run, shared
from support.gravimeter import column, gravity_of, rows_of


def survey(name):
    return shared(f"public/surveys/{name}")


def loops(*arguments, stdin=b""):
    done = run("lcr-adjust", *arguments, "--model", "loops", "--format", "json", stdin=stdin)
    assert done.status == 0, done.err
    return done.json


def gsolve_options(folder):
    table, stations = folder / "table_G106.csv", folder / "stations.csv"
    return "--stations", stations, "--calibration", table, "--tide-factor", 1.2


def gsolve_gravity(path):
    return gravity_of(rows_of(path), "absolute_gravity", "site_id")


def one_station(tmp_path, name, value):
    (tmp_path / "control.csv").write_text(f"station,g_mgal\n{name},{value}\n")
    return tmp_path / "control.csv"


def test_rongotai():
    folder = survey("lr_rongotai")
    files = folder / "readings.csv", folder / "reference.csv"
    result = loops(*files, *gsolve_options(folder), "--scale", 1.0019)
    expected = gsolve_gravity(folder / "gsolve_method3_stations.csv")
    assert gravity_of(result["stations"]) == pytest.approx(expected, abs=0.002)
    steps = rows_of(folder / "gsolve_method3_readings.csv")
    for ours, theirs, within in (
        ("reading_mgal", "meter_reading_mgal", 1e-6),
        ("tide_mgal", "earth_tide_corr", 5e-4),
    ):
        assert column(result["readings"], ours) == pytest.approx(column(steps, theirs), abs=within)
    notes = " ".join(result["summary"]["notes"])
    assert "F1N5" in notes  # its latitude has the wrong sign
    assert "local time" not in notes


def test_the_calibration_line():
    folder = survey("lr_calibration_line")
    result = loops(folder / "readings.csv", folder / "reference.csv", *gsolve_options(folder))
    assert result["summary"]["scale"] == pytest.approx(1.0014875, abs=2e-5)
    expected = gsolve_gravity(folder / "published_stations.csv")
    assert gravity_of(result["stations"]) == pytest.approx(expected, abs=0.002)
    assert result["summary"]["readings"] == 27


def test_the_calibration_line_as_a_ladder():
    folder = survey("lr_calibration_line")
    report = run("lcr-reduce", folder / "readings.csv", *gsolve_options(folder)).out
    table = "--calibration", folder / "table_G106.csv"
    done = run("lcr-adjust", "-", folder / "reference.csv", *table, "--format", "csv", stdin=report)
    expected = gsolve_gravity(folder / "published_stations.csv")
    assert gravity_of(done.rows) == pytest.approx(expected, abs=0.005)  # the scatter of a reading


def test_new_zealand_time_is_recognised():
    folder = survey("lr_rongotai")
    book = "station,time,reading,loop\n"
    for row in rows_of(folder / "readings.csv"):
        parts = (int(row[name]) for name in ("year", "month", "day", "hour", "minute"))
        local = datetime.datetime(*parts) + datetime.timedelta(hours=12)
        book += f"{row['site_id']},{local},{row['meter_reading']},{row['loop']}\n"
    result = loops("-", folder / "reference.csv", *gsolve_options(folder), "--scale", 1, stdin=book)
    notes = " ".join(result["summary"]["notes"])
    assert "local time may have been taken for UTC" in notes
    # One day's tide tells the zone to an hour: these readings fit +13 better than their own +12.
    assert "try --timezone +13:00, or the zone next to it" in notes


def gravs2_sets(path):
    """The lines under each ``#`` heading, less remarks."""
    sets = re.split(r"(?m)^#.*\n", path.read_text(encoding="latin-1"))[1:]
    return [[w for line in s.splitlines() if (w := line.split("!")[0].split())] for s in sets]


def gravs2_rows(path, meter, sensor_mm, sigma):
    """Rows of a field book from a GRAVS2 .obs file and the skips and tares of its .par file."""
    for rows, keys in zip(gravs2_sets(path), gravs2_sets(path.with_suffix(".par")), strict=True):
        marked = {"s": set(), "t": set()}
        for kind, first, last in re.findall(r"\b([st])(\d+)-?(\d*)", " ".join(k[0] for k in keys)):
            marked[kind] |= set(range(int(first), int(last or first) + 1))
        for number, (station, date, time, reading, _, height, *_) in enumerate(rows, 1):
            active = number not in marked["s"]
            tare = number in marked["t"]
            cells = f"{reading}," if meter == "G-191" else f",{reading}"
            above = (float(height) - sensor_mm) / 1000
            marks = f"{active},{tare},{above},{sigma}"
            yield f"{station},{date} {time},{cells},{meter},{date},{marks}\n"


def test_parnu(tmp_path):
    """G-191 is calibrated against a CG-5 whose own scale error is known to be 97.6 ppm."""
    folder = survey("gravs2_parnu")
    book = "station,time,reading,reading_mgal,meter,loop,active,tare,instrument_height_m,sigma\n"
    book += "".join(gravs2_rows(folder / "G191/2010-04-21_23_G191.obs", "G-191", 159, 0.006))
    for day in (22, 23):
        book += "".join(gravs2_rows(folder / f"S36/2010-04-{day}_S36.obs", "S-36", 211, 0.003))
    places = [line.split() for line in (folder / "coords.dat").read_text("latin-1").splitlines()]
    places = {words[0]: ",".join(words[2:]) for words in places if words}
    places["80035"] = places["80052"]  # not listed; it is the next station along the road
    stations = tmp_path / "stations.csv"
    stations.write_text(
        "station,lat,lon,height\n" + "".join(f"{k},{v}\n" for k, v in places.items())
    )
    result = loops(
        *("-", one_station(tmp_path, 80006, 981772.192), "--stations", stations),
        *("--calibration", folder / "LCRmeter.tab", "--scale", f"S-36={1 - 97.627e-6}"),
        *("--period", 70.9412, "--drift-degree", 2, "--drift-degree", "2010-04-21=1"),
        stdin=book,
    )
    (screw,) = result["periodic"]
    ppm = 1e6 * (1 - result["scales"][0]["scale"])
    assert ppm == pytest.approx(673.9, abs=30.4)
    # GRAVS2's figure is in mGal per million counter units, and one unit is 1.04166 mGal here.
    assert ppm * 1.04166 == pytest.approx(673.9, abs=3)
    published = (folder / "Adj_comb/Parnu_base2010.grav").read_text("latin-1")
    expected = {name: float(g) for name, g in re.findall(r"(800\d\d) +(\S+)", published)}
    assert gravity_of(result["stations"]) == pytest.approx(expected, abs=0.002)
    assert 1000 * screw["amplitude_mgal"] == pytest.approx(66.77, abs=0.88)
    assert screw["phase_deg"] == pytest.approx(185.76, abs=0.94)


@pytest.mark.parametrize(("name", "drift"), [("Test1", 0), ("Test2", 0.01)])
def test_synthetic_burris(name, drift, tmp_path):
    folder = survey("burris_synthetic")
    result = loops(folder / f"{name}.txt", one_station(tmp_path, "sta1", 50), "--scale", 1)
    truth = gravity_of(rows_of(folder / "truth.csv"))
    assert gravity_of(result["stations"]) == pytest.approx(truth, abs=0.006)  # twice the noise
    assert result["loops"][0]["drift_mgal_h"] == pytest.approx(drift, abs=0.002)


def test_synthetic_burris_with_two_scales(tmp_path):
    folder = survey("burris_synthetic")
    result = loops(folder / "Test4.txt", one_station(tmp_path, "sta1,50\nsta3", 45))
    truth = gravity_of(rows_of(folder / "truth.csv"))
    assert gravity_of(result["stations"]) == pytest.approx(truth, abs=0.006)
    assert 1 / column(result["scales"], "scale") == pytest.approx([1.10, 1.05], abs=0.002)


def test_two_burris_meters_agree_with_absolute_gravity(tmp_path):
    folder = survey("burris")
    exports = sorted(folder.glob("B*.txt"))
    absolute = gravity_of(rows_of(folder / "absolute.csv"), "gravity_ugal")
    result = loops(*exports, one_station(tmp_path, "rg37", absolute["rg37"] / 1000), "--scale", 1)
    found = gravity_of(result["stations"])
    for name, ugal in absolute.items():
        assert 1000 * found[name] == pytest.approx(ugal, abs=30)  # twice the error of a difference
    assert len(loops(*exports, folder / "absolute.csv", "--scale", 1)["control"]) == 4


def test_a_cg5_survey_agrees_with_pygrav(tmp_path):
    folder = survey("cg5")
    day = re.sub(r".*2013/09/(19|21|23)\s*\n", "", (folder / "CG-5_TestData.txt").read_text())
    result = loops("-", one_station(tmp_path, 1, 0), "--scale", 1, "--drift-degree", 3, stdin=day)
    final = (folder / "pygrav_2013-09-15_result.dat").read_text().split("Final results")[1]
    expected = {name: float(g) for name, g in re.findall(r"(?m)^(\d+) +(\S+) +\S+ *$", final)}
    assert gravity_of(result["stations"]) == pytest.approx(expected, abs=0.005)
    assert "lon" not in result["stations"][0]  # the header's position is the survey's


@pytest.mark.parametrize(
    ("name", "count", "station"),
    [
        ("cg5/CG-5_TestData.txt", 2096, "1"),
        ("cg5/n221005b.TXT", 45, "0-173-02"),
        ("cg6/CG-6_TestData.dat", 43, "RMCL_1"),
        ("burris/B44_2017-12-05.txt", 708, "rg37"),
    ],
)
def test_replacing_a_meters_tide_changes_little(name, count, station):
    kept, replaced = (
        run("lcr-reduce", survey(name), "--tide", tide, "--table", "readings", "--rest", 1e6)
        for tide in ("meter", "longman")
    )
    assert (len(kept.rows), kept.rows[0]["station"]) == (count, station)
    assert "local time" not in kept.err + replaced.err
    change = column(replaced.rows, "corrected_mgal") - column(kept.rows, "corrected_mgal")
    assert 0 < np.abs(change).max() < 0.004
