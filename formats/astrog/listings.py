"""The listings of programs A, B and C. Each echoes its whole input, so it gives back its deck.

Column 1 is printer carriage control. A listing is still read when that column has been acted on
or its spacing has changed. A result that overflowed into stars has the value None.
"""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import ClassVar, Self, TypeAlias

from ..errors import FormatError
from ..fields import Field, Span, free_field
from ..fortran import Printable, parse_format
from ..records import Document, Record
from ..text import Source, Text, read_text
from .decks import Deck, DeckA, DeckB, DeckC
from .points import COORDINATES, Point, angle_fields

Row: TypeAlias = Mapping[str, Printable]
Lines: TypeAlias = Sequence[tuple[int, str]]

POSITIONS = 7  # results that program B prints for a pair

_BOTH_POSITIONS = angle_fields("astro_lat", "lat", "astro_lon", "lon")
_INTERPOLATED = ("deflection_arcsec", "xi_arcsec", "eta_arcsec")
_WORD = re.compile(r"\S+")
_PLAIN = re.compile(r"[-0-9.\s]{0,300}")
_LABEL = re.compile(r"\s*(?:[0-9]+\s*)?([AB])(?!\S)")


class _Layout:
    """A FORMAT statement, and the names of the numbers that it prints."""

    def __init__(self, statement: str, names: Sequence[str]) -> None:
        self.format = parse_format(statement)
        self.names = names
        self.columns = [(start, d) for _, start, d in self.format.columns() if d.kind != "A"]

    def write(self, row: Row, *label: str) -> str:
        return self.format.write(*label, *[row[name] for name in self.names])

    def read(self, text: Text, number: int, start: int = 0) -> list[Field]:
        """The numbers after ``start``; those that still fill their columns are edited in them."""
        line = text.lines[number - 1]
        plain = _PLAIN.fullmatch(line, start) is not None
        fields = []
        for name, (_, descriptor), span in zip(
            self.names, self.columns, self._spans(text, number, start), strict=True
        ):
            kind = "I" if descriptor.kind == "I" else "F"
            value = _number(line[span[0] : span[1]], kind) if plain else None
            if value is None and line[span[0] : span[1]].strip("*"):
                value = free_field(text, number, name, kind, span).value
            left = span[1] - descriptor.width
            if start <= left <= span[0]:
                fields.append(Field(name, kind, value, number, left, span[1], descriptor))
            else:
                fields.append(Field(name, kind, value, number, *span))
            start = span[1]
        return fields

    def _spans(self, text: Text, number: int, start: int) -> list[Span]:
        line = text.lines[number - 1]
        words = [word.span() for word in _WORD.finditer(line, start)]
        if len(words) == len(self.names):
            return words
        # A number that fills its field touches the one before it.
        columns = [(left, left + descriptor.width) for left, descriptor in self.columns]
        if len(line.rstrip()) == columns[-1][1] and all(
            len(line[left:right].split()) == 1 and line[right - 1] != " " for left, right in columns
        ):
            return [(right - len(line[left:right].strip()), right) for left, right in columns]
        cause = f"{len(words)} values on a line of {len(self.names)}; it is damaged or cut short"
        raise text.error(cause, number)


def _number(word: str, kind: str) -> int | float | str | None:
    try:
        return int(word) if kind == "I" else float(word)
    except ValueError:
        return None


class Listing(Document, ABC):
    """The records of kind ``point`` and ``target`` hold the input under the deck's field names."""

    header: ClassVar[str]
    deck_type: ClassVar[type[Deck]]
    _heading: ClassVar[str]  # a pattern that tells this program's header from the others

    @classmethod
    def recognises(cls, text: Text) -> bool:
        """Whether the text starts with this listing's header."""
        return cls._is_header(next(text.numbered(), (0, ""))[1])

    def parse(self, text: Text) -> Iterator[Record]:
        if not self.recognises(text):
            cause = f"not a listing of program {self.deck_type.program}; its header is missing"
            raise text.error(cause, 1)
        lines = [(number, line) for number, line in text.numbered() if not self._is_header(line)]
        if not lines:
            raise text.error("the listing ends after its header; it is cut short", 1)
        return self._records(text, lines)

    @property
    def points(self) -> list[Point]:
        """The input, in the order of the deck."""
        points = []
        for record in self.of_kind("target") + self.of_kind("point"):
            try:
                points.append(Point.from_record(record))
            except TypeError:
                cause = "an input value is printed as stars, so the deck cannot be recovered"
                raise self.text.error(cause, record.line) from None
        return points

    def deck(self) -> Deck:
        """The deck of this run, to the decimals that the listing prints."""
        return self.deck_type.from_points(self.points)

    @classmethod
    def lay_out(cls, rows: Sequence[Row]) -> Text:
        """The canonical text for rows that hold the values of the records, in their order."""
        return Text.from_lines([cls.header, *cls._lines(rows)])

    @classmethod
    def from_values(cls, rows: Sequence[Row]) -> Self:
        return cls(cls.lay_out(rows))

    @classmethod
    def _is_header(cls, line: str) -> bool:
        return "PONTO" in line and re.search(cls._heading, line) is not None

    @abstractmethod
    def _records(self, text: Text, lines: Lines) -> Iterator[Record]:
        """The records of the lines below the header."""

    @classmethod
    @abstractmethod
    def _lines(cls, rows: Sequence[Row]) -> Iterator[str]:
        """The lines below the header."""


def _labelled_point(text: Text, number: int, label: str, layout: _Layout) -> Record:
    match = _LABEL.match(text.lines[number - 1])
    if not match or match[1] != label:
        raise text.error(f"point {label} of a pair belongs here; a line is missing", number)
    field = Field("label", "A", label, number, *match.span(1))
    return Record("point", [field, *layout.read(text, number, match.end())])


def _check_whole_pairs(text: Text, lines: Lines, length: int) -> None:
    if len(lines) % length:
        raise text.error("the listing ends inside a pair; it is cut short", lines[-1][0])


class ListingA(Listing):
    """Two ``point`` records a pair, each with the line's azimuths and ``distance_m``."""

    header = "1PONTO   LAT. GEO.     LONG. GEO.    AZ.DIRETO     C.AZIMUTE    DIST.ELIP.(M)"
    deck_type = DeckA
    _heading = "AZIMUTE.*DIST"
    _point = _Layout(
        "(/A6,4(I5,I3,F6.2),F15.4)",
        [*angle_fields("lat", "lon", "forward_azimuth", "back_azimuth"), "distance_m"],
    )

    def _records(self, text: Text, lines: Lines) -> Iterator[Record]:
        for index, (number, _) in enumerate(lines):
            yield _labelled_point(text, number, "AB"[index % 2], self._point)
        _check_whole_pairs(text, lines, 2)

    @classmethod
    def _lines(cls, rows: Sequence[Row]) -> Iterator[str]:
        for index, row in enumerate(rows):
            yield cls._point.write(row, "    " + "AB"[index % 2])


class ListingB(Listing):
    """Seven records a pair: two of kind ``point``, then five of kind ``interpolated``.

    The last three fields of all seven belong to the positions 1/5, 1/4, 1/3, 1/2, 2/3, 3/4 and
    4/5 of the way from A to B.
    """

    header = (
        "1PONTO  LAT. AST.     LAT. GEO.    LONG. AST.    LONG. GEO.    AZ. DIRETO"
        "   D AGE   D GRA   DGRAM   D AGR   QSIAG   ETAAG"
    )
    deck_type = DeckB
    _heading = "DIRETO.*AGE"
    _point = _Layout(
        "(A4,5(I5,I3,F6.2),F7.2,5F8.2)",
        [
            *_BOTH_POSITIONS,
            *angle_fields("azimuth"),
            *("observed_arcsec", "gravimetric_arcsec", "mean_gravimetric_arcsec", *_INTERPOLATED),
        ],
    )
    _further = _Layout("(97X,3F8.2)", _INTERPOLATED)

    def _records(self, text: Text, lines: Lines) -> Iterator[Record]:
        for index, (number, _) in enumerate(lines):
            if index % POSITIONS < 2:
                yield _labelled_point(text, number, "AB"[index % POSITIONS], self._point)
            else:
                yield Record("interpolated", self._further.read(text, number))
        _check_whole_pairs(text, lines, POSITIONS)

    @classmethod
    def _lines(cls, rows: Sequence[Row]) -> Iterator[str]:
        for index, row in enumerate(rows):
            if index % POSITIONS < 2:
                yield cls._point.write(row, "   " + "AB"[index % POSITIONS])
            else:
                yield cls._further.write(row)


@cache
def _closing_lines() -> dict[str, _Layout]:
    lines = (
        *((label, "E21.15", [label.lower()]) for label in "ABC"),
        ("INFLUENCIA AX+BY+C", "E21.15", ["influence"]),
        ("DAGRP", "E21.15", ["deflection_arcsec"]),
        ("LAP", "2I3,F6.2", angle_fields("astro_lat")),
        ("LGP", "2I3,F6.2", angle_fields("lat")),
        ("LOAP", "2I3,F6.2", angle_fields("astro_lon")),
        ("LGOP", "2I3,F6.2", angle_fields("lon")),
        ("XP", "F14.3", ["north_m"]),
        ("YP", "F14.3", ["east_m"]),
        ("PS", "F6.2", ["gravimetric_arcsec"]),
    )
    return {label: _Layout(f"(/' {label}=',{edit})", names) for label, edit, names in lines}


class ListingC(Listing):
    """A ``point`` record for each point, then the ``target``: P, the plane and the result."""

    header = (
        "1PONTO   LAT. AST.     LAT. GEO.    LONG. AST.    LONG. GEO.        X(M)          Y(M)"
    )
    deck_type = DeckC
    _heading = r"X\s*\(M\)"
    _point = _Layout(
        "(I6,2X,4(2I3,F6.2,2X),F12.3,F14.3)", ["number", *_BOTH_POSITIONS, *COORDINATES]
    )
    _title = " COEFICIENTES,INFLUENCIA,CORD. DE P E DESV. AGR. "

    def _records(self, text: Text, lines: Lines) -> Iterator[Record]:
        title = next((i for i, (_, line) in enumerate(lines) if "COEFICIENTES" in line), len(lines))
        for number, _ in lines[:title]:
            yield Record("point", self._point.read(text, number))
        fields, closing = [], iter(lines[title + 1 :])
        for label, layout in _closing_lines().items():
            number, line = next(closing, (lines[-1][0], ""))
            found, equals, _ = line.partition("=")
            if not equals or "".join(found.split()) != label.replace(" ", ""):
                raise text.error(f"the line {label}= is missing; the listing is damaged", number)
            fields += layout.read(text, number, len(found) + 1)
        for number, _ in closing:
            raise text.error("text after the line PS=; give each run its own file", number)
        yield Record("target", fields)

    @classmethod
    def _lines(cls, rows: Sequence[Row]) -> Iterator[str]:
        yield from map(cls._point.write, rows[:-1])
        yield from ("", "", cls._title)
        for layout in _closing_lines().values():
            yield layout.write(rows[-1])


LISTINGS: tuple[type[Listing], ...] = (ListingA, ListingB, ListingC)


def read_listing(source: Source) -> Listing:
    """A listing of whichever of the three programs its header names."""
    text = read_text(source)
    for kind in LISTINGS:
        if kind.recognises(text):
            return kind(text)
    raise FormatError("not a listing of program A, B or C; its header is missing", text.name, 1)


def apply_carriage_control(text: Text) -> Text:
    """What the printer made of column 1: a form feed for ``1``, and the column left out."""
    lines = (("\f" if line.startswith("1") else "") + line[1:] for line in text.lines)
    return replace(text, content="".join(line + text.line_end for line in lines), archive=None)
