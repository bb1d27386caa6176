"""The 1988 station file: three cards a station, then its local grid (Rupert 1988, section 4.1).

Records are ``station`` and, after one that has a grid, ``grid`` with the fields h1, h2, ...
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from itertools import islice
from typing import Self

from ..errors import warn
from ..fields import Field, fixed_fields, free_fields, line_field, number_spans, padded, spell
from ..fortran import parse_format
from ..records import Document, Record
from ..text import Text
from .units import COORDINATE_UNITS, HEIGHT_UNITS, Units

GRID_CARDS = {0: 0, 1: 12, 2: 32}
COARSE, FINE = 500.0, 125.0  # m between samples

_CARD = parse_format("(12I6)")
_PER_CARD, _FIELD = 12, 6
_POSITION = (
    *(("north_south", "F"), ("east_west", "F"), ("height", "F"), ("radius", "F")),
    *(("coordinate_unit", "I"), ("height_unit", "I")),
)
_GRID = (("grid_type", "I"), ("grid_north_south", "F"), ("grid_east_west", "F"))


@dataclass(frozen=True)
class MapGrid:
    """A local grid as written: type, position of its north-west sample, heights in card order."""

    kind: int
    north_south: float
    east_west: float
    heights: tuple[int, ...]


@dataclass(frozen=True)
class Station1988:
    """A station as written: if geographic, west is positive and the radius is in kilometres."""

    name: str
    north_south: float
    east_west: float
    height: float
    radius: float
    units: Units = Units()  # noqa: RUF009 (frozen)
    grid: MapGrid | None = None


@cache
def grid_offsets(kind: int) -> tuple[tuple[float, float], ...]:
    """Metres east and north of the first sample for each sample, in card order (figure 8)."""
    offsets: list[tuple[float, float]] = []
    first_fine = 3.5 * COARSE + FINE / 2
    for row in range(12):
        coarse = [(column * COARSE, -row * COARSE) for column in range(12)]
        if kind == 2 and 4 <= row < 8:
            coarse[4:8] = [
                (first_fine + column * FINE, -first_fine - (4 * (row - 4) + band) * FINE)
                for band in range(4)
                for column in range(16)
            ]
        offsets += coarse
    return tuple(offsets)


class StationFile1988(Document):
    def parse(self, text: Text) -> Iterator[Record]:
        filled = [number for number, _ in text.numbered()]
        if not filled:
            raise text.error("the file is empty")
        at = 0
        while at < len(filled):
            ahead = [text.lines[number - 1] for number in filled[at : at + 3]]
            if ahead[0].lstrip().startswith("#") and not _starts_station(ahead[1:]):
                at += 1
                continue
            name = filled[at]
            if _starts_station(ahead) and name > 1 and not text.lines[name - 2].strip():
                name -= 1  # the name card is blank
            else:
                at += 1
            station = _station(text, name, filled[at : at + 2])
            yield station
            cards = GRID_CARDS[station.integer("grid_type")]
            if cards:
                yield _grid(text, station, filled[at + 2 : at + 2 + cards], cards)
            at += 2 + cards

    @property
    def stations(self) -> list[Station1988]:
        grids = iter(self.of_kind("grid"))
        return [
            _typed(record, next(grids) if record["grid_type"] else None)
            for record in self.of_kind("station")
        ]

    @classmethod
    def from_stations(cls, stations: Iterable[Station1988]) -> Self:
        """A new file in the layout of the manual's example."""
        return cls(Text.from_lines((line for s in stations for line in _cards(s)), "\r\n"))


def looks_like_1988(text: Text) -> bool:
    """Whether the first lines are a name, a card of about six numbers and one of up to three."""
    lines = [line for _, line in islice(text.numbered(), 60)]
    comments = next((i for i, line in enumerate(lines) if not line.lstrip().startswith("#")), 0)
    for start in {max(comments - 1, 0), comments}:
        if _starts_station(lines[start:]) or _starts_station(lines[start + 1 :]):
            return True
    # A damaged or truncated first station: a short name, then numbers.
    lines = lines[comments:]
    return len(lines) > 1 and _numbers(lines[0]) < 4 <= _numbers(lines[1]) == _words(lines[1])


def _words(line: str) -> int:
    return len(number_spans(line))


def _numbers(line: str) -> int:
    """How many fields are numbers, or were meant to be."""
    return sum(bool(re.match(r"[+\-−]?[.,]?[0-9]", line[a:b])) for a, b in number_spans(line))


def _starts_station(lines: list[str]) -> bool:
    return len(lines) > 1 and _numbers(lines[0]) >= 5 and 1 <= _numbers(lines[1]) <= 3


def _station(text: Text, name_line: int, cards: list[int]) -> Record:
    name = line_field(text, name_line, "name")
    if _numbers(text.lines[name_line - 1]) == _PER_CARD:
        cause = "a grid card stands where a station's name belongs; check the grid type above"
        raise text.error(cause, name_line)
    if len(cards) < 2:
        missing = "grid type card" if cards else "position card"
        cause = f"the file ends before the {missing} of station {name.value}; it is truncated"
        raise text.error(cause, cards[-1] if cards else name_line)
    position, grid = (number_spans(text.lines[number - 1]) for number in cards)
    station = Record(
        "station",
        [
            name,
            *free_fields(text, cards[0], _POSITION, position),
            *free_fields(text, cards[1], _GRID, grid, required=1),
        ],
    )
    _check_code(text, station, "coordinate_unit", {k: v[0] for k, v in COORDINATE_UNITS.items()})
    _check_code(text, station, "height_unit", {k: v[0] for k, v in HEIGHT_UNITS.items()})
    _check_code(text, station, "grid_type", {0: "none", 1: "500 m", 2: "125 and 500 m"})
    if station["grid_type"]:
        free_fields(text, cards[1], _GRID, grid)  # now the corner is required
    return station


def _check_code(text: Text, station: Record, name: str, meanings: Mapping[int, str]) -> None:
    if station[name] not in meanings:
        known = ", ".join(f"{code} ({meaning})" for code, meaning in meanings.items())
        field = station.fields[name]
        cause = f"unknown {name.replace('_', ' ')} code {field.value}; use {known}"
        raise text.error(cause, field.line, field.start + 1)


def _grid(text: Text, station: Record, cards: list[int], expected: int) -> Record:
    def truncated(found: int, line: int) -> Exception:
        return text.error(
            f"the local grid of station {station['name']} is truncated: {found} of the "
            f"{expected} cards of type {station['grid_type']}; restore the missing ones",
            line,
        )

    fields: list[Field] = []
    for index, number in enumerate(cards):
        if _names_a_station(text, number):
            raise truncated(index, number)
        names = [f"h{index * _PER_CARD + k + 1}" for k in range(_PER_CARD)]
        fields += _grid_card(text, number, names)
    if len(cards) < expected:
        raise truncated(len(cards), cards[-1] if cards else station.fields["grid_type"].line)
    return Record("grid", fields)


def _names_a_station(text: Text, number: int) -> bool:
    """Whether a line is no grid card, and the two cards of a station follow it."""
    if re.fullmatch(r"[0-9 -]{71}[0-9]", text.lines[number - 1][:72]):
        return False
    following = [line for line in text.lines[number : number + 4] if line.strip()]
    return _starts_station(following) and _numbers(following[0]) < _PER_CARD - 1


def _grid_card(text: Text, number: int, names: list[str]) -> list[Field]:
    """A card in 12I6, where fields may touch, or retyped with any blanks between 12 values."""
    line = text.lines[number - 1]
    spans = number_spans(line)
    in_columns = all(stop % _FIELD == 0 for _, stop in spans[: _PER_CARD - 1]) and "\t" not in line
    if len(spans) == _PER_CARD and not in_columns:
        return free_fields(text, number, [(name, "I") for name in names], spans)
    length = len(line[: _PER_CARD * _FIELD].rstrip())
    if length < _PER_CARD * _FIELD:
        found = length // _FIELD if in_columns else len(spans)
        cause = f"this local grid card is truncated or damaged: {found} heights where 12 belong"
        raise text.error(f"{cause} (12I6)", number, length + 1)
    if line[_PER_CARD * _FIELD : _PER_CARD * _FIELD + 1].strip() and len(line.rstrip()) != 80:
        raise text.error(
            "the last height runs past column 72; the 12I6 columns are shifted", number
        )
    fields = fixed_fields(text, number, _CARD, names)
    for field in fields:
        if not line[field.start : field.stop].strip():
            warn("a blank in the local grid counts as height 0", text.name, number, field.start + 1)
    return fields


def _typed(station: Record, grid: Record | None) -> Station1988:
    local = None
    if grid is not None:
        corner = station.real("grid_north_south"), station.real("grid_east_west")
        local = MapGrid(station.integer("grid_type"), *corner, tuple(map(grid.integer, grid)))
    north_south, east_west, height, radius = (station.real(name) for name, _ in _POSITION[:4])
    units = Units(station.integer("coordinate_unit"), station.integer("height_unit"))
    return Station1988(station.string("name"), north_south, east_west, height, radius, units, local)


def _cards(station: Station1988) -> Iterator[str]:
    yield spell(station.name, "A")
    yield (
        padded(station.north_south, 10, 4)
        + padded(station.east_west, 10, 4)
        + padded(station.height, 10, 2)
        + padded(station.radius, 10, 1)
        + f"{station.units.coordinates:5d}{station.units.heights:5d}"
    )
    if (grid := station.grid) is None:
        yield "    0" + padded(0, 10, 1) * 2
        return
    yield f"{grid.kind:5d}" + padded(grid.north_south, 10, 4) + padded(grid.east_west, 10, 4)
    for start in range(0, len(grid.heights), _PER_CARD):
        yield _CARD.write(*grid.heights[start : start + _PER_CARD], whole=True)
