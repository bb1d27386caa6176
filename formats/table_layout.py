"""Finding a table in a file: its header row, its delimiter and the cells of the wanted columns."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from .columns import Column, header_key
from .delimited import ALIGNED, BLANKS, DELIMITERS, logical_lines, split_line
from .errors import FormatError, quoted, warn
from .text import Text

MAX_TITLE_ROWS = 200

_RULE = re.compile(r"[\s,;|:+]*(?:[-=_]{2,}[\s,;|:+]*)+")


@dataclass(frozen=True)
class Header:
    """A candidate header row, and the position and unit factor of each column found in it."""

    line: int
    delimiter: str
    cells: list[str]
    found: dict[str, tuple[int, float]]
    missing: list[str]
    repeated: list[str]

    @property
    def merit(self) -> tuple[int, int]:
        return -len(self.missing), len(self.found)


def match_header(line: int, delimiter: str, cells: list[str], columns: Sequence[Column]) -> Header:
    cells = [cell.strip() for cell in cells]
    keys = [header_key(cell) for cell in cells]
    found: dict[str, tuple[int, float]] = {}
    repeated = []
    # Best names first, so that no column takes by an alias what is another's own name.
    offers = sorted(
        (column.headers[key][0], order, position)
        for order, column in enumerate(columns)
        for position, key in enumerate(keys)
        if key in column.headers
    )
    taken: dict[int, tuple[int, int]] = {}
    for rank, order, position in offers:
        column = columns[order]
        if position in taken:
            continue
        if column.name not in found:
            found[column.name] = position, column.headers[keys[position]][1]
            taken[position] = rank, order
        elif taken[found[column.name][0]] == (rank, order):
            repeated.append(f"{quoted(cells[found[column.name][0]])} and {quoted(cells[position])}")
    missing = [column.name for column in columns if column.required and column.name not in found]
    return Header(line, delimiter, cells, found, missing, repeated)


def text_headers(text: Text, columns: Sequence[Column]) -> Iterator[Header]:
    """Every way to take one of the first lines for the header, the preferred way first."""
    for number, line in islice(text.numbered(), MAX_TITLE_ROWS):
        if len(line) > 100_000:
            continue
        bare = line.lstrip().lstrip("#%!/") if line.lstrip()[0] in "#%!/" else line
        # A lone "#" before a delimiter heads a column of row numbers.
        for delimiter in DELIMITERS:
            if delimiter == BLANKS:
                # A unit in brackets belongs to the word before it.
                cells = split_line(re.sub(r"\s+(?=[(\[])", "", bare), BLANKS)
            elif delimiter == ALIGNED or delimiter in bare:
                cells = split_line(bare, delimiter)
            else:
                continue
            yield match_header(number, delimiter, cells, columns)


def best_headers(candidates: Iterable[Header], columns: Sequence[Column]) -> list[Header]:
    """The ways to read the line that matches best; the earliest line wins a tie."""
    best: list[Header] = []
    for header in candidates:
        if best and header.line != best[0].line and best[0].merit == (0, len(columns)):
            break
        if not best or header.merit > best[0].merit:
            best = [header]
        elif header.merit == best[0].merit and header.line == best[0].line:
            best.append(header)
    return best


def check_header(header: Header, columns: Sequence[Column], name: str) -> None:
    wanted = ", ".join(column.name for column in columns if column.required)
    if not header.found:
        wanted = wanted or ", ".join(column.name for column in columns)
        raise FormatError(f"no header row found; start the table with the names {wanted}", name, 1)
    if header.missing:
        present = quoted(", ".join(filter(None, header.cells)), 120)
        cause = f"no column {' or '.join(header.missing)} among {present}; the table needs {wanted}"
        raise FormatError(cause, name, header.line)
    if header.repeated:
        cause = f"the columns {header.repeated[0]} mean the same; rename or remove one"
        raise FormatError(cause, name, header.line)


def text_rows(text: Text, header: Header) -> Iterator[tuple[int, list[str]]]:
    """The split lines below the header, less comments."""
    for number, line in logical_lines(text, header.delimiter, header.line):
        stripped = line.lstrip()
        if not stripped or stripped.rstrip() == "```":
            continue
        cells = split_line(line, header.delimiter)
        if stripped[0] == "#":
            if len(cells) == len(header.cells) and stripped[1:2].isalnum():
                cause = "skipped as a comment; put the name in quotes if the # is part of it"
                warn(cause, text.name, number)
        elif stripped[0] not in "-=_|:+" or not _RULE.fullmatch(stripped):
            yield number, cells


def collect_cells(
    rows: Iterable[tuple[int, list[str]]], header: Header, name: str, ragged: bool = False
) -> tuple[list[int], dict[str, list[str]]]:
    """Line numbers and the cells of the found columns, less empty rows and repeated headers."""
    width = len(header.cells)
    named = max(position for position, cell in enumerate(header.cells) if cell) + 1
    # Between blanks an empty cell leaves no trace, so a short row cannot be placed.
    by_blanks = header.delimiter in (BLANKS, ALIGNED)
    lines: list[int] = []
    cells: dict[str, list[str]] = {column: [] for column in header.found}
    targets = [(cells[column].append, found[0]) for column, found in header.found.items()]
    probe = targets[0][1]
    for number, row in rows:
        if len(row) != width or named != width or row[probe].strip() in ("", header.cells[probe]):
            filled = [cell.strip() for cell in row]
            if not "".join(filled).strip("-") or filled[:named] == header.cells[:named]:
                continue
            surplus = any(filled[named:]) and not ragged
            if surplus or (by_blanks and len(row) < width):
                raise FormatError(_width_cause(filled, named, header.delimiter), name, number)
            row = row + [""] * (width - len(row))
        lines.append(number)
        for append, position in targets:
            append(row[position].strip())
    return lines, cells


def _width_cause(row: list[str], width: int, delimiter: str) -> str:
    count = max(position for position, cell in enumerate(row) if cell) + 1
    if count < width:
        remedy = "fill the empty ones, or separate the columns by commas"
    elif delimiter == ",":
        remedy = "put quotes around names and numbers that hold a comma"
    elif delimiter in (BLANKS, ALIGNED):
        remedy = "put quotes around names that hold a space"
    else:
        remedy = "remove the extra ones or give them a header"
    return f"{count} values under {width} column names; {remedy}"
