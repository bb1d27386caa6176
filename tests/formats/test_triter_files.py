import datetime
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from regrav.formats import triter
from regrav.formats.errors import FormatError, FormatWarning
from regrav.formats.text import Text
from support import FIXTURES
from support.resaved import RESAVED

RUPERT, MOURA = FIXTURES / "rupert-1988", FIXTURES / "moura-2010"
SAMPLES = {
    RUPERT / "STATION.TST": triter.StationFile1988,
    RUPERT / "TERRAIN.TST": triter.ElevationFile,
    RUPERT / "DEFAULT.CFG": triter.ConfigFile,
    MOURA / "volta-redonda.dat": triter.StationFile2010,
    MOURA / "figure-3.2-transcribed.rel": triter.ReportFile,
    MOURA / "figure-3.3-transcribed.rel": triter.ReportFile,
}
STATIONS = (RUPERT / "STATION.TST").read_bytes()
each_sample = pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.name)


def contents(document):
    return [(record.kind, dict(record)) for record in document.records]


@each_sample
@pytest.mark.parametrize("resave", RESAVED.values(), ids=RESAVED)
def test_same_values_and_same_bytes_however_saved(path, resave):
    data = resave(path.read_bytes())
    document = SAMPLES[path].from_bytes(data)
    assert contents(document) == contents(SAMPLES[path].read(path))
    assert document.to_bytes() == data


@each_sample
def test_a_file_of_another_kind_is_refused(path):
    for kind in {*SAMPLES.values(), triter.CorrectionsFile} - {SAMPLES[path]}:
        with pytest.raises(FormatError):
            kind.read(path)


@each_sample
@pytest.mark.filterwarnings("ignore::regrav.formats.errors.FormatWarning")
@given(data=st.data())
def test_a_damaged_file_is_kept_whole_or_refused(path, data):
    original = path.read_bytes()
    start = data.draw(st.integers(0, len(original)))
    stop = start + data.draw(st.sampled_from([0, 1, 7, 80, 9999]))
    filler = data.draw(
        st.sampled_from([b"", b"\n", b" ", b",", b"O", b"-", b".", b"\xe3", b"9e99"])
    )
    damaged = original[:start] + filler + original[stop:]
    try:
        assert SAMPLES[path].from_bytes(damaged).to_bytes() == damaged
        triter.read_stations(Text.from_bytes(damaged))
    except FormatError:
        return


def test_files_built_from_values_have_the_layout_of_the_examples():
    stations = triter.StationFile1988.from_bytes(STATIONS).stations
    assert triter.StationFile1988.from_stations(stations).to_bytes() == STATIONS
    assert (
        triter.ConfigFile.from_config(triter.Config()).to_bytes()
        == (RUPERT / "DEFAULT.CFG").read_bytes()
    )
    points = [tuple(r.values()) for r in triter.ElevationFile.read(RUPERT / "TERRAIN.TST").records]
    assert (
        triter.ElevationFile.from_points(points).to_bytes() == (RUPERT / "TERRAIN.TST").read_bytes()
    )
    dat = triter.StationFile2010.read(MOURA / "volta-redonda.dat")
    assert dat.stations[9] == triter.Station2010("vrd 10", -44.5, -23, 438, 12000)
    assert triter.StationFile2010.from_stations(dat.stations).to_bytes() == dat.to_bytes()


def test_an_edit_changes_that_field_alone():
    document = triter.StationFile1988.from_bytes(STATIONS)
    document.records[0]["height"] = 999.25
    document.of_kind("grid")[0]["h2"] = -12345
    expected = STATIONS.replace(b"2362.50", b" 999.25", 1).replace(b"1676  1890", b"1676-12345", 1)
    assert document.to_bytes() == expected
    assert triter.StationFile1988.from_bytes(expected).stations[1].grid.heights[:3] == (
        1676,
        -12345,
        1981,
    )


def test_an_edit_that_breaks_the_structure_is_refused():
    document = triter.StationFile1988.from_bytes(STATIONS)
    document.records[0]["grid_type"] = 1
    with pytest.raises(FormatError, match="would make the file unreadable"):
        document.to_bytes()


def test_samples_lie_where_figure_8_numbers_them():
    offsets = dict(enumerate(triter.grid_offsets(2), 1))
    assert len(set(offsets.values())) == 384
    assert [offsets[n] for n in (1, 12, 49, 53, 69, 116, 117, 125, 332, 384)] == [
        *((0, 0), (5500, 0), (0, -2000), (1812.5, -1812.5), (1812.5, -1937.5)),
        *((3687.5, -2187.5), (4000, -2000), (1812.5, -2312.5), (3687.5, -3687.5), (5500, -5500)),
    ]


reals = st.floats(-1e7, 1e7)
grids = st.builds(
    triter.MapGrid,
    st.just(1),
    reals,
    reals,
    st.lists(st.integers(-99999, 999999), min_size=12, max_size=12).map(
        lambda row: tuple(row) * 12
    ),
)
names = st.text("Aã 1.-#/", max_size=12).map(str.strip)
units = st.builds(triter.Units, st.integers(1, 6), st.integers(1, 2))


@given(
    st.lists(
        st.builds(triter.Station1988, names, *[reals] * 4, units, st.none() | grids),
        min_size=1,
        max_size=3,
    )
)
def test_any_1988_stations_survive_writing(stations):
    data = triter.StationFile1988.from_stations(stations).to_bytes()
    assert triter.StationFile1988.from_bytes(data).stations == stations
    assert triter.recognise_dialect(Text.from_bytes(data)) == "1988"


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (b"    0       0.0       0.0", b"0.0"),
        (b"  1676  1890  1981", b"1676\t1890 1981"),
        (b".", b","),
    ],
    ids=["grid type 0.0", "retyped card", "decimal commas"],
)
def test_other_spellings_of_a_1988_file(old, new):
    expected = triter.StationFile1988.from_bytes(STATIONS).stations
    assert triter.StationFile1988.from_bytes(STATIONS.replace(old, new)).stations == expected


def test_a_blank_height_in_a_grid_is_zero_with_a_warning():
    with pytest.warns(FormatWarning, match="line 7: a blank"):
        document = triter.StationFile1988.from_bytes(STATIONS.replace(b"  1890", b"      ", 1))
    assert document.stations[1].grid.heights[1] == 0


@pytest.mark.parametrize(
    ("content", "dialect", "name"),
    [
        ("1 2 -44.9 -23.0 864 12000\n3 4 -44.8 -23.0 864 12000\n", "2010", "1 2"),
        ("# survey of 2010\nA,-44.9,-23.0,864,12000\n", "2010", "A"),
        ("Pico 1;-44,9;-23;864,0;12000\n", "2010", "Pico 1"),
        ("Pico 1,-44.9,-23,864,12000\n", "2010", "Pico 1"),
        ("station lon lat height\n007 -44.9 -23 864\n", "table", "007"),
        ("17\n-23 44.9 864 12 3 1\n0\n", "1988", "17"),
    ],
)
def test_dialects_are_recognised(content, dialect, name):
    stations = triter.read_stations(Text(content))
    assert (stations.dialect, stations.names[0]) == (dialect, name)
    assert (stations.x[0], stations.y[0], stations.height[0]) == (-44.9, -23, 864)


@pytest.mark.parametrize(
    "content",
    [
        "# heights\n\n-44.5 -23 10\n  -44.25\t-23.5   2.05D1 # peak\n",
        "-44.5,-23,10\n-44.25, -23.5, 20.5\n",
        "-44,5;-23;10\n-44,25  -23,5  20,5\n",
        "Latitude,Longitude,Elevation\n-23,-44.5,10\n-23.5,-44.25,20.5\n",
        "x y z\n-44.5 -23 10\n-44.25 -23.5 20.5\n",
    ],
)
def test_elevations_as_people_save_them(content):
    points = triter.read_elevations(Text(content))
    assert np.transpose([points.x, points.y, points.height]).tolist() == [
        [-44.5, -23, 10],
        [-44.25, -23.5, 20.5],
    ]


def test_a_long_table_keeps_its_columns_and_line_numbers():
    points = triter.read_elevations(
        Text("lat,lon,z_ft\n" + "-23.123456,-44.123456,1000\n" * 200_000)
    )
    assert (points.x[-1], points.y[-1], points.height[-1]) == (-44.123456, -23.123456, 304.8)
    assert points.lines[-1] == 200_001


def test_voids_are_not_heights():
    with pytest.warns(FormatWarning, match="line 2: height -32768 marks a void"):
        assert triter.read_elevations(Text("1 1 5\n1 2 -32768\n")).height.tolist() == [5]


def test_the_printed_reports_are_read():
    report = triter.ReportFile.read(MOURA / "figure-3.3-transcribed.rel")
    assert report.header.date == datetime.date(2010, 4, 5)
    assert report.header.elevation_files == ("Volta_Redonda_WGS84_T.dtm",)
    assert report.rows[-1] == triter.ReportRow("vrd   11", -44.45, -23, 180, 2.852, -0.0025479)
    projected = triter.ReportFile.read(MOURA / "figure-3.2-transcribed.rel")
    assert projected.rows[0] == triter.ReportRow("vrd  1", 5126, -1, 895, 1.487, -0.0647982, False)


@pytest.mark.parametrize("figure", ["3.2", "3.3"])
def test_a_report_built_from_values_has_the_words_of_the_figure(figure):
    printed = triter.ReportFile.read(MOURA / f"figure-{figure}-transcribed.rel")
    built = triter.ReportFile.from_results(printed.header, printed.rows)
    for ours, theirs in zip(built.text.lines, printed.text.lines, strict=True):
        assert ours.find(":") in (-1, 34)
        assert ours.replace(".", " ").split() == theirs.replace(".", " ").split()


@given(names, st.floats(-180, 180), st.floats(-9999, 99999), st.none() | st.floats(-1e6, 1e6))
def test_rows_survive_writing_with_blank_or_wide_results(name, lon, height, result):
    rounded = None if result is None else round(result, 3)
    row = triter.ReportRow(name, round(lon, 6), -23.0, round(height, 3), rounded, rounded)
    assert triter.CorrectionsFile.from_rows([row, replace(row, station="1.5 2.5")]).rows[0] == row
