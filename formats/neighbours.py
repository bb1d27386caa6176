"""Gravity ties as lists of neighbours, the layout of table 1 of Escobar and Santos.

A row is a station, then pairs of a neighbour and the difference *station less neighbour* in mGal::

    23/2A     6/56       22.585  22/18     188.932  1/1      -126.952
"""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Self

import numpy as np

from .errors import FormatError, quoted
from .fields import Field, spell
from .numbers import parse_real
from .records import Document, Record
from .text import Text
from .ties import MAX_DIFFERENCE, TieTable

# In print the sign often stands apart from its number.
_WORD = re.compile(r"[+\-−–] +(?=[0-9.,])[^\s;]+|[^\s;]+")
_NAME_WIDTH = 9
_ROW = "a row is a station, then pairs of neighbour and difference"


class NeighbourList(Document):
    """A ``row`` record for each line: ``station``, ``neighbour_1``, ``dg_1_mgal`` and so on."""

    def parse(self, text: Text) -> Iterator[Record]:
        rows = [(number, line.partition(" #")[0]) for number, line in text.numbered(("#",))]
        if not rows:
            raise text.error("the file has no ties")
        marks: set[str] = set()
        for number, line in rows:
            words = list(_WORD.finditer(line))
            if not words:
                continue
            if len(words) < 3 or len(words) % 2 == 0:
                raise text.error(f"{quoted(line.strip())} is incomplete; {_ROW}", number)
            fields = [Field("station", "A", words[0][0], number, *words[0].span())]
            for pair, (name, value) in enumerate(zip(words[1::2], words[2::2], strict=True), 1):
                marks.update(mark for mark in ".," if mark in value[0])
                if len(marks) > 1:
                    cause = "decimal points and commas are mixed; use one, and no thousands marks"
                    raise text.error(cause, number, value.start() + 1)
                difference = _difference(text, number, value)
                fields.append(Field(f"neighbour_{pair}", "A", name[0], number, *name.span()))
                fields.append(Field(f"dg_{pair}_mgal", "F", difference, number, *value.span()))
            yield Record("row", fields)

    @property
    def stations(self) -> list[str]:
        """The stations that head a row, in order."""
        return list(dict.fromkeys(record.string("station") for record in self.records))

    def ties(self) -> TieTable:
        """Each tie once, as first listed. Where both ends list it, they must agree."""
        listed: dict[tuple[str, str], list[tuple[int, float]]] = {}
        lines, start, end, differences = [], [], [], []
        first_lister: dict[frozenset[str], str] = {}
        for record in self.records:
            station = record.string("station")
            for pair in range(1, len(record) // 2 + 1):
                neighbour, value = (
                    record.string(f"neighbour_{pair}"),
                    record.real(f"dg_{pair}_mgal"),
                )
                line = record.fields["station"].line
                listed.setdefault((station, neighbour), []).append((line, value))
                if first_lister.setdefault(frozenset((station, neighbour)), station) == station:
                    lines.append(line)
                    start.append(neighbour)
                    end.append(station)
                    differences.append(value)
        for station, neighbour in dict.fromkeys(zip(end, start, strict=True)):
            if station != neighbour and (other := listed.get((neighbour, station))):
                self._check_ends(station, neighbour, listed[station, neighbour], other)
        return TieTable(self.text.name, lines, start, end, np.array(differences, float))

    def _check_ends(
        self, first: str, second: str, here: list[tuple[int, float]], there: list[tuple[int, float]]
    ) -> None:
        if Counter(-value for _, value in here) != Counter(value for _, value in there):
            one, other = (" and ".join(repr(value) for _, value in end) for end in (here, there))
            raise self.text.error(
                f"the two ends of the tie between {first} and {second} disagree: {other} here, "
                f"{one} on line {here[0][0]}; they must be equal and opposite",
                there[0][0],
            )

    @classmethod
    def from_ties(cls, ties: TieTable) -> Self:
        """The canonical layout: a row for each station that ends a tie. Sigmas have no place in it.

        A tie also stands in the row of its start, if that has one.
        """
        rows: dict[str, list[str]] = {station: [] for station in ties.end}
        for start, end, value in zip(ties.start, ties.end, ties.dg_mgal.tolist(), strict=True):
            rows[end].append(_pair(start, value))
            if start in rows:
                rows[start].append(_pair(end, 0.0 - value))
        return cls(Text.from_lines(_name(name) + " " + "  ".join(rows[name]) for name in rows))


def _difference(text: Text, line: int, word: re.Match[str]) -> float:
    try:
        value = parse_real(word[0].replace(" ", "").replace(",", "."))
    except FormatError as error:
        raise text.error(f"{error.cause}; {_ROW}", line, word.start() + 1) from None
    if abs(value) > MAX_DIFFERENCE:
        raise text.error(f"{word[0]} mGal is too large a difference; check its unit", line)
    return value


def _name(name: str) -> str:
    if not re.fullmatch(r"[^\s;#][^\s;]*", name) or name in "+-−–":
        raise FormatError(f"the name {quoted(name)} cannot stand in a list of neighbours")
    return name.ljust(_NAME_WIDTH)


def _pair(neighbour: str, value: float) -> str:
    number = spell(value, "F", like="0.000")
    return (_name(neighbour).rstrip() + " ").ljust(_NAME_WIDTH - 1) + number.rjust(9)
