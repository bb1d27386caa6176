import contextlib
import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from regrav.formats.errors import FormatError, FormatWarning
from regrav.formats.table import read_table
from regrav.formats.text import Text
from regrav.formats.time_columns import TIME_COLUMNS, Clock, format_times, read_times
from regrav.formats.times import date_order, parse_zone


def times(content, zone=None, order=None):
    table = read_table(Text(content.replace("|", "\n"), "t.csv"), TIME_COLUMNS)
    return format_times(read_times(table, Clock(zone and parse_zone(zone), order)).seconds)


@pytest.mark.parametrize(
    "content",
    [
        "time,x|2024-03-15T14:05:00Z,1",
        "Time,x|2024-03-15 14:05,1",
        "datetime,x|2024-03-15T11:05-03:00,1",
        "time,x|2024-03-16 02:05:00 +1200,1",
        "time,x|2024-03-15 19:35 UTC+5:30,1",
        "timestamp,x|2024/3/15 14:05:00.000,1",
        "time,x|15/03/2024 14:05,1",
        "time,x|3/15/2024 2:05 PM,1",
        "time,x|15.03.2024 14:05,1",
        "time,x|15-Mar-2024 14:05,1",
        'time,x|"March 15, 2024 2:05 p.m.",1',
        "date,x|2024-03-15 14:05,1",
        "date,time|20240315,14:05",
        "date,time|2024-03-15 00:00:00,14:05:00",
        "Data;Hora|15/03/2024;14h05",
        "date,hour,minute|2024-03-15,14,5",
        "date,hour|2024-03-15,14:05",
        "day,month,year,hour,minute|15,3,2024,14,5",
        "day,month,year,hour,minute,second|15.0,3.0,24,14.0,5.0,0.2",
        "day,month,year,time|15,março,2024,14:05",
        "date,time,utc_offset|2024-03-15,11:05,-3",
        "date,time|2024-03-15,1405",
        "date,time|15 March 2024,140500",
        "time,x|15/03/2024 1405,1",
        "time,x|20240315T110500-0300,1",
        "time,hours|2024-03-15 14:05,2.5",
        "date time|2024-03-15 14:05",
    ],
)
def test_one_moment_in_many_spellings(content):
    assert times(content) == ["2024-03-15T14:05:00Z"]


def test_ambiguous_dates_are_refused_until_settled():
    content = "time,x|01/02/2024 10:00,1"
    with pytest.raises(FormatError, match=r"t.csv:2: .*'01/02/2024' is ambiguous.*--date-format"):
        times(content)
    assert times(content, order="dmy") == ["2024-02-01T10:00:00Z"]
    assert times(content, order="mdy") == ["2024-01-02T10:00:00Z"]
    assert times(f"{content}|13/02/2024 10:00,1")[0] == "2024-02-01T10:00:00Z"
    assert times("time,x|2024-02-01 10:00,1", order="mdy") == ["2024-02-01T10:00:00Z"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("time,x|15/03/24 10:00,1", "ambiguous"),
        ("time,x|13/02/2024 10:00,1|02/14/2024 10:00,1", ":3: .*not in the order"),
        ("time,x|2023-02-29 10:00,1", "not a date"),
        ("time,x|2024-03-15 25:00,1", "not a time of day"),
        ("time,x|2024-03-15 13:00 PM,1", "not a time of day"),
        ("time,x|2024-03-15 10:00 BRT,1", "not a time of day"),
        ("time,x|2024-03-15 10:00+15,1", "over 14 hours"),
        ("time,x|2024-03-15,1", "time of day is missing"),
        ("time,x|10:00,1", "date is missing"),
        ("time,x|15 March 2024,1", "time of day is missing"),
        ("date,time|2024-03-15,1475", "not a time of day"),
        ("date,time|2024-03-15,14", "not a time of day"),
        ("date,time|2024-03-15,10.5", "not a time of day"),
        ("date,hour,minute|2024-03-15,10,", "not a time of day"),
        ("date,time|2024-03-15,", "time of day is missing"),
    ],
)
def test_what_is_not_a_time_is_refused(content, cause):
    with pytest.raises(FormatError, match=cause):
        times(content)


def test_a_zone_applies_only_where_the_file_gives_none():
    assert times("time,x|2024-03-15 11:00,1|2024-03-15 11:00Z,1", "-3") == [
        "2024-03-15T14:00:00Z",
        "2024-03-15T11:00:00Z",
    ]
    assert times("time_utc,x|2024-03-15 11:00,1", "-3") == ["2024-03-15T11:00:00Z"]


def test_times_headed_as_local_are_not_taken_for_utc_in_silence():
    content = "time_local,x|2024-03-15 11:00,1"
    with pytest.warns(FormatWarning, match="give --timezone"):
        times(content)
    assert times(content, "-3") == ["2024-03-15T14:00:00Z"]


def test_summer_time():
    found = times("time,x|2010-01-21 12:00,1|2010-04-21 12:00,1", "Europe/Tallinn")
    assert found == ["2010-01-21T10:00:00Z", "2010-04-21T09:00:00Z"]
    with pytest.raises(FormatError, match="were changed"):
        times("time,x|2010-10-31 03:30,1", "Europe/Tallinn")


@pytest.mark.parametrize(
    ("text", "hours"), [("UTC", 0), ("12", 12), ("-03:00", -3), ("GMT+5:45", 5.75), ("+5.5", 5.5)]
)
def test_zones(text, hours):
    assert parse_zone(text).utcoffset(None) == datetime.timedelta(hours=hours)


@pytest.mark.parametrize(
    ("pattern", "order"),
    [("DMY", "dmy"), ("MM/DD/YYYY", "mdy"), ("%d/%m/%Y %H:%M", "dmy"), ("%y %b %d", "ymd")],
)
def test_date_patterns(pattern, order):
    assert date_order(pattern) == order


@given(
    st.datetimes(datetime.datetime(1950, 1, 1), datetime.datetime(2049, 12, 31)),
    st.sampled_from(["%d/%m/%Y", "%m/%d/%y", "%y-%m-%d", "%d %b %y", "%d%m%Y", "%Y%m%d"]),
    st.sampled_from(["%H:%M:%S", "%I:%M:%S %p"]),
)
def test_what_strftime_writes_is_read_back(moment, date, clock):
    found = times(f"time,x|{moment:{date} {clock}},1", order=date_order(date))
    assert found == [f"{moment:%Y-%m-%dT%H:%M:%SZ}"]


@given(st.text("0123456789-/:. TZ+hPMmar²٣", max_size=24))
def test_any_text_is_a_time_or_a_format_error(text):
    with contextlib.suppress(FormatError):
        assert "1899" < times(f"time,x|{text},1")[0] < "2102"
    with contextlib.suppress(FormatError):
        assert isinstance(parse_zone(text), datetime.tzinfo)
