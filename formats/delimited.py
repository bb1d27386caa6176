"""Splitting delimited text into cells, and writing cells that a spreadsheet will not run."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence

from .text import Text

BLANKS = " "  # runs of blanks or tabs
ALIGNED = "  "  # two or more blanks, so that a cell may hold single ones
DELIMITERS = (",", ";", "\t", "|", BLANKS, ALIGNED)

_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_NEEDS_QUOTES = re.compile(r'[",\r\n]|^[#\s]|\s$')
_BLANK_SEPARATED = re.compile(r'"((?:[^"]|"")*)"(?!\S)|(\S+)')


def split_line(line: str, delimiter: str) -> list[str]:
    """The cells of one line, unquoted but not stripped."""
    if delimiter == ALIGNED:
        return re.split(r"\s{2,}|\t", line.strip())
    if '"' not in line:
        return line.split() if delimiter == BLANKS else line.split(delimiter)
    if delimiter == BLANKS:
        return [bare or inner.replace('""', '"') for inner, bare in _BLANK_SEPARATED.findall(line)]
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return line.split(delimiter)


def logical_lines(text: Text, delimiter: str, after: int) -> Iterator[tuple[int, str]]:
    """The numbered lines after line ``after``; a quoted cell that spans lines stays in one."""
    separator = re.escape(delimiter)
    cell = rf'(?:[ ]*"(?:[^"]|"")*+"[^{separator}]*+|(?![ ]*")[^{separator}]*+)'
    open_quote = re.compile(rf'(?:{cell}{separator})*+[ ]*"(?:[^"]|"")*+')
    spans_lines = delimiter not in (BLANKS, ALIGNED)
    held, start = "", 0
    for first, lines in text.blocks():
        for number, line in enumerate(lines, first):
            if number <= after:
                continue
            if held:
                number, line, held = start, f"{held}\n{line}", ""
            if spans_lines and '"' in line and line[0] != "#" and open_quote.fullmatch(line):
                held, start = line, number
                if held.count("\n") > 100:
                    break
            else:
                yield number, line
        if held.count("\n") > 100:
            break
    if held:
        raise text.error('a quotation mark (") is never closed', start)


def protect(cell: str) -> str:
    """Put an apostrophe before text that a spreadsheet would take for a formula."""
    return "'" + cell if _FORMULA.match(cell) else cell


def unprotect(cell: str) -> str:
    """Undo ``protect``, and the ``="010176"`` with which people keep leading zeros."""
    if cell.startswith("'") and _FORMULA.match(cell):
        return cell[1:]
    return cell[2:-1] if len(cell) > 2 and cell.startswith('="') and cell.endswith('"') else cell


def csv_cell(value: object) -> str:
    """A value at full precision; None and NaN are empty."""
    if isinstance(value, float):
        return float.__repr__(value + 0.0) if value - value == 0 else ""
    if isinstance(value, str):
        cell = protect(value)
        return '"' + cell.replace('"', '""') + '"' if _NEEDS_QUOTES.search(cell) else cell
    if isinstance(value, bool):
        return "true" if value else "false"
    return "" if value is None else str(value)


def csv_lines(header: Sequence[str], rows: Iterable[Iterable[object]]) -> Iterator[str]:
    """A table as comma-separated lines, each with its line end."""
    yield ",".join(map(csv_cell, header)) + "\n"
    for row in rows:
        yield ",".join(map(csv_cell, row)) + "\n"
