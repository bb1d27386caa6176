"""Telling formats apart by their content. A damaged file is still known, so it can be checked.

Reports are known by their titles, and the rest by the shape of most of their first lines. A
reader is imported only when it is needed, so that a listing never costs numpy.
"""

import importlib
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, pairwise
from typing import TYPE_CHECKING

from .astrog.listings import LISTINGS
from .columns import header_key
from .delimited import DELIMITERS, split_line
from .fields import number_spans
from .records import Document
from .text import Text, split_lines

if TYPE_CHECKING:
    from .table import TableSource


@dataclass(frozen=True)
class FileFormat:
    """``reader`` is ``module:Class`` for the formats that are read as a lossless Document."""

    name: str
    description: str
    reader: str = ""
    is_report: bool = False

    @property
    def document_type(self) -> type[Document] | None:
        if not self.reader:
            return None
        module, _, name = self.reader.partition(":")
        found: type[Document] = getattr(importlib.import_module(f".{module}", __package__), name)
        return found

    def parse(self, text: Text) -> Document:
        if (document_type := self.document_type) is None:
            raise text.error(f"this is not a legacy file or a report, but: {self.description}")
        return document_type(text)


FORMATS = {
    known.name: known
    for known in (
        FileFormat("triter-1988", "TRITER station file, 1988", "triter:StationFile1988"),
        FileFormat("triter-2010", "TRITER station file, 2010", "triter:StationFile2010"),
        FileFormat("triter-elevations", "TRITER elevation file", "triter:ElevationFile"),
        FileFormat("triter-config", "TRITER configuration", "triter:ConfigFile"),
        FileFormat("triter-report", "TRITER report", "triter:ReportFile", True),
        FileFormat("triter-summary", "TRITER correction summary", "triter:CorrectionsFile", True),
        *(
            FileFormat(f"deck-{p.lower()}", f"deck of program {p}", f"astrog.decks:Deck{p}")
            for p in "ABC"
        ),
        *(
            FileFormat(
                f"listing-{p.lower()}",
                f"listing of program {p}",
                f"astrog.listings:Listing{p}",
                True,
            )
            for p in "ABC"
        ),
        FileFormat("neighbours", "gravity ties as lists of neighbours", "neighbours:NeighbourList"),
        FileFormat("network-report", "report of netadjust", "network_report:NetworkReport", True),
        FileFormat(
            "calibration-table",
            "LaCoste & Romberg calibration table",
            "gravimeter.calibration:CalibrationFile",
        ),
        FileFormat(
            "calibration-report",
            "gravimeter calibration report",
            "gravimeter.report:CalibrationReport",
            True,
        ),
        FileFormat("gravimeter-export", "export of a CG-5, CG-6 or Burris gravimeter"),
        FileFormat("icgem-model", "ICGEM geopotential model"),
        FileFormat("icgem-grid", "ICGEM grid"),
        FileFormat("grid", "grid"),
        FileFormat("table", "table with a header row"),
        FileFormat("json", "JSON tables"),
        FileFormat("geojson", "GeoJSON points"),
    )
}

_HEAD_CHARACTERS, _HEAD_LINES = 1 << 15, 120
_MARKS = (
    ("triter-report", r"TERRAIN CORRECTION FOR PROJECT"),
    ("network-report", r"\A\s*GRAVITY NETWORK ADJUSTED BY"),
    ("geojson", r'(?s)\A\s*\{.*?"(?:type"\s*:\s*"Feature(?:Collection)?"|features"\s*:)'),
    ("json", r'\A\s*(?:\[\s*)?\{\s*"'),
    ("icgem-grid", r"(?m)^\s*(?:latlimit_north|number_of_gridpoints)\s"),
    ("icgem-model", r"(?m)^\s*(?:(?:earth_)?gravity_constant\s|gfct?\s+\d)"),
    ("grid", r"(?i)\A\s*(?:DSAA\s|n(?:cols|rows)\s+\d)"),
    (
        "gravimeter-export",
        r"(?m)^\s*/(?:\s*CG-[56]|\s*Station\s.*CorrGrav|-+\w+.*GRAV\.)"
        r"|\s\d\d?:\d\d:\d\d(?:[ \t,]+-?[\d.]+){11}",
    ),
)
_CALIBRATION_TITLES = {"relatoriodeajustamento", "adjustmentreport"}
_CALIBRATION_HEADER = re.compile(r"(?i)(?:counter|dial|reading).*(?:fac?tor|m(?:illi)?gal)")
_NUMBER = re.compile(r"[-+−]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eEdD][-+]?\d+)?")
_NUMERIC_CELL = re.compile(r"\s*[-+−]?[.,]?\d[\d.,:°'\" ]*(?:[NSEW]|[eE][-+]?\d+)?\s*$")
_CORRECTION_ROW = re.compile(
    r"\s*(?:\S*\d[.,]\S*\s+){2}\S*\d[.,]\S*(?: {22}\S|\s+\S*\d[.,]\S*\s+\S*[.,]\S{4,}(?!\S))"
)


def identify(source: "TableSource") -> FileFormat | None:
    """The format of a file, or None if it has none of ours.

    Binary grids are known only by their path. A file that cannot be read is a FormatError.
    """
    if not isinstance(source, Text):
        from .grids import is_grid
        from .table import Workbook, load_table_source

        if not isinstance(source, Workbook) and is_grid(source):
            return FORMATS["grid"]
        loaded = load_table_source(source)
        return identify(loaded) if isinstance(loaded, Text) else FORMATS["table"]
    name = next(_candidates(_Head(source)), None)
    return FORMATS[name] if name else None


def read_document(text: Text) -> Document:
    """A legacy file or report of whichever format it has."""
    if (found := identify(text)) is None:
        raise text.error("not a format that regrav knows")
    return found.parse(text)


def column_names(text: Text) -> list[str]:
    """The header of a table whose columns are not known beforehand; empty if there is none."""
    return _header(_Head(text))


class _Head:
    """The first lines of a text: all that are filled, and those that are no comments."""

    def __init__(self, text: Text) -> None:
        self.content = text.content[:_HEAD_CHARACTERS].replace("\xa0", " ")
        lines = split_lines(self.content)
        if len(text.content) > _HEAD_CHARACTERS and len(lines) > 1:
            lines.pop()
        self.filled = list(islice(filter(str.strip, lines), _HEAD_LINES))
        self.text = Text.from_lines(line[:2000] for line in self.filled)

    @cached_property
    def lines(self) -> list[str]:
        return [line for _, line in self.text.numbered(("#", "!"))]

    @cached_property
    def words(self) -> list[list[str]]:
        """The fields of each line, less a remark and a card's sequence number."""
        bare = (re.sub(r"(?<=^.{71} )\s*\w{2,8}(?<=^.{80})$|\s#.*", "", s) for s in self.lines)
        return [[line[start:stop] for start, stop in number_spans(line)] for line in bare]

    def share(self, fits: Callable[[list[str]], object]) -> float:
        return sum(bool(fits(words)) for words in self.words) / max(len(self.words), 1)


def _candidates(head: _Head) -> Iterator[str]:
    for listing in LISTINGS:
        if listing.recognises(head.text):
            yield f"listing-{listing.deck_type.program.lower()}"
    yield from (name for name, mark in _MARKS if re.search(mark, head.text.content))
    if any(header_key(line[:80]) in _CALIBRATION_TITLES for line in head.filled[:20]):
        yield "calibration-report"
    if not head.lines:
        return
    if 2 * sum(map(bool, map(_CORRECTION_ROW.match, head.lines))) > len(head.lines):
        yield "triter-summary"
    shapes: dict[str, Callable[[_Head], object]] = {
        "triter-config": _is_config,
        "deck-c": lambda head: min(head.share(_numbers(2)), head.share(_angles(4))) > 0.25,
        "deck-b": lambda head: min(head.share(_angles(3)), head.share(_angles(2))) > 0.25,
        "calibration-table": _is_calibration,
        "triter-1988": _is_1988,
        "table": _header,
        "deck-a": lambda head: head.share(_angles(2)) >= 0.5,
        "neighbours": _is_neighbour_list,
        "triter-elevations": lambda head: head.share(_numbers(3)) >= 0.5,
        "triter-2010": lambda head: head.share(_is_station_2010) >= 0.5,
    }
    yield from (name for name, fits in shapes.items() if fits(head))


def _are_numbers(words: Sequence[str]) -> bool:
    return all(map(_NUMBER.fullmatch, words))


def _numbers(count: int) -> Callable[[list[str]], bool]:
    return lambda words: len(words) == count and _are_numbers(words)


def _angles(count: int) -> Callable[[list[str]], bool]:
    """A card of so many angles in degrees, minutes and seconds, then perhaps K and a remark."""
    whole, seconds = r"(?:[-+]?\d{1,3}\.?0*)?", r"[-+]?[\d.,OolI]*"
    card = re.compile(
        " ".join([f"{whole} {whole} {seconds}"] * count) + r"(?: -?\d+)?(?: [^-+.\d].*)?"
    )
    return lambda words: card.fullmatch(" ".join(words)) is not None


def _is_config(head: _Head) -> bool:
    """Three file names, three counts, and lines of printer codes."""
    rows = [line.replace(",", " ").split() for line in head.filled]
    return 5 <= len(rows) <= 12 and any(
        len(rows[at]) == 3
        and not any(map(_are_numbers, rows[:at]))
        and sum(all(map(str.isdigit, row)) for row in rows[at : at + 4]) >= min(3, len(rows) - at)
        for at in (3, 2)
    )


def _is_1988(head: _Head) -> bool:
    """A position card that ends in two unit codes, over a grid type card; or a cut-off station."""
    for position, grid in islice(pairwise(head.words), 40):
        coded = len(position) == 6 and re.fullmatch(r"\d \d", " ".join(position[4:]))
        if coded and 1 <= len(grid) <= 3 and re.fullmatch(r"\d", grid[0]):
            return True
    if not 2 <= len(head.words) <= 40:
        return False
    name, position, *rest = head.words
    numbers = sum(map(bool, map(_NUMBER.fullmatch, position)))
    return numbers >= 5 and len(name) < 5 and (len(rest[0]) <= 3 if rest else numbers == 6)


def _is_calibration(head: _Head) -> bool:
    """Counter readings in equal steps, under their header or with factors that fit the values."""
    numbers = (filter(_NUMBER.fullmatch, words) for words in head.words)
    rows = [[_value(word) for word in row] for row in numbers]
    steps = [
        (row, after)
        for row, after in pairwise(row for row in rows if len(row) in (2, 3, 5, 6))
        if 0 < after[0] - row[0] <= 1000 and row[0] % 10 == after[0] % 10 == 0
    ]
    fitting = sum(
        len(row) > 2 and row[2] > 0 and abs(after[1] - row[1] - row[2] * (after[0] - row[0])) < 0.1
        for row, after in steps
    )
    headed = any(_CALIBRATION_HEADER.search(line[:300]) for line in head.lines[:20])
    return 2 * fitting >= max(len(rows) - 4, 2) or (headed and 2 * len(steps) >= len(rows) - 1 > 0)


def _value(word: str) -> float:
    return float(re.sub("[dD]", "e", word).replace(",", ".").replace("−", "-"))


def _header(head: _Head) -> list[str]:
    """A row of names over rows of as many cells, with a number in most of them."""
    for at, line in enumerate(head.lines[:30]):
        rows = head.lines[at + 1 : at + 21]
        for delimiter in DELIMITERS:
            cells = [cell.strip() for cell in split_line(line, delimiter)]
            names = list(filter(None, cells))
            if len(names) < 2 or not all(re.match(r"[\W_]*[^\W\d]|#$", name) for name in names):
                continue
            split = (split_line(row, delimiter) for row in rows)
            alike = (row for row in split if len(row) == len(cells))
            if 2 * sum(any(map(_NUMERIC_CELL.match, row)) for row in alike) >= max(len(rows), 1):
                return names
        if at > 1 and len(head.words[at]) > 2 and _are_numbers(head.words[at][-1:]):
            break
    return []


def _is_neighbour_list(head: _Head) -> bool:
    """Pairs of a name and a difference. Names that are numbers must show themselves as names."""
    rows = [re.sub(r"([-+−–]) +(?=[\d.,])", r"\1", s.partition(" #")[0]) for s in head.lines]
    fitting = [
        words
        for words in (row.replace(";", " ").replace("–", "-").split() for row in rows)
        if len(words) > 2 and len(words) % 2 and _are_numbers(words[2::2])
    ]
    named = [words for words in fitting if not _are_numbers(words[-2:-1])]
    if 2 * len(named) >= len(rows):
        return True
    if 2 * len(fitting) < len(rows):
        return False
    ties = {
        (words[0], name, _value(value))
        for words in fitting
        for name, value in zip(words[1::2], words[2::2], strict=True)
    }
    mutual = any(a != b and value and (b, a, -value) in ties for a, b, value in ties)
    counted = all(name.isdigit() for _, name, _ in ties) and len(set(map(len, fitting))) > 1
    return mutual or (counted and min(map(len, fitting)) == 3)


def _is_station_2010(words: list[str]) -> bool:
    """A name and four numbers, of which one may be mistyped."""
    readable = sum(map(bool, map(_NUMBER.fullmatch, words[-4:])))
    if any(re.fullmatch(r"\d\d?:\d\d:\d\d", word) for word in words):
        return False  # a log of readings
    return 5 <= len(words) <= 12 and readable >= 3 and not (len(words) > 6 and _are_numbers(words))
