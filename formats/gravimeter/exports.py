"""The text exports of Scintrex CG-5 and CG-6 and ZLS Burris meters."""

import datetime
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from ..errors import FormatError, warn
from ..numbers import is_real, parse_angle, parse_real
from ..text import Text
from ..time_columns import Clock, parse_times
from ..times import parse_zone
from .readings import Readings

_BURRIS_ROW = re.compile(
    r"#?\s*(?P<names>\S.*?)[\s,]+(?P<date>\d{1,4}[/-]\d\d?[/-]\d{1,4})[\s,]+"
    r"(?P<time>\d\d?:\d\d:\d\d)[\s,]+(?P<numbers>.*)"
)
_BURRIS_NUMBERS = 11  # gravity, dial, feedback, tide, four of the meter's own, and the position
_CG5_COLUMNS = ("ALT", "GRAV", "SD", "TILTX", "TILTY", "TEMP", "TIDE", "DUR", "REJ", "TIME")
_CG6_NEEDS = ("Station", "Date", "Time", "CorrGrav", "TideCorr")


@dataclass(frozen=True, slots=True)
class _Row:
    line: int
    station: str
    meter: str
    date: str
    time: str
    mgal: float
    tide: float  # NaN if the meter applied none
    position: tuple[float, float, float]
    survey_line: str = ""
    survey_wide: bool = False
    instrument_height: float = math.nan
    zone: datetime.tzinfo | None = None


def read_export(text: Text, clock: Clock, by_line: bool = False) -> Readings | None:
    """The readings of an export; None for any other file. A row behind ``#`` is inactive."""
    head = [line.strip() for _, line in islice(text.numbered(), 100)]
    if any(re.match(r"/\s*(CG-6|Station\s.*CorrGrav)", line) for line in head):
        rows = list(_cg6_rows(text))
    elif any(re.match(r"/(\s*CG-5|-+\w+.*GRAV\.)", line) for line in head):
        rows = list(_cg5_rows(text))
    elif _is_burris(head):
        rows = list(_burris_rows(text))
    else:
        return None
    if not rows:
        raise text.error("this export holds no readings")
    return _readings(text, rows, clock, by_line)


def _readings(text: Text, rows: list[_Row], clock: Clock, by_line: bool) -> Readings:
    count = len(rows)
    times = parse_times(
        [row.date for row in rows],
        [row.time for row in rows],
        clock,
        lambda cause, index: text.error(cause, rows[index].line),
        None if clock.zone else [row.zone for row in rows],
    )
    if not by_line:
        _warn_of_shared_names(text, rows)
    return Readings(
        files=[text.name] * count,
        lines=[row.line for row in rows],
        stations=[
            f"{row.survey_line}/{row.station}" if by_line and row.survey_line else row.station
            for row in rows
        ],
        meters=[row.meter for row in rows],
        loops=[""] * count,
        time_bases=[times.basis] * count,
        times=times.seconds,
        values=np.array([row.mgal for row in rows]),
        in_mgal=np.ones(count, bool),
        active=np.array([text.lines[row.line - 1].lstrip()[0] != "#" for row in rows]),
        tares=np.zeros(count, bool),
        sigmas=np.full(count, np.nan),
        meter_tides=np.array([row.tide for row in rows]),
        instrument_heights=np.array([row.instrument_height for row in rows]),
        positions=np.array([row.position for row in rows]),
        survey_wide=np.array([row.survey_wide for row in rows]),
    )


def _warn_of_shared_names(text: Text, rows: list[_Row]) -> None:
    first_lines: dict[str, str] = {}
    for row in rows:
        if (first := first_lines.setdefault(row.station, row.survey_line)) != row.survey_line:
            cause = f"station {row.station} of lines {first} and {row.survey_line} is taken as one"
            warn(f"{cause}; give --station-by-line if they are two", text.name, row.line)
            return


def _data_lines(text: Text) -> Iterator[tuple[int, str]]:
    """Every line but remarks; a reading behind ``#`` comes without the mark."""
    for number, line in text.numbered():
        bare = line.strip()
        if not bare.startswith("#") or re.search(r"\d:\d\d:\d\d\s.*\d\.\d", bare):
            yield number, bare.lstrip("# ")


def _number(text: Text, line: int, name: str, word: str, limit: float = math.inf) -> float:
    try:
        value = parse_real(word)
    except FormatError as error:
        raise text.error(f"{name}: {error.cause}", line) from None
    if abs(value) > limit:
        raise text.error(f"{name} {word} is beyond ±{limit:g}; check the columns", line)
    return value


def _position(text: Text, line: int, lon: str, lat: str, height: str) -> tuple[float, float, float]:
    """A meter that has no position writes dashes, or zeros."""
    east, north, up = (
        _number(text, line, name, word, limit) if word.strip("-") else math.nan
        for name, word, limit in (("lon", lon, 360), ("lat", lat, 90), ("height", height, 2e4))
    )
    return (math.nan, math.nan, math.nan) if east == north == 0 else (east, north, up)


def _setting(line: str) -> tuple[str, str]:
    name, _, value = line.lstrip("/").partition(":")
    return name.strip(), value.strip()


def _plain_name(word: str) -> str:
    """``16.0000000`` is station 16."""
    return word.rstrip("0").rstrip(".") if "." in word and is_real(word) else word


def _cg5_rows(text: Text) -> Iterator[_Row]:
    settings: dict[str, str] = {}
    by_position = False
    for number, line in _data_lines(text):
        if line.startswith("/-"):
            by_position = "LAT" in line
        elif line.startswith("/"):
            settings.update([_setting(line)])
        elif not line.startswith("Line"):
            yield _cg5_row(text, number, line.split(), settings, by_position)


def _cg5_row(
    text: Text, line: int, words: list[str], settings: dict[str, str], by_position: bool
) -> _Row:
    if len(words) != 15:
        raise text.error(f"{len(words)} values where a CG-5 reading has 15; mend the line", line)
    cells = dict(zip(_CG5_COLUMNS, words[2:], strict=False))
    if _number(text, line, "TERRAIN", words[13]):
        warn("the meter's terrain correction is not zero, and is left in the readings", text.name)
    try:
        site = [str(parse_angle(settings.get(name, "0"))) for name in ("LONG", "LAT")]
        # The meter counts the hours that its clock is behind UTC.
        zone = parse_zone(f"{-parse_real(settings.get('GMT DIFF.', '0')):+.2f}")
    except FormatError as error:
        raise text.error(f"in the header above this line, {error.cause}", line) from None
    if by_position:
        site = [words[1], words[0]]
        station = (settings.get("Note") or f"{words[0]}/{words[1]}").split()[0]
    else:
        station = _plain_name(words[1])
    corrected = settings.get("Tide Correction", "YES").upper() == "YES"
    return _Row(
        line,
        station,
        settings.get("Instrument S/N") or "CG-5",
        words[14],
        cells["TIME"],
        _number(text, line, "GRAV", cells["GRAV"]),
        _number(text, line, "TIDE", cells["TIDE"], 1) if corrected else math.nan,
        _position(text, line, site[0], site[1], cells["ALT"]),
        survey_line="" if by_position else _plain_name(words[0]),
        survey_wide=not by_position,
        zone=None if zone == datetime.UTC else zone,
    )


def _cg6_rows(text: Text) -> Iterator[_Row]:
    meter, names = "CG-6", list[str]()
    for number, line in _data_lines(text):
        if re.match(r"/\s*Station\s", line):
            names = line.lstrip("/").split()
            if missing := [name for name in _CG6_NEEDS if name not in names]:
                raise text.error(f"no column {missing[0]}; export the survey again", number)
        elif line.startswith("/"):
            name, value = _setting(line)
            meter = value.lstrip("0") if name == "Instrument Serial Number" else meter
        else:
            words = [word.strip() for word in line.split("\t" if "\t" in line else None)]
            if len(words) != len(names):
                cause = f"{len(words)} values under {len(names)} column names; mend the line"
                raise text.error(cause, number)
            yield _cg6_row(text, number, dict(zip(names, words, strict=True)), meter)


def _cg6_row(text: Text, line: int, cells: dict[str, str], meter: str) -> _Row:
    user, gps = (
        _position(text, line, *(cells.get(axis + source, "") for axis in ("Lon", "Lat", "Elev")))
        for source in ("User", "GPS")
    )
    corrected = True
    for name, switches in cells.items():
        if name.startswith("Corrections[") and "tide" in (order := name[12:-1].split("-")):
            corrected = switches.zfill(len(order))[order.index("tide")] == "1"
    return _Row(
        line,
        cells["Station"],
        meter,
        cells["Date"],
        cells["Time"],
        _number(text, line, "CorrGrav", cells["CorrGrav"]),
        _number(text, line, "TideCorr", cells["TideCorr"], 1) if corrected else math.nan,
        gps if math.isnan(user[0]) else user,
        survey_line=cells.get("Line", ""),
        instrument_height=_number(text, line, "InstrHeight", cells.get("InstrHeight", "0"), 5),
    )


def _words(text: str) -> list[str]:
    return text.replace(",", " ").split()


def _is_burris(head: list[str]) -> bool:
    """The export has no header, so its first line is a reading."""
    first = next((line for line in head if not line.startswith("#")), "")
    match = _BURRIS_ROW.fullmatch(first[:1000])
    return match is not None and len(_words(match["numbers"])) == _BURRIS_NUMBERS


def _burris_rows(text: Text) -> Iterator[_Row]:
    for number, line in _data_lines(text):
        match = _BURRIS_ROW.fullmatch(line[:1000])
        names, numbers = (_words(match[part]) if match else [] for part in ("names", "numbers"))
        if not match or len(names) < 2 or len(numbers) != _BURRIS_NUMBERS:
            wanted = f"station, operator, meter, date, time and {_BURRIS_NUMBERS} numbers"
            raise text.error(f"a Burris reading has {wanted}; mend the line", number)
        yield _Row(
            number,
            " ".join(names[:-2] or names[:1]),  # the operator may be left out
            names[-1],
            match["date"],
            match["time"],
            _number(text, number, "gravity", numbers[0]),
            _number(text, number, "tide", numbers[3], 1),
            _position(text, number, numbers[10], numbers[9], numbers[8]),
        )
