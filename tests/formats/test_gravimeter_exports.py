import contextlib
import re

import numpy as np
import openpyxl
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from regrav.formats.errors import FormatError, FormatWarning
from regrav.formats.gravimeter.fieldbook import read_readings
from regrav.formats.text import Text
from regrav.formats.time_columns import format_times

CG5 = """
/\tCG-5 SURVEY
/\tInstrument S/N:\t123
/\tLONG:        \t44.0000000 W
/\tLAT:         \t22.0000000 S
/\tGMT DIFF.:   \t3.0
/\tTide Correction:    YES
Line\t   1.000N
/------LINE-----STATION-----ALT.------GRAV.---SD.--TILTX--TILTY-TEMP---TIDE---DUR-REJ-----TIME\
----DEC.TIME+DATE--TERRAIN---DATE
 1.0000000  10.0000000  5.0000  3000.100 0.01 0.1 0.1 -1.0 0.050 60 0 08:00:00 1.0 0.0 2024/03/11
#1.0000000  10.5000000  6.0000  3001.200 0.01 0.1 0.1 -1.0 0.040 60 0 08:30:00 1.0 0.0 2024/03/11
"""
CG6 = """\
/\t\tCG-6 Survey
/\t\tInstrument Serial Number:\t000123
/Station\tDate\tTime\tCorrGrav\tTideCorr\tInstrHeight\tLatUser\tLonUser\tElevUser\tLatGPS\t\
Corrections[drift-temp-na-tide-tilt]
10\t2024-03-11\t11:00:00\t3000.100\t0.050\t0.2\t-22\t-44\t5\t--\t11011
Old mill\t2024-03-11\t11:30:00\t3001.200\t0.040\t0.2\t-22\t-44\t6\t--\t11001
"""
BURRIS = """\
10 XX 123 2024/03/11 11:00:00 3000.1 2800 0.4 0.05 0 0 0 0 5 -22 -44
11 XX 123 2024/03/11 11:30:00 3001.2 2800 0.4 0.04 0 0 0 0 6 -22 -44
"""
BURRIS_HEADED = (
    "Station ID,Observer,Serial,Date,Time,ObsG,Dial,Feedback,Earthtide,Level,Temperature,Beam,"
    "Height,Elevation,Latitude,Longitude,Elapsed,SD\n"
) + BURRIS.replace(" ", ",").replace("\n", ",12,0.003\n")
TSOFT = "".join(
    f"/ CG-6 Gravity Survey\n/ Meter: 123\n/ Tidal Correction: Enabled\n/ Station: {station}\n/ \n"
    "/ Column Headers:\n/ Year\n/ Month\n/ DayOfMonth\n/ Hour\n/ Minute\n/ Second\n"
    "/ Latitude(DD)\n/ Longitude(DD)\n/ Elevation(m)\n/ CorrGravity(mGals)\n"
    f"/ SensorTemp(dT, mK)\n/ TidalCorr(mGals)\n/ \n"
    f"2024  3 11 11 {minute}  0 -22 -44 5 {mgal} 6 0.05\n"
    for station, minute, mgal in ((10, 0, 3000.1), (11, 30, 3001.2))
)
CG5_BY_POSITION = (
    CG5[: CG5.index("/--")] + "/---LAT---LONG---ALT.---GRAV.--TILTX--TIDE--TIME--DATE\n"
)


def decimal_commas(content):
    return re.sub(r"(?<=\d)\.(?=\d)", ",", content)


def padded(content, delimiter):
    """As a spreadsheet saves a file of tabs."""
    return content.replace("\t", delimiter).replace("\n", 3 * delimiter + "\n")


@pytest.mark.parametrize(
    "content",
    [
        *(CG5, CG6, BURRIS, BURRIS_HEADED, TSOFT),
        *map(decimal_commas, (CG5, CG6, BURRIS)),
        *(BURRIS.replace(" ", ","), BURRIS.replace(" XX", ""), BURRIS.replace(" ", "\t")),
        *(padded(CG6, ","), padded(decimal_commas(CG6), ";"), CG6.replace("/Station", "Station")),
        padded(re.sub(r"(?<=\d) +(?=[-\d])", "\t", CG5), ","),
        CG5.replace("2024/03/11", "2024/ 3/11"),
    ],
)
def test_the_same_reading_from_each_meter(content):
    check_the_two_readings(read_readings(Text(content)))


def test_an_export_in_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for line in CG6.splitlines():
        book.active.append(line.split("\t"))
    book.save(tmp_path / "cg6.xlsx")
    check_the_two_readings(read_readings(tmp_path / "cg6.xlsx"))


def check_the_two_readings(readings):
    assert (readings.stations[0], readings.meters[0]) == ("10", "123")
    assert format_times(readings.times) == ["2024-03-11T11:00:00Z", "2024-03-11T11:30:00Z"]
    assert readings.values.tolist() == [3000.1, 3001.2]
    assert readings.in_mgal.all()
    assert readings.meter_tides[0] == 0.05
    assert readings.positions[0].tolist() == [-44, -22, 5]


def test_a_tide_that_was_switched_off_is_not_in_the_reading():
    assert np.isnan(read_readings(Text(CG5.replace("YES", "NO"))).meter_tides).all()
    assert np.isnan(read_readings(Text(CG6)).meter_tides).tolist() == [False, True]


def test_a_delimited_burris_name_keeps_its_blanks():
    content = BURRIS.replace(" ", ",").replace("10,XX", "Old mill,")
    assert read_readings(Text(content)).stations == ["Old mill", "11"]


def test_a_burris_height_is_not_passed_over_in_silence():
    with pytest.warns(FormatWarning, match=":2: the meter's height is not applied"):
        read_readings(Text(BURRIS.replace("0 6 -22", "0.2 6 -22"), "x"))


def test_a_note_names_a_station_only_until_the_meter_moves():
    row = "{} -44.0 5 3000.1 0 0.05 08:00:00 2024/03/11\n".format
    content = CG5_BY_POSITION + "/\tNote:\tPier 21.5\n" + row(-22.0) + row(-22.0001)
    content += "Line\t  20.000S\n" + row(-22.1)
    assert read_readings(Text(content)).stations == ["Pier", "Pier", "-22.1/-44.0"]
    assert read_readings(Text(content), by_line=True).stations == ["1", "1", "20"]


def test_a_position_typed_once_is_not_each_stations_own():
    assert read_readings(Text(CG6)).survey_wide.all()
    assert not read_readings(Text(CG6.replace("-44\t6", "-44.1\t6"))).survey_wide.any()
    with_fixes = CG6.replace("LatGPS", "LatGPS\tLonGPS").replace("5\t--", "5\t-23\t-45")
    readings = read_readings(Text(with_fixes.replace("6\t--", "6\t--\t--")))
    assert readings.positions[:, :2].tolist() == [[-45, -23], [-44, -22]]
    assert readings.survey_wide.tolist() == [False, True]


def test_a_field_book_with_many_numbers_is_no_burris_export():
    header = "station by meter date time reading_mgal a b c d e f i j lat lon\n"
    assert np.isnan(read_readings(Text(header + BURRIS)).meter_tides).all()


def test_a_column_of_tides_beside_readings_in_mgal_is_pointed_out():
    book = "station,time,reading_mgal,TIDE\nA,2024-03-11 11:00,3000,0.05\n"
    with pytest.warns(FormatWarning, match="applied twice"):
        read_readings(Text(book))
    assert read_readings(Text(book.replace("TIDE", "meter_tide_mgal"))).meter_tides[0] == 0.05


def test_a_commented_reading_is_inactive():
    readings = read_readings(Text(CG5))
    assert (readings.stations, readings.active.tolist()) == (["10", "10.5"], [True, False])


def test_one_station_number_on_two_lines():
    content = Text(CG5.replace("#1.0000000  10.5", " 2.0000000  10.0"))
    with pytest.warns(FormatWarning, match="--station-by-line"):
        assert read_readings(content).stations == ["10", "10"]
    assert read_readings(content, by_line=True).stations == ["1/10", "2/10"]


@pytest.mark.parametrize(("content", "line"), [(CG5, 11), (CG6, 5), (BURRIS, 2), (TSOFT, 40)])
def test_a_cut_line_is_refused(content, line):
    with pytest.raises(FormatError, match=f"x:{line}: "):
        read_readings(Text(content[:-15], "x"))


@pytest.mark.filterwarnings("ignore::regrav.formats.errors.FormatWarning")
@given(st.integers(0, 450), st.integers(0, 12), st.text("019.,-/:\t\n #x", max_size=5))
@example(59, 0, ":")
def test_damage_is_read_or_refused(start, length, filler):
    for content in CG5, CG6, BURRIS, BURRIS_HEADED, TSOFT:
        with contextlib.suppress(FormatError):
            readings = read_readings(Text(content[:start] + filler + content[start + length :]))
            assert np.isfinite([readings.values, readings.times]).all()
