import contextlib

import numpy as np
import pytest
from hypothesis import given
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
/------LINE-----STATION-----ALT.------GRAV.---SD.--TILTX--TILTY-TEMP---TIDE---DUR-REJ-----TIME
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


@pytest.mark.parametrize("content", [CG5, CG6, BURRIS, BURRIS.replace(" ", ",")])
def test_the_same_reading_from_each_meter(content):
    readings = read_readings(Text(content))
    assert (readings.stations[0], readings.meters[0]) == ("10", "123")
    assert format_times(readings.times) == ["2024-03-11T11:00:00Z", "2024-03-11T11:30:00Z"]
    assert readings.values.tolist() == [3000.1, 3001.2]
    assert readings.in_mgal.all()
    assert readings.meter_tides[0] == 0.05
    assert readings.positions[0].tolist() == [-44, -22, 5]


def test_a_tide_that_was_switched_off_is_not_in_the_reading():
    assert np.isnan(read_readings(Text(CG5.replace("YES", "NO"))).meter_tides).all()
    assert np.isnan(read_readings(Text(CG6)).meter_tides).tolist() == [False, True]


def test_a_commented_reading_is_inactive():
    readings = read_readings(Text(CG5))
    assert (readings.stations, readings.active.tolist()) == (["10", "10.5"], [True, False])


def test_one_station_number_on_two_lines():
    content = Text(CG5.replace("#1.0000000  10.5", " 2.0000000  10.0"))
    with pytest.warns(FormatWarning, match="--station-by-line"):
        assert read_readings(content).stations == ["10", "10"]
    assert read_readings(content, by_line=True).stations == ["1/10", "2/10"]


@pytest.mark.parametrize(("content", "line"), [(CG5, 11), (CG6, 5), (BURRIS, 2)])
def test_a_cut_line_is_refused(content, line):
    with pytest.raises(FormatError, match=f"x:{line}: "):
        read_readings(Text(content[:-15], "x"))


@pytest.mark.filterwarnings("ignore::regrav.formats.errors.FormatWarning")
@given(st.integers(0, 450), st.integers(0, 12), st.text("019.,-/:\t\n #x", max_size=5))
def test_damage_is_read_or_refused(start, length, filler):
    for content in CG5, CG6, BURRIS:
        with contextlib.suppress(FormatError):
            readings = read_readings(Text(content[:start] + filler + content[start + length :]))
            assert np.isfinite([readings.values, readings.times]).all()
